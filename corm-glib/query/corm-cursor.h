/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_CURSOR:
 *
 * The #GType of #CormCursor.
 */
#define CORM_TYPE_CURSOR (corm_cursor_get_type ())

/**
 * CormCursor:
 *
 * A stream of a query's results.
 */
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormCursor, corm_cursor, CORM, CURSOR, GObject)

CORM_AVAILABLE_IN_ALL
gpointer corm_cursor_next (CormCursor *self, GError **error);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_cursor_read (CormCursor *self, guint max_items, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_cursor_read_async (CormCursor *self, guint max_items, GCancellable *cancellable,
                             GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_cursor_read_finish (CormCursor *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_cursor_close (CormCursor *self);

G_END_DECLS

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

#define CORM_TYPE_CONNECTION (corm_connection_get_type ())
#define CORM_TYPE_TRANSACTION (corm_transaction_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormConnection, corm_connection, CORM, CONNECTION, GObject)
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormTransaction, corm_transaction, CORM, TRANSACTION, GObject)

CORM_AVAILABLE_IN_ALL
CormConnection *corm_connection_open (const char *uri, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_connection_close (CormConnection *self, GError **error);
CORM_AVAILABLE_IN_ALL
CormTransaction *corm_connection_begin (CormConnection *self, GError **error);
CORM_AVAILABLE_IN_ALL
CormTransaction *corm_connection_savepoint (CormConnection *self, GError **error);

CORM_AVAILABLE_IN_ALL
gboolean corm_transaction_commit (CormTransaction *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_transaction_rollback (CormTransaction *self, GError **error);

G_END_DECLS

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/manager/corm-manager.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_HISTORY:
 *
 * The #GType of #CormHistory.
 */
#define CORM_TYPE_HISTORY (corm_history_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormHistory, corm_history, CORM, HISTORY, GObject)

CORM_AVAILABLE_IN_ALL
CormHistory *corm_manager_get_history (CormManager *self);

CORM_AVAILABLE_IN_ALL
gboolean corm_history_begin_group (CormHistory *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_history_end_group (CormHistory *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_history_undo (CormHistory *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_history_redo (CormHistory *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_history_get_can_undo (CormHistory *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_history_get_can_redo (CormHistory *self);
CORM_AVAILABLE_IN_ALL
void corm_history_clear (CormHistory *self);

G_END_DECLS

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/live/corm-live-item.h"
#include "corm-glib/query/corm-query.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_LIVE_LIST:
 *
 * The #GType of #CormLiveList.
 */
#define CORM_TYPE_LIVE_LIST (corm_live_list_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormLiveList, corm_live_list, CORM, LIVE_LIST, GObject)

CORM_AVAILABLE_IN_ALL
CormLiveList *corm_live_list_new (CormQuery *query);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_live_list_get_query (CormLiveList *self);
CORM_AVAILABLE_IN_ALL
void corm_live_list_set_query (CormLiveList *self, CormQuery *query);
CORM_AVAILABLE_IN_ALL
void corm_live_list_reload (CormLiveList *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_live_list_get_loading (CormLiveList *self);
CORM_AVAILABLE_IN_ALL
const GError *corm_live_list_get_error (CormLiveList *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_live_list_find (CormLiveList *self, gpointer entity, guint *position);

G_END_DECLS

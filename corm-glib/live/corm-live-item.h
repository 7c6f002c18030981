/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_LIVE_ITEM:
 *
 * The #GType of #CormLiveItem.
 */
#define CORM_TYPE_LIVE_ITEM (corm_live_item_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormLiveItem, corm_live_item, CORM, LIVE_ITEM, GObject)

CORM_AVAILABLE_IN_ALL
gpointer corm_live_item_get_entity (CormLiveItem *self);

G_END_DECLS

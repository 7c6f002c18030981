/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-event.h"
#include "corm-glib/mapping/corm-declaration-private.h"

CormEvent *corm_event_new (GObject *entity, GObject *item);
/* Adds a property with what it held and will hold: data, an OBJECT, or NULL. */
void corm_event_add_change (CormEvent *self, const CormProperty *property, const CormCell *before,
                            const CormCell *after);
/* NULL unless a handler vetoed. */
const char *corm_event_get_veto (CormEvent *self);

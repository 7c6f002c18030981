/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-event.h"

CormEvent *corm_event_new (GObject *entity, GObject *item);
/* Takes the contents of the two values. One that is not initialised stands for NULL. */
void corm_event_add_change (CormEvent *self, const char *property, GValue *old_value,
                            GValue *new_value);
/* NULL unless a handler vetoed. */
const char *corm_event_get_veto (CormEvent *self);

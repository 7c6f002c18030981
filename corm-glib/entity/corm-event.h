/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

#define CORM_TYPE_EVENT (corm_event_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormEvent, corm_event, CORM, EVENT, GObject)

CORM_AVAILABLE_IN_ALL
gpointer corm_event_get_entity (CormEvent *self);
CORM_AVAILABLE_IN_ALL
const char *const *corm_event_get_properties (CormEvent *self);
CORM_AVAILABLE_IN_ALL
GValue *corm_event_get_old_value (CormEvent *self, const char *property);
CORM_AVAILABLE_IN_ALL
GValue *corm_event_get_new_value (CormEvent *self, const char *property);
CORM_AVAILABLE_IN_ALL
char *corm_event_get_old_text (CormEvent *self, const char *property);
CORM_AVAILABLE_IN_ALL
char *corm_event_get_new_text (CormEvent *self, const char *property);
CORM_AVAILABLE_IN_ALL
gpointer corm_event_get_item (CormEvent *self);
CORM_AVAILABLE_IN_ALL
void corm_event_veto (CormEvent *self, const char *reason);

G_END_DECLS

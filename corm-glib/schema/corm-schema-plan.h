/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_SCHEMA_PLAN:
 *
 * The #GType of #CormSchemaPlan.
 */
#define CORM_TYPE_SCHEMA_PLAN (corm_schema_plan_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormSchemaPlan, corm_schema_plan, CORM, SCHEMA_PLAN, GObject)

CORM_AVAILABLE_IN_ALL
const char *const *corm_schema_plan_get_actions (CormSchemaPlan *self);
CORM_AVAILABLE_IN_ALL
const char *const *corm_schema_plan_get_warnings (CormSchemaPlan *self);
CORM_AVAILABLE_IN_ALL
const char *const *corm_schema_plan_get_errors (CormSchemaPlan *self);
CORM_AVAILABLE_IN_ALL
const char *corm_schema_plan_get_sql (CormSchemaPlan *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_schema_plan_is_up_to_date (CormSchemaPlan *self);

G_END_DECLS

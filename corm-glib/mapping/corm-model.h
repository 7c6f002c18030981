/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/mapping/corm-naming.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_MODEL:
 *
 * The #GType of #CormModel.
 */
#define CORM_TYPE_MODEL (corm_model_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormModel, corm_model, CORM, MODEL, GObject)

CORM_AVAILABLE_IN_ALL
void corm_annotate_class (GType type, const char *annotation);
CORM_AVAILABLE_IN_ALL
void corm_annotate_property (GType type, const char *property, const char *annotation);
CORM_AVAILABLE_IN_ALL
void corm_register_entity (GType type);

CORM_AVAILABLE_IN_ALL
CormModel *corm_model_get (const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
CormModel *corm_model_new (const GType *types, guint n_types, GError **error);
CORM_AVAILABLE_IN_ALL
CormModel *corm_model_new_with_naming (const GType *types, guint n_types, CormNaming *naming,
                                       GError **error);
CORM_AVAILABLE_IN_ALL
const char *corm_model_get_name (CormModel *self);

G_END_DECLS

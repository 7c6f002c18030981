/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-member-info.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_CLASS_INFO:
 *
 * The #GType of #CormClassInfo.
 */
#define CORM_TYPE_CLASS_INFO (corm_class_info_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormClassInfo, corm_class_info, CORM, CLASS_INFO, GObject)

CORM_AVAILABLE_IN_ALL
GPtrArray *corm_model_list_classes (CormModel *self);
CORM_AVAILABLE_IN_ALL
CormClassInfo *corm_model_describe (CormModel *self, GType type, GError **error);

CORM_AVAILABLE_IN_ALL
GType corm_class_info_get_entity_type (CormClassInfo *self);
CORM_AVAILABLE_IN_ALL
const char *corm_class_info_get_name (CormClassInfo *self);
CORM_AVAILABLE_IN_ALL
const char *corm_class_info_get_table (CormClassInfo *self);
CORM_AVAILABLE_IN_ALL
const char *corm_class_info_get_schema (CormClassInfo *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_class_info_is_virtual (CormClassInfo *self);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_class_info_list_members (CormClassInfo *self);
CORM_AVAILABLE_IN_ALL
CormMemberInfo *corm_class_info_find_member (CormClassInfo *self, const char *name);

G_END_DECLS

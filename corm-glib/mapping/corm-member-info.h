/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-model.h"

G_BEGIN_DECLS

/**
 * CormMemberKind:
 * @CORM_MEMBER_COLUMN: a value in a column
 * @CORM_MEMBER_VIRTUAL: a value with no column, which is still merged, validated and serialised
 * @CORM_MEMBER_MANY_TO_ONE: a reference with join columns, also if it is one-to-one
 * @CORM_MEMBER_ONE_TO_ONE: a reference with `mapped-by`
 * @CORM_MEMBER_ONE_TO_MANY: a collection whose items' table has the join columns
 * @CORM_MEMBER_MANY_TO_MANY: either end of a collection in a link table
 * @CORM_MEMBER_LOOKUP: an object, collection or value that is looked up, and never written
 *
 * How a member is stored.
 */
typedef enum
{
  CORM_MEMBER_COLUMN,
  CORM_MEMBER_VIRTUAL,
  CORM_MEMBER_MANY_TO_ONE,
  CORM_MEMBER_ONE_TO_ONE,
  CORM_MEMBER_ONE_TO_MANY,
  CORM_MEMBER_MANY_TO_MANY,
  CORM_MEMBER_LOOKUP,
} CormMemberKind;

/**
 * CORM_TYPE_MEMBER_KIND:
 *
 * The #GType of #CormMemberKind.
 */
#define CORM_TYPE_MEMBER_KIND (corm_member_kind_get_type ())

CORM_AVAILABLE_IN_ALL
GType corm_member_kind_get_type (void);

/**
 * CORM_TYPE_MEMBER_INFO:
 *
 * The #GType of #CormMemberInfo.
 */
#define CORM_TYPE_MEMBER_INFO (corm_member_info_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormMemberInfo, corm_member_info, CORM, MEMBER_INFO, GObject)

CORM_AVAILABLE_IN_ALL
const char *corm_member_info_get_name (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
CormMemberKind corm_member_info_get_kind (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
GType corm_member_info_get_value_type (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
GType corm_member_info_get_target_type (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
const char *const *corm_member_info_get_columns (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_member_info_is_id (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_member_info_is_required (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_member_info_is_lazy (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_member_info_is_editable (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
guint corm_member_info_get_length (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
guint corm_member_info_get_precision (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
guint corm_member_info_get_scale (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
const char *corm_member_info_get_caption (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
guint corm_member_info_get_width (CormMemberInfo *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_member_info_is_visible (CormMemberInfo *self);

G_END_DECLS

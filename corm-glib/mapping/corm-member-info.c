/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-member-info-private.h"

#include "corm-glib/mapping/corm-registry-private.h"

/**
 * SECTION:corm-member-info
 * @title: CormMemberInfo
 * @short_description: What a model knows about a property
 *
 * Forms and column views can be built from it. It is immutable, and keeps its model alive.
 */

/**
 * CormMemberInfo:
 *
 * The description of a mapped property. Get it from a #CormClassInfo.
 */
struct _CormMemberInfo
{
  GObject parent_instance;

  CormModel *model;
  const CormMember *member;
  const char **columns;
};

G_DEFINE_ENUM_TYPE (CormMemberKind, corm_member_kind,
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_COLUMN, "column"),
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_VIRTUAL, "virtual"),
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_MANY_TO_ONE, "many-to-one"),
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_ONE_TO_ONE, "one-to-one"),
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_ONE_TO_MANY, "one-to-many"),
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_MANY_TO_MANY, "many-to-many"),
                    G_DEFINE_ENUM_VALUE (CORM_MEMBER_LOOKUP, "lookup"))

G_DEFINE_FINAL_TYPE (CormMemberInfo, corm_member_info, G_TYPE_OBJECT)

static void
corm_member_info_finalize (GObject *object)
{
  CormMemberInfo *self = CORM_MEMBER_INFO (object);

  g_free (self->columns);
  g_clear_object (&self->model);

  G_OBJECT_CLASS (corm_member_info_parent_class)->finalize (object);
}

static void
corm_member_info_class_init (CormMemberInfoClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_member_info_finalize;
}

static void
corm_member_info_init (CormMemberInfo *self)
{
}

CormMemberInfo *
corm_member_info_new (const CormMember *member)
{
  CormMemberInfo *self = g_object_new (CORM_TYPE_MEMBER_INFO, NULL);

  self->model = g_object_ref (member->owner->model);
  self->member = member;
  self->columns = g_new0 (const char *, member->columns.n + 1);
  for (guint i = 0; i < member->columns.n; i++)
    self->columns[i] = member->columns.at[i]->name;
  return self;
}

/**
 * corm_member_info_get_name:
 * @self: a member
 *
 * Gets the name of the member's property.
 *
 * Returns: the name, with hyphens
 */
const char *
corm_member_info_get_name (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), NULL);

  return self->member->name;
}

/**
 * corm_member_info_get_kind:
 * @self: a member
 *
 * Tells how the member is stored.
 *
 * Returns: the kind
 */
CormMemberKind
corm_member_info_get_kind (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), CORM_MEMBER_COLUMN);

  return self->member->kind;
}

/**
 * corm_member_info_get_value_type:
 * @self: a member
 *
 * Gets the type of the member's property.
 *
 * Returns: the type
 */
GType
corm_member_info_get_value_type (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), G_TYPE_INVALID);

  return self->member->property->pspec->value_type;
}

/**
 * corm_member_info_get_target_type:
 * @self: a member
 *
 * Gets the entity at the other end of an association or lookup.
 *
 * Returns: its type, or %G_TYPE_NONE for other members
 */
GType
corm_member_info_get_target_type (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), G_TYPE_NONE);

  return self->member->target != NULL ? self->member->target->type : G_TYPE_NONE;
}

/**
 * corm_member_info_get_columns:
 * @self: a member
 *
 * Gets the column of a value, or the join columns of a reference. Other members have none.
 *
 * Returns: (transfer none) (array zero-terminated=1): the names
 */
const char *const *
corm_member_info_get_columns (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), NULL);

  return self->columns;
}

/**
 * corm_member_info_is_id:
 * @self: a member
 *
 * Tells whether the member is the id or a part of it.
 *
 * Returns: %TRUE if it is
 */
gboolean
corm_member_info_is_id (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), FALSE);

  return self->member->id;
}

/**
 * corm_member_info_is_required:
 * @self: a member
 *
 * Tells whether the application must give the member a value that is not NULL.
 *
 * Returns: %TRUE if it must
 */
gboolean
corm_member_info_is_required (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), FALSE);

  return self->member->required && self->member->generator == CORM_GENERATOR_NONE &&
         !self->member->version;
}

/**
 * corm_member_info_is_lazy:
 * @self: a member
 *
 * Tells whether the member is read on first use.
 *
 * Returns: %TRUE if it is
 */
gboolean
corm_member_info_is_lazy (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), FALSE);

  return self->member->lazy;
}

/**
 * corm_member_info_is_editable:
 * @self: a member
 *
 * Tells whether a form should let the user change the member of a stored entity. It should not for
 * an id, a version, a lookup, a generated, construct-only or `no-update` member, or any member of
 * a virtual entity.
 *
 * Returns: %TRUE if it should
 */
gboolean
corm_member_info_is_editable (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), FALSE);

  return !self->member->id && !self->member->version && !self->member->no_update &&
         !corm_property_is_fixed (self->member->property) &&
         self->member->generator == CORM_GENERATOR_NONE &&
         self->member->kind != CORM_MEMBER_LOOKUP && !self->member->owner->read_only;
}

/**
 * corm_member_info_get_length:
 * @self: a member
 *
 * Gets the most characters of a text, or bytes of a blob.
 *
 * Returns: the length, or 0 when there is no limit
 */
guint
corm_member_info_get_length (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), 0);

  return self->member->codec != NULL ? self->member->codec->length : 0;
}

/**
 * corm_member_info_get_precision:
 * @self: a member
 *
 * Gets the number of digits of a decimal.
 *
 * Returns: the precision, or 0 when it is not given
 */
guint
corm_member_info_get_precision (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), 0);

  return self->member->codec != NULL ? self->member->codec->precision : 0;
}

/**
 * corm_member_info_get_scale:
 * @self: a member
 *
 * Gets the number of a decimal's digits after the point.
 *
 * Returns: the scale
 */
guint
corm_member_info_get_scale (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), 0);

  return self->member->codec != NULL ? self->member->codec->scale : 0;
}

/**
 * corm_member_info_get_caption:
 * @self: a member
 *
 * Gets the heading to show: the key `caption`, or else the property's nick.
 *
 * Returns: the caption
 */
const char *
corm_member_info_get_caption (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), NULL);

  return self->member->caption != NULL ? self->member->caption
                                       : g_param_spec_get_nick (self->member->property->pspec);
}

/**
 * corm_member_info_get_width:
 * @self: a member
 *
 * Gets the suggested width in characters.
 *
 * Returns: the width, or 0 when it is not given
 */
guint
corm_member_info_get_width (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), 0);

  return self->member->width;
}

/**
 * corm_member_info_is_visible:
 * @self: a member
 *
 * Tells whether a view should show the member.
 *
 * Returns: %FALSE if it has `visible:false`
 */
gboolean
corm_member_info_is_visible (CormMemberInfo *self)
{
  g_return_val_if_fail (CORM_IS_MEMBER_INFO (self), FALSE);

  return self->member->visible;
}

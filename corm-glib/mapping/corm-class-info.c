/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-member-info-private.h"

/**
 * SECTION:corm-class-info
 * @title: CormClassInfo
 * @short_description: What a model knows about an entity class
 *
 * It is immutable, and keeps its model alive.
 */

/**
 * CormClassInfo:
 *
 * The description of an entity class. Get it from corm_model_describe().
 */
struct _CormClassInfo
{
  GObject parent_instance;

  CormModel *model;
  const CormClass *cls;
};

G_DEFINE_FINAL_TYPE (CormClassInfo, corm_class_info, G_TYPE_OBJECT)

static void
corm_class_info_finalize (GObject *object)
{
  CormClassInfo *self = CORM_CLASS_INFO (object);

  g_clear_object (&self->model);

  G_OBJECT_CLASS (corm_class_info_parent_class)->finalize (object);
}

static void
corm_class_info_class_init (CormClassInfoClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_class_info_finalize;
}

static void
corm_class_info_init (CormClassInfo *self)
{
}

static CormClassInfo *
class_info_new (const CormClass *cls)
{
  CormClassInfo *self = g_object_new (CORM_TYPE_CLASS_INFO, NULL);

  self->model = g_object_ref (cls->model);
  self->cls = cls;
  return self;
}

/**
 * corm_model_list_classes:
 * @self: a model
 *
 * Describes every entity of the model, parents before their subclasses. Abstract entities are not
 * among them.
 *
 * Returns: (transfer container) (element-type CormClassInfo): the descriptions, which the array holds
 */
GPtrArray *
corm_model_list_classes (CormModel *self)
{
  const GPtrArray *classes;
  GPtrArray *infos;

  g_return_val_if_fail (CORM_IS_MODEL (self), NULL);

  classes = corm_model_get_classes (self);
  infos = g_ptr_array_new_with_free_func (g_object_unref);
  for (guint i = 0; i < classes->len; i++)
    g_ptr_array_add (infos, class_info_new (classes->pdata[i]));
  return infos;
}

/**
 * corm_model_describe:
 * @self: a model
 * @type: an entity class
 * @error: the return location for a %CORM_ERROR_MAPPING
 *
 * Describes one entity of the model.
 *
 * Returns: (transfer full): the description, or %NULL when @type is not in the model
 */
CormClassInfo *
corm_model_describe (CormModel *self, GType type, GError **error)
{
  const CormClass *cls;

  g_return_val_if_fail (CORM_IS_MODEL (self), NULL);

  cls = corm_model_require (self, type, error);
  return cls != NULL ? class_info_new (cls) : NULL;
}

/**
 * corm_class_info_get_entity_type:
 * @self: a class
 *
 * Gets the entity's type.
 *
 * Returns: the type
 */
GType
corm_class_info_get_entity_type (CormClassInfo *self)
{
  g_return_val_if_fail (CORM_IS_CLASS_INFO (self), G_TYPE_INVALID);

  return self->cls->type;
}

/**
 * corm_class_info_get_name:
 * @self: a class
 *
 * Gets the class's name as its author wrote it.
 *
 * Returns: the name
 */
const char *
corm_class_info_get_name (CormClassInfo *self)
{
  g_return_val_if_fail (CORM_IS_CLASS_INFO (self), NULL);

  return self->cls->name;
}

/**
 * corm_class_info_get_table:
 * @self: a class
 *
 * Gets the class's table. For a joined subclass it is the subclass's own.
 *
 * Returns: the table's name
 */
const char *
corm_class_info_get_table (CormClassInfo *self)
{
  g_return_val_if_fail (CORM_IS_CLASS_INFO (self), NULL);

  return self->cls->tables[self->cls->n_tables - 1]->name;
}

/**
 * corm_class_info_get_schema:
 * @self: a class
 *
 * Gets the schema of the class's table.
 *
 * Returns: (nullable): the schema's name
 */
const char *
corm_class_info_get_schema (CormClassInfo *self)
{
  g_return_val_if_fail (CORM_IS_CLASS_INFO (self), NULL);

  return self->cls->tables[self->cls->n_tables - 1]->schema;
}

/**
 * corm_class_info_is_virtual:
 * @self: a class
 *
 * Tells whether the entity is virtual, and so read-only.
 *
 * Returns: %TRUE if it is
 */
gboolean
corm_class_info_is_virtual (CormClassInfo *self)
{
  g_return_val_if_fail (CORM_IS_CLASS_INFO (self), FALSE);

  return self->cls->read_only;
}

/**
 * corm_class_info_list_members:
 * @self: a class
 *
 * Describes the mapped properties in the order of their declaration, inherited ones first.
 *
 * Returns: (transfer container) (element-type CormMemberInfo): the descriptions, which the array holds
 */
GPtrArray *
corm_class_info_list_members (CormClassInfo *self)
{
  GPtrArray *infos;

  g_return_val_if_fail (CORM_IS_CLASS_INFO (self), NULL);

  infos = g_ptr_array_new_with_free_func (g_object_unref);
  for (guint i = 0; i < self->cls->n_members; i++)
    if (self->cls->members[i]->property != NULL)
      g_ptr_array_add (infos, corm_member_info_new (self->cls->members[i]));
  return infos;
}

/**
 * corm_class_info_find_member:
 * @self: a class
 * @name: a property's name, with hyphens, underscores or in camelCase
 *
 * Describes one mapped property.
 *
 * Returns: (transfer full) (nullable): the description, or %NULL when there is no such member
 */
CormMemberInfo *
corm_class_info_find_member (CormClassInfo *self, const char *name)
{
  const CormMember *member;

  g_return_val_if_fail (CORM_IS_CLASS_INFO (self) && name != NULL, NULL);

  member = corm_class_find_member (self->cls, name);
  return member != NULL ? corm_member_info_new (member) : NULL;
}

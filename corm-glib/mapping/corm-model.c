/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-error.h"
#include "corm-glib/mapping/corm-builder-private.h"

/**
 * SECTION:corm-model
 * @title: CormModel
 * @short_description: Entity classes and their checked mapping
 *
 * Classes and properties carry annotations. A model holds a set of such classes, with every name
 * and association worked out and checked. It is immutable, so threads may share it.
 */

/**
 * CormModel:
 *
 * A checked set of entity classes.
 */

typedef struct
{
  gpointer data;
  GDestroyNotify destroy;
} Kept;

typedef struct
{
  CormModel *model;
  guint generation;
} Cached;

static GMutex cache_lock;
static GHashTable *cache; /* from a model's name to its Cached */

G_DEFINE_FINAL_TYPE (CormModel, corm_model, G_TYPE_OBJECT)

static void
corm_model_finalize (GObject *object)
{
  CormModel *self = CORM_MODEL (object);

  for (guint i = self->kept->len; i > 0; i--)
    {
      const Kept *kept = &g_array_index (self->kept, Kept, i - 1);

      kept->destroy (kept->data);
    }
  g_array_unref (self->kept);
  g_hash_table_unref (self->by_type);
  g_hash_table_unref (self->by_name);
  g_free (self->name);

  G_OBJECT_CLASS (corm_model_parent_class)->finalize (object);
}

static void
corm_model_class_init (CormModelClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_model_finalize;
}

static void
corm_model_init (CormModel *self)
{
  self->kept = g_array_new (FALSE, FALSE, sizeof (Kept));
  self->classes = corm_model_new_array (self);
  self->tables = corm_model_new_array (self);
  self->sequences = corm_model_new_array (self);
  self->by_type = g_hash_table_new (NULL, NULL);
  self->by_name = g_hash_table_new (g_str_hash, g_str_equal);
}

gpointer
corm_model_keep (CormModel *model, gpointer data, GDestroyNotify destroy)
{
  Kept kept = { data, destroy };

  g_array_append_val (model->kept, kept);
  return data;
}

/**
 * corm_model_new_with_naming:
 * @types: (array length=n_types): entity classes
 * @n_types: the length of @types
 * @naming: (nullable): the rule for classes that have no `naming` key, or %NULL for snake_case
 * @error: the return location for a %CORM_ERROR_MAPPING
 *
 * Like corm_model_new(), with a naming rule. One set of classes can so fit databases that spell
 * their names differently.
 *
 * Returns: (transfer full): the model, or %NULL on error
 */
CormModel *
corm_model_new_with_naming (const GType *types, guint n_types, CormNaming *naming, GError **error)
{
  g_autoptr (CormModel) self = NULL;

  g_return_val_if_fail (types != NULL || n_types == 0, NULL);
  g_return_val_if_fail (naming == NULL || CORM_IS_NAMING (naming), NULL);

  self = g_object_new (CORM_TYPE_MODEL, NULL);
  return corm_model_build (self, types, n_types, naming, error) ? g_steal_pointer (&self) : NULL;
}

/**
 * corm_model_new:
 * @types: (array length=n_types): entity classes
 * @n_types: the length of @types
 * @error: the return location for a %CORM_ERROR_MAPPING
 *
 * Builds a model of these classes, their entity ancestors and all the classes that they refer to.
 * Subclasses are not found by themselves: list each one.
 *
 * Returns: (transfer full): the model, or %NULL on error
 */
CormModel *
corm_model_new (const GType *types, guint n_types, GError **error)
{
  return corm_model_new_with_naming (types, n_types, NULL, error);
}

static CormModel *
build_named (const char *name, GError **error)
{
  g_autoptr (GArray) types = corm_registry_list_model (name);
  CormModel *self;

  if (types->len == 0 && !g_str_equal (name, CORM_DEFAULT_MODEL))
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING,
                   "No registered entity is in the model '%s'", name);
      return NULL;
    }
  self = corm_model_new ((const GType *) (gpointer) types->data, types->len, error);
  if (self != NULL)
    self->name = g_strdup (name);
  return self;
}

/* Returns the cached model if it is of @generation. Otherwise it caches and returns @fresh. */
static CormModel *
consult_cache (const char *name, guint generation, CormModel *fresh)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&cache_lock);
  Cached *cached;

  if (cache == NULL)
    cache = g_hash_table_new (g_str_hash, g_str_equal);
  cached = g_hash_table_lookup (cache, name);
  if (cached != NULL && cached->generation == generation)
    return g_object_ref (cached->model);
  if (fresh == NULL)
    return NULL;

  if (cached == NULL)
    {
      cached = g_new0 (Cached, 1);
      g_hash_table_insert (cache, g_strdup (name), cached);
    }
  g_set_object (&cached->model, fresh);
  cached->generation = generation;
  return g_object_ref (fresh);
}

/**
 * corm_model_get:
 * @name: (nullable): a name given by the class key `model`, or %NULL for the default model
 * @error: the return location for a %CORM_ERROR_MAPPING
 *
 * Gets the model of every class registered so far under @name. The same model is returned until
 * another class is declared.
 *
 * Returns: (transfer full): the model, or %NULL on error
 */
CormModel *
corm_model_get (const char *name, GError **error)
{
  if (name == NULL)
    name = CORM_DEFAULT_MODEL;

  /* Building initialises the classes referred to, and those may register more. */
  for (;;)
    {
      guint generation = corm_registry_get_generation ();
      g_autoptr (CormModel) self = consult_cache (name, generation, NULL);

      if (self != NULL)
        return g_steal_pointer (&self);
      self = build_named (name, error);
      if (self == NULL)
        return NULL;
      if (generation == corm_registry_get_generation ())
        return consult_cache (name, generation, self);
    }
}

/**
 * corm_model_get_name:
 * @self: a model
 *
 * Gets the name under which corm_model_get() found the model; the default one is `default`.
 *
 * Returns: (nullable): the name, or %NULL for a model made from a list of types
 */
const char *
corm_model_get_name (CormModel *self)
{
  g_return_val_if_fail (CORM_IS_MODEL (self), NULL);

  return self->name;
}

const CormClass *
corm_model_lookup (CormModel *self, GType type)
{
  return g_hash_table_lookup (self->by_type, GSIZE_TO_POINTER (type));
}

const CormClass *
corm_model_lookup_name (CormModel *self, const char *name)
{
  return g_hash_table_lookup (self->by_name, name);
}

const CormClass *
corm_model_require (CormModel *self, GType type, GError **error)
{
  const CormClass *cls = corm_model_lookup (self, type);
  const char *cause;

  if (G_LIKELY (cls != NULL))
    return cls;
  /* A class whose annotation cannot be read does not know its model. */
  if (G_TYPE_IS_OBJECT (type) && !corm_registry_check (type, error))
    return NULL;
  cause = corm_explain_non_entity (type);
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "%s %s", corm_type_describe (type),
               cause != NULL ? cause
                             : "is not an entity of this model: it belongs to another, or was "
                               "registered after the model was built");
  return NULL;
}

GPtrArray *
corm_model_get_classes (CormModel *self)
{
  return self->classes;
}

GPtrArray *
corm_model_get_tables (CormModel *self)
{
  return self->tables;
}

GPtrArray *
corm_model_get_sequences (CormModel *self)
{
  return self->sequences;
}

const CormMember *
corm_class_find_member (const CormClass *cls, const char *name)
{
  return g_hash_table_lookup (((const CormIndexedClass *) cls)->by_name, name);
}

const CormMember *
corm_class_require_member (const CormClass *cls, const char *name, GError **error)
{
  const CormMember *member = corm_class_find_member (cls, name);
  g_autoptr (GPtrArray) names = NULL;
  g_autofree char *hint = NULL;
  g_autofree char *shown = NULL;

  if (G_LIKELY (member != NULL))
    return member;
  names = g_ptr_array_new ();
  for (guint i = 0; i < cls->n_members; i++)
    if (cls->members[i]->property != NULL)
      g_ptr_array_add (names, (gpointer) cls->members[i]->name);
  shown = g_utf8_make_valid (name, -1);
  hint = corm_declaration_find (cls->declaration, name) != NULL
             ? g_strdup ("; that property is not mapped")
             : corm_suggest_among (shown, names);
  g_set_error (error, CORM_ERROR, CORM_ERROR_QUERY, "%s has no member '%s'%s", cls->name, shown,
               hint);
  return NULL;
}

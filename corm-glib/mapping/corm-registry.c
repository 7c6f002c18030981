/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-registry-private.h"

#include "corm-glib/base/corm-error.h"
#include "corm-glib/mapping/corm-model.h"
#include "corm-glib/mapping/corm-syntax-private.h"

#define TOO_LATE "declared too late: the class or a subclass is already in use"

/* No class is initialised while this is held, because class_init functions take it. */
static GMutex lock;
static GHashTable *records;  /* from GType to CormRecord */
static GPtrArray *annotated; /* of CormRecord */
static guint generation;

/* The functions down to the public ones need the lock. */

static CormRecord *
ensure_record (GType type)
{
  CormRecord *record;

  if (records == NULL)
    records = g_hash_table_new (NULL, NULL);
  record = g_hash_table_lookup (records, GSIZE_TO_POINTER (type));
  if (record == NULL)
    {
      record = g_new0 (CormRecord, 1);
      record->type = type;
      record->name = g_type_name (type);
      record->remarks = g_array_new (FALSE, FALSE, sizeof (CormRemark));
      g_hash_table_insert (records, GSIZE_TO_POINTER (type), record);
    }
  return record;
}

static CormRecord *
parent_record (const CormRecord *record)
{
  GType parent = g_type_parent (record->type);

  return parent != 0 ? ensure_record (parent) : NULL;
}

/* The class's name is put in front later, since it may not be known yet. */
static void
add_mistake (CormRecord *record, const char *property, const char *message)
{
  generation++;
  if (record->mistake == NULL)
    record->mistake = property != NULL ? g_strdup_printf (".%s: %s", property, message)
                                       : g_strdup_printf (": %s", message);
}

static void
add_remark (CormRecord *record, const char *property, const char *annotation, GParamSpec *slot,
            GType item_type)
{
  CormRemark remark = {
    .property = corm_hyphenate (property),
    .annotation = g_strdup (annotation != NULL ? annotation : ""),
    .slot = slot,
    .wraps = slot != NULL && slot->owner_type != 0,
    .item_type = item_type,
  };

  g_array_append_val (record->remarks, remark);
}

static gboolean
has_slot (const CormRecord *record, const char *name)
{
  for (; record != NULL; record = parent_record (record))
    for (guint i = 0; i < record->remarks->len; i++)
      {
        const CormRemark *remark = &g_array_index (record->remarks, CormRemark, i);

        if (remark->slot != NULL && g_str_equal (remark->property, name))
          return TRUE;
      }
  return FALSE;
}

static const char *const *
get_models (const CormRecord *record)
{
  static const char *const fallback[] = { CORM_DEFAULT_MODEL, NULL };

  for (; record != NULL; record = parent_record (record))
    if (corm_options_list (record->options, "model") != NULL)
      return (const char *const *) corm_options_list (record->options, "model");
  return fallback;
}

static gboolean
share_a_model (const CormRecord *a, const CormRecord *b)
{
  for (const char *const *model = get_models (a); *model != NULL; model++)
    if (g_strv_contains (get_models (b), *model))
      return TRUE;
  return FALSE;
}

/**
 * corm_annotate_class:
 * @type: a subclass of #GObject
 * @annotation: (nullable): class keys, such as `table:album`
 *
 * Makes @type an entity, registers it in its models, and adds to its annotation. Call it while the
 * class is initialised, or at least before its first instance or model exists. A mistake in
 * @annotation is reported when a model is built.
 */
void
corm_annotate_class (GType type, const char *annotation)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = NULL;
  g_autoptr (GError) error = NULL;
  CormRecord *record;

  g_return_if_fail (G_TYPE_IS_OBJECT (type));

  locker = g_mutex_locker_new (&lock);
  record = ensure_record (type);
  if (annotated == NULL)
    annotated = g_ptr_array_new ();
  if (!g_ptr_array_find (annotated, record, NULL))
    g_ptr_array_add (annotated, record);
  if (record->closed)
    {
      add_mistake (record, NULL, TOO_LATE);
      return;
    }

  generation++;
  if (record->options == NULL)
    record->options = corm_options_new (corm_class_keys);
  if (annotation != NULL && !corm_options_parse (record->options, annotation, &error))
    add_mistake (record, NULL, error->message);
  if (corm_options_has (record->options, "class-name"))
    record->name = corm_options_text (record->options, "class-name");
}

/**
 * corm_annotate_property:
 * @type: a subclass of #GObject
 * @property: the name of a property that @type has or inherits
 * @annotation: (nullable): property keys, such as `required, length:100`
 *
 * Maps a property, and adds to its annotation. For an inherited property the keys replace those that
 * the ancestors gave. The rules of corm_annotate_class() on timing and mistakes apply.
 */
void
corm_annotate_property (GType type, const char *property, const char *annotation)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = NULL;
  CormRecord *record;

  g_return_if_fail (G_TYPE_IS_OBJECT (type));
  g_return_if_fail (property != NULL);

  locker = g_mutex_locker_new (&lock);
  record = ensure_record (type);
  if (record->closed)
    add_mistake (record, property, TOO_LATE);
  else
    add_remark (record, property, annotation, NULL, 0);
}

/**
 * corm_register_entity:
 * @type: an entity class
 *
 * Initialises the class, so that its annotations run and corm_model_get() finds it. GObject does
 * that only on a class's first use, so C and Vala programs call this for each entity that no other
 * refers to. Python and JavaScript classes need no call.
 */
void
corm_register_entity (GType type)
{
  g_return_if_fail (G_TYPE_IS_OBJECT (type));

  /* The reference is kept: declarations point into the class. */
  g_type_class_ref (type);
}

int
corm_declare_slot (GType type, GParamSpec *pspec, GType target, const char *annotation)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  CormRecord *record = ensure_record (type);
  gboolean late = record->closed || record->slots_closed;
  guint slot = record->n_slots;

  if (late || has_slot (record, pspec->name))
    {
      add_mistake (record, pspec->name, late ? TOO_LATE : "the class has this property already");
      return -1;
    }
  for (CormRecord *above = parent_record (record); above != NULL; above = parent_record (above))
    {
      above->slots_closed = TRUE;
      slot += above->n_slots;
    }
  record->n_slots++;
  add_remark (record, pspec->name, annotation, pspec, G_TYPE_IS_OBJECT (target) ? target : 0);
  return (int) slot;
}

void
corm_declare_mistake (GType type, const char *property, const char *message)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  add_mistake (ensure_record (type), property, message);
}

CormRecord *
corm_registry_close (GType type)
{
  CormRecord *record;

  corm_register_entity (type);
  g_mutex_lock (&lock);
  record = ensure_record (type);
  if (!record->closed)
    record->closed = TRUE;
  g_mutex_unlock (&lock);
  return record;
}

gboolean
corm_registry_check (GType type, GError **error)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  for (CormRecord *record = ensure_record (type); record != NULL; record = parent_record (record))
    if (record->mistake != NULL)
      {
        g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "%s%s", record->name, record->mistake);
        return FALSE;
      }
  return TRUE;
}

guint
corm_registry_get_generation (void)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);

  return generation;
}

GArray *
corm_registry_list_model (const char *model)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  GArray *types = g_array_new (FALSE, FALSE, sizeof (GType));

  for (guint i = 0; annotated != NULL && i < annotated->len; i++)
    {
      const CormRecord *record = annotated->pdata[i];

      if (g_strv_contains (get_models (record), model) &&
          !corm_options_has (record->options, "abstract"))
        g_array_append_val (types, record->type);
    }
  return types;
}

static GType
find_annotated (const char *name, GType neighbour, GError **error)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&lock);
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  g_autofree char *hint = NULL;
  /* Of the classes with that name: [0] is for all, [1] for those in the neighbour's models. */
  guint counts[2] = { 0, 0 };
  GType found[2] = { 0, 0 };

  for (guint i = 0; annotated != NULL && i < annotated->len; i++)
    {
      const CormRecord *record = annotated->pdata[i];

      g_ptr_array_add (names, (gpointer) record->name);
      if (!g_str_equal (record->name, name) && !g_str_equal (g_type_name (record->type), name))
        continue;
      for (int near = share_a_model (record, ensure_record (neighbour)); near >= 0; near--)
        {
          counts[near]++;
          found[near] = record->type;
        }
    }
  if (counts[0] == 1 || counts[1] == 1)
    return found[counts[1] == 1];

  hint = counts[0] == 0 ? corm_suggest_among (name, names) : g_strdup ("");
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "%s named '%s'%s",
               counts[0] == 0 ? "no registered entity is" : "several entities are", name, hint);
  return 0;
}

GType
corm_registry_find (const char *name, GType neighbour, GError **error)
{
  GType type = g_type_from_name (name);

  if (G_TYPE_IS_OBJECT (type) && g_type_class_peek (type) == NULL)
    corm_register_entity (type);
  return find_annotated (name, neighbour, error);
}

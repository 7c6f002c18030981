/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes classes into a model, places each in its hierarchy, and at last fills in its CormClass. */

#include "corm-glib/base/corm-error.h"
#include "corm-glib/mapping/corm-builder-private.h"
#include "corm-glib/mapping/corm-syntax-private.h"

const char *
corm_explain_non_entity (GType type)
{
  const CormOptions *options;

  if (!G_TYPE_IS_OBJECT (type))
    return "is not a GObject class";
  options = corm_registry_close (type)->options;
  if (options == NULL)
    return "is not an entity: its class has no annotation";
  return corm_options_has (options, "abstract") ? "is an abstract entity, which has no table"
                                                : NULL;
}

GType
corm_builder_resolve (const CormDraft *draft, const char *name, GError **error)
{
  const CormClass *cls = corm_model_lookup_name (draft->builder->model, name);

  return cls != NULL ? cls->type : corm_registry_find (name, draft->declaration->type, error);
}

const CormOptions *
corm_draft_find_options (const CormDraft *draft, const char *key)
{
  for (guint i = draft->levels->len; i > 0; i--)
    {
      const CormRecord *record = draft->levels->pdata[i - 1];

      if (corm_options_has (record->options, key))
        return record->options;
    }
  return NULL;
}

static gboolean
check_place (CormBuilder *builder, const CormRecord *record, CormPlace place)
{
  if (corm_options_check_place (record->options, place, &builder->error))
    return TRUE;
  g_prefix_error (&builder->error, "%s: ", record->name);
  return FALSE;
}

/* A name on a property would be the same for every subclass. */
static gboolean
check_abstract (CormBuilder *builder, const CormRecord *record)
{
  const CormDeclaration *declaration = corm_declaration_get (record->type);

  for (guint i = 0; i < declaration->n_properties; i++)
    {
      const CormNotes *notes = corm_property_get_notes (declaration->properties[i]);
      const CormOptions *sequence = corm_options_group (notes->options, "sequence", 0);
      const char *key = corm_options_has (sequence, "name") ? "sequence" : "foreign-key";

      if (notes->declared_by == record->type && corm_options_has (notes->options, key))
        {
          g_set_error (&builder->error, CORM_ERROR, CORM_ERROR_MAPPING,
                       "%s.%s: key '%s': an abstract entity cannot give this name; annotate the "
                       "property in each subclass",
                       record->name, declaration->properties[i]->name, key);
          return FALSE;
        }
    }
  return check_place (builder, record, CORM_PLACE_ABSTRACT);
}

/* Goes up to the nearest entity, and gathers the abstract ones on the way. */
static gboolean
find_parent (CormDraft *draft)
{
  for (GType type = g_type_parent (draft->declaration->type); type != 0;
       type = g_type_parent (type))
    {
      CormRecord *record = corm_registry_close (type);

      if (record->options == NULL)
        continue;
      if (!corm_options_has (record->options, "abstract"))
        {
          draft->parent = corm_builder_add (draft->builder, type);
          return draft->parent != NULL;
        }
      if (!check_abstract (draft->builder, record))
        return FALSE;
      g_ptr_array_insert (draft->levels, 0, record);
    }
  return TRUE;
}

static gboolean
find_place (CormDraft *draft)
{
  const CormDraft *parent = draft->parent;
  CormClass *cls = draft->cls;

  cls->read_only = corm_options_has (draft->options, "virtual");
  if (cls->read_only || parent == NULL)
    {
      draft->place = cls->read_only ? CORM_PLACE_VIRTUAL_ENTITY : CORM_PLACE_ROOT;
      cls->root = cls;
      cls->inheritance = corm_options_number (draft->options, "inheritance", CORM_INHERITANCE_NONE);
      return TRUE;
    }
  if (parent->cls->read_only)
    return corm_draft_fail (draft, "virtual",
                            "it derives from the virtual entity %s, so it must be virtual too",
                            parent->cls->name);
  if (parent->cls->inheritance == CORM_INHERITANCE_NONE)
    return corm_draft_fail (draft, NULL,
                            "it derives from the entity %s, which needs the key 'inheritance' or "
                            "'abstract'",
                            parent->cls->name);

  cls->parent = parent->cls;
  cls->root = parent->cls->root;
  cls->inheritance = parent->cls->inheritance;
  draft->place = cls->inheritance == CORM_INHERITANCE_JOINED ? CORM_PLACE_JOINED_CHILD
                                                             : CORM_PLACE_SINGLE_TABLE_CHILD;
  return TRUE;
}

static gboolean
find_naming (CormDraft *draft)
{
  const char *name = corm_options_text (corm_draft_find_options (draft, "naming"), "naming");
  g_autofree char *keyword = name != NULL ? corm_hyphenate (name) : NULL;
  GType type = name != NULL ? g_type_from_name (name) : 0;

  if (name == NULL)
    {
      draft->naming = draft->parent != NULL ? draft->parent->naming : draft->builder->naming;
      return TRUE;
    }
  if (g_str_equal (keyword, "snake-case"))
    draft->naming = corm_naming_new ();
  else if (g_str_equal (keyword, "upper-case"))
    draft->naming = corm_naming_new_upper_case ();
  else if (g_type_is_a (type, CORM_TYPE_NAMING) && !G_TYPE_IS_ABSTRACT (type))
    draft->naming = g_object_new (type, NULL);
  else
    return corm_draft_fail (
        draft, "naming",
        "'%s' is not snake-case, upper-case or a registered subclass of CormNaming", name);
  corm_model_keep (draft->builder->model, draft->naming, g_object_unref);
  return TRUE;
}

static void
enlist (CormDraft *draft)
{
  draft->root = draft->parent != NULL ? draft->parent->root : draft;
  draft->sites = corm_model_new_array (draft->builder->model);
  g_ptr_array_add (draft->builder->drafts, draft);
}

/* Copies @base and its ancestors for the virtual entity @cls. */
static CormDraft *
copy_drafts (CormDraft *base, CormClass *cls)
{
  g_autoptr (GPtrArray) line = g_ptr_array_new ();
  CormDraft *above = NULL;

  for (CormDraft *draft = base; draft != NULL; draft = draft->parent)
    g_ptr_array_insert (line, 0, draft);
  for (guint i = 0; i < line->len; i++)
    {
      CormDraft *origin = line->pdata[i];
      CormDraft *copy = corm_model_alloc (cls->model, CormDraft, 1);

      *copy = *origin;
      copy->cls = cls;
      copy->parent = above;
      copy->origin = origin->origin != NULL ? origin->origin : origin;
      enlist (copy);
      above = copy;
    }
  return above;
}

static CormClass *
new_class (CormModel *model, const CormDeclaration *declaration)
{
  CormIndexedClass *indexed = corm_model_alloc (model, CormIndexedClass, 1);
  CormClass *cls = &indexed->cls;

  indexed->by_name =
      corm_model_keep (model, g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
                       (GDestroyNotify) g_hash_table_unref);
  cls->type = declaration->type;
  cls->name = declaration->name;
  cls->declaration = declaration;
  cls->model = model;
  cls->family = corm_model_new_array (model);
  cls->wheres = corm_model_new_array (model);
  cls->filters = corm_model_new_array (model);
  return cls;
}

static gboolean
publish (CormDraft *draft)
{
  CormClass *cls = draft->cls;
  const CormClass *namesake = corm_model_lookup_name (cls->model, cls->name);

  if (namesake != NULL)
    return corm_draft_fail (draft, "class-name",
                            "the model has two classes of this name, %s and %s",
                            g_type_name (namesake->type), g_type_name (cls->type));
  if (cls->read_only)
    draft->parent = copy_drafts (draft->parent, cls);
  enlist (draft);
  for (const CormClass *above = cls; above != NULL; above = above->parent)
    g_ptr_array_add (above->family, cls);
  g_ptr_array_add (cls->model->classes, cls);
  g_hash_table_insert (cls->model->by_type, GSIZE_TO_POINTER (cls->type), cls);
  g_hash_table_insert (cls->model->by_name, (gpointer) cls->name, cls);
  g_hash_table_insert (draft->builder->by_type, GSIZE_TO_POINTER (cls->type), draft);
  return TRUE;
}

static gboolean
check_type (GType type, GError **error)
{
  const char *cause;

  /* Making the declaration finds some of the mistakes. */
  if (G_TYPE_IS_OBJECT (type) && corm_declaration_get (type) && !corm_registry_check (type, error))
    return FALSE;
  cause = corm_explain_non_entity (type);
  if (cause != NULL)
    g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "%s %s", corm_type_describe (type), cause);
  return cause == NULL;
}

CormDraft *
corm_builder_add (CormBuilder *builder, GType type)
{
  CormDraft *draft = g_hash_table_lookup (builder->by_type, GSIZE_TO_POINTER (type));
  CormRecord *record;

  if (draft != NULL || !check_type (type, &builder->error))
    return draft;

  record = corm_registry_close (type);
  draft = corm_model_alloc (builder->model, CormDraft, 1);
  draft->builder = builder;
  draft->declaration = corm_declaration_get (type);
  draft->options = record->options;
  draft->cls = new_class (builder->model, draft->declaration);
  draft->levels = corm_model_new_array (builder->model);
  g_ptr_array_add (draft->levels, record);
  return find_parent (draft) && find_place (draft) && check_place (builder, record, draft->place) &&
                 find_naming (draft) && publish (draft)
             ? draft
             : NULL;
}

gboolean
corm_builder_admit (CormBuilder *builder, GType type)
{
  const CormRecord *record = G_TYPE_IS_OBJECT (type) ? corm_registry_close (type) : NULL;

  if (record != NULL && corm_options_has (record->options, "abstract"))
    return check_abstract (builder, record) && corm_registry_check (type, &builder->error);
  return corm_builder_add (builder, type) != NULL;
}

static char *
camel_case (const char *name)
{
  GString *spelt = g_string_new (NULL);

  for (const char *at = name; *at != '\0'; at++)
    if (*at == '-' && at[1] != '\0')
      g_string_append_c (spelt, g_ascii_toupper (*++at));
    else
      g_string_append_c (spelt, *at);
  return g_string_free (spelt, FALSE);
}

static void
index_member (CormClass *cls, CormMember *member)
{
  GHashTable *by_name = ((CormIndexedClass *) cls)->by_name;
  g_autofree char *camel = camel_case (member->name);

  if (!g_hash_table_contains (by_name, camel))
    g_hash_table_insert (by_name, g_steal_pointer (&camel), member);
  g_hash_table_insert (by_name, g_strdup (member->name), member);
  g_hash_table_insert (by_name, g_strdelimit (g_strdup (member->name), "-", '_'), member);
}

static gboolean
add_member (CormClass *cls, CormSite *site)
{
  CormMember *member = &site->member;

  if (member->version && cls->version != NULL)
    return corm_site_fail (site, "version", "the class has the version '%s' already",
                           cls->version->name);
  member->index = cls->n_members;
  cls->members[cls->n_members++] = member;
  if (member->id)
    cls->ids[cls->n_ids++] = member;
  if (member->version)
    cls->version = member;
  if (member->property != NULL)
    index_member (cls, member);
  return TRUE;
}

gboolean
corm_build_class (CormDraft *draft)
{
  g_autoptr (GPtrArray) line = g_ptr_array_new ();
  CormClass *cls = draft->cls;
  guint n_members = 0;

  if (draft->origin != NULL)
    return TRUE;
  for (CormDraft *above = draft; above != NULL; above = above->parent)
    {
      g_ptr_array_insert (line, 0, above);
      n_members += above->sites->len;
    }
  cls->members = corm_model_alloc (cls->model, const CormMember *, n_members);
  cls->ids = corm_model_alloc (cls->model, const CormMember *, n_members);
  cls->tables = corm_model_alloc (cls->model, const CormTable *, line->len);

  for (guint i = 0; i < line->len; i++)
    {
      const CormDraft *level = line->pdata[i];

      if (level->parent == NULL || level->table != level->parent->table)
        cls->tables[cls->n_tables++] = level->table;
      for (guint j = 0; j < level->sites->len; j++)
        if (!add_member (cls, level->sites->pdata[j]))
          return FALSE;
    }
  return TRUE;
}

/* A lazy column has the position -1 from the start, and the others 0. */
static void
lay_out (CormClass *root, const CormTable *table)
{
  for (guint i = 0; i < table->columns.n; i++)
    {
      CormColumn *column = (CormColumn *) table->columns.at[i];

      if (column->position < 0)
        continue;
      column->position = (int) root->layout.n;
      corm_columns_append (root->model, &root->layout, column);
    }
}

gboolean
corm_build_layout (CormDraft *draft)
{
  CormClass *cls = draft->cls;

  if (draft->origin != NULL)
    return TRUE;
  if (cls->parent != NULL)
    {
      cls->layout = cls->root->layout;
      return TRUE;
    }
  for (guint i = 0; i < cls->family->len; i++)
    {
      const CormClass *kin = cls->family->pdata[i];

      for (guint j = kin->parent != NULL ? kin->parent->n_tables : 0; j < kin->n_tables; j++)
        lay_out (cls, kin->tables[j]);
    }
  return cls->layout.n > 0 || corm_draft_fail (draft, NULL, "it maps no column");
}

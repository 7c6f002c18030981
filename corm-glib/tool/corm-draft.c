/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/tool/corm-draft.h"

#include "corm-glib/tool/corm-listing.h"
#include "corm-glib/tool/corm-names.h"

static void
free_member (gpointer data)
{
  CormDraftMember *member = data;

  g_free (member->words);
  g_free (member->name);
  g_ptr_array_unref (member->columns);
  g_ptr_array_unref (member->keys);
  g_free (member);
}

static void
free_class (gpointer data)
{
  CormDraftClass *cls = data;

  g_free (cls->words);
  g_free (cls->symbol);
  g_free (cls->name);
  g_clear_pointer (&cls->id_columns, g_ptr_array_unref);
  g_ptr_array_unref (cls->members);
  g_ptr_array_unref (cls->keys);
  g_free (cls);
}

void
corm_draft_free (CormDraft *self)
{
  g_ptr_array_unref (self->classes);
  g_ptr_array_unref (self->notes);
  g_hash_table_unref (self->taken);
  g_free (self);
}

/* Takes @words. */
static CormDraftMember *
add_member (CormDraftClass *cls, CormDraftKind kind, char *words, CormDraftClass *target)
{
  CormDraftMember *member = g_new0 (CormDraftMember, 1);

  member->kind = kind;
  member->words = words;
  member->target = target;
  member->columns = g_ptr_array_new ();
  member->keys = g_ptr_array_new_with_free_func ((GDestroyNotify) g_variant_unref);
  g_ptr_array_add (cls->members, member);
  return member;
}

/* The primary key, or else a unique index with no NULLs. */
static GPtrArray *
find_key (const CormCatalog *catalog, const CormTableInfo *table)
{
  if (table->primary_key->len > 0)
    return table->primary_key;
  for (guint i = 0; i < table->indexes->len; i++)
    {
      const CormIndexInfo *index = table->indexes->pdata[i];
      gboolean serves = index->unique && !index->partial;

      for (guint k = 0; serves && k < index->columns->len; k++)
        {
          const CormColumnInfo *column =
              corm_catalog_find_column (catalog, table, index->columns->pdata[k]);

          serves = column != NULL && column->not_null;
        }
      if (serves)
        return index->columns;
    }
  return NULL;
}

static gboolean
is_name (const char *name)
{
  return name != NULL && *name != '\0' && g_utf8_validate (name, -1, NULL);
}

/* A model takes names that differ only in case for the same. */
static gboolean
has_twin_columns (const CormTableInfo *table)
{
  for (guint i = 0; i < table->columns->len; i++)
    for (guint k = 0; k < i; k++)
      if (g_ascii_strcasecmp (((CormColumnInfo *) table->columns->pdata[i])->name,
                              ((CormColumnInfo *) table->columns->pdata[k])->name) == 0)
        return TRUE;
  return FALSE;
}

static gboolean
has_earlier_twin (const CormCatalog *catalog, const CormTableInfo *table)
{
  for (guint i = 0; catalog->tables->pdata[i] != table; i++)
    {
      const CormTableInfo *other = catalog->tables->pdata[i];

      if (g_ascii_strcasecmp (other->name, table->name) == 0 &&
          g_ascii_strcasecmp (other->schema != NULL ? other->schema : "",
                              table->schema != NULL ? table->schema : "") == 0)
        return TRUE;
    }
  return FALSE;
}

static const char *
find_obstacle (const CormCatalog *catalog, const CormTableInfo *table)
{
  if (!is_name (table->name))
    return "its name is empty or not UTF-8";
  if (table->columns->len == 0)
    return "it has no columns that can be read";
  for (guint i = 0; i < table->columns->len; i++)
    if (!is_name (((CormColumnInfo *) table->columns->pdata[i])->name))
      return "the name of a column is empty or not UTF-8";
  if (has_twin_columns (table))
    return "the names of two columns differ only in case";
  if (has_earlier_twin (catalog, table))
    return "its name differs from another only in case";
  return table->view || find_key (catalog, table) != NULL ? NULL : "it has no key";
}

static void
add_class (CormDraft *self, const CormTableInfo *table)
{
  const char *obstacle = find_obstacle (self->catalog, table);
  g_autofree char *words = NULL;
  CormDraftClass *cls;

  if (obstacle != NULL)
    {
      g_autofree char *name = corm_show_table (table->schema, table->name);

      g_ptr_array_add (self->notes,
                       g_strdup_printf ("%s %s is not mapped: %s", table->view ? "view" : "table",
                                        name, obstacle));
      return;
    }
  words = corm_words_from_name (table->name, "table");
  cls = g_new0 (CormDraftClass, 1);
  cls->table = table;
  cls->words = corm_words_to_singular (words);
  cls->key = table->view ? NULL : find_key (self->catalog, table);
  cls->members = g_ptr_array_new_with_free_func (free_member);
  cls->keys = g_ptr_array_new_with_free_func ((GDestroyNotify) g_variant_unref);
  g_ptr_array_add (self->classes, cls);
}

static CormDraftClass *
find_target (CormDraft *self, const CormForeignKeyInfo *key)
{
  const CormTableInfo *table =
      corm_catalog_find_table (self->catalog, key->target_schema, key->target);

  for (guint i = 0; i < self->classes->len; i++)
    if (((CormDraftClass *) self->classes->pdata[i])->table == table)
      return self->classes->pdata[i];
  return NULL;
}

static CormDraftMember *
find_holder (const CormDraftClass *cls, const CormColumnInfo *column, guint *position)
{
  for (guint i = 0; i < cls->members->len; i++)
    if (g_ptr_array_find (((CormDraftMember *) cls->members->pdata[i])->columns, column, NULL))
      {
        if (position != NULL)
          *position = i;
        return cls->members->pdata[i];
      }
  return NULL;
}

static gboolean
is_in_key (const CormDraftClass *cls, const char *column)
{
  return cls->key != NULL && g_ptr_array_find_with_equal_func (cls->key, column, g_str_equal, NULL);
}

static guint
count_in_key (const CormDraftClass *cls, const CormForeignKeyInfo *key)
{
  guint count = 0;

  for (guint i = 0; i < key->columns->len; i++)
    count += is_in_key (cls, key->columns->pdata[i]);
  return count;
}

/* A join column has its target's type in the model, and an update would alter one that differs. */
static gboolean
can_join (const CormColumnType *from, const CormColumnType *to)
{
  gboolean integers =
      (from->storage == CORM_STORAGE_INT32 || from->storage == CORM_STORAGE_INT64) &&
      (to->storage == CORM_STORAGE_INT32 || to->storage == CORM_STORAGE_INT64);

  return integers || from->storage == CORM_STORAGE_ANY ||
         (from->storage == to->storage && from->precision == to->precision &&
          from->scale == to->scale &&
          (from->length == to->length || from->length == 0 || to->length == 0));
}

/* Fills @columns with the key's, in the order of the target's id, or says why it cannot. */
static const char *
match_columns (CormDraft *self, const CormDraftClass *cls, const CormForeignKeyInfo *key,
               const CormDraftClass *target, GPtrArray *columns)
{
  guint in_key = count_in_key (cls, key);

  if (target == NULL || target->key == NULL)
    return "its target is not mapped";
  if (target->id_columns == NULL)
    return "the id would be a part of itself";
  if (!corm_columns_are (target->id_columns, key->target_columns))
    return "it does not refer to its target's id";
  if (in_key > 0 && in_key < key->columns->len)
    return "only a part of it is in the id";
  for (guint i = 0; i < target->id_columns->len; i++)
    {
      const CormColumnInfo *referred = target->id_columns->pdata[i];
      CormColumnInfo *column;
      guint at = 0;

      g_ptr_array_find_with_equal_func (key->target_columns, referred->name, g_str_equal, &at);
      column = corm_catalog_find_column (self->catalog, cls->table, key->columns->pdata[at]);
      if (column == NULL || column->generated)
        return "it has a computed column";
      if (find_holder (cls, column, NULL) != NULL || g_ptr_array_find (columns, column, NULL))
        return "it shares a column with another key";
      if (!can_join (&column->type, &referred->type))
        return "its type is not that of its target's id";
      g_ptr_array_add (columns, column);
    }
  return NULL;
}

/* "support_rep" for support_rep_id, and "country" for a country_code that refers to a code. */
static char *
name_role (GPtrArray *columns, const CormDraftClass *target)
{
  g_autofree char *words =
      corm_words_from_name (((CormColumnInfo *) columns->pdata[0])->name, "column");
  g_autofree char *referred =
      corm_words_from_name (((CormColumnInfo *) target->id_columns->pdata[0])->name, "column");
  const char *last = strrchr (words, '_');

  if (columns->len > 1 || g_str_equal (words, "id") || g_str_equal (words, referred))
    return g_strdup (target->words);
  if (last != NULL && (g_str_equal (last, "_id") || g_str_equal (last + 1, referred)))
    return g_strndup (words, (gsize) (last - words));
  return g_steal_pointer (&words);
}

static void
add_reference (CormDraft *self, CormDraftClass *cls, const CormForeignKeyInfo *key)
{
  CormDraftClass *target = find_target (self, key);
  g_autoptr (GPtrArray) columns = g_ptr_array_new ();
  const char *obstacle = match_columns (self, cls, key, target, columns);
  CormDraftMember *member;

  if (obstacle != NULL)
    {
      g_autofree char *table = corm_show_table (cls->table->schema, cls->table->name);
      g_autofree char *names = corm_show_names (key->columns);

      g_ptr_array_add (self->notes,
                       g_strdup_printf ("foreign key %s (%s) is not mapped as an association: %s",
                                        table, names, obstacle));
      return;
    }
  member = add_member (cls,
                       corm_columns_are_unique (cls->table, columns) ? CORM_DRAFT_ONE_TO_ONE
                                                                     : CORM_DRAFT_MANY_TO_ONE,
                       name_role (columns, target), target);
  member->id = count_in_key (cls, key) > 0;
  g_ptr_array_extend (member->columns, columns, NULL, NULL);
}

/* A key of one column that only repeats the class's name is called "id". */
static char *
name_column (CormDraft *self, const CormDraftClass *cls, const CormColumnInfo *column)
{
  g_autofree char *words = corm_words_from_name (column->name, "column");
  g_autofree char *own_id = g_strconcat (cls->words, "_id", NULL);

  if (is_in_key (cls, column->name) && cls->key->len == 1 && g_str_equal (words, own_id) &&
      corm_catalog_find_column (self->catalog, cls->table, "id") == NULL)
    return g_strdup ("id");
  return g_steal_pointer (&words);
}

/* Moves the column's member to @position, unless it is before that. Returns the next position. */
static guint
place_column (CormDraft *self, CormDraftClass *cls, CormColumnInfo *column, guint position)
{
  guint at = cls->members->len;

  if (find_holder (cls, column, &at) == NULL)
    {
      CormDraftMember *member =
          add_member (cls, CORM_DRAFT_COLUMN, name_column (self, cls, column), NULL);

      member->type = corm_draft_type_of (cls->table, column);
      member->id = is_in_key (cls, column->name);
      g_ptr_array_add (member->columns, column);
    }
  if (at < position)
    return position;
  g_ptr_array_insert (cls->members, (int) position, g_ptr_array_steal_index (cls->members, at));
  return position + 1;
}

/* Makes the members of the id, after those of the ids that it refers to. */
static void
add_id (CormDraft *self, CormDraftClass *cls)
{
  GPtrArray *keys = cls->table->foreign_keys;
  guint position = 0;

  if (cls == NULL || cls->started || cls->key == NULL)
    return;
  cls->started = TRUE;
  for (guint i = 0; i < keys->len; i++)
    if (count_in_key (cls, keys->pdata[i]) > 0)
      {
        add_id (self, find_target (self, keys->pdata[i]));
        add_reference (self, cls, keys->pdata[i]);
      }
  for (guint i = 0; i < cls->key->len; i++)
    position = place_column (
        self, cls, corm_catalog_find_column (self->catalog, cls->table, cls->key->pdata[i]),
        position);
  cls->id_columns = g_ptr_array_new ();
  for (guint i = 0; i < cls->members->len; i++)
    g_ptr_array_extend (cls->id_columns, ((CormDraftMember *) cls->members->pdata[i])->columns,
                        NULL, NULL);
}

static void
add_members (CormDraft *self, CormDraftClass *cls)
{
  GPtrArray *keys = cls->table->foreign_keys;
  guint position = cls->members->len;

  for (guint i = 0; i < keys->len; i++)
    if (count_in_key (cls, keys->pdata[i]) == 0)
      add_reference (self, cls, keys->pdata[i]);
  for (guint i = 0; i < cls->table->columns->len; i++)
    position = place_column (self, cls, cls->table->columns->pdata[i], position);
}

static guint
count_references (const CormDraftClass *from, const CormDraftClass *to)
{
  guint count = 0;

  for (guint i = 0; i < from->members->len; i++)
    {
      const CormDraftMember *member = from->members->pdata[i];

      count += member->target == to && member->columns->len > 0;
    }
  return count;
}

/* A link table is a primary key of two references, and nothing refers to it. */
static gboolean
is_link (CormDraft *self, const CormDraftClass *cls)
{
  if (cls->members->len != 2 || cls->key != cls->table->primary_key)
    return FALSE;
  for (guint i = 0; i < cls->members->len; i++)
    {
      const CormDraftMember *member = cls->members->pdata[i];

      if (!member->id || member->kind != CORM_DRAFT_MANY_TO_ONE)
        return FALSE;
    }
  for (guint i = 0; i < self->classes->len; i++)
    if (count_references (self->classes->pdata[i], cls) > 0)
      return FALSE;
  return TRUE;
}

/* Adds a lazy member that has no columns in its class's table. Takes @words. */
static CormDraftMember *
add_far_end (CormDraft *self, CormDraftClass *cls, CormDraftKind kind, char *words,
             CormDraftClass *target, const CormDraftMember *mapped_by)
{
  CormDraftMember *member = add_member (cls, kind, words, target);

  member->nullable = TRUE;
  member->lazy = TRUE;
  corm_draft_name_member (self, cls, member);
  if (mapped_by != NULL)
    {
      corm_keys_add_text (member->keys, "mapped-by", mapped_by->name);
      corm_keys_add_flag (member->keys, "lazy", TRUE);
    }
  return member;
}

static void
add_inverses (CormDraft *self, CormDraftClass *cls)
{
  for (guint i = 0; i < cls->members->len; i++)
    {
      const CormDraftMember *member = cls->members->pdata[i];
      gboolean many = member->kind == CORM_DRAFT_MANY_TO_ONE;
      g_autofree char *words = NULL;

      if (member->target == NULL || member->columns->len == 0)
        continue;
      words = many ? corm_words_to_plural (cls->words) : g_strdup (cls->words);
      add_far_end (self, member->target, many ? CORM_DRAFT_ONE_TO_MANY : CORM_DRAFT_ONE_TO_ONE,
                   count_references (cls, member->target) > 1
                       ? g_strconcat (words, "_by_", member->words, NULL)
                       : g_strdup (words),
                   cls, member);
    }
}

static void
add_many_to_many (CormDraft *self, const CormDraftClass *link)
{
  const CormDraftMember *near = link->members->pdata[0];
  const CormDraftMember *far = link->members->pdata[1];
  const CormTableInfo *table = link->table;
  CormDraftMember *owner = add_far_end (self, near->target, CORM_DRAFT_MANY_TO_MANY,
                                        corm_words_to_plural (far->words), far->target, NULL);

  if (g_strcmp0 (table->schema, near->target->table->schema) == 0)
    corm_keys_add_text (owner->keys, "join-table", table->name);
  else
    corm_keys_add (owner->keys, "join-table",
                   g_variant_new_parsed ("{'name': <%s>, 'schema': <%s>}", table->name,
                                         table->schema != NULL ? table->schema
                                                               : self->catalog->default_schema));
  corm_keys_add_columns (owner->keys, "join-column", near->columns);
  corm_keys_add_columns (owner->keys, "inverse-join-column", far->columns);
  corm_keys_add_flag (owner->keys, "lazy", TRUE);
  add_far_end (self, far->target, CORM_DRAFT_MANY_TO_MANY, corm_words_to_plural (near->words),
               near->target, owner);
}

static void
describe (CormDraft *self, CormDraftClass *cls)
{
  corm_draft_name_class (self, cls);
  for (guint i = 0; i < cls->members->len; i++)
    {
      corm_draft_name_member (self, cls, cls->members->pdata[i]);
      corm_draft_describe_member (cls, cls->members->pdata[i]);
      corm_draft_note_member (self, cls, cls->members->pdata[i]);
    }
  corm_draft_describe_class (cls);
}

static void
for_each (CormDraft *self, void (*func) (CormDraft *self, CormDraftClass *cls))
{
  for (guint i = 0; i < self->classes->len; i++)
    func (self, self->classes->pdata[i]);
}

CormDraft *
corm_draft_new (const CormCatalog *catalog, const CormLanguage *language, const char *name_space)
{
  CormDraft *self = g_new0 (CormDraft, 1);
  g_autoptr (GPtrArray) links = g_ptr_array_new_with_free_func (free_class);

  self->catalog = catalog;
  self->language = language;
  self->name_space = name_space;
  self->classes = g_ptr_array_new_with_free_func (free_class);
  self->notes = g_ptr_array_new_with_free_func (g_free);
  self->taken = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < catalog->tables->len; i++)
    if (!((CormTableInfo *) catalog->tables->pdata[i])->internal)
      add_class (self, catalog->tables->pdata[i]);
  for_each (self, add_id);
  for_each (self, add_members);
  for (guint i = 0; i < self->classes->len; i++)
    if (is_link (self, self->classes->pdata[i]))
      g_ptr_array_add (links, self->classes->pdata[i]);
  for (guint i = self->classes->len; i > 0; i--)
    if (g_ptr_array_find (links, self->classes->pdata[i - 1], NULL))
      g_ptr_array_steal_index (self->classes, i - 1);

  for_each (self, describe);
  for_each (self, add_inverses);
  for (guint i = 0; i < links->len; i++)
    add_many_to_many (self, links->pdata[i]);
  return self;
}

gboolean
corm_draft_uses_type (const CormDraft *self, CormDraftType type)
{
  for (guint i = 0; i < self->classes->len; i++)
    {
      GPtrArray *members = ((CormDraftClass *) self->classes->pdata[i])->members;

      for (guint k = 0; k < members->len; k++)
        {
          const CormDraftMember *member = members->pdata[k];

          if (member->kind == CORM_DRAFT_COLUMN && member->type == type)
            return TRUE;
        }
    }
  return FALSE;
}

gboolean
corm_draft_precedes (const CormDraft *self, const CormDraftClass *target, const CormDraftClass *cls)
{
  for (guint i = 0; self->classes->pdata[i] != cls; i++)
    if (self->classes->pdata[i] == target)
      return TRUE;
  return FALSE;
}

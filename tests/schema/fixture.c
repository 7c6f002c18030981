/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

#include "corm-glib/base/corm-time.h"
#include "corm-glib/base/corm-uuid.h"
#include "corm-glib/entity/corm-entity.h"

static GHashTable *
new_type_table (void)
{
  const struct
  {
    const char *word;
    GType type;
  } words[] = {
    { "bool", G_TYPE_BOOLEAN },         { "int", G_TYPE_INT },
    { "int64", G_TYPE_INT64 },          { "uint64", G_TYPE_UINT64 },
    { "double", G_TYPE_DOUBLE },        { "text", G_TYPE_STRING },
    { "bytes", G_TYPE_BYTES },          { "decimal", CORM_TYPE_DECIMAL },
    { "instant", G_TYPE_DATE_TIME },    { "date", G_TYPE_DATE },
    { "time", CORM_TYPE_TIME },         { "uuid", CORM_TYPE_UUID },
    { "family", G_TYPE_SOCKET_FAMILY },
  };
  GHashTable *types = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (words); i++)
    g_hash_table_insert (types, g_strdup (words[i].word), GSIZE_TO_POINTER (words[i].type));
  return types;
}

static GType
find_type (GHashTable *types, const char *name)
{
  g_assert_true (g_hash_table_contains (types, name));
  return GPOINTER_TO_SIZE (g_hash_table_lookup (types, name));
}

static GType
declare_class (GHashTable *types, const char *part)
{
  static guint serial;
  g_auto (GStrv) words = g_strsplit (part + 1, " ", 2);
  g_auto (GStrv) names = g_strsplit (words[0], ":", 2);
  g_autofree char *type_name = g_strdup_printf ("%s%u", names[0], ++serial);
  g_autofree char *annotation =
      g_strconcat ("class-name:", names[0], words[1] != NULL ? ", " : NULL, words[1], NULL);
  GType type = g_type_register_static_simple (
      names[1] != NULL ? find_type (types, names[1]) : CORM_TYPE_ENTITY, type_name,
      sizeof (CormEntityClass), NULL, sizeof (CormEntity), NULL,
      g_str_has_prefix (names[0], "Abstract") ? G_TYPE_FLAG_ABSTRACT : 0);

  g_hash_table_insert (types, g_strdup (names[0]), GSIZE_TO_POINTER (type));
  corm_annotate_class (type, annotation);
  return type;
}

static void
declare_slot (GHashTable *types, GType owner, const char *part)
{
  g_auto (GStrv) words = g_strsplit (part, " ", 3);
  const char *annotation = words[2] != NULL ? words[2] : "";

  if (words[1][0] == '[')
    corm_add_collection (owner, words[0],
                         find_type (types, g_strstrip (g_strdelimit (words[1], "[]", ' '))),
                         annotation);
  else
    corm_add_slot (owner, words[0], find_type (types, words[1]), annotation);
}

CormModel *
model_from_text (const char *text)
{
  g_autoptr (GHashTable) types = new_type_table ();
  g_autoptr (GArray) classes = g_array_new (FALSE, FALSE, sizeof (GType));
  g_auto (GStrv) parts = g_strsplit (text, ";", -1);
  g_autoptr (GError) error = NULL;
  CormModel *model;
  guint n_seen = 0;

  for (char **part = parts; *part != NULL; part++)
    if (*g_strstrip (*part) == '@')
      g_array_append_vals (classes, &(GType){ declare_class (types, *part) }, 1);
  for (char **part = parts; *part != NULL; part++)
    {
      if (**part == '@')
        n_seen++;
      else if (**part != '\0')
        declare_slot (types, g_array_index (classes, GType, n_seen - 1), *part);
    }
  model = corm_model_new ((GType *) classes->data, classes->len, &error);
  g_assert_no_error (error);
  return model;
}

CormSchema *
schema_on (CormConnection *connection, const char *model)
{
  g_autoptr (CormModel) built = model_from_text (model);

  return corm_schema_new_for_model (connection, built);
}

CormSchema *
schema_for (TestDb *db, const char *model)
{
  return schema_on (db->connection, model);
}

CormSchemaPlan *
validate (CormSchema *schema)
{
  g_autoptr (GError) error = NULL;
  CormSchemaPlan *plan = corm_schema_validate (schema, &error);

  g_assert_no_error (error);
  return plan;
}

static char *
summarise (CormSchema *schema)
{
  g_autoptr (CormSchemaPlan) plan = validate (schema);
  const char *const *errors = corm_schema_plan_get_errors (plan);
  char *text =
      g_strjoinv ("\n", (char **) (*errors != NULL ? errors : corm_schema_plan_get_actions (plan)));

  g_assert_cmpint (corm_schema_plan_is_up_to_date (plan), ==, *text == '\0');
  return text;
}

void
update_schema (CormSchema *schema)
{
  g_autoptr (GError) error = NULL;
  gboolean updated = corm_schema_update (schema, &error);

  g_assert_no_error (error);
  g_assert_true (updated);
  assert_text (summarise (schema), "");
}

void
update_to (TestDb *db, const char *model)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);

  update_schema (schema);
}

void
update_with (TestDb *db, const char *permission, const char *model)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);

  g_object_set (schema, permission, TRUE, NULL);
  update_schema (schema);
}

static void
assert_schema_refused (TestDb *db, CormSchema *schema, const char *part)
{
  g_autoptr (CormSchemaPlan) plan = validate (schema);
  g_autofree char *before = describe_database (db);
  GError *error = NULL;

  g_assert_nonnull (corm_schema_plan_get_errors (plan)[0]);
  g_assert_cmpstr (corm_schema_plan_get_sql (plan), ==, "");
  g_assert_false (corm_schema_update (schema, &error));
  assert_corm_error (error, CORM_ERROR_SCHEMA, part);
  assert_text (describe_database (db), before);
}

void
assert_refused (TestDb *db, const char *model, const char *part)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);

  assert_schema_refused (db, schema, part);
}

void
assert_refused_with (TestDb *db, const char *permission, const char *model, const char *part)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);

  g_object_set (schema, permission, TRUE, NULL);
  assert_schema_refused (db, schema, part);
}

void
assert_plan (TestDb *db, const char *model, const char *expected)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);

  assert_text (summarise (schema), expected);
}

void
assert_warning (TestDb *db, const char *model, const char *part)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);
  g_autoptr (CormSchemaPlan) plan = validate (schema);
  g_autofree char *warnings = g_strjoinv ("\n", (char **) corm_schema_plan_get_warnings (plan));

  if (strstr (warnings, part) == NULL)
    g_assert_cmpstr (warnings, ==, part);
}

void
assert_sql_fails (TestDb *db, const char *sql, CormError code)
{
  g_autoptr (GError) error = NULL;

  corm_connection_execute (db->connection, sql, NULL, 0, &error);
  g_assert_error (error, CORM_ERROR, (int) code);
}

static GVariant *
inspect (TestDb *db)
{
  g_autoptr (CormSchema) schema = corm_schema_new (db->connection);
  g_autoptr (GError) error = NULL;
  GVariant *description = corm_schema_inspect (schema, &error);

  g_assert_no_error (error);
  return description;
}

char *
describe_database (TestDb *db)
{
  g_autoptr (GVariant) description = inspect (db);

  return g_variant_print (description, FALSE);
}

char *
list_tables (TestDb *db)
{
  g_autoptr (GVariant) description = inspect (db);
  g_autoptr (GVariant) tables = g_variant_lookup_value (description, "tables", NULL);
  GString *names = g_string_new (NULL);

  for (gsize i = 0; i < g_variant_n_children (tables); i++)
    {
      g_autoptr (GVariant) table = g_variant_get_child_value (tables, i);
      const char *name;

      g_variant_lookup (table, "name", "&s", &name);
      g_string_append_printf (names, i > 0 ? " %s" : "%s", name);
    }
  return g_string_free (names, FALSE);
}

static GVariant *
find_named (GVariant *parent, const char *list, const char *wanted)
{
  g_autoptr (GVariant) items = g_variant_lookup_value (parent, list, NULL);

  for (gsize i = 0; i < g_variant_n_children (items); i++)
    {
      g_autoptr (GVariant) item = g_variant_get_child_value (items, i);
      const char *name;

      if (g_variant_lookup (item, "name", "&s", &name) && g_str_equal (name, wanted))
        return g_steal_pointer (&item);
    }
  return NULL;
}

GVariant *
inspect_table (TestDb *db, const char *table)
{
  g_autoptr (GVariant) description = inspect (db);

  return find_named (description, "tables", table);
}

char *
describe_column (TestDb *db, const char *table, const char *column)
{
  g_autoptr (GVariant) parent = inspect_table (db, table);
  g_autoptr (GVariant) found = find_named (parent, "columns", column);
  guint length, precision, scale;
  gboolean required, identity;
  const char *type;
  GString *text;

  if (found == NULL)
    return NULL;
  g_assert_true (g_variant_lookup (found, "type", "&s", &type) &&
                 g_variant_lookup (found, "length", "u", &length) &&
                 g_variant_lookup (found, "precision", "u", &precision) &&
                 g_variant_lookup (found, "scale", "u", &scale) &&
                 g_variant_lookup (found, "required", "b", &required) &&
                 g_variant_lookup (found, "identity", "b", &identity));
  text = g_string_new (type);
  if (length > 0)
    g_string_append_printf (text, "(%u)", length);
  if (precision > 0)
    g_string_append_printf (text, "(%u,%u)", precision, scale);
  g_string_append (text, identity ? " identity" : required ? " required" : "");
  return g_string_free (text, FALSE);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/mapping/classes.h"

#include "corm-glib/base/corm-uuid.h"
#include "corm-glib/entity/corm-entity.h"

typedef struct
{
  GArray *entities;
  GHashTable *types; /* by the name in the text */
  GType current;
  guint n_plain;
} Reader;

typedef int TestSex;
G_DEFINE_ENUM_TYPE (TestSex, test_sex, G_DEFINE_ENUM_VALUE (0, "male"),
                    G_DEFINE_ENUM_VALUE (1, "female"))

static GType
find_type (const Reader *reader, const char *name)
{
  const struct
  {
    const char *name;
    GType type;
  } types[] = {
    { "bool", G_TYPE_BOOLEAN },       { "int", G_TYPE_INT },
    { "int64", G_TYPE_INT64 },        { "double", G_TYPE_DOUBLE },
    { "string", G_TYPE_STRING },      { "bytes", G_TYPE_BYTES },
    { "decimal", CORM_TYPE_DECIMAL }, { "instant", G_TYPE_DATE_TIME },
    { "date", G_TYPE_DATE },          { "uuid", CORM_TYPE_UUID },
    { "sex", test_sex_get_type () },  { "strv", G_TYPE_STRV },
    { "ref", G_TYPE_OBJECT },         { "list", CORM_TYPE_COLLECTION },
  };
  GType type = GPOINTER_TO_SIZE (g_hash_table_lookup (reader->types, name));

  for (gsize i = 0; i < G_N_ELEMENTS (types); i++)
    if (g_str_equal (types[i].name, name))
      return types[i].type;
  type = type != 0 ? type : g_type_from_name (name);
  g_assert_cmpuint (type, !=, 0);
  return type;
}

static void
free_value (gpointer value)
{
  g_value_unset (value);
  g_free (value);
}

static void
set_plain (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GValue *kept = g_value_init (g_new0 (GValue, 1), pspec->value_type);

  g_value_copy (value, kept);
  g_object_set_data_full (object, pspec->name, kept, free_value);
}

static void
get_plain (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  const GValue *kept = g_object_get_data (object, pspec->name);

  if (kept != NULL)
    g_value_copy (kept, value);
}

static void
class_init (gpointer klass, gpointer data)
{
  G_OBJECT_CLASS (klass)->set_property = set_plain;
  G_OBJECT_CLASS (klass)->get_property = get_plain;
}

static GParamSpec *
new_pspec (const char *name, GType type, const char *blurb, GParamFlags flags)
{
  switch (G_TYPE_FUNDAMENTAL (type))
    {
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean (name, NULL, blurb, FALSE, flags);
    case G_TYPE_INT:
      return g_param_spec_int (name, NULL, blurb, G_MININT, G_MAXINT, 0, flags);
    case G_TYPE_INT64:
      return g_param_spec_int64 (name, NULL, blurb, G_MININT64, G_MAXINT64, 0, flags);
    case G_TYPE_STRING:
      return g_param_spec_string (name, NULL, blurb, NULL, flags);
    case G_TYPE_ENUM:
      return g_param_spec_enum (name, NULL, blurb, type, 0, flags);
    case G_TYPE_BOXED:
      return g_param_spec_boxed (name, NULL, blurb, type, flags);
    default:
      return g_param_spec_object (name, NULL, blurb, type, flags);
    }
}

static void
declare_class (Reader *reader, char **words, const char *annotation)
{
  static guint serial;
  GType parent = words[2] != NULL ? find_type (reader, words[3]) : CORM_TYPE_ENTITY;
  g_autofree char *type_name = g_strdup_printf ("Test%u%s", serial++, words[1]);
  g_autofree char *class_name = g_strconcat ("class-name:", words[1], NULL);
  GTypeQuery query;

  g_type_query (parent, &query);
  reader->current = g_type_register_static_simple (parent, type_name, query.class_size, class_init,
                                                   query.instance_size, NULL, 0);
  g_hash_table_insert (reader->types, g_strdup (words[1]), GSIZE_TO_POINTER (reader->current));
  corm_register_entity (reader->current);
  if (g_str_equal (words[0], "type"))
    return;
  corm_annotate_class (reader->current, class_name);
  corm_annotate_class (reader->current, annotation);
  g_array_append_val (reader->entities, reader->current);
}

static void
declare_line (Reader *reader, char *line)
{
  g_auto (GStrv) halves = g_strsplit (line, ":", 2);
  g_auto (GStrv) words = g_strsplit (g_strstrip (halves[0]), " ", -1);
  const char *annotation = halves[1];
  gboolean fixed = g_str_equal (words[0], "fixed");
  g_autofree char *blurb = annotation != NULL ? g_strconcat ("corm:", annotation, NULL) : NULL;

  if (g_str_equal (words[0], "class") || g_str_equal (words[0], "type"))
    declare_class (reader, words, annotation);
  else if (g_str_equal (words[0], "again"))
    corm_annotate_property (reader->current, words[1], annotation);
  else if (fixed || g_str_equal (words[0], "plain"))
    g_object_class_install_property (
        g_type_class_peek (reader->current), ++reader->n_plain,
        new_pspec (words[2], find_type (reader, words[1]), blurb,
                   G_PARAM_READWRITE | (fixed ? G_PARAM_CONSTRUCT_ONLY : 0)));
  else if (g_str_equal (words[0], "list"))
    corm_add_collection (reader->current, words[1], G_TYPE_NONE, annotation);
  else
    corm_add_slot (reader->current, words[1], find_type (reader, words[0]), annotation);
}

CormModel *
declare_classes (const char *text, GError **error)
{
  g_autoptr (GArray) entities = g_array_new (FALSE, FALSE, sizeof (GType));
  g_autoptr (GHashTable) types = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_auto (GStrv) lines = g_strsplit (text, ";", -1);
  Reader reader = { entities, types };

  for (char **line = lines; *line != NULL; line++)
    if (*g_strstrip (*line) != '\0')
      declare_line (&reader, *line);
  return corm_model_new ((const GType *) (gpointer) entities->data, entities->len, error);
}

CormModel *
declare_model (const char *text)
{
  g_autoptr (GError) error = NULL;
  CormModel *model = declare_classes (text, &error);

  g_assert_no_error (error);
  return model;
}

const CormClass *
class_named (CormModel *model, const char *name)
{
  const CormClass *cls = corm_model_lookup_name (model, name);

  g_assert_nonnull (cls);
  return cls;
}

const CormMember *
member_named (CormModel *model, const char *path)
{
  g_auto (GStrv) parts = g_strsplit (path, ".", 2);
  const CormMember *member = corm_class_find_member (class_named (model, parts[0]), parts[1]);

  g_assert_nonnull (member);
  return member;
}

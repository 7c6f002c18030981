/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/support/test-chinook.h"

#include "corm-glib/mapping/corm-naming.h"

typedef struct
{
  const char *class_name;
  const char *property;
  const char *type; /* a GType's name; "GObject" for a reference, and NULL for a collection */
  const char *annotation;
} Member;

#define TEXT "gchararray"
#define INT "gint"
#define TIME "GDateTime"
#define MONEY "CormDecimal", "required, precision:10, scale:2"
#define ONE(target) "GObject", "lazy, target:" target
#define MANY(target) NULL, "lazy, order-by:id, target:" target

static const char *const class_names[] = { "Album",    "Artist",  "Customer",    "Employee",
                                           "Genre",    "Invoice", "InvoiceLine", "MediaType",
                                           "Playlist", "Track" };

/* Each class also has an "id". */
static const Member members[] = {
  { "Album", "title", TEXT, "required, length:160" },
  { "Album", "artist", ONE ("Artist, required") },
  { "Album", "tracks", MANY ("Track, mapped-by:album") },

  { "Artist", "name", TEXT, "length:120" },
  { "Artist", "albums", MANY ("Album, mapped-by:artist") },

  { "Customer", "first-name", TEXT, "required, length:40" },
  { "Customer", "last-name", TEXT, "required, length:20" },
  { "Customer", "company", TEXT, "length:80" },
  { "Customer", "city", TEXT, "length:40" },
  { "Customer", "state", TEXT, "length:40" },
  { "Customer", "country", TEXT, "length:40" },
  { "Customer", "email", TEXT, "required, length:60" },
  { "Customer", "support-rep", ONE ("Employee") },
  { "Customer", "invoices", MANY ("Invoice, mapped-by:customer") },

  { "Employee", "first-name", TEXT, "required, length:20" },
  { "Employee", "last-name", TEXT, "required, length:20" },
  { "Employee", "title", TEXT, "length:30" },
  { "Employee", "birth-date", TIME, "" },
  { "Employee", "hire-date", TIME, "" },
  { "Employee", "reports-to", ONE ("Employee") },
  { "Employee", "reports", MANY ("Employee, mapped-by:reports-to") },
  { "Employee", "customers", MANY ("Customer, mapped-by:support-rep") },

  { "Genre", "name", TEXT, "length:120" },
  { "Genre", "tracks", MANY ("Track, mapped-by:genre") },

  { "Invoice", "customer", ONE ("Customer, required") },
  { "Invoice", "invoice-date", TIME, "required" },
  { "Invoice", "billing-city", TEXT, "length:40" },
  { "Invoice", "billing-country", TEXT, "length:40" },
  { "Invoice", "total", MONEY },
  { "Invoice", "lines", MANY ("InvoiceLine, mapped-by:invoice, cascade:all-remove-orphan") },

  { "InvoiceLine", "invoice", ONE ("Invoice, required") },
  { "InvoiceLine", "track", ONE ("Track, required") },
  { "InvoiceLine", "unit-price", MONEY },
  { "InvoiceLine", "quantity", INT, "" },

  { "MediaType", "name", TEXT, "length:120" },

  { "Playlist", "name", TEXT, "length:120" },
  { "Playlist", "tracks", MANY ("Track, many-to-many") },

  { "Track", "name", TEXT, "required, length:200" },
  { "Track", "album", ONE ("Album") },
  { "Track", "media-type", ONE ("MediaType, required") },
  { "Track", "genre", ONE ("Genre") },
  { "Track", "composer", TEXT, "length:220" },
  { "Track", "milliseconds", INT, "" },
  { "Track", "bytes", INT, "nullable" },
  { "Track", "unit-price", MONEY },
  { "Track", "playlists", MANY ("Playlist, many-to-many, mapped-by:tracks") },
  { "Track", "invoice-lines", MANY ("InvoiceLine, mapped-by:track") },
};

static void
entity_class_init (gpointer klass, gpointer class_name)
{
  GType type = G_TYPE_FROM_CLASS (klass);
  g_autofree char *annotation = g_strconcat ("model:chinook, class-name:", class_name, NULL);

  g_type_ensure (G_TYPE_DATE_TIME);
  g_type_ensure (CORM_TYPE_DECIMAL);
  corm_annotate_class (type, annotation);
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:identity");

  for (const Member *member = members; member < members + G_N_ELEMENTS (members); member++)
    {
      if (!g_str_equal (member->class_name, class_name))
        continue;
      if (member->type == NULL)
        corm_add_collection (type, member->property, G_TYPE_NONE, member->annotation);
      else
        corm_add_slot (type, member->property, g_type_from_name (member->type), member->annotation);
    }
}

GType
chinook_get_type (const char *class_name)
{
  g_autofree char *name = g_strconcat ("Chinook", class_name, NULL);
  GType type = g_type_from_name (name);
  const GTypeInfo info = { .class_size = sizeof (CormEntityClass),
                           .class_init = entity_class_init,
                           .class_data = g_intern_string (class_name),
                           .instance_size = sizeof (CormEntity) };

  return type != G_TYPE_INVALID ? type : g_type_register_static (CORM_TYPE_ENTITY, name, &info, 0);
}

/* Chinook's names are snake_case on PostgreSQL, and CamelCase elsewhere. */
G_DECLARE_FINAL_TYPE (ChinookNaming, chinook_naming, CHINOOK, NAMING, CormNaming)

struct _ChinookNaming
{
  CormNaming parent_instance;
  gboolean camel_case;
};

G_DEFINE_FINAL_TYPE (ChinookNaming, chinook_naming, CORM_TYPE_NAMING)

static char *
convert (CormNaming *naming, const char *name)
{
  g_auto (GStrv) words = NULL;

  if (!CHINOOK_NAMING (naming)->camel_case)
    return CORM_NAMING_CLASS (chinook_naming_parent_class)->convert (naming, name);

  words = g_strsplit (name, "-", -1);
  for (char **word = words; *word != NULL; word++)
    **word = g_ascii_toupper (**word);
  return g_strjoinv ("", words);
}

static char *
column_name (CormNaming *naming, const char *class_name, const char *property)
{
  g_autofree char *id = g_strconcat (class_name, "-id", NULL);

  return convert (naming, g_str_equal (property, "id") ? id : property);
}

static char *
join_column_name (CormNaming *naming, const char *class_name, const char *role, const char *key)
{
  return g_str_equal (role, "reports-to") ? convert (naming, role)
                                          : column_name (naming, role, "id");
}

static char *
join_table_name (CormNaming *naming, const char *class_name, const char *property,
                 const char *table)
{
  return convert (naming, "playlist-track");
}

static void
chinook_naming_class_init (ChinookNamingClass *klass)
{
  CormNamingClass *naming_class = CORM_NAMING_CLASS (klass);

  naming_class->convert = convert;
  naming_class->column_name = column_name;
  naming_class->join_column_name = join_column_name;
  naming_class->join_table_name = join_table_name;
}

static void
chinook_naming_init (ChinookNaming *self)
{
}

static CormNaming *
naming_for (TestDb *db)
{
  ChinookNaming *naming = g_object_new (chinook_naming_get_type (), NULL);

  naming->camel_case = db->backend != TEST_POSTGRESQL;
  return CORM_NAMING (naming);
}

gboolean
chinook_open (TestDb *db)
{
  g_autoptr (CormNaming) naming = naming_for (db);
  g_autoptr (GError) error = NULL;
  GType types[G_N_ELEMENTS (class_names)];

  for (gsize i = 0; i < G_N_ELEMENTS (types); i++)
    types[i] = chinook_get_type (class_names[i]);

  g_clear_object (&db->model);
  db->model = corm_model_new_with_naming (types, G_N_ELEMENTS (types), naming, &error);
  g_assert_no_error (error);
  return test_db_load_chinook (db);
}

char *
chinook_rows (TestDb *db, const char *sql)
{
  g_autoptr (CormNaming) naming = naming_for (db);
  g_auto (GStrv) parts = g_strsplit (sql, "\"", -1);
  g_autofree char *respelt = NULL;

  for (guint i = 1; i < g_strv_length (parts); i += 2)
    {
      g_autofree char *name = parts[i];

      parts[i] = convert (naming, name);
    }
  respelt = g_strjoinv ("\"", parts);
  return test_db_rows (db, respelt);
}

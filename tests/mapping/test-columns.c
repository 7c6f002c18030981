/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tables, indexes and the keys of a column, in real databases. */

#include "corm-glib/base/corm-converter.h"
#include "corm-glib/schema/corm-schema.h"
#include "tests/mapping/scene.h"

static const char *
choose (const TestDb *db, const char *sqlite, const char *postgresql, const char *mariadb)
{
  if (db->backend == TEST_POSTGRESQL)
    return postgresql;
  return db->backend == TEST_MARIADB ? mariadb : sqlite;
}

static void
test_explicit_names (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Customer < GObject: table:Customers;"
          "plain int id: id, generator:identity, name:CUSTOMER_ID, no-update;"
          "plain string name: name:CUSTOMER_NAME, required, length:5; plain date birthday:;"
          "plain decimal score: precision:18, scale:4; plain int unmapped");

  save (s, make (s, "Customer", "name", "Ann", "score", "1.5", "unmapped", "7", NULL));
  save (s, make (s, "Customer", "name", "Bob", "birthday", "2000-01-01", NULL));
  assert_not_saved (s, make (s, "Customer", NULL), CORM_ERROR_NOT_NULL, "name");
  assert_not_saved (s, make (s, "Customer", "name", "Cecily", NULL), CORM_ERROR_CONVERSION, "5");
  assert_rows (db, "SELECT * FROM \"Customers\" ORDER BY \"CUSTOMER_ID\"",
               "1|Ann|NULL|1.5000\n2|Bob|2000-01-01|NULL");
  reopen (s);
  assert_shows (find (s, "Customer", "1"), "name birthday score unmapped", "Ann|NULL|1.5000|0");
}

static void
test_table_in_a_schema (TestDb *db)
{
  g_autofree char *current =
      test_db_rows (db, choose (db, "SELECT 'dbo'", "SELECT 'dbo'", "SELECT DATABASE ()"));
  g_autofree char *classes =
      g_strdup_printf ("class Order: table:Orders, schema:'%s'; int id: id, sequence; int n: index;"
                       "Order next; list like: target:Order, many-to-many",
                       current);
  g_autofree char *sql = g_strdup_printf ("SELECT id, n FROM \"%s%sOrders\"", current,
                                          choose (db, ".", "\".\"", "\".\""));
  g_autoptr (Scene) s = scene_new (db, classes);
  gpointer order = save (s, make (s, "Order", "n", "4", NULL));

  relate (order, "like", order);
  flush (s);
  assert_rows (db, sql, "1|4");
  reopen (s);
  assert_shows (find (s, "Order", "1"), "n like.id", "4|1");
}

static void
test_unique_keys (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Invoice: unique-key:[kind, number];" ID
                                       "int kind; int number; string code: unique");

  save (s, make (s, "Invoice", "kind", "1", "number", "1", "code", "a", NULL));
  save (s, make (s, "Invoice", "kind", "1", "number", "2", "code", "A", NULL));
  save (s, make (s, "Invoice", "kind", "2", "number", "1", NULL));
  assert_not_saved (s, make (s, "Invoice", "kind", "1", "number", "2", NULL), CORM_ERROR_UNIQUE,
                    "");
  assert_not_saved (s, make (s, "Invoice", "code", "a", NULL), CORM_ERROR_UNIQUE, "");
  assert_rows (db, "SELECT count(*) FROM invoice", "3");
}

static void
test_named_indexes_and_keys (TestDb *db)
{
  scene_free (scene_new (db, "class Person: index:{name:i1, fields:name},"
                             "  index:{name:i2, unique, fields:[{name:name, descending}, age]};" ID
                             "string name: length:50; int age; Person boss: foreign-key:FK_BOSS"));
  assert_rows (
      db,
      choose (
          db,
          "SELECT l.name, l.\"unique\", x.name, x.\"desc\" FROM pragma_index_list ('person') l, "
          "pragma_index_xinfo (l.name) x WHERE x.key AND l.name LIKE 'i_' ORDER BY 1, x.seqno",
          "SELECT c.relname, i.indisunique, a.attname, i.indoption[a.attnum - 1] & 1 "
          "FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_attribute a "
          "ON a.attrelid = c.oid WHERE c.relname LIKE 'i_' ORDER BY 1, a.attnum",
          "SELECT index_name, 1 - non_unique, column_name, collation = 'D' "
          "FROM information_schema.statistics WHERE table_schema = DATABASE () "
          "AND index_name LIKE 'i_' ORDER BY 1, seq_in_index"),
      "i1|0|name|0\ni2|1|name|1\ni2|1|age|0");
  assert_rows (db,
               choose (db,
                       "SELECT count(*) FROM sqlite_master WHERE sql LIKE '%CONSTRAINT _FK_BOSS_%'",
                       "SELECT count(*) FROM pg_constraint WHERE conname = 'FK_BOSS'",
                       "SELECT count(*) FROM information_schema.referential_constraints "
                       "WHERE constraint_schema = DATABASE () AND constraint_name = 'FK_BOSS'"),
               "1");
}

static void
test_database_type (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Tiny;" ID "int64 n: db-type:smallint");

  save (s, make (s, "Tiny", "n", "300", NULL));
  assert_rows (db,
               choose (db, "SELECT lower (type) FROM pragma_table_info ('tiny') WHERE name = 'n'",
                       "SELECT data_type FROM information_schema.columns WHERE table_name = 'tiny' "
                       "AND column_name = 'n'",
                       "SELECT data_type FROM information_schema.columns WHERE table_name = 'tiny' "
                       "AND column_name = 'n' AND table_schema = DATABASE ()"),
               "smallint");
  reopen (s);
  assert_shows (find (s, "Tiny", "1"), "n", "300");
}

static void
test_no_insert_and_no_update (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Note;" ID "string later: no-insert; string once: no-update");
  gpointer note = save (s, make (s, "Note", "later", "a", "once", "a", NULL));

  assert_rows (db, "SELECT later, once FROM note", "NULL|a");
  set (note, "later", "b");
  set (note, "once", "b");
  flush (s);
  assert_rows (db, "SELECT later, once FROM note", "b|a");
}

static void
test_defaults (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Item;" ID "plain string label: required, default:\"it's\";"
                     "int stock: default:3; bool sold: default:true; sex sex: enum:string, "
                     "default:female; date since: default:2020-02-29; bytes tag: default:AP8=");

  assert_shows (save (s, make (s, "Item", NULL)), "label stock", "it's|3");
  test_db_exec (db, "INSERT INTO item (id) VALUES (9)");
  assert_rows (db, "SELECT DISTINCT label, stock, sold, sex, since FROM item",
               "it's|3|1|female|2020-02-29");
  assert_shows (find (s, "Item", "9"), "tag", "AP8=");
}

static void
test_transient_virtual_and_quiet (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Page;" ID "string title; int views: quiet;"
                                       "int scratch: transient; int extra: virtual, max:5");
  gpointer page = save (s, make (s, "Page", "title", "a", "scratch", "1", "extra", "2", NULL));

  set (page, "views", "7");
  set (page, "scratch", "8");
  g_assert_false (corm_manager_has_changes (s->manager));
  flush (s);
  assert_rows (db, "SELECT * FROM page", "1|a|0");
  set (page, "title", "b");
  flush (s);
  assert_rows (db, "SELECT * FROM page", "1|b|7");
  assert_not_saved (s, make (s, "Page", "extra", "6", NULL), CORM_ERROR_VALIDATION, "extra");
}

static void
test_nulls (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Row;" ID "int a: nullable; plain int b: null-value:-1;"
                     "plain string c: null-value:''; plain bool d: null-value:false;"
                     "double e: null-value:0.5");
  gpointer row =
      save (s, make (s, "Row", "a", "0", "b", "0", "c", "x", "d", "true", "e", "2", NULL));
  g_autofree char *c = NULL;
  double e;
  int b;

  assert_rows (db, "SELECT a, b, c, d FROM \"row\" WHERE e = 2", "0|0|x|1");
  corm_entity_set_null (row, "a");
  g_object_set (row, "b", -1, "c", "", "d", FALSE, "e", 0.5, NULL);
  flush (s);
  assert_rows (db, "SELECT a, b, c, d, e FROM \"row\"", "NULL|NULL|NULL|NULL|NULL");

  reopen (s);
  row = find (s, "Row", "1");
  g_object_get (row, "b", &b, "c", &c, "e", &e, NULL);
  g_assert_true (corm_entity_is_null (row, "a"));
  g_assert_cmpint (b, ==, -1);
  g_assert_cmpstr (c, ==, "");
  g_assert_cmpfloat (e, ==, 0.5);
  assert_results (corm_query_where (query (s, "Row"), is ("b", G_TYPE_INT, "-1")), "id", "1");
}

static void
test_enums (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Pet;" ID "sex a; sex b: enum:character, enum-values:[M, F];"
                     "plain sex c: enum:string; sex d: enum-values:[He, She], nullable");

  save (s, make (s, "Pet", NULL));
  save (s, make (s, "Pet", "a", "female", "b", "female", "c", "female", "d", "female", NULL));
  assert_rows (db, "SELECT a, b, c, d FROM pet ORDER BY id", "0|M|male|NULL\n1|F|female|She");
  reopen (s);
  assert_results (corm_query_where (query (s, "Pet"), is ("b", test_sex_get_type (), "female")),
                  "a b c d", "female|female|female|female");
}

static void
test_lazy_blobs (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Photo;" ID "string name; bytes thumb; bytes full: lazy");
  g_autoptr (GInputStream) source = g_memory_input_stream_new_from_data ("a\0b", 3, NULL);
  g_autoptr (GInputStream) stream = NULL;
  gpointer photo = make (s, "Photo", "thumb", "AP8=", NULL);
  char buffer[8];

  g_assert_true (corm_entity_write_blob (photo, "full", source, NULL, NULL));
  save (s, photo);
  reopen (s);
  photo = find (s, "Photo", "1");
  g_assert_null (strstr (db->statements->pdata[0], "full"));
  g_assert_true (corm_entity_is_loaded (photo, "thumb"));
  g_assert_false (corm_entity_is_loaded (photo, "full"));

  set (photo, "name", "changed");
  flush (s);
  assert_rows (db, "SELECT name, \"full\" FROM photo", "changed|610062");
  stream = corm_entity_read_blob (photo, "full", NULL);
  g_assert_cmpint (g_input_stream_read (stream, buffer, sizeof buffer, NULL, NULL), ==, 3);
  g_assert_cmpmem (buffer, 3, "a\0b", 3);
  assert_shows (photo, "thumb full", "AP8=|YQBi");
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 2);
}

static void
join_words (CormConverter *self, const GValue *value, CormConversion *result, GError **error)
{
  g_auto (GValue) text = G_VALUE_INIT;

  g_value_take_string (g_value_init (&text, G_TYPE_STRING),
                       g_strjoinv (" ", g_value_get_boxed (value)));
  corm_conversion_set_value (result, &text);
}

static void
split_words (CormConverter *self, const GValue *stored, CormConversion *result, GError **error)
{
  g_auto (GValue) words = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&words, G_TYPE_STRV),
                      g_strsplit (g_value_get_string (stored), " ", -1));
  corm_conversion_set_value (result, &words);
}

static void
words_class_init (gpointer klass, gpointer data)
{
  CORM_CONVERTER_CLASS (klass)->to_stored = join_words;
  CORM_CONVERTER_CLASS (klass)->from_stored = split_words;
}

static void
register_converter (void)
{
  GType type =
      g_type_register_static_simple (CORM_TYPE_CONVERTER, "TestWords", sizeof (CormConverterClass),
                                     words_class_init, sizeof (CormConverter), NULL, 0);
  g_autoptr (CormConverter) converter = g_object_new (type, NULL);

  g_assert_true (corm_converter_register (converter, "words", G_TYPE_STRING, NULL));
}

static void
test_converters (TestDb *db)
{
  static const char *const words[] = { "red", "green", NULL };
  g_autoptr (Scene) s = scene_new (db, "class Post;" ID "strv a: converter:words, length:20;"
                                       "plain strv b: converter:words; strv c: converter:words");
  gpointer post = make (s, "Post", NULL);
  g_auto (GStrv) a = NULL;
  g_auto (GStrv) b = NULL;

  g_object_set (post, "a", words, "b", words + 1, NULL);
  save (s, post);
  assert_rows (db, "SELECT a, b, c FROM post", "red green|green|NULL");
  reopen (s);
  g_object_get (find (s, "Post", "1"), "a", &a, "b", &b, NULL);
  g_assert_cmpstrv (a, words);
  g_assert_cmpstrv (b, words + 1);
  g_assert_false (corm_manager_has_changes (s->manager));
}

static void
test_automap (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Country < GObject: automap; plain int id; plain string long-name;"
          "class MyInvoice < GObject: automap, naming:upper-case; plain int id;"
          "plain string first-name; plain string last: name:surname; plain Country country;"
          "plain int temp-score: transient");
  gpointer country = save (s, make (s, "Country", "long-name", "Peru", NULL));

  save (s,
        relate (make (s, "MyInvoice", "first-name", "A", "last", "B", NULL), "country", country));
  assert_rows (db, "SELECT id, long_name FROM country", "1|Peru");
  assert_rows (db, "SELECT \"ID\", \"FIRST_NAME\", surname, \"COUNTRY_ID\" FROM \"MY_INVOICE\"",
               "1|A|B|1");
  reopen (s);
  assert_shows (find (s, "MyInvoice", "1"), "country.long-name", "Peru");
}

static void
test_construct_only (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Tag < GObject: automap; fixed int id; fixed string text");
  g_autoptr (GObject) tag =
      g_object_new (class_named (db->model, "Tag")->type, "id", 7, "text", "a", NULL);

  save (s, tag);
  assert_rows (db, "SELECT id, text FROM tag", "7|a");
  reopen (s);
  assert_shows (find (s, "Tag", "7"), "id text", "7|a");
}

static void
test_validation_rules (TestDb *db)
{
  static const char *const wrong[][2] = {
    { "age", "-1" },   { "age", "151" },   { "born", "1899-12-31" }, { "code", "a" },
    { "code", "ab1" }, { "code", "ab\n" }, { "mail", "nobody" },
  };
  g_autoptr (Scene) s = scene_new (
      db,
      "class Base: abstract;" ID "int age: min:0, max:150; date born: min:1900-01-01;"
      "class Member < Base; string code: min-length:2, pattern:'[a-z]+|\\d+'; string mail: email");

  for (gsize i = 0; i < G_N_ELEMENTS (wrong); i++)
    assert_not_saved (s, make (s, "Member", wrong[i][0], wrong[i][1], NULL), CORM_ERROR_VALIDATION,
                      wrong[i][0]);
  save (s, make (s, "Member", "age", "150", "code", "42", "mail", "a@example.org", NULL));
  assert_rows (db, "SELECT age, code FROM member", "150|42");
}

static void
test_version (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Doc;" ID "string text; int version: version");
  gpointer doc = save (s, make (s, "Doc", NULL));
  GError *error = NULL;

  set (doc, "text", "mine");
  flush (s);
  assert_rows (db, "SELECT text, version FROM doc", "mine|2");
  test_db_exec (db, "UPDATE doc SET version = 3");
  set (doc, "text", "late");
  g_assert_false (corm_manager_flush (s->manager, &error));
  assert_corm_error (error, CORM_ERROR_STALE_VERSION, "Doc");
  assert_rows (db, "SELECT text FROM doc", "mine");
}

static void
test_old_names (TestDb *db)
{
  g_autoptr (Scene) before = scene_new (db, "class Tune;" ID "string label; Tune next");
  g_autoptr (CormModel) model =
      declare_model ("class Song: old-names:[piece, tune];" ID
                     "string title: old-names:[caption, label]; Song after: old-names:next_id");
  g_autoptr (CormSchema) schema = corm_schema_new_for_model (db->connection, model);
  g_autoptr (GError) error = NULL;
  gpointer tune = make (before, "Tune", "label", "River", NULL);

  relate (save (before, tune), "next", tune);
  flush (before);
  corm_schema_update (schema, &error);
  g_assert_no_error (error);
  assert_rows (db, "SELECT title, after_id FROM song", "River|1");
}

static void
test_unloaded_columns_are_replaced (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Doc;" ID "string a: lazy; bytes b: lazy; string c: lazy, required");
  gpointer doc;

  save (s, make (s, "Doc", "a", "old", "b", "AP8=", "c", "kept", NULL));
  reopen (s);
  doc = find (s, "Doc", "1");
  set (doc, "a", "new");
  set (doc, "b", NULL);
  flush (s);
  assert_rows (db, "SELECT a, b, c FROM doc", "new|NULL|kept");
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 1);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  register_converter ();
  test_db_add ("/columns/explicit-names", test_explicit_names);
  test_db_add ("/columns/table-in-a-schema", test_table_in_a_schema);
  test_db_add ("/columns/unique-keys", test_unique_keys);
  test_db_add ("/columns/named-indexes-and-keys", test_named_indexes_and_keys);
  test_db_add ("/columns/database-type", test_database_type);
  test_db_add ("/columns/no-insert-and-no-update", test_no_insert_and_no_update);
  test_db_add ("/columns/defaults", test_defaults);
  test_db_add ("/columns/transient-virtual-and-quiet", test_transient_virtual_and_quiet);
  test_db_add ("/columns/nulls", test_nulls);
  test_db_add ("/columns/enums", test_enums);
  test_db_add ("/columns/lazy-blobs", test_lazy_blobs);
  test_db_add ("/columns/converters", test_converters);
  test_db_add ("/columns/automap", test_automap);
  test_db_add ("/columns/construct-only", test_construct_only);
  test_db_add ("/columns/validation-rules", test_validation_rules);
  test_db_add ("/columns/version", test_version);
  test_db_add ("/columns/old-names", test_old_names);
  test_db_add ("/columns/unloaded-columns-are-replaced", test_unloaded_columns_are_replaced);
  return g_test_run ();
}

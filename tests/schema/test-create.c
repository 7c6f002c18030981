/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

static void
create (TestDb *db, const char *model)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);
  g_autoptr (GError) error = NULL;

  corm_schema_create (schema, &error);
  g_assert_no_error (error);
  assert_plan (db, model, "");
}

static void
drop (TestDb *db, const char *model)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);
  g_autoptr (GError) error = NULL;

  corm_schema_drop (schema, &error);
  g_assert_no_error (error);
}

static void
test_types (TestDb *db)
{
  gboolean mariadb = db->backend == TEST_MARIADB;

  create (db, "@Item;" IDENTITY "a bool; b int; c uint64; d double nullable; e text; "
              "f text required, length:50; g bytes; h decimal precision:10, scale:2; i instant; "
              "j date; k time; l uuid; m decimal; n text db-type:\"CHAR(3)\"; o text length:5000; "
              "p bytes length:16;");
  assert_column (db, "item", "id", "int64 identity");
  assert_column (db, "item", "a", "boolean required");
  assert_column (db, "item", "b", is_sqlite (db) ? "int64 required" : "int32 required");
  assert_column (db, "item", "c", "decimal(20,0) required");
  assert_column (db, "item", "d", "double");
  assert_column (db, "item", "e", "text");
  assert_column (db, "item", "f", "text(50) required");
  assert_column (db, "item", "g", "blob");
  assert_column (db, "item", "h", "decimal(10,2)");
  assert_column (db, "item", "i", "timestamp");
  assert_column (db, "item", "j", "date");
  assert_column (db, "item", "k", "time");
  assert_column (db, "item", "l", mariadb ? "text(36)" : "uuid");
  assert_column (db, "item", "m", mariadb ? "decimal(65,30)" : "decimal");
  assert_column (db, "item", "n", "text(3)");
}

static void
test_defaults (TestDb *db)
{
  create (db, "@Item;" ID "a bool default:true; b int default:-7; d double default:0.1; "
              "e text default:\"it's a \\\\ ? \xf0\x9f\x8e\xb5\"; "
              "h decimal precision:18, scale:4, default:12345678901234.5678; "
              "j date default:2020-02-29; g bytes default:\"AAE=\"; "
              "i instant default:\"2020-01-31T23:59:59.00045+01:00\";");
  test_db_exec (db, "INSERT INTO item (id) VALUES (1)");
  assert_rows (db, "SELECT a, b, e, h, j, length(g) FROM item WHERE d = 0.1",
               "1|-7|it's a \\ ? \xf0\x9f\x8e\xb5|12345678901234.5678|2020-02-29|2");
  assert_rows (db, "SELECT id FROM item WHERE i = '2020-01-31 22:59:59.000450'", "1");
}

static void
test_keys (TestDb *db)
{
  create (db, "@Line; invoice Invoice id; number int id; "
              "@Invoice unique-key:[year, code], index:{fields:[note, {name:year, descending}]}; "
              "id text id; year int; code text length:10; note text; email text unique;"
              "tags [Tag] many-to-many; @Tag;" ID);
  assert_tables (db, "invoice invoice_tags line tag");
  test_db_exec (db, "INSERT INTO invoice VALUES ('a', 1, 'x', NULL, 'e')");
  test_db_exec (db, "INSERT INTO invoice VALUES ('A', 1, 'x ', NULL, 'E')");
  test_db_exec (db, "INSERT INTO line VALUES ('a', 1)");
  assert_sql_fails (db, "INSERT INTO invoice VALUES ('b', 1, 'x', NULL, NULL)", CORM_ERROR_UNIQUE);
  assert_sql_fails (db, "INSERT INTO invoice VALUES ('b', 2, 'x', NULL, 'e')", CORM_ERROR_UNIQUE);
  assert_sql_fails (db, "INSERT INTO line VALUES ('a', 1)", CORM_ERROR_UNIQUE);
  assert_sql_fails (db, "INSERT INTO line VALUES ('b', 1)", CORM_ERROR_FOREIGN_KEY);
  assert_sql_fails (db, "INSERT INTO invoice_tags VALUES ('a', 1)", CORM_ERROR_FOREIGN_KEY);
}

static void
test_cycle (TestDb *db)
{
  const char *model = "@Team;" ID "captain Player; @Player;" ID "team Team; mentor Player;";

  create (db, model);
  assert_sql_fails (db, "INSERT INTO team VALUES (1, 1)", CORM_ERROR_FOREIGN_KEY);
  assert_sql_fails (db, "INSERT INTO player VALUES (1, 1, NULL)", CORM_ERROR_FOREIGN_KEY);
  assert_sql_fails (db, "INSERT INTO player VALUES (1, NULL, 2)", CORM_ERROR_FOREIGN_KEY);
  test_db_exec (db, "INSERT INTO team VALUES (1, NULL)");
  test_db_exec (db, "INSERT INTO player VALUES (1, 1, NULL)");
  test_db_exec (db, "UPDATE team SET captain_id = 1");
  drop (db, model);
  assert_tables (db, "");
}

static void
test_inheritance (TestDb *db)
{
  create (db, "@Shape inheritance:joined;" IDENTITY "@Circle:Shape; radius int; "
              "@Pet inheritance:single-table;" ID "@Dog:Pet; tricks int;");
  assert_tables (db, "circle pet shape");
  assert_column (db, "circle", "id", is_sqlite (db) ? "int64 identity" : "int64 required");
  assert_column (db, "pet", "tricks", is_sqlite (db) ? "int64" : "int32");
  assert_sql_fails (db, "INSERT INTO circle VALUES (1, 1)", CORM_ERROR_FOREIGN_KEY);
}

static void
test_unique_covers_live_rows (TestDb *db)
{
  create (db, "@Flag delete:mark, mark-property:gone;" ID "name text unique, length:9; gone bool;"
              "@Stamp delete:mark, mark-property:gone;" ID "name text unique; gone instant;");
  test_db_exec (db, "INSERT INTO flag VALUES (1, 'a', true), (2, 'a', true), (3, 'a', false)");
  assert_sql_fails (db, "INSERT INTO flag VALUES (4, 'a', false)", CORM_ERROR_UNIQUE);
  assert_sql_fails (db, "UPDATE flag SET gone = false WHERE id = 1", CORM_ERROR_UNIQUE);
  test_db_exec (db, "INSERT INTO stamp VALUES (1, 'a', '2020-01-01'), (2, 'a', '2020-01-01'), "
                    "(3, 'a', NULL)");
  assert_sql_fails (db, "INSERT INTO stamp VALUES (4, 'a', NULL)", CORM_ERROR_UNIQUE);
  test_db_exec (db, "UPDATE stamp SET gone = '2020-01-02' WHERE id = 3");
  test_db_exec (db, "INSERT INTO stamp VALUES (4, 'a', NULL)");
  assert_rows (db, "SELECT * FROM flag WHERE id = 3", "3|a|0");
}

static void
test_sequences (TestDb *db)
{
  const char *model = "@Ticket; id int64 id, sequence:{name:tickets, start:100}; "
                      "turn int sequence:{name:turns, counter};";

  create (db, model);
  assert_tables (db, "corm_counter ticket");
  if (!is_sqlite (db))
    assert_rows (
        db, db->backend == TEST_MARIADB ? "SELECT nextval(tickets)" : "SELECT nextval('tickets')",
        "100");
  test_db_exec (db, "INSERT INTO corm_counter VALUES ('turns', '', 5), ('other', '', 7)");
  drop (db, model);
  assert_rows (db, "SELECT * FROM corm_counter", "other||7");
  create (db, model);
}

/* On MariaDB a schema is a database, which all tests of the server can see. */
static void
test_named_schema (TestDb *db)
{
  g_autofree char *name = g_strdup_printf ("sales %08x", g_random_int ());
  g_autofree char *first = g_strdup_printf (
      "@Sale schema:\"%s\"; id int64 id, generator:sequence; shop Shop; @Shop;" ID, name);
  g_autofree char *second =
      g_strdup_printf ("@Deal schema:\"%s\", old-names:[sale]; id int64 id, generator:sequence; "
                       "shop Shop; code text length:5, unique; @Shop;" ID,
                       name);
  g_autofree char *insert =
      g_strdup_printf (is_sqlite (db) ? "INSERT INTO \"%s.sale\" VALUES (1, NULL)"
                                      : "INSERT INTO \"%s\".sale VALUES (1, NULL)",
                       name);
  g_autofree char *select = g_strdup_printf (
      is_sqlite (db) ? "SELECT * FROM \"%s.deal\"" : "SELECT * FROM \"%s\".deal", name);
  g_autofree char *remove = g_strdup_printf ("DROP SCHEMA \"%s\"", name);

  create (db, first);
  test_db_exec (db, insert);
  update_to (db, second);
  assert_rows (db, select, "1|NULL|NULL");
  drop (db, second);
  drop (db, first);
  assert_tables (db, "");
  if (!is_sqlite (db))
    test_db_exec (db, remove);
}

static void
test_existing_table (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, "@First;" ID "@Second;" ID);
  GError *error = NULL;

  test_db_exec (db, "CREATE TABLE second (id BIGINT PRIMARY KEY)");
  g_assert_false (corm_schema_create (schema, &error));
  assert_corm_error (error, CORM_ERROR_SCHEMA, "'second' exists already");
  assert_tables (db, "second");
}

static void
test_inside_transaction (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, "@Item;" ID);
  g_autoptr (CormTransaction) transaction = corm_connection_begin (db->connection, NULL);
  GError *error = NULL;

  g_assert_false (corm_schema_update (schema, &error));
  assert_corm_error (error, CORM_ERROR_INVALID_STATE, "inside a transaction");
  g_assert_true (corm_transaction_rollback (transaction, NULL));
  update_schema (schema);
}

static void
test_virtual_entity (TestDb *db)
{
  const char *model = "@Item;" ID "@Total virtual, table:totals; n int64;";

  create (db, model);
  assert_warning (db, model, "'totals' of a virtual entity does not exist");
  test_db_exec (db, "CREATE TABLE totals (m INT)");
  assert_warning (db, model, "'totals' has no column 'n'");
  drop (db, model);
  assert_tables (db, "totals");
}

static void
test_drop_of_referenced_table (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, "@Item;" ID);
  GError *error = NULL;

  update_schema (schema);
  test_db_exec (db, "CREATE TABLE note (item BIGINT, FOREIGN KEY (item) REFERENCES item (id) "
                    "ON DELETE CASCADE)");
  g_assert_false (corm_schema_drop (schema, &error));
  assert_corm_error (error, CORM_ERROR_SCHEMA, "'note', which is not in the model, refers to it");
  assert_tables (db, "item note");
}

#define TEN "abcdefghij"
#define SIXTY TEN TEN TEN TEN TEN TEN

static void
test_long_names (TestDb *db)
{
  create (db, "@Item table:" SIXTY ", index:{name:" SIXTY TEN ", fields:[b]};" ID
              "a Item; b int unique;");
  if (!is_sqlite (db))
    assert_refused (db, "@Other;" ID "a int name:" SIXTY TEN, "is too long for");
}

static void
test_inspection (TestDb *db)
{
  g_autoptr (GVariant) table = NULL;
  g_autoptr (GVariant) view = NULL;
  g_autofree char *text = NULL;
  gboolean is_view = FALSE;
  const char *const parts[] = {
    "'primary-key': <['b', 'a']>",
    "'name': <'by_c'>, 'columns': <['c', 'a']>, 'descending': <[true, false]>, 'unique': <true>",
    ("'columns': <['c']>, 'target': <'parent'>, 'target-columns': <['id']>, "
     "'on-delete': <'CASCADE'>}"),
    "'default': <'7'>",
  };

  test_db_exec (db, "CREATE TABLE parent (id INT PRIMARY KEY)");
  test_db_exec (db, "CREATE TABLE child (a INT, b VARCHAR(9), c INT DEFAULT 7, PRIMARY KEY (b, a), "
                    "FOREIGN KEY (c) REFERENCES parent (id) ON DELETE CASCADE)");
  test_db_exec (db, "CREATE UNIQUE INDEX by_c ON child (c DESC, a)");
  test_db_exec (db, "CREATE VIEW names AS SELECT b FROM child");
  table = inspect_table (db, "child");
  text = g_variant_print (table, FALSE);
  for (guint i = 0; i < G_N_ELEMENTS (parts); i++)
    if (strstr (text, parts[i]) == NULL)
      g_assert_cmpstr (text, ==, parts[i]);
  assert_column (db, "child", "b", "text(9) required");
  view = inspect_table (db, "names");
  g_variant_lookup (view, "view", "b", &is_view);
  g_assert_true (is_view);
  assert_column (db, "names", "b", db->backend == TEST_MARIADB ? "text(9) required" : "text(9)");
}

static void
test_inspection_of_broken_view (TestDb *db)
{
  test_db_exec (db, "CREATE TABLE gone (a)");
  test_db_exec (db, "CREATE VIEW broken AS SELECT a FROM gone");
  test_db_exec (db, "DROP TABLE gone");
  update_to (db, "@Item;" ID "name text length:5;");
  update_to (db, "@Item;" ID "name text length:6;");
  assert_tables (db, "broken item");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("create/types", test_types);
  test_db_add ("create/defaults", test_defaults);
  test_db_add ("create/keys", test_keys);
  test_db_add ("create/cycle", test_cycle);
  test_db_add ("create/inheritance", test_inheritance);
  test_db_add ("create/unique-covers-live-rows", test_unique_covers_live_rows);
  test_db_add ("create/sequences", test_sequences);
  test_db_add ("create/named-schema", test_named_schema);
  test_db_add ("create/existing-table", test_existing_table);
  test_db_add ("create/inside-transaction", test_inside_transaction);
  test_db_add ("create/virtual-entity", test_virtual_entity);
  test_db_add ("create/drop-of-referenced-table", test_drop_of_referenced_table);
  test_db_add ("create/long-names", test_long_names);
  test_db_add ("create/inspection", test_inspection);
  test_db_add_sqlite ("create/inspection-of-broken-view", test_inspection_of_broken_view);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

/* A change either works, or is an error of the plan before anything is changed. */

static void
test_duplicates (TestDb *db)
{
  const char *columns = "a text; b int nullable; gone bool;";
  g_autofree char *plain = g_strconcat ("@Item;" ID, columns, NULL);
  g_autofree char *pair = g_strconcat ("@Item unique-key:[a, b];" ID, columns, NULL);

  update_to (db, plain);
  test_db_exec (
      db,
      "INSERT INTO item VALUES (1, 'a', NULL, false), (2, 'a', NULL, true), (3, 'A', 1, false)");
  assert_refused (db, "@Thing old-names:[item];" ID "c text unique, old-names:[a];",
                  "'thing' has duplicates in 'c'");
  assert_refused (db, "@Item;" ID "c int unique;", "duplicates in 'c'");
  assert_refused (db, "@Item;" ID "b int unique, default:1;", "duplicates in 'b'");
  assert_refused (
      db, "@Item unique-key:[a, c];" ID "a text; c instant required, default:2020-01-31T00:00:00Z;",
      "duplicates in 'a', 'c'");
  update_to (db, pair);
  update_to (db, "@Item delete:mark, mark-property:gone;" ID
                 "a text unique; b int nullable, unique; gone bool; c text unique;");
  assert_sql_fails (db, "UPDATE item SET gone = false", CORM_ERROR_UNIQUE);
}

static void
test_long_texts_are_no_duplicates (TestDb *db)
{
  g_autofree char *start = g_strnfill (5000, 'a');
  g_autofree char *insert =
      g_strdup_printf ("INSERT INTO item VALUES (1, '%s1'), (2, '%s2')", start, start);

  update_to (db, "@Item;" ID "a text;");
  test_db_exec (db, insert);
  assert_plan (db, "@Item unique-key:{name:only, fields:[a]};" ID "a text;",
               "Create unique index 'only' on 'item'");
}

static void
test_rows_without_a_key (TestDb *db)
{
  test_db_exec (db, "CREATE TABLE item (id BIGINT, n INT, owner_id BIGINT)");
  test_db_exec (db, "INSERT INTO item VALUES (1, 1, NULL), (1, 2, 5)");
  assert_refused (db, "@Item;" ID, "duplicates in 'id'");
  test_db_exec (db, "UPDATE item SET id = NULL WHERE n = 2");
  if (!is_sqlite (db))
    assert_refused (db, "@Item;" ID, "'item.id' is a part of the id, and holds NULLs");
  test_db_exec (db, "UPDATE item SET id = 2 WHERE n = 2");
  assert_refused (db, "@Item;" ID "owner Owner; @Owner;" ID, "rows that 'owner' does not have");
}

static void
test_decimal_identity (TestDb *db)
{
  test_db_exec (db, "CREATE TABLE item (id NUMERIC(10) PRIMARY KEY, n INT)");
  test_db_exec (db, "INSERT INTO item VALUES (7, 0)");
  if (is_sqlite (db))
    test_db_exec (db, "INSERT INTO item VALUES (1.5, 1)");
  assert_refused (db, "@Item;" IDENTITY, "'item.id' cannot be an identity");
  test_db_exec (db, "DELETE FROM item WHERE n = 1");
  update_to (db, "@Item; id int64 id, generator:identity, db-type:BIGINT;");
  test_db_exec (db, "INSERT INTO item (n) VALUES (1)");
  assert_rows (db, "SELECT id FROM item WHERE n = 1", "8");
}

static void
test_own_constraints_go_with_a_column (TestDb *db)
{
  test_db_exec (
      db, "CREATE TABLE item (id INT PRIMARY KEY, n INT CHECK (n > 0), m INT, a INT UNIQUE, b INT, "
          "c INT CHECK (c > 0), d INT, e INT GENERATED ALWAYS AS (d * 2) STORED, "
          "CONSTRAINT pair UNIQUE (n, b), UNIQUE (m), CONSTRAINT positive CHECK (b > 0))");
  test_db_exec (db, "INSERT INTO item (id, n, m, a, b, c, d) VALUES (1, 2, 3, 4, 5, 6, 7)");
  if (db->backend != TEST_MARIADB)
    {
      test_db_exec (db, "CREATE INDEX some_rows ON item (n) WHERE c > 1");
      test_db_exec (db, "CREATE INDEX sums ON item ((n + d))");
    }
  update_with (db, "drop-columns", "@Item;" ID "n int; m int; parent Item;");
  assert_rows (db, "SELECT * FROM item", "1|2|3|NULL");
  assert_sql_fails (db, "UPDATE item SET n = 0", CORM_ERROR_CHECK);
  assert_sql_fails (db, "INSERT INTO item VALUES (2, 2, 3, NULL)", CORM_ERROR_UNIQUE);
}

static void
test_used_column_is_not_dropped (TestDb *db)
{
  const char *model = "@Item;" ID "twice int no-insert, no-update; n int;";
  const char *const parts[] = { "'item.a' cannot be dropped", "'item.b' cannot be dropped",
                                "'item.c' cannot be dropped", "'item.d' cannot be dropped" };

  test_db_exec (db, "CREATE TABLE item (id INT PRIMARY KEY, n INT, a INT, b INT, c INT, d INT, "
                    "twice INT GENERATED ALWAYS AS (b * 2) STORED, CHECK (a < n))");
  test_db_exec (db, "CREATE VIEW sizes AS SELECT c FROM item");
  if (db->backend == TEST_POSTGRESQL)
    test_db_exec (db, "CREATE TRIGGER watch BEFORE UPDATE OF d ON item FOR EACH ROW "
                      "EXECUTE FUNCTION suppress_redundant_updates_trigger()");
  else
    test_db_exec (db,
                  is_sqlite (db)
                      ? "CREATE TRIGGER watch AFTER INSERT ON item BEGIN SELECT new.d; END"
                      : "CREATE TRIGGER watch BEFORE INSERT ON item FOR EACH ROW SET new.d = 1");
  for (guint i = 0; i < G_N_ELEMENTS (parts); i++)
    assert_refused_with (db, "drop-columns", model, parts[i]);
}

static void
test_namesake_does_not_stop_a_drop (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, "@Item;" ID);

  update_to (db, "@Item;" ID "name text; size int; count int; @Other;" ID "name text;");
  test_db_exec (db, "CREATE VIEW names AS SELECT o.name, count(*) AS size FROM item JOIN other o "
                    "USING (id) GROUP BY o.name");
  test_db_exec (db, "CREATE VIEW sizes AS SELECT size FROM item");
  corm_schema_set_drop_columns (schema, TRUE);
  corm_schema_add_sql_step (schema, 1, "No sizes", "DROP VIEW sizes");
  update_schema (schema);
  assert_column (db, "item", "name", NULL);
  assert_rows (db, "SELECT count(*) FROM names", "0");
}

static void
test_mark_is_dropped (TestDb *db)
{
  update_to (db, "@Item delete:mark, mark-property:gone;" ID "a int unique; gone bool;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 1, false)");
  update_with (db, "drop-columns",
               "@Item delete:mark, mark-property:left;" ID "a int unique; left instant;");
  assert_sql_fails (db, "INSERT INTO item VALUES (2, 1, NULL)", CORM_ERROR_UNIQUE);
  update_with (db, "drop-columns", "@Item;" ID "a int unique;");
  assert_sql_fails (db, "INSERT INTO item VALUES (2, 1)", CORM_ERROR_UNIQUE);
}

static void
test_used_column_is_widened (TestDb *db)
{
  const char *model = "@Item;" ID "a text length:9; b text length:9;";

  test_db_exec (db, "CREATE TABLE item (id INT PRIMARY KEY, a VARCHAR(5), b VARCHAR(5), "
                    "size INT GENERATED ALWAYS AS (length(a)) STORED)");
  test_db_exec (db, "INSERT INTO item (id, a) VALUES (1, 'abc')");
  if (db->backend == TEST_POSTGRESQL)
    {
      test_db_exec (db, "CREATE VIEW near AS SELECT b FROM item");
      test_db_exec (db, "CREATE MATERIALIZED VIEW far AS SELECT b FROM near");
      assert_refused (db, model, "column size of table item uses it");
      assert_refused (db, model, "materialized view far uses it");
      test_db_exec (db, "DROP MATERIALIZED VIEW far");
      update_with (db, "drop-columns", model);
    }
  update_to (db, model);
  assert_column (db, "item", "a", "text(9)");
  assert_rows (db, "SELECT a FROM item", "abc");
}

static void
test_rename_under_a_view (TestDb *db)
{
  const char *model = "@Thing old-names:[item];" ID "title text old-names:[name];";

  update_to (db, "@Item;" ID "name text;");
  test_db_exec (db, "CREATE VIEW names AS SELECT name FROM item");
  if (db->backend == TEST_MARIADB)
    {
      assert_warning (db, model, "'item' may break view 'names'");
      assert_warning (db, model, "'item.name' may break view 'names'");
      return;
    }
  update_to (db, model);
  assert_rows (db, "SELECT count(*) FROM names", "0");
}

static void
test_special_tables (TestDb *db)
{
  const char *model = "@Item;" ID "a text length:9;";

  if (db->backend == TEST_POSTGRESQL)
    {
      test_db_exec (db, "CREATE TABLE item (id INT PRIMARY KEY) PARTITION BY HASH (id)");
      assert_refused (db, "@Item; id int64 id, db-type:BIGINT;", "the partition key uses it");
      return;
    }
  test_db_exec (
      db, "CREATE TABLE item (id INT PRIMARY KEY, a VARCHAR(5), "
          "since TIMESTAMP(6) AS ROW START INVISIBLE, until TIMESTAMP(6) AS ROW END INVISIBLE, "
          "PERIOD FOR SYSTEM_TIME (since, until)) WITH SYSTEM VERSIONING");
  update_to (db, "@Item;" ID "a text length:5, index;");
  assert_refused (db, model, "system-versioned");
  assert_refused (db, "@Item;" ID "b int;", "system-versioned");
  assert_refused (db, "@Item;" ID "a text unique;", "system-versioned");
  test_db_exec (db, "SET system_versioning_alter_history = KEEP");
  update_to (db, model);
}

static void
test_index_of_a_foreign_key (TestDb *db)
{
  update_to (db, "@Node unique-key:[parent, a];" ID "parent Node; a int;");
  update_with (db, "drop-columns", "@Node;" ID "parent Node;");
  assert_sql_fails (db, "INSERT INTO node VALUES (1, 9)", CORM_ERROR_FOREIGN_KEY);
  update_to (db, "@Item index:[parent, a];" ID "parent Item; a text length:9;");
  update_to (db, "@Item index:[parent, a];" ID "parent Item; a text;");
  assert_sql_fails (db, "INSERT INTO item VALUES (1, 9, 'a')", CORM_ERROR_FOREIGN_KEY);
}

static void
test_identity_without_a_key (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, "@Item;" IDENTITY);

  test_db_exec (db, "CREATE TABLE item (id INT, n INT)");
  test_db_exec (db, "INSERT INTO item VALUES (5, 1), (5, 2)");
  corm_schema_add_sql_step (schema, 1, "One each", "UPDATE item SET id = 0 WHERE n = 1");
  update_schema (schema);
  test_db_exec (db, "INSERT INTO item (n) VALUES (3)");
  assert_rows (db, "SELECT id FROM item ORDER BY n", "0\n5\n6");
}

static void
test_keys_that_cannot_be (TestDb *db)
{
  const char *model = "@Node;" ID "parent Node; @Item;" ID "node Node;";
  gboolean is_mariadb = db->backend == TEST_MARIADB;

  test_db_exec (db, "CREATE TABLE node (id INT PRIMARY KEY, parent_id BIGINT)");
  if (is_mariadb)
    {
      assert_refused (db, model, "'node.parent_id' cannot have a foreign key");
      test_db_exec (db, "ALTER TABLE node ENGINE = MyISAM");
      assert_warning (db, model, "'node.parent_id' has no foreign key");
      assert_warning (db, model, "'item.node_id' has no foreign key");
    }
  update_to (db, model);
  assert_tables (db, "item node");
}

static void
test_namesake_keeps_an_index (TestDb *db)
{
  test_db_exec (db,
                "CREATE TABLE item (id INT PRIMARY KEY, day TIMESTAMP NULL, zone INT, item INT)");
  test_db_exec (db, db->backend == TEST_MARIADB
                        ? "CREATE INDEX late ON item (day)"
                        : "CREATE INDEX late ON item (day) WHERE item.day > '2020-01-31'");
  update_with (db, "drop-columns", "@Item;" ID "day instant;");
  test_db_exec (db, db->backend == TEST_MARIADB ? "DROP INDEX late ON item" : "DROP INDEX late");
  assert_column (db, "item", "zone", NULL);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("obstacles/duplicates", test_duplicates);
  test_db_add ("obstacles/long-texts-are-no-duplicates", test_long_texts_are_no_duplicates);
  test_db_add ("obstacles/rows-without-a-key", test_rows_without_a_key);
  test_db_add ("obstacles/decimal-identity", test_decimal_identity);
  test_db_add ("obstacles/own-constraints-go-with-a-column", test_own_constraints_go_with_a_column);
  test_db_add ("obstacles/used-column-is-not-dropped", test_used_column_is_not_dropped);
  test_db_add ("obstacles/namesake-does-not-stop-a-drop", test_namesake_does_not_stop_a_drop);
  test_db_add ("obstacles/mark-is-dropped", test_mark_is_dropped);
  test_db_add ("obstacles/used-column-is-widened", test_used_column_is_widened);
  test_db_add ("obstacles/rename-under-a-view", test_rename_under_a_view);
  test_db_add_servers ("obstacles/special-tables", test_special_tables);
  test_db_add ("obstacles/index-of-a-foreign-key", test_index_of_a_foreign_key);
  test_db_add ("obstacles/identity-without-a-key", test_identity_without_a_key);
  test_db_add_servers ("obstacles/keys-that-cannot-be", test_keys_that_cannot_be);
  test_db_add ("obstacles/namesake-keeps-an-index", test_namesake_keeps_an_index);
  return g_test_run ();
}

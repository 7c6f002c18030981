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

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("obstacles/duplicates", test_duplicates);
  test_db_add ("obstacles/long-texts-are-no-duplicates", test_long_texts_are_no_duplicates);
  test_db_add ("obstacles/rows-without-a-key", test_rows_without_a_key);
  test_db_add ("obstacles/decimal-identity", test_decimal_identity);
  return g_test_run ();
}

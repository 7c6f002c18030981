/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

/* Column types that hold less, or promise more, than their kind suggests. */

static void
test_widening_keeps_the_check (TestDb *db)
{
  const char *model = "@Item;" ID "code text length:9;";
  g_autoptr (CormSchema) schema = schema_for (db, model);

  if (db->backend == TEST_POSTGRESQL)
    {
      test_db_exec (db, "CREATE DOMAIN tag AS VARCHAR(5) CHECK (VALUE <> 'no')");
      test_db_exec (db, "CREATE TABLE item (id INT PRIMARY KEY, code tag)");
      assert_plan (db, "@Item;" ID "code text length:5;", "");
      assert_refused (db, model, "would lose its domain");
      assert_refused_with (db, "allow-loss", "@Item;" ID "code text length:2;", "its domain");
      corm_schema_add_sql_step (schema, 1, "Leave the domain",
                                "ALTER TABLE item ALTER code TYPE VARCHAR(5), "
                                "ADD CHECK (code <> 'no')");
    }
  else
    test_db_exec (db,
                  "CREATE TABLE item (id INT PRIMARY KEY, code VARCHAR(5) CHECK (code <> 'no'))");
  update_schema (schema);
  assert_column (db, "item", "code", "text(9)");
  assert_sql_fails (db, "INSERT INTO item VALUES (1, 'no')", CORM_ERROR_CHECK);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("types/widening-keeps-the-check", test_widening_keeps_the_check);
  return g_test_run ();
}

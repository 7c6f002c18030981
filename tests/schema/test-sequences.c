/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-db-private.h"
#include "tests/schema/fixture.h"

/* After an update, no generator gives a number that its column holds. */

#define FIRST "@Item; id int64 id, sequence:{name:first};"

static gint64
draw (TestDb *db, const char *name, gboolean counter)
{
  CormSequence sequence = {
    .name = name, .start = 1, .counter = counter, .counter_table = "corm_counter"
  };
  g_autoptr (GError) error = NULL;
  gint64 number = 0;

  corm_db_sequence_draw (db->connection, &sequence, NULL, 1, &number, NULL, &error);
  g_assert_no_error (error);
  return number;
}

static void
test_earlier_sequence_catches_up (TestDb *db)
{
  update_to (db, FIRST);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 1);
  update_to (db, "@Item; id int64 id, sequence:{name:second};");

  /* MariaDB has the first number in its cache, and not the second. */
  test_db_exec (db, "INSERT INTO item VALUES (50)");
  update_to (db, FIRST);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 51);
  test_db_exec (db, "INSERT INTO item VALUES (5000)");
  assert_plan (db, FIRST, "Move sequence 'first' past 5000");
  update_to (db, FIRST);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 5001);

  test_db_exec (db, "DELETE FROM item WHERE id = 5000");
  update_to (db, FIRST);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 5002);
}

static void
test_earlier_counter_catches_up (TestDb *db)
{
  const char *model = "@Item;" ID "turn uint64 sequence:{name:turns, counter};";

  update_to (db, "@Item;" ID "turn uint64;");
  test_db_exec (db, "INSERT INTO item VALUES (1, '9'), (2, '10')");
  update_to (db, model);
  g_assert_cmpint (draw (db, "turns", TRUE), ==, 11);
  test_db_exec (db, "INSERT INTO item VALUES (3, '100'), (4, '18446744073709551615')");
  update_to (db, model);
  g_assert_cmpint (draw (db, "turns", TRUE), ==, 101);
}

static void
test_earlier_identity_catches_up (TestDb *db)
{
  update_to (db, "@Item;" IDENTITY "n int;");
  update_to (db, FIRST "n int;");
  test_db_exec (db, "INSERT INTO item VALUES (7, 0)");
  update_to (db, "@Item;" IDENTITY "n int;");
  test_db_exec (db, "INSERT INTO item (n) VALUES (1)");
  assert_rows (db, "SELECT id FROM item WHERE n = 1", "8");
}

static void
test_reader_moves_nothing (TestDb *db)
{
  g_autofree char *uri =
      g_strconcat (db->uri, strchr (db->uri, '?') != NULL ? "&" : "?", "mode=ro", NULL);
  g_autoptr (CormConnection) reader = NULL;
  g_autoptr (CormSchema) schema = NULL;

  update_to (db, FIRST);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 1);
  test_db_exec (db, "INSERT INTO item VALUES (1)");
  reader = corm_connection_open (uri, NULL);
  schema = schema_on (reader, FIRST);
  update_schema (schema);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 2);
}

static void
test_new_scope_is_a_warning (TestDb *db)
{
  update_to (db, "@Item;" ID "box int; turn int;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 1, 1)");
  assert_warning (db, "@Item;" ID "box int; turn int sequence:{scope:[box]};",
                  "may repeat the numbers");
}

static void
test_counter_loses_scope (TestDb *db)
{
  update_to (db, "@Item;" ID "box int; turn int sequence:{name:turns, scope:[box]};");
  test_db_exec (db, "INSERT INTO corm_counter VALUES ('turns', '1', 4)");
  test_db_exec (db, "INSERT INTO item VALUES (1, 1, 4)");
  update_to (db, "@Item;" ID "box int; turn int sequence:{name:turns, counter};");
  g_assert_cmpint (draw (db, "turns", TRUE), ==, 5);
}

static void
test_counter_gains_scope (TestDb *db)
{
  update_to (db, "@Item;" ID "box int; turn int sequence:{name:turns, counter};");
  g_assert_cmpint (draw (db, "turns", TRUE), ==, 1);
  test_db_exec (db, "INSERT INTO item VALUES (1, 1, 1)");
  assert_warning (db, "@Item;" ID "box int; turn int sequence:{name:turns, scope:[box]};",
                  "may repeat the numbers");
}

static void
test_limited_user_has_nothing_to_do (TestDb *db)
{
  const char *model = FIRST "@Other;" IDENTITY;

  update_to (db, model);
  test_db_exec (db, "INSERT INTO item VALUES (7)");
  test_db_exec (db, "INSERT INTO other VALUES (7)");
  if (db->backend == TEST_POSTGRESQL)
    {
      test_db_exec (db, "GRANT USAGE ON SCHEMA public TO PUBLIC");
      test_db_exec (db, "GRANT SELECT ON item TO PUBLIC");
      test_db_exec (db, "GRANT ALL ON other_id_seq TO PUBLIC");
      test_db_exec (db, "SET ROLE pg_read_all_settings");
      assert_plan (db, model, "");
      test_db_exec (db, "RESET ROLE");
    }
  update_to (db, model);
  g_assert_cmpint (draw (db, "first", FALSE), ==, 8);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("sequences/earlier-sequence-catches-up", test_earlier_sequence_catches_up);
  test_db_add ("sequences/earlier-counter-catches-up", test_earlier_counter_catches_up);
  test_db_add ("sequences/earlier-identity-catches-up", test_earlier_identity_catches_up);
  test_db_add ("sequences/reader-moves-nothing", test_reader_moves_nothing);
  test_db_add ("sequences/new-scope-is-a-warning", test_new_scope_is_a_warning);
  test_db_add ("sequences/counter-loses-scope", test_counter_loses_scope);
  test_db_add ("sequences/counter-gains-scope", test_counter_gains_scope);
  test_db_add_servers ("sequences/limited-user-has-nothing-to-do",
                       test_limited_user_has_nothing_to_do);
  return g_test_run ();
}

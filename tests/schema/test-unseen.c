/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

/* A plan warns of stored data that the model would not find or could not read. */

static void
assert_no_warning (TestDb *db, const char *model)
{
  g_autoptr (CormSchema) schema = schema_for (db, model);
  g_autoptr (CormSchemaPlan) plan = validate (schema);

  g_assert_cmpstr (corm_schema_plan_get_warnings (plan)[0], ==, NULL);
}

static void
test_renamed_class (TestDb *db)
{
  const char *renamed = "@Record;" ID "title text; year int;";

  update_to (db, "@Album;" ID "title text;");
  assert_no_warning (db, renamed);
  test_db_exec (db, "INSERT INTO album VALUES (1, 'Blue')");
  assert_no_warning (db, "@Setting;" ID "content text;");
  assert_no_warning (db, "@Record old-names:[album];" ID "title text;");
  assert_warning (db, renamed, "'album' has rows and is not in the model");

  update_to (db, renamed);
  assert_warning (db, "@Record old-names:[album];" ID "title text; year int;",
                  "is not renamed because 'record' exists too");
}

static void
test_link_table (TestDb *db)
{
  const char *renamed = "@Mix;" ID "tunes [Song] many-to-many; @Song;" ID;

  update_to (db, "@Mix;" ID "songs [Song] many-to-many; @Song;" ID);
  test_db_exec (db, "INSERT INTO mix VALUES (1)");
  test_db_exec (db, "INSERT INTO song VALUES (2)");
  test_db_exec (db, "INSERT INTO mix_songs VALUES (1, 2)");
  assert_warning (db, renamed, "the new table 'mix_tunes' starts empty");
  assert_warning (db, "@Mix;" ID "@Song;" ID "mixes [Mix] many-to-many;",
                  "the new table 'song_mixes' starts empty");

  update_to (db, renamed);
  assert_warning (db, renamed, "'mix_songs' is not in the model, and is kept");
  test_db_exec (db, "DELETE FROM mix_songs");
  assert_no_warning (db, renamed);
}

static void
test_joined_subclass (TestDb *db)
{
  update_to (db, "@Pet inheritance:joined;" ID "@Cat:Pet; lives int;");
  test_db_exec (db, "INSERT INTO pet VALUES (1)");
  test_db_exec (db, "INSERT INTO cat VALUES (1, 9)");
  assert_warning (db, "@Pet inheritance:single-table;" ID "@Cat:Pet; lives int;",
                  "rows that belong to those of 'pet'");
  assert_warning (db, "@Pet inheritance:joined;" ID "@Feline:Pet; lives int;",
                  "the new table 'feline' starts empty");
  assert_no_warning (db, "@Pet inheritance:joined;" ID "@Cat:Pet; lives int;");
  assert_warning (db, "@Pet;" ID "@Cat;" ID "lives int;", "from 'cat.id' to 'pet' is not in the");
}

static void
test_discriminator_value (TestDb *db)
{
  update_to (db, "@Pet inheritance:single-table;" ID "@Cat:Pet;");
  test_db_exec (db, "INSERT INTO pet VALUES (1, 'Pet'), (2, 'Cat')");
  assert_no_warning (db,
                     "@Pet inheritance:single-table;" ID "@Feline:Pet discriminator-value:Cat;");
  assert_warning (db, "@Pet inheritance:single-table;" ID "@Feline:Pet;",
                  "stands for no concrete class of Pet");
}

static void
test_discriminator_type (TestDb *db)
{
  update_to (db, "@Pet inheritance:single-table, discriminator:{type:integer}, "
                 "discriminator-value:1;" ID);
  test_db_exec (db, "INSERT INTO pet VALUES (1, 1)");
  assert_no_warning (db, "@Pet inheritance:single-table, discriminator-value:1;" ID);
  assert_warning (db, "@Pet inheritance:single-table;" ID, "'1' stands for no concrete class");
}

static void
test_required_in_subclass (TestDb *db)
{
  const char *required = "@Pet inheritance:single-table;" ID "@Cat:Pet; lives int;";

  update_to (db, "@Pet inheritance:single-table;" ID "@Cat:Pet; lives int nullable;");
  test_db_exec (db, "INSERT INTO pet VALUES (1, 'Pet', NULL), (2, 'Cat', 9)");
  assert_no_warning (db, required);
  assert_no_warning (db, "@Pet inheritance:single-table;" ID "@Cat:Pet; lives int; age int;");
  assert_warning (db, "@Pet inheritance:single-table;" ID "@Cat:Pet; lives int; foe Pet required;",
                  "'pet.foe_id' has no value in rows of Cat");
  test_db_exec (db, "UPDATE pet SET lives = NULL");
  assert_warning (db, required, "'pet.lives' has no value in rows of Cat");
}

static void
test_narrower_number (TestDb *db)
{
  update_to (db, "@Item;" ID "n int64;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 5)");
  assert_no_warning (db, "@Item;" ID "n int;");
  test_db_exec (db, "INSERT INTO item VALUES (2, 5000000000)");
  assert_warning (db, "@Item;" ID "n int;", "'item.n' holds numbers outside the range");
}

static void
test_exchanged_names (TestDb *db)
{
  update_to (db, "@Item;" ID "a text; b text;");
  assert_warning (db, "@Item;" ID "a text old-names:[b]; b text old-names:[a];",
                  "'item.a' and 'b' are old names of each other");
}

static void
test_stored_forms (TestDb *db)
{
  const char *first = "@Item;" ID "a family enum-values:[n, u, a, b]; b family;"
                      "c instant date-format:iso8601;";

  update_to (db, first);
  test_db_exec (db, "INSERT INTO item VALUES (1, 'u', 0, '2020-01-02T03:04:05Z')");
  assert_no_warning (db, first);
  assert_warning (db, "@Item;" ID "a family enum:string;", "'item.a' holds values that the model");
  assert_warning (db, "@Item;" ID "c instant date-format:rfc1123;", "'item.c' holds values");
  test_db_exec (db, "UPDATE item SET b = 77");
  assert_warning (db, first, "'item.b' holds values");
}

static void
test_limited_user (TestDb *db)
{
  const char *model = "@Pet inheritance:single-table;" ID;

  update_to (db, "@Pet inheritance:single-table;" ID "friends [Pet] many-to-many; @Cat:Pet;");
  test_db_exec (db, "INSERT INTO pet VALUES (1, 'Cat')");
  test_db_exec (db, "INSERT INTO pet_friends VALUES (1, 1)");
  if (db->backend == TEST_POSTGRESQL)
    {
      test_db_exec (db, "GRANT USAGE ON SCHEMA public TO PUBLIC");
      test_db_exec (db, "SET ROLE pg_read_all_settings");
      assert_no_warning (db, model);
      test_db_exec (db, "RESET ROLE");
    }
  assert_warning (db, model, "'pet_friends' is not in the model");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("unseen/renamed-class", test_renamed_class);
  test_db_add ("unseen/link-table", test_link_table);
  test_db_add ("unseen/joined-subclass", test_joined_subclass);
  test_db_add ("unseen/discriminator-value", test_discriminator_value);
  test_db_add ("unseen/discriminator-type", test_discriminator_type);
  test_db_add ("unseen/required-in-subclass", test_required_in_subclass);
  test_db_add ("unseen/narrower-number", test_narrower_number);
  test_db_add ("unseen/exchanged-names", test_exchanged_names);
  test_db_add ("unseen/stored-forms", test_stored_forms);
  test_db_add_servers ("unseen/limited-user", test_limited_user);
  return g_test_run ();
}

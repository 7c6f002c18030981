/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/sql/ddl/corm-tokens-private.h"
#include "tests/schema/fixture.h"

#define MUSIC "@Album;" IDENTITY "title text length:50; @Track;" IDENTITY "album Album;"

static void
fill_music (TestDb *db)
{
  update_to (db, MUSIC);
  test_db_exec (db, "INSERT INTO album (title) VALUES ('Blue'), (NULL)");
  test_db_exec (db, "INSERT INTO track (album_id) VALUES (1), (2)");
}

static void
test_second_update_does_nothing (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, MUSIC);

  update_schema (schema);
  test_db_forget_statements (db);
  g_assert_true (corm_schema_update (schema, NULL));
  g_assert_cmpuint (test_db_count (db, "SELECT"), >, 0);
  g_assert_cmpuint (test_db_count (db, "CREATE") + test_db_count (db, "ALTER") +
                        test_db_count (db, "INSERT") + test_db_count (db, "BEGIN IMMEDIATE"),
                    ==, 0);
}

static void
test_additions (TestDb *db)
{
  const char *model = MUSIC "name text required, default:untitled; plays int; stars int default:3; "
                            "version int version; note text index; genre Genre; @Genre;" ID;

  fill_music (db);
  update_to (db, model);
  assert_rows (db, "SELECT * FROM track ORDER BY id",
               "1|1|untitled|0|3|1|NULL|NULL\n2|2|untitled|0|3|1|NULL|NULL");
  assert_column (db, "track", "name", "text required");
  assert_sql_fails (db, "UPDATE track SET genre_id = 1", CORM_ERROR_FOREIGN_KEY);
}

static void
test_plan_sql_is_the_update (TestDb *db)
{
  const char *model =
      "@Record old-names:[album];" IDENTITY "name text length:60, old-names:[title];"
      "@Track;" IDENTITY "album Record; next Track;";
  g_autoptr (CormSchema) schema = schema_for (db, model);
  g_autoptr (CormSchemaPlan) plan = NULL;
  g_autoptr (GPtrArray) statements = NULL;
  g_autofree char *before = NULL;

  fill_music (db);
  before = describe_database (db);
  plan = validate (schema);
  assert_text (describe_database (db), before);
  g_assert_cmpstr (corm_schema_plan_get_actions (plan)[0], ==, "Rename table 'album' to 'record'");

  statements =
      corm_ddl_split (corm_db_get_dialect (db->connection, NULL), corm_schema_plan_get_sql (plan));
  for (guint i = 0; i < statements->len; i++)
    if (!g_str_equal (statements->pdata[i], "BEGIN") &&
        !g_str_equal (statements->pdata[i], "COMMIT"))
      test_db_exec (db, statements->pdata[i]);
  assert_plan (db, model, "");
  assert_rows (db, "SELECT name FROM record WHERE id = 1", "Blue");
}

static void
test_required_without_default (TestDb *db)
{
  update_to (db, "@Item;" ID);
  update_to (db, "@Item;" ID "name text required;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'a')");
  assert_refused (db, "@Item;" ID "name text required; code text required;",
                  "'item.code' is required, and the table has rows");
  assert_refused (db, "@Item;" ID "name text required; size int required;", "'item.size'");
}

static void
test_nullability (TestDb *db)
{
  update_to (db, "@Item;" ID "a text; b text required;");
  test_db_exec (db, "INSERT INTO item VALUES (1, NULL, 'b'), (2, 'a', 'b')");
  assert_refused (db, "@Item;" ID "a text required; b text;",
                  "'item.a' is required, and holds NULLs");
  update_to (db, "@Item;" ID "a text required, default:none; b text;");
  test_db_exec (db, "UPDATE item SET b = NULL WHERE id = 2");
  assert_sql_fails (db, "UPDATE item SET a = NULL", CORM_ERROR_NOT_NULL);
  assert_rows (db, "SELECT * FROM item ORDER BY id", "1|none|b\n2|a|NULL");
}

static void
test_renames (TestDb *db)
{
  fill_music (db);
  update_to (db, "@Record old-names:[disc, album, lp]; key int64 id, generator:identity, "
                 "old-names:[id]; name text length:50, old-names:[title, label]; "
                 "@Track;" IDENTITY "record Record old-names:[album_id];");
  assert_tables (db, "record track");
  assert_rows (db, "SELECT name FROM track JOIN record ON \"key\" = record_id WHERE id = 1",
               "Blue");
  assert_sql_fails (db, "DELETE FROM record", CORM_ERROR_FOREIGN_KEY);
}

static void
test_names_used_again (TestDb *db)
{
  update_to (db, "@Item;" ID "a text length:5, unique; b text;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'a', 'b')");
  update_to (db,
             "@Item;" ID "a int default:7; @Thing old-names:[item];" ID
             "a text default:new; b text length:6, unique, old-names:[a]; c text old-names:[b];");
  assert_rows (db, "SELECT a, b, c FROM thing", "new|a|b");
  assert_rows (db, "SELECT count(*) FROM item", "0");
}

static void
test_derived_names_follow (TestDb *db)
{
  update_to (db, "@Mix;" ID "songs [Song] many-to-many; @Song inheritance:joined;" ID
                 "mix Mix; cover Song; "
                 "@Hit:Song; rank int;");
  test_db_exec (db, "INSERT INTO mix VALUES (1)");
  test_db_exec (db, "INSERT INTO song VALUES (2, 1, 2)");
  test_db_exec (db, "INSERT INTO hit VALUES (2, 9)");
  test_db_exec (db, "INSERT INTO mix_songs VALUES (1, 2)");
  update_to (db,
             "@Playlist old-names:[mix];" ID "songs [Song] many-to-many; @Song inheritance:joined; "
             "code int64 id, old-names:[id]; playlist Playlist; original Song old-names:[cover]; "
             "@Hit:Song; rank int;");
  assert_tables (db, "hit playlist playlist_songs song");
  assert_rows (db, "SELECT playlist_id, song_id FROM playlist_songs", "1|2");
  assert_rows (db, "SELECT playlist_id, original_id FROM song JOIN hit USING (code)", "1|2");
}

static void
test_impossible_conversion (TestDb *db)
{
  int code = is_sqlite (db) ? CORM_ERROR_SCHEMA : CORM_ERROR_CONVERSION;
  const char *const models[] = {
    "@Item;" ID "a int64 nullable; b int64;",
    "@Item;" ID "a date; b int64;",
    "@Item;" ID "a text; b decimal required, precision:3, scale:1;",
  };

  update_to (db, "@Item;" ID "a text; b int64;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'many', 12345)");
  for (guint i = 0; i < G_N_ELEMENTS (models); i++)
    {
      g_autoptr (CormSchema) schema = schema_for (db, models[i]);
      GError *error = NULL;

      corm_schema_set_allow_loss (schema, TRUE);
      g_assert_false (corm_schema_update (schema, &error));
      assert_corm_error (error, code, "item");
      assert_rows (db, "SELECT * FROM item", "1|many|12345");
    }
}

static void
test_rounding_is_exact (TestDb *db)
{
  g_autoptr (CormSchema) schema =
      schema_for (db, "@Item;" ID "a decimal precision:38, scale:2; b int64;");

  update_to (db, "@Item;" ID "a decimal precision:38, scale:4; b decimal precision:22, scale:1;");
  test_db_exec (db,
                "INSERT INTO item VALUES (1, '12345678901234567890.1250', '9007199254740993.4'), "
                "(2, '-99.9950', '-9.5'), (3, '-0.0049', '-0.4'), (4, '9.9999', '99.5'), "
                "(5, '0.0950', '0.5'), (6, '-1.1949', '10.0')");
  corm_schema_set_allow_loss (schema, TRUE);
  update_schema (schema);
  assert_rows (
      db, "SELECT a, b FROM item ORDER BY id",
      "12345678901234567890.13|9007199254740993\n-100.00|-10\n0.00|0\n10.00|100\n0.10|1\n-1.19|10");
}

static void
test_new_meaning_is_no_widening (TestDb *db)
{
  update_to (db, "@Item;" ID "at instant date-format:utc-epoch, epoch:posix-s;");
  assert_refused (db, "@Item;" ID "at instant date-format:iso8601;", "could lose data");
  assert_refused (db, "@Item;" ID "at instant;", "could lose data");
}

static void
test_widening_of_indexed_text (TestDb *db)
{
  update_to (db, "@Item index:[a, b];" ID
                 "a text length:9, index; b text length:9, unique; c text length:9, index;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'a', 'b', 'c')");
  update_to (db,
             "@Item index:[a, b];" ID "a text length:1000, index; b text unique; c text index;");
  assert_rows (db, "SELECT * FROM item", "1|a|b|c");
  assert_sql_fails (db, "INSERT INTO item VALUES (2, 'a', 'b', 'c')", CORM_ERROR_UNIQUE);
}

static void
test_ambiguous_rename (TestDb *db)
{
  update_to (db, "@Item;" ID "a text; b text;");
  assert_refused (db, "@Item;" ID "c text old-names:[a, b];",
                  "are old names of 'item.c', and both");
}

static void
test_widening (TestDb *db)
{
  update_to (db, "@Item;" ID "a text length:50, default:x; b int; c decimal precision:5, scale:2; "
                 "d int; e int; f date; g text length:3; h bool; i int;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'Blue', 2147483647, '-1.50', 12, -2147483648, "
                    "'2020-02-29', 'abc', true, 3)");
  update_to (db,
             "@Item;" ID "a text length:51, default:x; b int64; c decimal precision:9, scale:4; "
             "d decimal precision:21, scale:2; e text; f instant; g text; h int; i int;");
  assert_column (db, "item", "a", "text(51)");
  assert_column (db, "item", "b", "int64 required");
  assert_column (db, "item", "c", "decimal(9,4)");
  assert_column (db, "item", "g", "text");
  assert_rows (db, "SELECT a, b, c, d, e, g, h FROM item WHERE f = '2020-02-29 00:00:00.000000'",
               "Blue|2147483647|-1.5000|12.00|-2147483648|abc|1");
  test_db_exec (db, "INSERT INTO item (id, b, h, i) VALUES (2, 0, 0, 0)");
  assert_rows (db, "SELECT a FROM item WHERE id = 2", "x");
}

static void
test_widening_of_keys (TestDb *db)
{
  update_to (db, "@Album; id int id, generator:identity; @Tag; id text id, length:5; "
                 "@Track;" ID "album Album; tag Tag;");
  test_db_exec (db, "INSERT INTO album VALUES (1)");
  test_db_exec (db, "INSERT INTO tag VALUES ('folk')");
  test_db_exec (db, "INSERT INTO track VALUES (1, 1, 'folk')");
  update_to (db,
             "@Album;" IDENTITY "@Tag; id text id, length:99; @Track;" ID "album Album; tag Tag;");
  assert_column (db, "album", "id", "int64 identity");
  assert_column (db, "track", "album_id", "int64");
  assert_column (db, "track", "tag_id", "text(99)");
  assert_rows (db, "SELECT * FROM track", "1|1|folk");
  assert_sql_fails (db, "DELETE FROM album", CORM_ERROR_FOREIGN_KEY);
  assert_sql_fails (db, "DELETE FROM tag", CORM_ERROR_FOREIGN_KEY);
}

static void
test_loss_needs_permission (TestDb *db)
{
  const char *const lossy[] = {
    "a text length:3; b decimal precision:6, scale:3; c text; d double;",
    "a text length:9; b decimal precision:6, scale:1; c text; d double;",
    "a text length:9; b decimal precision:6, scale:4; c text; d double;",
    "a text length:9; b decimal precision:6, scale:3; c int64 nullable; d double;",
    "a text length:9; b decimal precision:6, scale:3; c text length:99; d double;",
    "a text length:9; b decimal precision:6, scale:3; c text; d int64;",
  };

  update_to (db, "@Item;" ID "a text length:9; b decimal precision:6, scale:3; c text; d double;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'abcdef', '1.260', '42', 2.75)");
  for (guint i = 0; i < G_N_ELEMENTS (lossy); i++)
    {
      g_autofree char *model = g_strconcat ("@Other;" ID "@Item;" ID, lossy[i], NULL);

      assert_refused (db, model, "could lose data");
    }
  assert_rows (db, "SELECT * FROM item", "1|abcdef|1.260|42|2.75");
  update_with (db, "allow-loss",
               "@Item;" ID "a text length:3; b decimal precision:6, scale:1; "
               "c int64 nullable; d int64;");
  assert_rows (db, "SELECT * FROM item", "1|abc|1.3|42|3");
}

static void
test_removed_properties (TestDb *db)
{
  const char *model = "@Item;" ID "name text;";

  update_to (db, "@Item;" ID "name text; size int unique; owner Owner required; @Owner;" ID);
  test_db_exec (db, "INSERT INTO owner VALUES (1)");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'a', 5, 1)");
  update_with (db, "allow-loss", model);
  assert_warning (db, model, "'item.size' is not in the model, and is kept");
  test_db_exec (db, "INSERT INTO item (id, name) VALUES (2, 'b')");
  assert_rows (db, "SELECT * FROM item ORDER BY id", "1|a|5|1\n2|b|NULL|NULL");

  update_with (db, "drop-columns", model);
  assert_rows (db, "SELECT * FROM item ORDER BY id", "1|a\n2|b");
  assert_tables (db, "item owner");
}

static void
test_changed_id (TestDb *db)
{
  update_to (db, "@Item;" ID "code int64;");
  assert_refused (db, "@Item; id int64; code int64 id;", "The primary key of 'item' is not");
  assert_refused (db, "@Item; number int64 id;", "has no column 'number' for its id");
}

static void
test_changed_target (TestDb *db)
{
  update_to (db, "@Cat;" ID "@Dog;" ID "@Person;" ID "pet Cat;");
  assert_refused (db, "@Cat;" ID "@Dog;" ID "@Person;" ID "pet Dog;",
                  "'person.pet_id' refers to 'cat', and in the model to 'dog'");
}

static void
test_indexes_follow_the_model (TestDb *db)
{
  update_to (db, "@Item index:{name:main, fields:[a]};" ID "a int; b int; twin Item one-to-one;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 1, 1, NULL), (2, 1, 2, 1)");
  assert_plan (db,
               "@Item index:{name:main, fields:[b, a]};" ID "a int; b int; twin Item one-to-one;",
               "Create index 'main' on 'item'");
  update_to (db, "@Item index:{name:main, fields:[b, a]};" ID "a int; b int unique; twin Item;");
  assert_sql_fails (db, "UPDATE item SET b = 1", CORM_ERROR_UNIQUE);
  test_db_exec (db, "UPDATE item SET twin_id = 1");
  update_to (db, "@Item;" ID "a int; b int; twin Item;");
  test_db_exec (db, "UPDATE item SET b = 1");
}

static void
test_soft_delete_is_added (TestDb *db)
{
  update_to (db, "@Item;" ID "a text length:5, unique; b int nullable, unique;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'a', 1)");
  update_to (db, "@Item delete:mark, mark-property:gone;" ID
                 "a text length:5, unique; b int nullable, unique; gone bool;");
  assert_sql_fails (db, "INSERT INTO item VALUES (2, 'a', 2, false)", CORM_ERROR_UNIQUE);
  test_db_exec (db, "UPDATE item SET gone = true");
  update_to (db, "@Item delete:mark, mark-property:removed;" ID
                 "a text length:6, unique; b int nullable, unique; removed bool old-names:[gone];");
  test_db_exec (db, "INSERT INTO item VALUES (2, 'a', 1, false)");
  assert_sql_fails (db, "INSERT INTO item VALUES (3, 'b', 1, false)", CORM_ERROR_UNIQUE);
}

static void
test_subclasses_are_added (TestDb *db)
{
  update_to (db, "@Pet;" ID);
  test_db_exec (db, "INSERT INTO pet VALUES (1)");
  update_to (db, "@Pet inheritance:single-table;" ID "@Dog:Pet; name text;");
  assert_rows (db, "SELECT discriminator, name FROM pet", "Pet|NULL");
}

static void
test_generators_are_added (TestDb *db)
{
  update_to (db, "@Item;" ID "turn int; @Other;" ID);
  test_db_exec (db, "INSERT INTO item VALUES (7, 41)");
  test_db_exec (db, "INSERT INTO other VALUES (99)");
  update_to (db, "@Item;" IDENTITY "turn int sequence:{name:turns, counter}; "
                 "@Other; id int64 id, sequence:{name:others};");
  test_db_exec (db, "INSERT INTO item (turn) VALUES (0)");
  assert_rows (db, "SELECT max(id) FROM item", "8");
  assert_rows (db, "SELECT value FROM corm_counter WHERE name = 'turns'", "41");
  assert_rows (db,
               is_sqlite (db) ? "SELECT value + 1 FROM corm_counter WHERE name = 'others'"
               : db->backend == TEST_MARIADB ? "SELECT nextval(others)"
                                             : "SELECT nextval('others')",
               "100");
}

static void
test_awkward_names (TestDb *db)
{
  update_to (db, "@Order table:order; id int id, name:row; a text length:5, unique, name:interval; "
                 "b text name:\"a \\\"b\\\" `c` 'd' ?%s\"; @Line table:\"line \\\"1\\\"\";" ID
                 "order Order join-column:select;");
  test_db_exec (db, "INSERT INTO \"order\" VALUES (1, 'a', 'b')");
  test_db_exec (db, "INSERT INTO \"line \"\"1\"\"\" VALUES (1, 1)");
  update_with (db, "drop-columns",
               "@Order table:\"group by\", old-names:[order]; id int64 id, name:row; "
               "b text required, index, name:\"\xc3\xa9t\xc3\xa9\", "
               "old-names:[\"a \\\"b\\\" `c` 'd' ?%s\"]; c int name:check; "
               "@Line table:\"line \\\"1\\\"\";" ID "order Order required, join-column:select;");
  assert_rows (db, "SELECT * FROM \"group by\" JOIN \"line \"\"1\"\"\" ON \"select\" = \"row\"",
               "1|b|0|1|1");
}

/* MariaDB keeps what was done before the failure, and goes on from there. */
static void
test_failure (TestDb *db)
{
  g_autoptr (CormSchema) schema =
      schema_for (db, "@Item;" ID "name text length:1, unique; size int; @Other;" ID);
  g_autofree char *before = NULL;
  GError *error = NULL;

  update_to (db, "@Item;" ID "name text length:5;");
  test_db_exec (db, "INSERT INTO item VALUES (1, 'a'), (2, 'aa')");
  corm_schema_set_allow_loss (schema, TRUE);
  before = describe_database (db);
  g_assert_false (corm_schema_update (schema, &error));
  assert_corm_error (error, CORM_ERROR_UNIQUE, "item");
  if (db->backend != TEST_MARIADB)
    assert_text (describe_database (db), before);

  test_db_exec (db, "UPDATE item SET name = 'b' WHERE id = 2");
  update_schema (schema);
  assert_rows (db, "SELECT * FROM item ORDER BY id", "1|a|0\n2|b|0");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("update/second-update-does-nothing", test_second_update_does_nothing);
  test_db_add ("update/additions", test_additions);
  test_db_add ("update/plan-sql-is-the-update", test_plan_sql_is_the_update);
  test_db_add ("update/required-without-default", test_required_without_default);
  test_db_add ("update/nullability", test_nullability);
  test_db_add ("update/renames", test_renames);
  test_db_add ("update/names-used-again", test_names_used_again);
  test_db_add ("update/ambiguous-rename", test_ambiguous_rename);
  test_db_add ("update/derived-names-follow", test_derived_names_follow);
  test_db_add ("update/impossible-conversion", test_impossible_conversion);
  test_db_add ("update/new-meaning-is-no-widening", test_new_meaning_is_no_widening);
  test_db_add ("update/widening-of-indexed-text", test_widening_of_indexed_text);
  test_db_add ("update/widening", test_widening);
  test_db_add ("update/widening-of-keys", test_widening_of_keys);
  test_db_add ("update/loss-needs-permission", test_loss_needs_permission);
  test_db_add ("update/removed-properties", test_removed_properties);
  test_db_add ("update/changed-id", test_changed_id);
  test_db_add ("update/changed-target", test_changed_target);
  test_db_add ("update/indexes-follow-the-model", test_indexes_follow_the_model);
  test_db_add ("update/soft-delete-is-added", test_soft_delete_is_added);
  test_db_add ("update/subclasses-are-added", test_subclasses_are_added);
  test_db_add ("update/generators-are-added", test_generators_are_added);
  test_db_add ("update/awkward-names", test_awkward_names);
  test_db_add ("update/failure", test_failure);
  test_db_add ("update/rounding-is-exact", test_rounding_is_exact);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-db-private.h"
#include "tests/schema/fixture.h"

/* What is named after a class, a table or a column follows when that is renamed. */

static gint64
draw (TestDb *db, const char *name, const char *scope)
{
  CormSequence sequence = { .name = name, .start = 1, .counter_table = "corm_counter" };
  g_autoptr (GError) error = NULL;
  gint64 number = 0;

  corm_db_sequence_draw (db->connection, &sequence, scope, 1, &number, NULL, &error);
  g_assert_no_error (error);
  return number;
}

static void
test_sequence_skips_deleted_ids (TestDb *db)
{
  update_to (db, "@Item; id int64 id, generator:sequence;");
  g_assert_cmpint (draw (db, "seq_item", NULL), ==, 1);
  g_assert_cmpint (draw (db, "seq_item", NULL), ==, 2);
  test_db_exec (db, "INSERT INTO item VALUES (1)");

  /* MariaDB may lose the numbers in its cache. */
  update_to (db, "@Thing old-names:[item]; id int64 id, generator:sequence;");
  g_assert_cmpint (draw (db, "seq_thing", NULL), >, 2);

  test_db_exec (db, "INSERT INTO thing VALUES (50000)");
  update_to (db, "@Part old-names:[item, thing]; id int64 id, generator:sequence;");
  g_assert_cmpint (draw (db, "seq_part", NULL), ==, 50001);
}

static void
test_counter_keeps_scopes (TestDb *db)
{
  update_to (db, "@Item;" ID "box int; turn int sequence:{scope:[box]};");
  g_assert_cmpint (draw (db, "seq_item_turn", "7"), ==, 1);
  test_db_exec (db, "INSERT INTO item VALUES (1, 7, 1)");
  update_to (db, "@Item;" ID "box int; place int old-names:[turn], sequence:{scope:[box]};");
  g_assert_cmpint (draw (db, "seq_item_place", "7"), ==, 2);
  update_to (db, "@Thing old-names:[item];" ID
                 "box int; rank int old-names:[turn, place], sequence:{scope:[box]};");
  g_assert_cmpint (draw (db, "seq_thing_rank", "7"), ==, 3);
  g_assert_cmpint (draw (db, "seq_thing_rank", "8"), ==, 1);
}

static void
test_sequence_in_use_stays (TestDb *db)
{
  update_to (db, "@Item; id int64 id, generator:sequence;");
  g_assert_cmpint (draw (db, "seq_item", NULL), ==, 1);
  update_to (db, "@Thing old-names:[item]; id int64 id, generator:sequence;"
                 "@Other; id int64 id, sequence:{name:seq_item};");
  g_assert_cmpint (draw (db, "seq_item", NULL), ==, 2);
}

static void
test_link_columns_follow_classes (TestDb *db)
{
  update_to (db, "@Mix table:lists;" ID "songs [Song] many-to-many; likes [Mix] many-to-many;"
                 "@Song table:tunes; disc int id; place int id;");
  test_db_exec (db, "INSERT INTO lists VALUES (1), (2)");
  test_db_exec (db, "INSERT INTO tunes VALUES (3, 4)");
  test_db_exec (db, "INSERT INTO lists_songs VALUES (1, 3, 4)");
  test_db_exec (db, "INSERT INTO lists_likes VALUES (1, 2)");

  /* Each column's place now belongs to another part of the key. */
  assert_refused (db,
                  "@Mix table:lists;" ID "songs [Track] many-to-many; likes [Mix] many-to-many;"
                  "@Track table:tunes; place int id; disc int id;",
                  "has no column 'track_place'");
  update_to (db, "@Playlist table:lists;" ID "songs [Track] many-to-many;"
                 "likes [Playlist] many-to-many, inverse-join-column:liked;"
                 "@Track table:tunes; disc int id; place int id;");
  assert_rows (db, "SELECT playlist_id, track_disc, track_place FROM lists_songs", "1|3|4");
  assert_rows (db, "SELECT playlist_id, liked FROM lists_likes", "1|2");
}

static void
test_discriminator_is_not_replaced (TestDb *db)
{
  const char *renamed = "@Pet inheritance:single-table, discriminator:kind;" ID "@Cat:Pet;";
  g_autoptr (CormSchema) schema = schema_for (db, renamed);

  update_to (db, "@Pet inheritance:single-table;" ID "@Cat:Pet;");
  test_db_exec (db, "INSERT INTO pet VALUES (1, 'Pet'), (2, 'Cat')");
  assert_refused (db, renamed, "'pet.discriminator' tells the classes");
  assert_refused_with (db, "drop-columns", renamed, "would make each a Pet");

  corm_schema_add_sql_step (schema, 1, "Copy", "UPDATE pet SET kind = discriminator");
  update_schema (schema);
  assert_rows (db, "SELECT kind FROM pet WHERE id = 2", "Cat");
}

static void
test_other_column_is_no_discriminator (TestDb *db)
{
  update_to (db, "@Pet;" ID "legs int; name text required;");
  test_db_exec (db, "INSERT INTO pet VALUES (1, 2, 'Tom'), (2, 4, '2')");
  update_to (db, "@Pet inheritance:single-table, discriminator:{type:integer}, "
                 "discriminator-value:1;" ID "@Cat:Pet discriminator-value:2;");
  assert_rows (db, "SELECT DISTINCT discriminator FROM pet", "1");
}

static void
test_abstract_root_takes_no_rows (TestDb *db)
{
  update_to (db, "@Pet;" ID);
  test_db_exec (db, "INSERT INTO pet VALUES (1)");
  assert_refused (db, "@AbstractPet table:pet, inheritance:single-table;" ID "@Cat:AbstractPet;",
                  "'pet.discriminator' is required, and the table has rows");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("renames/sequence-skips-deleted-ids", test_sequence_skips_deleted_ids);
  test_db_add ("renames/counter-keeps-scopes", test_counter_keeps_scopes);
  test_db_add ("renames/sequence-in-use-stays", test_sequence_in_use_stays);
  test_db_add ("renames/link-columns-follow-classes", test_link_columns_follow_classes);
  test_db_add ("renames/discriminator-is-not-replaced", test_discriminator_is_not_replaced);
  test_db_add ("renames/other-column-is-no-discriminator", test_other_column_is_no_discriminator);
  test_db_add ("renames/abstract-root-takes-no-rows", test_abstract_root_takes_no_rows);
  return g_test_run ();
}

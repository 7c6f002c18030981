/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What release 1.0 stored, every later one must read. Never change 1.0.sql or 1.0.json. For a release
 * with a new format, add a pair: with CORM_TEST_SAMPLE=PREFIX, /sqlite/formats/names leaves PREFIX.json
 * and PREFIX.db, which the sqlite3 shell's .dump turns into text. */

#include <sqlite3.h>

#include "corm-glib/json/corm-json.h"
#include "corm-glib/json/corm-proxy.h"
#include "tests/formats/sample.h"

#define NAMES "SELECT type, name, tbl_name FROM sqlite_master ORDER BY name"
#define COUNTERS "SELECT * FROM corm_counter ORDER BY name, scope"
#define GENERATED "guid guid-text guid-bytes short-guid sequential made"

static char *
read_sample (const char *name)
{
  g_autofree char *folder = test_source_path ("tests/formats");
  g_autofree char *path = g_build_filename (folder, name, NULL);
  char *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

/* Corm has no part in loading the dump. */
static void
load_dump (TestDb *db)
{
  g_autofree char *path = g_build_filename (db->folder, "dump.db", NULL);
  g_autofree char *dump = read_sample ("1.0.sql");
  sqlite3 *handle;

  g_assert_cmpint (sqlite3_open (path, &handle), ==, SQLITE_OK);
  g_assert_cmpint (sqlite3_exec (handle, dump, NULL, NULL, NULL), ==, SQLITE_OK);
  sqlite3_close (handle);
  g_free (db->uri);
  db->uri = g_strconcat ("sqlite:", path, NULL);
  g_object_unref (db->connection);
  db->connection = test_db_connect (db);
}

static Scene *
open_dump (TestDb *db)
{
  load_dump (db);
  return sample_open (db);
}

/* @roots are those of sample_to_json(). */
static void
assert_roots (gpointer *roots)
{
  for (const Specimen *each = specimens; each->name != NULL; each++)
    assert_shows (roots[0], each->name, each->text);
  assert_shows (roots[1], "id nothing yes big price raw native rights",
                "2|NULL|false|0|NULL|NULL|NULL|0");
  g_assert_cmpint (corm_entity_get_int (roots[1], "minus"), ==, -1);
  assert_shows (roots[2], "id serial tally edition version", "1|1000|1|1|1");
  assert_shows (roots[2], GENERATED,
                "5a57ffe1-5a2f-494d-8dcf-1955209c1dca|fe4a8c0c-0ff3-4287-b6d3-7f13c6ea8b30|"
                "rnXYc5I6QOqghU6VX9yoLg==|748c83d739ee4539a95f92ef6c96d3c6|"
                "01a29275-2a75-728c-9d6a-70371bbf71df|2026-12-20T07:58:01.845166Z");
  assert_shows (roots[3], "tracks.name tracks.album.release-year tracks.album.tracks.name",
                "River|1971|Carey,River");
  assert_shows (roots[4], "@ digits", "CardPayment|4242");
  assert_shows (roots[5], "@ radius", "Circle|2.5");
  assert_shows (roots[6], "@ wings", "Bird|2");
}

static void
test_dump_is_read (TestDb *db)
{
  g_autoptr (Scene) s = open_dump (db);

  assert_roots ((gpointer[]){ find (s, "Specimen", "1"), find (s, "Specimen", "2"),
                              find (s, "Ticket", "1"), find (s, "Playlist", "1"),
                              find (s, "Payment", "2"), find (s, "Shape", "1"),
                              find (s, "Animal", "1") });
  assert_shows (find (s, "MusicAlbum", "1"), "cover notes.body", "UE5H|Recorded in 1971");
  assert_shows (find (s, "Playlist", "1"), "owner.last-name owner.number", "Ng|2");
  assert_results (query (s, "Payment"), "@", "Payment\nCardPayment");
  assert_results (query (s, "TaxZone"), "long-name", "North");
  assert_results (query (s, "Coupon"), "id code", "2|MAY");
}

/* Or else a query would miss the old rows. */
static void
test_values_are_written_alike (TestDb *db)
{
  g_autoptr (Scene) s = open_dump (db);
  gpointer specimen = make (s, "Specimen", NULL);

  for (const Specimen *each = specimens; each->name != NULL; each++)
    set (specimen, each->name, each->text);
  save (s, specimen);
  for (const Specimen *each = specimens; each->name != NULL; each++)
    {
      g_autofree char *column = g_strdelimit (g_strdup (each->name), "-", '_');
      g_autofree char *old =
          g_strdup_printf ("SELECT quote(%s) FROM specimen WHERE id = 1", column);
      g_autofree char *new =
          g_strdup_printf ("SELECT quote(%s) FROM specimen WHERE id = 3", column);
      g_autofree char *stored = test_db_rows (db, old);

      assert_rows (db, new, stored);
    }
}

static void
test_nothing_to_update (TestDb *db)
{
  g_autoptr (Scene) s = open_dump (db);
  g_autoptr (CormSchema) schema = sample_schema (s);
  g_autoptr (GError) error = NULL;
  g_autoptr (CormSchemaPlan) plan = corm_schema_validate (schema, &error);
  g_autofree char *before = test_db_rows (db, "PRAGMA schema_version");
  guint version = 0;

  g_assert_no_error (error);
  g_assert_cmpstr (corm_schema_plan_get_actions (plan)[0], ==, NULL);
  g_assert_cmpstr (corm_schema_plan_get_warnings (plan)[0], ==, NULL);
  g_assert_true (corm_schema_plan_is_up_to_date (plan));
  g_assert_true (corm_schema_update (schema, NULL));
  g_assert_true (corm_schema_read_version (schema, &version, NULL));
  g_assert_cmpuint (version, ==, 7);
  assert_rows (db, "PRAGMA schema_version", before);
  assert_rows (db, "SELECT total_changes()", "0");
}

static void
test_counters_go_on (TestDb *db)
{
  static const char *const cases[][2] = {
    { "A", "6|1005|6|3" },        { "b|\\,c", "7|1006|7|2" }, { NULL, "8|1007|8|2" },
    { LONG_SCOPE, "9|1008|9|2" }, { "new", "10|1009|10|1" },
  };
  g_autoptr (Scene) s = open_dump (db);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_shows (save (s, make (s, "Ticket", "series", cases[i][0], "year", "2018", NULL)),
                  "id serial tally edition", cases[i][1]);
  assert_shows (save (s, make (s, "TaxZone", NULL)), "id", "2");
  assert_shows (save (s, make (s, "Track", NULL)), "id", "3");
}

static void
keep_sample (Scene *s, CormSchema *schema, const char *prefix)
{
  g_autofree char *database = g_strconcat (prefix, ".db", NULL);
  g_autofree char *document = g_strconcat (prefix, ".json", NULL);
  g_autofree char *text = sample_to_json (s);

  g_assert_true (corm_schema_backup (schema, database, NULL, NULL));
  g_assert_true (g_file_set_contents (document, text, -1, NULL));
}

/* An update compares indexes by their columns, so it would not notice another default name. */
static void
test_names (TestDb *db)
{
  g_autofree char *names = NULL;
  g_autofree char *counters = NULL;

  {
    g_autoptr (Scene) s = sample_open (db);
    g_autoptr (CormSchema) schema = sample_schema (s);
    g_autoptr (GError) error = NULL;

    corm_schema_update (schema, &error);
    g_assert_no_error (error);
    sample_fill (s);
    names = test_db_rows (db, NAMES);
    counters = test_db_rows (db, COUNTERS);
    if (g_getenv ("CORM_TEST_SAMPLE") != NULL)
      keep_sample (s, schema, g_getenv ("CORM_TEST_SAMPLE"));
  }
  load_dump (db);
  assert_rows (db, NAMES, names);
  assert_rows (db, COUNTERS, counters);
}

static void
test_json_is_read (TestDb *db)
{
  g_autoptr (Scene) s = open_dump (db);
  g_autoptr (CormJson) json = corm_json_new (db->model);
  g_autofree char *text = read_sample ("1.0.json");
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) roots = corm_json_read_all (json, G_TYPE_OBJECT, text, &error);
  g_autoptr (GPtrArray) owners = NULL;
  g_autoptr (GObject) merged = NULL;
  g_autofree char *descriptor = NULL;
  gpointer track;

  g_assert_no_error (error);
  g_assert_cmpuint (roots->len, ==, 7);
  assert_roots (roots->pdata);

  descriptor = corm_json_describe (json, roots->pdata[3], "owner", NULL);
  owners = corm_manager_proxy_load (s->manager, descriptor, &error);
  g_assert_no_error (error);
  assert_shows (owners->pdata[0], "last-name", "Ng");

  track = corm_collection_get (corm_entity_get_collection (roots->pdata[3], "tracks"), 0);
  merged = corm_manager_merge (s->manager, corm_entity_get_reference (track, "album"), &error);
  g_assert_no_error (error);
  flush (s);
  assert_rows (db, "SELECT body FROM liner_note WHERE music_album_id = 1 ORDER BY id",
               "Recorded in 1971\nNew");
  assert_shows (merged, "cover", "UE5H");
  for (guint i = 0; i < roots->len; i++)
    corm_json_release (json, roots->pdata[i]);
}

static void
test_json_is_written_alike (TestDb *db)
{
  g_autoptr (Scene) s = open_dump (db);
  g_autofree char *text = read_sample ("1.0.json");

  ASSERT_TEXT (sample_to_json (s), text);
}

int
main (int argc, char **argv)
{
  sample_init ();
  test_init (&argc, &argv);
  test_db_add_sqlite ("/formats/dump-is-read", test_dump_is_read);
  test_db_add_sqlite ("/formats/values-are-written-alike", test_values_are_written_alike);
  test_db_add_sqlite ("/formats/nothing-to-update", test_nothing_to_update);
  test_db_add_sqlite ("/formats/counters-go-on", test_counters_go_on);
  test_db_add_sqlite ("/formats/names", test_names);
  test_db_add_sqlite ("/formats/json-is-read", test_json_is_read);
  test_db_add_sqlite ("/formats/json-is-written-alike", test_json_is_written_alike);
  return g_test_run ();
}

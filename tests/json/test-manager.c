/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Graphs that go to and from a manager, and descriptors. */

#include "corm-glib/entity/corm-entity.h"
#include "corm-glib/json/corm-proxy.h"
#include "corm-glib/schema/corm-schema.h"
#include "tests/json/library.h"

#define DESCRIPTOR(type, key, member) "{'type':'" type "','key':[" key "],'member':'" member "'}"
#define TRACKS "SELECT \"id\", \"name\", \"album_id\" FROM \"track\" ORDER BY \"id\""
#define TAGS "SELECT \"tag_id\" FROM \"album_tags\" ORDER BY 1"

static CormJson *json;

static CormManager *
new_manager (TestDb *db)
{
  return corm_manager_new_for_model (db->connection, library_get_model ());
}

static void
merge (TestDb *db, gpointer entity, GError **error)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (GObject) merged = corm_manager_merge (manager, entity, error);

  if (merged != NULL)
    corm_manager_flush (manager, error);
}

static void
merge_text (TestDb *db, const char *text)
{
  g_autoptr (Graph) root = read_graph (json, text);
  GError *error = NULL;

  merge (db, root, &error);
  g_assert_no_error (error);
}

static void
create (TestDb *db)
{
  g_autoptr (CormSchema) schema = corm_schema_new_for_model (db->connection, library_get_model ());
  GError *error = NULL;

  corm_schema_create (schema, &error);
  g_assert_no_error (error);
}

static void
fill (TestDb *db)
{
  create (db);
  test_db_exec (db, "INSERT INTO \"tag\" VALUES ('folk'), ('pop')");
  merge_text (db, GRAPH ("{'$id':1,'$type':'Album','title':'Blue','shop':1,'cover':'YWJj','tracks':"
                         "[{'$ref':2}],'tags':[{'$ref':3}]},"
                         "{'$id':2,'$type':'Track','name':'River','price':"
                         "123456789012345678901234567890123456.78},"
                         "{'$id':3,'$type':'Tag','name':'folk'}"));
  merge_text (db, GRAPH ("{'$id':1,'$type':'Video','name':'Carey','width':640,'album':{'$lazy':{},'"
                         "target':[1]}}"));
  assert_rows (db, TRACKS, "1|River|1\n2|Carey|1");
  assert_rows (db, TAGS, "folk");
  test_db_forget_statements (db);
}

/* What a client gets from a server that then forgets it. */
static GObject *
send (TestDb *db, const char *type, const char *member)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (GObject) entity = corm_manager_find (manager, library_type (type), 1, NULL);
  g_autofree char *text = NULL;

  g_assert_true (member == NULL || corm_manager_load (manager, entity, member, NULL));
  test_db_forget_statements (db);
  text = corm_json_write (json, entity, NULL);
  g_assert_cmpuint (db->statements->len, ==, 0);
  return read_graph (json, text);
}

static void
test_merge_unchanged (TestDb *db)
{
  static const char *const sent[][2] = { { "Album", NULL },   { "Album", "tracks" },
                                         { "Album", "tags" }, { "Album", "cover" },
                                         { "Track", NULL },   { "Track", "album" } };

  fill (db);
  for (guint i = 0; i < G_N_ELEMENTS (sent); i++)
    {
      g_autoptr (Graph) root = send (db, sent[i][0], sent[i][1]);
      GError *error = NULL;

      merge (db, root, &error);
      g_assert_no_error (error);
      g_assert_cmpuint (test_db_count (db, "INSERT") + test_db_count (db, "UPDATE") +
                            test_db_count (db, "DELETE"),
                        ==, 0);
    }
  assert_rows (db, "SELECT \"price\" FROM \"track\" WHERE \"id\" = 1",
               "123456789012345678901234567890123456.78");
}

static void
test_merge_edits (TestDb *db)
{
  g_autoptr (GObject) added = g_object_new (library_type ("Track"), "name", "California", NULL);
  g_autoptr (Graph) album = NULL;
  g_autoptr (GPtrArray) items = NULL;
  g_autofree char *text = NULL;
  CormCollection *tracks;
  GError *error = NULL;

  fill (db);
  album = send (db, "Album", "tracks");
  tracks = corm_entity_get_collection (CORM_ENTITY (album), "tracks");
  items = corm_collection_list (tracks, NULL);
  g_assert_true (G_OBJECT_TYPE (items->pdata[0]) == library_type ("Video"));
  g_assert_true (corm_entity_get_reference (items->pdata[0], "album") == album);
  g_object_set (album, "title", "Blue (1971)", NULL);
  g_object_set (items->pdata[0], "name", "Carey (live)", NULL);
  g_assert_true (corm_collection_remove (tracks, items->pdata[1], NULL) &&
                 corm_collection_append (tracks, added, NULL));
  text = corm_json_write (json, album, NULL);

  merge_text (db, text);
  assert_rows (
      db, "SELECT \"name\" FROM \"track\" WHERE NOT \"gone\" AND \"album_id\" = 1 ORDER BY \"id\"",
      "Carey (live)\nCalifornia");
  assert_rows (db, "SELECT \"title\", \"version\", LENGTH(\"cover\") FROM \"album\"",
               "Blue (1971)|2|3");
  assert_rows (db, TAGS, "folk");
  merge (db, album, &error);
  assert_corm_error (error, CORM_ERROR_STALE_VERSION, "Album");
}

static void
test_merge_what_is_not_loaded (TestDb *db)
{
  fill (db);
  merge_text (db,
              GRAPH ("{'$id':1,'$type':'Album','id':1,'title':'Blue','shop':2,'version':1,'tags':{'"
                     "$lazy':{},'added':[{'$ref':2}],'removed':[{'$ref':3}]}},"
                     "{'$id':2,'$type':'Tag','name':'pop'},{'$id':3,'$type':'Tag','name':'folk'}"));
  assert_rows (db, "SELECT \"shop\", LENGTH(\"cover\") FROM \"album\"", "2|3");
  assert_rows (db, TRACKS, "1|River|1\n2|Carey|1");
  assert_rows (db, TAGS, "pop");
}

static void
test_save (TestDb *db)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (GObject) album = read_graph (
      json, GRAPH ("{'$id':1,'$type':'Album','tracks':[{'$ref':2}],'tags':[{'$ref':3}]},"
                   "{'$id':2,'$type':'Track','name':'River','album':{'$ref':1}},{'$id':3,'$type':'"
                   "Tag','name':'folk'}"));
  GError *error = NULL;

  create (db);
  corm_manager_save (manager, album, &error);
  g_assert_no_error (error);
  corm_json_release (json, album);
  g_assert_true (corm_entity_is_loaded (CORM_ENTITY (album), "tracks"));
  assert_rows (db, TRACKS, "1|River|1");
  assert_rows (db, TAGS, "folk");
}

static void
test_exact_values (TestDb *db)
{
#define VALUES                                                                                       \
  "'big':'-9223372036854775808','real':0.30000000000000004,'exact':'1234567890123456789."            \
  "0123456789012345678','text':'\\\\😀','data':'','seen_at':'2020-01-31T23:59:59.000450Z','day':'" \
  "1000-01-01','code':'123e4567-e89b-12d3-a456-426655440000','sex':'female'}"
  g_autoptr (Graph) sample = NULL;

  create (db);
  merge_text (db, GRAPH ("{'$id':1,'$type':'Sample'," VALUES));
  sample = send (db, "Sample", NULL);
  assert_writes (json, sample, GRAPH ("{'$id':1,'$type':'Sample','id':1," VALUES));
#undef VALUES
}

static void
assert_proxy (CormManager *manager, const char *descriptor, const char *property,
              const char *expected)
{
  g_autofree char *text = requote (descriptor);
  g_autoptr (GString) found = g_string_new (NULL);
  GError *error = NULL;
  g_autoptr (GPtrArray) entities = corm_manager_proxy_load (manager, text, &error);

  g_assert_no_error (error);
  for (guint i = 0; i < entities->len; i++)
    g_string_append_printf (found, "%s%s", i > 0 ? "," : "",
                            corm_entity_get_string (entities->pdata[i], property));
  g_assert_cmpstr (found->str, ==, expected);
}

static GBytes *
load_blob (CormManager *manager, const char *descriptor, GError **error)
{
  g_autofree char *text = requote (descriptor);

  return corm_manager_blob_load (manager, text, error);
}

static void
assert_blob (CormManager *manager, const char *descriptor, const char *expected)
{
  GError *error = NULL;
  g_autoptr (GBytes) bytes = load_blob (manager, descriptor, &error);
  g_autofree char *text =
      bytes != NULL ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)) : NULL;

  g_assert_no_error (error);
  g_assert_cmpstr (text, ==, expected);
}

static void
test_descriptors (TestDb *db)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (Graph) album = NULL;
  g_autoptr (Graph) rating = NULL;
  g_autoptr (CormManager) other = new_manager (db);
  g_autofree char *tracks = NULL;

  fill (db);
  album = send (db, "Album", NULL);
  tracks = corm_json_describe (json, album, "tracks", NULL);
  assert_proxy (manager, tracks, "name", "Carey,River");
  assert_proxy (manager, DESCRIPTOR ("Album", "'1'", "tags"), "name", "folk");
  assert_proxy (manager, "{'$lazy':" DESCRIPTOR ("Video", "2", "album") ",'target':[99]}", "title",
                "Blue");
  assert_blob (manager, DESCRIPTOR ("Album", "1", "cover"), "abc");
  assert_blob (manager, DESCRIPTOR ("Album", "1", "notes"), NULL);

  merge_text (db, GRAPH ("{'$id':1,'$type':'Album','notes':'é'}"));
  rating = read_graph (
      json, GRAPH ("{'$id':1,'$type':'Rating','tag':{'$ref':2},'user':'9223372036854775807','scan':"
                   "'eA=='},{'$id':2,'$type':'Tag','name':'folk'}"));
  g_object_unref (corm_manager_replicate (other, rating, NULL));
  assert_blob (manager, DESCRIPTOR ("Album", "2", "notes"), "é");
  assert_proxy (manager, DESCRIPTOR ("Album", "2", "tracks"), "name", "");
  assert_blob (manager, DESCRIPTOR ("Rating", "'folk',9223372036854775807", "scan"), "x");
}

static void
test_bad_descriptors (TestDb *db)
{
  static const char *const cases[][2] = {
    { DESCRIPTOR ("Album", "1", "secret"), "not mapped" },
    { DESCRIPTOR ("Album", "1", "title"), "Album.title is not a lazy column" },
    { DESCRIPTOR ("Album", "1", "tracks"), "not a lazy column" },
    { DESCRIPTOR ("Track", "1", "album.cover"), "no member" },
    { DESCRIPTOR ("corm_counter", "1", "value"), "not an entity" },
    { DESCRIPTOR ("Album", "1,2", "cover"), "array of 1" },
    { DESCRIPTOR ("Album", "'1 OR 1=1'", "cover"), "not an integer" },
    { "{'type':'Album','key':[1]}", "names no member" },
    { "{'type':'Album','key':[1],'member':'cover','table':'tag'}", "'table'" },
    { "cover", "does not start" },
  };
  g_autoptr (CormManager) manager = new_manager (db);
  g_autofree char *cover = requote (DESCRIPTOR ("Album", "1", "cover"));
  GError *error = NULL;

  fill (db);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_assert_null (load_blob (manager, cases[i][0], &error));
      assert_corm_error (error, CORM_ERROR_JSON, cases[i][1]);
    }
  g_assert_null (corm_manager_proxy_load (manager, cover, &error));
  assert_corm_error (error, CORM_ERROR_JSON, "not an association");
  g_assert_cmpuint (db->statements->len, ==, 0);
  g_assert_null (load_blob (manager, DESCRIPTOR ("Album", "9", "cover"), &error));
  assert_corm_error (error, CORM_ERROR_NOT_FOUND, "no Album with the id 9");
}

static void
enter_other_shop (CormManager *manager)
{
  g_auto (GValue) shop = G_VALUE_INIT;

  g_value_set_int (g_value_init (&shop, G_TYPE_INT), 2);
  g_assert_true (corm_manager_enable_filter (manager, "shop", (const char *[]){ "shop", NULL },
                                             &shop, 1, NULL));
}

/* Whether or not the manager loaded the rows before the filters were on. */
static void
test_filters (TestDb *db)
{
  fill (db);
  for (int held = 0; held < 2; held++)
    {
      g_autoptr (CormManager) manager = new_manager (db);
      GError *error = NULL;

      if (held)
        {
          assert_proxy (manager, DESCRIPTOR ("Album", "1", "tracks"), "name", "Carey,River");
          assert_blob (manager, DESCRIPTOR ("Album", "1", "cover"), "abc");
        }
      g_assert_true (corm_manager_enable_filter (manager, "cheap", NULL, NULL, 0, NULL));
      assert_proxy (manager, DESCRIPTOR ("Album", "1", "tracks"), "name", "Carey");
      enter_other_shop (manager);
      assert_proxy (manager, DESCRIPTOR ("Track", "2", "album"), "title", "");
      g_assert_null (load_blob (manager, DESCRIPTOR ("Album", "1", "cover"), &error));
      assert_corm_error (error, CORM_ERROR_NOT_FOUND, "no Album with the id 1");
    }
}

static void
test_hidden_reference_is_kept (TestDb *db)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (CormEntity) track = NULL;
  g_autofree char *text = NULL;

  fill (db);
  enter_other_shop (manager);
  track = corm_manager_find (manager, library_type ("Track"), 1, NULL);
  g_assert_null (corm_entity_get_reference (track, "album"));
  text = corm_json_write (json, track, NULL);
  g_assert_null (strstr (text, "Blue"));
  merge_text (db, text);
  assert_rows (db, TRACKS, "1|River|1\n2|Carey|1");
}

static void
test_merge_chain (TestDb *db)
{
  guint length = g_test_slow () ? 100000 : 500;
  g_autofree char *text = make_chain (length);
  g_autofree char *expected = g_strdup_printf ("%u|%u", length, length - 1);

  create (db);
  merge_text (db, text);
  assert_rows (db, "SELECT COUNT(*), COUNT(DISTINCT \"next_id\") FROM \"link\"", expected);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  json = corm_json_new (library_get_model ());
  test_db_add ("/json/merge-unchanged", test_merge_unchanged);
  test_db_add ("/json/merge-edits", test_merge_edits);
  test_db_add ("/json/merge-what-is-not-loaded", test_merge_what_is_not_loaded);
  test_db_add ("/json/save", test_save);
  test_db_add ("/json/exact-values", test_exact_values);
  test_db_add ("/json/descriptors", test_descriptors);
  test_db_add ("/json/bad-descriptors", test_bad_descriptors);
  test_db_add ("/json/filters", test_filters);
  test_db_add ("/json/hidden-reference-is-kept", test_hidden_reference_is_kept);
  test_db_add ("/json/merge-chain", test_merge_chain);
  return g_test_run ();
}

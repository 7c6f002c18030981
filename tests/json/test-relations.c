/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One-to-ones and lookups in documents. */

#include "corm-glib/entity/corm-entity.h"
#include "corm-glib/json/corm-proxy.h"
#include "corm-glib/schema/corm-schema.h"
#include "tests/json/library.h"

#define PASSES "SELECT code, holder_id FROM pass ORDER BY id"

static const char classes[] =
    "class Person:;" ID "string name:; int age:;"
    "  ref pass: target:Pass, mapped-by:holder, lazy, cascade:all;"
    "class Pass:;" ID "string code:; Person holder: one-to-one, lazy, cascade:merge;"
    "class Visit:;" ID "int64 guest:; int age:; Person person: lookup:guest, lazy;"
    "  string name: target:Person, lookup:{key:guest, value:name}, lazy;"
    "  list peers: target:Person, lookup:{key:age, target-key:age}, order-by:name, lazy;";

static CormModel *model;
static CormJson *json;

static void
fill (TestDb *db)
{
  g_autoptr (CormSchema) schema = corm_schema_new_for_model (db->connection, model);

  g_assert_true (corm_schema_create (schema, NULL));
  test_db_exec (db, "INSERT INTO person (name, age) VALUES ('Ann', 30), ('Bo', 30);"
                    "INSERT INTO pass (code, holder_id) VALUES ('A', 1);"
                    "INSERT INTO visit (guest, age) VALUES (2, 30)");
}

/* Row 1 of a class, with some members loaded, after a trip through JSON. */
static GObject *
receive (TestDb *db, const char *type, const char *members)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (db->connection, model);
  g_autoptr (GObject) entity =
      corm_manager_find (manager, class_named (model, type)->type, 1, NULL);
  g_auto (GStrv) names = g_strsplit (members, " ", -1);
  g_autofree char *text = NULL;

  for (char **name = names; *name != NULL; name++)
    g_assert_true (corm_manager_load (manager, entity, *name, NULL));
  text = corm_json_write (json, entity, NULL);
  return read_graph (json, text);
}

/* Sends the graph back, frees it, and returns the number of writes that merging it took. */
static guint
send_back (TestDb *db, GObject *root)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (db->connection, model);
  g_autofree char *text = corm_json_write (json, root, NULL);
  g_autoptr (GObject) copy = read_graph (json, text);
  g_autoptr (GObject) merged = NULL;
  GError *error = NULL;

  test_db_forget_statements (db);
  merged = corm_manager_merge (manager, copy, &error);
  g_assert_no_error (error);
  corm_manager_flush (manager, &error);
  g_assert_no_error (error);
  corm_json_release (json, copy);
  corm_json_release (json, root);
  g_assert_finalize_object (root);
  return test_db_count (db, "INSERT") + test_db_count (db, "UPDATE") + test_db_count (db, "DELETE");
}

static void
test_one_to_one (TestDb *db)
{
  gpointer person, pass;

  fill (db);
  g_assert_cmpuint (send_back (db, receive (db, "Person", "")), ==, 0);
  g_assert_cmpuint (send_back (db, receive (db, "Pass", "")), ==, 0);
  g_assert_cmpuint (send_back (db, receive (db, "Pass", "holder")), ==, 0);

  person = receive (db, "Person", "pass");
  pass = corm_entity_get_reference (person, "pass");
  g_assert_true (corm_entity_get_reference (pass, "holder") == person);
  corm_entity_set_string (pass, "code", "B");
  g_assert_cmpuint (send_back (db, person), ==, 1);
  assert_rows (db, PASSES, "B|1");

  /* The side that a document leaves out follows the other. */
  person = read_graph (json, GRAPH ("{'$id':1,'$type':'Person','name':'Cy','pass':{'$ref':2}},"
                                    "{'$id':2,'$type':'Pass','code':'C'}"));
  send_back (db, person);
  assert_rows (db, PASSES, "B|1\nC|3");
}

static void
test_lookups (TestDb *db)
{
  gpointer visit;
  CormCollection *peers;

  fill (db);
  visit = receive (db, "Visit", "person name peers");
  peers = corm_entity_get_collection (visit, "peers");
  g_assert_cmpstr (corm_entity_get_string (visit, "name"), ==, "Bo");
  g_assert_cmpuint (corm_collection_get_size (peers), ==, 2);
  g_assert_true (corm_collection_contains (peers, corm_entity_get_reference (visit, "person")));

  /* A merge writes the key, and nothing that was looked up. */
  corm_entity_set_string (corm_entity_get_reference (visit, "person"), "name", "Changed");
  corm_entity_set_int (visit, "guest", 1);
  g_assert_cmpuint (send_back (db, visit), ==, 1);
  assert_rows (db, "SELECT guest, name FROM visit, person ORDER BY name", "1|Ann\n1|Bo");
}

static void
test_lookups_not_loaded (TestDb *db)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (db->connection, model);
  g_autoptr (GPtrArray) person = NULL, peers = NULL;
  g_autoptr (GBytes) name = NULL;
  const char *members[] = { "person", "peers", "name" };
  g_autoptr (GPtrArray) descriptors = g_ptr_array_new_with_free_func (g_free);
  gpointer visit;

  fill (db);
  visit = receive (db, "Visit", "");
  for (guint i = 0; i < G_N_ELEMENTS (members); i++)
    {
      g_assert_false (corm_entity_is_loaded (visit, members[i]));
      g_ptr_array_add (descriptors, corm_json_describe (json, visit, members[i], NULL));
    }
  person = corm_manager_proxy_load (manager, descriptors->pdata[0], NULL);
  peers = corm_manager_proxy_load (manager, descriptors->pdata[1], NULL);
  name = corm_manager_blob_load (manager, descriptors->pdata[2], NULL);
  g_assert_true (person->len == 1 && peers->len == 2 && person->pdata[0] == peers->pdata[1]);
  g_assert_cmpmem (g_bytes_get_data (name, NULL), g_bytes_get_size (name), "Bo", 2);
  g_assert_cmpuint (send_back (db, visit), ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  model = declare_model (classes);
  json = corm_json_new (model);
  test_db_add ("/json/one-to-one", test_one_to_one);
  test_db_add ("/json/lookups", test_lookups);
  test_db_add ("/json/lookups-not-loaded", test_lookups_not_loaded);
  return g_test_run ();
}

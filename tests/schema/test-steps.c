/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/entity/corm-entity.h"
#include "corm-glib/manager/corm-manager.h"
#include "tests/schema/fixture.h"

#define PERSON "@Person;" ID "name text length:20;"
#define HISTORY "SELECT number, description FROM corm_migration ORDER BY number"

typedef struct
{
  GString *log;
  GThread *thread;
  GCancellable *cancellable; /* cancelled when step "stop" is announced */
  GAsyncResult *result;
} Watch;

static void
watch_clear (Watch *watch)
{
  g_string_free (watch->log, TRUE);
  g_clear_object (&watch->cancellable);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Watch, watch_clear)

static void
on_progress (CormSchema *schema, guint done, guint total, const char *description, Watch *watch)
{
  g_assert_true (g_thread_self () == watch->thread);
  g_string_append_printf (watch->log, "%u/%u %s; ", done, total, description);
  if (g_str_equal (description, "stop"))
    g_cancellable_cancel (watch->cancellable);
}

static void
start_watching (Watch *watch, CormSchema *schema)
{
  *watch = (Watch){ g_string_new (NULL), g_thread_self (), g_cancellable_new (), NULL };
  g_signal_connect (schema, "progress", G_CALLBACK (on_progress), watch);
}

static gboolean
shout (CormConnection *connection, gpointer data, GError **error)
{
  Watch *watch = data;

  g_assert_true (watch == NULL || g_thread_self () == watch->thread);
  g_assert_true (corm_connection_in_transaction (connection));
  return corm_connection_execute (connection, "UPDATE person SET name = upper(name)", NULL, 0,
                                  error) >= 0;
}

static gboolean
shout_and_fail (CormConnection *connection, gpointer message, GError **error)
{
  g_assert_true (shout (connection, NULL, NULL));
  if (message != NULL)
    g_set_error_literal (error, CORM_ERROR, CORM_ERROR_VALIDATION, message);
  return FALSE;
}

static void
fill_people (TestDb *db)
{
  update_to (db, PERSON);
  test_db_exec (db, "INSERT INTO person VALUES (1, 'ann'), (2, 'bob')");
}

static guint
read_version (CormSchema *schema)
{
  guint version = G_MAXUINT;

  g_assert_true (corm_schema_read_version (schema, &version, NULL));
  return version;
}

static void
test_run_once_in_order (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  g_auto (Watch) watch = { NULL };

  fill_people (db);
  start_watching (&watch, schema);
  corm_schema_add_step (schema, 20, "shout", shout, &watch, NULL);
  corm_schema_add_sql_step (schema, 10, "add",
                            "INSERT INTO person VALUES (3, 'a;?'); -- a remark; it's one\n"
                            "/* ; */ INSERT INTO person VALUES (4, 'it''s');;");
  g_assert_cmpuint (read_version (schema), ==, 0);
  update_schema (schema);
  update_schema (schema);
  assert_rows (db, "SELECT name FROM person ORDER BY id", "ANN\nBOB\nA;?\nIT'S");
  assert_rows (db, HISTORY, "10|add\n20|shout");
  g_assert_cmpuint (read_version (schema), ==, 20);
  g_assert_cmpstr (watch.log->str, ==,
                   "0/4 Update the schema; 1/4 add; 2/4 shout; 3/4 Finish the schema; 4/4 Done; ");
}

static void
test_between_additions_and_constraints (TestDb *db)
{
  g_autoptr (CormSchema) schema =
      schema_for (db, "@Person;" ID "login text length:9, required, unique;");
  g_autoptr (CormSchemaPlan) plan = NULL;

  fill_people (db);
  corm_schema_set_drop_columns (schema, TRUE);
  corm_schema_add_sql_step (schema, 1, "copy", "UPDATE person SET login = name");
  plan = validate (schema);
  g_assert_cmpstr (corm_schema_plan_get_actions (plan)[0], ==, "Add column 'person.login'");
  g_assert_cmpstr (corm_schema_plan_get_actions (plan)[1], ==, "Run step 1: copy");
  g_assert_nonnull (
      strstr (corm_schema_plan_get_sql (plan),
              "UPDATE person SET login = name;\n-- Make column 'person.login' required"));
  update_schema (schema);
  assert_rows (db, "SELECT * FROM person ORDER BY id", "1|ann\n2|bob");
  assert_column (db, "person", "login", "text(9) required");
}

static void
test_trigger_in_a_step (TestDb *db)
{
  const char *const scripts[] = {
    [TEST_SQLITE_DIRECT] = "CREATE TRIGGER t AFTER INSERT ON person BEGIN UPDATE person SET name = "
                           "CASE WHEN id = 3 THEN 'set' END; SELECT 1; END;",
    [TEST_POSTGRESQL] =
        "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $x$ BEGIN new.name "
        ":= 'set'; RETURN new; END $x$; CREATE TRIGGER t BEFORE INSERT ON person FOR "
        "EACH ROW EXECUTE FUNCTION f();",
    [TEST_MARIADB] =
        "CREATE TRIGGER t BEFORE INSERT ON person FOR EACH ROW BEGIN IF new.id = 3 THEN "
        "SET new.name = 'set'; END IF; END;",
  };
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  g_autofree char *script = g_strconcat (scripts[is_sqlite (db) ? TEST_SQLITE_DIRECT : db->backend],
                                         "INSERT INTO person VALUES (3, 'x')", NULL);

  corm_schema_add_sql_step (schema, 1, "trigger", script);
  update_schema (schema);
  assert_rows (db, "SELECT * FROM person", "3|set");
}

static void
test_failure (TestDb *db)
{
  const CormError codes[] = { CORM_ERROR_UNIQUE, CORM_ERROR_VALIDATION, CORM_ERROR_SCHEMA };

  fill_people (db);
  for (guint i = 0; i < G_N_ELEMENTS (codes); i++)
    {
      g_autoptr (CormSchema) schema = schema_for (db, PERSON);
      GError *error = NULL;

      corm_schema_add_sql_step (schema, 1, "good", "INSERT INTO person VALUES (3, 'cy')");
      if (i == 0)
        corm_schema_add_sql_step (schema, 2, "bad",
                                  "DELETE FROM person WHERE id = 1; "
                                  "INSERT INTO person VALUES (2, 'x')");
      else
        corm_schema_add_step (schema, 2, "bad", shout_and_fail, i == 1 ? "No" : NULL, NULL);
      corm_schema_add_sql_step (schema, 3, "later", "DELETE FROM person");
      g_assert_false (corm_schema_update (schema, &error));
      assert_corm_error (error, (int) codes[i], "Migration step 2 (bad) failed");
      assert_rows (db, "SELECT name FROM person ORDER BY id", "ann\nbob\ncy");
      assert_rows (db, HISTORY, "1|good");
    }
}

static void
test_wrong_steps (TestDb *db)
{
  const struct
  {
    guint number;
    const char *sql;
    const char *message;
  } cases[] = {
    { 0, "", "numbered from 1" },
    { 1, "", "Two migration steps have the number 1" },
    { 2, "DELETE FROM person; COMMIT", "cannot hold 'COMMIT'" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (CormSchema) schema = schema_for (db, PERSON);
      GError *error = NULL;

      corm_schema_add_sql_step (schema, 1, "first", "");
      corm_schema_add_sql_step (schema, cases[i].number, "wrong", cases[i].sql);
      g_assert_false (corm_schema_update (schema, &error));
      assert_corm_error (error, CORM_ERROR_SCHEMA, cases[i].message);
      assert_tables (db, "");
    }
}

static void
test_newer_database (TestDb *db)
{
  g_autoptr (CormSchema) newer = schema_for (db, PERSON);
  g_autoptr (CormSchema) older = schema_for (db, PERSON "age int;");
  GError *error = NULL;

  corm_schema_add_sql_step (older, 1, "first", "");
  corm_schema_add_sql_step (newer, 1, "first", "");
  corm_schema_add_sql_step (newer, 2, "second", "");
  update_schema (newer);
  g_assert_false (corm_schema_update (older, &error));
  assert_corm_error (error, CORM_ERROR_NEWER_DATABASE, "has had migration step 2");
  assert_column (db, "person", "age", NULL);

  g_assert_true (corm_schema_drop (newer, NULL));
  assert_tables (db, "");
}

static void
test_baseline (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);

  corm_schema_add_sql_step (schema, 1, "old", "UPDATE person SET name = 'changed'");
  corm_schema_add_sql_step (schema, 2, "seed", "INSERT INTO person VALUES (9, 'root')");
  corm_schema_set_baseline (schema, 1);
  update_schema (schema);
  assert_rows (db, HISTORY, "1|old\n2|seed");
  assert_rows (db, "SELECT name FROM person", "root");

  g_assert_true (corm_schema_drop (schema, NULL));
  fill_people (db);
  update_schema (schema);
  assert_rows (db, "SELECT name FROM person ORDER BY id", "changed\nchanged\nroot");
}

static void
on_updated (GObject *schema, GAsyncResult *result, gpointer data)
{
  Watch *watch = data;

  watch->result = g_object_ref (result);
}

static gboolean
update_async (CormSchema *schema, Watch *watch, GError **error)
{
  g_autoptr (GMainContext) context = g_main_context_new ();
  g_autoptr (GAsyncResult) result = NULL;

  g_main_context_push_thread_default (context);
  corm_schema_update_async (schema, watch->cancellable, on_updated, watch);
  g_assert_null (watch->result);
  while (watch->result == NULL)
    g_main_context_iteration (context, TRUE);
  g_main_context_pop_thread_default (context);
  result = g_steal_pointer (&watch->result);
  return corm_schema_update_finish (schema, result, error);
}

static void
test_async (TestDb *db)
{
  CormSchema *schema = schema_for (db, PERSON);
  g_auto (Watch) watch = { NULL };
  g_autoptr (GError) error = NULL;

  start_watching (&watch, schema);
  corm_schema_add_sql_step (schema, 1, "add", "INSERT INTO person VALUES (1, 'ann')");
  corm_schema_add_step (schema, 2, "shout", shout, &watch, NULL);
  update_async (schema, &watch, &error);
  g_assert_no_error (error);

  assert_rows (db, "SELECT name FROM person", "ANN");
  g_assert_true (g_str_has_suffix (watch.log->str, "2/4 shout; 3/4 Finish the schema; 4/4 Done; "));
  g_assert_finalize_object (schema);
}

static void
test_async_cancelled (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  g_auto (Watch) watch = { NULL };
  g_autoptr (GError) error = NULL;

  start_watching (&watch, schema);
  corm_schema_add_sql_step (schema, 1, "add", "INSERT INTO person VALUES (1, 'ann')");
  corm_schema_add_step (schema, 2, "stop", shout, &watch, NULL);
  g_assert_false (update_async (schema, &watch, &error));
  g_assert_error (error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  assert_rows (db, HISTORY, "1|add");
  update_schema (schema);
  assert_rows (db, "SELECT name FROM person", "ANN");
}

static void
release_locks (gpointer connection)
{
  g_assert_true (corm_db_scope_end (connection, TRUE, NULL));
  corm_db_unlock_schema (connection);
}

/* Only the main loop ends the other connection's hold, so the update must not block it. */
static void
test_async_waits_in_the_background (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  g_autoptr (CormConnection) other = test_db_connect (db);
  g_autoptr (GAsyncResult) result = NULL;
  Watch watch = { NULL };

  g_assert_true (corm_db_lock_schema (other, NULL, NULL));
  g_assert_true (corm_db_scope_begin (other, CORM_SCOPE_WRITE, NULL));
  corm_schema_set_lock_timeout (schema, 4000);
  corm_schema_update_async (schema, NULL, on_updated, &watch);
  g_timeout_add_once (100, release_locks, other);
  while (watch.result == NULL)
    g_main_context_iteration (NULL, TRUE);
  result = watch.result;
  g_assert_true (corm_schema_update_finish (schema, result, NULL));
  assert_tables (db, "person");
}

static gboolean
rename_ann (CormConnection *connection, gpointer model, GError **error)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, model);
  g_autoptr (CormEntity) ann =
      corm_manager_find (manager, corm_model_lookup_name (model, "Person")->type, 1, error);

  g_assert_nonnull (ann);
  corm_entity_set_string (ann, "nick", corm_entity_get_string (ann, "name"));
  return corm_manager_flush (manager, error) && corm_manager_close (manager, error);
}

static void
test_manager_in_a_step (TestDb *db)
{
  g_autoptr (CormModel) model = model_from_text (PERSON "nick text; age int;");
  g_autoptr (CormSchema) schema = corm_schema_new_for_model (db->connection, model);

  fill_people (db);
  corm_schema_add_step (schema, 1, "nick", rename_ann, g_object_ref (model), g_object_unref);
  update_schema (schema);
  assert_rows (db, "SELECT * FROM person ORDER BY id", "1|ann|ann|0\n2|bob|NULL|0");
}

static gboolean
update_again (CormConnection *connection, gpointer schema, GError **error)
{
  return corm_schema_update (schema, error);
}

static void
test_update_within_update (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  GError *error = NULL;

  corm_schema_add_step (schema, 1, "again", update_again, schema, NULL);
  g_assert_false (corm_schema_update (schema, &error));
  assert_corm_error (error, CORM_ERROR_INVALID_STATE, "changing the schema already");
}

static char *
read_backup (TestDb *db, const char *path)
{
  g_autofree char *uri = g_strconcat ("sqlite:", path, NULL);
  g_autoptr (CormConnection) connection = corm_connection_open (uri, NULL);
  TestDb copy = *db;

  copy.connection = connection;
  assert_rows (&copy, "SELECT * FROM pragma_integrity_check", "ok");
  return test_db_rows (&copy, "SELECT * FROM person ORDER BY id");
}

static void
test_backup_in_use (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  g_autoptr (CormConnection) writer = test_db_connect (db);
  g_autoptr (CormTransaction) transaction = NULL;
  g_autofree char *path = g_build_filename (db->folder, "copy.db", NULL);
  g_autoptr (GError) error = NULL;

  fill_people (db);
  transaction = corm_connection_begin (writer, NULL);
  g_assert_true (shout (writer, NULL, NULL));
  corm_schema_backup (schema, path, NULL, &error);
  g_assert_no_error (error);
  assert_text (read_backup (db, path), "1|ann\n2|bob");
}

static void
test_backup_onto_itself (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);
  g_autofree char *path = g_build_filename (db->folder, ".", "test.db", NULL);
  g_autofree char *log = g_strconcat (path, "-wal", NULL);
  GError *error = NULL;

  fill_people (db);
  g_assert_false (corm_schema_backup (schema, path, NULL, &error));
  assert_corm_error (error, CORM_ERROR_INVALID_STATE, "Cannot back the database up");
  g_assert_false (corm_schema_backup (schema, log, NULL, &error));
  assert_corm_error (error, CORM_ERROR_INVALID_STATE, "its log");
}

static void
test_backup_before_update (TestDb *db)
{
  g_autofree char *path = g_build_filename (db->folder, "before.db", NULL);
  g_autofree char *nowhere = g_build_filename (db->folder, "missing", "before.db", NULL);
  g_autoptr (CormSchema) schema = schema_for (db, PERSON "age int;");
  g_autoptr (GError) error = NULL;

  fill_people (db);
  corm_schema_add_step (schema, 1, "shout", shout, NULL, NULL);
  corm_schema_add_sql_step (schema, 2, "needs a table", "DROP TABLE wanted");
  corm_schema_set_backup_path (schema, nowhere);
  g_assert_false (corm_schema_update (schema, &error));
  g_assert_nonnull (strstr (error->message, nowhere));
  assert_column (db, "person", "age", NULL);

  corm_schema_set_backup_path (schema, path);
  g_assert_false (corm_schema_update (schema, NULL));
  test_db_exec (db, "CREATE TABLE wanted (a)");
  update_schema (schema);
  update_schema (schema);
  assert_text (read_backup (db, path), "1|ann\n2|bob");
  assert_rows (db, HISTORY, "1|shout\n2|needs a table");

  corm_schema_add_sql_step (schema, 3, "next release", "DELETE FROM person");
  update_schema (schema);
  assert_text (read_backup (db, path), "1|ANN|0\n2|BOB|0");
}

static void
test_no_backup_of_a_server (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON "age int;");
  g_autofree char *path = g_build_filename (db->folder, "copy.db", NULL);
  GError *error = NULL;

  fill_people (db);
  corm_schema_set_backup_path (schema, path);
  g_assert_false (corm_schema_update (schema, &error));
  assert_corm_error (error, CORM_ERROR_INVALID_STATE, "SQLite");
  assert_column (db, "person", "age", NULL);
}

static void
test_read_only (TestDb *db)
{
  g_autofree char *uri = g_strconcat (db->uri, "?mode=ro", NULL);
  g_autoptr (CormConnection) reader = NULL;
  g_autoptr (CormSchema) same = NULL;
  g_autoptr (CormSchema) changed = NULL;
  GError *error = NULL;

  fill_people (db);
  reader = corm_connection_open (uri, NULL);
  same = schema_on (reader, PERSON);
  changed = schema_on (reader, PERSON "age int;");
  update_schema (same);
  g_assert_false (corm_schema_update (changed, &error));
  assert_corm_error (error, CORM_ERROR_READ_ONLY, "");
}

static gboolean
meet_the_lock (CormConnection *connection, gpointer data, GError **error)
{
  TestDb *db = data;
  g_autofree char *uri = g_strconcat (db->uri, is_sqlite (db) ? "?busy_timeout=10" : "", NULL);
  g_autoptr (CormConnection) other = corm_connection_open (uri, NULL);
  g_autoptr (CormSchema) schema = schema_on (other, PERSON "age int;");
  GError *busy = NULL;

  corm_schema_set_lock_timeout (schema, 50);
  g_assert_false (corm_schema_update (schema, &busy));
  assert_corm_error (busy, CORM_ERROR_BUSY, "");
  return TRUE;
}

static void
test_lock_timeout (TestDb *db)
{
  g_autoptr (CormSchema) schema = schema_for (db, PERSON);

  corm_schema_add_step (schema, 1, "hold the lock", meet_the_lock, db, NULL);
  update_schema (schema);
  assert_column (db, "person", "age", NULL);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("steps/run-once-in-order", test_run_once_in_order);
  test_db_add ("steps/between-additions-and-constraints", test_between_additions_and_constraints);
  test_db_add ("steps/trigger-in-a-step", test_trigger_in_a_step);
  test_db_add ("steps/failure", test_failure);
  test_db_add ("steps/wrong-steps", test_wrong_steps);
  test_db_add ("steps/newer-database", test_newer_database);
  test_db_add ("steps/baseline", test_baseline);
  test_db_add ("steps/async", test_async);
  test_db_add ("steps/async-waits-in-the-background", test_async_waits_in_the_background);
  test_db_add ("steps/manager-in-a-step", test_manager_in_a_step);
  test_db_add_sqlite ("steps/backup-onto-itself", test_backup_onto_itself);
  test_db_add ("steps/async-cancelled", test_async_cancelled);
  test_db_add ("steps/update-within-update", test_update_within_update);
  test_db_add_sqlite ("steps/backup-in-use", test_backup_in_use);
  test_db_add_sqlite ("steps/backup-before-update", test_backup_before_update);
  test_db_add_servers ("steps/no-backup-of-a-server", test_no_backup_of_a_server);
  test_db_add_sqlite ("steps/read-only", test_read_only);
  test_db_add ("steps/lock-timeout", test_lock_timeout);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Databases come from the scripts tests/database and tests/servers. */

#include "tests/support/test-db-private.h"

#define EXIT_SKIPPED 77

static const char *const script_names[] = { "sqlite", "sqlite", "postgresql", "mariadb" };

/* Emptying a database is several times quicker than making one, so a process keeps one on each
 * server for all its tests. */
static struct
{
  char *uri;
  CormConnection *cleaner;
} kept[G_N_ELEMENTS (script_names)];

static char *chinook_copy;

/* Returns the script's output, or NULL with the test marked as skipped. @servers is the folder of
 * the servers, or NULL for the shared ones. */
static char *
run_script (const char *servers, const char *script, const char *command, const char *first,
            const char *second)
{
  g_autofree char *path = test_source_path (script);
  const char *argv[] = { path, command, first, second, NULL };
  g_auto (GStrv) environment = g_get_environ ();
  g_autofree char *output = NULL;
  g_autofree char *complaint = NULL;
  g_autoptr (GError) error = NULL;
  int status;

  if (servers != NULL)
    environment = g_environ_setenv (environment, "CORM_TEST_SERVERS", servers, TRUE);
  if (g_spawn_sync (NULL, (char **) argv, environment, G_SPAWN_DEFAULT, NULL, NULL, &output,
                    &complaint, &status, &error) &&
      g_spawn_check_wait_status (status, &error))
    return g_strchomp (g_steal_pointer (&output));

  if (!g_error_matches (error, G_SPAWN_EXIT_ERROR, EXIT_SKIPPED))
    g_error ("%s %s: %s", script, command, complaint != NULL ? complaint : error->message);
  g_test_skip (g_strchomp (complaint));
  return NULL;
}

static char *
make_database (TestDb *db, const char *command)
{
  return run_script (db->own_server, "tests/database", command, script_names[db->backend],
                     db->folder);
}

static void
control_own_server (TestDb *db, const char *command)
{
  g_assert_nonnull (db->own_server);
  g_free (run_script (NULL, "tests/servers", command, db->own_server, script_names[db->backend]));
}

static void
clear_kept_database (TestBackend backend)
{
  g_autofree char *file = g_strdup_printf ("tests/support/clear-%s.sql", script_names[backend]);
  g_autofree char *path = test_source_path (file);
  g_autoptr (GUri) uri = g_uri_parse (kept[backend].uri, G_URI_FLAGS_NONE, NULL);
  g_autofree char *template = NULL;
  g_autoptr (GString) sql = NULL;
  g_autoptr (GError) error = NULL;

  g_assert_true (g_file_get_contents (path, &template, NULL, NULL));
  sql = g_string_new (template);
  g_string_replace (sql, "THE_DATABASE", g_uri_get_path (uri) + 1, 0);

  /* The last test may have ended every session, the cleaner's too. */
  if (kept[backend].cleaner != NULL && test_execute (kept[backend].cleaner, sql->str, NULL))
    return;

  g_clear_object (&kept[backend].cleaner);
  kept[backend].cleaner = corm_connection_open (kept[backend].uri, &error);
  g_assert_no_error (error);
  test_execute (kept[backend].cleaner, sql->str, &error);
  g_assert_no_error (error);
}

char *
test_server_get_empty_database (TestDb *db)
{
  if (kept[db->backend].uri == NULL)
    kept[db->backend].uri = make_database (db, "create");
  else
    clear_kept_database (db->backend);
  return g_strdup (kept[db->backend].uri);
}

char *
test_server_copy_chinook (TestDb *db)
{
  char *uri = make_database (db, "chinook");

  if (db->backend >= TEST_POSTGRESQL && db->own_server == NULL)
    {
      g_free (chinook_copy);
      chinook_copy = g_strdup (uri);
    }
  return uri;
}

char *
test_server_start_own (TestDb *db)
{
  g_assert_cmpint (db->backend, >=, TEST_POSTGRESQL);
  db->own_server = g_build_filename (g_getenv ("CORM_TEST_SERVERS"), "own-XXXXXX", NULL);
  g_assert_nonnull (g_mkdtemp (db->own_server));
  control_own_server (db, "start");
  return make_database (db, "create");
}

void
test_db_kill_server (TestDb *db)
{
  control_own_server (db, "kill");
}

void
test_db_restart_server (TestDb *db)
{
  control_own_server (db, "start");
}

void
test_server_release (TestDb *db)
{
  if (chinook_copy != NULL)
    g_free (run_script (NULL, "tests/database", "drop", chinook_copy, NULL));
  if (db->own_server != NULL)
    control_own_server (db, "stop");
  g_clear_pointer (&chinook_copy, g_free);
  g_clear_pointer (&db->own_server, g_free);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "tests/schema/fixture.h"

/* This program starts itself with "--migrate URI STATEMENT" to be the application that is upgraded.
 * It is killed within a millisecond or so of starting that statement. */

#define N_ROWS 500
#define BEFORE                                                                                    \
  "@Album; id int id, generator:identity; title text length:20; @Track; id int id; album Album; " \
  "plays int; price decimal precision:5, scale:2;"
#define AFTER                                                                                     \
  "@Record old-names:[album];" IDENTITY "name text length:30, old-names:[title]; "                \
  "code int64 required, unique; label Label; @Label; id int64 id, generator:sequence; @Track;" ID \
  "record Record; plays int64 index; price decimal precision:8, scale:3; "                        \
  "mood text length:9, required, default:calm;"

static gboolean
double_plays (CormConnection *connection, gpointer data, GError **error)
{
  return corm_connection_execute (connection, "UPDATE track SET plays = plays * 2", NULL, 0,
                                  error) >= 0;
}

static CormSchema *
new_release (CormConnection *connection)
{
  CormSchema *schema = schema_on (connection, AFTER);

  corm_schema_add_sql_step (schema, 1, "codes",
                            "UPDATE record SET code = id + 1000; "
                            "UPDATE track SET plays = plays + 1");
  corm_schema_add_step (schema, 2, "double", double_plays, NULL, NULL);
  corm_schema_add_sql_step (schema, 3, "label", "INSERT INTO label VALUES (1)");
  return schema;
}

/* Only statements that write are counted, since a kill between two reads shows nothing new. */
static void
count_down (CormConnection *connection, const char *text, int *left)
{
  if (g_str_has_prefix (text, "SELECT") || (*left)-- != 0)
    return;
  g_assert_cmpint (write (STDOUT_FILENO, "!", 1), ==, 1);
}

static int
migrate (const char *uri, const char *statement)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (CormConnection) connection = corm_connection_open (uri, &error);
  g_autoptr (CormSchema) schema = NULL;
  int left = (int) g_ascii_strtoll (statement, NULL, 10);

  g_assert_no_error (error);
  schema = new_release (connection);
  g_signal_connect (connection, "statement", G_CALLBACK (count_down), &left);
  if (left < 0)
    g_assert_true (write (STDOUT_FILENO, "!", 1) == 1 && getchar () == EOF);
  corm_schema_update (schema, &error);
  g_assert_no_error (error);
  return 0;
}

/* Returns when the process has reached the statement, or has ended. One that is given a negative
 * number waits, before it migrates, for its input to be closed. */
static GSubprocess *
start (TestDb *db, int statement)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *number = g_strdup_printf ("%d", statement);
  GSubprocess *process =
      g_subprocess_new (G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE, NULL,
                        program, "--migrate", db->uri, number, NULL);
  char sign;

  g_assert_cmpint (
      g_input_stream_read (g_subprocess_get_stdout_pipe (process), &sign, 1, NULL, NULL), >=, 0);
  return process;
}

static void
install_old_release (TestDb *db)
{
  g_autoptr (GString) albums = g_string_new ("INSERT INTO album VALUES (1, 'a1')");

  update_to (db, BEFORE);
  for (guint i = 2; i <= N_ROWS; i++)
    g_string_append_printf (albums, ", (%u, 'a%u')", i, i);
  test_db_exec (db, albums->str);
  test_db_exec (db, "INSERT INTO track SELECT id, id, id, '0.99' FROM album");
}

static void
assert_migrated_once (TestDb *db)
{
  assert_tables (db, is_sqlite (db) ? "corm_counter corm_migration label record track"
                                    : "corm_migration label record track");
  assert_rows (db,
               "SELECT count(*) FROM track t JOIN record r ON r.id = t.record_id AND r.id = t.id "
               "WHERE plays = (t.id + 1) * 2 AND price = '0.990' AND mood = 'calm' "
               "AND code = r.id + 1000 AND CAST(substr(name, 2) AS INTEGER) = r.id",
               G_STRINGIFY (N_ROWS));
  assert_rows (db, "SELECT number FROM corm_migration ORDER BY number", "1\n2\n3");
  assert_sql_fails (db, "DELETE FROM record", CORM_ERROR_FOREIGN_KEY);
  if (is_sqlite (db))
    assert_rows (db, "SELECT * FROM pragma_integrity_check", "ok");
}

static void
test_start_at_once (TestDb *db)
{
  GSubprocess *processes[3];

  install_old_release (db);
  for (guint i = 0; i < G_N_ELEMENTS (processes); i++)
    processes[i] = start (db, -1);
  for (guint i = 0; i < G_N_ELEMENTS (processes); i++)
    g_output_stream_close (g_subprocess_get_stdin_pipe (processes[i]), NULL, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (processes); i++)
    {
      g_assert_true (g_subprocess_wait_check (processes[i], NULL, NULL));
      g_object_unref (processes[i]);
    }
  assert_migrated_once (db);
}

/* Returns whether the process was still running. */
static gboolean
kill_at (TestDb *db, int statement)
{
  g_autoptr (GSubprocess) process = start (db, statement);

  g_usleep (g_test_rand_int_range (0, 1500));
  g_subprocess_force_exit (process);
  g_assert_true (g_subprocess_wait (process, NULL, NULL));
  if (!g_subprocess_get_if_signaled (process))
    {
      g_assert_true (g_subprocess_get_successful (process));
      return FALSE;
    }
  g_assert_cmpint (g_subprocess_get_term_sig (process), ==, SIGKILL);
  return TRUE;
}

static void
test_killed (TestDb *db)
{
  g_autoptr (CormSchema) schema = new_release (db->connection);
  guint rounds = g_test_slow () ? 60 : 4;
  guint kills = 0;

  for (guint round = 0; round < rounds; round++)
    {
      install_old_release (db);
      /* The second start is killed too, while it takes up the work of the first. */
      kills += kill_at (db, g_test_rand_int_range (0, round == 0 ? 8 : 45));
      kills += kill_at (db, g_test_rand_int_range (0, 15));
      update_schema (schema);
      assert_migrated_once (db);
      g_assert_true (corm_schema_drop (schema, NULL));
    }
  g_test_message ("%u processes were killed", kills);
  g_assert_cmpuint (kills, >, 0);
}

int
main (int argc, char **argv)
{
  if (argc == 4 && g_str_equal (argv[1], "--migrate"))
    return migrate (argv[2], argv[3]);

  test_init (&argc, &argv);
  test_db_add ("processes/start-at-once", test_start_at_once);
  test_db_add ("processes/killed", test_killed);
  return g_test_run ();
}

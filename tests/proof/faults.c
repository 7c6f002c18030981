/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/proof/faults.h"

#include <signal.h>
#include <sqlite3.h>
#include <sys/resource.h>

#define PAGE_BYTES 4096

static sqlite3 *handle; /* the last that was opened */
static int statements_left;
static TestDb bystander; /* a second connection, which ends the session of the first */
static char *session;
static struct rlimit usual_file_size;

static int
remember_handle (sqlite3 *opened, char **message, const sqlite3_api_routines *routines)
{
  handle = opened;
  return SQLITE_OK;
}

void
faults_init (void)
{
  g_assert_cmpint (sqlite3_auto_extension (G_CALLBACK (remember_handle)), ==, SQLITE_OK);
  g_assert_no_errno (getrlimit (RLIMIT_FSIZE, &usual_file_size));
  g_assert_true (signal (SIGXFSZ, SIG_IGN) != SIG_ERR);
}

static void G_GNUC_PRINTF (2, 3) exec_printf (TestDb *db, const char *format, ...)
{
  g_autofree char *sql = NULL;
  va_list args;

  va_start (args, format);
  sql = g_strdup_vprintf (format, args);
  va_end (args);
  test_db_exec (db, sql);
}

/* The count is rolled back with the rows, so a batch that is repeated fails at the same row. */
#define COUNT_DOWN "UPDATE fault SET remaining = remaining - 1;"

void
fault_watch_table (TestDb *db, const char *table)
{
  static const char *const verbs[] = { "INSERT", "UPDATE", "DELETE" };
  gboolean needs_function = db->backend == TEST_POSTGRESQL;

  test_db_exec (db, "CREATE TABLE IF NOT EXISTS fault (remaining INTEGER CHECK (remaining <> 0));"
                    "DELETE FROM fault; INSERT INTO fault VALUES (-1)");
  if (needs_function)
    test_db_exec (db, "CREATE OR REPLACE FUNCTION count_down () RETURNS trigger LANGUAGE plpgsql "
                      "AS 'BEGIN " COUNT_DOWN " RETURN NULL; END'");
  for (guint i = 0; i < G_N_ELEMENTS (verbs); i++)
    exec_printf (db, "CREATE TRIGGER %s_%u AFTER %s ON %s FOR EACH ROW %s", table, i, verbs[i],
                 table,
                 needs_function ? "EXECUTE FUNCTION count_down ()" : "BEGIN " COUNT_DOWN " END");
}

static void
arm_row (TestDb *db, guint nth)
{
  exec_printf (db, "UPDATE fault SET remaining = %u", nth);
}

static gboolean
disarm_row (TestDb *db, const GError *error)
{
  if (error != NULL)
    g_assert_error (error, CORM_ERROR, CORM_ERROR_CHECK);
  test_db_exec (db, "UPDATE fault SET remaining = -1");
  return error != NULL;
}

const Fault fault_of_row = { arm_row, disarm_row };

static int
interrupt_in_turn (unsigned event, void *data, void *statement, void *text)
{
  if (--statements_left == 0)
    sqlite3_interrupt (handle);
  return 0;
}

static void
end_session_in_turn (CormConnection *connection, const char *text, gpointer data)
{
  gboolean postgresql = bystander.backend == TEST_POSTGRESQL;
  g_autofree char *look = NULL;

  if (--statements_left != 0)
    return;
  exec_printf (&bystander, postgresql ? "SELECT pg_terminate_backend(%s)" : "KILL %s", session);
  look = g_strconcat (postgresql ? "SELECT 1 FROM pg_stat_activity WHERE pid = "
                                 : "SELECT 1 FROM information_schema.processlist WHERE id = ",
                      session, NULL);
  for (;; g_usleep (G_TIME_SPAN_MILLISECOND))
    {
      g_autofree char *found = test_db_rows (&bystander, look);

      if (*found == '\0')
        return;
    }
}

static void
arm_statement (TestDb *db, guint nth)
{
  statements_left = (int) nth;
  if (db->backend < TEST_POSTGRESQL)
    {
      sqlite3_trace_v2 (handle, SQLITE_TRACE_STMT, interrupt_in_turn, NULL);
      return;
    }
  if (g_object_get_data (G_OBJECT (db->connection), "bystander") == NULL)
    {
      bystander = *db;
      bystander.connection = test_db_connect (db);
      g_object_set_data_full (G_OBJECT (db->connection), "bystander", bystander.connection,
                              g_object_unref);
    }
  session = test_db_rows (db, db->backend == TEST_POSTGRESQL ? "SELECT pg_backend_pid()"
                                                             : "SELECT CONNECTION_ID()");
  g_signal_connect (db->connection, "statement", G_CALLBACK (end_session_in_turn), &bystander);
}

static gboolean
disarm_statement (TestDb *db, const GError *error)
{
  gboolean struck = statements_left <= 0;

  if (db->backend < TEST_POSTGRESQL)
    {
      sqlite3_trace_v2 (handle, 0, NULL, NULL);
      g_assert_true (sqlite3_get_autocommit (handle));
      return struck;
    }
  g_signal_handlers_disconnect_by_data (db->connection, &bystander);
  g_clear_pointer (&session, g_free);
  if (error != NULL && !g_error_matches (error, CORM_ERROR, CORM_ERROR_COMMIT_UNKNOWN))
    g_assert_error (error, CORM_ERROR, CORM_ERROR_CONNECTION_LOST);
  g_assert_true (!struck || corm_connection_reconnect (db->connection, NULL));
  return struck;
}

const Fault fault_of_statement = { arm_statement, disarm_statement };

static void
arm_disk (TestDb *db, guint nth)
{
  struct rlimit limit = { (rlim_t) nth * PAGE_BYTES, usual_file_size.rlim_max };

  g_assert_cmpint (sqlite3_wal_checkpoint_v2 (handle, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL),
                   ==, SQLITE_OK);
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &limit));
}

static gboolean
disarm_disk (TestDb *db, const GError *error)
{
  g_assert_no_errno (setrlimit (RLIMIT_FSIZE, &usual_file_size));
  if (error != NULL)
    g_assert_nonnull (strstr (error->message, "disk"));
  assert_rows (db, "SELECT * FROM pragma_integrity_check", "ok");
  return error != NULL;
}

const Fault fault_of_disk = { arm_disk, disarm_disk };

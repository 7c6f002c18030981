/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/db/fixture.h"

const CormTable item_table = { .name = "item" };
CormColumn item_id = { "id", &item_table, .identity = TRUE };
CormColumn item_name = { "name", &item_table };
CormColumn item_parent = { "parent", &item_table };
CormColumn item_amount = { "amount", &item_table };
CormColumn item_data = { "data", &item_table };

const char *
pick (TestDb *db, const char *sqlite, const char *postgresql, const char *mariadb)
{
  return db->backend == TEST_POSTGRESQL ? postgresql
         : db->backend == TEST_MARIADB  ? mariadb
                                        : sqlite;
}

void
create_items (TestDb *db)
{
  g_autofree char *sql = g_strdup_printf (
      "CREATE TABLE item (id %s, name VARCHAR(100) NOT NULL UNIQUE, parent BIGINT, "
      "amount DOUBLE PRECISION CHECK (amount <> -1), data %s, "
      "FOREIGN KEY (parent) REFERENCES item (id))",
      pick (db, "INTEGER PRIMARY KEY AUTOINCREMENT",
            "bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY", "BIGINT AUTO_INCREMENT PRIMARY KEY"),
      pick (db, "BLOB", "bytea", "LONGBLOB"));

  item_id.codec = item_parent.codec = corm_codec_for_type (G_TYPE_INT64);
  item_name.codec = corm_codec_for_type (G_TYPE_STRING);
  item_amount.codec = corm_codec_for_type (G_TYPE_DOUBLE);
  item_data.codec = corm_codec_for_type (G_TYPE_BYTES);
  test_db_exec (db, sql);
}

CormConnection *
connect_with (TestDb *db, const char *options)
{
  g_autofree char *uri = g_strconcat (db->uri, strchr (db->uri, '?') ? "&" : "?", options, NULL);
  g_autoptr (GError) error = NULL;
  CormConnection *connection = corm_connection_open (uri, &error);

  g_assert_no_error (error);
  return connection;
}

GdaConnection *
connect_through_libgda (TestDb *db)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (CormAddress) address = corm_address_parse (db->uri, NULL);
  g_autofree char *string = corm_address_to_gda (address);
  g_autofree char *login = corm_address_to_gda_login (address);
  GdaConnection *gda;

  CORM_LEAKY_CALL (gda = gda_connection_open_from_string (
                       pick (db, "SQLite", "PostgreSQL", "MySQL"), string, login, 0, &error));

  g_assert_no_error (error);
  return gda;
}

void
run_in_libgda (GdaConnection *gda, const char *sql)
{
  g_autoptr (GError) error = NULL;

  CORM_LEAKY_CALL (gda_connection_execute_non_select_command (gda, sql, &error));
  g_assert_no_error (error);
}

void
begin_in_libgda (GdaConnection *gda)
{
  CORM_LEAKY_CALL (g_assert_true (
      gda_connection_begin_transaction (gda, NULL, GDA_TRANSACTION_ISOLATION_UNKNOWN, NULL)));
}

void
end_in_libgda (GdaConnection *gda, gboolean keep)
{
  CORM_LEAKY_CALL (g_assert_true (keep ? gda_connection_commit_transaction (gda, NULL, NULL)
                                       : gda_connection_rollback_transaction (gda, NULL, NULL)));
}

void
run (CormConnection *connection, const char *sql)
{
  g_autoptr (GError) error = NULL;

  corm_connection_execute (connection, sql, NULL, 0, &error);
  g_assert_no_error (error);
}

void
add_item (CormConnection *connection, const char *name)
{
  CormWrite write = { CORM_WRITE_INSERT, &item_table, COLUMNS (&item_name) };
  CormBatch batch = { &write, &TEXT (name), 1 };
  g_autoptr (GError) error = NULL;

  corm_db_write (connection, &batch, NULL, &error);
  g_assert_no_error (error);
}

gint64
read_number (CormConnection *connection, const char *sql)
{
  g_autoptr (CormSql) statement = corm_sql_new (corm_db_get_dialect (connection, NULL), sql);
  g_autoptr (GError) error = NULL;
  g_autoptr (CormRows) rows = corm_db_query (connection, statement, NULL, NULL, &error);

  g_assert_no_error (error);
  g_assert_cmpuint (rows->n_rows, ==, 1);
  g_assert_cmpint (rows->cells[0].type, ==, CORM_CELL_INT);
  return rows->cells[0].i;
}

#define DEFINE_OPENER(name)                                                     \
  CormTransaction *name (CormConnection *connection)                            \
  {                                                                             \
    g_autoptr (GError) error = NULL;                                            \
    CormTransaction *transaction = corm_connection_##name (connection, &error); \
                                                                                \
    g_assert_no_error (error);                                                  \
    return transaction;                                                         \
  }

#define DEFINE_CLOSER(name)                                         \
  void name (CormTransaction *transaction)                          \
  {                                                                 \
    g_autoptr (GError) error = NULL;                                \
    gboolean ended = corm_transaction_##name (transaction, &error); \
                                                                    \
    g_assert_no_error (error);                                      \
    g_assert_true (ended);                                          \
  }

DEFINE_OPENER (begin)
DEFINE_OPENER (savepoint)
DEFINE_CLOSER (commit)
DEFINE_CLOSER (rollback)

void
assert_fails (CormConnection *connection, const char *sql, CormError code, const char *part)
{
  g_autoptr (GError) error = NULL;

  g_assert_cmpint (corm_connection_execute (connection, sql, NULL, 0, &error), ==, -1);
  assert_corm_error (error, (int) code, part);
}

void
end_session (TestDb *db, CormConnection *connection)
{
  g_autoptr (CormConnection) other = test_db_connect (db);
  gint64 id = read_number (connection,
                           pick (db, NULL, "SELECT pg_backend_pid()", "SELECT CONNECTION_ID()"));
  g_autofree char *end = g_strdup_printf (
      pick (db, NULL, "SELECT pg_terminate_backend(%d)", "KILL CONNECTION %d"), (int) id);
  g_autofree char *count =
      g_strdup_printf (pick (db, NULL, "SELECT COUNT(*) FROM pg_stat_activity WHERE pid = %d",
                             "SELECT COUNT(*) FROM information_schema.processlist WHERE id = %d"),
                       (int) id);

  run (other, end);
  while (read_number (other, count) > 0)
    g_usleep (1000);
}

static void
note_began (guint level, gpointer diary)
{
  g_string_append_printf (diary, "+%u ", level);
}

static void
note_ended (guint level, gboolean kept, gpointer diary)
{
  g_string_append_printf (diary, "-%u:%s ", level, kept ? "kept" : "undone");
}

static void
note_committed (const char *const *tables, gpointer diary)
{
  g_autofree char *names = tables != NULL ? g_strjoinv (",", (char **) tables) : g_strdup ("any");

  g_string_append_printf (diary, "%s ", names);
}

const CormDbObserver diarist = { NULL, note_began, note_ended, note_committed };

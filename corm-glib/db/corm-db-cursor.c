/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-connection-private.h"

/* Reading a result a piece at a time. SQLite steps a statement of the cursor's own. libgda fetches
 * a server's whole result at once, so that is kept on the server: in a cursor on PostgreSQL, and in
 * a temporary table on MySQL.
 *
 * A running SQLite statement meets the rows that its connection writes, so a loop that writes might
 * never end. It also holds a snapshot, from which nothing can be written once another connection has
 * committed. So before a write, an isolated cursor moves the rest of its rows to a spool. */

#define ROWS_TO_SPOOL_AT_ONCE 500

typedef struct
{
  gboolean (*open) (CormDbCursor *self, GError **error);
  CormRows *(*read) (CormDbCursor *self, guint max_rows, GError **error);
  void (*close) (CormDbCursor *self);
} Kind;

struct _CormDbCursor
{
  CormConnection *connection;
  CormSql *sql;
  const Kind *kind;
  gboolean open;
  gboolean exhausted;
  gboolean isolated;
  gpointer prepared;
  CormSpool *spool; /* takes the place of .prepared */
  GError *failure;  /* why it could not */
  guint number;
  char name[32];
  gint64 position;
};

static gboolean
open_statement (CormDbCursor *self, GError **error)
{
  const CormExecutor *executor = self->connection->executor;
  gint64 unused;

  self->prepared = executor->prepare (self->connection, self->sql, NULL, CORM_RUN_STREAM, error);
  return self->prepared != NULL &&
         executor->start (self->prepared, self->sql, NULL, &unused, error);
}

static CormRows *
read_statement (CormDbCursor *self, guint max_rows, GError **error)
{
  GError *failure = NULL;
  CormRows *rows = self->connection->executor->read (self->prepared, self->sql, max_rows, &failure);

  if (rows == NULL)
    corm_db_fail (self->connection, failure, error);
  return rows;
}

static void
close_statement (CormDbCursor *self)
{
  g_clear_pointer (&self->prepared, self->connection->executor->free);
}

static gboolean
run (CormDbCursor *self, CormSql *sql, CormRows **rows, GError **error)
{
  CormConnection *connection = self->connection;
  gboolean success;

  corm_frame_expect_writes (connection);
  success =
      corm_guard_begin (connection, error) &&
      corm_guard_end (connection, corm_db_run (connection, sql, NULL, rows, NULL, error), error);
  if (!success && rows != NULL)
    g_clear_pointer (rows, corm_rows_free);
  return success;
}

static CormSql *
start_sql (CormDbCursor *self, const char *before, const char *after)
{
  CormSql *sql = corm_sql_new (self->sql->dialect, before);

  corm_sql_append_printf (sql, "%s%s", self->name, after);
  return sql;
}

static CormRows *
fetch (CormDbCursor *self, CormSql *sql, GError **error)
{
  CormRows *rows = NULL;

  g_array_append_vals (sql->results, self->sql->results->data, self->sql->results->len);
  run (self, sql, &rows, error);
  return rows;
}

static void
drop (CormDbCursor *self, const char *verb)
{
  g_autoptr (CormSql) sql = start_sql (self, verb, "");

  if (self->connection->state == CORM_STATE_LOST || self->connection->abort_error != NULL ||
      !run (self, sql, NULL, NULL))
    self->connection->first_cursor_name =
        MAX (self->connection->first_cursor_name, self->number + 1);
}

static gboolean
open_cursor (CormDbCursor *self, GError **error)
{
  g_autoptr (CormSql) sql = start_sql (self, "DECLARE ", " NO SCROLL CURSOR WITH HOLD FOR ");

  corm_sql_append_sql (sql, self->sql);
  return run (self, sql, NULL, error);
}

static CormRows *
read_cursor (CormDbCursor *self, guint max_rows, GError **error)
{
  g_autofree char *verb = g_strdup_printf ("FETCH %u FROM ", max_rows);
  g_autoptr (CormSql) sql = start_sql (self, verb, "");

  return fetch (self, sql, error);
}

static void
close_cursor (CormDbCursor *self)
{
  drop (self, "CLOSE ");
}

static void
append_columns (CormDbCursor *self, CormSql *sql, gboolean with_types)
{
  for (guint i = 0; i < self->sql->results->len; i++)
    {
      CormStorage storage = g_array_index (self->sql->results, CormStorage, i);

      corm_sql_append_printf (sql, "%sc%u", i > 0 ? ", " : "", i);
      if (with_types && storage == CORM_STORAGE_DOUBLE)
        corm_sql_append (sql, " DOUBLE");
      else if (with_types)
        corm_sql_append (sql, storage == CORM_STORAGE_BLOB ? " LONGBLOB"
                                                           : " LONGTEXT CHARACTER SET utf8mb4");
    }
}

/* MyISAM numbers the rows without gaps, and keeps them through a rollback. */
static gboolean
open_table (CormDbCursor *self, GError **error)
{
  g_autoptr (CormSql) create = start_sql (self, "CREATE OR REPLACE TEMPORARY TABLE ", " (");
  g_autoptr (CormSql) fill = start_sql (self, "INSERT INTO ", " (");

  append_columns (self, create, TRUE);
  corm_sql_append (create, ", n BIGINT AUTO_INCREMENT PRIMARY KEY) ENGINE = MyISAM");
  append_columns (self, fill, FALSE);
  corm_sql_append (fill, ") ");
  corm_sql_append_sql (fill, self->sql);
  return run (self, create, NULL, error) && run (self, fill, NULL, error);
}

static CormRows *
read_table (CormDbCursor *self, guint max_rows, GError **error)
{
  g_autoptr (CormSql) sql = corm_sql_new (self->sql->dialect, "SELECT ");

  append_columns (self, sql, FALSE);
  corm_sql_append_printf (sql, " FROM %s WHERE n > ", self->name);
  corm_sql_append_value (sql, CORM_STORAGE_INT64, &CORM_CELL_OF_INT (self->position));
  corm_sql_append (sql, " * @@auto_increment_increment + @@auto_increment_offset - 1");
  corm_sql_append_printf (sql, " ORDER BY n LIMIT %u", max_rows);
  return fetch (self, sql, error);
}

static void
close_table (CormDbCursor *self)
{
  drop (self, "DROP TEMPORARY TABLE IF EXISTS ");
}

static CormRows *
read_spool (CormDbCursor *self, guint max_rows, GError **error)
{
  if (self->failure == NULL)
    return corm_spool_read (self->spool, max_rows, error);
  g_propagate_error (error, g_steal_pointer (&self->failure));
  return NULL;
}

static void
close_spool (CormDbCursor *self)
{
  g_clear_pointer (&self->spool, corm_spool_free);
  g_clear_error (&self->failure);
}

static const Kind spooled = { NULL, read_spool, close_spool };

static const Kind kinds[CORM_N_DIALECTS] = {
  [CORM_DIALECT_SQLITE] = { open_statement, read_statement, close_statement },
  [CORM_DIALECT_POSTGRESQL] = { open_cursor, read_cursor, close_cursor },
  [CORM_DIALECT_MYSQL] = { open_table, read_table, close_table },
};

static void
close_now (CormDbCursor *self)
{
  if (!self->open)
    return;
  self->open = FALSE;
  self->connection->cursors = g_list_remove (self->connection->cursors, self);
  self->kind->close (self);
}

void
corm_db_cursors_release (CormConnection *self)
{
  while (self->cursors != NULL)
    close_now (self->cursors->data);
}

static void
move_to_spool (CormDbCursor *self)
{
  for (gboolean more = TRUE; more;)
    {
      g_autoptr (CormRows) rows = read_statement (self, ROWS_TO_SPOOL_AT_ONCE, &self->failure);

      if (rows != NULL && self->spool == NULL)
        self->spool = corm_spool_new (MAX (rows->n_columns, 1), &self->failure);
      more = rows != NULL && self->spool != NULL &&
             corm_spool_add (self->spool, rows, &self->failure) &&
             rows->n_rows == ROWS_TO_SPOOL_AT_ONCE;
    }
  close_statement (self);
  self->kind = &spooled;
}

void
corm_db_cursors_spool (CormConnection *self)
{
  for (GList *item = self->cursors; item != NULL; item = item->next)
    {
      CormDbCursor *cursor = item->data;

      if (cursor->isolated && cursor->prepared != NULL)
        move_to_spool (cursor);
    }
}

/* Names are used again, so that their statements are found in the cache. */
static void
choose_name (CormDbCursor *self)
{
  self->number = self->connection->first_cursor_name;
  for (GList *item = self->connection->cursors; item != NULL; item = item->next)
    self->number = MAX (self->number, ((CormDbCursor *) item->data)->number + 1);
  g_snprintf (self->name, sizeof self->name, "corm_cursor_%u", self->number);
}

CormDbCursor *
corm_db_cursor_open (CormConnection *self, CormSql *sql, GCancellable *cancellable, GError **error)
{
  g_autoptr (CormDbCursor) cursor = NULL;
  gboolean success;

  if (g_cancellable_set_error_if_cancelled (cancellable, error) || !corm_db_enter (self, error))
    return NULL;
  cursor = g_new (CormDbCursor, 1);
  *cursor = (CormDbCursor){ .connection = g_object_ref (self),
                            .sql = corm_sql_ref (sql),
                            .kind = &kinds[self->dialect->id],
                            .open = TRUE };
  choose_name (cursor);
  self->cursors = g_list_prepend (self->cursors, cursor);

  corm_db_signal_statement (self, sql->text->str, 1);
  corm_db_watch (self, cancellable);
  success = cursor->kind->open (cursor, error);
  corm_db_unwatch (self, cancellable);
  corm_db_leave (self);
  return success ? g_steal_pointer (&cursor) : NULL;
}

void
corm_db_cursor_isolate (CormDbCursor *cursor)
{
  corm_db_lock (cursor->connection, NULL);
  cursor->isolated = TRUE;
  corm_db_leave (cursor->connection);
}

CormRows *
corm_db_cursor_read (CormDbCursor *cursor, guint max_rows, GCancellable *cancellable,
                     GError **error)
{
  CormConnection *connection = cursor->connection;
  CormRows *rows = NULL;

  if (cursor->exhausted)
    return corm_rows_new (cursor->sql->results->len);
  if (g_cancellable_set_error_if_cancelled (cancellable, error) ||
      !corm_db_enter (connection, error))
    return NULL;

  corm_db_watch (connection, cancellable);
  if (cursor->open)
    rows = cursor->kind->read (cursor, MAX (max_rows, 1), error);
  else
    g_set_error_literal (error, CORM_ERROR, CORM_ERROR_CLOSED,
                         "The cursor has failed, or its connection has been closed");
  corm_db_unwatch (connection, cancellable);

  if (rows != NULL)
    cursor->position += (gint64) rows->n_rows;
  cursor->exhausted = rows != NULL && rows->n_rows < MAX (max_rows, 1);
  if (rows == NULL || cursor->exhausted)
    close_now (cursor);
  corm_db_leave (connection);
  return rows;
}

void
corm_db_cursor_free (CormDbCursor *cursor)
{
  if (cursor == NULL)
    return;
  corm_db_lock (cursor->connection, NULL);
  close_now (cursor);
  corm_db_leave (cursor->connection);
  corm_sql_unref (cursor->sql);
  g_object_unref (cursor->connection);
  g_free (cursor);
}

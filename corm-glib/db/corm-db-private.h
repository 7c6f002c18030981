/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/db/corm-connection.h"
#include "corm-glib/sql/dialect/corm-sql-private.h"

/* What the rest of the library asks of a connection. These calls may come from any thread: each
 * holds the connection's lock, and connects first if that has not happened yet. A statement that
 * fails leaves an open transaction usable, unless the database itself has ended it. */

/* Needs no I/O. Fails only for a connection with no URI, or a wrong one. */
const CormDialect *corm_db_get_dialect (CormConnection *self, GError **error);

/* @arguments are stored cells, or NULL when the statement has none. The prepared statement is
 * cached by its text; CREATE, ALTER, DROP and RENAME empty the cache. */
CormRows *corm_db_query (CormConnection *self, CormSql *sql, const CormCell *arguments,
                         GCancellable *cancellable, GError **error);
/* The same for the application's own SQL, which must only read. */
CormRows *corm_db_query_plain (CormConnection *self, const char *sql, const GValue *values,
                               guint n_values, GError **error);
gboolean corm_db_execute (CormConnection *self, CormSql *sql, const CormCell *arguments,
                          gint64 *n_matched, GCancellable *cancellable, GError **error);

/* Streams a result in bounded memory. Other statements may run between reads. */
typedef struct _CormDbCursor CormDbCursor;
CormDbCursor *corm_db_cursor_open (CormConnection *self, CormSql *sql, GCancellable *cancellable,
                                   GError **error);
/* Keeps the connection's later writes out of the result. A server does so for every cursor. On SQLite
 * the first write then waits while the rest of the result is read. */
void corm_db_cursor_isolate (CormDbCursor *cursor);
/* No rows means the end. */
CormRows *corm_db_cursor_read (CormDbCursor *cursor, guint max_rows, GCancellable *cancellable,
                               GError **error);
void corm_db_cursor_free (CormDbCursor *cursor);

/* Rows to write with one shape. The effect is that of writing them one by one, in order. */
typedef struct
{
  const CormWrite *write;
  const CormCell *cells; /* stored cells, row after row */
  gsize n_rows;
  guint batch_size;  /* the most rows in one statement; 0 lets the executor choose */
  gint64 *generated; /* out: the identity of each row, when the shape asks for it */
  gssize unmatched;  /* out: the first row that had to match and did not, or else -1 */
} CormBatch;

/* An unmatched row fails with CORM_ERROR_NOT_FOUND. After any failure some rows may be written, so
 * call this in a scope. A value given for an identity column moves its counter past that value. */
gboolean corm_db_write (CormConnection *self, CormBatch *batch, GCancellable *cancellable,
                        GError **error);

/* Draws @n numbers. @scope is NULL, or the text that tells one scoped counter from another. */
gboolean corm_db_sequence_draw (CormConnection *self, const CormSequence *sequence,
                                const char *scope, gsize n, gint64 *numbers,
                                GCancellable *cancellable, GError **error);
/* Sees to it that later draws are above @number. */
gboolean corm_db_sequence_skip (CormConnection *self, const CormSequence *sequence, gint64 number,
                                GCancellable *cancellable, GError **error);

/* A scope makes several statements all or nothing: a transaction, or a savepoint inside one. It
 * holds the lock from begin to end, on one thread, and observers do not hear of it. Scopes nest. */
typedef enum
{
  CORM_SCOPE_WRITE,
  CORM_SCOPE_READ, /* one snapshot of the database; inside a transaction, only the lock */
  CORM_SCOPE_LOCK, /* only the lock */
} CormScopeKind;

gboolean corm_db_scope_begin (CormConnection *self, CormScopeKind kind, GError **error);
/* Commits if @success, else rolls back and leaves @error alone. Returns whether it committed. */
gboolean corm_db_scope_end (CormConnection *self, gboolean success, GError **error);
/* Whether this thread holds the lock, as in a scope or a handler of the statement signal. */
gboolean corm_db_is_held (CormConnection *self);

/* The application's transactions are levels: the outermost transaction is level 1, and each
 * savepoint in it one more. Nested transactions add none. 0 means that none is open. */
guint corm_db_get_level (CormConnection *self);

/* Observers are called without the lock. All but .committed run on the thread that controls the
 * transaction. When the database ends a transaction by itself, they hear of that rollback when the
 * application ends it; until then every statement fails. Any function may be NULL. */
typedef struct
{
  /* A level is about to begin or end, plain SQL to run, or the connection to close: finish
   * asynchronous work. */
  void (*settle) (gpointer data);
  void (*began) (guint level, gpointer data);
  /* @level and those inside it have ended. A kept savepoint's work now belongs to its parent. */
  void (*ended) (guint level, gboolean kept, gpointer data);
  /* Writes to these tables (by name; NULL when not known) became durable. On any thread. */
  void (*committed) (const char *const *tables, gpointer data);
  /* Follows each .ended, once all observers have had theirs. Only now may the application's code run. */
  void (*all_told) (gpointer data);
} CormDbObserver;

void corm_db_add_observer (CormConnection *self, const CormDbObserver *observer, gpointer data);
void corm_db_remove_observer (CormConnection *self, const CormDbObserver *observer, gpointer data);
/* Says that this thread has started asynchronous work, for an observer to settle. */
void corm_db_note_async_start (void);

/* Says that a statement about to be given to corm_db_execute() writes @table. */
void corm_db_touch_table (CormConnection *self, const CormTable *table);

/* A number that changes when another connection commits to a SQLite file; 0 on a server. */
gboolean corm_db_get_data_version (CormConnection *self, gint64 *version, GError **error);

/* Sets @path to a SQLite database's file, and to NULL for one in memory or on a server. */
gboolean corm_db_get_path (CormConnection *self, char **path, GError **error);

/* Copies what is committed in a SQLite file to @path, which is replaced only by a whole copy. It
 * may be called at the start of a write scope, which then keeps other writers out. */
gboolean corm_db_backup (CormConnection *self, const char *path, GCancellable *cancellable,
                         GError **error);

/* Keeps others from changing the schema, or fails at once with CORM_ERROR_BUSY. A server's lock
 * outlasts transactions. On SQLite these do nothing: a write scope is the lock. */
gboolean corm_db_lock_schema (CormConnection *self, GCancellable *cancellable, GError **error);
void corm_db_unlock_schema (CormConnection *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormDbCursor, corm_db_cursor_free)

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <sqlite3.h>

#include "corm-glib/base/corm-error.h"
#include "corm-glib/db/corm-address-private.h"
#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/sql/dialect/corm-dialect-private.h"

/* The inside of a connection, for the files of this folder. Unless a comment says otherwise, the
 * caller holds the lock. That is the GdaConnection's own, so it also keeps out an application that
 * uses libgda on another thread. */

/* libgda leaks when it starts, opens a connection, prepares a statement or fails to read a row.
 * LeakSanitizer cannot trace that to it through GLib, so it is told to overlook such calls. */
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define CORM_CLANG_SANITIZES
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(CORM_CLANG_SANITIZES)
#include <sanitizer/lsan_interface.h>
#define CORM_LEAKY_CALL(call) \
  G_STMT_START                \
  {                           \
    __lsan_disable ();        \
    call;                     \
    __lsan_enable ();         \
  }                           \
  G_STMT_END
#else
#define CORM_LEAKY_CALL(call) call
#endif

typedef struct _CormStatementCache CormStatementCache;

typedef enum
{
  CORM_RUN_EXECUTE, /* any rows are dropped */
  CORM_RUN_QUERY,
  CORM_RUN_STREAM, /* on SQLite: rows are made as they are read */
} CormRunMode;

/* A prepared statement is started, read any number of times unless it is only executed, and then
 * finished, also after a failure. */
typedef struct
{
  gpointer (*prepare) (CormConnection *self, CormSql *sql, const CormCell *arguments,
                       CormRunMode mode, GError **error);
  gboolean (*start) (gpointer prepared, CormSql *sql, const CormCell *arguments, gint64 *n_matched,
                     GError **error);
  CormRows *(*read) (gpointer prepared, CormSql *sql, gsize max_rows, GError **error);
  void (*finish) (gpointer prepared);
  GDestroyNotify free;
} CormExecutor;

extern const CormExecutor corm_executor_direct;
extern const CormExecutor corm_executor_gda;

typedef enum
{
  CORM_STATE_NEW,
  CORM_STATE_OPEN,
  CORM_STATE_LOST,
  CORM_STATE_CLOSED,
} CormConnectionState;

typedef enum
{
  CORM_FRAME_LOCK,
  CORM_FRAME_TRANSACTION,
  CORM_FRAME_SAVEPOINT,
} CormFrameKind;

/* Something that has begun and not yet ended: a scope, or a level of the application's. */
typedef struct
{
  CormFrameKind kind;
  gboolean is_level;
  gboolean reads;         /* a transaction with nothing to lose */
  gboolean quiet;         /* its statements are not signalled */
  gboolean foreign;       /* begun through libgda */
  gboolean dropped;       /* by its owner; it is rolled back when the scopes inside it have ended */
  guint mark;             /* of a foreign frame in which Corm has worked */
  CormTransaction *owner; /* not a reference; or NULL */
} CormFrame;

typedef struct
{
  GHashTable *names;
  gboolean unknown;
} CormTableSet;

struct _CormConnection
{
  GObject parent_instance;

  /* These do not change after construction. */
  char *uri;
  CormAddress *address; /* NULL when wrapped, or for a wrong URI */
  GError *uri_error;
  const CormDialect *dialect;
  GThread *thread;
  GMainContext *context;
  gboolean debug;

  GMutex mutex;       /* for the creation of .gda, and for .unsignalled */
  GdaConnection *gda; /* once there, it stays */
  GQueue unsignalled; /* the texts of statements that other threads ran */

  GRecMutex observer_mutex;
  GArray *observers;

  guint lock_depth;
  GThread *holder; /* of the lock; atomic */
  CormConnectionState state;
  const CormExecutor *executor;
  sqlite3 *handle;  /* libgda's, when it is to be had */
  gsize max_packet; /* the most bytes in a statement's values; 0 when there is no such limit */
  CormStatementCache *cache;
  GHashTable *identities; /* the columns that are known to be identities */
  guint n_direct_statements;
  gboolean plan_outdated; /* the last failure is mended by running the statement again */
  GList *cursors;
  guint first_cursor_name; /* the server may still have cursors with lower numbers */

  gboolean in_libgda; /* libgda's signals are about Corm's own statement */
  char sqlstate[6];   /* of the last error event */
  glong native_code;
  gboolean translated; /* PostgreSQL's messages are not in English */
  GdaStatement *ping;  /* on PostgreSQL: an empty statement, prepared */

  GArray *frames;
  GSList *nested; /* the unfinished transactions that have no frame; not references */
  gboolean in_transaction;
  int level;           /* atomic */
  GError *abort_error; /* why the database ended the open transaction */
  gboolean unmarked;   /* a foreign frame has no mark */
  gboolean restarted;  /* a statement committed the transaction, and another took its place */

  gboolean announced;   /* the next statement's table is among the touched */
  CormTableSet touched; /* written and not yet committed */
  CormTableSet durable; /* committed, and the observers have yet to hear */
};

/* corm-connection.c */

/* Takes the lock. It fails when there is no GdaConnection and none can be made. */
gboolean corm_db_lock (CormConnection *self, GError **error);
/* Takes the lock, connects if need be, and sees that statements can run. */
gboolean corm_db_enter (CormConnection *self, GError **error);
/* The same before a write, or a transaction that may write. */
gboolean corm_db_enter_to_write (CormConnection *self, GError **error);
void corm_db_leave (CormConnection *self);
GWeakRef *corm_weak_ref_new (CormConnection *self);
void corm_weak_ref_free (gpointer ref);

/* corm-statement-signal.c */

extern guint corm_statement_signal;
void corm_db_signal_statement (CormConnection *self, const char *text, gsize times);

/* corm-session.c */

GdaConnection *corm_session_create (const CormAddress *address, GError **error);
const CormDialect *corm_session_get_dialect (GdaConnection *gda, GError **error);
gboolean corm_session_open (CormConnection *self, GError **error);
gboolean corm_session_configure (CormConnection *self, GError **error);
/* Frees all that depends on the open session, which itself stays open. */
void corm_session_release (CormConnection *self);

/* corm-db.c */

/* Fails if a SQLite file is no longer at its path. */
gboolean corm_db_check_file (CormConnection *self, GError **error);
/* Runs a statement with no signal and no guard. @rows and @n_matched may be NULL. */
gboolean corm_db_run (CormConnection *self, CormSql *sql, const CormCell *arguments,
                      CormRows **rows, gint64 *n_matched, GError **error);
gboolean corm_db_run_text (CormConnection *self, const char *text, GError **error);
/* The first @n columns of the first row, with 0 for NULL. */
gboolean corm_db_run_numbers (CormConnection *self, const char *text, gint64 *numbers, guint n,
                              GError **error);
/* Takes the error of a statement, and finds out what it did to the connection and the transaction.
 * Returns FALSE. */
gboolean corm_db_fail (CormConnection *self, GError *failure, GError **error);
/* Between these, cancelling interrupts SQLite. */
void corm_db_watch (CormConnection *self, GCancellable *cancellable);
void corm_db_unwatch (CormConnection *self, GCancellable *cancellable);

/* corm-db-errors.c */

GError *corm_db_error_from_sqlite (int code, const char *message);
GError *corm_db_error_from_gda (CormConnection *self, const char *message);
/* Says that the write during which the connection was lost may have been committed. */
void corm_db_error_doubt_commit (GError **error);

/* corm-statement-cache.c */

#define CORM_STATEMENT_CACHE_SIZE 128

CormStatementCache *corm_statement_cache_new (GDestroyNotify free_prepared);
void corm_statement_cache_free (CormStatementCache *cache);
gpointer corm_statement_cache_find (CormStatementCache *cache, CormSql *sql, CormRunMode mode);
/* Takes @prepared. One that is not to be kept lives until the next trim. */
void corm_statement_cache_add (CormStatementCache *cache, CormSql *sql, CormRunMode mode,
                               gpointer prepared, gboolean keep);
/* Gives up all statements. */
void corm_statement_cache_retire (CormStatementCache *cache);
/* Frees what is retired or over the limit. Only this does, since PostgreSQL cannot free a statement
 * in a failed transaction. */
void corm_statement_cache_trim (CormStatementCache *cache);

/* The cached statement, prepared if need be. Trim the cache after using it. */
gpointer corm_db_prepare (CormConnection *self, CormSql *sql, const CormCell *arguments,
                          CormRunMode mode, GError **error);

/* corm-frames.c */

/* Begins a transaction with the statement @begin, or a savepoint if one is open. */
gboolean corm_frame_begin (CormConnection *self, CormFrame frame, const char *begin,
                           GError **error);
void corm_frame_push (CormConnection *self, CormFrame frame);
/* Ends the frame at @index and those inside it, whatever comes. Fails when what was to be kept is
 * not, or when a rollback is refused. */
gboolean corm_frame_end (CormConnection *self, guint index, gboolean keep, GError **error);
/* Forgets those frames, which the database has ended. */
void corm_frame_pop (CormConnection *self, guint index, gboolean kept);
/* Begins the transaction and its savepoints anew, after a statement has committed them. */
gboolean corm_frame_restart (CormConnection *self, GError **error);

static inline CormFrame *
corm_frame_at (CormConnection *self, guint index)
{
  return &g_array_index (self->frames, CormFrame, index);
}

/* Says that the open transaction, if any, is about to have something to lose. */
void corm_frame_expect_writes (CormConnection *self);
/* The frame that began the open transaction. */
CormFrame *corm_frame_get_transaction (CormConnection *self);

/* A failure between these leaves the transaction usable. The second returns @success, unless
 * something else fails. */
gboolean corm_guard_begin (CormConnection *self, GError **error);
gboolean corm_guard_end (CormConnection *self, gboolean success, GError **error);

/* corm-transaction.c */

void corm_transaction_set_ended (CormTransaction *self, gboolean kept);
/* The frames from @index on have ended, and a rollback takes the nested transactions in them along. */
void corm_transaction_follow_frames (CormConnection *connection, guint index, gboolean kept);

/* corm-foreign.c */

/* Brings the frames in step with the transaction that libgda knows of. Takes the lock. */
void corm_foreign_follow (CormConnection *self);
void corm_foreign_mark (CormConnection *self);

/* corm-observers.c; the first three are called without the lock. */

void corm_observers_settle (CormConnection *self);
void corm_observers_began (CormConnection *self, guint level);
void corm_observers_ended (CormConnection *self, guint level, gboolean kept);
void corm_observers_init (CormConnection *self);
void corm_observers_clear (CormConnection *self);
/* @table is NULL when it is not known. */
void corm_observers_touch (CormConnection *self, const char *table);
/* The touched tables have been committed, or rolled back. */
void corm_observers_conclude (CormConnection *self, gboolean committed);
/* Gives up the outermost hold of the lock, and then reports what is durable. */
void corm_observers_unlock (CormConnection *self);

/* corm-db-cursor.c */

void corm_db_cursors_release (CormConnection *self);
/* Puts aside the rows that isolated cursors have yet to read from SQLite. */
void corm_db_cursors_spool (CormConnection *self);

/* corm-spool.c */

/* All rows are added before the first read. A read that gives fewer than @max_rows is the last. */
typedef struct _CormSpool CormSpool;
CormSpool *corm_spool_new (guint n_columns, GError **error);
gboolean corm_spool_add (CormSpool *self, const CormRows *rows, GError **error);
CormRows *corm_spool_read (CormSpool *self, guint max_rows, GError **error);
void corm_spool_free (CormSpool *self);

/* corm-db-write.c */

/* Returns FALSE. */
gboolean corm_db_fail_identity (const CormWrite *write, GError **error);

/* corm-executor-direct.c */

/* Prepares a statement on the handle, unless it would do other than its caller means. @statement is
 * NULL for a text that holds none. */
gboolean corm_direct_compile (sqlite3 *handle, const CormSql *sql, CormRunMode mode,
                              sqlite3_stmt **statement, GError **error);
/* Binds the cells and steps once. */
gboolean corm_direct_write_row (sqlite3_stmt *statement, const CormCell *cells, guint width);
/* Runs @sql for each row. An unmatched row fails with no error. */
gboolean corm_direct_write (CormConnection *self, CormBatch *batch, CormSql *sql,
                            GCancellable *cancellable, GError **error);

/* corm-gda-statement.c */

GdaStatement *corm_gda_statement_new (const CormSql *sql);
gboolean corm_gda_statement_prepare (CormConnection *self, GdaStatement *statement, GError **error);
GObject *corm_gda_statement_execute (CormConnection *self, GdaStatement *statement,
                                     GdaSet *parameters, GdaStatementModelUsage usage,
                                     GError **error);
/* Frees what libgda and the database have prepared for it. */
void corm_gda_statement_unprepare (GdaStatement *statement);
void corm_gda_statement_free (GdaStatement *statement);
/* Asks PostgreSQL, also in a failed transaction. */
gboolean corm_gda_is_connected (CormConnection *self);

/* corm-sqlite-handle.c, corm-sqlite-functions.c */

/* Opens @gda. @handle is NULL afterwards if libgda has a SQLite of its own. */
gboolean corm_sqlite_open (GdaConnection *gda, sqlite3 **handle, GError **error);
/* The handle of a connection that is already open, or NULL. */
sqlite3 *corm_sqlite_find_handle (CormConnection *self);
gboolean corm_sqlite_add_functions (sqlite3 *handle, GError **error);
/* Reads the cells in a result of the SQL function corm_pack(). Returns the place after the last. */
CormCell *corm_sqlite_unpack (const guint8 *packed, gsize size, CormCell *cells);

static inline CormCell
corm_sqlite_value_to_cell (sqlite3_value *value)
{
  const void *data;

  switch (sqlite3_value_type (value))
    {
    case SQLITE_INTEGER:
      return CORM_CELL_OF_INT (sqlite3_value_int64 (value));
    case SQLITE_FLOAT:
      return CORM_CELL_OF_REAL (sqlite3_value_double (value));
    case SQLITE_TEXT:
      data = sqlite3_value_text (value);
      return corm_cell_of_text (data, sqlite3_value_bytes (value));
    case SQLITE_BLOB:
      data = sqlite3_value_blob (value);
      return corm_cell_take_blob (g_bytes_new (data, sqlite3_value_bytes (value)));
    default:
      return CORM_CELL_OF_NULL;
    }
}

/* About the bytes that a cell takes on its way to a database. */
static inline gsize
corm_cell_get_size (const CormCell *cell)
{
  if (cell->type == CORM_CELL_BLOB)
    return g_bytes_get_size (cell->b);
  return cell->type == CORM_CELL_TEXT ? (gsize) cell->aux : sizeof cell->i;
}

/* corm-gda-values.c */

/* What libgda reads for one parameter. It points into the cell that it was set from. */
typedef struct
{
  GValue value;
  union
  {
    GdaBinary binary;
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
  };
} CormGdaValue;

void corm_gda_value_set (CormGdaValue *self, CormDialectId dialect, const CormCell *cell);
/* The type to ask libgda for, or 0 to leave it the choice. */
GType corm_gda_type_for_storage (CormDialectId dialect, CormStorage storage);
CormCell corm_gda_value_to_cell (const GValue *value, CormStorage storage);
/* Reads PostgreSQL's text for a row, such as (1,,"a ""b"""), into a cell for each of @storages. */
void corm_gda_record_to_cells (const char *record, const GArray *storages, CormCell *cells);

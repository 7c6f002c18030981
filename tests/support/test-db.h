/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-error.h"
#include "corm-glib/db/corm-connection.h"
#include "corm-glib/mapping/corm-model.h"

/* The fixture of every C test that needs a database. */

typedef enum
{
  TEST_SQLITE_DIRECT,
  TEST_SQLITE_GDA,
  TEST_POSTGRESQL,
  TEST_MARIADB,
} TestBackend;

typedef struct
{
  TestBackend backend;
  char *uri;                  /* of an empty database that is this test's alone */
  char *folder;               /* a temporary folder, likewise */
  CormConnection *connection; /* open */
  CormModel *model;           /* set by test_db_create() */
  GPtrArray *statements;      /* the text of each statement on the connection */
  char *own_server;           /* set by test_db_use_own_server() */
} TestDb;

typedef void (*TestDbFunc) (TestDb *db);

/* Calls g_test_init() and makes warnings fatal. */
void test_init (int *argc, char ***argv);

/* The absolute path of a file, given from the root of the source tree. */
char *test_source_path (const char *path);

/* Adds a test once for each back end, as /sqlite/PATH, /sqlite-gda/PATH, /postgresql/PATH and
 * /mariadb/PATH. It is skipped for a server that is not there. */
void test_db_add (const char *path, TestDbFunc func);
/* The same for a test that only the two SQLite back ends can run. */
void test_db_add_sqlite (const char *path, TestDbFunc func);
/* The same for a test that only the two servers can run. */
void test_db_add_servers (const char *path, TestDbFunc func);

/* Builds a model of the types, ended by G_TYPE_INVALID, and creates its schema. */
void test_db_create (TestDb *db, GType first_type, ...);

/* Another connection to the same database, with the same executor. */
CormConnection *test_db_connect (TestDb *db);

/* Fills the database with Chinook, and may replace .connection. Returns FALSE, with the test marked
 * as skipped, when Chinook is not there. */
gboolean test_db_load_chinook (TestDb *db);

/* Other tests share the usual servers, so a test that kills one first moves to an empty database on
 * a server of its own. That takes a second, and replaces .uri and .connection. */
void test_db_use_own_server (TestDb *db);
void test_db_kill_server (TestDb *db);
void test_db_restart_server (TestDb *db);

/* Plain SQL on .connection, which .statements does not record. Identifiers are in double quotes.
 * Semicolons divide statements, except in SQL that has BEGIN in it, such as a trigger. */
void test_db_exec (TestDb *db, const char *sql);
/* The rows as text: "1|Blue|NULL\n2|Hejira|7". Booleans are 0 and 1, and blobs hexadecimal. */
char *test_db_rows (TestDb *db, const char *sql);

/* How many recorded statements start with @prefix, such as "UPDATE". */
guint test_db_count (TestDb *db, const char *prefix);
void test_db_forget_statements (TestDb *db);

#define assert_rows(db, sql, expected)               \
  G_STMT_START                                       \
  {                                                  \
    g_autofree char *rows_ = test_db_rows (db, sql); \
    g_assert_cmpstr (rows_, ==, expected);           \
  }                                                  \
  G_STMT_END

/* Asserts the code of a CORM_ERROR and a part of its message, then clears it. */
#define assert_corm_error(error, code, part)        \
  G_STMT_START                                      \
  {                                                 \
    g_assert_error (error, CORM_ERROR, code);       \
    if (strstr ((error)->message, part) == NULL)    \
      g_assert_cmpstr ((error)->message, ==, part); \
    g_clear_error (&(error));                       \
  }                                                 \
  G_STMT_END

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/bench/bench.h"

#include <sqlite3.h>

#define SELECT "SELECT id, name, city, note, age, score, visits, rate FROM person"

static sqlite3 *db;

static void
expect (int code, int wanted)
{
  if (code != wanted)
    bench_check (g_error_new_literal (G_IO_ERROR, G_IO_ERROR_FAILED, sqlite3_errmsg (db)));
}

static void
run (const char *sql)
{
  expect (sqlite3_exec (db, sql, NULL, NULL, NULL), SQLITE_OK);
}

static sqlite3_stmt *
prepare (const char *sql)
{
  sqlite3_stmt *statement;

  expect (sqlite3_prepare_v2 (db, sql, -1, &statement, NULL), SQLITE_OK);
  return statement;
}

static void
open_database (const Bench *bench)
{
  expect (sqlite3_open (bench->uri + strlen ("sqlite:"), &db), SQLITE_OK);
  run ("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
       "CREATE TABLE person (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, city TEXT, note TEXT,"
       " age INTEGER NOT NULL, score INTEGER NOT NULL, visits INTEGER NOT NULL, rate REAL NOT "
       "NULL)");
}

/* Parameter n of @sql is field n of the row. */
static void
write_all (const Bench *bench, GPtrArray *objects, const char *sql, gboolean inserts)
{
  sqlite3_stmt *statement = prepare (sql);
  Row row;

  run ("BEGIN IMMEDIATE");
  for (guint i = 0; i < objects->len; i++)
    {
      bench->objects->read (objects->pdata[i], &row);
      sqlite3_bind_int64 (statement, 1, row.id);
      if (sqlite3_bind_parameter_count (statement) > 1)
        sqlite3_bind_int64 (statement, 6, row.score);
      if (inserts)
        {
          sqlite3_bind_text (statement, 2, row.name, -1, SQLITE_STATIC);
          sqlite3_bind_text (statement, 3, row.city, -1, SQLITE_STATIC);
          sqlite3_bind_text (statement, 4, row.note, -1, SQLITE_STATIC);
          sqlite3_bind_int64 (statement, 5, row.age);
          sqlite3_bind_int64 (statement, 7, row.visits);
          sqlite3_bind_double (statement, 8, row.rate);
        }
      expect (sqlite3_step (statement), SQLITE_DONE);
      sqlite3_reset (statement);
      if (inserts)
        bench->objects->set_id (objects->pdata[i], sqlite3_last_insert_rowid (db));
    }
  run ("COMMIT");
  sqlite3_finalize (statement);
}

static void
insert (const Bench *bench, GPtrArray *objects)
{
  write_all (bench, objects,
             "INSERT INTO person (name, city, note, age, score, visits, rate) VALUES (?2, ?3, ?4, "
             "?5, ?6, ?7, ?8)",
             TRUE);
}

static void
update (const Bench *bench, GPtrArray *objects)
{
  write_all (bench, objects, "UPDATE person SET score = ?6 WHERE id = ?1", FALSE);
}

static void
remove_all (const Bench *bench, GPtrArray *objects)
{
  write_all (bench, objects, "DELETE FROM person WHERE id = ?1", FALSE);
}

static gpointer
read_object (const Bench *bench, sqlite3_stmt *statement)
{
  Row row = { sqlite3_column_int64 (statement, 0),
              (const char *) sqlite3_column_text (statement, 1),
              (const char *) sqlite3_column_text (statement, 2),
              (const char *) sqlite3_column_text (statement, 3),
              sqlite3_column_int64 (statement, 4),
              sqlite3_column_int64 (statement, 5),
              sqlite3_column_int64 (statement, 6),
              sqlite3_column_double (statement, 7) };

  return bench_new_object (bench, &row);
}

static GPtrArray *
load (const Bench *bench)
{
  GPtrArray *objects = g_ptr_array_new_with_free_func (g_object_unref);
  sqlite3_stmt *statement = prepare (SELECT);

  while (sqlite3_step (statement) == SQLITE_ROW)
    g_ptr_array_add (objects, read_object (bench, statement));
  expect (sqlite3_finalize (statement), SQLITE_OK);
  return objects;
}

static gpointer
find (const Bench *bench, gint64 id)
{
  static sqlite3_stmt *statement;
  gpointer object;

  if (statement == NULL)
    statement = prepare (SELECT " WHERE id = ?");
  sqlite3_bind_int64 (statement, 1, id);
  expect (sqlite3_step (statement), SQLITE_ROW);
  object = read_object (bench, statement);
  sqlite3_reset (statement);
  return object;
}

const Floor sqlite_floor = { open_database, insert, load, find, update, remove_all };

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-error.h"
#include "corm-glib/schema/corm-schema.h"
#include "tests/support/test-db.h"

/* These tests need many versions of the same classes, so they describe a model in text:
 *
 *   "@Album table:record; id int64 id; title text length:50; @Live:Album; tracks [Track] ...;"
 *
 * A part that starts with @ is a class, its parent, and its annotation. Each other part is a slot,
 * its type, and its annotation. A type is a word of fixture.c, a class, or a class in brackets.
 * A class whose name starts with Abstract is an abstract GType. */
CormModel *model_from_text (const char *text);

#define ID "id int64 id;"
#define IDENTITY "id int64 id, generator:identity;"

CormSchema *schema_on (CormConnection *connection, const char *model);
CormSchema *schema_for (TestDb *db, const char *model);

/* Updates, and checks that a second update would do nothing. */
void update_schema (CormSchema *schema);
void update_to (TestDb *db, const char *model);
/* Checks that an update is refused with a message that has @part, and that it changes nothing. */
void assert_refused (TestDb *db, const char *model, const char *part);
/* The same two, with a boolean property of the schema set. */
void update_with (TestDb *db, const char *permission, const char *model);
void assert_refused_with (TestDb *db, const char *permission, const char *model, const char *part);

CormSchemaPlan *validate (CormSchema *schema);
/* The plan's errors and actions, one to a line. */
void assert_plan (TestDb *db, const char *model, const char *expected);
void assert_warning (TestDb *db, const char *model, const char *part);

void assert_sql_fails (TestDb *db, const char *sql, CormError code);

/* What corm_schema_inspect() gives, as text. */
char *describe_database (TestDb *db);
/* The names of the tables and views, with spaces between. */
char *list_tables (TestDb *db);
/* Its dictionary, or NULL. */
GVariant *inspect_table (TestDb *db, const char *table);
/* "text(50) required", "decimal(10,2)", or NULL for a missing column. */
char *describe_column (TestDb *db, const char *table, const char *column);

#define assert_text(call, expected)        \
  G_STMT_START                             \
  {                                        \
    g_autofree char *text_ = call;         \
    g_assert_cmpstr (text_, ==, expected); \
  }                                        \
  G_STMT_END
#define assert_column(db, table, column, expected) \
  assert_text (describe_column (db, table, column), expected)
#define assert_tables(db, expected) assert_text (list_tables (db), expected)

static inline gboolean
is_sqlite (const TestDb *db)
{
  return db->backend <= TEST_SQLITE_GDA;
}

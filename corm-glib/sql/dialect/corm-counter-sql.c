/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/dialect/corm-dialect-private.h"

/* The length of the counter table's key columns, in characters. */
#define KEY_LENGTH 190

/* The hash stands in for a key that is too long. */
static void
append_key (CormSql *sql, const char *key)
{
  g_auto (CormCell) cell = CORM_CELL_OF_NULL;

  if (key != NULL && g_utf8_strlen (key, -1) > KEY_LENGTH)
    cell = corm_cell_take_text (g_compute_checksum_for_string (G_CHECKSUM_SHA256, key, -1));
  else
    cell = corm_cell_of_text (key != NULL ? key : "", -1);
  corm_sql_append_value (sql, CORM_STORAGE_TEXT, &cell);
}

static void
append_name (CormSql *sql, const CormSequence *sequence)
{
  g_autofree char *name = sequence->schema != NULL
                              ? g_strconcat (sequence->schema, ".", sequence->name, NULL)
                              : g_strdup (sequence->name);

  append_key (sql, name);
}

static void
append_column (CormSql *sql, const char *before, const char *column, const char *after)
{
  corm_sql_append (sql, before);
  corm_sql_append_identifier (sql, column);
  corm_sql_append (sql, after);
}

CormSql *
corm_counter_sql_advance (const CormDialect *dialect, const CormSequence *sequence,
                          const char *scope, gint64 initial, gint64 amount)
{
  CormSql *sql = corm_sql_new (dialect, "");

  append_column (sql, "INSERT INTO ", sequence->counter_table, " (");
  append_column (sql, "", "name", ", ");
  append_column (sql, "", "scope", ", ");
  append_column (sql, "", "value", ") VALUES (");
  append_name (sql, sequence);
  corm_sql_append (sql, ", ");
  append_key (sql, scope);
  corm_sql_append (sql, ", ");
  corm_sql_append_value (sql, CORM_STORAGE_INT64, &CORM_CELL_OF_INT (initial));
  corm_sql_append (sql, ") ");
  append_column (sql, dialect->syntax->on_conflict, "value", " = ");
  corm_sql_append (sql, amount != 0 ? "" : dialect->syntax->greatest);
  append_column (sql, "(", sequence->counter_table, ".");
  append_column (sql, "", "value", amount != 0 ? " + " : ", ");
  corm_sql_append_value (sql, CORM_STORAGE_INT64,
                         &CORM_CELL_OF_INT (amount != 0 ? amount : initial));
  corm_sql_append (sql, ")");
  return sql;
}

CormSql *
corm_counter_sql_read (const CormDialect *dialect, const CormSequence *sequence, const char *scope)
{
  g_autoptr (CormSql) value = corm_sql_new (dialect, "");
  CormSql *sql = corm_sql_new (dialect, "SELECT ");

  corm_sql_append_identifier (value, "value");
  corm_sql_append_result (sql, CORM_STORAGE_INT64, value);
  append_column (sql, " FROM ", sequence->counter_table, " WHERE ");
  append_column (sql, "", "name", " = ");
  append_name (sql, sequence);
  append_column (sql, " AND ", "scope", " = ");
  append_key (sql, scope);
  return sql;
}

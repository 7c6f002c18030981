/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/support/test-db-private.h"

#include "corm-glib/db/corm-db-private.h"

gboolean
test_execute (CormConnection *connection, const char *text, GError **error)
{
  g_autoptr (CormSql) sql = corm_sql_new (corm_db_get_dialect (connection, NULL), text);

  return corm_db_execute (connection, sql, NULL, NULL, NULL, error);
}

/* Takes the next statement from *@text, with identifiers quoted as the database wants them. */
static CormSql *
take_statement (TestDb *db, const char **text, gboolean divide)
{
  const CormDialect *dialect = corm_db_get_dialect (db->connection, NULL);
  g_autoptr (GString) statement = g_string_new (NULL);
  const char *c = *text;
  char open_quote = 0;

  for (; *c != '\0' && !(divide && *c == ';' && open_quote == 0); c++)
    {
      if (open_quote == '"' && c[0] == '"' && c[1] == '"' && dialect->quote != '"')
        {
          g_string_append_c (statement, *c++);
          continue;
        }
      if (*c == open_quote)
        open_quote = 0;
      else if (open_quote == 0 && (*c == '"' || *c == '\''))
        open_quote = *c;
      g_string_append_c (statement, *c == '"' && open_quote != '\'' ? dialect->quote : *c);
    }
  *text = c + strspn (c, "; \n");
  return corm_sql_new (dialect, statement->str);
}

void
test_db_exec (TestDb *db, const char *sql)
{
  gboolean divide = strstr (sql, "BEGIN") == NULL;
  guint n_recorded = db->statements->len;

  while (*sql != '\0')
    {
      g_autoptr (CormSql) statement = take_statement (db, &sql, divide);
      g_autoptr (GError) error = NULL;

      if (!corm_db_execute (db->connection, statement, NULL, NULL, NULL, &error))
        g_error ("%s: %s", statement->text->str, error->message);
    }
  g_ptr_array_set_size (db->statements, (int) n_recorded);
}

/* As few digits as give the same number back. */
static void
append_real (GString *text, double value)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  if (g_ascii_strtod (g_ascii_formatd (digits, sizeof digits, "%.15g", value), NULL) != value)
    g_ascii_dtostr (digits, sizeof digits, value);
  g_string_append (text, digits);
}

static void
append_cell (GString *text, const CormCell *cell)
{
  const guint8 *bytes;
  gsize size;

  switch (cell->type)
    {
    case CORM_CELL_INT:
      g_string_append_printf (text, "%" G_GINT64_FORMAT, cell->i);
      break;
    case CORM_CELL_REAL:
      append_real (text, cell->d);
      break;
    case CORM_CELL_TEXT:
      g_string_append (text, cell->s);
      break;
    case CORM_CELL_BLOB:
      bytes = g_bytes_get_data (cell->b, &size);
      for (gsize i = 0; i < size; i++)
        g_string_append_printf (text, "%02x", bytes[i]);
      break;
    default:
      g_string_append (text, "NULL");
    }
}

char *
test_db_rows (TestDb *db, const char *sql)
{
  guint n_recorded = db->statements->len;
  g_autoptr (CormSql) statement = take_statement (db, &sql, FALSE);
  g_autoptr (GError) error = NULL;
  g_autoptr (CormRows) rows = corm_db_query (db->connection, statement, NULL, NULL, &error);
  GString *text = g_string_new (NULL);

  if (rows == NULL)
    g_error ("%s: %s", statement->text->str, error->message);
  g_ptr_array_set_size (db->statements, (int) n_recorded);

  for (gsize i = 0; i < rows->n_rows * rows->n_columns; i++)
    {
      if (i > 0)
        g_string_append_c (text, i % rows->n_columns == 0 ? '\n' : '|');
      append_cell (text, &rows->cells[i]);
    }
  return g_string_free (text, FALSE);
}

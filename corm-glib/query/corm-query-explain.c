/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/query/corm-query-private.h"

/* A query's SQL and its plan. */

typedef struct
{
  CormJob job;
  CormQuery *query;
  CormSql *sql;
  gboolean whole_rows;
  CormRows *rows;
} Job;

static CormSql *
statement (CormQuery *self, GError **error)
{
  g_autoptr (CormCompiled) compiled =
      corm_query_compile (self, corm_query_get_shape (self), FALSE, error);

  return compiled != NULL ? corm_compiled_page (compiled, self->select->skip, self->select->take)
                          : NULL;
}

static CormJobNext
step (CormJob *job)
{
  Job *self = (Job *) job;
  g_autoptr (CormSql) sql = job->phase++ == 0 ? statement (self->query, &job->error) : NULL;

  if (sql == NULL)
    return CORM_JOB_DONE;
  self->sql = corm_select_explain (sql, &self->whole_rows);
  return CORM_JOB_RUN;
}

static void
read_plan (CormJob *job)
{
  Job *self = (Job *) job;

  self->rows = corm_db_query (job->connection, self->sql, NULL, job->cancellable, &job->error);
}

static void
append_step (GString *text, const CormRows *rows, const CormCell *row, gboolean whole)
{
  const char *separator = "";

  for (guint i = whole ? 0 : rows->n_columns - 1; i < rows->n_columns; i++)
    {
      g_autofree char *value =
          row[i].type == CORM_CELL_TEXT ? g_strdup (row[i].s) : corm_cell_describe (&row[i]);

      if (row[i].type == CORM_CELL_NULL || *value == '\0')
        continue;
      if (whole)
        g_string_append_printf (text, "%s%s: ", separator, rows->names[i]);
      g_string_append (text, value);
      separator = ", ";
    }
  g_string_append_c (text, '\n');
}

/**
 * corm_query_to_sql:
 * @self: a query
 * @error: return location for an error
 *
 * Gets the SELECT that the query runs, with a `?` for each value. It needs no I/O.
 *
 * Returns: (transfer full): the SQL, or %NULL on an error
 */
char *
corm_query_to_sql (CormQuery *self, GError **error)
{
  g_autoptr (CormSql) sql = NULL;

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  sql = statement (self, error);
  return sql != NULL ? g_strdup (sql->text->str) : NULL;
}

/**
 * corm_query_explain:
 * @self: a query
 * @error: return location for an error
 *
 * Asks the database how it would run the query.
 *
 * Returns: (transfer full): the plan in the database's own words, a step a line; %NULL on an error
 */
char *
corm_query_explain (CormQuery *self, GError **error)
{
  static const CormJobFuncs funcs = { step, read_plan };
  Job job = { .job.funcs = &funcs, .query = self };
  GString *text = NULL;

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  if (corm_job_run (&job.job, self->manager, error))
    text = g_string_new (NULL);
  for (gsize i = 0; text != NULL && i < job.rows->n_rows; i++)
    append_step (text, job.rows, corm_rows_get (job.rows, i), job.whole_rows);
  corm_rows_free (job.rows);
  corm_sql_unref (job.sql);
  return text != NULL ? g_string_free (text, FALSE) : NULL;
}

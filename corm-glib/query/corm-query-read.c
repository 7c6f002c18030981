/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/query/corm-query-private.h"

/* The ways to read a query at once. All are one job. */

typedef enum
{
  LIST,
  FIRST,
  UNIQUE,
  ROWS,
  SCALAR,
  COUNT,
  EXISTS,
} Mode;

static const struct
{
  CormShape shape;
  gint64 most; /* the rows that it needs, or -1 for all */
  gboolean unique;
} modes[] = {
  [LIST] = { CORM_SHAPE_ENTITIES, -1 },
  [FIRST] = { CORM_SHAPE_ENTITIES, 1 },
  [UNIQUE] = { CORM_SHAPE_ENTITIES, 2, TRUE },
  [ROWS] = { CORM_SHAPE_VALUES, -1 },
  [SCALAR] = { CORM_SHAPE_VALUES, 2, TRUE },
  [COUNT] = { CORM_SHAPE_COUNT, -1 },
  [EXISTS] = { CORM_SHAPE_ANY, 1 },
};

typedef struct
{
  CormJob job;
  CormQuery *query;
  Mode mode;
  const char *unique;
  CormCompiled *compiled;
  CormSql *sql;
  CormFetch *fetch;
  CormRows *rows;
  GPtrArray *results;
  GValue *scalar;
} Job;

static gboolean
prepare (Job *self, GError **error)
{
  const CormSelect *select = self->query->select;
  CormShape shape = modes[self->mode].shape;
  gint64 take = modes[self->mode].most;

  self->compiled = corm_query_compile (self->query, shape, self->mode == FIRST, error);
  if (self->compiled == NULL)
    return FALSE;
  if (self->mode == SCALAR && self->compiled->names->len > 1)
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_QUERY, "A scalar query selects one value, not %u",
                   self->compiled->names->len);
      return FALSE;
    }
  if (self->mode != COUNT && select->take >= 0)
    take = take < 0 ? select->take : MIN (take, select->take);
  self->sql = corm_compiled_page (self->compiled, self->mode != COUNT ? select->skip : 0, take);
  if (modes[self->mode].unique)
    self->unique = corm_declaration_get (select->type)->name;
  return shape != CORM_SHAPE_ENTITIES ||
         (self->fetch = corm_query_new_fetch (self->query, 0, error)) != NULL;
}

static void
read_rows (CormJob *job)
{
  Job *self = (Job *) job;

  if (self->fetch != NULL)
    {
      corm_query_gather_unique (job->connection, self->sql, self->fetch, self->unique,
                                job->cancellable, &job->error);
      return;
    }
  self->rows = corm_db_query (job->connection, self->sql, NULL, job->cancellable, &job->error);
  if (self->rows == NULL || !corm_rows_check_unique (self->rows, self->unique, &job->error))
    return;
  if (self->mode == COUNT)
    corm_codec_decode (corm_codec_for_type (G_TYPE_INT64), self->rows->cells, &job->error);
  else
    corm_rows_decode (self->rows, self->compiled, &job->error);
}

static CormJobNext
step (CormJob *job)
{
  Job *self = (Job *) job;

  if (job->phase++ == 0)
    return prepare (self, &job->error) ? CORM_JOB_RUN : CORM_JOB_DONE;
  if (job->error != NULL || self->mode >= COUNT)
    return CORM_JOB_DONE;
  if (!corm_query_make_results (job, self->fetch, self->rows, self->compiled, &self->results))
    return CORM_JOB_YIELD;
  if (self->mode == SCALAR && self->results->len > 0)
    self->scalar = corm_row_get_at (self->results->pdata[0], 0, &job->error);
  return CORM_JOB_DONE;
}

static void
clear_job (Job *self)
{
  if (self->scalar != NULL)
    g_boxed_free (G_TYPE_VALUE, g_steal_pointer (&self->scalar));
  g_clear_pointer (&self->results, g_ptr_array_unref);
  g_clear_pointer (&self->rows, corm_rows_free);
  g_clear_pointer (&self->fetch, corm_fetch_free);
  g_clear_pointer (&self->sql, corm_sql_unref);
  g_clear_pointer (&self->compiled, corm_compiled_unref);
  g_clear_object (&self->query);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Job, clear_job)

static void
init (Job *job, CormQuery *query, Mode mode)
{
  static const CormJobFuncs funcs = { step, read_rows, (void (*) (CormJob *)) clear_job };

  *job = (Job){ .job.funcs = &funcs, .query = query, .mode = mode };
}

static Job *
run (Job *job, CormQuery *query, Mode mode, GError **error)
{
  init (job, g_object_ref (query), mode);
  return corm_job_run (&job->job, query->manager, error) ? job : NULL;
}

static void
start (CormQuery *query, Mode mode, GCancellable *cancellable, GAsyncReadyCallback callback,
       gpointer user_data)
{
  Job *job = g_new0 (Job, 1);

  init (job, corm_query_copy (query), mode);
  corm_job_run_async (&job->job, query->manager, query, cancellable, callback, user_data);
}

/* Each takes the result from a job, which is NULL after a failure. */

static GPtrArray *
take_all (Job *job)
{
  return job != NULL ? g_steal_pointer (&job->results) : NULL;
}

static gpointer
take_one (Job *job)
{
  return job != NULL && job->results->len > 0 ? g_object_ref (job->results->pdata[0]) : NULL;
}

static GValue *
take_scalar (Job *job)
{
  return job != NULL ? g_steal_pointer (&job->scalar) : NULL;
}

static gint64
take_count (Job *job)
{
  return job != NULL ? job->rows->cells->i : -1;
}

static gboolean
take_any (Job *job)
{
  return job != NULL && job->rows->n_rows > 0;
}

/**
 * corm_query_list:
 * @self: a query
 * @error: return location for an error
 *
 * Reads the entities.
 *
 * Returns: (transfer container) (element-type GObject): the entities, which the array holds
 *   references to; %NULL on an error
 */
GPtrArray *
corm_query_list (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  return take_all (run (&job, self, LIST, error));
}

/**
 * corm_query_list_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_list() on the query as it is now.
 */
void
corm_query_list_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                       gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, LIST, cancellable, callback, user_data);
}

/**
 * corm_query_list_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_list_async().
 *
 * Returns: (transfer container) (element-type GObject): the entities, which the array holds
 *   references to; %NULL on an error
 */
GPtrArray *
corm_query_list_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_all (corm_job_finish (result, error));
}

/**
 * corm_query_first:
 * @self: a query
 * @error: return location for an error
 *
 * Reads the first entity: with no order, the one with the least key.
 *
 * Returns: (transfer full) (type GObject) (nullable): the entity; %NULL when there is none, or on
 *   an error
 */
gpointer
corm_query_first (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  return take_one (run (&job, self, FIRST, error));
}

/**
 * corm_query_first_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_first() on the query as it is now.
 */
void
corm_query_first_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                        gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, FIRST, cancellable, callback, user_data);
}

/**
 * corm_query_first_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_first_async().
 *
 * Returns: (transfer full) (type GObject) (nullable): the entity; %NULL when there is none, or on
 *   an error
 */
gpointer
corm_query_first_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_one (corm_job_finish (result, error));
}

/**
 * corm_query_unique:
 * @self: a query
 * @error: return location for an error
 *
 * Reads the only entity. Several are a %CORM_ERROR_TOO_MANY_ROWS.
 *
 * Returns: (transfer full) (type GObject) (nullable): the entity; %NULL when there is none, or on
 *   an error
 */
gpointer
corm_query_unique (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  return take_one (run (&job, self, UNIQUE, error));
}

/**
 * corm_query_unique_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_unique() on the query as it is now.
 */
void
corm_query_unique_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                         gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, UNIQUE, cancellable, callback, user_data);
}

/**
 * corm_query_unique_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_unique_async().
 *
 * Returns: (transfer full) (type GObject) (nullable): the entity; %NULL when there is none, or on
 *   an error
 */
gpointer
corm_query_unique_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_one (corm_job_finish (result, error));
}

/**
 * corm_query_count:
 * @self: a query
 * @error: return location for an error
 *
 * Counts the results on all pages. This is the only call that ignores skip and take, so one query
 * gives both a page and the total.
 *
 * Returns: their number, or -1 on an error
 */
gint64
corm_query_count (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), -1);

  return take_count (run (&job, self, COUNT, error));
}

/**
 * corm_query_count_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_count() on the query as it is now.
 */
void
corm_query_count_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                        gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, COUNT, cancellable, callback, user_data);
}

/**
 * corm_query_count_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_count_async().
 *
 * Returns: their number, or -1 on an error
 */
gint64
corm_query_count_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_count (corm_job_finish (result, error));
}

/**
 * corm_query_exists:
 * @self: a query
 * @error: return location for an error
 *
 * Tells whether reading the query would give any result. It heeds skip and take, so after a skip
 * of 20 it tells whether there is a 21st.
 *
 * Returns: %TRUE if there is; %FALSE if not, or on an error
 */
gboolean
corm_query_exists (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), FALSE);

  return take_any (run (&job, self, EXISTS, error));
}

/**
 * corm_query_exists_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_exists() on the query as it is now.
 */
void
corm_query_exists_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                         gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, EXISTS, cancellable, callback, user_data);
}

/**
 * corm_query_exists_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_exists_async().
 *
 * Returns: %TRUE if there is; %FALSE if not, or on an error
 */
gboolean
corm_query_exists_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_any (corm_job_finish (result, error));
}

/**
 * corm_query_rows:
 * @self: a query
 * @error: return location for an error
 *
 * Reads the selected values.
 *
 * Returns: (transfer container) (element-type CormRow): the rows, which the array holds references
 *   to; %NULL on an error
 */
GPtrArray *
corm_query_rows (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  return take_all (run (&job, self, ROWS, error));
}

/**
 * corm_query_rows_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_rows() on the query as it is now.
 */
void
corm_query_rows_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                       gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, ROWS, cancellable, callback, user_data);
}

/**
 * corm_query_rows_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_rows_async().
 *
 * Returns: (transfer container) (element-type CormRow): the rows, which the array holds references
 *   to; %NULL on an error
 */
GPtrArray *
corm_query_rows_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_all (corm_job_finish (result, error));
}

/**
 * corm_query_scalar:
 * @self: a query
 * @error: return location for an error
 *
 * Reads the one selected value of the only row. Several rows are a %CORM_ERROR_TOO_MANY_ROWS.
 *
 * Returns: (transfer full) (nullable): the value; %NULL for NULL, for no row, or on an error
 */
GValue *
corm_query_scalar (CormQuery *self, GError **error)
{
  g_auto (Job) job = { 0 };

  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  return take_scalar (run (&job, self, SCALAR, error));
}

/**
 * corm_query_scalar_async:
 * @self: a query
 * @cancellable: (nullable): a #GCancellable
 * @callback: (scope async): what to call when it is done
 * @user_data: data for @callback
 *
 * Starts corm_query_scalar() on the query as it is now.
 */
void
corm_query_scalar_async (CormQuery *self, GCancellable *cancellable, GAsyncReadyCallback callback,
                         gpointer user_data)
{
  g_return_if_fail (CORM_IS_QUERY (self));

  start (self, SCALAR, cancellable, callback, user_data);
}

/**
 * corm_query_scalar_finish:
 * @self: a query
 * @result: what the callback was given
 * @error: return location for an error
 *
 * Finishes corm_query_scalar_async().
 *
 * Returns: (transfer full) (nullable): the value; %NULL for NULL, for no row, or on an error
 */
GValue *
corm_query_scalar_finish (CormQuery *self, GAsyncResult *result, GError **error)
{
  return take_scalar (corm_job_finish (result, error));
}

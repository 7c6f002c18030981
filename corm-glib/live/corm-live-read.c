/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The jobs of a live list: reading all keys, a page of rows, or whether the file has changed. */

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/live/corm-live-private.h"
#include "corm-glib/manager/corm-manager-private.h"

#define PAGE_SIZE 128
#define KEYS_AT_ONCE 4096
/* After this many, the keys are read to the end even if a synchronous call has to wait. */
#define MAX_INTERRUPTIONS 3

typedef struct
{
  CormJob job;
  CormReading *reading;

  CormQuery *query;
  CormSql *few_keys; /* NULL if the list is known to be long */
  CormSql *all_keys;
  CormKeyList *before;
  CormPins pins;

  GArray *page_keys;
  CormFetch *fetch;
} Job;

static void
add_table (GPtrArray *tables, const CormTable *table)
{
  if (!g_ptr_array_find (tables, table, NULL))
    g_ptr_array_add (tables, (gpointer) table);
}

/* A foreign key may pass a write on to the table that has it, and a view may read anything. */
static char **
list_watched_tables (CormSnapshot *snapshot)
{
  const char *const *read = corm_snapshot_get_tables (snapshot);
  GPtrArray *all = corm_model_get_tables (corm_snapshot_get_class (snapshot)->model);
  g_autoptr (GPtrArray) tables = g_ptr_array_new ();
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  if (read == NULL || corm_snapshot_get_class (snapshot)->read_only)
    return NULL;
  g_strv_builder_addv (names, (const char **) read);
  for (guint i = 0; i < all->len; i++)
    if (g_strv_contains (read, ((const CormTable *) all->pdata[i])->name))
      add_table (tables, all->pdata[i]);
  for (guint i = 0; i < tables->len; i++)
    {
      const CormTable *table = tables->pdata[i];

      if (table->external)
        return NULL;
      g_strv_builder_add (names, table->name);
      for (guint k = 0; k < table->foreign_keys->len; k++)
        add_table (tables, ((const CormForeignKey *) table->foreign_keys->pdata[k])->target);
    }
  return g_strv_builder_end (names);
}

static gboolean
check_query (CormQuery *query, GError **error)
{
  const CormClass *cls = corm_query_require_class (query, error);

  if (cls == NULL)
    return FALSE;
  if (cls->n_ids == 0)
    g_set_error (error, CORM_ERROR, CORM_ERROR_QUERY, "A live list needs ids, and %s has none",
                 cls->name);
  else if (corm_query_get_shape (query) != CORM_SHAPE_ENTITIES)
    g_set_error_literal (error, CORM_ERROR, CORM_ERROR_QUERY,
                         "A live list shows entities, but the query selects values");
  else
    return TRUE;
  return FALSE;
}

static CormFetch *
new_fetch (Job *self)
{
  return corm_snapshot_new_fetch (self->reading->snapshot, self->job.manager,
                                  CORM_FETCH_WEAK | CORM_FETCH_SYNC | CORM_FETCH_FOLLOW,
                                  &self->job.error);
}

static CormJobNext
step_keys (CormJob *job)
{
  Job *self = (Job *) job;
  CormReading *reading = self->reading;
  const CormSelect *select = self->query->select;
  g_autoptr (CormCompiled) keys = NULL;
  g_autoptr (CormFetch) trial = NULL;

  if (job->phase++ > 0 || !check_query (self->query, &job->error) ||
      (reading->snapshot = corm_snapshot_new (self->query, &job->error)) == NULL ||
      (trial = new_fetch (self)) == NULL ||
      (keys = corm_query_compile (self->query, CORM_SHAPE_KEYS, TRUE, &job->error)) == NULL)
    return CORM_JOB_DONE;
  reading->tables = list_watched_tables (reading->snapshot);
  self->all_keys = corm_compiled_page (keys, select->skip, select->take);
  if (corm_key_list_get_length (self->before) < KEYS_AT_ONCE)
    self->few_keys = corm_compiled_page (
        keys, select->skip, select->take >= 0 ? MIN (select->take, KEYS_AT_ONCE) : KEYS_AT_ONCE);
  return CORM_JOB_RUN;
}

static gboolean
append_keys (Job *self, CormKeyList *list, const CormRows *rows)
{
  const CormClass *cls = corm_snapshot_get_class (self->reading->snapshot);

  for (gsize i = 0; i < rows->n_rows; i++)
    {
      g_auto (CormCell) key = CORM_CELL_OF_NULL;

      if (!corm_key_from_stored (cls, corm_rows_get (rows, i), &key, &self->job.error))
        return FALSE;
      if (!corm_key_list_append (list, &key))
        {
          g_set_error (&self->job.error, CORM_ERROR, CORM_ERROR_TOO_MANY_ROWS,
                       "The ids of the query on %s take more than a live list's 2 GB", cls->name);
          return FALSE;
        }
    }
  return TRUE;
}

/* A cursor costs a server several statements, so a short list does without. */
static gboolean
read_keys (Job *self, CormKeyList *list)
{
  CormJob *job = &self->job;
  g_autoptr (CormDbCursor) cursor = NULL;

  if (self->few_keys != NULL)
    {
      g_autoptr (CormRows) rows =
          corm_db_query (job->connection, self->few_keys, NULL, job->cancellable, &job->error);

      if (rows == NULL || rows->n_rows < KEYS_AT_ONCE)
        return rows != NULL && append_keys (self, list, rows);
    }
  cursor = corm_db_cursor_open (job->connection, self->all_keys, job->cancellable, &job->error);
  while (cursor != NULL)
    {
      g_autoptr (CormRows) rows =
          corm_db_cursor_read (cursor, KEYS_AT_ONCE, job->cancellable, &job->error);

      if (rows == NULL || !append_keys (self, list, rows))
        break;
      if (rows->n_rows < KEYS_AT_ONCE)
        return TRUE;
    }
  return FALSE;
}

static void
run_version (CormJob *job)
{
  corm_db_get_data_version (job->connection, &((Job *) job)->reading->version, &job->error);
}

/* The version is read first, so that a commit in between is noticed later rather than missed. */
static void
run_keys (CormJob *job)
{
  Job *self = (Job *) job;
  g_autoptr (CormKeyList) after = corm_key_list_new ();

  if (!corm_db_scope_begin (job->connection, CORM_SCOPE_LOCK, &job->error))
    return;
  self->reading->in_transaction = corm_db_get_level (job->connection) > 0;
  run_version (job);
  if (corm_db_scope_end (job->connection, job->error == NULL && read_keys (self, after),
                         &job->error) &&
      !g_cancellable_set_error_if_cancelled (job->cancellable, &job->error))
    self->reading->diff = corm_key_diff_new (self->before, after, &self->pins);
}

static CormJobNext
step_version (CormJob *job)
{
  return job->phase++ == 0 ? CORM_JOB_RUN : CORM_JOB_DONE;
}

static void
release_entity (gpointer entity)
{
  if (entity != NULL)
    g_object_unref (entity);
}

static CormJobNext
step_page (CormJob *job)
{
  Job *self = (Job *) job;
  const CormClass *cls = corm_snapshot_get_class (self->reading->snapshot);

  if (job->phase++ == 0)
    return (self->fetch = new_fetch (self)) != NULL ? CORM_JOB_RUN : CORM_JOB_DONE;
  if (job->error == NULL && !corm_fetch_deliver (self->fetch, job->deadline, &job->error))
    return CORM_JOB_YIELD;
  self->reading->entities = g_ptr_array_new_with_free_func (release_entity);
  for (guint i = 0; job->error == NULL && i < self->page_keys->len; i++)
    {
      GObject *entity =
          corm_manager_peek (job->manager, cls, &g_array_index (self->page_keys, CormCell, i));

      g_ptr_array_add (self->reading->entities, entity != NULL ? g_object_ref (entity) : NULL);
    }
  return CORM_JOB_DONE;
}

static void
run_page (CormJob *job)
{
  Job *self = (Job *) job;

  self->reading->in_transaction = corm_db_get_level (job->connection) > 0;
  corm_snapshot_gather_keys (self->reading->snapshot, job->connection, self->fetch,
                             &g_array_index (self->page_keys, CormCell, 0), self->page_keys->len,
                             job->cancellable, &job->error);
}

static void
clear_job (CormJob *job)
{
  Job *self = (Job *) job;

  g_clear_object (&self->query);
  g_clear_pointer (&self->few_keys, corm_sql_unref);
  g_clear_pointer (&self->all_keys, corm_sql_unref);
  g_clear_pointer (&self->before, corm_key_list_unref);
  g_clear_pointer (&self->pins.keys, corm_key_list_unref);
  g_clear_pointer (&self->page_keys, g_array_unref);
  g_clear_pointer (&self->fetch, corm_fetch_free);
}

void
corm_reading_drop (CormReading *self)
{
  self->list = NULL;
  if (!self->finished)
    {
      g_cancellable_cancel (self->cancellable);
      return;
    }
  g_object_unref (self->cancellable);
  g_clear_error (&self->error);
  g_clear_pointer (&self->snapshot, corm_snapshot_unref);
  g_strfreev (self->tables);
  g_clear_pointer (&self->diff, corm_key_diff_free);
  g_clear_pointer (&self->items, g_ptr_array_unref);
  g_clear_pointer (&self->entities, g_ptr_array_unref);
  g_free (self);
}

static void
on_finished (GObject *source, GAsyncResult *result, gpointer data)
{
  CormReading *reading = data;

  corm_job_finish (result, &reading->error);
  reading->finished = TRUE;
  if (reading->list != NULL)
    corm_pump_wake (reading->list, 0);
  else
    corm_reading_drop (reading);
}

static void
ask_for_keys (Job *self, CormLiveList *list)
{
  self->job.gives_way = list->n_interruptions < MAX_INTERRUPTIONS;
  self->query = g_object_ref (list->query);
  self->before = corm_key_list_ref (list->keys);
  self->pins = corm_items_get_pins (&list->items, list->anchor);
}

static void
ask_for_page (Job *self, CormLiveList *list)
{
  GPtrArray *items = corm_items_take_wanted (&list->items, PAGE_SIZE);

  self->reading->items = items;
  self->reading->snapshot = corm_snapshot_ref (list->snapshot);
  self->page_keys = corm_cell_array_new ();
  g_array_set_size (self->page_keys, items->len);
  for (guint i = 0; i < items->len; i++)
    g_array_index (self->page_keys, CormCell, i) =
        corm_cell_copy (&CORM_LIVE_ITEM (items->pdata[i])->key);
}

CormReading *
corm_reading_start (CormLiveList *list, CormReadKind kind)
{
  static const CormJobFuncs funcs[] = {
    [CORM_READ_KEYS] = { step_keys, run_keys, clear_job },
    [CORM_READ_PAGE] = { step_page, run_page, clear_job },
    [CORM_READ_VERSION] = { step_version, run_version, clear_job },
  };
  CormReading *reading = g_new (CormReading, 1);
  Job *job = g_new (Job, 1);

  *reading = (CormReading){ .kind = kind, .list = list, .cancellable = g_cancellable_new () };
  *job = (Job){ .job.funcs = &funcs[kind], .reading = reading };
  if (kind == CORM_READ_KEYS)
    ask_for_keys (job, list);
  else if (kind == CORM_READ_PAGE)
    ask_for_page (job, list);
  corm_job_run_async (&job->job, list->query->manager, NULL, reading->cancellable, on_finished,
                      reading);
  return reading;
}

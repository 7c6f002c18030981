/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Taking recorded rows back, or forward again, unless someone else has changed them since. */

#include "corm-glib/live/corm-changes-private.h"

typedef struct
{
  CormPlanRun run;
  CormModel *model;
  CormRowChange *change;
  CormCell *from;
  CormCell *to;
  int version; /* its place among the columns, or -1 */
} Replay;

static int
find_version (const Replay *replay)
{
  const CormClass *cls = corm_model_find_table_class (replay->model, replay->change->table);
  const CormColumn *column =
      cls != NULL && cls->version != NULL ? cls->version->columns.at[0] : NULL;

  for (guint i = 0;
       column != NULL && g_str_equal (column->table->name, replay->change->table->name) &&
       i < replay->change->columns->n;
       i++)
    if (g_str_equal (replay->change->columns->at[i]->name, column->name))
      return (int) i;
  return -1;
}

static gboolean
conflict (const Replay *replay, const char *why, GError **error)
{
  const CormTable *table = replay->change->table;
  CormCell *image = replay->from != NULL ? replay->from : replay->to;
  CormCell tuple = { .items = image,
                     .aux = (gint32) table->primary_key.n,
                     .type = CORM_CELL_TUPLE };
  g_autofree char *key = corm_cell_describe (table->primary_key.n > 1 ? &tuple : image);

  g_set_error (error, CORM_ERROR, CORM_ERROR_CONFLICT,
               "Row %s of %s conflicts with a later change: %s", key, table->name, why);
  return FALSE;
}

/* Versions only go up, so that a copy from before the undo is stale after it. */
static gboolean
check_row (Replay *replay, const CormRows *rows, GError **error)
{
  const CormColumns *columns = replay->change->columns;

  if ((rows->n_rows > 0) != (replay->from != NULL))
    return conflict (replay, rows->n_rows > 0 ? "it exists again" : "it is gone", error);
  for (guint i = 0; replay->from != NULL && i < columns->n; i++)
    {
      if ((int) i == replay->version)
        {
          replay->from[i] = rows->cells[i];
          if (replay->to != NULL)
            replay->to[i] = CORM_CELL_OF_INT (
                rows->cells[i].i >= columns->at[i]->codec->max ? 1 : rows->cells[i].i + 1);
        }
      else if (!corm_cell_equal (&rows->cells[i], &replay->from[i]))
        {
          g_autofree char *why = g_strdup_printf ("its %s has another value", columns->at[i]->name);

          return conflict (replay, why, error);
        }
    }
  return TRUE;
}

static gboolean
encode (GArray *cells, const CormColumns *columns, const CormCell *data, GError **error)
{
  for (guint i = 0; i < columns->n; i++)
    {
      CormCell stored;

      if (!corm_codec_encode_operand (columns->at[i]->codec, &data[i], &stored, error))
        return FALSE;
      g_array_append_val (cells, stored);
    }
  return TRUE;
}

static gboolean
write_row (Replay *replay, GHashTable *shapes, GError **error)
{
  const CormTable *table = replay->change->table;
  const CormColumns *columns = replay->change->columns;
  guint n_skipped = replay->from != NULL ? table->primary_key.n : 0;
  CormWrite write = { replay->from == NULL ? CORM_WRITE_INSERT
                      : replay->to == NULL ? CORM_WRITE_DELETE
                                           : CORM_WRITE_UPDATE,
                      table };
  g_autoptr (GArray) cells = corm_cell_array_new ();
  g_autoptr (GError) cause = NULL;
  CormBatch batch = { .n_rows = 1, .unmatched = -1 };

  if (replay->to != NULL)
    write.values = (CormColumns){ columns->n - n_skipped, columns->at + n_skipped };
  if (replay->from != NULL)
    write.keys = table->primary_key;
  if ((replay->to != NULL && !encode (cells, &write.values, replay->to + n_skipped, error)) ||
      !encode (cells, &write.keys, replay->from, error))
    return FALSE;
  batch.write = corm_shapes_intern (shapes, &write);
  batch.cells = (CormCell *) (void *) cells->data;
  if (corm_db_write (replay->run.connection, &batch, NULL, &cause))
    return TRUE;
  if (g_error_matches (cause, CORM_ERROR, CORM_ERROR_UNIQUE) ||
      g_error_matches (cause, CORM_ERROR, CORM_ERROR_FOREIGN_KEY))
    return conflict (replay, cause->message, error);
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

static gboolean
replay_row (CormManager *manager, CormRowChange *change, gboolean forward, GError **error)
{
  Replay replay = { { manager->connection },
                    manager->model,
                    change,
                    change->images[!forward],
                    change->images[forward] };
  const CormColumns *key = &change->table->primary_key;
  g_autoptr (GArray) stored = corm_cell_array_new ();
  g_autoptr (CormRows) rows = NULL;

  replay.version = find_version (&replay);
  if (!encode (stored, key, replay.from != NULL ? replay.from : replay.to, error))
    return FALSE;
  rows = corm_changes_read (&replay.run, change->table, change->columns, key,
                            (CormCell *) (void *) stored->data, error);
  return rows != NULL && check_row (&replay, rows, error) &&
         write_row (&replay, manager->shapes, error);
}

CormSync *
corm_changes_replay (CormManager *manager, GPtrArray *list, gboolean forward, GError **error)
{
  g_autoptr (CormSync) sync = NULL;
  gboolean done = TRUE;

  if (!corm_db_scope_begin (manager->connection, CORM_SCOPE_WRITE, error))
    return NULL;
  for (guint i = 0; done && i < list->len; i++)
    {
      GArray *rows = ((CormChanges *) list->pdata[forward ? i : list->len - 1 - i])->rows;

      for (guint r = 0; done && r < rows->len; r++)
        done = replay_row (manager,
                           &g_array_index (rows, CormRowChange, forward ? r : rows->len - 1 - r),
                           forward, error);
    }
  if (done)
    sync = corm_sync_gather (manager, list, error);
  if (!corm_db_scope_end (manager->connection, sync != NULL, error))
    return NULL;
  return g_steal_pointer (&sync);
}

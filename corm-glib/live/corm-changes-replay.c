/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Taking recorded rows back, or forward again, unless someone else has changed them since. */

#include "corm-glib/live/corm-changes-private.h"

typedef struct
{
  CormPlanRun run;
  CormManager *manager;
  CormRowChange *change;
  CormCell *from;
  CormCell *to;
  int version; /* its place among the columns, or -1 */
} Replay;

static int
find_version (const Replay *replay)
{
  const CormClass *cls =
      corm_model_find_table_class (replay->manager->model, replay->change->table);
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

static CormCell *
get_image (const Replay *replay)
{
  return replay->from != NULL ? replay->from : replay->to;
}

static gboolean
conflict (const Replay *replay, const char *why, GError **error)
{
  const CormTable *table = replay->change->table;
  CormCell *image = get_image (replay);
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
write_row (Replay *replay, CormWriteKind kind, CormColumns columns, const CormCell *data,
           GError **error)
{
  CormWrite write = { kind, replay->change->table, columns };
  g_autoptr (GArray) cells = corm_cell_array_new ();
  g_autoptr (GError) cause = NULL;
  CormBatch batch = { .n_rows = 1, .unmatched = -1 };

  if (kind != CORM_WRITE_INSERT)
    write.keys = write.table->primary_key;
  if (!encode (cells, &write.values, data, error) ||
      !encode (cells, &write.keys, get_image (replay), error))
    return FALSE;
  batch.write = corm_shapes_intern (replay->manager->shapes, &write);
  batch.cells = (CormCell *) (void *) cells->data;
  if (corm_db_write (replay->run.connection, &batch, NULL, &cause))
    return TRUE;
  if (g_error_matches (cause, CORM_ERROR, CORM_ERROR_UNIQUE) ||
      g_error_matches (cause, CORM_ERROR, CORM_ERROR_FOREIGN_KEY))
    return conflict (replay, cause->message, error);
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

/* The rows of @table whose @keys hold the key of the row that is replayed. */
static CormRows *
read_by_key (Replay *replay, const CormTable *table, const CormColumns *columns,
             const CormColumns *keys, GError **error)
{
  g_autoptr (GArray) stored = corm_cell_array_new ();

  if (!encode (stored, &replay->change->table->primary_key, get_image (replay), error))
    return NULL;
  return corm_changes_read (&replay->run, table, columns, keys, (CormCell *) (void *) stored->data,
                            error);
}

static CormRows *
read_row (Replay *replay, GError **error)
{
  const CormTable *table = replay->change->table;

  return read_by_key (replay, table, replay->change->columns, &table->primary_key, error);
}

static gboolean
is_the_row_itself (const Replay *replay, const CormTable *table, const CormRows *rows)
{
  gboolean same = rows->n_rows == 1 && corm_table_is_same (table, replay->change->table);

  for (guint i = 0; same && i < table->primary_key.n; i++)
    same = corm_cell_equal (&rows->cells[i], &replay->from[i]);
  return same;
}

/* The database's own check is not enough: a key with ON DELETE would take or change the rows. */
static gboolean
check_referrers (Replay *replay, const CormTable *table, const CormForeignKey *key, GError **error)
{
  g_autoptr (CormRows) rows =
      read_by_key (replay, table, &table->primary_key, &key->columns, error);
  g_autofree CormCell *nulls = NULL;
  g_autofree char *why = NULL;

  if (rows == NULL || rows->n_rows == 0)
    return rows != NULL;
  if (!is_the_row_itself (replay, table, rows))
    {
      why = g_strdup_printf ("a row of %s refers to it", table->name);
      return conflict (replay, why, error);
    }
  /* MariaDB does not delete a row that refers to itself. */
  nulls = g_new (CormCell, key->columns.n);
  for (guint i = 0; i < key->columns.n; i++)
    nulls[i] = CORM_CELL_OF_NULL;
  return key->columns.at[0]->not_null ||
         write_row (replay, CORM_WRITE_UPDATE, key->columns, nulls, error);
}

static gboolean
delete_row (Replay *replay, GError **error)
{
  GPtrArray *tables = corm_model_get_tables (replay->manager->model);

  for (guint i = 0; i < tables->len; i++)
    {
      const CormTable *table = tables->pdata[i];

      for (guint k = 0; !table->external && k < table->foreign_keys->len; k++)
        {
          const CormForeignKey *key = table->foreign_keys->pdata[k];

          if (corm_table_is_same (key->target, replay->change->table) &&
              !check_referrers (replay, table, key, error))
            return FALSE;
        }
    }
  return write_row (replay, CORM_WRITE_DELETE, (CormColumns){ 0 }, NULL, error);
}

static gboolean
is_left_to_database (const Replay *replay, const CormColumn *column)
{
  const CormClass *cls = corm_model_find_table_class (replay->manager->model, column->table);

  for (guint c = 0; cls != NULL && c < cls->family->len; c++)
    {
      const CormClass *each = cls->family->pdata[c];

      for (guint i = 0; i < each->n_members; i++)
        if (each->members[i]->no_insert && !each->members[i]->id &&
            each->members[i]->columns.n == 1 && each->members[i]->columns.at[0] == column)
          return TRUE;
    }
  return FALSE;
}

/* Inserts the row as a save would, and then sets the columns that came out differently. */
static gboolean
insert_in_parts (Replay *replay, GError **error)
{
  const CormColumns *all = replay->change->columns;
  g_autofree const CormColumn **columns = g_new (const CormColumn *, all->n);
  g_autofree CormCell *data = g_new (CormCell, all->n);
  g_autoptr (CormRows) rows = NULL;
  guint n = 0;

  for (guint i = 0; i < all->n; i++)
    if (!is_left_to_database (replay, all->at[i]))
      {
        columns[n] = all->at[i];
        data[n++] = replay->to[i];
      }
  if (!write_row (replay, CORM_WRITE_INSERT, (CormColumns){ n, columns }, data, error) ||
      (rows = read_row (replay, error)) == NULL)
    return FALSE;
  for (guint i = 0; rows->n_rows > 0 && i < all->n; i++)
    if (!corm_cell_equal (&rows->cells[i], &replay->to[i]) &&
        !write_row (replay, CORM_WRITE_UPDATE, (CormColumns){ 1, all->at + i }, replay->to + i,
                    error))
      return FALSE;
  return TRUE;
}

/* A column that the database computes refuses a value, and the model cannot tell it from one that
 * only has a default there. */
static gboolean
insert_row (Replay *replay, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (write_row (replay, CORM_WRITE_INSERT, *replay->change->columns, replay->to, &cause))
    return TRUE;
  for (guint i = 0; i < replay->change->columns->n; i++)
    if (g_error_matches (cause, CORM_ERROR, CORM_ERROR_FAILED) &&
        is_left_to_database (replay, replay->change->columns->at[i]))
      return insert_in_parts (replay, error);
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

static gboolean
replay_row (CormManager *manager, CormRowChange *change, gboolean forward, GError **error)
{
  Replay replay = {
    { manager->connection }, manager, change, change->images[!forward], change->images[forward]
  };
  guint n_keys = change->table->primary_key.n;
  g_autoptr (CormRows) rows = NULL;

  replay.version = find_version (&replay);
  rows = read_row (&replay, error);
  if (rows == NULL || !check_row (&replay, rows, error))
    return FALSE;
  if (replay.from == NULL)
    return insert_row (&replay, error);
  if (replay.to == NULL)
    return delete_row (&replay, error);
  return write_row (&replay, CORM_WRITE_UPDATE,
                    (CormColumns){ change->columns->n - n_keys, change->columns->at + n_keys },
                    replay.to + n_keys, error);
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

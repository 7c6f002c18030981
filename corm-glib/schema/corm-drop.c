/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-error.h"
#include "corm-glib/schema/corm-inspect-private.h"
#include "corm-glib/schema/corm-migration-private.h"

static gboolean
check_references (const CormCatalog *catalog, GPtrArray *doomed, GError **error)
{
  for (guint i = 0; i < catalog->tables->len; i++)
    {
      const CormTableInfo *table = catalog->tables->pdata[i];

      for (guint k = 0; k < table->foreign_keys->len; k++)
        {
          const CormForeignKeyInfo *key = table->foreign_keys->pdata[k];
          CormTableInfo *target =
              corm_catalog_find_table (catalog, key->target_schema, key->target);

          if (g_ptr_array_find (doomed, target, NULL) && !g_ptr_array_find (doomed, table, NULL))
            {
              g_set_error (error, CORM_ERROR, CORM_ERROR_SCHEMA,
                           "Table '%s' cannot be dropped: '%s', which is not in the model, refers "
                           "to it",
                           key->target, table->name);
              return FALSE;
            }
        }
    }
  return TRUE;
}

/* Other models may have rows in one of Corm's own tables. It goes with its last row. */
static gboolean
leave_table (CormMigration *self, CormCatalog *catalog, const char *name, const char *column,
             const char *value, GError **error)
{
  CormTableInfo *table = corm_catalog_find_table (catalog, NULL, name);
  g_autofree char *delete =
      corm_ddl_format (self->dialect, "DELETE FROM %I WHERE %I = %L", name, column, value);
  g_autofree char *count = corm_ddl_format (self->dialect, "SELECT count(*) AS n FROM %I", name);
  g_autofree char *drop = corm_ddl_format (self->dialect, "DROP TABLE %I", name);
  gint64 rows;

  if (table == NULL)
    return TRUE;
  if (!corm_run_statement (self->connection, delete, self->cancellable, error) ||
      !corm_run_number_query (self->connection, count, &rows, NULL, self->cancellable, error))
    return FALSE;
  if (rows > 0)
    return TRUE;
  g_ptr_array_remove (catalog->tables, table);
  return corm_run_statement (self->connection, drop, self->cancellable, error);
}

static gboolean
drop_sequence (CormMigration *self, CormCatalog *catalog, const CormSequence *sequence,
               GError **error)
{
  g_autofree char *name = corm_ddl_counter_name (sequence);
  g_autofree char *drop = corm_ddl_format (self->dialect, "DROP SEQUENCE IF EXISTS %N",
                                           sequence->schema, sequence->name);

  if (!corm_sequence_is_native (self->dialect, sequence))
    return leave_table (self, catalog, sequence->counter_table, "name", name, error);
  return corm_catalog_find_sequence (catalog, sequence->schema, sequence->name) == NULL ||
         corm_run_statement (self->connection, drop, self->cancellable, error);
}

static gboolean
drop_all (gpointer data, GError **error)
{
  CormMigration *self = data;
  GPtrArray *tables = corm_model_get_tables (self->model);
  GPtrArray *sequences = corm_model_get_sequences (self->model);
  g_autoptr (GPtrArray) doomed = g_ptr_array_new ();
  g_autoptr (GPtrArray) statements = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CormCatalog) catalog =
      corm_inspect_for_model (self->connection, self->model, self->cancellable, error);

  if (catalog == NULL)
    return FALSE;
  for (guint i = 0; i < tables->len; i++)
    {
      const CormTable *table = tables->pdata[i];
      CormTableInfo *info = corm_catalog_find_table (catalog, table->schema, table->name);

      if (info != NULL && !info->view && !table->external)
        g_ptr_array_add (doomed, info);
    }
  corm_ddl_drop_tables (self->dialect, doomed, statements);
  if (!check_references (catalog, doomed, error) ||
      !corm_run_statements (self->connection, statements, self->cancellable, error))
    return FALSE;
  for (guint i = 0; i < sequences->len; i++)
    if (!drop_sequence (self, catalog, sequences->pdata[i], error))
      return FALSE;
  return leave_table (self, catalog, CORM_HISTORY_TABLE, "model",
                      corm_history_get_model_name (self), error);
}

gboolean
corm_migration_drop (CormMigration *self, GError **error)
{
  return corm_run_schema_change (self->connection, drop_all, self, error);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/schema/corm-compare-private.h"
#include "corm-glib/schema/corm-statements-private.h"

gboolean
corm_compare_ask (CormComparison *self, char *query, gint64 *answer)
{
  g_autofree char *text = query;
  gboolean found = FALSE;

  if (self->error == NULL)
    corm_run_number_query (self->connection, text, answer, &found, self->cancellable, &self->error);
  return found;
}

static gboolean
is_planned (CormComparison *self, CormChangeKind kind, const char *name)
{
  for (guint i = 0; i < self->diff->changes->len; i++)
    {
      const CormChange *change = self->diff->changes->pdata[i];

      if (change->kind == kind && g_str_equal (change->name, name))
        return TRUE;
    }
  return FALSE;
}

static void
require_schema (CormComparison *self, const char *schema)
{
  const CormCatalog *catalog = self->diff->catalog;
  CormChange change = { .kind = CORM_CHANGE_CREATE_SCHEMA, .name = schema };

  if (corm_catalog_schema (catalog, schema) != NULL &&
      !g_ptr_array_find_with_equal_func (catalog->schemas, schema, g_str_equal, NULL) &&
      !is_planned (self, change.kind, schema))
    corm_diff_add (self->diff, &change, "Create schema '%s'", schema);
}

/* The first number of a new sequence is above all that its columns hold already. */
static gint64
choose_start (CormComparison *self, const CormSequence *sequence)
{
  GPtrArray *classes = corm_model_get_classes (self->model);
  gint64 start = sequence->start;

  for (guint i = 0; i < classes->len; i++)
    for (guint k = 0; k < ((CormClass *) classes->pdata[i])->n_members; k++)
      {
        const CormMember *member = ((CormClass *) classes->pdata[i])->members[k];
        const CormColumnInfo *column;
        const CormTableInfo *table;
        gint64 highest;

        if (member->sequence != sequence || member->sequence_scope != NULL ||
            member->owner != classes->pdata[i] || member->columns.n != 1)
          continue;
        column = corm_compare_found (self, member->columns.at[0]);
        table = corm_compare_found (self, member->columns.at[0]->table);
        if (column != NULL && column->type.bits > 0 &&
            column->type.storage != CORM_STORAGE_DOUBLE &&
            corm_compare_ask (self,
                              corm_ddl_format (self->diff->dialect, "SELECT max(%I) AS n FROM %N",
                                               column->name, table->schema, table->name),
                              &highest) &&
            highest >= start && highest < G_MAXINT64)
          start = highest + 1;
      }
  return start;
}

/* A counter gets its row at the first draw, unless it must start above existing rows. */
static void
compare_counter (CormComparison *self, const CormSequence *sequence)
{
  const char *table = sequence->counter_table;
  g_autofree char *name = corm_ddl_counter_name (sequence);
  CormChange change = { .kind = CORM_CHANGE_CREATE_COUNTERS, .name = table, .sequence = sequence };
  gint64 one;

  if (corm_catalog_find_table (self->diff->catalog, NULL, table) == NULL)
    {
      if (!is_planned (self, change.kind, table))
        corm_diff_add (self->diff, &change, "Create the counter table '%s'", table);
    }
  else if (corm_compare_ask (self,
                             corm_ddl_format (self->diff->dialect,
                                              "SELECT 1 AS n FROM %I WHERE %I = %L LIMIT 1", table,
                                              "name", name),
                             &one))
    return;

  change.kind = CORM_CHANGE_CREATE_SEQUENCE;
  change.start = choose_start (self, sequence);
  if (change.start != sequence->start)
    corm_diff_add (self->diff, &change, "Start counter '%s' at %" G_GINT64_FORMAT, name,
                   change.start);
}

static void
compare_sequence (CormComparison *self, const CormSequence *sequence)
{
  CormChange change = { .kind = CORM_CHANGE_CREATE_SEQUENCE, .sequence = sequence };

  if (!corm_sequence_is_native (self->diff->dialect, sequence))
    compare_counter (self, sequence);
  else if (!corm_catalog_has_sequence (self->diff->catalog, sequence->schema, sequence->name))
    {
      require_schema (self, sequence->schema);
      change.start = choose_start (self, sequence);
      corm_diff_add (self->diff, &change, "Create sequence '%s'", sequence->name);
    }
}

/* A migration step may be what creates a view, so what is missing here is only a warning. */
static void
check_untouchable (CormComparison *self, const CormTable *table, const CormTableInfo *info)
{
  if (info == NULL)
    corm_compare_warn (self, "The table or view '%s' of a virtual entity does not exist",
                       table->name);
  for (guint i = 0; info != NULL && i < table->columns.n; i++)
    if (corm_compare_found (self, table->columns.at[i]) == NULL)
      corm_compare_warn (self, "'%s' has no column '%s', and is not Corm's to change", table->name,
                         table->columns.at[i]->name);
}

gboolean
corm_compare (CormComparison *self, GError **error)
{
  GPtrArray *tables = corm_model_get_tables (self->model);
  GPtrArray *sequences = corm_model_get_sequences (self->model);

  for (guint i = 0; i < tables->len; i++)
    {
      const CormTable *table = tables->pdata[i];
      const CormTableInfo *info = corm_compare_found (self, table);

      if (corm_ddl_traits (self->diff->dialect)->rigid_keys)
        corm_compare_join_types (self, table);
      if (corm_compare_may_alter (self, table))
        corm_compare_columns (self, table, info);
      else if (info != NULL || table->external)
        check_untouchable (self, table, info);
      else
        require_schema (self, table->schema);
    }
  corm_compare_keys (self);
  for (guint i = 0; i < sequences->len; i++)
    compare_sequence (self, sequences->pdata[i]);

  if (self->error == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&self->error));
  return FALSE;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the database has, besides its rows, that a change would fail on or destroy. */

#include "corm-glib/schema/corm-compare-private.h"
#include "corm-glib/schema/corm-inspect-private.h"

static GArray *
list_users (CormComparison *self, const CormChange *change, CormIntent intent)
{
  if (self->error != NULL)
    return NULL;
  return corm_inspect_users (self->connection, self->diff->catalog, change->table_info,
                             change->column_info, intent, self->cancellable, &self->error);
}

/* Whether the update drops the column, now or after the steps. */
static gboolean
is_doomed (CormComparison *self, const CormColumnInfo *column)
{
  return column != NULL && self->drop_columns &&
         !g_hash_table_contains (self->diff->mapped, column);
}

char *
corm_compare_find_type_obstacle (CormComparison *self, const CormChange *change)
{
  g_autoptr (GArray) users = NULL;

  if (change->column_info->is_domain)
    return g_strdup ("it would lose its domain, with the domain's constraints");
  if (corm_compare_loses_sign (self, change))
    return g_strdup ("it holds negative numbers, which the property cannot take");
  users = list_users (self, change, CORM_INTENT_RETYPE);
  for (guint i = 0; users != NULL && i < users->len; i++)
    {
      const CormColumnUser *user = &g_array_index (users, CormColumnUser, i);

      if (self->before_steps || !is_doomed (self, user->column))
        return g_strdup_printf ("%s uses it", user->description);
    }
  return NULL;
}

void
corm_compare_check_drop (CormComparison *self, const CormChange *change)
{
  g_autoptr (GArray) users = list_users (self, change, CORM_INTENT_DROP);

  for (guint i = 0; users != NULL && i < users->len; i++)
    {
      const CormColumnUser *user = &g_array_index (users, CormColumnUser, i);

      if (is_doomed (self, user->column))
        continue;
      if (!user->certain)
        corm_compare_warn (self, "Column '%s.%s' is to be dropped, and %s may use it",
                           change->table->name, change->column_info->name, user->description);
      else
        g_ptr_array_add (self->before_steps ? self->diff->warnings : self->diff->errors,
                         g_strdup_printf ("Column '%s.%s' cannot be dropped: %s uses it. A "
                                          "migration step has to mend that",
                                          change->table->name, change->column_info->name,
                                          user->description));
    }
}

static void
check_rename (CormComparison *self, const CormChange *change)
{
  g_autoptr (GArray) users = list_users (self, change, CORM_INTENT_RENAME);
  const CormColumnInfo *column = change->column_info;

  for (guint i = 0; users != NULL && i < users->len; i++)
    corm_compare_warn (
        self, "The new name of '%s%s%s' may break %s. Make that again in a migration step",
        change->table_info->name, column != NULL ? "." : "", column != NULL ? column->name : "",
        g_array_index (users, CormColumnUser, i).description);
}

static gboolean
rewrites_history (const CormChange *change)
{
  if (change->kind == CORM_CHANGE_CREATE_INDEX)
    return change->index->unique;
  return change->kind == CORM_CHANGE_ADD_COLUMN || change->kind == CORM_CHANGE_ALTER_COLUMN ||
         change->kind == CORM_CHANGE_DROP_COLUMN || change->kind == CORM_CHANGE_ADD_PRIMARY_KEY;
}

/* The column as the database has it, unless it is new or is to have another type. */
static const CormColumnInfo *
find_unchanged (CormComparison *self, const CormColumn *column)
{
  const CormChange *change = corm_compare_find_change (self, column);

  return change != NULL && change->retype ? NULL : corm_compare_found (self, column);
}

/* Both ends of a MariaDB foreign key need one type, apart from the length of a text. */
static void
check_key_types (CormComparison *self, const CormForeignKey *key)
{
  for (guint i = 0; i < key->columns.n; i++)
    {
      const CormColumn *column = key->columns.at[i];
      const CormColumnInfo *a = find_unchanged (self, column);
      const CormColumnInfo *b = find_unchanged (self, key->target->primary_key.at[i]);

      if (a != NULL && b != NULL && a->type.storage != CORM_STORAGE_BOOLEAN &&
          b->type.storage != CORM_STORAGE_BOOLEAN &&
          (a->type.bits != b->type.bits || a->type.is_unsigned != b->type.is_unsigned ||
           g_strcmp0 (a->collation, b->collation) != 0))
        corm_compare_refuse (
            self,
            "Column '%s.%s' cannot have a foreign key: its type or collation is not "
            "that of '%s.%s'",
            column->table->name, column->name, key->target->name, b->name);
    }
}

void
corm_compare_obstacles (CormComparison *self)
{
  for (guint i = 0; i < self->diff->changes->len; i++)
    {
      const CormChange *change = self->diff->changes->pdata[i];

      if (change->kind == CORM_CHANGE_RENAME_TABLE || change->kind == CORM_CHANGE_RENAME_COLUMN)
        check_rename (self, change);
      else if (change->kind == CORM_CHANGE_ADD_FOREIGN_KEY &&
               corm_ddl_traits (self->diff->dialect)->rigid_keys)
        check_key_types (self, change->key);
      else if (change->table_info != NULL && change->table_info->guards_history &&
               rewrites_history (change))
        corm_compare_refuse (self,
                             "%s: the table is system-versioned, and the server allows that only "
                             "with system_versioning_alter_history = KEEP",
                             change->description);
    }
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-error.h"
#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/query/corm-query-private.h"

struct _CormSnapshot
{
  const CormClass *cls;
  CormVisibility *visibility;
  GPtrArray *fetches;
  gint64 skip;
  gint64 take;
  CormCompiled *entities;
  CormCompiled *keys;
  CormCompiled *count;
};

static void
clear_snapshot (gpointer data)
{
  CormSnapshot *self = data;

  corm_visibility_unref (self->visibility);
  g_ptr_array_unref (self->fetches);
  g_clear_pointer (&self->entities, corm_compiled_unref);
  g_clear_pointer (&self->keys, corm_compiled_unref);
  g_clear_pointer (&self->count, corm_compiled_unref);
}

CormSnapshot *
corm_snapshot_ref (CormSnapshot *self)
{
  return g_atomic_rc_box_acquire (self);
}

void
corm_snapshot_unref (CormSnapshot *self)
{
  g_atomic_rc_box_release_full (self, clear_snapshot);
}

CormSnapshot *
corm_snapshot_new (CormQuery *query, GError **error)
{
  g_autoptr (CormSnapshot) self = g_atomic_rc_box_new0 (CormSnapshot);

  self->fetches = g_ptr_array_copy (query->fetches, corm_query_copy_path, NULL);
  self->skip = query->select->skip;
  self->take = query->select->take;
  if ((self->cls = corm_query_require_class (query, error)) == NULL ||
      (self->entities = corm_query_compile (query, CORM_SHAPE_ENTITIES, TRUE, error)) == NULL ||
      (self->keys = corm_query_compile (query, CORM_SHAPE_KEYS, TRUE, error)) == NULL ||
      (self->count = corm_query_compile (query, CORM_SHAPE_COUNT, FALSE, error)) == NULL)
    return NULL;
  self->visibility = corm_query_dup_visibility (query);
  return g_steal_pointer (&self);
}

const CormClass *
corm_snapshot_get_class (CormSnapshot *self)
{
  return self->cls;
}

const char *const *
corm_snapshot_get_tables (CormSnapshot *self)
{
  return (const char *const *) self->entities->tables;
}

CormFetch *
corm_snapshot_new_fetch (CormSnapshot *self, CormManager *manager, CormFetchFlags flags,
                         GError **error)
{
  return corm_query_add_paths (corm_fetch_new (manager, self->cls, self->visibility, flags),
                               self->fetches, error);
}

gint64
corm_snapshot_count (CormSnapshot *self, CormConnection *connection, GCancellable *cancellable,
                     GError **error)
{
  g_autoptr (CormRows) rows =
      corm_db_query (connection, self->count->sql, NULL, cancellable, error);
  gint64 count;

  if (rows == NULL || !corm_codec_decode (corm_codec_for_type (G_TYPE_INT64), rows->cells, error))
    return -1;
  count = MAX (0, rows->cells->i - self->skip);
  return self->take >= 0 ? MIN (count, self->take) : count;
}

static CormSql *
range (CormSnapshot *self, CormCompiled *compiled, gint64 position, gint64 n_results)
{
  gint64 left = MAX (0, self->take - position);

  if (self->take >= 0)
    n_results = n_results < 0 ? left : MIN (n_results, left);
  return corm_compiled_page (compiled, self->skip + MIN (position, G_MAXINT64 - self->skip),
                             n_results);
}

GArray *
corm_snapshot_read_keys (CormSnapshot *self, CormConnection *connection, gint64 position,
                         gint64 n_results, GCancellable *cancellable, GError **error)
{
  g_autoptr (CormSql) sql = range (self, self->keys, position, n_results);
  g_autoptr (CormRows) rows = corm_db_query (connection, sql, NULL, cancellable, error);

  return rows != NULL ? corm_keys_from_rows (self->cls, rows, error) : NULL;
}

gboolean
corm_snapshot_gather_page (CormSnapshot *self, CormConnection *connection, CormFetch *fetch,
                           gint64 position, gint64 n_results, GCancellable *cancellable,
                           GError **error)
{
  g_autoptr (CormSql) sql = range (self, self->entities, position, n_results);

  return corm_query_gather (connection, sql, fetch, cancellable, error);
}

gboolean
corm_snapshot_gather_keys (CormSnapshot *self, CormConnection *connection, CormFetch *fetch,
                           const CormCell *keys, gsize n_keys, GCancellable *cancellable,
                           GError **error)
{
  g_autoptr (CormSql) sql = corm_load_sql_by_keys (self->keys->sql->dialect, self->visibility,
                                                   self->cls, keys, n_keys, error);

  return sql != NULL && corm_query_gather (connection, sql, fetch, cancellable, error);
}

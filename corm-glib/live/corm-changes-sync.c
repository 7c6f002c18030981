/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Bringing a manager's entities in line with rows that were taken back or forward. */

#include "corm-glib/live/corm-changes-private.h"

#include "corm-glib/manager/corm-journal-private.h"
#include "corm-glib/manager/corm-read-private.h"

static void
key_free (gpointer key)
{
  corm_cells_free (key, 1);
}

static GHashTable *
get_keys (GHashTable *touched, const CormClass *cls)
{
  if (!g_hash_table_contains (touched, cls->root))
    g_hash_table_insert (touched, (gpointer) cls->root,
                         g_hash_table_new_full (corm_cell_hash, corm_cell_equal, key_free, NULL));
  return g_hash_table_lookup (touched, cls->root);
}

static void
note_row (CormManager *manager, GHashTable *touched, const CormRowChange *change)
{
  const CormClass *cls = corm_model_find_table_class (manager->model, change->table);
  CormCell *image = change->images[change->images[0] == NULL];
  CormCell tuple = { .items = image,
                     .aux = (gint32) change->table->primary_key.n,
                     .type = CORM_CELL_TUPLE };
  CormCell key;

  if (cls != NULL)
    {
      key = corm_cell_copy (tuple.aux > 1 ? &tuple : image);
      g_hash_table_add (get_keys (touched, cls), g_memdup2 (&key, sizeof key));
      return;
    }
  /* A link row changes the collections of both the classes that it joins. */
  for (guint i = 0; i < change->table->foreign_keys->len; i++)
    get_keys (touched, corm_model_find_table_class (
                           manager->model,
                           ((CormForeignKey *) change->table->foreign_keys->pdata[i])->target));
}

/* Attaches an instance that had lost its row. The refresh that follows fills it, or finds it gone. */
static void
bring_back (CormManager *manager, GHashTable *touched, GObject *object)
{
  CormGroup *group = corm_manager_require_group (manager, G_OBJECT_TYPE (object), NULL);
  GHashTable *keys = g_hash_table_lookup (touched, group->cls->root);
  g_auto (CormCell) key = CORM_CELL_OF_NULL;

  if (corm_tracker_get (object) != NULL || keys == NULL ||
      !corm_access_get_key (object, group->cls, &key, NULL) ||
      !g_hash_table_contains (keys, &key) || corm_map_lookup (group->map, &key) != NULL)
    return;
  corm_entity_unlink (object, group->cls);
  corm_entry_set_key (corm_entry_new (group, object, FALSE), &key);
}

static gboolean
refresh_class (CormManager *manager, const CormClass *cls, GHashTable *keys, GPtrArray *absent,
               GError **error)
{
  g_autoptr (GArray) held = g_array_new (FALSE, FALSE, sizeof (CormCell));
  g_autoptr (GHashTable) present = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) found = NULL;
  GHashTableIter iter;
  gpointer key;

  g_hash_table_iter_init (&iter, keys);
  while (g_hash_table_iter_next (&iter, &key, NULL))
    if (corm_manager_peek (manager, cls, key) != NULL)
      g_array_append_vals (held, key, 1);
  if (held->len == 0)
    return TRUE;
  found = corm_manager_read (manager, cls, (CormCell *) (void *) held->data, held->len,
                             manager->visibility, CORM_FETCH_REFRESH | CORM_FETCH_WEAK, error);
  if (found == NULL)
    return FALSE;
  for (guint i = 0; i < found->len; i++)
    g_hash_table_add (present, found->pdata[i]);
  for (guint i = 0; i < held->len; i++)
    {
      GObject *object = corm_manager_peek (manager, cls, &g_array_index (held, CormCell, i));

      if (object != NULL && !g_hash_table_contains (present, object))
        {
          g_ptr_array_add (absent, g_object_ref (object));
          corm_manager_forget_row (manager, cls, &g_array_index (held, CormCell, i));
        }
    }
  return TRUE;
}

gboolean
corm_changes_sync (CormManager *manager, GPtrArray *list, GError **error)
{
  g_autoptr (GHashTable) touched =
      g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) g_hash_table_unref);
  g_autoptr (GPtrArray) were_absent = g_ptr_array_new_with_free_func (g_object_unref);
  GPtrArray *absent;
  GHashTableIter iter;
  gpointer cls, keys;

  for (guint i = 0; i < list->len; i++)
    {
      CormChanges *changes = list->pdata[i];

      for (guint r = 0; r < changes->rows->len; r++)
        note_row (manager, touched, &g_array_index (changes->rows, CormRowChange, r));
      while (changes->absent->len > 0)
        g_ptr_array_add (were_absent, g_ptr_array_steal_index_fast (changes->absent, 0));
    }
  for (guint i = 0; i < were_absent->len; i++)
    bring_back (manager, touched, were_absent->pdata[i]);

  absent = ((CormChanges *) list->pdata[0])->absent;
  g_hash_table_iter_init (&iter, touched);
  while (g_hash_table_iter_next (&iter, &cls, &keys))
    if (!refresh_class (manager, cls, keys, absent, error))
      return FALSE;
  g_hash_table_iter_init (&iter, touched);
  while (g_hash_table_iter_next (&iter, &cls, NULL))
    corm_manager_reload_collections (manager, cls);
  /* Entities that went together may refer to each other, and would outlive the history. */
  for (guint i = 0; i < absent->len; i++)
    corm_entity_unlink (
        absent->pdata[i],
        corm_manager_require_group (manager, G_OBJECT_TYPE (absent->pdata[i]), NULL)->cls);
  return TRUE;
}

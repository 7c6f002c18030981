/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a collection holds: its items, and the edits that are not written yet. */

#include "corm-glib/entity/corm-access-private.h"
#include "corm-glib/entity/corm-collection-private.h"
#include "corm-glib/entity/corm-entity-private.h"

#define INDEXED_FROM 32

GPtrArray *
corm_collection_new_items (void)
{
  return g_ptr_array_new_with_free_func (corm_release);
}

GPtrArray *
corm_collection_peek_items (CormCollection *self)
{
  return self->items;
}

gboolean
corm_collection_has (CormCollection *self, GObject *item)
{
  if (self->index == NULL && self->items->len < INDEXED_FROM)
    return g_ptr_array_find (self->items, item, NULL);
  if (self->index == NULL)
    {
      self->index = g_hash_table_new (NULL, NULL);
      for (guint i = 0; i < self->items->len; i++)
        g_hash_table_add (self->index, self->items->pdata[i]);
    }
  return g_hash_table_contains (self->index, item);
}

gboolean
corm_collection_is_watched (CormCollection *self)
{
  static gsize signal;

  if (g_once_init_enter (&signal))
    g_once_init_leave (&signal, g_signal_lookup ("items-changed", G_TYPE_LIST_MODEL));
  return g_signal_has_handler_pending (self, (guint) signal, 0, TRUE);
}

static void
announce (CormCollection *self, guint position, guint removed, guint added)
{
  if (removed + added == 0)
    return;
  g_object_ref (self);
  g_list_model_items_changed (G_LIST_MODEL (self), position, removed, added);
  if (removed != added)
    g_object_notify (G_OBJECT (self), "n-items");
  g_object_unref (self);
}

void
corm_collection_place (CormCollection *self, guint position, GObject *item)
{
  if (corm_collection_has (self, item))
    return;
  position = MIN (position, self->items->len);
  g_ptr_array_insert (self->items, (int) position, g_object_ref (item));
  if (self->index != NULL)
    g_hash_table_add (self->index, item);
  if (self->loaded)
    announce (self, position, 0, 1);
}

int
corm_collection_drop (CormCollection *self, GObject *item)
{
  guint position = self->items->len - 1;

  if (!corm_collection_has (self, item))
    return -1;
  if (self->items->pdata[position] != item)
    g_ptr_array_find (self->items, item, &position);
  g_ptr_array_steal_index (self->items, position);
  if (self->index != NULL)
    g_hash_table_remove (self->index, item);
  if (self->loaded)
    announce (self, position, 1, 0);
  corm_release (item);
  return (int) position;
}

/* Announces only the range that differs, so that a view keeps its selection. */
static void
replace (CormCollection *self, GPtrArray *items, gboolean loaded)
{
  g_autoptr (GPtrArray) old = self->items;
  g_autoptr (CormCollection) alive = g_object_ref (self);
  gboolean was_loaded = self->loaded;
  guint removed = was_loaded ? old->len : 0;
  guint added = loaded ? items->len : 0;
  guint position = 0;

  for (; removed > 0 && added > 0 && old->pdata[position] == items->pdata[position]; position++)
    removed--, added--;
  while (removed > 0 && added > 0 &&
         old->pdata[position + removed - 1] == items->pdata[position + added - 1])
    removed--, added--;
  self->items = items;
  self->loaded = loaded;
  self->shown_empty =
      !loaded && (self->shown_empty || (was_loaded && corm_collection_is_watched (self)));
  g_clear_pointer (&self->index, g_hash_table_unref);
  if (!self->answering)
    announce (alive, position, removed, added);
  if (was_loaded != loaded)
    g_object_notify (G_OBJECT (self), "loaded");
}

void
corm_collection_fill (CormCollection *self, GPtrArray *items)
{
  self->touched = TRUE;
  replace (self, items, TRUE);
}

void
corm_collection_unload (CormCollection *self)
{
  corm_collection_forget_edits (self);
  replace (self, corm_collection_new_items (), FALSE);
}

int
corm_collection_get_edit (CormCollection *self, GObject *item)
{
  return self->edits != NULL ? GPOINTER_TO_INT (g_hash_table_lookup (self->edits, item)) : 0;
}

void
corm_collection_add_edit (CormCollection *self, GObject *item, gboolean added)
{
  int edit = corm_collection_get_edit (self, item);

  self->touched = TRUE;
  if (edit != 0 && (edit > 0) != added)
    corm_collection_forget_edit (self, item);
  if (edit != 0)
    return;
  if (self->edits == NULL)
    self->edits = g_hash_table_new_full (NULL, NULL, corm_release, NULL);
  self->serial = g_hash_table_size (self->edits) == 0 ? 1 : self->serial + 1;
  g_hash_table_insert (self->edits, g_object_ref (item),
                       GINT_TO_POINTER (added ? self->serial : -self->serial));
}

void
corm_collection_forget_edit (CormCollection *self, GObject *item)
{
  if (self->edits != NULL)
    g_hash_table_remove (self->edits, item);
}

void
corm_collection_forget_edits (CormCollection *self)
{
  g_clear_pointer (&self->edits, g_hash_table_unref);
}

static int
compare_edits (gconstpointer a, gconstpointer b)
{
  return ABS (((const CormEdit *) a)->serial) - ABS (((const CormEdit *) b)->serial);
}

static void
clear_edit (gpointer edit)
{
  g_object_unref (((CormEdit *) edit)->item);
}

GArray *
corm_collection_list_edits (CormCollection *self)
{
  GArray *edits = g_array_new (FALSE, FALSE, sizeof (CormEdit));
  GHashTableIter iter;
  gpointer item, serial;

  g_array_set_clear_func (edits, clear_edit);
  if (!corm_collection_is_edited (self))
    return edits;
  g_hash_table_iter_init (&iter, self->edits);
  while (g_hash_table_iter_next (&iter, &item, &serial))
    {
      CormEdit edit = { g_object_ref (item), GPOINTER_TO_INT (serial) };

      g_array_append_val (edits, edit);
    }
  g_array_sort (edits, compare_edits);
  return edits;
}

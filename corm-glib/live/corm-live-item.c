/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/live/corm-live-private.h"

/**
 * SECTION:corm-live-item
 * @title: CormLiveItem
 * @short_description: One result in a live list
 *
 * A #GListModel has to give an item at once, and a row takes time to read. So a #CormLiveList gives
 * this object, whose #CormLiveItem:entity fills in later. While anything holds it, it is the one
 * item for its row, wherever that moves in the list.
 */

/**
 * CormLiveItem:
 *
 * The place of one entity in a #CormLiveList.
 */

#define MAX_PINS 2048

static GParamSpec *entity_property;

G_DEFINE_FINAL_TYPE (CormLiveItem, corm_live_item, G_TYPE_OBJECT)

static void
leave_items (CormLiveItem *self)
{
  if (self->link.data != NULL)
    g_queue_unlink (&self->items->wanted, &self->link);
  self->link.data = NULL;
  self->items = NULL;
}

static void
corm_live_item_dispose (GObject *object)
{
  CormLiveItem *self = CORM_LIVE_ITEM (object);

  if (self->items != NULL)
    g_hash_table_remove (self->items->by_key, &self->key);
  corm_cell_clear (&self->key);
  g_clear_object (&self->entity);
  G_OBJECT_CLASS (corm_live_item_parent_class)->dispose (object);
}

static void
corm_live_item_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_value_set_object (value, CORM_LIVE_ITEM (object)->entity);
}

static void
corm_live_item_class_init (CormLiveItemClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->dispose = corm_live_item_dispose;
  object_class->get_property = corm_live_item_get_property;

  /**
   * CormLiveItem:entity:
   *
   * The entity, or %NULL until its row has been read.
   */
  entity_property = g_param_spec_object ("entity", NULL, NULL, G_TYPE_OBJECT,
                                         G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_property (object_class, 1, entity_property);
}

static void
corm_live_item_init (CormLiveItem *self)
{
}

/**
 * corm_live_item_get_entity:
 * @self: an item
 *
 * Gets #CormLiveItem:entity. It never waits.
 *
 * Returns: (type GObject) (transfer none) (nullable): the entity, or %NULL until its row has been
 *   read
 */
gpointer
corm_live_item_get_entity (CormLiveItem *self)
{
  g_return_val_if_fail (CORM_IS_LIVE_ITEM (self), NULL);

  return self->entity;
}

void
corm_live_item_set_entity (CormLiveItem *self, GObject *entity)
{
  if (g_set_object (&self->entity, entity))
    g_object_notify_by_pspec (G_OBJECT (self), entity_property);
}

void
corm_items_init (CormItems *self)
{
  *self = (CormItems){ .by_key = g_hash_table_new_full (corm_cell_hash, corm_cell_equal, NULL,
                                                        (GDestroyNotify) leave_items) };
}

void
corm_items_clear (CormItems *self)
{
  g_clear_pointer (&self->by_key, g_hash_table_unref);
  for (guint i = 0; i < CORM_N_RECENT_ITEMS; i++)
    g_clear_object (&self->recent[i]);
}

/* An item that is dropped at once still gets its entity, for the next time that it is asked for. */
static void
keep_for_a_while (CormItems *self, CormLiveItem *item)
{
  CormLiveItem *oldest = self->recent[self->next_recent];

  item->recent = TRUE;
  self->recent[self->next_recent] = g_object_ref (item);
  self->next_recent = (self->next_recent + 1) % CORM_N_RECENT_ITEMS;
  if (oldest == NULL)
    return;
  oldest->recent = FALSE;
  g_object_unref (oldest);
}

CormLiveItem *
corm_items_get (CormItems *self, CormCell key)
{
  CormLiveItem *item = g_hash_table_lookup (self->by_key, &key);

  if (item != NULL)
    {
      corm_cell_clear (&key);
      g_object_ref (item);
    }
  else
    {
      item = g_object_new (CORM_TYPE_LIVE_ITEM, NULL);
      item->items = self;
      item->key = key;
      g_hash_table_insert (self->by_key, &item->key, item);
      corm_items_want (self, item);
    }
  if (!item->recent)
    keep_for_a_while (self, item);
  return item;
}

void
corm_items_want (CormItems *self, CormLiveItem *item)
{
  if (item->items != self || item->link.data != NULL)
    return;
  item->link.data = item;
  g_queue_push_tail_link (&self->wanted, &item->link);
}

void
corm_items_want_all (CormItems *self)
{
  GHashTableIter iter;
  gpointer item;

  g_hash_table_iter_init (&iter, self->by_key);
  while (g_hash_table_iter_next (&iter, NULL, &item))
    corm_items_want (self, item);
}

GPtrArray *
corm_items_take_wanted (CormItems *self, guint max_items)
{
  GPtrArray *taken = g_ptr_array_new_with_free_func (g_object_unref);

  while (taken->len < max_items && self->wanted.length > 0)
    g_ptr_array_add (taken,
                     g_object_ref (g_steal_pointer (&g_queue_pop_head_link (&self->wanted)->data)));
  return taken;
}

static void
add_pins (CormItems *self, CormKeyList *keys, gboolean used)
{
  GHashTableIter iter;
  gpointer key, item;

  g_hash_table_iter_init (&iter, self->by_key);
  while (corm_key_list_get_length (keys) < MAX_PINS && g_hash_table_iter_next (&iter, &key, &item))
    if (used == (!CORM_LIVE_ITEM (item)->recent || G_OBJECT (item)->ref_count > 1))
      corm_key_list_append (keys, key);
}

CormPins
corm_items_get_pins (CormItems *self, CormLiveItem *anchor)
{
  CormPins pins = { .keys = corm_key_list_new (),
                    .has_anchor = anchor != NULL && anchor->items == self };

  if (pins.has_anchor)
    corm_key_list_append (pins.keys, &anchor->key);
  add_pins (self, pins.keys, TRUE);
  pins.n_used = corm_key_list_get_length (pins.keys);
  add_pins (self, pins.keys, FALSE);
  return pins;
}

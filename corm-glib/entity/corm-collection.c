/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/entity/corm-collection-private.h"

#include "corm-glib/base/corm-error.h"
#include "corm-glib/entity/corm-entity-private.h"
#include "corm-glib/entity/corm-link-private.h"

/**
 * SECTION:corm-collection
 * @title: CormCollection
 * @short_description: The entities at the many end of an association
 *
 * A #CormCollection is a #GListModel that holds each entity at most once. Editing it changes the
 * other side of the association too, and the manager writes the edit on flush. The order is that
 * of `order-by`, or else of the ids, when the collection is loaded; it is not stored.
 *
 * A lazy collection loads when it is first read. Calls without a #GError report a failed load as
 * the getters of #CormEntity do, and then see no items.
 */

/**
 * CORM_TYPE_COLLECTION:
 *
 * The #GType of #CormCollection.
 */

/**
 * CormCollection:
 *
 * A list of related entities.
 */

enum
{
  PROP_LOADED = 1,
  PROP_N_ITEMS,
  N_PROPS
};

static void list_model_init (GListModelInterface *iface);

G_DEFINE_FINAL_TYPE_WITH_CODE (CormCollection, corm_collection, G_TYPE_OBJECT,
                               G_IMPLEMENT_INTERFACE (G_TYPE_LIST_MODEL, list_model_init))

static gboolean
check_owner (CormCollection *self, GError **error)
{
  if (self->owner != NULL)
    return TRUE;
  g_set_error_literal (error, CORM_ERROR, CORM_ERROR_DETACHED,
                       "The collection belongs to no entity");
  return FALSE;
}

static gboolean
ensure_loaded (CormCollection *self, gboolean asked, GError **error)
{
  while (!self->loaded)
    if (!check_owner (self, error) ||
        !corm_tracker_load (self->owner, self->property, asked, error))
      return FALSE;
  return TRUE;
}

static gboolean
load_or_report (CormCollection *self)
{
  g_autoptr (GError) error = NULL;

  if (ensure_loaded (self, FALSE, &error))
    return TRUE;
  corm_tracker_report (self->owner, self->property, error);
  return FALSE;
}

static guint
get_n_items (GListModel *model)
{
  CormCollection *self = CORM_COLLECTION (model);

  /* The first answer needs no items-changed. A later one must not differ without it. */
  if (!self->loaded && !self->shown_empty && !self->answering)
    {
      self->answering = TRUE;
      if (!load_or_report (self))
        self->shown_empty = corm_collection_is_watched (self);
      self->answering = FALSE;
    }
  return self->loaded ? self->items->len : 0;
}

static gpointer
get_item (GListModel *model, guint position)
{
  if (position >= get_n_items (model))
    return NULL;
  return g_object_ref (CORM_COLLECTION (model)->items->pdata[position]);
}

static GType
get_item_type (GListModel *model)
{
  const CormProperty *property = CORM_COLLECTION (model)->property;

  return property != NULL ? corm_property_get_target_type (property) : G_TYPE_OBJECT;
}

static void
list_model_init (GListModelInterface *iface)
{
  iface->get_item_type = get_item_type;
  iface->get_n_items = get_n_items;
  iface->get_item = get_item;
}

static void
corm_collection_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  if (id == PROP_LOADED)
    g_value_set_boolean (value, CORM_COLLECTION (object)->loaded);
  else
    g_value_set_uint (value, get_n_items (G_LIST_MODEL (object)));
}

static void
corm_collection_finalize (GObject *object)
{
  CormCollection *self = CORM_COLLECTION (object);

  g_clear_weak_pointer (&self->owner);
  g_clear_pointer (&self->index, g_hash_table_unref);
  corm_collection_forget_edits (self);
  g_ptr_array_unref (self->items);
  G_OBJECT_CLASS (corm_collection_parent_class)->finalize (object);
}

static void
corm_collection_class_init (CormCollectionClass *klass)
{
  static GParamSpec *properties[N_PROPS];
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->get_property = corm_collection_get_property;
  object_class->finalize = corm_collection_finalize;

  /**
   * CormCollection:loaded:
   *
   * Whether the items are in memory.
   */
  properties[PROP_LOADED] =
      g_param_spec_boolean ("loaded", NULL, NULL, TRUE, G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);

  /**
   * CormCollection:n-items:
   *
   * The number of items. Reading it loads them.
   */
  properties[PROP_N_ITEMS] = g_param_spec_uint ("n-items", NULL, NULL, 0, G_MAXUINT, 0,
                                                G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_properties (object_class, N_PROPS, properties);
}

static void
corm_collection_init (CormCollection *self)
{
  self->items = corm_collection_new_items ();
  self->loaded = TRUE;
}

CormCollection *
corm_collection_new_for (GObject *owner, const CormProperty *property, gboolean loaded)
{
  CormCollection *self = g_object_new (CORM_TYPE_COLLECTION, NULL);

  g_set_weak_pointer (&self->owner, owner);
  self->property = property;
  self->loaded = loaded;
  return self;
}

/**
 * corm_collection_new:
 * @owner: (type GObject): an entity
 * @property: the name of its ordinary property that is to hold the collection
 *
 * Makes the collection of an ordinary property; a slot makes its own. Call it while @owner is
 * constructed, and keep the result for as long as @owner lives.
 *
 * Returns: (transfer full): an empty collection
 */
CormCollection *
corm_collection_new (gpointer owner, const char *property)
{
  const CormProperty *found;

  g_return_val_if_fail (G_IS_OBJECT (owner) && property != NULL, NULL);

  found = corm_declaration_find (corm_declaration_get (G_OBJECT_TYPE (owner)), property);
  g_return_val_if_fail (found != NULL && found->role == CORM_ROLE_COLLECTION, NULL);
  return corm_collection_new_for (owner, found, TRUE);
}

/**
 * corm_collection_is_loaded:
 * @self: a collection
 *
 * Tells whether the items are in memory. It loads nothing.
 *
 * Returns: whether the collection is loaded
 */
gboolean
corm_collection_is_loaded (CormCollection *self)
{
  g_return_val_if_fail (CORM_IS_COLLECTION (self), FALSE);

  return self->loaded;
}

/**
 * corm_collection_load:
 * @self: a collection
 * @error: return location for an error
 *
 * Loads the items unless they are loaded, also when the manager is strict.
 *
 * Returns: whether the collection is loaded now
 */
gboolean
corm_collection_load (CormCollection *self, GError **error)
{
  g_return_val_if_fail (CORM_IS_COLLECTION (self), FALSE);

  return ensure_loaded (self, TRUE, error);
}

/**
 * corm_collection_list:
 * @self: a collection
 * @error: return location for an error
 *
 * Gets the items. If they are not loaded, this is a lazy load, which a strict manager refuses.
 *
 * Returns: (transfer container) (element-type GObject): a new array that holds its items
 */
GPtrArray *
corm_collection_list (CormCollection *self, GError **error)
{
  GPtrArray *items;

  g_return_val_if_fail (CORM_IS_COLLECTION (self), NULL);

  if (!ensure_loaded (self, FALSE, error))
    return NULL;
  items = g_ptr_array_new_full (self->items->len, g_object_unref);
  for (guint i = 0; i < self->items->len; i++)
    g_ptr_array_add (items, g_object_ref (self->items->pdata[i]));
  return items;
}

/**
 * corm_collection_get_size:
 * @self: a collection
 *
 * Counts the items.
 *
 * Returns: the number of items
 */
guint
corm_collection_get_size (CormCollection *self)
{
  g_return_val_if_fail (CORM_IS_COLLECTION (self), 0);

  return self->loaded || load_or_report (self) ? self->items->len : 0;
}

/**
 * corm_collection_get:
 * @self: a collection
 * @position: the item's position
 *
 * Gets an item.
 *
 * Returns: (type GObject) (transfer none) (nullable): the item, or %NULL past the end
 */
gpointer
corm_collection_get (CormCollection *self, guint position)
{
  return position < corm_collection_get_size (self) ? self->items->pdata[position] : NULL;
}

/**
 * corm_collection_contains:
 * @self: a collection
 * @item: (type GObject): an entity
 *
 * Looks for an item.
 *
 * Returns: whether the collection holds @item
 */
gboolean
corm_collection_contains (CormCollection *self, gpointer item)
{
  return corm_collection_get_size (self) > 0 && corm_collection_has (self, item);
}

static void
edit (CormCollection *self, guint position, GObject *item, gboolean added)
{
  g_autoptr (GObject) owner = g_object_ref (self->owner);
  g_autoptr (GObject) kept = g_object_ref (item);
  CormTracker *tracker = corm_tracker_get (owner);
  GObject *outer = self->telling;

  corm_collection_add_edit (self, item, added);
  if (tracker != NULL)
    tracker->funcs->changed (tracker);
  if (added)
    corm_collection_place (self, position, item);
  else
    corm_collection_drop (self, item);
  /* An items-changed handler may have taken the edit back. */
  if (corm_collection_has (self, item) != added)
    return;
  self->telling = item;
  corm_link_follow (owner, self->property, added ? NULL : kept, added ? kept : NULL);
  self->telling = outer;
}

void
corm_collection_follow (CormCollection *self, GObject *item, gboolean added)
{
  gboolean held;

  if (self == NULL || self->owner == NULL)
    return;
  held = corm_collection_has (self, item);
  if (added ? !held
            : held || (!self->loaded && self->telling != item &&
                       corm_collection_get_edit (self, item) == 0))
    edit (self, G_MAXUINT, item, added);
}

static gboolean
check_editable (CormCollection *self, GError **error)
{
  if (!check_owner (self, error))
    return FALSE;
  if (!self->property->lookup)
    return TRUE;
  g_set_error_literal (error, CORM_ERROR, CORM_ERROR_READ_ONLY, "a lookup cannot be edited");
  return corm_prefix_property (error, self->owner, self->property);
}

/**
 * corm_collection_insert:
 * @self: a collection
 * @position: where the item goes; past the end means at the end
 * @item: (type GObject): an entity
 * @error: return location for an error
 *
 * Adds an item, unless the collection holds it already. In a one-to-many, the item leaves the
 * collection that it was in.
 *
 * Returns: whether the collection holds @item now
 */
gboolean
corm_collection_insert (CormCollection *self, guint position, gpointer item, GError **error)
{
  g_return_val_if_fail (CORM_IS_COLLECTION (self) && G_IS_OBJECT (item), FALSE);

  if (!check_editable (self, error) || !corm_link_check (self->owner, self->property, item, error))
    return FALSE;
  /* Only the loaded items tell whether a link row exists already. */
  if ((position != G_MAXUINT || self->property->many_to_many) &&
      !ensure_loaded (self, FALSE, error))
    return FALSE;
  if (!corm_collection_has (self, item))
    edit (self, position, item, TRUE);
  return TRUE;
}

/**
 * corm_collection_append:
 * @self: a collection
 * @item: (type GObject): an entity
 * @error: return location for an error
 *
 * Adds an item at the end, as corm_collection_insert() does. A one-to-many is not loaded for this.
 *
 * Returns: whether the collection holds @item now
 */
gboolean
corm_collection_append (CormCollection *self, gpointer item, GError **error)
{
  return corm_collection_insert (self, G_MAXUINT, item, error);
}

/**
 * corm_collection_remove:
 * @self: a collection
 * @item: (type GObject): one of its items
 * @error: return location for an error
 *
 * Removes an item. With the `remove-orphan` cascade, the next flush deletes it unless it has joined
 * another collection by then. An entity that is not an item is %CORM_ERROR_NOT_FOUND.
 *
 * Returns: whether @item was removed
 */
gboolean
corm_collection_remove (CormCollection *self, gpointer item, GError **error)
{
  g_return_val_if_fail (CORM_IS_COLLECTION (self) && G_IS_OBJECT (item), FALSE);

  if (!check_editable (self, error) ||
      (!corm_collection_has (self, item) && !ensure_loaded (self, FALSE, error)))
    return FALSE;
  if (!corm_collection_has (self, item))
    {
      g_set_error_literal (error, CORM_ERROR, CORM_ERROR_NOT_FOUND, "it does not hold the item");
      return corm_prefix_property (error, self->owner, self->property);
    }
  edit (self, 0, item, FALSE);
  return TRUE;
}

/**
 * corm_collection_remove_all:
 * @self: a collection
 * @error: return location for an error
 *
 * Removes each item, as corm_collection_remove() does.
 *
 * Returns: whether the items were removed
 */
gboolean
corm_collection_remove_all (CormCollection *self, GError **error)
{
  g_autoptr (GPtrArray) items = NULL;

  g_return_val_if_fail (CORM_IS_COLLECTION (self), FALSE);

  items = check_editable (self, error) ? corm_collection_list (self, error) : NULL;
  if (items == NULL)
    return FALSE;
  self->touched = TRUE;
  for (guint i = items->len; i > 0; i--)
    corm_collection_follow (self, items->pdata[i - 1], FALSE);
  return TRUE;
}

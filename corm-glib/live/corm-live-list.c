/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/entity/corm-access-private.h"
#include "corm-glib/live/corm-live-private.h"

/**
 * SECTION:corm-live-list
 * @title: CormLiveList
 * @short_description: A query as a list model that is live and paged
 *
 * A live list is a #GListModel with a #CormLiveItem for each result of a query. It reads the ids of
 * all results on a worker, and then the rows of only those items that are asked for, a page at a
 * time. No call on it waits for the database.
 *
 * After a commit on its connection it reads again, and emits #GListModel::items-changed for the
 * ranges that differ. Entities that it shows take their rows' new values, unless they have changes
 * of their own. It changes only from the main loop of its manager's thread, on which it must be made.
 */

/**
 * CormLiveList:
 *
 * The results of a query, kept current.
 */

#define DEFAULT_POLL_INTERVAL 500
#define READABLE (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)
#define READWRITE (G_PARAM_READWRITE | G_PARAM_EXPLICIT_NOTIFY | G_PARAM_STATIC_STRINGS)

enum
{
  PROP_QUERY = 1,
  PROP_ANCHOR,
  PROP_POLL_INTERVAL,
  PROP_LOADING,
  PROP_ERROR,
  PROP_N_ITEMS,
  N_PROPS
};

static GParamSpec *properties[N_PROPS];

static void list_model_init (GListModelInterface *iface);

G_DEFINE_FINAL_TYPE_WITH_CODE (CormLiveList, corm_live_list, G_TYPE_OBJECT,
                               G_IMPLEMENT_INTERFACE (G_TYPE_LIST_MODEL, list_model_init))

static const CormKeyList *
locate (CormLiveList *self, guint *position)
{
  return self->diff != NULL ? corm_key_diff_locate (self->diff, position) : self->keys;
}

static GType
get_item_type (GListModel *model)
{
  return CORM_TYPE_LIVE_ITEM;
}

static guint
get_n_items (GListModel *model)
{
  return CORM_LIVE_LIST (model)->n_items;
}

static gpointer
get_item (GListModel *model, guint position)
{
  CormLiveList *self = CORM_LIVE_LIST (model);
  gboolean was_idle = self->items.wanted.length == 0;
  const CormKeyList *keys;
  CormLiveItem *item;

  if (position >= self->n_items)
    return NULL;
  keys = locate (self, &position);
  item = corm_items_get (&self->items, corm_key_list_get (keys, position));
  if (was_idle && self->items.wanted.length > 0)
    corm_pump_wake (self, 0);
  return item;
}

static void
list_model_init (GListModelInterface *iface)
{
  iface->get_item_type = get_item_type;
  iface->get_n_items = get_n_items;
  iface->get_item = get_item;
}

static void
on_manager_notify (CormLiveList *self, GParamSpec *pspec)
{
  static const char *const restarting[] = { "connection", "model", "model-name", NULL };
  gboolean restarts = g_strv_contains (restarting, pspec->name);

  self->unrelated |= restarts;
  if (restarts || g_str_equal (pspec->name, "include-deleted"))
    corm_pump_restart (self);
}

static void
forget_query (CormLiveList *self)
{
  if (self->query != NULL)
    g_signal_handlers_disconnect_by_func (self->query->manager, on_manager_notify, self);
  g_clear_object (&self->query);
}

static void
corm_live_list_dispose (GObject *object)
{
  CormLiveList *self = CORM_LIVE_LIST (object);

  corm_pump_stop (self);
  forget_query (self);
  g_clear_object (&self->given_query);
  g_clear_object (&self->anchor);
  G_OBJECT_CLASS (corm_live_list_parent_class)->dispose (object);
}

static void
corm_live_list_finalize (GObject *object)
{
  CormLiveList *self = CORM_LIVE_LIST (object);

  corm_items_clear (&self->items);
  corm_key_list_unref (self->keys);
  g_clear_pointer (&self->diff, corm_key_diff_free);
  g_clear_pointer (&self->snapshot, corm_snapshot_unref);
  g_clear_error (&self->error);
  g_strfreev (self->tables);
  g_mutex_clear (&self->mutex);
  G_OBJECT_CLASS (corm_live_list_parent_class)->finalize (object);
}

static void
corm_live_list_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  CormLiveList *self = CORM_LIVE_LIST (object);

  if (id == PROP_QUERY)
    g_value_set_object (value, self->given_query);
  else if (id == PROP_ANCHOR)
    g_value_set_object (value, self->anchor);
  else if (id == PROP_LOADING)
    g_value_set_boolean (value, corm_live_list_get_loading (self));
  else if (id == PROP_ERROR)
    g_value_set_boxed (value, self->error);
  else
    g_value_set_uint (value, id == PROP_N_ITEMS ? self->n_items : self->poll_interval);
}

static void
corm_live_list_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  CormLiveList *self = CORM_LIVE_LIST (object);

  if (id == PROP_QUERY)
    corm_live_list_set_query (self, g_value_get_object (value));
  else if (id == PROP_ANCHOR && g_set_object (&self->anchor, g_value_get_object (value)))
    g_object_notify_by_pspec (object, pspec);
  else if (id == PROP_POLL_INTERVAL && self->poll_interval != g_value_get_uint (value))
    {
      self->poll_interval = g_value_get_uint (value);
      corm_pump_wake (self, 0);
      g_object_notify_by_pspec (object, pspec);
    }
}

static void
corm_live_list_class_init (CormLiveListClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->dispose = corm_live_list_dispose;
  object_class->finalize = corm_live_list_finalize;
  object_class->get_property = corm_live_list_get_property;
  object_class->set_property = corm_live_list_set_property;

  /**
   * CormLiveList:query:
   *
   * The query. See corm_live_list_set_query().
   */
  properties[PROP_QUERY] = g_param_spec_object ("query", NULL, NULL, CORM_TYPE_QUERY, READWRITE);
  /**
   * CormLiveList:anchor:
   *
   * An item that is never removed while its row is among the results: when it moves, the rows that
   * it passes are removed and added instead. Bind a selection's `selected-item` to it, and the
   * selection survives any change of order.
   */
  properties[PROP_ANCHOR] =
      g_param_spec_object ("anchor", NULL, NULL, CORM_TYPE_LIVE_ITEM, READWRITE);
  /**
   * CormLiveList:poll-interval:
   *
   * How often to look for other connections' commits to a SQLite file, in milliseconds; 0 for never.
   */
  properties[PROP_POLL_INTERVAL] = g_param_spec_uint ("poll-interval", NULL, NULL, 0, G_MAXUINT,
                                                      DEFAULT_POLL_INTERVAL, READWRITE);
  /**
   * CormLiveList:loading:
   *
   * Whether the list is out of date, or an item that was asked for has yet to be read.
   */
  properties[PROP_LOADING] = g_param_spec_boolean ("loading", NULL, NULL, FALSE, READABLE);
  /**
   * CormLiveList:error:
   *
   * Why a read failed, or %NULL. The list keeps what it shows, and tries again after a commit, a
   * reload or a new query.
   */
  properties[PROP_ERROR] = g_param_spec_boxed ("error", NULL, NULL, G_TYPE_ERROR, READABLE);
  /**
   * CormLiveList:n-items:
   *
   * The number of items.
   */
  properties[PROP_N_ITEMS] = g_param_spec_uint ("n-items", NULL, NULL, 0, G_MAXUINT, 0, READABLE);
  g_object_class_install_properties (object_class, N_PROPS, properties);
}

static void
corm_live_list_init (CormLiveList *self)
{
  self->poll_interval = DEFAULT_POLL_INTERVAL;
  self->keys = corm_key_list_new ();
  g_mutex_init (&self->mutex);
  corm_items_init (&self->items);
  corm_pump_start (self);
}

/**
 * corm_live_list_new:
 * @query: (nullable): a query for entities that have ids
 *
 * Makes a list, which is empty and #CormLiveList:loading at first.
 *
 * Returns: (transfer full): a new list
 */
CormLiveList *
corm_live_list_new (CormQuery *query)
{
  return g_object_new (CORM_TYPE_LIVE_LIST, "query", query, NULL);
}

/**
 * corm_live_list_get_query:
 * @self: a list
 *
 * Gets #CormLiveList:query.
 *
 * Returns: (transfer none) (nullable): the query that was last set
 */
CormQuery *
corm_live_list_get_query (CormLiveList *self)
{
  g_return_val_if_fail (CORM_IS_LIVE_LIST (self), NULL);

  return self->given_query;
}

/**
 * corm_live_list_set_query:
 * @self: a list
 * @query: (nullable): a query for entities that have ids, or %NULL to empty the list
 *
 * Gives the list another filter or order. It takes the query as it is now, so set a query again
 * after changing it. The old results stay until the new ones are read, and rows that are in both
 * keep their items. A mistake in the query becomes #CormLiveList:error.
 */
void
corm_live_list_set_query (CormLiveList *self, CormQuery *query)
{
  g_return_if_fail (CORM_IS_LIVE_LIST (self));
  g_return_if_fail (query == NULL || CORM_IS_QUERY (query));

  self->unrelated |=
      self->query != NULL && (query == NULL || query->manager != self->query->manager ||
                              query->select->type != self->query->select->type);
  forget_query (self);
  if (query != NULL)
    {
      self->query = corm_query_copy (query);
      g_signal_connect_swapped (query->manager, "notify", G_CALLBACK (on_manager_notify), self);
    }
  corm_pump_restart (self);
  if (g_set_object (&self->given_query, query))
    g_object_notify_by_pspec (G_OBJECT (self), properties[PROP_QUERY]);
}

/**
 * corm_live_list_reload:
 * @self: a list
 *
 * Reads the results again, for changes that the list cannot notice: another connection's commit on
 * a server, a trigger's write, or a global filter that was switched.
 */
void
corm_live_list_reload (CormLiveList *self)
{
  g_return_if_fail (CORM_IS_LIVE_LIST (self));

  corm_pump_wake (self, CORM_STALE_ALL);
}

/**
 * corm_live_list_get_loading:
 * @self: a list
 *
 * Gets #CormLiveList:loading.
 *
 * Returns: whether there is more to read or to show
 */
gboolean
corm_live_list_get_loading (CormLiveList *self)
{
  g_return_val_if_fail (CORM_IS_LIVE_LIST (self), FALSE);

  if (self->query == NULL)
    return self->unrelated;
  return g_atomic_int_get (&self->stale) != 0 || self->items.wanted.length > 0 ||
         self->diff != NULL || (self->reading != NULL && self->reading->kind != CORM_READ_VERSION);
}

/**
 * corm_live_list_get_error:
 * @self: a list
 *
 * Gets #CormLiveList:error.
 *
 * Returns: (transfer none) (nullable): why a read failed
 */
const GError *
corm_live_list_get_error (CormLiveList *self)
{
  g_return_val_if_fail (CORM_IS_LIVE_LIST (self), NULL);

  return self->error;
}

/**
 * corm_live_list_find:
 * @self: a list
 * @entity: (type GObject): an entity
 * @position: (out) (optional): where its row is
 *
 * Looks for the row with an entity's id, to select or scroll to it. This goes through the ids in
 * memory, and reads nothing.
 *
 * Returns: whether the list has it
 */
gboolean
corm_live_list_find (CormLiveList *self, gpointer entity, guint *position)
{
  g_auto (CormCell) key = CORM_CELL_OF_NULL;
  g_autoptr (CormKeyList) wanted = NULL;
  const CormClass *cls;
  guint at = 0;

  g_return_val_if_fail (CORM_IS_LIVE_LIST (self) && G_IS_OBJECT (entity), FALSE);

  cls = self->snapshot != NULL ? corm_snapshot_get_class (self->snapshot) : NULL;
  if (cls == NULL || !g_type_is_a (G_OBJECT_TYPE (entity), cls->type) ||
      !corm_access_get_key (entity, cls, &key, NULL))
    return FALSE;
  wanted = corm_key_list_new ();
  corm_key_list_append (wanted, &key);
  for (; at < self->n_items; at++)
    {
      guint index = at;
      const CormKeyList *keys = locate (self, &index);

      if (corm_key_list_equal (keys, index, wanted, 0))
        break;
    }
  if (position != NULL && at < self->n_items)
    *position = at;
  return at < self->n_items;
}

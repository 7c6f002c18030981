/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a live list does in the main loop: show what has been read, and decide what to read next. */

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/live/corm-live-private.h"

/* How long one turn goes on emitting signals. */
#define SLICE_MICROSECONDS 1500

void
corm_pump_wake (CormLiveList *list, CormStaleness stale)
{
  g_atomic_int_or (&list->stale, stale);
  if (list->pump != NULL)
    g_source_set_ready_time (list->pump, 0);
}

static gboolean
take_staleness (CormLiveList *list, CormStaleness stale)
{
  return (g_atomic_int_and (&list->stale, ~(guint) stale) & stale) != 0;
}

/* Takes @tables. */
static void
watch_tables (CormLiveList *list, char **tables)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&list->mutex);

  g_strfreev (list->tables);
  list->tables = tables;
}

/* Any table may have rows that are fetched with the results, so those are always read again. */
static void
on_committed (const char *const *tables, gpointer data)
{
  CormLiveList *list = data;
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&list->mutex);
  gboolean watched = tables == NULL || list->tables == NULL;

  for (guint i = 0; !watched && tables[i] != NULL; i++)
    watched = g_strv_contains ((const char *const *) list->tables, tables[i]);
  corm_pump_wake (list, watched ? CORM_STALE_ALL : CORM_STALE_ROWS);
}

/* The manager has finished its jobs by now, but the pump may not have seen the last one. */
static void
on_ended (guint level, gboolean kept, gpointer data)
{
  CormLiveList *list = data;

  if (!kept && (list->uncommitted || list->reading != NULL))
    corm_pump_wake (list, CORM_STALE_ALL);
  if (level == 1)
    list->uncommitted = FALSE;
}

static void
observe (CormLiveList *list, CormConnection *connection)
{
  static const CormDbObserver observer = { .ended = on_ended, .committed = on_committed };

  if (list->connection != NULL)
    corm_db_remove_observer (list->connection, &observer, list);
  g_set_object (&list->connection, connection);
  if (connection != NULL)
    corm_db_add_observer (connection, &observer, list);
}

static void
set_error (CormLiveList *list, GError *error)
{
  if (list->error == NULL && error == NULL)
    return;
  g_clear_error (&list->error);
  list->error = error;
  g_object_notify (G_OBJECT (list), "error");
}

static void
show_loading (CormLiveList *list)
{
  if (list->shown_loading == corm_live_list_get_loading (list))
    return;
  list->shown_loading = !list->shown_loading;
  g_object_notify (G_OBJECT (list), "loading");
}

static void
show_splice (CormLiveList *list, CormSplice splice)
{
  list->n_items += splice.added - splice.removed;
  g_list_model_items_changed (G_LIST_MODEL (list), splice.position, splice.removed, splice.added);
  if (splice.added != splice.removed)
    g_object_notify (G_OBJECT (list), "n-items");
}

static void
show_diff (CormLiveList *list)
{
  CormSplice splice;

  if (corm_key_diff_step (list->diff, &splice))
    {
      show_splice (list, splice);
      return;
    }
  corm_key_list_unref (list->keys);
  list->keys = corm_key_list_ref (corm_key_diff_get_after (list->diff));
  g_clear_pointer (&list->diff, corm_key_diff_free);
}

static void
start_afresh (CormLiveList *list)
{
  list->unrelated = FALSE;
  list->version = 0;
  g_clear_pointer (&list->diff, corm_key_diff_free);
  g_clear_pointer (&list->snapshot, corm_snapshot_unref);
  corm_key_list_unref (list->keys);
  list->keys = corm_key_list_new ();
  if (list->n_items > 0)
    show_splice (list, (CormSplice){ .removed = list->n_items });
  corm_items_clear (&list->items);
  corm_items_init (&list->items);
  set_error (list, NULL);
}

static void
accept_keys (CormLiveList *list, CormReading *reading)
{
  /* The error that this clears may be a page's, which has to show that it is over. */
  if (reading->version != list->version || list->error != NULL)
    corm_pump_wake (list, CORM_STALE_ROWS);
  list->version = reading->version;
  list->n_interruptions = 0;
  list->diff = g_steal_pointer (&reading->diff);
  g_clear_pointer (&list->snapshot, corm_snapshot_unref);
  list->snapshot = g_steal_pointer (&reading->snapshot);
  watch_tables (list, g_steal_pointer (&reading->tables));
  set_error (list, NULL);
}

/* After a failure the list keeps what it shows, and tries again when something changes. */
static void
accept_failure (CormLiveList *list, CormReading *reading)
{
  if (g_error_matches (reading->error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    {
      list->n_interruptions++;
      corm_pump_wake (list, CORM_STALE_KEYS);
      return;
    }
  if (g_error_matches (reading->error, CORM_ERROR, CORM_ERROR_CLOSED))
    list->version = 0;
  else if (g_error_matches (reading->error, CORM_ERROR, CORM_ERROR_BUSY))
    {
      if (reading->kind == CORM_READ_VERSION)
        return;
      list->version = -1; /* so that the next poll finds a change */
    }
  else if (reading->version != 0)
    list->version = reading->version;
  watch_tables (list, NULL);
  set_error (list, g_steal_pointer (&reading->error));
}

static void
show_reading (CormLiveList *list)
{
  CormReading *reading = list->reading;

  list->uncommitted |= reading->in_transaction;
  if (reading->error == NULL && reading->items != NULL && reading->n_filled < reading->items->len)
    {
      g_autoptr (CormLiveItem) item = g_object_ref (reading->items->pdata[reading->n_filled]);
      GObject *entity = reading->entities->pdata[reading->n_filled++];

      if (entity != NULL)
        corm_live_item_set_entity (item, entity);
      return;
    }
  list->reading = NULL;
  if (reading->kind != CORM_READ_PAGE)
    list->poll_time = g_get_monotonic_time ();
  if (reading->error != NULL)
    accept_failure (list, reading);
  else if (reading->kind == CORM_READ_KEYS)
    accept_keys (list, reading);
  else if (reading->kind == CORM_READ_VERSION && reading->version != list->version)
    {
      list->version = reading->version;
      corm_pump_wake (list, CORM_STALE_ALL);
    }
  corm_reading_drop (reading);
}

/* Makes one change, after which a handler may have done anything to the list. */
static gboolean
show_next (CormLiveList *list)
{
  if (list->pump == NULL)
    return FALSE;
  if (list->unrelated)
    start_afresh (list);
  else if (list->diff != NULL)
    show_diff (list);
  else if (list->reading != NULL && list->reading->finished)
    show_reading (list);
  else
    return FALSE;
  return TRUE;
}

/* Keys and pages take turns, so that neither steady commits nor steady scrolling starve the other. */
static CormReadKind
choose_reading (CormLiveList *list)
{
  gint64 due = list->poll_time + (gint64) list->poll_interval * 1000;
  gboolean polls = list->version != 0 && list->poll_interval > 0;

  if (take_staleness (list, CORM_STALE_ROWS))
    corm_items_want_all (&list->items);
  if (list->items.wanted.length > 0 && list->last_kind != CORM_READ_PAGE)
    return CORM_READ_PAGE;
  if (take_staleness (list, CORM_STALE_KEYS))
    return CORM_READ_KEYS;
  if (polls && due <= g_get_monotonic_time ())
    return CORM_READ_VERSION;
  if (list->items.wanted.length > 0)
    return CORM_READ_PAGE;
  if (polls)
    g_source_set_ready_time (list->pump, due);
  /* That may have overwritten another thread's wake-up. */
  if (g_atomic_int_get (&list->stale) != 0)
    corm_pump_wake (list, 0);
  return CORM_READ_NONE;
}

static void
read_next (CormLiveList *list)
{
  CormReadKind kind = choose_reading (list);

  if (kind == CORM_READ_NONE)
    return;
  list->last_kind = kind;
  list->reading = corm_reading_start (list, kind);
}

static gboolean
take_turn (gpointer data)
{
  g_autoptr (CormLiveList) list = g_object_ref (data);
  gint64 deadline = g_get_monotonic_time () + SLICE_MICROSECONDS;

  g_source_set_ready_time (list->pump, -1);
  show_loading (list);
  while (show_next (list))
    if (g_get_monotonic_time () > deadline)
      {
        corm_pump_wake (list, 0);
        show_loading (list);
        return G_SOURCE_CONTINUE;
      }
  if (list->query == NULL)
    take_staleness (list, CORM_STALE_ALL);
  else if (list->reading == NULL)
    read_next (list);
  show_loading (list);
  return G_SOURCE_CONTINUE;
}

static gboolean
dispatch (GSource *source, GSourceFunc callback, gpointer data)
{
  return callback (data);
}

void
corm_pump_start (CormLiveList *list)
{
  static GSourceFuncs funcs = { .dispatch = dispatch };

  list->pump = g_source_new (&funcs, sizeof (GSource));
  g_source_set_static_name (list->pump, "[corm] live list");
  g_source_set_priority (list->pump, G_PRIORITY_DEFAULT_IDLE);
  g_source_set_callback (list->pump, take_turn, list, NULL);
  g_source_attach (list->pump, g_main_context_get_thread_default ());
}

void
corm_pump_stop (CormLiveList *list)
{
  observe (list, NULL);
  g_clear_pointer (&list->reading, corm_reading_drop);
  if (list->pump != NULL)
    g_source_destroy (list->pump);
  g_clear_pointer (&list->pump, g_source_unref);
}

void
corm_pump_restart (CormLiveList *list)
{
  observe (list, list->query != NULL ? corm_manager_get_connection (list->query->manager) : NULL);
  g_clear_pointer (&list->reading, corm_reading_drop);
  watch_tables (list, NULL);
  list->last_kind = CORM_READ_PAGE;
  corm_pump_wake (list, CORM_STALE_ALL);
}

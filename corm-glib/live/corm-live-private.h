/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/live/corm-key-diff-private.h"
#include "corm-glib/live/corm-live-list.h"
#include "corm-glib/query/corm-query-private.h"

/* The inside of a live list. It has the key of every result, and an item for each key that somebody
 * holds or has asked for lately. Jobs read, one at a time, and change nothing in the list. Only the
 * pump does that, from the main loop and never inside an operation of the manager. */

#define CORM_N_RECENT_ITEMS 256

typedef struct
{
  GHashTable *by_key; /* all of them, not as references */
  GQueue wanted;      /* those whose rows are to be read, likewise */
  CormLiveItem *recent[CORM_N_RECENT_ITEMS];
  guint next_recent;
} CormItems;

struct _CormLiveItem
{
  GObject parent_instance;

  CormItems *items; /* NULL once the list has let go */
  CormCell key;
  GObject *entity;
  GList link; /* in .wanted while its data is set */
  gboolean recent;
};

typedef enum
{
  CORM_READ_NONE,
  CORM_READ_KEYS,
  CORM_READ_PAGE,
  CORM_READ_VERSION,
} CormReadKind;

/* What a job was asked, and what it found. */
typedef struct
{
  CormReadKind kind;
  CormLiveList *list; /* not a reference; NULL when the list no longer cares */
  GCancellable *cancellable;
  gboolean finished;
  gboolean in_transaction;
  GError *error;

  CormSnapshot *snapshot;
  char **tables; /* a commit to which may change the keys; NULL for any */
  CormKeyDiff *diff;
  gint64 version; /* 0 where other processes cannot be watched */

  GPtrArray *items;
  GPtrArray *entities; /* for each of .items; NULL where the row is gone */
  guint n_filled;
} CormReading;

struct _CormLiveList
{
  GObject parent_instance;

  CormQuery *given_query;
  CormQuery *query; /* a copy */
  CormConnection *connection;
  CormLiveItem *anchor;
  guint poll_interval;
  GError *error;

  guint n_items;
  CormKeyList *keys;
  CormKeyDiff *diff; /* while it is being shown, in place of .keys */
  CormSnapshot *snapshot;
  CormItems items;

  GSource *pump;
  CormReading *reading;
  CormReadKind last_kind;
  guint n_interruptions; /* of the reading of keys, since that last succeeded */
  gboolean unrelated;    /* the keys are of another class or database than the query's */
  gboolean uncommitted;  /* something was read in the transaction that is open */
  gboolean shown_loading;
  gint64 version;
  gint64 poll_time;

  /* Commits come on any thread. */
  GMutex mutex; /* for .tables */
  char **tables;
  guint stale; /* atomic: CormStaleness */
};

typedef enum
{
  CORM_STALE_KEYS = 1 << 0,
  CORM_STALE_ROWS = 1 << 1,
  CORM_STALE_ALL = CORM_STALE_KEYS | CORM_STALE_ROWS,
} CormStaleness;

/* corm-live-item.c */

void corm_items_init (CormItems *self);
void corm_items_clear (CormItems *self);
/* Takes @key, and returns a new reference. A new item is wanted. */
CormLiveItem *corm_items_get (CormItems *self, CormCell key);
void corm_items_want (CormItems *self, CormLiveItem *item);
void corm_items_want_all (CormItems *self);
GPtrArray *corm_items_take_wanted (CormItems *self, guint max_items);
CormPins corm_items_get_pins (CormItems *self, CormLiveItem *anchor);
void corm_live_item_set_entity (CormLiveItem *self, GObject *entity);

/* corm-live-read.c */

/* Starts a job, which wakes the pump when it has finished. */
CormReading *corm_reading_start (CormLiveList *list, CormReadKind kind);
/* One that has not finished is cancelled, and freed later. */
void corm_reading_drop (CormReading *self);

/* corm-live-pump.c */

void corm_pump_start (CormLiveList *list);
void corm_pump_stop (CormLiveList *list);
/* On any thread. */
void corm_pump_wake (CormLiveList *list, CormStaleness stale);
/* Follows the connection of the query's manager, and gives up what is being read. */
void corm_pump_restart (CormLiveList *list);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/corm-glib.h"
#include "tests/support/test-db.h"

/* The entities of these tests, and a mirror that knows a list only through its signals. */

GType album_get_type (void);
GType track_get_type (void);
GType label_get_type (void); /* its id is a text and a number */

/* Creates the schema with @n_tracks tracks, whose plays are 10, 20 and so on, on album 1. */
CormManager *music_open (TestDb *db, guint n_tracks);
CormManager *music_new_manager (TestDb *db);
CormQuery *music_query (CormManager *manager, const char *order);
void music_set_plays (CormManager *manager, gint64 id, gint64 plays);

/* Turns the main loop until the list is not loading. */
void settle (CormLiveList *list);
/* The same, and returns the entity at a position, which the list holds. */
CormEntity *entity_at (CormLiveList *list, guint position);

typedef struct
{
  CormLiveList *list;
  GPtrArray *items;
  GString *log; /* each items-changed as "position-removed+added " */
} Mirror;

Mirror *mirror_new (CormQuery *query);
void mirror_free (Mirror *self);
/* Settles, and asserts that the mirror has the entities that the query gives now. */
void mirror_check (Mirror *self);
/* The same, and asserts and forgets the signals so far. */
void mirror_expect (Mirror *self, const char *log);

#define assert_ok(call)            \
  G_STMT_START                     \
  {                                \
    GError *error = NULL;          \
    gboolean ok_ = (call) ? 1 : 0; \
    g_assert_no_error (error);     \
    g_assert_true (ok_);           \
  }                                \
  G_STMT_END

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Mirror, mirror_free)

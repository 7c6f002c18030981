/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/live/music.h"

typedef CormEntity Album, Track, Label;
typedef CormEntityClass AlbumClass, TrackClass, LabelClass;

G_DEFINE_TYPE (Album, album, CORM_TYPE_ENTITY)
G_DEFINE_TYPE (Track, track, CORM_TYPE_ENTITY)
G_DEFINE_TYPE (Label, label, CORM_TYPE_ENTITY)

static void
album_class_init (AlbumClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "table:album");
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:identity");
  corm_add_slot (type, "title", G_TYPE_STRING, "length:40");
  corm_add_collection (type, "tracks", track_get_type (), "mapped-by:album, lazy, cascade:all");
}

static void
track_class_init (TrackClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "table:track");
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:identity");
  corm_add_slot (type, "version", G_TYPE_INT64, "version");
  corm_add_slot (type, "name", G_TYPE_STRING, "length:40");
  corm_add_slot (type, "plays", G_TYPE_INT64, "");
  corm_add_slot (type, "album", album_get_type (), "join-column:album_id, lazy");
}

static void
label_class_init (LabelClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "table:label");
  corm_add_slot (type, "code", G_TYPE_STRING, "id, length:20");
  corm_add_slot (type, "number", G_TYPE_INT64, "id");
}

static void
album_init (Album *self)
{
}

static void
track_init (Track *self)
{
}

static void
label_init (Label *self)
{
}

CormManager *
music_new_manager (TestDb *db)
{
  return corm_manager_new_for_model (db->connection, db->model);
}

CormManager *
music_open (TestDb *db, guint n_tracks)
{
  g_autoptr (GString) sql = g_string_new ("INSERT INTO album (title) VALUES ('Blue')");

  test_db_create (db, album_get_type (), track_get_type (), label_get_type (), G_TYPE_INVALID);
  for (guint i = 0; i < n_tracks; i++)
    g_string_append_printf (
        sql, "%s (1, 't%u', %u, 1)",
        i % 1000 == 0 ? "; INSERT INTO track (version, name, plays, album_id) VALUES" : ",", i + 1,
        10 * (i + 1));
  test_db_exec (db, sql->str);
  return music_new_manager (db);
}

CormQuery *
music_query (CormManager *manager, const char *order)
{
  return corm_query_order_by (corm_manager_query (manager, track_get_type ()), order);
}

void
music_set_plays (CormManager *manager, gint64 id, gint64 plays)
{
  g_autoptr (CormEntity) track = NULL;

  assert_ok (track = corm_manager_find (manager, track_get_type (), id, &error));
  corm_entity_set_int (track, "plays", plays);
  assert_ok (corm_manager_flush (manager, &error));
}

void
settle (CormLiveList *list)
{
  while (corm_live_list_get_loading (list))
    g_main_context_iteration (NULL, TRUE);
}

CormEntity *
entity_at (CormLiveList *list, guint position)
{
  g_autoptr (CormLiveItem) item = NULL;

  settle (list);
  item = g_list_model_get_item (G_LIST_MODEL (list), position);
  settle (list);
  return CORM_ENTITY (corm_live_item_get_entity (item));
}

/* The contract holds inside every emission: the list is the mirror, and has no item twice. */
static void
on_items_changed (GListModel *model, guint position, guint removed, guint added, Mirror *self)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) gone = g_ptr_array_new_with_free_func (g_object_unref);

  g_assert_cmpuint (position + removed, <=, self->items->len);
  g_assert_cmpuint (removed + added, >, 0);
  g_string_append_printf (self->log, "%u-%u+%u ", position, removed, added);
  for (guint i = 0; i < removed; i++)
    g_ptr_array_add (gone, g_ptr_array_steal_index (self->items, position));
  for (guint i = position; i < position + added; i++)
    g_ptr_array_insert (self->items, (int) i, g_list_model_get_item (model, i));

  g_assert_cmpuint (g_list_model_get_n_items (model), ==, self->items->len);
  g_assert_null (g_list_model_get_item (model, self->items->len));
  for (guint i = 0; i < self->items->len; i++)
    {
      g_autoptr (CormLiveItem) item = g_list_model_get_item (model, i);

      g_assert_true (CORM_IS_LIVE_ITEM (item) && item == self->items->pdata[i]);
      g_assert_true (g_hash_table_add (seen, item));
    }
}

Mirror *
mirror_new (CormQuery *query)
{
  Mirror *self = g_new (Mirror, 1);

  self->list = corm_live_list_new (query);
  self->items = g_ptr_array_new_with_free_func (g_object_unref);
  self->log = g_string_new (NULL);
  g_signal_connect (self->list, "items-changed", G_CALLBACK (on_items_changed), self);
  return self;
}

void
mirror_free (Mirror *self)
{
  g_assert_finalize_object (self->list);
  g_ptr_array_unref (self->items);
  g_string_free (self->log, TRUE);
  g_free (self);
  while (g_main_context_iteration (NULL, FALSE))
    ;
}

static void
assert_same_values (GObject *shown, GObject *fresh)
{
  static const char *const names[] = { "id", "version", "name", "plays", "code", "number" };

  g_assert_nonnull (shown);
  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    {
      GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (fresh), names[i]);

      if (pspec != NULL && pspec->value_type == G_TYPE_STRING)
        g_assert_cmpstr (corm_entity_get_string (CORM_ENTITY (shown), names[i]), ==,
                         corm_entity_get_string (CORM_ENTITY (fresh), names[i]));
      else if (pspec != NULL)
        g_assert_cmpint (corm_entity_get_int (CORM_ENTITY (shown), names[i]), ==,
                         corm_entity_get_int (CORM_ENTITY (fresh), names[i]));
    }
}

void
mirror_check (Mirror *self)
{
  CormQuery *query = corm_live_list_get_query (self->list);
  CormManager *manager = corm_query_get_manager (query);
  g_autoptr (CormManager) other = corm_manager_new_for_model (
      corm_manager_get_connection (manager), corm_manager_get_model (manager, NULL));
  g_autoptr (CormQuery) all = corm_manager_query (other, corm_query_get_entity_type (query));
  g_autoptr (GPtrArray) expected = NULL;
  g_autoptr (GPtrArray) fresh = NULL;

  settle (self->list);
  g_assert_no_error (corm_live_list_get_error (self->list));
  assert_ok (expected = corm_query_list (query, &error));
  g_assert_cmpuint (self->items->len, ==, expected->len);
  for (guint i = 0; i < expected->len; i++)
    g_assert_true (corm_live_item_get_entity (self->items->pdata[i]) == expected->pdata[i]);

  /* Another manager's entities have the values that are in the database. */
  assert_ok (fresh = corm_query_list (all, &error));
  for (guint i = 0, at; i < fresh->len; i++)
    if (corm_live_list_find (self->list, fresh->pdata[i], &at))
      {
        assert_same_values (corm_live_item_get_entity (self->items->pdata[at]), fresh->pdata[i]);
        g_assert_true (
            g_ptr_array_remove_fast (expected, corm_live_item_get_entity (self->items->pdata[at])));
      }
  g_assert_cmpuint (expected->len, ==, 0);
}

void
mirror_expect (Mirror *self, const char *log)
{
  mirror_check (self);
  g_assert_cmpstr (g_strchomp (self->log->str), ==, log);
  g_string_truncate (self->log, 0);
}

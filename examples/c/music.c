/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A small music library: declare entities, save, find, change, flush and query. */

#include <corm-glib/corm-glib.h>

#define MUSIC_TYPE_ALBUM (music_album_get_type ())
#define MUSIC_TYPE_TRACK (music_track_get_type ())
G_DECLARE_FINAL_TYPE (MusicAlbum, music_album, MUSIC, ALBUM, CormEntity)
G_DECLARE_FINAL_TYPE (MusicTrack, music_track, MUSIC, TRACK, CormEntity)

struct _MusicAlbum
{
  CormEntity parent_instance;
};

struct _MusicTrack
{
  CormEntity parent_instance;
};

G_DEFINE_FINAL_TYPE (MusicAlbum, music_album, CORM_TYPE_ENTITY)
G_DEFINE_FINAL_TYPE (MusicTrack, music_track, CORM_TYPE_ENTITY)

static void
music_album_class_init (MusicAlbumClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "table:album");
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:identity");
  corm_add_slot (type, "title", G_TYPE_STRING, "required, length:160");
  corm_add_collection (type, "tracks", MUSIC_TYPE_TRACK,
                       "mapped-by:album, lazy, cascade:all-remove-orphan, order-by:name");
}

static void
music_track_class_init (MusicTrackClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "table:track");
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:identity");
  corm_add_slot (type, "name", G_TYPE_STRING, "required, length:200");
  corm_add_slot (type, "price", CORM_TYPE_DECIMAL, "required, precision:10, scale:2");
  corm_add_slot (type, "album", MUSIC_TYPE_ALBUM, "join-column:album_id, lazy");
}

static void
music_album_init (MusicAlbum *self)
{
}

static void
music_track_init (MusicTrack *self)
{
}

static gboolean
add_track (CormEntity *album, const char *name, int cents, GError **error)
{
  g_autoptr (CormDecimal) price = corm_decimal_new (cents, 2);
  g_autoptr (MusicTrack) track =
      g_object_new (MUSIC_TYPE_TRACK, "name", name, "price", price, NULL);

  return corm_collection_append (corm_entity_get_collection (album, "tracks"), track, error);
}

static void
print_track (CormEntity *track)
{
  g_autoptr (CormDecimal) price = corm_entity_dup_decimal (track, "price");
  g_autofree char *text = corm_decimal_to_string (price);

  g_print ("  %s, %s\n", corm_entity_get_string (track, "name"), text);
}

/* Saving the album saves its tracks too, and gives each an id. */
static gboolean
save_album (CormConnection *connection, gint64 *id, GError **error)
{
  g_autoptr (CormManager) manager = corm_manager_new (connection);
  g_autoptr (CormEntity) album = g_object_new (MUSIC_TYPE_ALBUM, "title", "Blue", NULL);

  if (!add_track (album, "River", 99, error) || !add_track (album, "Carey", 129, error) ||
      !add_track (album, "California", 89, error) || !corm_manager_save (manager, album, error))
    return FALSE;

  *id = corm_entity_get_int (album, "id");
  g_print ("Saved album %" G_GINT64_FORMAT "\n", *id);
  return corm_manager_close (manager, error);
}

/* The manager notices the change, and the flush writes that one column. */
static gboolean
rename_album (CormManager *manager, gint64 id, GError **error)
{
  g_autoptr (CormEntity) album = corm_manager_find (manager, MUSIC_TYPE_ALBUM, id, error);
  CormCollection *tracks;

  if (album == NULL)
    return FALSE;

  corm_entity_set_string (album, "title", "Blue (1971)");
  tracks = corm_entity_get_collection (album, "tracks");
  if (!corm_manager_flush (manager, error) || !corm_collection_load (tracks, error))
    return FALSE;

  g_print ("%s\n", corm_entity_get_string (album, "title"));
  for (guint i = 0; i < corm_collection_get_size (tracks); i++)
    print_track (corm_collection_get (tracks, i));
  return TRUE;
}

static gboolean
list_cheap_tracks (CormManager *manager, GError **error)
{
  g_autoptr (CormQuery) query = corm_manager_query (manager, MUSIC_TYPE_TRACK);
  g_autoptr (GPtrArray) tracks = NULL;

  corm_query_where (query, corm_expr_lt (corm_expr_path ("price"), corm_expr_int (1)));
  corm_query_order_by (query, "price desc");
  tracks = corm_query_list (query, error);
  if (tracks == NULL)
    return FALSE;

  g_print ("%u tracks cost less than 1\n", tracks->len);
  for (guint i = 0; i < tracks->len; i++)
    print_track (g_ptr_array_index (tracks, i));
  return TRUE;
}

static gboolean
run (const char *uri, GError **error)
{
  g_autoptr (CormConnection) connection = corm_connection_open (uri, error);
  g_autoptr (CormSchema) schema = NULL;
  g_autoptr (CormManager) manager = NULL;
  gint64 id;

  if (connection == NULL)
    return FALSE;

  corm_register_entity (MUSIC_TYPE_ALBUM);
  corm_register_entity (MUSIC_TYPE_TRACK);
  schema = corm_schema_new (connection);
  if (!corm_schema_update (schema, error) || !save_album (connection, &id, error))
    return FALSE;

  manager = corm_manager_new (connection);
  return rename_album (manager, id, error) && list_cheap_tracks (manager, error) &&
         corm_manager_close (manager, error);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  if (run (argc > 1 ? argv[1] : "sqlite:music.db", &error))
    return 0;

  g_printerr ("%s\n", error != NULL ? error->message : "The album is gone");
  return 1;
}

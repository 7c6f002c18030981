/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The entity, and sample data. Its annotations also make the columns and the editor. */

#include "music.h"

#define BATCH_SIZE 5000
#define TRACKS_PER_ALBUM 9
#define PICK(words, number) (words)[(number) % G_N_ELEMENTS (words)]

struct _MusicTrack
{
  CormEntity parent_instance;
};

G_DEFINE_FINAL_TYPE (MusicTrack, music_track, CORM_TYPE_ENTITY)

static void
music_track_class_init (MusicTrackClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "table:song, index:{fields:[title]}");
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:identity, visible:false");
  corm_add_slot (type, "title", G_TYPE_STRING, "required, length:80, caption:Title, width:24");
  corm_add_slot (type, "artist", G_TYPE_STRING, "required, length:60, caption:Artist, width:18");
  corm_add_slot (type, "album", G_TYPE_STRING, "length:80, caption:Album, width:18");
  corm_add_slot (type, "year", G_TYPE_INT, "min:1900, max:2100, caption:Year, width:5");
}

static void
music_track_init (MusicTrack *self)
{
}

static const char *const moods[] = { "Amber",  "Borrowed", "Distant",  "Electric", "Faded",
                                     "Golden", "Hollow",   "Late",     "Midnight", "Northern",
                                     "Paper",  "Quiet",    "Restless", "Silver",   "Tender",
                                     "Velvet", "Winter" };
static const char *const things[] = { "Avenue",  "Bridges", "Carousel", "Daylight",  "Embers",
                                      "Ferry",   "Garden",  "Harbour",  "Islands",   "Lanterns",
                                      "Letters", "Meadow",  "Orbit",    "Postcards", "Rain",
                                      "River",   "Signals", "Tides",    "Waltz" };
static const char *const endings[] = { "", "", "", "", " (Live)", "", " (Reprise)", "", " Blues" };
static const char *const artists[] = { "Ada Marlowe",   "The Cinder Pines", "Inês Valverde",
                                       "Juniper Coast", "Kofi Lindqvist",   "Low Meridian",
                                       "Mirela Okada",  "Oslo Tram Club",   "The Salt Choir",
                                       "Teodor Wren",   "Zoë Halloran" };

static GObject *
make_up_track (guint number)
{
  guint record = number / TRACKS_PER_ALBUM;
  g_autofree char *title =
      g_strconcat (PICK (moods, number), " ", PICK (things, number), PICK (endings, number), NULL);
  g_autofree char *album = g_strconcat (PICK (things, record * 7), " & ",
                                        PICK (things, record * 7 + 1 + record % 18), NULL);

  return g_object_new (MUSIC_TYPE_TRACK, "title", title, "artist", PICK (artists, record), "album",
                       album, "year", (int) (1965 + record * 13 % 59), NULL);
}

static gboolean
add_tracks (CormConnection *connection, gint64 first, gint64 end, GError **error)
{
  g_autoptr (CormManager) manager = corm_manager_new (connection);
  g_autoptr (GPtrArray) tracks = g_ptr_array_new_with_free_func (g_object_unref);

  for (gint64 number = first; number < end; number++)
    g_ptr_array_add (tracks, make_up_track ((guint) number));
  return corm_manager_save_all (manager, (GObject **) tracks->pdata, tracks->len, error);
}

gboolean
music_prepare (CormConnection *connection, int n_tracks, GError **error)
{
  g_autoptr (CormSchema) schema = NULL;
  g_autoptr (CormManager) manager = corm_manager_new (connection);
  g_autoptr (CormQuery) query = NULL;
  gint64 count;

  corm_register_entity (MUSIC_TYPE_TRACK);
  schema = corm_schema_new (connection);
  query = corm_manager_query (manager, MUSIC_TYPE_TRACK);
  if (!corm_schema_update (schema, error) || (count = corm_query_count (query, error)) < 0)
    return FALSE;
  for (; count < n_tracks; count += BATCH_SIZE)
    if (!add_tracks (connection, count, MIN (count + BATCH_SIZE, n_tracks), error))
      return FALSE;
  return TRUE;
}

GPtrArray *
music_list_members (CormManager *manager)
{
  g_autoptr (CormClassInfo) info =
      corm_model_describe (corm_manager_get_model (manager, NULL), MUSIC_TYPE_TRACK, NULL);
  g_autoptr (GPtrArray) all = corm_class_info_list_members (info);
  GPtrArray *members = g_ptr_array_new_with_free_func (g_object_unref);

  for (guint i = 0; i < all->len; i++)
    if (corm_member_info_is_visible (all->pdata[i]))
      g_ptr_array_add (members, g_object_ref (all->pdata[i]));
  return members;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <adwaita.h>
#include <corm-glib/corm-glib.h>

/* track.c */

#define MUSIC_TYPE_TRACK (music_track_get_type ())
G_DECLARE_FINAL_TYPE (MusicTrack, music_track, MUSIC, TRACK, CormEntity)

/* Creates the table if need be, and adds made-up tracks until there are @n_tracks. */
gboolean music_prepare (CormConnection *connection, int n_tracks, GError **error);
/* The CormMemberInfo of each member that is meant to be seen. */
GPtrArray *music_list_members (CormManager *manager);

/* columns.c */

void music_add_columns (GtkColumnView *view, GPtrArray *members);
/* The order that the headers ask for, such as "year desc". */
char *music_get_order (GtkColumnView *view);

/* editor.c */

#define MUSIC_TYPE_EDITOR (music_editor_get_type ())
G_DECLARE_FINAL_TYPE (MusicEditor, music_editor, MUSIC, EDITOR, AdwPreferencesGroup)

void music_editor_add_fields (MusicEditor *self, CormManager *manager, GPtrArray *members);
/* Returns FALSE if the last track had invalid edits, which are discarded. */
gboolean music_editor_set_track (MusicEditor *self, GObject *track);

/* window.c */

#define MUSIC_TYPE_WINDOW (music_window_get_type ())
G_DECLARE_FINAL_TYPE (MusicWindow, music_window, MUSIC, WINDOW, AdwWindow)

GtkWindow *music_window_new (CormConnection *connection);

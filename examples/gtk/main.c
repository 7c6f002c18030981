/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A music library in GTK 4 and libadwaita. */

#include <locale.h>

#include "music.h"

static void
activate (GtkApplication *application, CormConnection *connection)
{
  GtkWindow *window = music_window_new (connection);

  gtk_application_add_window (application, window);
  gtk_window_present (window);
}

int
main (int argc, char **argv)
{
  int n_tracks = 2000;
  const GOptionEntry options[] = {
    { "tracks", 'n', 0, G_OPTION_ARG_INT, &n_tracks, "Add sample tracks until there are N", "N" },
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (GOptionContext) context = g_option_context_new ("[URI]");
  g_autoptr (CormConnection) connection = NULL;
  g_autoptr (AdwApplication) application = NULL;
  g_autoptr (GError) error = NULL;

  (void) setlocale (LC_ALL, "");
  g_option_context_add_main_entries (context, options, NULL);
  if (!g_option_context_parse (context, &argc, &argv, &error) ||
      (connection = corm_connection_open (argc > 1 ? argv[1] : "sqlite:music.db", &error)) ==
          NULL ||
      !music_prepare (connection, n_tracks, &error))
    {
      g_printerr ("%s\n", error->message);
      return 1;
    }
  application = adw_application_new (NULL, G_APPLICATION_DEFAULT_FLAGS);
  g_signal_connect (application, "activate", G_CALLBACK (activate), connection);
  return g_application_run (G_APPLICATION (application), 1, argv);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The music library's window, driven through its widgets, and Corm's objects in a GtkBuilder file.
 * With CORM_TEST_SCREENSHOTS set to a folder, it leaves pictures there. */

#include "examples/gtk/music.h"
#include "tests/live/music.h"

#define WAIT_UNTIL(condition) \
  while (!(condition))        \
  g_main_context_iteration (NULL, TRUE)

typedef struct
{
  GtkWidget *window;
  CormLiveList *tracks;
  GtkSingleSelection *selection;
  GtkColumnView *view;
  GtkEditable *search;
  CormManager *manager;
} App;

static gboolean
count_frame (GtkWidget *widget, GdkFrameClock *clock, gpointer frames)
{
  return ++*(int *) frames < 3;
}

static void
wait_for_view (App *app)
{
  do
    {
      int frames = 0;

      settle (app->tracks);
      gtk_widget_add_tick_callback (app->window, count_frame, &frames, NULL);
      WAIT_UNTIL (frames == 3);
    }
  while (corm_live_list_get_loading (app->tracks));
}

static const char *
get_text (GtkWidget *widget)
{
  if (GTK_IS_INSCRIPTION (widget))
    return gtk_inscription_get_text (GTK_INSCRIPTION (widget));
  return GTK_IS_LABEL (widget) ? gtk_label_get_text (GTK_LABEL (widget)) : NULL;
}

/* The first widget on the screen that has this name or text. */
static gpointer
find (gpointer root, const char *wanted) /* NOLINT(misc-no-recursion) */
{
  gpointer found = NULL;

  if (!gtk_widget_get_mapped (root))
    return NULL;
  if (g_str_equal (gtk_widget_get_name (root), wanted) || g_strcmp0 (get_text (root), wanted) == 0)
    return root;
  for (GtkWidget *child = gtk_widget_get_first_child (root); child != NULL && found == NULL;
       child = gtk_widget_get_next_sibling (child))
    found = find (child, wanted);
  return found;
}

static void
take_screenshot (App *app, const char *name)
{
  const char *folder = g_getenv ("CORM_TEST_SCREENSHOTS");
  g_autoptr (GdkPaintable) paintable = NULL;
  g_autoptr (GskRenderNode) node = NULL;
  g_autoptr (GdkTexture) texture = NULL;
  g_autofree char *path = NULL;
  GtkSnapshot *snapshot;

  if (folder == NULL)
    return;
  paintable = gtk_widget_paintable_new (app->window);
  wait_for_view (app);
  snapshot = gtk_snapshot_new ();
  gdk_paintable_snapshot (paintable, snapshot, gdk_paintable_get_intrinsic_width (paintable),
                          gdk_paintable_get_intrinsic_height (paintable));
  node = gtk_snapshot_free_to_node (snapshot);
  texture =
      gsk_renderer_render_texture (gtk_native_get_renderer (GTK_NATIVE (app->window)), node, NULL);
  path = g_build_filename (folder, name, NULL);
  g_assert_true (gdk_texture_save_to_png (texture, path));
}

static gpointer
get_child (App *app, const char *name)
{
  return gtk_widget_get_template_child (app->window, MUSIC_TYPE_WINDOW, name);
}

static App
open_app (TestDb *db, int n_tracks)
{
  App app;

  assert_ok (music_prepare (db->connection, n_tracks, &error));
  app.window = GTK_WIDGET (music_window_new (db->connection));
  app.tracks = get_child (&app, "tracks");
  app.selection = get_child (&app, "selection");
  app.view = get_child (&app, "view");
  app.search = get_child (&app, "search");
  app.manager = corm_query_get_manager (corm_live_list_get_query (app.tracks));
  g_object_set (app.manager, "autosave-delay", 1, NULL);
  gtk_window_present (GTK_WINDOW (app.window));
  wait_for_view (&app);
  return app;
}

static void
close_app (App *app)
{
  g_object_add_weak_pointer (G_OBJECT (app->tracks), (gpointer *) &app->tracks);
  gtk_window_close (GTK_WINDOW (app->window));
  WAIT_UNTIL (app->tracks == NULL);
}

static guint
count (App *app)
{
  return g_list_model_get_n_items (G_LIST_MODEL (app->tracks));
}

/* Emptying the entry searches at once, and typing into it after a pause. */
static void
search (App *app, const char *text)
{
  g_autoptr (CormQuery) old = NULL;

  gtk_editable_set_text (app->search, text);
  old = g_object_ref (corm_live_list_get_query (app->tracks));
  WAIT_UNTIL (corm_live_list_get_query (app->tracks) != old);
  wait_for_view (app);
}

static void
sort (App *app, guint index, GtkSortType direction)
{
  g_autoptr (GtkColumnViewColumn) column =
      g_list_model_get_item (gtk_column_view_get_columns (app->view), index);

  gtk_column_view_sort_by_column (app->view, NULL, direction);
  gtk_column_view_sort_by_column (app->view, column, direction);
  wait_for_view (app);
}

static void
select_row (App *app, guint position)
{
  gtk_single_selection_set_selected (app->selection, position);
  wait_for_view (app);
}

static void
type_title (App *app, const char *title)
{
  gtk_editable_set_text (find (app->window, "title"), title);
}

static void
wait_for_save (App *app)
{
  WAIT_UNTIL (corm_history_get_can_undo (corm_manager_get_history (app->manager)));
  wait_for_view (app);
}

static void
test_browse (TestDb *db)
{
  App app = open_app (db, 2000);
  GtkAdjustment *scroll = gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (app.view));
  gpointer selected;

  g_assert_cmpuint (g_list_model_get_n_items (gtk_column_view_get_columns (app.view)), ==, 4);
  g_assert_nonnull (find (app.view, "Artist"));
  g_assert_nonnull (find (app.view, "Amber Avenue"));
  take_screenshot (&app, "start.png");
  gtk_adjustment_set_value (scroll, gtk_adjustment_get_upper (scroll));
  wait_for_view (&app);
  g_assert_nonnull (find (app.view, "Winter Waltz"));
  g_assert_null (find (app.view, "Amber Avenue"));

  /* A commit above the view moves neither the selection nor what is seen. */
  select_row (&app, 1995);
  selected = gtk_single_selection_get_selected_item (app.selection);
  test_db_exec (db, "DELETE FROM song WHERE title = 'Amber Avenue'");
  wait_for_view (&app);
  g_assert_cmpuint (count (&app), <, 2000);
  g_assert_cmpuint (gtk_single_selection_get_selected (app.selection), ==, count (&app) - 5);
  g_assert_nonnull (find (app.view, "Winter Waltz"));

  sort (&app, 3, GTK_SORT_DESCENDING);
  g_assert_true (gtk_single_selection_get_selected_item (app.selection) == selected);
  g_assert_cmpint (corm_entity_get_int (entity_at (app.tracks, 0), "year"), ==, 2023);

  search (&app, "ZOË river");
  g_assert_cmpuint (count (&app), >, 0);
  for (guint i = 0; i < count (&app); i++)
    g_assert_cmpstr (corm_entity_get_string (entity_at (app.tracks, i), "artist"), ==,
                     "Zoë Halloran");
  search (&app, "100%");
  g_assert_nonnull (find (app.window, "No Tracks Found"));
  take_screenshot (&app, "empty.png");
  close_app (&app);
}

static void
test_edit (TestDb *db)
{
  App app = open_app (db, 1500);

  select_row (&app, 0);
  g_assert_cmpstr (gtk_editable_get_text (find (app.window, "title")), ==, "Amber Avenue");
  g_assert_false (corm_manager_has_changes (app.manager));
  type_title (&app, "Zenith");
  g_assert_nonnull (find (app.view, "Zenith"));
  wait_for_save (&app);
  assert_rows (db, "SELECT title FROM song WHERE id = 1", "Zenith");
  g_assert_cmpuint (gtk_single_selection_get_selected (app.selection), ==, 1499);

  type_title (&app, "");
  wait_for_view (&app);
  g_assert_nonnull (find (app.window, "Title is required"));
  take_screenshot (&app, "invalid.png");
  gtk_single_selection_set_selected (app.selection, 1);
  WAIT_UNTIL (find (app.window, "Invalid changes were discarded") != NULL);
  wait_for_view (&app);
  g_assert_null (find (app.window, "Title is required"));

  g_object_set (app.manager, "autosave-delay", 1000000, NULL);
  type_title (&app, "Saved on close");
  close_app (&app);
  assert_rows (db, "SELECT title FROM song WHERE title IN ('Zenith', 'Saved on close') ORDER BY id",
               "Zenith\nSaved on close");
}

static void
test_delete (TestDb *db)
{
  App app = open_app (db, 2000);

  sort (&app, 3, GTK_SORT_DESCENDING);
  select_row (&app, 5);
  type_title (&app, "Rain & Shine");
  wait_for_save (&app);
  g_signal_emit_by_name (gtk_widget_get_parent (find (app.window, "Delete Track")), "clicked");
  /* The toast goes by itself after some seconds, so it is looked at before the main loop runs. */
  g_assert_nonnull (find (app.window, "“Rain & Shine” deleted"));
  g_assert_cmpstr (gtk_actionable_get_action_name (
                       GTK_ACTIONABLE (gtk_widget_get_parent (find (app.window, "Undo")))),
                   ==, "music.undo");
  wait_for_view (&app);
  assert_rows (db, "SELECT count(*) FROM song", "1999");
  g_assert_null (find (app.view, "Rain & Shine"));
  select_row (&app, 3);
  take_screenshot (&app, "music.png");

  gtk_widget_activate_action (app.window, "music.undo", NULL);
  wait_for_view (&app);
  g_assert_cmpuint (count (&app), ==, 2000);
  g_assert_nonnull (find (app.view, "Rain & Shine"));
  g_assert_cmpuint (gtk_single_selection_get_selected (app.selection), ==, 3);
  gtk_widget_activate_action (app.window, "music.redo", NULL);
  assert_rows (db, "SELECT count(*) FROM song", "1999");
  close_app (&app);
}

static void
test_builder (TestDb *db)
{
  g_autofree char *text = g_markup_printf_escaped (
      "<interface>"
      "  <object class='CormConnection' id='connection'><property name='uri'>%s</property></object>"
      "  <object class='CormManager' id='manager'>"
      "    <property name='connection'>connection</property>"
      "    <property name='autosave'>true</property>"
      "  </object>"
      "  <object class='CormLiveList' id='list'/>"
      "</interface>",
      db->uri);
  g_autoptr (GtkBuilder) builder = gtk_builder_new_from_string (text, -1);
  CormConnection *connection = CORM_CONNECTION (gtk_builder_get_object (builder, "connection"));
  CormManager *manager = CORM_MANAGER (gtk_builder_get_object (builder, "manager"));
  CormLiveList *list = CORM_LIVE_LIST (gtk_builder_get_object (builder, "list"));
  g_autoptr (CormQuery) query = NULL;
  g_autoptr (CormEntity) track = NULL;

  assert_ok (music_prepare (db->connection, 3, &error));
  query = corm_manager_query (manager, MUSIC_TYPE_TRACK);
  g_assert_false (corm_connection_is_open (connection));
  corm_live_list_set_query (list, query);
  track = g_object_ref (entity_at (list, 0));
  g_assert_true (corm_connection_is_open (connection));

  corm_entity_set_int (track, "year", 1999);
  g_object_set (manager, "connection", db->connection, NULL);
  assert_rows (db, "SELECT year FROM song WHERE id = 1", "1999");
  g_assert_false (corm_manager_is_attached (manager, track));
  g_assert_true (corm_manager_is_attached (manager, entity_at (list, 0)));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  adw_init ();
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, NULL);
  g_type_ensure (CORM_TYPE_MANAGER);
  g_type_ensure (CORM_TYPE_LIVE_LIST);
  test_db_add ("/gtk/browse", test_browse);
  test_db_add ("/gtk/edit", test_edit);
  test_db_add ("/gtk/delete", test_delete);
  test_db_add ("/gtk/builder", test_builder);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The library: a live list of tracks, searched and sorted by the database, with delete and undo. */

#include "music.h"

struct _MusicWindow
{
  AdwWindow parent_instance;

  CormLiveList *tracks;
  GtkSingleSelection *selection;
  GtkColumnView *view;
  GtkEditable *search;
  MusicEditor *editor;
  AdwToastOverlay *toasts;

  CormManager *manager;
  GtkExpressionWatch *watch;
  GObject *track; /* the selected one */
  AdwToast *undo_toast;
  gboolean wants_scroll;
};

G_DEFINE_FINAL_TYPE (MusicWindow, music_window, ADW_TYPE_WINDOW)

static AdwToast *
new_toast (const char *text)
{
  g_autofree char *markup = g_markup_escape_text (text, -1);

  return adw_toast_new (markup);
}

static void
show_error (MusicWindow *self, const GError *error)
{
  if (error != NULL)
    adw_toast_overlay_add_toast (self->toasts, new_toast (error->message));
}

/* The editor explains invalid values itself. */
static void
on_autosave_failed (MusicWindow *self, const GError *error)
{
  if (!g_error_matches (error, CORM_ERROR, CORM_ERROR_VALIDATION) &&
      !g_error_matches (error, CORM_ERROR, CORM_ERROR_NOT_NULL))
    show_error (self, error);
}

static void
on_list_error (MusicWindow *self)
{
  show_error (self, corm_live_list_get_error (self->tracks));
}

static void
update_query (MusicWindow *self)
{
  g_autoptr (CormQuery) query = corm_manager_query (self->manager, MUSIC_TYPE_TRACK);
  g_auto (GStrv) words = g_strsplit (gtk_editable_get_text (self->search), " ", -1);
  g_autofree char *order = music_get_order (self->view);

  for (guint i = 0; words[i] != NULL; i++)
    if (*words[i] != '\0')
      corm_query_where (
          query, corm_expr_any (corm_expr_icontains (corm_expr_path ("title"), words[i]),
                                corm_expr_icontains (corm_expr_path ("artist"), words[i]),
                                corm_expr_icontains (corm_expr_path ("album"), words[i]), NULL));
  corm_live_list_set_query (self->tracks, corm_query_order_by (query, order));
  self->wants_scroll = TRUE;
}

/* New results start at the selected track, or else at the top. */
static void
on_loading (MusicWindow *self)
{
  guint selected = gtk_single_selection_get_selected (self->selection);

  if (!self->wants_scroll || corm_live_list_get_loading (self->tracks))
    return;
  self->wants_scroll = FALSE;
  if (g_list_model_get_n_items (G_LIST_MODEL (self->tracks)) > 0)
    gtk_widget_activate_action (gtk_widget_get_last_child (GTK_WIDGET (self->view)),
                                "list.scroll-to-item", "u",
                                selected != GTK_INVALID_LIST_POSITION ? selected : 0);
}

/* The toast's button undoes the last step, so it goes as soon as there is another. */
static void
dismiss_undo_toast (MusicWindow *self)
{
  g_autoptr (AdwToast) toast = g_steal_pointer (&self->undo_toast);

  if (toast != NULL)
    adw_toast_dismiss (toast);
}

static void
on_toast_dismissed (MusicWindow *self, AdwToast *toast)
{
  if (toast == self->undo_toast)
    g_clear_object (&self->undo_toast);
}

static void
edit_track (MusicWindow *self, GObject *track)
{
  if (self->track != NULL)
    g_signal_handlers_disconnect_by_func (self->track, dismiss_undo_toast, self);
  if (!music_editor_set_track (self->editor, track))
    adw_toast_overlay_add_toast (self->toasts, new_toast ("Invalid changes were discarded"));
  g_set_object (&self->track, track);
  if (track != NULL)
    g_signal_connect_object (track, "notify", G_CALLBACK (dismiss_undo_toast), self,
                             G_CONNECT_SWAPPED);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "music.delete", track != NULL);
}

/* The selected item may get its entity only later. */
static void
on_selected (gpointer data)
{
  MusicWindow *self = data;
  CormLiveItem *item = gtk_single_selection_get_selected_item (self->selection);

  edit_track (self, item != NULL ? corm_live_item_get_entity (item) : NULL);
}

static void
delete_track (GtkWidget *widget, const char *action, GVariant *parameter)
{
  MusicWindow *self = MUSIC_WINDOW (widget);
  g_autoptr (GObject) track = g_object_ref (self->track);
  g_autoptr (GError) error = NULL;
  g_autofree char *text = NULL;

  dismiss_undo_toast (self);
  gtk_single_selection_set_selected (self->selection, GTK_INVALID_LIST_POSITION);
  if (!corm_manager_flush (self->manager, &error) ||
      !corm_manager_remove (self->manager, track, &error))
    {
      show_error (self, error);
      return;
    }
  text = g_strdup_printf ("“%s” deleted", corm_entity_get_string (CORM_ENTITY (track), "title"));
  self->undo_toast = new_toast (text);
  g_object_set (self->undo_toast, "button-label", "_Undo", "action-name", "music.undo", "priority",
                ADW_TOAST_PRIORITY_HIGH, NULL);
  g_signal_connect_object (self->undo_toast, "dismissed", G_CALLBACK (on_toast_dismissed), self,
                           G_CONNECT_SWAPPED);
  adw_toast_overlay_add_toast (self->toasts, g_object_ref (self->undo_toast));
}

static void
undo_or_redo (GtkWidget *widget, const char *action, GVariant *parameter)
{
  MusicWindow *self = MUSIC_WINDOW (widget);
  g_autoptr (GError) error = NULL;

  dismiss_undo_toast (self);
  (g_str_equal (action, "music.undo") ? corm_history_undo : corm_history_redo) (
      corm_manager_get_history (self->manager), &error);
  show_error (self, error);
}

static void
on_history (GtkWidget *self, GParamSpec *pspec, CormHistory *history)
{
  gtk_widget_action_set_enabled (self, "music.undo", corm_history_get_can_undo (history));
  gtk_widget_action_set_enabled (self, "music.redo", corm_history_get_can_redo (history));
}

static void
start_search (GtkWidget *self, const char *action, GVariant *parameter)
{
  gtk_widget_grab_focus (GTK_WIDGET (MUSIC_WINDOW (self)->search));
}

static char *
format_count (MusicWindow *self, guint count)
{
  return g_strdup_printf (count == 1 ? "%'u track" : "%'u tracks", count);
}

static char *
choose_list_page (MusicWindow *self, guint count, gboolean loading)
{
  return g_strdup (count > 0 || loading ? "tracks" : "empty");
}

static char *
choose_side_page (MusicWindow *self, guint selected)
{
  return g_strdup (selected != GTK_INVALID_LIST_POSITION ? "editor" : "empty");
}

/* Closing the manager saves the last edits. If that fails, the window stays. */
static gboolean
music_window_close_request (GtkWindow *window)
{
  MusicWindow *self = MUSIC_WINDOW (window);
  g_autoptr (GError) error = NULL;

  gtk_single_selection_set_selected (self->selection, GTK_INVALID_LIST_POSITION);
  if (corm_manager_close (self->manager, &error))
    return GTK_WINDOW_CLASS (music_window_parent_class)->close_request (window);
  show_error (self, error);
  return TRUE;
}

static void
music_window_dispose (GObject *object)
{
  MusicWindow *self = MUSIC_WINDOW (object);

  if (self->manager != NULL)
    {
      gtk_expression_watch_unwatch (self->watch);
      g_signal_handlers_disconnect_by_data (self->tracks, self);
      g_signal_handlers_disconnect_by_data (gtk_column_view_get_sorter (self->view), self);
    }
  g_clear_object (&self->track);
  g_clear_object (&self->undo_toast);
  g_clear_object (&self->manager);
  G_OBJECT_CLASS (music_window_parent_class)->dispose (object);
}

static void
music_window_class_init (MusicWindowClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = music_window_dispose;
  GTK_WINDOW_CLASS (klass)->close_request = music_window_close_request;

  g_type_ensure (CORM_TYPE_LIVE_LIST);
  g_type_ensure (MUSIC_TYPE_EDITOR);
  gtk_widget_class_set_template_from_resource (widget_class, "/music/window.ui");
  gtk_widget_class_bind_template_child (widget_class, MusicWindow, tracks);
  gtk_widget_class_bind_template_child (widget_class, MusicWindow, selection);
  gtk_widget_class_bind_template_child (widget_class, MusicWindow, view);
  gtk_widget_class_bind_template_child (widget_class, MusicWindow, search);
  gtk_widget_class_bind_template_child (widget_class, MusicWindow, editor);
  gtk_widget_class_bind_template_child (widget_class, MusicWindow, toasts);
  gtk_widget_class_bind_template_callback (widget_class, update_query);
  gtk_widget_class_bind_template_callback (widget_class, on_loading);
  gtk_widget_class_bind_template_callback (widget_class, on_list_error);
  gtk_widget_class_bind_template_callback (widget_class, format_count);
  gtk_widget_class_bind_template_callback (widget_class, choose_list_page);
  gtk_widget_class_bind_template_callback (widget_class, choose_side_page);

  gtk_widget_class_install_action (widget_class, "music.delete", NULL, delete_track);
  gtk_widget_class_install_action (widget_class, "music.undo", NULL, undo_or_redo);
  gtk_widget_class_install_action (widget_class, "music.redo", NULL, undo_or_redo);
  gtk_widget_class_install_action (widget_class, "music.search", NULL, start_search);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Delete, 0, "music.delete", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_z, GDK_CONTROL_MASK, "music.undo",
                                       NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_z, GDK_CONTROL_MASK | GDK_SHIFT_MASK,
                                       "music.redo", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_f, GDK_CONTROL_MASK, "music.search",
                                       NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_q, GDK_CONTROL_MASK, "window.close",
                                       NULL);
}

static void
music_window_init (MusicWindow *self)
{
  g_autoptr (GtkExpression) entity = gtk_property_expression_new (
      CORM_TYPE_LIVE_ITEM,
      gtk_property_expression_new (GTK_TYPE_SINGLE_SELECTION, NULL, "selected-item"), "entity");

  gtk_widget_init_template (GTK_WIDGET (self));
  self->watch = gtk_expression_watch (entity, self->selection, on_selected, self, NULL);
  g_object_bind_property (self->selection, "selected-item", self->tracks, "anchor", 0);
}

GtkWindow *
music_window_new (CormConnection *connection)
{
  MusicWindow *self = g_object_new (MUSIC_TYPE_WINDOW, NULL);
  g_autoptr (GPtrArray) members = NULL;
  g_autoptr (GtkColumnViewColumn) first = NULL;
  CormHistory *history;

  self->manager = g_object_new (CORM_TYPE_MANAGER, "connection", connection, "autosave", TRUE,
                                "owns-objects", FALSE, NULL);
  g_signal_connect_object (self->manager, "autosave-failed", G_CALLBACK (on_autosave_failed), self,
                           G_CONNECT_SWAPPED);
  history = corm_manager_get_history (self->manager);
  g_signal_connect_object (history, "notify", G_CALLBACK (on_history), self, G_CONNECT_SWAPPED);
  on_history (GTK_WIDGET (self), NULL, history);

  members = music_list_members (self->manager);
  music_add_columns (self->view, members);
  music_editor_add_fields (self->editor, self->manager, members);
  on_selected (self);

  g_signal_connect_object (gtk_column_view_get_sorter (self->view), "changed",
                           G_CALLBACK (update_query), self, G_CONNECT_SWAPPED);
  first = g_list_model_get_item (gtk_column_view_get_columns (self->view), 0);
  gtk_column_view_sort_by_column (self->view, first, GTK_SORT_ASCENDING);
  return GTK_WINDOW (self);
}

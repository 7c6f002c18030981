/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A field for each member, bound to one track. The manager's autosave does the saving. */

#include "music.h"

struct _MusicEditor
{
  AdwPreferencesGroup parent_instance;

  CormManager *manager;
  GBindingGroup *bindings;
  GSignalGroup *signals;
  GHashTable *rows; /* by the member's name */
  GtkLabel *messages;
};

G_DEFINE_FINAL_TYPE (MusicEditor, music_editor, ADW_TYPE_PREFERENCES_GROUP)

/* Marks the fields that are wrong, and says why. Returns whether there are none. */
static gboolean
validate (MusicEditor *self)
{
  g_autoptr (GObject) track = g_binding_group_dup_source (self->bindings);
  g_autoptr (CormValidation) failures =
      track != NULL ? corm_manager_validate (self->manager, track, NULL) : NULL;
  g_autoptr (GString) text = g_string_new (NULL);
  GHashTableIter iter;
  gpointer name, row;

  g_hash_table_iter_init (&iter, self->rows);
  while (g_hash_table_iter_next (&iter, &name, &row))
    {
      const char *message = failures != NULL ? corm_validation_get_message (failures, name) : NULL;

      (message != NULL ? gtk_widget_add_css_class : gtk_widget_remove_css_class) (row, "error");
      if (message != NULL)
        g_string_append_printf (text, "%s%s", text->len > 0 ? "\n" : "", message);
    }
  gtk_label_set_label (self->messages, text->str);
  return text->len == 0;
}

/* An entry has no NULL, so the empty text stands for it. */
static gboolean
to_entry (GBinding *binding, const GValue *from, GValue *to, gpointer data)
{
  g_value_set_string (to, g_value_get_string (from) != NULL ? g_value_get_string (from) : "");
  return TRUE;
}

static gboolean
from_entry (GBinding *binding, const GValue *from, GValue *to, gpointer data)
{
  g_value_set_string (to, *g_value_get_string (from) != '\0' ? g_value_get_string (from) : NULL);
  return TRUE;
}

static GtkWidget *
new_text_row (MusicEditor *self, const char *name)
{
  GtkWidget *row = adw_entry_row_new ();

  g_binding_group_bind_full (self->bindings, name, row, "text", G_BINDING_BIDIRECTIONAL, to_entry,
                             from_entry, NULL, NULL);
  return row;
}

static GtkWidget *
new_number_row (MusicEditor *self, const char *name)
{
  GtkWidget *row = adw_action_row_new ();
  GtkWidget *button = gtk_spin_button_new_with_range (0, 9999, 1);

  gtk_widget_set_valign (button, GTK_ALIGN_CENTER);
  adw_action_row_add_suffix (ADW_ACTION_ROW (row), button);
  g_binding_group_bind (self->bindings, name, button, "value", G_BINDING_BIDIRECTIONAL);
  return row;
}

void
music_editor_add_fields (MusicEditor *self, CormManager *manager, GPtrArray *members)
{
  self->manager = g_object_ref (manager);
  for (guint i = 0; i < members->len; i++)
    {
      CormMemberInfo *member = members->pdata[i];
      const char *name = corm_member_info_get_name (member);
      GtkWidget *row = corm_member_info_get_value_type (member) == G_TYPE_STRING
                           ? new_text_row (self, name)
                           : new_number_row (self, name);

      g_object_set (row, "title", corm_member_info_get_caption (member), "name", name, NULL);
      adw_preferences_group_add (ADW_PREFERENCES_GROUP (self), row);
      g_hash_table_insert (self->rows, g_strdup (name), row);
    }
}

gboolean
music_editor_set_track (MusicEditor *self, GObject *track)
{
  g_autoptr (GObject) last = g_binding_group_dup_source (self->bindings);
  gboolean valid = last == track || validate (self);

  g_binding_group_set_source (self->bindings, track);
  g_signal_group_set_target (self->signals, track);
  /* Left as it is, it would make every later flush fail. */
  if (!valid)
    corm_manager_refresh (self->manager, last, NULL);
  validate (self);
  return valid;
}

static void
music_editor_dispose (GObject *object)
{
  MusicEditor *self = MUSIC_EDITOR (object);

  g_clear_object (&self->bindings);
  g_clear_object (&self->signals);
  g_clear_object (&self->manager);
  g_clear_pointer (&self->rows, g_hash_table_unref);
  G_OBJECT_CLASS (music_editor_parent_class)->dispose (object);
}

static void
music_editor_class_init (MusicEditorClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = music_editor_dispose;
}

static void
music_editor_init (MusicEditor *self)
{
  self->bindings = g_binding_group_new ();
  self->signals = g_signal_group_new (MUSIC_TYPE_TRACK);
  g_signal_group_connect_swapped (self->signals, "notify", G_CALLBACK (validate), self);
  self->rows = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  self->messages = g_object_new (GTK_TYPE_LABEL, "name", "messages", "wrap", TRUE, "xalign", 0.0,
                                 "margin-top", 12, "margin-start", 12, NULL);
  gtk_widget_add_css_class (GTK_WIDGET (self->messages), "error");
  adw_preferences_group_add (ADW_PREFERENCES_GROUP (self), GTK_WIDGET (self->messages));
}

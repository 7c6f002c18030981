/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Flushing shortly after the last edit. A failure keeps the changes, and the next edit tries again. */

#include "corm-glib/manager/corm-state-private.h"

void
corm_autosave_report (CormManager *self, const GError *error)
{
  guint signal = corm_manager_signals[CORM_SIGNAL_AUTOSAVE_FAILED];

  if (g_signal_has_handler_pending (self, signal, 0, FALSE))
    g_signal_emit (self, signal, 0, error);
  else
    g_warning ("The changes could not be saved: %s", error->message);
}

static void
on_saved (GObject *manager, GAsyncResult *result, gpointer data)
{
  g_autoptr (GError) error = NULL;

  if (!corm_manager_flush_finish (CORM_MANAGER (manager), result, &error))
    corm_autosave_report (CORM_MANAGER (manager), error);
}

static gboolean
dispatch (GSource *source, GSourceFunc unused, gpointer data)
{
  CormManager *self = data;

  g_source_set_ready_time (source, -1);
  if (g_get_monotonic_time () < self->autosave_time)
    {
      g_source_set_ready_time (source, self->autosave_time);
      return G_SOURCE_CONTINUE;
    }
  g_main_context_push_thread_default (self->context);
  corm_manager_flush_async (self, NULL, on_saved, NULL);
  if (self->cached_updates)
    corm_manager_apply_updates_async (self, NULL, on_saved, NULL);
  g_main_context_pop_thread_default (self->context);
  return G_SOURCE_CONTINUE;
}

void
corm_autosave_note_edit (CormManager *self)
{
  static GSourceFuncs funcs = { .dispatch = dispatch };

  if (self->autosave_source == NULL)
    {
      self->autosave_source = g_source_new (&funcs, sizeof (GSource));
      g_source_set_static_name (self->autosave_source, "[corm] autosave");
      g_source_set_callback (self->autosave_source, NULL, self, NULL);
      g_source_attach (self->autosave_source, self->context);
    }
  self->autosave_time = g_get_monotonic_time () + self->autosave_delay * G_TIME_SPAN_MILLISECOND;
  if (g_source_get_ready_time (self->autosave_source) < 0)
    g_source_set_ready_time (self->autosave_source, self->autosave_time);
}

void
corm_autosave_stop (CormManager *self)
{
  if (self->autosave_source != NULL)
    g_source_destroy (self->autosave_source);
  g_clear_pointer (&self->autosave_source, g_source_unref);
}

gboolean
corm_autosave_now (CormManager *self, GError **error)
{
  if (!self->autosave || self->closed || self->connection == NULL)
    return TRUE;
  return corm_manager_flush (self, error) &&
         (self->closed || corm_manager_apply_updates (self, error));
}

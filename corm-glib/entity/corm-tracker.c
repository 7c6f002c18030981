/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/entity/corm-tracker-private.h"

#include "corm-glib/base/corm-error.h"
#include "corm-glib/entity/corm-entity-private.h"

/* A CormEntity has fields for this state. Any other object carries it as data. */
static G_DEFINE_QUARK (corm_tracker, tracker)
static G_DEFINE_QUARK (corm_stored, stored)

CormTracker *
corm_tracker_get (GObject *entity)
{
  if (CORM_IS_ENTITY (entity))
    return corm_entity_state (entity)->tracker;
  return g_object_get_qdata (entity, tracker_quark ());
}

static void
tracker_gone (gpointer data)
{
  CormTracker *tracker = data;

  tracker->funcs->gone (tracker);
}

void
corm_tracker_set (GObject *entity, CormTracker *tracker)
{
  if (CORM_IS_ENTITY (entity))
    corm_entity_state (entity)->tracker = tracker;
  else if (tracker != NULL)
    g_object_set_qdata_full (entity, tracker_quark (), tracker, tracker_gone);
  else
    g_object_steal_qdata (entity, tracker_quark ());
}

gboolean
corm_tracker_was_stored (GObject *entity)
{
  if (CORM_IS_ENTITY (entity))
    return corm_entity_state (entity)->stored;
  return g_object_get_qdata (entity, stored_quark ()) != NULL;
}

void
corm_tracker_set_stored (GObject *entity, gboolean stored)
{
  if (CORM_IS_ENTITY (entity))
    corm_entity_state (entity)->stored = stored;
  else
    g_object_set_qdata (entity, stored_quark (), stored ? entity : NULL);
}

gboolean
corm_tracker_load (GObject *entity, const CormProperty *property, gboolean asked, GError **error)
{
  CormTracker *tracker = corm_tracker_get (entity);

  if (tracker != NULL)
    return tracker->funcs->load (tracker, property, asked, error);
  g_set_error (error, CORM_ERROR, CORM_ERROR_DETACHED,
               "%s.%s is not loaded, and the entity is not attached to a manager",
               corm_declaration_get (G_OBJECT_TYPE (entity))->name, property->name);
  return FALSE;
}

void
corm_tracker_report (GObject *entity, const CormProperty *property, const GError *error)
{
  CormTracker *tracker = entity != NULL ? corm_tracker_get (entity) : NULL;

  if (tracker == NULL || !tracker->funcs->load_failed (tracker, property, error))
    g_warning ("%s", error->message);
}

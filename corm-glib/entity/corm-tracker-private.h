/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-declaration-private.h"

/* How an entity reaches the manager that it is attached to. */

typedef struct _CormTracker CormTracker;

typedef struct
{
  /* A slot is about to be set. */
  void (*will_change) (CormTracker *tracker, const CormProperty *property);
  /* A mapped property or a collection may differ from the database now. */
  void (*changed) (CormTracker *tracker);
  /* The entity has joined or left a collection of @owner, and has no property that refers back. */
  void (*moved) (CormTracker *tracker, GObject *owner, const CormProperty *property,
                 gboolean added);
  /* @asked tells an explicit call from a lazy load, which strict mode refuses. */
  gboolean (*load) (CormTracker *tracker, const CormProperty *property, gboolean asked,
                    GError **error);
  /* A getter that has no GError could not load. Returns whether the application has heard. */
  gboolean (*load_failed) (CormTracker *tracker, const CormProperty *property, const GError *error);
  /* The held target of a reference with this key, or NULL. */
  GObject *(*peek) (CormTracker *tracker, const CormProperty *property, const CormCell *key);
  /* The entity, which was held weakly, is being finalized. */
  void (*gone) (CormTracker *tracker);
} CormTrackerFuncs;

struct _CormTracker
{
  const CormTrackerFuncs *funcs;
};

CormTracker *corm_tracker_get (GObject *entity);
void corm_tracker_set (GObject *entity, CormTracker *tracker);

/* Whether a detached entity is known to have a row. An id that the application assigns cannot tell. */
gboolean corm_tracker_was_stored (GObject *entity);
void corm_tracker_set_stored (GObject *entity, gboolean stored);

/* Loads a member through the entity's tracker; CORM_ERROR_DETACHED when it has none. */
gboolean corm_tracker_load (GObject *entity, const CormProperty *property, gboolean asked,
                            GError **error);
/* Makes known the failure of a getter that has no GError. */
void corm_tracker_report (GObject *entity, const CormProperty *property, const GError *error);

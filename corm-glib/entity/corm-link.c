/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each side changes itself and then tells the other. The other answers in kind, which changes
 * nothing more, and so the exchange ends. */

#include "corm-glib/entity/corm-link-private.h"

#include "corm-glib/base/corm-error.h"
#include "corm-glib/entity/corm-access-private.h"
#include "corm-glib/entity/corm-collection-private.h"
#include "corm-glib/entity/corm-entity-private.h"

gboolean
corm_link_check (GObject *entity, const CormProperty *property, GObject *other, GError **error)
{
  if (corm_property_accepts (property, G_OBJECT_TYPE (other)))
    return TRUE;
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "it cannot hold a %s",
               corm_declaration_get (G_OBJECT_TYPE (other))->name);
  return corm_prefix_property (error, entity, property);
}

static gboolean
is_mapped_by (const CormProperty *candidate, GObject *entity, const CormProperty *property)
{
  return candidate->mapped_by != NULL && g_str_equal (candidate->mapped_by, property->name) &&
         corm_property_accepts (candidate, G_OBJECT_TYPE (entity));
}

const CormProperty *
corm_link_find_inverse (GObject *entity, const CormProperty *property, GObject *other)
{
  const CormDeclaration *declaration = corm_declaration_get (G_OBJECT_TYPE (other));
  const CormProperty *found = NULL;

  if (property->lookup)
    return NULL;
  if (property->mapped_by != NULL)
    return corm_declaration_find (declaration, property->mapped_by);
  for (guint i = 0; i < declaration->n_properties && (found == NULL || found->filtered); i++)
    if (is_mapped_by (declaration->properties[i], entity, property) &&
        (found == NULL || !declaration->properties[i]->filtered))
      found = declaration->properties[i];
  return found;
}

/* A reference may map several collections of its target. Only the database can tell whether an item
 * belongs in one with a condition, so it joins such a one only if there is no other. */
static void
follow_collections (GObject *entity, const CormProperty *property, GObject *other,
                    const CormProperty *inverse, gboolean linked)
{
  const CormDeclaration *declaration = corm_declaration_get (G_OBJECT_TYPE (other));

  corm_collection_follow (corm_access_get_collection (other, inverse), entity, linked);
  for (guint i = 0; property->role == CORM_ROLE_REFERENCE && i < declaration->n_properties; i++)
    {
      const CormProperty *sibling = declaration->properties[i];
      CormCollection *collection;

      if (sibling == inverse || sibling->role != CORM_ROLE_COLLECTION ||
          !is_mapped_by (sibling, entity, property))
        continue;
      collection = corm_access_get_collection (other, sibling);
      if (!linked || !sibling->filtered)
        corm_collection_follow (collection, entity, linked);
      else if (collection != NULL && corm_collection_get_edit (collection, entity) < 0)
        corm_collection_forget_edit (collection, entity);
    }
}

GObject *
corm_link_resolve (GObject *entity, const CormProperty *property, const CormCell *cell)
{
  CormTracker *tracker;

  if (cell->type == CORM_CELL_OBJECT)
    return cell->o;
  if (cell->type == CORM_CELL_NULL || cell->type == CORM_CELL_UNLOADED)
    return NULL;
  tracker = corm_tracker_get (entity);
  return tracker != NULL ? tracker->funcs->peek (tracker, property, cell) : NULL;
}

static void
follow_reference (GObject *entity, GObject *other, const CormProperty *inverse, gboolean linked)
{
  g_auto (CormCell) current = CORM_CELL_OF_NULL;
  g_autoptr (GObject) previous = NULL;
  CormCell cell = corm_cell_take_object (linked ? entity : NULL);
  gboolean unknown;

  corm_access_get (other, inverse, &current, NULL);
  g_set_object (&previous, corm_link_resolve (other, inverse, &current));
  /* Between detached entities a key cannot be resolved, but the item was in the collection. */
  unknown = previous == NULL && current.type != CORM_CELL_NULL && corm_tracker_get (other) == NULL;
  corm_cell_clear (&current);
  if (linked ? previous == entity : previous != entity && !unknown)
    return;
  cell = corm_cell_borrow (&cell);
  corm_access_set (other, inverse, &cell, NULL);
  /* An ordinary property tells nobody, unless a manager watches it. */
  if (inverse->slot < 0 && linked && previous != NULL && corm_tracker_get (other) == NULL)
    {
      const CormProperty *side = corm_link_find_inverse (other, inverse, previous);

      if (side != NULL && side->role == CORM_ROLE_COLLECTION)
        follow_collections (other, inverse, previous, side, FALSE);
    }
}

static void
follow (GObject *entity, const CormProperty *property, GObject *other, gboolean linked)
{
  const CormProperty *inverse = corm_link_find_inverse (entity, property, other);

  if (inverse != NULL && inverse->role == CORM_ROLE_COLLECTION)
    follow_collections (entity, property, other, inverse, linked);
  else if (inverse != NULL)
    follow_reference (entity, other, inverse, linked);
  else if (property->role == CORM_ROLE_COLLECTION)
    {
      CormTracker *tracker = corm_tracker_get (other);

      if (tracker != NULL)
        tracker->funcs->moved (tracker, entity, property, linked);
    }
}

void
corm_link_follow (GObject *entity, const CormProperty *property, GObject *old_other,
                  GObject *new_other)
{
  if (old_other == new_other)
    return;
  if (old_other != NULL)
    follow (entity, property, old_other, FALSE);
  if (new_other != NULL)
    follow (entity, property, new_other, TRUE);
}

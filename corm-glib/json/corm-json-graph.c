/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finding and freeing a detached graph, whose cycles reference counts alone would keep alive. */

#include "corm-glib/json/corm-json-private.h"

#include "corm-glib/entity/corm-collection-private.h"
#include "corm-glib/entity/corm-entity-private.h"

static void
visit (GPtrArray *found, GHashTable *seen, GObject *entity)
{
  if (corm_tracker_get (entity) == NULL && g_hash_table_add (seen, entity))
    g_ptr_array_add (found, g_object_ref (entity));
}

static void
visit_member (GPtrArray *found, GHashTable *seen, GObject *entity, const CormProperty *property)
{
  g_autoptr (GObject) target = corm_access_dup_target (entity, property);
  g_autoptr (GArray) edits = NULL;
  GPtrArray *items;

  if (target == NULL)
    return;
  if (property->role == CORM_ROLE_REFERENCE)
    {
      visit (found, seen, target);
      return;
    }
  items = corm_collection_peek_items (CORM_COLLECTION (target));
  for (guint i = 0; i < items->len; i++)
    visit (found, seen, items->pdata[i]);
  edits = corm_collection_list_edits (CORM_COLLECTION (target));
  for (guint i = 0; i < edits->len; i++)
    visit (found, seen, g_array_index (edits, CormEdit, i).item);
}

static gboolean
holds_entities (const CormMember *member)
{
  return member->property != NULL && member->property->role != CORM_ROLE_VALUE;
}

GPtrArray *
corm_json_reach (CormModel *model, GObject **roots, guint n_roots)
{
  GPtrArray *found = g_ptr_array_new_with_free_func (g_object_unref);
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);

  for (guint i = 0; i < n_roots; i++)
    visit (found, seen, roots[i]);
  for (guint i = 0; i < found->len; i++)
    {
      const CormClass *cls = corm_model_lookup (model, G_OBJECT_TYPE (found->pdata[i]));

      for (guint m = 0; cls != NULL && m < cls->n_members; m++)
        if (holds_entities (cls->members[m]))
          visit_member (found, seen, found->pdata[i], cls->members[m]->property);
    }
  return found;
}

/* What can be becomes "not loaded", so that a later merge takes nothing for a removal. */
static void
unlink_member (GObject *entity, const CormMember *member)
{
  const CormProperty *property = member->property;
  g_autoptr (GObject) target = corm_access_dup_target (entity, property);
  CormCell cell = CORM_CELL_OF_UNLOADED;

  if (target == NULL)
    return;
  if (property->role == CORM_ROLE_COLLECTION)
    corm_collection_unload (CORM_COLLECTION (target));
  else if (property->slot >= 0)
    {
      if (member->kind == CORM_MEMBER_MANY_TO_ONE)
        corm_access_get_key (target, member->target, &cell, NULL);
      corm_cell_clear (corm_entity_slot (entity, property));
      *corm_entity_slot (entity, property) = cell;
    }
  else
    {
      cell = CORM_CELL_OF_NULL;
      corm_access_set (entity, property, &cell, NULL);
    }
}

void
corm_json_unlink (CormModel *model, GPtrArray *entities)
{
  for (guint i = 0; i < entities->len; i++)
    {
      const CormClass *cls = corm_model_lookup (model, G_OBJECT_TYPE (entities->pdata[i]));

      for (guint m = 0; cls != NULL && m < cls->n_members; m++)
        if (holds_entities (cls->members[m]))
          unlink_member (entities->pdata[i], cls->members[m]);
    }
}

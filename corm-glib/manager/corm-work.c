/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The nodes of a write, and what its stages ask about them. */

#include "corm-glib/manager/corm-work-private.h"

static void
link_clear (gpointer data)
{
  CormLink *link = data;

  g_object_unref (link->owner);
  g_object_unref (link->item);
}

void
corm_work_init (CormWork *work, CormManager *manager, CormVerb verb, GObject **roots, guint n_roots)
{
  *work = (CormWork){ .manager = manager, .verb = verb };
  work->roots = g_ptr_array_new_full (n_roots, g_object_unref);
  for (guint i = 0; i < n_roots; i++)
    g_ptr_array_add (work->roots, g_object_ref (roots[i]));
  work->nodes = g_array_sized_new (FALSE, FALSE, sizeof (CormNode), n_roots);
  work->needs = g_array_new (FALSE, FALSE, sizeof (CormNeed));
  work->adopted = g_ptr_array_new_with_free_func (g_object_unref);
  work->deltas = g_array_new (FALSE, FALSE, sizeof (CormDelta));
  work->links = g_array_new (FALSE, FALSE, sizeof (CormLink));
  work->edits = g_array_new (FALSE, FALSE, sizeof (CormLink));
  work->cuts = g_array_new (FALSE, FALSE, sizeof (CormCut));
  g_array_set_clear_func (work->links, link_clear);
  g_array_set_clear_func (work->edits, link_clear);
}

static void
drop_nodes (CormWork *work)
{
  for (guint i = 0; i < work->deltas->len; i++)
    {
      corm_cell_clear (&g_array_index (work->deltas, CormDelta, i).before);
      corm_cell_clear (&g_array_index (work->deltas, CormDelta, i).after);
    }
  for (guint i = 0; i < work->nodes->len; i++)
    {
      corm_cell_clear (&corm_work_node (work, i)->key);
      g_object_unref (corm_work_node (work, i)->object);
    }
  g_array_set_size (work->deltas, 0);
  g_array_set_size (work->nodes, 0);
  g_array_set_size (work->needs, 0);
}

void
corm_work_rewind (CormWork *work)
{
  for (guint i = 0; i < work->nodes->len; i++)
    {
      CormNode *node = corm_work_node (work, i);

      node->entry->node = 0;
      if (corm_entry_is_new (node->entry))
        corm_entry_detach (node->entry, corm_tracker_was_stored (node->object));
      else if (node->was_dirty)
        corm_entry_set_dirty (node->entry, TRUE);
    }
  drop_nodes (work);
}

void
corm_work_abandon (CormWork *work)
{
  corm_work_rewind (work);
  for (guint i = 0; i < work->adopted->len; i++)
    {
      CormEntry *entry = corm_manager_get_entry (work->manager, work->adopted->pdata[i]);

      if (entry != NULL)
        corm_entry_detach (entry, corm_tracker_was_stored (entry->object));
    }
}

void
corm_work_clear (CormWork *work)
{
  if (work->nodes == NULL)
    return;
  drop_nodes (work);
  g_ptr_array_unref (work->roots);
  g_ptr_array_unref (work->adopted);
  g_array_unref (work->nodes);
  g_array_unref (work->needs);
  g_array_unref (work->deltas);
  g_array_unref (work->links);
  g_array_unref (work->edits);
  g_array_unref (work->cuts);
  g_clear_pointer (&work->copies, g_hash_table_unref);
  g_clear_pointer (&work->announced, g_hash_table_unref);
  g_clear_pointer (&work->plan, corm_plan_free);
  g_free (work->order);
  g_free (work->runs);
  *work = (CormWork){ 0 };
}

CormNode *
corm_work_add_node (CormWork *work, CormEntry *entry, CormNodeKind kind)
{
  if (entry->node == 0)
    {
      CormNode node = { .object = g_object_ref (entry->object), .entry = entry, .kind = kind };

      g_array_append_val (work->nodes, node);
      entry->node = work->nodes->len;
    }
  return corm_work_node (work, entry->node - 1);
}

CormNode *
corm_work_find_node (const CormWork *work, GObject *object)
{
  CormEntry *entry = object != NULL ? corm_manager_get_entry (work->manager, object) : NULL;

  return entry != NULL && entry->node != 0 ? corm_work_node (work, entry->node - 1) : NULL;
}

CormNode *
corm_work_find_target (const CormWork *work, const CormMember *member, const CormCell *cell)
{
  return corm_work_find_node (work, corm_reference_resolve (work->manager, member, cell));
}

const CormDelta *
corm_node_find_delta (const CormWork *work, const CormNode *node, const CormMember *member)
{
  for (guint i = 0; i < node->n_deltas; i++)
    if (corm_node_delta (work, node, i)->member == member)
      return corm_node_delta (work, node, i);
  return NULL;
}

/* The snapshot has put the ordinary properties of an insert into its baseline. */
CormCell
corm_node_get_value (const CormWork *work, const CormNode *node, const CormMember *member)
{
  const CormDelta *delta = corm_node_find_delta (work, node, member);

  if (delta != NULL)
    return corm_cell_borrow (&delta->after);
  if (member->property != NULL && member->property->slot >= 0)
    return corm_cell_borrow (corm_entity_slot (node->object, member->property));
  return corm_cell_borrow (corm_entry_baseline (node->entry, member));
}

/* The model allows no cycle of references in ids, which bounds this recursion. */
/* NOLINTBEGIN(misc-no-recursion) */
const CormCell *
corm_node_get_key (const CormWork *work, CormNode *node, GError **error)
{
  const CormClass *cls = node->entry->group->cls;
  guint n_columns = corm_class_key_columns (cls)->n;
  g_auto (CormCell) key = CORM_CELL_OF_NULL;
  guint at = 0;

  if (node->kind != CORM_NODE_INSERT)
    return &node->entry->link.key;
  if (node->key.type != CORM_CELL_NULL)
    return &node->key;
  if (n_columns > 1)
    key = corm_cell_new_tuple (n_columns);
  for (guint i = 0; i < cls->n_ids; i++)
    {
      const CormMember *member = cls->ids[i];
      CormCell value = corm_node_get_value (work, node, member);
      g_auto (CormCell) part = CORM_CELL_OF_NULL;

      if (!corm_work_get_target_key (work, member, &value, &part, error))
        return NULL;
      if (part.type == CORM_CELL_NULL)
        {
          g_set_error (error, CORM_ERROR, CORM_ERROR_NOT_NULL, "%s.%s is required", cls->name,
                       member->name);
          return NULL;
        }
      for (guint c = 0; c < member->columns.n; c++)
        *(n_columns > 1 ? &key.items[at++] : &key) = corm_cell_copy (corm_key_part (&part, c));
    }
  node->key = corm_cell_steal (&key);
  node->key.hidden = FALSE;
  return &node->key;
}

gboolean
corm_work_get_target_key (const CormWork *work, const CormMember *member, const CormCell *cell,
                          CormCell *key, GError **error)
{
  CormNode *target = cell->type == CORM_CELL_OBJECT ? corm_work_find_node (work, cell->o) : NULL;
  const CormCell *found;

  if (target != NULL)
    {
      found = corm_node_get_key (work, target, error);
      *key = found != NULL ? corm_cell_borrow (found) : CORM_CELL_OF_NULL;
      return found != NULL;
    }
  *key = cell->type == CORM_CELL_OBJECT ? corm_reference_get_key (member, cell)
                                        : corm_cell_borrow (cell);
  if (cell->type == CORM_CELL_UNLOADED)
    g_set_error (error, CORM_ERROR, CORM_ERROR_DETACHED,
                 "%s.%s is not loaded, so it cannot be written", member->owner->name, member->name);
  else if (cell->type == CORM_CELL_OBJECT && key->type == CORM_CELL_NULL)
    g_set_error (
        error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
        "%s.%s refers to a %s that is not saved; save that first, or add the save-update cascade",
        member->owner->name, member->name, member->target->name);
  else
    return TRUE;
  return FALSE;
}
/* NOLINTEND(misc-no-recursion) */

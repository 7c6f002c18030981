/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which entities a write inserts, updates or attaches: its roots, and the save-update cascade. */

#include "corm-glib/manager/corm-work-private.h"

CormGroup *
corm_work_require_writable (CormWork *work, GObject *object, GError **error)
{
  CormGroup *group = corm_manager_require_group (work->manager, G_OBJECT_TYPE (object), error);
  CormEntry *entry = (CormEntry *) corm_tracker_get (object);

  if (group == NULL)
    return NULL;
  if (group->cls->read_only)
    g_set_error (error, CORM_ERROR, CORM_ERROR_READ_ONLY,
                 "%s is a virtual entity, which cannot be written", group->cls->name);
  else if (entry != NULL && entry->group != group)
    g_set_error (error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
                 "This %s is attached to another manager; evict it there, or merge it here",
                 group->cls->name);
  else
    return group;
  return NULL;
}

static CormNode *
add_insert (CormWork *work, CormGroup *group, GObject *object, gboolean weak)
{
  CormEntry *entry = corm_entry_new (group, object, weak);

  corm_work_add_node (work, entry, CORM_NODE_INSERT)->whole = TRUE;
  corm_entry_start_tracking (entry);
  return corm_work_node (work, entry->node - 1);
}

/* A generated id tells whether an entity has a row. For an assigned one, its history must. */
static gboolean
has_row (CormWork *work, GObject *object, const CormClass *cls)
{
  g_auto (CormCell) key = CORM_CELL_OF_NULL;

  if (!corm_access_get_key (object, cls, &key, NULL) || key.type == CORM_CELL_NULL)
    return FALSE;
  if (corm_class_has_generated_id (cls) || corm_tracker_was_stored (object))
    return TRUE;
  return work->verb == CORM_VERB_UPDATE && !corm_tracker_was_stored (work->roots->pdata[0]);
}

static gboolean
cascade_to (GObject *from, const CormMember *member, GObject *to, gpointer data, GError **error)
{
  CormWork *work = data;
  CormGroup *group;
  CormEntry *entry;

  if (corm_tracker_get (to) == NULL && (member->cascade & CORM_CASCADE_SAVE_UPDATE) != 0)
    {
      group = corm_work_require_writable (work, to, error);
      if (group == NULL)
        return FALSE;
      if (!has_row (work, to, group->cls))
        add_insert (work, group, to, FALSE);
      else if ((entry = corm_work_adopt (work, to, FALSE, error)) != NULL)
        corm_work_add_adopted (work, entry);
      else
        return FALSE;
    }
  return TRUE;
}

/* Items that had no manager when they joined the collection learn of their owner now. That includes
 * one that was attached since, as having left another. */
static gboolean
claim_item (GObject *from, const CormMember *member, GObject *to, gpointer data, GError **error)
{
  CormWork *work = data;
  CormManager *manager = work->manager;
  CormEntry *entry = corm_manager_get_entry (manager, to);

  if (entry == NULL || member->inverse->property != NULL)
    return TRUE;
  if (corm_entry_is_new (entry) ||
      corm_collection_get_edit (corm_access_peek_collection (from, member->property), to) > 0)
    corm_entry_set_shadow (entry, member->inverse, from);
  else if (corm_entry_link (entry, member->inverse)->type == CORM_CELL_UNLOADED)
    {
      corm_entry_learn_from_holder (entry, member->inverse, corm_manager_get_entry (manager, from));
      corm_entry_set_shadow (entry, member->inverse, from);
    }
  if (work->verb == CORM_VERB_FLUSH && corm_entry_member_is_edited (entry, member->inverse))
    corm_work_add_node (work, entry, CORM_NODE_UPDATE);
  return TRUE;
}

static gboolean
visit_related (CormWork *work, const CormNode *node, const CormMember *member, CormVisit visit,
               GError **error)
{
  g_autoptr (GArray) edits = NULL;
  GObject *object = node->object;
  CormCollection *collection;

  if (node->whole ||
      (!corm_member_is_collection (member) &&
       (member->columns.n == 0 || corm_entry_member_is_edited (node->entry, member))))
    return corm_walk_member (object, member, visit, work, error);
  collection = corm_member_is_collection (member)
                   ? corm_access_peek_collection (object, member->property)
                   : NULL;
  if (!corm_collection_is_edited (collection))
    return TRUE;
  edits = corm_collection_list_edits (collection);
  for (guint i = 0; i < edits->len; i++)
    if (g_array_index (edits, CormEdit, i).serial > 0 &&
        !visit (object, member, g_array_index (edits, CormEdit, i).item, work, error))
      return FALSE;
  return TRUE;
}

static gboolean
visit_nodes (CormWork *work, CormVisit visit, GError **error)
{
  for (guint n = 0; n < work->nodes->len; n++)
    {
      const CormGroup *group = corm_work_node (work, n)->entry->group;

      for (guint i = 0;
           group->has_relations && corm_work_node (work, n)->kind != CORM_NODE_DELETE &&
           i < group->cls->n_members;
           i++)
        {
          const CormMember *member = group->cls->members[i];

          if (member->target != NULL && member->property != NULL &&
              (visit != claim_item || member->kind == CORM_MEMBER_ONE_TO_MANY) &&
              !visit_related (work, corm_work_node (work, n), member, visit, error))
            return FALSE;
        }
    }
  return TRUE;
}

static void
claim_if_waiting (CormWork *work, CormEntry *owner, const CormMember *member,
                  CormCollection *collection, GObject *item)
{
  CormEntry *entry = corm_manager_get_entry (work->manager, item);

  if (entry != NULL && entry->node != 0 && corm_collection_get_edit (collection, item) > 0 &&
      corm_entry_link (entry, member->inverse)->type == CORM_CELL_NULL)
    corm_entry_set_shadow (entry, member->inverse, owner->object);
}

/* Goes through the collection's edits or the work's nodes, whichever are fewer. */
static void
claim_for_owner (CormWork *work, CormEntry *owner, const CormMember *member)
{
  CormCollection *collection = corm_access_peek_collection (owner->object, member->property);
  g_autoptr (GArray) edits = NULL;

  if (!corm_collection_is_edited (collection))
    return;
  if (g_hash_table_size (collection->edits) < work->nodes->len)
    edits = corm_collection_list_edits (collection);
  for (guint i = 0; i < (edits != NULL ? edits->len : work->nodes->len); i++)
    claim_if_waiting (work, owner, member, collection,
                      edits != NULL ? g_array_index (edits, CormEdit, i).item
                                    : corm_work_node (work, i)->object);
}

static gboolean
lacks_an_owner (CormEntry *entry)
{
  for (guint i = 0; entry->group->has_links && i < entry->group->cls->n_members; i++)
    if (entry->group->cls->members[i]->property == NULL &&
        corm_entry_link (entry, entry->group->cls->members[i])->type == CORM_CELL_NULL)
      return TRUE;
  return FALSE;
}

/* An item that is saved on its own, or attached as having left an owner, may wait in the collection
 * of an entity that is not written. */
static void
claim_waiting_items (CormWork *work)
{
  GPtrArray *dirty = work->manager->dirty;
  gboolean any = FALSE;

  for (guint n = 0; !any && n < work->nodes->len; n++)
    any = (work->verb == CORM_VERB_UPDATE || corm_work_node (work, n)->kind == CORM_NODE_INSERT) &&
          lacks_an_owner (corm_work_node (work, n)->entry);
  for (guint d = 0; any && d < dirty->len; d++)
    {
      CormEntry *owner = dirty->pdata[d];

      for (guint i = 0; owner != NULL && owner->node == 0 && i < owner->group->cls->n_members; i++)
        {
          const CormMember *member = owner->group->cls->members[i];

          if (member->kind == CORM_MEMBER_ONE_TO_MANY && member->inverse->property == NULL)
            claim_for_owner (work, owner, member);
        }
    }
}

static gboolean
check_new (CormWork *work, GObject *object, const CormClass *cls, GError **error)
{
  for (guint i = 0; work->verb == CORM_VERB_SAVE && i < cls->n_ids; i++)
    {
      g_auto (CormCell) id = CORM_CELL_OF_NULL;

      if (cls->ids[i]->generator == CORM_GENERATOR_NONE)
        continue;
      if (!corm_access_get (object, cls->ids[i]->property, &id, error))
        return FALSE;
      if (!corm_key_part_is_unset (cls->ids[i], &id))
        {
          g_set_error (
              error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
              "%s.%s is generated, but this entity has one already; use update, merge or replicate",
              cls->name, cls->ids[i]->name);
          return FALSE;
        }
    }
  return TRUE;
}

static gboolean
add_saved_root (CormWork *work, GObject *object, GError **error)
{
  CormGroup *group = corm_work_require_writable (work, object, error);
  CormEntry *entry = (CormEntry *) corm_tracker_get (object);
  g_autofree char *name = NULL;

  if (group == NULL || (entry == NULL && !check_new (work, object, group->cls, error)))
    return FALSE;
  if (entry == NULL)
    add_insert (work, group, object, FALSE)->root = TRUE;
  if (entry == NULL || corm_entry_is_new (entry))
    return TRUE;
  name = corm_entry_describe (entry);
  g_set_error (error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
               "%s is saved already; flush writes its changes", name);
  return FALSE;
}

static gboolean
add_flushed_root (CormWork *work, GObject *object, GError **error)
{
  CormEntry *root = corm_manager_require_entry (work->manager, object, error);
  g_autoptr (GPtrArray) reached = NULL;

  if (root == NULL)
    return FALSE;
  /* Adding items one by one, each with a flush of their owner, must not walk them all each time. */
  if (root->dirty_at != 0 && work->manager->n_dirty == 1 && !work->manager->compare_all)
    {
      corm_work_add_node (work, root, CORM_NODE_UPDATE);
      return TRUE;
    }
  reached = corm_walk (work->manager, object, CORM_CASCADE_FLUSH, error);
  for (guint i = 0; reached != NULL && i < reached->len; i++)
    {
      CormEntry *entry = corm_manager_get_entry (work->manager, reached->pdata[i]);

      if (entry != NULL && !entry->group->cls->read_only)
        corm_work_add_node (work, entry, CORM_NODE_UPDATE);
    }
  return reached != NULL;
}

static gboolean
add_root (CormWork *work, GObject *object, GError **error)
{
  CormEntry *entry;

  if (work->verb == CORM_VERB_FLUSH)
    return add_flushed_root (work, object, error);
  if (work->verb <= CORM_VERB_SAVE_WITH_IDS)
    return add_saved_root (work, object, error);
  if (corm_work_require_writable (work, object, error) == NULL)
    return FALSE;
  entry = corm_manager_get_entry (work->manager, object);
  if (entry == NULL && work->verb == CORM_VERB_REMOVE)
    entry = corm_manager_require_entry (work->manager, object, error);
  else if (entry == NULL && work->verb == CORM_VERB_RESTORE)
    entry = corm_work_adopt_marked (work, object, error);
  else if (entry == NULL)
    entry = corm_work_adopt (work, object, FALSE, error);
  if (entry == NULL)
    return FALSE;
  if (work->verb == CORM_VERB_UPDATE)
    corm_work_add_adopted (work, entry);
  else
    corm_work_add_node (work, entry,
                        work->verb == CORM_VERB_REMOVE ? CORM_NODE_DELETE : CORM_NODE_UPDATE)
        ->root = TRUE;
  return TRUE;
}

static void
add_changed (CormWork *work)
{
  CormManager *manager = work->manager;
  g_autoptr (GPtrArray) all =
      manager->compare_all ? corm_manager_list_entries (manager, NULL) : NULL;

  for (guint i = 0; i < manager->dirty->len; i++)
    if (manager->dirty->pdata[i] != NULL)
      corm_work_add_node (work, manager->dirty->pdata[i], CORM_NODE_UPDATE);
  for (guint i = 0; all != NULL && i < all->len; i++)
    {
      CormEntry *entry = all->pdata[i];

      if (entry->group->has_ordinary && !entry->group->cls->read_only)
        corm_work_add_node (work, entry, CORM_NODE_UPDATE);
    }
}

static gboolean
add_copies (CormWork *work, GError **error)
{
  guint n_nodes = work->nodes->len;

  for (guint n = 0; work->copies != NULL && n < n_nodes; n++)
    {
      GObject *copy = g_hash_table_lookup (work->copies, corm_work_node (work, n)->object);
      CormGroup *group;

      if (copy == NULL || corm_work_node (work, n)->kind != CORM_NODE_DELETE)
        continue;
      group = corm_work_require_writable (work, copy, error);
      if (group == NULL)
        return FALSE;
      add_insert (work, group, copy, TRUE);
    }
  return TRUE;
}

/* An item that has left a collection is attached like any other, with all that it cascades to. */
static gboolean
follow_cascades (CormWork *work, GError **error)
{
  guint n_nodes;

  do
    {
      if (!visit_nodes (work, cascade_to, error) || !visit_nodes (work, claim_item, error))
        return FALSE;
      n_nodes = work->nodes->len;
      if (work->verb == CORM_VERB_UPDATE && !corm_work_adopt_leavers (work, error))
        return FALSE;
    }
  while (work->nodes->len > n_nodes);
  claim_waiting_items (work);
  return TRUE;
}

gboolean
corm_work_collect (CormWork *work, GError **error)
{
  if (work->verb == CORM_VERB_FLUSH && work->roots->len == 0)
    add_changed (work);
  for (guint i = 0; i < work->roots->len; i++)
    if (!add_root (work, work->roots->pdata[i], error))
      return FALSE;
  /* In an earlier round, this work may have attached entities that no cascade reaches any more. */
  for (guint i = 0; i < work->adopted->len; i++)
    corm_work_add_adopted (work, corm_manager_get_entry (work->manager, work->adopted->pdata[i]));

  if ((work->verb == CORM_VERB_FLUSH || work->verb == CORM_VERB_REMOVE) &&
      !corm_work_collect_deletes (work, error))
    return FALSE;
  if (work->needs->len > 0)
    return TRUE;
  return follow_cascades (work, error) && add_copies (work, error);
}

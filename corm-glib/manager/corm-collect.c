/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which entities a write inserts, updates or attaches: its roots, and the save-update cascade. */

#include "corm-glib/manager/corm-journal-private.h"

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

/* An ordinary property may hold no collection yet, and an ordinary reference is yet to be seen. */
static void
start_tracking (CormEntry *entry)
{
  const CormClass *cls = entry->group->cls;

  for (guint i = 0;
       (entry->group->has_ordinary && entry->group->has_relations) && i < cls->n_members; i++)
    {
      const CormMember *member = cls->members[i];

      if (member->property == NULL || member->property->slot >= 0)
        continue;
      if (member->property->role == CORM_ROLE_COLLECTION)
        corm_access_get_collection (entry->object, member->property);
      else if (member->property->role == CORM_ROLE_REFERENCE)
        corm_entry_follow_reference (entry, member);
    }
}

static CormNode *
add_insert (CormWork *work, CormGroup *group, GObject *object, gboolean weak)
{
  CormEntry *entry = corm_entry_new (group, object, weak);

  corm_work_add_node (work, entry, CORM_NODE_INSERT)->whole = TRUE;
  start_tracking (entry);
  return corm_work_node (work, entry->node - 1);
}

/* A row is taken to refer to what its entity does, unless the entity is known to have just joined that
 * owner. So an item that leaves after update() is an orphan, and is written before its owner goes. */
static CormCell
presume_stored (CormEntry *entry, const CormMember *member, const CormCell *current)
{
  CormCollection *collection = NULL;
  CormCell key;

  if (member->kind != CORM_MEMBER_MANY_TO_ONE || current->type != CORM_CELL_OBJECT)
    return CORM_CELL_OF_UNLOADED;
  if (member->inverse != NULL && corm_member_is_collection (member->inverse) &&
      G_TYPE_CHECK_INSTANCE_TYPE (current->o, member->target->type))
    collection = corm_access_peek_collection (current->o, member->inverse->property);
  if (collection != NULL && corm_collection_get_edit (collection, entry->object) > 0)
    return CORM_CELL_OF_UNLOADED;
  key = corm_reference_get_key (member, current);
  key.presumed = TRUE;
  return key.type != CORM_CELL_NULL ? key : CORM_CELL_OF_UNLOADED;
}

static void
start_baseline (CormEntry *entry, const CormMember *member, gboolean known)
{
  g_auto (CormCell) current = CORM_CELL_OF_NULL;
  gboolean is_slot = member->property != NULL && member->property->slot >= 0;

  if (member->property == NULL)
    *corm_entry_link (entry, member) = CORM_CELL_OF_UNLOADED;
  corm_entry_get (entry, member, &current, NULL);
  known = known || member->id || member->version || current.hidden || member->property == NULL ||
          !corm_access_is_loaded (entry->object, member->property);
  if (!known)
    *corm_entry_baseline (entry, member) = presume_stored (entry, member, &current);
  else if (!is_slot)
    *corm_entry_baseline (entry, member) = corm_cell_steal (&current);
}

CormEntry *
corm_work_adopt (CormWork *work, GObject *object, gboolean known, GError **error)
{
  CormGroup *group = corm_work_require_writable (work, object, error);
  g_auto (CormCell) key = CORM_CELL_OF_NULL;
  g_autofree char *name = NULL;
  CormEntry *entry;

  if (group == NULL || !corm_access_get_key (object, group->cls, &key, error))
    return NULL;
  if (key.type == CORM_CELL_NULL)
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
                   "This %s has no id, so it has no row; save it instead", group->cls->name);
      return NULL;
    }
  entry = corm_manager_lookup (work->manager, group->cls->root, &key);
  if (entry != NULL)
    {
      name = corm_entry_describe (entry);
      g_set_error (error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
                   "The manager holds another instance of %s; merge this one instead", name);
      return NULL;
    }
  entry = corm_entry_new (group, object, FALSE);
  corm_entry_set_key (entry, &key);
  g_ptr_array_add (work->adopted, g_object_ref (object));
  for (guint i = 0; i < group->cls->n_members; i++)
    if (group->cls->members[i]->columns.n > 0)
      start_baseline (entry, group->cls->members[i], known);
  start_tracking (entry);
  corm_entry_set_dirty (entry, TRUE);
  return entry;
}

static void
add_adopted (CormWork *work, CormEntry *entry)
{
  corm_work_add_node (work, entry,
                      work->verb == CORM_VERB_FLUSH ? CORM_NODE_UPDATE : CORM_NODE_NONE)
      ->whole = TRUE;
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
        add_adopted (work, entry);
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

/* An item that is saved on its own may wait in the collection of an entity that is not written. */
static void
claim_waiting_items (CormWork *work)
{
  for (guint n = 0; n < work->nodes->len; n++)
    {
      CormEntry *entry = corm_work_node (work, n)->entry;

      for (guint i = 0;
           entry->group->has_links && corm_entry_is_new (entry) && i < entry->group->cls->n_members;
           i++)
        {
          const CormMember *shadow = entry->group->cls->members[i];
          GPtrArray *dirty = work->manager->dirty;

          for (guint d = 0;
               shadow->property == NULL &&
               corm_entry_link (entry, shadow)->type == CORM_CELL_NULL && d < dirty->len;
               d++)
            {
              CormEntry *owner = dirty->pdata[d];
              CormCollection *collection = NULL;

              if (owner != NULL && owner->node == 0 &&
                  g_type_is_a (owner->group->cls->type, shadow->target->type))
                collection = corm_access_peek_collection (owner->object, shadow->inverse->property);
              if (collection != NULL && corm_collection_get_edit (collection, entry->object) > 0)
                corm_entry_set_shadow (entry, shadow, owner->object);
            }
        }
    }
}

/* Where the owner is part of the item's id, leaving has cleared that part. */
static CormEntry *
adopt_leaver (CormWork *work, CormEntry *owner, const CormMember *member, GObject *item,
              GError **error)
{
  const CormProperty *back = member->inverse->property;
  CormCell *slot = member->inverse->id && back->slot >= 0 ? corm_entity_slot (item, back) : NULL;
  CormEntry *entry;

  if (slot == NULL || slot->type != CORM_CELL_NULL)
    return corm_work_adopt (work, item, FALSE, error);
  *slot = corm_cell_copy (&owner->link.key);
  entry = corm_work_adopt (work, item, FALSE, error);
  corm_cell_clear (slot);
  *slot = CORM_CELL_OF_NULL;
  return entry;
}

/* Items that left a collection while it was detached have a row that still points to its owner. */
static gboolean
adopt_leavers (CormWork *work, CormEntry *owner, const CormMember *member, GHashTable *adopted,
               GError **error)
{
  CormCollection *collection = corm_access_peek_collection (owner->object, member->property);
  g_autoptr (GArray) edits = corm_collection_list_edits (collection);

  for (guint i = 0; i < edits->len; i++)
    {
      GObject *item = g_array_index (edits, CormEdit, i).item;
      CormEntry *entry = corm_manager_get_entry (work->manager, item);

      if (g_array_index (edits, CormEdit, i).serial > 0 ||
          (entry == NULL && !corm_tracker_was_stored (item)))
        continue;
      if (entry != NULL && !g_hash_table_contains (adopted, item) &&
          corm_entry_baseline (entry, member->inverse)->type != CORM_CELL_UNLOADED)
        continue;
      if (entry == NULL && (entry = adopt_leaver (work, owner, member, item, error)) == NULL)
        return FALSE;
      g_hash_table_add (adopted, item);
      corm_cell_clear (corm_entry_baseline (entry, member->inverse));
      *corm_entry_baseline (entry, member->inverse) = corm_cell_copy (&owner->link.key);
      if (member->inverse->property == NULL &&
          corm_entry_link (entry, member->inverse)->type == CORM_CELL_UNLOADED)
        corm_entry_set_shadow (entry, member->inverse, NULL);
      add_adopted (work, entry);
    }
  return TRUE;
}

static gboolean
adopt_all_leavers (CormWork *work, GError **error)
{
  g_autoptr (GHashTable) adopted = g_hash_table_new (NULL, NULL);

  for (guint i = 0; i < work->adopted->len; i++)
    g_hash_table_add (adopted, work->adopted->pdata[i]);
  for (guint n = 0; n < work->nodes->len; n++)
    {
      CormEntry *entry = corm_work_node (work, n)->entry;

      for (guint i = 0; entry->group->has_relations && !corm_entry_is_new (entry) &&
                        i < entry->group->cls->n_members;
           i++)
        if (entry->group->cls->members[i]->kind == CORM_MEMBER_ONE_TO_MANY &&
            !adopt_leavers (work, entry, entry->group->cls->members[i], adopted, error))
          return FALSE;
    }
  return TRUE;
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
  g_autoptr (GPtrArray) reached = NULL;

  if (corm_manager_require_entry (work->manager, object, error) == NULL)
    return FALSE;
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
shows_mark (CormEntry *entry)
{
  const CormClass *cls = entry->group->cls;
  g_auto (CormCell) mark = CORM_CELL_OF_NULL;

  corm_entry_get (entry, cls->mark_member, &mark, NULL);
  return cls->mark_value.type == CORM_CELL_NULL ? mark.type != CORM_CELL_NULL
                                                : corm_cell_equal (&mark, &cls->mark_value);
}

/* A reference is left to its row if writing it would need a cascade. */
static gboolean
is_restored (CormEntry *entry, const CormMember *member)
{
  g_auto (CormCell) value = CORM_CELL_OF_NULL;

  if (member->columns.n == 0 || member->property == NULL || member->id || member->version ||
      !corm_access_is_loaded (entry->object, member->property) ||
      !corm_entry_get (entry, member, &value, NULL) || value.hidden)
    return FALSE;
  return member->target == NULL || value.type != CORM_CELL_OBJECT ||
         corm_manager_get_entry (entry->group->manager, value.o) != NULL;
}

/* Nothing kept track of a removed entity's edits, so its values are written. One that does not show
 * the mark was made by hand, and only names its row. */
static CormEntry *
adopt_marked (CormWork *work, GObject *object, GError **error)
{
  CormEntry *entry = corm_work_adopt (work, object, TRUE, error);

  if (entry == NULL || !shows_mark (entry))
    return entry;
  for (guint i = 0; i < entry->group->cls->n_members; i++)
    {
      const CormMember *member = entry->group->cls->members[i];

      if (member->kind == CORM_MEMBER_MANY_TO_MANY)
        corm_entry_drop_deleted_items (entry, member);
      if (member == entry->group->cls->mark_member || !is_restored (entry, member))
        continue;
      corm_cell_clear (corm_entry_baseline (entry, member));
      *corm_entry_baseline (entry, member) = CORM_CELL_OF_UNLOADED;
    }
  return entry;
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
    entry = adopt_marked (work, object, error);
  else if (entry == NULL)
    entry = corm_work_adopt (work, object, FALSE, error);
  if (entry == NULL)
    return FALSE;
  if (work->verb == CORM_VERB_UPDATE)
    add_adopted (work, entry);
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
      if (work->verb == CORM_VERB_UPDATE && !adopt_all_leavers (work, error))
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
    add_adopted (work, corm_manager_get_entry (work->manager, work->adopted->pdata[i]));

  if ((work->verb == CORM_VERB_FLUSH || work->verb == CORM_VERB_REMOVE) &&
      !corm_work_collect_deletes (work, error))
    return FALSE;
  if (work->needs->len > 0)
    return TRUE;
  return follow_cascades (work, error) && add_copies (work, error);
}

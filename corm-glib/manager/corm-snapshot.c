/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which values a write changes, and which it generates. From here on, an edit belongs to the next
 * write. */

#include "corm-glib/entity/corm-validation-private.h"
#include "corm-glib/manager/corm-work-private.h"

/* Takes both cells. A later value for a member replaces an earlier one. */
static void
set_delta (CormWork *work, CormNode *node, const CormMember *member, CormCell before,
           CormCell after, gboolean generated)
{
  CormDelta *delta = (CormDelta *) corm_node_find_delta (work, node, member);
  CormDelta added = { member, before, after, generated };

  if (delta == NULL)
    {
      g_array_append_val (work->deltas, added);
      node->n_deltas++;
      return;
    }
  corm_cell_clear (&before);
  corm_cell_clear (&delta->after);
  delta->after = after;
  delta->generated = generated;
}

static void
generate (CormWork *work, CormNode *node, const CormMember *member, CormCell value)
{
  CormCell before = corm_node_get_value (work, node, member);

  set_delta (work, node, member,
             node->kind == CORM_NODE_INSERT ? corm_cell_copy (&before)
                                            : corm_entry_get_stored (node->entry, member),
             value, TRUE);
}

static void
run_generator (CormWork *work, CormNode *node, const CormMember *member, CormOccasion occasion)
{
  CormCell value = corm_node_get_value (work, node, member);
  gboolean always = member->generate_always && !member->id;

  if ((member->generate_on & occasion) == 0 && !(member->id && occasion == CORM_ON_INSERT))
    return;
  if (always || corm_key_part_is_unset (member, &value))
    generate (work, node, member,
              member->generator <= CORM_GENERATOR_SEQUENCE
                  ? corm_plan_add_generated (work->plan)
                  : corm_codec_generate (member->codec, member->generator));
  else if (member->generator == CORM_GENERATOR_SEQUENCE && member->sequence_scope == NULL &&
           occasion == CORM_ON_INSERT && value.type == CORM_CELL_INT)
    corm_plan_add_skip (work->plan, member->sequence, value.i);
}

static gboolean
snapshot_insert (CormWork *work, CormNode *node, GError **error)
{
  CormEntry *entry = node->entry;
  const CormClass *cls = entry->group->cls;

  for (guint i = 0; i < cls->n_members; i++)
    {
      const CormMember *member = cls->members[i];
      gboolean is_slot = member->property != NULL && member->property->slot >= 0;
      CormCell value = { .type = CORM_CELL_AS_CURRENT };

      if (member->columns.n == 0)
        continue;
      if (!is_slot && !corm_entry_get (entry, member, &value, error))
        return FALSE;
      if (!is_slot || entry->loaded != NULL)
        {
          corm_cell_clear (corm_entry_baseline (entry, member));
          *corm_entry_baseline (entry, member) = corm_cell_steal (&value);
        }
      if (member->generator != CORM_GENERATOR_NONE)
        run_generator (work, node, member, CORM_ON_INSERT);
      if (member->version && corm_node_get_value (work, node, member).i <= 0)
        generate (work, node, member, CORM_CELL_OF_INT (1));
      /* A slot starts with its default, so NULL in one is meant, where it is allowed. */
      if (member->default_value.type != CORM_CELL_NULL &&
          corm_node_get_value (work, node, member).type == CORM_CELL_NULL &&
          (corm_member_refuses_null (member) || !is_slot))
        generate (work, node, member, corm_cell_copy (&member->default_value));
    }
  return TRUE;
}

/* The version that the entity shows is the one that its row must still have. */
static gboolean
add_version (CormWork *work, CormNode *node, GError **error)
{
  const CormMember *member = node->entry->group->cls->version;
  CormCell version;

  if (member == NULL)
    return TRUE;
  if (!corm_entry_get (node->entry, member, &version, error))
    return FALSE;
  /* It wraps around, since all that counts is that it differs. */
  set_delta (work, node, member, version,
             CORM_CELL_OF_INT (version.i >= member->codec->max ? 1 : version.i + 1), TRUE);
  return TRUE;
}

static gboolean
run_generators (CormWork *work, CormNode *node, CormOccasion occasion, GError **error)
{
  const CormClass *cls = node->entry->group->cls;

  for (guint i = 0; i < cls->n_members; i++)
    if (cls->members[i]->generator != CORM_GENERATOR_NONE && !cls->members[i]->id)
      run_generator (work, node, cls->members[i], occasion);
  return add_version (work, node, error);
}

static CormCell
get_live_value (const CormClass *cls)
{
  const CormMember *member = cls->mark_member;

  if (cls->mark_value.type == CORM_CELL_NULL)
    return CORM_CELL_OF_NULL;
  if (member->default_value.type != CORM_CELL_NULL || !corm_member_refuses_null (member))
    return corm_cell_copy (&member->default_value);
  return cls->mark_value.type == CORM_CELL_TEXT ? corm_cell_of_text ("", 0)
                                                : CORM_CELL_OF_INT (cls->mark_value.i == 0);
}

static void
drop_deltas (CormWork *work, CormNode *node)
{
  for (guint i = 0; i < node->n_deltas; i++)
    {
      corm_cell_clear (&corm_node_delta (work, node, i)->before);
      corm_cell_clear (&corm_node_delta (work, node, i)->after);
    }
  g_array_set_size (work->deltas, node->first_delta);
  node->keeps_baseline = node->n_deltas > 0;
  node->n_deltas = 0;
}

static gboolean
snapshot_update (CormWork *work, CormNode *node, GError **error)
{
  CormEntry *entry = node->entry;
  const CormClass *cls = entry->group->cls;
  gboolean modified = FALSE;

  for (guint i = 0; entry->loaded != NULL && i < cls->n_members; i++)
    {
      const CormMember *member = cls->members[i];
      g_auto (CormCell) current = CORM_CELL_OF_NULL;

      if (entry->loaded[i].type == CORM_CELL_AS_CURRENT || member->columns.n == 0 ||
          member->version || (member->no_update && !member->id))
        continue;
      if (!corm_entry_get (entry, member, &current, error))
        return FALSE;
      if (!corm_entry_differs (entry, member, &current))
        continue;
      if (member->id)
        {
          g_autofree char *name = corm_entry_describe (entry);

          g_set_error (error, CORM_ERROR, CORM_ERROR_INVALID_STATE,
                       "The id of %s cannot change; set '%s' back, or refresh the entity", name,
                       member->name);
          return FALSE;
        }
      modified = modified || !member->quiet;
      set_delta (work, node, member, corm_cell_copy (&entry->loaded[i]), corm_cell_steal (&current),
                 FALSE);
    }
  if (work->verb == CORM_VERB_RESTORE && node->root)
    generate (work, node, cls->mark_member, get_live_value (cls));
  else if (!modified)
    {
      drop_deltas (work, node);
      node->kind = CORM_NODE_NONE;
      return TRUE;
    }
  return run_generators (work, node, CORM_ON_UPDATE, error);
}

static gboolean
snapshot_delete (CormWork *work, CormNode *node, GError **error)
{
  const CormClass *cls = node->entry->group->cls;
  const CormMember *mark = cls->mark_member;

  if (cls->delete_method != CORM_DELETE_MARK)
    return TRUE;
  if (cls->mark_value.type != CORM_CELL_NULL)
    generate (work, node, mark, corm_cell_copy (&cls->mark_value));
  else if (mark->generator == CORM_GENERATOR_NONE)
    generate (work, node, mark, corm_codec_generate (mark->codec, CORM_GENERATOR_TIMESTAMP));
  return run_generators (work, node, CORM_ON_DELETE, error);
}

static gboolean
get_scope (CormWork *work, const CormNode *node, const CormMember *member, CormCell *scope,
           GError **error)
{
  g_autoptr (GArray) parts = corm_cell_array_new ();
  gsize n_parts;

  for (guint i = 0; i < member->sequence_scope->len; i++)
    {
      const CormMember *part = member->sequence_scope->pdata[i];
      CormCell value = corm_node_get_value (work, node, part);
      g_auto (CormCell) key = CORM_CELL_OF_NULL;

      if (!corm_work_get_target_key (work, part, &value, &key, error))
        return FALSE;
      for (guint c = 0; c < part->columns.n; c++)
        {
          CormCell copy = corm_cell_copy (corm_key_part (&key, c));

          g_array_append_val (parts, copy);
        }
    }
  *scope = (CormCell){ .items = g_array_steal (parts, &n_parts), .type = CORM_CELL_TUPLE };
  scope->aux = (gint32) n_parts;
  return TRUE;
}

/* This waits until each node has its values, because a scope may hold another node's key. */
static gboolean
add_draws (CormWork *work, const CormNode *node, GError **error)
{
  for (guint i = 0; i < node->n_deltas; i++)
    {
      const CormDelta *delta = corm_node_delta (work, node, i);
      CormDraw draw = { .member = delta->member, .generated = (guint) delta->after.i };

      if (delta->after.type != CORM_CELL_PENDING ||
          delta->member->generator != CORM_GENERATOR_SEQUENCE)
        continue;
      if (delta->member->sequence_scope != NULL &&
          !get_scope (work, node, delta->member, &draw.scope, error))
        return FALSE;
      corm_plan_add_draw (work->plan, draw);
    }
  return TRUE;
}

gboolean
corm_work_snapshot (CormWork *work, GError **error)
{
  static gboolean (*const by_kind[]) (CormWork *, CormNode *, GError **) = {
    [CORM_NODE_INSERT] = snapshot_insert,
    [CORM_NODE_UPDATE] = snapshot_update,
    [CORM_NODE_DELETE] = snapshot_delete,
  };

  work->plan = corm_plan_new ();
  for (guint i = 0; i < work->nodes->len; i++)
    {
      CormNode *node = corm_work_node (work, i);

      node->first_delta = work->deltas->len;
      if (node->kind == CORM_NODE_NONE)
        {
          node->keeps_baseline = TRUE;
          continue;
        }
      node->written = TRUE;
      node->was_dirty = node->entry->dirty_at != 0;
      corm_entry_set_dirty (node->entry, FALSE);
      if (!by_kind[node->kind](work, node, error))
        return FALSE;
    }
  for (guint i = 0; i < work->nodes->len; i++)
    if (!add_draws (work, corm_work_node (work, i), error))
      return FALSE;
  return corm_work_list_links (work, error);
}

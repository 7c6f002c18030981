/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeping the graph in memory true when rows come back, or were changed behind the entities. */

#include "corm-glib/manager/corm-journal-private.h"

static gboolean
can_wait (CormManager *manager, CormCollection *collection, const CormMember *member)
{
  return collection != NULL && !corm_collection_is_watched (collection) &&
         !corm_collection_is_edited (collection) && member->lazy &&
         (member->kind != CORM_MEMBER_MANY_TO_MANY || !collection->loaded) &&
         corm_manager_get_cached_count (manager) == 0;
}

static void
reload (CormManager *manager, GObject *owner, const CormMember *member)
{
  CormCollection *collection = corm_member_is_collection (member)
                                   ? corm_access_get_collection (owner, member->property)
                                   : NULL;
  g_autoptr (GError) error = NULL;

  if (can_wait (manager, collection, member))
    corm_collection_unload (collection);
  else if (!corm_manager_reread (manager, member, &owner, 1, &error))
    {
      /* Its items are out of date, so its next use has to read them. */
      if (collection != NULL && !corm_collection_is_edited (collection))
        corm_collection_unload (collection);
      corm_tracker_report (owner, member->property, error);
    }
}

/* Reads for all owners at once. After a failure, single reads show whose it is. */
static void
reload_all (CormManager *manager, GPtrArray *owners, const CormMember *member)
{
  g_autoptr (GPtrArray) urgent = g_ptr_array_new ();

  for (guint i = 0; i < owners->len; i++)
    {
      CormCollection *collection =
          corm_member_is_collection (member)
              ? corm_access_get_collection (owners->pdata[i], member->property)
              : NULL;

      if (can_wait (manager, collection, member))
        corm_collection_unload (collection);
      else
        g_ptr_array_add (urgent, owners->pdata[i]);
    }
  if (urgent->len > 1 &&
      corm_manager_reread (manager, member, (GObject **) urgent->pdata, urgent->len, NULL))
    return;
  for (guint i = 0; i < urgent->len; i++)
    reload (manager, urgent->pdata[i], member);
}

/* The link rows of an entity that is back say which loaded collections should hold it. */
static void
relink (CormEntry *entry, const CormMember *member)
{
  CormManager *manager = entry->group->manager;
  g_autoptr (GPtrArray) owners = corm_manager_list_entries (manager, member->owner);
  g_autoptr (GPtrArray) lacking = g_ptr_array_new_with_free_func (g_object_unref);

  for (guint i = 0; i < owners->len; i++)
    {
      GObject *owner = ((CormEntry *) owners->pdata[i])->object;
      CormCollection *collection = corm_access_peek_collection (owner, member->property);

      if (collection != NULL && collection->loaded &&
          !corm_collection_has (collection, entry->object))
        g_ptr_array_add (lacking, g_object_ref (owner));
    }
  reload_all (manager, lacking, member);
}

/* The other side of a many-to-many forgot its edits of the entity when that went. */
static void
repeat_edits (CormEntry *entry, const CormMember *member)
{
  CormCollection *own = corm_access_peek_collection (entry->object, member->property);
  g_autoptr (GArray) edits = corm_collection_list_edits (own);

  for (guint i = 0; i < edits->len; i++)
    {
      const CormEdit *edit = &g_array_index (edits, CormEdit, i);
      CormCollection *other = corm_access_peek_collection (edit->item, member->inverse->property);

      if (other == NULL || corm_collection_get_edit (other, entry->object) != 0)
        continue;
      corm_collection_add_edit (other, entry->object, edit->serial > 0);
      if (edit->serial > 0)
        corm_collection_place (other, G_MAXUINT, entry->object);
      else
        corm_collection_drop (other, entry->object);
    }
}

void
corm_entry_relist (CormEntry *entry)
{
  const CormClass *cls = entry->group->cls;
  GPtrArray *listers = corm_group_get_listers (entry->group);

  for (guint i = 0; entry->group->has_relations && i < cls->n_members; i++)
    if (cls->members[i]->kind == CORM_MEMBER_MANY_TO_MANY && cls->members[i]->inverse != NULL)
      repeat_edits (entry, cls->members[i]);
  for (guint i = 0; i < listers->len; i++)
    if (corm_class_is_a (cls, ((CormMember *) listers->pdata[i])->target))
      relink (entry, listers->pdata[i]);

  for (guint i = 0; entry->group->has_relations && i < cls->n_members; i++)
    {
      const CormMember *member = cls->members[i];
      g_auto (CormCell) current = CORM_CELL_OF_NULL;
      CormCollection *collection = NULL;
      GObject *owner;

      if (member->kind != CORM_MEMBER_MANY_TO_ONE || member->inverse == NULL ||
          !corm_member_is_collection (member->inverse))
        continue;
      corm_entry_get (entry, member, &current, NULL);
      owner = corm_reference_resolve (entry->group->manager, member, &current);
      if (owner != NULL && member->inverse->where == NULL)
        collection = corm_access_peek_collection (owner, member->inverse->property);
      if (collection != NULL && collection->loaded)
        corm_collection_place (collection, G_MAXUINT, entry->object);
    }
}

void
corm_entry_reload_links (CormEntry *entry)
{
  const CormClass *cls = entry->group->cls;

  for (guint i = 0; entry->group->has_relations && i < cls->n_members; i++)
    if (cls->members[i]->kind == CORM_MEMBER_MANY_TO_MANY &&
        corm_access_is_loaded (entry->object, cls->members[i]->property))
      reload (entry->group->manager, entry->object, cls->members[i]);
}

/* A collection that is not loaded keeps the items that were added, also once they are written. */
static gboolean
holds_written_items (CormEntry *entry, const CormMember *member)
{
  CormCollection *collection = corm_member_is_collection (member)
                                   ? corm_access_peek_collection (entry->object, member->property)
                                   : NULL;

  return collection != NULL && collection->items->len > 0;
}

void
corm_manager_reload_collections (CormManager *self, const CormClass *cls)
{
  g_autoptr (GPtrArray) entries = corm_manager_list_entries (self, NULL);
  g_autoptr (GPtrArray) owners = /* a list for each of the members */
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_ptr_array_unref);
  g_autoptr (GPtrArray) members = g_ptr_array_new ();

  for (guint n = 0; n < entries->len; n++)
    {
      CormEntry *entry = entries->pdata[n];

      for (guint i = 0; entry->group->has_relations && i < entry->group->cls->n_members; i++)
        {
          const CormMember *member = entry->group->cls->members[i];

          if ((corm_member_is_collection (member) || member->kind == CORM_MEMBER_ONE_TO_ONE) &&
              member->target->root->type == cls->root->type &&
              (corm_access_is_loaded (entry->object, member->property) ||
               holds_written_items (entry, member)))
            {
              guint at = members->len;

              if (!g_ptr_array_find (members, member, &at))
                {
                  g_ptr_array_add (members, (gpointer) member);
                  g_ptr_array_add (owners, g_ptr_array_new_with_free_func (g_object_unref));
                }
              g_ptr_array_add (owners->pdata[at], g_object_ref (entry->object));
            }
        }
    }
  for (guint n = 0; n < owners->len; n++)
    reload_all (self, owners->pdata[n], members->pdata[n]);
}

void
corm_manager_expire_collections (CormManager *self, const CormClass *cls)
{
  corm_journal_start (self, FALSE);
  corm_journal_add (self, (CormEffect){ .kind = CORM_EFFECT_EXPIRED,
                                        .group = corm_manager_get_group (self, cls) });
  corm_manager_reload_collections (self, cls);
}

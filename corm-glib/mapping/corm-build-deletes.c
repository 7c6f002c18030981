/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Delete methods: marking a row, and moving it to an archive entity. */

#include "corm-glib/mapping/corm-builder-private.h"

static const char *
find_text (const CormDraft *draft, const char *key)
{
  return corm_options_text (corm_draft_find_options (draft, key), key);
}

gboolean
corm_build_take_in_archive (CormDraft *draft)
{
  const char *name = find_text (draft, "move-to");
  g_autoptr (GError) error = NULL;
  const CormDraft *archive;
  GType type;

  if (name == NULL || draft->cls->read_only)
    return TRUE;
  type = corm_builder_resolve (draft, name, &error);
  if (type == 0)
    return corm_draft_fail (draft, "move-to", "%s", error->message);
  if (corm_explain_non_entity (type) != NULL)
    return corm_draft_fail (draft, "move-to", "%s %s", name, corm_explain_non_entity (type));
  archive = corm_builder_add (draft->builder, type);
  draft->cls->move_to = archive != NULL ? archive->cls : NULL;
  return archive != NULL;
}

/* Without a value to look for, any value marks the row, and a generator makes one. */
static gboolean
generate_mark (const CormDraft *draft, CormMember *member)
{
  if (member->generator == CORM_GENERATOR_NONE &&
      corm_codec_can_generate (member->codec, CORM_GENERATOR_TIMESTAMP))
    {
      member->generator = CORM_GENERATOR_TIMESTAMP;
      member->generate_on = CORM_ON_DELETE;
    }
  if (member->generate_on != CORM_ON_DELETE || member->required ||
      member->default_value.type != CORM_CELL_NULL)
    return corm_draft_fail (draft, "mark-value",
                            "it is needed, unless '%s' is a boolean, or is NULL until it is "
                            "generated on delete",
                            member->name);
  return TRUE;
}

/* Restoring a row writes the member's default, so one that cannot be NULL must have a default. */
static gboolean
find_live_value (const CormDraft *draft, CormMember *member)
{
  if (member->required && member->default_value.type == CORM_CELL_NULL)
    member->default_value = corm_cell_borrow (&member->property->initial);
  if (member->required && member->default_value.type == CORM_CELL_NULL)
    return corm_draft_fail (draft, "mark-property",
                            "'%s' is required, so it needs a default for a restored row",
                            member->name);
  if (corm_cell_equal (&draft->cls->mark_value, &member->default_value))
    return corm_draft_fail (draft, "mark-value",
                            "it is the default of '%s', so a new row would be deleted; give the "
                            "property another default",
                            member->name);
  return TRUE;
}

static gboolean
read_mark_value (CormDraft *draft, CormMember *member)
{
  CormClass *cls = draft->cls;
  const char *text = find_text (draft, "mark-value");
  g_autoptr (GError) error = NULL;
  CormCell datum = CORM_CELL_OF_NULL;
  CormCell stored = CORM_CELL_OF_NULL;

  if (text == NULL && member->codec->kind != CORM_KIND_BOOLEAN)
    return cls->read_only || generate_mark (draft, member);
  if (corm_codec_parse (member->codec, text != NULL ? text : "true", &datum, &error))
    cls->mark_value = corm_model_keep_cell (cls->model, datum);
  if (error != NULL || !corm_codec_encode (member->codec, &cls->mark_value, &stored, &error))
    return corm_draft_fail (draft, "mark-value", "%s", error->message);
  draft->table->mark_value = corm_model_keep_cell (cls->model, stored);

  if (cls->mark_value.type == CORM_CELL_NULL)
    return corm_draft_fail (draft, "mark-value", "it is the null-value of '%s'", member->name);
  return find_live_value (draft, member);
}

static gboolean
read_mark (CormDraft *draft)
{
  const char *name = find_text (draft, "mark-property");
  g_autoptr (GError) error = NULL;
  const CormMember *member;

  if (name == NULL)
    return corm_draft_fail (draft, "delete", "mark needs the key 'mark-property'");
  member = corm_class_require_member (draft->cls, name, &error);
  if (member == NULL)
    return corm_draft_fail (draft, "mark-property", "%s", error->message);
  if (member->kind != CORM_MEMBER_COLUMN || member->id || member->version || member->lazy ||
      member->no_update || corm_property_is_fixed (member->property))
    return corm_draft_fail (
        draft, "mark-property",
        "'%s' must be a column that is not id, version, lazy, no-update or construct-only",
        member->name);
  draft->cls->mark_member = member;
  draft->table->mark_column = member->columns.at[0];
  return read_mark_value (draft, (CormMember *) member);
}

static gboolean
is_moved (const CormMember *member)
{
  return member != NULL && (member->columns.n > 0 || member->kind == CORM_MEMBER_VIRTUAL);
}

/* A value takes a value of its kind, or the key of a reference. */
static gboolean
can_take (const CormMember *to, const CormMember *from)
{
  const CormCodec *given = from->columns.n == 1 ? from->columns.at[0]->codec : from->codec;

  if (to->target != NULL)
    return from->target != NULL && corm_class_is_a (from->target, to->target);
  return given != NULL && corm_codecs_are_alike (given, to->codec) &&
         (from->target == NULL || to->columns.n > 0);
}

static gboolean
check_moved_member (const CormDraft *draft, const CormMember *to, guint *n_moved)
{
  const CormMember *from = corm_class_find_member (draft->cls, to->name);
  const char *archive = draft->cls->move_to->name;

  if (!is_moved (from))
    return !to->required || to->generator != CORM_GENERATOR_NONE ||
           to->default_value.type != CORM_CELL_NULL ||
           (to->property != NULL && !to->id && !to->property->nullable) ||
           corm_draft_fail (draft, "move-to",
                            "%s.%s is required, and this class has no such member", archive,
                            to->name);
  (*n_moved)++;
  return can_take (to, from) ||
         corm_draft_fail (draft, "move-to", "%s.%s has another type than the member here%s",
                          archive, to->name,
                          from->target != NULL ? "; a reference moves to a reference to the same "
                                                 "class, or to a column for its key"
                                               : "");
}

static gboolean
check_archive (const CormDraft *draft)
{
  const CormClass *archive = draft->cls->move_to;
  guint n_moved = 0;

  if (archive == NULL)
    return corm_draft_fail (draft, "delete", "move needs the key 'move-to'");
  if (archive->read_only || archive->root == draft->cls->root)
    return corm_draft_fail (draft, "move-to", "%s is virtual, or in this class's own hierarchy",
                            archive->name);
  for (guint i = 0; i < archive->n_members; i++)
    if (is_moved (archive->members[i]) &&
        !check_moved_member (draft, archive->members[i], &n_moved))
      return FALSE;
  return n_moved > 0 ||
         corm_draft_fail (draft, "move-to", "%s shares no member with this class", archive->name);
}

static gboolean
check_unused (const CormDraft *draft, const char *key, CormDeleteMethod method)
{
  return draft->cls->delete_method == method || !corm_options_has (draft->options, key) ||
         corm_draft_fail (draft, key, "it needs delete:%s",
                          method == CORM_DELETE_MARK ? "mark" : "move");
}

gboolean
corm_build_delete_method (CormDraft *draft)
{
  const CormOptions *options = corm_draft_find_options (draft, "delete");
  const CormClass *parent = draft->cls->parent;
  CormClass *cls = draft->cls;

  if (draft->parent != NULL && options != NULL)
    return corm_draft_fail (draft, "delete",
                            "it comes from an abstract entity below %s, but only "
                            "the root of a hierarchy can have it",
                            draft->root->declaration->name);
  if (parent != NULL)
    {
      cls->delete_method = parent->delete_method;
      cls->mark_member = parent->mark_member;
      cls->mark_value = parent->mark_value;
      cls->move_to = cls->move_to != NULL ? cls->move_to : parent->move_to;
    }
  else if (draft->parent == NULL)
    {
      cls->delete_method = corm_options_number (options, "delete", CORM_DELETE_ROW);
      if (cls->delete_method == CORM_DELETE_MARK && !read_mark (draft))
        return FALSE;
    }

  if (cls->read_only)
    {
      cls->delete_method = cls->mark_member != NULL ? CORM_DELETE_MARK : CORM_DELETE_ROW;
      return TRUE;
    }
  if (cls->delete_method != CORM_DELETE_MOVE)
    cls->move_to = NULL;
  return check_unused (draft, "mark-property", CORM_DELETE_MARK) &&
         check_unused (draft, "mark-value", CORM_DELETE_MARK) &&
         check_unused (draft, "move-to", CORM_DELETE_MOVE) &&
         (cls->delete_method != CORM_DELETE_MOVE || check_archive (draft));
}

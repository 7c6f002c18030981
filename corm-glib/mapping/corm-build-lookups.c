/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lookups: members that are filled from another entity by keys. */

#include "corm-glib/mapping/corm-builder-private.h"

GPtrArray *
corm_site_find_members (const CormSite *site, const char *key, const CormClass *cls, char **names)
{
  GPtrArray *members = corm_model_new_array (corm_site_model (site));

  for (; *names != NULL; names++)
    {
      g_autoptr (GError) error = NULL;
      const CormMember *member = corm_class_require_member (cls, *names, &error);

      if (member == NULL)
        corm_site_fail (site, key, "%s", error->message);
      else if (member == &site->member)
        corm_site_fail (site, key, "it names the member itself");
      else if (member->columns.n == 0 || member->columns.at[0]->position < 0)
        corm_site_fail (site, key, "%s.%s has no column, or a lazy one", cls->name, member->name);
      if (site->draft->builder->error != NULL)
        return NULL;
      g_ptr_array_add (members, (gpointer) member);
    }
  return members;
}

static CormColumns
columns_of (CormModel *model, const GPtrArray *members)
{
  CormColumns columns = { 0 };

  for (guint i = 0; i < members->len; i++)
    {
      const CormMember *member = members->pdata[i];

      for (guint j = 0; j < member->columns.n; j++)
        corm_columns_append (model, &columns, member->columns.at[j]);
    }
  return columns;
}

static gboolean
check_keys_match (const CormSite *site)
{
  const CormColumns *ours = &site->member.owner_columns;
  const CormColumns *theirs = &site->member.target_columns;

  if (ours->n != theirs->n)
    return corm_site_fail (site, "lookup", "key has %u column%s, but the target-key in %s has %u",
                           ours->n, ours->n == 1 ? "" : "s", site->member.target->name, theirs->n);
  for (guint i = 0; i < ours->n; i++)
    {
      const CormCodec *a = ours->at[i]->codec;
      const CormCodec *b = theirs->at[i]->codec;

      if (!corm_codecs_are_alike (a, b) || a->scale != b->scale)
        return corm_site_fail (site, "lookup", "the columns '%s' and '%s' are of different types",
                               ours->at[i]->name, theirs->at[i]->name);
    }
  return TRUE;
}

static gboolean
is_plain_name (const char *text)
{
  if (!g_ascii_isalpha (*text))
    return FALSE;
  while (g_ascii_isalnum (*text) || *text == '_' || *text == '-' || *text == '.')
    text++;
  return *text == '\0';
}

/* The path in a value that is nothing else, with braces or without; or NULL. */
static char *
dup_plain_path (const char *value)
{
  g_autofree char *path = g_strstrip (g_strdup (value));

  if (path[0] == '{' && g_str_has_suffix (path, "}"))
    {
      path[0] = path[strlen (path) - 1] = ' ';
      g_strstrip (path);
    }
  return is_plain_name (path) ? g_steal_pointer (&path) : NULL;
}

static gboolean
read_value (CormSite *site, const char *value)
{
  CormMember *member = &site->member;
  g_autofree char *path = value != NULL ? dup_plain_path (value) : NULL;
  const CormMember *source;
  const CormCodec *stored;

  if ((value != NULL) != (site->place == CORM_PLACE_VALUE_LOOKUP))
    return corm_site_fail (site, "lookup",
                           value == NULL ? "a lookup of a value needs 'value'"
                                         : "'value' does not apply to a lookup of entities");
  member->lookup_value = value;
  if (path == NULL)
    return TRUE;

  member->lookup_value =
      corm_model_keep (corm_site_model (site), g_strconcat ("{", path, "}", NULL), g_free);
  /* The column is read the way its own member stores it. */
  source = corm_follow_path (member->target, path, TRUE, NULL);
  stored = source != NULL ? source->columns.at[0]->codec : NULL;
  if (stored == NULL || stored->kind != member->codec->kind)
    return TRUE;
  if (!corm_codecs_are_alike (stored, member->codec))
    return corm_site_fail (site, "lookup", "'%s' has the type %s", path,
                           g_type_name (stored->plain_type));
  if (stored->value_type == member->codec->value_type)
    member->codec = stored;
  return TRUE;
}

gboolean
corm_build_lookup (CormSite *site)
{
  const CormOptions *options = corm_options_group (site->options, "lookup", 0);
  char **keys = corm_options_list (options, "key");
  char **target_keys = corm_options_list (options, "target-key");
  CormMember *member = &site->member;

  if (options == NULL)
    return TRUE;
  if (keys == NULL)
    return corm_site_fail (site, "lookup", "it needs 'key', the members to look up by");
  member->lookup_keys = corm_site_find_members (site, "lookup", member->owner, keys);
  if (member->lookup_keys == NULL)
    return FALSE;
  member->owner_columns = columns_of (corm_site_model (site), member->lookup_keys);
  member->target_columns = *corm_draft_key (site->target);
  if (target_keys != NULL)
    {
      GPtrArray *members = corm_site_find_members (site, "lookup", member->target, target_keys);

      if (members == NULL)
        return FALSE;
      member->target_columns = columns_of (corm_site_model (site), members);
    }
  return check_keys_match (site) && read_value (site, corm_options_text (options, "value"));
}

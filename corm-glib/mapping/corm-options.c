/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-options-private.h"

#include "corm-glib/base/corm-error.h"
#include "corm-glib/base/corm-suggest-private.h"
#include "corm-glib/mapping/corm-syntax-private.h"

typedef struct
{
  gboolean off; /* given as false */
  gint64 number;
  GPtrArray *texts; /* ends with NULL */
  GPtrArray *groups;
} Option;

struct _CormOptions
{
  const CormKey *keys;
  GHashTable *given; /* from a key's name to its Option */
  const CormOptions *base;
};

typedef gboolean (*ReadFunc) (const CormKey *key, const CormNode *node, Option *option,
                              GError **error);

static gboolean read_entries (CormOptions *self, const CormNode *group, GError **error);
static gboolean read_entry (CormOptions *self, const CormKey *key, const CormNode *node,
                            GError **error);

static void
option_free (gpointer data)
{
  Option *option = data;

  g_ptr_array_unref (option->texts);
  g_ptr_array_unref (option->groups);
  g_free (option);
}

CormOptions *
corm_options_new (const CormKey *keys)
{
  CormOptions *self = g_new0 (CormOptions, 1);

  self->keys = keys;
  self->given = g_hash_table_new_full (g_str_hash, g_str_equal, NULL, option_free);
  return self;
}

void
corm_options_free (CormOptions *self)
{
  g_hash_table_unref (self->given);
  g_free (self);
}

char *
corm_suggest_among (const char *word, GPtrArray *names)
{
  return corm_suggest (word, (const char *const *) names->pdata, names->len);
}

static gboolean
expected (const char *what, GError **error)
{
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "expected %s", what);
  return FALSE;
}

/* Python writes True and False. */
static gboolean
is_word (const CormNode *node, const char *word)
{
  return node->type == CORM_NODE_TEXT && g_ascii_strcasecmp (node->text, word) == 0;
}

static gboolean
is_on (const CormNode *node)
{
  return node->type == CORM_NODE_BARE || is_word (node, "true");
}

static gboolean
read_flag (const CormKey *key, const CormNode *node, Option *option, GError **error)
{
  option->number = is_on (node);
  option->off = is_word (node, "false");
  return option->number || option->off || expected ("true, false or no value", error);
}

static gboolean
read_text (const CormKey *key, const CormNode *node, Option *option, GError **error)
{
  if (node->type != CORM_NODE_TEXT)
    return expected ("a word or a quoted string", error);
  if (key->form == CORM_FORM_NAME && *node->text == '\0')
    return expected ("a text that is not empty", error);
  g_ptr_array_add (option->texts, g_strdup (node->text));
  return TRUE;
}

static gboolean
read_number (const CormKey *key, const CormNode *node, Option *option, GError **error)
{
  if (node->type == CORM_NODE_TEXT &&
      g_ascii_string_to_signed (node->text, 10, key->min, key->max, &option->number, NULL))
    return TRUE;
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING,
               "expected a whole number from %" G_GINT64_FORMAT " to %" G_GINT64_FORMAT, key->min,
               key->max);
  return FALSE;
}

static gboolean
read_keyword (const CormKey *key, const CormNode *node, Option *option, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  g_autofree char *word = corm_hyphenate (node->type == CORM_NODE_TEXT ? node->text : "");
  g_autofree char *choices = NULL;
  g_autofree char *hint = NULL;

  for (const CormKeyword *keyword = key->keywords; keyword->name != NULL; keyword++)
    {
      if (g_str_equal (word, keyword->name))
        {
          option->number |= keyword->value;
          g_ptr_array_add (option->texts, g_steal_pointer (&word));
          return TRUE;
        }
      g_ptr_array_add (names, (gpointer) keyword->name);
    }
  choices = g_strjoinv (", ", (char **) names->pdata);
  hint = corm_suggest_among (word, names);
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "'%s' is not one of %s%s", word, choices,
               hint);
  return FALSE;
}

static gboolean
read_group (const CormKey *key, const CormNode *node, Option *option, GError **error)
{
  gboolean single = key->form == CORM_FORM_GROUP;
  CormOptions *group;

  option->off = single && is_word (node, "false");
  if (option->off)
    return TRUE;
  group = corm_options_new (key->keys);
  g_ptr_array_add (option->groups, group);
  if (node->type == CORM_NODE_GROUP)
    return read_entries (group, node, error);
  return (single && is_on (node)) || read_entry (group, &key->keys[0], node, error);
}

/* In "index:[a, b]" the list is one index's fields, and in "index:[{…}, {…}]" it is of indexes. */
static gboolean
is_list_of_values (const CormKey *key, const CormNode *node)
{
  if (node->type != CORM_NODE_LIST)
    return FALSE;
  if (key->form != CORM_FORM_GROUPS)
    return key->form == CORM_FORM_LIST || key->form == CORM_FORM_KEYWORDS;
  if (key->keys[0].form != CORM_FORM_GROUPS)
    return TRUE;
  for (guint i = 0; i < node->children->len; i++)
    if (((const CormNode *) node->children->pdata[i])->type == CORM_NODE_TEXT)
      return FALSE;
  return TRUE;
}

static gboolean
read_value (const CormKey *key, const CormNode *node, Option *option, GError **error)
{
  static const ReadFunc readers[] = {
    [CORM_FORM_FLAG] = read_flag,       [CORM_FORM_TEXT] = read_text,
    [CORM_FORM_NAME] = read_text,       [CORM_FORM_NUMBER] = read_number,
    [CORM_FORM_KEYWORD] = read_keyword, [CORM_FORM_KEYWORDS] = read_keyword,
    [CORM_FORM_LIST] = read_text,       [CORM_FORM_GROUP] = read_group,
    [CORM_FORM_GROUPS] = read_group,
  };

  if (!is_list_of_values (key, node))
    return readers[key->form](key, node, option, error);
  for (guint i = 0; i < node->children->len; i++)
    if (!readers[key->form](key, node->children->pdata[i], option, error))
      return FALSE;
  return TRUE;
}

static gboolean
read_entry (CormOptions *self, const CormKey *key, const CormNode *node, GError **error)
{
  Option *option = g_hash_table_lookup (self->given, key->name);

  if (option != NULL && key->form != CORM_FORM_GROUPS)
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "key '%s' is given twice", key->name);
      return FALSE;
    }
  if (option == NULL)
    {
      option = g_new0 (Option, 1);
      option->texts = g_ptr_array_new_null_terminated (0, g_free, TRUE);
      option->groups = g_ptr_array_new_with_free_func ((GDestroyNotify) corm_options_free);
      g_hash_table_insert (self->given, (gpointer) key->name, option);
    }
  if (read_value (key, node, option, error))
    return TRUE;
  g_hash_table_remove (self->given, key->name);
  g_prefix_error (error, "key '%s': ", key->name);
  return FALSE;
}

static char *
suggest_key (const CormKey *keys, const char *name)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new ();

  if (keys == corm_class_keys && corm_key_find (corm_property_keys, name) != NULL)
    return g_strdup ("; it belongs on a property");
  if (keys == corm_property_keys && corm_key_find (corm_class_keys, name) != NULL)
    return g_strdup ("; it belongs on a class");
  for (; keys->name != NULL; keys++)
    g_ptr_array_add (names, (gpointer) keys->name);
  return corm_suggest_among (name, names);
}

/* Goes on after a mistake, so that a class keeps its name and its model. Reports the first. */
static gboolean
read_entries (CormOptions *self, const CormNode *group, GError **error)
{
  gboolean right = TRUE;

  for (guint i = 0; i < group->children->len; i++)
    {
      const CormNode *node = group->children->pdata[i];
      const CormKey *key = corm_key_find (self->keys, node->key);
      g_autofree char *hint = key == NULL && right ? suggest_key (self->keys, node->key) : NULL;

      if (hint != NULL)
        g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "unknown key '%s'%s", node->key, hint);
      if (key == NULL || !read_entry (self, key, node, right ? error : NULL))
        right = FALSE;
    }
  return right;
}

gboolean
corm_options_parse (CormOptions *self, const char *annotation, GError **error)
{
  g_autoptr (CormNode) root = corm_syntax_parse (annotation, error);

  return root != NULL && read_entries (self, root, error);
}

void
corm_options_set_base (CormOptions *self, const CormOptions *base)
{
  self->base = base;
}

gboolean
corm_options_check_place (const CormOptions *self, CormPlace place, GError **error)
{
  for (const CormKey *key = self->keys; key->name != NULL; key++)
    if ((key->places & place) == 0 && corm_options_has (self, key->name))
      {
        g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "key '%s' does not apply to %s",
                     key->name, corm_place_describe (place));
        return FALSE;
      }
  return TRUE;
}

static const Option *
find (const CormOptions *self, const char *key)
{
  const Option *option = NULL;

  for (; self != NULL && option == NULL; self = self->base)
    option = g_hash_table_lookup (self->given, key);
  return option;
}

gboolean
corm_options_has (const CormOptions *self, const char *key)
{
  const Option *option = find (self, key);

  return option != NULL && !option->off;
}

char **
corm_options_list (const CormOptions *self, const char *key)
{
  const Option *option = find (self, key);

  return option != NULL && option->texts->len > 0 ? (char **) option->texts->pdata : NULL;
}

const char *
corm_options_text (const CormOptions *self, const char *key)
{
  char **texts = corm_options_list (self, key);

  return texts != NULL ? texts[0] : NULL;
}

gint64
corm_options_number (const CormOptions *self, const char *key, gint64 fallback)
{
  const Option *option = find (self, key);

  return option != NULL ? option->number : fallback;
}

const CormOptions *
corm_options_group (const CormOptions *self, const char *key, guint index)
{
  const Option *option = find (self, key);

  return option != NULL && index < option->groups->len ? option->groups->pdata[index] : NULL;
}

gboolean
corm_options_agree (const CormOptions *a, const CormOptions *b, const char *key)
{
  const Option *x = find (a, key);
  const Option *y = find (b, key);

  if (x == y || x == NULL || y == NULL)
    return x == y;
  if (x->number != y->number || x->texts->len != y->texts->len ||
      x->groups->len + y->groups->len > 0)
    return FALSE;
  return x->texts->len == 0 || g_strv_equal ((const char *const *) x->texts->pdata,
                                             (const char *const *) y->texts->pdata);
}

gboolean
corm_options_equal (const CormOptions *a, const CormOptions *b)
{
  for (const CormKey *key = a->keys; a != b && key->name != NULL; key++)
    if (!corm_options_agree (a, b, key->name))
      return FALSE;
  return TRUE;
}

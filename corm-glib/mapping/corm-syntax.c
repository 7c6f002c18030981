/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-syntax-private.h"

#include "corm-glib/base/corm-error.h"

#define SPACE " \t\n\r\f\v"
#define QUOTES "\"'"
#define WORD_ENDS SPACE QUOTES ",[]{}"

typedef struct
{
  const char *start;
  const char *at;
  const char *key; /* the last one read, for messages */
  guint depth;
} Parser;

static gboolean parse_value (Parser *parser, CormNode *node, GError **error);

void
corm_node_free (CormNode *node)
{
  g_free (node->key);
  g_free (node->text);
  g_clear_pointer (&node->children, g_ptr_array_unref);
  g_free (node);
}

char *
corm_hyphenate (const char *name)
{
  return g_strdelimit (g_strdup (name), "_", '-');
}

static gboolean
fail (const Parser *parser, const char *cause, GError **error)
{
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "%s at character %ld of the annotation",
               cause, g_utf8_pointer_to_offset (parser->start, parser->at) + 1);
  if (parser->key != NULL)
    g_prefix_error (error, "key '%s': ", parser->key);
  return FALSE;
}

static char
peek (Parser *parser)
{
  parser->at += strspn (parser->at, SPACE);
  return *parser->at;
}

static char *
read_word (Parser *parser, const char *ends)
{
  gsize length = strcspn (parser->at, ends);

  parser->at += length;
  return length > 0 ? g_strndup (parser->at - length, length) : NULL;
}

static gboolean
parse_string (Parser *parser, CormNode *node, GError **error)
{
  g_autoptr (GString) text = g_string_new (NULL);
  const char *at = parser->at + 1;

  for (; *at != *parser->at; at++)
    {
      if (*at == '\0')
        return fail (parser, "a string is not closed", error);
      if (*at == '\\' && at[1] != '\0' && strchr (QUOTES "\\", at[1]) != NULL)
        at++;
      g_string_append_c (text, *at);
    }
  parser->at = at + 1;
  node->text = g_strdup (text->str);
  return TRUE;
}

static gboolean
parse_entry (Parser *parser, CormNode *node, GError **error)
{
  node->key = read_word (parser, WORD_ENDS ":");
  if (node->key == NULL)
    return fail (parser, "expected a key", error);
  parser->key = g_strdelimit (node->key, "_", '-');
  if (peek (parser) != ':')
    return TRUE;
  parser->at++;
  return parse_value (parser, node, error);
}

/* Reads up to @end, and leaves it unread. */
static gboolean
parse_children (Parser *parser, CormNode *node, char end, GError **error)
{
  node->type = end == ']' ? CORM_NODE_LIST : CORM_NODE_GROUP;
  node->children = g_ptr_array_new_with_free_func ((GDestroyNotify) corm_node_free);
  while (peek (parser) != end)
    {
      CormNode *child;

      if (*parser->at == '\0')
        return fail (parser, end == ']' ? "expected ']'" : "expected '}'", error);
      child = g_new0 (CormNode, 1);
      g_ptr_array_add (node->children, child);
      if (!(end == ']' ? parse_value : parse_entry) (parser, child, error))
        return FALSE;
      if (peek (parser) == ',')
        parser->at++;
      else if (*parser->at != end && *parser->at != '\0')
        return fail (parser, "expected ',' (a value with spaces or brackets needs quotes)", error);
    }
  return TRUE;
}

static gboolean
parse_value (Parser *parser, CormNode *node, GError **error)
{
  char first = peek (parser);

  if (first == '[' || first == '{')
    {
      if (++parser->depth > CORM_ANNOTATION_MAX_DEPTH)
        return fail (parser, "nesting passes the limit of " G_STRINGIFY (CORM_ANNOTATION_MAX_DEPTH),
                     error);
      parser->at++;
      if (!parse_children (parser, node, first == '[' ? ']' : '}', error))
        return FALSE;
      parser->at++;
      parser->depth--;
      return TRUE;
    }

  node->type = CORM_NODE_TEXT;
  if (first == '"' || first == '\'')
    return parse_string (parser, node, error);
  node->text = read_word (parser, WORD_ENDS);
  return node->text != NULL || fail (parser, "expected a value", error);
}

CormNode *
corm_syntax_parse (const char *annotation, GError **error)
{
  Parser parser = { .start = annotation, .at = annotation };
  g_autoptr (CormNode) root = g_new0 (CormNode, 1);

  if (strlen (annotation) > CORM_ANNOTATION_MAX_BYTES)
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING,
                   "the annotation is longer than the limit of %d bytes",
                   CORM_ANNOTATION_MAX_BYTES);
      return NULL;
    }
  if (!g_utf8_validate (annotation, -1, NULL))
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "the annotation is not UTF-8");
      return NULL;
    }
  return parse_children (&parser, root, '\0', error) ? g_steal_pointer (&root) : NULL;
}

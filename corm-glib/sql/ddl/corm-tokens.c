/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/ddl/corm-tokens-private.h"

/* Words that a column may have for its name, and that are more often meant as keywords. */
#define KEYWORDS                                                                                   \
  "after and asc before begin between by case delete desc each else end for from group in insert " \
  "is join left like limit new not null of offset old on or order row select set then to "         \
  "trigger update view when where"

/* What follows these is an alias, a collation or a part of a type. */
#define BEFORE_TYPES "as collate : with without time double character"

static gboolean
is_word_byte (char c)
{
  return g_ascii_isalnum (c) || c == '_' || c == '$' || (guchar) c >= 0x80;
}

static const char *
skip_past (const char *p, const char *mark)
{
  const char *found = strstr (p, mark);

  return found != NULL ? found + strlen (mark) : p + strlen (p);
}

static const char *
skip_blank (const CormDialect *dialect, const char *p)
{
  gboolean mysql = dialect->id == CORM_DIALECT_MYSQL;

  for (;;)
    {
      if (g_ascii_isspace (*p))
        p++;
      else if (mysql ? *p == '#' || (g_str_has_prefix (p, "--") && (guchar) p[2] <= ' ')
                     : p[0] == '-' && p[1] == '-')
        p = skip_past (p, "\n");
      else if (p[0] == '/' && p[1] == '*')
        p = skip_past (p + 2, "*/");
      else
        return p;
    }
}

static const char *
skip_quoted (const char *p, gboolean escapes)
{
  char quote = *p++;

  while (*p != '\0' && (*p != quote || p[1] == quote))
    p += *p == quote || (escapes && *p == '\\' && p[1] != '\0') ? 2 : 1;
  return *p != '\0' ? p + 1 : p;
}

/* The end of PostgreSQL's $tag$...$tag$, or NULL when none starts here. */
static const char *
skip_dollar_quoted (const char *p)
{
  const char *end = p + 1;
  g_autofree char *tag = NULL;

  while (is_word_byte (*end) && *end != '$')
    end++;
  if (*p != '$' || *end != '$')
    return NULL;
  tag = g_strndup (p, end + 1 - p);
  return skip_past (end + 1, tag);
}

/* The end of the quoted text that starts at @p, or NULL. */
static const char *
find_closing_quote (const CormDialect *dialect, const char *p)
{
  gboolean postgresql = dialect->id == CORM_DIALECT_POSTGRESQL;

  if (*p == '\'' || *p == '"' || *p == '`')
    return skip_quoted (p, corm_ddl_traits (dialect)->quotes_escape && *p == '\'');
  if (*p == '[' && dialect->id == CORM_DIALECT_SQLITE)
    return skip_past (p, "]");
  if (postgresql && g_ascii_tolower (*p) == 'e' && p[1] == '\'')
    return skip_quoted (p + 1, TRUE);
  return postgresql && *p == '$' ? skip_dollar_quoted (p) : NULL;
}

GArray *
corm_tokens_new (const CormDialect *dialect, const char *sql)
{
  GArray *tokens = g_array_new (FALSE, FALSE, sizeof (CormToken));
  guint depth = 0;

  for (const char *p = skip_blank (dialect, sql); *p != '\0';)
    {
      CormToken token = { CORM_TOKEN_QUOTED, p, find_closing_quote (dialect, p), depth };

      if (token.end == NULL)
        {
          token.kind = is_word_byte (*p) ? CORM_TOKEN_WORD : CORM_TOKEN_SYMBOL;
          token.end = p + 1;
          while (token.kind == CORM_TOKEN_WORD && is_word_byte (*token.end))
            token.end++;
        }
      if (*p == '(')
        depth++;
      else if (*p == ')' && depth > 0)
        token.depth = --depth;
      g_array_append_val (tokens, token);
      p = skip_blank (dialect, token.end);
    }
  return tokens;
}

gboolean
corm_token_is (const CormToken *token, const char *choices)
{
  gsize length = token->end - token->start;

  if (token->kind == CORM_TOKEN_QUOTED)
    return FALSE;
  for (const char *p = choices; *p != '\0'; p += strspn (p, " "))
    {
      gsize choice = strcspn (p, " ");

      if (choice == length && g_ascii_strncasecmp (p, token->start, length) == 0)
        return TRUE;
      p += choice;
    }
  return FALSE;
}

char *
corm_token_get_text (const CormToken *token)
{
  GString *text;

  if (token->kind != CORM_TOKEN_QUOTED)
    return g_strndup (token->start, token->end - token->start);
  text = g_string_new (NULL);
  for (const char *p = token->start + 1; p < token->end - 1; p++)
    {
      g_string_append_c (text, *p);
      if (*p == *token->start && *p != '[')
        p++;
    }
  return g_string_free (text, FALSE);
}

const CormToken *
corm_token_find_close (const CormToken *open, const CormToken *last)
{
  const CormToken *token = open + 1;

  while (token < last && token->depth > open->depth)
    token++;
  return MIN (token, last);
}

gboolean
corm_tokens_mention (const CormDialect *dialect, const CormToken *first, const CormToken *last,
                     const char *name)
{
  for (const CormToken *token = first; token <= last; token++)
    {
      g_autofree char *text = NULL;

      if (token->kind == CORM_TOKEN_SYMBOL || *token->start == '\'' ||
          corm_token_is (token, KEYWORDS) ||
          (token > first && corm_token_is (token - 1, BEFORE_TYPES)))
        continue;
      if (token < last && corm_token_is (token + 1, "(") &&
          (token == first || !corm_token_is (token - 1, "into")))
        continue;
      if (token < last && corm_token_is (token + 1, "."))
        continue;
      text = corm_token_get_text (token);
      if (corm_ddl_traits (dialect)->folds_names ? g_ascii_strcasecmp (text, name) == 0
                                                 : g_str_equal (text, name))
        return TRUE;
    }
  return FALSE;
}

gboolean
corm_ddl_index_mentions (const CormDialect *dialect, const char *sql, const char *name)
{
  g_autoptr (GArray) tokens = corm_tokens_new (dialect, sql);
  const CormToken *all = (const CormToken *) tokens->data;

  for (guint i = 0; i < tokens->len; i++)
    if (corm_token_is (&all[i], "("))
      return corm_tokens_mention (dialect, &all[i], &all[tokens->len - 1], name);
  return FALSE;
}

/* How token @i changes the number of open blocks in the body of a trigger or routine. */
static int
block_step (GArray *tokens, guint i)
{
  const CormToken *token = &g_array_index (tokens, CormToken, i);

  if (corm_token_is (token - 1, ". end"))
    return 0;
  if (corm_token_is (token, "begin case"))
    return 1;
  if (i + 1 < tokens->len && corm_token_is (token + 1, "if loop while repeat for"))
    return 0;
  return corm_token_is (token, "end") ? -1 : 0;
}

GPtrArray *
corm_ddl_split (const CormDialect *dialect, const char *script)
{
  g_autoptr (GArray) tokens = corm_tokens_new (dialect, script);
  GPtrArray *statements = g_ptr_array_new_with_free_func (g_free);
  const CormToken *first = NULL;
  gboolean has_body = FALSE;
  int blocks = 0;

  for (guint i = 0; i < tokens->len; i++)
    {
      const CormToken *token = &g_array_index (tokens, CormToken, i);
      gboolean ends = corm_token_is (token, ";") && blocks <= 0 && token->depth == 0;

      if (first == NULL && !ends)
        first = token;
      if (first == NULL)
        continue;
      if (has_body)
        blocks += block_step (tokens, i);
      else if (token->depth == 0 && corm_token_is (first, "create"))
        has_body = corm_token_is (token, "trigger procedure function event");
      if (ends || i + 1 == tokens->len)
        {
          g_ptr_array_add (
              statements, g_strndup (first->start, (ends ? token - 1 : token)->end - first->start));
          first = NULL;
          has_body = FALSE;
          blocks = 0;
        }
    }
  return statements;
}

/* MariaDB shows a quote in a default as '' or, in a TEXT column, as \'. */
static char *
read_string (const CormDialect *dialect, const CormToken *token)
{
  static const char letters[] = "bnrtZ";
  GString *text;

  if (!corm_ddl_traits (dialect)->quotes_escape)
    return corm_token_get_text (token);
  text = g_string_new (NULL);
  for (const char *p = token->start + 1; p < token->end - 1; p++)
    {
      const char *letter = *p == '\\' ? strchr (letters, p[1]) : NULL;

      if (*p == '\\' && p[1] == '0')
        return g_string_free (text, TRUE);
      if (*p == '\\' || *p == '\'')
        p++;
      g_string_append_c (text, letter != NULL ? "\b\n\r\t\032"[letter - letters] : *p);
    }
  return g_string_free (text, FALSE);
}

char *
corm_ddl_read_constant (const CormDialect *dialect, const char *sql)
{
  g_autoptr (GArray) tokens = corm_tokens_new (dialect, sql);
  const CormToken *first = (const CormToken *) tokens->data;

  if (tokens->len == 0)
    return NULL;
  if (*first->start == '\'' &&
      (tokens->len == 1 ||
       g_regex_match_simple ("^::[a-z ]+(\\([0-9,]+\\))?[a-z ]*$", first->end, 0, 0)))
    return read_string (dialect, first);
  if (tokens->len == 1 && corm_token_is (first, "true false"))
    return g_ascii_strdown (sql, -1);
  if (g_regex_match_simple ("^-?[0-9]+(\\.[0-9]+)?([eE][-+]?[0-9]+)?$", sql, 0, 0))
    return g_strdup (sql);
  return NULL;
}

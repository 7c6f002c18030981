/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-error.h"
#include "corm-glib/sql/dialect/corm-dialect-private.h"

/* Just enough of a scanner to find the words, the "?" and the ";" in SQL that a user wrote. */

static gboolean
is_word_character (char c)
{
  return g_ascii_isalnum (c) || c == '_' || c == '$' || (guchar) c >= 0x80;
}

static const char *
skip_past (const char *text, const char *end)
{
  const char *found = strstr (text, end);

  return found != NULL ? found + strlen (end) : text + strlen (text);
}

static const char *
skip_blank (const CormDialectSyntax *syntax, const char *c)
{
  for (;;)
    if (g_ascii_isspace (*c))
      c++;
    else if ((c[0] == '-' && c[1] == '-') || (c[0] == '#' && syntax->hash_comments))
      c = skip_past (c, "\n");
    else if (c[0] == '/' && c[1] == '*')
      c = skip_past (c + 2, "*/");
    else
      return c;
}

static const char *
skip_quoted (const char *c, gboolean backslash_escapes)
{
  char quote = *c++;

  for (; *c != '\0'; c++)
    if ((c[0] == '\\' && backslash_escapes && c[1] != '\0') || (c[0] == quote && c[1] == quote))
      c++;
    else if (*c == quote)
      return c + 1;
  return c;
}

static const char *
skip_dollar_quoted (const char *start)
{
  g_autofree char *tag = NULL;
  const char *c = start + 1;

  while (*c != '$' && is_word_character (*c))
    c++;
  if (*c != '$')
    return c;
  tag = g_strndup (start, c + 1 - start);
  return skip_past (c + 1, tag);
}

static const char *
skip_token (const CormDialectSyntax *syntax, const char *c)
{
  if (*c == '\'' || *c == '"' || *c == '`')
    return skip_quoted (c, syntax->backslash_escapes && *c != '`');
  if (*c == '[' && syntax->bracket_quotes)
    return skip_past (c, "]");
  if (*c == '$' && syntax->dollar_quotes)
    return skip_dollar_quoted (c);
  if (g_ascii_toupper (c[0]) == 'E' && c[1] == '\'' && syntax->dollar_quotes)
    return skip_quoted (c + 1, TRUE);
  if (!is_word_character (*c))
    return c + 1;
  while (is_word_character (*c))
    c++;
  return c;
}

static gboolean
is_word (const char *text, const char *word)
{
  gsize length = strlen (word);

  return g_ascii_strncasecmp (text, word, length) == 0 && !is_word_character (text[length]);
}

const char *
corm_sql_get_start (const CormSql *sql)
{
  return skip_blank (sql->dialect->syntax, sql->text->str);
}

static CormVerb
verb_at (const char *start)
{
  static const struct
  {
    const char *word;
    CormVerb verb;
  } verbs[] = {
    { "SELECT", CORM_VERB_SELECT },       { "INSERT", CORM_VERB_WRITE },
    { "UPDATE", CORM_VERB_WRITE },        { "DELETE", CORM_VERB_WRITE },
    { "REPLACE", CORM_VERB_WRITE },       { "WITH", CORM_VERB_WITH },
    { "VALUES", CORM_VERB_SELECT },       { "PRAGMA", CORM_VERB_INSPECT },
    { "EXPLAIN", CORM_VERB_INSPECT },     { "SHOW", CORM_VERB_INSPECT },
    { "FETCH", CORM_VERB_INSPECT },       { "CREATE", CORM_VERB_DEFINE },
    { "ALTER", CORM_VERB_DEFINE },        { "DROP", CORM_VERB_DEFINE },
    { "RENAME", CORM_VERB_DEFINE },       { "BEGIN", CORM_VERB_TRANSACTION },
    { "START", CORM_VERB_TRANSACTION },   { "COMMIT", CORM_VERB_TRANSACTION },
    { "END", CORM_VERB_TRANSACTION },     { "ROLLBACK", CORM_VERB_TRANSACTION },
    { "ABORT", CORM_VERB_TRANSACTION },   { "SAVEPOINT", CORM_VERB_TRANSACTION },
    { "RELEASE", CORM_VERB_TRANSACTION },
  };

  if (*start == '(')
    return CORM_VERB_SELECT;
  for (guint i = 0; i < G_N_ELEMENTS (verbs); i++)
    if (is_word (start, verbs[i].word))
      return verbs[i].verb;
  return CORM_VERB_OTHER;
}

CormVerb
corm_sql_get_verb (const CormSql *sql)
{
  return verb_at (corm_sql_get_start (sql));
}

static CormSql *
refuse (GError **error, const char *message)
{
  g_set_error_literal (error, CORM_ERROR, CORM_ERROR_QUERY, message);
  return NULL;
}

/* The end of the statement's last token, or NULL when another statement follows. The body of a
 * trigger or a routine has semicolons of its own, and is left to the database. */
static const char *
find_end (const CormDialectSyntax *syntax, const char *start)
{
  gboolean in_body = FALSE, ended = FALSE;
  const char *end = start;

  for (const char *c = start; *c != '\0'; c = skip_blank (syntax, skip_token (syntax, c)))
    {
      if (*c == ';')
        ended = !in_body;
      else if (ended)
        return NULL;
      else
        end = skip_token (syntax, c);
      in_body |= is_word (c, "BEGIN") && verb_at (start) == CORM_VERB_DEFINE;
    }
  return end;
}

/* MySQL takes no cast after LIMIT and OFFSET. */
static void
append_plain_value (CormSql *sql, const char *previous, CormStorage storage, const CormCell *value)
{
  if (is_word (previous, "LIMIT") || is_word (previous, "OFFSET"))
    corm_sql_append_bare_value (sql, value);
  else
    corm_sql_append_value (sql, storage, value);
}

CormSql *
corm_sql_new_plain (const CormDialect *dialect, const char *text, const CormCell *values,
                    const CormStorage *storages, guint n_values, GError **error)
{
  const CormDialectSyntax *syntax = dialect->syntax;
  const char *start = skip_blank (syntax, text), *end = find_end (syntax, start);
  const char *copied = start, *previous = start;
  g_autoptr (CormSql) sql = corm_sql_new (dialect, "");
  guint n_marks = 0;

  if (!g_utf8_validate (text, -1, NULL))
    return refuse (error, "The SQL is not valid UTF-8");
  if (end == NULL)
    return refuse (error, "The SQL holds several statements; run them one at a time");
  if (end == start)
    return refuse (error, "The SQL holds no statement");
  if (verb_at (start) == CORM_VERB_TRANSACTION)
    return refuse (error, "Plain SQL cannot begin or end a transaction or a savepoint; use the "
                          "connection's begin and savepoint");

  for (const char *c = start; c < end;
       previous = c, c = skip_blank (syntax, skip_token (syntax, c)))
    if (*c == '?' && n_marks++ < n_values)
      {
        g_string_append_len (sql->text, copied, c - copied);
        append_plain_value (sql, previous, storages[n_marks - 1], &values[n_marks - 1]);
        copied = c + 1;
      }
  g_string_append_len (sql->text, copied, end - copied);

  if (n_marks != n_values)
    {
      g_set_error (error, CORM_ERROR, CORM_ERROR_QUERY,
                   "The SQL takes %u values, one for each '?', but was given %u", n_marks,
                   n_values);
      return NULL;
    }
  return g_steal_pointer (&sql);
}

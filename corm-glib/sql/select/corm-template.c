/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-compiler-private.h"

/* Users' SQL, with its members and parameters filled in. */

#define NAME_CHARACTERS G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "_"

/* What runs from an opening to a closing text, and how much of each belongs to the token. */
static const struct
{
  const char *open;
  const char *close;
  CormToken token;
  gboolean comment;
} spans[] = {
  { "'", "'", CORM_TOKEN_TEXT },         { "\"", "\"", CORM_TOKEN_TEXT },
  { "`", "`", CORM_TOKEN_TEXT },         { "{", "}", CORM_TOKEN_MEMBER },
  { "--", "\n", CORM_TOKEN_TEXT, TRUE }, { "/*", "*/", CORM_TOKEN_TEXT, TRUE },
};

static CormToken
read_span (const char **position, GString *text, guint kind)
{
  const char *start = *position;
  const char *inside = start + strlen (spans[kind].open);
  const char *close = strstr (inside, spans[kind].close);

  *position = close != NULL ? close + strlen (spans[kind].close) : strchr (inside, '\0');
  if (close == NULL && spans[kind].close[0] != '\n')
    return CORM_TOKEN_UNCLOSED;
  if (spans[kind].comment)
    g_string_append_c (text, ' ');
  else if (spans[kind].token == CORM_TOKEN_MEMBER)
    g_string_append_len (text, inside, close - inside);
  else
    g_string_append_len (text, start, *position - start);
  return spans[kind].token;
}

CormToken
corm_template_next (const char **position, GString *text)
{
  const char *p = *position;
  gsize length;

  g_string_truncate (text, 0);
  if (*p == '\0')
    return CORM_TOKEN_END;
  for (guint i = 0; i < G_N_ELEMENTS (spans); i++)
    if (strncmp (p, spans[i].open, strlen (spans[i].open)) == 0)
      return read_span (position, text, i);
  if (*p == '?')
    {
      *position += p[1] == '?' ? 2 : 1;
      g_string_append_c (text, '?');
      return p[1] == '?' ? CORM_TOKEN_TEXT : CORM_TOKEN_PARAMETER;
    }
  if (*p == ':' && (g_ascii_isalpha (p[1]) || p[1] == '_'))
    {
      length = strspn (p + 1, NAME_CHARACTERS);
      g_string_append_len (text, p + 1, length);
      *position += length + 1;
      return CORM_TOKEN_NAME;
    }
  length = *p == ':' ? strspn (p, ":") : MAX (1, strspn (p, NAME_CHARACTERS));
  g_string_append_len (text, p, length);
  *position += length;
  return CORM_TOKEN_TEXT;
}

static CormSql *
fill_member (CormScope *scope, char *path)
{
  CormCompiler *c = scope->compiler;

  return corm_operand_key (
      c,
      corm_operand_settle (c, corm_compile_path (scope, G_TYPE_INVALID, g_strstrip (path)), NULL));
}

static CormSql *
fill_name (CormCompiler *c, const char *filter, const char *name)
{
  const CormParameter *parameter =
      filter != NULL ? corm_visibility_get_parameter (c->visibility, filter, name) : NULL;

  if (parameter == NULL)
    return corm_compiler_fail (c, "Only a global filter has named parameters, such as :%s", name)
        ->sql;
  if (parameter->value.type == CORM_CELL_NULL)
    return corm_text (c, "NULL");
  return corm_bind (c, parameter->storage, &parameter->value);
}

/* A fragment must not reach out of the parentheses that it is put in. */
static void
check_text (CormCompiler *c, const char *text, int *depth)
{
  *depth += (*text == '(') - (*text == ')');
  if (*text == ';')
    corm_compiler_fail (c, "Raw SQL in a query cannot hold a semicolon");
  if (*depth < 0)
    corm_compiler_fail (c, "Raw SQL closes a parenthesis that it did not open");
  c->opaque |= g_ascii_strcasecmp (text, "select") == 0;
}

CormSql *
corm_compile_template (CormScope *scope, const char *template, const CormExpr *expr,
                       const char *filter)
{
  CormCompiler *c = scope->compiler;
  g_autoptr (GString) text = g_string_new (NULL);
  CormSql *sql = corm_nothing (c);
  gsize n_given = expr != NULL ? expr->n_args : 0;
  gsize n_wanted = 0;
  CormToken token;
  int depth = 0;

  for (const char *p = template; (token = corm_template_next (&p, text)) != CORM_TOKEN_END;)
    if (token == CORM_TOKEN_MEMBER)
      corm_sql_append_sql (sql, fill_member (scope, text->str));
    else if (token == CORM_TOKEN_NAME)
      corm_sql_append_sql (sql, fill_name (c, filter, text->str));
    else if (token == CORM_TOKEN_UNCLOSED)
      corm_compiler_fail (c, "Raw SQL leaves a quote, a brace or a comment open");
    else if (token == CORM_TOKEN_TEXT)
      {
        check_text (c, text->str, &depth);
        corm_sql_append (sql, text->str);
      }
    else if (n_wanted++ < n_given)
      corm_sql_append_sql (sql, corm_compile_value (scope, expr->args[n_wanted - 1])->sql);
  if (depth > 0)
    corm_compiler_fail (c, "Raw SQL leaves a parenthesis open");
  if (n_wanted != n_given)
    corm_compiler_fail (
        c, "Raw SQL has %" G_GSIZE_FORMAT " parameters, but %" G_GSIZE_FORMAT " values are given",
        n_wanted, n_given);
  return sql;
}

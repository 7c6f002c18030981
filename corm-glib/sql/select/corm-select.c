/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-select-private.h"

#define MAX_ORDER_LENGTH 4096

CormSelect *
corm_select_new (GType type)
{
  CormSelect *self = g_new0 (CormSelect, 1);

  self->type = type;
  self->take = -1;
  for (guint i = 0; i < CORM_N_CLAUSES; i++)
    self->clauses[i] = g_ptr_array_new_with_free_func (g_object_unref);
  return self;
}

CormSelect *
corm_select_copy (const CormSelect *self)
{
  CormSelect *copy = g_memdup2 (self, sizeof *self);

  copy->alias = g_strdup (self->alias);
  for (guint i = 0; i < CORM_N_CLAUSES; i++)
    {
      copy->clauses[i] = g_ptr_array_new_with_free_func (g_object_unref);
      for (guint j = 0; j < self->clauses[i]->len; j++)
        corm_select_add (copy, i, self->clauses[i]->pdata[j]);
    }
  return copy;
}

void
corm_select_free (CormSelect *self)
{
  if (self == NULL)
    return;
  for (guint i = 0; i < CORM_N_CLAUSES; i++)
    g_ptr_array_unref (self->clauses[i]);
  g_free (self->alias);
  g_free (self);
}

void
corm_select_add (CormSelect *self, CormClause clause, CormExpr *expr)
{
  if (expr == NULL)
    expr = corm_expr_mistake ("An expression is missing");
  g_ptr_array_add (self->clauses[clause], g_object_ref_sink (expr));
}

/* Moves past @word and the spaces after it, if that is what comes next. */
static gboolean
accept_word (const char **text, const char *word)
{
  gsize length = strlen (word);
  const char *p = *text;

  if (g_ascii_strncasecmp (p, word, length) != 0 || g_ascii_isalnum (p[length]))
    return FALSE;
  for (p += length; g_ascii_isspace (*p);)
    p++;
  *text = p;
  return TRUE;
}

static CormExpr *
parse_term (const char *term)
{
  gsize length = strspn (term, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "_-.");
  g_autofree char *path = g_strndup (term, length);
  CormExpr *expr = corm_expr_path (path);
  const char *rest = term + length + strspn (term + length, " \t\r\n");
  gboolean complete = length > 0;

  if (accept_word (&rest, "desc"))
    expr = corm_expr_desc (expr);
  else
    accept_word (&rest, "asc");
  if (accept_word (&rest, "nulls"))
    {
      if (accept_word (&rest, "first"))
        expr = corm_expr_nulls_first (expr);
      else if (accept_word (&rest, "last"))
        expr = corm_expr_nulls_last (expr);
      else
        complete = FALSE;
    }
  if (complete && *rest == '\0')
    return expr;
  corm_expr_drop (expr);
  return corm_expr_mistake ("Cannot order by '%s': expected a member's path, then perhaps 'asc' or "
                            "'desc', then perhaps 'nulls first' or 'nulls last'",
                            term);
}

void
corm_select_add_order (CormSelect *self, const char *order)
{
  g_auto (GStrv) terms = NULL;

  if (strlen (order) > MAX_ORDER_LENGTH)
    {
      corm_select_add (self, CORM_CLAUSE_ORDER,
                       corm_expr_mistake ("An order is limited to %d bytes", MAX_ORDER_LENGTH));
      return;
    }
  terms = g_strsplit (order, ",", -1);
  for (guint i = 0; terms[i] != NULL; i++)
    corm_select_add (self, CORM_CLAUSE_ORDER, parse_term (g_strstrip (terms[i])));
}

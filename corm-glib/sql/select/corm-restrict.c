/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-compiler-private.h"

/* Marks and filters to the conditions that hide rows. */

static gboolean
has_mark (CormScope *scope, const CormClass *cls)
{
  return cls->delete_method == CORM_DELETE_MARK && !scope->include_deleted;
}

static gboolean
applies_filters (CormScope *scope)
{
  return !scope->in_filter && !corm_visibility_is_unfiltered (scope->compiler->visibility);
}

/* The number of marks and filters that apply to exactly this class. */
static guint
count_restrictions (CormScope *scope, const CormClass *cls)
{
  return has_mark (scope, cls) +
         (scope->in_filter ? 0 : corm_visibility_count_filters (scope->compiler->visibility, cls));
}

gboolean
corm_scope_hides (CormScope *scope, const CormMember *member)
{
  for (guint i = 0; i < member->target->family->len; i++)
    if (count_restrictions (scope, member->target->family->pdata[i]) > 0)
      return TRUE;
  return member->where != NULL && applies_filters (scope);
}

CormSql *
corm_source_is_live (CormSource *source)
{
  CormCompiler *c = source->scope->compiler;
  const CormClass *cls = source->cls;
  const CormColumn *column = cls->mark_member->columns.at[0];
  CormOperand *mark = corm_source_column (source, column);
  CormSql *live;

  if (cls->mark_value.type == CORM_CELL_NULL)
    return corm_compose (c, "$1 IS NULL", mark->sql);
  live = corm_operand_test_flag (c, mark, cls->mark_value.i == 0);
  if (live == NULL)
    live = corm_compose (c, "$1 <> $2", mark->sql,
                         corm_bind_datum (c, column->codec, &cls->mark_value));
  return corm_compose (c, "($1 IS NULL OR $2)", mark->sql, live);
}

static CormSql *
compile_filter (CormSource *source, const char *where, const char *name)
{
  CormCompiler *c = source->scope->compiler;
  CormScope *scope = corm_scope_new (c, NULL);
  gboolean failed_before = c->error != NULL;
  CormSql *sql;

  scope->root = source;
  scope->in_filter = TRUE;
  scope->include_deleted = source->scope->include_deleted;
  sql = corm_compose (c, "($1)", corm_compile_template (scope, where, NULL, name));
  if (c->error != NULL && !failed_before)
    {
      c->error->domain = CORM_ERROR;
      c->error->code = CORM_ERROR_MAPPING;
      g_prefix_error (&c->error, "In the filter \"%s\" on %s: ", where, source->cls->name);
    }
  return corm_scope_close (scope, sql);
}

static CormSql *
own_restrictions (CormSource *source)
{
  CormCompiler *c = source->scope->compiler;
  const CormClass *cls = source->cls;
  CormSql *sql = has_mark (source->scope, cls) ? corm_source_is_live (source) : NULL;

  if (!applies_filters (source->scope))
    return sql;
  for (guint i = 0; i < cls->wheres->len; i++)
    sql = corm_both (c, sql, compile_filter (source, cls->wheres->pdata[i], NULL));
  for (guint i = 0; i < cls->filters->len; i++)
    {
      const CormFilter *filter = cls->filters->pdata[i];

      if (corm_visibility_has_filter (c->visibility, filter->name))
        sql = corm_both (c, sql, compile_filter (source, filter->where, filter->name));
    }
  return sql;
}

/* That the row is not an instance of @subclass which that class hides. */
static CormSql *
not_hidden_as (CormSource *source, const CormClass *subclass)
{
  CormCompiler *c = source->scope->compiler;
  CormScope *scope = corm_scope_new (c, source->scope);
  CormSource *same = corm_source_add (scope, subclass, NULL);
  const CormColumns *key = corm_class_key_columns (subclass);
  CormSql *hidden = corm_compose (
      c, "$1 AND ($2) IS NOT TRUE",
      corm_columns_match (c, corm_source_columns (same, key), corm_source_columns (source, key)),
      own_restrictions (same));

  return corm_compose (c, "NOT $1", corm_scope_close (scope, hidden));
}

void
corm_source_restrict (CormSource *source, const CormMember *member)
{
  CormScope *scope = source->scope;
  CormCompiler *c = scope->compiler;

  source->on = corm_both (c, source->on, own_restrictions (source));
  for (guint i = 1; i < source->cls->family->len; i++)
    {
      const CormClass *subclass = source->cls->family->pdata[i];

      if (count_restrictions (scope, subclass) > count_restrictions (scope, subclass->parent))
        source->on = corm_both (c, source->on, not_hidden_as (source, subclass));
    }
  if (member != NULL && member->where != NULL && applies_filters (scope))
    source->on = corm_both (c, source->on, compile_filter (source, member->where, NULL));
}

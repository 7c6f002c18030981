/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-compiler-private.h"

/* Whole SELECTs, outermost or nested. */

/* A SELECT in pieces, so that its values can be written as results or as plain operands. */
typedef struct
{
  GPtrArray *values; /* of CormOperand */
  CormSql *rest;     /* from FROM to HAVING */
  CormSql *order;
} Pieces;

static CormSql *
nothing (CormCompiler *c)
{
  return corm_text (c, "%s", "");
}

static void
join_entity (CormScope *scope, const CormExpr *join)
{
  CormCompiler *c = scope->compiler;
  CormScope *condition = corm_scope_new (c, scope);
  GError *error = NULL;
  const CormClass *cls = corm_model_require (c->model, join->type, &error);
  guint start = c->used->len;
  CormSource *source;

  if (cls == NULL)
    {
      corm_compiler_take_error (c, error);
      return;
    }
  source = corm_source_add (scope, cls, NULL);
  source->multiplies = TRUE;
  corm_source_restrict (source, NULL);
  corm_scope_set_alias (scope, source, join->text);
  source->on = corm_both (
      c, corm_scope_close (condition, corm_compile_condition (condition, join->args[0])),
      source->on);
  source->needs = corm_uses_since (c, start);
}

void
corm_scope_add_joins (CormScope *scope, const CormSelect *select)
{
  GPtrArray *joins = select->clauses[CORM_CLAUSE_JOIN];

  corm_scope_set_alias (scope, scope->root, select->alias);
  for (guint i = 0; i < joins->len; i++)
    {
      const CormExpr *join = joins->pdata[i];
      CormSource *source;

      if (join->op == CORM_OP_MISTAKE)
        corm_compile (scope, join);
      else if (join->op == CORM_OP_JOIN_ENTITY)
        join_entity (scope, join);
      else if ((source = corm_scope_join_path (scope, join->args[0], join->op == CORM_OP_JOIN,
                                               FALSE)) != NULL)
        corm_scope_set_alias (scope, source, join->text);
    }
}

/* A raw SELECT as a table whose rows are numbered in their own order. */
static CormSql *
compile_raw (CormCompiler *c, const CormExpr *raw)
{
  CormScope *scope = corm_scope_new (c, NULL);

  if (raw->op == CORM_OP_MISTAKE)
    return corm_compile (scope, raw)->sql;
  c->opaque = TRUE;
  return corm_compose (
      c, "(SELECT corm_raw.*, ROW_NUMBER() OVER () AS corm_place FROM $1 corm_raw)",
      corm_phrase (c, CORM_PHRASE_ORDERED_ROWS, corm_compile_template (scope, raw->text, raw, NULL)));
}

CormScope *
corm_scope_for_select (CormCompiler *c, CormScope *parent, const CormSelect *select,
                       const CormClass *cls)
{
  CormScope *scope = corm_scope_new (c, parent);
  GPtrArray *raw = select->clauses[CORM_CLAUSE_FROM];

  scope->include_deleted |= select->include_deleted;
  scope->root = corm_source_add (scope, cls, raw->len > 0 ? compile_raw (c, raw->pdata[0]) : NULL);
  corm_source_restrict (scope->root, NULL);
  corm_scope_add_joins (scope, select);
  return scope;
}

/* A column sorts as it is stored wherever that is right, so that an index can serve. */
static CormSql *
order_term (CormCompiler *c, CormOperand *value, gboolean descending, gboolean nulls_first,
            gboolean any_order)
{
  static const CormPhrase phrases[2][2] = {
    { CORM_PHRASE_ASC_NULLS_LAST, CORM_PHRASE_ASC_NULLS_FIRST },
    { CORM_PHRASE_DESC_NULLS_LAST, CORM_PHRASE_DESC_NULLS_FIRST },
  };
  gboolean sorts = value->codec == NULL || value->codec->sorts;
  gboolean as_stored = sorts ? value->is_column && value->codec->storage != CORM_STORAGE_DECIMAL
                             : any_order;
  CormSql *key = as_stored ? value->sql : corm_operand_sort_key (c, value);

  if (value->never_null)
    return corm_compose (c, descending ? "$1 DESC" : "$1", key);
  return corm_phrase (c, phrases[descending][nulls_first], key);
}

static void
add_order_terms (CormScope *scope, const CormExpr *term, GPtrArray *sqls)
{
  CormCompiler *c = scope->compiler;
  CormOp direction = CORM_OP_MISTAKE, nulls = CORM_OP_MISTAKE;
  GPtrArray *parts;

  /* The outermost of each kind decides. */
  for (; term->op >= CORM_OP_ASC && term->op <= CORM_OP_NULLS_LAST; term = term->args[0])
    {
      CormOp *choice = term->op <= CORM_OP_DESC ? &direction : &nulls;

      if (*choice == CORM_OP_MISTAKE)
        *choice = term->op;
    }
  if (nulls == CORM_OP_MISTAKE)
    nulls = direction == CORM_OP_DESC ? CORM_OP_NULLS_LAST : CORM_OP_NULLS_FIRST;
  parts = corm_operand_parts (c, corm_compile (scope, term));
  for (guint i = 0; i < parts->len; i++)
    if (!((CormOperand *) parts->pdata[i])->is_bound)
      g_ptr_array_add (sqls, order_term (c, parts->pdata[i], direction == CORM_OP_DESC,
                                         nulls == CORM_OP_NULLS_FIRST, FALSE));
}

CormSql *
corm_compile_order (CormScope *scope, GPtrArray *terms, GPtrArray *ties)
{
  CormCompiler *c = scope->compiler;
  GPtrArray *sqls = corm_compiler_array (c);
  gboolean repeated_before = corm_scope_repeats (scope);
  guint start = c->used->len;

  for (guint i = 0; i < terms->len; i++)
    add_order_terms (scope, terms->pdata[i], sqls);
  corm_scope_show (scope, corm_uses_since (c, start));
  if (!repeated_before && !scope->may_aggregate && corm_scope_repeats (scope))
    corm_compiler_fail (c, "Cannot order %s through a collection, which has many values for one "
                           "result; order by its size or by an aggregate over it",
                        scope->root->cls->name);
  for (guint i = 0; i < ties->len; i++)
    {
      CormSql *tie = order_term (c, ties->pdata[i], FALSE, TRUE, TRUE);
      gboolean repeated = FALSE;

      for (guint j = 0; j < sqls->len && tie->parameters->len == 0; j++)
        repeated |= g_string_equal (tie->text, ((CormSql *) sqls->pdata[j])->text);
      if (!repeated)
        g_ptr_array_add (sqls, tie);
    }
  return sqls->len > 0 ? corm_compose (c, " ORDER BY $1", corm_commas (c, sqls)) : nothing (c);
}

/* What makes the order of ungrouped rows total: the keys of the root and of shown collections. */
static GPtrArray *
row_ties (CormScope *scope, const CormSelect *select)
{
  CormCompiler *c = scope->compiler;
  GPtrArray *ties = corm_compiler_array (c);

  if (corm_select_has (select, CORM_CLAUSE_FROM))
    {
      CormOperand *place = corm_operand_new (
          c, corm_compose (c, "$1.corm_place", scope->root->qualifiers->pdata[0]), G_TYPE_INT64);

      place->never_null = TRUE;
      g_ptr_array_add (ties, place);
    }
  for (guint i = 0; i < scope->sources->len; i++)
    {
      CormSource *source = scope->sources->pdata[i];
      const CormColumns *key = &((const CormTable *) source->tables->pdata[0])->primary_key;

      if (source == scope->root || (source->shown && source->multiplies))
        g_ptr_array_extend (
            ties,
            corm_source_columns (source,
                                 key->n == 0 && source->cls != NULL ? &source->cls->layout : key),
            NULL, NULL);
    }
  return ties;
}

static const CormExpr *
unnamed (const CormExpr *expr)
{
  return expr->op == CORM_OP_NAMED ? expr->args[0] : expr;
}

static gboolean
has_aggregate (GPtrArray *exprs)
{
  for (guint i = 0; i < exprs->len; i++)
    if (((const CormExpr *) exprs->pdata[i])->aggregates)
      return TRUE;
  return FALSE;
}

/* The groups, or NULL for a query that has none and no aggregates. Distinct values are groups. */
static GPtrArray *
compile_groups (CormScope *scope, const CormSelect *select)
{
  CormCompiler *c = scope->compiler;
  GPtrArray *values = select->clauses[CORM_CLAUSE_SELECT];
  GPtrArray *exprs = select->clauses[CORM_CLAUSE_GROUP];
  GPtrArray *groups = corm_compiler_array (c);

  if (select->distinct && exprs->len > 0)
    corm_compiler_fail (c, "A query can have distinct or group_by, but not both");
  if (exprs->len > 0)
    scope->named = values;
  else if (select->distinct && !has_aggregate (values))
    exprs = values;
  else if (!has_aggregate (values) && !corm_select_has (select, CORM_CLAUSE_HAVING) &&
           !has_aggregate (select->clauses[CORM_CLAUSE_ORDER]))
    return NULL;
  for (guint i = 0; i < exprs->len; i++)
    {
      const CormExpr *expr = unnamed (exprs->pdata[i]);
      GPtrArray *parts = corm_operand_parts (c, corm_compile (scope, expr));

      for (guint j = 0; j < values->len && expr->op == CORM_OP_PATH && exprs != values; j++)
        if (g_strcmp0 (((const CormExpr *) values->pdata[j])->text, expr->text) == 0)
          expr = unnamed (values->pdata[j]);
      for (guint j = 0; j < parts->len; j++)
        ((CormOperand *) parts->pdata[j])->expr = expr;
      g_ptr_array_extend (groups, parts, NULL, NULL);
    }
  scope->named = NULL;
  return groups;
}

/* A sum over rows that another collection repeats would be too large. */
static void
check_totals (CormScope *scope, CormUses grouped)
{
  CormCompiler *c = scope->compiler;

  for (guint i = 0; i < scope->sources->len; i++)
    {
      const CormSource *source = scope->sources->pdata[i];

      if (!source->shown || !source->multiplies || source->from == NULL ||
          corm_uses_reach (c, grouped, source))
        continue;
      for (guint j = 0; j < scope->totals->len; j++)
        if (!corm_uses_reach (c, g_array_index (scope->totals, CormUses, j), source))
          corm_compiler_fail (c, "A sum, average or count would take rows several times, because "
                                 "another value joins a collection; use count_distinct, or an "
                                 "aggregate over the collection");
    }
}

/* Compiles @exprs for the joins that they need. Aggregates depend on which those are. */
static void
show_all (CormScope *scope, GPtrArray *exprs)
{
  CormCompiler *c = scope->compiler;
  guint start = c->used->len;

  for (guint i = 0; i < exprs->len; i++)
    {
      const CormExpr *expr = exprs->pdata[i];

      while (expr->op >= CORM_OP_ASC)
        expr = expr->args[0];
      corm_compile (scope, expr);
    }
  corm_scope_show (scope, corm_uses_since (c, start));
}

static CormSql *
group_clauses (CormScope *scope, GPtrArray *havings, GPtrArray *ties)
{
  CormCompiler *c = scope->compiler;
  GPtrArray *keys = corm_compiler_array (c);
  GPtrArray *conditions = corm_compiler_array (c);
  CormSql *sql = nothing (c);

  for (guint i = 0; i < scope->groups->len; i++)
    {
      CormOperand *group = scope->groups->pdata[i];

      g_ptr_array_add (keys, corm_operand_key (c, group));
      g_ptr_array_add (ties, group->is_column
                                 ? group
                                 : corm_operand_like (
                                       c, corm_phrase (c, CORM_PHRASE_GROUP_VALUE, group->sql), group));
    }
  for (guint i = 0; i < havings->len; i++)
    g_ptr_array_add (conditions, corm_compile_condition (scope, havings->pdata[i]));
  if (keys->len > 0)
    sql = corm_compose (c, " GROUP BY $1", corm_commas (c, keys));
  if (conditions->len > 0)
    sql = corm_compose (c, "$1 HAVING $2", sql, corm_chain (c, CORM_OP_AND, conditions));
  return sql;
}

static CormSql *
body_of (CormScope *scope, const CormSelect *select)
{
  GPtrArray *conditions = select->clauses[CORM_CLAUSE_WHERE];

  return corm_scope_body (scope, (CormExpr **) conditions->pdata, conditions->len);
}

static Pieces
compile_projection (CormScope *scope, const CormSelect *select, gboolean ordered)
{
  CormCompiler *c = scope->compiler;
  GPtrArray *const *clauses = select->clauses;
  GPtrArray *values = clauses[CORM_CLAUSE_SELECT];
  Pieces pieces = { corm_compiler_array (c), .order = nothing (c) };
  GPtrArray *ties = corm_compiler_array (c);
  CormSql *grouping = nothing (c);
  guint start = c->used->len;
  CormUses grouped;

  scope->groups = compile_groups (scope, select);
  scope->may_aggregate = scope->groups != NULL;
  grouped = corm_uses_since (c, start);
  corm_scope_show (scope, grouped);
  show_all (scope, values);
  scope->named = values;
  show_all (scope, clauses[CORM_CLAUSE_HAVING]);
  if (scope->groups != NULL)
    {
      show_all (scope, clauses[CORM_CLAUSE_ORDER]);
      grouping = group_clauses (scope, clauses[CORM_CLAUSE_HAVING], ties);
    }
  else
    ties = row_ties (scope, select);
  if (ordered)
    pieces.order = corm_compile_order (scope, clauses[CORM_CLAUSE_ORDER], ties);
  scope->named = NULL;
  for (guint i = 0; i < values->len; i++)
    g_ptr_array_add (pieces.values, corm_compile (scope, unnamed (values->pdata[i])));
  check_totals (scope, grouped);
  pieces.rest = corm_compose (c, "$1$2", body_of (scope, select), grouping);
  return pieces;
}

/* @ordered is FALSE where the order cannot matter. Mistakes in it are reported all the same. */
static Pieces
compile_pieces (CormScope *scope, const CormSelect *select, gboolean ordered)
{
  CormCompiler *c = scope->compiler;
  Pieces pieces = { corm_compiler_array (c), .order = nothing (c) };

  if (corm_select_has (select, CORM_CLAUSE_SELECT))
    return compile_projection (scope, select, ordered);
  if (corm_select_has (select, CORM_CLAUSE_GROUP) || corm_select_has (select, CORM_CLAUSE_HAVING))
    corm_compiler_fail (c, "A query with group_by or having must select values");
  if (ordered)
    pieces.order =
        corm_compile_order (scope, select->clauses[CORM_CLAUSE_ORDER], row_ties (scope, select));
  pieces.rest = body_of (scope, select);
  return pieces;
}

/* The values as plain operands, named c0, c1 and so on. */
static CormSql *
plain_select (CormCompiler *c, const Pieces *pieces)
{
  GPtrArray *sqls = corm_compiler_array (c);

  for (guint i = 0; i < pieces->values->len; i++)
    {
      GPtrArray *parts = corm_operand_parts (c, pieces->values->pdata[i]);

      for (guint j = 0; j < parts->len; j++)
        g_ptr_array_add (sqls, corm_compose (c, "$1 AS $2", corm_operand_key (c, parts->pdata[j]),
                                             corm_text (c, "c%u", sqls->len)));
    }
  if (sqls->len == 0)
    g_ptr_array_add (sqls, corm_text (c, "1"));
  return corm_compose (c, "SELECT $1 $2$3", corm_commas (c, sqls), pieces->rest, pieces->order);
}

void
corm_sql_append_limit (CormSql *sql, gint64 skip, gint64 take)
{
  if (take >= 0)
    corm_sql_append_printf (sql, " LIMIT %" G_GINT64_FORMAT, take);
  else if (skip > 0)
    corm_sql_append_printf (sql, " LIMIT %s", corm_phrase_get (sql->dialect, CORM_PHRASE_NO_LIMIT));
  if (skip > 0)
    corm_sql_append_printf (sql, " OFFSET %" G_GINT64_FORMAT, skip);
}

CormOperand *
corm_compile_collection (CormScope *outer, const CormExpr *expr)
{
  CormCompiler *c = outer->compiler;
  CormScope *scope = corm_scope_new (c, outer);
  guint n_before = expr->op == CORM_OP_OVER ? 2 : 1;
  CormOperand *value = corm_operand_new (c, corm_text (c, "1"), G_TYPE_BOOLEAN);
  guint start;

  scope->root = corm_scope_join_path (scope, expr->args[0], TRUE, TRUE);
  if (scope->root == NULL)
    return value;
  for (guint i = 0; i < scope->sources->len; i++)
    ((CormSource *) scope->sources->pdata[i])->multiplies = FALSE;
  if (expr->op == CORM_OP_OVER && !expr->args[1]->aggregates)
    return corm_compiler_fail (c, "The value over '%s' must be an aggregate", expr->args[0]->text);
  if (expr->op == CORM_OP_OVER)
    {
      scope->groups = corm_compiler_array (c);
      scope->may_aggregate = TRUE;
      start = c->used->len;
      corm_compile (scope, expr->args[1]);
      corm_scope_show (scope, corm_uses_since (c, start));
      value = corm_compile_value (scope, expr->args[1]);
      check_totals (scope, (CormUses){ 0, 0 });
    }
  return corm_operand_like (
      c,
      corm_compose (c, expr->op == CORM_OP_OVER ? "(SELECT $1 $2)" : "(EXISTS (SELECT $1 $2))",
                    value->sql,
                    corm_scope_body (scope, expr->args + n_before, expr->n_args - n_before)),
      value);
}

static CormOperand *
compile_in_query (CormScope *scope, const CormExpr *expr, CormOperand *item, CormSql *rows)
{
  CormCompiler *c = scope->compiler;
  CormOperand *tested = corm_compile (scope, expr->args[0]);
  GPtrArray *keys = corm_compiler_array (c);
  GPtrArray *parts;

  if (tested->entity == NULL || item->entity == NULL)
    corm_operands_unify (c, &tested, &item);
  else if (tested->entity->root != item->entity->root)
    corm_compiler_fail (c, "%s is a %s, but the subquery gives %s", tested->label,
                        tested->entity->name, item->entity->name);
  corm_operand_check_equality (c, tested);
  parts = corm_operand_parts (c, tested);
  for (guint i = 0; i < parts->len; i++)
    g_ptr_array_add (keys, corm_operand_key (c, parts->pdata[i]));
  /* MariaDB takes a LIMIT in an IN only inside a derived table. */
  if (corm_select_is_paged (expr->select))
    rows = corm_compose (c, "SELECT * FROM ($1) corm_page", rows);
  return corm_operand_new (
      c, corm_compose (c, keys->len > 1 ? "(($1) IN ($2))" : "($1 IN ($2))", corm_commas (c, keys), rows),
      G_TYPE_BOOLEAN);
}

CormOperand *
corm_compile_subquery (CormScope *outer, const CormExpr *expr)
{
  CormCompiler *c = outer->compiler;
  const CormSelect *select = expr->select;
  GError *error = NULL;
  const CormClass *cls = corm_model_require (c->model, select->type, &error);
  CormOperand *value;
  CormScope *scope;
  Pieces pieces;
  CormSql *sql;

  if (cls == NULL)
    return corm_compiler_take_error (c, error);
  scope = corm_scope_for_select (c, outer, select, cls);
  pieces = compile_pieces (scope, select, corm_select_is_paged (select));
  if (pieces.values->len == 0 && expr->op != CORM_OP_EXISTS_QUERY)
    g_ptr_array_add (pieces.values, corm_compile_path (scope, ""));
  sql = plain_select (c, &pieces);
  corm_sql_append_limit (sql, select->skip, select->take);
  if (expr->op == CORM_OP_EXISTS_QUERY)
    return corm_operand_new (c, corm_compose (c, "(EXISTS ($1))", sql), G_TYPE_BOOLEAN);
  if (pieces.values->len > 1)
    return corm_compiler_fail (c, "A subquery must select one value, not %u", pieces.values->len);
  value = pieces.values->pdata[0];
  if (expr->op == CORM_OP_IN_QUERY)
    return compile_in_query (outer, expr, value, sql);
  /* Given several rows, SQLite would take the first, where the servers fail. */
  if (select->take != 1 && (corm_select_has (select, CORM_CLAUSE_GROUP) ||
                            !has_aggregate (select->clauses[CORM_CLAUSE_SELECT])))
    return corm_compiler_fail (c, "A subquery that stands for a value must select an aggregate, or "
                                  "take 1");
  return corm_operand_like (c, corm_compose (c, "($1)", sql), corm_operand_settle (c, value, NULL));
}

CormSql *
corm_compile_results (CormCompiler *c, GPtrArray *values)
{
  CormSql *sql = corm_text (c, "SELECT ");

  for (guint i = 0; i < values->len; i++)
    {
      const CormOperand *value = values->pdata[i];

      corm_sql_append (sql, i > 0 ? ", " : "");
      corm_sql_append_result (sql, corm_operand_storage (value), value->sql);
    }
  corm_sql_append (sql, " ");
  return sql;
}

CormSql *
corm_compile_statement (CormCompiler *c, const CormSelect *select, const CormClass *cls,
                        CormShape shape, gboolean total_order, GPtrArray **values)
{
  CormScope *scope = corm_scope_for_select (c, NULL, select, cls);
  gboolean projects = corm_select_has (select, CORM_CLAUSE_SELECT);
  gboolean ordered = total_order || corm_select_has (select, CORM_CLAUSE_ORDER) ||
                     corm_select_has (select, CORM_CLAUSE_FROM);
  GPtrArray *layout = shape == CORM_SHAPE_ENTITIES ? corm_source_layout (scope->root) : NULL;
  Pieces pieces = compile_pieces (scope, select, ordered);
  CormSql *sql;

  if (shape >= CORM_SHAPE_COUNT)
    {
      pieces.order = nothing (c);
      if (projects)
        pieces.rest = corm_compose (c, "FROM ($1) corm_rows", plain_select (c, &pieces));
      pieces.values = corm_operand_parts (
          c, corm_operand_new (c, corm_text (c, shape == CORM_SHAPE_COUNT ? "COUNT(*)" : "1"),
                               G_TYPE_INT64));
    }
  else if (projects != (shape == CORM_SHAPE_VALUES))
    corm_compiler_fail (c, projects ? "The query selects values, so it gives rows and not entities"
                                    : "The query selects no values, so it gives entities and not rows");
  else if (!projects)
    pieces.values = layout != NULL ? layout : corm_operand_parts (c, corm_compile_path (scope, ""));
  for (guint i = 0; i < pieces.values->len; i++)
    pieces.values->pdata[i] = corm_operand_settle (c, pieces.values->pdata[i], NULL);
  *values = pieces.values;
  sql = corm_compile_results (c, pieces.values);
  corm_sql_append_sql (sql, pieces.rest);
  corm_sql_append_sql (sql, pieces.order);
  return sql;
}

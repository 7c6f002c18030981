/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-compiler-private.h"

/* SELECTs inside expressions. */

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
      corm_scope_check_totals (scope, (CormUses){ 0, 0 });
    }
  value = corm_operand_like (
      c,
      corm_compose (c, expr->op == CORM_OP_OVER ? "(SELECT $1 $2)" : "(EXISTS (SELECT $1 $2))",
                    value->sql,
                    corm_scope_body (scope, expr->args + n_before, expr->n_args - n_before)),
      value);
  value->label = corm_text (c, "the value over '%s'", expr->args[0]->text)->text->str;
  return value;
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
  return corm_operand_new (c,
                           corm_compose (c, keys->len > 1 ? "(($1) IN ($2))" : "($1 IN ($2))",
                                         corm_commas (c, keys), rows),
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
  CormPieces pieces;
  CormSql *sql;

  if (cls == NULL)
    return corm_compiler_take_error (c, error);
  scope = corm_scope_for_select (c, outer, select, cls);
  pieces = corm_compile_pieces (scope, select, corm_select_is_paged (select));
  if (pieces.values->len == 0 && expr->op != CORM_OP_EXISTS_QUERY)
    g_ptr_array_add (pieces.values, corm_compile_path (scope, G_TYPE_INVALID, ""));
  sql = corm_pieces_to_sql (c, &pieces);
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
                            !corm_exprs_aggregate (select->clauses[CORM_CLAUSE_SELECT])))
    return corm_compiler_fail (c, "A subquery that stands for a value must select an aggregate, or "
                                  "take 1");
  return corm_operand_like (c, corm_compose (c, "($1)", sql), corm_operand_settle (c, value, NULL));
}

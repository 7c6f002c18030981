/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/query/corm-query-private.h"

/* A query as a part of an expression. */

static CormExpr *
subquery (CormQuery *self, CormOp op, CormExpr *tested)
{
  if (self->mistake == NULL)
    return CORM_EXPR_NODE (.op = op, .select = corm_select_copy (self->select), .args = &tested,
                           .n_args = op == CORM_OP_IN_QUERY);
  corm_expr_drop (tested);
  return corm_expr_mistake ("%s", self->mistake->message);
}

/**
 * corm_query_to_expr:
 * @self: a query that selects one aggregate, or takes 1
 *
 * The query as it is now, as a value in another. Its paths may start at the aliases of that other.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_query_to_expr (CormQuery *self)
{
  g_return_val_if_fail (CORM_IS_QUERY (self), NULL);

  return subquery (self, CORM_OP_QUERY, NULL);
}

/**
 * corm_expr_in_query:
 * @self: a value or an entity
 * @query: a query for entities or for one value, as it is now
 *
 * Whether @self is among the results of a subquery.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_in_query (CormExpr *self, CormQuery *query)
{
  g_return_val_if_fail (CORM_IS_QUERY (query), NULL);

  return subquery (query, CORM_OP_IN_QUERY, self);
}

/**
 * corm_expr_exists_query:
 * @query: a query, as it is now
 *
 * Whether a subquery has any result.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_exists_query (CormQuery *query)
{
  g_return_val_if_fail (CORM_IS_QUERY (query), NULL);

  return subquery (query, CORM_OP_EXISTS_QUERY, NULL);
}

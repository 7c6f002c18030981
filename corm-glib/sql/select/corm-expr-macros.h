/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-args.h"
#include "corm-glib/sql/select/corm-expr.h"

#ifndef __GI_SCANNER__
#ifndef __cplusplus

#ifndef __GTK_DOC_IGNORE__
static inline CormExpr *
corm_private_expr (GValue value)
{
  return G_VALUE_HOLDS_OBJECT (&value) ? corm_expr_entity (g_value_get_object (&value))
                                       : corm_expr_value (&value);
}
#endif

/**
 * CORM_VALUE:
 * @value: a #CormExpr, or any one value that CORM_ARGS() takes
 *
 * Makes the #CormExpr that fits the C type of @value.
 */
#define CORM_VALUE(value) corm_private_expr (CORM_PRIVATE_ARG (value))

/**
 * CORM_EQ:
 * @path: a member's path
 * @value: anything that CORM_VALUE() takes
 *
 * The condition that the member equals @value.
 */
#define CORM_EQ(path, value) corm_expr_eq (corm_expr_path (path), CORM_VALUE (value))

/**
 * CORM_NE:
 * @path: a member's path
 * @value: anything that CORM_VALUE() takes
 *
 * The condition that the member differs from @value.
 */
#define CORM_NE(path, value) corm_expr_ne (corm_expr_path (path), CORM_VALUE (value))

/**
 * CORM_LT:
 * @path: a member's path
 * @value: anything that CORM_VALUE() takes
 *
 * The condition that the member is less than @value.
 */
#define CORM_LT(path, value) corm_expr_lt (corm_expr_path (path), CORM_VALUE (value))

/**
 * CORM_LE:
 * @path: a member's path
 * @value: anything that CORM_VALUE() takes
 *
 * The condition that the member is at most @value.
 */
#define CORM_LE(path, value) corm_expr_le (corm_expr_path (path), CORM_VALUE (value))

/**
 * CORM_GT:
 * @path: a member's path
 * @value: anything that CORM_VALUE() takes
 *
 * The condition that the member is greater than @value.
 */
#define CORM_GT(path, value) corm_expr_gt (corm_expr_path (path), CORM_VALUE (value))

/**
 * CORM_GE:
 * @path: a member's path
 * @value: anything that CORM_VALUE() takes
 *
 * The condition that the member is at least @value.
 */
#define CORM_GE(path, value) corm_expr_ge (corm_expr_path (path), CORM_VALUE (value))

/**
 * CORM_BETWEEN:
 * @path: a member's path
 * @low: anything that CORM_VALUE() takes
 * @high: likewise
 *
 * The condition that the member is at least @low and at most @high.
 */
#define CORM_BETWEEN(path, low, high) \
  corm_expr_between (corm_expr_path (path), CORM_VALUE (low), CORM_VALUE (high))

#endif
#endif

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/select/corm-expr.h"

#ifndef __GI_SCANNER__
#ifndef __cplusplus

/**
 * CORM_VALUE:
 * @value: an integer, a double, a string, a #CormDecimal, a #GDateTime, a #GDate, a #GBytes, a
 *   #GValue, a #CormExpr, an entity or %NULL
 *
 * Makes the #CormExpr that fits the C type of @value.
 */
/* clang-format off */
#define CORM_VALUE(value)                                                       \
  _Generic ((value),                                                            \
    _Bool: corm_expr_boolean,                                                   \
    signed char: corm_expr_int,        unsigned char: corm_expr_int,            \
    short: corm_expr_int,              unsigned short: corm_expr_int,           \
    int: corm_expr_int,                unsigned int: corm_expr_int,             \
    long: corm_expr_int,               unsigned long: corm_expr_uint,           \
    long long: corm_expr_int,          unsigned long long: corm_expr_uint,      \
    float: corm_expr_double,           double: corm_expr_double,                \
    char *: corm_expr_string,          const char *: corm_expr_string,          \
    GDate *: corm_expr_date,           const GDate *: corm_expr_date,           \
    GValue *: corm_expr_value,         const GValue *: corm_expr_value,         \
    GDateTime *: corm_expr_date_time,  CormDecimal *: corm_expr_decimal,        \
    GBytes *: corm_expr_bytes,         default: corm_expr_entity) (value)
/* clang-format on */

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

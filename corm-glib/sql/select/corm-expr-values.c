/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-expr-private.h"

#define MAX_SQL_LENGTH 65536

/**
 * corm_expr_size:
 * @self: the path of a collection
 *
 * The number of items.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_size (CormExpr *self)
{
  return corm_expr_aggregate (self, corm_expr_count_all (), NULL);
}

/**
 * corm_expr_aggregate:
 * @self: the path of a collection
 * @aggregate: an aggregate whose paths start at an item
 * @condition: (nullable): which items to take
 *
 * An aggregate over one entity's collection, such as the sum of an invoice's lines. It needs no
 * grouping, and can be used wherever a member can.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_aggregate (CormExpr *self, CormExpr *aggregate, CormExpr *condition)
{
  CormExpr *args[] = { self, aggregate, condition };

  return CORM_EXPR_NODE (.op = CORM_OP_OVER, .args = args, .n_args = condition != NULL ? 3 : 2);
}

/**
 * corm_expr_add:
 * @self: a number
 * @other: another
 *
 * The sum. Arithmetic on decimals and integers is exact.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_add (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_ADD, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_sub:
 * @self: a number
 * @other: another
 *
 * The difference.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_sub (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_SUB, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_mul:
 * @self: a number
 * @other: another
 *
 * The product.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_mul (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_MUL, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_div:
 * @self: a number
 * @other: another
 *
 * The quotient: a double for two integers, and NULL for a division by zero.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_div (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_DIV, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_mod:
 * @self: an integer
 * @other: another
 *
 * The remainder, with the sign of @self; NULL for a division by zero.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_mod (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_MOD, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_neg:
 * @self: a number
 *
 * The number with the opposite sign.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_neg (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_NEG, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_abs:
 * @self: a number
 *
 * The absolute value.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_abs (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_ABS, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_concat:
 * @self: text or an integer
 * @other: another
 *
 * One text after the other; NULL if either is.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_concat (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_CONCAT, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_coalesce:
 * @self: an expression
 * @other: another
 *
 * @self, or @other where that is NULL.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_coalesce (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_COALESCE, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_choose:
 * @self: a condition
 * @if_true: the value where it holds
 * @otherwise: the value elsewhere
 *
 * A conditional value.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_choose (CormExpr *self, CormExpr *if_true, CormExpr *otherwise)
{
  return CORM_EXPR_NODE (.op = CORM_OP_CHOOSE, CORM_EXPR_ARGS (self, if_true, otherwise));
}

/**
 * corm_expr_lower:
 * @self: some text
 *
 * The text in lower case, also beyond ASCII.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_lower (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_LOWER, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_upper:
 * @self: some text
 *
 * The text in upper case, also beyond ASCII.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_upper (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_UPPER, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_length:
 * @self: some text
 *
 * The number of characters.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_length (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_LENGTH, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_trim:
 * @self: some text
 *
 * The text without spaces at its ends.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_trim (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_TRIM, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_substring:
 * @self: some text
 * @start: the first character, counted from 1
 * @length: the most characters to take
 *
 * A part of the text.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_substring (CormExpr *self, guint start, guint length)
{
  CormExpr *args[] = {
    self,
    start > 0 ? corm_expr_int (MIN (start, G_MAXINT32 / 2))
              : corm_expr_mistake ("A substring's start is counted from 1"),
    corm_expr_int (MIN (length, G_MAXINT32 / 2)),
  };

  return CORM_EXPR_NODE (.op = CORM_OP_SUBSTRING, .args = args, .n_args = G_N_ELEMENTS (args));
}

/**
 * corm_expr_position:
 * @self: some text
 * @text: what to look for
 *
 * Where @text first occurs, counted from 1; or 0. Case matters.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_position (CormExpr *self, const char *text)
{
  return CORM_EXPR_NODE (.op = CORM_OP_POSITION, CORM_EXPR_ARGS (self, corm_expr_string (text)));
}

/**
 * corm_expr_replace:
 * @self: some text
 * @text: what to look for
 * @replacement: what to put in its place
 *
 * The text with each occurrence replaced. Case matters.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_replace (CormExpr *self, const char *text, const char *replacement)
{
  return CORM_EXPR_NODE (.op = CORM_OP_REPLACE, CORM_EXPR_ARGS (self, corm_expr_string (text),
                                                                corm_expr_string (replacement)));
}

/**
 * corm_expr_year:
 * @self: an instant or a date
 *
 * The year. An instant is taken in UTC.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_year (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_YEAR, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_month:
 * @self: an instant or a date
 *
 * The month, from 1 to 12. An instant is taken in UTC.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_month (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_MONTH, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_day:
 * @self: an instant or a date
 *
 * The day of the month. An instant is taken in UTC.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_day (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_DAY, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_hour:
 * @self: an instant or a time of day
 *
 * The hour. An instant is taken in UTC.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_hour (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_HOUR, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_minute:
 * @self: an instant or a time of day
 *
 * The minute. An instant is taken in UTC.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_minute (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_MINUTE, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_second:
 * @self: an instant or a time of day
 *
 * The whole seconds. An instant is taken in UTC.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_second (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_SECOND, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_count_all:
 *
 * The number of entities in a group. Each counts once, whatever is joined to it.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_count_all (void)
{
  return CORM_EXPR_NODE (.op = CORM_OP_COUNT_ALL);
}

/**
 * corm_expr_count:
 * @self: an expression
 *
 * The number of values that are not NULL.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_count (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_COUNT, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_count_distinct:
 * @self: an expression
 *
 * The number of different values that are not NULL.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_count_distinct (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_COUNT_DISTINCT, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_sum:
 * @self: a number
 *
 * The sum, which is exact for integers and decimals; NULL when there are no values.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_sum (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_SUM, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_min:
 * @self: an expression
 *
 * The least value.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_min (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_MIN, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_max:
 * @self: an expression
 *
 * The greatest value.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_max (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_MAX, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_avg:
 * @self: a number
 *
 * The average: a decimal for decimals, and otherwise a double.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_avg (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_AVG, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_sql: (skip)
 * @sql: a fragment of SQL
 * @...: an expression for each `?`, then %NULL
 *
 * The same as corm_expr_sqlv().
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_sql (const char *sql, ...)
{
  g_autoptr (GPtrArray) exprs = NULL;
  va_list args;

  va_start (args, sql);
  exprs = corm_expr_collect (va_arg (args, CormExpr *), args);
  va_end (args);
  return corm_expr_sqlv (sql, (CormExpr **) exprs->pdata, exprs->len);
}

/**
 * corm_expr_sqlv:
 * @sql: a fragment of SQL, of at most 65,536 bytes
 * @parameters: (array length=n_parameters) (nullable): an expression for each `?`
 * @n_parameters: how many there are
 *
 * Raw SQL, as a condition or a value. Outside quotes, `{member.path}` stands for that member's
 * column, `?` for the next parameter, and `??` for a question mark. Literals are bound.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_sqlv (const char *sql, CormExpr **parameters, guint n_parameters)
{
  g_return_val_if_fail (sql != NULL, NULL);

  if (strnlen (sql, MAX_SQL_LENGTH + 1) <= MAX_SQL_LENGTH)
    return CORM_EXPR_NODE (.op = CORM_OP_SQL, .text = (char *) sql, .args = parameters,
                           .n_args = n_parameters);
  corm_expr_drop (CORM_EXPR_NODE (.op = CORM_OP_SQL, .args = parameters, .n_args = n_parameters));
  return corm_expr_mistake ("Raw SQL is limited to %d bytes", MAX_SQL_LENGTH);
}

/**
 * corm_expr_typed:
 * @self: raw SQL, or a literal
 * @type: the type of its values
 *
 * States the type of a value, so that it is compared and read as one.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_typed (CormExpr *self, GType type)
{
  return CORM_EXPR_NODE (.op = CORM_OP_TYPED, CORM_EXPR_ARGS (self), .type = type);
}

/**
 * corm_expr_asc:
 * @self: an expression
 *
 * Ascending order, which is the default. NULLs come first.
 *
 * Returns: (transfer floating): a term for corm_query_order_by_expr()
 */
CormExpr *
corm_expr_asc (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_ASC, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_desc:
 * @self: an expression
 *
 * Descending order. NULLs come last.
 *
 * Returns: (transfer floating): a term for corm_query_order_by_expr()
 */
CormExpr *
corm_expr_desc (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_DESC, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_nulls_first:
 * @self: an expression
 *
 * The same order, with NULLs first.
 *
 * Returns: (transfer floating): a term for corm_query_order_by_expr()
 */
CormExpr *
corm_expr_nulls_first (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_NULLS_FIRST, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_nulls_last:
 * @self: an expression
 *
 * The same order, with NULLs last.
 *
 * Returns: (transfer floating): a term for corm_query_order_by_expr()
 */
CormExpr *
corm_expr_nulls_last (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_NULLS_LAST, CORM_EXPR_ARGS (self));
}

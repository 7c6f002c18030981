/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-expr-private.h"

#include <string.h>

/* With CORM_EXPR_MAX_NODES, this bounds how deep chains lie in each other. */
#define LONG_CHAIN 256

static CormExpr *
in_list (CormExpr *self, GValue *values, gsize n_values)
{
  return CORM_EXPR_NODE (.op = CORM_OP_IN, CORM_EXPR_ARGS (self), .values = values,
                         .n_values = n_values);
}

static CormExpr *
match (CormOp op, CormExpr *self, const char *pattern)
{
  if (pattern != NULL && g_utf8_validate (pattern, -1, NULL))
    return CORM_EXPR_NODE (.op = op, CORM_EXPR_ARGS (self), .text = (char *) pattern);
  corm_expr_drop (self);
  return corm_expr_mistake ("The text to match is NULL, or is not UTF-8");
}

static CormExpr *
match_literally (CormOp op, CormExpr *self, const char *before, const char *text, const char *after)
{
  g_autoptr (GString) pattern = g_string_new (before);

  if (text == NULL)
    return match (op, self, NULL);
  for (; *text != '\0'; text++)
    {
      if (strchr ("%_\\", *text) != NULL)
        g_string_append_c (pattern, '\\');
      g_string_append_c (pattern, *text);
    }
  return match (op, self, g_string_append (pattern, after)->str);
}

/* A chain of one operator counts as one level. It takes over the conditions of a short chain, but
 * holds a long one whole, so that adding one condition at a time does not copy all each time. */
static CormExpr *
chain (CormOp op, CormExpr **conditions, gsize n_conditions)
{
  g_autoptr (GPtrArray) flat = g_ptr_array_new ();
  CormExpr *self;

  for (gsize i = 0; i < n_conditions; i++)
    if (conditions[i] != NULL && conditions[i]->op == op && conditions[i]->n_args < LONG_CHAIN)
      for (gsize j = 0; j < conditions[i]->n_args; j++)
        g_ptr_array_add (flat, conditions[i]->args[j]);
    else
      g_ptr_array_add (flat, conditions[i]);
  for (gsize i = 0; i < n_conditions; i++)
    if (conditions[i] != NULL)
      g_object_ref_sink (conditions[i]);
  self = CORM_EXPR_NODE (.op = op, .args = (CormExpr **) flat->pdata, .n_args = flat->len);
  for (gsize i = 0; i < n_conditions; i++)
    if (conditions[i] != NULL)
      g_object_unref (conditions[i]);
  return self;
}

/**
 * corm_expr_eq:
 * @self: an expression
 * @other: another
 *
 * Equality. With a literal NULL it is corm_expr_is_null().
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_eq (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_EQ, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_ne:
 * @self: an expression
 * @other: another
 *
 * Inequality. As in SQL, a NULL member does not meet it. With a literal NULL it is
 * corm_expr_is_not_null().
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_ne (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_NE, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_lt:
 * @self: an expression
 * @other: another
 *
 * Whether @self is less than @other. A literal NULL is an error.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_lt (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_LT, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_le:
 * @self: an expression
 * @other: another
 *
 * Whether @self is at most @other. A literal NULL is an error.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_le (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_LE, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_gt:
 * @self: an expression
 * @other: another
 *
 * Whether @self is greater than @other. A literal NULL is an error.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_gt (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_GT, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_ge:
 * @self: an expression
 * @other: another
 *
 * Whether @self is at least @other. A literal NULL is an error.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_ge (CormExpr *self, CormExpr *other)
{
  return CORM_EXPR_NODE (.op = CORM_OP_GE, CORM_EXPR_ARGS (self, other));
}

/**
 * corm_expr_between:
 * @self: an expression
 * @low: the least value
 * @high: the greatest value
 *
 * Whether @self is in a range that includes both its ends.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_between (CormExpr *self, CormExpr *low, CormExpr *high)
{
  g_autoptr (CormExpr) held = self != NULL ? g_object_ref_sink (self) : NULL;

  return corm_expr_and (corm_expr_ge (held, low), corm_expr_le (held, high));
}

/**
 * corm_expr_is_null:
 * @self: an expression
 *
 * Whether a value or a reference is NULL. A reference to a hidden row is.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_is_null (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_IS_NULL, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_is_not_null:
 * @self: an expression
 *
 * The opposite of corm_expr_is_null().
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_is_not_null (CormExpr *self)
{
  return corm_expr_not (corm_expr_is_null (self));
}

/**
 * corm_expr_in: (skip)
 * @self: an expression
 * @...: the items, then %NULL
 *
 * The same as corm_expr_inv().
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_in (CormExpr *self, ...)
{
  g_autoptr (GPtrArray) exprs = NULL;
  va_list args;

  va_start (args, self);
  exprs = corm_expr_collect (va_arg (args, CormExpr *), args);
  va_end (args);
  return corm_expr_inv (self, (CormExpr **) exprs->pdata, exprs->len);
}

/**
 * corm_expr_inv:
 * @self: an expression
 * @items: (array length=n_items): the items
 * @n_items: how many there are
 *
 * Whether @self equals one of the items. Any number of them may be literals. An empty list matches
 * nothing, and a NULL in it matches NULL.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_inv (CormExpr *self, CormExpr **items, guint n_items)
{
  g_autoptr (GPtrArray) args = g_ptr_array_new ();
  g_autoptr (GPtrArray) literals = g_ptr_array_new_with_free_func (g_object_unref);
  g_autofree GValue *values = g_new0 (GValue, n_items);

  g_ptr_array_add (args, self);
  for (gsize i = 0; i < n_items; i++)
    if (items[i] != NULL && items[i]->op == CORM_OP_LITERAL)
      {
        values[literals->len] = items[i]->values[0];
        g_ptr_array_add (literals, g_object_ref_sink (items[i]));
      }
    else
      g_ptr_array_add (args, items[i]);
  return CORM_EXPR_NODE (.op = CORM_OP_IN, .args = (CormExpr **) args->pdata, .n_args = args->len,
                         .values = corm_expr_copy_values (values, literals->len),
                         .n_values = literals->len);
}

/**
 * corm_expr_in_values:
 * @self: an expression
 * @values: (array length=n_values): the values
 * @n_values: how many there are
 *
 * corm_expr_inv() for any values, or entities.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_in_values (CormExpr *self, const GValue *values, guint n_values)
{
  return in_list (self, corm_expr_copy_values (values, n_values), n_values);
}

/**
 * corm_expr_in_ints:
 * @self: an expression
 * @values: (array length=n_values): the values
 * @n_values: how many there are
 *
 * corm_expr_inv() for integers.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_in_ints (CormExpr *self, const gint64 *values, guint n_values)
{
  GValue *held = g_new0 (GValue, n_values);

  for (gsize i = 0; i < n_values; i++)
    g_value_set_int64 (g_value_init (&held[i], G_TYPE_INT64), values[i]);
  return in_list (self, held, n_values);
}

/**
 * corm_expr_in_strings:
 * @self: an expression
 * @values: (array zero-terminated=1): the strings
 *
 * corm_expr_inv() for strings.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_in_strings (CormExpr *self, const char *const *values)
{
  gsize n_values = values != NULL ? g_strv_length ((char **) values) : 0;
  GValue *held = g_new0 (GValue, n_values);

  for (gsize i = 0; i < n_values; i++)
    g_value_set_string (g_value_init (&held[i], G_TYPE_STRING), values[i]);
  return in_list (self, held, n_values);
}

/**
 * corm_expr_like:
 * @self: some text
 * @pattern: `%` is any text, `_` any character, and a backslash makes the next one literal
 *
 * Whether the whole text fits a pattern. Case matters, on every database.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_like (CormExpr *self, const char *pattern)
{
  return match (CORM_OP_LIKE, self, pattern);
}

/**
 * corm_expr_ilike:
 * @self: some text
 * @pattern: `%` is any text, `_` any character, and a backslash makes the next one literal
 *
 * corm_expr_like() with both sides in lower case, also beyond ASCII.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_ilike (CormExpr *self, const char *pattern)
{
  return match (CORM_OP_ILIKE, self, pattern);
}

/**
 * corm_expr_starts_with:
 * @self: some text
 * @text: what to look for, taken literally
 *
 * Whether @self starts with @text. Case matters.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_starts_with (CormExpr *self, const char *text)
{
  return match_literally (CORM_OP_LIKE, self, "", text, "%");
}

/**
 * corm_expr_ends_with:
 * @self: some text
 * @text: what to look for, taken literally
 *
 * Whether @self ends with @text. Case matters.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_ends_with (CormExpr *self, const char *text)
{
  return match_literally (CORM_OP_LIKE, self, "%", text, "");
}

/**
 * corm_expr_contains:
 * @self: some text
 * @text: what to look for, taken literally
 *
 * Whether @text occurs in @self. Case matters.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_contains (CormExpr *self, const char *text)
{
  return match_literally (CORM_OP_LIKE, self, "%", text, "%");
}

/**
 * corm_expr_icontains:
 * @self: some text
 * @text: what to look for, taken literally
 *
 * Whether @text occurs in @self, in any case.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_icontains (CormExpr *self, const char *text)
{
  return match_literally (CORM_OP_ILIKE, self, "%", text, "%");
}

/**
 * corm_expr_id_eq:
 * @values: (array length=n_values): a value for each id member, or for each column of the key
 * @n_values: how many there are
 *
 * Whether the queried entity has this id.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_id_eq (const GValue *values, guint n_values)
{
  return corm_expr_eq (corm_expr_path (""), corm_expr_key (values, n_values));
}

/**
 * corm_expr_is_a:
 * @self: the path of an entity
 * @type: an entity class
 *
 * Whether the entity is of this class, or of one derived from it.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_is_a (CormExpr *self, GType type)
{
  return CORM_EXPR_NODE (.op = CORM_OP_IS_A, CORM_EXPR_ARGS (self), .type = type);
}

/**
 * corm_expr_and:
 * @self: a condition
 * @other: another
 *
 * Whether both hold.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_and (CormExpr *self, CormExpr *other)
{
  return chain (CORM_OP_AND, (CormExpr *[]){ self, other }, 2);
}

/**
 * corm_expr_or:
 * @self: a condition
 * @other: another
 *
 * Whether either holds.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_or (CormExpr *self, CormExpr *other)
{
  return chain (CORM_OP_OR, (CormExpr *[]){ self, other }, 2);
}

/**
 * corm_expr_not:
 * @self: a condition
 *
 * The opposite. As in SQL, a comparison with a NULL member holds neither way.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_not (CormExpr *self)
{
  return CORM_EXPR_NODE (.op = CORM_OP_NOT, CORM_EXPR_ARGS (self));
}

/**
 * corm_expr_all: (skip)
 * @first: a condition
 * @...: more, then %NULL
 *
 * The same as corm_expr_allv().
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_all (CormExpr *first, ...)
{
  g_autoptr (GPtrArray) exprs = NULL;
  va_list args;

  va_start (args, first);
  exprs = corm_expr_collect (first, args);
  va_end (args);
  return corm_expr_allv ((CormExpr **) exprs->pdata, exprs->len);
}

/**
 * corm_expr_allv:
 * @conditions: (array length=n_conditions): the conditions
 * @n_conditions: how many there are
 *
 * Whether every condition holds, as is the case when there are none.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_allv (CormExpr **conditions, guint n_conditions)
{
  return chain (CORM_OP_AND, conditions, n_conditions);
}

/**
 * corm_expr_any: (skip)
 * @first: a condition
 * @...: more, then %NULL
 *
 * The same as corm_expr_anyv().
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_any (CormExpr *first, ...)
{
  g_autoptr (GPtrArray) exprs = NULL;
  va_list args;

  va_start (args, first);
  exprs = corm_expr_collect (first, args);
  va_end (args);
  return corm_expr_anyv ((CormExpr **) exprs->pdata, exprs->len);
}

/**
 * corm_expr_anyv:
 * @conditions: (array length=n_conditions): the conditions
 * @n_conditions: how many there are
 *
 * Whether at least one condition holds.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_anyv (CormExpr **conditions, guint n_conditions)
{
  return chain (CORM_OP_OR, conditions, n_conditions);
}

/**
 * corm_expr_exists:
 * @self: the path of a collection
 * @condition: (nullable): a condition whose paths start at an item
 *
 * Whether the collection has an item that meets the condition.
 *
 * Returns: (transfer floating): the condition
 */
CormExpr *
corm_expr_exists (CormExpr *self, CormExpr *condition)
{
  CormExpr *args[] = { self, condition };

  return CORM_EXPR_NODE (.op = CORM_OP_EXISTS, .args = args, .n_args = condition != NULL ? 2 : 1);
}

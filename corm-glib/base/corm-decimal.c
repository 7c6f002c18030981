/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-decimal-private.h"

#include "corm-glib/base/corm-error.h"
#include "corm-glib/base/corm-refuse-private.h"

/**
 * SECTION:corm-decimal
 * @title: CormDecimal
 * @short_description: Exact decimal numbers
 *
 * A #CormDecimal holds up to 38 digits, and remembers how many of them follow the point. Nothing
 * is rounded unless a scale is asked for: a result that needs more digits is a
 * %CORM_ERROR_CONVERSION. Its text always has a point for the separator, in every locale.
 */

G_DEFINE_BOXED_TYPE (CormDecimal, corm_decimal, corm_decimal_copy, corm_decimal_free)

/**
 * corm_decimal_copy:
 * @self: a #CormDecimal
 *
 * Copies a decimal.
 *
 * Returns: (transfer full): the copy
 */
CormDecimal *
corm_decimal_copy (const CormDecimal *self)
{
  return g_memdup2 (self, sizeof *self);
}

/**
 * corm_decimal_free:
 * @self: a #CormDecimal
 *
 * Frees a decimal.
 */
void
corm_decimal_free (CormDecimal *self)
{
  g_free (self);
}

const char *
corm_decimal_explain (CormDecimalStatus status)
{
  static const char *const causes[] = {
    [CORM_DECIMAL_MALFORMED] = "it is not a decimal number",
    [CORM_DECIMAL_TOO_LONG] = "it needs more than 38 digits",
    [CORM_DECIMAL_ZERO_DIVISOR] = "the divisor is zero",
  };

  return causes[status];
}

static CormDecimal *
finish (CormDecimalStatus status, const CormDecimal *result, const char *name, GError **error)
{
  if (status == CORM_DECIMAL_OK)
    return corm_decimal_copy (result);
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "Cannot compute the %s: %s", name,
               corm_decimal_explain (status));
  return NULL;
}

/**
 * corm_decimal_new:
 * @units: the digits
 * @scale: how many of them follow the point, at most 38
 *
 * Makes a decimal from an integer: 1250 with a scale of 2 is 12.50.
 *
 * Returns: (transfer full): a new decimal
 */
CormDecimal *
corm_decimal_new (gint64 units, guint scale)
{
  CormDecimal result;

  g_return_val_if_fail (scale <= CORM_DECIMAL_MAX_DIGITS, NULL);

  corm_decimal_set_int (&result, units);
  result.scale = scale;
  return corm_decimal_copy (&result);
}

/**
 * corm_decimal_parse:
 * @text: a number such as `-12.50` or `1e-3`
 * @error: return location for a #GError
 *
 * Reads a decimal, and keeps the places that it is written with.
 *
 * Returns: (transfer full): the result, or %NULL on error
 */
CormDecimal *
corm_decimal_parse (const char *text, GError **error)
{
  CormDecimal result;
  CormDecimalStatus status;

  g_return_val_if_fail (text != NULL, NULL);

  status = corm_decimal_set_text (&result, text, -1);
  if (status == CORM_DECIMAL_OK)
    return corm_decimal_copy (&result);
  corm_refuse_text (error, text, corm_decimal_explain (status));
  return NULL;
}

/**
 * corm_decimal_to_string:
 * @self: a #CormDecimal
 *
 * Writes a decimal with all its places, and without an exponent.
 *
 * Returns: (transfer full): the text
 */
char *
corm_decimal_to_string (const CormDecimal *self)
{
  char buffer[CORM_DECIMAL_TEXT_SIZE];

  g_return_val_if_fail (self != NULL, NULL);

  corm_decimal_write (self, buffer);
  return g_strdup (buffer);
}

/**
 * corm_decimal_to_double:
 * @self: a #CormDecimal
 *
 * Converts to floating point, which may lose digits.
 *
 * Returns: the nearest double
 */
double
corm_decimal_to_double (const CormDecimal *self)
{
  char buffer[CORM_DECIMAL_TEXT_SIZE];

  g_return_val_if_fail (self != NULL, 0);

  corm_decimal_write (self, buffer);
  return g_ascii_strtod (buffer, NULL);
}

/**
 * corm_decimal_get_scale:
 * @self: a #CormDecimal
 *
 * Counts the digits after the point.
 *
 * Returns: the number of places
 */
guint
corm_decimal_get_scale (const CormDecimal *self)
{
  g_return_val_if_fail (self != NULL, 0);

  return self->scale;
}

/**
 * corm_decimal_compare:
 * @self: a #CormDecimal
 * @other: another
 *
 * Orders two decimals by value, so 1.5 and 1.50 are equal.
 *
 * Returns: less than, equal to or greater than 0, as @self is to @other
 */
int
corm_decimal_compare (const CormDecimal *self, const CormDecimal *other)
{
  char a[CORM_DECIMAL_TEXT_SIZE], b[CORM_DECIMAL_TEXT_SIZE];

  g_return_val_if_fail (self != NULL && other != NULL, 0);

  return corm_decimal_compare_texts (a, corm_decimal_write (self, a), b,
                                     corm_decimal_write (other, b));
}

/**
 * corm_decimal_equal:
 * @self: a #CormDecimal
 * @other: another
 *
 * Tells whether corm_decimal_compare() finds no difference.
 *
 * Returns: %TRUE when the two are equal
 */
gboolean
corm_decimal_equal (const CormDecimal *self, const CormDecimal *other)
{
  return corm_decimal_compare (self, other) == 0;
}

/**
 * corm_decimal_add:
 * @self: a #CormDecimal
 * @other: the number to add
 * @error: return location for a #GError
 *
 * Adds exactly.
 *
 * Returns: (transfer full): the result, or %NULL on error
 */
CormDecimal *
corm_decimal_add (const CormDecimal *self, const CormDecimal *other, GError **error)
{
  CormDecimal result;

  g_return_val_if_fail (self != NULL && other != NULL, NULL);

  return finish (corm_decimal_set_sum (&result, self, other), &result, "sum", error);
}

/**
 * corm_decimal_subtract:
 * @self: a #CormDecimal
 * @other: the number to take away
 * @error: return location for a #GError
 *
 * Subtracts exactly.
 *
 * Returns: (transfer full): the result, or %NULL on error
 */
CormDecimal *
corm_decimal_subtract (const CormDecimal *self, const CormDecimal *other, GError **error)
{
  CormDecimal result;

  g_return_val_if_fail (self != NULL && other != NULL, NULL);

  return finish (corm_decimal_set_difference (&result, self, other), &result, "difference", error);
}

/**
 * corm_decimal_multiply:
 * @self: a #CormDecimal
 * @other: the factor
 * @error: return location for a #GError
 *
 * Multiplies exactly.
 *
 * Returns: (transfer full): the result, or %NULL on error
 */
CormDecimal *
corm_decimal_multiply (const CormDecimal *self, const CormDecimal *other, GError **error)
{
  CormDecimal result;

  g_return_val_if_fail (self != NULL && other != NULL, NULL);

  return finish (corm_decimal_set_product (&result, self, other), &result, "product", error);
}

/**
 * corm_decimal_divide:
 * @self: a #CormDecimal
 * @divisor: the number to divide by
 * @scale: the places of the result
 * @error: return location for a #GError
 *
 * Divides, and rounds halves away from zero. A zero divisor is an error.
 *
 * Returns: (transfer full): the result, or %NULL on error
 */
CormDecimal *
corm_decimal_divide (const CormDecimal *self, const CormDecimal *divisor, guint scale,
                     GError **error)
{
  CormDecimal result;

  g_return_val_if_fail (self != NULL && divisor != NULL, NULL);

  return finish (corm_decimal_set_quotient (&result, self, divisor, scale), &result, "quotient",
                 error);
}

/**
 * corm_decimal_round:
 * @self: a #CormDecimal
 * @scale: the places of the result
 * @error: return location for a #GError
 *
 * Rounds halves away from zero, as the databases do, or pads with zeros.
 *
 * Returns: (transfer full): the result, or %NULL on error
 */
CormDecimal *
corm_decimal_round (const CormDecimal *self, guint scale, GError **error)
{
  CormDecimal result;

  g_return_val_if_fail (self != NULL, NULL);

  return finish (corm_decimal_set_rounded (&result, self, scale), &result, "rounded value", error);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The input is two numbers, with a space between them. */

#include "corm-glib/base/corm-decimal-private.h"
#include "tests/fuzz/fuzz.h"

static int
sign (int order)
{
  return (order > 0) - (order < 0);
}

static gboolean
check_text (const char *text, gsize size, CormDecimal *decimal)
{
  char buffer[CORM_DECIMAL_TEXT_SIZE];

  if (corm_decimal_set_text (decimal, text, (gssize) size) != CORM_DECIMAL_OK)
    return FALSE;
  g_assert_cmpint (
      corm_decimal_compare_texts (text, size, buffer, corm_decimal_write (decimal, buffer)), ==, 0);
  return TRUE;
}

static void
check_arithmetic (const CormDecimal *a, const CormDecimal *b, int order)
{
  static const CormDecimal zero;
  CormDecimal result;

  if (corm_decimal_set_difference (&result, a, b) == CORM_DECIMAL_OK)
    {
      g_assert_cmpint (sign (corm_decimal_compare (&result, &zero)), ==, order);
      g_assert_cmpint (corm_decimal_set_sum (&result, &result, b), ==, CORM_DECIMAL_OK);
      g_assert_true (corm_decimal_equal (&result, a));
    }
  if (corm_decimal_set_product (&result, a, b) == CORM_DECIMAL_OK && b->n_digits > 0)
    {
      g_assert_cmpint (corm_decimal_set_quotient (&result, &result, b, a->scale), ==,
                       CORM_DECIMAL_OK);
      g_assert_true (corm_decimal_equal (&result, a));
    }
  if (corm_decimal_set_quotient (&result, a, b, CORM_DECIMAL_ANY_SCALE) == CORM_DECIMAL_OK)
    g_assert_cmpuint (MAX (result.n_digits, result.scale), <=, CORM_DECIMAL_MAX_DIGITS);
  if (corm_decimal_set_rounded (&result, a, b->scale) == CORM_DECIMAL_OK)
    g_assert_cmpuint (result.scale, ==, b->scale);
}

void
fuzz (const char *text, gsize size)
{
  gsize first = strcspn (text, " "), skip = MIN (first + 1, size);
  int order = sign (corm_decimal_compare_texts (text, first, text + skip, size - skip));
  CormDecimal a, b;

  g_assert_cmpint (sign (corm_decimal_compare_texts (text + skip, size - skip, text, first)), ==,
                   -order);
  if (check_text (text, first, &a) && check_text (text + skip, size - skip, &b))
    check_arithmetic (&a, &b, order);
}

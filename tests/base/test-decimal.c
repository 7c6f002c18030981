/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-decimal-private.h"
#include "tests/base/test-codec-support.h"

#define NINES "99999999999999999999999999999999999999"
#define TINY "0.00000000000000000000000000000000000001"

static void
assert_decimal (CormDecimal *taken, GError **error, const char *expected)
{
  g_autoptr (CormDecimal) decimal = taken;
  g_autofree char *text = decimal != NULL ? corm_decimal_to_string (decimal) : NULL;

  assert_outcome (text, error, CORM_ERROR_CONVERSION, expected);
}

static void
test_text (void)
{
  static const char *const cases[][2] = {
    { "0", "0" },
    { "-0.00", "0.00" },
    { "+012.50", "12.50" },
    { ".5", "0.5" },
    { "5.", "5" },
    { "1e3", "1000" },
    { "-1.5E-3", "-0.0015" },
    { "0e99999999999", "0" },
    { NINES, NINES },
    { "-" NINES ".000", "-" NINES },
    { TINY, TINY },
    { "1e-38", TINY },
    { "1e-39", "!38 digits" },
    { "1e38", "!38 digits" },
    { NINES ".1", "!38 digits" },
    { "1e-99999999999", "!38 digits" },
    { "", "!not a decimal" },
    { ".", "!not a decimal" },
    { "-", "!not a decimal" },
    { "1,5", "!'1,5'" },
    { " 1", "!not a decimal" },
    { "1e", "!not a decimal" },
    { "1.2.3", "!not a decimal" },
    { "NaN", "!not a decimal" },
  };
  GError *error = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_decimal (corm_decimal_parse (cases[i][0], &error), &error, cases[i][1]);
  assert_decimal (corm_decimal_new (G_MININT64, 2), &error, "-92233720368547758.08");
}

static CormDecimal *
compute (const CormDecimal *a, char operation, const CormDecimal *b, guint scale, GError **error)
{
  switch (operation)
    {
    case '+':
      return corm_decimal_add (a, b, error);
    case '-':
      return corm_decimal_subtract (a, b, error);
    case '*':
      return corm_decimal_multiply (a, b, error);
    case '/':
      return corm_decimal_divide (a, b, scale, error);
    default:
      return corm_decimal_round (a, scale, error);
    }
}

static void
test_arithmetic (void)
{
  static const struct
  {
    const char *a;
    char operation;
    const char *b;
    guint scale;
    const char *expected;
  } cases[] = {
    { "0.1", '+', "0.2", 0, "0.3" },
    { "1.50", '-', "1.5", 0, "0.00" },
    { "0", '-', "0", 0, "0" },
    { "-1", '+', "0.001", 0, "-0.999" },
    { NINES, '+', "1", 0, "!38 digits" },
    { NINES, '-', TINY, 0, "!38 digits" },
    { NINES, '-', "1.0", 0, "99999999999999999999999999999999999998" },
    { "0.99", '*', "-3", 0, "-2.97" },
    { "-5", '*', "0.0", 0, "0.0" },
    { NINES, '*', TINY, 0, "0." NINES },
    { TINY, '*', TINY, 0, "!38 digits" },
    { NINES, '*', NINES, 0, "!38 digits" },
    { "2", '/', "3", 4, "0.6667" },
    { "-1", '/', "8", 2, "-0.13" },
    { "-1", '/', "1000", 2, "0.00" },
    { "1", '/', "0.00", 2, "!divisor is zero" },
    { NINES, '/', TINY, 38, "!38 digits" },
    { "1", '/', "3", 39, "!38 digits" },
    { "1", '/', "4", CORM_DECIMAL_ANY_SCALE, "0.25" },
    { "2", '/', "3", CORM_DECIMAL_ANY_SCALE, "0.66666666666666666667" },
    { NINES, '/', "2", CORM_DECIMAL_ANY_SCALE, "50000000000000000000000000000000000000" },
    { "2.5", 'r', "0", 0, "3" },
    { "-0.005", 'r', "0", 2, "-0.01" },
    { "-0.004", 'r', "0", 2, "0.00" },
    { "9.995", 'r', "0", 2, "10.00" },
    { "1", 'r', "0", 3, "1.000" },
    { NINES, 'r', "0", 1, "!38 digits" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (CormDecimal) a = corm_decimal_parse (cases[i].a, NULL);
      g_autoptr (CormDecimal) b = corm_decimal_parse (cases[i].b, NULL);
      GError *error = NULL;

      assert_decimal (compute (a, cases[i].operation, b, cases[i].scale, &error), &error,
                      cases[i].expected);
    }
}

static void
assert_units (CormDecimal *taken, gint64 units, guint scale)
{
  g_autoptr (CormDecimal) actual = taken;
  g_autoptr (CormDecimal) expected = corm_decimal_new (units, scale);

  g_assert_true (corm_decimal_equal (actual, expected));
  g_assert_cmpuint (corm_decimal_get_scale (actual), ==, scale);
}

static void
test_against_integers (void)
{
  for (guint i = 0; i < (g_test_slow () ? 2000000 : 10000); i++)
    {
      gint64 x = g_test_rand_int () >> g_test_rand_int_range (0, 31),
             y = g_test_rand_int () >> g_test_rand_int_range (0, 31);
      g_autoptr (CormDecimal) a = corm_decimal_new (x, 3);
      g_autoptr (CormDecimal) b = corm_decimal_new (y, 1);

      assert_units (corm_decimal_add (a, b, NULL), x + y * 100, 3);
      assert_units (corm_decimal_subtract (a, b, NULL), x - y * 100, 3);
      assert_units (corm_decimal_multiply (a, b, NULL), x * y, 4);
      if (y != 0)
        assert_units (corm_decimal_divide (a, b, 5, NULL),
                      (ABS (x) * 2000 + ABS (y)) / (2 * ABS (y)) * ((x < 0) != (y < 0) ? -1 : 1),
                      5);
      g_assert_cmpint (corm_decimal_compare (a, b) < 0, ==, x < y * 100);
      g_assert_cmpfloat (corm_decimal_to_double (b), ==, (double) y / 10);
    }
}

static void
test_order_of_texts (void)
{
  /* Each row is equal within, and less than the next. */
  static const char *const rows[][2] = {
    { "-1e40", "-10E39" }, { "-10", "-10.0" }, { "-9.99", "-09.990" }, { "0", "-0.0" },
    { "0.05", "5e-2" },    { "0.5", ".50" },   { "9", "+9." },         { "10", "1.0e+1" },
    { "10.01", "10.010" }, { "", "" },         { "1x", "1x" },         { "abc", "abc" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (rows); i++)
    for (guint j = 0; j < G_N_ELEMENTS (rows); j++)
      {
        int order = corm_decimal_compare_texts (rows[i][0], strlen (rows[i][0]), rows[j][1],
                                                strlen (rows[j][1]));

        g_assert_cmpint ((order > 0) - (order < 0), ==, (i > j) - (i < j));
      }
  g_assert_cmpint (corm_decimal_compare_texts ("129", 2, "12", 2), ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add_in_locales ("/decimal/text", test_text);
  g_test_add_func ("/decimal/arithmetic", test_arithmetic);
  add_in_locales ("/decimal/against-integers", test_against_integers);
  g_test_add_func ("/decimal/order-of-texts", test_order_of_texts);
  return g_test_run ();
}

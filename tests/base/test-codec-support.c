/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/base/test-codec-support.h"

#include <locale.h>

void
assert_outcome (const char *text, GError **error, int code, const char *expected)
{
  if (expected != NULL && expected[0] == '!')
    {
      if (*error == NULL)
        g_assert_cmpstr (text, ==, expected);
      assert_corm_error (*error, code, expected + 1);
      return;
    }
  g_assert_no_error (*error);
  g_assert_cmpstr (text, ==, expected);
}

CormCodec *
new_codec (CormCodecOptions options)
{
  GError *error = NULL;
  CormCodec *codec = corm_codec_new (&options, &error);

  g_assert_no_error (error);
  return codec;
}

void
assert_stores (const CormCodec *codec, const char *text, const char *expected)
{
  g_auto (CormCell) datum = CORM_CELL_OF_NULL;
  g_auto (CormCell) stored = CORM_CELL_OF_NULL;
  g_autofree char *described = NULL;
  GError *error = NULL;

  if (corm_codec_parse (codec, text, &datum, &error) &&
      corm_codec_encode (codec, &datum, &stored, &error))
    described = corm_cell_describe (&stored);
  assert_outcome (described, &error, CORM_ERROR_CONVERSION, expected);
}

void
assert_reads (const CormCodec *codec, const CormCell *stored, const char *expected)
{
  g_auto (CormCell) cell = corm_cell_copy (stored);
  g_autofree char *text = NULL;
  GError *error = NULL;

  if (corm_codec_decode (codec, &cell, &error))
    text = corm_codec_format (codec, &cell);
  else
    g_assert_true (corm_cell_equal (&cell, stored));
  assert_outcome (text, &error, CORM_ERROR_CONVERSION, expected);
}

void
assert_round_trip (const CormCodec *codec, const CormCell *datum)
{
  g_autofree char *text = corm_codec_format (codec, datum);
  g_auto (GValue) value = G_VALUE_INIT;
  CormCell results[3] = { 0 };
  GError *error = NULL;

  if (corm_codec_encode (codec, datum, &results[0], &error) &&
      corm_codec_decode (codec, &results[0], &error) &&
      corm_codec_parse (codec, text, &results[1], &error) &&
      corm_codec_to_value (codec, datum, &value, &error))
    corm_codec_from_value (codec, &value, &results[2], &error);
  g_assert_no_error (error);
  g_assert_true (G_VALUE_TYPE (&value) == codec->value_type);
  for (guint i = 0; i < G_N_ELEMENTS (results); i++)
    if (!corm_cell_equal (&results[i], datum))
      g_error ("%s came back as %s by way %u", text, corm_cell_describe (&results[i]), i);
  corm_cells_clear (results, G_N_ELEMENTS (results));
}

typedef struct
{
  const char *locale;
  GTestFunc func;
} LocaleTest;

static void
run_in_locale (gconstpointer data)
{
  const LocaleTest *test = data;

  if (setlocale (LC_ALL, test->locale) == NULL)
    g_test_skip_printf ("There is no locale %s", test->locale);
  else
    test->func ();
  g_assert_nonnull (setlocale (LC_ALL, "C"));
}

void
add_in_locales (const char *path, GTestFunc func)
{
  static const char *const locales[] = { "C", "de_DE.UTF-8", "tr_TR.UTF-8" };

  for (guint i = 0; i < G_N_ELEMENTS (locales); i++)
    {
      g_autofree char *name = g_strconcat (path, "/", locales[i], NULL);
      LocaleTest test = { locales[i], func };

      g_test_add_data_func_full (name, g_memdup2 (&test, sizeof test), run_in_locale, g_free);
    }
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-converter.h"
#include "tests/base/test-codec-support.h"

/* Stores a list of words as one text. Some words make it misbehave. */
G_DECLARE_FINAL_TYPE (TestWords, test_words, TEST, WORDS, CormConverter)

struct _TestWords
{
  CormConverter parent_instance;
};

G_DEFINE_FINAL_TYPE (TestWords, test_words, CORM_TYPE_CONVERTER)

static void
join_words (CormConverter *self, const GValue *value, CormConversion *result, GError **error)
{
  g_auto (GValue) text = G_VALUE_INIT;

  g_value_take_string (g_value_init (&text, G_TYPE_STRING),
                       g_strjoinv (",", g_value_get_boxed (value)));
  corm_conversion_set_value (result, &text);
}

static void
split_words (CormConverter *self, const GValue *stored, CormConversion *result, GError **error)
{
  const char *text = g_value_get_string (stored);
  g_auto (GValue) words = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&words, G_TYPE_STRV), g_strsplit (text, ",", 0));
  if (g_str_equal (text, "fail"))
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_FAILED, "a bad word");
  else if (!g_str_equal (text, "forget"))
    corm_conversion_set_value (result, g_str_equal (text, "mistype") ? stored : &words);
}

static void
test_words_class_init (TestWordsClass *klass)
{
  CORM_CONVERTER_CLASS (klass)->to_stored = join_words;
  CORM_CONVERTER_CLASS (klass)->from_stored = split_words;
}

static void
test_words_init (TestWords *self)
{
}

static void
test_converts (void)
{
  g_autoptr (CormCodec) codec =
      new_codec ((CormCodecOptions){ G_TYPE_STRV, .converter = "words", .length = 5 });
  g_auto (GValue) value = G_VALUE_INIT;

  g_assert_cmpint (codec->storage, ==, CORM_STORAGE_TEXT);
  g_assert_true (corm_codec_to_value (codec, &(CormCell) TEXT ("a,b"), &value, NULL));
  g_assert_cmpstrv (g_value_get_boxed (&value), ((const char *[]){ "a", "b", NULL }));
  assert_round_trip (codec, &(CormCell) TEXT ("a,b"));
  assert_round_trip (codec, &CORM_CELL_OF_NULL);
  assert_stores (codec, "a,b,c,d", "!too long");
}

static void
test_failures (void)
{
  static const char *const cases[][2] = { { "fail", "TestWords failed: a bad word" },
                                          { "forget", "gave no value" },
                                          { "mistype", "gchararray to GStrv" } };
  g_autoptr (CormCodec) codec = new_codec ((CormCodecOptions){ G_TYPE_STRV, .converter = "words" });

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_auto (CormCell) datum = corm_cell_of_text (cases[i][0], -1);
      g_auto (GValue) value = G_VALUE_INIT;
      GError *error = NULL;

      g_assert_false (corm_codec_to_value (codec, &datum, &value, &error));
      assert_corm_error (error, CORM_ERROR_CONVERSION, cases[i][1]);
    }
}

static void
test_registration (void)
{
  g_autoptr (CormConverter) other = g_object_new (test_words_get_type (), NULL);
  GError *error = NULL;

  g_assert_false (corm_converter_register (other, "words", G_TYPE_STRING, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "registered already");
  g_assert_false (corm_converter_register (other, "other", G_TYPE_OBJECT, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "cannot be stored");
  g_assert_null (corm_codec_new (&(CormCodecOptions){ G_TYPE_STRV, .converter = "word" }, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "did you mean 'words'");
}

int
main (int argc, char **argv)
{
  g_autoptr (CormConverter) words = g_object_new (test_words_get_type (), NULL);

  test_init (&argc, &argv);
  g_assert_true (corm_converter_register (words, "words", G_TYPE_STRING, NULL));
  g_test_add_func ("/converter/converts", test_converts);
  g_test_add_func ("/converter/failures", test_failures);
  g_test_add_func ("/converter/registration", test_registration);
  return g_test_run ();
}

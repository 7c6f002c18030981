/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The grammar, the short forms, and the table of keys in the manual. */

#include "corm-glib/mapping/corm-options-private.h"
#include "corm-glib/mapping/corm-syntax-private.h"
#include "tests/support/test-db.h"

static CormOptions *
parse (const CormKey *keys, const char *annotation)
{
  CormOptions *options = corm_options_new (keys);
  g_autoptr (GError) error = NULL;

  corm_options_parse (options, annotation, &error);
  g_assert_no_error (error);
  return options;
}

static void
assert_refused (const char *annotation, const char *message)
{
  g_autoptr (CormOptions) options = corm_options_new (corm_property_keys);
  GError *error = NULL;

  g_assert_false (corm_options_parse (options, annotation, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, message);
}

static void
test_texts (void)
{
  static const char *const cases[][2] = {
    { "default:word", "word" },
    { " default\n:\t12:30:00 , ", "12:30:00" },
    { "default:\"a, [b] {c} 'd'\"", "a, [b] {c} 'd'" },
    { "default:'say \"hi\"'", "say \"hi\"" },
    { "default:\"\\\" \\\\ \\d\"", "\" \\ \\d" },
    { "default:\"\"", "" },
    { "default:Zoë_1", "Zoë_1" },
    { "default:false", "false" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (CormOptions) options = parse (corm_property_keys, cases[i][0]);

      g_assert_true (corm_options_has (options, "default"));
      g_assert_cmpstr (corm_options_text (options, "default"), ==, cases[i][1]);
    }
}

static void
test_short_forms (void)
{
  g_autoptr (CormOptions) options =
      parse (corm_property_keys, "required, unique:false, no_update:True, old_names:a, length:5,"
                                 "join-column:[x, y,], sequence:s, join-table, lookup:false");

  g_assert_true (corm_options_has (options, "required"));
  g_assert_false (corm_options_has (options, "unique"));
  g_assert_true (corm_options_has (options, "no-update"));
  g_assert_cmpstrv (corm_options_list (options, "old-names"), ((const char *[]){ "a", NULL }));
  g_assert_cmpstrv (corm_options_list (options, "join-column"),
                    ((const char *[]){ "x", "y", NULL }));
  g_assert_cmpint (corm_options_number (options, "length", 0), ==, 5);
  g_assert_cmpstr (corm_options_text (corm_options_group (options, "sequence", 0), "name"), ==,
                   "s");
  g_assert_nonnull (corm_options_group (options, "join-table", 0));
  g_assert_false (corm_options_has (options, "lookup"));
}

static void
test_repeated_groups (void)
{
  static const guint n_fields[] = { 1, 2, 1, 2 };
  g_autoptr (CormOptions) options = parse (
      corm_class_keys, "index:a, index:[a, {name:b, descending}], index:[{fields:a}, [a, b]]");

  for (guint i = 0; i < G_N_ELEMENTS (n_fields); i++)
    {
      const CormOptions *index = corm_options_group (options, "index", i);

      g_assert_nonnull (corm_options_group (index, "fields", n_fields[i] - 1));
      g_assert_null (corm_options_group (index, "fields", n_fields[i]));
    }
  g_assert_null (corm_options_group (options, "index", G_N_ELEMENTS (n_fields)));
}

static void
test_mistakes (void)
{
  static const char *const cases[][2] = {
    { "name:a required", "key 'name': expected ',' (a value with spaces" },
    { "name:", "key 'name': expected a value at character 6" },
    { "id,,", "expected a key at character 4" },
    { "name:'é", "a string is not closed at character 6" },
    { "name:'a\\", "a string is not closed" },
    { "old-names:[a", "expected ']'" },
    { "old-names:[a}", "expected ','" },
    { "sequence:{name:a", "expected '}'" },
    { "name:\xff", "not UTF-8" },
    { "lenght:5", "unknown key 'lenght'; did you mean 'length'?" },
    { "table:t", "unknown key 'table'; it belongs on a class" },
    { "sequence:{strat:1}", "key 'sequence': unknown key 'strat'; did you mean 'start'?" },
    { "id, id", "key 'id' is given twice" },
    { "id:maybe", "key 'id': expected true, false or no value" },
    { "length:0", "key 'length': expected a whole number from 1 to 2147483647" },
    { "length:99999999999999999999", "expected a whole number" },
    { "length", "expected a whole number" },
    { "name:[a]", "expected a word or a quoted string" },
    { "name:''", "not empty" },
    { "generator:identiy", "timestamp; did you mean 'identity'?" },
    { "cascade:[merge, {a}]", "key 'cascade': '' is not one of save-update" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], cases[i][1]);
}

static void
test_limits (void)
{
  g_autofree char *filler = g_strnfill (CORM_ANNOTATION_MAX_BYTES - strlen ("name:"), 'x');
  g_autofree char *longest = g_strconcat ("name:", filler, NULL);
  g_autofree char *too_long = g_strconcat (longest, "x", NULL);
  g_autoptr (CormOptions) options = parse (corm_property_keys, longest);
  g_autoptr (CormNode) deepest = corm_syntax_parse ("a:[[[[[[[{b}]]]]]]], c:[[d]]", NULL);

  g_assert_cmpstr (corm_options_text (options, "name"), ==, filler);
  assert_refused (too_long, "longer than the limit of 16384 bytes");
  g_assert_nonnull (deepest);
  assert_refused ("a:[[[[[[[[{b}]]]]]]]]", "nesting passes the limit of 8");
}

/* Whatever the text, the answer is options or an error. */
static void
test_random_texts (void)
{
  static const char *const pieces[] = {
    "index", "fields", "name", "automap", "delete", "mark", "false", ":", ":", ",",
    "[",     "]",      "{",    "}",       "'",      "\\",   " ",     "é", "1", "index:",
  };
  g_autoptr (GRand) random = g_rand_new_with_seed (4);

  for (guint i = 0; i < (g_test_slow () ? 2000000 : 20000); i++)
    {
      g_autoptr (CormOptions) options = corm_options_new (corm_class_keys);
      g_autoptr (GString) text = g_string_new (NULL);
      g_autoptr (GError) error = NULL;

      for (int n = g_rand_int_range (random, 1, 14); n > 0; n--)
        g_string_append (text, pieces[g_rand_int_range (random, 0, G_N_ELEMENTS (pieces))]);
      if (corm_options_parse (options, text->str, &error))
        g_assert_no_error (error);
      else
        g_assert_error (error, CORM_ERROR, CORM_ERROR_MAPPING);
    }
}

/* Each key as the start of its row in the manual. */
static void
list_keys (GString *rows, const char *on, const char *prefix, const CormKey *keys)
{
  static const char *const forms[] = {
    [CORM_FORM_FLAG] = "flag",     [CORM_FORM_TEXT] = "text",   [CORM_FORM_NAME] = "name",
    [CORM_FORM_NUMBER] = "number", [CORM_FORM_KEYWORD] = "",    [CORM_FORM_KEYWORDS] = "list of ",
    [CORM_FORM_LIST] = "list",     [CORM_FORM_GROUP] = "group", [CORM_FORM_GROUPS] = "groups",
  };

  for (const CormKey *key = keys; key->name != NULL; key++)
    {
      g_autofree char *inside = g_strconcat (prefix, key->name, ".", NULL);

      g_string_append_printf (rows, "| %s | `%s%s` | %s", on, prefix, key->name, forms[key->form]);
      for (const CormKeyword *word = key->keywords; word != NULL && word->name != NULL; word++)
        g_string_append_printf (rows, "%s`%s`", word == key->keywords ? "" : ", ", word->name);
      g_string_append (rows, " |\n");
      if (key->keys != NULL)
        list_keys (rows, on, inside, key->keys);
    }
}

static void
test_manual_lists_every_key (void)
{
  g_autofree char *path = test_source_path ("doc/annotations.md");
  g_autoptr (GRegex) row =
      g_regex_new ("^\\| (class|property) \\|[^|]+\\|[^|]+\\|", G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GString) documented = g_string_new (NULL);
  g_autoptr (GString) known = g_string_new (NULL);
  g_autoptr (GMatchInfo) match = NULL;
  g_autofree char *manual = NULL;

  g_assert_true (g_file_get_contents (path, &manual, NULL, NULL));
  for (g_regex_match (row, manual, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL))
    {
      g_autofree char *start = g_match_info_fetch (match, 0);

      g_string_append_printf (documented, "%s\n", start);
    }
  list_keys (known, "class", "", corm_class_keys);
  list_keys (known, "property", "", corm_property_keys);
  g_assert_cmpstr (documented->str, ==, known->str);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/annotations/texts", test_texts);
  g_test_add_func ("/annotations/short-forms", test_short_forms);
  g_test_add_func ("/annotations/repeated-groups", test_repeated_groups);
  g_test_add_func ("/annotations/mistakes", test_mistakes);
  g_test_add_func ("/annotations/limits", test_limits);
  g_test_add_func ("/annotations/random-texts", test_random_texts);
  g_test_add_func ("/annotations/manual-lists-every-key", test_manual_lists_every_key);
  return g_test_run ();
}

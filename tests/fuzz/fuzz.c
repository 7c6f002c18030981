/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a target under libFuzzer, or in an ordinary build as a test over its seeds. */

#include "tests/fuzz/fuzz.h"

#include "tests/support/test-db.h"

gboolean
fuzz_check (gboolean success, GError **error)
{
  if (success)
    g_assert_no_error (*error);
  else
    {
      g_assert_true (*error != NULL && (*error)->domain == CORM_ERROR);
      g_assert_true (g_utf8_validate ((*error)->message, -1, NULL));
    }
  g_clear_error (error);
  return success;
}

#ifdef FUZZING

int LLVMFuzzerTestOneInput (const guint8 *data, size_t size);

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  g_autofree char *text = memcpy (g_malloc0 (size + 1), data, size);

  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  fuzz (text, size);
  return 0;
}

#else

static void
test_seeds (gconstpointer target)
{
  g_autofree char *name = g_strconcat (target, ".txt", NULL);
  g_autofree char *path = g_build_filename (FUZZ_SEEDS, name, NULL);
  g_autofree char *contents = NULL;
  g_auto (GStrv) lines = NULL;

  g_assert_true (g_file_get_contents (path, &contents, NULL, NULL));
  lines = g_strsplit (contents, "\n", 0);
  for (char **line = lines; *line != NULL; line++)
    fuzz (*line, strlen (*line));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/fuzz/seeds/" FUZZ_TARGET, FUZZ_TARGET, test_seeds);
  return g_test_run ();
}

#endif

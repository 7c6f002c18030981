/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/fuzz/fuzz.h"
#include "tests/json/library.h"

/* Reads a document, and gives it as Corm writes it. */
static char *
rewrite (CormJson *json, const char *text, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new_static (text, size);
  GError *error = NULL;
  g_autoptr (GPtrArray) roots = corm_json_read_bytes (json, G_TYPE_OBJECT, bytes, &error);
  char *written;

  if (!fuzz_check (roots != NULL, &error))
    return NULL;
  written = corm_json_write_all (json, (GObject **) roots->pdata, roots->len, &error);
  g_assert_no_error (error);
  for (guint i = 0; i < roots->len; i++)
    corm_json_release (json, roots->pdata[i]);
  return written;
}

void
fuzz (const char *text, gsize size)
{
  g_autoptr (CormJson) json = corm_json_new (library_get_model ());
  g_autofree char *first = rewrite (json, text, size);
  g_autofree char *second = first != NULL ? rewrite (json, first, strlen (first)) : NULL;

  g_assert_cmpstr (first, ==, second);
}

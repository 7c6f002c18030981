/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-options-private.h"
#include "corm-glib/mapping/corm-syntax-private.h"
#include "tests/fuzz/fuzz.h"

static void
parse (const CormKey *keys, const char *text, CormPlace place)
{
  g_autoptr (CormOptions) options = corm_options_new (keys);
  GError *error = NULL;

  if (!fuzz_check (corm_options_parse (options, text, &error), &error))
    return;
  g_assert_cmpuint (strlen (text), <=, CORM_ANNOTATION_MAX_BYTES);
  fuzz_check (corm_options_check_place (options, place, &error), &error);
}

void
fuzz (const char *text, gsize size)
{
  parse (corm_class_keys, text, CORM_PLACE_ROOT);
  parse (corm_property_keys, text, CORM_PLACE_COLUMN);
}

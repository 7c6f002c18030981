/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/fuzz/compile.h"

void
fuzz (const char *text, gsize size)
{
  g_autoptr (CormSelect) select = corm_select_new (library_type ("Track"));

  corm_select_add_order (select, text);
  fuzz_compile (select, TRUE);
}

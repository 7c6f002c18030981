/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/fuzz/compile.h"

void
fuzz (const char *text, gsize size)
{
  g_autoptr (CormSelect) select = corm_select_new (library_type ("Track"));

  corm_select_add (select, CORM_CLAUSE_WHERE, corm_expr_is_not_null (corm_expr_path (text)));
  fuzz_compile (select, TRUE);
}

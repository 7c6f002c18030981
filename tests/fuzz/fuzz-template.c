/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/dialect/corm-dialect-private.h"
#include "tests/fuzz/compile.h"

void
fuzz (const char *text, gsize size)
{
  g_autoptr (CormSelect) select = corm_select_new (library_type ("Track"));

  /* A template is any SQL, so it is never run. */
  corm_select_add (select, CORM_CLAUSE_WHERE, corm_expr_sql (text, corm_expr_int (1), NULL));
  fuzz_compile (select, FALSE);
  for (CormDialectId id = 0; id < CORM_N_DIALECTS; id++)
    {
      GError *error = NULL;
      g_autoptr (CormSql) sql =
          corm_sql_new_plain (corm_dialect_get (id), text, &CORM_CELL_OF_INT (1),
                              &(CormStorage){ CORM_STORAGE_INT64 }, 1, &error);

      fuzz_check (sql != NULL, &error);
    }
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/fuzz/compile.h"

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/schema/corm-schema.h"

static CormConnection *
get_connection (void)
{
  static CormConnection *connection;

  if (connection == NULL)
    {
      g_autoptr (CormSchema) schema = NULL;

      connection = corm_connection_open ("sqlite::memory:", NULL);
      schema = corm_schema_new_for_model (connection, library_get_model ());
      g_assert_true (corm_schema_create (schema, NULL));
    }
  return connection;
}

void
fuzz_compile (const CormSelect *select, gboolean run)
{
  const CormClass *cls = corm_model_lookup (library_get_model (), select->type);

  for (CormDialectId id = 0; id < CORM_N_DIALECTS; id++)
    {
      GError *error = NULL;
      g_autoptr (CormCompiled) compiled = corm_select_compile (
          select, cls, corm_dialect_get (id), NULL, CORM_SHAPE_ENTITIES, TRUE, &error);

      if (fuzz_check (compiled != NULL, &error) && run && id == CORM_DIALECT_SQLITE)
        {
          corm_rows_free (corm_db_query (get_connection (), compiled->sql, NULL, NULL, &error));
          g_assert_no_error (error);
        }
    }
}

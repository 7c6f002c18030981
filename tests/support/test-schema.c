/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/support/test-db.h"

#include "corm-glib/schema/corm-schema.h"

void
test_db_create (TestDb *db, GType first_type, ...)
{
  g_autoptr (GArray) types = g_array_new (FALSE, FALSE, sizeof (GType));
  g_autoptr (CormSchema) schema = NULL;
  g_autoptr (GError) error = NULL;
  va_list args;

  va_start (args, first_type);
  for (GType type = first_type; type != G_TYPE_INVALID; type = va_arg (args, GType))
    g_array_append_val (types, type);
  va_end (args);

  g_clear_object (&db->model);
  db->model = corm_model_new (&g_array_index (types, GType, 0), types->len, &error);
  g_assert_no_error (error);

  schema = corm_schema_new_for_model (db->connection, db->model);
  corm_schema_create (schema, &error);
  g_assert_no_error (error);
  test_db_forget_statements (db);
}

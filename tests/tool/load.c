/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Usage: load MODULE URI. Reads a database through generated C or Vala: see test-generate.py. */

#include <gmodule.h>

#include "corm-glib/corm-glib.h"

#define FEW_ROWS 30

static void
print_lines (const char *label, const char *const *lines)
{
  for (; *lines != NULL; lines++)
    g_print ("%s %s\n", label, *lines);
}

/* Reads every property, and counts the entities that they lead to. */
static guint
follow (GObject *entity, GPtrArray *members)
{
  guint count = 0;

  for (guint i = 0; i < members->len; i++)
    {
      g_auto (GValue) value = G_VALUE_INIT;

      g_object_get_property (entity, corm_member_info_get_name (members->pdata[i]), &value);
      if (G_VALUE_HOLDS (&value, CORM_TYPE_COLLECTION))
        count += g_list_model_get_n_items (g_value_get_object (&value));
      else if (G_VALUE_HOLDS_OBJECT (&value))
        count += g_value_get_object (&value) != NULL;
    }
  return count;
}

static void
load (CormManager *manager, CormClassInfo *info)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (CormQuery) query =
      corm_manager_query (manager, corm_class_info_get_entity_type (info));
  g_autoptr (GPtrArray) members = corm_class_info_list_members (info);
  g_autoptr (GPtrArray) rows = corm_query_list (query, &error);
  g_autofree char *table = g_uri_escape_string (corm_class_info_get_table (info), NULL, FALSE);
  guint related = 0;

  g_assert_no_error (error);
  for (guint i = 0; rows->len <= FEW_ROWS && i < rows->len; i++)
    related += follow (rows->pdata[i], members);
  g_print ("class %s %u %u\n", table, rows->len, related);
}

static void
check (CormConnection *connection, CormModel *model)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (CormSchema) schema = corm_schema_new (connection);
  g_autoptr (CormSchemaPlan) plan = corm_schema_validate (schema, &error);
  g_autoptr (CormManager) manager = corm_manager_new (connection);
  g_autoptr (GPtrArray) classes = corm_model_list_classes (model);

  g_assert_no_error (error);
  print_lines ("action", corm_schema_plan_get_actions (plan));
  print_lines ("error", corm_schema_plan_get_errors (plan));
  print_lines ("warning", corm_schema_plan_get_warnings (plan));
  for (guint i = 0; i < classes->len; i++)
    load (manager, classes->pdata[i]);
  g_assert_true (corm_manager_close (manager, NULL));
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (CormConnection) connection = NULL;
  g_autoptr (CormModel) model = NULL;
  GModule *module;
  void (*register_entities) (void);

  g_assert_cmpint (argc, ==, 3);
  module = g_module_open_full (argv[1], G_MODULE_BIND_LOCAL, &error);
  g_assert_no_error (error);
  g_assert_true (
      g_module_symbol (module, "my_app_register_entities", (gpointer *) &register_entities));
  register_entities ();
  model = corm_model_get (NULL, &error);
  g_assert_no_error (error);
  connection = corm_connection_open (argv[2], &error);
  g_assert_no_error (error);
  check (connection, model);
  return 0;
}

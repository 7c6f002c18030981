/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/query/support.h"

#include "corm-glib/query/corm-query-private.h"

CormManager *manager;
static GPtrArray *kept;

void
manager_close (void)
{
  g_autoptr (GError) error = NULL;

  g_clear_pointer (&kept, g_ptr_array_unref);
  corm_manager_close (manager, &error);
  g_assert_no_error (error);
  g_assert_finalize_object (g_steal_pointer (&manager));
}

void
manager_open (TestDb *db)
{
  if (manager != NULL)
    manager_close ();
  manager = corm_manager_new_for_model (db->connection, db->model);
  kept = g_ptr_array_new_with_free_func (g_object_unref);
  test_db_forget_statements (db);
}

CormQuery *
keep (CormQuery *query)
{
  g_ptr_array_add (kept, query);
  return query;
}

CormQuery *
shop (const char *class_name)
{
  return keep (corm_manager_query (manager, shop_type (class_name)));
}

CormEntity *
shop_find (const char *class_name, gint64 id)
{
  g_autoptr (GError) error = NULL;
  CormEntity *entity = corm_manager_find (manager, shop_type (class_name), id, &error);

  g_assert_no_error (error);
  if (entity != NULL)
    g_ptr_array_add (kept, entity);
  return entity;
}

CormQuery *
select_all (CormQuery *query, ...)
{
  CormExpr *value;
  va_list args;

  va_start (args, query);
  while ((value = va_arg (args, CormExpr *)) != NULL)
    corm_query_select (query, value, NULL);
  va_end (args);
  return query;
}

static void
append_row (GString *text, CormRow *row)
{
  for (guint i = 0; i < corm_row_get_n_columns (row); i++)
    {
      g_autofree char *value = corm_row_get_text_at (row, i, NULL);

      g_string_append_printf (text, "%s%s", i > 0 ? "|" : "", value != NULL ? value : "NULL");
    }
}

char *
describe (GPtrArray *results, const char *separator)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < results->len; i++)
    {
      g_string_append (text, i > 0 ? separator : "");
      if (CORM_IS_ROW (results->pdata[i]))
        append_row (text, results->pdata[i]);
      else
        g_string_append_printf (text, "%" G_GINT64_FORMAT,
                                corm_entity_get_int (results->pdata[i], "id"));
    }
  return g_string_free (text, FALSE);
}

static GPtrArray *
read_all (CormQuery *query, GError **error)
{
  return corm_query_get_shape (query) == CORM_SHAPE_VALUES ? corm_query_rows (query, error)
                                                           : corm_query_list (query, error);
}

static int
compare_ids (gconstpointer a, gconstpointer b)
{
  return (int) (corm_entity_get_int (*(CormEntity *const *) a, "id") -
                corm_entity_get_int (*(CormEntity *const *) b, "id"));
}

char *
run_query (CormQuery *query, const char *separator)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) results = read_all (query, &error);
  g_autofree char *sql = corm_query_to_sql (query, NULL);

  if (error != NULL)
    return g_strdup_printf ("%s [%s]", error->message, sql != NULL ? sql : "no SQL");
  if (corm_query_get_shape (query) == CORM_SHAPE_ENTITIES && strstr (sql, " ORDER BY ") == NULL)
    g_ptr_array_sort (results, compare_ids);
  if (!corm_select_is_paged (query->select))
    {
      gint64 count = corm_query_count (query, &error);

      g_assert_no_error (error);
      g_assert_cmpint (count, ==, results->len);
    }
  return describe (results, separator);
}

GError *
query_error (CormQuery *query)
{
  GError *error = NULL;

  g_assert_null (read_all (query, &error));
  return error;
}

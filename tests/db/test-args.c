/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdbool.h>

#include "corm-glib/base/corm-release.h"
#include "corm-glib/sql/select/corm-expr-macros.h"
#include "tests/mapping/scene.h"

/* The common calls of C, with no GValue in sight. */

G_STATIC_ASSERT (CORM_CHECK_VERSION (1, 0, 0) && CORM_CHECK_VERSION (0, 99, 99));
G_STATIC_ASSERT (!CORM_CHECK_VERSION (CORM_MAJOR_VERSION, CORM_MINOR_VERSION + 1, 0));
G_STATIC_ASSERT (!CORM_CHECK_VERSION (CORM_MAJOR_VERSION + 1, 0, 0));

static Scene *
orders_new (TestDb *db)
{
  Scene *s = scene_new (db, "class Sale: filter:{name:big, where:'{total} >= :least'};" ID
                            "int total; decimal price: precision:6, scale:2; instant at;"
                            "uuid token; CormTime opens;"
                            "class Line; Sale sale: id; string product: id, length:9; int amount");
  gpointer sale =
      save (s, make (s, "Sale", "total", "5", "price", "1.25", "at", "2020-01-31T10:00:00Z",
                     "token", "00000000-0000-4000-8000-000000000001", "opens", "09:30:00", NULL));

  save (s, make (s, "Sale", "total", "50", NULL));
  save (s, relate (make (s, "Line", "product", "tea", "amount", "3", NULL), "sale", sale));
  reopen (s);
  return s;
}

static void
test_keys (TestDb *db)
{
  g_autoptr (Scene) s = orders_new (db);
  GType type = class_named (db->model, "Line")->type;
  g_autoptr (GObject) line = NULL;
  g_autoptr (GObject) cached = NULL;
  GError *error = NULL;
  int id = 1;

  g_assert_false (corm_manager_is_cached (s->manager, type, CORM_ARGS (1, "tea")));
  line = corm_manager_find_key (s->manager, type, CORM_ARGS (id++, "tea"), &error);
  g_assert_no_error (error);
  g_assert_cmpint (id, ==, 2);
  assert_shows (line, "amount", "3");
  cached =
      corm_manager_find_cached (s->manager, type, CORM_ARGS (find (s, "Sale", "1"), "tea"), &error);
  g_assert_no_error (error);
  g_assert_true (cached == line);
  g_assert_null (corm_manager_find_key (s->manager, type, CORM_ARGS (1), &error));
  assert_corm_error (error, CORM_ERROR_QUERY, "2 columns");
}

static void
test_conditions (TestDb *db)
{
  g_autoptr (Scene) s = orders_new (db);
  g_autoptr (CormUuid) token = corm_uuid_parse ("00000000-0000-4000-8000-000000000001", NULL);
  g_autoptr (CormTime) opens = corm_time_parse ("09:30:00", NULL);
  g_autoptr (CormDecimal) price = corm_decimal_new (125, 2);

  assert_results (corm_query_where (query (s, "Sale"), CORM_EQ ("token", token)), "id", "1");
  assert_results (corm_query_where (query (s, "Sale"), CORM_EQ ("opens", opens)), "id", "1");
  assert_results (corm_query_where (query (s, "Sale"), CORM_EQ ("token", NULL)), "id", "2");
  assert_results (
      corm_query_where (query (s, "Sale"), CORM_EQ ("price", (const CormDecimal *) price)), "id",
      "1");
  assert_results (
      corm_query_where (query (s, "Sale"),
                        corm_expr_in_values (corm_expr_path ("total"), CORM_ARGS (5, 6))),
      "id", "1");
  g_assert_true (
      corm_manager_enable_filter (s->manager, "big", CORM_NAMES ("least"), CORM_ARGS (10), NULL));
  assert_results (query (s, "Sale"), "id", "2");
}

static void
test_every_type (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      "class Thing; int id: id; bool yes; guint64 big; double real; string text; decimal price: "
      "precision:4, scale:1; instant at; date day; CormTime opens; uuid token; bytes raw; string "
      "no");
  g_autoptr (CormDecimal) price = corm_decimal_new (15, 1);
  g_autoptr (GDateTime) at = g_date_time_new_utc (2020, 1, 31, 10, 0, 0);
  g_autoptr (GDate) day = g_date_new_dmy (29, 2, 2024);
  g_autoptr (CormTime) opens = corm_time_parse ("09:30:00", NULL);
  g_autoptr (CormUuid) token = corm_uuid_parse ("00000000-0000-4000-8000-000000000001", NULL);
  g_autoptr (GBytes) raw = g_bytes_new ("abc", 3);
  GError *error = NULL;

  corm_connection_execute (
      db->connection, "INSERT INTO thing VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      CORM_ARGS (7, (bool) true, G_MAXUINT64, 0.5, "é", price, at, day, opens, token, raw, NULL),
      &error);
  g_assert_no_error (error);
  assert_shows (find (s, "Thing", "7"), "yes big real text price at day opens token raw no",
                "true|18446744073709551615|0.5|é|1.5|2020-01-31T10:00:00Z|2024-02-29|09:30:00|"
                "00000000-0000-4000-8000-000000000001|YWJj|NULL");
}

/* The rows are those of the two sales, with the total, the price and the time. */
static void
assert_sales (GPtrArray *rows, const char *price_name, const char *at_name)
{
  g_autoptr (CormDecimal) price = corm_row_dup_decimal (rows->pdata[0], price_name, NULL);
  g_autoptr (GDateTime) at = corm_row_dup_date_time (rows->pdata[0], at_name, NULL);
  GError *error = NULL;

  g_assert_cmpuint (rows->len, ==, 2);
  g_assert_cmpint (corm_row_get_int_at (rows->pdata[1], 0, NULL), ==, 50);
  g_assert_cmpfloat (corm_row_get_double_at (rows->pdata[0], 1, NULL), ==, 1.25);
  ASSERT_TEXT (corm_decimal_to_string (price), "1.25");
  ASSERT_TEXT (g_date_time_format_iso8601 (at), "2020-01-31T10:00:00Z");
  g_assert_false (corm_row_is_null (rows->pdata[0], price_name, &error));
  g_assert_true (corm_row_is_null (rows->pdata[1], price_name, &error));
  g_assert_null (corm_row_dup_decimal (rows->pdata[1], price_name, &error));
  g_assert_no_error (error);

  corm_row_get_int_at (rows->pdata[1], 1, &error);
  assert_corm_error (error, CORM_ERROR_CONVERSION, "is NULL");
  corm_row_get_int_at (rows->pdata[1], 3, &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "index 3");
  g_assert_null (corm_row_dup_decimal (rows->pdata[0], at_name, &error));
  assert_corm_error (error, CORM_ERROR_CONVERSION, "In the selected value");
  g_assert_false (corm_row_is_null (rows->pdata[0], "nothing", &error));
  assert_corm_error (error, CORM_ERROR_QUERY, "'nothing'");
}

static void
test_rows (TestDb *db)
{
  g_autoptr (Scene) s = orders_new (db);
  g_autoptr (CormQuery) sales = corm_query_order_by (query (s, "Sale"), "id");
  g_autoptr (GPtrArray) selected = NULL;
  g_autoptr (GPtrArray) plain = NULL;
  GError *error = NULL;

  corm_query_select (sales, corm_expr_path ("total"), NULL);
  corm_query_select (sales, corm_expr_path ("price"), NULL);
  corm_query_select (sales, corm_expr_path ("at"), NULL);
  selected = corm_query_rows (sales, &error);
  g_assert_no_error (error);
  assert_sales (selected, "price", "at");

  plain = corm_connection_query_rows (db->connection,
                                      "SELECT total, price, at FROM sale WHERE id > ? ORDER BY id",
                                      CORM_ARGS (0), &error);
  g_assert_no_error (error);
  assert_sales (plain, "1", "2");
  g_assert_null (corm_connection_query_rows (db->connection, "DELETE FROM line", NULL, 0, &error));
  assert_corm_error (error, CORM_ERROR_QUERY, "must start with SELECT");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_type_ensure (CORM_TYPE_TIME);
  test_db_add ("/args/keys", test_keys);
  test_db_add ("/args/conditions", test_conditions);
  test_db_add ("/args/every-type", test_every_type);
  test_db_add ("/args/rows", test_rows);
  return g_test_run ();
}

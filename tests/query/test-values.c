/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/query/support.h"

static void
check_arithmetic (void)
{
  assert_value (1, corm_expr_add (P ("qty"), V (5)), "15");
  assert_value (1, corm_expr_sub (P ("big"), V (1)), "9007199254740992");
  assert_value (1, corm_expr_mul (P ("qty"), V (G_MAXINT32)), "21474836470");
  assert_value (1, corm_expr_div (P ("qty"), V (4)), "2.5");
  assert_value (1, corm_expr_div (P ("qty"), V (0)), "NULL");
  assert_value (1, corm_expr_div (P ("price"), V (0)), "NULL");
  assert_value (1, corm_expr_mul (P ("qty"), V (0.25)), "2.5");
  assert_value (4, corm_expr_mod (P ("qty"), V (4)), "-3");
  assert_value (4, corm_expr_abs (P ("qty")), "7");
  assert_value (4, corm_expr_neg (corm_expr_neg (P ("qty"))), "-7");
  assert_value (3, corm_expr_add (P ("qty"), V (1)), "NULL");
  assert_value (5, corm_expr_add (P ("price"), V ("0.01")), "1234567890123456.79");
  assert_value (2, corm_expr_mul (P ("price"), V (1.1)), "11.55");
  assert_value (2, corm_expr_mul (P ("qty"), P ("price")), "31.5");
  assert_value (2, corm_expr_div (P ("price"), V (4)), "2.625");
  assert_value (4, corm_expr_div (P ("price"), V (3)), "33.36666666666666666667");
  assert_value (2, corm_expr_abs (corm_expr_neg (P ("price"))), "10.5");
  assert_value (2, corm_expr_add (P ("price"), P ("weight")), "13");
  assert_items (corm_expr_gt (corm_expr_mul (P ("price"), V (2)), V (20)), "2 4 5");
  assert_refused (select_all (shop ("Item"), corm_expr_add (P ("name"), V (1)), NULL),
                  CORM_ERROR_QUERY, "'add' needs numbers");
}

static void
check_text (void)
{
  assert_value (3, corm_expr_lower (P ("name")), "émile");
  assert_value (1, corm_expr_upper (V ("éiıя")), "ÉIIЯ");
  assert_value (3, corm_expr_length (corm_expr_concat (P ("name"), V ("😀"))), "6");
  assert_value (1, corm_expr_concat (corm_expr_concat (P ("qty"), V ("×")), P ("name")),
                "10×apple");
  assert_value (5, corm_expr_concat (V ("a"), P ("name")), "NULL");
  assert_value (1, corm_expr_trim (V ("  a ")), "a");
  assert_value (3, corm_expr_substring (P ("name"), 2, G_MAXUINT), "mile");
  assert_value (2, corm_expr_position (P ("name"), "a"), "0");
  assert_value (3, corm_expr_position (P ("name"), "l"), "4");
  assert_value (2, corm_expr_replace (corm_expr_replace (P ("name"), "a", "x"), "p", "é"), "Aééle");
  assert_items (corm_expr_eq (corm_expr_lower (P ("name")), V ("apple")), "1 2");
  assert_items (corm_expr_eq (corm_expr_coalesce (P ("name"), V ("x")), V ("Apple")), "2");
  assert_items (corm_expr_eq (V ("a"), V ("A")), "");
}

static void
check_dates_and_choices (void)
{
  assert_query (select_all (items_where (CORM_EQ ("id", 1)), corm_expr_year (P ("added")),
                            corm_expr_month (P ("added")), corm_expr_day (P ("added")),
                            corm_expr_hour (P ("added")), corm_expr_minute (P ("added")),
                            corm_expr_second (P ("added")), corm_expr_day (P ("due")),
                            corm_expr_hour (P ("opens")), corm_expr_second (P ("opens")), NULL),
                "2020|2|29|23|59|59|29|8|15");
  assert_refused (select_all (shop ("Item"), corm_expr_year (P ("seen")), NULL), CORM_ERROR_QUERY,
                  "format of its own");
  assert_refused (select_all (shop ("Item"), corm_expr_hour (P ("due")), NULL), CORM_ERROR_QUERY,
                  "is a date");
  assert_value (3, corm_expr_coalesce (P ("price"), V ("0.005")), "0.005");
  assert_value (3, corm_expr_coalesce (P ("size"), V (3)), "large");
  assert_value (3, corm_expr_choose (P ("sold"), V (1), V (2.5)), "2.5");
  assert_value (1, corm_expr_choose (P ("sold"), V (NULL), P ("name")), "NULL");
  assert_value (1, CORM_GT ("qty", 5), "true");
  assert_value (1, corm_expr_boolean (TRUE), "true");
  assert_value (1, P ("seen"), "1970-01-01T00:16:40Z");
}

static void
check_raw_sql (void)
{
  CormQuery *raw = keep (corm_manager_query_sql (
      manager, shop_type ("Item"), "SELECT * FROM item WHERE id <> ? ORDER BY id DESC -- x", V (4),
      NULL));

  assert_items (corm_expr_sql ("{shelf.name} = ? AND '{?:a}' <> '' /* ? */", V ("low"), NULL), "4");
  assert_items (corm_expr_sql ("{price} > 9.5", NULL), "2 4 5");
  assert_items (corm_expr_gt (corm_expr_sql ("{qty} * 2", NULL), V (6)), "1");
  assert_value (2, corm_expr_sql ("{qty} + ?", P ("id"), NULL), "5");
  assert_value (2, corm_expr_typed (corm_expr_sql ("{qty}", NULL), shop_size_get_type ()), "large");
  assert_query (select_all (shop ("Item"),
                            corm_expr_typed (corm_expr_sql ("MAX({qty})", NULL), G_TYPE_INT), NULL),
                "10");
  assert_query (raw, "5 3 2 1");
  assert_query (corm_query_take (corm_query_where (raw, CORM_EQ ("shelf.name", "top")), 1), "2");
  assert_query (keep (corm_manager_query_sql (manager, shop_type ("Shelf"),
                                              "SELECT * FROM shelf ORDER BY name LIMIT 3", NULL)),
                "4 2");
  assert_query (keep (corm_manager_query_sql (manager, shop_type ("Car"),
                                              "SELECT * FROM vehicle ORDER BY name; ", NULL)),
                "3 2");
}

/* What the guide's table of differences says. */
static void
check_differences (TestDb *db)
{
  gboolean icu = db->backend == TEST_POSTGRESQL;
  CormQuery *overflow =
      select_all (items_where (CORM_EQ ("id", 1)), corm_expr_mul (P ("big"), P ("big")), NULL);
  g_autoptr (GError) error = query_error (overflow);

  g_assert_nonnull (error);
  assert_value (1, corm_expr_upper (V ("ß")), icu ? "SS" : "ß");
  assert_value (1, corm_expr_lower (V ("ΑΣ")), icu ? "ας" : "ασ");
  if (!icu)
    assert_query (corm_query_order_by (shop ("Item"), "name"), "5 4 2 1 3");
}

static void
test_functions (TestDb *db)
{
  shop_open (db);
  check_arithmetic ();
  check_text ();
  check_dates_and_choices ();
  check_raw_sql ();
  check_differences (db);
  manager_close ();
}

#define assert_total(value, expected) \
  assert_query (select_all (shop ("Item"), value, NULL), expected)

static void
check_aggregates (void)
{
  assert_total (corm_expr_sum (P ("qty")), "6");
  assert_total (corm_expr_sum (P ("big")), "18014398509481984");
  assert_total (corm_expr_avg (P ("qty")), "1.5");
  assert_total (corm_expr_sum (P ("price")), "1234567890123576.38");
  assert_total (corm_expr_avg (P ("price")), "308641972530894.095");
  assert_total (corm_expr_min (P ("price")), "9.00");
  assert_total (corm_expr_max (P ("size")), "large");
  assert_total (corm_expr_max (P ("added")), "2021-03-01T00:00:00Z");
  assert_total (corm_expr_count (P ("shelf")), "3");
  assert_total (corm_expr_count_distinct (P ("name")), "4");
  assert_query (select_all (items_where (CORM_EQ ("id", 0)), corm_expr_count_all (),
                            corm_expr_sum (P ("price")), corm_expr_avg (P ("price")), NULL),
                "0|NULL|NULL");
  assert_query (select_all (items_where (corm_expr_starts_with (P ("tags.name"), "r")),
                            corm_expr_count_all (), corm_expr_sum (P ("qty")), NULL),
                "2|13");
  assert_query (
      select_all (shop ("Shelf"), corm_expr_count_all (), corm_expr_sum (P ("items.qty")), NULL),
      "3|6");
  assert_query (
      select_all (shop ("Slot"), corm_expr_count_all (), corm_expr_count (P ("boxes")), NULL),
      "4|4");
  assert_refused (
      select_all (shop ("Item"), corm_expr_sum (P ("qty")), corm_expr_count (P ("tags")), NULL),
      CORM_ERROR_QUERY, "several times");
  assert_refused (select_all (shop ("Item"), P ("name"), corm_expr_count_all (), NULL),
                  CORM_ERROR_QUERY, "'name' must be grouped");
  assert_refused (select_all (shop ("Item"), corm_expr_sum (corm_expr_max (P ("qty"))), NULL),
                  CORM_ERROR_QUERY, "inside another");
  assert_refused (items_where (corm_expr_eq (
                      P ("qty"), corm_query_to_expr (select_all (shop ("Item"), P ("qty"), NULL)))),
                  CORM_ERROR_QUERY, "take 1");
}

static void
check_groups (void)
{
  CormQuery *query = shop ("Item");

  corm_query_select (query, corm_expr_add (corm_expr_mod (P ("id"), V (2)), V (10)), "odd");
  corm_query_select (query, corm_expr_sum (P ("qty")), "qty");
  corm_query_group_by (query, corm_expr_mod (P ("id"), V (2)));
  assert_query (corm_query_order_by (query, "qty desc"), "11|10 10|-4");
  assert_query (corm_query_having (query, CORM_LT ("odd", 11)), "10|-4");

  assert_query (corm_query_order_by (
                    corm_query_distinct (select_all (shop ("Item"), P ("size"), NULL)), "size"),
                "NULL small medium large");
  query = corm_query_distinct (corm_query_select (shop ("Item"), CORM_GT ("price", 10), "dear"));
  assert_query (corm_query_order_by (query, "dear desc"), "true false NULL");
  query = corm_query_select (shop ("Shelf"), corm_expr_size (P ("items")), "n");
  corm_query_group_by (select_all (query, corm_expr_count_all (), NULL), P ("n"));
  assert_query (corm_query_order_by (query, "n"), "0|1 1|1 2|1");
  query = corm_query_group_by (select_all (shop ("Item"), P ("price"), NULL), P ("price"));
  assert_query (corm_query_take (corm_query_skip (query, 1), 2), "9.00 10.50");
}

static CormExpr *
size_plus (const char *path, int n)
{
  return corm_expr_add (corm_expr_size (P (path)), V (n));
}

/* Counts the results by @group, and selects @value, which is an expression of its own. */
static CormQuery *
count_by (const char *class_name, CormExpr *group, CormExpr *value)
{
  return corm_query_group_by (select_all (shop (class_name), value, corm_expr_count_all (), NULL),
                              group);
}

#define assert_groups(class_name, value, expected) \
  assert_query (corm_query_order_by_expr (count_by (class_name, value, value), value), expected)

static void
check_groups_with_subqueries (void)
{
  CormQuery *query = count_by ("Shelf", size_plus ("items", 1), size_plus ("items", 1));

  assert_query (corm_query_having (query, corm_expr_gt (size_plus ("items", 1), V (2))), "3|1");
  assert_groups ("Shelf", corm_expr_size (P ("children")), "0|1 1|2");
  assert_groups ("Shelf", corm_expr_exists (P ("items"), CORM_GT ("qty", 5)), "false|2 true|1");
  assert_groups ("Item", corm_expr_add (size_plus ("tags", 0), P ("shelf.parent.id")),
                 "NULL|4 1|1");
  assert_groups ("Item", P ("shelf-name"), "NULL|2 low|1 top|2");
  assert_groups ("Vehicle", corm_expr_is_a (P (""), shop_type ("Car")), "false|1 true|2");
  query = corm_query_distinct (select_all (shop ("Shelf"), size_plus ("children", 1), NULL));
  assert_query (corm_query_order_by_expr (query, corm_expr_desc (size_plus ("children", 1))),
                "2 1");

  assert_refused (count_by ("Shelf", size_plus ("items", 1), size_plus ("items", 2)),
                  CORM_ERROR_QUERY, "must be grouped");
  assert_refused (count_by ("Shelf", size_plus ("items", 1), size_plus ("children", 1)),
                  CORM_ERROR_QUERY, "the value over 'children' must be grouped");
}

static void
check_rows (void)
{
  CormQuery *query =
      select_all (items_where (CORM_EQ ("id", 2)), P ("shelf.name"), P ("size"), P ("code"), NULL);
  g_autoptr (GPtrArray) rows =
      corm_query_rows (corm_query_select (query, P ("price"), "cost"), NULL);
  CormRow *row = rows->pdata[0];
  GValue *name = corm_row_get (row, "shelf.name", NULL), *size = corm_row_get_at (row, 1, NULL);
  GError *error = NULL;

  g_assert_cmpuint (corm_row_get_n_columns (row), ==, 4);
  g_assert_cmpstr (corm_row_get_name (row, 3), ==, "cost");
  g_assert_null (corm_row_get_name (row, 4));
  g_assert_cmpint (corm_row_get_int (row, "size", NULL), ==, 3);
  g_assert_cmpfloat (corm_row_get_double (row, "cost", NULL), ==, 10.5);
  g_assert_null (corm_row_get (row, "code", &error));
  g_assert_no_error (error);
  corm_row_get_int (row, "cost", &error);
  assert_corm_error (error, CORM_ERROR_CONVERSION, "10.50");
  corm_row_get_int (row, "code", &error);
  assert_corm_error (error, CORM_ERROR_CONVERSION, "NULL");
  corm_row_get (row, "cots", &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "did you mean 'cost'");
  corm_row_get_at (row, 4, &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "4 values");
  g_clear_pointer (&rows, g_ptr_array_unref);
  g_assert_cmpstr (g_value_get_string (name), ==, "top");
  g_assert_cmpint (g_value_get_enum (size), ==, 3);
  g_boxed_free (G_TYPE_VALUE, name);
  g_boxed_free (G_TYPE_VALUE, size);

  corm_query_list (query, &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "rows and not entities");
  corm_query_rows (shop ("Item"), &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "entities and not rows");
  corm_query_scalar (query, &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "one value");
  corm_query_scalar (select_all (shop ("Item"), P ("id"), NULL), &error);
  assert_corm_error (error, CORM_ERROR_TOO_MANY_ROWS, "Item");
}

static void
test_projections (TestDb *db)
{
  shop_open (db);
  check_aggregates ();
  check_groups ();
  check_groups_with_subqueries ();
  check_rows ();
  manager_close ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("values/functions", test_functions);
  test_db_add ("values/projections", test_projections);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/query/support.h"

#include "corm-glib/query/corm-snapshot-private.h"

#define assert_order(order, expected) \
  assert_query (corm_query_order_by (shop ("Item"), order), expected)

static gint64
id_of (gpointer entity)
{
  g_autoptr (GObject) owned = entity;

  return corm_entity_get_int (CORM_ENTITY (owned), "id");
}

static void
check_order_and_pages (void)
{
  CormQuery *query = corm_query_order_by (shop ("Item"), "price");
  CormQuery *copy = keep (corm_query_copy (query));

  assert_query (query, "3 1 2 4 5");
  assert_order ("price DESC", "5 4 2 1 3");
  assert_order (" price  asc  nulls  last", "1 2 4 5 3");
  assert_order ("price desc nulls first", "3 5 4 2 1");
  assert_order ("sold desc,size desc", "1 5 2 4 3");
  assert_order ("", "1 2 3 4 5");
  assert_query (
      corm_query_order_by_expr (shop ("Item"), corm_expr_nulls_last (corm_expr_abs (P ("qty")))),
      "5 2 4 1 3");
  assert_query (corm_query_skip (query, 3), "4 5");
  assert_query (corm_query_take (corm_query_skip (query, 1), 2), "1 2");
  g_assert_cmpint (corm_query_count (query, NULL), ==, 5);
  g_assert_cmpint (id_of (corm_query_first (query, NULL)), ==, 1);
  assert_query (corm_query_take (query, 0), "");
  assert_query (copy, "3 1 2 4 5");
  assert_query (corm_query_order_by (corm_query_clear_order (copy), "id desc"), "5 4 3 2 1");
}

static void
check_page (CormQuery *query, gint64 skip, gint64 take, gboolean exists, gint64 total)
{
  g_autoptr (GError) error = NULL;

  corm_query_skip (query, skip);
  if (take >= 0)
    corm_query_take (query, take);
  g_assert_cmpint (corm_query_get_skip (query), ==, skip);
  g_assert_cmpint (corm_query_get_take (query), ==, take);
  g_assert_cmpint (corm_query_exists (query, &error), ==, exists);
  g_assert_no_error (error);
  g_assert_cmpint (corm_query_count (query, NULL), ==, total);
}

static void
check_exists_heeds_the_page_and_count_does_not (void)
{
  CormQuery *sizes = corm_query_distinct (select_all (shop ("Item"), P ("size"), NULL));

  check_page (shop ("Item"), 4, -1, TRUE, 5);
  check_page (shop ("Item"), 5, -1, FALSE, 5);
  check_page (shop ("Item"), 0, 0, FALSE, 5);
  check_page (items_where (corm_expr_starts_with (P ("tags.name"), "r")), 2, 9, FALSE, 2);
  check_page (sizes, 3, 2, TRUE, 4);
  check_page (sizes, 4, 2, FALSE, 4);
  g_assert_cmpuint (corm_query_get_n_columns (sizes), ==, 1);
  g_assert_cmpuint (corm_query_get_n_columns (shop ("Item")), ==, 0);
}

static void
check_single_results (void)
{
  GError *error = NULL;
  GValue *total =
      corm_query_scalar (select_all (shop ("Item"), corm_expr_sum (P ("qty")), NULL), NULL);

  g_assert_cmpint (g_value_get_int64 (total), ==, 6);
  g_boxed_free (G_TYPE_VALUE, total);
  g_assert_cmpint (id_of (corm_query_unique (items_where (CORM_EQ ("qty", 3)), NULL)), ==, 2);
  g_assert_null (corm_query_unique (items_where (CORM_EQ ("qty", 4)), &error));
  g_assert_null (corm_query_first (items_where (CORM_EQ ("qty", 4)), &error));
  g_assert_false (corm_query_exists (items_where (CORM_EQ ("qty", 4)), &error));
  g_assert_true (corm_query_exists (shop ("Item"), &error));
  g_assert_no_error (error);
  g_assert_null (corm_query_unique (shop ("Item"), &error));
  assert_corm_error (error, CORM_ERROR_TOO_MANY_ROWS, "Item");
}

static void
check_unflushed_changes (void)
{
  CormEntity *item = shop_find ("Item", 1);
  g_autoptr (GObject) found = NULL;

  corm_entity_set_int (item, "qty", 99);
  assert_items (CORM_EQ ("qty", 99), "");
  found = corm_query_unique (items_where (CORM_EQ ("qty", 10)), NULL);
  g_assert_true (found == G_OBJECT (item));
  g_assert_cmpint (corm_entity_get_int (item, "qty"), ==, 99);
  assert_query (corm_query_refreshing (items_where (CORM_EQ ("qty", 10))), "1");
  g_assert_cmpint (corm_entity_get_int (item, "qty"), ==, 10);
  g_assert_false (corm_manager_has_changes (manager));
}

static void
check_debugging (TestDb *db)
{
  CormQuery *query = items_where (CORM_EQ ("name", "a secret"));
  g_autofree char *sql = corm_query_to_sql (corm_query_take (query, 3), NULL);
  g_autofree char *plan = corm_query_explain (query, NULL);

  g_assert_nonnull (strstr (plan, "t0"));
  g_assert_null (strstr (sql, "secret"));
  test_db_forget_statements (db);
  assert_query (query, "");
  g_assert_cmpstr (db->statements->pdata[0], ==, sql);
}

static void
test_results (TestDb *db)
{
  shop_open (db);
  check_order_and_pages ();
  check_exists_heeds_the_page_and_count_does_not ();
  check_single_results ();
  check_unflushed_changes ();
  check_debugging (db);
  manager_close ();
}

static void
test_fetch (TestDb *db)
{
  g_autoptr (GPtrArray) shelves = NULL;
  const CormProperty *lazy;
  CormCollection *items;
  GError *error = NULL;
  CormEntity *item;

  shop_open (db);
  g_object_set (manager, "strict", TRUE, NULL);
  shelves = corm_query_list (
      corm_query_fetch (corm_query_fetch (corm_query_take (shop ("Shelf"), 2), "items.tags"),
                        "items.data"),
      NULL);
  g_assert_cmpuint (shelves->len, ==, 2);
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 4);
  items = corm_entity_get_collection (shelves->pdata[0], "items");
  g_assert_cmpuint (corm_collection_get_size (items), ==, 2);
  item = corm_collection_get (items, 1);
  g_assert_true (corm_entity_is_loaded (item, "data"));
  g_assert_cmpuint (corm_collection_get_size (corm_entity_get_collection (item, "tags")), ==, 2);
  lazy = corm_declaration_find (corm_declaration_get (shop_type ("Item")), "shelf-name");
  g_assert_null (corm_entity_get_slot (item, lazy->slot, &error));
  assert_corm_error (error, CORM_ERROR_NOT_LOADED, "shelf-name");
  manager_close ();
}

/* Adds the notes 10 to 10 + 10^digits - 1, each on item 1. */
static void
add_notes (TestDb *db, guint digits)
{
  g_autoptr (GString) sum = g_string_new ("0");
  g_autoptr (GString) from = g_string_new (NULL);
  g_autofree char *sql = NULL;

  test_db_exec (db, "CREATE TABLE digit (d INTEGER);"
                    "INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)");
  for (guint i = 0; i < digits; i++)
    {
      g_string_append_printf (g_string_prepend (sum, "("), ") * 10 + d%u.d", i);
      g_string_append_printf (from, "%sdigit d%u", i > 0 ? ", " : "", i);
    }
  sql = g_strdup_printf ("INSERT INTO note (id, item_id) SELECT 10 + %s, 1 FROM %s", sum->str,
                         from->str);
  test_db_exec (db, sql);
}

static void
count_down (gpointer alive, GObject *gone)
{
  --*(guint *) alive;
}

static void
check_cursor_ends (void)
{
  g_autoptr (CormCursor) cursor = corm_query_cursor (
      corm_query_order_by (select_all (shop ("Item"), P ("qty"), NULL), "id"), NULL);
  g_autoptr (CormRow) row = corm_cursor_next (cursor, NULL);
  g_autoptr (GPtrArray) rows = corm_cursor_read (cursor, 2, NULL);
  g_autofree char *text = describe (rows, " ");
  GError *error = NULL;

  g_assert_cmpint (corm_row_get_int (row, "qty", NULL), ==, 10);
  g_assert_cmpstr (text, ==, "3 NULL");
  corm_cursor_close (cursor);
  g_assert_null (corm_cursor_next (cursor, &error));
  assert_corm_error (error, CORM_ERROR_CLOSED, "cursor");
  g_assert_null (corm_query_cursor (corm_query_fetch (shop ("Item"), "nothing"), &error));
  assert_corm_error (error, CORM_ERROR_QUERY, "nothing");
}

static void
test_cursor (TestDb *db)
{
  g_autoptr (CormCursor) cursor = NULL;
  g_autoptr (GError) error = NULL;
  guint alive = 0, n_read = 0;
  CormEntity *note;

  shop_open (db);
  add_notes (db, 4);
  cursor = corm_query_cursor (
      corm_query_fetch (corm_query_skip (corm_query_order_by (shop ("Note"), "id"), 2), "item"),
      NULL);
  for (; (note = corm_cursor_next (cursor, &error)) != NULL; g_object_unref (note))
    {
      g_assert_cmpint (corm_entity_get_int (note, "id"), ==, 10 + n_read++);
      g_assert_true (corm_entity_is_loaded (note, "item"));
      g_object_weak_ref (G_OBJECT (note), count_down, &alive);
      g_assert_cmpuint (++alive, <=, 502);
      if (n_read == 700)
        corm_entity_set_string (note, "body", "edited");
      if (n_read == 2000)
        g_assert_true (corm_manager_flush (manager, NULL));
    }
  g_assert_no_error (error);
  g_assert_cmpuint (n_read, ==, 10000);
  g_assert_null (corm_cursor_next (cursor, &error));
  g_assert_no_error (error);
  assert_rows (db, "SELECT id FROM note WHERE body = 'edited'", "709");
  g_clear_object (&cursor);
  check_cursor_ends ();
  manager_close ();
}

/* The keys of 100,000 owners go into one statement. */
static void
test_large_preload (TestDb *db)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) items = NULL;

  shop_open (db);
  add_notes (db, 5);
  test_db_exec (db,
                "INSERT INTO shelf (id, name, gone) SELECT id, 'x', FALSE FROM note WHERE id > 9");
  items = corm_query_list (corm_query_fetch (corm_query_order_by (shop ("Shelf"), "id"), "items"),
                           &error);
  g_assert_no_error (error);
  g_assert_cmpuint (items->len, ==, 100003);
  g_assert_cmpuint (
      corm_collection_get_size (corm_entity_get_collection (items->pdata[0], "items")), ==, 2);
  g_assert_true (corm_entity_is_loaded (items->pdata[100002], "items"));
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 2);
  manager_close ();
}

static void
collect (GObject *source, GAsyncResult *result, gpointer results)
{
  g_ptr_array_add (results, g_object_ref (result));
}

static void
check_finished (CormQuery *query, CormCursor *cursor, GAsyncResult **result)
{
  g_autoptr (GPtrArray) list = corm_query_list_finish (query, *result++, NULL);
  g_autoptr (GPtrArray) rows = corm_query_rows_finish (query, *result++, NULL);
  g_autoptr (GPtrArray) batch = corm_cursor_read_finish (cursor, *result++, NULL);
  GValue *scalar = corm_query_scalar_finish (query, *result++, NULL);
  GError *error = NULL;

  g_assert_cmpuint (list->len, ==, 5);
  g_assert_cmpuint (rows->len, ==, 3);
  g_assert_cmpuint (batch->len, ==, 2);
  g_assert_cmpint (g_value_get_int (scalar), ==, 10);
  g_boxed_free (G_TYPE_VALUE, scalar);
  g_assert_cmpint (id_of (corm_query_first_finish (query, *result++, NULL)), ==, 2);
  g_assert_null (corm_query_unique_finish (query, *result++, &error));
  assert_corm_error (error, CORM_ERROR_TOO_MANY_ROWS, "Item");
  g_assert_cmpint (corm_query_delete_finish (query, *result++, &error), ==, -1);
  g_assert_error (error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
  g_clear_error (&error);
  g_assert_cmpint (corm_query_update_finish (query, *result++, NULL), ==, 1);
  g_assert_cmpint (corm_query_count_finish (query, *result++, NULL), ==, 3);
  g_assert_true (corm_query_exists_finish (query, *result++, NULL));
  g_assert_cmpint (corm_query_count_finish (query, *result++, &error), ==, -1);
  assert_corm_error (error, CORM_ERROR_QUERY, "did you mean 'qty'");
}

/* Each call takes the query as it is then, and they finish in order. */
static void
test_async (TestDb *db)
{
  g_autoptr (GPtrArray) results = g_ptr_array_new_with_free_func (g_object_unref);
  g_autoptr (GCancellable) cancelled = g_cancellable_new ();
  g_autoptr (CormCursor) cursor = NULL;
  CormQuery *query;

  shop_open (db);
  g_cancellable_cancel (cancelled);
  query = shop ("Item");
  cursor = corm_query_cursor (query, NULL);
  corm_query_list_async (query, NULL, collect, results);
  corm_query_rows_async (select_all (shop ("Shelf"), P ("name"), NULL), NULL, collect, results);
  corm_cursor_read_async (cursor, 2, NULL, collect, results);
  corm_query_scalar_async (select_all (shop ("Item"), corm_expr_max (P ("qty")), NULL), NULL,
                           collect, results);
  corm_query_first_async (corm_query_where (query, CORM_EQ ("sold", corm_expr_boolean (FALSE))),
                          NULL, collect, results);
  corm_query_unique_async (query, NULL, collect, results);
  corm_query_delete_async (shop ("Box"), cancelled, collect, results);
  corm_query_update_async (
      corm_query_set (items_where (CORM_EQ ("id", 1)), "sold", corm_expr_boolean (FALSE)), NULL,
      collect, results);
  corm_query_count_async (query, NULL, collect, results);
  corm_query_exists_async (shop ("Box"), NULL, collect, results);
  corm_query_count_async (corm_query_where (query, P ("qyt")), NULL, collect, results);
  while (results->len < 11)
    g_main_context_iteration (NULL, TRUE);
  check_finished (query, cursor, (GAsyncResult **) results->pdata);
  g_assert_false (corm_entity_get_boolean (shop_find ("Item", 1), "sold"));
  g_ptr_array_set_size (results, 0);
  g_clear_object (&cursor);
  while (g_main_context_iteration (NULL, FALSE))
    ;
  manager_close ();
}

static void
test_snapshot (TestDb *db)
{
  g_autoptr (CormSnapshot) snapshot = NULL;
  g_autoptr (CormFetch) fetch = NULL;
  g_autoptr (GArray) keys = NULL;
  g_autoptr (GPtrArray) page = NULL;
  g_autofree char *text = NULL, *tables = NULL;
  CormQuery *query;

  shop_open (db);
  query =
      corm_query_take (corm_query_skip (corm_query_order_by (shop ("Item"), "shelf.name"), 1), 3);
  snapshot = corm_snapshot_new (query, NULL);
  corm_query_where (query, CORM_EQ ("id", 0));
  tables = g_strjoinv (" ", (char **) corm_snapshot_get_tables (snapshot));
  g_assert_cmpstr (tables, ==, "item shelf");
  g_assert_cmpint (corm_snapshot_count (snapshot, db->connection, NULL, NULL), ==, 3);
  keys = corm_snapshot_read_keys (snapshot, db->connection, 1, 10, NULL, NULL);
  g_assert_cmpuint (keys->len, ==, 2);
  g_assert_cmpint (g_array_index (keys, CormCell, 0).i, ==, 4);
  g_assert_cmpint (g_array_index (keys, CormCell, 1).i, ==, 1);
  fetch = corm_snapshot_new_fetch (snapshot, manager, CORM_FETCH_WEAK, NULL);
  g_assert_true (corm_snapshot_gather_page (snapshot, db->connection, fetch, 0, 2, NULL, NULL));
  g_assert_true (corm_fetch_deliver (fetch, 0, NULL));
  page = corm_fetch_steal_entities (fetch);
  text = describe (page, " ");
  g_assert_cmpstr (text, ==, "5 4");
  g_clear_pointer (&fetch, corm_fetch_free);
  manager_close ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("running/results", test_results);
  test_db_add ("running/fetch", test_fetch);
  test_db_add ("running/cursor", test_cursor);
  test_db_add ("running/large-preload", test_large_preload);
  test_db_add ("running/async", test_async);
  test_db_add ("running/snapshot", test_snapshot);
  return g_test_run ();
}

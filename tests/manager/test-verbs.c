/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

static gboolean
is_cached (Shop *shop, const char *type, gint64 id)
{
  GValue key = G_VALUE_INIT;

  g_value_set_int64 (g_value_init (&key, G_TYPE_INT64), id);
  return corm_manager_is_cached (shop->manager, shop_type (type), &key, 1);
}

static void
test_save (Shop *shop)
{
  gpointer customer = shop_new (shop, "Customer", "name", "Ann", NULL);
  gpointer invoice = shop_new (shop, "Invoice", "customer", customer, NULL);

  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "a", NULL));
  ok (corm_manager_save, shop->manager, invoice);
  assert_writes (shop, "INSERT customer, INSERT invoice, INSERT line");
  assert_rows (shop->db,
               "SELECT l.name, i.customer_id FROM line l JOIN invoice i ON i.id = l.invoice_id",
               "a|1");
  g_assert_true (shop_find (shop, "Customer", 1) == customer);
  g_assert_false (corm_manager_has_changes (shop->manager));
  fails (INVALID_STATE, "saved already", corm_manager_save, shop->manager, invoice);
  fails (INVALID_STATE, "Customer.id is generated", corm_manager_save, shop->manager,
         shop_new (shop, "Customer", "id", (gint64) 7, "name", "Bo", NULL));
  fails (INVALID_STATE, "another manager", corm_manager_save, shop_new_manager (shop), customer);
  fails (MAPPING, "Node", corm_manager_save, shop->manager, shop_new (shop, "Node", NULL));
  fails (INVALID_STATE, "Line.invoice refers to a Invoice that is not saved", corm_manager_save,
         shop->manager, shop_new (shop, "Line", "invoice", shop_new (shop, "Invoice", NULL), NULL));
  assert_writes (shop, "");
}

static void
test_save_is_all_or_nothing (Shop *shop)
{
  gpointer invoice = shop_new (shop, "Invoice", NULL);
  gpointer line = shop_new (shop, "Line", "name", "a", NULL);

  shop_fill (shop);
  shop_append (invoice, "lines", line);
  fails (UNIQUE, "", corm_manager_save, shop->manager, invoice);
  g_assert_cmpint (get_int (invoice, "id"), ==, 0);
  g_assert_false (corm_manager_is_attached (shop->manager, invoice));
  assert_rows (shop->db, "SELECT COUNT(*) FROM invoice", "1");
  set_string (line, "name", "c");
  ok (corm_manager_save, shop->manager, invoice);
  assert_rows (shop->db, "SELECT COUNT(*) FROM line", "3");
}

static void
test_find (Shop *shop)
{
  GValue null = G_VALUE_INIT;

  shop_fill (shop);
  g_assert_false (is_cached (shop, "Customer", 1));
  g_assert_true (shop_find (shop, "Customer", 1) == shop_find (shop, "Customer", 1));
  g_assert_true (is_cached (shop, "Customer", 1));
  g_assert_cmpuint (test_db_count (shop->db, "SELECT"), ==, 1);
  g_assert_true (shop_find (shop, "Customer", 1) !=
                 shop_find_in (shop, shop_new_manager (shop), "Customer", 1));
  g_assert_null (shop_find (shop, "Customer", 2));
  g_assert_nonnull (shop_keep (
      shop, corm_manager_find_string (shop->manager, shop_type ("Customer"), "1", NULL)));
  fails (QUERY, "cannot be NULL", corm_manager_find_key, shop->manager, shop_type ("Customer"),
         &null, 1);
  fails (QUERY, "count of values is 0", corm_manager_find_key, shop->manager,
         shop_type ("Customer"), NULL, 0);
  fails (CONVERSION, "The id of Customer", corm_manager_find_string, shop->manager,
         shop_type ("Customer"), "one");
}

static void
test_flush_writes_changed_columns (Shop *shop)
{
  gpointer mine, theirs;
  CormManager *other = shop_other_user (shop);

  shop_fill (shop);
  mine = shop_find (shop, "Customer", 1);
  theirs = shop_find_in (shop, other, "Customer", 1);
  set_string (mine, "city", "Cusco");
  set_string (mine, "city", "Lima");
  g_assert_false (corm_manager_has_changes (shop->manager));
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "");

  set_string (mine, "city", "Cusco");
  set_string (theirs, "name", "Anna");
  g_assert_true (corm_manager_entity_has_changes (shop->manager, mine));
  ok (corm_manager_flush, other);
  ok (corm_manager_flush, shop->manager);
  g_assert_cmpuint (test_db_count (shop->db, "UPDATE"), ==, 1);
  assert_rows (shop->db, "SELECT name, city FROM customer", "Anna|Cusco");

  /* An update that changes nothing in its row is a success. */
  set_string (mine, "name", "Anna");
  ok (corm_manager_flush, shop->manager);
  corm_entity_set_int (mine, "id", 9);
  fails (INVALID_STATE, "The id of Customer 1 cannot change", corm_manager_flush, shop->manager);
}

static void
test_flush_meets_a_row_that_is_gone (Shop *shop)
{
  gpointer line;

  shop_fill (shop);
  line = shop_find (shop, "Line", 2);
  test_db_exec (shop->db, "DELETE FROM line WHERE id = 2");
  set_string (shop_find (shop, "Line", 1), "name", "x");
  set_string (line, "name", "y");
  fails (NOT_FOUND, "Line 2", corm_manager_flush, shop->manager);
  g_assert_true (corm_manager_get_stale_entity (shop->manager) == line);
  assert_rows (shop->db, "SELECT name FROM line", "a");
  fails (NOT_FOUND, "Line 2", corm_manager_refresh, shop->manager, line);
  ok (corm_manager_evict, shop->manager, line);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM line", "x");
}

static void
test_flush_one_entity (Shop *shop)
{
  gpointer invoice, customer;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  customer = get_reference (invoice, "customer");
  set_string (customer, "city", "Cusco");
  set_string (invoice, "name", "paid");
  shop_drop (invoice, "lines", shop_find (shop, "Line", 1));
  set_string (shop_find (shop, "Line", 2), "name", "c");
  ok (corm_manager_flush_entity, shop->manager, invoice);
  assert_writes (shop, "DELETE line, UPDATE invoice, UPDATE line");
  g_assert_false (corm_manager_entity_has_changes (shop->manager, invoice));
  g_assert_true (corm_manager_entity_has_changes (shop->manager, customer));
  fails (DETACHED, "not attached", corm_manager_flush_entity, shop->manager,
         shop_new (shop, "Invoice", NULL));
}

static void
test_collections_count_as_changes (Shop *shop)
{
  gpointer invoice, line;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  line = shop_new (shop, "Line", "name", "c", "invoice", invoice, NULL);
  shop_drop (invoice, "lines", line);
  shop_append (invoice, "lines", line);
  g_assert_false (corm_entity_is_loaded (invoice, "lines"));
  g_assert_true (corm_manager_entity_has_changes (shop->manager, invoice));
  assert_names (invoice, "lines", "a b c");
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "INSERT line");
  ok (corm_manager_save, shop->manager,
      shop_new (shop, "Line", "name", "d", "invoice", invoice, NULL));
  g_assert_false (corm_manager_has_changes (shop->manager));
  assert_names (invoice, "lines", "a b c d");

  shop_append (get_reference (invoice, "customer"), "invoices", shop_new (shop, "Invoice", NULL));
  fails (INVALID_STATE, "Customer.invoices holds a Invoice that is not attached",
         corm_manager_flush, shop->manager);
}

static void
test_update (Shop *shop)
{
  gpointer customer = shop_new (shop, "Customer", "id", (gint64) 1, "name", "Mary", NULL);

  shop_fill (shop);
  ok (corm_manager_update, shop->manager, customer);
  g_assert_cmpuint (shop->db->statements->len, ==, 0);
  fails (INVALID_STATE, "another instance of Customer 1", corm_manager_update, shop->manager,
         shop_new (shop, "Customer", "id", (gint64) 1, NULL));
  fails (INVALID_STATE, "no id", corm_manager_update, shop->manager,
         shop_new (shop, "Customer", NULL));
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name, city, country_id FROM customer", "Mary|NULL|NULL");
  assert_rows (shop->db, "SELECT customer_id FROM invoice", "1");

  ok (corm_manager_save_or_update, shop->manager, shop_new (shop, "Country", "name", "Chad", NULL));
  ok (corm_manager_save_or_update, shop->manager,
      shop_new (shop, "Country", "id", (gint64) 1, "name", "Fiji", NULL));
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM country ORDER BY id", "Fiji\nChad");
}

static void
test_update_after_close_leaves_unloaded_members (Shop *shop)
{
  gpointer invoice, customer;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  customer = shop_find (shop, "Customer", 1);
  assert_names (invoice, "lines", "a b");
  g_assert_nonnull (get_reference (customer, "country"));
  shop_reopen (shop);
  fails (DETACHED, "Invoice.lines is not loaded", corm_entity_load, invoice, "lines");
  fails (DETACHED, "Customer.country is not loaded", corm_entity_load, customer, "country");
  ok (corm_manager_update, shop->manager, invoice);
  ok (corm_manager_update, shop->manager, customer);
  ok (corm_manager_flush, shop->manager);
  assert_rows (
      shop->db,
      "SELECT country_id, LENGTH(photo), (SELECT COUNT(invoice_id) FROM line) FROM customer",
      "1|4|2");
  assert_names (invoice, "lines", "a b");
  g_assert_true (get_reference (invoice, "customer") == customer);
}

static void
test_update_cascades_detached_edits (Shop *shop)
{
  gpointer invoice;

  shop_fill (shop);
  g_object_set (shop->manager, "owns-objects", FALSE, NULL);
  invoice = shop_find (shop, "Invoice", 1);
  assert_names (invoice, "lines", "a b");
  shop_reopen (shop);
  set_string (corm_collection_get (corm_entity_get_collection (invoice, "lines"), 1), "name", "B");
  shop_drop (invoice, "lines",
             corm_collection_get (corm_entity_get_collection (invoice, "lines"), 0));
  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "c", NULL));
  ok (corm_manager_update, shop->manager, invoice);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name, invoice_id FROM line ORDER BY id", "B|1\nc|1");
}

static void
test_remove (Shop *shop)
{
  gpointer customer, invoice;

  shop_fill (shop);
  customer = shop_find (shop, "Customer", 1);
  invoice = shop_find (shop, "Invoice", 1);
  assert_names (customer, "invoices", "first");
  fails (FOREIGN_KEY, "", corm_manager_remove, shop->manager, customer);
  test_db_forget_statements (shop->db);
  ok (corm_manager_remove, shop->manager, invoice);
  assert_writes (shop, "DELETE line, DELETE invoice");
  assert_names (customer, "invoices", "");
  g_assert_false (is_cached (shop, "Line", 1));
  g_assert_null (shop_find (shop, "Invoice", 1));
  fails (DETACHED, "Invoice", corm_manager_remove, shop->manager, invoice);
  fails (MAPPING, "not deleted by a mark", corm_manager_restore, shop->manager, invoice);
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "");
}

static void
test_refresh (Shop *shop)
{
  gpointer invoice, customer, country;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  customer = shop_find (shop, "Customer", 1);
  country = get_reference (customer, "country");
  g_object_set (customer, "city", "Cusco", "country", shop_new (shop, "Country", NULL), NULL);
  test_db_exec (shop->db, "UPDATE customer SET name = 'Anna'");
  test_db_exec (shop->db, "UPDATE country SET name = 'Chad'");
  ok (corm_manager_refresh, shop->manager, customer);
  g_assert_cmpstr (get_string (customer, "name"), ==, "Anna");
  g_assert_cmpstr (get_string (customer, "city"), ==, "Lima");
  g_assert_true (get_reference (customer, "country") == country);
  g_assert_cmpstr (get_string (country, "name"), ==, "Chad");
  g_assert_false (corm_entity_is_loaded (customer, "invoices"));

  corm_entity_set_int (customer, "id", 99);
  ok (corm_manager_refresh, shop->manager, customer);
  g_assert_cmpint (corm_entity_get_int (customer, "id"), ==, 1);
  g_assert_false (corm_manager_has_changes (shop->manager));

  shop_drop (invoice, "lines", shop_find (shop, "Line", 1));
  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "new", NULL));
  test_db_exec (shop->db, "INSERT INTO line (name, invoice_id) VALUES ('c', 1)");
  ok (corm_manager_refresh, shop->manager, invoice);
  assert_names (invoice, "lines", "a b c");
  g_assert_false (corm_manager_has_changes (shop->manager));
}

static void
test_evict (Shop *shop)
{
  gpointer invoice, line;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  line = shop_find (shop, "Line", 1);
  assert_names (invoice, "lines", "a b");
  g_assert_nonnull (get_reference (invoice, "customer"));
  set_string (line, "name", "x");
  ok (corm_manager_evict, shop->manager, invoice);
  ok (corm_manager_evict, shop->manager, invoice);
  g_assert_false (corm_manager_is_attached (shop->manager, line));
  g_assert_true (is_cached (shop, "Customer", 1));
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "");
  g_assert_true (shop_find (shop, "Line", 1) != line);
}

static void
test_edits_survive_loads (Shop *shop)
{
  g_autoptr (CormQuery) query = NULL;
  g_autoptr (GPtrArray) lines = NULL;
  gpointer line;

  shop_fill (shop);
  line = shop_find (shop, "Line", 1);
  set_string (line, "name", "edited");
  corm_entity_set_null (shop_find (shop, "Line", 2), "invoice");
  query = corm_manager_query (shop->manager, shop_type ("Line"));
  lines = corm_query_list (query, NULL);
  g_assert_true (g_ptr_array_find (lines, line, NULL));
  assert_names (shop_find (shop, "Invoice", 1), "lines", "edited");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM line", "edited");
}

static void
test_strict (Shop *shop)
{
  gpointer invoice;

  shop_fill (shop);
  g_object_set (shop->manager, "strict", TRUE, NULL);
  invoice = shop_find (shop, "Invoice", 1);
  fails (NOT_LOADED, "Invoice.lines", corm_collection_list,
         corm_entity_get_collection (invoice, "lines"));
  ok (corm_manager_load, shop->manager, invoice, "lines");
  assert_names (invoice, "lines", "a b");
  fails (QUERY, "did you mean", corm_manager_load, shop->manager, invoice, "linez");
}

static void
test_update_keeps_the_edits_of_a_moved_item (Shop *shop)
{
  gpointer line = shop_new (shop, "Line", "name", "a", NULL);
  gpointer invoice = shop_new (shop, "Invoice", "name", "first", NULL);
  gpointer from = shop_new (shop, "Customer", "name", "Ann", NULL);
  gpointer to = shop_new (shop, "Customer", "name", "Bea", NULL);

  ok (corm_manager_save, shop->manager, to);
  shop_append (from, "invoices", invoice);
  shop_append (invoice, "lines", line);
  ok (corm_manager_save, shop->manager, invoice);
  ok (corm_manager_flush, shop->manager);
  ok (corm_manager_evict, shop->manager, invoice);
  ok (corm_manager_evict, shop->manager, from);
  ok (corm_manager_evict, shop->manager, to);

  shop_append (to, "invoices", invoice);
  set_string (invoice, "name", "moved");
  set_string (line, "name", "edited");
  ok (corm_manager_update, shop->manager, from);
  ok (corm_manager_update, shop->manager, to);
  ok (corm_manager_flush, shop->manager);
  assert_rows (
      shop->db,
      "SELECT c.name, i.name, l.name FROM customer c JOIN invoice i ON i.customer_id = c.id "
      "JOIN line l ON l.invoice_id = i.id",
      "Bea|moved|edited");
}

static void
test_update_moves_an_item_with_no_reference_back (Shop *shop)
{
  gpointer note = shop_new (shop, "Note", "name", "kept", NULL);
  gpointer posts[] = { shop_new (shop, "Post", NULL), shop_new (shop, "Post", NULL) };

  shop_append (posts[0], "notes", note);
  ok (corm_manager_save_all, shop->manager, (GObject **) posts, 2);
  /* There, the owner that it leaves is attached first; on the way back, last. */
  for (guint from = 0; from < 2; from++)
    {
      ok (corm_manager_evict, shop->manager, posts[0]);
      ok (corm_manager_evict, shop->manager, posts[1]);
      shop_drop (posts[from], "notes", note);
      shop_append (posts[!from], "notes", note);
      ok (corm_manager_update, shop->manager, posts[0]);
      ok (corm_manager_update, shop->manager, posts[1]);
      ok (corm_manager_flush, shop->manager);
      assert_rows (shop->db, "SELECT name, post_id FROM note", from == 0 ? "kept|2" : "kept|1");
    }
}

static void
test_update_removes_an_orphan_whose_id_has_its_owner (Shop *shop)
{
  gpointer book = shop_new (shop, "Book", NULL);
  gpointer page = shop_new (shop, "Page", "number", 1, NULL);

  shop_append (book, "pages", page);
  shop_append (book, "pages", shop_new (shop, "Page", "number", 2, NULL));
  ok (corm_manager_save, shop->manager, book);
  ok (corm_manager_evict, shop->manager, book);
  shop_drop (book, "pages", page);
  ok (corm_manager_update, shop->manager, book);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT number FROM page", "2");
}

static void
test_restore_keeps_edits (Shop *shop)
{
  gpointer label = shop_new (shop, "Label", NULL);

  ok (corm_manager_save, shop->manager, label);
  g_object_set (label, "thing", 1, NULL);
  ok (corm_manager_remove, shop->manager, label);
  g_object_set (label, "value", 2, NULL);
  ok (corm_manager_restore, shop->manager, label);
  assert_rows (shop->db, "SELECT thing, value, version FROM label WHERE NOT gone", "1|2|3");

  ok (corm_manager_remove, shop->manager, label);
  ok (corm_manager_restore, shop->manager,
      shop_new (shop, "Label", "id", (gint64) 1, "version", 4, NULL));
  assert_rows (shop->db, "SELECT thing, value, version FROM label WHERE NOT gone", "1|2|5");
}

static void
test_a_restored_orphan_needs_an_owner (Shop *shop)
{
  gpointer board = shop_new (shop, "Board", NULL);
  gpointer other = shop_new (shop, "Board", NULL);
  gpointer card = shop_new (shop, "Card", "board", board, NULL);

  ok (corm_manager_save, shop->manager, board);
  ok (corm_manager_save, shop->manager, other);
  shop_drop (board, "cards", card);
  ok (corm_manager_flush, shop->manager);
  fails (NOT_NULL, "board", corm_manager_restore, shop->manager, card);
  shop_append (other, "cards", card);
  ok (corm_manager_restore, shop->manager, card);
  assert_rows (shop->db, "SELECT board_id FROM card WHERE NOT gone", "2");
}

static void
test_flush_one_entity_meets_a_later_orphan (Shop *shop)
{
  gpointer invoice, line;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  line = shop_find (shop, "Line", 1);
  set_string (line, "name", "edited");
  ok (corm_manager_flush_entity, shop->manager, shop_find (shop, "Customer", 1));
  shop_drop (invoice, "lines", line);
  ok (corm_manager_flush_entity, shop->manager, shop_find (shop, "Customer", 1));
  ok (corm_manager_flush_entity, shop->manager, invoice);
  assert_rows (shop->db, "SELECT name FROM line", "b");
}

static void
test_a_load_decides_on_written_items (Shop *shop)
{
  gpointer line = shop_new (shop, "Line", "name", "c", NULL);

  shop_fill (shop);
  shop_append (shop_find (shop, "Invoice", 1), "lines", line);
  ok (corm_manager_flush, shop->manager);
  ok (corm_manager_evict, shop->manager, line);
  assert_names (shop_find (shop, "Invoice", 1), "lines", "a b c");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/verbs/save", "Invoice", test_save);
  shop_add ("/verbs/save-is-all-or-nothing", "Invoice", test_save_is_all_or_nothing);
  shop_add ("/verbs/find", "Invoice", test_find);
  shop_add ("/verbs/flush-writes-changed-columns", "Invoice", test_flush_writes_changed_columns);
  shop_add ("/verbs/flush-meets-a-row-that-is-gone", "Invoice",
            test_flush_meets_a_row_that_is_gone);
  shop_add ("/verbs/flush-one-entity", "Invoice", test_flush_one_entity);
  shop_add ("/verbs/collections-count-as-changes", "Invoice", test_collections_count_as_changes);
  shop_add ("/verbs/update", "Invoice", test_update);
  shop_add ("/verbs/update-after-close-leaves-unloaded-members", "Invoice",
            test_update_after_close_leaves_unloaded_members);
  shop_add ("/verbs/update-cascades-detached-edits", "Invoice",
            test_update_cascades_detached_edits);
  shop_add ("/verbs/update-keeps-the-edits-of-a-moved-item", "Invoice",
            test_update_keeps_the_edits_of_a_moved_item);
  shop_add ("/verbs/update-moves-an-item-with-no-reference-back", "Post",
            test_update_moves_an_item_with_no_reference_back);
  shop_add ("/verbs/update-removes-an-orphan-whose-id-has-its-owner", "Book",
            test_update_removes_an_orphan_whose_id_has_its_owner);
  shop_add ("/verbs/restore-keeps-edits", "Label", test_restore_keeps_edits);
  shop_add ("/verbs/flush-one-entity-meets-a-later-orphan", "Invoice",
            test_flush_one_entity_meets_a_later_orphan);
  shop_add ("/verbs/a-load-decides-on-written-items", "Invoice",
            test_a_load_decides_on_written_items);
  shop_add ("/verbs/a-restored-orphan-needs-an-owner", "Board",
            test_a_restored_orphan_needs_an_owner);
  shop_add ("/verbs/remove", "Invoice", test_remove);
  shop_add ("/verbs/refresh", "Invoice", test_refresh);
  shop_add ("/verbs/evict", "Invoice", test_evict);
  shop_add ("/verbs/edits-survive-loads", "Invoice", test_edits_survive_loads);
  shop_add ("/verbs/strict", "Invoice", test_strict);
  return g_test_run ();
}

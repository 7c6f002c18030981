/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

#define TABLES                                                                                  \
  "SELECT 'c', id, name, country_id FROM customer UNION ALL SELECT 'i', id, name, customer_id " \
  "FROM invoice "                                                                               \
  "UNION ALL SELECT 'l', id, name, invoice_id FROM line ORDER BY 1, 2"
#define FILLED "c|1|Ann|1\ni|1|first|1\nl|1|a|1\nl|2|b|1"

static void
test_edits (Shop *shop)
{
  g_autoptr (GBytes) photo = g_bytes_new_static ("other", 5);
  CormHistory *history;
  gpointer customer;

  shop_fill (shop);
  history = corm_manager_get_history (shop->manager);
  customer = shop_find (shop, "Customer", 1);
  fails (INVALID_STATE, "nothing to undo", corm_history_undo, history);
  g_object_set (customer, "name", "Anna", "photo", photo, "country", NULL, NULL);
  ok (corm_history_undo, history);
  assert_rows (shop->db, TABLES, FILLED);
  g_assert_cmpstr (get_string (customer, "name"), ==, "Ann");
  g_assert_cmpuint (g_bytes_get_size (corm_entity_get_bytes (customer, "photo")), ==, 4);
  g_assert_nonnull (get_reference (customer, "country"));
  g_assert_false (corm_manager_has_changes (shop->manager));
  g_assert_false (corm_history_get_can_undo (history));

  ok (corm_history_redo, history);
  assert_rows (shop->db, "SELECT name, LENGTH(photo), country_id FROM customer", "Anna|5|NULL");
  g_assert_null (get_reference (customer, "country"));
  ok (corm_history_undo, history);
  set_string (customer, "city", "Cusco");
  fails (INVALID_STATE, "nothing to redo", corm_history_redo, history);
}

static void
test_removals_return (Shop *shop)
{
  CormHistory *history;
  gpointer invoice, customer, line;

  shop_fill (shop);
  history = corm_manager_get_history (shop->manager);
  invoice = shop_find (shop, "Invoice", 1);
  customer = shop_find (shop, "Customer", 1);
  line = shop_find (shop, "Line", 1);
  corm_entity_set_reference (line, "bundle", shop_find (shop, "Line", 2));
  corm_entity_set_reference (shop_find (shop, "Line", 2), "bundle", line);
  ok (corm_manager_flush, shop->manager);
  assert_names (customer, "invoices", "first");
  ok (corm_manager_remove, shop->manager, invoice);
  for (guint round = 0; round < 2; round++)
    {
      ok (corm_history_undo, history);
      assert_rows (shop->db, TABLES, FILLED);
      assert_rows (shop->db, "SELECT bundle_id FROM line ORDER BY id", "2\n1");
      g_assert_true (shop_find (shop, "Line", 1) == line);
      g_assert_true (get_reference (line, "invoice") == invoice);
      assert_names (invoice, "lines", "a b");
      assert_names (customer, "invoices", "first");
      ok (corm_history_redo, history);
      assert_rows (shop->db, TABLES, "c|1|Ann|1");
      g_assert_false (corm_manager_is_attached (shop->manager, line));
      assert_names (customer, "invoices", "");
    }
}

static void
test_groups (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);
  gpointer post = shop_new (shop, "Post", "name", "p", NULL);
  gpointer tag = shop_new (shop, "Tag", "name", "t", NULL);
  g_autofree char *name = NULL;

  ok (corm_manager_save, shop->manager, tag);
  ok (corm_history_begin_group, history, "Add post");
  ok (corm_history_begin_group, history, "Inner");
  ok (corm_manager_save, shop->manager, post);
  ok (corm_history_end_group, history);
  fails (INVALID_STATE, "still open", corm_history_undo, history);
  shop_append (post, "tags", tag);
  shop_append (post, "notes", shop_new (shop, "Note", "name", "n", NULL));
  ok (corm_history_end_group, history);
  fails (INVALID_STATE, "No group", corm_history_end_group, history);
  g_object_get (history, "undo-name", &name, NULL);
  g_assert_cmpstr (name, ==, "Add post");

  ok (corm_history_undo, history);
  assert_names (tag, "posts", "");
  assert_rows (shop->db, "SELECT COUNT(*) + (SELECT COUNT(*) FROM note) FROM post", "0");
  ok (corm_history_redo, history);
  assert_names (post, "notes", "n");
  assert_names (tag, "posts", "p");
  ok (corm_manager_remove, shop->manager, tag);
  ok (corm_history_undo, history);
  assert_names (post, "tags", "t");

  g_object_set (history, "limit", 1, NULL);
  ok (corm_history_undo, history);
  g_assert_false (corm_history_get_can_undo (history));
  ok (corm_manager_close, shop->manager);
  g_assert_false (corm_history_get_can_redo (history));
}

static void
test_conflicts (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);
  gpointer account = shop_new (shop, "Savings", NULL);

  ok (corm_manager_save, shop->manager, account);
  g_object_set (account, "rate", 1, "balance", (gint64) 1, NULL);
  ok (corm_manager_flush, shop->manager);
  test_db_exec (shop->db, "UPDATE account SET balance = 2, version = 3");
  fails (CONFLICT, "Row 1 of account conflicts with a later change: its balance", corm_history_undo,
         history);
  assert_rows (shop->db, "SELECT rate FROM savings", "1");
  test_db_exec (shop->db, "UPDATE account SET balance = 1, name = 'theirs', version = 4");
  ok (corm_history_undo, history);
  assert_rows (shop->db, "SELECT name, balance, version FROM account", "theirs|0|5");
  g_assert_cmpint (get_int (account, "version"), ==, 5);
  fails (CONFLICT, "its name", corm_history_undo, history);

  ok (corm_manager_save, shop->manager, shop_new (shop, "Invoice", NULL));
  test_db_exec (shop->db, "INSERT INTO line (invoice_id) VALUES (1)");
  fails (CONFLICT, "Row 1 of invoice", corm_history_undo, history);
  corm_history_clear (history);
  g_assert_false (corm_history_get_can_undo (history));
}

static void
test_rolled_back_work_is_no_step (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);
  CormTransaction *transaction = shop_begin (shop);
  CormTransaction *savepoint;

  ok (corm_manager_save, shop->manager, shop_new (shop, "Account", "name", "kept", NULL));
  savepoint = shop_savepoint (shop);
  ok (corm_manager_save, shop->manager, shop_new (shop, "Account", "name", "dropped", NULL));
  ok (corm_transaction_rollback, savepoint);
  fails (INVALID_STATE, "inside a transaction", corm_history_undo, history);
  ok (corm_transaction_commit, transaction);
  ok (corm_history_undo, history);
  assert_rows (shop->db, "SELECT COUNT(*) FROM account", "0");
  g_assert_false (corm_history_get_can_undo (history));
}

static void
test_an_undone_link_leaves_a_side_that_is_not_loaded (Shop *shop)
{
  CormHistory *history;

  ok (corm_manager_save, shop->manager, shop_new (shop, "Post", "name", "post", NULL));
  ok (corm_manager_save, shop->manager, shop_new (shop, "Tag", "name", "tag", NULL));
  shop_reopen (shop);
  history = corm_manager_get_history (shop->manager);
  shop_append (shop_find (shop, "Post", 1), "tags", shop_find (shop, "Tag", 1));
  ok (corm_manager_flush, shop->manager);
  ok (corm_history_undo, history);
  assert_names (shop_find (shop, "Post", 1), "tags", "");
  assert_names (shop_find (shop, "Tag", 1), "posts", "");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/history/edits", "Invoice", test_edits);
  shop_add ("/history/removals-return", "Invoice", test_removals_return);
  shop_add ("/history/groups", "Post", test_groups);
  shop_add ("/history/conflicts", "Savings Invoice", test_conflicts);
  shop_add ("/history/rolled-back-work-is-no-step", "Account", test_rolled_back_work_is_no_step);
  shop_add ("/history/an-undone-link-leaves-a-side-that-is-not-loaded", "Post",
            test_an_undone_link_leaves_a_side_that_is_not_loaded);
  return g_test_run ();
}

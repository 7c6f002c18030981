/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

static gpointer
add_account (Shop *shop, const char *type, const char *name)
{
  gpointer account = shop_new (shop, type, "name", name, NULL);

  ok (corm_manager_save, shop->manager, account);
  return account;
}

static void
test_only_the_outermost_counts (Shop *shop)
{
  CormTransaction *outer = shop_begin (shop);
  CormTransaction *inner = shop_begin (shop);
  gpointer account = add_account (shop, "Account", "a");

  ok (corm_transaction_rollback, inner);
  g_assert_true (corm_manager_is_attached (shop->manager, account));
  ok (corm_transaction_commit, outer);
  assert_rows (shop->db, "SELECT name FROM account", "a");
}

static void
test_a_rolled_back_insert_is_new_again (Shop *shop)
{
  CormTransaction *transaction = shop_begin (shop);
  gpointer invoice = shop_new (shop, "Invoice", NULL);
  gpointer line = shop_new (shop, "Line", "name", "a", "invoice", invoice, NULL);

  ok (corm_manager_save, shop->manager, invoice);
  ok (corm_transaction_rollback, transaction);
  g_assert_false (corm_manager_is_attached (shop->manager, line));
  g_assert_cmpint (get_int (invoice, "id"), ==, 0);
  ok (corm_manager_save, shop->manager, invoice);
  assert_rows (shop->db, "SELECT l.name FROM line l JOIN invoice i ON i.id = l.invoice_id", "a");
}

static void
test_a_rolled_back_flush_is_pending_again (Shop *shop)
{
  gpointer post = shop_new (shop, "Post", NULL);
  CormTransaction *transaction;
  gpointer invoice;

  shop_fill (shop);
  ok (corm_manager_save, shop->manager, post);
  invoice = shop_find (shop, "Invoice", 1);
  shop_drop (invoice, "lines", shop_find (shop, "Line", 1));
  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "c", NULL));
  shop_append (post, "tags", shop_new (shop, "Tag", NULL));
  shop_append (post, "notes", shop_new (shop, "Note", NULL));
  transaction = shop_begin (shop);
  ok (corm_manager_flush, shop->manager);
  ok (corm_transaction_rollback, transaction);
  assert_rows (shop->db, "SELECT name FROM line ORDER BY id", "a\nb");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM line ORDER BY id", "b\nc");
  assert_rows (shop->db, "SELECT COUNT(*), (SELECT post_id FROM note) FROM post_tags", "1|1");
}

static void
test_a_rolled_back_remove_is_attached_again (Shop *shop)
{
  CormTransaction *transaction;
  gpointer invoice;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  set_string (invoice, "name", "edited");
  transaction = shop_begin (shop);
  ok (corm_manager_remove, shop->manager, invoice);
  assert_names (shop_find (shop, "Customer", 1), "invoices", "");
  ok (corm_transaction_rollback, transaction);
  g_assert_true (shop_find (shop, "Invoice", 1) == invoice);
  assert_names (invoice, "lines", "a b");
  assert_names (shop_find (shop, "Customer", 1), "invoices", "edited");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM invoice", "edited");
}

static void
test_savepoints (Shop *shop)
{
  gpointer account = add_account (shop, "Account", "a");
  CormTransaction *transaction = shop_begin (shop);
  CormTransaction *savepoint;

  corm_entity_set_int (account, "balance", 1);
  ok (corm_manager_flush, shop->manager);
  savepoint = shop_savepoint (shop);
  corm_entity_set_int (account, "balance", 2);
  ok (corm_manager_flush, shop->manager);
  ok (corm_transaction_rollback, savepoint);
  assert_rows (shop->db, "SELECT balance, version FROM account", "1|2");
  g_assert_cmpint (get_int (account, "version"), ==, 2);

  savepoint = shop_savepoint (shop);
  ok (corm_manager_flush, shop->manager);
  ok (corm_transaction_commit, savepoint);
  ok (corm_transaction_rollback, transaction);
  g_assert_cmpint (get_int (account, "version"), ==, 1);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT balance, version FROM account", "2|2");
}

static void
test_versions (Shop *shop)
{
  CormManager *other = shop_other_user (shop);
  gpointer accounts[] = { add_account (shop, "Savings", "a"), add_account (shop, "Savings", "b"),
                          add_account (shop, "Savings", "c") };

  corm_entity_set_int (shop_find_in (shop, other, "Account", 2), "rate", 9);
  ok (corm_manager_flush, other);
  for (guint i = 0; i < G_N_ELEMENTS (accounts); i++)
    corm_entity_set_int (accounts[i], "rate", 3);
  fails (STALE_VERSION, "Savings 2", corm_manager_flush, shop->manager);
  g_assert_true (corm_manager_get_stale_entity (shop->manager) == accounts[1]);
  fails (STALE_VERSION, "Savings 2", corm_manager_remove_all, shop->manager, (GObject **) accounts,
         3);
  assert_rows (shop->db,
               "SELECT rate, version FROM account a JOIN savings s ON s.id = a.id ORDER BY a.id",
               "0|1\n9|2\n0|1");
  ok (corm_manager_refresh, shop->manager, accounts[1]);
  ok (corm_manager_flush, shop->manager);
  ok (corm_manager_remove, shop->manager, accounts[1]);
  assert_rows (shop->db,
               "SELECT rate, version FROM account a JOIN savings s ON s.id = a.id ORDER BY a.id",
               "3|2\n3|2");
}

static void
test_a_bulk_update_hides_no_conflict (Shop *shop)
{
  gpointer accounts[] = { add_account (shop, "Account", "a"), add_account (shop, "Account", "b") };
  g_autoptr (CormQuery) query = corm_manager_query (shop->manager, shop_type ("Account"));

  set_string (accounts[0], "name", "A");
  set_string (accounts[1], "name", "B");
  test_db_exec (shop->db, "UPDATE account SET name = 'theirs', version = 2 WHERE id = 2");
  ok (corm_query_update, corm_query_set (query, "balance", corm_expr_int (1)));
  ok (corm_manager_flush_entity, shop->manager, accounts[0]);
  fails (STALE_VERSION, "Account 2", corm_manager_flush, shop->manager);
}

static void
test_without_transactions (Shop *shop)
{
  gpointer invoice = shop_new (shop, "Invoice", NULL);

  shop_fill (shop);
  corm_manager_set_default_use_transactions (FALSE);
  shop_reopen (shop);
  corm_manager_set_default_use_transactions (TRUE);
  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "a", NULL));
  fails (UNIQUE, "", corm_manager_save, shop->manager, invoice);
  assert_rows (shop->db, "SELECT COUNT(*) FROM invoice", "2");
}

static void
test_cached_updates (Shop *shop)
{
  gpointer kept = add_account (shop, "Account", "kept");
  gpointer gone = add_account (shop, "Account", "gone");
  gpointer added;

  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  test_db_forget_statements (shop->db);
  added = add_account (shop, "Account", "added");
  g_assert_cmpint (get_int (added, "id"), ==, 3);
  corm_entity_set_int (kept, "balance", 5);
  ok (corm_manager_flush_entity, shop->manager, kept);
  ok (corm_manager_remove, shop->manager, gone);
  g_assert_null (shop_find (shop, "Account", 2));
  assert_writes (shop, "");

  ok (corm_manager_save, shop->manager, shop_new (shop, "Country", NULL));
  assert_writes (shop, "INSERT country");
  g_assert_cmpuint (corm_manager_get_cached_count (shop->manager), ==, 3);
  ok (corm_manager_apply_updates, shop->manager);
  assert_writes (shop, "INSERT account, UPDATE account, DELETE account");
  g_assert_cmpuint (corm_manager_get_cached_count (shop->manager), ==, 0);
  assert_rows (shop->db, "SELECT name, balance FROM account ORDER BY id", "kept|5\nadded|0");
}

static void
test_an_identity_insert_takes_along_what_it_needs (Shop *shop)
{
  shop_fill (shop);
  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  ok (corm_manager_remove, shop->manager, shop_find (shop, "Line", 1));
  ok (corm_manager_save, shop->manager, shop_new (shop, "Line", "name", "a", NULL));
  assert_writes (shop, "DELETE line, INSERT line");
}

static void
test_batches (Shop *shop)
{
  gboolean server = shop->db->backend >= TEST_POSTGRESQL;
  gpointer accounts[5];

  g_object_set (shop->manager, "cached-updates", TRUE, "batch-size", 3, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (accounts); i++)
    accounts[i] = add_account (shop, "Account", NULL);
  for (guint i = 0; i < G_N_ELEMENTS (accounts) + 1; i++)
    {
      corm_entity_set_int (accounts[MIN (i, 4)], "balance", 10 + i);
      ok (corm_manager_flush_entity, shop->manager, accounts[MIN (i, 4)]);
    }
  test_db_forget_statements (shop->db);
  ok (corm_manager_apply_updates, shop->manager);
  /* The second update of the last account cannot share a statement with its first. */
  if (server)
    {
      g_assert_cmpuint (test_db_count (shop->db, "INSERT"), ==, 2);
      g_assert_cmpuint (test_db_count (shop->db, "UPDATE"), ==, 3);
    }
  assert_writes (shop, "INSERT account, UPDATE account");
  assert_rows (shop->db, "SELECT balance, version FROM account ORDER BY id",
               "10|2\n11|2\n12|2\n13|2\n15|3");

  for (guint i = 0; i < 2; i++)
    {
      corm_entity_set_int (add_account (shop, "Account", NULL), "balance", 1);
      ok (corm_manager_flush, shop->manager);
    }
  ok (corm_manager_apply_updates, shop->manager);
  assert_writes (shop, "INSERT account, UPDATE account, INSERT account, UPDATE account");

  g_object_set (shop->manager, "cached-updates", FALSE, "batch-size", 0, NULL);
  for (guint i = 0; i < G_N_ELEMENTS (accounts); i++)
    corm_entity_set_int (accounts[i], "balance", 0);
  ok (corm_manager_flush, shop->manager);
  g_assert_cmpuint (test_db_count (shop->db, "UPDATE"), <=, server ? 1 : 5);
}

static void
test_a_failed_apply_loses_nothing (Shop *shop)
{
  gpointer first = add_account (shop, "Account", "a");
  gpointer second;

  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  corm_entity_set_int (first, "balance", 5);
  ok (corm_manager_flush, shop->manager);
  second = add_account (shop, "Account", "a");
  fails (UNIQUE, "", corm_manager_apply_updates, shop->manager);
  g_assert_cmpuint (corm_manager_get_cached_count (shop->manager), ==, 2);
  assert_rows (shop->db, "SELECT balance FROM account", "0");
  fails (INVALID_STATE, "cached updates", corm_manager_refresh, shop->manager, first);

  ok (corm_manager_cancel_updates, shop->manager);
  g_assert_false (corm_manager_is_attached (shop->manager, second));
  set_string (second, "name", "b");
  ok (corm_manager_save, shop->manager, second);
  ok (corm_manager_flush, shop->manager);
  test_db_exec (shop->db, "UPDATE account SET version = 9");
  fails (STALE_VERSION, "Account 1", corm_manager_apply_updates, shop->manager);
  test_db_exec (shop->db, "UPDATE account SET version = 1");
  ok (corm_manager_apply_updates, shop->manager);
  assert_rows (shop->db, "SELECT name, balance, version FROM account ORDER BY id", "a|5|2\nb|0|1");
}

static void
test_a_rolled_back_apply_waits_again (Shop *shop)
{
  CormTransaction *transaction;
  gpointer inside;

  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  add_account (shop, "Account", "before");
  transaction = shop_begin (shop);
  inside = add_account (shop, "Account", "inside");
  ok (corm_manager_apply_updates, shop->manager);
  ok (corm_transaction_rollback, transaction);
  g_assert_false (corm_manager_is_attached (shop->manager, inside));
  g_assert_cmpuint (corm_manager_get_cached_count (shop->manager), ==, 1);
  ok (corm_manager_apply_updates, shop->manager);
  assert_rows (shop->db, "SELECT name FROM account", "before");
}

/* Post 1 has the tags a and b, and nothing is loaded. */
static gpointer
find_tagged_post (Shop *shop)
{
  gpointer post = shop_new (shop, "Post", NULL);

  shop_append (post, "tags", shop_new (shop, "Tag", "name", "a", NULL));
  shop_append (post, "tags", shop_new (shop, "Tag", "name", "b", NULL));
  ok (corm_manager_save, shop->manager, post);
  shop_reopen (shop);
  return shop_find (shop, "Post", 1);
}

static void
test_cancelled_removals_return_as_the_same_instances (Shop *shop)
{
  gpointer post = find_tagged_post (shop);
  gpointer tag = shop_find (shop, "Tag", 1);

  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  ok (corm_manager_remove, shop->manager, tag);
  assert_names (post, "tags", "b");
  shop_drop (post, "tags", shop_find (shop, "Tag", 2));
  ok (corm_manager_remove, shop->manager, shop_find (shop, "Tag", 2));
  ok (corm_manager_cancel_updates, shop->manager);
  set_string (tag, "name", "same");
  assert_names (post, "tags", "same");
}

static void
test_a_removal_before_a_bulk_delete_returns_as_the_same_instance (Shop *shop)
{
  gpointer post = find_tagged_post (shop);
  gpointer tag = shop_find (shop, "Tag", 1);
  g_autoptr (CormQuery) all = corm_manager_query (shop->manager, shop_type ("Tag"));
  CormTransaction *transaction = shop_begin (shop);

  ok (corm_manager_remove, shop->manager, tag);
  assert_names (post, "tags", "b");
  g_assert_cmpint (corm_query_delete (all, NULL), ==, 1);
  ok (corm_transaction_rollback, transaction);
  set_string (tag, "name", "same");
  assert_names (post, "tags", "same b");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/transactions/only-the-outermost-counts", "Account", test_only_the_outermost_counts);
  shop_add ("/transactions/a-rolled-back-insert-is-new-again", "Invoice",
            test_a_rolled_back_insert_is_new_again);
  shop_add ("/transactions/a-rolled-back-flush-is-pending-again", "Invoice Post",
            test_a_rolled_back_flush_is_pending_again);
  shop_add ("/transactions/a-rolled-back-remove-is-attached-again", "Invoice",
            test_a_rolled_back_remove_is_attached_again);
  shop_add ("/transactions/savepoints", "Account", test_savepoints);
  shop_add ("/transactions/versions", "Savings", test_versions);
  shop_add ("/transactions/a-bulk-update-hides-no-conflict", "Account",
            test_a_bulk_update_hides_no_conflict);
  shop_add ("/transactions/without-transactions", "Invoice", test_without_transactions);
  shop_add ("/transactions/cached-updates", "Account Country", test_cached_updates);
  shop_add ("/transactions/an-identity-insert-takes-along-what-it-needs", "Invoice",
            test_an_identity_insert_takes_along_what_it_needs);
  shop_add ("/transactions/batches", "Account", test_batches);
  shop_add ("/transactions/a-failed-apply-loses-nothing", "Account",
            test_a_failed_apply_loses_nothing);
  shop_add ("/transactions/a-rolled-back-apply-waits-again", "Account",
            test_a_rolled_back_apply_waits_again);
  shop_add ("/transactions/cancelled-removals-return-as-the-same-instances", "Post",
            test_cancelled_removals_return_as_the_same_instances);
  shop_add ("/transactions/a-removal-before-a-bulk-delete-returns-as-the-same-instance", "Post",
            test_a_removal_before_a_bulk_delete_returns_as_the_same_instance);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"
#include "tests/mapping/classes.h"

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

static void
count_items (GListModel *list, guint position, guint removed, guint added, guint *shown)
{
  *shown += added - removed;
}

static void
test_a_view_fills_when_its_owner_returns (Shop *shop)
{
  CormHistory *history;
  gpointer invoice, lines;
  guint shown;

  shop_fill (shop);
  history = corm_manager_get_history (shop->manager);
  invoice = shop_find (shop, "Invoice", 1);
  lines = corm_entity_get_collection (invoice, "lines");
  g_signal_connect (lines, "items-changed", G_CALLBACK (count_items), &shown);
  shown = g_list_model_get_n_items (lines);
  ok (corm_manager_remove, shop->manager, invoice);
  for (guint round = 0; round < 2; round++)
    {
      g_assert_cmpuint (shown, ==, 0);
      ok (corm_history_undo, history);
      g_assert_cmpuint (shown, ==, 2);
      g_assert_cmpuint (g_list_model_get_n_items (lines), ==, 2);
      ok (corm_history_redo, history);
    }
  g_signal_handlers_disconnect_by_data (lines, &shown);
}

static void
test_a_cycle_that_was_gone_already (Shop *shop)
{
  CormHistory *history;
  gpointer invoice;

  shop_fill (shop);
  test_db_exec (shop->db, "UPDATE line SET bundle_id = 3 - id");
  history = corm_manager_get_history (shop->manager);
  invoice = shop_find (shop, "Invoice", 1);
  assert_names (invoice, "lines", "a b");
  test_db_exec (shop->db, "UPDATE line SET bundle_id = NULL; DELETE FROM line");
  ok (corm_manager_remove, shop->manager, invoice);
  ok (corm_history_undo, history);
  assert_rows (shop->db, TABLES, "c|1|Ann|1\ni|1|first|1");
  assert_names (invoice, "lines", "");
}

static void
test_a_cascading_key_takes_no_later_rows (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);

  test_db_exec (shop->db, "DROP TABLE line; CREATE TABLE line (id BIGINT PRIMARY KEY, "
                          "name VARCHAR(20), invoice_id BIGINT, bundle_id BIGINT, "
                          "FOREIGN KEY (invoice_id) REFERENCES invoice (id) ON DELETE CASCADE)");
  ok (corm_manager_save, shop->manager, shop_new (shop, "Invoice", NULL));
  test_db_exec (shop->db, "INSERT INTO line (id, name, invoice_id) VALUES (1, 'theirs', 1)");
  fails (CONFLICT, "a row of line refers to it", corm_history_undo, history);
  assert_rows (shop->db, "SELECT name, invoice_id FROM line", "theirs|1");
}

static void
test_a_row_that_refers_to_itself (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);
  gpointer party = shop_new (shop, "Party", NULL);

  corm_entity_set_reference (party, "target", party);
  ok (corm_manager_save, shop->manager, party);
  ok (corm_history_undo, history);
  assert_rows (shop->db, "SELECT COUNT(*) FROM party", "0");
  ok (corm_history_redo, history);
  assert_rows (shop->db, "SELECT id, target_id FROM party", "1|1");
}

static void
test_a_rollback_leaves_the_steps (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);
  CormTransaction *transaction;

  g_object_set (history, "limit", 2, NULL);
  ok (corm_manager_save, shop->manager, shop_new (shop, "Country", "name", "a", NULL));
  ok (corm_manager_save, shop->manager, shop_new (shop, "Country", "name", "b", NULL));
  ok (corm_history_undo, history);
  for (int keep = 0; keep < 2; keep++)
    {
      transaction = shop_begin (shop);
      for (guint i = 0; i < 3; i++)
        ok (corm_manager_save, shop->manager, shop_new (shop, "Country", "name", "c", NULL));
      g_assert_false (corm_history_get_can_redo (history));
      ok ((keep ? corm_transaction_commit : corm_transaction_rollback), transaction);
      g_assert_cmpint (corm_history_get_can_redo (history), ==, !keep);
      if (!keep)
        ok (corm_history_redo, history);
      ok (corm_history_undo, history);
      ok (corm_history_undo, history);
      g_assert_false (corm_history_get_can_undo (history));
      assert_rows (shop->db, "SELECT name FROM country", keep ? "c" : "");
    }
}

static void
test_columns_that_the_database_fills (TestDb *db)
{
  g_autofree char *create =
      g_strdup_printf ("CREATE TABLE box (id BIGINT PRIMARY KEY, side BIGINT, "
                       "shelf BIGINT DEFAULT 1, area BIGINT GENERATED ALWAYS AS (side * side) %s)",
                       db->backend == TEST_POSTGRESQL ? "STORED" : "VIRTUAL");
  g_autoptr (CormManager) manager = NULL;
  g_autoptr (CormEntity) box = NULL;
  CormHistory *history;

  db->model = declare_model ("class Box:; int64 id: id; int64 side:; int64 shelf: no-insert;"
                             "int64 area: no-insert, no-update;");
  test_db_exec (db, create);
  test_db_exec (db, "INSERT INTO box (id, side, shelf) VALUES (1, 3, 7)");
  manager = corm_manager_new_for_model (db->connection, db->model);
  history = corm_manager_get_history (manager);
  box = corm_manager_find (manager, class_named (db->model, "Box")->type, 1, NULL);
  ok (corm_manager_remove, manager, box);
  ok (corm_history_undo, history);
  assert_rows (db, "SELECT * FROM box", "1|3|7|9");
  ok (corm_history_redo, history);
  assert_rows (db, "SELECT * FROM box", "");
}

static void
test_collections_are_read_together (Shop *shop)
{
  CormHistory *history = corm_manager_get_history (shop->manager);

  for (guint i = 0; i < 30; i++)
    ok (corm_manager_save, shop->manager, shop_new (shop, "Post", NULL));
  ok (corm_manager_save, shop->manager, shop_new (shop, "Tag", NULL));
  test_db_forget_statements (shop->db);
  ok (corm_history_undo, history);
  g_assert_cmpuint (test_db_count (shop->db, "SELECT"), <, 10);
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
  shop_add ("/history/a-view-fills-when-its-owner-returns", "Invoice",
            test_a_view_fills_when_its_owner_returns);
  shop_add ("/history/a-cycle-that-was-gone-already", "Invoice",
            test_a_cycle_that_was_gone_already);
  shop_add ("/history/a-cascading-key-takes-no-later-rows", "Invoice",
            test_a_cascading_key_takes_no_later_rows);
  shop_add ("/history/a-row-that-refers-to-itself", "Party", test_a_row_that_refers_to_itself);
  shop_add ("/history/a-rollback-leaves-the-steps", "Country", test_a_rollback_leaves_the_steps);
  test_db_add ("/history/columns-that-the-database-fills", test_columns_that_the_database_fills);
  shop_add ("/history/collections-are-read-together", "Post", test_collections_are_read_together);
  return g_test_run ();
}

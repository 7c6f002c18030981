/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

static void
keep_result (GObject *source, GAsyncResult *result, gpointer results)
{
  g_ptr_array_add (results, g_object_ref (result));
}

#define RESULTS g_autoptr (GPtrArray) results = g_ptr_array_new_with_free_func (g_object_unref)

static void
wait_for (GPtrArray *results, guint n_results)
{
  while (results->len < n_results)
    g_main_context_iteration (NULL, TRUE);
}

static void
test_operations_complete_in_order (Shop *shop)
{
  RESULTS;
  GObject *lines[] = { shop_new (shop, "Line", "name", "c", NULL),
                       shop_new (shop, "Line", "name", "d", NULL) };
  gpointer invoice;

  shop_fill (shop);
  corm_manager_save_async (shop->manager, lines[0], NULL, keep_result, results);
  corm_manager_save_all_async (shop->manager, lines + 1, 1, NULL, keep_result, results);
  corm_manager_find_async (shop->manager, shop_type ("Line"), 4, NULL, keep_result, results);
  corm_manager_find_async (shop->manager, shop_type ("Invoice"), 1, NULL, keep_result, results);
  corm_manager_find_async (shop->manager, G_TYPE_OBJECT, 1, NULL, keep_result, results);
  wait_for (results, 5);
  ok (corm_manager_save_finish, shop->manager, results->pdata[0]);
  ok (corm_manager_save_all_finish, shop->manager, results->pdata[1]);
  g_assert_true (shop_keep (shop, corm_manager_find_finish (shop->manager, results->pdata[2],
                                                            NULL)) == lines[1]);
  invoice = shop_keep (shop, corm_manager_find_finish (shop->manager, results->pdata[3], NULL));
  fails (MAPPING, "GObject", corm_manager_find_finish, shop->manager, results->pdata[4]);

  corm_manager_load_async (shop->manager, invoice, "customer", NULL, keep_result, results);
  corm_manager_remove_async (shop->manager, invoice, NULL, keep_result, results);
  wait_for (results, 7);
  ok (corm_manager_load_finish, shop->manager, results->pdata[5]);
  ok (corm_manager_remove_finish, shop->manager, results->pdata[6]);
  g_assert_true (corm_entity_is_loaded (invoice, "customer"));
  assert_rows (shop->db, "SELECT name FROM line ORDER BY id", "c\nd");
}

static void
test_edits_in_flight_are_kept (Shop *shop)
{
  RESULTS;
  gpointer post = shop_new (shop, "Post", NULL);
  gpointer tag = shop_new (shop, "Tag", "name", "first", NULL);
  gpointer customer;

  shop_fill (shop);
  ok (corm_manager_save, shop->manager, post);
  customer = shop_find (shop, "Customer", 1);
  set_string (customer, "city", "Cusco");
  shop_append (post, "tags", tag);
  corm_manager_flush_async (shop->manager, NULL, keep_result, results);
  g_assert_true (corm_manager_has_changes (shop->manager));
  g_object_set (customer, "city", "Lima", "name", "Anna", NULL);
  set_string (tag, "name", "second");
  shop_drop (post, "tags", tag);
  wait_for (results, 1);
  ok (corm_manager_flush_finish, shop->manager, results->pdata[0]);
  assert_rows (
      shop->db,
      "SELECT name, city, (SELECT name FROM tag), (SELECT COUNT(*) FROM post_tags) FROM customer",
      "Ann|Cusco|first|1");
  ok (corm_manager_flush, shop->manager);
  assert_rows (
      shop->db,
      "SELECT name, city, (SELECT name FROM tag), (SELECT COUNT(*) FROM post_tags) FROM customer",
      "Anna|Lima|second|0");
}

static void
test_synchronous_calls_and_close_wait (Shop *shop)
{
  RESULTS;
  gpointer first = shop_new (shop, "Account", NULL);
  CormTransaction *transaction;

  corm_manager_save_async (shop->manager, first, NULL, keep_result, results);
  g_assert_true (shop_find (shop, "Account", 1) == first);
  corm_manager_save_async (shop->manager, shop_new (shop, "Account", NULL), NULL, keep_result,
                           results);
  transaction = shop_begin (shop);
  ok (corm_transaction_rollback, transaction);
  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  corm_manager_save_async (shop->manager, shop_new (shop, "Account", NULL), NULL, keep_result,
                           results);
  corm_manager_apply_updates_async (shop->manager, NULL, keep_result, results);
  ok (corm_manager_close, shop->manager);
  corm_manager_flush_async (shop->manager, NULL, keep_result, results);
  g_assert_cmpuint (results->len, ==, 0);
  assert_rows (shop->db, "SELECT COUNT(*) FROM account", "3");
  wait_for (results, 5);
  ok (corm_manager_apply_updates_finish, shop->manager, results->pdata[3]);
  fails (CLOSED, "closed", corm_manager_flush_finish, shop->manager, results->pdata[4]);
}

static void
save_later (Shop *shop)
{
  corm_manager_save_async (shop->manager, shop_new (shop, "Account", NULL), NULL, NULL, NULL);
}

static void
finish_callbacks (Shop *shop)
{
  RESULTS;

  corm_manager_flush_async (shop->manager, NULL, keep_result, results);
  wait_for (results, 1);
  while (g_main_context_iteration (NULL, FALSE))
    ;
}

static void
test_plain_sql_waits (Shop *shop)
{
  g_autoptr (GVariant) rows = NULL;

  save_later (shop);
  save_later (shop);
  rows = corm_connection_query (shop->db->connection, "SELECT id FROM account", NULL, 0, NULL);
  g_assert_cmpuint (g_variant_n_children (rows), ==, 2);
  save_later (shop);
  save_later (shop);
  g_assert_cmpint (
      corm_connection_execute (shop->db->connection, "DELETE FROM account", NULL, 0, NULL), ==, 4);
  finish_callbacks (shop);
}

static void
test_a_transaction_waits_for_what_handlers_start (Shop *shop)
{
  CormManager *second = shop_new_manager (shop);
  CormTransaction *transaction;

  g_signal_connect_swapped (second, "inserted", G_CALLBACK (save_later), shop);
  corm_manager_save_async (second, shop_new (shop, "Account", NULL), NULL, NULL, NULL);
  transaction = shop_begin (shop);
  g_assert_false (corm_manager_has_changes (shop->manager));
  ok (corm_transaction_rollback, transaction);
  assert_rows (shop->db, "SELECT COUNT(*) FROM account", "2");
  finish_callbacks (shop);
}

static void
wait_in_a_statement (Shop *shop)
{
  g_signal_handlers_disconnect_by_func (shop->db->connection, wait_in_a_statement, shop);
  save_later (shop);
  fails (INVALID_STATE, "cannot wait", corm_manager_flush, shop->manager);
  ok (corm_manager_close, shop->manager);
}

static void
test_a_statement_handler_cannot_wait (Shop *shop)
{
  g_signal_connect_swapped (shop->db->connection, "statement", G_CALLBACK (wait_in_a_statement),
                            shop);
  g_assert_cmpint (
      corm_connection_execute (shop->db->connection, "DELETE FROM account", NULL, 0, NULL), ==, 0);
  finish_callbacks (shop);
  assert_rows (shop->db, "SELECT COUNT(*) FROM account", "1");
  fails (CLOSED, "closed", corm_manager_flush, shop->manager);
}

static void
flush_later (Shop *shop)
{
  corm_manager_flush_async (shop->manager, NULL, NULL, NULL);
}

/* The rollback detaches an entity that the handler's flush would be writing. */
static void
roll_back_with_handler (Shop *shop, CormTransaction *transaction, gpointer emitter,
                        const char *signal)
{
  gpointer line = shop_new (shop, "Line", "name", "c", NULL);
  gulong handler;

  ok (corm_manager_save, shop->manager, line);
  set_string (line, "name", "d");
  handler = g_signal_connect_swapped (emitter, signal, G_CALLBACK (flush_later), shop);
  ok (corm_transaction_rollback, transaction);
  g_signal_handler_disconnect (emitter, handler);
  finish_callbacks (shop);
  g_assert_false (corm_manager_is_attached (shop->manager, line));
  assert_rows (shop->db, "SELECT COUNT(*) FROM line", "0");
}

static void
test_a_flush_starts_during_a_rollback (Shop *shop)
{
  roll_back_with_handler (shop, shop_begin (shop), shop->db->connection, "statement");
}

static void
test_a_rollback_reaches_all_managers_first (Shop *shop)
{
  CormManager *first = shop->manager;
  gpointer account = shop_new (shop, "Account", NULL);
  CormTransaction *transaction = shop_begin (shop);

  shop->manager = shop_new_manager (shop);
  ok (corm_manager_save, first, account);
  roll_back_with_handler (shop, transaction, account, "notify::id");
  shop->manager = first;
}

static void
test_a_cancelled_write_is_all_or_nothing (Shop *shop)
{
  RESULTS;
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  g_autoptr (GError) error = NULL;
  gpointer head = NULL;
  gboolean saved;

  for (guint i = 0; i < 2000; i++)
    head = shop_new (shop, "Node", "next", head, NULL);
  corm_manager_save_async (shop->manager, head, cancellable, keep_result, results);
  corm_manager_flush_async (shop->manager, cancellable, keep_result, results);
  g_cancellable_cancel (cancellable);
  wait_for (results, 2);
  saved = corm_manager_save_finish (shop->manager, results->pdata[0], NULL);
  assert_rows (shop->db, "SELECT COUNT(*) FROM node", saved ? "2000" : "0");
  g_assert_cmpint (corm_manager_is_attached (shop->manager, head), ==, saved);
  g_assert_false (corm_manager_flush_finish (shop->manager, results->pdata[1], &error));
  g_assert_error (error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
}

static void
test_a_cursor_does_not_meet_later_writes (Shop *shop)
{
  g_autoptr (CormQuery) query = corm_manager_query (shop->manager, shop_type ("Account"));
  g_autoptr (CormCursor) cursor = corm_query_cursor (query, NULL);

  for (guint i = 0; i < 3; i++)
    ok (corm_manager_save, shop->manager, shop_new (shop, "Account", NULL));
  for (guint i = 0; i < 4; i++)
    {
      g_autoptr (GPtrArray) read = corm_cursor_read (cursor, 1, NULL);

      g_assert_cmpuint (read->len, ==, i < 3 ? 1 : 0);
      ok (corm_manager_save, shop->manager, shop_new (shop, "Account", NULL));
    }
}

static void
test_a_cursor_keeps_to_its_connection (Shop *shop)
{
  g_autoptr (CormQuery) query = corm_manager_query (shop->manager, shop_type ("Account"));
  g_autoptr (CormCursor) cursor = corm_query_cursor (query, NULL);
  g_autoptr (CormConnection) other = corm_connection_new ("sqlite::memory:");

  for (guint i = 0; i < 2; i++)
    ok (corm_manager_save, shop->manager, shop_new (shop, "Account", NULL));
  g_ptr_array_unref (corm_cursor_read (cursor, 1, NULL));
  g_object_set (shop->manager, "connection", other, NULL);
  fails (CLOSED, "another connection", corm_cursor_read, cursor, 1);
}

static void
note (Shop *shop)
{
  g_string_append_c (shop->log, '!');
}

static void
wait_for_note (Shop *shop)
{
  while (shop->log->len == 0)
    g_main_context_iteration (NULL, TRUE);
  g_string_truncate (shop->log, 0);
}

static void
test_autosave (Shop *shop)
{
  gpointer line;

  shop_fill (shop);
  g_object_set (shop->manager, "autosave", TRUE, "autosave-delay", 1, NULL);
  line = shop_find (shop, "Line", 1);
  g_signal_connect_swapped (shop->manager, "updated", G_CALLBACK (note), shop);
  g_signal_connect_swapped (shop->manager, "autosave-failed", G_CALLBACK (note), shop);
  set_string (line, "name", "typ");
  set_string (line, "name", "typed");
  wait_for_note (shop);
  assert_rows (shop->db, "SELECT name FROM line WHERE id = 1", "typed");

  set_string (line, "name", "b");
  wait_for_note (shop);
  g_assert_true (corm_manager_has_changes (shop->manager));
  fails (UNIQUE, "", corm_manager_close, shop->manager);
  set_string (line, "name", "last");
  ok (corm_manager_close, shop->manager);
  assert_rows (shop->db, "SELECT name FROM line WHERE id = 1", "last");
}

static void
test_autosave_after_a_rollback (Shop *shop)
{
  CormTransaction *transaction;

  shop_fill (shop);
  transaction = shop_begin (shop);
  set_string (shop_find (shop, "Line", 1), "name", "again");
  ok (corm_manager_flush, shop->manager);
  g_object_set (shop->manager, "autosave", TRUE, "autosave-delay", 1, NULL);
  g_signal_connect_swapped (shop->manager, "updated", G_CALLBACK (note), shop);
  ok (corm_transaction_rollback, transaction);
  wait_for_note (shop);
  assert_rows (shop->db, "SELECT name FROM line WHERE id = 1", "again");
  finish_callbacks (shop);
}

static void
test_autosave_needs_no_edit (Shop *shop)
{
  gpointer line;

  shop_fill (shop);
  line = shop_find (shop, "Line", 1);
  ok (corm_manager_evict, shop->manager, line);
  set_string (line, "name", "detached");
  g_object_set (shop->manager, "autosave", TRUE, "autosave-delay", 1, "cached-updates", TRUE, NULL);
  g_signal_connect_swapped (shop->manager, "updated", G_CALLBACK (note), shop);
  g_signal_connect_swapped (shop->manager, "inserted", G_CALLBACK (note), shop);
  ok (corm_manager_update, shop->manager, line);
  wait_for_note (shop);
  assert_rows (shop->db, "SELECT name FROM line WHERE id = 1", "detached");

  ok (corm_manager_save, shop->manager, shop_new (shop, "Account", NULL));
  wait_for_note (shop);
  assert_rows (shop->db, "SELECT COUNT(*) FROM account", "1");
  finish_callbacks (shop);
}

static void
close_manager (Shop *shop)
{
  ok (corm_manager_close, shop->manager);
}

static void
save_and_close_meanwhile (Shop *shop)
{
  gpointer account = shop_new (shop, "Account", NULL);

  g_signal_connect_swapped (account, "notify::id", G_CALLBACK (close_manager), shop);
  ok (corm_manager_save, shop->manager, account);
}

static void
test_autosave_when_a_handler_closes (Shop *shop)
{
  gpointer line;

  shop_fill (shop);
  g_object_set (shop->manager, "autosave", TRUE, NULL);
  g_signal_connect_swapped (shop->manager, "autosave-failed", G_CALLBACK (note), shop);
  g_signal_connect_swapped (shop->manager, "updating", G_CALLBACK (close_manager), shop);
  line = shop_find (shop, "Line", 1);
  set_string (line, "name", "b");
  save_and_close_meanwhile (shop);
  g_assert_cmpstr (shop->log->str, ==, "!");
  g_assert_true (corm_manager_is_attached (shop->manager, line));

  set_string (line, "name", "last");
  save_and_close_meanwhile (shop);
  g_assert_false (corm_manager_is_attached (shop->manager, line));
  assert_rows (shop->db, "SELECT name FROM line WHERE id = 1", "last");
}

static void
edit_city (gpointer customer)
{
  set_string (customer, "city", "Lima");
}

static void
test_close_saves_what_handlers_edit (Shop *shop)
{
  shop_fill (shop);
  g_object_set (shop->manager, "autosave", TRUE, NULL);
  g_signal_connect_swapped (shop->manager, "updated", G_CALLBACK (edit_city),
                            shop_find (shop, "Customer", 1));
  set_string (shop_find (shop, "Line", 1), "name", "last");
  ok (corm_manager_close, shop->manager);
  assert_rows (shop->db, "SELECT city FROM customer", "Lima");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/async/operations-complete-in-order", "Invoice", test_operations_complete_in_order);
  shop_add ("/async/edits-in-flight-are-kept", "Invoice Post", test_edits_in_flight_are_kept);
  shop_add ("/async/synchronous-calls-and-close-wait", "Account",
            test_synchronous_calls_and_close_wait);
  shop_add ("/async/plain-sql-waits", "Account", test_plain_sql_waits);
  shop_add ("/async/a-transaction-waits-for-what-handlers-start", "Account",
            test_a_transaction_waits_for_what_handlers_start);
  shop_add ("/async/a-statement-handler-cannot-wait", "Account",
            test_a_statement_handler_cannot_wait);
  shop_add ("/async/a-flush-starts-during-a-rollback", "Invoice",
            test_a_flush_starts_during_a_rollback);
  shop_add ("/async/a-rollback-reaches-all-managers-first", "Invoice Account",
            test_a_rollback_reaches_all_managers_first);
  shop_add ("/async/a-cancelled-write-is-all-or-nothing", "Node",
            test_a_cancelled_write_is_all_or_nothing);
  shop_add ("/async/a-cursor-does-not-meet-later-writes", "Account",
            test_a_cursor_does_not_meet_later_writes);
  shop_add ("/async/a-cursor-keeps-to-its-connection", "Account",
            test_a_cursor_keeps_to_its_connection);
  shop_add ("/async/autosave", "Invoice", test_autosave);
  shop_add ("/async/autosave-after-a-rollback", "Invoice", test_autosave_after_a_rollback);
  shop_add ("/async/autosave-needs-no-edit", "Invoice Account", test_autosave_needs_no_edit);
  shop_add ("/async/autosave-when-a-handler-closes", "Invoice Account",
            test_autosave_when_a_handler_closes);
  shop_add ("/async/close-saves-what-handlers-edit", "Invoice",
            test_close_saves_what_handlers_edit);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

/* Finds an entity, and keeps no more than a weak pointer to it. */
static void
watch (Shop *shop, const char *type, gint64 id, gpointer *pointer)
{
  g_autoptr (GObject) found = corm_manager_find (shop->manager, shop_type (type), id, NULL);

  g_set_weak_pointer (pointer, found);
}

static void
test_closing_frees_the_graph (Shop *shop)
{
  gpointer invoice = NULL, line = NULL;

  shop_fill (shop);
  watch (shop, "Invoice", 1, &invoice);
  watch (shop, "Line", 1, &line);
  assert_names (invoice, "lines", "a b");
  g_assert_true (get_reference (line, "invoice") == invoice);
  ok (corm_manager_close, shop->manager);
  g_assert_null (invoice);
  g_assert_null (line);
}

static void
test_without_ownership (Shop *shop)
{
  gpointer line = NULL;

  shop_fill (shop);
  watch (shop, "Line", 1, &line);
  g_object_set (shop->manager, "owns-objects", FALSE, NULL);
  g_assert_null (line);
  g_set_weak_pointer (&line, corm_manager_find (shop->manager, shop_type ("Line"), 1, NULL));
  set_string (line, "name", "edited");
  g_object_unref (line);
  g_assert_nonnull (line);
  ok (corm_manager_flush, shop->manager);
  g_assert_null (line);
  assert_rows (shop->db, "SELECT name FROM line WHERE id = 1", "edited");
}

static void
test_deferred_destruction (Shop *shop)
{
  gpointer first = NULL, second = NULL;

  shop_fill (shop);
  watch (shop, "Line", 1, &first);
  watch (shop, "Line", 2, &second);
  ok (corm_manager_remove, shop->manager, first);
  g_assert_null (first);
  g_object_set (shop->manager, "defer-destruction", TRUE, NULL);
  ok (corm_manager_remove, shop->manager, second);
  g_assert_nonnull (second);
  ok (corm_manager_close, shop->manager);
  g_assert_null (second);
}

static void
test_added_ownership (Shop *shop)
{
  gpointer invoice = g_object_new (shop_type ("Invoice"), NULL);

  g_object_unref (g_object_new (shop_type ("Line"), "name", "A name that is far too long",
                                "invoice", invoice, NULL));
  corm_manager_add_ownership (shop->manager, invoice);
  g_object_add_weak_pointer (invoice, &invoice);
  g_object_unref (invoice);
  fails (CONVERSION, "Line.name", corm_manager_save, shop->manager, invoice);
  ok (corm_manager_close, shop->manager);
  g_assert_null (invoice);
}

static void
test_a_reference_to_an_unsaved_entity_is_read_again (Shop *shop)
{
  gpointer customer;

  shop_fill (shop);
  customer = shop_find (shop, "Customer", 1);
  corm_entity_set_reference (customer, "country", shop_new (shop, "Country", NULL));
  shop_reopen (shop);
  ok (corm_manager_update, shop->manager, customer);
  ok (corm_manager_flush, shop->manager);
  g_assert_cmpstr (get_string (get_reference (customer, "country"), "name"), ==, "Peru");
}

static void
test_properties_start_afresh (Shop *shop)
{
  g_autoptr (CormManager) manager = g_object_new (CORM_TYPE_MANAGER, NULL);
  g_autoptr (CormConnection) connection =
      g_object_new (CORM_TYPE_CONNECTION, "uri", shop->db->uri, NULL);
  gpointer line;

  shop_fill (shop);
  fails (INVALID_STATE, "no connection", corm_manager_flush, manager);
  g_object_set (manager, "connection", connection, NULL);
  g_assert_false (corm_connection_is_open (connection));
  line = shop_find_in (shop, manager, "Line", 1);
  g_assert_true (corm_connection_is_open (connection));

  g_object_set (manager, "connection", shop->db->connection, NULL);
  g_assert_true (corm_manager_get_connection (manager) == shop->db->connection);
  g_assert_false (corm_manager_is_attached (manager, line));
  line = shop_find_in (shop, manager, "Line", 1);
  g_object_set (manager, "model-name", "other", NULL);
  g_assert_false (corm_manager_is_attached (manager, line));
  fails (MAPPING, "other", corm_manager_find, manager, shop_type ("Line"), 1);
}

static gpointer
use_from_thread (gpointer data)
{
  Shop *shop = data;

  fails (WRONG_THREAD, "thread", corm_manager_flush, shop->manager);
  fails (WRONG_THREAD, "thread", corm_manager_find, shop->manager, shop_type ("Line"), 1);
  fails (WRONG_THREAD, "thread", corm_manager_close, shop->manager);
  return NULL;
}

static void
test_wrong_thread (Shop *shop)
{
  g_thread_join (g_thread_new ("other", use_from_thread, shop));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/lifetime/closing-frees-the-graph", "Invoice", test_closing_frees_the_graph);
  shop_add ("/lifetime/without-ownership", "Invoice", test_without_ownership);
  shop_add ("/lifetime/deferred-destruction", "Invoice", test_deferred_destruction);
  shop_add ("/lifetime/added-ownership", "Invoice", test_added_ownership);
  shop_add ("/lifetime/a-reference-to-an-unsaved-entity-is-read-again", "Invoice",
            test_a_reference_to_an_unsaved_entity_is_read_again);
  shop_add ("/lifetime/properties-start-afresh", "Invoice", test_properties_start_afresh);
  shop_add ("/lifetime/wrong-thread", "Invoice", test_wrong_thread);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Entities that are evicted while those around them stay attached. */

#include "tests/manager/shop.h"

static void
test_saved_items_stay_evicted (Shop *shop)
{
  gpointer invoice, line;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  line = shop_new (shop, "Line", "name", "c", "invoice", invoice, NULL);
  ok (corm_manager_save, shop->manager, line);
  ok (corm_manager_evict, shop->manager, line);
  g_assert_cmpuint (G_OBJECT (line)->ref_count, ==, 1);
  g_assert_false (corm_manager_has_changes (shop->manager));
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "INSERT line");
  g_assert_false (corm_manager_is_attached (shop->manager, line));
  assert_names (invoice, "lines", "a b c");
}

static void
test_evicting_discards_a_departure (Shop *shop)
{
  gpointer line;

  shop_fill (shop);
  line = shop_find (shop, "Line", 1);
  shop_drop (shop_find (shop, "Invoice", 1), "lines", line);
  ok (corm_manager_evict, shop->manager, line);
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "");
}

static void
test_an_evicted_item_leaves (Shop *shop)
{
  gpointer invoice, line;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  line = shop_find (shop, "Line", 1);
  assert_names (invoice, "lines", "a b");
  ok (corm_manager_evict, shop->manager, line);
  shop_drop (invoice, "lines", line);
  fails (INVALID_STATE, "A Line left Invoice.lines", corm_manager_flush, shop->manager);
  ok (corm_manager_update, shop->manager, invoice);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM line", "b");
}

static void
test_an_updated_item_becomes_an_orphan (Shop *shop)
{
  gpointer post = shop_new (shop, "Post", NULL);
  gpointer note = shop_new (shop, "Note", NULL);
  gpointer invoice = shop_new (shop, "Invoice", NULL);
  gpointer line = shop_new (shop, "Line", "invoice", invoice, NULL);
  const char *sql = "SELECT (SELECT COUNT(*) FROM note), (SELECT COUNT(*) FROM line)";

  shop_append (post, "notes", note);
  ok (corm_manager_save, shop->manager, post);
  ok (corm_manager_save, shop->manager, invoice);
  assert_rows (shop->db, sql, "1|1");
  ok (corm_manager_evict, shop->manager, note);
  ok (corm_manager_evict, shop->manager, line);
  ok (corm_manager_update, shop->manager, note);
  ok (corm_manager_update, shop->manager, line);
  shop_drop (post, "notes", note);
  shop_drop (invoice, "lines", line);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, sql, "0|0");
}

static void
test_one_flush_writes_an_item_that_joined_while_evicted (Shop *shop)
{
  gpointer post = shop_new (shop, "Post", NULL);
  gpointer note = shop_new (shop, "Note", NULL);

  ok (corm_manager_save, shop->manager, post);
  ok (corm_manager_save, shop->manager, note);
  ok (corm_manager_evict, shop->manager, note);
  shop_append (post, "notes", note);
  ok (corm_manager_update, shop->manager, note);
  ok (corm_manager_flush_entity, shop->manager, note);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT post_id FROM note", "1");
}

static void
test_an_item_that_moved_is_no_orphan (Shop *shop)
{
  gpointer from = shop_new (shop, "Shelf", NULL);
  gpointer to = shop_new (shop, "Shelf", NULL);
  gpointer jar = shop_new (shop, "Jar", NULL);

  ok (corm_manager_save, shop->manager, from);
  ok (corm_manager_save, shop->manager, to);
  shop_append (from, "jars", jar);
  ok (corm_manager_save, shop->manager, jar);
  ok (corm_manager_evict, shop->manager, from);
  ok (corm_manager_evict, shop->manager, to);
  ok (corm_manager_evict, shop->manager, jar);
  shop_drop (from, "jars", jar);
  shop_append (to, "jars", jar);
  ok (corm_manager_update, shop->manager, to);
  ok (corm_manager_update, shop->manager, from);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT shelf_id FROM jar", "2");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/detached/saved-items-stay-evicted", "Invoice", test_saved_items_stay_evicted);
  shop_add ("/detached/evicting-discards-a-departure", "Invoice",
            test_evicting_discards_a_departure);
  shop_add ("/detached/an-evicted-item-leaves", "Invoice", test_an_evicted_item_leaves);
  shop_add ("/detached/an-updated-item-becomes-an-orphan", "Invoice Post",
            test_an_updated_item_becomes_an_orphan);
  shop_add ("/detached/one-flush-writes-an-item-that-joined-while-evicted", "Post",
            test_one_flush_writes_an_item_that_joined_while_evicted);
  shop_add ("/detached/an-item-that-moved-is-no-orphan", "Shelf",
            test_an_item_that_moved_is_no_orphan);
  return g_test_run ();
}

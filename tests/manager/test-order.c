/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

static void
test_delete_frees_a_unique_value (Shop *shop)
{
  gpointer invoice;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "a", NULL));
  shop_drop (invoice, "lines", shop_find (shop, "Line", 1));
  ok (corm_manager_flush, shop->manager);
  assert_writes (shop, "DELETE line, INSERT line");
  assert_rows (shop->db, "SELECT id, name FROM line ORDER BY id", "2|b\n3|a");
}

static void
test_update_frees_a_unique_value (Shop *shop)
{
  shop_fill (shop);
  set_string (shop_find (shop, "Line", 1), "name", "b");
  set_string (shop_find (shop, "Line", 2), "name", "c");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM line ORDER BY id", "b\nc");
}

static void
test_rows_swap_unique_values (Shop *shop)
{
  const char *names[] = { "a", "b", "c" };
  const char *sql = "SELECT name, version FROM account ORDER BY id";
  gpointer accounts[3];

  for (int i = 0; i < 3; i++)
    {
      accounts[i] = shop_new (shop, "Account", "name", names[i], NULL);
      ok (corm_manager_save, shop->manager, accounts[i]);
    }
  for (int i = 0; i < 3; i++)
    set_string (accounts[i], "name", names[(i + 1) % 3]);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, sql, "b|2\nc|2\na|2");

  corm_manager_get_history (shop->manager);
  set_string (accounts[0], "name", "c");
  set_string (accounts[1], "name", "b");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, sql, "c|3\nb|3\na|2");
  ok (corm_history_undo, corm_manager_get_history (shop->manager));
  assert_rows (shop->db, "SELECT name FROM account ORDER BY id", "b\nc\na");
  g_assert_cmpstr (get_string (accounts[0], "name"), ==, "b");
  g_assert_cmpstr (get_string (accounts[1], "name"), ==, "c");
}

static void
test_children_that_refer_to_each_other (Shop *shop)
{
  shop_fill (shop);
  test_db_exec (shop->db, "INSERT INTO line (name, invoice_id, bundle_id) VALUES ('c', 1, 2)");
  test_db_exec (shop->db, "UPDATE line SET bundle_id = 3 WHERE id = 1");
  ok (corm_manager_remove, shop->manager, shop_find (shop, "Invoice", 1));
  assert_writes (shop, "DELETE line, DELETE invoice");
  assert_rows (shop->db, "SELECT COUNT(*) FROM line", "0");
}

static void
test_cycles (Shop *shop)
{
  gpointer a = shop_new (shop, "Node", "name", "a", NULL);
  gpointer b = shop_new (shop, "Node", "name", "b", "next", a, NULL);
  gpointer self = shop_new (shop, "Node", "name", "self", NULL);
  gpointer hen = shop_new (shop, "Hen", NULL);

  corm_entity_set_reference (a, "next", b);
  corm_entity_set_reference (self, "next", self);
  ok (corm_manager_save, shop->manager, a);
  ok (corm_manager_save, shop->manager, self);
  assert_rows (shop->db,
               "SELECT n.name, m.name FROM node n JOIN node m ON m.id = n.next_id ORDER BY 1",
               "a|b\nb|a\nself|self");
  g_assert_false (corm_manager_has_changes (shop->manager));
  ok (corm_manager_remove, shop->manager, b);
  ok (corm_manager_remove, shop->manager, self);
  assert_rows (shop->db, "SELECT COUNT(*) FROM node", "0");

  corm_entity_set_reference (hen, "egg", shop_new (shop, "Egg", "hen", hen, NULL));
  fails (FOREIGN_KEY, "cycle of required references", corm_manager_save, shop->manager, hen);
}

static void
test_a_moved_child_is_no_orphan (Shop *shop)
{
  gpointer second = shop_new (shop, "Invoice", NULL);
  gpointer first, line;

  shop_fill (shop);
  ok (corm_manager_save, shop->manager, second);
  first = shop_find (shop, "Invoice", 1);
  line = shop_find (shop, "Line", 1);
  test_db_forget_statements (shop->db);
  shop_drop (first, "lines", line);
  shop_append (second, "lines", line);
  ok (corm_manager_flush, shop->manager);
  g_assert_cmpuint (test_db_count (shop->db, "UPDATE"), ==, 1);
  assert_writes (shop, "UPDATE line");

  /* Its old parent can go before the move is flushed. */
  corm_entity_set_reference (shop_find (shop, "Line", 2), "invoice", second);
  assert_names (first, "lines", "");
  ok (corm_manager_remove, shop->manager, first);
  assert_rows (shop->db, "SELECT name, invoice_id FROM line ORDER BY id", "a|2\nb|2");
}

static void
test_ids_follow_the_given_order (Shop *shop)
{
  gpointer invoice = shop_new (shop, "Invoice", NULL);
  GObject *lines[] = { shop_new (shop, "Line", "name", "a", "invoice", invoice, NULL),
                       shop_new (shop, "Line", "name", "b", NULL), invoice };

  ok (corm_manager_save_all, shop->manager, lines, G_N_ELEMENTS (lines));
  assert_rows (shop->db, "SELECT name FROM line ORDER BY id", "a\nb");
  ok (corm_manager_remove_all, shop->manager, lines, G_N_ELEMENTS (lines));
  assert_rows (shop->db, "SELECT COUNT(*) FROM line", "0");
}

static void
test_links (Shop *shop)
{
  gpointer post = shop_new (shop, "Post", "name", "p", NULL);
  gpointer tag = shop_new (shop, "Tag", "name", "t", NULL);
  gpointer other = shop_new (shop, "Tag", "name", "u", NULL);

  shop_append (post, "tags", tag);
  ok (corm_manager_save, shop->manager, post);
  shop_append (other, "posts", post);
  ok (corm_manager_save, shop->manager, other);
  g_assert_false (corm_manager_has_changes (shop->manager));
  assert_rows (shop->db, "SELECT post_id, tag_id FROM post_tags ORDER BY 2", "1|1\n1|2");
  shop_drop (tag, "posts", post);
  assert_names (post, "tags", "u");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT tag_id FROM post_tags", "2");
  ok (corm_manager_remove, shop->manager, other);
  assert_names (post, "tags", "");
  assert_rows (shop->db, "SELECT COUNT(*) FROM post_tags", "0");
}

static void
test_items_with_no_reference_back (Shop *shop)
{
  GObject *posts[] = { shop_new (shop, "Post", NULL), shop_new (shop, "Post", NULL, NULL) };
  gpointer alone = shop_new (shop, "Note", "name", "alone", NULL);

  shop_append (posts[0], "notes", shop_new (shop, "Note", "name", "moved", NULL));
  shop_append (posts[0], "notes", shop_new (shop, "Note", "name", "dropped", NULL));
  ok (corm_manager_save_all, shop->manager, posts, 2);
  shop_reopen (shop);
  shop_append (shop_find (shop, "Post", 2), "notes", shop_find (shop, "Note", 1));
  shop_drop (shop_find (shop, "Post", 1), "notes", shop_find (shop, "Note", 2));
  assert_names (shop_find (shop, "Post", 1), "notes", "");
  shop_append (shop_find (shop, "Post", 1), "notes", alone);
  ok (corm_manager_save, shop->manager, alone);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name, post_id FROM note ORDER BY id", "moved|2\nalone|1");
}

static void
count_freed (gpointer counter, GObject *object)
{
  (*(guint *) counter)++;
}

/* Each link takes a statement, so the quick form is short where statements are slow. */
static void
test_long_chain (Shop *shop)
{
  guint length = g_test_slow () || shop->db->backend == TEST_SQLITE_DIRECT ? 100000 : 200;
  GObject *head = NULL;
  gpointer node;
  guint n_freed = 0, n_seen = 0;

  for (guint i = 0; i < length; i++)
    {
      g_autoptr (GObject) next = head;

      head = g_object_new (shop_type ("Node"), "next", next, NULL);
      g_object_weak_ref (head, count_freed, &n_freed);
    }
  g_object_set (shop->manager, "owns-objects", FALSE, NULL);
  ok (corm_manager_save, shop->manager, head);
  shop_reopen (shop);
  for (node = shop_find (shop, "Node", length); node != NULL; node = get_reference (node, "next"))
    n_seen++;
  g_assert_cmpuint (n_seen, ==, length);

  shop_reopen (shop);
  set_string (CORM_ENTITY (head), "name", "merged");
  g_assert_nonnull (shop_keep (shop, corm_manager_merge (shop->manager, head, NULL)));
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT COUNT(name) FROM node", "1");
  g_object_unref (head);
  g_assert_cmpuint (n_freed, ==, length);

  shop_reopen (shop);
  ok (corm_manager_remove, shop->manager, shop_find (shop, "Node", length));
  assert_rows (shop->db, "SELECT COUNT(*) FROM node", "0");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/order/rows-swap-unique-values", "Account", test_rows_swap_unique_values);
  shop_add ("/order/delete-frees-a-unique-value", "Invoice", test_delete_frees_a_unique_value);
  shop_add ("/order/update-frees-a-unique-value", "Invoice", test_update_frees_a_unique_value);
  shop_add ("/order/children-that-refer-to-each-other", "Invoice",
            test_children_that_refer_to_each_other);
  shop_add ("/order/cycles", "Node Hen", test_cycles);
  shop_add ("/order/a-moved-child-is-no-orphan", "Invoice", test_a_moved_child_is_no_orphan);
  shop_add ("/order/ids-follow-the-given-order", "Invoice", test_ids_follow_the_given_order);
  shop_add ("/order/links", "Post", test_links);
  shop_add ("/order/items-with-no-reference-back", "Post", test_items_with_no_reference_back);
  shop_add ("/order/long-chain", "Node", test_long_chain);
  return g_test_run ();
}

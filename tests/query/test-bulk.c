/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/query/support.h"

#define assert_written(call, query, expected) \
  G_STMT_START                                \
  {                                           \
    g_autoptr (GError) error_ = NULL;         \
    gint64 n_rows_ = call (query, &error_);   \
    g_assert_no_error (error_);               \
    g_assert_cmpint (n_rows_, ==, expected);  \
  }                                           \
  G_STMT_END
#define assert_updated(query, expected) assert_written (corm_query_update, query, expected)
#define assert_deleted(query, expected) assert_written (corm_query_delete, query, expected)
#define where(class_name, condition) corm_query_where (shop (class_name), condition)

static void
test_update (TestDb *db)
{
  shop_open (db);
  assert_updated (corm_query_set (items_where (CORM_LT ("price", 11)), "size", V ("large")), 2);
  g_assert_cmpuint (test_db_count (db, "UPDATE"), ==, 1);
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 0);
  assert_rows (db, "SELECT id, version FROM item WHERE size = 'large' ORDER BY id", "1|2\n2|2");
  assert_updated (corm_query_set (where ("Shelf", CORM_EQ ("id", 1)), "name", V ("top")), 1);
  assert_updated (corm_query_set (items_where (CORM_EQ ("id", 0)), "qty", V (1)), 0);

  assert_updated (corm_query_set (items_where (CORM_EQ ("tags.name", "red")), "price",
                                  corm_expr_mul (P ("price"), V ("1.015"))),
                  2);
  assert_rows (db, "SELECT price, version FROM item WHERE id < 3 ORDER BY id", "9.14|3\n10.66|3");
  assert_updated (
      corm_query_set (corm_query_set (items_where (CORM_EQ ("id", 4)), "qty", P ("big")), "big",
                      P ("qty")),
      1);
  assert_rows (db, "SELECT qty, big FROM item WHERE id = 4", "-1|-7");
  assert_updated (
      corm_query_set (where ("Shelf", CORM_NE ("parent", NULL)), "name", P ("parent.name")), 2);
  assert_rows (db, "SELECT name FROM shelf ORDER BY id", "top\ntop\nold\nlow");
  assert_updated (
      corm_query_set (corm_query_take (corm_query_order_by (shop ("Item"), "price desc"), 2),
                      "shelf", V (NULL)),
      2);
  assert_rows (db, "SELECT id FROM item WHERE shelf_id IS NULL ORDER BY id", "3\n4\n5");
  assert_updated (
      corm_query_set (where ("Shelf", corm_expr_exists (P ("children"), NULL)), "name", V ("x")),
      2);
  assert_updated (corm_query_set (items_where (CORM_EQ ("id", 1)), "seen", P ("added")), 1);
  assert_value (1, corm_expr_gt (P ("seen"), V ("2020-01-01T00:00:00Z")), "true");

  assert_updated (corm_query_set (shop ("Dog"), "breed", V ("mix")), 2);
  assert_rows (db, "SELECT id FROM animal WHERE breed = 'mix' ORDER BY id", "2\n3");
  assert_updated (
      corm_query_set (corm_query_set (where ("Car", CORM_EQ ("seats", 5)), "seats", V (7)), "name",
                      V ("van")),
      1);
  assert_rows (db, "SELECT name, seats, version FROM vehicle JOIN car USING (id) ORDER BY id",
               "mini|4|1\nvan|7|2");
  manager_close ();
}

static void
refuse_update (const char *class_name, const char *member, CormExpr *value, int code,
               const char *part)
{
  GError *error = NULL;

  g_assert_cmpint (corm_query_update (corm_query_set (shop (class_name), member, value), &error),
                   ==, -1);
  assert_corm_error (error, code, part);
}

static void
test_refusals (TestDb *db)
{
  const char *everything = "SELECT id, name, qty, price, version FROM item ORDER BY id";
  g_autofree char *before = NULL;
  GError *error = NULL;

  shop_open (db);
  before = test_db_rows (db, everything);
  refuse_update ("Item", "qyt", V (1), CORM_ERROR_QUERY, "did you mean 'qty'");
  refuse_update ("Item", "id", V (1), CORM_ERROR_QUERY, "cannot be set");
  refuse_update ("Item", "version", V (1), CORM_ERROR_QUERY, "cannot be set");
  refuse_update ("Item", "qty", P ("name"), CORM_ERROR_QUERY, "which is text");
  refuse_update ("Item", "name", P ("tags.name"), CORM_ERROR_QUERY, "collection");
  refuse_update ("Item", "price", V ("1.001"), CORM_ERROR_CONVERSION, "Item.price");
  refuse_update ("Item", "price", corm_expr_mul (P ("price"), V (10)), CORM_ERROR_CONVERSION,
                 "row 5");
  refuse_update ("Item", "qty", P ("big"), CORM_ERROR_CONVERSION, "Item.qty");
  refuse_update ("Item", "shelf", V (77), CORM_ERROR_FOREIGN_KEY, "");
  refuse_update ("Shelf", "name", V (NULL), CORM_ERROR_NOT_NULL, "Shelf.name");
  refuse_update ("Shelf", "name", P ("parent.name"), CORM_ERROR_NOT_NULL, "row 1");
  refuse_update ("CarView", "name", V ("x"), CORM_ERROR_READ_ONLY, "CarView");
  corm_query_update (shop ("Item"), &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "at least one");
  corm_query_delete (items_where (CORM_LT ("qty", NULL)), &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "NULL");
  corm_query_delete (shop ("Item"), &error);
  assert_corm_error (error, CORM_ERROR_FOREIGN_KEY, "");
  assert_rows (db, everything, before);
  assert_rows (db, "SELECT COUNT(*) FROM item_tags", "6");
  manager_close ();
}

static void
test_delete (TestDb *db)
{
  shop_open (db);
  test_db_exec (db, "DELETE FROM lid");
  assert_deleted (where ("Box", CORM_EQ ("slot.aisle", "a")), 3);
  g_assert_cmpuint (test_db_count (db, "DELETE"), ==, 1);
  assert_deleted (where ("Slot", CORM_EQ ("boxes", NULL)), 3);
  assert_rows (db, "SELECT aisle, id FROM slot", "b|1");

  assert_deleted (items_where (CORM_GT ("id", 3)), 2);
  assert_rows (db, "SELECT DISTINCT item_id FROM item_tags ORDER BY 1", "1\n2");
  assert_deleted (where ("Shelf", CORM_GT ("id", 1)), 2);
  assert_rows (db, "SELECT id, gone FROM shelf ORDER BY id", "1|0\n2|1\n3|1\n4|1");
  assert_updated (corm_query_set (corm_query_include_deleted (where ("Shelf", CORM_EQ ("id", 3))),
                                  "gone", corm_expr_boolean (FALSE)),
                  1);
  assert_query (shop ("Shelf"), "1 3");
  assert_deleted (corm_query_include_deleted (shop ("Tag")), 2);
  assert_rows (db, "SELECT id FROM tag WHERE removed > '2021-01-01' ORDER BY id", "1\n2");

  assert_deleted (where ("Note", CORM_NE ("body", "two")), 1);
  assert_rows (db, "SELECT id, body FROM old_note WHERE moved IS NOT NULL", "1|one");
  assert_rows (db, "SELECT id FROM note ORDER BY id", "2\n3");

  assert_deleted (shop ("Dog"), 2);
  assert_rows (db, "SELECT id FROM animal ORDER BY id", "1\n4");
  assert_deleted (where ("Vehicle", CORM_NE ("name", "mini")), 2);
  assert_rows (db,
               "SELECT id FROM vehicle UNION ALL SELECT id FROM car UNION ALL SELECT id FROM taxi",
               "2\n2");
  manager_close ();
}

static guint
n_items (CormEntity *owner, const char *collection)
{
  return corm_collection_get_size (corm_entity_get_collection (owner, collection));
}

static void
test_held_entities (TestDb *db)
{
  g_autoptr (GError) error = NULL;
  CormEntity *top, *low, *apple, *other;

  shop_open (db);
  top = shop_find ("Shelf", 1);
  low = shop_find ("Shelf", 2);
  apple = shop_find ("Item", 1);
  other = shop_find ("Item", 4);
  g_assert_cmpuint (n_items (top, "items") + n_items (low, "items") + n_items (top, "children"), ==,
                    4);
  corm_entity_set_string (apple, "name", "edited");
  assert_updated (corm_query_set (corm_query_set (items_where (CORM_EQ ("id", 1)), "qty", V (5)),
                                  "shelf", V (low)),
                  1);
  g_assert_cmpint (corm_entity_get_int (apple, "qty"), ==, 5);
  g_assert_cmpint (corm_entity_get_int (apple, "version"), ==, 2);
  g_assert_cmpint (corm_entity_get_int (other, "version"), ==, 1);
  g_assert_true (corm_entity_get_reference (apple, "shelf") == low);
  g_assert_cmpuint (n_items (top, "items"), ==, 1);
  g_assert_cmpuint (n_items (low, "items"), ==, 2);
  corm_manager_flush (manager, &error);
  g_assert_no_error (error);
  assert_rows (db, "SELECT name, qty, shelf_id, version FROM item WHERE id = 1", "edited|5|2|3");

  assert_deleted (items_where (CORM_EQ ("id", 4)), 1);
  g_assert_false (corm_manager_is_attached (manager, other));
  g_assert_null (shop_find ("Item", 4));
  g_assert_cmpuint (n_items (low, "items"), ==, 1);
  assert_deleted (where ("Shelf", CORM_EQ ("id", 2)), 1);
  g_assert_true (corm_entity_get_boolean (low, "gone"));
  g_assert_null (shop_find ("Shelf", 2));
  g_assert_cmpuint (n_items (top, "children"), ==, 0);
  g_assert_false (corm_manager_has_changes (manager));
  manager_close ();
}

static void
test_rollback (TestDb *db)
{
  g_autoptr (CormTransaction) transaction = NULL;
  CormEntity *apple, *box;

  shop_open (db);
  apple = shop_find ("Item", 1);
  box = shop_find ("Box", 1);
  transaction = corm_connection_begin (db->connection, NULL);
  assert_updated (corm_query_set (shop ("Item"), "qty", corm_expr_add (P ("qty"), V (1))), 5);
  assert_deleted (shop ("Lid"), 2);
  assert_deleted (shop ("Box"), 5);
  g_assert_cmpint (corm_entity_get_int (apple, "qty"), ==, 11);
  g_assert_true (corm_transaction_rollback (transaction, NULL));
  g_assert_cmpint (corm_entity_get_int (apple, "qty"), ==, 10);
  g_assert_cmpint (corm_entity_get_int (apple, "version"), ==, 1);
  g_assert_true (shop_find ("Box", 1) == box);
  g_assert_false (corm_manager_has_changes (manager));
  manager_close ();
}

/* A row is judged by the table as it was, not by what the same write has done to earlier rows. */
static void
test_own_table (TestDb *db)
{

  shop_open (db);
  assert_updated (corm_query_set (shop ("Shelf"), "name", V ("old")), 3);
  assert_updated (
      corm_query_set (where ("Shelf", corm_expr_exists (P ("parent"), CORM_EQ ("name", "old"))),
                      "name", V ("new")),
      2);
  assert_updated (
      corm_query_set (
          where ("Shelf",
                 corm_expr_sql (
                     "EXISTS (select 1 from shelf p WHERE p.id = {parent} AND p.name <> 'raw')",
                     NULL)),
          "name", V ("raw")),
      2);
  assert_deleted (where ("Shelf", corm_expr_exists (P ("parent"), NULL)), 2);
  assert_query (shop ("Shelf"), "1");
  manager_close ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("bulk/update", test_update);
  test_db_add ("bulk/refusals", test_refusals);
  test_db_add ("bulk/delete", test_delete);
  test_db_add ("bulk/own-table", test_own_table);
  test_db_add ("bulk/held-entities", test_held_entities);
  test_db_add ("bulk/rollback", test_rollback);
  return g_test_run ();
}

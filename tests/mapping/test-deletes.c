/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The delete methods mark and move. */

#include "tests/mapping/scene.h"

static void
test_mark_hides (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Shelf;" ID "list books: target:Book, mapped-by:shelf; ref best: target:Book;"
          "class Book: delete:mark, mark-property:gone;" ID "bool gone; string name; Shelf shelf");

  test_db_exec (db, "INSERT INTO shelf (id) VALUES (1);"
                    "INSERT INTO book VALUES (1, false, 'a', 1), (2, false, 'b', 1);"
                    "UPDATE shelf SET best_id = 1");
  erase (s, find (s, "Book", "1"));
  g_assert_null (find (s, "Book", "1"));
  assert_rows (db, "SELECT id, gone, shelf_id FROM book ORDER BY id", "1|1|1\n2|0|1");

  reopen (s);
  g_assert_null (find (s, "Book", "1"));
  assert_results (query (s, "Book"), "id", "2");
  assert_shows (find (s, "Shelf", "1"), "books.id best.id", "2|NULL");
  assert_results (corm_query_where (query (s, "Shelf"), is ("books.name", G_TYPE_STRING, "a")),
                  "id", "");
  assert_results (corm_query_order_by (corm_query_include_deleted (query (s, "Book")), "id"),
                  "id gone", "1|true\n2|false");
}

static void
test_restore (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Book: delete:mark, mark-property:state, mark-value:DEL;" ID
                     "string state: length:5, default:LIVE");

  erase (s, save (s, make (s, "Book", NULL)));
  test_db_exec (db, "INSERT INTO book VALUES (2, NULL)");
  assert_rows (db, "SELECT state FROM book WHERE id = 1", "DEL");
  reopen (s);
  assert_results (query (s, "Book"), "id", "2");

  g_object_set (s->manager, "include-deleted", TRUE, NULL);
  g_assert_true (corm_manager_restore (s->manager, find (s, "Book", "1"), NULL));
  reopen (s);
  assert_shows (find (s, "Book", "1"), "state", "LIVE");
}

static void
test_restore_without_a_default (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Book: delete:mark, mark-property:state, mark-value:1.5;" ID "double state;"
          "class Map: delete:mark, mark-property:state, mark-value:last;" ID "TestStage state");
  gpointer entities[] = { save (s, make (s, "Book", NULL)), save (s, make (s, "Map", NULL)) };

  for (gsize i = 0; i < G_N_ELEMENTS (entities); i++)
    {
      erase (s, entities[i]);
      g_assert_true (corm_manager_restore (s->manager, entities[i], NULL));
    }
  reopen (s);
  assert_shows (find (s, "Book", "1"), "state", "0");
  assert_shows (find (s, "Map", "1"), "state", "first");
}

static void
test_unique_among_live_rows (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class User: delete:mark, mark-property:removed;" ID
                                       "instant removed; string name: unique, length:20");

  erase (s, save (s, make (s, "User", "name", "ann", NULL)));
  erase (s, save (s, make (s, "User", "name", "ann", NULL)));
  save (s, make (s, "User", "name", "ann", NULL));
  assert_not_saved (s, make (s, "User", "name", "ann", NULL), CORM_ERROR_UNIQUE, "");
  assert_rows (db, "SELECT count(*), count(removed) FROM \"user\"", "3|2");
}

static void
test_mark_in_a_hierarchy (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Base: abstract, delete:mark, mark-property:gone;" ID "bool gone;"
                     "class Part < Base; class Tool < Base: inheritance:joined;"
                     "list parts: target:Part, cascade:all; class Saw < Tool; int teeth");

  erase (s,
         save (s, relate (make (s, "Saw", "teeth", "9", NULL), "parts", make (s, "Part", NULL))));
  assert_rows (db, "SELECT tool.gone, teeth, part.gone, tool_id FROM tool, saw, part", "1|9|1|1");
  reopen (s);
  assert_results (query (s, "Saw"), "id", "");
}

static void
test_move (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Shop;" ID "class Sale: delete:move, move-to:OldSale;" ID
          "string text; bytes scan: lazy; Shop shop: lazy, cascade:save-update; int left-out;"
          "class OldSale; int64 id: id; string text: name:words; bytes scan; Shop shop;"
          "instant moved: generator:timestamp; int reason: default:4");

  save (s, make (s, "Sale", NULL));
  save (s, relate (make (s, "Sale", "text", "b", "scan", "EjQ=", NULL), "shop",
                   make (s, "Shop", NULL)));
  reopen (s);
  erase (s, find (s, "Sale", "2"));
  assert_rows (db, "SELECT id FROM sale", "1");
  assert_rows (db, "SELECT id, words, scan, shop_id, reason FROM old_sale WHERE moved IS NOT NULL",
               "2|b|1234|1|4");
}

static void
test_failed_move (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Sale: delete:move, move-to:OldSale;" ID "class OldSale; int64 id: id");
  GError *error = NULL;

  test_db_exec (db, "INSERT INTO sale VALUES (1); INSERT INTO old_sale VALUES (1)");
  g_assert_false (corm_manager_remove (s->manager, find (s, "Sale", "1"), &error));
  assert_corm_error (error, CORM_ERROR_UNIQUE, "");
  assert_rows (db, "SELECT id FROM sale", "1");
}

static void
test_marked_links_come_back (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Tag: delete:mark, mark-property:gone;" ID "bool gone: nullable;"
          "class Post;" ID "int nr; list tags: target:Tag, many-to-many, cascade:save-update;"
          "Tag same: lookup:nr");
  gpointer tag = make (s, "Tag", NULL);

  save (s, relate (make (s, "Post", "nr", "1", NULL), "tags", tag));
  erase (s, tag);
  reopen (s);
  assert_shows (find (s, "Post", "1"), "tags.id same.id", "|NULL");
  g_object_set (s->manager, "include-deleted", TRUE, NULL);
  g_assert_true (corm_manager_restore (s->manager, find (s, "Tag", "1"), NULL));
  reopen (s);
  assert_shows (find (s, "Post", "1"), "tags.id same.id", "1|1");
}

static void
test_bulk_refusals (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Sale: inheritance:joined, delete:move, move-to:OldSale;" ID
                     "class Rebate < Sale; int percent; class OldSale; int64 id: id;"
                     "class Page;" ID "int size; int64 edit: generator:sequence, generate:always, "
                     "generate-on:[insert, update]");
  g_autoptr (CormQuery) sales = query (s, "Sale");
  g_autoptr (CormQuery) pages = query (s, "Page");
  GError *error = NULL;

  save (s, make (s, "Rebate", NULL));
  save (s, make (s, "Page", NULL));
  corm_query_delete (sales, &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "hierarchy");
  corm_query_update (corm_query_set (pages, "size", corm_expr_int (2)), &error);
  assert_corm_error (error, CORM_ERROR_QUERY, "sequence");
  assert_rows (db, "SELECT sale.id, size, edit FROM sale, page", "1|0|1");
}

static void
test_move_with_children (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Sale: inheritance:joined, delete:move, move-to:OldSale;" ID
          "list lines: target:Line, mapped-by:sale, cascade:all, lazy;"
          "class Rebate < Sale: move-to:OldRebate; int percent;"
          "class Line: delete:move, move-to:OldLine;" ID "Sale sale: required;"
          "class OldSale: inheritance:joined; int64 id: id; class OldRebate < OldSale; int percent;"
          "class OldLine; int64 id: id; int64 sale");

  save (s, relate (make (s, "Rebate", "percent", "5", NULL), "lines", make (s, "Line", NULL)));
  reopen (s);
  erase (s, find (s, "Sale", "1"));
  assert_rows (db, "SELECT percent, sale FROM old_sale, old_rebate, old_line", "5|1");
  assert_rows (db, "SELECT (SELECT count(*) FROM line), count(*) FROM sale", "0|0");
}

static void
test_move_twice (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Word: delete:move, move-to:OldWord; string text: id, length:9;"
          "instant ended: generator:timestamp, generate-on:delete;"
          "class OldWord; int nr: id, generator:identity; string text; instant ended: required");

  erase (s, save (s, make (s, "Word", "text", "a", NULL)));
  erase (s, save (s, make (s, "Word", "text", "a", NULL)));
  assert_rows (db, "SELECT nr, text FROM old_word ORDER BY nr", "1|a\n2|a");
}

int
main (int argc, char **argv)
{
  static const GEnumValue stages[] = { { 5, "first", "first" }, { 6, "last", "last" }, { 0 } };

  test_init (&argc, &argv);
  g_enum_register_static ("TestStage", stages);
  test_db_add ("/deletes/mark-hides", test_mark_hides);
  test_db_add ("/deletes/restore", test_restore);
  test_db_add ("/deletes/restore-without-a-default", test_restore_without_a_default);
  test_db_add ("/deletes/unique-among-live-rows", test_unique_among_live_rows);
  test_db_add ("/deletes/mark-in-a-hierarchy", test_mark_in_a_hierarchy);
  test_db_add ("/deletes/move", test_move);
  test_db_add ("/deletes/failed-move", test_failed_move);
  test_db_add ("/deletes/marked-links-come-back", test_marked_links_come_back);
  test_db_add ("/deletes/move-with-children", test_move_with_children);
  test_db_add ("/deletes/move-twice", test_move_twice);
  test_db_add ("/deletes/bulk-refusals", test_bulk_refusals);
  return g_test_run ();
}

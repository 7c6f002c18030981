/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* References, collections, their cascades, orders and conditions. */

#include "tests/mapping/scene.h"

static void
test_many_to_one (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Artist;" ID "string name; class Song;" ID
                     "Artist singer: required, join-column:ID_SINGER, cascade:all-but-remove;"
                     "Artist writer: lazy, cascade:all-but-remove");
  gpointer song = make (s, "Song", NULL);

  assert_not_saved (s, song, CORM_ERROR_NOT_NULL, "singer");
  save (s, relate (song, "singer", make (s, "Artist", "name", "Ann", NULL)));
  relate (song, "writer", make (s, "Artist", "name", "Bob", NULL));
  flush (s);
  assert_rows (db, "SELECT \"ID_SINGER\", writer_id FROM song", "1|2");

  reopen (s);
  song = find (s, "Song", "1");
  g_assert_true (corm_entity_is_loaded (song, "singer"));
  g_assert_false (corm_entity_is_loaded (song, "writer"));
  assert_shows (song, "singer.name writer.name", "Ann|Bob");
  erase (s, song);
  assert_rows (db, "SELECT count(*) FROM artist", "2");
}

static void
test_bidirectional (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Album;" ID "list files: target:File, mapped-by:album, cascade:all-remove-orphan;"
          "class File;" ID "Album album: lazy");
  gpointer album = make (s, "Album", NULL);

  relate (album, "files", make (s, "File", NULL));
  relate (make (s, "File", NULL), "album", album);
  save (s, album);
  assert_rows (db, "SELECT id, album_id FROM file ORDER BY id", "1|1\n2|1");

  reopen (s);
  album = find (s, "Album", "1");
  g_assert_true (corm_entity_is_loaded (album, "files"));
  unrelate (album, "files", find (s, "File", "1"));
  flush (s);
  assert_rows (db, "SELECT id FROM file", "2");
  erase (s, album);
  assert_rows (db, "SELECT count(*) FROM file", "0");
}

static void
test_unidirectional (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Item;" ID "class Note;" ID "class Invoice;" ID
                     "list items: target:Item, foreign-join-column:INVOICE_ID, required, lazy,"
                     "  cascade:all-remove-orphan; list notes: target:Note, cascade:all");
  gpointer first = relate (make (s, "Invoice", NULL), "notes", make (s, "Note", NULL));

  save (s,
        relate (relate (first, "items", make (s, "Item", NULL)), "items", make (s, "Item", NULL)));
  save (s, make (s, "Invoice", NULL));
  assert_not_saved (s, make (s, "Item", NULL), CORM_ERROR_NOT_NULL, "");
  assert_rows (db, "SELECT id, \"INVOICE_ID\" FROM item ORDER BY id", "1|1\n2|1");

  reopen (s);
  first = find (s, "Invoice", "1");
  g_assert_false (corm_entity_is_loaded (first, "items"));
  assert_shows (first, "items.id notes.id", "1,2|1");
  unrelate (first, "items", find (s, "Item", "1"));
  unrelate (first, "items", find (s, "Item", "2"));
  unrelate (first, "notes", find (s, "Note", "1"));
  relate (find (s, "Invoice", "2"), "items", find (s, "Item", "2"));
  flush (s);
  assert_rows (db, "SELECT id, \"INVOICE_ID\" FROM item", "2|2");
  assert_rows (db, "SELECT id, invoice_id FROM note", "1|NULL");
}

static void
test_ordinary_properties (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Album < GObject; plain int id: id, generator:identity;"
          "plain list files: target:File, mapped-by:album, lazy, cascade:all;"
          "class File < GObject; plain int id: id, generator:identity; plain Album album:");

  save (s, relate (make (s, "Album", NULL), "files", make (s, "File", NULL)));
  assert_rows (db, "SELECT id, album_id FROM file", "1|1");
  reopen (s);
  assert_shows (find (s, "File", "1"), "album.files.id", "1");
}

static void
test_one_to_one (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Person;" ID
                                       "ref pass: target:Pass, mapped-by:holder, lazy, cascade:all;"
                                       "class Pass;" ID "Person holder: one-to-one");
  gpointer person = make (s, "Person", NULL);

  save (s, make (s, "Person", NULL));
  save (s, relate (person, "pass", make (s, "Pass", NULL)));
  assert_rows (db, "SELECT id, holder_id FROM pass", "1|2");
  reopen (s);
  assert_results (corm_query_order_by (query (s, "Person"), "id"), "pass.holder.id", "NULL\n2");
  erase (s, find (s, "Person", "2"));
  assert_rows (db, "SELECT count(*) FROM pass", "0");
}

static void
test_refresh_keeps_a_one_to_one_in_step (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Person;" ID "ref pass: target:Pass, mapped-by:holder;"
                                       "class Pass;" ID "Person holder: one-to-one");
  gpointer first = save (s, make (s, "Person", NULL));
  gpointer second = save (s, make (s, "Person", NULL));
  gpointer pass = save (s, relate (make (s, "Pass", NULL), "holder", first));

  relate (second, "pass", pass);
  g_assert_true (corm_manager_refresh (s->manager, second, NULL));
  assert_shows (second, "pass.holder.id", "2");
  g_assert_true (corm_manager_refresh (s->manager, pass, NULL));
  assert_shows (first, "pass.holder.id", "1");
  assert_shows (second, "pass.id", "NULL");
}

static void
test_many_to_many (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Playlist;" ID "list tracks: target:Track, join-table:entry, join-column:p,"
          "  inverse-join-column:t, cascade:save-update, order-by:'id desc';"
          "class Track;" ID "list lists: target:Playlist, many-to-many, mapped-by:tracks, lazy");
  gpointer shared = make (s, "Track", NULL);
  gpointer list = relate (make (s, "Playlist", NULL), "tracks", shared);

  save (s, relate (list, "tracks", make (s, "Track", NULL)));
  save (s, relate (make (s, "Playlist", NULL), "tracks", shared));
  assert_rows (db, "SELECT p, t FROM entry ORDER BY p, t", "1|1\n1|2\n2|1");

  reopen (s);
  assert_shows (find (s, "Playlist", "1"), "tracks.id", "2,1");
  assert_shows (find (s, "Track", "1"), "lists.id", "1,2");
  unrelate (find (s, "Track", "1"), "lists", find (s, "Playlist", "2"));
  flush (s);
  erase (s, find (s, "Track", "2"));
  assert_rows (db, "SELECT p, t FROM entry", "1|1");
  erase (s, find (s, "Playlist", "1"));
  assert_rows (db, "SELECT (SELECT count(*) FROM entry), count(*) FROM track", "0|1");
}

static void
test_self_references (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Worker;" ID "Worker boss; list staff: target:Worker, mapped-by:boss, cascade:all;"
          "list friends: target:Worker, many-to-many");
  gpointer top = make (s, "Worker", NULL);
  gpointer low = make (s, "Worker", NULL);

  relate (top, "staff", relate (make (s, "Worker", NULL), "staff", low));
  save (s, relate (top, "friends", low));
  assert_rows (db, "SELECT id, boss_id FROM worker ORDER BY id", "1|NULL\n2|1\n3|2");
  assert_rows (db, "SELECT worker_id, friends_id FROM worker_friends", "1|3");
  reopen (s);
  assert_shows (find (s, "Worker", "3"), "boss.boss.friends.id friends.id", "3|");
  erase (s, find (s, "Worker", "1"));
  assert_rows (db, "SELECT count(*) FROM worker", "0");
}

/* A parent whose reference "near" has the cascade, and whose "far" has none. */
static Scene *
new_cascading_scene (TestDb *db, const char *cascade)
{
  g_autofree char *classes = g_strdup_printf ("class Child;" ID "string name; class Parent;" ID
                                              "Child near: cascade:%s; Child far",
                                              cascade);
  Scene *s = scene_new (db, classes);

  test_db_exec (db, "INSERT INTO child VALUES (11, 'old'), (12, 'old');"
                    "INSERT INTO parent VALUES (11, 11, 12)");
  set (find (s, "Child", "11"), "name", "new");
  set (find (s, "Child", "12"), "name", "new");
  return s;
}

static void
test_cascade_save_update (TestDb *db)
{
  g_autoptr (Scene) s = new_cascading_scene (db, "save-update");
  g_autoptr (GError) error = NULL;

  save (s, relate (make (s, "Parent", NULL), "near", make (s, "Child", "name", "third", NULL)));
  g_assert_false (corm_manager_save (
      s->manager, relate (make (s, "Parent", NULL), "far", make (s, "Child", NULL)), &error));
  g_assert_nonnull (strstr (error->message, "far"));
  assert_rows (db, "SELECT name FROM child WHERE id NOT IN (11, 12)", "third");
}

static void
test_cascade_merge (TestDb *db)
{
  g_autoptr (Scene) s = new_cascading_scene (db, "merge");
  gpointer copy = make (s, "Parent", "id", "11", NULL);
  g_autoptr (GObject) merged = NULL;

  relate (copy, "near", make (s, "Child", "id", "11", "name", "copy", NULL));
  relate (copy, "far", make (s, "Child", "id", "12", "name", "copy", NULL));
  merged = corm_manager_merge (s->manager, copy, NULL);
  assert_shows (merged, "near.name far.name", "copy|new");
}

static void
test_cascade_remove (TestDb *db)
{
  g_autoptr (Scene) s = new_cascading_scene (db, "remove");

  erase (s, find (s, "Parent", "11"));
  assert_rows (db, "SELECT id FROM child", "12");
}

static void
test_cascade_refresh (TestDb *db)
{
  g_autoptr (Scene) s = new_cascading_scene (db, "refresh");

  g_assert_true (corm_manager_refresh (s->manager, find (s, "Parent", "11"), NULL));
  assert_shows (find (s, "Parent", "11"), "near.name far.name", "old|new");
}

static void
test_cascade_evict (TestDb *db)
{
  g_autoptr (Scene) s = new_cascading_scene (db, "evict");

  g_assert_true (corm_manager_evict (s->manager, find (s, "Parent", "11"), NULL));
  flush (s);
  assert_rows (db, "SELECT name FROM child ORDER BY id", "old\nnew");
}

static void
test_cascade_flush (TestDb *db)
{
  g_autoptr (Scene) s = new_cascading_scene (db, "flush");

  g_assert_true (corm_manager_flush_entity (s->manager, find (s, "Parent", "11"), NULL));
  assert_rows (db, "SELECT name FROM child ORDER BY id", "new\nold");
}

static void
test_order_by_paths (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Product;" ID "string name; class Item;" ID "Product product; int category;"
          "class Invoice;" ID "list items: target:Item, order-by:'product.name, category DESC'");

  test_db_exec (db,
                "INSERT INTO invoice VALUES (1); INSERT INTO product VALUES (1, 'b'), (2, 'a');"
                "INSERT INTO item VALUES (1, 1, 5, 1), (2, 2, 1, 1), (3, 1, 6, 1), (4, 2, 2, 1)");
  assert_shows (find (s, "Invoice", "1"), "items.id", "4,2,3,1");
}

static void
test_where (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Customer: where:'{active} = 1';" ID "int active; string status;"
                     "class Agent;" ID "Customer best; Customer worst: lazy; string name;"
                     "list fresh: target:Customer, where:\"{status} = 'New' OR {status} = '{x}'\"");

  test_db_exec (db, "INSERT INTO agent (id) VALUES (1); INSERT INTO customer VALUES "
                    "(1, 1, 'New', 1), (2, 0, 'New', 1), (3, 1, 'Old', 1), (4, 1, '{x}', 1);"
                    "UPDATE agent SET best_id = 2, worst_id = 2");
  g_assert_null (find (s, "Customer", "2"));
  assert_results (corm_query_order_by (query (s, "Customer"), "id"), "id", "1\n3\n4");
  assert_shows (find (s, "Agent", "1"), "fresh.id best.id worst.id", "1,4|NULL|NULL");
  assert_results (corm_query_where (query (s, "Agent"), is ("best.status", G_TYPE_STRING, "New")),
                  "id", "");

  set (find (s, "Agent", "1"), "name", "Ann");
  flush (s);
  assert_rows (db, "SELECT best_id, worst_id FROM agent", "2|2");
}

static void
test_where_with_a_path (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Shop;" ID "int open; class Offer: where:'{shop.open} = 1';" ID "Shop shop");

  test_db_exec (db,
                "INSERT INTO shop VALUES (1, 0), (2, 1); INSERT INTO offer VALUES (1, 1), (2, 2)");
  g_assert_null (find (s, "Offer", "1"));
  assert_results (query (s, "Offer"), "id", "2");
}

static void
test_global_filters (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Owned: abstract, filter:{name:tenant, where:'{tenant} = :id'};" ID
                     "int tenant; class Task < Owned; class Board;" ID "list tasks: target:Task");
  g_auto (GValue) tenant = G_VALUE_INIT;

  test_db_exec (db, "INSERT INTO board VALUES (1); INSERT INTO task VALUES (1, 7, 1), (2, 8, 1)");
  assert_shows (find (s, "Board", "1"), "tasks.id", "1,2");
  reopen (s);
  g_value_set_int (g_value_init (&tenant, G_TYPE_INT), 8);
  g_assert_true (corm_manager_enable_filter (s->manager, "tenant", (const char *[]){ "id", NULL },
                                             &tenant, 1, NULL));
  g_assert_null (find (s, "Task", "1"));
  assert_shows (find (s, "Board", "1"), "tasks.id", "2");
}

static void
test_one_to_one_is_unique (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Person;" ID "class Pass;" ID "Person holder: one-to-one");
  gpointer person = save (s, make (s, "Person", NULL));

  save (s, relate (make (s, "Pass", NULL), "holder", person));
  assert_not_saved (s, relate (make (s, "Pass", NULL), "holder", person), CORM_ERROR_UNIQUE, "");
}

static void
test_two_collections_of_one_reference (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      "class Shop;" ID "list open: target:Sale, mapped-by:shop, where:'{paid} = 0', lazy;"
      "list all: target:Sale, mapped-by:shop, cascade:all; class Sale;" ID "int paid; Shop shop");
  gpointer shop = relate (make (s, "Shop", NULL), "all", make (s, "Sale", "paid", "1", NULL));
  gpointer other;

  save (s, relate (shop, "all", make (s, "Sale", NULL)));
  reopen (s);
  assert_shows (find (s, "Shop", "1"), "open.id all.id", "2|1,2");
  flush (s);
  assert_rows (db, "SELECT shop_id FROM sale", "1\n1");

  shop = find (s, "Shop", "1");
  other = save (s, make (s, "Shop", NULL));
  relate (make (s, "Sale", "paid", "1", NULL), "shop", shop);
  relate (shop, "open", make (s, "Sale", NULL));
  flush (s);
  assert_shows (shop, "open.id all.id", "2,4|1,2,3,4");
  relate (find (s, "Sale", "2"), "shop", other);
  erase (s, find (s, "Sale", "4"));
  flush (s);
  assert_shows (shop, "open.id all.id", "|1,3");
  assert_shows (other, "all.id", "2");
  assert_rows (db, "SELECT id, shop_id FROM sale ORDER BY id", "1|1\n2|2\n3|1");
}

static void
test_hidden_items_stay (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Tag;" ID "int shown; class Post;" ID
                     "list tags: target:Tag, many-to-many, where:'{shown} = 1';"
                     "list own: target:Tag, where:'{shown} = 1', cascade:all-remove-orphan");

  test_db_exec (db, "INSERT INTO post VALUES (1); INSERT INTO post VALUES (2);"
                    "INSERT INTO tag VALUES (1, 0, 2), (2, 1, NULL), (3, 1, 2);"
                    "INSERT INTO post_tags VALUES (1, 1), (1, 2)");
  unrelate (find (s, "Post", "1"), "tags", find (s, "Tag", "2"));
  unrelate (find (s, "Post", "2"), "own", find (s, "Tag", "3"));
  flush (s);
  assert_rows (db, "SELECT tag_id FROM post_tags", "1");
  assert_rows (db, "SELECT id, post_id FROM tag ORDER BY id", "1|2\n2|NULL");
  erase (s, find (s, "Post", "1"));
  assert_rows (db, "SELECT count(*) FROM post_tags", "0");
}

static void
test_unidirectional_tree (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Node;" ID "list nodes: target:Node, cascade:all");
  gpointer branch = relate (make (s, "Node", NULL), "nodes", make (s, "Node", NULL));

  save (s, relate (make (s, "Node", NULL), "nodes", branch));
  assert_rows (db, "SELECT id, node_id FROM node ORDER BY id", "1|NULL\n2|1\n3|2");
  reopen (s);
  erase (s, find (s, "Node", "2"));
  assert_rows (db, "SELECT id FROM node", "1");
}

static void
test_order_by_value (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Box;" ID "list by-price: target:Item, mapped-by:box, order-by:price;"
          "list by-sex: target:Item, mapped-by:box, order-by:'sex, id desc';"
          "class Item;" ID "Box box; decimal price: precision:5, scale:2; sex sex: enum:string");

  test_db_exec (db, "INSERT INTO box VALUES (1); INSERT INTO item VALUES (1, 1, '10.00', 'female'),"
                    "(2, 1, '9.00', 'male'), (3, 1, '-1.00', 'male')");
  assert_shows (find (s, "Box", "1"), "by-price.id by-sex.id", "3,2,1|3,2,1");
}

static void
test_keys_that_differ_in_case (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Bin; int aisle: id; string code: id, length:5;"
                                       "list parts: target:Part; class Part;" ID);

  test_db_exec (db, "INSERT INTO bin VALUES (1, 'a'), (1, 'A'), (1, 'a ');"
                    "INSERT INTO part VALUES (1, 1, 'A'), (2, 1, 'a'), (3, 1, 'a ')");
  assert_results (corm_query_order_by (query (s, "Bin"), "code"), "code parts.id",
                  "A|1\na|2\na |3");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/associations/many-to-one", test_many_to_one);
  test_db_add ("/associations/bidirectional", test_bidirectional);
  test_db_add ("/associations/unidirectional", test_unidirectional);
  test_db_add ("/associations/ordinary-properties", test_ordinary_properties);
  test_db_add ("/associations/one-to-one", test_one_to_one);
  test_db_add ("/associations/many-to-many", test_many_to_many);
  test_db_add ("/associations/self-references", test_self_references);
  test_db_add ("/associations/cascade-save-update", test_cascade_save_update);
  test_db_add ("/associations/cascade-merge", test_cascade_merge);
  test_db_add ("/associations/cascade-remove", test_cascade_remove);
  test_db_add ("/associations/cascade-refresh", test_cascade_refresh);
  test_db_add ("/associations/cascade-evict", test_cascade_evict);
  test_db_add ("/associations/cascade-flush", test_cascade_flush);
  test_db_add ("/associations/order-by-paths", test_order_by_paths);
  test_db_add ("/associations/where", test_where);
  test_db_add ("/associations/where-with-a-path", test_where_with_a_path);
  test_db_add ("/associations/global-filters", test_global_filters);
  test_db_add ("/associations/refresh-keeps-a-one-to-one-in-step",
               test_refresh_keeps_a_one_to_one_in_step);
  test_db_add ("/associations/one-to-one-is-unique", test_one_to_one_is_unique);
  test_db_add ("/associations/two-collections-of-one-reference",
               test_two_collections_of_one_reference);
  test_db_add ("/associations/hidden-items-stay", test_hidden_items_stay);
  test_db_add ("/associations/unidirectional-tree", test_unidirectional_tree);
  test_db_add ("/associations/order-by-value", test_order_by_value);
  test_db_add ("/associations/keys-that-differ-in-case", test_keys_that_differ_in_case);
  return g_test_run ();
}

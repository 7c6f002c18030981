/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Abstract entities, single tables and joined tables. */

#include "tests/mapping/scene.h"

static void
test_abstract_entities (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Owner;" ID "class Base: abstract, automap; plain int id;"
                     "plain instant created: generator:timestamp; Owner owner: cascade:all;"
                     "class Customer < Base: automap; plain string name; class Vendor < Base");

  save (s, relate (make (s, "Customer", "name", "Ann", NULL), "owner", make (s, "Owner", NULL)));
  save (s, make (s, "Vendor", NULL));
  assert_rows (db, "SELECT id, name, owner_id FROM customer WHERE created IS NOT NULL", "1|Ann|1");
  assert_rows (db, "SELECT id, owner_id FROM vendor WHERE created IS NOT NULL", "1|NULL");
  g_assert_true (find (s, "Customer", "1") != find (s, "Vendor", "1"));
}

static void
test_single_table (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      "class Artist;" ID "ref hit: target:Media, lazy; list works: target:Media, mapped-by:artist;"
      "class Media: table:MEDIA, inheritance:single-table, discriminator:media_type;"
      "  int id: id, sequence:SEQ_MEDIA; Artist artist: lazy;"
      "class Song < Media: discriminator-value:SONG; int duration;"
      "class Live < Song; string hall: required;"
      "class Video < Media: discriminator-value:VIDEO; string resolution: length:20; int duration");
  gpointer artist = save (s, make (s, "Artist", NULL));

  save (s, make (s, "Media", NULL));
  save (s, relate (make (s, "Song", "duration", "3", NULL), "artist", artist));
  relate (artist, "hit", save (s, make (s, "Live", "duration", "4", "hall", "Big", NULL)));
  save (s, relate (make (s, "Video", "resolution", "4K", "duration", "5", NULL), "artist", artist));
  flush (s);
  assert_not_saved (s, make (s, "Live", NULL), CORM_ERROR_NOT_NULL, "hall");
  assert_rows (db, "SELECT media_type, duration, hall, resolution FROM \"MEDIA\" ORDER BY id",
               "Media|NULL|NULL|NULL\nSONG|3|NULL|NULL\nLive|4|Big|NULL\nVIDEO|5|NULL|4K");

  reopen (s);
  assert_shows (find (s, "Artist", "1"), "hit.@ hit.hall works.@ works.duration",
                "Live|Big|Song,Video|3,5");
  g_assert_null (find (s, "Song", "4"));
  g_assert_null (find (s, "Song", "1"));
  assert_results (corm_query_order_by (query (s, "Song"), "id"), "@", "Song\nLive");
  assert_results (corm_query_order_by (query (s, "Media"), "id"), "@", "Media\nSong\nLive\nVideo");
}

static void
test_integer_discriminator (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Shape: inheritance:single-table, discriminator:{name:kind, type:integer},"
          "  discriminator-value:0;" ID "class Circle < Shape: discriminator-value:-7");
  GError *error = NULL;

  save (s, make (s, "Shape", NULL));
  save (s, make (s, "Circle", NULL));
  assert_rows (db, "SELECT kind + 1 FROM shape ORDER BY id", "1\n-6");
  reopen (s);
  assert_shows (find (s, "Shape", "2"), "@", "Circle");
  test_db_exec (db, "UPDATE shape SET kind = 99 WHERE id = 1");
  g_assert_null (corm_manager_find (s->manager, class_named (db->model, "Shape")->type, 1, &error));
  assert_corm_error (error, CORM_ERROR_CONVERSION, "99");
}

static void
test_joined_tables (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      "class Animal: inheritance:joined;" ID "string name; int version: version;"
      "class Bird < Animal: primary-join-column:animal_id; int span: nullable;"
      "class Owl < Bird; bool wise; bytes call: lazy;"
      "class Mammal < Animal; bool fur; Animal prey: lazy; list foes: target:Bird, many-to-many");
  gpointer owl = save (s, make (s, "Owl", "name", "Olga", "wise", "true", "call", "AP8=", NULL));
  gpointer cat = make (s, "Mammal", "name", "Cat", NULL);

  save (s, relate (relate (cat, "prey", owl), "foes", owl));
  save (s, make (s, "Bird", "name", "Tit", NULL));
  assert_rows (db, "SELECT id, name FROM animal ORDER BY id", "1|Olga\n2|Cat\n3|Tit");
  assert_rows (db, "SELECT animal_id, span FROM bird ORDER BY 1", "1|NULL\n3|NULL");
  assert_rows (db, "SELECT animal_id, wise FROM owl", "1|1");
  assert_rows (db, "SELECT id, fur, prey_id FROM mammal", "2|0|1");

  reopen (s);
  assert_shows (find (s, "Animal", "2"), "@ prey.@ prey.call foes.wise", "Mammal|Owl|AP8=|true");
  g_assert_null (find (s, "Owl", "3"));
  assert_results (corm_query_order_by (query (s, "Bird"), "name"), "@", "Owl\nBird");
  set (find (s, "Owl", "1"), "span", "90");
  flush (s);
  assert_rows (db, "SELECT version, span FROM animal JOIN bird ON animal_id = id AND id = 1",
               "2|90");
  erase (s, find (s, "Animal", "2"));
  erase (s, find (s, "Animal", "1"));
  assert_rows (db, "SELECT id, (SELECT count(*) FROM bird), (SELECT count(*) FROM owl) FROM animal",
               "3|1|0");
}

static void
test_joined_composite_key (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Cell: inheritance:joined; int x: id; int y: id;"
                     "class Wall < Cell: primary-join-column:[wx, wy]; list bricks: target:Brick,"
                     "cascade:all; class Brick;" ID);

  save (s, relate (make (s, "Wall", "x", "1", "y", "2", NULL), "bricks", make (s, "Brick", NULL)));
  assert_rows (db, "SELECT wx, wy, wall_x, wall_y FROM wall, brick", "1|2|1|2");
  reopen (s);
  assert_shows (find (s, "Cell", "1|2"), "@ bricks.id", "Wall|1");
}

static void
test_conditions_of_subclasses (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Post: inheritance:joined, where:'{score} > 0';" ID
                     "int score; class Reply < Post: where:'{depth} < 3'; int depth");

  test_db_exec (db, "INSERT INTO post VALUES (1, 1), (2, 0), (3, 1), (4, 1);"
                    "INSERT INTO reply VALUES (2, 1), (3, 1), (4, 3)");
  assert_results (query (s, "Reply"), "id", "3");
  assert_results (corm_query_order_by (query (s, "Post"), "id"), "id", "1\n3");
  g_assert_null (find (s, "Post", "4"));
}

static void
test_siblings_share_a_reference (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Owner;" ID "list cats: target:Cat, mapped-by:owner; list pets: target:Pet,"
          "  foreign-join-column:vet_id; class Pet: inheritance:single-table;" ID
          "class Cat < Pet; Owner owner; class Dog < Pet; Owner owner: lazy");
  gpointer owner = save (s, make (s, "Owner", NULL));

  relate (owner, "pets", save (s, relate (make (s, "Dog", NULL), "owner", owner)));
  save (s, relate (make (s, "Cat", NULL), "owner", owner));
  flush (s);
  assert_rows (db, "SELECT owner_id, vet_id FROM pet ORDER BY id", "1|1\n1|NULL");
  reopen (s);
  assert_shows (find (s, "Owner", "1"), "cats.id pets.@ pets.owner.id", "2|Dog|1");
  assert_results (corm_query_where (query (s, "Dog"), is ("owner.id", G_TYPE_INT, "1")), "id", "1");
}

static void
test_mixed_batch (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class A: inheritance:joined;" ID
                                       "class B < A; int n: sequence; class C < B; A other;"
                                       "list parts: target:B, cascade:all");
  gpointer a = make (s, "A", NULL);
  GObject *all[] = {
    relate (relate (make (s, "C", NULL), "other", a), "parts", make (s, "C", NULL)),
    make (s, "B", NULL),
    a,
  };

  g_assert_true (corm_manager_save_all (s->manager, all, G_N_ELEMENTS (all), NULL));
  assert_rows (db,
               "SELECT count(*), count(DISTINCT n), count(c_id), count(other_id), count(c.id) "
               "FROM a LEFT JOIN b USING (id) LEFT JOIN c USING (id)",
               "4|3|1|1|2");
  g_assert_true (corm_manager_remove_all (s->manager, all, G_N_ELEMENTS (all), NULL));
  assert_rows (db, "SELECT count(*) FROM a", "0");
}

static void
test_orphans_of_a_subclass (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Album;" ID "list songs: target:Song, mapped-by:album, cascade:remove-orphan;"
          "list videos: target:Video, mapped-by:album, cascade:remove-orphan;"
          "class Media: inheritance:single-table;" ID "Album album;"
          "class Song < Media; class Video < Media");

  test_db_exec (db, "INSERT INTO album VALUES (1);"
                    "INSERT INTO media VALUES (1, 'Media', 1), (2, 'Song', 1), (3, 'Video', 1)");
  relate (find (s, "Media", "1"), "album", NULL);
  relate (find (s, "Media", "2"), "album", NULL);
  relate (find (s, "Media", "3"), "album", NULL);
  flush (s);
  assert_rows (db, "SELECT id, album_id FROM media", "1|NULL");
}

static void
test_collections_of_subclasses (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Album;" ID "list songs: target:Song, mapped-by:album;"
          "list videos: target:Video, mapped-by:album; list all: target:Media, mapped-by:album;"
          "class Media: inheritance:single-table;" ID "Album album;"
          "class Song < Media; class Video < Media");
  gpointer album = save (s, make (s, "Album", NULL));
  gpointer video = save (s, relate (make (s, "Video", NULL), "album", album));

  save (s, relate (make (s, "Song", NULL), "album", album));
  assert_shows (album, "songs.id videos.id all.id", "2|1|1,2");
  unrelate (album, "videos", video);
  assert_shows (album, "songs.id videos.id all.id", "2||2");
  g_assert_true (corm_manager_refresh (s->manager, video, NULL));
  assert_shows (album, "songs.id videos.id all.id", "2|1|2,1");
  erase (s, video);
  assert_shows (album, "songs.id videos.id all.id", "2||2");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/inheritance/abstract-entities", test_abstract_entities);
  test_db_add ("/inheritance/single-table", test_single_table);
  test_db_add ("/inheritance/integer-discriminator", test_integer_discriminator);
  test_db_add ("/inheritance/joined-tables", test_joined_tables);
  test_db_add ("/inheritance/joined-composite-key", test_joined_composite_key);
  test_db_add ("/inheritance/conditions-of-subclasses", test_conditions_of_subclasses);
  test_db_add ("/inheritance/siblings-share-a-reference", test_siblings_share_a_reference);
  test_db_add ("/inheritance/mixed-batch", test_mixed_batch);
  test_db_add ("/inheritance/orphans-of-a-subclass", test_orphans_of_a_subclass);
  test_db_add ("/inheritance/collections-of-subclasses", test_collections_of_subclasses);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What held entities show after undo and redo. */

#include "tests/live/music.h"
#include "tests/mapping/classes.h"

static CormManager *
open_classes (TestDb *db, const char *classes, const char *rows)
{
  g_autoptr (CormSchema) schema = NULL;

  db->model = declare_model (classes);
  schema = corm_schema_new_for_model (db->connection, db->model);
  assert_ok (corm_schema_create (schema, &error));
  test_db_exec (db, rows);
  return music_new_manager (db);
}

/* The first entity of a class, which the manager holds. */
static gpointer
first_of (TestDb *db, CormManager *manager, const char *name)
{
  g_autoptr (CormQuery) query = corm_manager_query (manager, class_named (db->model, name)->type);
  g_autoptr (GObject) entity = NULL;

  assert_ok (entity = corm_query_first (corm_query_order_by (query, "id"), &error));
  return entity;
}

static gpointer
target_of (gpointer entity, const char *property)
{
  g_autoptr (GObject) target = NULL;

  g_object_get (entity, property, &target, NULL);
  return target;
}

static void
check_orphan (TestDb *db, const char *kind)
{
  g_autofree char *classes =
      g_strdup_printf ("class Book:; int64 id: id;"
                       "  list pages: target:Page, mapped-by:book, cascade:all-remove-orphan;"
                       "class Page:; %sBook book: id; int64 id: id;"
                       "  list lines: target:Line, mapped-by:page, cascade:all;"
                       "class Line:; int64 id: id; %sPage page: id, join-column:[book, page];",
                       kind, kind);
  g_autoptr (CormManager) manager =
      open_classes (db, classes,
                    "INSERT INTO book VALUES (1); INSERT INTO page (book_id, id) VALUES (1, 2);"
                    "INSERT INTO line (id, book, page) VALUES (3, 1, 2)");
  CormHistory *history = corm_manager_get_history (manager);
  CormEntity *book = first_of (db, manager, "Book");
  CormCollection *pages = corm_entity_get_collection (book, "pages");
  g_autoptr (CormEntity) page = g_object_ref (first_of (db, manager, "Page"));
  g_autoptr (CormEntity) line = g_object_ref (first_of (db, manager, "Line"));

  assert_ok (corm_collection_remove (pages, page, &error));
  assert_ok (corm_manager_flush (manager, &error));
  for (guint round = 0; round < 2; round++)
    {
      if (round > 0)
        assert_ok (corm_history_redo (history, &error));
      assert_rows (db, "SELECT count(*) FROM page", "0");
      assert_ok (corm_history_undo (history, &error));
      g_assert_true (first_of (db, manager, "Page") == page);
      g_assert_true (first_of (db, manager, "Line") == line);
      g_assert_true (target_of (page, "book") == book);
      g_assert_true (target_of (line, "page") == page);
      g_assert_true (corm_collection_contains (pages, page));
      g_assert_false (corm_manager_has_changes (manager));
    }
  assert_ok (corm_manager_close (manager, &error));
}

static void
test_orphan_with_owner_in_id (TestDb *db)
{
  check_orphan (db, "");
}

static void
test_ordinary_orphan_with_owner_in_id (TestDb *db)
{
  check_orphan (db, "plain ");
}

static void
test_reference_to_marked (TestDb *db)
{
  g_autoptr (CormManager) manager =
      open_classes (db,
                    "class Shelf: delete:mark, mark-property:gone; int64 id: id; bool gone:;"
                    "class Book:; int64 id: id; Shelf shelf: lazy; plain Shelf home:;",
                    "INSERT INTO shelf (id, gone) VALUES (1, FALSE);"
                    "INSERT INTO book (id, shelf_id, home_id) VALUES (1, 1, 1)");
  CormHistory *history = corm_manager_get_history (manager);
  g_autoptr (CormEntity) shelf = g_object_ref (first_of (db, manager, "Shelf"));
  CormEntity *book;

  assert_ok (corm_manager_remove (manager, shelf, &error));
  book = first_of (db, manager, "Book");
  g_assert_null (target_of (book, "shelf"));
  g_assert_null (target_of (book, "home"));
  assert_ok (corm_history_undo (history, &error));
  g_assert_true (target_of (book, "shelf") == shelf);
  g_assert_true (target_of (book, "home") == shelf);
  g_assert_false (corm_manager_has_changes (manager));
  assert_ok (corm_manager_close (manager, &error));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/undo/orphan-with-owner-in-id", test_orphan_with_owner_in_id);
  test_db_add ("/undo/ordinary-orphan-with-owner-in-id", test_ordinary_orphan_with_owner_in_id);
  test_db_add ("/undo/reference-to-marked", test_reference_to_marked);
  return g_test_run ();
}

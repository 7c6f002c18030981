/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/live/music.h"
#include "tests/mapping/classes.h"

typedef struct
{
  CormManager *manager;
  CormManager *other;
  CormQuery *query;
  Mirror *mirror;
  CormLiveList *list;
} Scene;

static Scene
open_scene (TestDb *db, guint n_tracks)
{
  Scene scene = { .manager = music_open (db, n_tracks) };

  scene.other = music_new_manager (db);
  scene.query = music_query (scene.manager, "plays");
  scene.mirror = mirror_new (scene.query);
  scene.list = scene.mirror->list;
  mirror_check (scene.mirror);
  g_string_truncate (scene.mirror->log, 0);
  return scene;
}

static void
close_scene (Scene *scene)
{
  mirror_free (scene->mirror);
  g_object_unref (scene->query);
  g_object_unref (scene->other);
  g_object_unref (scene->manager);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Scene, close_scene)

static void
note_loading (CormLiveList *list, GParamSpec *pspec, GString *log)
{
  g_string_append_c (log, corm_live_list_get_loading (list) ? '1' : '0');
}

static void
test_pages (TestDb *db)
{
  g_autoptr (CormManager) manager = music_open (db, 5000);
  g_autoptr (CormQuery) query = music_query (manager, "plays desc");
  g_autoptr (GString) log = g_string_new (NULL);
  g_autoptr (CormLiveList) list = corm_live_list_new (query);
  g_autoptr (CormLiveItem) held = NULL;
  gpointer dropped;
  guint position;

  g_signal_connect (list, "notify::loading", G_CALLBACK (note_loading), log);
  g_assert_cmpuint (g_list_model_get_n_items (G_LIST_MODEL (list)), ==, 0);
  settle (list);
  g_assert_cmpstr (log->str, ==, "10");
  g_assert_cmpuint (g_list_model_get_n_items (G_LIST_MODEL (list)), ==, 5000);

  held = g_list_model_get_item (G_LIST_MODEL (list), 4500);
  g_assert_null (corm_live_item_get_entity (held));
  g_assert_true (corm_live_list_get_loading (list));
  g_assert_cmpstr (corm_entity_get_string (entity_at (list, 4500), "name"), ==, "t500");
  dropped = entity_at (list, 4999);
  g_object_add_weak_pointer (dropped, &dropped);

  /* Rows that were only passed by are not read, and those left behind are freed. */
  test_db_forget_statements (db);
  for (guint i = 0; i < 4000; i++)
    g_object_unref (g_list_model_get_item (G_LIST_MODEL (list), i));
  g_assert_cmpint (corm_entity_get_int (entity_at (list, 3999), "id"), ==, 1001);
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 2);
  g_assert_null (dropped);
  g_assert_true (corm_live_list_find (list, corm_live_item_get_entity (held), &position));
  g_assert_cmpuint (position, ==, 4500);
}

static void
test_small_changes (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 20);
  g_autoptr (CormEntity) added = g_object_new (track_get_type (), "plays", (gint64) 55, NULL);

  assert_ok (corm_manager_save (s.other, added, &error));
  g_assert_true (corm_live_list_get_loading (s.list));
  mirror_expect (s.mirror, "5-0+1");
  music_set_plays (s.other, 3, 31);
  mirror_expect (s.mirror, "");
  assert_ok (corm_manager_remove (s.other, added, &error));
  mirror_expect (s.mirror, "5-1+0");
  g_assert_false (corm_live_list_find (s.list, added, NULL));
  test_db_exec (db, "DELETE FROM track WHERE id IN (2, 18, 19)");
  mirror_expect (s.mirror, "1-1+0 16-2+0");
  music_set_plays (s.manager, 4, 65);
  mirror_expect (s.mirror, "2-3+3");
}

static void
test_far_move (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 1200);

  music_set_plays (s.other, 2, 11995);
  mirror_expect (s.mirror, "1-1+0 1198-0+1");
  g_object_set (s.list, "anchor", s.mirror->items->pdata[1198], NULL);
  music_set_plays (s.other, 2, 15);
  mirror_expect (s.mirror, "1-1197+0 2-0+1197");
  corm_live_list_set_query (s.list,
                            corm_query_order_by (corm_query_clear_order (s.query), "plays desc"));
  mirror_expect (s.mirror, "0-1+0 1-1198+0 0-0+1198 1199-0+1");
}

static void
test_new_query (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 10);
  g_autoptr (CormQuery) part = corm_query_take (corm_query_skip (corm_query_copy (s.query), 2), 3);
  g_autoptr (CormQuery) labels =
      corm_query_order_by (corm_manager_query (s.manager, label_get_type ()), "number");

  corm_live_list_set_query (s.list, labels);
  corm_live_list_set_query (s.list, NULL);
  settle (s.list);
  corm_live_list_set_query (s.list, s.query);
  mirror_expect (s.mirror, "0-10+0 0-0+10");
  corm_live_list_set_query (s.list, part);
  mirror_expect (s.mirror, "0-2+0 3-5+0");
  corm_query_where (s.query, corm_expr_gt (corm_expr_path ("plays"), corm_expr_int (35)));
  corm_live_list_set_query (s.list, s.query);
  mirror_expect (s.mirror, "0-1+0 2-0+5");

  test_db_exec (db,
                "INSERT INTO label (code, number) VALUES ('é', -1), ('', 3), ('é', 5000000000)");
  corm_live_list_set_query (s.list, labels);
  mirror_expect (s.mirror, "0-7+0 0-0+3");
  test_db_exec (db, "UPDATE label SET code = 'x' WHERE number = 3");
  mirror_check (s.mirror);
}

static void
test_related (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormEntity) album = corm_manager_find (s.other, album_get_type (), 1, NULL);
  g_autoptr (CormEntity) label = g_object_new (label_get_type (), "code", "a", NULL);
  CormEntity *shown;

  corm_live_list_set_query (s.list, corm_query_fetch (s.query, "album"));
  g_assert_true (corm_entity_is_loaded (entity_at (s.list, 0), "album"));
  shown = corm_entity_get_reference (entity_at (s.list, 0), "album");
  corm_entity_set_string (album, "title", "Hejira");
  assert_ok (corm_manager_flush (s.other, &error));
  mirror_expect (s.mirror, "");
  g_assert_cmpstr (corm_entity_get_string (shown, "title"), ==, "Hejira");

  /* A table that has no say in the results costs a page with its album, and no reading of keys. */
  assert_ok (corm_manager_save (s.other, label, &error));
  test_db_forget_statements (db);
  settle (s.list);
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 2);

  corm_query_where (s.query,
                    corm_expr_eq (corm_expr_path ("album.title"), corm_expr_string ("Hejira")));
  corm_live_list_set_query (s.list, s.query);
  mirror_expect (s.mirror, "");
  corm_entity_set_string (album, "title", "Mingus");
  assert_ok (corm_manager_flush (s.other, &error));
  mirror_expect (s.mirror, "0-3+0");
}

static void
test_edits_stay (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (GError) failure = NULL;
  CormEntity *track = entity_at (s.list, 0);

  corm_entity_set_int (track, "plays", 11);
  music_set_plays (s.other, 1, 12);
  settle (s.list);
  g_assert_cmpint (corm_entity_get_int (track, "plays"), ==, 11);
  g_assert_false (corm_manager_flush (s.manager, &failure));
  g_assert_error (failure, CORM_ERROR, CORM_ERROR_STALE_VERSION);
  assert_rows (db, "SELECT plays FROM track WHERE id = 1", "12");
}

static void
test_transactions (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormTransaction) kept = corm_connection_begin (db->connection, NULL);
  g_autoptr (CormTransaction) undone = NULL;

  test_db_exec (db, "DELETE FROM track WHERE id = 1");
  g_assert_false (corm_live_list_get_loading (s.list));
  assert_ok (corm_transaction_commit (kept, &error));
  mirror_expect (s.mirror, "0-1+0");

  undone = corm_connection_begin (db->connection, NULL);
  test_db_exec (db, "DELETE FROM track WHERE id = 2; UPDATE track SET name = 'x'");
  corm_live_list_reload (s.list);
  mirror_expect (s.mirror, "0-1+0");
  assert_ok (corm_transaction_rollback (undone, &error));
  mirror_expect (s.mirror, "0-0+1");
}

static void
test_reload (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormConnection) elsewhere = test_db_connect (db);

  g_object_set (s.list, "poll-interval", 0, NULL);
  assert_ok (
      corm_connection_execute (elsewhere, "DELETE FROM track WHERE id = 2", NULL, 0, &error) == 1);
  corm_live_list_reload (s.list);
  mirror_expect (s.mirror, "1-1+0");
}

static void
test_other_process (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autofree char *path = test_db_rows (db, "SELECT file FROM pragma_database_list WHERE seq = 0");
  g_autoptr (GSubprocess) shell = NULL;

  g_object_set (s.list, "poll-interval", 10, NULL);
  assert_ok (shell = g_subprocess_new (
                 G_SUBPROCESS_FLAGS_NONE, &error, "sqlite3", "-cmd", ".timeout 5000", path,
                 "BEGIN; DELETE FROM track WHERE id = 1; UPDATE track SET name = 'x'; COMMIT",
                 NULL));
  assert_ok (g_subprocess_wait_check (shell, NULL, &error));
  while (s.mirror->items->len == 3)
    g_main_context_iteration (NULL, TRUE);
  mirror_expect (s.mirror, "0-1+0");
}

static int written;

static gpointer
write_on_thread (gpointer db)
{
  g_autoptr (CormManager) manager = music_new_manager (db);

  for (int i = 0; i < 10; i++)
    music_set_plays (manager, 1 + i % 5, 1000 - i);
  g_atomic_int_set (&written, TRUE);
  g_main_context_wakeup (NULL);
  return NULL;
}

static void
test_other_thread (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 8);
  GThread *thread;

  written = FALSE;
  thread = g_thread_new ("writer", write_on_thread, db);
  while (!g_atomic_int_get (&written))
    g_main_context_iteration (NULL, TRUE);
  g_thread_join (thread);
  mirror_check (s.mirror);
  g_assert_cmpint (corm_entity_get_int (entity_at (s.list, 3), "plays"), ==, 991);
}

static void
assert_list_error (CormLiveList *list, int code, const char *part)
{
  GError *error = NULL;

  settle (list);
  g_object_get (list, "error", &error, NULL);
  assert_corm_error (error, code, part);
}

static void
test_errors (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormQuery) misspelt = music_query (s.manager, "plais");
  g_autoptr (CormQuery) fetching = corm_query_fetch (corm_query_copy (s.query), "albun");
  g_autoptr (CormQuery) values =
      corm_query_select (corm_query_copy (s.query), corm_expr_path ("name"), NULL);

  corm_live_list_set_query (s.list, misspelt);
  assert_list_error (s.list, CORM_ERROR_QUERY, "plais");
  corm_live_list_set_query (s.list, fetching);
  assert_list_error (s.list, CORM_ERROR_QUERY, "albun");
  corm_live_list_set_query (s.list, values);
  assert_list_error (s.list, CORM_ERROR_QUERY, "selects values");
  corm_live_list_set_query (s.list, s.query);
  mirror_expect (s.mirror, "");

  corm_live_list_reload (s.list);
  g_main_context_iteration (NULL, FALSE);
  assert_ok (corm_manager_close (s.manager, &error));
  assert_list_error (s.list, CORM_ERROR_CLOSED, "closed");
  g_assert_cmpuint (s.mirror->items->len, ==, 3);
}

/* After a poll, the rows are read before the ids, whose success must not hide their failure. */
static void
test_bad_row (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormConnection) elsewhere = test_db_connect (db);
  g_autoptr (CormEntity) label = g_object_new (label_get_type (), "code", "a", NULL);

  g_object_set (s.list, "poll-interval", 1, NULL);
  assert_ok (
      corm_connection_execute (elsewhere, "UPDATE track SET version = 'x'", NULL, 0, &error) == 3);
  while (corm_live_list_get_error (s.list) == NULL)
    g_main_context_iteration (NULL, TRUE);
  assert_list_error (s.list, CORM_ERROR_CONVERSION, "version");

  /* It is mended in a way that the list cannot notice, and any commit makes it try again. */
  g_object_set (s.list, "poll-interval", 0, NULL);
  test_db_exec (db, "CREATE TRIGGER mend AFTER INSERT ON label "
                    "BEGIN UPDATE track SET version = 2; END");
  assert_list_error (s.list, CORM_ERROR_CONVERSION, "version");
  assert_ok (corm_manager_save (s.other, label, &error));
  mirror_expect (s.mirror, "");
}

static void
test_table_made_elsewhere (TestDb *db)
{
  g_autoptr (CormManager) manager = music_open (db, 3);
  g_autoptr (CormConnection) elsewhere = test_db_connect (db);
  g_autoptr (CormQuery) query = music_query (manager, "plays");
  g_autoptr (Mirror) mirror = mirror_new (query);

  test_db_exec (db, "ALTER TABLE track RENAME TO old");
  g_object_set (mirror->list, "poll-interval", 10, NULL);
  assert_list_error (mirror->list, CORM_ERROR_SCHEMA, "track");
  assert_ok (
      corm_connection_execute (elsewhere, "ALTER TABLE old RENAME TO track", NULL, 0, &error) >= 0);
  while (mirror->items->len == 0)
    g_main_context_iteration (NULL, TRUE);
  mirror_expect (mirror, "0-0+3");
}

static void
test_reconnect (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormConnection) elsewhere = test_db_connect (db);

  assert_ok (corm_connection_close (db->connection, &error));
  assert_ok (
      corm_connection_execute (elsewhere, "DELETE FROM track WHERE id = 2", NULL, 0, &error) == 1);
  assert_ok (corm_connection_reconnect (db->connection, &error));
  mirror_expect (s.mirror, "1-1+0");
}

static void
test_instant_as_id (TestDb *db)
{
  g_autoptr (GDateTime) moment = g_date_time_new_from_iso8601 ("2020-01-01T12:00:00+02:00", NULL);
  g_autoptr (CormSchema) schema = NULL;
  g_autoptr (CormManager) manager = NULL;
  g_autoptr (CormQuery) query = NULL;
  g_autoptr (CormLiveList) list = NULL;
  g_autoptr (GObject) sample = NULL;

  db->model = declare_model ("class Sample:; instant taken: id;");
  schema = corm_schema_new_for_model (db->connection, db->model);
  assert_ok (corm_schema_create (schema, &error));
  manager = music_new_manager (db);
  sample = g_object_new (class_named (db->model, "Sample")->type, "taken", moment, NULL);
  assert_ok (corm_manager_save (manager, sample, &error));
  query = corm_manager_query (manager, G_OBJECT_TYPE (sample));
  list = corm_live_list_new (query);
  g_assert_true (entity_at (list, 0) == (gpointer) sample);
  g_assert_true (corm_live_list_find (list, sample, NULL));
}

static void
drop_list (CormLiveList **list)
{
  g_clear_object (list);
}

static void
test_dropped (TestDb *db)
{
  g_autoptr (CormManager) manager = music_open (db, 3);
  g_autoptr (CormQuery) query = music_query (manager, "plays");
  CormLiveList *list = corm_live_list_new (query);
  g_autoptr (CormLiveItem) item = NULL;

  g_main_context_iteration (NULL, FALSE);
  g_assert_finalize_object (list);

  list = corm_live_list_new (query);
  g_signal_connect_swapped (list, "items-changed", G_CALLBACK (drop_list), &list);
  while (list != NULL)
    g_main_context_iteration (NULL, TRUE);

  list = corm_live_list_new (query);
  settle (list);
  item = g_list_model_get_item (G_LIST_MODEL (list), 0);
  g_assert_finalize_object (list);
  music_set_plays (manager, 1, 5);
  while (g_main_context_iteration (NULL, FALSE))
    ;
  g_assert_null (corm_live_item_get_entity (item));
}

static void
write_in_handler (CormManager *manager)
{
  music_set_plays (manager, 3, 1);
}

static void
test_handler_writes (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 4);

  g_signal_connect_swapped (s.list, "items-changed", G_CALLBACK (write_in_handler), s.manager);
  test_db_exec (db, "DELETE FROM track WHERE id IN (1, 4)");
  mirror_expect (s.mirror, "0-1+0 2-1+0 0-2+2");
}

/* The query would take hours, so this ends only if the find interrupts it. */
static void
test_gives_way (TestDb *db)
{
  g_autoptr (CormManager) manager = music_open (db, 1000);
  g_autoptr (CormQuery) query =
      corm_query_where (music_query (manager, "plays"),
                        corm_expr_sql ("(SELECT count(*) FROM track a, track b, track c, track d "
                                       "WHERE a.id + b.id + c.id > d.id) > 0",
                                       NULL));
  g_autoptr (CormLiveList) list = corm_live_list_new (query);

  test_db_forget_statements (db);
  while (g_main_context_iteration (NULL, FALSE))
    ;
  g_usleep (50000);
  music_set_plays (manager, 1, 5);
  g_assert_true (corm_live_list_get_loading (list));
  corm_live_list_set_query (list, NULL);
  settle (list);
  assert_ok (corm_manager_close (manager, &error));
  assert_rows (db, "SELECT plays FROM track WHERE id = 1", "5");
}

static void
test_new_connection (TestDb *db)
{
  g_auto (Scene) s = open_scene (db, 3);
  g_autoptr (CormConnection) second = test_db_connect (db);

  g_object_set (s.manager, "connection", second, NULL);
  mirror_expect (s.mirror, "0-3+0 0-0+3");
  music_set_plays (s.manager, 1, 25);
  mirror_expect (s.mirror, "0-2+2");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/list/pages", test_pages);
  test_db_add ("/list/small-changes", test_small_changes);
  test_db_add ("/list/far-move", test_far_move);
  test_db_add ("/list/new-query", test_new_query);
  test_db_add ("/list/related", test_related);
  test_db_add ("/list/edits-stay", test_edits_stay);
  test_db_add ("/list/transactions", test_transactions);
  test_db_add ("/list/reload", test_reload);
  test_db_add_sqlite ("/list/other-process", test_other_process);
  test_db_add ("/list/other-thread", test_other_thread);
  test_db_add ("/list/errors", test_errors);
  test_db_add_sqlite ("/list/bad-row", test_bad_row);
  test_db_add_sqlite ("/list/table-made-elsewhere", test_table_made_elsewhere);
  test_db_add ("/list/reconnect", test_reconnect);
  test_db_add ("/list/instant-as-id", test_instant_as_id);
  test_db_add ("/list/dropped", test_dropped);
  test_db_add ("/list/handler-writes", test_handler_writes);
  test_db_add_sqlite ("/list/gives-way", test_gives_way);
  test_db_add ("/list/new-connection", test_new_connection);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Seeded scenarios. With -m slow they are longer, and take their seed from --seed. */

#include "corm-glib/live/corm-key-diff-private.h"
#include "tests/live/music.h"

typedef struct
{
  GRand *rand;
  CormManager *manager;
  CormHistory *history;
  Mirror *mirror;
} Run;

static GRand *
new_rand (void)
{
  return g_rand_new_with_seed (g_test_slow () ? (guint32) g_test_rand_int () : 20);
}

static int
roll (Run *run, int sides)
{
  return g_rand_int_range (run->rand, 0, sides);
}

static CormEntity *
pick (Run *run, GType type)
{
  g_autoptr (CormQuery) query = corm_query_order_by (corm_manager_query (run->manager, type), "id");
  g_autoptr (GPtrArray) all = NULL;

  assert_ok (all = corm_query_list (query, &error));
  return all->len > 0 ? g_object_ref (all->pdata[roll (run, (int) all->len)]) : NULL;
}

static void
add_album (Run *run)
{
  g_autoptr (CormEntity) album = g_object_new (album_get_type (), "title", "New", NULL);

  for (int n = roll (run, 6); n > 0; n--)
    {
      g_autoptr (CormEntity) track =
          g_object_new (track_get_type (), "plays", (gint64) roll (run, 300), NULL);

      assert_ok (
          corm_collection_append (corm_entity_get_collection (album, "tracks"), track, &error));
    }
  assert_ok (corm_manager_save (run->manager, album, &error));
}

static void
edit_tracks (Run *run)
{
  for (int n = roll (run, 4); n >= 0; n--)
    {
      g_autoptr (CormEntity) track = pick (run, track_get_type ());

      if (track != NULL)
        corm_entity_set_int (track, "plays", roll (run, 300));
    }
  assert_ok (corm_manager_flush (run->manager, &error));
}

static void
move_track (Run *run)
{
  g_autoptr (CormEntity) track = pick (run, track_get_type ());
  g_autoptr (CormEntity) album = pick (run, album_get_type ());

  if (track != NULL && album != NULL)
    corm_entity_set_reference (track, "album", album);
  assert_ok (corm_manager_flush (run->manager, &error));
}

static void
remove_one (Run *run)
{
  g_autoptr (CormEntity) entity =
      pick (run, roll (run, 5) == 0 ? album_get_type () : track_get_type ());

  if (entity != NULL)
    assert_ok (corm_manager_remove (run->manager, entity, &error));
}

static void
write_group (Run *run)
{
  assert_ok (corm_history_begin_group (run->history, "Several", &error));
  add_album (run);
  edit_tracks (run);
  remove_one (run);
  assert_ok (corm_history_end_group (run->history, &error));
}

static void
undo (Run *run)
{
  for (int n = roll (run, 2); n >= 0 && corm_history_get_can_undo (run->history); n--)
    assert_ok (corm_history_undo (run->history, &error));
}

static void
redo (Run *run)
{
  undo (run);
  if (corm_history_get_can_redo (run->history))
    assert_ok (corm_history_redo (run->history, &error));
}

static void
change_query (Run *run)
{
  static const char *const orders[] = { "plays", "plays desc", "album.id desc, plays", "id" };
  CormManager *manager = corm_query_get_manager (corm_live_list_get_query (run->mirror->list));
  g_autoptr (CormQuery) query = music_query (manager, orders[roll (run, G_N_ELEMENTS (orders))]);
  GPtrArray *items = run->mirror->items;

  corm_query_where (query,
                    corm_expr_ge (corm_expr_path ("plays"), corm_expr_int (roll (run, 150))));
  if (roll (run, 3) == 0)
    corm_query_take (corm_query_skip (query, 2), 10);
  g_object_set (run->mirror->list, "query", query, "anchor",
                items->len > 0 ? items->pdata[roll (run, (int) items->len)] : NULL, NULL);
}

static char *
dump (TestDb *db)
{
  g_autofree char *albums = test_db_rows (db, "SELECT id, title FROM album ORDER BY id");
  g_autofree char *tracks =
      test_db_rows (db, "SELECT id, name, plays, album_id FROM track ORDER BY id");

  return g_strconcat (albums, "\n", tracks, NULL);
}

/* One list is on the manager that writes, and one on another. */
static void
test_writes_and_undo (TestDb *db)
{
  static void (*const steps[]) (Run *) = { add_album,   edit_tracks, move_track, remove_one,
                                           write_group, undo,        redo,       change_query };
  g_autoptr (GRand) rand = new_rand ();
  g_autoptr (CormManager) manager = music_open (db, 25);
  g_autoptr (CormManager) watcher = music_new_manager (db);
  g_autoptr (CormQuery) own_query = music_query (manager, "plays");
  g_autoptr (CormQuery) other_query = music_query (watcher, "plays desc");
  g_autoptr (Mirror) own = mirror_new (own_query);
  g_autoptr (Mirror) other = mirror_new (other_query);
  g_autofree char *before = dump (db);
  g_autofree char *changed = NULL;
  g_autofree char *after = NULL;
  Run run = { rand, manager, corm_manager_get_history (manager) };

  g_object_set (run.history, "limit", 100000, NULL);
  for (int n = g_test_slow () ? 2000 : 100; n > 0; n--)
    {
      run.mirror = roll (&run, 2) == 0 ? own : other;
      steps[roll (&run, G_N_ELEMENTS (steps))](&run);
      /* Some steps come while the lists are still at work on earlier ones. */
      for (int turns = roll (&run, 6); turns > 0; turns--)
        g_main_context_iteration (NULL, FALSE);
      if (roll (&run, 3) == 0)
        continue;
      mirror_check (own);
      mirror_check (other);
    }
  changed = dump (db);
  g_assert_cmpstr (changed, !=, before);
  while (corm_history_get_can_undo (run.history))
    assert_ok (corm_history_undo (run.history, &error));
  mirror_check (own);
  mirror_check (other);
  after = dump (db);
  g_assert_cmpstr (after, ==, before);
}

/* Numbers below @size, with some left out and some swapped. */
static CormKeyList *
random_keys (GRand *rand, int size, GArray *numbers)
{
  CormKeyList *keys = corm_key_list_new ();

  for (gint64 i = 0; i < size; i++)
    if (g_rand_int_range (rand, 0, 5) > 0)
      g_array_append_val (numbers, i);
  for (int n = g_rand_int_range (rand, 0, 1 + (int) numbers->len / 4); n > 0; n--)
    {
      gint64 *a = &g_array_index (numbers, gint64, g_rand_int_range (rand, 0, (int) numbers->len));
      gint64 *b = &g_array_index (numbers, gint64, g_rand_int_range (rand, 0, (int) numbers->len));
      gint64 was = *a;

      *a = *b;
      *b = was;
    }
  for (guint i = 0; i < numbers->len; i++)
    corm_key_list_append (keys, &CORM_CELL_OF_INT (g_array_index (numbers, gint64, i)));
  return keys;
}

static gint64
number_at (CormKeyDiff *diff, guint position)
{
  const CormKeyList *keys = corm_key_diff_locate (diff, &position);

  return corm_key_list_get (keys, position).i;
}

static gboolean
has_number (GArray *numbers, gint64 number)
{
  for (guint i = 0; i < numbers->len; i++)
    if (g_array_index (numbers, gint64, i) == number)
      return TRUE;
  return FALSE;
}

static void
check_diff (GRand *rand, int size)
{
  g_autoptr (GArray) shown = g_array_new (FALSE, FALSE, sizeof (gint64));
  g_autoptr (GArray) wanted = g_array_new (FALSE, FALSE, sizeof (gint64));
  g_autoptr (CormKeyList) before = random_keys (rand, size, shown);
  g_autoptr (CormKeyList) after = random_keys (rand, size, wanted);
  g_autoptr (CormKeyList) pinned = corm_key_list_new ();
  gint64 anchor = g_rand_int_range (rand, 0, size);
  gboolean stays = has_number (shown, anchor) && has_number (wanted, anchor);
  guint n_steps = 0;
  CormKeyDiff *diff;

  corm_key_list_append (pinned, &CORM_CELL_OF_INT (anchor));
  diff = corm_key_diff_new (before, after, &(CormPins){ pinned, TRUE, 1 });
  for (CormSplice splice; corm_key_diff_step (diff, &splice); n_steps++)
    {
      g_array_remove_range (shown, splice.position, splice.removed);
      for (guint i = splice.position; i < splice.position + splice.added; i++)
        g_array_insert_vals (shown, i, &(gint64){ number_at (diff, i) }, 1);
      for (guint i = 0; i < shown->len; i++)
        g_assert_cmpint (number_at (diff, i), ==, g_array_index (shown, gint64, i));
      g_assert_true (!stays || has_number (shown, anchor));
    }
  g_assert_cmpmem (shown->data, shown->len * sizeof (gint64), wanted->data,
                   wanted->len * sizeof (gint64));
  g_assert_cmpuint (n_steps, <=, 520);
  corm_key_diff_free (diff);
}

static void
test_diff (void)
{
  g_autoptr (GRand) rand = new_rand ();

  for (int n = g_test_slow () ? 20000 : 1000; n > 0; n--)
    check_diff (rand, n % 100 == 0 ? 5000 : 1 + n % 30);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/diff/random", test_diff);
  test_db_add ("/random/writes-and-undo", test_writes_and_undo);
  return g_test_run ();
}

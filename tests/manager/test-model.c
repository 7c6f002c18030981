/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

#include <signal.h>
#include <unistd.h>

#include "tests/manager/reference.h"

/* Random sequences of operations on a manager and on the reference, whose rows must agree after each
 * commit. A failure prints the steps, and the seed to pass as --seed. */

#define MAX_LEVELS 4

static const char *const kind_names[] = { "Party", "Company", "Item", "Label" };
static GString *steps;

typedef struct
{
  Reference model;
  gpointer objects[MAX_THINGS];
  gboolean cached;
  guint batch_size;
  guint level;
  CormTransaction *transactions[MAX_LEVELS];
  Database before[MAX_LEVELS];
} World;

static void
print_steps (int signal_number)
{
  G_GNUC_UNUSED gssize written = write (STDERR_FILENO, steps->str, steps->len);
}

#define STEP(...) (g_string_append_printf (steps, __VA_ARGS__), g_string_append (steps, "; "))
#define PARTIES (1 << PARTY | 1 << COMPANY)
#define ANY_KIND 15
#define LIVING (1 << NEW | 1 << STORED)

static int
pick (const World *world, int kinds, int lives)
{
  int n_things = world->model.n_things;
  int start = g_test_rand_int_range (0, MAX (1, n_things));

  for (int i = 0; i < n_things; i++)
    {
      int thing = (start + i) % n_things;

      if ((kinds >> world->model.kind[thing] & 1) && (lives >> world->model.db.life[thing] & 1))
        return thing;
    }
  return NOBODY;
}

static int
add_thing (Shop *shop, World *world, Kind kind)
{
  int thing = world->model.n_things++;

  world->model.kind[thing] = kind;
  world->model.memory[thing].target = NOBODY;
  world->objects[thing] =
      shop_new (shop, kind_names[kind], "thing", thing, kind == ITEM ? "code" : NULL, "i", NULL);
  return thing;
}

static void
do_create (Shop *shop, World *world)
{
  int thing = add_thing (shop, world, g_test_rand_int_range (0, N_KINDS));

  STEP ("%d = %s", thing, kind_names[world->model.kind[thing]]);
}

static void
do_edit (Shop *shop, World *world)
{
  int thing = pick (world, ANY_KIND, LIVING);
  int value = g_test_rand_int_range (0, 3);
  gboolean extra = thing != NOBODY && world->model.kind[thing] == COMPANY && g_test_rand_bit ();

  if (thing == NOBODY)
    return;
  STEP ("%d.%s = %d", thing, extra ? "extra" : "value", value);
  corm_entity_set_int (world->objects[thing], extra ? "extra" : "value", value);
  *(extra ? &world->model.memory[thing].extra : &world->model.memory[thing].value) = value;
}

static void
do_refer (Shop *shop, World *world)
{
  int thing = pick (world, PARTIES | 1 << ITEM, LIVING);
  int target = g_test_rand_int_range (0, 4) > 0 ? pick (world, PARTIES, LIVING) : NOBODY;
  gboolean by_collection =
      thing != NOBODY && world->model.kind[thing] == ITEM && g_test_rand_bit ();

  if (thing == NOBODY)
    return;
  STEP ("%d -> %d%s", thing, target, by_collection ? " by collection" : "");
  if (by_collection && target != NOBODY)
    shop_append (world->objects[target], "items", world->objects[thing]);
  else if (by_collection && world->model.memory[thing].target != NOBODY)
    shop_drop (world->objects[world->model.memory[thing].target], "items", world->objects[thing]);
  else
    corm_entity_set_reference (world->objects[thing], "target",
                               target != NOBODY ? world->objects[target] : NULL);
  world->model.memory[thing].target = target;
}

static void
do_link (Shop *shop, World *world)
{
  int ends[] = { pick (world, PARTIES, LIVING), pick (world, 1 << LABEL, LIVING) };
  int side = g_test_rand_bit ();
  gboolean linked;

  if (ends[0] == NOBODY || ends[1] == NOBODY)
    return;
  linked = !is_linked (&world->model.memory[ends[0]], ends[1]);
  STEP ("%d %s %d", ends[side], linked ? "links" : "unlinks", ends[!side]);
  (linked ? shop_append : shop_drop) (world->objects[ends[side]], "links",
                                      world->objects[ends[!side]]);
  reference_link (world->model.memory, ends[0], ends[1], linked);
}

static guint64
read_collection (gpointer owner, const char *property)
{
  g_autoptr (GPtrArray) items =
      corm_collection_list (corm_entity_get_collection (owner, property), NULL);
  guint64 things = 0;

  g_assert_nonnull (items);
  for (guint i = 0; i < items->len; i++)
    things |= G_GUINT64_CONSTANT (1) << get_int (items->pdata[i], "thing");
  return things;
}

static void
do_read (Shop *shop, World *world)
{
  const Reference *model = &world->model;
  int thing = pick (world, ANY_KIND, LIVING);
  guint64 items = 0, links = 0;
  gpointer object;

  if (thing == NOBODY)
    return;
  STEP ("read %d", thing);
  object = world->objects[thing];
  for (int other = 0; other < model->n_things; other++)
    if (model->db.life[other] != REMOVED)
      {
        items |= (guint64) (model->kind[other] == ITEM && model->memory[other].target == thing)
                 << other;
        links |= (guint64) is_linked (&model->memory[thing], other) << other;
      }
  g_assert_cmpint (corm_manager_is_attached (shop->manager, object), ==,
                   model->db.life[thing] == STORED);
  g_assert_cmpint (get_int (object, "value"), ==, model->memory[thing].value);
  g_assert_cmpint (get_int (object, "version"), ==, model->db.version[thing]);
  if (model->kind[thing] != LABEL)
    g_assert_true (get_reference (object, "target") ==
                   (model->memory[thing].target != NOBODY
                        ? world->objects[model->memory[thing].target]
                        : NULL));
  if (model->kind[thing] <= COMPANY)
    g_assert_cmphex (read_collection (object, "items"), ==, items);
  if (model->kind[thing] != ITEM)
    g_assert_cmphex (read_collection (object, "links"), ==, links);
}

static void
do_save (Shop *shop, World *world)
{
  int thing = pick (world, ANY_KIND, 1 << NEW);

  if (thing == NOBODY)
    return;
  STEP ("save %d", thing);
  if (world->model.kind[thing] == ITEM)
    ok (corm_manager_save_all, shop->manager, (GObject **) &world->objects[thing], 1);
  else
    ok (corm_manager_save_or_update, shop->manager, world->objects[thing]);
  reference_write (&world->model, thing);
}

static void
do_flush (Shop *shop, World *world)
{
  Database before = world->model.db;
  gboolean had_changes = corm_manager_has_changes (shop->manager);

  STEP ("flush");
  ok (corm_manager_flush, shop->manager);
  reference_flush (&world->model);
  g_assert_true (had_changes ||
                 memcmp (before.version, world->model.db.version, sizeof before.version) == 0);
  g_assert_false (corm_manager_has_changes (shop->manager));
}

static void
do_flush_one (Shop *shop, World *world)
{
  int thing = pick (world, 1 << ITEM, 1 << STORED);

  if (thing == NOBODY)
    return;
  STEP ("flush %d", thing);
  ok (corm_manager_flush_entity, shop->manager, world->objects[thing]);
  reference_write (&world->model, thing);
}

static void
do_remove (Shop *shop, World *world)
{
  const Reference *model = &world->model;
  int thing = pick (world, ANY_KIND, 1 << STORED);

  for (int other = 0; thing != NOBODY && other < model->n_things; other++)
    {
      gboolean refers = other != thing && model->memory[other].target == thing;

      /* What is left must not refer to it. */
      if ((model->db.life[other] == NEW && (refers || is_linked (&model->memory[thing], other))) ||
          (model->db.life[other] == STORED && refers && model->kind[other] != ITEM))
        return;
    }
  if (thing == NOBODY)
    return;
  STEP ("remove %d", thing);
  ok (corm_manager_remove, shop->manager, world->objects[thing]);
  reference_remove (&world->model, thing);
}

static void
do_merge (Shop *shop, World *world)
{
  int thing = pick (world, PARTIES, 1 << STORED);
  gpointer copy;

  if (thing == NOBODY)
    return;
  STEP ("merge %d", thing);
  copy = shop_new (shop, kind_names[world->model.kind[thing]], "id",
                   get_int (world->objects[thing], "id"), "thing", thing, "version",
                   world->model.db.version[thing], "value", 7, NULL);
  g_assert_true (shop_keep (shop, corm_manager_merge (shop->manager, copy, NULL)) ==
                 world->objects[thing]);
  world->model.memory[thing] = (Values){ 7, 0, NOBODY, world->model.memory[thing].links };
}

static void
do_replicate (Shop *shop, World *world)
{
  int thing = add_thing (shop, world, ITEM);

  STEP ("%d = replicated Item", thing);
  world->objects[thing] =
      shop_keep (shop, corm_manager_replicate (shop->manager, world->objects[thing], NULL));
  g_assert_nonnull (world->objects[thing]);
  reference_write (&world->model, thing);
}

static void
do_check (Shop *shop, World *world)
{
  g_autofree char *expected = reference_rows (&world->model);

  STEP ("apply");
  ok (corm_manager_apply_updates, shop->manager);
  assert_rows (shop->db, REFERENCE_SQL, expected);
}

static void
do_refresh (Shop *shop, World *world)
{
  int thing;

  do_flush (shop, world);
  do_check (shop, world);
  thing = pick (world, ANY_KIND, 1 << STORED);
  if (thing == NOBODY)
    return;
  STEP ("refresh %d", thing);
  corm_entity_set_int (world->objects[thing], "value", 99);
  ok (corm_manager_refresh, shop->manager, world->objects[thing]);
}

static void
do_evict_and_update (Shop *shop, World *world)
{
  int thing;

  do_flush (shop, world);
  thing = pick (world, ANY_KIND, 1 << STORED);
  /* After a rollback every column would be written again, which the reference does not follow. */
  if (thing == NOBODY || world->level > 0)
    return;
  STEP ("evict and update %d", thing);
  ok (corm_manager_evict, shop->manager, world->objects[thing]);
  corm_entity_set_int (world->objects[thing], "value", ++world->model.memory[thing].value);
  ok (corm_manager_update, shop->manager, world->objects[thing]);
  do_flush (shop, world);
}

static void
do_begin (Shop *shop, World *world)
{
  if (world->level == MAX_LEVELS)
    return;
  STEP (world->level == 0 ? "begin" : "savepoint");
  world->before[world->level] = world->model.db;
  world->transactions[world->level] = world->level == 0 ? shop_begin (shop) : shop_savepoint (shop);
  world->level++;
}

static void
do_commit (Shop *shop, World *world)
{
  if (world->level == 0)
    return;
  STEP ("commit");
  ok (corm_transaction_commit, world->transactions[--world->level]);
  do_check (shop, world);
}

static void
do_rollback (Shop *shop, World *world)
{
  if (world->level == 0)
    return;
  STEP ("rollback");
  ok (corm_transaction_rollback, world->transactions[--world->level]);
  world->model.db = world->before[world->level];
}

static void
read_all (Shop *shop, World *world, const char *type)
{
  g_autoptr (CormQuery) query = corm_manager_query (shop->manager, shop_type (type));
  g_autoptr (GPtrArray) found = corm_query_list (corm_query_include_deleted (query), NULL);

  for (guint i = 0; i < found->len; i++)
    {
      gpointer object = shop_keep (shop, g_object_ref (found->pdata[i]));
      gint64 thing = get_int (object, "thing");

      world->objects[thing] = object;
      world->model.memory[thing] = world->model.db.rows[thing];
      if (world->model.db.life[thing] == STORED)
        continue;
      ok (corm_manager_restore, shop->manager, object);
      world->model.db.life[thing] = STORED;
      world->model.db.version[thing]++;
    }
}

/* A new manager, in which nothing is loaded. Edits are lost, and marked labels are restored. */
static void
do_reopen (Shop *shop, World *world)
{
  if (world->level > 0)
    return;
  do_check (shop, world);
  STEP ("reopen");
  shop_reopen (shop);
  g_object_set (shop->manager, "cached-updates", world->cached, "batch-size", world->batch_size,
                NULL);
  for (int thing = 0; thing < world->model.n_things; thing++)
    if (world->model.db.life[thing] != STORED)
      {
        world->model.db.life[thing] = REMOVED;
        world->model.memory[thing] = (Values){ .target = NOBODY };
      }
  read_all (shop, world, "Party");
  read_all (shop, world, "Item");
  read_all (shop, world, "Label");
  do_check (shop, world);
}

static void (*const operations[]) (Shop *, World *) = {
  do_create, do_create, do_create, do_edit,      do_edit,     do_edit,     do_refer,
  do_refer,  do_refer,  do_refer,  do_link,      do_link,     do_link,     do_read,
  do_read,   do_read,   do_save,   do_save,      do_flush,    do_flush,    do_flush_one,
  do_remove, do_remove, do_merge,  do_replicate, do_check,    do_refresh,  do_evict_and_update,
  do_begin,  do_begin,  do_commit, do_commit,    do_rollback, do_rollback, do_reopen,
};

static void
run_sequence (Shop *shop, gboolean cached, guint batch_size)
{
  static const char *const resets[] = { "DELETE FROM party_links",
                                        "DELETE FROM label",
                                        "DELETE FROM item",
                                        "DELETE FROM company",
                                        "UPDATE party SET target_id = NULL",
                                        "DELETE FROM party" };
  g_autofree World *world = g_new0 (World, 1);

  g_string_printf (steps, "cached-updates %d, batch-size %u: ", cached, batch_size);
  for (gsize i = 0; i < G_N_ELEMENTS (resets); i++)
    test_db_exec (shop->db, resets[i]);
  world->cached = cached;
  world->batch_size = batch_size;
  do_reopen (shop, world);
  while (world->model.n_things < MAX_THINGS)
    operations[g_test_rand_int_range (0, G_N_ELEMENTS (operations))](shop, world);
  do_flush (shop, world);
  while (world->level > 0)
    do_commit (shop, world);
  do_check (shop, world);
}

static void
test_random_sequences (Shop *shop)
{
  guint n_sequences = shop->db->backend == TEST_SQLITE_DIRECT ? 24 : 4;

  steps = g_string_new (NULL);
  signal (SIGABRT, print_steps);
  for (guint i = 0; i < n_sequences * (g_test_slow () ? 25 : 1); i++)
    run_sequence (shop, i % 2 == 1, i % 4 < 2 ? 0 : 1);
  signal (SIGABRT, SIG_DFL);
  g_string_free (steps, TRUE);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/model/random-sequences", "Company Item Label", test_random_sequences);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/world.h"

#include <signal.h>
#include <unistd.h>

#include "tests/manager/reference.h"

#define MAX_LEVELS 4
#define PARTIES (1 << PARTY | 1 << COMPANY)
#define ANY_KIND 15
#define LIVING (1 << NEW | 1 << STORED)

static const char *const kind_names[] = { "Party", "Company", "Item", "Label" };
static GString *steps;

typedef struct
{
  Shop *shop;
  Reference model;
  gpointer objects[MAX_THINGS];
  gboolean random;
  gboolean cached;
  guint batch_size;
  guint level;
  CormTransaction *transactions[MAX_LEVELS];
  Database before[MAX_LEVELS];
} World;

/* A thing of one of .kinds and .lives, if there are any; or else a number below .range. */
typedef struct
{
  int kinds;
  int lives;
  int range;
} Argument;

#define NEXT_THING (-1) /* as a range */

typedef struct
{
  const char *name;
  int weight;
  void (*take) (World *world, int thing, int other);
  Argument arguments[2];
} Verb;

static void
do_create (World *world, int thing, int kind)
{
  world->model.n_things = thing + 1;
  world->model.kind[thing] = kind;
  world->objects[thing] = shop_new (world->shop, kind_names[kind], "thing", thing,
                                    kind == ITEM ? "code" : NULL, "i", NULL);
}

static void
do_edit (World *world, int thing, int value)
{
  corm_entity_set_int (world->objects[thing], "value", value);
  world->model.memory[thing].value = value;
}

static void
do_edit_joined (World *world, int thing, int value)
{
  corm_entity_set_int (world->objects[thing], "extra", value);
  world->model.memory[thing].extra = value;
}

static void
do_refer (World *world, int thing, int target)
{
  corm_entity_set_reference (world->objects[thing], "target", world->objects[target]);
  world->model.memory[thing].target = target;
}

static void
do_clear (World *world, int thing, int unused)
{
  corm_entity_set_reference (world->objects[thing], "target", NULL);
  world->model.memory[thing].target = NOBODY;
}

static void
do_append (World *world, int thing, int target)
{
  shop_append (world->objects[target], "items", world->objects[thing]);
  world->model.memory[thing].target = target;
}

static void
do_drop (World *world, int thing, int unused)
{
  int target = world->model.memory[thing].target;

  if (target != NOBODY)
    shop_drop (world->objects[target], "items", world->objects[thing]);
  world->model.memory[thing].target = NOBODY;
}

/* Links them, or unlinks them if they are linked. */
static void
do_link (World *world, int thing, int other)
{
  gboolean linked = !is_linked (&world->model.memory[thing], other);

  (linked ? shop_append : shop_drop) (world->objects[thing], "links", world->objects[other]);
  reference_link (world->model.memory, thing, other, linked);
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
do_read (World *world, int thing, int unused)
{
  const Reference *model = &world->model;
  gpointer object = world->objects[thing];
  guint64 items = 0, links = 0;

  for (int other = 0; other < model->n_things; other++)
    if (model->db.life[other] != REMOVED)
      {
        items |= (guint64) (model->kind[other] == ITEM && model->memory[other].target == thing)
                 << other;
        links |= (guint64) is_linked (&model->memory[thing], other) << other;
      }
  g_assert_cmpint (corm_manager_is_attached (world->shop->manager, object), ==,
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
do_save (World *world, int thing, int unused)
{
  if (world->model.kind[thing] == ITEM)
    ok (corm_manager_save_all, world->shop->manager, (GObject **) &world->objects[thing], 1);
  else
    ok (corm_manager_save_or_update, world->shop->manager, world->objects[thing]);
  reference_write (&world->model, thing);
}

static void
do_flush (World *world, int unused, int also_unused)
{
  CormManager *manager = world->shop->manager;
  Database before = world->model.db;
  gboolean had_changes = corm_manager_has_changes (manager);

  ok (corm_manager_flush, manager);
  reference_flush (&world->model);
  g_assert_true (had_changes ||
                 memcmp (before.version, world->model.db.version, sizeof before.version) == 0);
  g_assert_false (corm_manager_has_changes (manager));
}

static void
do_flush_one (World *world, int thing, int unused)
{
  ok (corm_manager_flush_entity, world->shop->manager, world->objects[thing]);
  reference_write (&world->model, thing);
}

static void
do_remove (World *world, int thing, int unused)
{
  const Reference *model = &world->model;

  for (int other = 0; other < model->n_things; other++)
    {
      gboolean refers = other != thing && model->memory[other].target == thing;

      /* What is left must not refer to it. */
      if ((model->db.life[other] == NEW && (refers || is_linked (&model->memory[thing], other))) ||
          (model->db.life[other] == STORED && refers && model->kind[other] != ITEM))
        return;
    }
  ok (corm_manager_remove, world->shop->manager, world->objects[thing]);
  reference_remove (&world->model, thing);
}

static void
do_restore (World *world, int thing, int unused)
{
  /* doc/guarantees.md has the limit on savepoints. */
  if (world->model.db.version[thing] == 0 || (world->random && world->level > 1))
    return;
  ok (corm_manager_restore, world->shop->manager, world->objects[thing]);
  reference_restore (&world->model, thing);
}

static void
do_merge (World *world, int thing, int unused)
{
  Shop *shop = world->shop;
  gpointer copy = shop_new (shop, kind_names[world->model.kind[thing]], "id",
                            get_int (world->objects[thing], "id"), "thing", thing, "version",
                            world->model.db.version[thing], "value", 7, NULL);

  g_assert_true (shop_keep (shop, corm_manager_merge (shop->manager, copy, NULL)) ==
                 world->objects[thing]);
  world->model.memory[thing] = (Values){ 7, 0, NOBODY, world->model.memory[thing].links };
}

static void
do_replicate (World *world, int thing, int unused)
{
  Shop *shop = world->shop;

  do_create (world, thing, ITEM);
  world->objects[thing] =
      shop_keep (shop, corm_manager_replicate (shop->manager, world->objects[thing], NULL));
  g_assert_nonnull (world->objects[thing]);
  reference_write (&world->model, thing);
}

static void
do_apply (World *world, int unused, int also_unused)
{
  g_autofree char *expected = reference_rows (&world->model);

  ok (corm_manager_apply_updates, world->shop->manager);
  assert_rows (world->shop->db, REFERENCE_SQL, expected);
}

static void
do_refresh (World *world, int thing, int unused)
{
  do_flush (world, 0, 0);
  do_apply (world, 0, 0);
  if (world->model.db.life[thing] != STORED)
    return;
  corm_entity_set_int (world->objects[thing], "value", 99);
  ok (corm_manager_refresh, world->shop->manager, world->objects[thing]);
}

static void
do_evict_and_update (World *world, int thing, int unused)
{
  do_flush (world, 0, 0);
  /* After a rollback every column would be written again, which the reference does not follow. */
  if (world->model.db.life[thing] != STORED || world->level > 0)
    return;
  ok (corm_manager_evict, world->shop->manager, world->objects[thing]);
  corm_entity_set_int (world->objects[thing], "value", ++world->model.memory[thing].value);
  ok (corm_manager_update, world->shop->manager, world->objects[thing]);
  do_flush (world, 0, 0);
}

/* A transaction, or within one a savepoint. */
static void
do_begin (World *world, int unused, int also_unused)
{
  if (world->level == MAX_LEVELS)
    return;
  world->before[world->level] = world->model.db;
  world->transactions[world->level] =
      (world->level == 0 ? shop_begin : shop_savepoint) (world->shop);
  world->level++;
}

static void
do_commit (World *world, int unused, int also_unused)
{
  if (world->level == 0)
    return;
  ok (corm_transaction_commit, world->transactions[--world->level]);
  do_apply (world, 0, 0);
}

static void
do_rollback (World *world, int unused, int also_unused)
{
  const Reference *model = &world->model;

  if (world->level == 0)
    return;
  ok (corm_transaction_rollback, world->transactions[--world->level]);
  world->model.db = world->before[world->level];
  /* A new party must not cascade to a label whose restore was taken back. */
  for (int party = 0; party < model->n_things; party++)
    for (int label = 0; model->db.life[party] == NEW && label < model->n_things; label++)
      if (model->kind[label] == LABEL && model->db.life[label] == REMOVED &&
          is_linked (&model->memory[party], label))
        {
          corm_collection_remove (corm_entity_get_collection (world->objects[party], "links"),
                                  world->objects[label], NULL);
          corm_collection_remove (corm_entity_get_collection (world->objects[label], "links"),
                                  world->objects[party], NULL);
          reference_link (world->model.memory, party, label, FALSE);
        }
}

static void
read_all (World *world, const char *type)
{
  Shop *shop = world->shop;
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
do_reopen (World *world, int unused, int also_unused)
{
  if (world->level > 0)
    return;
  do_apply (world, 0, 0);
  shop_reopen (world->shop);
  g_object_set (world->shop->manager, "cached-updates", world->cached, "batch-size",
                world->batch_size, NULL);
  for (int thing = 0; thing < world->model.n_things; thing++)
    if (world->model.db.life[thing] != STORED)
      {
        world->model.db.life[thing] = REMOVED;
        world->model.memory[thing] = (Values){ .target = NOBODY };
      }
  read_all (world, "Party");
  read_all (world, "Item");
  read_all (world, "Label");
  do_apply (world, 0, 0);
}

static void
do_configure (World *world, int cached, int batch_size)
{
  world->cached = cached;
  world->batch_size = batch_size;
  do_reopen (world, 0, 0);
}

static const Verb verbs[] = {
  { "cached", 0, do_configure, { { .range = 2 }, { .range = 2 } } },
  { "create", 6, do_create, { { .range = NEXT_THING }, { .range = N_KINDS } } },
  { "edit", 5, do_edit, { { ANY_KIND, LIVING }, { .range = 3 } } },
  { "edit-joined", 1, do_edit_joined, { { 1 << COMPANY, LIVING }, { .range = 3 } } },
  { "refer", 4, do_refer, { { PARTIES | 1 << ITEM, LIVING }, { PARTIES, LIVING } } },
  { "clear", 1, do_clear, { { PARTIES | 1 << ITEM, LIVING } } },
  { "append", 2, do_append, { { 1 << ITEM, LIVING }, { PARTIES, LIVING } } },
  { "drop", 1, do_drop, { { 1 << ITEM, LIVING } } },
  { "link", 3, do_link, { { PARTIES, LIVING }, { 1 << LABEL, LIVING } } },
  { "link-back", 3, do_link, { { 1 << LABEL, LIVING }, { PARTIES, LIVING } } },
  { "read", 6, do_read, { { ANY_KIND, LIVING } } },
  { "save", 4, do_save, { { ANY_KIND, 1 << NEW } } },
  { "flush", 4, do_flush },
  { "flush-one", 2, do_flush_one, { { 1 << ITEM, 1 << STORED } } },
  { "remove", 4, do_remove, { { ANY_KIND, 1 << STORED } } },
  { "restore", 2, do_restore, { { 1 << LABEL, 1 << REMOVED } } },
  { "merge", 2, do_merge, { { PARTIES, 1 << STORED } } },
  { "replicate", 2, do_replicate, { { .range = NEXT_THING } } },
  { "apply", 2, do_apply },
  { "refresh", 2, do_refresh, { { ANY_KIND, 1 << STORED } } },
  { "evict-and-update", 2, do_evict_and_update, { { ANY_KIND, 1 << STORED } } },
  { "begin", 4, do_begin },
  { "commit", 4, do_commit },
  { "rollback", 4, do_rollback },
  { "reopen", 2, do_reopen },
};

static gboolean
fits (const World *world, const Argument *argument, int number)
{
  const Reference *model = &world->model;

  if (argument->range == NEXT_THING)
    return number >= model->n_things && number < MAX_THINGS;
  if (argument->kinds == 0)
    return number >= 0 && number < MAX (1, argument->range);
  return number >= 0 && number < model->n_things && world->objects[number] != NULL &&
         (argument->kinds >> model->kind[number] & 1) &&
         (argument->lives >> model->db.life[number] & 1);
}

static int
pick (const World *world, const Argument *argument)
{
  int n_things = world->model.n_things;
  int start = g_test_rand_int_range (0, MAX (1, argument->kinds != 0 ? n_things : argument->range));

  if (argument->kinds == 0)
    return argument->range == NEXT_THING ? n_things : start;
  for (int i = 0; i < n_things; i++)
    if (fits (world, argument, (start + i) % n_things))
      return (start + i) % n_things;
  return NOBODY;
}

static void
take_step (World *world, const Verb *verb, int thing, int other)
{
  const int numbers[] = { thing, other };

  if (!fits (world, &verb->arguments[0], thing) || !fits (world, &verb->arguments[1], other))
    return;
  g_string_append (steps, verb->name);
  for (int i = 0; i < 2; i++)
    if (verb->arguments[i].kinds != 0 || verb->arguments[i].range != 0)
      g_string_append_printf (steps, " %d", numbers[i]);
  g_string_append (steps, "; ");
  verb->take (world, thing, other);
}

static void
print_steps (int signal_number)
{
  G_GNUC_UNUSED gssize written = write (STDERR_FILENO, steps->str, steps->len);
}

static World *
world_new (Shop *shop)
{
  static const char *const resets[] = { "DELETE FROM party_links",
                                        "DELETE FROM label",
                                        "DELETE FROM item",
                                        "DELETE FROM company",
                                        "UPDATE party SET target_id = NULL",
                                        "DELETE FROM party" };
  World *world = g_new0 (World, 1);

  world->shop = shop;
  for (int thing = 0; thing < MAX_THINGS; thing++)
    world->model.memory[thing].target = NOBODY;
  for (gsize i = 0; i < G_N_ELEMENTS (resets); i++)
    test_db_exec (shop->db, resets[i]);
  steps = g_string_new ("steps: ");
  signal (SIGABRT, print_steps);
  return world;
}

/* Whatever is pending must reach the rows, and every collection must show them. */
static void
world_finish (World *world)
{
  do_flush (world, 0, 0);
  while (world->level > 0)
    do_commit (world, 0, 0);
  do_apply (world, 0, 0);
  for (int thing = 0; thing < world->model.n_things; thing++)
    if (world->model.db.life[thing] == STORED)
      do_read (world, thing, 0);
  signal (SIGABRT, SIG_DFL);
  g_string_free (steps, TRUE);
  g_free (world);
}

/* Some verbs are left out of each sequence and others made frequent, and some sequences have few
 * things, so that the same ones meet the same operations again and again. */
void
world_play_at_random (Shop *shop, gboolean cached, guint batch_size)
{
  World *world = world_new (shop);
  g_autoptr (GPtrArray) bag = g_ptr_array_new ();
  int n_living = g_test_rand_bit () ? MAX_THINGS : g_test_rand_int_range (2, 8);

  for (gsize i = 0; i < G_N_ELEMENTS (verbs); i++)
    for (int n = verbs[i].weight * g_test_rand_int_range (verbs[i].take == do_create, 4); n > 0;
         n--)
      g_ptr_array_add (bag, (gpointer) &verbs[i]);
  world->random = TRUE;
  take_step (world, &verbs[0], cached, (int) batch_size);
  for (int n = 0; n < 400; n++)
    {
      const Verb *verb = bag->pdata[g_test_rand_int_range (0, (int) bag->len)];
      int thing = pick (world, &verb->arguments[0]);
      int room = n_living;

      for (int other = 0; other < world->model.n_things; other++)
        room -= world->model.db.life[other] != REMOVED;
      if (verb->arguments[0].range != NEXT_THING || room > 0)
        take_step (world, verb, thing, pick (world, &verb->arguments[1]));
    }
  world_finish (world);
}

void
world_replay (Shop *shop, const char *text)
{
  g_auto (GStrv) parts = g_strsplit (text, ";", -1);
  World *world = world_new (shop);

  for (char **part = parts; *part != NULL; part++)
    {
      g_auto (GStrv) words = g_strsplit (g_strstrip (*part), " ", 3);
      int numbers[2] = { 0 };
      gsize verb = 0;

      if (words[0] == NULL)
        continue;
      while (verb < G_N_ELEMENTS (verbs) && !g_str_equal (verbs[verb].name, words[0]))
        verb++;
      g_assert_cmpuint (verb, <, G_N_ELEMENTS (verbs));
      for (int i = 0; words[i + 1] != NULL; i++)
        numbers[i] = (int) g_ascii_strtoll (words[i + 1], NULL, 10);
      take_step (world, &verbs[verb], numbers[0], numbers[1]);
    }
  world_finish (world);
}

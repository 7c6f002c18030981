/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sequences of operations on a manager and on the reference, whose rows must agree after each commit.
 * A failure prints its steps. With those in CORM_TEST_STEPS, "known-sequences" takes them again. */

#include "tests/manager/world.h"

static void
test_random_sequences (Shop *shop)
{
  guint n_sequences = shop->db->backend == TEST_SQLITE_DIRECT ? 24 : 4;

  for (guint i = 0; i < n_sequences * (g_test_slow () ? 25 : 1); i++)
    world_play_at_random (shop, i % 2 == 1, i % 4 < 2 ? 0 : 1);
}

/* Cases that random sequences seldom reach. */
static const char *const sequences[] = {
  /* A collection is read again while the removal of one of its links is queued. */
  "cached 1 0; create 0 3; create 1 0; link 1 0; save 0; create 2 0; save 2; reopen; "
  "link-back 0 1; link-back 0 1; link 1 0; flush; begin; remove 2; rollback",
  "cached 1 0; create 0 3; create 1 0; save 0; save 1; reopen; link-back 0 1; refresh 0; link 1 0; "
  "flush; begin; remove 1; rollback",
  /* A restore: behind queued writes, after an item was deleted, and taken back with its removal. */
  "cached 1 0; create 0 0; create 1 3; save 1; link 0 1; flush; remove 1; restore 1",
  "cached 0 0; create 0 3; create 1 0; link 1 0; save 1; remove 0; remove 1; restore 0",
  "cached 0 0; create 0 3; create 1 0; link 1 0; save 1; remove 0; begin; restore 0; rollback",
  "cached 0 0; create 0 3; create 1 0; save 0; save 1; begin; remove 0; restore 0; link 1 0; "
  "rollback",
  "cached 0 0; create 0 3; create 1 0; link 1 0; begin; save 1; remove 0; remove 1; restore 0; "
  "rollback; read 1",
  "cached 0 0; create 0 3; create 1 0; save 0; save 1; begin; remove 0; begin; restore 0; "
  "link 1 0; rollback; rollback",
};

static void
test_known_sequences (Shop *shop)
{
  const char *given = g_getenv ("CORM_TEST_STEPS");

  if (given != NULL)
    world_replay (shop, given);
  for (gsize i = 0; given == NULL && i < G_N_ELEMENTS (sequences); i++)
    world_replay (shop, sequences[i]);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/model/random-sequences", WORLD_CLASSES, test_random_sequences);
  shop_add ("/model/known-sequences", WORLD_CLASSES, test_known_sequences);
  return g_test_run ();
}

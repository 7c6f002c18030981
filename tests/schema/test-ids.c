/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

/* An id changes while rows refer to it. */

#define REFERRERS "peers [Item] many-to-many; @Part;" ID "item Item;"

static void
fill (TestDb *db)
{
  test_db_exec (db, "INSERT INTO item VALUES (1234)");
  test_db_exec (db, "INSERT INTO part VALUES (1, 1234)");
  test_db_exec (db, "INSERT INTO item_peers VALUES (1234, 1234)");
}

static void
test_references_take_new_type (TestDb *db)
{
  const char *joined = "SELECT item.id FROM item JOIN part ON part.item_id = item.id "
                       "JOIN item_peers ON peers_id = item.id";

  update_to (db, "@Item;" ID REFERRERS);
  fill (db);
  update_to (db, "@Item; id text id, length:40;" REFERRERS);
  assert_rows (db, joined, "1234");
  update_with (db, "allow-loss", "@Item; id text id, length:2;" REFERRERS);
  assert_rows (db, joined, "12");
  assert_sql_fails (db, "INSERT INTO part VALUES (2, 'no')", CORM_ERROR_FOREIGN_KEY);
}

static void
test_identity_stays_integer (TestDb *db)
{
  update_to (db, "@Item;" IDENTITY REFERRERS);
  fill (db);
  assert_refused (db, "@Item; id text id, length:40, generator:guid;" REFERRERS,
                  "it is an identity");
  assert_refused (db, "@Item; id decimal id, precision:20;" REFERRERS, "it is an identity");
}

static void
test_parts_change_order (TestDb *db)
{
  update_to (db, "@Cell; x int id; y int id; @Pin;" ID "cell Cell join-column:[a, b];");
  assert_refused (db, "@Cell; y int id; x int id; @Pin;" ID "cell Cell join-column:[a, b];",
                  "not in the order of the id of 'cell'");
  assert_refused (db, "@Cell; x int id; y int id; @Pin;" ID "cell Cell join-column:[b, a];",
                  "not in the order of the id of 'cell'");
  update_to (db, "@Cell; y int id; x int id; @Pin;" ID "cell Cell join-column:[b, a];");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("ids/references-take-new-type", test_references_take_new_type);
  test_db_add ("ids/identity-stays-integer", test_identity_stays_integer);
  test_db_add ("ids/parts-change-order", test_parts_change_order);
  return g_test_run ();
}

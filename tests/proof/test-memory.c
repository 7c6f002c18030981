/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <malloc.h>

#include "tests/manager/shop.h"

/* AddressSanitizer has an allocator of its own. */
extern size_t __sanitizer_get_current_allocated_bytes (void) __attribute__ ((weak)); /* NOLINT */

/* The resident size would hide a leak that fills freed memory. */
static gint64
allocated_bytes (void)
{
  struct mallinfo2 info = mallinfo2 ();

  if (__sanitizer_get_current_allocated_bytes != NULL)
    return (gint64) __sanitizer_get_current_allocated_bytes ();
  return (gint64) (info.uordblks + info.hblkhd);
}

/* Finds, queries, loads a cyclic graph, writes and rolls back. */
static void
live_once (CormConnection *connection, CormModel *model)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, model);
  g_autoptr (CormTransaction) transaction = corm_connection_begin (connection, NULL);
  g_autoptr (CormQuery) query = corm_manager_query (manager, shop_type ("Customer"));
  g_autoptr (CormEntity) invoice = corm_manager_find (manager, shop_type ("Invoice"), 1, NULL);
  g_autoptr (CormEntity) customer =
      corm_query_unique (corm_query_where (query, CORM_EQ ("name", "Ann")), NULL);

  assert_names (invoice, "lines", "a b");
  set_string (customer, "city", "Cusco");
  ok (corm_manager_flush, manager);
  ok (corm_transaction_rollback, transaction);
}

static void
test_manager_lifetimes (Shop *shop)
{
  /* Unlike the fixture's connection, this one keeps no list of its statements. */
  g_autoptr (CormConnection) connection = test_db_connect (shop->db);
  gboolean direct = shop->db->backend == TEST_SQLITE_DIRECT;
  gint64 n_lifetimes = (gint64) (direct ? 4000 : 200) * (g_test_slow () ? 25 : 1);
  gint64 growth;

  shop_fill (shop);
  for (guint i = 0; i < 150; i++)
    live_once (connection, shop->db->model);
  growth = -allocated_bytes ();
  g_assert_cmpint (growth, !=, 0);
  for (gint64 i = 0; i < n_lifetimes; i++)
    live_once (connection, shop->db->model);
  growth += allocated_bytes ();

  g_test_message ("%" G_GINT64_FORMAT " lifetimes, %" G_GINT64_FORMAT " bytes more", n_lifetimes,
                  growth);
  g_assert_cmpint (growth, <, 32768);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/memory/manager-lifetimes", "Invoice", test_manager_lifetimes);
  return g_test_run ();
}

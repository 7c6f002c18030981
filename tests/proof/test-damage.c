/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A full database, a damaged file, and a server that dies. */

#include <glib/gstdio.h>

#include "tests/manager/shop.h"

#define PAGE_BYTES 4096
#define N_CUSTOMERS 200
#define CITY "A city whose name is long enough for two hundred of them to fill several pages"

static void
fill_the_database (Shop *shop)
{
  g_autoptr (GBytes) photo = g_bytes_new_take (g_malloc0 (1000000), 1000000);
  gpointer country = shop_new (shop, "Country", "name", "Chile", NULL);
  gpointer added =
      shop_new (shop, "Customer", "name", "Bo", "photo", photo, "country", country, NULL);
  CormTransaction *transaction;

  shop_fill (shop);
  test_db_exec (shop->db, "PRAGMA max_page_count = 40");
  fails (DISK_FULL, "full", corm_manager_save, shop->manager, added);
  g_assert_cmpint (get_int (country, "id"), ==, 0);

  /* SQLite may or may not give up the whole transaction. */
  transaction = shop_begin (shop);
  set_string (shop_find (shop, "Customer", 1), "name", "Anna");
  ok (corm_manager_flush, shop->manager);
  fails (DISK_FULL, "full", corm_manager_save, shop->manager, added);
  ok (corm_transaction_rollback, transaction);
  assert_rows (shop->db, "SELECT name FROM customer UNION ALL SELECT name FROM country",
               "Ann\nPeru");

  test_db_exec (shop->db, "PRAGMA max_page_count = 4000");
  ok (corm_manager_save, shop->manager, added);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name, LENGTH(photo), country_id FROM customer ORDER BY id",
               "Anna|4|1\nBo|1000000|2");
}

static void
test_full (TestDb *db)
{
  shop_run (db, "Invoice", fill_the_database);
}

/* Returns FALSE for CORM_ERROR_CORRUPT. The only other outcome is every customer, unharmed. */
static gboolean
read_copy (TestDb *db, const char *contents, gsize size)
{
  g_autofree char *uri = g_strconcat ("sqlite:", db->folder, "/copy.db", NULL);
  const char *path = strchr (uri, ':') + 1;
  g_autoptr (CormConnection) connection = corm_connection_new (uri);
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, db->model);
  g_autoptr (CormQuery) query = corm_manager_query (manager, shop_type ("Customer"));
  g_autoptr (GPtrArray) customers = NULL;
  g_autoptr (GError) error = NULL;
  g_autofree char *after = NULL;
  gsize size_after;

  ok (g_file_set_contents, path, contents, (gssize) size);
  customers = corm_query_list (query, &error);
  if (customers == NULL)
    g_assert_error (error, CORM_ERROR, CORM_ERROR_CORRUPT);
  else
    g_assert_cmpuint (customers->len, ==, N_CUSTOMERS);
  for (guint i = 0; customers != NULL && i < customers->len; i++)
    g_assert_cmpstr (get_string (customers->pdata[i], "city"), ==, CITY);

  /* What is left is still there for a recovery tool. */
  ok (corm_connection_close, connection);
  ok (g_file_get_contents, path, &after, &size_after);
  g_assert_no_errno (g_remove (path));
  g_assert_cmpmem (after, size_after, contents, size);
  return customers != NULL;
}

static void
damage_each_page (Shop *shop)
{
  g_autofree char *contents = NULL;
  GObject *customers[N_CUSTOMERS];
  guint n_refused = 0;
  gsize size;

  for (guint i = 0; i < N_CUSTOMERS; i++)
    customers[i] = shop_new (shop, "Customer", "name", "Ann", "city", CITY, NULL);
  ok (corm_manager_save_all, shop->manager, customers, N_CUSTOMERS);
  ok (corm_connection_close, shop->db->connection);
  ok (g_file_get_contents, strchr (shop->db->uri, ':') + 1, &contents, &size);
  g_assert_true (read_copy (shop->db, contents, size));

  for (gsize start = 0; start < size; start += PAGE_BYTES)
    {
      g_autofree char *damaged = g_memdup2 (contents, size);

      memset (damaged + start, g_test_rand_bit () ? 0 : 0xff, PAGE_BYTES);
      n_refused += !read_copy (shop->db, damaged, size);
      if (start == 0)
        continue;
      g_assert_false (read_copy (shop->db, contents, start));
      g_assert_false (read_copy (shop->db, contents, start - PAGE_BYTES / 2));
    }
  g_assert_cmpuint (n_refused, >, N_CUSTOMERS * strlen (CITY) / PAGE_BYTES);
}

static void
test_damaged_file (TestDb *db)
{
  shop_run (db, "Customer", damage_each_page);
}

static void
kill_in_mid_transaction (Shop *shop)
{
  const char *state = "SELECT name, balance, version, (SELECT COUNT(*) FROM line) FROM account";
  gpointer account = shop_new (shop, "Savings", "name", "s", NULL);
  gpointer line = shop_new (shop, "Line", "name", "c", NULL);
  CormTransaction *transaction;

  shop_fill (shop);
  ok (corm_manager_save, shop->manager, account);
  transaction = shop_begin (shop);
  corm_entity_set_int (account, "balance", 5);
  shop_append (shop_find (shop, "Invoice", 1), "lines", line);
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, state, "s|5|2|3");

  test_db_kill_server (shop->db);
  set_string (account, "name", "t");
  fails (CONNECTION_LOST, "lost", corm_manager_flush, shop->manager);
  fails (CONNECTION_LOST, "rolled", corm_transaction_commit, transaction);
  g_assert_cmpint (get_int (account, "version"), ==, 1);
  g_assert_cmpint (get_int (line, "id"), ==, 0);

  test_db_restart_server (shop->db);
  ok (corm_connection_reconnect, shop->db->connection);
  assert_rows (shop->db, state, "s|0|1|2");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, state, "t|5|2|3");
}

static void
test_killed_server (TestDb *db)
{
  test_db_use_own_server (db);
  shop_run (db, "Invoice Savings", kill_in_mid_transaction);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add_sqlite ("/damage/full", test_full);
  test_db_add_sqlite ("/damage/damaged-file", test_damaged_file);
  test_db_add_servers ("/damage/killed-server", test_killed_server);
  return g_test_run ();
}

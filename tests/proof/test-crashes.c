/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A writer is killed at random moments. Each of its commits counts itself in both tables of a
 * Savings, and adds an invoice with three lines. */

#include <signal.h>

#include "tests/manager/shop.h"
#include "tests/proof/program.h"

#define N_LINES 3
#define PHOTO_BYTES 6000 /* more than a page */
#define LONGEST_LIFE_US 20000

static void
write_once (CormConnection *connection, CormModel *model)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, model);
  g_autoptr (CormTransaction) transaction = corm_connection_begin (connection, NULL);
  g_autoptr (CormEntity) savings = corm_manager_find (manager, shop_type ("Savings"), 1, NULL);
  g_autoptr (GBytes) photo = g_bytes_new_take (g_malloc0 (PHOTO_BYTES), PHOTO_BYTES);
  g_autoptr (GObject) customer = g_object_new (shop_type ("Customer"), "name", "Ann", NULL);
  g_autoptr (GObject) invoice = g_object_new (shop_type ("Invoice"), "customer", customer, NULL);
  gint64 count = get_int (savings, "balance") + 1;

  g_object_set (savings, "balance", count, "rate", (int) count, NULL);
  ok (corm_manager_flush, manager);
  if (count % 16 == 0)
    g_object_set (customer, "photo", photo, NULL);
  for (guint i = 0; i < N_LINES; i++)
    {
      g_autoptr (GObject) line = g_object_new (shop_type ("Line"), NULL);

      shop_append (invoice, "lines", line);
    }
  ok (corm_manager_save, manager, invoice);
  ok (corm_transaction_commit, transaction);
  program_signal ();
}

G_NORETURN static void
write_until_killed (const char *uri)
{
  GType types[] = { shop_type ("Invoice"), shop_type ("Savings") };
  CormModel *model = corm_model_new (types, G_N_ELEMENTS (types), NULL);
  CormConnection *connection = corm_connection_new (uri);

  /* A life may end while the database is being opened. */
  program_signal ();
  for (;;)
    write_once (connection, model);
}

/* Returns the number of commits that the writer acknowledged. */
static guint
kill_a_writer (TestDb *db, gboolean after_a_commit)
{
  g_autoptr (GSubprocess) writer = program_start (db->uri, 0);
  guint acknowledged = 0;

  g_assert_true (program_await (writer));
  if (after_a_commit)
    acknowledged += program_await (writer);
  g_usleep (g_test_rand_int_range (0, LONGEST_LIFE_US));
  g_subprocess_force_exit (writer);
  while (program_await (writer))
    acknowledged++;
  ok (g_subprocess_wait, writer, NULL);
  g_assert_true (g_subprocess_get_if_signaled (writer));
  g_assert_cmpint (g_subprocess_get_term_sig (writer), ==, SIGKILL);
  return acknowledged;
}

/* Asserts that only whole commits are there, and returns their number. */
static guint
count_commits (const TestDb *db)
{
  g_autoptr (CormConnection) connection = corm_connection_new (db->uri);
  g_autofree char *found = NULL, *whole = NULL;
  TestDb reader = *db;
  guint n;

  reader.connection = connection;
  /* This waits for a commit that a server is still carrying out. */
  ok (corm_connection_execute, connection, "UPDATE account SET balance = balance", NULL, 0);
  found = test_db_rows (&reader, "SELECT balance, rate, version - 1, "
                                 "(SELECT COUNT(*) FROM customer), "
                                 "(SELECT COUNT(customer_id) FROM invoice), "
                                 "(SELECT COUNT(invoice_id) FROM line) FROM account, savings");
  n = (guint) g_ascii_strtoull (found, NULL, 10);
  whole = g_strdup_printf ("%u|%u|%u|%u|%u|%u", n, n, n, n, n, N_LINES * n);
  g_assert_cmpstr (found, ==, whole);
  if (db->backend < TEST_POSTGRESQL)
    assert_rows (&reader, "SELECT * FROM pragma_integrity_check", "ok");
  return n;
}

static void
test_killed_writer (Shop *shop)
{
  guint long_run = shop->db->backend == TEST_SQLITE_DIRECT ? 1000 : 100;
  guint n_kills = g_test_slow () ? long_run : 10;
  guint stored = 0, unacknowledged = 0;

  ok (corm_manager_save, shop->manager, shop_new (shop, "Savings", NULL));
  /* With no other connection open, SQLite has to recover its log after each kill. */
  ok (corm_connection_close, shop->db->connection);
  for (guint i = 0; i < n_kills; i++)
    {
      guint acknowledged = stored + kill_a_writer (shop->db, i % 5 > 0);

      stored = count_commits (shop->db);
      g_assert_cmpuint (stored, >=, acknowledged);
      g_assert_cmpuint (stored, <=, acknowledged + 1);
      unacknowledged += stored - acknowledged;
    }
  g_assert_cmpuint (stored, >, 0);
  g_test_message ("%u kills, %u commits, %u of them unacknowledged", n_kills, stored,
                  unacknowledged);
}

int
main (int argc, char **argv)
{
  guint number;
  const char *uri = program_get_child_uri (argc, argv, &number);

  if (uri != NULL)
    write_until_killed (uri);
  test_init (&argc, &argv);
  shop_add ("/crashes/killed-writer", "Invoice Savings", test_killed_writer);
  return g_test_run ();
}

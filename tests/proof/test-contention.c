/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Workers move money between a few accounts, and draw tickets from a scoped counter. */

#include <corm-glib/corm-glib.h>
#include <pthread.h>
#include <stdio.h>

#include "tests/mapping/classes.h"
#include "tests/proof/program.h"

#define N_WORKERS 8
#define N_ACCOUNTS 10
#define N_DESKS 3
#define TRANSFERS_PER_TICKET 5

static const char classes[] =
    "class Account:; int64 id: id; int64 balance:; int version: version;"
    "class Transfer:;" ID "Account payer: lazy; Account payee: lazy; int64 amount:;"
    "class Ticket:;" ID "int64 desk:; int64 number: generator:sequence, sequence:{scope:[desk]};";

typedef struct
{
  const char *uri;
  CormModel *model;
  guint32 seed;
  guint n_transfers;
  /* Called once, between the first read and its write. It returns when all have read. */
  void (*meet) (void);
  guint n_failed;
} Worker;

static gboolean
may_retry (Worker *self, const GError *error)
{
  if (g_error_matches (error, CORM_ERROR, CORM_ERROR_STALE_VERSION) ||
      g_error_matches (error, CORM_ERROR, CORM_ERROR_RETRY) ||
      g_error_matches (error, CORM_ERROR, CORM_ERROR_BUSY))
    self->n_failed++;
  else
    g_assert_no_error (error);
  return error != NULL;
}

static CormEntity *
credit (Worker *self, CormManager *manager, gint64 id, gint64 amount, GError **error)
{
  g_autoptr (CormQuery) query =
      corm_manager_query (manager, class_named (self->model, "Account")->type);
  CormEntity *account = corm_query_unique (corm_query_where (query, CORM_EQ ("id", id)), error);

  if (account != NULL)
    corm_entity_set_int (account, "balance", corm_entity_get_int (account, "balance") + amount);
  return account;
}

/* The balances are read before the transaction, so that only their versions protect them. */
static gboolean
transfer (Worker *self, CormConnection *connection, gint64 from, gint64 to, gint64 amount,
          GError **error)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, self->model);
  g_autoptr (CormEntity) payer = credit (self, manager, from, -amount, error);
  g_autoptr (CormEntity) payee = payer != NULL ? credit (self, manager, to, amount, error) : NULL;
  g_autoptr (GObject) record = g_object_new (class_named (self->model, "Transfer")->type, "payer",
                                             payer, "payee", payee, "amount", amount, NULL);
  g_autoptr (CormTransaction) transaction = NULL;

  if (payee == NULL)
    return FALSE;
  if (self->meet != NULL)
    self->meet ();
  self->meet = NULL;
  transaction = corm_connection_begin (connection, error);
  return transaction != NULL && corm_manager_flush (manager, error) &&
         corm_manager_save (manager, record, error) && corm_transaction_commit (transaction, error);
}

static void
draw_ticket (Worker *self, CormConnection *connection, gint64 desk)
{
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, self->model);
  g_autoptr (GObject) ticket =
      g_object_new (class_named (self->model, "Ticket")->type, "desk", desk, NULL);
  GError *error = NULL;

  while (!corm_manager_save (manager, ticket, &error) && may_retry (self, error))
    g_clear_error (&error);
}

static gpointer
work (gpointer data)
{
  Worker *self = data;
  g_autoptr (GRand) random = g_rand_new_with_seed (self->seed);
  g_autoptr (CormConnection) connection = corm_connection_new (self->uri);
  GError *error = NULL;

  for (guint i = 0; i < self->n_transfers; i++)
    {
      /* All start at one account, so that all but one are sure to fail. */
      gint64 from = i == 0 ? 0 : g_rand_int_range (random, 0, N_ACCOUNTS);
      gint64 to = (from + g_rand_int_range (random, 1, N_ACCOUNTS)) % N_ACCOUNTS;
      gint64 amount = g_rand_int_range (random, 1, 1000);

      while (!transfer (self, connection, from + 1, to + 1, amount, &error) &&
             may_retry (self, error))
        g_clear_error (&error);
      if (i % TRANSFERS_PER_TICKET == 0)
        draw_ticket (self, connection, i / TRANSFERS_PER_TICKET % N_DESKS);
    }
  return NULL;
}

static void
open_accounts (TestDb *db)
{
  g_autoptr (CormSchema) schema = NULL;

  db->model = declare_model (classes);
  schema = corm_schema_new_for_model (db->connection, db->model);
  g_assert_true (corm_schema_create (schema, NULL));
  for (guint id = 1; id <= N_ACCOUNTS; id++)
    {
      g_autofree char *sql = g_strdup_printf ("INSERT INTO account VALUES (%u, 0, 1)", id);

      test_db_exec (db, sql);
    }
}

static void
audit (TestDb *db, guint transfers_each, guint n_failed)
{
  guint n = N_WORKERS * transfers_each;
  g_autofree char *totals = g_strdup_printf ("0|%u|%u", 2 * n, n);
  g_autofree char *tickets = g_strdup_printf ("%u", n / TRANSFERS_PER_TICKET);

  assert_rows (
      db, "SELECT SUM(balance), SUM(version - 1), (SELECT COUNT(*) FROM transfer) FROM account",
      totals);
  assert_rows (db,
               "SELECT id FROM account a WHERE balance <> "
               "(SELECT COALESCE(SUM(amount), 0) FROM transfer WHERE payee_id = a.id) - "
               "(SELECT COALESCE(SUM(amount), 0) FROM transfer WHERE payer_id = a.id)",
               "");
  assert_rows (db, "SELECT COUNT(*) FROM ticket", tickets);
  assert_rows (db, "SELECT desk, number FROM ticket GROUP BY desk, number HAVING COUNT(*) > 1", "");
  assert_rows (db, "SELECT MIN(number) FROM ticket GROUP BY desk", "1\n1\n1");
  g_assert_cmpuint (n_failed, >=, N_WORKERS - 1);
  g_test_message ("%u transfers, %u failed attempts", n, n_failed);
}

static void
meet_processes (void)
{
  program_signal ();
  g_assert_cmpint (getchar (), ==, EOF);
}

/* A child's one number holds its seed, and in the lowest bit whether the run is long. */
#define TRANSFERS_EACH(is_long) ((is_long) ? 1250 : 20)

static int
work_as_process (const char *uri, guint number)
{
  g_autoptr (CormModel) model = declare_model (classes);
  Worker worker = { uri, model, number, TRANSFERS_EACH (number & 1), meet_processes };

  work (&worker);
  for (guint i = 0; i < worker.n_failed; i++)
    program_signal ();
  return 0;
}

static void
test_processes (TestDb *db)
{
  GSubprocess *children[N_WORKERS];
  guint n_failed = 0;

  open_accounts (db);
  for (guint i = 0; i < N_WORKERS; i++)
    children[i] = program_start (db->uri, (guint) g_test_rand_int () << 1 | !!g_test_slow ());
  for (guint i = 0; i < N_WORKERS; i++)
    g_assert_true (program_await (children[i]));
  for (guint i = 0; i < N_WORKERS; i++)
    g_output_stream_close (g_subprocess_get_stdin_pipe (children[i]), NULL, NULL);
  for (guint i = 0; i < N_WORKERS; i++)
    {
      while (program_await (children[i]))
        n_failed++;
      g_assert_true (g_subprocess_wait_check (children[i], NULL, NULL));
      g_object_unref (children[i]);
    }
  audit (db, TRANSFERS_EACH (g_test_slow ()), n_failed);
}

static pthread_barrier_t barrier;

static void
meet_threads (void)
{
  pthread_barrier_wait (&barrier);
}

/* No manager has used the model before, so the threads also race to whatever it makes lazily. */
static void
test_threads (TestDb *db)
{
  guint transfers_each = g_test_slow () ? 100 : 15;
  Worker workers[N_WORKERS];
  GThread *threads[N_WORKERS];
  guint n_failed = 0;

  open_accounts (db);
  pthread_barrier_init (&barrier, NULL, N_WORKERS);
  for (guint i = 0; i < N_WORKERS; i++)
    {
      workers[i] = (Worker){ db->uri, db->model, g_test_rand_int (), transfers_each, meet_threads };
      threads[i] = g_thread_new ("worker", work, &workers[i]);
    }
  for (guint i = 0; i < N_WORKERS; i++)
    {
      g_thread_join (threads[i]);
      n_failed += workers[i].n_failed;
    }
  pthread_barrier_destroy (&barrier);
  audit (db, transfers_each, n_failed);
}

int
main (int argc, char **argv)
{
  guint number;
  const char *uri = program_get_child_uri (argc, argv, &number);

  if (uri != NULL)
    return work_as_process (uri, number);
  test_init (&argc, &argv);
  test_db_add ("/contention/processes", test_processes);
  test_db_add ("/contention/threads", test_threads);
  return g_test_run ();
}

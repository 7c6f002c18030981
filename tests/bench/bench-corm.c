/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/bench/bench.h"

#define N_SINGLE_FLUSHES 200

static GError *error;

static void
renew (CormManager **manager, CormConnection *connection)
{
  g_clear_object (manager);
  *manager = corm_manager_new (connection);
}

static GPtrArray *
load (const Bench *bench, CormManager *manager, gint64 n_rows)
{
  g_autoptr (CormQuery) query = corm_manager_query (manager, bench->objects->get_type ());
  GPtrArray *objects =
      corm_query_list (n_rows > 0 ? corm_query_take (query, n_rows) : query, &error);

  bench_check (error);
  return objects;
}

/* In a transaction that is rolled back, so that the disk does not hide the manager's own cost. */
static void
flush_one_among (const Bench *bench, CormManager *manager, const char *step, gint64 n_held)
{
  g_autoptr (GPtrArray) objects = load (bench, manager, n_held);
  G_GNUC_UNUSED g_autoptr (CormTransaction) transaction =
      corm_connection_begin (corm_manager_get_connection (manager), &error);

  bench_start ();
  for (guint i = 0; error == NULL && i < N_SINGLE_FLUSHES; i++)
    {
      bench->objects->set_score (objects->pdata[i], -2);
      corm_manager_flush (manager, &error);
    }
  bench_stop (step, N_SINGLE_FLUSHES);
  bench_check (error);
}

void
bench_corm (const Bench *bench)
{
  GType type = G_TYPE_FROM_CLASS (g_type_class_ref (bench->objects->get_type ()));
  g_autoptr (CormConnection) connection = corm_connection_open (bench->uri, &error);
  g_autoptr (CormSchema) schema = (bench_check (error), corm_schema_new (connection));
  g_autoptr (CormManager) manager = corm_manager_new (connection);
  GPtrArray *objects = g_ptr_array_new_with_free_func (g_object_unref);

  corm_schema_create (schema, &error);
  bench_check (error);
  bench_start ();
  for (guint i = 0; i < bench->n_rows; i++)
    {
      Row row = bench_row (i);

      g_ptr_array_add (objects, bench_new_object (bench, &row));
    }
  corm_manager_save_all (manager, (GObject **) objects->pdata, objects->len, &error);
  bench_stop ("insert", bench->n_rows);
  bench_check (error);
  bench_report_check ("insert", bench_sum (bench, objects));
  g_ptr_array_set_size (objects, 0);

  renew (&manager, connection);
  bench_start ();
  for (guint i = 0; error == NULL && i < bench->n_rows / 10; i++)
    g_ptr_array_add (objects, corm_manager_find (manager, type, bench_find_id (bench, i), &error));
  bench_stop ("find", bench->n_rows / 10);
  bench_check (error);
  bench_report_check ("find", bench_sum (bench, objects));
  g_ptr_array_unref (objects);

  renew (&manager, connection);
  bench_start ();
  objects = load (bench, manager, 0);
  bench_stop ("load", bench->n_rows);
  bench_report_memory (bench->n_rows);
  bench_report_check ("load", bench_sum (bench, objects));

  bench_start ();
  for (guint i = 0; i < objects->len; i++)
    bench->objects->set_score (objects->pdata[i], -1);
  corm_manager_flush (manager, &error);
  bench_stop ("update", bench->n_rows);
  bench_check (error);
  g_ptr_array_unref (objects);

  renew (&manager, connection);
  flush_one_among (bench, manager, "one-of-200", 200);
  renew (&manager, connection);
  flush_one_among (bench, manager, "one-of-all", 0);
  renew (&manager, connection);
  objects = load (bench, manager, 0);
  bench_report_check ("update", bench_sum (bench, objects));

  bench_start ();
  corm_manager_remove_all (manager, (GObject **) objects->pdata, objects->len, &error);
  bench_stop ("remove", bench->n_rows);
  bench_check (error);
  g_ptr_array_unref (objects);
  bench_report_check ("remove", load (bench, manager, 0)->len);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Usage: bench corm|floor|gom slots|plain URI ROWS */

#include "tests/bench/bench.h"

#include <malloc.h>
#include <stdio.h>

static gint64 started;
static gsize allocated;

Row
bench_row (guint index)
{
  static const char *const cities[] = { "Lima", "Oslo", "Nairobi", "Osaka" };
  static char name[] = "Person 0000000";

  for (guint digit = 0, rest = index; digit < 7; digit++, rest /= 10)
    name[sizeof name - 2 - digit] = (char) ('0' + rest % 10);
  return (Row){ 0,          name,  cities[index % 4], index % 2 == 0 ? "a short note" : NULL,
                index % 90, index, index % 1000,      index / 4.0 };
}

gpointer
bench_new_object (const Bench *bench, const Row *row)
{
  gpointer object = g_object_new (bench->objects->get_type (), NULL);

  bench->objects->fill (object, row);
  return object;
}

gint64
bench_row_sum (const Row *row)
{
  return row->id +
         (gint64) (strlen (row->name) + strlen (row->city) +
                   (row->note != NULL ? strlen (row->note) : 0)) +
         row->age + row->score + row->visits + (gint64) (row->rate * 4);
}

gint64
bench_sum (const Bench *bench, GPtrArray *objects)
{
  gint64 sum = 0;
  Row row;

  for (guint i = 0; i < objects->len; i++)
    {
      bench->objects->read (objects->pdata[i], &row);
      sum += bench_row_sum (&row);
    }
  return sum;
}

static gsize
count_allocated (void)
{
  struct mallinfo2 info = mallinfo2 ();

  return info.uordblks + info.hblkhd;
}

void
bench_start (void)
{
  allocated = count_allocated ();
  started = g_get_monotonic_time ();
}

void
bench_stop (const char *step, guint n_rows)
{
  printf ("time %s %f\n", step, (double) (g_get_monotonic_time () - started) / n_rows);
}

void
bench_report_memory (guint n_rows)
{
  printf ("bytes held %f\n", ((double) count_allocated () - (double) allocated) / n_rows);
}

void
bench_report_check (const char *step, gint64 value)
{
  printf ("check %s %" G_GINT64_FORMAT "\n", step, value);
}

void
bench_check (GError *error)
{
  if (error == NULL)
    return;
  g_printerr ("%s\n", error->message);
  exit (EXIT_FAILURE);
}

static void
bench_floor (const Bench *bench, const Floor *floor)
{
  GPtrArray *objects = g_ptr_array_new_with_free_func (g_object_unref);

  floor->open (bench);
  bench_start ();
  for (guint i = 0; i < bench->n_rows; i++)
    {
      Row row = bench_row (i);

      g_ptr_array_add (objects, bench_new_object (bench, &row));
    }
  floor->insert (bench, objects);
  bench_stop ("insert", bench->n_rows);
  bench_report_check ("insert", bench_sum (bench, objects));
  g_ptr_array_set_size (objects, 0);

  bench_start ();
  for (guint i = 0; i < bench->n_rows / 10; i++)
    g_ptr_array_add (objects, floor->find (bench, bench_find_id (bench, i)));
  bench_stop ("find", bench->n_rows / 10);
  bench_report_check ("find", bench_sum (bench, objects));
  g_ptr_array_unref (objects);

  bench_start ();
  objects = floor->load (bench);
  bench_stop ("load", bench->n_rows);
  bench_report_memory (bench->n_rows);
  bench_report_check ("load", bench_sum (bench, objects));

  bench_start ();
  for (guint i = 0; i < objects->len; i++)
    bench->objects->set_score (objects->pdata[i], -1);
  floor->update (bench, objects);
  bench_stop ("update", bench->n_rows);
  g_ptr_array_unref (objects);
  objects = floor->load (bench);
  bench_report_check ("update", bench_sum (bench, objects));

  bench_start ();
  floor->remove (bench, objects);
  bench_stop ("remove", bench->n_rows);
  g_ptr_array_unref (objects);
  bench_report_check ("remove", floor->load (bench)->len);
}

int
main (int argc, char **argv)
{
  Bench bench;

  if (argc != 5)
    {
      g_printerr ("Usage: %s corm|floor|gom slots|plain URI ROWS\n", argv[0]);
      return 2;
    }
  bench = (Bench){ argv[3], g_str_equal (argv[2], "slots") ? &slot_objects : &plain_objects,
                   (guint) g_ascii_strtoull (argv[4], NULL, 10) };
  if (g_str_equal (argv[1], "floor"))
    bench_floor (&bench,
                 g_str_has_prefix (bench.uri, "sqlite:") ? &sqlite_floor : &postgresql_floor);
  else
    (g_str_equal (argv[1], "gom") ? bench_gom : bench_corm) (&bench);
  return EXIT_SUCCESS;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <corm-glib/corm-glib.h>

/* One row of the workload. Every contender stores the same values. */
typedef struct
{
  gint64 id;
  const char *name;
  const char *city;
  const char *note; /* NULL in every second row */
  gint64 age;
  gint64 score;
  gint64 visits;
  double rate;
} Row;

/* The two kinds of GObject, each with the accessors that an application would use. */
typedef struct
{
  GType (*get_type) (void);
  void (*fill) (gpointer object, const Row *row);
  void (*read) (gpointer object, Row *row);
  void (*set_id) (gpointer object, gint64 id);
  void (*set_score) (gpointer object, gint64 score);
} Objects;

extern const Objects slot_objects;
extern const Objects plain_objects;

typedef struct
{
  const char *uri;
  const Objects *objects;
  guint n_rows;
} Bench;

/* Its strings last until the next call. */
Row bench_row (guint index);
gpointer bench_new_object (const Bench *bench, const Row *row);
gint64 bench_row_sum (const Row *row);
gint64 bench_sum (const Bench *bench, GPtrArray *objects);

/* The id of the i-th of the finds, which are a tenth of the rows. */
static inline gint64
bench_find_id (const Bench *bench, guint i)
{
  return (gint64) i * 7919 % bench->n_rows + 1;
}

/* A step's clock runs between these two. Stopping prints the line that the driver reads. */
void bench_start (void);
void bench_stop (const char *step, guint n_rows);
/* Prints how many bytes a row have been allocated since the start. */
void bench_report_memory (guint n_rows);
void bench_report_check (const char *step, gint64 value);
/* Exits if there is an error. */
void bench_check (GError *error);

void bench_corm (const Bench *bench);
void bench_gom (const Bench *bench);

/* Hand-written code for one database. It reads into, and writes from, the same GObjects. */
typedef struct
{
  void (*open) (const Bench *bench);
  void (*insert) (const Bench *bench, GPtrArray *objects);
  GPtrArray *(*load) (const Bench *bench);
  gpointer (*find) (const Bench *bench, gint64 id);
  void (*update) (const Bench *bench, GPtrArray *objects);
  void (*remove) (const Bench *bench, GPtrArray *objects);
} Floor;

extern const Floor sqlite_floor;
extern const Floor postgresql_floor;

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Usage: bench-list [ROWS]. Prints, for each way of reading a SQLite table of that many rows,
 * how far memory grows and the longest turn of the main loop. A turn is measured in the thread's CPU
 * time, which other work on the machine does not stretch, and by the clock. */

#include <glib/gstdio.h>
#include <stdio.h>
#include <time.h>

#include "tests/live/music.h"

#define ROWS_IN_VIEW 200

static gint64 longest_cpu, longest_clock;

static gint64
get_cpu_time (void)
{
  struct timespec now;

  clock_gettime (CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * G_USEC_PER_SEC + now.tv_nsec / 1000;
}

/* A turn lasts from one poll to the next. */
static int
timed_poll (GPollFD *fds, guint n_fds, int timeout)
{
  static gint64 cpu, wall;
  int result;

  if (cpu != 0)
    {
      longest_cpu = MAX (longest_cpu, get_cpu_time () - cpu);
      longest_clock = MAX (longest_clock, g_get_monotonic_time () - wall);
    }
  result = g_poll (fds, n_fds, timeout);
  cpu = get_cpu_time ();
  wall = g_get_monotonic_time ();
  return result;
}

static double
read_megabytes (const char *field)
{
  g_autofree char *status = NULL;

  assert_ok (g_file_get_contents ("/proc/self/status", &status, NULL, &error));
  return g_ascii_strtod (strstr (status, field) + strlen (field), NULL) / 1024;
}

static void
run_cursor (CormQuery *query, guint n_rows)
{
  g_autoptr (CormCursor) cursor = corm_query_cursor (query, NULL);
  guint count = 0;

  for (gpointer track; (track = corm_cursor_next (cursor, NULL)) != NULL; count++)
    g_object_unref (track);
  g_assert_cmpuint (count, ==, n_rows);
}

static void
on_listed (GObject *query, GAsyncResult *result, gpointer tracks)
{
  assert_ok (*(GPtrArray **) tracks = corm_query_list_finish (CORM_QUERY (query), result, &error));
}

/* The results stay until the process ends: freeing them is the application's time. */
static void
run_async (CormQuery *query, guint n_rows)
{
  static GPtrArray *tracks;

  corm_query_list_async (query, NULL, on_listed, &tracks);
  while (tracks == NULL)
    g_main_context_iteration (NULL, TRUE);
  g_assert_cmpuint (tracks->len, ==, n_rows);
}

static void
run_scroll (CormQuery *query, guint n_rows)
{
  g_autoptr (CormLiveList) list = corm_live_list_new (query);

  settle (list);
  for (guint top = 0; top < n_rows; top += ROWS_IN_VIEW)
    {
      g_autoptr (GPtrArray) view = g_ptr_array_new_with_free_func (g_object_unref);

      for (guint i = top; i < MIN (n_rows, top + ROWS_IN_VIEW); i++)
        g_ptr_array_add (view, g_list_model_get_item (G_LIST_MODEL (list), i));
      settle (list);
      for (guint i = 0; i < view->len; i++)
        g_assert_cmpint (
            corm_entity_get_int (CORM_ENTITY (corm_live_item_get_entity (view->pdata[i])), "id"),
            ==, top + i + 1);
    }
}

static void
run_changes (CormQuery *query, guint n_rows)
{
  static const char *const orders[] = { "plays", "id desc", "name", "id" };
  g_autoptr (CormLiveList) list = corm_live_list_new (query);
  CormManager *manager = corm_query_get_manager (query);

  for (guint i = 0; i < G_N_ELEMENTS (orders); i++)
    {
      g_autoptr (CormQuery) ordered = music_query (manager, orders[i]);

      corm_entity_set_int (entity_at (list, n_rows / 2), "plays", -1 - (int) i);
      corm_manager_flush_async (manager, NULL, NULL, NULL);
      while (!corm_live_list_get_loading (list))
        g_main_context_iteration (NULL, TRUE);
      settle (list);
      corm_live_list_set_query (list, ordered);
    }
  g_assert_cmpint (corm_entity_get_int (entity_at (list, n_rows - 1), "id"), ==, n_rows);
}

static const struct
{
  const char *name;
  void (*run) (CormQuery *query, guint n_rows);
} cases[] = {
  { "cursor", run_cursor },
  { "async query", run_async },
  { "list, scrolled through", run_scroll },
  { "list, commits and new orders", run_changes },
};

static void
measure (CormConnection *connection, guint n_rows, guint index)
{
  g_autoptr (CormManager) manager = corm_manager_new (connection);
  g_autoptr (CormQuery) query = music_query (manager, "id");
  double memory = read_megabytes ("VmRSS:");
  gint64 start = g_get_monotonic_time ();

  g_main_context_set_poll_func (NULL, timed_poll);
  cases[index].run (query, n_rows);
  g_main_context_iteration (NULL, FALSE);
  g_print ("%-30s %9.1f %9.1f %9.1f %9.1f\n", cases[index].name, read_megabytes ("VmHWM:") - memory,
           (double) longest_cpu / 1e3, (double) longest_clock / 1e3,
           (double) (g_get_monotonic_time () - start) / 1e6);
  assert_ok (corm_manager_close (manager, &error));
}

static void
fill (const char *uri, guint n_rows)
{
  g_autoptr (CormConnection) connection = corm_connection_new (uri);
  g_autoptr (CormSchema) schema = corm_schema_new (connection);
  g_autofree char *sql = g_strdup_printf (
      "INSERT INTO track (version, name, plays) WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL "
      "SELECT i + 1 FROM n WHERE i < %u) SELECT 1, 'Track ' || i, i * 7919 %% 100003 FROM n",
      n_rows);

  assert_ok (corm_schema_create (schema, &error));
  assert_ok (corm_connection_execute (connection, sql, NULL, 0, &error) == n_rows);
}

/* Each case has a process of its own, so that none finds memory that another has freed. */
static void
measure_all (const char *program, const char *rows, guint n_rows)
{
  g_autofree char *folder = g_dir_make_tmp ("corm-bench-XXXXXX", NULL);
  g_autofree char *path = g_build_filename (folder, "music.db", NULL);
  g_autofree char *uri = g_strconcat ("sqlite:", path, NULL);

  fill (uri, n_rows);
  g_print ("%-30s %9s %9s %9s %9s\n", "", "MB more", "CPU ms", "clock ms", "total s");
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (GSubprocess) child = NULL;

      assert_ok (child = g_subprocess_new (0, &error, program, rows, uri, cases[i].name, NULL));
      assert_ok (g_subprocess_wait_check (child, NULL, &error));
    }
  g_unlink (path);
  g_rmdir (folder);
}

int
main (int argc, char **argv)
{
  const char *rows = argc > 1 ? argv[1] : "1000000";
  g_autoptr (CormConnection) connection = NULL;
  guint64 n_rows;

  if (!g_ascii_string_to_unsigned (rows, 10, 1, G_MAXINT, &n_rows, NULL))
    {
      g_printerr ("Usage: %s [ROWS]\n", argv[0]);
      return 2;
    }
  corm_register_entity (track_get_type ());
  corm_register_entity (album_get_type ());
  if (argc < 4)
    measure_all (argv[0], rows, (guint) n_rows);
  else
    assert_ok (connection = corm_connection_open (argv[2], &error));
  for (guint i = 0; connection != NULL && i < G_N_ELEMENTS (cases); i++)
    if (g_str_equal (argv[3], cases[i].name))
      measure (connection, (guint) n_rows, i);
  return 0;
}

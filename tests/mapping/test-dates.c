/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Date formats in real columns. The local zone is two hours ahead of UTC on the day used. */

#include "tests/mapping/scene.h"

#define MOMENT "2018-05-20T18:00:00Z"
#define EARLIER "2017-12-31T06:00:00Z"

typedef struct
{
  const char *keys;
  const char *stored; /* MOMENT as an SQL literal */
} Format;

static const Format formats[] = {
  { "date-format:utc", "43240.75" },
  { "date-format:local", "43240.833333333336" },
  { "date-format:iso8601", "'2018-05-20T18:00:00.000000Z'" },
  { "date-format:rfc1123", "'20-May-2018 20:00:00 +0200'" },
  { "date-format:ncsa", "'20/May/2018:20:00:00 +0200'" },
  { "date-format:utc-since-epoch", "1526839200" },
  { "date-format:local-since-epoch", "1526846400" },
  { "date-format:utc-since-epoch-ms", "1526839200000" },
  { "date-format:local-since-epoch-ms", "1526846400000" },
  { "epoch:posix-s", "1526839200" },
  { "epoch:posix-ms", "1526839200000" },
  { "epoch:posix-us", "1526839200000000" },
  { "epoch:posix-ns", "1526839200000000000" },
  { "epoch:nt-sys-time", "13171312800000" },
  { "epoch:nt-file-time", "131713128000000000" },
  { "epoch:os2", "121130640000" },
  { "epoch:apple", "548532000000" },
  { "epoch:android", "1526839200000" },
  { "date-format:local-epoch, epoch:apple", "548539200000" },
  { "date-pattern:'%Y-%M-%D %H:%N:%S'", "'2018-05-20 18:00:00'" },
  { "date-format:local-format, date-pattern:'%D.%M.%Y %H:%N:%S'", "'20.05.2018 20:00:00'" },
  { "date-pattern:'%D1 %M1 %Y2 %H1:%N %P'", "'20 May 18 6:00 PM'" },
  { "date-pattern:'%Y3%M%D %H%N%S.%Z%T 100%%'", "'180520 180000.000+00:00 100%'" },
  { "date-pattern:'/Date(%E2)/=/Date\\((\\d+)\\)/'", "'/Date(1526839200000)/'" },
};

/* The class Event has the member "cN" for each format. */
static Scene *
new_scene (TestDb *db)
{
  g_autoptr (GString) classes = g_string_new ("class Event;" ID);
  static const char *const times[] = { MOMENT, EARLIER };
  Scene *s;

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    g_string_append_printf (classes, "instant c%" G_GSIZE_FORMAT ": %s;", i, formats[i].keys);
  s = scene_new (db, classes->str);
  for (gsize t = 0; t < G_N_ELEMENTS (times); t++)
    {
      const CormClass *cls = class_named (db->model, "Event");
      gpointer event = make (s, "Event", NULL);

      for (guint i = 1; i < cls->n_members; i++)
        set (event, cls->members[i]->name, times[t]);
      save (s, event);
    }
  reopen (s);
  return s;
}

static void
test_stored_values (TestDb *db)
{
  g_autoptr (Scene) s = new_scene (db);
  g_autoptr (GDateTime) moment = g_date_time_new_from_iso8601 (MOMENT, NULL);
  gpointer event = find (s, "Event", "1");

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    {
      const char *name = class_named (db->model, "Event")->members[i + 1]->name;
      g_autofree char *sql =
          g_strdup_printf ("SELECT id FROM event WHERE %s = %s", name, formats[i].stored);
      g_autoptr (GDateTime) read = corm_entity_dup_date_time (event, name);

      g_test_message ("%s", formats[i].keys);
      assert_rows (db, sql, "1");
      g_assert_true (g_date_time_equal (read, moment));
    }
  g_assert_false (corm_manager_has_changes (s->manager));
}

/* Returns whether the query ran. If it does, it must give only the later event. */
static gboolean
is_right_or_refused (CormQuery *taken)
{
  g_autoptr (CormQuery) owned = taken;
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) results = corm_query_list (owned, &error);

  if (results == NULL)
    {
      g_assert_error (error, CORM_ERROR, CORM_ERROR_QUERY);
      return FALSE;
    }
  g_assert_cmpuint (results->len, ==, 1);
  assert_shows (results->pdata[0], "id", "1");
  return TRUE;
}

static void
test_comparisons (TestDb *db)
{
  g_autoptr (Scene) s = new_scene (db);
  g_autoptr (GString) compared = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    {
      const char *name = class_named (db->model, "Event")->members[i + 1]->name;
      g_autofree char *order = g_strconcat (name, " desc", NULL);
      CormExpr *later = corm_expr_gt (corm_expr_path (name),
                                      corm_expr_parse (G_TYPE_DATE_TIME, "2018-01-25T00:00:00Z"));

      g_test_message ("%s", formats[i].keys);
      if (is_right_or_refused (corm_query_where (query (s, "Event"), later)))
        g_string_append_printf (compared, "%s ", name);
      is_right_or_refused (corm_query_take (corm_query_order_by (query (s, "Event"), order), 1));
      is_right_or_refused (
          corm_query_where (query (s, "Event"), is (name, G_TYPE_DATE_TIME, MOMENT)));
    }
  g_assert_cmpstr (compared->str, ==, "c0 c2 c5 c7 c9 c10 c11 c12 c13 c14 c15 c16 c17 c19 ");
}

static void
test_regular_expressions (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class Day;" ID "date a: date-pattern:'%D.%M.%Y=(\\d{2}).(\\d{2}).(\\d{4})';"
                     "date b: date-pattern:\"Dato\\=%D.%M.%Y='Dato='(\\d{2}).(\\d{2}).(\\d{4})\"");
  GError *error = NULL;

  save (s, make (s, "Day", "a", "2018-05-20", "b", "2018-05-20", NULL));
  assert_rows (db, "SELECT a, b FROM day", "20.05.2018|Dato=20.05.2018");
  test_db_exec (db,
                "INSERT INTO day VALUES (2, '01/02/2003', 'Dato=04-05-2006'), (3, 'soon', NULL)");
  assert_shows (find (s, "Day", "2"), "a b", "2003-02-01|2006-05-04");
  g_assert_null (corm_manager_find (s->manager, class_named (db->model, "Day")->type, 3, &error));
  assert_corm_error (error, CORM_ERROR_CONVERSION, "soon");
}

static void
test_id_finer_than_its_format (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Tick; instant at: id, epoch:posix-s");

  assert_not_saved (s, make (s, "Tick", "at", "1970-01-01T00:00:07.5Z", NULL),
                    CORM_ERROR_CONVERSION, "an id must be no finer than its date format");
  save (s, make (s, "Tick", "at", "1970-01-01T00:00:07Z", NULL));
  assert_rows (db, "SELECT * FROM tick", "7");
}

int
main (int argc, char **argv)
{
  g_setenv ("TZ", "Europe/Berlin", TRUE);
  test_init (&argc, &argv);
  test_db_add ("/dates/stored-values", test_stored_values);
  test_db_add ("/dates/comparisons", test_comparisons);
  test_db_add ("/dates/regular-expressions", test_regular_expressions);
  test_db_add ("/dates/id-finer-than-its-format", test_id_finer_than_its_format);
  return g_test_run ();
}

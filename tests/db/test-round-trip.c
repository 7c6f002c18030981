/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <locale.h>
#include <math.h>
#include <time.h>

#include "tests/db/sample.h"

/* A seeded property: whatever is saved or changed comes back exactly, written alone or in a batch. */

#define FIRST_SECOND G_GINT64_CONSTANT (-62135596800)
#define LAST_SECOND G_GINT64_CONSTANT (253402300799)
#define LAST_JULIAN_DAY 3652059

static const char *const zones[] = { "UTC", "Europe/Berlin", "America/St_Johns", "Asia/Kathmandu",
                                     "Australia/Lord_Howe" };

static int
below (int end)
{
  return g_test_rand_int_range (0, end);
}

static guint64
any_bits (void)
{
  return (guint64) (guint32) g_test_rand_int () << 32 | (guint32) g_test_rand_int ();
}

/* Every magnitude is likely, and so are the limits. */
static guint64
any_integer (void)
{
  static const guint64 edges[] = { 0,          G_MAXUINT64, G_MAXINT64,      (guint64) G_MININT64,
                                   G_MAXINT32, 1U << 31,    (1ULL << 53) + 1 };
  guint64 bits = any_bits () >> below (64);

  return below (4) == 0 ? edges[below (G_N_ELEMENTS (edges))] : below (2) ? bits : -bits;
}

static double
any_double (void)
{
  static const double edges[] = { 0,   DBL_MAX, -DBL_MAX, DBL_MIN, -DBL_TRUE_MIN,
                                  0.1, 1e15,    1e23,     1e-9 };
  union
  {
    guint64 bits;
    double value;
  } any = { any_bits () };

  return below (4) == 0 || !isfinite (any.value) ? edges[below (G_N_ELEMENTS (edges))] : any.value;
}

static char *
any_text (int max_length)
{
  static const char *const edges[] = { "",    " ",     "NULL", "null", "\\",
                                       "\\N", "\\x00", "0",    "1e5",  "?" };
  static const gunichar awkward[] = { '\'',  '"',    '\\',   '`',     '{',     '}',  ',',
                                      '%',   '_',    ' ',    '\n',    '\r',    0x1a, 0x130,
                                      0x131, 0xfeff, 0xffff, 0x1f3b5, 0x10ffff };
  GString *text;

  if (below (4) == 0)
    return g_strdup (edges[below (G_N_ELEMENTS (edges))]);
  text = g_string_new (NULL);
  for (int n = below (max_length + 1); n > 0; n--)
    {
      gunichar c = 1 + below (0x10ffff >> below (15));

      g_string_append_unichar (text, below (3) == 0 || !g_unichar_validate (c)
                                         ? awkward[below (G_N_ELEMENTS (awkward))]
                                         : c);
    }
  return g_string_free (text, FALSE);
}

static GBytes *
any_bytes (void)
{
  gsize size = below (4) == 0 ? 0 : below (300);
  guint8 *data = g_malloc (size);

  for (gsize i = 0; i < size; i++)
    data[i] = below (3) == 0 ? 0 : below (256);
  return g_bytes_new_take (data, size);
}

/* From any year that there is, or from around a night when Europe's clocks went back. */
static GDateTime *
any_instant (void)
{
  gint64 first = FIRST_SECOND + 86400, span = LAST_SECOND - 86400 - first;
  gint64 seconds =
      below (2) ? first + (gint64) (any_bits () % span) : 1603580400 + below (4 * 3600);
  g_autoptr (GTimeZone) zone = g_time_zone_new_identifier (zones[below (G_N_ELEMENTS (zones))]);
  g_autoptr (GDateTime) whole = g_date_time_new_from_unix_utc (seconds);
  g_autoptr (GDateTime) exact = g_date_time_add (whole, below (1000000) >> below (21));

  return g_date_time_to_timezone (exact, zone);
}

static CormDecimal *
any_decimal (int whole_digits, int scale)
{
  g_autoptr (GString) text = g_string_new (below (2) ? "-0" : "0");
  gboolean largest = below (8) == 0;

  for (int n = largest ? whole_digits : below (whole_digits + 1); n > 0; n--)
    g_string_append_c (text, largest ? '9' : '0' + below (10));
  g_string_append_c (text, '.');
  for (int n = largest ? scale : 1 + below (scale); n > 0; n--)
    g_string_append_c (text, largest ? '9' : '0' + below (10));
  return corm_decimal_parse (text->str, NULL);
}

static CormUuid *
any_uuid (void)
{
  g_autofree char *text =
      g_strdup_printf ("%08x-%04x-%04x-%04x-%04x%08x", g_test_rand_int (), below (0x10000),
                       below (0x10000), below (0x10000), below (0x10000), g_test_rand_int ());

  return corm_uuid_parse (text, NULL);
}

static void
fill (CormEntity *sample)
{
  g_autofree char *words = any_text (60), *code = any_text (5);
  g_autoptr (GBytes) bytes = any_bytes ();
  g_autoptr (GDateTime) moment = any_instant ();
  g_autoptr (GDate) day = g_date_new_julian (1 + below (LAST_JULIAN_DAY));
  g_autoptr (CormTime) clock =
      corm_time_new (below (24), below (60), below (60), below (1000000) >> below (21), NULL);
  g_autoptr (CormUuid) uuid = any_uuid ();
  g_autoptr (CormDecimal) money = any_decimal (28, 10), fraction = any_decimal (0, 38);
  float single = ldexpf ((float) g_test_rand_double_range (-1, 1), below (250) - 125);

  g_object_set (sample, "flag", below (2), "small", (int) any_integer (), "big", any_integer (),
                "huge", any_integer (), "single", single, "ratio", any_double (), "words", words,
                "code", code, "bytes", bytes, "moment", moment, "day", day, "clock", clock, "uuid",
                uuid, "money", money, "fraction", fraction, "mood", below (2), NULL);
  if (below (2))
    sample_set (sample, 1 + below (N_SLOTS - 1), NULL);
}

static gboolean
values_equal (const GValue *a, const GValue *b)
{
  GType type = G_VALUE_TYPE (a);
  GEqualFunc equal = type == G_TYPE_STRING       ? g_str_equal
                     : type == G_TYPE_BYTES      ? g_bytes_equal
                     : type == G_TYPE_DATE_TIME  ? g_date_time_equal
                     : type == CORM_TYPE_TIME    ? (GEqualFunc) corm_time_equal
                     : type == CORM_TYPE_UUID    ? (GEqualFunc) corm_uuid_equal
                     : type == CORM_TYPE_DECIMAL ? (GEqualFunc) corm_decimal_equal
                                                 : NULL;

  if (type != G_VALUE_TYPE (b) || type == G_TYPE_INVALID)
    return type == G_VALUE_TYPE (b);
  if (type == G_TYPE_DATE)
    return g_date_compare (g_value_get_boxed (a), g_value_get_boxed (b)) == 0;
  if (equal != NULL)
    return equal (g_value_peek_pointer (a), g_value_peek_pointer (b));
  return a->data[0].v_uint64 == b->data[0].v_uint64;
}

static void
assert_same (CormEntity *saved, CormEntity *loaded)
{
  for (Slot slot = ID; slot < N_SLOTS; slot++)
    {
      g_auto (GValue) a = G_VALUE_INIT, b = G_VALUE_INIT;

      g_assert_true (corm_entity_peek_slot (saved, slot, &a, NULL));
      g_assert_true (corm_entity_peek_slot (loaded, slot, &b, NULL));
      if (!values_equal (&a, &b))
        g_error ("Slot %d was '%s', and came back as '%s'", slot, sample_get (saved, slot),
                 sample_get (loaded, slot));
    }
}

/* PostgreSQL's rows come another way when they hold no blob. */
static void
assert_projected (CormManager *manager, GPtrArray *saved)
{
  static const char *const names[] = { "flag", "big", "ratio", "words", "code", "money" };
  static const Slot slots[] = { FLAG, BIG, RATIO, WORDS, CODE, MONEY };
  g_autoptr (CormQuery) query = corm_manager_query (manager, TEST_TYPE_SAMPLE);
  g_autoptr (GPtrArray) rows = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (names); i++)
    corm_query_select (query, corm_expr_path (names[i]), names[i]);
  rows = corm_query_rows (corm_query_order_by (query, "id"), NULL);
  for (guint row = 0; row < saved->len; row++)
    for (guint i = 0; i < G_N_ELEMENTS (names); i++)
      {
        g_autofree char *text = corm_row_get_text_at (rows->pdata[row], i, NULL);

        assert_slot (saved->pdata[row], slots[i], text);
      }
}

static void
assert_stored (TestDb *db, GPtrArray *saved)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (CormQuery) query = corm_manager_query (manager, TEST_TYPE_SAMPLE);
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) loaded = corm_query_list (corm_query_order_by (query, "id"), &error);

  g_assert_no_error (error);
  g_assert_cmpuint (loaded->len, ==, saved->len);
  for (guint i = 0; i < saved->len; i++)
    assert_same (saved->pdata[i], loaded->pdata[i]);

  assert_projected (manager, loaded);

  /* Setting what was saved changes nothing. */
  for (guint i = 0; i < saved->len; i++)
    for (Slot slot = FLAG; slot < N_SLOTS; slot++)
      {
        g_auto (GValue) value = G_VALUE_INIT;

        corm_entity_peek_slot (saved->pdata[i], slot, &value, NULL);
        g_assert_true (corm_entity_set_slot (loaded->pdata[i], slot, &value, NULL));
      }
  g_assert_false (corm_manager_has_changes (manager));
}

static void
test_round_trip (TestDb *db)
{
  g_autoptr (GPtrArray) samples = g_ptr_array_new_with_free_func (g_object_unref);
  g_autoptr (CormManager) manager = NULL;
  g_autoptr (GError) error = NULL;
  guint n = g_test_slow () ? 20000 : 200, n_single = n / 8;

  test_db_create (db, TEST_TYPE_SAMPLE, G_TYPE_INVALID);
  manager = new_manager (db);
  for (guint i = 0; i < n; i++)
    {
      g_ptr_array_add (samples, g_object_new (TEST_TYPE_SAMPLE, NULL));
      fill (samples->pdata[i]);
      if (i < n_single)
        save (manager, samples->pdata[i]);
    }
  corm_manager_save_all (manager, (GObject **) samples->pdata + n_single, n - n_single, &error);
  g_assert_no_error (error);
  assert_stored (db, samples);

  /* After an update, a flush writes every column, so the rows share one shape. */
  g_assert_true (corm_manager_close (manager, NULL));
  g_object_unref (manager);
  manager = new_manager (db);
  for (guint i = 0; i < n; i++)
    {
      fill (samples->pdata[i]);
      g_assert_true (corm_manager_update (manager, samples->pdata[i], NULL));
      if (i < n_single)
        flush (manager);
    }
  test_db_forget_statements (db);
  flush (manager);
  if (db->backend != TEST_SQLITE_DIRECT)
    g_assert_cmpuint (test_db_count (db, "UPDATE"), <, n / 10);
  assert_stored (db, samples);
}

static void
enter_place (const char *locale, const char *zone)
{
  if (setlocale (LC_ALL, locale) == NULL)
    g_error ("The locale %s is missing; tests/run builds it", locale);
  g_setenv ("TZ", zone, TRUE);
  tzset ();
}

/* The statements and the stored values of one fixed entity. */
static char *
describe_a_save (TestDb *db)
{
  g_autoptr (CormManager) manager = new_manager (db);
  g_autoptr (CormEntity) sample = sample_new (RATIO, "1234.5");
  g_autofree char *rows = NULL, *statements = NULL;

  test_db_exec (db, "DELETE FROM sample");
  test_db_forget_statements (db);
  sample_set (sample, WORDS, "Iıİi");
  sample_set (sample, MONEY, "1234.5");
  sample_set (sample, MOMENT, "2020-10-25T02:30:00.00045+01:00");
  save (manager, sample);
  rows = test_db_rows (db, "SELECT ratio, words, money, moment FROM sample");
  g_ptr_array_add (db->statements, NULL);
  statements = g_strjoinv ("\n", (char **) db->statements->pdata);
  return g_strconcat (rows, "\n", statements, NULL);
}

static void
run_in_place (TestDb *db, const char *locale, const char *zone)
{
  g_autofree char *here = NULL, *in_c = NULL;

  enter_place (locale, zone);
  g_assert_cmpstr (localeconv ()->decimal_point, ==, ",");
  g_assert_true (corm_connection_close (db->connection, NULL));
  g_assert_true (corm_connection_reconnect (db->connection, NULL));
  test_round_trip (db);
  here = describe_a_save (db);
  assert_fails (db->connection, "insert into sample (id) select id from sample", CORM_ERROR_UNIQUE,
                "");

  enter_place ("C", "UTC");
  in_c = describe_a_save (db);
  g_assert_cmpstr (here, ==, in_c);
  g_assert_true (g_str_has_prefix (here, "1234.5|Iıİi|1234.5000000000|2020-10-25 01:30:00.00045"));
}

static void
test_in_germany (TestDb *db)
{
  run_in_place (db, "de_DE.UTF-8", "Europe/Berlin");
}

static void
test_in_turkey (TestDb *db)
{
  run_in_place (db, "tr_TR.UTF-8", "Europe/Istanbul");
}

static void
test_large_blob (TestDb *db)
{
  gsize size = 50 * 1024 * 1024;
  guint64 *data = g_malloc (size), state = any_bits ();
  g_autoptr (GBytes) bytes = g_bytes_new_take (data, size);
  g_autoptr (CormEntity) sample = g_object_new (TEST_TYPE_SAMPLE, "bytes", bytes, NULL);
  g_autoptr (CormManager) manager = NULL, reader = NULL;
  g_autoptr (CormEntity) loaded = NULL;

  for (gsize i = 0; i < size / sizeof *data; i++)
    data[i] = state = state * 6364136223846793005U + 1;
  test_db_create (db, TEST_TYPE_SAMPLE, G_TYPE_INVALID);
  manager = new_manager (db);
  save (manager, sample);
  reader = new_manager (db);
  loaded = sample_find (reader, 1);
  assert_same (sample, loaded);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/round-trip/any-value", test_round_trip);
  test_db_add ("/round-trip/in-germany", test_in_germany);
  test_db_add ("/round-trip/in-turkey", test_in_turkey);
  test_db_add ("/round-trip/large-blob", test_large_blob);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-enum.h"
#include "corm-glib/base/corm-suggest-private.h"
#include "corm-glib/base/corm-time.h"
#include "corm-glib/base/corm-uuid.h"
#include "tests/base/test-codec-support.h"

#define UUID "123e4567-e89b-12d3-a456-426655440000"

static void
test_uuid_text (void)
{
  static const char *const cases[][2] = {
    { UUID, UUID },
    { "{123E4567-E89B-12D3-A456-426655440000}", UUID },
    { "123e4567e89b12d3a456426655440000", UUID },
    { "123e4567+e89b-12d3-a456-426655440000", "!not a UUID" },
    { "g23e4567e89b12d3a456426655440000", "!not a UUID" },
    { UUID "0", "!not a UUID" },
    { "", "!not a UUID" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      GError *error = NULL;
      g_autoptr (CormUuid) uuid = corm_uuid_parse (cases[i][0], &error);
      g_autofree char *text = uuid != NULL ? corm_uuid_to_string (uuid) : NULL;

      assert_outcome (text, &error, CORM_ERROR_CONVERSION, cases[i][1]);
    }
}

static void
test_new_uuids (void)
{
  g_autoptr (CormUuid) last = corm_uuid_new_sequential ();
  g_autoptr (CormUuid) a = corm_uuid_new_random ();
  g_autoptr (CormUuid) b = corm_uuid_new_random ();
  g_autofree char *random = corm_uuid_to_string (a);
  g_autofree char *sequential = corm_uuid_to_string (last);

  g_assert_false (corm_uuid_equal (a, b));
  g_assert_true (g_regex_match_simple ("^.{8}-.{4}-4...-[89ab]...-.{12}$", random, 0, 0));
  g_assert_true (g_regex_match_simple ("^.{8}-.{4}-7...-[89ab]...-.{12}$", sequential, 0, 0));
  for (guint i = 0; i < 10000; i++)
    {
      g_autoptr (CormUuid) previous = g_steal_pointer (&last);

      last = corm_uuid_new_sequential ();
      g_assert_cmpint (corm_uuid_compare (previous, last), <, 0);
    }
}

static void
test_time (void)
{
  static const char *const cases[][2] = {
    { "07:05", "07:05:00" },
    { "23:59:58.00045", "23:59:58.000450" },
    { "00:00:00.100000000", "00:00:00.100000" },
    { "24:00", "!not a time" },
    { "12:00:60", "!not a time" },
    { "12:00:00.0000001", "!not a time" },
    { "12:00Z", "!not a time" },
    { "", "!not a time" },
  };
  GError *error = NULL;
  g_autoptr (CormTime) late = corm_time_new (23, 59, 58, 450, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autoptr (CormTime) time = corm_time_parse (cases[i][0], &error);
      g_autofree char *text = time != NULL ? corm_time_to_string (time) : NULL;

      assert_outcome (text, &error, CORM_ERROR_CONVERSION, cases[i][1]);
      g_assert_true (time == NULL ||
                     (i == 1 ? corm_time_equal (time, late) : corm_time_compare (time, late) < 0));
    }
  g_assert_cmpint (corm_time_get_hour (late), ==, 23);
  g_assert_cmpint (corm_time_get_minute (late), ==, 59);
  g_assert_cmpint (corm_time_get_second (late), ==, 58);
  g_assert_cmpint (corm_time_get_microsecond (late), ==, 450);
  g_assert_null (corm_time_new (1, -1, 0, 0, &error));
  assert_corm_error (error, CORM_ERROR_CONVERSION, "not a time of day");
}

static void
test_register_enum (void)
{
  static const char *const names[] = { "low", "high", NULL }, *const repeated[] = { "a", "a",
                                                                                    NULL };
  GError *error = NULL;
  GType type = corm_register_enum ("Level", names, (int[]){ -1, 7 }, 2, &error);
  GType flags = corm_register_flags ("Levels", names, (guint[]){ 1, 1U << 31 }, 2, &error);

  g_assert_no_error (error);
  assert_stores (corm_codec_for_type (type), "low", "-1");
  assert_stores (corm_codec_for_type (flags), "low | high", "2147483649");
  g_assert_true (corm_register_enum ("Level", names, (int[]){ -1, 7 }, 2, NULL) == type);
  g_assert_true (corm_register_flags ("Levels", names, (guint[]){ 1, 1U << 31 }, 2, NULL) == flags);

  g_assert_false (corm_register_enum ("Level", names, (int[]){ -1, 8 }, 2, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "exists already");
  g_assert_false (corm_register_enum ("GObject", names, (int[]){ 1, 2 }, 2, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "exists already");
  g_assert_false (corm_register_enum ("a.b", names, (int[]){ 1, 2 }, 2, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "not a type name");
  g_assert_false (corm_register_enum ("Other", names, (int[]){ 1 }, 1, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "a name for each");
  g_assert_false (corm_register_enum ("Other", repeated, (int[]){ 1, 2 }, 2, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "repeated");
}

static void
test_suggest (void)
{
  static const char *const keys[] = { "id", "length", "join-column", "required" };
  static const char *const cases[][2] = {
    { "lenght", "; did you mean 'length'?" },
    { "JOIN_COLUMNS", "; did you mean 'join-column'?" },
    { "req", "; did you mean 'required'?" },
    { "colour", "" },
    { "xy", "" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *hint = corm_suggest (cases[i][0], keys, G_N_ELEMENTS (keys));

      g_assert_cmpstr (hint, ==, cases[i][1]);
    }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/uuid/text", test_uuid_text);
  g_test_add_func ("/uuid/new", test_new_uuids);
  g_test_add_func ("/time/text", test_time);
  g_test_add_func ("/enum/register", test_register_enum);
  g_test_add_func ("/suggest/nearest", test_suggest);
  return g_test_run ();
}

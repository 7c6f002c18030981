/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <errno.h>
#include <string.h>

#include "corm-glib/base/corm-calendar-private.h"
#include "corm-glib/base/corm-date-pattern-private.h"

/* Writing and reading text by a compiled pattern. */

typedef struct
{
  int fields[CORM_DATE_EPOCH];
  gint64 count; /* of the epoch */
} Parts;

static char *
month_name (int month, gboolean of_locale, gboolean full)
{
  static const char *const names[] = { "January",   "February", "March",    "April",
                                       "May",       "June",     "July",     "August",
                                       "September", "October",  "November", "December" };
  g_autoptr (GDateTime) date = NULL;
  char *name;

  if (!of_locale)
    return full ? g_strdup (names[month - 1]) : g_strndup (names[month - 1], 3);
  date = g_date_time_new_utc (2001, month, 1, 0, 0, 0);
  name = g_date_time_format (date, full ? "%B" : "%b");
  return name != NULL ? name : g_strdup (names[month - 1]);
}

static void
write_step (const CormDateStep *step, const Parts *parts, GString *text)
{
  int value = step->field < CORM_DATE_EPOCH ? parts->fields[step->field] : 0;
  g_autofree char *name = NULL;
  char buffer[CORM_ISO_SIZE];

  switch (step->type)
    {
    case CORM_DATE_STEP_NUMBER:
      g_string_append_printf (text, "%0*d", step->argument, value);
      break;
    case CORM_DATE_STEP_SHORT_YEAR:
      g_string_append_printf (text, "%02d", value % 100);
      break;
    case CORM_DATE_STEP_MONTH_NAME:
      name = month_name (value, step->argument, FALSE);
      g_string_append (text, name);
      break;
    case CORM_DATE_STEP_ZONE:
      corm_iso_write_offset (buffer, value, step->argument);
      g_string_append (text, buffer);
      break;
    case CORM_DATE_STEP_HALF_DAY:
      g_string_append (text, value ? "PM" : "AM");
      break;
    case CORM_DATE_STEP_EPOCH:
      g_string_append_printf (text, "%" G_GINT64_FORMAT, parts->count);
      break;
    default:
      g_string_append_unichar (text, step->argument);
    }
}

char *
corm_date_pattern_write (const CormDatePattern *self, gint64 wall_time, int offset)
{
  CormCivil c;
  Parts parts;
  GString *text;

  corm_civil_set_instant (&c, wall_time);
  parts = (Parts){ { c.year, c.month, c.day, c.hour, c.minute, c.second, c.microsecond / 1000,
                     offset, c.hour >= 12 } };
  if (corm_date_pattern_has (self, CORM_DATE_HALF_DAY))
    parts.fields[CORM_DATE_HOUR] = (c.hour + 11) % 12 + 1;
  if (self->epoch != NULL && !corm_epoch_count (self->epoch, wall_time, &parts.count))
    return NULL;
  text = g_string_new (NULL);
  for (guint i = 0; i < self->steps->len; i++)
    write_step (&g_array_index (self->steps, CormDateStep, i), &parts, text);
  return g_string_free (text, FALSE);
}

/* How many bytes of @text agree with the start of @name, in either case. */
static gsize
match_name (const char *text, const char *name, gboolean whole)
{
  const char *p = text;
  guint count = 0;

  for (; *name != '\0' &&
         g_unichar_tolower (g_utf8_get_char (p)) == g_unichar_tolower (g_utf8_get_char (name));
       count++)
    {
      p = g_utf8_next_char (p);
      name = g_utf8_next_char (name);
    }
  return *name == '\0' || (!whole && count >= 3) ? p - text : 0;
}

/* Takes the longest match: an abbreviation, or three or more letters of a full name. */
static gboolean
read_month_name (const char **p, gboolean of_locale, int *month)
{
  gsize best = 0;
  gboolean tied = FALSE;

  for (int i = 0; i < 24; i++)
    {
      g_autofree char *name = month_name (i / 2 + 1, of_locale, i % 2);
      gsize length = match_name (*p, name, i % 2 == 0);

      if (length < best)
        continue;
      tied = length == best && (tied || *month != i / 2 + 1);
      best = length;
      *month = i / 2 + 1;
    }
  *p += best;
  return best > 0 && !tied;
}

static gboolean
read_half_day (const char **p, int *afternoon)
{
  char c = g_ascii_toupper (**p);

  if (c != 'A' && c != 'P')
    return FALSE;
  *afternoon = c == 'P';
  *p += g_ascii_toupper ((*p)[1]) == 'M' ? 2 : 1;
  return TRUE;
}

static gboolean
read_count (const char **p, gint64 *count)
{
  char *end;

  if (!g_ascii_isdigit ((*p)[**p == '-']))
    return FALSE;
  errno = 0;
  *count = g_ascii_strtoll (*p, &end, 10);
  *p = end;
  return errno == 0;
}

static gboolean
read_character (const CormDateStep *step, const char **p)
{
  while (**p != '\0')
    {
      gboolean found = step->type == CORM_DATE_STEP_SKIP_ONE ||
                       g_utf8_get_char (*p) == (gunichar) step->argument;

      *p = g_utf8_next_char (*p);
      if (found || step->type == CORM_DATE_STEP_LITERAL)
        return found;
    }
  return FALSE;
}

static gboolean
read_step (const CormDateStep *step, const char **p, Parts *parts)
{
  int *value = &parts->fields[step->field < CORM_DATE_EPOCH ? step->field : 0];

  switch (step->type)
    {
    case CORM_DATE_STEP_NUMBER:
      if (step->field == CORM_DATE_YEAR)
        return corm_read_digits (p, 4, 4, value);
      return corm_read_digits (p, 1, step->field == CORM_DATE_MILLISECOND ? 3 : 2, value);
    case CORM_DATE_STEP_SHORT_YEAR:
      if (!corm_read_digits (p, 2, 2, value))
        return FALSE;
      *value = step->argument + (*value + 100 - step->argument % 100) % 100;
      return TRUE;
    case CORM_DATE_STEP_MONTH_NAME:
      return read_month_name (p, step->argument, value);
    case CORM_DATE_STEP_ZONE:
      return corm_iso_read_offset (p, value);
    case CORM_DATE_STEP_HALF_DAY:
      return read_half_day (p, value);
    case CORM_DATE_STEP_EPOCH:
      return read_count (p, &parts->count);
    default:
      return read_character (step, p);
    }
}

static gboolean
read_steps (const CormDatePattern *self, const char *text, Parts *parts)
{
  for (guint i = 0; i < self->steps->len; i++)
    if (!read_step (&g_array_index (self->steps, CormDateStep, i), &text, parts))
      return FALSE;
  return *text == '\0';
}

static gboolean
read_groups (const CormDatePattern *self, const char *text, Parts *parts)
{
  g_autoptr (GMatchInfo) match = NULL;
  int n_groups = 0;

  if (!g_regex_match (self->regex, text, 0, &match))
    return FALSE;
  for (guint i = 0; i < self->steps->len; i++)
    {
      const CormDateStep *step = &g_array_index (self->steps, CormDateStep, i);
      g_autofree char *group = NULL;
      const char *p;

      if (step->field == CORM_DATE_NO_FIELD)
        continue;
      p = group = g_match_info_fetch (match, ++n_groups);
      /* A group that is optional may leave out a part of the time. */
      if ((p == NULL || *p == '\0') && step->field >= CORM_DATE_HOUR &&
          step->field <= CORM_DATE_MILLISECOND)
        continue;
      if (p == NULL || !g_utf8_validate (p, -1, NULL) || !read_step (step, &p, parts) || *p != '\0')
        return FALSE;
    }
  return TRUE;
}

gboolean
corm_date_pattern_read (const CormDatePattern *self, const char *text, gint64 *wall_time,
                        int *offset)
{
  Parts parts = { { 1970, 1, 1, [CORM_DATE_ZONE] = *offset } };
  int *f = parts.fields;

  if (strlen (text) > CORM_DATE_TEXT_MAX_LENGTH ||
      !(self->regex != NULL ? read_groups : read_steps) (self, text, &parts))
    return FALSE;
  if (self->epoch != NULL)
    return corm_epoch_get_instant (self->epoch, parts.count, wall_time);
  if (corm_date_pattern_has (self, CORM_DATE_HALF_DAY))
    {
      if (f[CORM_DATE_HOUR] < 1 || f[CORM_DATE_HOUR] > 12)
        return FALSE;
      f[CORM_DATE_HOUR] = f[CORM_DATE_HOUR] % 12 + 12 * f[CORM_DATE_HALF_DAY];
    }
  *offset = f[CORM_DATE_ZONE];
  return corm_civil_get_instant (&(CormCivil){ f[0], f[1], f[2], f[3], f[4], f[5], f[6] * 1000 },
                                 wall_time);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-time-private.h"

#include "corm-glib/base/corm-calendar-private.h"
#include "corm-glib/base/corm-error.h"
#include "corm-glib/base/corm-refuse-private.h"

/**
 * SECTION:corm-time
 * @title: CormTime
 * @short_description: Times of day
 *
 * A #CormTime is a time on the clock, to the microsecond, with no date and no zone. Use #GDate
 * for a day in the calendar and #GDateTime for an instant.
 */

G_DEFINE_BOXED_TYPE (CormTime, corm_time, corm_time_copy, corm_time_free)

/**
 * corm_time_copy:
 * @self: a #CormTime
 *
 * Copies a time.
 *
 * Returns: (transfer full): the copy
 */
CormTime *
corm_time_copy (const CormTime *self)
{
  return g_memdup2 (self, sizeof *self);
}

/**
 * corm_time_free:
 * @self: a #CormTime
 *
 * Frees a time.
 */
void
corm_time_free (CormTime *self)
{
  g_free (self);
}

/**
 * corm_time_new:
 * @hour: from 0 to 23
 * @minute: from 0 to 59
 * @second: from 0 to 59
 * @microsecond: from 0 to 999999
 * @error: return location for a #GError
 *
 * Makes a time of day.
 *
 * Returns: (transfer full): the time, or %NULL when a field is out of range
 */
CormTime *
corm_time_new (int hour, int minute, int second, int microsecond, GError **error)
{
  CormCivil civil = {
    .hour = hour, .minute = minute, .second = second, .microsecond = microsecond
  };
  CormTime result;

  if (corm_civil_get_time (&civil, &result.microseconds))
    return corm_time_copy (&result);
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "%02d:%02d:%02d.%06d is not a time of day",
               hour, minute, second, microsecond);
  return NULL;
}

/**
 * corm_time_parse:
 * @text: a time such as `23:59`, `23:59:59` or `23:59:59.000450`
 * @error: return location for a #GError
 *
 * Reads a time of day.
 *
 * Returns: (transfer full): the time, or %NULL on error
 */
CormTime *
corm_time_parse (const char *text, GError **error)
{
  CormTime result;
  const char *cause;

  g_return_val_if_fail (text != NULL, NULL);

  cause = corm_iso_read_time (text, TRUE, &result.microseconds);
  if (cause == NULL)
    return corm_time_copy (&result);
  corm_refuse_text (error, text, cause);
  return NULL;
}

/**
 * corm_time_to_string:
 * @self: a #CormTime
 *
 * Writes a time as `23:59:59`, with six more digits when it has a fraction.
 *
 * Returns: (transfer full): the text
 */
char *
corm_time_to_string (const CormTime *self)
{
  char buffer[CORM_ISO_SIZE];

  g_return_val_if_fail (self != NULL, NULL);

  corm_iso_write_time (buffer, self->microseconds, FALSE);
  return g_strdup (buffer);
}

/**
 * corm_time_get_hour:
 * @self: a #CormTime
 *
 * Gets the hour.
 *
 * Returns: a number from 0 to 23
 */
int
corm_time_get_hour (const CormTime *self)
{
  g_return_val_if_fail (self != NULL, 0);

  return (int) (self->microseconds / G_TIME_SPAN_HOUR);
}

/**
 * corm_time_get_minute:
 * @self: a #CormTime
 *
 * Gets the minute.
 *
 * Returns: a number from 0 to 59
 */
int
corm_time_get_minute (const CormTime *self)
{
  g_return_val_if_fail (self != NULL, 0);

  return (int) (self->microseconds / G_TIME_SPAN_MINUTE % 60);
}

/**
 * corm_time_get_second:
 * @self: a #CormTime
 *
 * Gets the second.
 *
 * Returns: a number from 0 to 59
 */
int
corm_time_get_second (const CormTime *self)
{
  g_return_val_if_fail (self != NULL, 0);

  return (int) (self->microseconds / G_TIME_SPAN_SECOND % 60);
}

/**
 * corm_time_get_microsecond:
 * @self: a #CormTime
 *
 * Gets the microsecond.
 *
 * Returns: a number from 0 to 999999
 */
int
corm_time_get_microsecond (const CormTime *self)
{
  g_return_val_if_fail (self != NULL, 0);

  return (int) (self->microseconds % G_TIME_SPAN_SECOND);
}

/**
 * corm_time_compare:
 * @self: a #CormTime
 * @other: another
 *
 * Orders two times from midnight on.
 *
 * Returns: less than, equal to or greater than 0, as @self is to @other
 */
int
corm_time_compare (const CormTime *self, const CormTime *other)
{
  g_return_val_if_fail (self != NULL && other != NULL, 0);

  return (self->microseconds > other->microseconds) - (self->microseconds < other->microseconds);
}

/**
 * corm_time_equal:
 * @self: a #CormTime
 * @other: another
 *
 * Tells whether corm_time_compare() finds no difference.
 *
 * Returns: %TRUE when the two are equal
 */
gboolean
corm_time_equal (const CormTime *self, const CormTime *other)
{
  return corm_time_compare (self, other) == 0;
}

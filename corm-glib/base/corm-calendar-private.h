/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* The Gregorian calendar and ISO 8601 text, without allocation. An instant counts microseconds
 * from 1970, a day is GDate's Julian day, and an offset is in seconds east of UTC. */

#define CORM_DAY_OF_1970 719163
#define CORM_DAY_MAX 3652059 /* 9999-12-31 */
#define CORM_INSTANT_MIN ((1 - CORM_DAY_OF_1970) * G_TIME_SPAN_DAY)
#define CORM_INSTANT_MAX ((CORM_DAY_MAX + 1 - CORM_DAY_OF_1970) * G_TIME_SPAN_DAY - 1)
#define CORM_OUTSIDE_CALENDAR "it is outside the years 1 to 9999"
#define CORM_ISO_SIZE 48
#define CORM_NO_OFFSET G_MININT

typedef struct
{
  int year, month, day, hour, minute, second, microsecond;
} CormCivil;

static inline gboolean
corm_instant_is_valid (gint64 instant)
{
  return instant >= CORM_INSTANT_MIN && instant <= CORM_INSTANT_MAX;
}

static inline gint64
corm_instant_of_day (gint64 day)
{
  return (day - CORM_DAY_OF_1970) * G_TIME_SPAN_DAY;
}

/* The day and the time of day of a valid instant. */
static inline gint64
corm_instant_get_day (gint64 instant)
{
  return (instant - CORM_INSTANT_MIN) / G_TIME_SPAN_DAY + 1;
}

static inline gint64
corm_instant_get_time (gint64 instant)
{
  return (instant - CORM_INSTANT_MIN) % G_TIME_SPAN_DAY;
}

void corm_civil_set_instant (CormCivil *civil, gint64 instant);
/* These fail when a field is out of range. */
gboolean corm_civil_get_instant (const CormCivil *civil, gint64 *instant);
gboolean corm_civil_get_time (const CormCivil *civil, gint64 *time);

/* The writers end the text with a NUL, and return its address. Without @fixed, a fraction of zero
 * is left out. */
char *corm_iso_write_date (char *p, gint64 day);
char *corm_iso_write_time (char *p, gint64 time, gboolean fixed);
char *corm_iso_write_instant (char *p, gint64 instant, char separator, gboolean fixed);
char *corm_iso_write_offset (char *p, int offset, gboolean colons);

/* These move *@p past what they read. */
gboolean corm_read_digits (const char **p, guint min_digits, guint max_digits, int *value);
gboolean corm_iso_read_offset (const char **p, int *offset);

/* These return NULL, or the cause of the failure. The first reads a date, then an optional time
 * and zone. It gives the time as written, and leaves @offset alone when there is no zone.
 * Digits finer than a microsecond are refused when @exact, and dropped otherwise. */
const char *corm_iso_read (const char *text, gboolean exact, gint64 *wall_time, int *offset);
const char *corm_iso_read_time (const char *text, gboolean exact, gint64 *time);

/* The offset of the process's zone at an instant. */
int corm_local_offset (gint64 instant);
/* Its offset at a time on the clock; of a repeated time, the later one. Fails for a time
 * that the clocks skip, and then gives the offset from before the jump. */
gboolean corm_local_find_offset (gint64 wall_time, int *offset);

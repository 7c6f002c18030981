/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-epoch-private.h"

#include "corm-glib/base/corm-calendar-private.h"

#define YEAR_1601 (-134774 * G_TIME_SPAN_DAY)
#define YEAR_1980 (3652 * G_TIME_SPAN_DAY)
#define YEAR_2001 (11323 * G_TIME_SPAN_DAY)
#define MICROSECOND 1000

const CormEpoch corm_epochs[CORM_N_EPOCHS] = {
  { "posix-s", 0, 1000000000 },
  { "posix-ms", 0, 1000000 },
  { "posix-us", 0, 1000 },
  { "posix-ns", 0, 1 },
  { "nt-sys-time", YEAR_1601, 1000000 },
  { "nt-file-time", YEAR_1601, 100 },
  { "os2", YEAR_1980, 10000000 },
  { "apple", YEAR_2001, 1000000 },
  { "android", 0, 1000000 },
};

/* Of two units, one is always a multiple of the other. */
static gboolean
change_unit (gint64 value, gint64 from, gint64 to, gint64 *result)
{
  if (from >= to)
    return !__builtin_mul_overflow (value, from / to, result);
  *result = value / (to / from) - (value % (to / from) < 0);
  return TRUE;
}

gboolean
corm_epoch_count (const CormEpoch *self, gint64 instant, gint64 *count)
{
  return change_unit (instant - self->origin, MICROSECOND, self->unit, count);
}

gboolean
corm_epoch_get_instant (const CormEpoch *self, gint64 count, gint64 *instant)
{
  return change_unit (count, self->unit, MICROSECOND, instant) &&
         !__builtin_add_overflow (*instant, self->origin, instant) &&
         corm_instant_is_valid (*instant);
}

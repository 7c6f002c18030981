/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* A way to count time from a starting day. */
typedef struct
{
  const char *name;
  gint64 origin; /* as an instant */
  gint64 unit;   /* in nanoseconds */
} CormEpoch;

/* In the order of the pattern codes %E1 to %E9. */
#define CORM_N_EPOCHS 9
extern const CormEpoch corm_epochs[CORM_N_EPOCHS];

/* Both round down, and fail when the result is out of range. */
gboolean corm_epoch_count (const CormEpoch *self, gint64 instant, gint64 *count);
gboolean corm_epoch_get_instant (const CormEpoch *self, gint64 count, gint64 *instant);

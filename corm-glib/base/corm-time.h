/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_TIME:
 *
 * The #GType of #CormTime.
 */
#define CORM_TYPE_TIME (corm_time_get_type ())

/**
 * CormTime:
 *
 * An immutable time of day.
 */
typedef struct _CormTime CormTime;

CORM_AVAILABLE_IN_ALL
GType corm_time_get_type (void) G_GNUC_CONST;
CORM_AVAILABLE_IN_ALL
CormTime *corm_time_new (int hour, int minute, int second, int microsecond, GError **error);
CORM_AVAILABLE_IN_ALL
int corm_time_get_hour (const CormTime *self);
CORM_AVAILABLE_IN_ALL
int corm_time_get_minute (const CormTime *self);
CORM_AVAILABLE_IN_ALL
int corm_time_get_second (const CormTime *self);
CORM_AVAILABLE_IN_ALL
int corm_time_get_microsecond (const CormTime *self);
CORM_AVAILABLE_IN_ALL
CormTime *corm_time_parse (const char *text, GError **error);
CORM_AVAILABLE_IN_ALL
CormTime *corm_time_copy (const CormTime *self);
CORM_AVAILABLE_IN_ALL
void corm_time_free (CormTime *self);
CORM_AVAILABLE_IN_ALL
char *corm_time_to_string (const CormTime *self);
CORM_AVAILABLE_IN_ALL
int corm_time_compare (const CormTime *self, const CormTime *other);
CORM_AVAILABLE_IN_ALL
gboolean corm_time_equal (const CormTime *self, const CormTime *other);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormTime, corm_time_free)

G_END_DECLS

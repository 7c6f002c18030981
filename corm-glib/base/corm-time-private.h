/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-time.h"

struct _CormTime
{
  gint64 microseconds; /* since midnight */
};

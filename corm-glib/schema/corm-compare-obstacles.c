/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the database has, besides its rows, that a change would fail on or destroy. */

#include "corm-glib/schema/corm-compare-private.h"

char *
corm_compare_find_type_obstacle (CormComparison *self, const CormChange *change)
{
  if (change->column_info->is_domain)
    return g_strdup ("it would lose its domain, with the domain's constraints");
  if (corm_compare_loses_sign (self, change))
    return g_strdup ("it holds negative numbers, which the property cannot take");
  return NULL;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-converter.h"

/* A new reference to a registered converter, or CORM_ERROR_MAPPING. */
CormConverter *corm_converter_find (const char *name, GType *stored_type, GError **error);

/* A GValue on the heap, as a converter returns it. */
typedef GValue CormBoxedValue;

static inline void
corm_boxed_value_free (CormBoxedValue *value)
{
  g_boxed_free (G_TYPE_VALUE, value);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormBoxedValue, corm_boxed_value_free)

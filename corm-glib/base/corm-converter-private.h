/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-converter.h"

/* A new reference to a registered converter, or CORM_ERROR_MAPPING. */
CormConverter *corm_converter_find (const char *name, GType *stored_type, GError **error);

/* These set the zeroed @result to what the converter gave, which may be of any type. */
gboolean corm_converter_to_stored (CormConverter *self, const GValue *value, GValue *result,
                                   GError **error);
gboolean corm_converter_from_stored (CormConverter *self, const GValue *stored, GValue *result,
                                     GError **error);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

CORM_AVAILABLE_IN_ALL
GType corm_register_enum (const char *type_name, const char *const *names, const int *values,
                          guint n_values, GError **error);
CORM_AVAILABLE_IN_ALL
GType corm_register_flags (const char *type_name, const char *const *names, const guint *values,
                           guint n_values, GError **error);

G_END_DECLS

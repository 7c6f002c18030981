/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/manager/corm-manager.h"

G_BEGIN_DECLS

CORM_AVAILABLE_IN_ALL
GPtrArray *corm_manager_proxy_load (CormManager *self, const char *descriptor, GError **error);
CORM_AVAILABLE_IN_ALL
GBytes *corm_manager_blob_load (CormManager *self, const char *descriptor, GError **error);

G_END_DECLS

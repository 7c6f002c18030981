/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/mapping/corm-model.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_JSON:
 *
 * The #GType of #CormJson.
 */
#define CORM_TYPE_JSON (corm_json_get_type ())

/**
 * CormJson:
 *
 * Writes and reads graphs of entities as JSON.
 */
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormJson, corm_json, CORM, JSON, GObject)

CORM_AVAILABLE_IN_ALL
CormJson *corm_json_new (CormModel *model);

CORM_AVAILABLE_IN_ALL
char *corm_json_write (CormJson *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
char *corm_json_write_all (CormJson *self, GObject **entities, guint n_entities, GError **error);

CORM_AVAILABLE_IN_ALL
gpointer corm_json_read (CormJson *self, GType type, const char *text, GError **error);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_json_read_all (CormJson *self, GType type, const char *text, GError **error);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_json_read_bytes (CormJson *self, GType type, GBytes *bytes, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_json_release (CormJson *self, gpointer entity);

CORM_AVAILABLE_IN_ALL
char *corm_json_describe (CormJson *self, gpointer entity, const char *property, GError **error);

G_END_DECLS

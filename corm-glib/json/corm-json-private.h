/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <json-glib/json-glib.h>

#include "corm-glib/base/corm-refuse-private.h"
#include "corm-glib/entity/corm-access-private.h"
#include "corm-glib/json/corm-json.h"

#define CORM_JSON_VERSION 1
#define CORM_JSON_MAX_DEPTH 16

typedef struct
{
  guint size;   /* in bytes */
  guint values; /* every object, array, string, number and literal counts as one */
} CormJsonLimits;

#define corm_json_fail(error, ...) corm_fail (error, CORM_ERROR_JSON, __VA_ARGS__)
/* Makes an error that is set a CORM_ERROR_JSON, with a prefix. Returns FALSE. */
gboolean corm_json_blame (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Text to a tree, whose root is an object. A number that a double would change becomes
 * {"$number": "DIGITS"}. */
JsonObject *corm_json_parse (const char *data, gsize size, const CormJsonLimits *limits,
                             GError **error);

/* These take NULL, and give NULL or FALSE for a node of another type. */
JsonObject *corm_json_as_object (JsonNode *node);
JsonArray *corm_json_as_array (JsonNode *node);
const char *corm_json_as_string (JsonNode *node);
/* Also takes 1.0 and "1", as some programs rewrite a 1. */
gboolean corm_json_as_integer (JsonNode *node, gint64 *value);

/* Refuses a member that is not among @names, which end with NULL. */
gboolean corm_json_check_names (JsonObject *object, const char *const *names, GError **error);
const CormClass *corm_json_get_class (CormModel *model, JsonNode *name, GError **error);

gboolean corm_json_read_datum (const CormCodec *codec, JsonNode *node, CormCell *datum,
                               GError **error);
gboolean corm_json_read_key (const CormClass *cls, JsonNode *node, CormCell *key, GError **error);

void corm_json_append_string (GString *out, const char *text);
gboolean corm_json_append_datum (GString *out, const CormCodec *codec, const CormCell *datum,
                                 GError **error);
gboolean corm_json_append_key (GString *out, const CormClass *cls, const CormCell *key,
                               GError **error);
/* A member's name, with underscores. */
void corm_json_append_name (GString *out, const CormMember *member);
gboolean corm_json_append_descriptor (GString *out, const CormClass *cls, GObject *entity,
                                      const CormMember *member, GError **error);

char *corm_json_write_graph (CormModel *model, GObject **roots, guint n_roots, GError **error);
/* Gives the roots, each of which is a @type. */
GPtrArray *corm_json_read_graph (CormModel *model, GType type, JsonObject *document,
                                 GError **error);

/* Every entity that can be reached from @roots without passing an attached one, with a reference. */
GPtrArray *corm_json_reach (CormModel *model, GObject **roots, guint n_roots);
/* Drops what the entities hold of each other. */
void corm_json_unlink (CormModel *model, GPtrArray *entities);

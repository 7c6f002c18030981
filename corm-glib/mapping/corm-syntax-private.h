/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* The grammar of annotations. It knows no keys. */

#define CORM_ANNOTATION_MAX_BYTES 16384
#define CORM_ANNOTATION_MAX_DEPTH 8

typedef enum
{
  CORM_NODE_BARE, /* a key with no value */
  CORM_NODE_TEXT,
  CORM_NODE_LIST,
  CORM_NODE_GROUP,
} CormNodeType;

typedef struct
{
  CormNodeType type;
  char *key; /* with hyphens; NULL outside a group */
  char *text;
  GPtrArray *children; /* of CormNode, for a list or a group */
} CormNode;

/* The annotation as a group. */
CormNode *corm_syntax_parse (const char *annotation, GError **error);
void corm_node_free (CormNode *node);

/* A copy of a key, keyword or property name, with hyphens for its underscores. */
char *corm_hyphenate (const char *name);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormNode, corm_node_free)

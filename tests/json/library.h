/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-error.h"
#include "corm-glib/entity/corm-access-private.h"
#include "corm-glib/json/corm-json.h"
#include "tests/mapping/classes.h"

/* The model of the JSON tests and of the fuzz targets; see library.c. */
CormModel *library_get_model (void);
GType library_type (const char *name);

/* A document whose root is object 1. Single quotes stand for double ones. */
#define GRAPH(objects) "{'corm':1,'roots':[{'$ref':1}],'objects':[\n" objects "\n]}\n"
char *requote (const char *text);

/* Reads a document with single quotes that has no mistake. */
GObject *read_graph (CormJson *json, const char *text);
void assert_writes (CormJson *json, gpointer entity, const char *expected);

/* A detached graph's root, which is released at the end of its scope. */
typedef GObject Graph;
void graph_free (Graph *root);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Graph, graph_free)

/* A document of new Links, each of which refers to the next. */
char *make_chain (guint length);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/ddl/corm-catalog-private.h"

/* A database, shown to a person. */

/* Valid UTF-8 on one line, with escapes for what a terminal would not print. */
char *corm_show_text (const char *text);
/* The same for names, which are in double quotes unless they are one word. */
char *corm_show_name (const char *name);
char *corm_show_names (GPtrArray *names);
char *corm_show_table (const char *schema, const char *name);

void corm_write_listing (const CormCatalog *catalog, GString *out);
void corm_write_diagram (const CormCatalog *catalog, GString *out);

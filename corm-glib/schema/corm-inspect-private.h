/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/sql/ddl/corm-catalog-private.h"

/* Reads the whole schema, and writes nothing. On MariaDB that is the connection's own database. */
CormCatalog *corm_inspect (CormConnection *connection, GCancellable *cancellable, GError **error);
/* The same, with the other MariaDB databases that @model names. Call it in a scope. */
CormCatalog *corm_inspect_for_model (CormConnection *connection, CormModel *model,
                                     GCancellable *cancellable, GError **error);

typedef enum
{
  CORM_INTENT_DROP,
  CORM_INTENT_RETYPE,
  CORM_INTENT_RENAME,
} CormIntent;

/* A view, a constraint or the like that uses a column. */
typedef struct
{
  char *description;            /* such as "view 'names'" */
  const CormColumnInfo *column; /* the one that it would be dropped with, or NULL */
  gboolean certain;             /* or else its text may mean a column of another table */
} CormColumnUser;

/* A GArray of what would stop the change, or be broken by it; without keys and indexes. @column is
 * NULL for a rename of the table. Call it in a scope. */
GArray *corm_inspect_users (CormConnection *connection, const CormCatalog *catalog,
                            const CormTableInfo *table, const CormColumnInfo *column,
                            CormIntent intent, GCancellable *cancellable, GError **error);

/* The form that corm_schema_inspect() returns. It is floating. */
GVariant *corm_catalog_to_variant (const CormCatalog *catalog);

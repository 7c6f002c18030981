/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/sql/ddl/corm-catalog-private.h"

/* Reads the whole schema, and writes nothing. On MariaDB that is the connection's own database. */
CormCatalog *corm_inspect (CormConnection *connection, GCancellable *cancellable, GError **error);
/* The same, with the other MariaDB databases that @model names. Call it in a scope. */
CormCatalog *corm_inspect_for_model (CormConnection *connection, CormModel *model,
                                     GCancellable *cancellable, GError **error);

/* The form that corm_schema_inspect() returns. It is floating. */
GVariant *corm_catalog_to_variant (const CormCatalog *catalog);

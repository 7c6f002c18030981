/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/dialect/corm-sql-private.h"

/* Selects @columns from the rows of one table whose @keys equal the arguments, and locks them until
 * the transaction ends. Nothing is filtered. */
CormSql *corm_row_sql_new (const CormDialect *dialect, const CormTable *table,
                           const CormColumns *columns, const CormColumns *keys);

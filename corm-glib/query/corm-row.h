/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-decimal.h"
#include "corm-glib/db/corm-connection.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_ROW:
 *
 * The #GType of #CormRow.
 */
#define CORM_TYPE_ROW (corm_row_get_type ())

/**
 * CormRow:
 *
 * The selected values of one result.
 */
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormRow, corm_row, CORM, ROW, GObject)

CORM_AVAILABLE_IN_ALL
guint corm_row_get_n_columns (CormRow *self);
CORM_AVAILABLE_IN_ALL
const char *corm_row_get_name (CormRow *self, guint index);
CORM_AVAILABLE_IN_ALL
gboolean corm_row_peek_at (CormRow *self, guint index, GValue *value, GError **error);
CORM_AVAILABLE_IN_ALL
GValue *corm_row_get_at (CormRow *self, guint index, GError **error);
CORM_AVAILABLE_IN_ALL
GValue *corm_row_get (CormRow *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
char *corm_row_get_text_at (CormRow *self, guint index, GError **error);
CORM_AVAILABLE_IN_ALL
char *corm_row_get_text (CormRow *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
gint64 corm_row_get_int (CormRow *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
double corm_row_get_double (CormRow *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
gint64 corm_row_get_int_at (CormRow *self, guint index, GError **error);
CORM_AVAILABLE_IN_ALL
double corm_row_get_double_at (CormRow *self, guint index, GError **error);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_row_dup_decimal (CormRow *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
GDateTime *corm_row_dup_date_time (CormRow *self, const char *name, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_row_is_null (CormRow *self, const char *name, GError **error);

CORM_AVAILABLE_IN_ALL
GPtrArray *corm_connection_query_rows (CormConnection *self, const char *sql, const GValue *values,
                                       guint n_values, GError **error);

G_END_DECLS

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/manager/corm-manager.h"
#include "corm-glib/query/corm-cursor.h"
#include "corm-glib/query/corm-row.h"
#include "corm-glib/sql/select/corm-expr.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_QUERY:
 *
 * The #GType of #CormQuery.
 */
#define CORM_TYPE_QUERY (corm_query_get_type ())

/**
 * CormQuery:
 *
 * A question about the entities of a class.
 */
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormQuery, corm_query, CORM, QUERY, GObject)

CORM_AVAILABLE_IN_ALL
CormQuery *corm_manager_query (CormManager *self, GType type);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_manager_query_sql (CormManager *self, GType type, const char *sql,
                                   ...) G_GNUC_NULL_TERMINATED;
CORM_AVAILABLE_IN_ALL
CormQuery *corm_manager_query_sqlv (CormManager *self, GType type, const char *sql,
                                    CormExpr **parameters, guint n_parameters);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_copy (CormQuery *self);
CORM_AVAILABLE_IN_ALL
CormManager *corm_query_get_manager (CormQuery *self);
CORM_AVAILABLE_IN_ALL
GType corm_query_get_entity_type (CormQuery *self);
CORM_AVAILABLE_IN_ALL
guint corm_query_get_n_columns (CormQuery *self);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_get_skip (CormQuery *self);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_get_take (CormQuery *self);

CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_where (CormQuery *self, CormExpr *condition);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_alias (CormQuery *self, const char *alias);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_join (CormQuery *self, const char *path, const char *alias);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_left_join (CormQuery *self, const char *path, const char *alias);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_join_entity (CormQuery *self, GType type, const char *alias,
                                   CormExpr *condition);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_order_by (CormQuery *self, const char *order);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_order_by_expr (CormQuery *self, CormExpr *order);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_clear_order (CormQuery *self);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_skip (CormQuery *self, gint64 n_rows);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_take (CormQuery *self, gint64 n_rows);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_fetch (CormQuery *self, const char *path);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_refreshing (CormQuery *self);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_include_deleted (CormQuery *self);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_select (CormQuery *self, CormExpr *value, const char *name);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_distinct (CormQuery *self);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_group_by (CormQuery *self, CormExpr *value);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_having (CormQuery *self, CormExpr *condition);
CORM_AVAILABLE_IN_ALL
CormQuery *corm_query_set (CormQuery *self, const char *member, CormExpr *value);

CORM_AVAILABLE_IN_ALL
CormExpr *corm_query_to_expr (CormQuery *self);
CORM_AVAILABLE_IN_ALL
CormExpr *corm_expr_in_query (CormExpr *self, CormQuery *query);
CORM_AVAILABLE_IN_ALL
CormExpr *corm_expr_exists_query (CormQuery *query);

CORM_AVAILABLE_IN_ALL
GPtrArray *corm_query_list (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_query_first (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_query_unique (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_count (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_query_exists (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_query_rows (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
GValue *corm_query_scalar (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_update (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_delete (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
CormCursor *corm_query_cursor (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
char *corm_query_to_sql (CormQuery *self, GError **error);
CORM_AVAILABLE_IN_ALL
char *corm_query_explain (CormQuery *self, GError **error);

CORM_AVAILABLE_IN_ALL
void corm_query_list_async (CormQuery *self, GCancellable *cancellable,
                            GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_query_list_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_first_async (CormQuery *self, GCancellable *cancellable,
                             GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gpointer corm_query_first_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_unique_async (CormQuery *self, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gpointer corm_query_unique_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_count_async (CormQuery *self, GCancellable *cancellable,
                             GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_count_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_exists_async (CormQuery *self, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_query_exists_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_rows_async (CormQuery *self, GCancellable *cancellable,
                            GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
GPtrArray *corm_query_rows_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_scalar_async (CormQuery *self, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
GValue *corm_query_scalar_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_update_async (CormQuery *self, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_update_finish (CormQuery *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_query_delete_async (CormQuery *self, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gint64 corm_query_delete_finish (CormQuery *self, GAsyncResult *result, GError **error);

G_END_DECLS

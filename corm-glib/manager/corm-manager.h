/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "corm-glib/db/corm-connection.h"
#include "corm-glib/entity/corm-validation.h"
#include "corm-glib/mapping/corm-model.h"

G_BEGIN_DECLS

#define CORM_TYPE_MANAGER (corm_manager_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormManager, corm_manager, CORM, MANAGER, GObject)

CORM_AVAILABLE_IN_ALL
CormManager *corm_manager_new (CormConnection *connection);
CORM_AVAILABLE_IN_ALL
CormManager *corm_manager_new_for_model (CormConnection *connection, CormModel *model);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_close (CormManager *self, GError **error);

CORM_AVAILABLE_IN_ALL
CormConnection *corm_manager_get_connection (CormManager *self);
CORM_AVAILABLE_IN_ALL
CormModel *corm_manager_get_model (CormManager *self, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_set_default_use_transactions (gboolean use_transactions);

CORM_AVAILABLE_IN_ALL
gpointer corm_manager_find (CormManager *self, GType type, gint64 id, GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_find_string (CormManager *self, GType type, const char *id, GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_find_key (CormManager *self, GType type, const GValue *key, guint n_values,
                                GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_find_cached (CormManager *self, GType type, const GValue *key, guint n_values,
                                   GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_is_cached (CormManager *self, GType type, const GValue *key, guint n_values);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_is_attached (CormManager *self, gpointer entity);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_load (CormManager *self, gpointer entity, const char *property,
                            GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_refresh (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_evict (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_add_ownership (CormManager *self, gpointer object);

CORM_AVAILABLE_IN_ALL
gboolean corm_manager_save (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_save_all (CormManager *self, GObject **entities, guint n_entities,
                                GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_update (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_save_or_update (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_merge (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_replicate (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_remove (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_remove_all (CormManager *self, GObject **entities, guint n_entities,
                                  GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_restore (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_has_changes (CormManager *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_entity_has_changes (CormManager *self, gpointer entity);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_flush (CormManager *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_flush_entity (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
guint corm_manager_get_cached_count (CormManager *self);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_apply_updates (CormManager *self, GError **error);

CORM_AVAILABLE_IN_ALL
gboolean corm_manager_cancel_updates (CormManager *self, GError **error);

CORM_AVAILABLE_IN_ALL
CormValidation *corm_manager_validate (CormManager *self, gpointer entity, GError **error);
CORM_AVAILABLE_IN_ALL
CormValidation *corm_manager_get_last_validation (CormManager *self);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_get_stale_entity (CormManager *self);

CORM_AVAILABLE_IN_ALL
gboolean corm_manager_enable_filter (CormManager *self, const char *filter,
                                     const char *const *names, const GValue *values, guint n_values,
                                     GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_disable_filter (CormManager *self, const char *filter);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_is_filter_enabled (CormManager *self, const char *filter);

CORM_AVAILABLE_IN_ALL
void corm_manager_find_async (CormManager *self, GType type, gint64 id, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_find_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_find_key_async (CormManager *self, GType type, const GValue *key, guint n_values,
                                  GCancellable *cancellable, GAsyncReadyCallback callback,
                                  gpointer user_data);
CORM_AVAILABLE_IN_ALL
gpointer corm_manager_find_key_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_load_async (CormManager *self, gpointer entity, const char *property,
                              GCancellable *cancellable, GAsyncReadyCallback callback,
                              gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_load_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_save_async (CormManager *self, gpointer entity, GCancellable *cancellable,
                              GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_save_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_save_all_async (CormManager *self, GObject **entities, guint n_entities,
                                  GCancellable *cancellable, GAsyncReadyCallback callback,
                                  gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_save_all_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_remove_async (CormManager *self, gpointer entity, GCancellable *cancellable,
                                GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_remove_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_flush_async (CormManager *self, GCancellable *cancellable,
                               GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_flush_finish (CormManager *self, GAsyncResult *result, GError **error);
CORM_AVAILABLE_IN_ALL
void corm_manager_apply_updates_async (CormManager *self, GCancellable *cancellable,
                                       GAsyncReadyCallback callback, gpointer user_data);
CORM_AVAILABLE_IN_ALL
gboolean corm_manager_apply_updates_finish (CormManager *self, GAsyncResult *result,
                                            GError **error);

G_END_DECLS

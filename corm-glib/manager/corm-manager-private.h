/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/manager/corm-manager.h"
#include "corm-glib/sql/select/corm-load-sql-private.h"

/* What the folders after manager/ may ask of a manager, on its own thread. */

/* Checks the thread and that the manager is open. A named model that lacks the class is replaced by
 * its newer self; the classes of the old one stay valid for as long as the manager. */
const CormClass *corm_manager_require_class (CormManager *self, GType type, GError **error);

/* Not a new reference; may be NULL. */
CormVisibility *corm_manager_get_visibility (CormManager *self);

/* The held entity with this key, or NULL. Not a new reference. */
GObject *corm_manager_peek (CormManager *self, const CormClass *cls, const CormCell *key);

/* The entity with this key, held or read, as a new reference; NULL with no error if there is none. */
GObject *corm_manager_find_cell (CormManager *self, const CormClass *cls, const CormCell *key,
                                 GError **error);

/* The keys of the held entities of a class and its descendants, as a GArray of cells. */
GArray *corm_manager_dup_keys (CormManager *self, const CormClass *cls);

/* For statements that bypass the manager. The first says that the row of a held entity is gone, or
 * marked as deleted. The second says that rows of the class have changed, so loaded collections of
 * them may be out of date. A rollback takes both back. */
void corm_manager_forget_row (CormManager *self, const CormClass *cls, const CormCell *key);
void corm_manager_expire_collections (CormManager *self, const CormClass *cls);

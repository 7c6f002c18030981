/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/dialect/corm-sql-private.h"

/* The SELECTs with which a manager loads entities. They may be built on any thread. */

/* Which rows a manager sees. It is immutable and counted atomically; NULL is the default, with no
 * global filter on and marked rows hidden. Each "with" returns a changed copy of @self. */
typedef struct _CormVisibility CormVisibility;

CormVisibility *corm_visibility_ref (CormVisibility *self);
void corm_visibility_unref (CormVisibility *self);
/* Switches a global filter on. Fails for a name that no class of the model has, and for missing or
 * unknown parameters. */
CormVisibility *corm_visibility_with_filter (CormVisibility *self, CormModel *model,
                                             const char *filter, const char *const *names,
                                             const GValue *values, guint n_values, GError **error);
CormVisibility *corm_visibility_without_filter (CormVisibility *self, const char *filter);
CormVisibility *corm_visibility_with_deleted (CormVisibility *self, gboolean include_deleted);
/* Sees every row: no mark, entity filter, collection filter or global filter applies. */
CormVisibility *corm_visibility_new_unfiltered (void);
gboolean corm_visibility_has_filter (CormVisibility *self, const char *filter);
gboolean corm_visibility_includes_deleted (CormVisibility *self);
/* Whether a mark or any filter could hide a row of @cls. */
gboolean corm_visibility_restricts (CormVisibility *self, const CormClass *cls);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormVisibility, corm_visibility_unref)

/* The layout of the one visible row of @cls whose key is the arguments: a stored cell a column. */
CormSql *corm_load_sql_by_key (const CormDialect *dialect, CormVisibility *visibility,
                               const CormClass *cls, GError **error);

/* Below, @keys are any number of distinct keys made of data, and the result is one statement. */

/* The layout of the visible rows of @cls that have one of the keys. */
CormSql *corm_load_sql_by_keys (const CormDialect *dialect, CormVisibility *visibility,
                                const CormClass *cls, const CormCell *keys, gsize n_keys,
                                GError **error);

/* The visible rows that are related through @member, which is no MANY_TO_ONE, to owners whose
 * .owner_columns are one of the keys. They are in the member's order, then by key. A row has the
 * target's layout (or, for a lookup of a value, that one value), then the .target_columns. */
CormSql *corm_load_sql_related (const CormDialect *dialect, CormVisibility *visibility,
                                const CormMember *member, const CormCell *keys, gsize n_keys,
                                GError **error);

/* A lazy column's value, then the key's columns, for each of the keys. Nothing is filtered. */
CormSql *corm_load_sql_column (const CormDialect *dialect, const CormMember *member,
                               const CormCell *keys, gsize n_keys, GError **error);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/sql/ddl/corm-change-private.h"

/* Runs statements that are plain text. */

gboolean corm_run_statement (CormConnection *connection, const char *text,
                             GCancellable *cancellable, GError **error);
/* A failure's message names the statement. */
gboolean corm_run_statements (CormConnection *connection, GPtrArray *statements,
                              GCancellable *cancellable, GError **error);

/* The rows of a query that selects one integer, as "n". */
CormRows *corm_run_numbers_query (CormConnection *connection, const char *text,
                                  GCancellable *cancellable, GError **error);
/* Its first row. Without one, or for NULL, @number is 0. @found may be NULL. */
gboolean corm_run_number_query (CormConnection *connection, const char *text, gint64 *number,
                                gboolean *found, GCancellable *cancellable, GError **error);

/* Runs @func in a write scope in which tables may be dropped: SQLite's foreign keys are off, so that
 * no ON DELETE action takes the rows of another table. */
gboolean corm_run_schema_change (CormConnection *connection,
                                 gboolean (*func) (gpointer data, GError **error), gpointer data,
                                 GError **error);
/* For such a function. It fails if a rebuild has left rows that break a foreign key. */
gboolean corm_run_script (CormConnection *connection, const CormScript *script,
                          GCancellable *cancellable, GError **error);

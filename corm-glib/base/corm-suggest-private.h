/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* "; did you mean 'x'?" with the candidate nearest to @word, or "" when none is near. */
char *corm_suggest (const char *word, const char *const *candidates, gsize n_candidates);

/* Finds @word in a table whose rows start with their name, ignoring case, '-' and '_'. Otherwise
 * sets CORM_ERROR_MAPPING, which calls the word an unknown @what. */
gconstpointer corm_find_keyword (const char *word, const char *what, gconstpointer rows,
                                 gsize n_rows, gsize row_size, GError **error);

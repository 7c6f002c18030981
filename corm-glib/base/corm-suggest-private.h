/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* "; did you mean 'x'?" with the candidate nearest to @word, or "" when none is near. */
char *corm_suggest (const char *word, const char *const *candidates, gsize n_candidates);

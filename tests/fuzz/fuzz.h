/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-error.h"

/* Each target is one such function. @text ends with a NUL, and may hold others before @size. */
void fuzz (const char *text, gsize size);

/* Asserts that a call either succeeded or gave a CORM_ERROR fit to show, and clears it. */
gboolean fuzz_check (gboolean success, GError **error);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/select/corm-select-private.h"
#include "tests/fuzz/fuzz.h"
#include "tests/json/library.h"

/* Compiles a query of tracks for each dialect. With @run, SQLite must also accept what compiles. */
void fuzz_compile (const CormSelect *select, gboolean run);

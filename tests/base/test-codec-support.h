/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-codec-private.h"
#include "corm-glib/base/corm-error.h"
#include "tests/support/test-db.h"

#define TEXT(text)                                                                           \
  {                                                                                          \
    .s = (char *) (text), .aux = sizeof (text) - 1, .type = CORM_CELL_TEXT, .borrowed = TRUE \
  }
#define INT(value)                      \
  {                                     \
    .i = (value), .type = CORM_CELL_INT \
  }
#define REAL(value)                      \
  {                                      \
    .d = (value), .type = CORM_CELL_REAL \
  }

/* In the tables, an expected text that starts with '!' is a part of an error's message. */
void assert_outcome (const char *text, GError **error, int code, const char *expected);

CormCodec *new_codec (CormCodecOptions options);

/* From a value's text form to the stored cell, as corm_cell_describe() shows it. */
void assert_stores (const CormCodec *codec, const char *text, const char *expected);
/* From a stored cell to the value's text form. */
void assert_reads (const CormCodec *codec, const CormCell *stored, const char *expected);
/* That a stored datum reads back equal, and survives its text form and its GValue. */
void assert_round_trip (const CormCodec *codec, const CormCell *datum);

/* Adds a test once for each of the C, German and Turkish locales. */
void add_in_locales (const char *path, GTestFunc func);

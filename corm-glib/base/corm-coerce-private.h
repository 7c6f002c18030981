/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-codec-private.h"

/* What the files of the codec share. */

typedef enum
{
  CORM_SOURCE_PROGRAM,  /* a GValue or a text form */
  CORM_SOURCE_DATABASE, /* which may hold any type in any column */
} CormSource;

/* Makes a datum that owns its memory from an INT, REAL, TEXT or BLOB, where the meaning is clear. */
gboolean corm_codec_coerce (const CormCodec *codec, const CormCell *cell, CormSource source,
                            CormCell *datum, GError **error);

/* Each returns NULL, or the cause of the failure. */
const char *corm_cell_get_integer (const CormCell *cell, gint64 *value);
const char *corm_cell_get_real (const CormCell *cell, double *value);

/* Refuses text that is not UTF-8, holds a NUL or is too large. */
gboolean corm_cell_check_text (const CormCell *cell, GError **error);

/* Refuses a REAL that is not finite, or that the property does not allow. */
gboolean corm_codec_check_real (const CormCodec *codec, const CormCell *cell, GError **error);

static inline CormCell
corm_cell_view_text (const char *text)
{
  if (text == NULL)
    return CORM_CELL_OF_NULL;
  return (CormCell){ .s = (char *) text,
                     .aux = (gint32) MIN (strlen (text), G_MAXINT32),
                     .type = CORM_CELL_TEXT,
                     .borrowed = TRUE };
}

/* Turns the null value into NULL. Returns TRUE, to end a chain of steps. */
static inline gboolean
corm_codec_fold_null (const CormCodec *codec, CormCell *datum)
{
  if (G_UNLIKELY (codec->null_value.type != CORM_CELL_NULL) &&
      corm_cell_equal (datum, &codec->null_value))
    corm_cell_clear (datum);
  return TRUE;
}

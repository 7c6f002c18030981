/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-codec-private.h"

/* Storage of instants, dates and times in other than the database's own types. */

/* Gives @codec the format that the options ask for, if any, with the storage that it needs. */
gboolean corm_date_format_attach (CormCodec *codec, const CormCodecOptions *options,
                                  GError **error);
void corm_date_format_free (CormDateFormat *self);

/* What is finer than the format is dropped, or refused when @exact. A value that would read back
 * as another in any other way is always refused. */
gboolean corm_date_format_encode (const CormDateFormat *self, const CormCell *datum, gboolean exact,
                                  CormCell *stored, GError **error);
gboolean corm_date_format_decode (const CormDateFormat *self, const CormCell *stored,
                                  CormCell *datum, GError **error);

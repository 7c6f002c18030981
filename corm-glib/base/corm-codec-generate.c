/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-calendar-private.h"
#include "corm-glib/base/corm-date-format-private.h"
#include "corm-glib/base/corm-uuid-private.h"

#define SHORT_LENGTH 32
#define PLAIN_LENGTH 36
#define BRACED_LENGTH 38

static gboolean
holds (const CormCodec *codec, CormKind kind, guint length)
{
  return codec->kind == kind && (codec->length == 0 || codec->length >= length);
}

gboolean
corm_codec_can_generate (const CormCodec *codec, CormGenerator generator)
{
  switch (generator)
    {
    case CORM_GENERATOR_NONE:
      return TRUE;
    case CORM_GENERATOR_IDENTITY:
      return codec->kind == CORM_KIND_INTEGER;
    case CORM_GENERATOR_SEQUENCE:
      return codec->kind == CORM_KIND_INTEGER || codec->kind == CORM_KIND_UINT64;
    case CORM_GENERATOR_TIMESTAMP:
      return codec->kind == CORM_KIND_INSTANT || codec->kind == CORM_KIND_DATE ||
             codec->kind == CORM_KIND_TIME;
    default:
      return codec->kind == CORM_KIND_UUID || holds (codec, CORM_KIND_BYTES, sizeof (CormUuid)) ||
             holds (codec, CORM_KIND_STRING,
                    generator == CORM_GENERATOR_SHORT_GUID ? SHORT_LENGTH : PLAIN_LENGTH);
    }
}

static CormCell
generate_guid (const CormCodec *codec, CormGenerator generator)
{
  gboolean hyphens = generator != CORM_GENERATOR_SHORT_GUID || codec->kind == CORM_KIND_UUID;
  g_autofree char *text = NULL;
  CormUuid uuid;

  if (generator == CORM_GENERATOR_SEQUENTIAL_GUID)
    corm_uuid_set_sequential (&uuid);
  else
    corm_uuid_set_random (&uuid);
  if (codec->kind == CORM_KIND_BYTES)
    return corm_cell_take_blob (g_bytes_new (&uuid, sizeof uuid));
  text = corm_uuid_format (&uuid, hyphens);
  if (hyphens && codec->length == BRACED_LENGTH)
    return corm_cell_take_text (g_strconcat ("{", text, "}", NULL));
  return corm_cell_take_text (g_steal_pointer (&text));
}

static CormCell
generate_timestamp (const CormCodec *codec)
{
  CormCell now = CORM_CELL_OF_INT (g_get_real_time ()), rounded;
  g_auto (CormCell) stored = CORM_CELL_OF_NULL;

  if (codec->kind != CORM_KIND_INSTANT)
    {
      gint64 wall_time = now.i + corm_local_offset (now.i) * G_TIME_SPAN_SECOND;

      now.i = codec->kind == CORM_KIND_DATE ? corm_instant_get_day (wall_time)
                                            : corm_instant_get_time (wall_time);
    }
  /* The entity gets what a coarse format will read back. */
  if (codec->date_format != NULL &&
      corm_date_format_encode (codec->date_format, &now, FALSE, &stored, NULL) &&
      corm_date_format_decode (codec->date_format, &stored, &rounded, NULL))
    return rounded;
  return now;
}

CormCell
corm_codec_generate (const CormCodec *codec, CormGenerator generator)
{
  g_return_val_if_fail (generator > CORM_GENERATOR_SEQUENCE, CORM_CELL_OF_NULL);

  return generator == CORM_GENERATOR_TIMESTAMP ? generate_timestamp (codec)
                                               : generate_guid (codec, generator);
}

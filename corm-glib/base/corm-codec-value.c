/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-calendar-private.h"
#include "corm-glib/base/corm-coerce-private.h"
#include "corm-glib/base/corm-converter-private.h"
#include "corm-glib/base/corm-decimal-private.h"
#include "corm-glib/base/corm-error.h"
#include "corm-glib/base/corm-refuse-private.h"
#include "corm-glib/base/corm-time-private.h"
#include "corm-glib/base/corm-uuid-private.h"

/* Between GValues and data. */

static gboolean
refuse_type (GType given, GType wanted, GError **error)
{
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "Cannot convert a value of type %s to %s",
               g_type_name (given), g_type_name (wanted));
  return FALSE;
}

static CormCell
cell_of_unsigned (guint64 value)
{
  if (value <= G_MAXINT64)
    return CORM_CELL_OF_INT ((gint64) value);
  return corm_cell_take_text (g_strdup_printf ("%" G_GUINT64_FORMAT, value));
}

/* Gives UNLOADED for a value that is not a number, a boolean or a string. */
static inline CormCell
read_fundamental (const GValue *value)
{
  switch (G_VALUE_TYPE (value))
    {
    case G_TYPE_BOOLEAN:
      return CORM_CELL_OF_INT (g_value_get_boolean (value) != FALSE);
    case G_TYPE_CHAR:
      return CORM_CELL_OF_INT (g_value_get_schar (value));
    case G_TYPE_UCHAR:
      return CORM_CELL_OF_INT (g_value_get_uchar (value));
    case G_TYPE_INT:
      return CORM_CELL_OF_INT (g_value_get_int (value));
    case G_TYPE_UINT:
      return CORM_CELL_OF_INT (g_value_get_uint (value));
    case G_TYPE_LONG:
      return CORM_CELL_OF_INT (g_value_get_long (value));
    case G_TYPE_INT64:
      return CORM_CELL_OF_INT (g_value_get_int64 (value));
    case G_TYPE_ULONG:
      return cell_of_unsigned (g_value_get_ulong (value));
    case G_TYPE_UINT64:
      return cell_of_unsigned (g_value_get_uint64 (value));
    case G_TYPE_FLOAT:
      return CORM_CELL_OF_REAL (g_value_get_float (value));
    case G_TYPE_DOUBLE:
      return CORM_CELL_OF_REAL (g_value_get_double (value));
    case G_TYPE_STRING:
      return corm_cell_view_text (g_value_get_string (value));
    default:
      return CORM_CELL_OF_UNLOADED;
    }
}

static gboolean
read_instant (GDateTime *instant, CormCell *datum, GError **error)
{
  gint64 microseconds =
      g_date_time_to_unix (instant) * G_TIME_SPAN_SECOND + g_date_time_get_microsecond (instant);
  g_autofree char *text = NULL;

  if (corm_instant_is_valid (microseconds))
    {
      *datum = CORM_CELL_OF_INT (microseconds);
      datum->aux = (gint32) (g_date_time_get_utc_offset (instant) / G_TIME_SPAN_SECOND);
      return TRUE;
    }
  text = g_date_time_format_iso8601 (instant);
  return corm_refuse_text (error, text, "in UTC " CORM_OUTSIDE_CALENDAR);
}

static gboolean
read_date (const GDate *date, CormCell *datum, GError **error)
{
  g_autofree char *text = NULL;

  /* A cleared date is how GLib says "no date". */
  if (!g_date_valid (date))
    return TRUE;
  if (g_date_get_julian (date) <= CORM_DAY_MAX)
    {
      *datum = CORM_CELL_OF_INT (g_date_get_julian (date));
      return TRUE;
    }
  text = g_strdup_printf ("Julian day %u", g_date_get_julian (date));
  return corm_refuse_text (error, text, CORM_OUTSIDE_CALENDAR);
}

/* For a value of the codec's own boxed, enum or flags type. */
static gboolean
read_derived (const CormCodec *codec, const GValue *value, CormCell *datum, GError **error)
{
  char buffer[CORM_DECIMAL_TEXT_SIZE];
  gpointer boxed = G_VALUE_HOLDS_BOXED (value) ? g_value_get_boxed (value) : NULL;
  GByteArray *array = boxed;
  CormCell cell;

  switch (codec->kind)
    {
    case CORM_KIND_INSTANT:
      return read_instant (boxed, datum, error);
    case CORM_KIND_DATE:
      return read_date (boxed, datum, error);
    case CORM_KIND_TIME:
      *datum = CORM_CELL_OF_INT (((CormTime *) boxed)->microseconds);
      return TRUE;
    case CORM_KIND_UUID:
      *datum = corm_cell_take_text (corm_uuid_format (boxed, TRUE));
      return TRUE;
    case CORM_KIND_BYTES:
      *datum = corm_cell_take_blob (G_VALUE_TYPE (value) == G_TYPE_BYTES
                                        ? g_bytes_ref (boxed)
                                        : g_bytes_new (array->data, array->len));
      return TRUE;
    case CORM_KIND_DECIMAL:
      corm_decimal_write (boxed, buffer);
      cell = corm_cell_view_text (buffer);
      break;
    case CORM_KIND_ENUM:
      cell = CORM_CELL_OF_INT (g_value_get_enum (value));
      break;
    default:
      cell = CORM_CELL_OF_INT (g_value_get_flags (value));
    }
  return corm_codec_coerce (codec, &cell, CORM_SOURCE_PROGRAM, datum, error);
}

/* For a value of another type that keeps its meaning: a decimal for a number, a date for an instant. */
static gboolean
read_relative (const CormCodec *codec, const GValue *value, CormCell *datum, GError **error)
{
  static const guint targets[CORM_KIND_UUID + 1] = {
    [CORM_KIND_BYTES] = 1 << CORM_KIND_BYTES,
    [CORM_KIND_ENUM] = 1 << CORM_KIND_INTEGER,
    [CORM_KIND_FLAGS] = 1 << CORM_KIND_INTEGER,
    [CORM_KIND_INSTANT] = 1 << CORM_KIND_DATE,
    [CORM_KIND_DATE] = 1 << CORM_KIND_INSTANT,
    [CORM_KIND_DECIMAL] = 1 << CORM_KIND_INTEGER | 1 << CORM_KIND_UINT64 | 1 << CORM_KIND_FLOAT |
                          1 << CORM_KIND_DOUBLE,
    [CORM_KIND_UUID] = 1 << CORM_KIND_STRING,
  };
  const CormCodec *own = corm_codec_for_type (G_VALUE_TYPE (value));
  g_auto (CormCell) cell = CORM_CELL_OF_NULL;

  if (own == NULL || (targets[own->kind] & 1 << codec->kind) == 0)
    return refuse_type (G_VALUE_TYPE (value), codec->plain_type, error);
  if (!read_derived (own, value, &cell, error))
    return FALSE;
  if (own->kind == CORM_KIND_INSTANT || own->kind == CORM_KIND_DATE)
    cell = corm_cell_take_text (corm_codec_format (own, &cell));
  return corm_codec_coerce (codec, &cell, CORM_SOURCE_PROGRAM, datum, error);
}

static gboolean
is_null (const GValue *value)
{
  return value == NULL || G_VALUE_TYPE (value) == G_TYPE_INVALID ||
         G_VALUE_TYPE (value) == G_TYPE_NONE ||
         (g_value_fits_pointer (value) && g_value_peek_pointer (value) == NULL);
}

/* Bindings may wrap a value in another. */
static const GValue *
unwrap (const GValue *value)
{
  while (value != NULL && G_VALUE_TYPE (value) == G_TYPE_VALUE)
    value = g_value_get_boxed (value);
  return value;
}

static inline gboolean
read_plain (const CormCodec *codec, const GValue *value, CormCell *datum, GError **error)
{
  g_auto (CormCell) cell = read_fundamental (value);

  if (cell.type == CORM_CELL_INT && codec->kind == CORM_KIND_INTEGER && cell.i >= codec->min &&
      cell.i <= codec->max)
    {
      *datum = cell;
      return TRUE;
    }
  if (codec->kind == CORM_KIND_STRING && cell.type == CORM_CELL_TEXT && !cell.borrowed)
    return refuse_type (G_VALUE_TYPE (value), codec->plain_type, error);
  if (cell.type != CORM_CELL_UNLOADED)
    return corm_codec_coerce (codec, &cell, CORM_SOURCE_PROGRAM, datum, error);
  if (is_null (value))
    return TRUE;
  if (G_VALUE_TYPE (value) == codec->plain_type)
    return read_derived (codec, value, datum, error);
  if (G_VALUE_TYPE (value) == G_TYPE_VALUE)
    return is_null (unwrap (value)) || corm_codec_from_value (codec, unwrap (value), datum, error);
  return read_relative (codec, value, datum, error);
}

/* Sets @result, which has its type, from what a binding or a converter gave for that type. */
static gboolean
adapt (const GValue *value, GValue *result, GError **error)
{
  GType type = G_VALUE_TYPE (result);
  g_auto (CormCell) datum = CORM_CELL_OF_NULL;
  g_auto (GValue) exact = G_VALUE_INIT;
  const CormCodec *codec;

  if (g_value_type_compatible (G_VALUE_TYPE (value), type))
    g_value_copy (value, result);
  else if (G_VALUE_HOLDS_OBJECT (value) && G_VALUE_HOLDS_OBJECT (result) &&
           G_TYPE_CHECK_INSTANCE_TYPE (g_value_get_object (value), type))
    g_value_set_object (result, g_value_get_object (value));
  else if ((codec = corm_codec_for_type (type)) == NULL)
    return refuse_type (G_VALUE_TYPE (value), type, error);
  else if (corm_codec_from_value (codec, value, &datum, error) &&
           corm_codec_to_value (codec, &datum, &exact, error))
    g_value_copy (&exact, result);
  else
    return FALSE;
  return TRUE;
}

static gboolean
read_converted (const CormCodec *codec, const GValue *value, CormCell *datum, GError **error)
{
  g_auto (GValue) own = G_VALUE_INIT;
  g_auto (GValue) plain = G_VALUE_INIT;

  if (is_null (value))
    return TRUE;
  if (!adapt (value, g_value_init (&own, codec->value_type), error))
    return FALSE;
  return corm_converter_to_stored (codec->converter, &own, &plain, error) &&
         (is_null (unwrap (&plain)) || read_plain (codec, unwrap (&plain), datum, error));
}

gboolean
corm_codec_from_value (const CormCodec *codec, const GValue *value, CormCell *datum, GError **error)
{
  *datum = CORM_CELL_OF_NULL;
  if (value == NULL)
    return TRUE;
  if (G_UNLIKELY (codec->converter != NULL))
    return read_converted (codec, unwrap (value), datum, error) &&
           corm_codec_fold_null (codec, datum);
  return read_plain (codec, value, datum, error) && corm_codec_fold_null (codec, datum);
}

static GDateTime *
new_date_time (const CormCell *datum)
{
  g_autoptr (GTimeZone) zone =
      datum->aux == 0 ? g_time_zone_new_utc () : g_time_zone_new_offset (datum->aux);
  g_autoptr (GDateTime) epoch = g_date_time_new_from_unix_utc (0);
  g_autoptr (GDateTime) utc = g_date_time_add (epoch, datum->i);

  return datum->aux == 0 ? g_steal_pointer (&utc) : g_date_time_to_timezone (utc, zone);
}

static gpointer
new_boxed (const CormCodec *codec, const CormCell *datum)
{
  switch (codec->kind)
    {
    case CORM_KIND_INSTANT:
      return new_date_time (datum);
    case CORM_KIND_DATE:
      return g_date_new_julian ((guint32) datum->i);
    case CORM_KIND_TIME:
      return corm_time_copy (&(CormTime){ datum->i });
    case CORM_KIND_DECIMAL:
      return corm_decimal_parse (datum->s, NULL);
    case CORM_KIND_UUID:
      return corm_uuid_parse (datum->s, NULL);
    default:
      if (codec->plain_type == G_TYPE_BYTES)
        return g_bytes_ref (datum->b);
      return g_bytes_unref_to_array (g_bytes_ref (datum->b));
    }
}

static void
write_derived (const CormCodec *codec, const CormCell *datum, GValue *value)
{
  if (codec->kind == CORM_KIND_ENUM)
    g_value_set_enum (value, (int) datum->i);
  else if (codec->kind == CORM_KIND_FLAGS)
    g_value_set_flags (value, (guint) datum->i);
  else
    g_value_take_boxed (value, new_boxed (codec, datum));
}

static inline void
write_plain (const CormCodec *codec, const CormCell *datum, GValue *value)
{
  /* Every plain type starts as zeros, so g_value_init() and its type lookup are not needed. */
  value->g_type = codec->plain_type;
  if (datum->type == CORM_CELL_NULL || datum->type == CORM_CELL_UNLOADED)
    return;
  switch (codec->plain_type)
    {
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value, datum->i != 0);
      break;
    case G_TYPE_CHAR:
      g_value_set_schar (value, (gint8) datum->i);
      break;
    case G_TYPE_UCHAR:
      g_value_set_uchar (value, (guchar) datum->i);
      break;
    case G_TYPE_INT:
      g_value_set_int (value, (int) datum->i);
      break;
    case G_TYPE_UINT:
      g_value_set_uint (value, (guint) datum->i);
      break;
    case G_TYPE_LONG:
      g_value_set_long (value, (glong) datum->i);
      break;
    case G_TYPE_ULONG:
      g_value_set_ulong (value, (gulong) datum->i);
      break;
    case G_TYPE_INT64:
      g_value_set_int64 (value, datum->i);
      break;
    case G_TYPE_UINT64:
      g_value_set_uint64 (value, (guint64) datum->i);
      break;
    case G_TYPE_FLOAT:
      g_value_set_float (value, (float) datum->d);
      break;
    case G_TYPE_DOUBLE:
      g_value_set_double (value, datum->d);
      break;
    case G_TYPE_STRING:
      g_value_set_static_string (value, datum->s);
      break;
    default:
      write_derived (codec, datum, value);
    }
}

static gboolean
write_converted (const CormCodec *codec, const CormCell *datum, GValue *value, GError **error)
{
  g_auto (GValue) plain = G_VALUE_INIT;
  g_auto (GValue) own = G_VALUE_INIT;

  g_value_init (value, codec->value_type);
  if (datum->type == CORM_CELL_NULL || datum->type == CORM_CELL_UNLOADED)
    return TRUE;
  write_plain (codec, datum, &plain);
  if (corm_converter_from_stored (codec->converter, &plain, &own, error) &&
      (is_null (unwrap (&own)) || adapt (unwrap (&own), value, error)))
    return TRUE;
  g_value_unset (value);
  return FALSE;
}

gboolean
corm_codec_to_value (const CormCodec *codec, const CormCell *datum, GValue *value, GError **error)
{
  if (datum->type == CORM_CELL_NULL)
    datum = &codec->null_value;
  if (G_UNLIKELY (codec->converter != NULL))
    return write_converted (codec, datum, value, error);
  write_plain (codec, datum, value);
  return TRUE;
}

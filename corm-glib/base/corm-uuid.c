/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-uuid-private.h"

#include <sys/random.h>

#include "corm-glib/base/corm-refuse-private.h"

/**
 * SECTION:corm-uuid
 * @title: CormUuid
 * @short_description: Universally unique identifiers
 *
 * A property of this type is stored in the database's UUID type where it has one, and otherwise
 * as 36 characters.
 */

G_DEFINE_BOXED_TYPE (CormUuid, corm_uuid, corm_uuid_copy, corm_uuid_free)

/**
 * corm_uuid_copy:
 * @self: a #CormUuid
 *
 * Copies a UUID.
 *
 * Returns: (transfer full): the copy
 */
CormUuid *
corm_uuid_copy (const CormUuid *self)
{
  return g_memdup2 (self, sizeof *self);
}

/**
 * corm_uuid_free:
 * @self: a #CormUuid
 *
 * Frees a UUID.
 */
void
corm_uuid_free (CormUuid *self)
{
  g_free (self);
}

static gboolean
follows_hyphen (guint byte)
{
  return byte == 4 || byte == 6 || byte == 8 || byte == 10;
}

gboolean
corm_uuid_set_text (CormUuid *self, const char *text, gsize length)
{
  if (length > 2 && text[0] == '{' && text[length - 1] == '}')
    {
      text++;
      length -= 2;
    }
  if (length != 32 && length != 36)
    return FALSE;
  for (guint i = 0; i < sizeof self->bytes; i++, text += 2)
    {
      if (length == 36 && follows_hyphen (i) && *text++ != '-')
        return FALSE;
      if (!g_ascii_isxdigit (text[0]) || !g_ascii_isxdigit (text[1]))
        return FALSE;
      self->bytes[i] = g_ascii_xdigit_value (text[0]) * 16 + g_ascii_xdigit_value (text[1]);
    }
  return TRUE;
}

char *
corm_uuid_format (const CormUuid *self, gboolean hyphens)
{
  static const char hex[] = "0123456789abcdef";
  char *text = g_malloc (37), *p = text;

  for (guint i = 0; i < sizeof self->bytes; i++)
    {
      if (hyphens && follows_hyphen (i))
        *p++ = '-';
      *p++ = hex[self->bytes[i] >> 4];
      *p++ = hex[self->bytes[i] & 15];
    }
  *p = '\0';
  return text;
}

void
corm_uuid_set_random (CormUuid *self)
{
  /* GLib's generator is the last resort, since a forked process repeats its parent's numbers. */
  if (getentropy (self->bytes, sizeof self->bytes) != 0)
    for (guint i = 0; i < sizeof self->bytes; i++)
      self->bytes[i] = g_random_int ();
  self->bytes[6] = 0x40 | (self->bytes[6] & 0x0f);
  self->bytes[8] = 0x80 | (self->bytes[8] & 0x3f);
}

void
corm_uuid_set_sequential (CormUuid *self)
{
  static GMutex mutex;
  static guint64 last;
  gint64 now = g_get_real_time ();
  /* 48 bits of milliseconds, then 12 bits of their fraction. */
  guint64 stamp = (guint64) (now / 1000) << 12 | (guint64) (now % 1000) * 4;

  g_mutex_lock (&mutex);
  last = stamp = MAX (stamp, last + 1);
  g_mutex_unlock (&mutex);

  corm_uuid_set_random (self);
  stamp = GUINT64_TO_BE ((stamp >> 12) << 16 | 0x7000 | (stamp & 0xfff));
  memcpy (self->bytes, &stamp, sizeof stamp);
}

/**
 * corm_uuid_new_random:
 *
 * Makes a random UUID, of version 4.
 *
 * Returns: (transfer full): a new UUID
 */
CormUuid *
corm_uuid_new_random (void)
{
  CormUuid *self = g_new (CormUuid, 1);

  corm_uuid_set_random (self);
  return self;
}

/**
 * corm_uuid_new_sequential:
 *
 * Makes a UUID of version 7, which starts with the time. Each sorts after the last that this
 * process made, which keeps an index on them compact.
 *
 * Returns: (transfer full): a new UUID
 */
CormUuid *
corm_uuid_new_sequential (void)
{
  CormUuid *self = g_new (CormUuid, 1);

  corm_uuid_set_sequential (self);
  return self;
}

/**
 * corm_uuid_parse:
 * @text: 32 hexadecimal digits, with or without the hyphens and enclosing braces
 * @error: return location for a #GError
 *
 * Reads a UUID in either case.
 *
 * Returns: (transfer full): the UUID, or %NULL on error
 */
CormUuid *
corm_uuid_parse (const char *text, GError **error)
{
  CormUuid result;

  g_return_val_if_fail (text != NULL, NULL);

  if (corm_uuid_set_text (&result, text, strlen (text)))
    return corm_uuid_copy (&result);
  corm_refuse_text (error, text, "it is not a UUID");
  return NULL;
}

/**
 * corm_uuid_to_string:
 * @self: a #CormUuid
 *
 * Writes a UUID in lower case, with hyphens.
 *
 * Returns: (transfer full): the text
 */
char *
corm_uuid_to_string (const CormUuid *self)
{
  g_return_val_if_fail (self != NULL, NULL);

  return corm_uuid_format (self, TRUE);
}

/**
 * corm_uuid_compare:
 * @self: a #CormUuid
 * @other: another
 *
 * Orders two UUIDs as their texts sort.
 *
 * Returns: less than, equal to or greater than 0, as @self is to @other
 */
int
corm_uuid_compare (const CormUuid *self, const CormUuid *other)
{
  g_return_val_if_fail (self != NULL && other != NULL, 0);

  return memcmp (self->bytes, other->bytes, sizeof self->bytes);
}

/**
 * corm_uuid_equal:
 * @self: a #CormUuid
 * @other: another
 *
 * Tells whether corm_uuid_compare() finds no difference.
 *
 * Returns: %TRUE when the two are equal
 */
gboolean
corm_uuid_equal (const CormUuid *self, const CormUuid *other)
{
  return corm_uuid_compare (self, other) == 0;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/live/corm-key-list-private.h"

/* A cell is packed as its type, its .aux, and then its bits, bytes or parts. Numbers take seven bits
 * a byte. */

struct _CormKeyList
{
  GByteArray *bytes;
  GArray *ends; /* of guint: 0, then where each key ends */
};

CormKeyList *
corm_key_list_new (void)
{
  CormKeyList *self = g_atomic_rc_box_new (CormKeyList);

  self->bytes = g_byte_array_new ();
  self->ends = g_array_set_size (g_array_new (FALSE, TRUE, sizeof (guint)), 1);
  return self;
}

CormKeyList *
corm_key_list_ref (CormKeyList *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_list (gpointer data)
{
  CormKeyList *self = data;

  g_byte_array_unref (self->bytes);
  g_array_unref (self->ends);
}

void
corm_key_list_unref (CormKeyList *self)
{
  g_atomic_rc_box_release_full (self, clear_list);
}

static void
write_number (GByteArray *bytes, guint64 number)
{
  guint8 digits[10];
  guint length = 0;

  for (; number >= 0x80; number >>= 7)
    digits[length++] = (guint8) (number | 0x80);
  digits[length++] = (guint8) number;
  g_byte_array_append (bytes, digits, length);
}

static guint64
read_number (const guint8 **at)
{
  guint64 number = 0;
  guint shift = 0;

  for (; **at >= 0x80; shift += 7)
    number |= (guint64) (*(*at)++ & 0x7f) << shift;
  return number | (guint64) (*(*at)++) << shift;
}

static void
write_part (GByteArray *bytes, const CormCell *cell)
{
  gsize size = (guint32) cell->aux;
  const void *data = cell->type == CORM_CELL_BLOB ? g_bytes_get_data (cell->b, &size) : cell->s;

  write_number (bytes, cell->type);
  write_number (bytes, size);
  if (cell->type == CORM_CELL_TEXT || cell->type == CORM_CELL_BLOB)
    g_byte_array_append (bytes, data, (guint) size);
  else if (cell->type != CORM_CELL_TUPLE)
    write_number (bytes, (guint64) cell->i);
}

static CormCell
read_part (const guint8 **at)
{
  guint8 type = (guint8) read_number (at);
  guint size = (guint) read_number (at);

  if (type == CORM_CELL_TUPLE)
    return corm_cell_new_tuple (size);
  if (type != CORM_CELL_TEXT && type != CORM_CELL_BLOB)
    return (CormCell){ .i = (gint64) read_number (at), .aux = (gint32) size, .type = type };
  *at += size;
  return type == CORM_CELL_TEXT ? corm_cell_of_text ((const char *) *at - size, size)
                                : corm_cell_take_blob (g_bytes_new (*at - size, size));
}

gboolean
corm_key_list_append (CormKeyList *self, const CormCell *key)
{
  if (self->bytes->len > G_MAXINT)
    return FALSE;
  write_part (self->bytes, key);
  for (int i = 0; key->type == CORM_CELL_TUPLE && i < key->aux; i++)
    write_part (self->bytes, &key->items[i]);
  g_array_append_val (self->ends, self->bytes->len);
  return TRUE;
}

guint
corm_key_list_get_length (const CormKeyList *self)
{
  return self->ends->len - 1;
}

static inline const guint8 *
peek (const CormKeyList *self, guint position, guint *size)
{
  const guint *ends = &g_array_index (self->ends, guint, position);

  *size = ends[1] - ends[0];
  return self->bytes->data + ends[0];
}

CormCell
corm_key_list_get (const CormKeyList *self, guint position)
{
  guint size;
  const guint8 *at = peek (self, position, &size);
  CormCell key = read_part (&at);

  for (int i = 0; key.type == CORM_CELL_TUPLE && i < key.aux; i++)
    key.items[i] = read_part (&at);
  return key;
}

gboolean
corm_key_list_equal (const CormKeyList *a, guint in_a, const CormKeyList *b, guint in_b)
{
  guint a_size, b_size;
  const guint8 *a_bytes = peek (a, in_a, &a_size);
  const guint8 *b_bytes = peek (b, in_b, &b_size);

  return a_size == b_size && memcmp (a_bytes, b_bytes, a_size) == 0;
}

/* FNV-1a. */
guint
corm_key_list_hash (const CormKeyList *self, guint position)
{
  guint size;
  const guint8 *bytes = peek (self, position, &size);
  guint32 hash = 2166136261U;

  for (guint i = 0; i < size; i++)
    hash = (hash ^ bytes[i]) * 16777619U;
  return hash;
}

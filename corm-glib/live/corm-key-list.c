/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/live/corm-key-list-private.h"

#include "corm-glib/live/corm-block-private.h"

/* A cell is packed as its type, its .aux, and then its bits, bytes or parts. Numbers take seven bits
 * a byte. */

struct _CormKeyList
{
  guint8 *bytes;
  guint size;
  guint *ends; /* 0, then where each key ends */
  guint length;
};

CormKeyList *
corm_key_list_new (void)
{
  CormKeyList *self = g_atomic_rc_box_new0 (CormKeyList);

  self->bytes = corm_block_new (0);
  self->ends = corm_block_new (sizeof (guint));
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

  corm_block_free (self->bytes);
  corm_block_free (self->ends);
}

void
corm_key_list_unref (CormKeyList *self)
{
  g_atomic_rc_box_release_full (self, clear_list);
}

static void
write_bytes (CormKeyList *self, const void *data, gsize size)
{
  self->bytes = corm_block_grow (self->bytes, self->size + size);
  if (size > 0)
    memcpy (self->bytes + self->size, data, size);
  self->size += (guint) size;
}

static void
write_number (CormKeyList *self, guint64 number)
{
  guint8 digits[10];
  guint length = 0;

  for (; number >= 0x80; number >>= 7)
    digits[length++] = (guint8) (number | 0x80);
  digits[length++] = (guint8) number;
  write_bytes (self, digits, length);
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
write_part (CormKeyList *self, const CormCell *cell)
{
  /* An instant is the same key in every zone. */
  gsize size = cell->type != CORM_CELL_INT ? (guint32) cell->aux : 0;
  const void *data = cell->type == CORM_CELL_BLOB ? g_bytes_get_data (cell->b, &size) : cell->s;

  write_number (self, cell->type);
  write_number (self, size);
  if (cell->type == CORM_CELL_TEXT || cell->type == CORM_CELL_BLOB)
    write_bytes (self, data, size);
  else if (cell->type != CORM_CELL_TUPLE)
    write_number (self, (guint64) cell->i);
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
  if (self->size > G_MAXINT)
    return FALSE;
  write_part (self, key);
  for (int i = 0; key->type == CORM_CELL_TUPLE && i < key->aux; i++)
    write_part (self, &key->items[i]);
  self->ends = corm_block_grow (self->ends, (self->length + 2) * sizeof (guint));
  self->ends[++self->length] = self->size;
  return TRUE;
}

guint
corm_key_list_get_length (const CormKeyList *self)
{
  return self->length;
}

static inline const guint8 *
peek (const CormKeyList *self, guint position, guint *size)
{
  const guint *ends = &self->ends[position];

  *size = ends[1] - ends[0];
  return self->bytes + ends[0];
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

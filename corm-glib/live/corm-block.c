/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/live/corm-block-private.h"

#include <string.h>
#include <sys/mman.h>

#define SMALLEST_MAPPED 65536

typedef struct
{
  gsize size;
  gboolean mapped;
} Header;

gpointer
corm_block_new (gsize size)
{
  Header *header = size < SMALLEST_MAPPED
                       ? MAP_FAILED
                       : mmap (NULL, sizeof (Header) + size, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  gboolean mapped = header != MAP_FAILED;

  if (!mapped)
    header = g_malloc0 (sizeof (Header) + size);
  *header = (Header){ size, mapped };
  return header + 1;
}

gpointer
corm_block_grow (gpointer block, gsize size)
{
  gsize old_size = ((Header *) block - 1)->size;
  gpointer grown;

  if (size <= old_size)
    return block;
  grown = memcpy (corm_block_new (MAX (size, 2 * old_size)), block, old_size);
  corm_block_free (block);
  return grown;
}

void
corm_block_free (gpointer block)
{
  Header *header = (Header *) block - 1;

  if (header->mapped)
    munmap (header, sizeof (Header) + header->size);
  else
    g_free (header);
}

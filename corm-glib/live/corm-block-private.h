/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Zeroed memory that returns to the system when it is freed. malloc() would keep a long list's
 * arrays, once for each worker that has read it. */

gpointer corm_block_new (gsize size);
/* Returns a block of at least @size bytes with the same contents, which may be @block. */
gpointer corm_block_grow (gpointer block, gsize size);
void corm_block_free (gpointer block);

static inline void
corm_block_clear (gpointer pointer)
{
  corm_block_free (*(gpointer *) pointer);
}

#define corm_autoblock __attribute__ ((cleanup (corm_block_clear)))

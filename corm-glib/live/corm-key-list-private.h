/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-cell-private.h"

/* The keys of a query's results, in order and packed: an integer takes about 9 bytes. It is plain
 * data, counted atomically, and does not change once it is shared. */
typedef struct _CormKeyList CormKeyList;

#define CORM_NO_POSITION G_MAXUINT

CormKeyList *corm_key_list_new (void);
CormKeyList *corm_key_list_ref (CormKeyList *self);
void corm_key_list_unref (CormKeyList *self);

/* Fails when the list is full, at 2 GB. */
gboolean corm_key_list_append (CormKeyList *self, const CormCell *key);
guint corm_key_list_get_length (const CormKeyList *self);
CormCell corm_key_list_get (const CormKeyList *self, guint position);
gboolean corm_key_list_equal (const CormKeyList *a, guint in_a, const CormKeyList *b, guint in_b);
guint corm_key_list_hash (const CormKeyList *self, guint position);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormKeyList, corm_key_list_unref)

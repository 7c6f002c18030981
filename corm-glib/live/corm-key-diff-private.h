/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/live/corm-key-list-private.h"

/* The way from one list of keys to another, in steps that each remove or insert one range. All
 * removals come first, so that no key is ever there twice. Between steps it reads as a list. */
typedef struct _CormKeyDiff CormKeyDiff;

typedef struct
{
  guint position;
  guint removed;
  guint added;
} CormSplice;

/* The keys that somebody is looking at: first the anchor, if any, then those that are in use, then
 * those that were so lately. None of them is removed and inserted again unless it has moved, and the
 * anchor not even then. */
typedef struct
{
  CormKeyList *keys;
  gboolean has_anchor;
  guint n_used; /* with the anchor */
} CormPins;

/* On any thread. It takes O(n log n) time, and for a while 12 bytes for each key. */
CormKeyDiff *corm_key_diff_new (CormKeyList *before, CormKeyList *after, const CormPins *pins);
void corm_key_diff_free (CormKeyDiff *self);

/* Takes the next step. Returns FALSE when the list is the second one. */
gboolean corm_key_diff_step (CormKeyDiff *self, CormSplice *splice);
/* Which of the two lists has the key that is now at @position, which becomes its place there. */
const CormKeyList *corm_key_diff_locate (const CormKeyDiff *self, guint *position);
CormKeyList *corm_key_diff_get_after (const CormKeyDiff *self);

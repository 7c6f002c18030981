/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "tests/manager/shop.h"

/* Steps that are taken both on a manager and on the reference, which must agree. A failure prints
 * the steps so far, in the form that world_replay() reads. */

#define WORLD_CLASSES "Company Item Label"

void world_play_at_random (Shop *shop, gboolean cached, guint batch_size);
/* "cached 1 0; create 0 2; save 0": a verb and its numbers. A step that does not apply is left out,
 * so any may be cut from a failing sequence to shorten it. */
void world_replay (Shop *shop, const char *text);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/corm-glib.h"
#include "tests/db/fixture.h"

/* An entity with a nullable column of each type, in the table "sample". */

#define TEST_TYPE_SAMPLE (test_sample_get_type ())
G_DECLARE_FINAL_TYPE (TestSample, test_sample, TEST, SAMPLE, CormEntity)

/* Its slots. */
typedef enum
{
  ID,
  FLAG,
  SMALL,
  BIG,
  UNSIGNED,
  SINGLE,
  RATIO,
  WORDS,
  CODE, /* at most 5 characters */
  BYTES,
  MOMENT,
  DAY,
  CLOCK,
  UUID,
  MONEY,    /* 38 digits, 10 of them after the point */
  FRACTION, /* 38 digits, all after the point */
  MOOD,     /* calm (0) or glad (1) */
  N_SLOTS
} Slot;

/* Each fails the test on an error. Text is that of corm_entity_set_slot_text(); NULL is NULL. */
CormEntity *sample_new (Slot slot, const char *text);
void sample_set (CormEntity *sample, Slot slot, const char *text);
char *sample_get (CormEntity *sample, Slot slot);
CormEntity *sample_find (CormManager *manager, gint64 id);
void save (CormManager *manager, gpointer entity);
void flush (CormManager *manager);

void assert_slot (CormEntity *sample, Slot slot, const char *expected);

/* A manager for the entity, whether or not its table was created by Corm. */
CormManager *new_manager (TestDb *db);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-epoch-private.h"

/* A pattern of % codes, with an optional regular expression for reading. See doc/dates.md. */

#define CORM_DATE_PATTERN_MAX_LENGTH 256
#define CORM_DATE_PATTERN_MAX_NESTING 8
#define CORM_DATE_TEXT_MAX_LENGTH 1024

/* The first seven are in the order of the members of CormCivil. */
typedef enum
{
  CORM_DATE_YEAR,
  CORM_DATE_MONTH,
  CORM_DATE_DAY,
  CORM_DATE_HOUR,
  CORM_DATE_MINUTE,
  CORM_DATE_SECOND,
  CORM_DATE_MILLISECOND,
  CORM_DATE_ZONE,
  CORM_DATE_HALF_DAY,
  CORM_DATE_EPOCH,
  CORM_DATE_NO_FIELD,
} CormDateField;

typedef struct
{
  GArray *steps;
  GRegex *regex;
  guint fields;           /* a bit for each CormDateField */
  CormDateField finest;   /* of the year to the millisecond */
  const CormEpoch *epoch; /* when the pattern has an epoch code */
  gboolean local_epoch;
  gboolean sorts; /* its texts sort as their times do */
} CormDatePattern;

/* With @time_only, the pattern is for a time of day. */
CormDatePattern *corm_date_pattern_new (const char *text, gboolean time_only, GError **error);
void corm_date_pattern_free (CormDatePattern *self);

static inline gboolean
corm_date_pattern_has (const CormDatePattern *self, CormDateField field)
{
  return (self->fields & 1U << field) != 0;
}

/* Returns NULL for a time that the pattern's epoch cannot count. */
char *corm_date_pattern_write (const CormDatePattern *self, gint64 wall_time, int offset);
/* Leaves @offset alone when the pattern has no zone. */
gboolean corm_date_pattern_read (const CormDatePattern *self, const char *text, gint64 *wall_time,
                                 int *offset);

/* One code or one literal character of a pattern. */
typedef enum
{
  CORM_DATE_STEP_LITERAL,
  CORM_DATE_STEP_NUMBER,
  CORM_DATE_STEP_SHORT_YEAR,
  CORM_DATE_STEP_MONTH_NAME,
  CORM_DATE_STEP_ZONE,
  CORM_DATE_STEP_HALF_DAY,
  CORM_DATE_STEP_EPOCH,
  CORM_DATE_STEP_SKIP_ONE,
  CORM_DATE_STEP_SKIP_PAST,
} CormDateStepType;

typedef struct
{
  const char *code;
  CormDateStepType type;
  CormDateField field;
  /* NUMBER: the digits written. SHORT_YEAR: the first year of its century. MONTH_NAME: whether it is
   * the locale's. ZONE: whether it has a colon. LITERAL and SKIP_PAST: the character. */
  int argument;
} CormDateStep;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormDatePattern, corm_date_pattern_free)

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "tests/bench/bench.h"

/* Ordinary properties over the fields of a Row, for any base class. */
enum
{
  PROP_ID = 1,
  PROP_NAME,
  PROP_CITY,
  PROP_NOTE,
  PROP_AGE,
  PROP_SCORE,
  PROP_VISITS,
  PROP_RATE,
  N_PROPS
};

void row_install_properties (GObjectClass *klass, GParamSpec **properties);
void row_get_property (const Row *row, guint id, GValue *value);
void row_set_property (Row *row, guint id, const GValue *value);
void row_fill (Row *row, const Row *values);
void row_clear (Row *row);

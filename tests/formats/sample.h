/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/schema/corm-schema.h"
#include "tests/mapping/scene.h"

/* A model that uses every stored format, and the entities that a release saved with it. */

/* A member of the class Specimen. The row with the id 1 has the value. */
typedef struct
{
  const char *type;
  const char *name;
  const char *annotation;
  const char *text;
} Specimen;

/* Ends with a NULL name. */
extern const Specimen specimens[];

/* The scope of a counter that is too long to be stored as it is. */
#define LONG_SCOPE (FIFTY FIFTY FIFTY FIFTY)
#define FIFTY "01234567890123456789012345678901234567890123456789"

/* Fixes the time zone, so call it first. */
void sample_init (void);

/* A scene over the database as it is: it creates nothing. */
Scene *sample_open (TestDb *db);
/* The model's schema, with its migration steps. */
CormSchema *sample_schema (Scene *scene);
void sample_fill (Scene *scene);
/* The JSON of the saved entities. */
char *sample_to_json (Scene *scene);

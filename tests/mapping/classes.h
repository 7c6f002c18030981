/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-model-private.h"
#include "tests/support/test-db.h"

/* Declares entity classes from a text, so that a test shows its mapping in a few lines:
 *
 *   "class Song < Media: discriminator-value:SONG;"
 *   "  int64 length: nullable;"
 *   "  plain string note: length:10;"
 *
 * A class derives from CormEntity unless it names a parent; "type" in place of "class" declares one
 * with no annotation. A property is a slot unless it is "plain", and a plain one without a colon has
 * no annotation. "again NAME: …" annotates an inherited property. classes.c lists the value types;
 * the name of an earlier class or of any GType is one too. "fixed" is "plain" and construct-only. */

/* An id that the database generates. */
#define ID "int64 id: id, generator:identity;"

/* Each call makes new GTypes. Returns the model of those that are entities. */
CormModel *declare_classes (const char *text, GError **error);
/* The same, for a text with no mistake. */
CormModel *declare_model (const char *text);

const CormClass *class_named (CormModel *model, const char *name);
/* "Album.title" */
const CormMember *member_named (CormModel *model, const char *path);

/* The enum that the texts call "sex": male and female. */
GType test_sex_get_type (void);

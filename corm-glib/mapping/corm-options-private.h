/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-keys-private.h"

/* Annotations that have been checked against a table of keys, with short forms written out. */

typedef struct _CormOptions CormOptions;

CormOptions *corm_options_new (const CormKey *keys);
void corm_options_free (CormOptions *self);

/* Adds an annotation's keys. After a failure, all those that were right have been added. */
gboolean corm_options_parse (CormOptions *self, const char *annotation, GError **error);
/* Keys that @self lacks are looked up in @base, which must outlive it. */
void corm_options_set_base (CormOptions *self, const CormOptions *base);

/* Fails for the first key that cannot stand on @place. */
gboolean corm_options_check_place (const CormOptions *self, CormPlace place, GError **error);

/* Below, NULL is taken for options with no keys. */

/* Whether the key is given, and not as false. */
gboolean corm_options_has (const CormOptions *self, const char *key);
const char *corm_options_text (const CormOptions *self, const char *key);
/* A number, a flag, a keyword's value, or the union of several keywords' values. */
gint64 corm_options_number (const CormOptions *self, const char *key, gint64 fallback);
/* A list ends with NULL, and is NULL when it is empty or not given. */
char **corm_options_list (const CormOptions *self, const char *key);
/* The group at @index, or NULL past the last. */
const CormOptions *corm_options_group (const CormOptions *self, const char *key, guint index);

/* Whether both give the key the same value, or both lack it. Groups must be the very same. */
gboolean corm_options_agree (const CormOptions *a, const CormOptions *b, const char *key);
gboolean corm_options_equal (const CormOptions *a, const CormOptions *b);

/* "; did you mean 'x'?" or "", from an array of names. */
char *corm_suggest_among (const char *word, GPtrArray *names);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormOptions, corm_options_free)

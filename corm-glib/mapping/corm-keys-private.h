/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Every annotation key: its form, and what it may stand on. */

typedef enum
{
  CORM_FORM_FLAG,
  CORM_FORM_TEXT,
  CORM_FORM_NAME,
  CORM_FORM_NUMBER,
  CORM_FORM_KEYWORD,
  CORM_FORM_KEYWORDS,
  CORM_FORM_LIST,
  CORM_FORM_GROUP,
  CORM_FORM_GROUPS,
} CormForm;

/* What a class or a property turns out to be. */
typedef enum
{
  CORM_PLACE_ROOT = 1 << 0,
  CORM_PLACE_SINGLE_TABLE_CHILD = 1 << 1,
  CORM_PLACE_JOINED_CHILD = 1 << 2,
  CORM_PLACE_ABSTRACT = 1 << 3,
  CORM_PLACE_VIRTUAL_ENTITY = 1 << 4,

  CORM_PLACE_COLUMN = 1 << 5,
  CORM_PLACE_VIRTUAL = 1 << 6,
  CORM_PLACE_REFERENCE = 1 << 7,
  CORM_PLACE_MAPPED_REFERENCE = 1 << 8,
  CORM_PLACE_COLLECTION = 1 << 9,
  CORM_PLACE_MAPPED_COLLECTION = 1 << 10,
  CORM_PLACE_LINK = 1 << 11,
  CORM_PLACE_MAPPED_LINK = 1 << 12,
  CORM_PLACE_OBJECT_LOOKUP = 1 << 13,
  CORM_PLACE_VALUE_LOOKUP = 1 << 14,
} CormPlace;

typedef struct
{
  const char *name;
  int value;
} CormKeyword;

/* Tables of keys and of keywords end with a NULL name. */
typedef struct _CormKey CormKey;
struct _CormKey
{
  const char *name;
  CormForm form;
  guint places; /* of CormPlace; 0 inside a group */
  const CormKeyword *keywords;
  const CormKey *keys; /* of a group; its first is the one that the short form sets */
  gint64 min;
  gint64 max;
};

extern const CormKey corm_class_keys[];
extern const CormKey corm_property_keys[];

const CormKey *corm_key_find (const CormKey *keys, const char *name);

/* Such as "an abstract entity". */
const char *corm_place_describe (CormPlace place);

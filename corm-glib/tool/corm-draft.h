/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/ddl/corm-catalog-private.h"

/* The entity classes for a database, as plain data that a language's writer prints. */

typedef struct _CormLanguage CormLanguage;
typedef struct _CormDraftClass CormDraftClass;

typedef enum
{
  CORM_DRAFT_COLUMN,
  CORM_DRAFT_MANY_TO_ONE,
  CORM_DRAFT_ONE_TO_ONE,
  CORM_DRAFT_ONE_TO_MANY,
  CORM_DRAFT_MANY_TO_MANY,
} CormDraftKind;

/* The first five are NOT NULL unless they are nullable; the rest may be NULL unless required. */
typedef enum
{
  CORM_DRAFT_BOOLEAN,
  CORM_DRAFT_INT32,
  CORM_DRAFT_INT64,
  CORM_DRAFT_UINT64,
  CORM_DRAFT_DOUBLE,
  CORM_DRAFT_TEXT,
  CORM_DRAFT_BYTES,
  CORM_DRAFT_DECIMAL,
  CORM_DRAFT_INSTANT,
  CORM_DRAFT_DATE,
  CORM_DRAFT_TIME,
  CORM_DRAFT_UUID,
  CORM_DRAFT_N_TYPES,
} CormDraftType;

/* Annotation keys are a GPtrArray of {sv} variants. The unit "()" is a flag; a boolean, a number
 * and a string are values; "av" is a list and "a{sv}" a group. */

typedef struct
{
  CormDraftKind kind;
  char *words; /* what it is called after, such as "unit_price" */
  char *name;  /* valid, unique and spelt for the language */
  CormDraftType type;
  CormDraftClass *target;
  GPtrArray *columns; /* of CormColumnInfo. A reference has them in the order of its target's key */
  gboolean id;
  gboolean nullable;
  gboolean lazy;
  GPtrArray *keys; /* without those that the kind implies */
} CormDraftMember;

struct _CormDraftClass
{
  const CormTableInfo *table;
  char *words;           /* in the singular */
  char *symbol;          /* valid and unique, such as "invoice_line" */
  char *name;            /* the same, as "InvoiceLine" */
  GPtrArray *key;        /* the names of the id's columns; NULL for a view */
  GPtrArray *id_columns; /* of CormColumnInfo, in the model's order; NULL until that is known */
  GPtrArray *members;
  GPtrArray *keys;
  gboolean started; /* its members are being made, or have been */
};

typedef struct
{
  const CormCatalog *catalog;
  const CormLanguage *language;
  const char *name_space;
  GPtrArray *classes;
  GPtrArray *notes;  /* what could not be mapped as it is, and why */
  GHashTable *taken; /* see corm-names.c */
} CormDraft;

CormDraft *corm_draft_new (const CormCatalog *catalog, const CormLanguage *language,
                           const char *name_space);
void corm_draft_free (CormDraft *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormDraft, corm_draft_free)

gboolean corm_draft_uses_type (const CormDraft *self, CormDraftType type);
/* Whether @target is declared before @cls. */
gboolean corm_draft_precedes (const CormDraft *self, const CormDraftClass *target,
                              const CormDraftClass *cls);

static inline gboolean
corm_draft_is_collection (const CormDraftMember *member)
{
  return member->kind >= CORM_DRAFT_ONE_TO_MANY;
}

static inline gboolean
corm_draft_is_number (const CormDraftMember *member)
{
  return member->kind == CORM_DRAFT_COLUMN && member->type <= CORM_DRAFT_DOUBLE;
}

/* The rest is shared by the parts that make a draft. */

void corm_keys_add (GPtrArray *keys, const char *key, GVariant *value);
void corm_keys_add_flag (GPtrArray *keys, const char *key, gboolean set);
/* Leaves the key out when @text is NULL. */
void corm_keys_add_text (GPtrArray *keys, const char *key, const char *text);
/* One name, or a list of several. */
void corm_keys_add_columns (GPtrArray *keys, const char *key, GPtrArray *columns);

CormDraftType corm_draft_type_of (const CormTableInfo *table, const CormColumnInfo *column);
/* Whether @names are exactly the columns. */
gboolean corm_columns_are (GPtrArray *columns, GPtrArray *names);
gboolean corm_columns_are_unique (const CormTableInfo *table, GPtrArray *columns);
/* These add the keys of a member with columns, and of a class, once the members have names. */
void corm_draft_describe_member (const CormDraftClass *cls, CormDraftMember *member);
void corm_draft_describe_class (CormDraftClass *cls);
/* Adds a note if the member's column needs an update of the schema. */
void corm_draft_note_member (CormDraft *self, const CormDraftClass *cls,
                             const CormDraftMember *member);

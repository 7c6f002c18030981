/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-declaration-private.h"
#include "corm-glib/mapping/corm-options-private.h"

/* All that the process has declared, class by class. Thread-safe. */

#define CORM_DEFAULT_MODEL "default"

typedef struct
{
  char *property; /* with hyphens */
  char *annotation;
  GParamSpec *slot; /* when this declared a slot */
  gboolean wraps;   /* the slot is the storage of a property that the class had installed */
  GType item_type;
} CormRemark;

/* A record lives as long as the process, and is immutable once it is closed. */
typedef struct
{
  GType type;
  const char *name;
  CormOptions *options; /* NULL unless the class itself is annotated */
  GArray *remarks;      /* of CormRemark */
  guint n_slots;        /* its own */
  gboolean closed;
  gboolean slots_closed;              /* a subclass has numbered its slots after these */
  char *mistake;                      /* the first; it may come after closing */
  const CormDeclaration *declaration; /* set once */
} CormRecord;

/* Initialises the class, and closes it to further declarations. */
CormRecord *corm_registry_close (GType type);

/* Fails with the first mistake in declaring @type or an ancestor. */
gboolean corm_registry_check (GType type, GError **error);

/* A number that changes with each declaration. */
guint corm_registry_get_generation (void);

/* The GTypes of a named model's entities, in the order of their registration. */
GArray *corm_registry_list_model (const char *model);

/* The annotated class with that class name or GType name. Among several it takes the one that shares
 * a model with @neighbour. */
GType corm_registry_find (const char *name, GType neighbour, GError **error);

/* "; did you mean 'x'?" with the nearest property's name, or "". */
char *corm_declaration_suggest (const CormDeclaration *declaration, const char *name);

/* Whether a value of the type can be NULL by itself. */
gboolean corm_type_is_pointer (GType type);
/* The class name of any type, for messages. */
const char *corm_type_describe (GType type);

/* What CormProperty.annotation points to. */
typedef struct
{
  const CormOptions *options; /* never NULL */
  gboolean annotated;         /* it is a slot, or has an annotation, if only an empty one */
  GType declared_by;          /* the class that brought it, or that last annotated it */
  GType item_type;            /* of a collection slot, or 0 */
  GError *mistake;
} CormNotes;

static inline const CormNotes *
corm_property_get_notes (const CormProperty *property)
{
  return property->annotation;
}

/* Whether it can be set only while an instance is constructed. */
static inline gboolean
corm_property_is_fixed (const CormProperty *property)
{
  return (property->pspec->flags & G_PARAM_CONSTRUCT_ONLY) != 0;
}

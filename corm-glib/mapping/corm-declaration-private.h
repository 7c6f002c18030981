/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-codec-private.h"

/* What a class says about itself, apart from any model. Entities work from this before they meet a
 * manager. It never fails: a property with a wrong annotation gets the defaults of its type here,
 * and the model reports the mistake. Declarations are immutable and live as long as the process. */

typedef enum
{
  CORM_ROLE_VALUE,
  CORM_ROLE_REFERENCE,  /* its type is an object's */
  CORM_ROLE_COLLECTION, /* its type is CormCollection */
} CormRole;

typedef struct
{
  GParamSpec *pspec;
  const char *name; /* the pspec's, with hyphens */
  int slot;         /* its place among the instance's slots, or -1 for an ordinary property */
  CormRole role;
  const CormCodec *codec; /* for a value; NULL when its type cannot be stored */
  gboolean nullable;      /* a slot of it can hold NULL */
  gboolean required;      /* the annotation says so in words */
  CormCell initial;       /* a new slot's datum: the default, else NULL, else zero if NOT NULL */
  const char *target;     /* the class name that the annotation gives for the other end, or NULL */
  const char *mapped_by;  /* the property at the other end, with hyphens, or NULL */
  gboolean many_to_many;
  gboolean one_to_one;
  gboolean lookup;
  gboolean filtered;   /* it has a `where` */
  gpointer annotation; /* for the model builder */
} CormProperty;

typedef struct
{
  GType type;
  const char *name; /* the class's name as its author wrote it */
  guint n_properties;
  const CormProperty **properties; /* every one, ancestors' first; shared with the ancestors */
  guint n_slots;
  const CormProperty **slots; /* by slot number, ancestors' first */
  GHashTable *by_name;
} CormDeclaration;

/* Thread-safe. The first call closes the class and its ancestors to further declarations. */
const CormDeclaration *corm_declaration_get (GType type);

/* Finds a property by its name, spelt with hyphens or underscores. */
const CormProperty *corm_declaration_find (const CormDeclaration *declaration, const char *name);

/* Whether an instance of @type may stand at the other end of the reference or collection. */
gboolean corm_property_accepts (const CormProperty *property, GType type);

/* The class at the other end, when it can be told without a model; else G_TYPE_OBJECT. */
GType corm_property_get_target_type (const CormProperty *property);

/* Records that @type stores @pspec in a slot, and returns the slot's number. @target is the item
 * type of a collection, or 0. Returns -1 when that comes too late or repeats a name; the model then
 * reports it. */
int corm_declare_slot (GType type, GParamSpec *pspec, GType target, const char *annotation);

/* Records a mistake in declaring @type, for the model to report. */
void corm_declare_mistake (GType type, const char *property, const char *message);

/* mapping/ comes before entity/, so it knows a collection property by its type's name. */
#define CORM_COLLECTION_TYPE_NAME "CormCollection"

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-collection.h"
#include "corm-glib/mapping/corm-declaration-private.h"

struct _CormCollection
{
  GObject parent_instance;

  GObject *owner; /* weak */
  const CormProperty *property;
  GPtrArray *items;  /* all of them when loaded, else those that were added */
  GHashTable *index; /* the items as a set, once they are many */
  /* The edits that are not written yet: item to a serial number, negative for a removal. An edit
   * and its opposite cancel out. */
  GHashTable *edits;
  int serial;
  GObject *telling; /* the item whose other side is being told of an edit, and will answer */
  guint loaded : 1;
  guint touched : 1;     /* it was filled or edited, so being empty means something */
  guint shown_empty : 1; /* a view has seen it empty while not loaded, and must hear of the load */
  guint answering : 1;   /* it is being loaded for a GListModel call */
};

CormCollection *corm_collection_new_for (GObject *owner, const CormProperty *property,
                                         gboolean loaded);

gboolean corm_collection_has (CormCollection *self, GObject *item);
gboolean corm_collection_is_watched (CormCollection *self);

/* The other side of the association has changed. It loads nothing. @self may be NULL. */
void corm_collection_follow (CormCollection *self, GObject *item, gboolean added);

/* These change the items and emit items-changed, but record no edit and tell no other side. */
void corm_collection_place (CormCollection *self, guint position, GObject *item);
/* Returns where the item was, or -1. */
int corm_collection_drop (CormCollection *self, GObject *item);
/* Takes an array from corm_collection_new_items(), and makes the collection loaded. */
void corm_collection_fill (CormCollection *self, GPtrArray *items);
GPtrArray *corm_collection_new_items (void);

typedef struct
{
  GObject *item;
  int serial; /* positive for an addition */
} CormEdit;

/* Positive for an addition, negative for a removal, else 0. */
int corm_collection_get_edit (CormCollection *self, GObject *item);
void corm_collection_add_edit (CormCollection *self, GObject *item, gboolean added);
void corm_collection_forget_edit (CormCollection *self, GObject *item);
void corm_collection_forget_edits (CormCollection *self);
/* The CormEdits in the order they were made. They hold references. */
GArray *corm_collection_list_edits (CormCollection *self);

static inline gboolean
corm_collection_is_edited (CormCollection *self)
{
  return self != NULL && self->edits != NULL && g_hash_table_size (self->edits) > 0;
}

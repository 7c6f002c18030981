/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/entity/corm-event-private.h"

/**
 * SECTION:corm-event
 * @title: CormEvent
 * @short_description: What a manager is writing, or has written
 *
 * The signals of #CormManager and the virtual functions of #CormEntity get a #CormEvent.
 */

/**
 * CORM_TYPE_EVENT:
 *
 * The #GType of #CormEvent.
 */

/**
 * CormEvent:
 *
 * One insert, update, delete or change of a collection.
 */
struct _CormEvent
{
  GObject parent_instance;

  GObject *entity;
  GObject *item;
  GPtrArray *properties;
  GArray *sides; /* the old and the new Side of each property */
  char *veto;
};

typedef struct
{
  const CormCodec *codec;
  CormCell cell;
  GValue value; /* made when first asked for */
} Side;

G_DEFINE_FINAL_TYPE (CormEvent, corm_event, G_TYPE_OBJECT)

static void
corm_event_finalize (GObject *object)
{
  CormEvent *self = CORM_EVENT (object);

  g_clear_object (&self->entity);
  g_clear_object (&self->item);
  g_ptr_array_unref (self->properties);
  g_array_unref (self->sides);
  g_free (self->veto);
  G_OBJECT_CLASS (corm_event_parent_class)->finalize (object);
}

static void
corm_event_class_init (CormEventClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_event_finalize;
}

static void
side_clear (gpointer data)
{
  Side *side = data;

  g_value_unset (&side->value);
  corm_cell_clear (&side->cell);
}

static void
corm_event_init (CormEvent *self)
{
  self->properties = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  self->sides = g_array_new (FALSE, TRUE, sizeof (Side));
  g_array_set_clear_func (self->sides, side_clear);
}

CormEvent *
corm_event_new (GObject *entity, GObject *item)
{
  CormEvent *self = g_object_new (CORM_TYPE_EVENT, NULL);

  self->entity = g_object_ref (entity);
  g_set_object (&self->item, item);
  return self;
}

void
corm_event_add_change (CormEvent *self, const CormProperty *property, const CormCell *before,
                       const CormCell *after)
{
  Side sides[] = { { property->codec, corm_cell_copy (before) },
                   { property->codec, corm_cell_copy (after) } };

  g_ptr_array_add (self->properties, g_strdup (property->name));
  g_array_append_vals (self->sides, sides, G_N_ELEMENTS (sides));
}

const char *
corm_event_get_veto (CormEvent *self)
{
  return self->veto;
}

/**
 * corm_event_get_entity:
 * @self: an event
 *
 * Gets the entity that is written, or that owns the collection.
 *
 * Returns: (type GObject) (transfer none): the entity
 */
gpointer
corm_event_get_entity (CormEvent *self)
{
  g_return_val_if_fail (CORM_IS_EVENT (self), NULL);

  return self->entity;
}

/**
 * corm_event_get_item:
 * @self: an event
 *
 * Gets the item that was added to a collection or removed from it.
 *
 * Returns: (type GObject) (transfer none) (nullable): the item; %NULL for other events
 */
gpointer
corm_event_get_item (CormEvent *self)
{
  g_return_val_if_fail (CORM_IS_EVENT (self), NULL);

  return self->item;
}

/**
 * corm_event_get_properties:
 * @self: an event
 *
 * Gets the properties that an update changes, or the one collection that an item joined or left.
 *
 * Returns: (array zero-terminated=1) (transfer none): their names; none for an insert or a delete
 */
const char *const *
corm_event_get_properties (CormEvent *self)
{
  g_return_val_if_fail (CORM_IS_EVENT (self), NULL);

  return (const char *const *) self->properties->pdata;
}

static Side *
find_side (CormEvent *self, const char *property, guint which)
{
  g_autofree char *name = NULL;
  Side *side;
  guint index;

  g_return_val_if_fail (CORM_IS_EVENT (self) && property != NULL, NULL);

  name = g_strdelimit (g_strdup (property), "_", '-');
  if (!g_ptr_array_find_with_equal_func (self->properties, name, g_str_equal, &index))
    return NULL;
  side = &g_array_index (self->sides, Side, 2 * index + which);
  return side->cell.type != CORM_CELL_NULL ? side : NULL;
}

static GValue *
get_value (CormEvent *self, const char *property, guint which)
{
  Side *side = find_side (self, property, which);

  if (side == NULL)
    return NULL;
  if (G_IS_VALUE (&side->value))
    return &side->value;
  if (side->cell.type == CORM_CELL_OBJECT)
    g_value_set_object (g_value_init (&side->value, G_TYPE_OBJECT), side->cell.o);
  else if (!corm_codec_to_value (side->codec, &side->cell, &side->value, NULL))
    return NULL;
  return &side->value;
}

static char *
dup_text (CormEvent *self, const char *property, guint which)
{
  Side *side = find_side (self, property, which);

  return side != NULL && side->codec != NULL ? corm_codec_format (side->codec, &side->cell) : NULL;
}

/**
 * corm_event_get_old_value:
 * @self: an event
 * @property: one of corm_event_get_properties()
 *
 * Gets a property's value from before an update. It is not known after corm_manager_update(), for a
 * lazy column that was never loaded, or for a reference whose old target is not in memory.
 *
 * Returns: (transfer none) (nullable): the value; %NULL for NULL and when it is not known
 */
GValue *
corm_event_get_old_value (CormEvent *self, const char *property)
{
  return get_value (self, property, 0);
}

/**
 * corm_event_get_new_value:
 * @self: an event
 * @property: one of corm_event_get_properties()
 *
 * Gets the value that an update writes.
 *
 * Returns: (transfer none) (nullable): the value; %NULL for NULL
 */
GValue *
corm_event_get_new_value (CormEvent *self, const char *property)
{
  return get_value (self, property, 1);
}

/**
 * corm_event_get_old_text:
 * @self: an event
 * @property: one of corm_event_get_properties()
 *
 * Gets corm_event_get_old_value() as exact text, in the form of corm_entity_get_slot_text().
 *
 * Returns: (transfer full) (nullable): the text; %NULL when there is no value, and for a reference
 */
char *
corm_event_get_old_text (CormEvent *self, const char *property)
{
  return dup_text (self, property, 0);
}

/**
 * corm_event_get_new_text:
 * @self: an event
 * @property: one of corm_event_get_properties()
 *
 * Gets corm_event_get_new_value() as exact text, in the form of corm_entity_get_slot_text().
 *
 * Returns: (transfer full) (nullable): the text; %NULL when there is no value, and for a reference
 */
char *
corm_event_get_new_text (CormEvent *self, const char *property)
{
  return dup_text (self, property, 1);
}

/**
 * corm_event_veto:
 * @self: an event of inserting, updating or deleting
 * @reason: why, for the error's message
 *
 * Makes the whole operation fail with %CORM_ERROR_VETOED, before anything is written. It has no
 * effect on an event that follows a write.
 */
void
corm_event_veto (CormEvent *self, const char *reason)
{
  g_return_if_fail (CORM_IS_EVENT (self) && reason != NULL);

  if (self->veto == NULL)
    self->veto = g_strdup (reason);
}

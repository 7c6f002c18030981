/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The calls that read and write a slot by its name, with no GValue. */

#include "corm-glib/base/corm-error.h"
#include "corm-glib/entity/corm-access-private.h"
#include "corm-glib/entity/corm-entity-private.h"

static const CormProperty *
require_slot (CormEntity *self, const char *name, GError **error)
{
  const CormDeclaration *declaration = corm_entity_state (self)->declaration;
  const CormProperty *property = corm_declaration_find (declaration, name);

  if (property != NULL && property->slot >= 0)
    return property;
  g_set_error (error, CORM_ERROR, CORM_ERROR_MAPPING, "%s has no slot '%s'", declaration->name,
               name);
  return NULL;
}

/* For calls that have no GError: a wrong name is the programmer's mistake. */
static const CormProperty *
find_slot (CormEntity *self, const char *name)
{
  g_autoptr (GError) error = NULL;
  const CormProperty *property;

  g_return_val_if_fail (CORM_IS_ENTITY (self) && name != NULL, NULL);

  property = require_slot (self, name, &error);
  if (property == NULL)
    g_critical ("%s", error->message);
  return property;
}

#define KIND(kind) (1U << CORM_KIND_##kind)
#define WHOLE_NUMBERS (KIND (INTEGER) | KIND (UINT64) | KIND (ENUM) | KIND (FLAGS))

static gboolean
has_kind (const CormProperty *property, guint kinds)
{
  return property->codec != NULL && property->codec->converter == NULL &&
         (kinds & (1U << property->codec->kind)) != 0;
}

static const CormCell *
read_or_report (CormEntity *self, const CormProperty *property)
{
  static const CormCell null;
  g_autoptr (GError) error = NULL;
  const CormCell *cell = corm_slot_read ((GObject *) self, property, &error);

  if (cell == NULL)
    corm_tracker_report ((GObject *) self, property, error);
  return cell != NULL ? cell : &null;
}

/* The datum, or the null value in place of NULL. The value of a NULL cell is zero. */
static CormCell
read_datum (CormEntity *self, const char *name, guint kinds)
{
  const CormProperty *property = find_slot (self, name);
  const CormCell *cell;

  if (property == NULL)
    return CORM_CELL_OF_NULL;
  g_return_val_if_fail (has_kind (property, kinds), CORM_CELL_OF_NULL);

  cell = read_or_report (self, property);
  if (cell->type == CORM_CELL_NULL)
    cell = &property->codec->null_value;
  return cell->type == CORM_CELL_NULL ? CORM_CELL_OF_NULL : corm_cell_borrow (cell);
}

static gpointer
dup_boxed (CormEntity *self, const char *name, GType type)
{
  const CormProperty *property = find_slot (self, name);
  g_auto (GValue) value = G_VALUE_INIT;
  g_autoptr (GError) error = NULL;

  if (property == NULL)
    return NULL;
  g_return_val_if_fail (property->pspec->value_type == type, NULL);

  if (corm_slot_get_value ((GObject *) self, property, &value, FALSE, &error))
    return g_value_dup_boxed (&value);
  corm_tracker_report ((GObject *) self, property, error);
  return NULL;
}

static void
write_value (CormEntity *self, const char *name, const GValue *value)
{
  const CormProperty *property = find_slot (self, name);
  g_autoptr (GError) error = NULL;

  if (property != NULL && !corm_slot_set_value ((GObject *) self, property, value, &error))
    g_warning ("%s", error->message);
}

static void
write_boxed (CormEntity *self, const char *name, GType type, gconstpointer boxed)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_set_static_boxed (g_value_init (&value, type), boxed);
  write_value (self, name, &value);
}

/**
 * corm_entity_is_loaded:
 * @self: an entity
 * @property: the name of a slot
 *
 * Tells whether a reference, a collection or a lazy column is in memory. It loads nothing.
 *
 * Returns: whether the member is loaded
 */
gboolean
corm_entity_is_loaded (CormEntity *self, const char *property)
{
  const CormProperty *slot = find_slot (self, property);

  return slot != NULL && corm_access_is_loaded ((GObject *) self, slot);
}

/**
 * corm_entity_load:
 * @self: an entity
 * @property: the name of a slot
 * @error: return location for an error
 *
 * Loads a member unless it is loaded, also when the manager is strict.
 *
 * Returns: whether the member is loaded now
 */
gboolean
corm_entity_load (CormEntity *self, const char *property, GError **error)
{
  const CormProperty *slot;

  g_return_val_if_fail (CORM_IS_ENTITY (self) && property != NULL, FALSE);

  slot = require_slot (self, property, error);
  return slot != NULL && (corm_access_is_loaded ((GObject *) self, slot) ||
                          corm_tracker_load ((GObject *) self, slot, TRUE, error));
}

/**
 * corm_entity_is_null:
 * @self: an entity
 * @property: the name of a slot that holds a value or a reference
 *
 * Tells NULL from the zero that a getter gives for it.
 *
 * Returns: whether the slot is NULL
 */
gboolean
corm_entity_is_null (CormEntity *self, const char *property)
{
  const CormProperty *slot = find_slot (self, property);
  const CormCell *cell;

  if (slot == NULL || slot->role == CORM_ROLE_COLLECTION)
    return FALSE;
  cell = read_or_report (self, slot);
  return cell->type == CORM_CELL_NULL || cell->hidden;
}

/**
 * corm_entity_set_null:
 * @self: an entity
 * @property: the name of a slot that holds a value or a reference
 *
 * Sets a slot to NULL.
 */
void
corm_entity_set_null (CormEntity *self, const char *property)
{
  write_value (self, property, NULL);
}

/**
 * corm_entity_get_boolean:
 * @self: an entity
 * @property: the name of a slot that holds a boolean
 *
 * Reads a slot.
 *
 * Returns: the value; %FALSE for NULL
 */
gboolean
corm_entity_get_boolean (CormEntity *self, const char *property)
{
  return read_datum (self, property, KIND (BOOLEAN)).i != 0;
}

/**
 * corm_entity_set_boolean:
 * @self: an entity
 * @property: the name of a slot that holds a boolean
 * @value: the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_boolean (CormEntity *self, const char *property, gboolean value)
{
  GValue box = { .g_type = G_TYPE_BOOLEAN };

  g_value_set_boolean (&box, value);
  write_value (self, property, &box);
}

/**
 * corm_entity_get_int:
 * @self: an entity
 * @property: the name of a slot that holds an integer of any size, an enum or flags
 *
 * Reads a slot.
 *
 * Returns: the value; 0 or the null value for NULL
 */
gint64
corm_entity_get_int (CormEntity *self, const char *property)
{
  return read_datum (self, property, WHOLE_NUMBERS).i;
}

/**
 * corm_entity_set_int:
 * @self: an entity
 * @property: the name of a slot that holds an integer of any size, an enum or flags
 * @value: the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_int (CormEntity *self, const char *property, gint64 value)
{
  GValue box = { .g_type = G_TYPE_INT64 };

  g_value_set_int64 (&box, value);
  write_value (self, property, &box);
}

/**
 * corm_entity_get_double:
 * @self: an entity
 * @property: the name of a slot that holds a double or a float
 *
 * Reads a slot.
 *
 * Returns: the value; 0 or the null value for NULL
 */
double
corm_entity_get_double (CormEntity *self, const char *property)
{
  return read_datum (self, property, KIND (DOUBLE) | KIND (FLOAT)).d;
}

/**
 * corm_entity_set_double:
 * @self: an entity
 * @property: the name of a slot that holds a double or a float
 * @value: the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_double (CormEntity *self, const char *property, double value)
{
  GValue box = { .g_type = G_TYPE_DOUBLE };

  g_value_set_double (&box, value);
  write_value (self, property, &box);
}

/**
 * corm_entity_get_string:
 * @self: an entity
 * @property: the name of a slot that holds a string, a decimal or a UUID
 *
 * Reads a slot.
 *
 * Returns: (nullable): the text, valid until the slot changes
 */
const char *
corm_entity_get_string (CormEntity *self, const char *property)
{
  return read_datum (self, property, KIND (STRING) | KIND (DECIMAL) | KIND (UUID)).s;
}

/**
 * corm_entity_set_string:
 * @self: an entity
 * @property: the name of a slot that holds a string, a decimal or a UUID
 * @value: (nullable): the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_string (CormEntity *self, const char *property, const char *value)
{
  GValue box = { .g_type = G_TYPE_STRING };

  g_value_set_static_string (&box, value);
  write_value (self, property, &box);
}

/**
 * corm_entity_get_bytes:
 * @self: an entity
 * @property: the name of a slot that holds #GBytes
 *
 * Reads a slot.
 *
 * Returns: (transfer none) (nullable): the value
 */
GBytes *
corm_entity_get_bytes (CormEntity *self, const char *property)
{
  return read_datum (self, property, KIND (BYTES)).b;
}

/**
 * corm_entity_set_bytes:
 * @self: an entity
 * @property: the name of a slot that holds #GBytes
 * @value: (nullable): the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_bytes (CormEntity *self, const char *property, GBytes *value)
{
  write_boxed (self, property, G_TYPE_BYTES, value);
}

/**
 * corm_entity_dup_decimal:
 * @self: an entity
 * @property: the name of a slot that holds a #CormDecimal
 *
 * Reads a slot.
 *
 * Returns: (transfer full) (nullable): the value
 */
CormDecimal *
corm_entity_dup_decimal (CormEntity *self, const char *property)
{
  return dup_boxed (self, property, CORM_TYPE_DECIMAL);
}

/**
 * corm_entity_set_decimal:
 * @self: an entity
 * @property: the name of a slot that holds a #CormDecimal
 * @value: (nullable): the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_decimal (CormEntity *self, const char *property, CormDecimal *value)
{
  write_boxed (self, property, CORM_TYPE_DECIMAL, value);
}

/**
 * corm_entity_dup_date_time:
 * @self: an entity
 * @property: the name of a slot that holds a #GDateTime
 *
 * Reads a slot.
 *
 * Returns: (transfer full) (nullable): the value; in UTC when it was loaded
 */
GDateTime *
corm_entity_dup_date_time (CormEntity *self, const char *property)
{
  return dup_boxed (self, property, G_TYPE_DATE_TIME);
}

/**
 * corm_entity_set_date_time:
 * @self: an entity
 * @property: the name of a slot that holds a #GDateTime
 * @value: (nullable): the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_date_time (CormEntity *self, const char *property, GDateTime *value)
{
  write_boxed (self, property, G_TYPE_DATE_TIME, value);
}

/**
 * corm_entity_get_reference:
 * @self: an entity
 * @property: the name of a slot that holds a reference
 *
 * Reads a slot.
 *
 * Returns: (type GObject) (transfer none) (nullable): the entity that it refers to
 */
gpointer
corm_entity_get_reference (CormEntity *self, const char *property)
{
  const CormProperty *slot = find_slot (self, property);
  const CormCell *cell;

  if (slot == NULL)
    return NULL;
  g_return_val_if_fail (slot->role == CORM_ROLE_REFERENCE, NULL);

  cell = read_or_report (self, slot);
  return cell->type == CORM_CELL_OBJECT ? cell->o : NULL;
}

/**
 * corm_entity_set_reference:
 * @self: an entity
 * @property: the name of a slot that holds a reference
 * @value: (type GObject) (nullable): the new value
 *
 * Sets a slot, and notifies if that changes it.
 */
void
corm_entity_set_reference (CormEntity *self, const char *property, gpointer value)
{
  g_auto (GValue) box = G_VALUE_INIT;

  g_value_set_object (g_value_init (&box, G_TYPE_OBJECT), value);
  write_value (self, property, &box);
}

/**
 * corm_entity_get_collection:
 * @self: an entity
 * @property: the name of a slot from corm_add_collection()
 *
 * Gets a collection. That does not load it.
 *
 * Returns: (transfer none): the collection
 */
CormCollection *
corm_entity_get_collection (CormEntity *self, const char *property)
{
  const CormProperty *slot = find_slot (self, property);

  if (slot == NULL)
    return NULL;
  g_return_val_if_fail (slot->role == CORM_ROLE_COLLECTION, NULL);

  return corm_access_get_collection ((GObject *) self, slot);
}

static const CormProperty *
require_blob (CormEntity *self, const char *name, GError **error)
{
  const CormProperty *property = require_slot (self, name, error);

  if (property == NULL || has_kind (property, KIND (BYTES)))
    return property;
  g_set_error_literal (error, CORM_ERROR, CORM_ERROR_CONVERSION, "it does not hold bytes");
  corm_prefix_property (error, (GObject *) self, property);
  return NULL;
}

/**
 * corm_entity_read_blob:
 * @self: an entity
 * @property: the name of a slot that holds #GBytes
 * @error: return location for an error
 *
 * Opens a stream over a blob, which is loaded whole if it is lazy.
 *
 * Returns: (transfer full) (nullable): a seekable stream, or %NULL for NULL and on failure
 */
GInputStream *
corm_entity_read_blob (CormEntity *self, const char *property, GError **error)
{
  const CormProperty *slot;
  const CormCell *cell;

  g_return_val_if_fail (CORM_IS_ENTITY (self) && property != NULL, NULL);

  slot = require_blob (self, property, error);
  cell = slot != NULL ? corm_slot_read ((GObject *) self, slot, error) : NULL;
  if (cell == NULL || cell->type != CORM_CELL_BLOB)
    return NULL;
  return g_memory_input_stream_new_from_bytes (cell->b);
}

/**
 * corm_entity_write_blob:
 * @self: an entity
 * @property: the name of a slot that holds #GBytes
 * @source: the stream to read to its end; it stays open
 * @cancellable: (nullable): a #GCancellable
 * @error: return location for an error
 *
 * Sets a blob to the contents of a stream. After a failure the blob is as it was.
 *
 * Returns: whether the blob was set
 */
gboolean
corm_entity_write_blob (CormEntity *self, const char *property, GInputStream *source,
                        GCancellable *cancellable, GError **error)
{
  g_autoptr (GOutputStream) memory = g_memory_output_stream_new_resizable ();
  const CormProperty *slot;
  CormCell cell;

  g_return_val_if_fail (CORM_IS_ENTITY (self) && property != NULL, FALSE);
  g_return_val_if_fail (G_IS_INPUT_STREAM (source), FALSE);

  slot = require_blob (self, property, error);
  if (slot == NULL || g_output_stream_splice (memory, source, G_OUTPUT_STREAM_SPLICE_CLOSE_TARGET,
                                              cancellable, error) < 0)
    return FALSE;
  cell =
      corm_cell_take_blob (g_memory_output_stream_steal_as_bytes (G_MEMORY_OUTPUT_STREAM (memory)));
  return corm_slot_write ((GObject *) self, slot, &cell, error);
}

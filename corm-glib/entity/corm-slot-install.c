/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Slots as GObject properties. GObject sends a property to the class that installed it, so such a
 * class gets Corm's get_property and set_property, which pass its other properties on. */

#include "corm-glib/entity/corm-entity-private.h"

#define FIRST_SLOT_ID 0x10000
#define SLOT_FLAGS (G_PARAM_READWRITE | G_PARAM_EXPLICIT_NOTIFY)

typedef struct
{
  GObjectGetPropertyFunc get;
  GObjectSetPropertyFunc set;
} OwnAccessors;

static G_DEFINE_QUARK (corm_own_accessors, own_accessors)
static G_DEFINE_QUARK (corm_slot, slot)
G_LOCK_DEFINE_STATIC (accessors);

static const OwnAccessors *
find_own_accessors (GObject *object, GParamSpec *pspec)
{
  const OwnAccessors *found = NULL;

  /* An overridden property arrives as that of the interface or the ancestor. */
  for (GType type = G_OBJECT_TYPE (object); g_type_is_a (type, pspec->owner_type);
       type = g_type_parent (type))
    {
      const OwnAccessors *own = g_type_get_qdata (type, own_accessors_quark ());

      if (own != NULL && (own->get != NULL || own->set != NULL))
        found = own;
    }
  return found;
}

static void
get_slot_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_autoptr (GError) error = NULL;
  g_auto (GValue) view = G_VALUE_INIT;
  const CormProperty *property;

  if (id < FIRST_SLOT_ID)
    {
      const OwnAccessors *own = find_own_accessors (object, pspec);

      g_return_if_fail (own != NULL && own->get != NULL);
      own->get (object, id, value, pspec);
      return;
    }
  property = corm_entity_state (object)->declaration->slots[id - FIRST_SLOT_ID];
  if (!corm_slot_get_value (object, property, &view, FALSE, &error))
    corm_tracker_report (object, property, error);
  else if (G_VALUE_HOLDS_STRING (&view))
    g_value_set_string (value, g_value_get_string (&view));
  else
    g_value_copy (&view, value);
}

static void
set_slot_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  g_autoptr (GError) error = NULL;
  const CormProperty *property;

  if (id < FIRST_SLOT_ID)
    {
      const OwnAccessors *own = find_own_accessors (object, pspec);

      g_return_if_fail (own != NULL && own->set != NULL);
      own->set (object, id, value, pspec);
      return;
    }
  property = corm_entity_state (object)->declaration->slots[id - FIRST_SLOT_ID];
  if (!corm_slot_set_value (object, property, value, &error))
    g_warning ("%s", error->message);
}

static void
claim_accessors (GObjectClass *klass, gboolean first_slot)
{
  GType type = G_TYPE_FROM_CLASS (klass);
  OwnAccessors *own;

  G_LOCK (accessors);
  own = g_type_get_qdata (type, own_accessors_quark ());
  if (own == NULL && first_slot)
    {
      own = g_new0 (OwnAccessors, 1);
      g_type_set_qdata (type, own_accessors_quark (), own);
    }
  if (own != NULL && klass->get_property != get_slot_property)
    {
      own->get = klass->get_property;
      klass->get_property = get_slot_property;
    }
  if (own != NULL && klass->set_property != set_slot_property)
    {
      own->set = klass->set_property;
      klass->set_property = set_slot_property;
    }
  G_UNLOCK (accessors);
}

/* A class_init may set its own accessors after it has added slots. */
void
corm_slots_claim_accessors (GType type)
{
  for (; type != CORM_TYPE_ENTITY; type = g_type_parent (type))
    claim_accessors (g_type_class_peek (type), FALSE);
}

static GParamSpec *
new_enum_pspec (const char *name, GType type)
{
  g_autoptr (GEnumClass) klass = g_type_class_ref (type);

  if (klass->n_values == 0)
    return NULL;
  return g_param_spec_enum (name, NULL, NULL, type,
                            g_enum_get_value (klass, 0) != NULL ? 0 : klass->values[0].value,
                            SLOT_FLAGS);
}

static GParamSpec *
new_pspec (const char *name, GType type)
{
  switch (G_TYPE_FUNDAMENTAL (type))
    {
    case G_TYPE_BOOLEAN:
      return g_param_spec_boolean (name, NULL, NULL, FALSE, SLOT_FLAGS);
    case G_TYPE_CHAR:
      return g_param_spec_char (name, NULL, NULL, G_MININT8, G_MAXINT8, 0, SLOT_FLAGS);
    case G_TYPE_UCHAR:
      return g_param_spec_uchar (name, NULL, NULL, 0, G_MAXUINT8, 0, SLOT_FLAGS);
    case G_TYPE_INT:
      return g_param_spec_int (name, NULL, NULL, G_MININT, G_MAXINT, 0, SLOT_FLAGS);
    case G_TYPE_UINT:
      return g_param_spec_uint (name, NULL, NULL, 0, G_MAXUINT, 0, SLOT_FLAGS);
    case G_TYPE_LONG:
      return g_param_spec_long (name, NULL, NULL, G_MINLONG, G_MAXLONG, 0, SLOT_FLAGS);
    case G_TYPE_ULONG:
      return g_param_spec_ulong (name, NULL, NULL, 0, G_MAXULONG, 0, SLOT_FLAGS);
    case G_TYPE_INT64:
      return g_param_spec_int64 (name, NULL, NULL, G_MININT64, G_MAXINT64, 0, SLOT_FLAGS);
    case G_TYPE_UINT64:
      return g_param_spec_uint64 (name, NULL, NULL, 0, G_MAXUINT64, 0, SLOT_FLAGS);
    case G_TYPE_FLOAT:
      return g_param_spec_float (name, NULL, NULL, -G_MAXFLOAT, G_MAXFLOAT, 0, SLOT_FLAGS);
    case G_TYPE_DOUBLE:
      return g_param_spec_double (name, NULL, NULL, -G_MAXDOUBLE, G_MAXDOUBLE, 0, SLOT_FLAGS);
    case G_TYPE_STRING:
      return g_param_spec_string (name, NULL, NULL, NULL, SLOT_FLAGS);
    case G_TYPE_ENUM:
      return type != G_TYPE_ENUM ? new_enum_pspec (name, type) : NULL;
    case G_TYPE_FLAGS:
      return type != G_TYPE_FLAGS ? g_param_spec_flags (name, NULL, NULL, type, 0, SLOT_FLAGS)
                                  : NULL;
    case G_TYPE_BOXED:
      return type != G_TYPE_BOXED ? g_param_spec_boxed (name, NULL, NULL, type, SLOT_FLAGS) : NULL;
    case G_TYPE_VARIANT:
      return g_param_spec_variant (name, NULL, NULL, G_VARIANT_TYPE_ANY, NULL, SLOT_FLAGS);
    case G_TYPE_OBJECT:
      return g_param_spec_object (name, NULL, NULL, type,
                                  type == CORM_TYPE_COLLECTION ? G_PARAM_READABLE : SLOT_FLAGS);
    default:
      return NULL;
    }
}

static gboolean
has_subclass (GType type)
{
  g_autofree GType *children = g_type_children (type, NULL);

  for (GType *child = children; *child != 0; child++)
    if (g_type_class_peek (*child) != NULL)
      return TRUE;
  return FALSE;
}

static int
refuse (GType type, const char *property, const char *why)
{
  corm_declare_mistake (type, property, why);
  return -1;
}

/* Vala makes a pspec for every property, also for one whose accessors only reach a slot. Such a
 * property leaves notification to the slot, which tells it from one with storage of its own. */
static gboolean
can_wrap_slot (GParamSpec *pspec, GType type, GType value_type)
{
  if (pspec->owner_type != type || pspec->value_type != value_type ||
      g_param_spec_get_qdata (pspec, slot_quark ()) != NULL)
    return FALSE;
  if (value_type == CORM_TYPE_COLLECTION)
    return (pspec->flags & G_PARAM_WRITABLE) == 0;
  return (pspec->flags & SLOT_FLAGS) == SLOT_FLAGS;
}

static int
add_slot (GType type, const char *name, GType value_type, GType target, const char *annotation)
{
  g_autoptr (GTypeClass) klass = g_type_class_ref (type);
  g_autoptr (GParamSpec) pspec = NULL;
  GParamSpec *wrapper;
  int slot;

  if (type == CORM_TYPE_ENTITY || !g_type_is_a (type, CORM_TYPE_ENTITY))
    return refuse (type, name, "only a class that derives from CormEntity can have slots");
  if (!g_param_spec_is_valid_name (name))
    return refuse (
        type, name,
        "a property's name starts with an ASCII letter, and has only letters, digits, '-' and '_'");
  wrapper = g_object_class_find_property ((GObjectClass *) klass, name);
  if (wrapper != NULL && !can_wrap_slot (wrapper, type, value_type))
    return refuse (type, name, "the class already has a property of this name");
  if (has_subclass (type))
    return refuse (type, name, "a slot must be added before the class is derived from");
  pspec = wrapper != NULL ? wrapper : new_pspec (name, value_type);
  if (pspec == NULL)
    return refuse (type, name, "a slot cannot have this type");

  slot = corm_declare_slot (type, g_param_spec_ref_sink (pspec), target,
                            annotation != NULL ? annotation : "");
  g_param_spec_set_qdata (pspec, slot_quark (), pspec);
  if (slot >= 0 && wrapper == NULL)
    {
      claim_accessors ((GObjectClass *) klass, TRUE);
      g_object_class_install_property ((GObjectClass *) klass, FIRST_SLOT_ID + slot, pspec);
    }
  return slot;
}

/**
 * corm_add_slot:
 * @type: a class that derives from #CormEntity
 * @property: the name of the new property
 * @value_type: the property's type; an entity's class makes it a reference
 * @annotation: (nullable): the property's mapping annotation
 *
 * Adds a mapped property that Corm stores itself. Call it while the class is initialised, or at
 * least before it has an instance or a subclass. The model reports a mistake when it is first used.
 *
 * If the class itself has installed a property of this name and type with %G_PARAM_EXPLICIT_NOTIFY,
 * the slot becomes its storage, and its accessors must read and write the slot. That is how a Vala
 * property wraps a slot.
 *
 * Returns: the slot's number, for corm_entity_get_slot(), or -1 if it could not be added
 */
int
corm_add_slot (GType type, const char *property, GType value_type, const char *annotation)
{
  g_return_val_if_fail (G_TYPE_IS_OBJECT (type), -1);
  g_return_val_if_fail (property != NULL, -1);

  return add_slot (type, property, value_type, 0, annotation);
}

/**
 * corm_add_collection:
 * @type: a class that derives from #CormEntity
 * @property: the name of the new property
 * @item_type: the items' class, or %G_TYPE_NONE when the annotation names it with `target`
 * @annotation: (nullable): the property's mapping annotation
 *
 * Adds a read-only property that holds a #CormCollection, as corm_add_slot() adds a value.
 *
 * Returns: the slot's number, or -1 if it could not be added
 */
int
corm_add_collection (GType type, const char *property, GType item_type, const char *annotation)
{
  g_return_val_if_fail (G_TYPE_IS_OBJECT (type), -1);
  g_return_val_if_fail (property != NULL, -1);

  return add_slot (type, property, CORM_TYPE_COLLECTION, item_type == G_TYPE_NONE ? 0 : item_type,
                   annotation);
}

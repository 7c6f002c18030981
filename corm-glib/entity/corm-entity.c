/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/entity/corm-entity-private.h"

/**
 * SECTION:corm-entity
 * @title: CormEntity
 * @short_description: A base class whose properties Corm stores
 *
 * Any #GObject can be an entity. Deriving from #CormEntity adds slots: properties that need no
 * field and no accessor, that can hold NULL whatever their type, and that can be loaded lazily.
 * Declare them with corm_add_slot() and corm_add_collection(). They are real properties, so
 * g_object_get(), g_object_bind_property() and #GObject::notify work.
 *
 * A getter loads a lazy member when it is first read. A getter that has no #GError reports a failure
 * through #CormManager::load-failed, or else as a warning; call corm_entity_load() first to handle it.
 */

/**
 * CORM_TYPE_ENTITY:
 *
 * The #GType of #CormEntity.
 */

/**
 * CormEntity:
 *
 * An object with slots.
 */

int corm_entity_state_offset;
static GObjectClass *parent_class;

/* Objects that wait to be released while this thread is releasing another. */
static _Thread_local GPtrArray *waiting;
static _Thread_local gboolean releasing;

void
corm_release (gpointer object)
{
  if (releasing)
    {
      if (waiting == NULL)
        waiting = g_ptr_array_new ();
      g_ptr_array_add (waiting, object);
      return;
    }
  releasing = TRUE;
  g_object_unref (object);
  while (waiting != NULL && waiting->len > 0)
    g_object_unref (g_ptr_array_steal_index_fast (waiting, waiting->len - 1));
  g_clear_pointer (&waiting, g_ptr_array_unref);
  releasing = FALSE;
}

static void
corm_entity_finalize (GObject *object)
{
  CormEntityState *state = corm_entity_state (object);

  if (state->tracker != NULL)
    state->tracker->funcs->gone (state->tracker);
  for (guint i = 0; i < state->declaration->n_slots; i++)
    {
      if (state->slots[i].type == CORM_CELL_OBJECT)
        corm_release (state->slots[i].o);
      else
        corm_cell_clear (&state->slots[i]);
    }
  g_free (state->slots);
  parent_class->finalize (object);
}

static void
corm_entity_class_init (gpointer klass, gpointer data)
{
  parent_class = g_type_class_peek_parent (klass);
  g_type_class_adjust_private_offset (klass, &corm_entity_state_offset);
  G_OBJECT_CLASS (klass)->finalize = corm_entity_finalize;
}

/* The class struct caches the declaration. A subclass starts with a copy of its parent's. */
static const CormDeclaration *
class_get_declaration (CormEntityClass *klass)
{
  const CormDeclaration *declaration = g_atomic_pointer_get (&klass->padding[0]);
  GType type = G_TYPE_FROM_CLASS (klass);

  if (declaration == NULL || declaration->type != type)
    {
      declaration = corm_declaration_get (type);
      corm_slots_claim_accessors (type);
      g_atomic_pointer_set (&klass->padding[0], (gpointer) declaration);
    }
  return declaration;
}

static void
corm_entity_init (GTypeInstance *instance, gpointer klass)
{
  CormEntityState *state = corm_entity_state (instance);
  const CormDeclaration *declaration = class_get_declaration (klass);

  state->declaration = declaration;
  state->slots = g_new (CormCell, declaration->n_slots);
  for (guint i = 0; i < declaration->n_slots; i++)
    state->slots[i] = corm_cell_copy (&declaration->slots[i]->initial);
}

/* Written out, because G_DEFINE_TYPE does not give the instance's real class to its init. */
GType
corm_entity_get_type (void)
{
  static gsize type;

  if (g_once_init_enter (&type))
    {
      GType new_type = g_type_register_static_simple (
          G_TYPE_OBJECT, g_intern_static_string ("CormEntity"), sizeof (CormEntityClass),
          corm_entity_class_init, sizeof (CormEntity), corm_entity_init, G_TYPE_FLAG_ABSTRACT);

      corm_entity_state_offset = g_type_add_instance_private (new_type, sizeof (CormEntityState));
      g_once_init_leave (&type, new_type);
    }
  return type;
}

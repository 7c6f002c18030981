/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/entity/corm-validation-private.h"

#include <gio/gio.h>

#include "corm-glib/base/corm-error.h"

/**
 * SECTION:corm-validation
 * @title: CormValidation
 * @short_description: All that is wrong with an entity, by property
 *
 * A #CormValidation is a #GListModel of #CormFailure. corm_manager_validate() makes one without
 * writing, and corm_manager_get_last_validation() has the one that stopped a write.
 */

/**
 * CORM_TYPE_VALIDATION:
 *
 * The #GType of #CormValidation.
 */

/**
 * CORM_TYPE_FAILURE:
 *
 * The #GType of #CormFailure.
 */

#define FAILURES_IN_MESSAGE 10

/**
 * CormFailure:
 *
 * One thing that is wrong with one entity.
 */
struct _CormFailure
{
  GObject parent_instance;

  GObject *entity;
  char *property;
  char *message;
  int code;
};

/**
 * CormValidation:
 *
 * A list of failures.
 */
struct _CormValidation
{
  GObject parent_instance;

  GObject *entity;
  GPtrArray *failures;
};

enum
{
  PROP_ENTITY = 1,
  PROP_PROPERTY_NAME,
  PROP_MESSAGE,
  N_PROPS
};

static void list_model_init (GListModelInterface *iface);

G_DEFINE_FINAL_TYPE (CormFailure, corm_failure, G_TYPE_OBJECT)
G_DEFINE_FINAL_TYPE_WITH_CODE (CormValidation, corm_validation, G_TYPE_OBJECT,
                               G_IMPLEMENT_INTERFACE (G_TYPE_LIST_MODEL, list_model_init))

static void
corm_failure_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  CormFailure *self = CORM_FAILURE (object);

  if (id == PROP_ENTITY)
    g_value_set_object (value, self->entity);
  else
    g_value_set_string (value, id == PROP_MESSAGE ? self->message : self->property);
}

static void
corm_failure_finalize (GObject *object)
{
  CormFailure *self = CORM_FAILURE (object);

  g_clear_object (&self->entity);
  g_free (self->property);
  g_free (self->message);
  G_OBJECT_CLASS (corm_failure_parent_class)->finalize (object);
}

static void
corm_failure_class_init (CormFailureClass *klass)
{
  static GParamSpec *properties[N_PROPS];
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  const GParamFlags flags = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;

  object_class->get_property = corm_failure_get_property;
  object_class->finalize = corm_failure_finalize;

  /**
   * CormFailure:entity:
   *
   * The entity that failed.
   */
  properties[PROP_ENTITY] = g_param_spec_object ("entity", NULL, NULL, G_TYPE_OBJECT, flags);

  /**
   * CormFailure:property-name:
   *
   * The property that failed, or %NULL for the entity as a whole.
   */
  properties[PROP_PROPERTY_NAME] = g_param_spec_string ("property-name", NULL, NULL, NULL, flags);

  /**
   * CormFailure:message:
   *
   * A sentence for the user.
   */
  properties[PROP_MESSAGE] = g_param_spec_string ("message", NULL, NULL, NULL, flags);
  g_object_class_install_properties (object_class, N_PROPS, properties);
}

static void
corm_failure_init (CormFailure *self)
{
}

/**
 * corm_failure_get_entity:
 * @self: a failure
 *
 * Gets the entity that failed.
 *
 * Returns: (type GObject) (transfer none): the entity
 */
gpointer
corm_failure_get_entity (CormFailure *self)
{
  g_return_val_if_fail (CORM_IS_FAILURE (self), NULL);

  return self->entity;
}

/**
 * corm_failure_get_property_name:
 * @self: a failure
 *
 * Gets the property that failed.
 *
 * Returns: (nullable): its name, with hyphens, or %NULL for the entity as a whole
 */
const char *
corm_failure_get_property_name (CormFailure *self)
{
  g_return_val_if_fail (CORM_IS_FAILURE (self), NULL);

  return self->property;
}

/**
 * corm_failure_get_message:
 * @self: a failure
 *
 * Gets a sentence for the user. Corm's own name the property by its caption, and are in English.
 *
 * Returns: the message
 */
const char *
corm_failure_get_message (CormFailure *self)
{
  g_return_val_if_fail (CORM_IS_FAILURE (self), NULL);

  return self->message;
}

static GType
get_item_type (GListModel *model)
{
  return CORM_TYPE_FAILURE;
}

static guint
get_n_items (GListModel *model)
{
  return CORM_VALIDATION (model)->failures->len;
}

static gpointer
get_item (GListModel *model, guint position)
{
  GPtrArray *failures = CORM_VALIDATION (model)->failures;

  return position < failures->len ? g_object_ref (failures->pdata[position]) : NULL;
}

static void
list_model_init (GListModelInterface *iface)
{
  iface->get_item_type = get_item_type;
  iface->get_n_items = get_n_items;
  iface->get_item = get_item;
}

static void
corm_validation_finalize (GObject *object)
{
  CormValidation *self = CORM_VALIDATION (object);

  g_clear_object (&self->entity);
  g_ptr_array_unref (self->failures);
  G_OBJECT_CLASS (corm_validation_parent_class)->finalize (object);
}

static void
corm_validation_class_init (CormValidationClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_validation_finalize;
}

static void
corm_validation_init (CormValidation *self)
{
  self->failures = g_ptr_array_new_with_free_func (g_object_unref);
}

CormValidation *
corm_validation_new (void)
{
  return g_object_new (CORM_TYPE_VALIDATION, NULL);
}

void
corm_validation_set_entity (CormValidation *self, GObject *entity)
{
  g_set_object (&self->entity, entity);
}

void
corm_validation_take (CormValidation *self, int code, const char *property, char *message)
{
  CormFailure *failure = g_object_new (CORM_TYPE_FAILURE, NULL);

  g_set_object (&failure->entity, self->entity);
  failure->property = property != NULL ? g_strdelimit (g_strdup (property), "_", '-') : NULL;
  failure->message = message;
  failure->code = code;
  g_ptr_array_add (self->failures, failure);
  g_list_model_items_changed (G_LIST_MODEL (self), self->failures->len - 1, 0, 1);
}

gboolean
corm_validation_propagate (CormValidation *self, GError **error)
{
  g_autoptr (GString) text = NULL;
  int code = -1;

  if (self->failures->len == 0)
    return TRUE;
  text = g_string_new (NULL);
  for (guint i = 0; i < self->failures->len; i++)
    {
      CormFailure *failure = self->failures->pdata[i];

      code = i == 0 || code == failure->code ? failure->code : CORM_ERROR_VALIDATION;
      if (i < FAILURES_IN_MESSAGE)
        g_string_append_printf (text, "%s%s%s%s: %s", i > 0 ? "; " : "",
                                corm_declaration_get (G_OBJECT_TYPE (failure->entity))->name,
                                failure->property != NULL ? "." : "",
                                failure->property != NULL ? failure->property : "",
                                failure->message);
    }
  if (self->failures->len > FAILURES_IN_MESSAGE)
    g_string_append_printf (text, "; and %u more", self->failures->len - FAILURES_IN_MESSAGE);
  g_set_error_literal (error, CORM_ERROR, code, text->str);
  return FALSE;
}

/**
 * corm_validation_add:
 * @self: the validation that a hook was given
 * @property: (nullable): the property that is wrong, or %NULL for the entity as a whole
 * @message: a sentence for the user
 *
 * Adds a failure of the entity that is being validated.
 */
void
corm_validation_add (CormValidation *self, const char *property, const char *message)
{
  g_return_if_fail (CORM_IS_VALIDATION (self) && self->entity != NULL && message != NULL);

  corm_validation_take (self, CORM_ERROR_VALIDATION, property, g_strdup (message));
}

/**
 * corm_validation_is_valid:
 * @self: a validation
 *
 * Tells whether nothing is wrong.
 *
 * Returns: whether there are no failures
 */
gboolean
corm_validation_is_valid (CormValidation *self)
{
  g_return_val_if_fail (CORM_IS_VALIDATION (self), FALSE);

  return self->failures->len == 0;
}

/**
 * corm_validation_get_message:
 * @self: a validation
 * @property: (nullable): a property's name, or %NULL for the entity as a whole
 *
 * Gets what to show beside a property's editor.
 *
 * Returns: (nullable): the message of the property's first failure, or %NULL if it has none
 */
const char *
corm_validation_get_message (CormValidation *self, const char *property)
{
  g_autofree char *name = property != NULL ? g_strdelimit (g_strdup (property), "_", '-') : NULL;

  g_return_val_if_fail (CORM_IS_VALIDATION (self), NULL);

  for (guint i = 0; i < self->failures->len; i++)
    {
      CormFailure *failure = self->failures->pdata[i];

      if (g_strcmp0 (failure->property, name) == 0)
        return failure->message;
    }
  return NULL;
}

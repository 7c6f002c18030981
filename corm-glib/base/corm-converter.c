/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-converter-private.h"

#include "corm-glib/base/corm-codec-private.h"
#include "corm-glib/base/corm-error.h"
#include "corm-glib/base/corm-refuse-private.h"
#include "corm-glib/base/corm-suggest-private.h"

/**
 * SECTION:corm-converter
 * @title: CormConverter
 * @short_description: Storing your own types
 *
 * Subclass #CormConverter, register an instance under a name, and annotate a property with
 * `converter:NAME`. The column then has the converter's stored type, and options such as `length`,
 * `default` and the null value are about the stored value. Queries compare and sort stored values.
 *
 * A converter never sees NULL. It runs on the thread that owns the entity, so one that several
 * threads share must be safe for that. Equal values must convert to equal stored values, since
 * that is how changes are found.
 */

typedef struct
{
  CormConverter *converter;
  GType stored_type;
} Registration;

/* An object, since bindings disagree on who allocates a GValue that a virtual function returns. */
struct _CormConversion
{
  GObject parent_instance;

  GValue value;
};

typedef void (*Method) (CormConverter *self, const GValue *value, CormConversion *result,
                        GError **error);

static GMutex registry_mutex;
static GHashTable *registry;

G_DEFINE_FINAL_TYPE (CormConversion, corm_conversion, G_TYPE_OBJECT)

static void
corm_conversion_finalize (GObject *object)
{
  g_value_unset (&CORM_CONVERSION (object)->value);
  G_OBJECT_CLASS (corm_conversion_parent_class)->finalize (object);
}

static void
corm_conversion_class_init (CormConversionClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_conversion_finalize;
}

static void
corm_conversion_init (CormConversion *self)
{
}

/**
 * corm_conversion_set_value:
 * @self: a #CormConversion
 * @value: the converted value, which is copied
 *
 * Gives the result. It may be of any type that Corm can turn into the wanted one without loss, such
 * as the text of a 64-bit integer. A value that holds a %NULL pointer stands for NULL.
 */
void
corm_conversion_set_value (CormConversion *self, const GValue *value)
{
  g_return_if_fail (CORM_IS_CONVERSION (self));
  g_return_if_fail (G_IS_VALUE (value));

  g_value_unset (&self->value);
  g_value_copy (value, g_value_init (&self->value, G_VALUE_TYPE (value)));
}

G_DEFINE_ABSTRACT_TYPE (CormConverter, corm_converter, G_TYPE_OBJECT)

static void
corm_converter_class_init (CormConverterClass *klass)
{
}

static void
corm_converter_init (CormConverter *self)
{
}

/* Needs the lock. */
static GHashTable *
get_registry (void)
{
  if (registry == NULL)
    registry = g_hash_table_new (g_str_hash, g_str_equal);
  return registry;
}

/**
 * corm_converter_register:
 * @self: a #CormConverter
 * @name: what annotations call it
 * @stored_type: the type that it converts to, such as %G_TYPE_STRING
 * @error: return location for a #GError
 *
 * Keeps a converter for the rest of the process. Call it before a model that names it is first
 * used. A name that is taken, or a type that cannot be stored, is a %CORM_ERROR_MAPPING.
 *
 * Returns: %TRUE on success
 */
gboolean
corm_converter_register (CormConverter *self, const char *name, GType stored_type, GError **error)
{
  Registration registration = { self, stored_type };
  gboolean taken;

  g_return_val_if_fail (CORM_IS_CONVERTER (self), FALSE);
  g_return_val_if_fail (name != NULL, FALSE);

  if (corm_codec_for_type (stored_type) == NULL)
    return corm_refuse_options (
        error, "The converter '%s' converts to a type that cannot be stored", name);
  if (CORM_CONVERTER_GET_CLASS (self)->to_stored == NULL ||
      CORM_CONVERTER_GET_CLASS (self)->from_stored == NULL)
    return corm_refuse_options (
        error, "The converter '%s' must implement both to_stored and from_stored", name);

  g_object_ref (self);
  g_mutex_lock (&registry_mutex);
  taken = g_hash_table_contains (get_registry (), name);
  if (!taken)
    g_hash_table_insert (registry, g_strdup (name), g_memdup2 (&registration, sizeof registration));
  g_mutex_unlock (&registry_mutex);
  if (taken)
    g_object_unref (self);
  return !taken ||
         corm_refuse_options (error, "A converter called '%s' is registered already", name);
}

CormConverter *
corm_converter_find (const char *name, GType *stored_type, GError **error)
{
  g_autofree const char **names = NULL;
  g_autofree char *hint = NULL;
  const Registration *found;
  guint n_names;

  g_mutex_lock (&registry_mutex);
  found = g_hash_table_lookup (get_registry (), name);
  names = (const char **) g_hash_table_get_keys_as_array (registry, &n_names);
  g_mutex_unlock (&registry_mutex);
  if (found != NULL)
    {
      *stored_type = found->stored_type;
      return g_object_ref (found->converter);
    }
  hint = corm_suggest (name, names, n_names);
  corm_refuse_options (error, "no converter called '%s' is registered%s", name, hint);
  return NULL;
}

/* Python reports no error for most exceptions, so a missing result must not be taken for NULL. */
static gboolean
convert (CormConverter *self, Method method, const GValue *value, GValue *result, GError **error)
{
  g_autoptr (CormConversion) conversion = g_object_new (CORM_TYPE_CONVERSION, NULL);
  g_autoptr (GError) cause = NULL;

  method (self, value, conversion, &cause);
  if (cause == NULL && G_IS_VALUE (&conversion->value))
    {
      *result = conversion->value;
      conversion->value = (GValue) G_VALUE_INIT;
      return TRUE;
    }
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "The converter %s failed: %s",
               G_OBJECT_TYPE_NAME (self), cause != NULL ? cause->message : "it gave no value");
  return FALSE;
}

gboolean
corm_converter_to_stored (CormConverter *self, const GValue *value, GValue *result, GError **error)
{
  return convert (self, CORM_CONVERTER_GET_CLASS (self)->to_stored, value, result, error);
}

gboolean
corm_converter_from_stored (CormConverter *self, const GValue *stored, GValue *result,
                            GError **error)
{
  return convert (self, CORM_CONVERTER_GET_CLASS (self)->from_stored, stored, result, error);
}

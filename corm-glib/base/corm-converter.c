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

typedef GValue *(*Conversion) (CormConverter *self, const GValue *value, GError **error);

static GMutex registry_mutex;
static GHashTable *registry;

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

/* A binding returns nothing when its method throws, which must not be taken for NULL. */
static GValue *
convert (CormConverter *self, Conversion conversion, const GValue *value, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autoptr (CormBoxedValue) result = conversion != NULL ? conversion (self, value, &cause) : NULL;

  if (result != NULL && cause == NULL)
    return g_steal_pointer (&result);
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "The converter %s failed: %s",
               G_OBJECT_TYPE_NAME (self), cause != NULL ? cause->message : "it gave no value");
  return NULL;
}

/**
 * corm_converter_to_stored: (virtual to_stored)
 * @self: a #CormConverter
 * @value: a value of the property
 * @error: return location for a #GError
 *
 * Converts a property's value to the stored type, or to one that Corm can turn into it without
 * loss. An implementation in C allocates the result with g_new0().
 *
 * Returns: (transfer full): the value to store, or %NULL with a %CORM_ERROR_CONVERSION
 */
GValue *
corm_converter_to_stored (CormConverter *self, const GValue *value, GError **error)
{
  g_return_val_if_fail (CORM_IS_CONVERTER (self), NULL);

  return convert (self, CORM_CONVERTER_GET_CLASS (self)->to_stored, value, error);
}

/**
 * corm_converter_from_stored: (virtual from_stored)
 * @self: a #CormConverter
 * @stored: a value of the stored type
 * @error: return location for a #GError
 *
 * Converts a stored value to the property's type. An implementation in C allocates the result
 * with g_new0().
 *
 * Returns: (transfer full): the property's value, or %NULL with a %CORM_ERROR_CONVERSION
 */
GValue *
corm_converter_from_stored (CormConverter *self, const GValue *stored, GError **error)
{
  g_return_val_if_fail (CORM_IS_CONVERTER (self), NULL);

  return convert (self, CORM_CONVERTER_GET_CLASS (self)->from_stored, stored, error);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-enum.h"

#include "corm-glib/base/corm-refuse-private.h"

/**
 * SECTION:corm-enum
 * @title: Enum types
 * @short_description: Registering enums and flags at run time
 *
 * A property that holds an enum needs a #GType. C and Vala have one for each enum; these calls
 * make one for an enum of Python or JavaScript.
 */

static GMutex registration_mutex;

static gboolean
is_type_name (const char *name)
{
  return strlen (name) >= 3 && (g_ascii_isalpha (name[0]) || name[0] == '_') &&
         name[strspn (name, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-_+")] == '\0';
}

static gboolean
check_members (const char *type_name, const char *const *names, gsize n_values, GError **error)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);

  if (!is_type_name (type_name))
    return corm_refuse_options (error,
                                "'%s' is not a type name: it needs 3 or more ASCII letters, "
                                "digits, '-', '_' or '+', and cannot start with a digit",
                                type_name);
  if (n_values == 0 || g_strv_length ((char **) names) != n_values)
    return corm_refuse_options (error, "%s needs one or more values, and a name for each",
                                type_name);
  for (gsize i = 0; i < n_values; i++)
    if (*names[i] == '\0' || !g_utf8_validate (names[i], -1, NULL) ||
        !g_hash_table_add (seen, (gpointer) names[i]))
      return corm_refuse_options (error, "The name '%s' in %s is empty, repeated or not UTF-8",
                                  names[i], type_name);
  return TRUE;
}

static gboolean
has_members (GType type, const char *const *names, const int *values, gsize n_values)
{
  g_autoptr (GTypeClass) klass = g_type_class_ref (type);
  const GEnumClass *as_enum = (GEnumClass *) klass;
  const GFlagsClass *as_flags = (GFlagsClass *) klass;
  gboolean is_enum = G_TYPE_IS_ENUM (type);

  if ((is_enum ? as_enum->n_values : as_flags->n_values) != n_values)
    return FALSE;
  for (gsize i = 0; i < n_values; i++)
    if ((is_enum ? as_enum->values[i].value : (int) as_flags->values[i].value) != values[i] ||
        strcmp (is_enum ? as_enum->values[i].value_nick : as_flags->values[i].value_nick,
                names[i]) != 0)
      return FALSE;
  return TRUE;
}

/* The type keeps the members for good. */
static GType
add_type (GType parent, const char *type_name, const char *const *names, const int *values,
          gsize n_values)
{
  GEnumValue *members = parent == G_TYPE_ENUM ? g_new0 (GEnumValue, n_values + 1) : NULL;
  GFlagsValue *flags = parent == G_TYPE_FLAGS ? g_new0 (GFlagsValue, n_values + 1) : NULL;

  for (gsize i = 0; i < n_values; i++)
    {
      const char *name = g_intern_string (names[i]);

      if (members != NULL)
        members[i] = (GEnumValue){ values[i], name, name };
      else
        flags[i] = (GFlagsValue){ (guint) values[i], name, name };
    }
  return members != NULL ? g_enum_register_static (type_name, members)
                         : g_flags_register_static (type_name, flags);
}

static GType
register_type (GType parent, const char *type_name, const char *const *names, const int *values,
               gsize n_values, GError **error)
{
  GType type;

  g_return_val_if_fail (type_name != NULL && names != NULL, G_TYPE_INVALID);

  if (!check_members (type_name, names, n_values, error))
    return G_TYPE_INVALID;
  g_mutex_lock (&registration_mutex);
  type = g_type_from_name (type_name);
  if (type == G_TYPE_INVALID)
    type = add_type (parent, type_name, names, values, n_values);
  g_mutex_unlock (&registration_mutex);
  if (g_type_parent (type) == parent && has_members (type, names, values, n_values))
    return type;
  corm_refuse_options (error, "A different type called %s exists already", type_name);
  return G_TYPE_INVALID;
}

/**
 * corm_register_enum:
 * @type_name: the name of the new type
 * @names: (array zero-terminated=1): the name of each value, which is also its nick
 * @values: (array length=n_values): the values
 * @n_values: the number of values
 * @error: return location for a #GError
 *
 * Registers an enum type. Registering the same enum again gives the same type; another type of
 * that name is a %CORM_ERROR_MAPPING.
 *
 * Returns: the type, or %G_TYPE_INVALID on error
 */
GType
corm_register_enum (const char *type_name, const char *const *names, const int *values,
                    guint n_values, GError **error)
{
  return register_type (G_TYPE_ENUM, type_name, names, values, n_values, error);
}

/**
 * corm_register_flags:
 * @type_name: the name of the new type
 * @names: (array zero-terminated=1): the name of each flag, which is also its nick
 * @values: (array length=n_values): the bits of each flag
 * @n_values: the number of flags
 * @error: return location for a #GError
 *
 * Registers a flags type, as corm_register_enum() does an enum.
 *
 * Returns: the type, or %G_TYPE_INVALID on error
 */
GType
corm_register_flags (const char *type_name, const char *const *names, const guint *values,
                     guint n_values, GError **error)
{
  return register_type (G_TYPE_FLAGS, type_name, names, (const int *) values, n_values, error);
}

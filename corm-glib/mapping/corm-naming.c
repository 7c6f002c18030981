/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/mapping/corm-naming.h"

/**
 * SECTION:corm-naming
 * @title: CormNaming
 * @short_description: The rule for names that annotations leave out
 *
 * The default rule is snake_case. A class chooses another with the key `naming`, and a model with
 * corm_model_new_with_naming(). A subclass overrides #CormNamingClass.convert to change the spelling
 * of every name, or another function to change one kind of name.
 */

/**
 * CormNaming:
 *
 * A naming rule.
 */

typedef struct
{
  gboolean upper_case;
} CormNamingPrivate;

G_DEFINE_TYPE_WITH_PRIVATE (CormNaming, corm_naming, G_TYPE_OBJECT)

/* "albumId", "Mp3File" and "HTTPServer" each have two words. */
static gboolean
starts_word (const char *at)
{
  return g_ascii_isupper (at[0]) && at[-1] != '-' && at[-1] != '_' &&
         (!g_ascii_isupper (at[-1]) || g_ascii_islower (at[1]));
}

static char *
default_convert (CormNaming *self, const char *name)
{
  CormNamingPrivate *priv = corm_naming_get_instance_private (self);
  GString *spelt = g_string_new (NULL);

  for (const char *at = name; *at != '\0'; at++)
    {
      if (at > name && starts_word (at))
        g_string_append_c (spelt, '_');
      g_string_append_c (spelt, *at == '-' ? '_' : *at);
    }
  return g_string_free (priv->upper_case ? g_string_ascii_up (spelt) : g_string_ascii_down (spelt),
                        FALSE);
}

static char *
default_column_name (CormNaming *self, const char *class_name, const char *property)
{
  return corm_naming_convert (self, property);
}

static char *
default_join_column_name (CormNaming *self, const char *class_name, const char *role,
                          const char *key_column)
{
  g_autofree char *words = g_strconcat (role, key_column == NULL ? "-id" : "", NULL);
  g_autofree char *start = corm_naming_convert (self, words);

  return start != NULL ? g_strjoin ("_", start, key_column, NULL) : NULL;
}

static char *
default_join_table_name (CormNaming *self, const char *class_name, const char *property,
                         const char *table)
{
  g_autofree char *end = corm_naming_convert (self, property);

  return end != NULL ? g_strjoin ("_", table, end, NULL) : NULL;
}

static char *
default_sequence_name (CormNaming *self, const char *table, const char *column)
{
  g_autofree char *start = corm_naming_convert (self, "seq");

  return start != NULL ? g_strjoin ("_", start, table, column, NULL) : NULL;
}

static void
corm_naming_class_init (CormNamingClass *klass)
{
  klass->convert = default_convert;
  klass->table_name = corm_naming_convert;
  klass->column_name = default_column_name;
  klass->join_column_name = default_join_column_name;
  klass->join_table_name = default_join_table_name;
  klass->sequence_name = default_sequence_name;
}

static void
corm_naming_init (CormNaming *self)
{
}

/**
 * corm_naming_new:
 *
 * Makes the snake_case rule.
 *
 * Returns: (transfer full): the rule
 */
CormNaming *
corm_naming_new (void)
{
  return g_object_new (CORM_TYPE_NAMING, NULL);
}

/**
 * corm_naming_new_upper_case:
 *
 * Makes the UPPER_CASE rule.
 *
 * Returns: (transfer full): the rule
 */
CormNaming *
corm_naming_new_upper_case (void)
{
  CormNaming *self = corm_naming_new ();
  CormNamingPrivate *priv = corm_naming_get_instance_private (self);

  priv->upper_case = TRUE;
  return self;
}

/**
 * corm_naming_convert:
 * @self: a rule
 * @name: a name in CamelCase, or with hyphens or underscores
 *
 * Spells a name for SQL. By default `InvoiceLine` and `invoice-line` give `invoice_line`. Only ASCII
 * letters change their case.
 *
 * Returns: (transfer full): the name
 */
char *
corm_naming_convert (CormNaming *self, const char *name)
{
  g_return_val_if_fail (CORM_IS_NAMING (self) && name != NULL, NULL);

  return CORM_NAMING_GET_CLASS (self)->convert (self, name);
}

/**
 * corm_naming_table_name:
 * @self: a rule
 * @class_name: the class's name
 *
 * Names a table. By default it is the converted class name.
 *
 * Returns: (transfer full): the name
 */
char *
corm_naming_table_name (CormNaming *self, const char *class_name)
{
  g_return_val_if_fail (CORM_IS_NAMING (self) && class_name != NULL, NULL);

  return CORM_NAMING_GET_CLASS (self)->table_name (self, class_name);
}

/**
 * corm_naming_column_name:
 * @self: a rule
 * @class_name: the class's name
 * @property: the property's name, with hyphens
 *
 * Names a column. By default it is the converted property name.
 *
 * Returns: (transfer full): the name
 */
char *
corm_naming_column_name (CormNaming *self, const char *class_name, const char *property)
{
  g_return_val_if_fail (CORM_IS_NAMING (self) && class_name != NULL && property != NULL, NULL);

  return CORM_NAMING_GET_CLASS (self)->column_name (self, class_name, property);
}

/**
 * corm_naming_join_column_name:
 * @self: a rule
 * @class_name: the name of the class that declares the association
 * @role: the name of a reference, or for a collection that of the class referred to
 * @key_column: (nullable): the column referred to, when the key has several
 *
 * Names a join column. By default it is `ROLE_id`, or `ROLE_KEYCOLUMN`.
 *
 * Returns: (transfer full): the name
 */
char *
corm_naming_join_column_name (CormNaming *self, const char *class_name, const char *role,
                              const char *key_column)
{
  g_return_val_if_fail (CORM_IS_NAMING (self) && class_name != NULL && role != NULL, NULL);

  return CORM_NAMING_GET_CLASS (self)->join_column_name (self, class_name, role, key_column);
}

/**
 * corm_naming_join_table_name:
 * @self: a rule
 * @class_name: the name of the class that has the collection
 * @property: the collection's name, with hyphens
 * @table: the table of that class
 *
 * Names a link table. By default it is `TABLE_PROPERTY`.
 *
 * Returns: (transfer full): the name
 */
char *
corm_naming_join_table_name (CormNaming *self, const char *class_name, const char *property,
                             const char *table)
{
  g_return_val_if_fail (CORM_IS_NAMING (self) && class_name != NULL, NULL);
  g_return_val_if_fail (property != NULL && table != NULL, NULL);

  return CORM_NAMING_GET_CLASS (self)->join_table_name (self, class_name, property, table);
}

/**
 * corm_naming_sequence_name:
 * @self: a rule
 * @table: the table that draws from the sequence
 * @column: (nullable): the column, or %NULL when it is the table's whole id
 *
 * Names a sequence. By default it is `seq_TABLE`, or `seq_TABLE_COLUMN`.
 *
 * Returns: (transfer full): the name
 */
char *
corm_naming_sequence_name (CormNaming *self, const char *table, const char *column)
{
  g_return_val_if_fail (CORM_IS_NAMING (self) && table != NULL, NULL);

  return CORM_NAMING_GET_CLASS (self)->sequence_name (self, table, column);
}

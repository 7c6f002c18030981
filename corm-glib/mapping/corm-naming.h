/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_NAMING:
 *
 * The #GType of #CormNaming.
 */
#define CORM_TYPE_NAMING (corm_naming_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_DERIVABLE_TYPE (CormNaming, corm_naming, CORM, NAMING, GObject)

/**
 * CormNamingClass:
 * @parent_class: the parent class
 * @convert: spells a name for SQL. The other functions build on it
 * @table_name: names the table of a class
 * @column_name: names the column of a property
 * @join_column_name: names a column that refers to another table
 * @join_table_name: names the link table of a many-to-many collection
 * @sequence_name: names a sequence
 *
 * The virtual functions of a naming rule. Each returns a new string that is not empty.
 */
struct _CormNamingClass
{
  GObjectClass parent_class;

  char *(*convert) (CormNaming *self, const char *name);
  char *(*table_name) (CormNaming *self, const char *class_name);
  char *(*column_name) (CormNaming *self, const char *class_name, const char *property);
  char *(*join_column_name) (CormNaming *self, const char *class_name, const char *role,
                             const char *key_column);
  char *(*join_table_name) (CormNaming *self, const char *class_name, const char *property,
                            const char *table);
  char *(*sequence_name) (CormNaming *self, const char *table, const char *column);

  /*< private >*/
  gpointer padding[8];
};

CORM_AVAILABLE_IN_ALL
CormNaming *corm_naming_new (void);
CORM_AVAILABLE_IN_ALL
CormNaming *corm_naming_new_upper_case (void);

CORM_AVAILABLE_IN_ALL
char *corm_naming_convert (CormNaming *self, const char *name);
CORM_AVAILABLE_IN_ALL
char *corm_naming_table_name (CormNaming *self, const char *class_name);
CORM_AVAILABLE_IN_ALL
char *corm_naming_column_name (CormNaming *self, const char *class_name, const char *property);
CORM_AVAILABLE_IN_ALL
char *corm_naming_join_column_name (CormNaming *self, const char *class_name, const char *role,
                                    const char *key_column);
CORM_AVAILABLE_IN_ALL
char *corm_naming_join_table_name (CormNaming *self, const char *class_name, const char *property,
                                   const char *table);
CORM_AVAILABLE_IN_ALL
char *corm_naming_sequence_name (CormNaming *self, const char *table, const char *column);

G_END_DECLS

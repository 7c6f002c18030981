/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_CONVERTER:
 *
 * The #GType of #CormConverter.
 */
#define CORM_TYPE_CONVERTER (corm_converter_get_type ())

/**
 * CormConverter:
 *
 * Converts between a property's own type and one that Corm can store.
 */
CORM_AVAILABLE_IN_ALL
G_DECLARE_DERIVABLE_TYPE (CormConverter, corm_converter, CORM, CONVERTER, GObject)

/**
 * CormConverterClass:
 * @parent_class: the parent class
 * @to_stored: gives the value to store for a property's value
 * @from_stored: gives the property's value for a stored one
 *
 * The two methods that a converter implements.
 */
struct _CormConverterClass
{
  GObjectClass parent_class;

  GValue *(*to_stored) (CormConverter *self, const GValue *value, GError **error);
  GValue *(*from_stored) (CormConverter *self, const GValue *stored, GError **error);

  /*< private >*/
  gpointer padding[8];
};

CORM_AVAILABLE_IN_ALL
gboolean corm_converter_register (CormConverter *self, const char *name, GType stored_type,
                                  GError **error);
CORM_AVAILABLE_IN_ALL
GValue *corm_converter_to_stored (CormConverter *self, const GValue *value, GError **error);
CORM_AVAILABLE_IN_ALL
GValue *corm_converter_from_stored (CormConverter *self, const GValue *stored, GError **error);

G_END_DECLS

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_CONVERSION:
 *
 * The #GType of #CormConversion.
 */
#define CORM_TYPE_CONVERSION (corm_conversion_get_type ())

/**
 * CormConversion:
 *
 * Where a converter puts its result.
 */
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormConversion, corm_conversion, CORM, CONVERSION, GObject)

CORM_AVAILABLE_IN_ALL
void corm_conversion_set_value (CormConversion *self, const GValue *value);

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
 * The two methods that a converter implements. Each calls corm_conversion_set_value() on its
 * result, or sets the error.
 */
struct _CormConverterClass
{
  GObjectClass parent_class;

  void (*to_stored) (CormConverter *self, const GValue *value, CormConversion *result,
                     GError **error);
  void (*from_stored) (CormConverter *self, const GValue *stored, CormConversion *result,
                       GError **error);

  /*< private >*/
  gpointer padding[8];
};

CORM_AVAILABLE_IN_ALL
gboolean corm_converter_register (CormConverter *self, const char *name, GType stored_type,
                                  GError **error);

G_END_DECLS

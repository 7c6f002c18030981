/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_DECIMAL:
 *
 * The #GType of #CormDecimal.
 */
#define CORM_TYPE_DECIMAL (corm_decimal_get_type ())

/**
 * CORM_DECIMAL_MAX_DIGITS:
 *
 * The most digits that a #CormDecimal holds, before and after the point together.
 */
#define CORM_DECIMAL_MAX_DIGITS 38

/**
 * CormDecimal:
 *
 * An immutable, exact decimal number.
 */
typedef struct _CormDecimal CormDecimal;

CORM_AVAILABLE_IN_ALL
GType corm_decimal_get_type (void) G_GNUC_CONST;
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_new (gint64 units, guint scale);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_parse (const char *text, GError **error);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_copy (const CormDecimal *self);
CORM_AVAILABLE_IN_ALL
void corm_decimal_free (CormDecimal *self);
CORM_AVAILABLE_IN_ALL
char *corm_decimal_to_string (const CormDecimal *self);
CORM_AVAILABLE_IN_ALL
double corm_decimal_to_double (const CormDecimal *self);
CORM_AVAILABLE_IN_ALL
guint corm_decimal_get_scale (const CormDecimal *self);
CORM_AVAILABLE_IN_ALL
int corm_decimal_compare (const CormDecimal *self, const CormDecimal *other);
CORM_AVAILABLE_IN_ALL
gboolean corm_decimal_equal (const CormDecimal *self, const CormDecimal *other);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_add (const CormDecimal *self, const CormDecimal *other, GError **error);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_subtract (const CormDecimal *self, const CormDecimal *other,
                                    GError **error);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_multiply (const CormDecimal *self, const CormDecimal *other,
                                    GError **error);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_divide (const CormDecimal *self, const CormDecimal *divisor, guint scale,
                                  GError **error);
CORM_AVAILABLE_IN_ALL
CormDecimal *corm_decimal_round (const CormDecimal *self, guint scale, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormDecimal, corm_decimal_free)

G_END_DECLS

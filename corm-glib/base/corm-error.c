/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-error.h"

/**
 * SECTION:corm-error
 * @title: Errors
 * @short_description: The error domain and its codes
 *
 * Bad data, a bad mapping and a database's refusal are all reported as a #GError in the
 * %CORM_ERROR domain. The code is the same on every database, and the message names the cause.
 */

/**
 * corm_error_quark:
 *
 * Gets the quark behind %CORM_ERROR.
 *
 * Returns: the error domain of Corm
 */
GQuark
corm_error_quark (void)
{
  return g_quark_from_static_string ("corm-error-quark");
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-refuse-private.h"

#include "corm-glib/base/corm-error.h"

gboolean
corm_refuse (GError **error, const CormCell *value, const char *format, ...)
{
  g_autofree char *described = corm_cell_describe (value);
  g_autofree char *cause = NULL;
  va_list arguments;

  va_start (arguments, format);
  cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "Cannot convert %s: %s", described, cause);
  return FALSE;
}

gboolean
corm_refuse_text (GError **error, const char *text, const char *cause)
{
  g_auto (CormCell) value = corm_cell_of_text (text, -1);

  return corm_refuse (error, &value, "%s", cause);
}

gboolean
corm_fail (GError **error, CormError code, const char *format, ...)
{
  g_autofree char *message = NULL;
  g_autofree char *valid = NULL;
  va_list arguments;

  va_start (arguments, format);
  message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  valid = g_utf8_make_valid (message, -1);
  g_set_error_literal (error, CORM_ERROR, (int) code, valid);
  return FALSE;
}

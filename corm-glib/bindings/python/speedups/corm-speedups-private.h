/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#define PY_SSIZE_T_CLEAN
#include <pygobject.h>

/* A descriptor for a slot that holds a number, a text, a reference or a value with a text form. */
extern PyType_Spec corm_python_slot_spec;

/* Raises @error as a GLib.Error and frees it. Returns NULL. */
static inline PyObject *
corm_python_raise (GError **error)
{
  pyg_error_check (error);
  return NULL;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

#define CORM_TYPE_VALIDATION (corm_validation_get_type ())
#define CORM_TYPE_FAILURE (corm_failure_get_type ())

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormValidation, corm_validation, CORM, VALIDATION, GObject)
CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormFailure, corm_failure, CORM, FAILURE, GObject)

CORM_AVAILABLE_IN_ALL
void corm_validation_add (CormValidation *self, const char *property, const char *message);
CORM_AVAILABLE_IN_ALL
gboolean corm_validation_is_valid (CormValidation *self);
CORM_AVAILABLE_IN_ALL
const char *corm_validation_get_message (CormValidation *self, const char *property);

CORM_AVAILABLE_IN_ALL
gpointer corm_failure_get_entity (CormFailure *self);
CORM_AVAILABLE_IN_ALL
const char *corm_failure_get_property_name (CormFailure *self);
CORM_AVAILABLE_IN_ALL
const char *corm_failure_get_message (CormFailure *self);

G_END_DECLS

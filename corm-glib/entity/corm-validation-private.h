/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-validation.h"
#include "corm-glib/mapping/corm-model-private.h"

CormValidation *corm_validation_new (void);

/* Makes @entity the one that corm_validation_add() speaks of. */
void corm_validation_set_entity (CormValidation *self, GObject *entity);

/* @code is the error that this failure would be on its own. Takes @message. */
void corm_validation_take (CormValidation *self, int code, const char *property, char *message);

/* Adds what the annotations of @cls find wrong with the entity. */
void corm_validation_check (CormValidation *self, GObject *entity, const CormClass *cls);

/* Sets one error for all the failures, unless there are none. Returns whether it is valid. */
gboolean corm_validation_propagate (CormValidation *self, GError **error);

static inline gboolean
corm_member_refuses_null (const CormMember *member)
{
  return member->required || member->id ||
         (member->columns.n > 0 && member->columns.at[0]->not_null);
}

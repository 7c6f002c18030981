/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-declaration-private.h"

/* Keeps the two sides of an association in step. It needs no model and no manager. */

/* Whether @other may stand at the other end of the property. */
gboolean corm_link_check (GObject *entity, const CormProperty *property, GObject *other,
                          GError **error);

/* The property of @other that is the other side of the entity's property, or NULL. */
const CormProperty *corm_link_find_inverse (GObject *entity, const CormProperty *property,
                                            GObject *other);

/* The entity that a reference's cell stands for, if that is in memory. Not a new reference. */
GObject *corm_link_resolve (GObject *entity, const CormProperty *property, const CormCell *cell);

/* The property has lost @old_other and gained @new_other, either of which may be NULL. */
void corm_link_follow (GObject *entity, const CormProperty *property, GObject *old_other,
                       GObject *new_other);

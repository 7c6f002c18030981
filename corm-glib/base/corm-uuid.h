/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_TYPE_UUID:
 *
 * The #GType of #CormUuid.
 */
#define CORM_TYPE_UUID (corm_uuid_get_type ())

/**
 * CormUuid:
 *
 * An immutable identifier of 128 bits.
 */
typedef struct _CormUuid CormUuid;

CORM_AVAILABLE_IN_ALL
GType corm_uuid_get_type (void) G_GNUC_CONST;
CORM_AVAILABLE_IN_ALL
CormUuid *corm_uuid_new_random (void);
CORM_AVAILABLE_IN_ALL
CormUuid *corm_uuid_new_sequential (void);
CORM_AVAILABLE_IN_ALL
CormUuid *corm_uuid_parse (const char *text, GError **error);
CORM_AVAILABLE_IN_ALL
CormUuid *corm_uuid_copy (const CormUuid *self);
CORM_AVAILABLE_IN_ALL
void corm_uuid_free (CormUuid *self);
CORM_AVAILABLE_IN_ALL
char *corm_uuid_to_string (const CormUuid *self);
CORM_AVAILABLE_IN_ALL
int corm_uuid_compare (const CormUuid *self, const CormUuid *other);
CORM_AVAILABLE_IN_ALL
gboolean corm_uuid_equal (const CormUuid *self, const CormUuid *other);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormUuid, corm_uuid_free)

G_END_DECLS

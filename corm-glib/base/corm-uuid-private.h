/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-uuid.h"

struct _CormUuid
{
  guint8 bytes[16];
};

gboolean corm_uuid_set_text (CormUuid *self, const char *text, gsize length);
void corm_uuid_set_random (CormUuid *self);
void corm_uuid_set_sequential (CormUuid *self);
char *corm_uuid_format (const CormUuid *self, gboolean hyphens);

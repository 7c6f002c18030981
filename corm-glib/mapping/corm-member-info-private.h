/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/mapping/corm-model-private.h"

/* @member is no shadow. */
CormMemberInfo *corm_member_info_new (const CormMember *member);

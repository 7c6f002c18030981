/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/tool/corm-draft.h"

/* "Words" are lower-case ASCII with underscores between them, and start with a letter. */

/* @fallback stands for a name with no letters, and leads one that starts with a digit. */
char *corm_words_from_name (const char *name, const char *fallback);
char *corm_words_to_singular (const char *words);
char *corm_words_to_plural (const char *words);
/* With '\0' for @separator it gives camelCase. */
char *corm_words_spell (const char *words, char separator);

void corm_draft_name_class (CormDraft *self, CormDraftClass *cls);
void corm_draft_name_member (CormDraft *self, const CormDraftClass *cls, CormDraftMember *member);

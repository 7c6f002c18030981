/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The rows that a change would fail on, or make unreadable. */

#include "corm-glib/schema/corm-compare-private.h"

/* Takes @query. */
static gboolean
finds_row (CormComparison *self, char *query)
{
  gint64 one;

  return corm_compare_ask (self, query, &one);
}

gboolean
corm_compare_loses_sign (CormComparison *self, const CormChange *change)
{
  const CormCodec *codec = change->column->codec;
  const CormColumnInfo *info = change->column_info;
  gboolean is_text = info->type.storage == CORM_STORAGE_TEXT;

  if (codec->kind != CORM_KIND_UINT64 && (codec->kind != CORM_KIND_INTEGER || codec->min < 0))
    return FALSE;
  if (!is_text && info->type.bits == 0 && info->type.storage != CORM_STORAGE_DECIMAL)
    return FALSE;
  return finds_row (self, corm_ddl_format (self->diff->dialect,
                                           "SELECT 1 AS n FROM %N WHERE %I %s LIMIT 1",
                                           change->table_info->schema, change->table_info->name,
                                           info->name, is_text ? "LIKE '-%'" : "< 0"));
}

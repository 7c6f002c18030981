/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/sql/select/corm-expr-private.h"
#include "corm-glib/sql/select/corm-load-sql-private.h"

/* What a query asks for, apart from any model or database. */

typedef enum
{
  CORM_CLAUSE_FROM, /* at most one: a raw SELECT that stands for the root table */
  CORM_CLAUSE_JOIN,
  CORM_CLAUSE_WHERE,
  CORM_CLAUSE_SELECT,
  CORM_CLAUSE_GROUP,
  CORM_CLAUSE_HAVING,
  CORM_CLAUSE_ORDER,
  CORM_CLAUSE_SET,
  CORM_N_CLAUSES
} CormClause;

struct _CormSelect
{
  GType type;
  char *alias;
  GPtrArray *clauses[CORM_N_CLAUSES]; /* of CormExpr */
  gint64 skip;
  gint64 take; /* -1 for all */
  gboolean distinct;
  gboolean include_deleted;
};

CormSelect *corm_select_new (GType type);
CormSelect *corm_select_copy (const CormSelect *self);
void corm_select_free (CormSelect *self);
/* Sinks @expr. */
void corm_select_add (CormSelect *self, CormClause clause, CormExpr *expr);
/* Adds the terms of "album.title, name desc nulls first", or a mistake. */
void corm_select_add_order (CormSelect *self, const char *order);

static inline gboolean
corm_select_has (const CormSelect *self, CormClause clause)
{
  return self->clauses[clause]->len > 0;
}

static inline gboolean
corm_select_is_paged (const CormSelect *self)
{
  return self->skip > 0 || self->take >= 0;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormSelect, corm_select_free)

typedef enum
{
  CORM_SHAPE_ENTITIES, /* the layout */
  CORM_SHAPE_KEYS,     /* the key's columns */
  CORM_SHAPE_VALUES,   /* the selected values */
  CORM_SHAPE_COUNT,    /* one row, with the number of results */
  CORM_SHAPE_ANY,      /* some value for each result, in no order */
} CormShape;

/* A compiled SELECT, without its skip and take. It is plain data, and counted atomically. */
typedef struct
{
  CormSql *sql;
  CormModel *model;  /* keeps the codecs alive */
  GPtrArray *names;  /* of the selected values */
  GPtrArray *codecs; /* of the same; NULL for raw SQL of no stated type */
  char **tables;     /* the names of those that it reads; NULL when raw SQL may read others */
} CormCompiled;

/* On the thread that owns any entities in @select. An order always ends with the key, or with the
 * groups; with @total_order there is one even if the query names none. */
CormCompiled *corm_select_compile (const CormSelect *select, const CormClass *cls,
                                   const CormDialect *dialect, CormVisibility *visibility,
                                   CormShape shape, gboolean total_order, GError **error);
/* Describes the results of plain SQL. It has no statement and no model. */
CormCompiled *corm_compiled_new_untyped (guint n_values);
CormCompiled *corm_compiled_ref (CormCompiled *self);
void corm_compiled_unref (CormCompiled *self);
/* The statement for a range of the results. @take is -1 for all. */
CormSql *corm_compiled_page (const CormCompiled *self, gint64 skip, gint64 take);

/* The statement that asks for the plan of @sql. The last column of its rows, or all of them where
 * @whole_rows is set, describes a step. */
CormSql *corm_select_explain (const CormSql *sql, gboolean *whole_rows);

/* The key whose columns hold the stored @cells. */
gboolean corm_key_from_stored (const CormClass *cls, const CormCell *cells, CormCell *key,
                               GError **error);
/* The same for each of @rows, which start with those columns, as a GArray of cells. */
GArray *corm_keys_from_rows (const CormClass *cls, const CormRows *rows, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormCompiled, corm_compiled_unref)

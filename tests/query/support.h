/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-entity.h"
#include "corm-glib/query/corm-query.h"
#include "corm-glib/sql/select/corm-expr-macros.h"
#include "tests/support/test-db.h"

#define P corm_expr_path
#define V CORM_VALUE

/* The manager of the running test. */
extern CormManager *manager;

/* A class of the shop, whose members are listed in shop.c. */
GType shop_type (const char *class_name);
GType shop_size_get_type (void);

/* Creates the shop's tables with the rows in shop.c, and a manager. */
void shop_open (TestDb *db);
/* Makes a manager for the test's model, in place of any earlier one. */
void manager_open (TestDb *db);
void manager_close (void);

/* A query that lasts until the manager closes. */
CormQuery *keep (CormQuery *query);
CormQuery *shop (const char *class_name);
#define items_where(condition) corm_query_where (shop ("Item"), condition)
/* An entity of the shop, likewise. */
CormEntity *shop_find (const char *class_name, gint64 id);

/* Selects each value up to a NULL. */
CormQuery *select_all (CormQuery *query, ...) G_GNUC_NULL_TERMINATED;

/* The ids of entities, or the cells of rows, as "1 2 3" or "a|1 b|NULL". */
char *describe (GPtrArray *results, const char *separator);
/* The same for what the query gives. Entities with no order come by id. It checks the count too. */
char *run_query (CormQuery *query, const char *separator);
GError *query_error (CormQuery *query);

#define assert_query(query, expected)                 \
  G_STMT_START                                        \
  {                                                   \
    g_autofree char *found_ = run_query (query, " "); \
    g_assert_cmpstr (found_, ==, expected);           \
  }                                                   \
  G_STMT_END

#define assert_items(condition, expected) assert_query (items_where (condition), expected)

/* Asserts a value, computed for one item. */
#define assert_value(id, value, expected) \
  assert_query (select_all (items_where (CORM_EQ ("id", id)), value, NULL), expected)

#define assert_refused(query, code, part)   \
  G_STMT_START                              \
  {                                         \
    GError *error_ = query_error (query);   \
    assert_corm_error (error_, code, part); \
  }                                         \
  G_STMT_END

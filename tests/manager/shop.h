/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <corm-glib/corm-glib.h>

#include "tests/support/test-db.h"

/* The entities of the manager's tests, and a fixture with short calls that assert success. */

GType shop_type (const char *name);

typedef struct
{
  TestDb *db;
  CormManager *manager;
  GPtrArray *objects;  /* released when the test ends */
  GPtrArray *managers; /* closed before that */
  GString *log;        /* for handlers to write to */
} Shop;

typedef void (*ShopFunc) (Shop *shop);

/* Adds a test on each back end. @types names the classes whose tables it needs, or their roots. */
void shop_add (const char *path, const char *types, ShopFunc func);
/* Runs such a test on one database. */
void shop_run (TestDb *db, const char *type_names, ShopFunc func);

/* The fixture holds what these return. */
gpointer shop_keep (Shop *shop, gpointer object);
CormManager *shop_new_manager (Shop *shop);
/* A manager on a connection of its own. */
CormManager *shop_other_user (Shop *shop);
gpointer shop_new (Shop *shop, const char *type, const char *first_property, ...);
gpointer shop_find_in (Shop *shop, CormManager *manager, const char *type, gint64 id);
CormTransaction *shop_begin (Shop *shop);
CormTransaction *shop_savepoint (Shop *shop);
#define shop_find(shop, type, id) shop_find_in (shop, (shop)->manager, type, id)

/* Replaces the manager, and forgets the statements so far. */
void shop_reopen (Shop *shop);
/* Invoice 1 of customer 1 (Ann, of country 1), with the lines 1 (a) and 2 (b); then reopens. */
void shop_fill (Shop *shop);

void shop_append (gpointer owner, const char *property, gpointer item);
void shop_drop (gpointer owner, const char *property, gpointer item);
/* The names of a collection's items: "a b". */
char *shop_names (gpointer owner, const char *property);
/* The verb and the table of each write since the last call: "INSERT line, UPDATE invoice". */
char *shop_writes (Shop *shop);

#define get_int corm_entity_get_int
#define get_string corm_entity_get_string
#define get_reference corm_entity_get_reference
#define set_string corm_entity_set_string

/* Runs a call whose last argument is a GError, and asserts that it succeeds, or how it fails. */
#define ok(func, ...)                               \
  G_STMT_START                                      \
  {                                                 \
    g_autoptr (GError) error_ = NULL;               \
    gboolean done_ = !!func (__VA_ARGS__, &error_); \
    g_assert_no_error (error_);                     \
    g_assert_true (done_);                          \
  }                                                 \
  G_STMT_END
#define fails(code, part, func, ...)                     \
  G_STMT_START                                           \
  {                                                      \
    GError *error_ = NULL;                               \
    g_assert_false (func (__VA_ARGS__, &error_));        \
    assert_corm_error (error_, CORM_ERROR_##code, part); \
  }                                                      \
  G_STMT_END
#define assert_text(expression, expected)  \
  G_STMT_START                             \
  {                                        \
    g_autofree char *text_ = (expression); \
    g_assert_cmpstr (text_, ==, expected); \
  }                                        \
  G_STMT_END
#define assert_writes(shop, expected) assert_text (shop_writes (shop), expected)
#define assert_names(owner, property, expected) assert_text (shop_names (owner, property), expected)

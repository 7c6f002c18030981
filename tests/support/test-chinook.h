/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/entity/corm-entity.h"
#include "tests/support/test-db.h"

/* One set of entities for Chinook on every database. test-chinook.c lists their members, which are
 * all slots. Every association is lazy. */

#define CHINOOK_TYPE_ALBUM (chinook_get_type ("Album"))
#define CHINOOK_TYPE_ARTIST (chinook_get_type ("Artist"))
#define CHINOOK_TYPE_CUSTOMER (chinook_get_type ("Customer"))
#define CHINOOK_TYPE_EMPLOYEE (chinook_get_type ("Employee"))
#define CHINOOK_TYPE_GENRE (chinook_get_type ("Genre"))
#define CHINOOK_TYPE_INVOICE (chinook_get_type ("Invoice"))
#define CHINOOK_TYPE_INVOICE_LINE (chinook_get_type ("InvoiceLine"))
#define CHINOOK_TYPE_MEDIA_TYPE (chinook_get_type ("MediaType"))
#define CHINOOK_TYPE_PLAYLIST (chinook_get_type ("Playlist"))
#define CHINOOK_TYPE_TRACK (chinook_get_type ("Track"))

GType chinook_get_type (const char *class_name);

/* Calls test_db_load_chinook(), and sets .model to these entities under the database's names. */
gboolean chinook_open (TestDb *db);

/* Like test_db_rows(), for SQL with quoted CamelCase names, which it respells for PostgreSQL. */
char *chinook_rows (TestDb *db, const char *sql);

#define assert_chinook_rows(db, sql, expected)       \
  G_STMT_START                                       \
  {                                                  \
    g_autofree char *rows_ = chinook_rows (db, sql); \
    g_assert_cmpstr (rows_, ==, expected);           \
  }                                                  \
  G_STMT_END

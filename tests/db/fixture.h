/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/db/corm-connection-private.h"
#include "tests/support/test-db.h"

/* What the tests of the connection share. They work below the manager, on one table:
 * item (id identity, name unique and required, parent referring to id, amount double, data blob). */

extern const CormTable item_table;
extern CormColumn item_id, item_name, item_parent, item_amount, item_data;

#define COLUMNS(...)                                                      \
  ((CormColumns){ G_N_ELEMENTS (((const CormColumn *[]){ __VA_ARGS__ })), \
                  (const CormColumn *[]){ __VA_ARGS__ } })

#define INT(value) CORM_CELL_OF_INT (value)
#define REAL(value) CORM_CELL_OF_REAL (value)
#define NONE CORM_CELL_OF_NULL
#define TEXT(text) \
  ((CormCell){ .s = (char *) (text), .aux = strlen (text), .type = CORM_CELL_TEXT, .borrowed = 1 })

void create_items (TestDb *db);

/* The one of three texts that fits the database. */
const char *pick (TestDb *db, const char *sqlite, const char *postgresql, const char *mariadb);

/* Another connection, with more options in its URI. */
CormConnection *connect_with (TestDb *db, const char *options);
/* The option for one that waits for a lock, however slow its holder is. */
#define PATIENT "busy_timeout=600000"

/* A connection that the application opened through libgda, and a statement on it. */
GdaConnection *connect_through_libgda (TestDb *db);
void run_in_libgda (GdaConnection *gda, const char *sql);
void begin_in_libgda (GdaConnection *gda);
void end_in_libgda (GdaConnection *gda, gboolean keep);

/* These succeed or fail the test. */
void run (CormConnection *connection, const char *sql);
void add_item (CormConnection *connection, const char *name);
gint64 read_number (CormConnection *connection, const char *sql);
CormTransaction *begin (CormConnection *connection);
CormTransaction *savepoint (CormConnection *connection);
void commit (CormTransaction *transaction);
void rollback (CormTransaction *transaction);

void assert_fails (CormConnection *connection, const char *sql, CormError code, const char *part);

/* Has the server end the connection's session, as it would on a shutdown. */
void end_session (TestDb *db, CormConnection *connection);

/* Writes what an observer hears to the GString that is its data: "+1 item -1:kept ". */
extern const CormDbObserver diarist;

#define assert_names(db, expected) assert_rows (db, "SELECT name FROM item ORDER BY name", expected)

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "tests/support/test-db.h"

/* Runs one statement exactly as it is written. */
gboolean test_execute (CormConnection *connection, const char *text, GError **error);

/* Each of these returns a URI, or NULL with the test marked as skipped. */
char *test_server_get_empty_database (TestDb *db);
char *test_server_copy_chinook (TestDb *db);

char *test_server_start_own (TestDb *db);
/* Gives back what the test took from the servers. */
void test_server_release (TestDb *db);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "tests/support/test-db.h"

/* Ways to make a real database fail at a chosen point. The library has no hook for them. */

typedef struct
{
  /* The @nth opportunity from now on, counting from 1, is to fail. */
  void (*arm) (TestDb *db, guint nth);
  /* Mends the database. Returns whether the fault struck, given the operation's @error. */
  gboolean (*disarm) (TestDb *db, const GError *error);
} Fault;

/* Call it before any connection is opened. */
void faults_init (void);

/* A trigger refuses the nth row that is written to the tables given to fault_watch_table(). */
extern const Fault fault_of_row;
void fault_watch_table (TestDb *db, const char *table);

/* The nth statement of any kind fails: SQLite is interrupted, and a server ends the session. */
extern const Fault fault_of_statement;

/* SQLite's log has no room for its nth page. */
extern const Fault fault_of_disk;

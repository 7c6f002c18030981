/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

/* Starts this program again as "--child URI NUMBER", with pipes for its input and output. */
GSubprocess *program_start (const char *uri, guint number);

/* In that child: its URI, or NULL in the test itself. */
const char *program_get_child_uri (int argc, char **argv, guint *number);

/* The child sends a byte, and the test waits for one. That gives FALSE once the child has ended. */
void program_signal (void);
gboolean program_await (GSubprocess *child);

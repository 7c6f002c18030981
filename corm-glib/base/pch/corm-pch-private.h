/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reading these takes longer than compiling most of the library's files. */

#include <gio/gio.h>
#include <libgda/libgda.h>

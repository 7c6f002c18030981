/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CORM_ERROR:
 *
 * The error domain of Corm. Its codes are in #CormError, and are the same on every database.
 * A cancelled call reports %G_IO_ERROR_CANCELLED instead.
 */
#define CORM_ERROR (corm_error_quark ())

/**
 * CormError:
 * @CORM_ERROR_FAILED: the database refused a statement for a reason that has no code of its own
 * @CORM_ERROR_MAPPING: an annotation is wrong, or a class is not an entity of the model
 * @CORM_ERROR_NOT_FOUND: a row that the operation needs does not exist
 * @CORM_ERROR_STALE_VERSION: someone else changed or deleted the row since it was read
 * @CORM_ERROR_UNIQUE: a unique key or a primary key would be violated
 * @CORM_ERROR_FOREIGN_KEY: a foreign key would be violated
 * @CORM_ERROR_NOT_NULL: a required value is missing
 * @CORM_ERROR_CHECK: a CHECK constraint or a trigger refused the row
 * @CORM_ERROR_VALIDATION: an entity failed validation
 * @CORM_ERROR_VETOED: an event handler refused the operation
 * @CORM_ERROR_BUSY: the database or a row stayed locked past the timeout
 * @CORM_ERROR_RETRY: a deadlock or a serialisation failure; run the transaction again
 * @CORM_ERROR_CONNECTION_LOST: the connection broke; uncommitted work was rolled back
 * @CORM_ERROR_COMMIT_UNKNOWN: the connection broke during a commit, which may have succeeded
 * @CORM_ERROR_CONVERSION: a value does not fit its property or its column
 * @CORM_ERROR_DETACHED: the entity is not attached to the manager, or to any
 * @CORM_ERROR_NOT_LOADED: a member is not loaded, and the manager's strict mode forbids loading it
 * @CORM_ERROR_SCHEMA: the database's schema does not fit the model, or cannot be changed safely
 * @CORM_ERROR_NEWER_DATABASE: a newer program has migrated the database
 * @CORM_ERROR_QUERY: a query names an unknown member, or is malformed
 * @CORM_ERROR_TOO_MANY_ROWS: a unique result was asked for, and several rows match
 * @CORM_ERROR_URI: a URI is malformed, or has an option that cannot be honoured
 * @CORM_ERROR_PROVIDER: libgda's provider for the database is not installed
 * @CORM_ERROR_OPEN: the file cannot be opened, or the server cannot be reached or refuses the login
 * @CORM_ERROR_CORRUPT: the file is not a database, or is damaged
 * @CORM_ERROR_READ_ONLY: the database or the entity cannot be written
 * @CORM_ERROR_DISK_FULL: there is no room left for the write
 * @CORM_ERROR_INVALID_STATE: the call is not allowed in the state that its objects are in
 * @CORM_ERROR_CLOSED: the manager or the connection is closed
 * @CORM_ERROR_WRONG_THREAD: the call came from a thread that does not own the manager
 * @CORM_ERROR_JSON: a JSON document is malformed, too large, or does not fit the model
 * @CORM_ERROR_CONFLICT: an undo or redo would overwrite a change that someone else has made
 *
 * What went wrong. There is a code for each thing that a caller would handle differently.
 */
typedef enum
{
  CORM_ERROR_FAILED,
  CORM_ERROR_MAPPING,
  CORM_ERROR_NOT_FOUND,
  CORM_ERROR_STALE_VERSION,
  CORM_ERROR_UNIQUE,
  CORM_ERROR_FOREIGN_KEY,
  CORM_ERROR_NOT_NULL,
  CORM_ERROR_CHECK,
  CORM_ERROR_VALIDATION,
  CORM_ERROR_VETOED,
  CORM_ERROR_BUSY,
  CORM_ERROR_RETRY,
  CORM_ERROR_CONNECTION_LOST,
  CORM_ERROR_COMMIT_UNKNOWN,
  CORM_ERROR_CONVERSION,
  CORM_ERROR_DETACHED,
  CORM_ERROR_NOT_LOADED,
  CORM_ERROR_SCHEMA,
  CORM_ERROR_NEWER_DATABASE,
  CORM_ERROR_QUERY,
  CORM_ERROR_TOO_MANY_ROWS,
  CORM_ERROR_URI,
  CORM_ERROR_PROVIDER,
  CORM_ERROR_OPEN,
  CORM_ERROR_CORRUPT,
  CORM_ERROR_READ_ONLY,
  CORM_ERROR_DISK_FULL,
  CORM_ERROR_INVALID_STATE,
  CORM_ERROR_CLOSED,
  CORM_ERROR_WRONG_THREAD,
  CORM_ERROR_JSON,
  CORM_ERROR_CONFLICT,
} CormError;

CORM_AVAILABLE_IN_ALL
GQuark corm_error_quark (void);

G_END_DECLS

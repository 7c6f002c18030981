/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "corm-glib/base/corm-version.h"

G_BEGIN_DECLS

/**
 * CormIsolation:
 * @CORM_ISOLATION_DEFAULT: read committed on the servers
 * @CORM_ISOLATION_READ_COMMITTED: each statement sees what was committed before it began
 * @CORM_ISOLATION_REPEATABLE_READ: the transaction reads from one snapshot
 * @CORM_ISOLATION_SERIALIZABLE: the outcome is that of running the transactions one after another
 *
 * How far a transaction is shielded from others. SQLite is serialisable at every level.
 */
typedef enum
{
  CORM_ISOLATION_DEFAULT,
  CORM_ISOLATION_READ_COMMITTED,
  CORM_ISOLATION_REPEATABLE_READ,
  CORM_ISOLATION_SERIALIZABLE,
} CormIsolation;

/**
 * CORM_TYPE_ISOLATION:
 *
 * The #GType of #CormIsolation.
 */
#define CORM_TYPE_ISOLATION (corm_isolation_get_type ())

/**
 * CORM_TYPE_TRANSACTION:
 *
 * The #GType of #CormTransaction.
 */
#define CORM_TYPE_TRANSACTION (corm_transaction_get_type ())

CORM_AVAILABLE_IN_ALL
GType corm_isolation_get_type (void);

CORM_AVAILABLE_IN_ALL
G_DECLARE_FINAL_TYPE (CormTransaction, corm_transaction, CORM, TRANSACTION, GObject)

CORM_AVAILABLE_IN_ALL
gboolean corm_transaction_commit (CormTransaction *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_transaction_rollback (CormTransaction *self, GError **error);
CORM_AVAILABLE_IN_ALL
gboolean corm_transaction_is_active (CormTransaction *self);

G_END_DECLS

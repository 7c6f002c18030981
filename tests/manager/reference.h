/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* What a manager should do, on plain arrays. A thing is an entity, known by its number. */

#define MAX_THINGS 48
#define NOBODY (-1)

typedef enum
{
  PARTY,   /* refers to a party, holds items, and is linked with labels */
  COMPANY, /* a party with a joined table */
  ITEM,    /* has a composite id, and refers to a party, without which it is an orphan */
  LABEL,   /* is deleted by a mark */
  N_KINDS
} Kind;

typedef enum
{
  NEW,
  STORED,
  REMOVED,
} Life;

typedef struct
{
  int value;
  int extra;
  int target;
  guint64 links; /* a bit for each thing */
} Values;

typedef struct
{
  Life life[MAX_THINGS];
  int version[MAX_THINGS];
  Values rows[MAX_THINGS];
} Database;

typedef struct
{
  int n_things;
  Kind kind[MAX_THINGS];
  Values memory[MAX_THINGS];
  Database db; /* with the cached updates applied */
} Reference;

void reference_link (Values *values, int a, int b, gboolean linked);
/* Writes a thing, and the new ones that its cascades reach. */
void reference_write (Reference *self, int thing);
void reference_flush (Reference *self);
void reference_remove (Reference *self, int thing);
void reference_restore (Reference *self, int thing);

/* The rows, as REFERENCE_SQL gives them. */
char *reference_rows (const Reference *self);

#define REFERENCE_SQL                                                                              \
  "SELECT p.thing, 0, p.version, p.value, COALESCE(c.extra, 0), COALESCE(t.thing, -1) FROM party " \
  "p "                                                                                             \
  "LEFT JOIN company c ON c.id = p.id LEFT JOIN party t ON t.id = p.target_id "                    \
  "UNION ALL SELECT i.thing, 0, i.version, i.value, 0, COALESCE(t.thing, -1) FROM item i "         \
  "LEFT JOIN party t ON t.id = i.target_id "                                                       \
  "UNION ALL SELECT thing, 0, version, value, CASE WHEN gone THEN 1 ELSE 0 END, -1 FROM label "    \
  "UNION ALL SELECT p.thing, 1, 0, 0, 0, l.thing FROM party_links k "                              \
  "JOIN party p ON p.id = k.party_id JOIN label l ON l.id = k.label_id ORDER BY 1, 2, 6"

static inline gboolean
is_linked (const Values *values, int other)
{
  return (values->links >> other & 1) != 0;
}

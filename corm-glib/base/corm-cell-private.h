/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib-object.h>
#include <string.h>

/* A cell is Corm's one plain value. Rows, write plans, slots, loaded values and keys are all made
 * of cells. A zeroed cell is NULL. What a cell means is up to its codec (corm-codec-private.h). */

typedef enum
{
  CORM_CELL_NULL,
  CORM_CELL_INT,
  CORM_CELL_REAL,
  CORM_CELL_UNLOADED, /* in memory only: the value has not been read */
  CORM_CELL_PENDING,  /* in write plans only: .i numbers a value that the database will generate */
  /* The types from here on own memory. */
  CORM_CELL_TEXT,
  CORM_CELL_BLOB,
  CORM_CELL_TUPLE,  /* a key of several columns; a key of one column is that column's cell */
  CORM_CELL_OBJECT, /* in memory only: a strong reference to an entity or a collection */
} CormCellType;

typedef struct _CormCell CormCell;
struct _CormCell
{
  union
  {
    gint64 i;
    double d;
    char *s; /* ends with a NUL */
    GBytes *b;
    CormCell *items;
    GObject *o;
  };
  gint32 aux;      /* TEXT: the length in bytes. TUPLE: the count. An instant: its UTC offset */
  guint8 type;     /* CormCellType */
  guint8 borrowed; /* the cell points into another's memory, and clearing it frees nothing */
  guint8 hidden;   /* a reference's key, whose row a filter hides: it reads as NULL but is kept */
  guint8 presumed; /* a reference's key in a baseline, which the row may or may not hold */
};

#define CORM_CELL_OF_INT(value) ((CormCell){ .i = (value), .type = CORM_CELL_INT })
#define CORM_CELL_OF_REAL(value) ((CormCell){ .d = (value), .type = CORM_CELL_REAL })
#define CORM_CELL_OF_NULL ((CormCell){ .type = CORM_CELL_NULL })
#define CORM_CELL_OF_UNLOADED ((CormCell){ .type = CORM_CELL_UNLOADED })

/* These make cells that own their memory. A negative length means "up to the NUL". */
CormCell corm_cell_of_text (const char *text, gssize length);
CormCell corm_cell_take_text (char *text);
CormCell corm_cell_take_blob (GBytes *bytes);
CormCell corm_cell_take_object (gpointer object);
CormCell corm_cell_new_tuple (guint n_items);

void corm_cell_free_contents (CormCell *cell);
CormCell corm_cell_copy_contents (const CormCell *cell);

static inline void
corm_cell_clear (CormCell *cell)
{
  CormCell old = *cell;

  *cell = CORM_CELL_OF_NULL;
  if (old.type >= CORM_CELL_TEXT && !old.borrowed)
    corm_cell_free_contents (&old);
}

/* The copy owns its memory, also when the original is borrowed. */
static inline CormCell
corm_cell_copy (const CormCell *cell)
{
  return cell->type < CORM_CELL_TEXT ? *cell : corm_cell_copy_contents (cell);
}

static inline CormCell
corm_cell_borrow (const CormCell *cell)
{
  CormCell view = *cell;

  view.borrowed = view.type >= CORM_CELL_TEXT;
  return view;
}

/* Moves the value out and leaves NULL. The result owns its memory. */
static inline CormCell
corm_cell_steal (CormCell *cell)
{
  CormCell value = cell->borrowed ? corm_cell_copy (cell) : *cell;

  *cell = CORM_CELL_OF_NULL;
  return value;
}

/* The cell for column @index of a key, whether that has one column or several. */
static inline const CormCell *
corm_key_part (const CormCell *key, guint index)
{
  return key->type == CORM_CELL_TUPLE ? &key->items[index] : key;
}

/* Exact equality: the same type and the same bits. These fit a GHashTable of cell pointers. */
gboolean corm_cell_equal (gconstpointer a, gconstpointer b);
guint corm_cell_hash (gconstpointer cell);

/* A short form for messages: text is quoted, made valid UTF-8 and cut; a blob gives its size. */
char *corm_cell_describe (const CormCell *cell);

void corm_cells_clear (CormCell *cells, gsize n_cells);
void corm_cells_free (CormCell *cells, gsize n_cells);

/* A GArray of cells that clears them. */
GArray *corm_cell_array_new (void);

/* A table of cells, row after row. It owns them. */
typedef struct
{
  guint n_columns;
  gsize n_rows;
  gsize capacity;
  CormCell *cells;
  char **names; /* the columns' names; NULL unless the statement asked for them */
} CormRows;

CormRows *corm_rows_new (guint n_columns);
void corm_rows_free (CormRows *rows);
/* Adds a row of NULLs and returns it. Earlier rows may move. */
CormCell *corm_rows_append (CormRows *rows);

static inline CormCell *
corm_rows_get (const CormRows *rows, gsize row)
{
  return rows->cells + row * rows->n_columns;
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (CormCell, corm_cell_clear)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CormRows, corm_rows_free)

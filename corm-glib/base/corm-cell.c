/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-cell-private.h"

#define DESCRIBED_CHARACTERS 60

CormCell
corm_cell_of_text (const char *text, gssize length)
{
  gsize size;
  char *copy;

  if (text == NULL)
    return CORM_CELL_OF_NULL;
  size = length < 0 ? strlen (text) : (gsize) length;
  copy = g_malloc (size + 1);
  memcpy (copy, text, size);
  copy[size] = '\0';
  return (CormCell){ .s = copy, .aux = (gint32) size, .type = CORM_CELL_TEXT };
}

CormCell
corm_cell_take_text (char *text)
{
  if (text == NULL)
    return CORM_CELL_OF_NULL;
  return (CormCell){ .s = text, .aux = (gint32) strlen (text), .type = CORM_CELL_TEXT };
}

CormCell
corm_cell_take_blob (GBytes *bytes)
{
  return (CormCell){ .b = bytes, .type = bytes != NULL ? CORM_CELL_BLOB : CORM_CELL_NULL };
}

CormCell
corm_cell_take_object (gpointer object)
{
  return (CormCell){ .o = object, .type = object != NULL ? CORM_CELL_OBJECT : CORM_CELL_NULL };
}

CormCell
corm_cell_new_tuple (guint n_items)
{
  return (CormCell){ .items = g_new0 (CormCell, n_items),
                     .aux = (gint32) n_items,
                     .type = CORM_CELL_TUPLE };
}

void
corm_cell_free_contents (CormCell *cell)
{
  if (cell->type == CORM_CELL_TEXT)
    g_free (cell->s);
  else if (cell->type == CORM_CELL_BLOB)
    g_bytes_unref (cell->b);
  else if (cell->type == CORM_CELL_TUPLE)
    corm_cells_free (cell->items, cell->aux);
  else
    g_object_unref (cell->o);
}

CormCell
corm_cell_copy_contents (const CormCell *cell)
{
  CormCell copy = *cell;

  copy.borrowed = FALSE;
  if (cell->type == CORM_CELL_TEXT)
    copy.s = corm_cell_of_text (cell->s, cell->aux).s;
  else if (cell->type == CORM_CELL_BLOB)
    g_bytes_ref (cell->b);
  else if (cell->type == CORM_CELL_OBJECT)
    g_object_ref (cell->o);
  else
    {
      copy.items = g_new (CormCell, cell->aux);
      for (gint32 i = 0; i < cell->aux; i++)
        copy.items[i] = corm_cell_copy (&cell->items[i]);
    }
  return copy;
}

gboolean
corm_cell_equal (gconstpointer a, gconstpointer b)
{
  const CormCell *x = a, *y = b;

  if (x->type != y->type)
    return FALSE;
  switch (x->type)
    {
    case CORM_CELL_NULL:
    case CORM_CELL_UNLOADED:
      return TRUE;
    case CORM_CELL_TEXT:
      return x->aux == y->aux && memcmp (x->s, y->s, x->aux) == 0;
    case CORM_CELL_BLOB:
      return x->b == y->b || g_bytes_equal (x->b, y->b);
    case CORM_CELL_OBJECT:
      return x->o == y->o;
    case CORM_CELL_TUPLE:
      if (x->aux != y->aux)
        return FALSE;
      for (gint32 i = 0; i < x->aux; i++)
        if (!corm_cell_equal (&x->items[i], &y->items[i]))
          return FALSE;
      return TRUE;
    default:
      return x->i == y->i;
    }
}

guint
corm_cell_hash (gconstpointer cell)
{
  const CormCell *self = cell;
  guint hash = 0;

  switch (self->type)
    {
    case CORM_CELL_NULL:
    case CORM_CELL_UNLOADED:
      return 0;
    case CORM_CELL_TEXT:
      return g_str_hash (self->s);
    case CORM_CELL_BLOB:
      return g_bytes_hash (self->b);
    case CORM_CELL_OBJECT:
      return g_direct_hash (self->o);
    case CORM_CELL_TUPLE:
      for (gint32 i = 0; i < self->aux; i++)
        hash = hash * 1000003U + corm_cell_hash (&self->items[i]);
      return hash;
    default:
      return (guint) self->i ^ (guint) ((guint64) self->i >> 32) * 2654435761U;
    }
}

static char *
describe_text (const CormCell *cell)
{
  g_autofree char *valid =
      g_utf8_make_valid (cell->s, MIN (cell->aux, 4 * DESCRIBED_CHARACTERS + 4));
  gboolean cut = g_utf8_strlen (valid, -1) > DESCRIBED_CHARACTERS;

  if (cut)
    *g_utf8_offset_to_pointer (valid, DESCRIBED_CHARACTERS) = '\0';
  return g_strconcat ("'", valid, cut ? "...'" : "'", NULL);
}

static char *
describe_tuple (const CormCell *cell)
{
  GString *text = g_string_new ("(");

  for (gint32 i = 0; i < cell->aux; i++)
    {
      g_autofree char *item = corm_cell_describe (&cell->items[i]);

      g_string_append_printf (text, "%s%s", i > 0 ? ", " : "", item);
    }
  return g_string_free (g_string_append_c (text, ')'), FALSE);
}

char *
corm_cell_describe (const CormCell *cell)
{
  char buffer[G_ASCII_DTOSTR_BUF_SIZE];

  switch (cell->type)
    {
    case CORM_CELL_NULL:
      return g_strdup ("NULL");
    case CORM_CELL_INT:
      return g_strdup_printf ("%" G_GINT64_FORMAT, cell->i);
    case CORM_CELL_REAL:
      return g_strdup (g_ascii_dtostr (buffer, sizeof buffer, cell->d));
    case CORM_CELL_TEXT:
      return describe_text (cell);
    case CORM_CELL_BLOB:
      return g_strdup_printf ("a blob of %" G_GSIZE_FORMAT " bytes", g_bytes_get_size (cell->b));
    case CORM_CELL_TUPLE:
      return describe_tuple (cell);
    case CORM_CELL_OBJECT:
      return g_strdup (G_OBJECT_TYPE_NAME (cell->o));
    default:
      return g_strdup ("(not known yet)");
    }
}

void
corm_cells_clear (CormCell *cells, gsize n_cells)
{
  for (gsize i = 0; i < n_cells; i++)
    corm_cell_clear (&cells[i]);
}

void
corm_cells_free (CormCell *cells, gsize n_cells)
{
  if (cells != NULL)
    corm_cells_clear (cells, n_cells);
  g_free (cells);
}

GArray *
corm_cell_array_new (void)
{
  GArray *array = g_array_new (FALSE, TRUE, sizeof (CormCell));

  g_array_set_clear_func (array, (GDestroyNotify) corm_cell_clear);
  return array;
}

CormRows *
corm_rows_new (guint n_columns)
{
  CormRows *rows = g_new0 (CormRows, 1);

  rows->n_columns = n_columns;
  return rows;
}

void
corm_rows_free (CormRows *rows)
{
  if (rows == NULL)
    return;
  corm_cells_free (rows->cells, rows->n_rows * rows->n_columns);
  g_strfreev (rows->names);
  g_free (rows);
}

CormCell *
corm_rows_append (CormRows *rows)
{
  if (rows->n_rows == rows->capacity)
    {
      rows->capacity = MAX (1, rows->capacity * 2);
      rows->cells = g_renew (CormCell, rows->cells, MAX (1, rows->capacity * rows->n_columns));
    }
  return memset (corm_rows_get (rows, rows->n_rows++), 0, sizeof (CormCell) * rows->n_columns);
}

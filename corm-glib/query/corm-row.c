/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-suggest-private.h"
#include "corm-glib/db/corm-db-private.h"
#include "corm-glib/query/corm-query-private.h"

/**
 * SECTION:corm-row
 * @title: CormRow
 * @short_description: The selected values of one result
 *
 * A row is immutable. A member's value has the member's type. A computed one is a #gint64, a
 * double, a #CormDecimal, a string or a boolean.
 */

/* How many rows are made between two looks at the clock. */
#define CLOCK_INTERVAL 256

struct _CormRow
{
  GObject parent_instance;

  CormCompiled *compiled;
  CormCell *cells; /* data */
};

G_DEFINE_FINAL_TYPE (CormRow, corm_row, G_TYPE_OBJECT)

static void
corm_row_finalize (GObject *object)
{
  CormRow *self = CORM_ROW (object);

  corm_cells_free (self->cells, corm_row_get_n_columns (self));
  g_clear_pointer (&self->compiled, corm_compiled_unref);
  G_OBJECT_CLASS (corm_row_parent_class)->finalize (object);
}

static void
corm_row_class_init (CormRowClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_row_finalize;
}

static void
corm_row_init (CormRow *self)
{
}

/* Raw SQL of no stated type has the type of what the database gave. */
static const CormCodec *
codec_of (const CormCompiled *compiled, guint index, const CormCell *cell)
{
  if (compiled->codecs->pdata[index] != NULL)
    return compiled->codecs->pdata[index];
  return corm_codec_for_type (cell->type == CORM_CELL_INT    ? G_TYPE_INT64
                              : cell->type == CORM_CELL_REAL ? G_TYPE_DOUBLE
                              : cell->type == CORM_CELL_BLOB ? G_TYPE_BYTES
                                                             : G_TYPE_STRING);
}

gboolean
corm_rows_decode (CormRows *rows, const CormCompiled *compiled, GError **error)
{
  for (gsize i = 0; i < rows->n_rows; i++)
    for (guint j = 0; j < compiled->codecs->len; j++)
      {
        CormCell *cell = corm_rows_get (rows, i) + j;

        if (!corm_codec_decode (codec_of (compiled, j, cell), cell, error))
          {
            g_prefix_error (
                error, "In the selected value '%s': ", (const char *) compiled->names->pdata[j]);
            return FALSE;
          }
      }
  return TRUE;
}

gboolean
corm_rows_wrap (CormRows *rows, CormCompiled *compiled, GPtrArray *result, gint64 deadline)
{
  while (result->len < rows->n_rows)
    {
      CormRow *row = g_object_new (CORM_TYPE_ROW, NULL);
      CormCell *cells = corm_rows_get (rows, result->len);

      row->compiled = corm_compiled_ref (compiled);
      row->cells = g_new (CormCell, rows->n_columns);
      for (guint i = 0; i < rows->n_columns; i++)
        row->cells[i] = corm_cell_steal (&cells[i]);
      g_ptr_array_add (result, row);
      if (deadline != 0 && result->len % CLOCK_INTERVAL == 0 && g_get_monotonic_time () > deadline)
        return FALSE;
    }
  return TRUE;
}

static gboolean
find_column (CormRow *self, const char *name, guint *index, GError **error)
{
  GPtrArray *names = self->compiled->names;
  g_autofree char *hint = NULL;

  if (g_ptr_array_find_with_equal_func (names, name, g_str_equal, index))
    return TRUE;
  hint = corm_suggest (name, (const char *const *) names->pdata, names->len);
  g_set_error (error, CORM_ERROR, CORM_ERROR_QUERY, "The row has no value named '%s'%s", name,
               hint);
  return FALSE;
}

/* The cell at @index; NULL if it is NULL, or there is no such index. */
static const CormCell *
peek (CormRow *self, guint index, GError **error)
{
  if (index < corm_row_get_n_columns (self))
    return self->cells[index].type != CORM_CELL_NULL ? &self->cells[index] : NULL;
  g_set_error (error, CORM_ERROR, CORM_ERROR_QUERY,
               "The row has %u values, so none has the index %u", corm_row_get_n_columns (self),
               index);
  return NULL;
}

/* Converts a value to a datum of @type, through its exact text. */
static gboolean
convert (CormRow *self, guint index, GType type, CormCell *datum, GError **error)
{
  g_autofree char *text = corm_row_get_text_at (self, index, error);

  if (text == NULL)
    return index < corm_row_get_n_columns (self);
  if (corm_codec_parse (corm_codec_for_type (type), text, datum, error))
    return TRUE;
  g_prefix_error (error, "In the selected value '%s': ", corm_row_get_name (self, index));
  return FALSE;
}

static CormCell
read_number (CormRow *self, guint index, GType type, GError **error)
{
  const CormCell *cell = peek (self, index, NULL);
  CormCell datum = CORM_CELL_OF_NULL;

  if (cell != NULL && type == G_TYPE_INT64 && cell->type == CORM_CELL_INT)
    {
      CormKind kind = codec_of (self->compiled, index, cell)->kind;

      if (kind == CORM_KIND_BOOLEAN || kind == CORM_KIND_ENUM || kind == CORM_KIND_FLAGS)
        return *cell;
    }
  if (convert (self, index, type, &datum, error) && cell == NULL)
    g_set_error (error, CORM_ERROR, CORM_ERROR_CONVERSION, "The value '%s' is NULL",
                 corm_row_get_name (self, index));
  return datum;
}

static gpointer
dup_boxed (CormRow *self, const char *name, GType type, GError **error)
{
  g_auto (CormCell) datum = CORM_CELL_OF_NULL;
  g_auto (GValue) value = G_VALUE_INIT;
  guint index;

  if (!find_column (self, name, &index, error) || !corm_row_peek_at (self, index, &value, error) ||
      !G_IS_VALUE (&value))
    return NULL;
  if (G_VALUE_HOLDS (&value, type))
    return g_value_dup_boxed (&value);
  g_value_unset (&value);
  if (!convert (self, index, type, &datum, error) ||
      !corm_codec_to_value (corm_codec_for_type (type), &datum, &value, error))
    return NULL;
  return g_value_dup_boxed (&value);
}

/**
 * corm_row_get_n_columns:
 * @self: a row
 *
 * Counts the values.
 *
 * Returns: their number
 */
guint
corm_row_get_n_columns (CormRow *self)
{
  g_return_val_if_fail (CORM_IS_ROW (self), 0);

  return self->compiled != NULL ? self->compiled->names->len : 0;
}

/**
 * corm_row_get_name:
 * @self: a row
 * @index: which value, from 0
 *
 * Gets the name that a value was selected with; by default its path, or else its index.
 *
 * Returns: (nullable): the name, or %NULL past the last value
 */
const char *
corm_row_get_name (CormRow *self, guint index)
{
  g_return_val_if_fail (CORM_IS_ROW (self), NULL);

  return index < corm_row_get_n_columns (self) ? self->compiled->names->pdata[index] : NULL;
}

/**
 * corm_row_peek_at:
 * @self: a row
 * @index: which value, from 0
 * @value: a zeroed #GValue, which stays so for NULL
 * @error: return location for an error
 *
 * Reads a value as corm_row_get_at() does, but copies no string: @value is valid as long as the
 * row. Unset it afterwards. Python needs this form: PyGObject never frees a returned #GValue.
 *
 * Returns: whether the value could be read
 */
gboolean
corm_row_peek_at (CormRow *self, guint index, GValue *value, GError **error)
{
  const CormCell *cell;

  g_return_val_if_fail (CORM_IS_ROW (self) && value != NULL, FALSE);

  cell = peek (self, index, error);
  if (cell == NULL)
    return index < corm_row_get_n_columns (self);
  return corm_codec_to_value (codec_of (self->compiled, index, cell), cell, value, error);
}

/**
 * corm_row_get_at:
 * @self: a row
 * @index: which value, from 0
 * @error: return location for an error
 *
 * Gets a value by its place.
 *
 * Returns: (transfer full) (nullable): the value; %NULL for NULL, or on an error
 */
GValue *
corm_row_get_at (CormRow *self, guint index, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_return_val_if_fail (CORM_IS_ROW (self), NULL);

  if (!corm_row_peek_at (self, index, &value, error) || !G_IS_VALUE (&value))
    return NULL;
  return g_boxed_copy (G_TYPE_VALUE, &value);
}

/**
 * corm_row_get:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * Gets a value by its name.
 *
 * Returns: (transfer full) (nullable): the value; %NULL for NULL, or on an error
 */
GValue *
corm_row_get (CormRow *self, const char *name, GError **error)
{
  guint index;

  g_return_val_if_fail (CORM_IS_ROW (self), NULL);
  g_return_val_if_fail (name != NULL, NULL);

  return find_column (self, name, &index, error) ? corm_row_get_at (self, index, error) : NULL;
}

/**
 * corm_row_get_text_at:
 * @self: a row
 * @index: which value, from 0
 * @error: return location for an error
 *
 * Gets a value's exact text, the same in every locale: ISO 8601 for times, an enum's nick, and
 * base64 for bytes.
 *
 * Returns: (transfer full) (nullable): the text; %NULL for NULL, or on an error
 */
char *
corm_row_get_text_at (CormRow *self, guint index, GError **error)
{
  const CormCell *cell;

  g_return_val_if_fail (CORM_IS_ROW (self), NULL);

  cell = peek (self, index, error);
  return cell != NULL ? corm_codec_format (codec_of (self->compiled, index, cell), cell) : NULL;
}

/**
 * corm_row_get_text:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * corm_row_get_text_at() by name.
 *
 * Returns: (transfer full) (nullable): the text; %NULL for NULL, or on an error
 */
char *
corm_row_get_text (CormRow *self, const char *name, GError **error)
{
  guint index;

  g_return_val_if_fail (CORM_IS_ROW (self), NULL);
  g_return_val_if_fail (name != NULL, NULL);

  return find_column (self, name, &index, error) ? corm_row_get_text_at (self, index, error) : NULL;
}

/**
 * corm_row_get_int:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * Gets an integer, a boolean or an enum. NULL, and any other value, is a %CORM_ERROR_CONVERSION.
 *
 * Returns: the number, or 0 on an error
 */
gint64
corm_row_get_int (CormRow *self, const char *name, GError **error)
{
  guint index;

  g_return_val_if_fail (CORM_IS_ROW (self), 0);
  g_return_val_if_fail (name != NULL, 0);

  return find_column (self, name, &index, error) ? corm_row_get_int_at (self, index, error) : 0;
}

/**
 * corm_row_get_double:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * Gets a number as the nearest double. NULL, and any other value, is a %CORM_ERROR_CONVERSION.
 *
 * Returns: the number, or 0 on an error
 */
double
corm_row_get_double (CormRow *self, const char *name, GError **error)
{
  guint index;

  g_return_val_if_fail (CORM_IS_ROW (self), 0);
  g_return_val_if_fail (name != NULL, 0);

  return find_column (self, name, &index, error) ? corm_row_get_double_at (self, index, error) : 0;
}

/**
 * corm_row_get_int_at:
 * @self: a row
 * @index: which value, from 0
 * @error: return location for an error
 *
 * corm_row_get_int() by place.
 *
 * Returns: the number, or 0 on an error
 */
gint64
corm_row_get_int_at (CormRow *self, guint index, GError **error)
{
  g_return_val_if_fail (CORM_IS_ROW (self), 0);

  return read_number (self, index, G_TYPE_INT64, error).i;
}

/**
 * corm_row_get_double_at:
 * @self: a row
 * @index: which value, from 0
 * @error: return location for an error
 *
 * corm_row_get_double() by place.
 *
 * Returns: the number, or 0 on an error
 */
double
corm_row_get_double_at (CormRow *self, guint index, GError **error)
{
  g_return_val_if_fail (CORM_IS_ROW (self), 0);

  return read_number (self, index, G_TYPE_DOUBLE, error).d;
}

/**
 * corm_row_dup_decimal:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * Gets a number, or a text that spells one, as an exact decimal.
 *
 * Returns: (transfer full) (nullable): the value; %NULL for NULL, or on an error
 */
CormDecimal *
corm_row_dup_decimal (CormRow *self, const char *name, GError **error)
{
  g_return_val_if_fail (CORM_IS_ROW (self) && name != NULL, NULL);

  return dup_boxed (self, name, CORM_TYPE_DECIMAL, error);
}

/**
 * corm_row_dup_date_time:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * Gets an instant, or a text that spells one.
 *
 * Returns: (transfer full) (nullable): the value; %NULL for NULL, or on an error
 */
GDateTime *
corm_row_dup_date_time (CormRow *self, const char *name, GError **error)
{
  g_return_val_if_fail (CORM_IS_ROW (self) && name != NULL, NULL);

  return dup_boxed (self, name, G_TYPE_DATE_TIME, error);
}

/**
 * corm_row_is_null:
 * @self: a row
 * @name: which value
 * @error: return location for an error
 *
 * Tells whether a value is NULL, as the sum of no rows is.
 *
 * Returns: whether it is NULL; %FALSE on an error
 */
gboolean
corm_row_is_null (CormRow *self, const char *name, GError **error)
{
  guint index;

  g_return_val_if_fail (CORM_IS_ROW (self) && name != NULL, FALSE);

  return find_column (self, name, &index, error) && peek (self, index, NULL) == NULL;
}

/**
 * corm_connection_query_rows:
 * @self: a connection
 * @sql: one statement that only reads, with a `?` for each value
 * @values: (array length=n_values) (nullable): the values, as for corm_connection_execute()
 * @n_values: the number of values
 * @error: return location for an error
 *
 * Runs a statement as corm_connection_query() does, and gives each result as a #CormRow. A value's
 * name is its index: "0", "1" and so on. It is an integer, a double, bytes, or else the database's
 * own text.
 *
 * Returns: (transfer container) (element-type CormRow): the rows, or %NULL on error
 */
GPtrArray *
corm_connection_query_rows (CormConnection *self, const char *sql, const GValue *values,
                            guint n_values, GError **error)
{
  g_autoptr (CormCompiled) compiled = NULL;
  g_autoptr (CormRows) rows = NULL;
  GPtrArray *result;

  g_return_val_if_fail (CORM_IS_CONNECTION (self), NULL);
  g_return_val_if_fail (sql != NULL && (values != NULL || n_values == 0), NULL);

  rows = corm_db_query_plain (self, sql, values, n_values, error);
  if (rows == NULL)
    return NULL;
  compiled = corm_compiled_new_untyped (rows->n_columns);
  if (!corm_rows_decode (rows, compiled, error))
    return NULL;
  result = g_ptr_array_new_with_free_func (g_object_unref);
  corm_rows_wrap (rows, compiled, result, 0);
  return result;
}

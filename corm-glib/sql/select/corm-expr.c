/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/sql/select/corm-select-private.h"

/**
 * SECTION:corm-expr
 * @title: CormExpr
 * @short_description: Conditions and values for queries
 *
 * An expression is immutable, and belongs to no query or class: its paths are resolved, and its
 * types checked, when a query that holds it runs. That is also when a mistake in it is reported.
 *
 * A new expression has a floating reference, which the expression or query that it is given to
 * takes over. To use one several times from C, keep it with g_object_ref_sink().
 *
 * A literal that meets a member is converted as the member's own values are. So an enum can be
 * given as its number or nick, and a decimal, UUID or date as text.
 */

/**
 * SECTION:corm-expr-macros
 * @title: Expression macros
 * @short_description: Short forms of comparisons for C
 *
 * `CORM_LT ("price", 1)` stands for `corm_expr_lt (corm_expr_path ("price"), corm_expr_int (1))`.
 */

G_DEFINE_FINAL_TYPE (CormExpr, corm_expr, G_TYPE_INITIALLY_UNOWNED)

static void
corm_expr_finalize (GObject *object)
{
  CormExpr *self = CORM_EXPR (object);

  for (gsize i = 0; i < self->n_args; i++)
    g_clear_object (&self->args[i]);
  for (gsize i = 0; i < self->n_values; i++)
    g_value_unset (&self->values[i]);
  g_free (self->args);
  g_free (self->values);
  g_free (self->text);
  corm_select_free (self->select);
  G_OBJECT_CLASS (corm_expr_parent_class)->finalize (object);
}

static void
corm_expr_class_init (CormExprClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = corm_expr_finalize;
}

static void
corm_expr_init (CormExpr *self)
{
  self->depth = 1;
  self->n_nodes = 1;
}

CormExpr *
corm_expr_mistake (const char *format, ...)
{
  CormExpr *self = g_object_new (CORM_TYPE_EXPR, NULL);
  va_list args;

  va_start (args, format);
  self->text = g_strdup_vprintf (format, args);
  va_end (args);
  return self;
}

/* Adds up the size of @parts, and returns the first mistake among them. */
static const char *
measure (CormExpr *self, CormExpr **parts, gsize n_parts)
{
  for (gsize i = 0; i < n_parts; i++)
    {
      guint shared;

      if (parts[i] == NULL)
        return "An expression is missing";
      if (parts[i]->op == CORM_OP_MISTAKE)
        return parts[i]->text;
      shared = corm_expr_continues (self, parts[i]) ? 1 : 0;
      self->depth = MAX (self->depth, parts[i]->depth + (self->op < CORM_OP_ASC) - shared);
      self->n_nodes += parts[i]->n_nodes - shared;
      if (self->n_nodes > CORM_EXPR_MAX_NODES)
        return "An expression is limited to " G_STRINGIFY (CORM_EXPR_MAX_NODES) " parts";
    }
  if (self->depth > CORM_EXPR_MAX_DEPTH)
    return "An expression is limited to " G_STRINGIFY (CORM_EXPR_MAX_DEPTH) " levels of nesting";
  return NULL;
}

static CormExpr *
check (CormExpr *self)
{
  const char *mistake = measure (self, self->args, self->n_args);
  CormExpr *replacement;

  for (guint i = 0; self->select != NULL && mistake == NULL && i < CORM_N_CLAUSES; i++)
    mistake = measure (self, (CormExpr **) self->select->clauses[i]->pdata,
                       self->select->clauses[i]->len);
  if (mistake == NULL)
    return self;
  replacement = corm_expr_mistake ("%s", mistake);
  corm_expr_drop (self);
  return replacement;
}

CormExpr *
corm_expr_make (CormExpr parts)
{
  CormExpr *self = g_object_new (CORM_TYPE_EXPR, NULL);

  self->op = parts.op;
  self->text = g_strdup (parts.text);
  self->type = parts.type;
  self->values = parts.values;
  self->n_values = parts.n_values;
  self->select = parts.select;
  self->aggregates = parts.op >= CORM_OP_COUNT_ALL && parts.op <= CORM_OP_MAX;
  self->n_args = parts.n_args;
  self->args = g_new0 (CormExpr *, parts.n_args);
  for (gsize i = 0; i < parts.n_args; i++)
    if (parts.args[i] != NULL)
      {
        self->args[i] = g_object_ref_sink (parts.args[i]);
        self->aggregates |= parts.op != CORM_OP_OVER && parts.args[i]->aggregates;
      }
  return check (self);
}

static gboolean
is_null (const GValue *value)
{
  return value == NULL || !G_IS_VALUE (value) ||
         (g_value_fits_pointer (value) && g_value_peek_pointer (value) == NULL);
}

GValue *
corm_expr_copy_values (const GValue *values, gsize n_values)
{
  GValue *copies = g_new0 (GValue, n_values);

  for (gsize i = 0; values != NULL && i < n_values; i++)
    if (!is_null (&values[i]))
      g_value_copy (&values[i], g_value_init (&copies[i], G_VALUE_TYPE (&values[i])));
  return copies;
}

GPtrArray *
corm_expr_collect (CormExpr *first, va_list rest)
{
  GPtrArray *exprs = g_ptr_array_new ();

  for (CormExpr *expr = first; expr != NULL; expr = va_arg (rest, CormExpr *))
    g_ptr_array_add (exprs, expr);
  return exprs;
}

static GValue *
new_value (GType type)
{
  return g_value_init (g_new0 (GValue, 1), type);
}

static CormExpr *
take_literal (GValue *value)
{
  if (is_null (value))
    g_value_unset (value);
  return CORM_EXPR_NODE (.op = CORM_OP_LITERAL, .values = value, .n_values = 1);
}

static CormExpr *
boxed_literal (GType type, gconstpointer boxed)
{
  GValue *held = new_value (type);

  g_value_set_boxed (held, boxed);
  return take_literal (held);
}

/**
 * corm_expr_path:
 * @path: members' names joined by dots, perhaps after an alias; "" for the entity itself
 *
 * A member of the queried entity, or of one that it leads to. The path joins what it needs, and
 * gives NULL past a NULL reference.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_path (const char *path)
{
  return corm_expr_member (G_TYPE_INVALID, path);
}

/**
 * corm_expr_member:
 * @type: an entity class
 * @path: members' names joined by dots
 *
 * A path that starts from an entity of @type: the queried one or, in a subquery or an exists, the
 * nearest such one around it. Where there is none, the query is an error. It never reads another
 * class's member of the same name.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_member (GType type, const char *path)
{
  if (path == NULL || !g_utf8_validate (path, -1, NULL))
    return corm_expr_mistake ("A path is missing, or is not UTF-8");
  return CORM_EXPR_NODE (.op = CORM_OP_PATH, .text = (char *) path, .type = type);
}

/**
 * corm_expr_null:
 *
 * NULL. To equal it is to be NULL.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_null (void)
{
  return corm_expr_value (NULL);
}

/**
 * corm_expr_boolean:
 * @value: the value
 *
 * A boolean literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_boolean (gboolean value)
{
  GValue *held = new_value (G_TYPE_BOOLEAN);

  g_value_set_boolean (held, value);
  return take_literal (held);
}

/**
 * corm_expr_int:
 * @value: the value
 *
 * An integer literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_int (gint64 value)
{
  GValue *held = new_value (G_TYPE_INT64);

  g_value_set_int64 (held, value);
  return take_literal (held);
}

/**
 * corm_expr_uint:
 * @value: the value
 *
 * An unsigned integer literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_uint (guint64 value)
{
  GValue *held;

  if (value <= G_MAXINT64)
    return corm_expr_int ((gint64) value);
  held = new_value (G_TYPE_UINT64);
  g_value_set_uint64 (held, value);
  return take_literal (held);
}

/**
 * corm_expr_double:
 * @value: the value
 *
 * A floating-point literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_double (double value)
{
  GValue *held = new_value (G_TYPE_DOUBLE);

  g_value_set_double (held, value);
  return take_literal (held);
}

/**
 * corm_expr_string:
 * @value: (nullable): the value
 *
 * A text literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_string (const char *value)
{
  GValue *held = new_value (G_TYPE_STRING);

  g_value_set_string (held, value);
  return take_literal (held);
}

/**
 * corm_expr_decimal:
 * @value: (nullable): the value
 *
 * A decimal literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_decimal (CormDecimal *value)
{
  return boxed_literal (CORM_TYPE_DECIMAL, value);
}

/**
 * corm_expr_date_time:
 * @value: (nullable): the value
 *
 * A literal instant.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_date_time (GDateTime *value)
{
  return boxed_literal (G_TYPE_DATE_TIME, value);
}

/**
 * corm_expr_date:
 * @value: (nullable): the value
 *
 * A literal date.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_date (const GDate *value)
{
  return boxed_literal (G_TYPE_DATE, value);
}

/**
 * corm_expr_bytes:
 * @value: (nullable): the value
 *
 * A literal blob.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_bytes (GBytes *value)
{
  return boxed_literal (G_TYPE_BYTES, value);
}

/**
 * corm_expr_entity:
 * @entity: (type GObject) (nullable): an entity
 *
 * An entity, to compare a reference with. Its id is read when the query runs. Given a #CormExpr,
 * this returns it.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_entity (gpointer entity)
{
  GValue *held;

  g_return_val_if_fail (entity == NULL || G_IS_OBJECT (entity), NULL);

  if (CORM_IS_EXPR (entity))
    return entity;
  held = new_value (G_TYPE_OBJECT);
  g_value_set_object (held, entity);
  return take_literal (held);
}

/**
 * corm_expr_value:
 * @value: (nullable): a value of any type that a member can have
 *
 * A literal.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_value (const GValue *value)
{
  return take_literal (corm_expr_copy_values (value, 1));
}

/**
 * corm_expr_parse:
 * @type: the type of the value
 * @text: (nullable): its exact text: digits, ISO 8601, an enum's nick, or base64
 *
 * A literal of a type that the caller's language cannot hold exactly.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_parse (GType type, const char *text)
{
  const CormCodec *codec = corm_codec_for_type (type);
  g_autoptr (GError) error = NULL;
  g_auto (CormCell) datum = CORM_CELL_OF_NULL;
  g_auto (GValue) value = G_VALUE_INIT;

  if (codec == NULL)
    return corm_expr_mistake ("A %s cannot be a value in a query", g_type_name (type));
  if (text == NULL)
    return corm_expr_null ();
  if (!corm_codec_parse (codec, text, &datum, &error) ||
      !corm_codec_to_value (codec, &datum, &value, &error))
    return corm_expr_mistake ("%s", error->message);
  return corm_expr_value (&value);
}

/**
 * corm_expr_key:
 * @values: (array length=n_values): a value for each id member, or for each column of the key
 * @n_values: how many there are
 *
 * An id, also a composite one, to compare a reference with.
 *
 * Returns: (transfer floating): the expression
 */
CormExpr *
corm_expr_key (const GValue *values, guint n_values)
{
  return CORM_EXPR_NODE (.op = CORM_OP_KEY, .values = corm_expr_copy_values (values, n_values),
                         .n_values = n_values);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/tool/corm-source.h"

#include "corm-glib/tool/corm-names.h"

/* valac hands escapes on to the C compiler, so these are the ones that both read alike. */
char *
corm_quote_compiled (const char *text)
{
  GString *out = g_string_new ("\"");

  for (const char *at = text; *at != '\0'; at = g_utf8_next_char (at))
    {
      gunichar c = g_utf8_get_char (at);

      if (c == '"' || c == '\\')
        g_string_append_printf (out, "\\%c", *at);
      else if (c < ' ' || (c == '?' && at[1] == '?'))
        g_string_append_printf (out, "\\%03o", c);
      else if (c >= 0xa0 && c <= 0xffff && !g_unichar_isgraph (c))
        g_string_append_printf (out, "\\u%04x", c);
      else
        g_string_append_unichar (out, c);
    }
  g_string_append_c (out, '"');
  return g_string_free (out, FALSE);
}

char *
corm_quote_script (const char *text, char quote)
{
  GString *out = g_string_new_len (&quote, 1);

  for (const char *at = text; *at != '\0'; at = g_utf8_next_char (at))
    {
      gunichar c = g_utf8_get_char (at);

      if (*at == quote || c == '\\')
        g_string_append_printf (out, "\\%c", *at);
      else if (c == '\n')
        g_string_append (out, "\\n");
      else if (c != ' ' && c <= 0xffff && (!g_unichar_isgraph (c) || g_unichar_isspace (c)))
        g_string_append_printf (out, "\\u%04x", c);
      else
        g_string_append_unichar (out, c);
    }
  g_string_append_c (out, quote);
  return g_string_free (out, FALSE);
}

/* Single quotes need no second escape in the string that holds the annotation. */
static char *
quote_in_annotation (const char *text)
{
  GString *out = g_string_new (text);

  if (g_regex_match_simple ("^[A-Za-z0-9_.-]+\\z", text, 0, 0))
    return g_string_free (out, FALSE);
  g_string_replace (out, "\\", "\\\\", 0);
  g_string_replace (out, "'", "\\'", 0);
  g_string_prepend_c (out, '\'');
  g_string_append_c (out, '\'');
  return g_string_free (out, FALSE);
}

static const CormSyntax annotation_syntax = {
  '-', "%s", "%s:%s", "%s:%s", { "false", "true" }, quote_in_annotation,
};

char *
corm_join_items (GPtrArray *items)
{
  GString *out = g_string_new (NULL);

  for (guint i = 0; i < items->len; i++)
    g_string_append_printf (out, "%s%s", i > 0 ? ", " : "", (char *) items->pdata[i]);
  return g_string_free (out, FALSE);
}

static char *format_entry (GVariant *entry, const char *pair, const CormSyntax *syntax);

static char *
format_value (GVariant *value, const CormSyntax *syntax)
{
  g_autoptr (GPtrArray) items = g_ptr_array_new_with_free_func (g_free);
  gboolean group = g_variant_is_of_type (value, G_VARIANT_TYPE_VARDICT);
  g_autofree char *joined = NULL;
  char number[G_ASCII_DTOSTR_BUF_SIZE];

  if (g_variant_is_of_type (value, G_VARIANT_TYPE_DOUBLE))
    return g_strdup (
        g_ascii_formatd (number, sizeof number, "%.15g", g_variant_get_double (value)));
  if (g_variant_is_of_type (value, G_VARIANT_TYPE_STRING))
    return syntax->quote (g_variant_get_string (value, NULL));
  if (g_variant_is_of_type (value, G_VARIANT_TYPE_BOOLEAN))
    return g_strdup (syntax->booleans[g_variant_get_boolean (value)]);
  if (g_variant_is_of_type (value, G_VARIANT_TYPE_INT64))
    return g_strdup_printf ("%" G_GINT64_FORMAT, g_variant_get_int64 (value));

  for (gsize i = 0; i < g_variant_n_children (value); i++)
    {
      g_autoptr (GVariant) child = g_variant_get_child_value (value, i);
      g_autoptr (GVariant) item = group ? NULL : g_variant_get_variant (child);

      g_ptr_array_add (items, group ? format_entry (child, syntax->inner_pair, syntax)
                                    : format_value (item, syntax));
    }
  joined = corm_join_items (items);
  return g_strdup_printf (group ? "{%s}" : "[%s]", joined);
}

static char *
format_entry (GVariant *entry, const char *pair, const CormSyntax *syntax)
{
  g_autofree char *words = NULL;
  g_autofree char *key = NULL;
  g_autofree char *text = NULL;
  g_autoptr (GVariant) value = NULL;

  g_variant_get (entry, "{sv}", &words, &value);
  key = corm_words_spell (g_strdelimit (words, "-", '_'), syntax->separator);
  if (g_variant_is_of_type (value, G_VARIANT_TYPE_UNIT))
    return g_strdup_printf (syntax->flag, key);
  text = format_value (value, syntax);
  return g_strdup_printf (pair, key, text);
}

GPtrArray *
corm_format_keys (GPtrArray *keys, const CormSyntax *syntax)
{
  GPtrArray *items = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < keys->len; i++)
    g_ptr_array_add (items, format_entry (keys->pdata[i], syntax->pair, syntax));
  return items;
}

static const struct
{
  const char *constructor;
  const char *flag;
} kinds[] = {
  [CORM_DRAFT_COLUMN] = { "Column" },
  [CORM_DRAFT_MANY_TO_ONE] = { "ManyToOne" },
  [CORM_DRAFT_ONE_TO_ONE] = { "OneToOne", "one-to-one" },
  [CORM_DRAFT_ONE_TO_MANY] = { "OneToMany" },
  [CORM_DRAFT_MANY_TO_MANY] = { "ManyToMany", "many-to-many" },
};

GPtrArray *
corm_format_annotation (GPtrArray *keys, CormDraftKind kind)
{
  GPtrArray *items = corm_format_keys (keys, &annotation_syntax);

  if (kinds[kind].flag != NULL)
    g_ptr_array_insert (items, 0, g_strdup (kinds[kind].flag));
  return items;
}

const char *
corm_kind_constructor (CormDraftKind kind)
{
  return kinds[kind].constructor;
}

guint
corm_line_length (const GString *out)
{
  gsize start = out->len;

  while (start > 0 && out->str[start - 1] != '\n')
    start--;
  return (guint) g_utf8_strlen (out->str + start, -1);
}

static gboolean
fits (const GString *out, const char *text, gsize more)
{
  return corm_line_length (out) + (gsize) g_utf8_strlen (text, -1) + more <= CORM_LINE_WIDTH;
}

void
corm_append_items (GString *out, GPtrArray *items, guint indent, const char *end)
{
  for (guint i = 0; i < items->len; i++)
    {
      const char *after = i + 1 < items->len ? "," : end;

      if (i > 0 && fits (out, items->pdata[i], 1 + strlen (after)))
        g_string_append_c (out, ' ');
      else if (i > 0)
        g_string_append_printf (out, "\n%*s", (int) indent, "");
      g_string_append_printf (out, "%s%s", (char *) items->pdata[i], after);
    }
  g_string_append_c (out, '\n');
}

void
corm_append_annotation (GString *out, GPtrArray *items, guint indent, const char *glue)
{
  g_autofree char *joined = corm_join_items (items);
  g_autofree char *whole = corm_quote_compiled (joined);

  if (fits (out, whole, strlen (", );")) || items->len == 0)
    {
      g_string_append_printf (out, ", %s);\n", whole);
      return;
    }
  g_string_append_printf (out, ",\n%*s\"", (int) indent, "");
  for (guint i = 0; i < items->len; i++)
    {
      g_autofree char *item = g_strconcat (items->pdata[i], i + 1 < items->len ? ", " : "", NULL);
      g_autofree char *literal = corm_quote_compiled (item);

      if (i > 0 && !fits (out, literal, 1))
        g_string_append_printf (out, "\"%s\n%*s\"", glue, (int) indent, "");
      g_string_append_len (out, literal + 1, (gssize) strlen (literal) - 2);
    }
  g_string_append (out, "\");\n");
}

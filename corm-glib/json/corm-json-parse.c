/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* json-glib builds the tree. A pass over the tokens comes first, because json-glib has no limits,
 * rounds or wraps long numbers, cuts text at \u0000 and lets a repeated name win silently. */

#include "corm-glib/json/corm-json-private.h"

#include <float.h>

#include "corm-glib/base/corm-error.h"

/* What the grammar allows next. */
typedef enum
{
  EXPECT_VALUE = 1 << 0,
  EXPECT_NAME = 1 << 1,
  EXPECT_COLON = 1 << 2,
  EXPECT_COMMA = 1 << 3,
  EXPECT_CLOSE = 1 << 4,
} Expect;

typedef struct
{
  const char *p;      /* in a text that ends with a NUL */
  const char *copied; /* what lies before this is in .out */
  GString *out;
  Expect expect;
  guint n_values;
  guint max_values;
  guint depth;
  char closers[CORM_JSON_MAX_DEPTH + 1];
  GHashTable *names[CORM_JSON_MAX_DEPTH + 1]; /* of the open object at each depth */
} Scanner;

gboolean
corm_json_blame (GError **error, const char *format, ...)
{
  g_autoptr (GError) cause = error != NULL ? g_steal_pointer (error) : NULL;
  g_autofree char *place = NULL;
  va_list arguments;

  va_start (arguments, format);
  place = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return cause != NULL && corm_json_fail (error, "%s: %s", place, cause->message);
}

static void
end_value (Scanner *s)
{
  s->expect = s->depth > 0 ? EXPECT_COMMA | EXPECT_CLOSE : 0;
}

/* Gives -1 unless @p is at \uXXXX. */
static int
read_code_unit (const char *p)
{
  int unit = 0;

  if (p[0] != '\\' || p[1] != 'u')
    return -1;
  for (int i = 2; i < 6; i++)
    {
      if (!g_ascii_isxdigit (p[i]))
        return -1;
      unit = unit * 16 + g_ascii_xdigit_value (p[i]);
    }
  return unit;
}

/* Appends the character to @text, if that is given. */
static gboolean
scan_escape (Scanner *s, GString *text, GError **error)
{
  static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
  const char *letter = s->p[1] != '\0' ? strchr (letters, s->p[1]) : NULL;
  int unit = letter != NULL ? meanings[letter - letters] : read_code_unit (s->p);

  if (unit <= 0)
    return corm_json_fail (error, unit == 0 ? "text cannot hold a NUL character"
                                            : "a backslash starts no known escape");
  s->p += letter != NULL ? 2 : 6;
  if ((unit & 0xfc00) == 0xd800 && (read_code_unit (s->p) & 0xfc00) == 0xdc00)
    {
      unit = 0x10000 + ((unit & 0x3ff) << 10 | (read_code_unit (s->p) & 0x3ff));
      s->p += 6;
    }
  else if ((unit & 0xf800) == 0xd800)
    return corm_json_fail (error, "text has half of a surrogate pair");
  if (text != NULL)
    g_string_append_unichar (text, unit);
  return TRUE;
}

static gboolean
scan_string (Scanner *s, GString *text, GError **error)
{
  for (s->p++; *s->p != '"';)
    if ((guchar) *s->p < ' ')
      return corm_json_fail (error, "a string is not closed, or has a raw control character");
    else if (*s->p == '\\')
      {
        if (!scan_escape (s, text, error))
          return FALSE;
      }
    else if (text != NULL)
      g_string_append_c (text, *s->p++);
    else
      s->p++;
  s->p++;
  return TRUE;
}

static gboolean
scan_name (Scanner *s, GError **error)
{
  g_autoptr (GString) name = g_string_new (NULL);

  if (!scan_string (s, name, error))
    return FALSE;
  if (s->names[s->depth] == NULL)
    s->names[s->depth] = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  s->expect = EXPECT_COLON;
  return g_hash_table_add (s->names[s->depth], g_strdup (name->str)) ||
         corm_json_fail (error, "the name '%.60s' is given twice", name->str);
}

static gboolean
skip_digits (Scanner *s)
{
  const char *start = s->p;

  while (g_ascii_isdigit (*s->p))
    s->p++;
  return s->p > start;
}

static gboolean
scan_number (Scanner *s, GError **error)
{
  const char *start = s->p;
  gboolean valid, exponent;

  s->p += *s->p == '-';
  valid = !(s->p[0] == '0' && g_ascii_isdigit (s->p[1])) && skip_digits (s);
  if (valid && *s->p == '.')
    {
      s->p++;
      valid = skip_digits (s);
    }
  exponent = *s->p == 'e' || *s->p == 'E';
  if (valid && exponent)
    {
      s->p += 1 + (s->p[1] == '+' || s->p[1] == '-');
      valid = skip_digits (s);
    }
  if (valid && (exponent || s->p - start > DBL_DIG))
    {
      g_string_append_len (s->out, s->copied, start - s->copied);
      g_string_append (s->out, "{\"$number\":\"");
      g_string_append_len (s->out, start, s->p - start);
      g_string_append (s->out, "\"}");
      s->copied = s->p;
    }
  return valid || corm_json_fail (error, "a number is malformed");
}

static gboolean
open_container (Scanner *s, GError **error)
{
  gboolean is_object = *s->p++ == '{';

  if (s->depth == CORM_JSON_MAX_DEPTH)
    return corm_json_fail (error, "it nests deeper than the limit of %d", CORM_JSON_MAX_DEPTH);
  s->closers[++s->depth] = is_object ? '}' : ']';
  if (s->names[s->depth] != NULL)
    g_hash_table_remove_all (s->names[s->depth]);
  s->expect = EXPECT_CLOSE | (is_object ? EXPECT_NAME : EXPECT_VALUE);
  return TRUE;
}

static gboolean
refuse_token (Scanner *s, GError **error)
{
  if (*s->p == '\0')
    return corm_json_fail (error, "it ends too soon");
  return corm_json_fail (error, "'%.*s' is not expected here",
                         (int) (g_utf8_next_char (s->p) - s->p), s->p);
}

static gboolean
scan_value (Scanner *s, GError **error)
{
  static const char *const literals[] = { "null", "true", "false" };

  if (s->n_values++ == s->max_values)
    return corm_json_fail (error, "it has more than the limit of %u values", s->max_values);
  if (*s->p == '{' || *s->p == '[')
    return open_container (s, error);
  end_value (s);
  if (*s->p == '"')
    return scan_string (s, NULL, error);
  if (*s->p == '-' || g_ascii_isdigit (*s->p))
    return scan_number (s, error);
  for (guint i = 0; i < G_N_ELEMENTS (literals); i++)
    if (strncmp (s->p, literals[i], strlen (literals[i])) == 0)
      {
        s->p += strlen (literals[i]);
        return TRUE;
      }
  return refuse_token (s, error);
}

static gboolean
scan_token (Scanner *s, GError **error)
{
  if ((s->expect & EXPECT_NAME) && *s->p == '"')
    return scan_name (s, error);
  if ((s->expect & EXPECT_CLOSE) && *s->p == s->closers[s->depth])
    {
      s->depth--;
      end_value (s);
    }
  else if ((s->expect & EXPECT_COMMA) && *s->p == ',')
    s->expect = s->closers[s->depth] == '}' ? EXPECT_NAME : EXPECT_VALUE;
  else if ((s->expect & EXPECT_COLON) && *s->p == ':')
    s->expect = EXPECT_VALUE;
  else
    return (s->expect & EXPECT_VALUE) ? scan_value (s, error) : refuse_token (s, error);
  s->p++;
  return TRUE;
}

static gboolean
blame_line (const char *text, const char *at, GError **error)
{
  guint line = 1, column = 1;

  for (; text < at; text++)
    {
      line += *text == '\n';
      column = *text == '\n' ? 1 : column + ((*text & 0xc0) != 0x80);
    }
  return corm_json_blame (error, "The JSON is refused at line %u, column %u", line, column);
}

static gboolean
scan (const char *text, guint max_values, GString *out, GError **error)
{
  Scanner s = { text, text, out, EXPECT_VALUE, .max_values = max_values };
  gboolean ok = TRUE;

  while (ok)
    {
      while (*s.p == ' ' || *s.p == '\n' || *s.p == '\r' || *s.p == '\t')
        s.p++;
      if (s.expect == 0 && *s.p == '\0')
        break;
      if (s.n_values == 0 && *s.p != '{' && *s.p != '\0')
        ok = corm_json_fail (error, "it does not start with '{'");
      else
        ok = scan_token (&s, error);
    }
  for (guint i = 0; i < G_N_ELEMENTS (s.names); i++)
    g_clear_pointer (&s.names[i], g_hash_table_unref);
  if (ok)
    g_string_append (out, s.copied);
  return ok || blame_line (text, s.p, error);
}

/* Gives UTF-8 without a byte-order mark. */
static char *
decode (const char *data, gsize size, GError **error)
{
  static const struct
  {
    const char *mark;
    gsize size;
    const char *encoding;
  } marks[] = {
    { "\xff\xfe\0\0", 4, "UTF-32LE" }, { "\0\0\xfe\xff", 4, "UTF-32BE" },
    { "\xff\xfe", 2, "UTF-16LE" },     { "\xfe\xff", 2, "UTF-16BE" },
    { "\xef\xbb\xbf", 3, NULL },       { "", 0, NULL },
  };
  g_autofree char *converted = NULL;
  const char *end;
  guint i = 0;

  while (size < marks[i].size || memcmp (data, marks[i].mark, marks[i].size) != 0)
    i++;
  data += marks[i].size;
  size -= marks[i].size;
  if (marks[i].encoding != NULL &&
      (data = converted =
           g_convert (data, (gssize) size, "UTF-8", marks[i].encoding, NULL, &size, NULL)) == NULL)
    {
      corm_json_fail (error, "The JSON has the byte-order mark of %s, but is not in that encoding",
                      marks[i].encoding);
      return NULL;
    }
  if (g_utf8_validate_len (data, size, &end))
    return g_strndup (data, size);
  corm_json_fail (error, *end == '\0' ? "it has a NUL byte; UTF-16 needs a byte-order mark"
                                      : "it is not UTF-8");
  blame_line (data, end, error);
  return NULL;
}

JsonObject *
corm_json_parse (const char *data, gsize size, const CormJsonLimits *limits, GError **error)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  g_autoptr (GString) checked = g_string_new (NULL);
  g_autofree char *text = NULL;

  if (size > limits->size)
    {
      corm_json_fail (error, "The JSON is larger than the limit of %u bytes", limits->size);
      return NULL;
    }
  text = decode (size > 0 ? data : "", size, error);
  if (text == NULL || !scan (text, limits->values, checked, error))
    return NULL;
  g_clear_pointer (&text, g_free);
  if (json_parser_load_from_data (parser, checked->str, (gssize) checked->len, error))
    return json_node_dup_object (json_parser_get_root (parser));
  corm_json_blame (error, "The JSON is refused");
  return NULL;
}

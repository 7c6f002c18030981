/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-decimal-private.h"

#include <string.h>

#define MAX_EXPONENT 1000000000

/* A number in a text, which is 0.DIGITS times ten to the power of .magnitude. */
typedef struct
{
  int sign;
  const char *first; /* the first digit that is not 0; a point may lie between here and .end */
  const char *end;
  gint64 magnitude;
  gint64 scale; /* the places as written, less the exponent */
} Numeral;

static const char *
skip_digits (const char *p, const char *end)
{
  while (p < end && *p >= '0' && *p <= '9')
    p++;
  return p;
}

static int
take_sign (const char **p, const char *end)
{
  if (*p == end || (**p != '-' && **p != '+'))
    return 1;
  return *(*p)++ == '-' ? -1 : 1;
}

static gboolean
scan_exponent (const char *p, const char *end, gint64 *exponent)
{
  int sign;

  if (*p != 'e' && *p != 'E')
    return FALSE;
  p++;
  sign = take_sign (&p, end);
  if (p == end || skip_digits (p, end) != end)
    return FALSE;
  for (; p < end; p++)
    *exponent = MIN (*exponent * 10 + (*p - '0'), MAX_EXPONENT);
  *exponent *= sign;
  return TRUE;
}

static gboolean
scan (const char *p, gsize length, Numeral *numeral)
{
  const char *end = p + length, *point;
  gint64 exponent = 0, places = 0;

  numeral->sign = take_sign (&p, end);
  numeral->end = point = skip_digits (p, end);
  if (point < end && *point == '.')
    {
      numeral->end = skip_digits (point + 1, end);
      places = numeral->end - point - 1;
    }
  if ((point == p && places == 0) ||
      (numeral->end < end && !scan_exponent (numeral->end, end, &exponent)))
    return FALSE;

  while (p < numeral->end && (*p == '0' || *p == '.'))
    p++;
  if (p == numeral->end)
    numeral->sign = 0;
  numeral->first = p;
  numeral->magnitude = point - p + (p > point) + exponent;
  numeral->scale = places - exponent;
  return TRUE;
}

/* Gives zeros once the digits run out. */
static int
take_digit (Numeral *numeral)
{
  if (numeral->first < numeral->end && *numeral->first == '.')
    numeral->first++;
  return numeral->first < numeral->end ? *numeral->first++ - '0' : 0;
}

CormDecimalStatus
corm_decimal_set_text (CormDecimal *self, const char *text, gssize length)
{
  CormDecimal result;
  Numeral numeral;

  if (!scan (text, length < 0 ? strlen (text) : (gsize) length, &numeral))
    return CORM_DECIMAL_MALFORMED;
  if (numeral.sign == 0)
    numeral.magnitude = 0;
  if (numeral.magnitude > CORM_DECIMAL_MAX_DIGITS)
    return CORM_DECIMAL_TOO_LONG;

  result.negative = numeral.sign < 0;
  result.scale = CLAMP (numeral.scale, 0, CORM_DECIMAL_MAX_DIGITS - MAX (numeral.magnitude, 0));
  result.n_digits = numeral.sign == 0 ? 0 : MAX (numeral.magnitude + result.scale, 0);
  for (guint i = result.n_digits; i-- > 0;)
    result.digits[i] = take_digit (&numeral);
  while (numeral.first < numeral.end)
    if (take_digit (&numeral) != 0)
      return CORM_DECIMAL_TOO_LONG;
  *self = result;
  return CORM_DECIMAL_OK;
}

char *
corm_double_write (double value, gboolean single, char buffer[G_ASCII_DTOSTR_BUF_SIZE])
{
  static const char *const formats[2][5] = {
    { "%.15g", "%.16g", "%.17g" },
    { "%.6g", "%.7g", "%.8g", "%.9g" },
  };

  for (const char *const *format = formats[single != FALSE]; *format != NULL; format++)
    {
      double read =
          g_ascii_strtod (g_ascii_formatd (buffer, G_ASCII_DTOSTR_BUF_SIZE, *format, value), NULL);

      if (single ? (float) read == (float) value : read == value)
        break;
    }
  return buffer;
}

CormDecimalStatus
corm_decimal_set_double (CormDecimal *self, double value)
{
  char buffer[G_ASCII_DTOSTR_BUF_SIZE];

  return corm_decimal_set_text (self, corm_double_write (value, FALSE, buffer), -1);
}

gsize
corm_decimal_write (const CormDecimal *self, char buffer[CORM_DECIMAL_TEXT_SIZE])
{
  char *p = buffer;

  if (self->negative)
    *p++ = '-';
  for (guint i = MAX (self->n_digits, self->scale + 1); i-- > 0;)
    {
      *p++ = '0' + (i < self->n_digits ? self->digits[i] : 0);
      if (i == self->scale && i > 0)
        *p++ = '.';
    }
  *p = '\0';
  return p - buffer;
}

static int
compare_numerals (Numeral *a, Numeral *b)
{
  if (a->sign != b->sign || a->sign == 0)
    return a->sign - b->sign;
  if (a->magnitude != b->magnitude)
    return a->magnitude < b->magnitude ? -a->sign : a->sign;
  while (a->first < a->end || b->first < b->end)
    {
      int difference = take_digit (a) - take_digit (b);

      if (difference != 0)
        return difference * a->sign;
    }
  return 0;
}

int
corm_decimal_compare_texts (const char *a, gsize a_length, const char *b, gsize b_length)
{
  Numeral x, y;
  gboolean a_is_number = scan (a, a_length, &x), b_is_number = scan (b, b_length, &y);
  int order;

  if (a_is_number && b_is_number)
    return compare_numerals (&x, &y);
  if (a_is_number || b_is_number)
    return a_is_number ? -1 : 1;
  order = memcmp (a, b, MIN (a_length, b_length));
  return order != 0 ? order : (a_length > b_length) - (a_length < b_length);
}

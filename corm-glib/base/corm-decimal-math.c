/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-decimal-private.h"

#include <string.h>

#define QUOTIENT_PLACES 20

static int
digit_at (const CormDecimal *self, int index)
{
  return index >= 0 && index < self->n_digits ? self->digits[index] : 0;
}

static void
strip_leading_zeros (CormDecimal *self)
{
  while (self->n_digits > 0 && self->digits[self->n_digits - 1] == 0)
    self->n_digits--;
  if (self->n_digits == 0)
    self->negative = FALSE;
}

/* Pads with zeros, or cuts digits off. */
static void
rescale (CormDecimal *self, guint scale)
{
  if (scale > self->scale && self->n_digits > 0)
    {
      guint shift = scale - self->scale;

      memmove (self->digits + shift, self->digits, self->n_digits);
      memset (self->digits, 0, shift);
      self->n_digits += shift;
    }
  else if (scale < self->scale)
    {
      guint shift = MIN (self->scale - scale, self->n_digits);

      self->n_digits -= shift;
      memmove (self->digits, self->digits + shift, self->n_digits);
      strip_leading_zeros (self);
    }
  self->scale = scale;
}

void
corm_decimal_trim (CormDecimal *self, guint min_scale)
{
  guint scale = self->scale;

  while (scale > min_scale && digit_at (self, self->scale - scale) == 0)
    scale--;
  rescale (self, scale);
}

/* The most places that there is room for beside the whole part; negative when even that is too long. */
static int
room_for_places (const CormDecimal *self)
{
  return CORM_DECIMAL_MAX_DIGITS - MAX (self->n_digits - self->scale, 0);
}

static CormDecimalStatus
store (CormDecimal *self, CormDecimal *result)
{
  int room;

  strip_leading_zeros (result);
  room = room_for_places (result);
  corm_decimal_trim (result, MAX (room, 0));
  if (result->scale > room)
    return CORM_DECIMAL_TOO_LONG;
  *self = *result;
  return CORM_DECIMAL_OK;
}

/* The functions on digits ignore the sign and the scale. */
static int
compare_digits (const CormDecimal *a, const CormDecimal *b)
{
  if (a->n_digits != b->n_digits)
    return a->n_digits - b->n_digits;
  for (guint i = a->n_digits; i-- > 0;)
    if (a->digits[i] != b->digits[i])
      return a->digits[i] - b->digits[i];
  return 0;
}

/* With a @sign of -1, @other must not be the greater. */
static void
add_digits (CormDecimal *self, const CormDecimal *other, int sign)
{
  int n_digits = MAX (self->n_digits, other->n_digits) + 1, carry = 0;

  for (int i = 0; i < n_digits; i++)
    {
      int sum = digit_at (self, i) + sign * digit_at (other, i) + carry;

      carry = sum < 0 ? -1 : sum >= 10;
      self->digits[i] = sum - 10 * carry;
    }
  self->n_digits = n_digits;
  strip_leading_zeros (self);
}

static void
round_to (CormDecimal *self, guint scale)
{
  static const CormDecimal one = { .n_digits = 1, .digits = { 1 } };
  gboolean negative = self->negative;
  gboolean up = digit_at (self, self->scale - (int) scale - 1) >= 5;

  rescale (self, scale);
  if (up)
    {
      add_digits (self, &one, 1);
      self->negative = negative;
    }
}

void
corm_decimal_set_int (CormDecimal *self, gint64 value)
{
  *self = (CormDecimal){ .negative = value < 0 };
  for (guint64 rest = value < 0 ? -(guint64) value : (guint64) value; rest > 0; rest /= 10)
    self->digits[self->n_digits++] = rest % 10;
}

CormDecimalStatus
corm_decimal_set_sum (CormDecimal *self, const CormDecimal *a, const CormDecimal *b)
{
  CormDecimal x = *a, y = *b, *greater;

  rescale (&x, MAX (a->scale, b->scale));
  rescale (&y, x.scale);
  greater = compare_digits (&x, &y) >= 0 ? &x : &y;
  add_digits (greater, greater == &x ? &y : &x, x.negative == y.negative ? 1 : -1);
  return store (self, greater);
}

CormDecimalStatus
corm_decimal_set_difference (CormDecimal *self, const CormDecimal *a, const CormDecimal *b)
{
  CormDecimal opposite = *b;

  opposite.negative = !b->negative;
  return corm_decimal_set_sum (self, a, &opposite);
}

CormDecimalStatus
corm_decimal_set_product (CormDecimal *self, const CormDecimal *a, const CormDecimal *b)
{
  CormDecimal product = { .negative = a->negative != b->negative,
                          .n_digits = a->n_digits + b->n_digits,
                          .scale = a->scale + b->scale };

  for (guint i = 0; i < a->n_digits; i++)
    for (int j = 0, carry = 0; j <= b->n_digits; j++, carry /= 10)
      {
        carry += product.digits[i + j] + a->digits[i] * digit_at (b, j);
        product.digits[i + j] = carry % 10;
      }
  return store (self, &product);
}

/* Long division, which drops the remainder. */
static void
divide_digits (CormDecimal *self, const CormDecimal *divisor)
{
  CormDecimal rest = { 0 };

  for (guint i = self->n_digits; i-- > 0;)
    {
      memmove (rest.digits + 1, rest.digits, rest.n_digits++);
      rest.digits[0] = self->digits[i];
      strip_leading_zeros (&rest);
      for (self->digits[i] = 0; compare_digits (&rest, divisor) >= 0; self->digits[i]++)
        add_digits (&rest, divisor, -1);
    }
  strip_leading_zeros (self);
}

CormDecimalStatus
corm_decimal_set_quotient (CormDecimal *self, const CormDecimal *a, const CormDecimal *b,
                           guint scale)
{
  gboolean any_scale = scale == CORM_DECIMAL_ANY_SCALE;
  CormDecimal quotient = *a;

  if (b->n_digits == 0)
    return CORM_DECIMAL_ZERO_DIVISOR;
  if (any_scale)
    scale = MAX (QUOTIENT_PLACES, a->scale);
  if (scale > CORM_DECIMAL_MAX_DIGITS)
    return CORM_DECIMAL_TOO_LONG;

  quotient.negative = a->negative != b->negative;
  rescale (&quotient, scale + 1 + b->scale);
  divide_digits (&quotient, b);
  quotient.scale = scale + 1;
  round_to (&quotient,
            any_scale ? (guint) CLAMP (room_for_places (&quotient), 0, (int) scale) : scale);
  if (any_scale)
    corm_decimal_trim (&quotient, 0);
  return store (self, &quotient);
}

CormDecimalStatus
corm_decimal_set_rounded (CormDecimal *self, const CormDecimal *a, guint scale)
{
  CormDecimal rounded = *a;

  if (scale > CORM_DECIMAL_MAX_DIGITS)
    return CORM_DECIMAL_TOO_LONG;
  round_to (&rounded, scale);
  if ((int) scale > room_for_places (&rounded))
    return CORM_DECIMAL_TOO_LONG;
  *self = rounded;
  return CORM_DECIMAL_OK;
}

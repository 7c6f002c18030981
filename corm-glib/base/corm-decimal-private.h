/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-decimal.h"

/* Decimal arithmetic without allocation. A zeroed CormDecimal is 0, and a result may be stored
 * over an operand. A call that fails leaves its result alone. */

/* Room for the dividend of a division, which is the longest intermediate value. */
#define CORM_DECIMAL_CAPACITY (3 * CORM_DECIMAL_MAX_DIGITS + 7)
/* Room for the text of a decimal: a sign, "0.", the digits and a NUL. */
#define CORM_DECIMAL_TEXT_SIZE (CORM_DECIMAL_MAX_DIGITS + 4)
/* As the scale of a division: up to 20 places, as many as fit and are needed. */
#define CORM_DECIMAL_ANY_SCALE G_MAXUINT

struct _CormDecimal
{
  guint8 negative; /* never set for zero */
  guint8 n_digits; /* without leading zeros, so 0 for zero */
  guint8 scale;
  guint8 digits[CORM_DECIMAL_CAPACITY]; /* the least significant first */
};

typedef enum
{
  CORM_DECIMAL_OK,
  CORM_DECIMAL_MALFORMED,
  CORM_DECIMAL_TOO_LONG,
  CORM_DECIMAL_ZERO_DIVISOR,
} CormDecimalStatus;

/* Such as "it is not a decimal number", to follow a colon. */
const char *corm_decimal_explain (CormDecimalStatus status);

/* A negative length means "up to the NUL". */
CormDecimalStatus corm_decimal_set_text (CormDecimal *self, const char *text, gssize length);
void corm_decimal_set_int (CormDecimal *self, gint64 value);
/* The shortest decimal that reads back as @value, so 0.99 gives 0.99. */
CormDecimalStatus corm_decimal_set_double (CormDecimal *self, double value);

CormDecimalStatus corm_decimal_set_sum (CormDecimal *self, const CormDecimal *a,
                                        const CormDecimal *b);
CormDecimalStatus corm_decimal_set_difference (CormDecimal *self, const CormDecimal *a,
                                               const CormDecimal *b);
CormDecimalStatus corm_decimal_set_product (CormDecimal *self, const CormDecimal *a,
                                            const CormDecimal *b);
/* These two round halves away from zero. */
CormDecimalStatus corm_decimal_set_quotient (CormDecimal *self, const CormDecimal *a,
                                             const CormDecimal *b, guint scale);
CormDecimalStatus corm_decimal_set_rounded (CormDecimal *self, const CormDecimal *a, guint scale);

/* Drops zeros at the end of the fraction, down to @min_scale places. */
void corm_decimal_trim (CormDecimal *self, guint min_scale);

/* Writes plain digits and a NUL, and returns their length. */
gsize corm_decimal_write (const CormDecimal *self, char buffer[CORM_DECIMAL_TEXT_SIZE]);

/* A total order on any two texts, which need no NUL: numbers by value, then the rest by bytes.
 * It fits a SQLite collation, and copies nothing. */
int corm_decimal_compare_texts (const char *a, gsize a_length, const char *b, gsize b_length);

/* The shortest text that reads back as @value; as a float when @single. Returns @buffer. */
char *corm_double_write (double value, gboolean single, char buffer[G_ASCII_DTOSTR_BUF_SIZE]);

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "corm-glib/base/corm-decimal.h"
#include "corm-glib/base/corm-time.h"
#include "corm-glib/base/corm-uuid.h"

/**
 * SECTION:corm-args
 * @title: Arguments
 * @short_description: Lists of plain C values, for calls that take a GValue array
 *
 * |[<!-- language="C" -->
 * line = corm_manager_find_key (manager, APP_TYPE_LINE, CORM_ARGS (1000, "tea"), &error);
 * corm_connection_execute (connection, "DELETE FROM line WHERE amount < ?", CORM_ARGS (2), &error);
 * corm_manager_enable_filter (manager, "since", CORM_NAMES ("year"), CORM_ARGS (1975), &error);
 * ]|
 *
 * These macros need C11.
 */

#ifndef __GI_SCANNER__
#ifndef __cplusplus

/**
 * CORM_ARGS:
 * @...: 1 to 16 values. Each is a number, a string, a #CormDecimal, a #GDateTime, a #GDate, a
 *   #CormTime, a #CormUuid, a #GBytes, a #GValue, a #GObject or %NULL
 *
 * Stands for two arguments: an array of #GValue, and its length. The array borrows the values and
 * lasts until the end of the block, so there is nothing to free. Each value is evaluated once.
 *
 * The C type decides, so a `gpointer` must be a #GObject or %NULL, and %TRUE is the integer 1
 * unless it is cast to `bool`.
 */
#define CORM_ARGS(...) CORM_PRIVATE_ARGS (CORM_PRIVATE_COUNT (__VA_ARGS__), __VA_ARGS__)

/**
 * CORM_NAMES:
 * @...: strings
 *
 * An array of the strings that ends with %NULL, and lasts until the end of the block.
 */
#define CORM_NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

#ifndef __GTK_DOC_IGNORE__

/* clang-format off */
#define CORM_PRIVATE_ARG(value)                                                                    \
  _Generic ((value),                                                                               \
            _Bool: corm_private_boolean, char: corm_private_int,                                   \
            signed char: corm_private_int, unsigned char: corm_private_int,                        \
            short: corm_private_int, unsigned short: corm_private_int,                             \
            int: corm_private_int, unsigned int: corm_private_int,                                 \
            long: corm_private_int, unsigned long: corm_private_uint,                              \
            long long: corm_private_int, unsigned long long: corm_private_uint,                    \
            float: corm_private_double, double: corm_private_double,                               \
            char *: corm_private_string, const char *: corm_private_string,                        \
            CormDecimal *: corm_private_decimal, const CormDecimal *: corm_private_decimal,        \
            CormTime *: corm_private_time, const CormTime *: corm_private_time,                    \
            CormUuid *: corm_private_uuid, const CormUuid *: corm_private_uuid,                    \
            GDate *: corm_private_date, const GDate *: corm_private_date,                          \
            GDateTime *: corm_private_date_time, const GDateTime *: corm_private_date_time,        \
            GBytes *: corm_private_bytes, const GBytes *: corm_private_bytes,                      \
            GValue *: corm_private_value, const GValue *: corm_private_value,                      \
            default: corm_private_object) (value)

#define CORM_PRIVATE_COUNT(...)                                                                    \
  CORM_PRIVATE_17TH (__VA_ARGS__, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)
#define CORM_PRIVATE_17TH(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, count, ...) count
#define CORM_PRIVATE_ARGS(count, ...)                                                              \
  ((const GValue[]){ G_PASTE (CORM_PRIVATE_EACH_, count) (__VA_ARGS__) }), count

#define CORM_PRIVATE_EACH_1(value) CORM_PRIVATE_ARG (value)
#define CORM_PRIVATE_EACH_2(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_1 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_3(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_2 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_4(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_3 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_5(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_4 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_6(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_5 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_7(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_6 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_8(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_7 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_9(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_8 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_10(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_9 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_11(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_10 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_12(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_11 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_13(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_12 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_14(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_13 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_15(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_14 (__VA_ARGS__)
#define CORM_PRIVATE_EACH_16(value, ...) CORM_PRIVATE_ARG (value), CORM_PRIVATE_EACH_15 (__VA_ARGS__)
/* clang-format on */

/* Each of these gives a GValue that owns nothing. */

#define CORM_PRIVATE_BORROW(name, CType, gtype, setter)    \
  static inline GValue corm_private_##name (CType content) \
  {                                                        \
    GValue value = G_VALUE_INIT;                           \
                                                           \
    setter (g_value_init (&value, gtype), content);        \
    return value;                                          \
  }

CORM_PRIVATE_BORROW (boolean, gboolean, G_TYPE_BOOLEAN, g_value_set_boolean)
CORM_PRIVATE_BORROW (int, gint64, G_TYPE_INT64, g_value_set_int64)
CORM_PRIVATE_BORROW (uint64, guint64, G_TYPE_UINT64, g_value_set_uint64)
CORM_PRIVATE_BORROW (double, double, G_TYPE_DOUBLE, g_value_set_double)
CORM_PRIVATE_BORROW (string, const char *, G_TYPE_STRING, g_value_set_static_string)
CORM_PRIVATE_BORROW (decimal, const CormDecimal *, CORM_TYPE_DECIMAL, g_value_set_static_boxed)
CORM_PRIVATE_BORROW (time, const CormTime *, CORM_TYPE_TIME, g_value_set_static_boxed)
CORM_PRIVATE_BORROW (uuid, const CormUuid *, CORM_TYPE_UUID, g_value_set_static_boxed)
CORM_PRIVATE_BORROW (date, const GDate *, G_TYPE_DATE, g_value_set_static_boxed)
CORM_PRIVATE_BORROW (date_time, const GDateTime *, G_TYPE_DATE_TIME, g_value_set_static_boxed)
CORM_PRIVATE_BORROW (bytes, const GBytes *, G_TYPE_BYTES, g_value_set_static_boxed)
CORM_PRIVATE_BORROW (object, gpointer, G_TYPE_OBJECT, g_value_take_object)

static inline GValue
corm_private_uint (guint64 content)
{
  return content <= G_MAXINT64 ? corm_private_int ((gint64) content)
                               : corm_private_uint64 (content);
}

static inline GValue
corm_private_value (const GValue *content)
{
  return content != NULL ? *content : corm_private_object (NULL);
}

#endif

#endif
#endif

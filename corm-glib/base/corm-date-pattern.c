/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-date-pattern-private.h"

#include "corm-glib/base/corm-refuse-private.h"

/* Stops an expression that backtracks without end. */
#define MATCH_LIMIT "(*LIMIT_MATCH=100000)"

/* A longer code comes before its prefix. */
static const CormDateStep codes[] = {
  { "Y1", CORM_DATE_STEP_SHORT_YEAR, CORM_DATE_YEAR, 1900 },
  { "Y2", CORM_DATE_STEP_SHORT_YEAR, CORM_DATE_YEAR, 2000 },
  { "Y3", CORM_DATE_STEP_SHORT_YEAR, CORM_DATE_YEAR, 1950 },
  { "Y", CORM_DATE_STEP_NUMBER, CORM_DATE_YEAR, 4 },
  { "M1", CORM_DATE_STEP_MONTH_NAME, CORM_DATE_MONTH, FALSE },
  { "M2", CORM_DATE_STEP_MONTH_NAME, CORM_DATE_MONTH, TRUE },
  { "M", CORM_DATE_STEP_NUMBER, CORM_DATE_MONTH, 2 },
  { "D1", CORM_DATE_STEP_NUMBER, CORM_DATE_DAY, 1 },
  { "D", CORM_DATE_STEP_NUMBER, CORM_DATE_DAY, 2 },
  { "H1", CORM_DATE_STEP_NUMBER, CORM_DATE_HOUR, 1 },
  { "H", CORM_DATE_STEP_NUMBER, CORM_DATE_HOUR, 2 },
  { "N", CORM_DATE_STEP_NUMBER, CORM_DATE_MINUTE, 2 },
  { "S", CORM_DATE_STEP_NUMBER, CORM_DATE_SECOND, 2 },
  { "Z1", CORM_DATE_STEP_NUMBER, CORM_DATE_MILLISECOND, 1 },
  { "Z", CORM_DATE_STEP_NUMBER, CORM_DATE_MILLISECOND, 3 },
  { "T1", CORM_DATE_STEP_ZONE, CORM_DATE_ZONE, FALSE },
  { "T", CORM_DATE_STEP_ZONE, CORM_DATE_ZONE, TRUE },
  { "P", CORM_DATE_STEP_HALF_DAY, CORM_DATE_HALF_DAY },
  { "E", CORM_DATE_STEP_EPOCH, CORM_DATE_EPOCH, FALSE },
  { "e", CORM_DATE_STEP_EPOCH, CORM_DATE_EPOCH, TRUE },
  { "i", CORM_DATE_STEP_SKIP_ONE, CORM_DATE_NO_FIELD, ' ' },
  { "I", CORM_DATE_STEP_SKIP_PAST, CORM_DATE_NO_FIELD },
  { "%", CORM_DATE_STEP_LITERAL, CORM_DATE_NO_FIELD, '%' },
};

static const char *const field_names[] = { "year",        "month",  "day",
                                           "hour",        "minute", "second",
                                           "millisecond", "zone",   "half of the day",
                                           "epoch" };

static int
take_character (const char **p)
{
  gunichar c;

  if ((*p)[0] == '\\' && ((*p)[1] == '=' || (*p)[1] == '\\'))
    (*p)++;
  c = g_utf8_get_char (*p);
  *p = g_utf8_next_char (*p);
  return (int) c;
}

/* @p is past the percent sign. */
static gboolean
parse_code (CormDatePattern *self, const char **p, CormDateStep *step, GError **error)
{
  guint i = 0;

  while (i < G_N_ELEMENTS (codes) && !g_str_has_prefix (*p, codes[i].code))
    i++;
  if (i == G_N_ELEMENTS (codes))
    return corm_refuse_options (error, "the date pattern has the unknown code '%%%.1s'", *p);
  *step = codes[i];
  *p += strlen (step->code);

  if (step->type == CORM_DATE_STEP_SKIP_PAST)
    {
      if (**p == '\0')
        return corm_refuse_options (error, "in a date pattern, %%I needs a character after it");
      step->argument = take_character (p);
    }
  if (step->type == CORM_DATE_STEP_EPOCH)
    {
      if (**p < '1' || **p > '9')
        return corm_refuse_options (error, "in a date pattern, %%%s needs a digit from 1 to 9",
                                    step->code);
      self->epoch = &corm_epochs[*(*p)++ - '1'];
      self->local_epoch = step->argument;
    }
  if (step->field == CORM_DATE_NO_FIELD)
    return TRUE;
  if (corm_date_pattern_has (self, step->field))
    return corm_refuse_options (error, "the date pattern has the %s twice%s",
                                field_names[step->field],
                                step->field == CORM_DATE_MONTH ? "; the minute is %N" : "");
  self->fields |= 1U << step->field;
  return TRUE;
}

/* The fields must run from the largest down without a gap, or a text would not name one time. */
static gboolean
check_fields (CormDatePattern *self, gboolean time_only, GError **error)
{
  CormDateField first = time_only ? CORM_DATE_HOUR : CORM_DATE_YEAR;

  for (CormDateField field = 0; time_only && field < CORM_DATE_NO_FIELD; field++)
    if (corm_date_pattern_has (self, field) &&
        (field < first || field == CORM_DATE_ZONE || field == CORM_DATE_EPOCH))
      return corm_refuse_options (error, "the pattern of a time of day cannot have the %s",
                                  field_names[field]);
  if (self->epoch != NULL)
    return self->fields == 1U << CORM_DATE_EPOCH ||
           corm_refuse_options (error, "a date pattern with an epoch can have no other field");

  self->finest = first;
  for (CormDateField field = first; field <= CORM_DATE_MILLISECOND; field++)
    if (corm_date_pattern_has (self, field))
      self->finest = field;
  if (corm_date_pattern_has (self, CORM_DATE_HALF_DAY))
    self->finest = MAX (self->finest, CORM_DATE_HOUR);
  for (CormDateField field = first; field <= self->finest; field++)
    if (!corm_date_pattern_has (self, field))
      return corm_refuse_options (error, "the date pattern lacks the %s", field_names[field]);
  return TRUE;
}

static gboolean
sorts (const CormDatePattern *self)
{
  int last = -1;

  for (guint i = 0; i < self->steps->len; i++)
    {
      const CormDateStep *step = &g_array_index (self->steps, CormDateStep, i);

      if (step->type == CORM_DATE_STEP_LITERAL)
        continue;
      if (step->type != CORM_DATE_STEP_NUMBER || step->argument == 1 || (int) step->field < last)
        return FALSE;
      last = step->field;
    }
  return TRUE;
}

/* Text in single quotes is literal, and a quote without a partner is dropped. */
static gboolean
translate_expression (const char *p, GString *result, GError **error)
{
  for (int depth = 0; *p != '\0'; p++)
    {
      const char *end = *p == '\'' ? strchr (p + 1, '\'') : NULL;

      if (end != NULL)
        {
          g_autofree char *literal = g_strndup (p + 1, end - p - 1);
          g_autofree char *escaped = g_regex_escape_string (literal, -1);

          g_string_append (result, escaped);
          p = end;
        }
      else if (*p == '\\' && p[1] != '\0')
        g_string_append_len (result, p++, 2);
      else if (*p != '\'')
        {
          depth += (*p == '(') - (*p == ')' && depth > 0);
          g_string_append_c (result, *p);
        }
      if (depth > CORM_DATE_PATTERN_MAX_NESTING)
        return corm_refuse_options (error, "the date pattern nests groups more than %d deep",
                                    CORM_DATE_PATTERN_MAX_NESTING);
    }
  return TRUE;
}

static gboolean
parse_expression (CormDatePattern *self, const char *text, GError **error)
{
  g_autoptr (GString) expression = g_string_new (MATCH_LIMIT "\\A(?:");
  g_autoptr (GError) cause = NULL;
  int n_fields = __builtin_popcount (self->fields);

  if (!translate_expression (text, expression, error))
    return FALSE;
  self->regex = g_regex_new (g_string_append (expression, ")\\z")->str, 0, 0, &cause);
  if (self->regex == NULL)
    return corm_refuse_options (error, "the date pattern has a bad regular expression. %s",
                                cause->message);
  if (g_regex_get_capture_count (self->regex) != n_fields)
    return corm_refuse_options (error,
                                "the date pattern has %d fields, but its expression has %d groups",
                                n_fields, g_regex_get_capture_count (self->regex));
  return TRUE;
}

CormDatePattern *
corm_date_pattern_new (const char *text, gboolean time_only, GError **error)
{
  g_autoptr (CormDatePattern) self = g_new0 (CormDatePattern, 1);
  const char *p = text;

  self->steps = g_array_new (FALSE, FALSE, sizeof (CormDateStep));
  if (strlen (text) > CORM_DATE_PATTERN_MAX_LENGTH || !g_utf8_validate (text, -1, NULL))
    {
      corm_refuse_options (error, "a date pattern must be UTF-8 of at most %d bytes",
                           CORM_DATE_PATTERN_MAX_LENGTH);
      return NULL;
    }
  while (*p != '\0' && *p != '=')
    {
      CormDateStep step = { NULL, CORM_DATE_STEP_LITERAL, CORM_DATE_NO_FIELD, take_character (&p) };

      if (step.argument == '%' && !parse_code (self, &p, &step, error))
        return NULL;
      g_array_append_val (self->steps, step);
    }
  if (!check_fields (self, time_only, error) ||
      (*p == '=' && !parse_expression (self, p + 1, error)))
    return NULL;
  self->sorts = sorts (self);
  return g_steal_pointer (&self);
}

void
corm_date_pattern_free (CormDatePattern *self)
{
  g_array_unref (self->steps);
  g_clear_pointer (&self->regex, g_regex_unref);
  g_free (self);
}

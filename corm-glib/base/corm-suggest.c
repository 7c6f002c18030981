/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-suggest-private.h"

#include "corm-glib/base/corm-refuse-private.h"

#define MAX_WORD 64

static char
fold (char c)
{
  return c == '_' ? '-' : g_ascii_tolower (c);
}

/* Counts insertions, deletions, substitutions and swaps of neighbours. */
static guint
edit_distance (const char *a, gsize n_a, const char *b, gsize n_b)
{
  guint8 cost[MAX_WORD + 1][MAX_WORD + 1];

  for (gsize i = 0; i <= n_a; i++)
    for (gsize j = 0; j <= n_b; j++)
      {
        int best = (int) MAX (i, j);

        if (i > 0 && j > 0)
          best = MIN (MIN (cost[i - 1][j], cost[i][j - 1]) + 1,
                      cost[i - 1][j - 1] + (fold (a[i - 1]) != fold (b[j - 1])));
        if (i > 1 && j > 1 && fold (a[i - 1]) == fold (b[j - 2]) &&
            fold (a[i - 2]) == fold (b[j - 1]))
          best = MIN (best, cost[i - 2][j - 2] + 1);
        cost[i][j] = best;
      }
  return cost[n_a][n_b];
}

char *
corm_suggest (const char *word, const char *const *candidates, gsize n_candidates)
{
  gsize length = strlen (word);
  guint limit = length <= 3 ? 1 : MAX (2, length / 3);
  guint best_distance = limit + 1;
  const char *best = NULL;

  for (gsize i = 0; i < n_candidates && length <= MAX_WORD; i++)
    {
      const char *candidate = candidates[i];
      guint distance;

      if (candidate == NULL || strlen (candidate) > MAX_WORD)
        continue;
      distance = edit_distance (word, length, candidate, strlen (candidate));
      if (length >= 3 && g_str_has_prefix (candidate, word))
        distance = MIN (distance, limit);
      if (distance < best_distance)
        {
          best_distance = distance;
          best = candidate;
        }
    }
  return best != NULL ? g_strdup_printf ("; did you mean '%s'?", best) : g_strdup ("");
}

static gboolean
same_keyword (const char *a, const char *b)
{
  for (;; a++, b++)
    {
      a += strspn (a, "-_");
      b += strspn (b, "-_");
      if (*a == '\0' || fold (*a) != fold (*b))
        return *a == *b;
    }
}

gconstpointer
corm_find_keyword (const char *word, const char *what, gconstpointer rows, gsize n_rows,
                   gsize row_size, GError **error)
{
  g_autofree const char **names = g_new (const char *, n_rows);
  g_autofree char *hint = NULL;

  for (gsize i = 0; i < n_rows; i++)
    {
      gconstpointer row = (const char *) rows + i * row_size;

      names[i] = *(const char *const *) row;
      if (same_keyword (word, names[i]))
        return row;
    }
  hint = corm_suggest (word, names, n_rows);
  corm_refuse_options (error, "unknown %s '%s'%s", what, word, hint);
  return NULL;
}

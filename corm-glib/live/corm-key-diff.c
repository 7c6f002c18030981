/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/live/corm-key-diff-private.h"

#include "corm-glib/live/corm-block-private.h"

/* What stays is the longest sequence of keys that both lists have in the same order. */

/* Beyond this many runs, short ones that nobody is looking at are removed and inserted again. */
#define MAX_RUNS 256
/* GTK follows an item that one items-changed both removes and adds, by reading all that is added.
 * So a move is shown that way only within this many rows. */
#define MAX_REPLACED 1024

/* Consecutive keys that stay. The first run starts both lists and the last ends them, if need be
 * with no keys. */
typedef struct
{
  guint before;
  guint after;
  guint length;
  guint kept; /* the sum of the lengths of earlier runs */
} Run;

struct _CormKeyDiff
{
  CormKeyList *before;
  CormKeyList *after;
  GArray *runs;
  gboolean replaces;  /* there is one gap, which is changed in one step */
  gboolean inserting; /* the removals are done */
  guint done;         /* the run up to which this pass has dealt with the gaps */
};

/* The part between the runs that the lists start and end with. */
typedef struct
{
  guint start;
  guint before_end;
  guint n_after;
  guint *sources; /* for each key of the second list's part, its position in the first */
  guint n_pins;
  guint *pins; /* likewise */
} Window;

static inline Run *
run_at (const CormKeyDiff *self, guint index)
{
  return &g_array_index (self->runs, Run, index);
}

/* Looks keys up in an open hash table of 1 + their positions. */
static guint *
find_slot (guint *table, guint size, const CormKeyList *indexed, const CormKeyList *list, guint at)
{
  guint slot = corm_key_list_hash (list, at) % size;

  while (table[slot] != 0 && !corm_key_list_equal (indexed, table[slot] - 1, list, at))
    slot = slot + 1 < size ? slot + 1 : 0;
  return &table[slot];
}

static void
find_sources (const CormKeyDiff *self, Window *window, const CormPins *pins)
{
  guint size = 2 * (window->before_end - window->start) + 1;
  corm_autoblock guint *table = corm_block_new (size * sizeof (guint));

  for (guint i = window->start; i < window->before_end; i++)
    *find_slot (table, size, self->before, self->before, i) = i + 1;
  window->sources = corm_block_new ((window->n_after + 1) * sizeof (guint));
  for (guint i = 0; i < window->n_after; i++)
    window->sources[i] = *find_slot (table, size, self->before, self->after, window->start + i) - 1;
  window->n_pins = corm_key_list_get_length (pins->keys);
  window->pins = g_new0 (guint, window->n_pins + 1);
  for (guint i = 0; i < window->n_pins; i++)
    window->pins[i] = *find_slot (table, size, self->before, pins->keys, i) - 1;
}

static guint
find_target (const Window *window, guint source)
{
  for (guint i = 0; source != CORM_NO_POSITION && i < window->n_after; i++)
    if (window->sources[i] == source)
      return i;
  return CORM_NO_POSITION;
}

/* Keys that have changed sides with the anchor cannot stay. */
static void
keep_anchor (Window *window)
{
  guint source = window->pins[0];
  guint target = find_target (window, source);

  for (guint i = 0; target != CORM_NO_POSITION && i < window->n_after; i++)
    if ((i < target) != (window->sources[i] < source))
      window->sources[i] = CORM_NO_POSITION;
}

/* Patience sorting. Returns which of the window's keys are in a longest rising sequence. */
static guint8 *
choose_kept (const Window *window)
{
  corm_autoblock guint *tails = corm_block_new ((window->n_after + 1) * sizeof (guint));
  corm_autoblock guint *previous = corm_block_new ((window->n_after + 1) * sizeof (guint));
  guint length = 0;
  guint8 *kept = corm_block_new (window->n_after + 1);

  for (guint i = 0; i < window->n_after; i++)
    {
      guint source = window->sources[i];
      guint low = length > 0 && window->sources[tails[length - 1]] < source ? length : 0;

      if (source == CORM_NO_POSITION)
        continue;
      for (guint high = length; low < high;)
        {
          guint middle = low + (high - low) / 2;

          if (window->sources[tails[middle]] < source)
            low = middle + 1;
          else
            high = middle;
        }
      previous[i] = low > 0 ? tails[low - 1] : 0;
      tails[low] = i;
      length = MAX (length, low + 1);
    }
  for (guint i = length > 0 ? tails[length - 1] : 0; length > 0; length--, i = previous[i])
    kept[i] = TRUE;
  return kept;
}

static gboolean
is_short_move (const Window *window, const guint8 *kept, const CormPins *pins)
{
  if (MAX (window->n_after, window->before_end - window->start) > MAX_REPLACED)
    return FALSE;
  for (guint i = 0; i < pins->n_used; i++)
    {
      guint target = find_target (window, window->pins[i]);

      if (target != CORM_NO_POSITION && !kept[target])
        return TRUE;
    }
  return FALSE;
}

static void
add_run (CormKeyDiff *self, Run run)
{
  const Run *last = self->runs->len > 0 ? run_at (self, self->runs->len - 1) : NULL;

  run.kept = last != NULL ? last->kept + last->length : 0;
  g_array_append_val (self->runs, run);
}

/* The first run at or after @at, which moves past it. It is empty if there is none. */
static Run
next_run (const Window *window, const guint8 *kept, guint *at)
{
  Run run;

  while (*at < window->n_after && !kept[*at])
    (*at)++;
  run = (Run){ .before = window->sources[*at], .after = window->start + *at };
  for (; kept[*at] && window->sources[*at] == run.before + run.length; (*at)++)
    run.length++;
  return run;
}

static int
compare_positions (const void *a, const void *b)
{
  return (*(const guint *) a > *(const guint *) b) - (*(const guint *) a < *(const guint *) b);
}

static void
add_window_runs (CormKeyDiff *self, Window *window, const guint8 *kept)
{
  guint n_runs = 0, pin = 0, at = 0;
  Run run;

  while (next_run (window, kept, &at).length > 0)
    n_runs++;
  qsort (window->pins, window->n_pins, sizeof (guint), compare_positions);
  for (at = 0; (run = next_run (window, kept, &at)).length > 0;)
    {
      while (pin < window->n_pins && window->pins[pin] < run.before)
        pin++;
      if (n_runs <= MAX_RUNS || run.length > window->n_after / MAX_RUNS ||
          (pin < window->n_pins && window->pins[pin] < run.before + run.length))
        add_run (self, run);
    }
}

static void
compare_window (CormKeyDiff *self, Window window, const CormPins *pins)
{
  guint8 *kept;

  find_sources (self, &window, pins);
  if (pins->has_anchor)
    keep_anchor (&window);
  kept = choose_kept (&window);
  self->replaces = is_short_move (&window, kept, pins);
  if (!self->replaces)
    add_window_runs (self, &window, kept);
  corm_block_free (kept);
  corm_block_free (window.sources);
  g_free (window.pins);
}

CormKeyDiff *
corm_key_diff_new (CormKeyList *before, CormKeyList *after, const CormPins *pins)
{
  CormKeyDiff *self = g_new0 (CormKeyDiff, 1);
  guint before_end = corm_key_list_get_length (before);
  guint after_end = corm_key_list_get_length (after);
  guint start = 0;

  self->before = corm_key_list_ref (before);
  self->after = corm_key_list_ref (after);
  self->runs = g_array_new (FALSE, FALSE, sizeof (Run));
  while (start < MIN (before_end, after_end) && corm_key_list_equal (before, start, after, start))
    start++;
  for (; start < MIN (before_end, after_end) &&
         corm_key_list_equal (before, before_end - 1, after, after_end - 1);
       before_end--)
    after_end--;

  add_run (self, (Run){ .length = start });
  if (start < MIN (before_end, after_end))
    compare_window (
        self, (Window){ .start = start, .before_end = before_end, .n_after = after_end - start },
        pins);
  add_run (self, (Run){ .before = before_end,
                        .after = after_end,
                        .length = corm_key_list_get_length (after) - after_end });
  return self;
}

void
corm_key_diff_free (CormKeyDiff *self)
{
  corm_key_list_unref (self->before);
  corm_key_list_unref (self->after);
  g_array_unref (self->runs);
  g_free (self);
}

gboolean
corm_key_diff_step (CormKeyDiff *self, CormSplice *splice)
{
  *splice = (CormSplice){ 0 };
  while (splice->removed == 0 && splice->added == 0)
    {
      const Run *run, *next;

      if (self->done + 1 == self->runs->len && self->inserting)
        return FALSE;
      if (self->done + 1 == self->runs->len || self->replaces)
        {
          self->inserting = TRUE;
          self->done = 0;
        }
      run = run_at (self, self->done++);
      next = run + 1;
      splice->position = (self->inserting ? run->after : run->kept) + run->length;
      if (self->inserting)
        splice->added = next->after - run->after - run->length;
      if (!self->inserting || self->replaces)
        splice->removed = next->before - run->before - run->length;
    }
  return TRUE;
}

/* The place in the second list of the key at @index among those that stay. */
static guint
locate_kept (const CormKeyDiff *self, guint index)
{
  guint low = 0;

  for (guint high = self->runs->len; high - low > 1;)
    {
      guint middle = low + (high - low) / 2;

      if (run_at (self, middle)->kept <= index)
        low = middle;
      else
        high = middle;
    }
  return run_at (self, low)->after + index - run_at (self, low)->kept;
}

const CormKeyList *
corm_key_diff_locate (const CormKeyDiff *self, guint *position)
{
  const Run *run = run_at (self, self->done);

  if (!self->inserting && *position >= run->kept)
    {
      *position += run->before - run->kept;
      return self->before;
    }
  if (!self->inserting)
    *position = locate_kept (self, *position);
  else if (*position >= run->after)
    *position = locate_kept (self, run->kept + *position - run->after);
  return self->after;
}

CormKeyList *
corm_key_diff_get_after (const CormKeyDiff *self)
{
  return self->after;
}

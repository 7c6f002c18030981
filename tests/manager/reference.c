/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/reference.h"

void
reference_link (Values *values, int a, int b, gboolean linked)
{
  if (is_linked (&values[a], b) == linked)
    return;
  values[a].links ^= G_GUINT64_CONSTANT (1) << b;
  values[b].links ^= G_GUINT64_CONSTANT (1) << a;
}

/* NOLINTBEGIN(misc-no-recursion) */
void
reference_write (Reference *self, int thing)
{
  const Values *memory = &self->memory[thing];
  Values *row = &self->db.rows[thing];

  if (self->db.life[thing] == STORED && self->kind[thing] == ITEM && row->target != NOBODY &&
      memory->target == NOBODY)
    {
      self->db.life[thing] = REMOVED;
      return;
    }
  if (self->db.life[thing] == NEW || row->value != memory->value || row->extra != memory->extra ||
      row->target != memory->target)
    self->db.version[thing]++;
  self->db.life[thing] = STORED;
  *row = (Values){ memory->value, memory->extra, memory->target, row->links };
  for (int other = 0; other < self->n_things; other++)
    {
      gboolean is_item = self->kind[other] == ITEM && self->memory[other].target == thing;

      if (self->db.life[other] == NEW &&
          (is_item || memory->target == other || is_linked (memory, other)))
        reference_write (self, other);
      if (self->db.life[other] == STORED)
        reference_link (self->db.rows, thing, other, is_linked (memory, other));
    }
}
/* NOLINTEND(misc-no-recursion) */

void
reference_flush (Reference *self)
{
  for (int thing = 0; thing < self->n_things; thing++)
    if (self->db.life[thing] == STORED)
      reference_write (self, thing);
}

void
reference_remove (Reference *self, int thing)
{
  self->db.life[thing] = REMOVED;
  self->db.version[thing] += self->kind[thing] == LABEL;
  for (int other = 0; self->kind[thing] <= COMPANY && other < self->n_things; other++)
    {
      reference_link (self->db.rows, thing, other, FALSE);
      if (self->db.life[other] == STORED && self->kind[other] == ITEM &&
          self->memory[other].target == thing)
        self->db.life[other] = REMOVED;
    }
  /* Those that have left it are written with it. */
  for (int other = 0; other < self->n_things; other++)
    if (self->db.life[other] == STORED && self->db.rows[other].target == thing)
      reference_write (self, other);
}

void
reference_restore (Reference *self, int thing)
{
  self->db.life[thing] = STORED;
  self->db.version[thing]++;
  self->db.rows[thing].value = self->memory[thing].value;
  reference_write (self, thing);
}

char *
reference_rows (const Reference *self)
{
  GString *text = g_string_new (NULL);

  for (int thing = 0; thing < self->n_things; thing++)
    {
      const Values *row = &self->db.rows[thing];
      gboolean marked = self->kind[thing] == LABEL && self->db.life[thing] == REMOVED &&
                        self->db.version[thing] > 0;

      if (self->db.life[thing] != STORED && !marked)
        continue;
      g_string_append_printf (text, "%d|0|%d|%d|%d|%d\n", thing, self->db.version[thing],
                              row->value, marked ? 1 : row->extra, row->target);
      for (int other = 0; self->kind[thing] <= COMPANY && other < self->n_things; other++)
        if (is_linked (row, other))
          g_string_append_printf (text, "%d|1|0|0|0|%d\n", thing, other);
    }
  return g_strchomp (g_string_free (text, FALSE));
}

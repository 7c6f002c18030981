/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/schema/fixture.h"

/* A populated model goes through random changes. Some releases are never installed, so an update
 * may span several. After each update, every value that was ever written must be there. */

#define N_ROWS 3

typedef enum
{
  TEXT,
  INT,
  INT64,
  DECIMAL,
  REFERENCE,
} Kind;

typedef struct
{
  guint name;         /* a serial number */
  GString *old_names; /* each followed by a comma */
  Kind kind;
  guint size; /* a length, a scale, or the index of a target */
  gboolean required;
  gboolean indexed;
  gboolean removed;
  gboolean installed;
  int values[N_ROWS]; /* 0 is NULL, and a text is the number's digits */
} Column;

typedef struct
{
  guint name;
  GString *old_names;
  gboolean wide_id;
  gboolean installed;
  GArray *columns;
} Table;

typedef struct
{
  GArray *tables;
  guint serial;
} World;

#define DEFAULT 2
#define pick(n) ((guint) g_test_rand_int_range (0, (gint32) (n)))

static void
add_column (World *world, Table *table)
{
  Column column = { .name = ++world->serial, .old_names = g_string_new (NULL), .kind = pick (5) };

  column.size = column.kind == REFERENCE ? pick (world->tables->len) : 4;
  column.required = column.kind != REFERENCE && pick (2);
  g_array_append_val (table->columns, column);
}

static void
add_table (World *world)
{
  Table table = { .name = ++world->serial, .old_names = g_string_new (NULL) };

  table.columns = g_array_new (FALSE, FALSE, sizeof (Column));
  g_array_append_val (world->tables, table);
  for (guint i = 0; i < 3; i++)
    add_column (world, &table);
}

static void
rename_item (World *world, guint *name, GString *old_names)
{
  g_string_append_printf (old_names, "n%u,", *name);
  *name = ++world->serial;
}

static void
widen (Column *column)
{
  if (column->kind == INT)
    column->kind = pick (2) ? INT64 : DECIMAL;
  else if (column->kind == INT64)
    column->kind = DECIMAL;
  else if (column->kind != REFERENCE && column->size < 30)
    column->size++;
}

static void
change_something (World *world)
{
  Table *table = &g_array_index (world->tables, Table, pick (world->tables->len));
  Column *column = &g_array_index (table->columns, Column, pick (table->columns->len));
  guint choice = pick (12);

  if (choice == 0 && world->tables->len < 4)
    add_table (world);
  else if (choice == 1)
    rename_item (world, &table->name, table->old_names);
  else if (choice == 2)
    table->wide_id = TRUE;
  else if (choice <= 4)
    add_column (world, table);
  else if (column->removed)
    return;
  else if (choice <= 6)
    rename_item (world, &column->name, column->old_names);
  else if (choice <= 8)
    widen (column);
  else if (choice == 9)
    column->required = column->kind != REFERENCE && !column->required;
  else if (choice == 10)
    column->indexed = TRUE;
  else
    column->removed = column->installed && column->old_names->len == 0 && column->kind == TEXT;
}

static void
append_old_names (GString *text, GString *old_names)
{
  if (old_names->len > 0)
    g_string_append_printf (text, ", old-names:[%.*s]", (int) old_names->len - 1, old_names->str);
}

static void
append_column (GString *text, const Column *column)
{
  g_string_append_printf (text, "p%u ", column->name);
  if (column->kind == REFERENCE)
    g_string_append_printf (text, "T%u join-column:n%u", column->size, column->name);
  else if (column->kind == TEXT)
    g_string_append_printf (text, "text length:%u", column->size);
  else if (column->kind == DECIMAL)
    g_string_append_printf (text, "decimal precision:%u, scale:%u", 20 + column->size,
                            column->size);
  else
    g_string_append_printf (text, "%s %s", column->kind == INT ? "int" : "int64",
                            column->required ? "required" : "nullable");
  if (column->kind != REFERENCE)
    g_string_append_printf (text, ", name:n%u%s", column->name, column->indexed ? ", index" : "");
  if (column->required)
    g_string_append_printf (text, "%s, default:%d",
                            column->kind == TEXT || column->kind == DECIMAL ? ", required" : "",
                            DEFAULT);
  append_old_names (text, column->old_names);
  g_string_append (text, "; ");
}

static char *
write_model (World *world)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < world->tables->len; i++)
    {
      Table *table = &g_array_index (world->tables, Table, i);

      g_string_append_printf (text, "@T%u table:n%u", i, table->name);
      append_old_names (text, table->old_names);
      g_string_append_printf (text, "; id %s id; ", table->wide_id ? "int64" : "int");
      for (guint k = 0; k < table->columns->len; k++)
        if (!g_array_index (table->columns, Column, k).removed)
          append_column (text, &g_array_index (table->columns, Column, k));
    }
  return g_string_free (text, FALSE);
}

static char *
format_value (const Column *column, guint row)
{
  int value = column->values[row];

  if (value == 0)
    return g_strdup ("NULL");
  if (column->kind != DECIMAL)
    return g_strdup_printf ("%d", value);
  return g_strdup_printf ("%d.%0*d", value, (int) column->size, 0);
}

static void
check_column (TestDb *db, const Table *table, Column *column)
{
  g_autofree char *query =
      g_strdup_printf ("SELECT n%u FROM n%u ORDER BY id", column->name, table->name);
  g_autoptr (GString) expected = g_string_new (NULL);

  for (guint row = 0; row < N_ROWS; row++)
    {
      g_autofree char *value = NULL;

      if (column->values[row] == 0 && column->required && !column->removed)
        column->values[row] = DEFAULT;
      value = format_value (column, row);
      g_string_append_printf (expected, row > 0 ? "\n%s" : "%s", value);
    }
  assert_rows (db, query, expected->str);
}

static void
fill_column (TestDb *db, const Table *table, Column *column)
{
  for (guint row = 0; row < N_ROWS; row++)
    {
      g_autofree char *value = NULL;
      g_autofree char *update = NULL;

      if (pick (3) == 0)
        continue;
      column->values[row] = 1 + (int) pick (column->kind == REFERENCE ? N_ROWS : 9999);
      value = format_value (column, row);
      update = g_strdup_printf ("UPDATE n%u SET n%u = '%s' WHERE id = %u", table->name,
                                column->name, value, row + 1);
      test_db_exec (db, update);
    }
  column->installed = TRUE;
}

static void
install (TestDb *db, World *world)
{
  g_autofree char *model = write_model (world);

  g_test_message ("%s", model);
  update_to (db, model);
  for (guint i = 0; i < world->tables->len; i++)
    {
      Table *table = &g_array_index (world->tables, Table, i);
      g_autofree char *insert =
          g_strdup_printf ("INSERT INTO n%u (id) VALUES (1), (2), (3)", table->name);

      if (!table->installed)
        test_db_exec (db, insert);
      table->installed = TRUE;
    }
  for (guint i = 0; i < world->tables->len; i++)
    {
      Table *table = &g_array_index (world->tables, Table, i);

      for (guint k = 0; k < table->columns->len; k++)
        {
          Column *column = &g_array_index (table->columns, Column, k);

          check_column (db, table, column);
          if (!column->installed)
            fill_column (db, table, column);
        }
    }
}

static void
world_clear (World *world)
{
  for (guint i = 0; i < world->tables->len; i++)
    {
      Table *table = &g_array_index (world->tables, Table, i);

      for (guint k = 0; k < table->columns->len; k++)
        g_string_free (g_array_index (table->columns, Column, k).old_names, TRUE);
      g_array_unref (table->columns);
      g_string_free (table->old_names, TRUE);
    }
  g_array_unref (world->tables);
}

static void
test_keeps_every_value (TestDb *db)
{
  World world = { g_array_new (FALSE, FALSE, sizeof (Table)), 0 };
  guint releases = g_test_slow () ? 60 : 12;

  add_table (&world);
  add_table (&world);
  for (guint release = 0; release < releases; release++)
    {
      install (db, &world);
      for (guint n = 1 + pick (8); n > 0; n--)
        change_something (&world);
    }
  world_clear (&world);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("evolution/keeps-every-value", test_keeps_every_value);
  return g_test_run ();
}

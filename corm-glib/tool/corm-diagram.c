/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/tool/corm-listing.h"

/* Takes @text. Graphviz reads backslash escapes in an HTML label too. */
static char *
to_html (char *text)
{
  g_autofree char *plain = text;
  g_autofree char *markup = g_markup_escape_text (plain, -1);
  GString *html = g_string_new (markup);

  g_string_replace (html, "\\", "\\\\", 0);
  return g_string_free (html, FALSE);
}

static void
write_node (const CormTableInfo *table, guint number, GString *out)
{
  g_autofree char *title = to_html (corm_show_table (table->schema, table->name));

  g_string_append_printf (out,
                          "\n  t%u [label=<\n"
                          "    <table border=\"1\" cellborder=\"0\" cellspacing=\"0\"%s>\n"
                          "      <tr><td colspan=\"2\" bgcolor=\"gray90\"><b>%s</b></td></tr>\n",
                          number, table->view ? " style=\"dashed\"" : "", title);
  for (guint i = 0; i < table->columns->len; i++)
    {
      const CormColumnInfo *column = table->columns->pdata[i];
      g_autofree char *name = to_html (corm_show_name (column->name));
      g_autofree char *type = to_html (corm_show_text (column->declared));
      gboolean in_key =
          g_ptr_array_find_with_equal_func (table->primary_key, column->name, g_str_equal, NULL);

      g_string_append_printf (out,
                              "      <tr><td align=\"left\" port=\"in%u\">%s%s%s</td>"
                              "<td align=\"left\" port=\"out%u\">%s</td></tr>\n",
                              i, in_key ? "<u>" : "", name, in_key ? "</u>" : "", i, type);
    }
  g_string_append (out, "    </table>>];\n");
}

/* An edge ends at the first column of its key. */
static void
write_end (const CormCatalog *catalog, const CormTableInfo *table, GPtrArray *columns,
           const char *side, GString *out)
{
  guint number = 0;

  g_ptr_array_find (catalog->tables, table, &number);
  g_string_append_printf (out, "t%u", number);
  if (g_ptr_array_find (table->columns,
                        corm_catalog_find_column (catalog, table, columns->pdata[0]), &number))
    g_string_append_printf (out, ":%s%u", side, number);
}

static void
write_edges (const CormCatalog *catalog, const CormTableInfo *table, GString *out)
{
  for (guint i = 0; i < table->foreign_keys->len; i++)
    {
      const CormForeignKeyInfo *key = table->foreign_keys->pdata[i];
      const CormTableInfo *target =
          corm_catalog_find_table (catalog, key->target_schema, key->target);

      if (target == NULL || target->internal)
        continue;
      g_string_append (out, "  ");
      write_end (catalog, table, key->columns, "out", out);
      g_string_append (out, " -> ");
      write_end (catalog, target, key->target_columns, target == table ? "out" : "in", out);
      g_string_append (out, ";\n");
    }
}

void
corm_write_diagram (const CormCatalog *catalog, GString *out)
{
  g_string_append (out, "digraph schema {\n"
                        "  rankdir=LR;\n"
                        "  node [shape=plain, fontname=\"sans-serif\", fontsize=10];\n");
  for (guint i = 0; i < catalog->tables->len; i++)
    {
      const CormTableInfo *table = catalog->tables->pdata[i];

      if (table->internal)
        continue;
      write_node (table, i, out);
      write_edges (catalog, table, out);
    }
  g_string_append (out, "}\n");
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A column for each member, from its display hints. */

#include "music.h"

static void
setup_cell (CormMemberInfo *member, GtkListItem *cell)
{
  gboolean is_text = corm_member_info_get_value_type (member) == G_TYPE_STRING;
  GtkWidget *label = gtk_inscription_new (NULL);

  g_object_set (label, "min-chars", corm_member_info_get_width (member), "text-overflow",
                GTK_INSCRIPTION_OVERFLOW_ELLIPSIZE_END, "valign", GTK_ALIGN_CENTER, NULL);
  if (!is_text)
    gtk_widget_add_css_class (label, "numeric");
  gtk_list_item_set_child (cell, label);
}

/* The expression follows item.entity.member, so the cell fills in when its row has been read, and
 * shows each edit. */
static void
bind_cell (CormMemberInfo *member, GtkListItem *cell)
{
  GtkExpression *entity = gtk_property_expression_new (CORM_TYPE_LIVE_ITEM, NULL, "entity");
  GtkExpression *value =
      gtk_property_expression_new (MUSIC_TYPE_TRACK, entity, corm_member_info_get_name (member));

  g_object_set_data (G_OBJECT (cell), "watch",
                     gtk_expression_bind (value, gtk_list_item_get_child (cell), "text",
                                          gtk_list_item_get_item (cell)));
}

static void
unbind_cell (CormMemberInfo *member, GtkListItem *cell)
{
  gtk_expression_watch_unwatch (g_object_steal_data (G_OBJECT (cell), "watch"));
  gtk_inscription_set_text (GTK_INSCRIPTION (gtk_list_item_get_child (cell)), NULL);
}

/* The database sorts. GTK 4.8 does not tell which header was clicked, so each column's sorter says
 * so when the view's sorter consults it, which also inverts the answer for a descending order. */
static int
name_column (gconstpointer view, gconstpointer unused, gpointer member)
{
  g_object_set_data (G_OBJECT (view), "sorted-by", member);
  return -1;
}

char *
music_get_order (GtkColumnView *view)
{
  GtkSorter *sorter = gtk_column_view_get_sorter (view);
  GtkOrdering order = gtk_sorter_compare (sorter, view, sorter);

  if (order == GTK_ORDERING_EQUAL)
    return g_strdup ("id");
  return g_strconcat (corm_member_info_get_name (g_object_get_data (G_OBJECT (view), "sorted-by")),
                      order == GTK_ORDERING_LARGER ? " desc" : "", NULL);
}

void
music_add_columns (GtkColumnView *view, GPtrArray *members)
{
  for (guint i = 0; i < members->len; i++)
    {
      CormMemberInfo *member = members->pdata[i];
      GtkListItemFactory *factory = gtk_signal_list_item_factory_new ();
      g_autoptr (GtkCustomSorter) sorter =
          gtk_custom_sorter_new (name_column, g_object_ref (member), g_object_unref);
      g_autoptr (GtkColumnViewColumn) column =
          gtk_column_view_column_new (corm_member_info_get_caption (member), factory);

      g_object_set_data_full (G_OBJECT (factory), "member", g_object_ref (member), g_object_unref);
      g_signal_connect_swapped (factory, "setup", G_CALLBACK (setup_cell), member);
      g_signal_connect_swapped (factory, "bind", G_CALLBACK (bind_cell), member);
      g_signal_connect_swapped (factory, "unbind", G_CALLBACK (unbind_cell), member);
      g_object_set (column, "sorter", sorter, "resizable", TRUE, "expand",
                    corm_member_info_get_value_type (member) == G_TYPE_STRING, NULL);
      gtk_column_view_append_column (view, column);
    }
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

/* An entity that is a plain GObject, with ordinary properties alone. */

#define PLAIN_TYPE_FOLDER (plain_folder_get_type ())
G_DECLARE_FINAL_TYPE (PlainFolder, plain_folder, PLAIN, FOLDER, GObject)

struct _PlainFolder
{
  GObject parent_instance;
  GValue values[6];
};

G_DEFINE_FINAL_TYPE (PlainFolder, plain_folder, G_TYPE_OBJECT)

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  if (G_IS_VALUE (&PLAIN_FOLDER (object)->values[id]))
    g_value_copy (&PLAIN_FOLDER (object)->values[id], value);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GValue *field = &PLAIN_FOLDER (object)->values[id];

  if (!G_IS_VALUE (field))
    g_value_init (field, pspec->value_type);
  g_value_copy (value, field);
}

static void
finalize (GObject *object)
{
  for (guint i = 0; i < G_N_ELEMENTS (PLAIN_FOLDER (object)->values); i++)
    g_value_unset (&PLAIN_FOLDER (object)->values[i]);
  G_OBJECT_CLASS (plain_folder_parent_class)->finalize (object);
}

static void
plain_folder_class_init (PlainFolderClass *klass)
{
  GParamSpec *properties[] = {
    NULL,
    g_param_spec_int ("id", NULL, "corm: id, generator:identity", 0, G_MAXINT, 0,
                      G_PARAM_READWRITE),
    g_param_spec_string ("name", NULL, "corm:", NULL, G_PARAM_READWRITE),
    g_param_spec_boolean ("trashed", NULL, "corm:", FALSE, G_PARAM_READWRITE),
    g_param_spec_object ("parent", NULL, "corm:", PLAIN_TYPE_FOLDER, G_PARAM_READWRITE),
    g_param_spec_object ("children", NULL,
                         "corm: target:Folder, mapped-by:parent, lazy, cascade:save-update",
                         CORM_TYPE_COLLECTION, G_PARAM_READWRITE),
  };
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->get_property = get_property;
  object_class->set_property = set_property;
  object_class->finalize = finalize;
  for (guint i = 1; i < G_N_ELEMENTS (properties); i++)
    g_object_class_install_property (object_class, i, properties[i]);
  corm_annotate_class (PLAIN_TYPE_FOLDER, "class-name:Folder, delete:mark, mark-property:trashed");
}

static void
plain_folder_init (PlainFolder *self)
{
  g_value_take_object (g_value_init (&self->values[5], CORM_TYPE_COLLECTION),
                       corm_collection_new (self, "children"));
}

static void
fill (Shop *shop)
{
  gpointer root = shop_new (shop, "PlainFolder", "name", "root", NULL);

  shop_append (root, "children", shop_new (shop, "PlainFolder", "name", "a", NULL));
  shop_append (root, "children", shop_new (shop, "PlainFolder", "name", "b", NULL));
  ok (corm_manager_save, shop->manager, root);
  g_assert_false (corm_manager_has_changes (shop->manager));
  shop_reopen (shop);
}

static void
test_both_sides_stay_in_step (Shop *shop)
{
  gpointer root, a, b;

  fill (shop);
  b = shop_find (shop, "PlainFolder", 3);
  g_assert_cmpuint (test_db_count (shop->db, "SELECT"), ==, 2);
  root = shop_find (shop, "PlainFolder", 1);
  a = shop_find (shop, "PlainFolder", 2);
  assert_names (root, "children", "a b");
  g_object_set (b, "parent", a, NULL);
  assert_names (root, "children", "a");
  assert_names (a, "children", "b");
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name, parent_id FROM folder ORDER BY id", "root|NULL\na|1\nb|2");
  shop_append (root, "children", b);
  assert_names (a, "children", "");
  ok (corm_manager_refresh, shop->manager, b);
  assert_names (a, "children", "b");
  g_assert_false (corm_manager_has_changes (shop->manager));
}

static void
test_setters_that_do_not_notify (Shop *shop)
{
  PlainFolder *folder;

  fill (shop);
  folder = shop_find (shop, "PlainFolder", 1);
  g_value_set_string (&folder->values[2], "silent");
  g_assert_false (corm_manager_has_changes (shop->manager));
  g_object_set (shop->manager, "compare-all", TRUE, NULL);
  g_assert_true (corm_manager_has_changes (shop->manager));
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name FROM folder WHERE id = 1", "silent");
}

static void
test_a_hidden_target_keeps_its_key (Shop *shop)
{
  gpointer root, child;
  g_autoptr (GObject) parent = NULL;

  fill (shop);
  root = shop_find (shop, "PlainFolder", 1);
  ok (corm_manager_remove, shop->manager, root);
  shop_reopen (shop);
  child = shop_find (shop, "PlainFolder", 2);
  g_object_get (child, "parent", &parent, NULL);
  g_assert_null (parent);
  shop_reopen (shop);
  g_object_set (child, "name", "A", NULL);
  ok (corm_manager_update, shop->manager, child);
  ok (corm_manager_flush, shop->manager);
  ok (corm_manager_restore, shop->manager, root);
  assert_rows (shop->db, "SELECT name, parent_id, trashed FROM folder WHERE id < 3 ORDER BY id",
               "root|NULL|0\nA|1|0");
}

static void
test_a_long_chain_is_freed (Shop *shop)
{
  guint length = shop->db->backend == TEST_SQLITE_DIRECT ? 30000 : 100;
  GObject *first = g_object_new (PLAIN_TYPE_FOLDER, NULL);
  GObject *last = first;

  for (guint i = 1; i < length; i++)
    {
      g_autoptr (GObject) next = g_object_new (PLAIN_TYPE_FOLDER, NULL);

      shop_append (last, "children", next);
      last = next;
    }
  ok (corm_manager_save, shop->manager, first);
  g_object_add_weak_pointer (first, (gpointer *) &first);
  g_object_unref (first);
  ok (corm_manager_close, shop->manager);
  g_assert_null (first);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_type_ensure (PLAIN_TYPE_FOLDER);
  shop_add ("/plain/both-sides-stay-in-step", "PlainFolder", test_both_sides_stay_in_step);
  shop_add ("/plain/setters-that-do-not-notify", "PlainFolder", test_setters_that_do_not_notify);
  shop_add ("/plain/a-hidden-target-keeps-its-key", "PlainFolder",
            test_a_hidden_target_keeps_its_key);
  shop_add ("/plain/a-long-chain-is-freed", "PlainFolder", test_a_long_chain_is_freed);
  return g_test_run ();
}

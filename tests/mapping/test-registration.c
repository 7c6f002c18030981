/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Classes as C programs write them: registration, named models, naming rules, and reading a model. */

#include "corm-glib/entity/corm-entity.h"
#include "corm-glib/mapping/corm-registry-private.h"
#include "tests/mapping/classes.h"

G_DECLARE_FINAL_TYPE (Shop, shop, TEST, SHOP, CormEntity)
G_DECLARE_FINAL_TYPE (ShopOwner, shop_owner, TEST, SHOP_OWNER, CormEntity)
G_DECLARE_FINAL_TYPE (PrefixNaming, prefix_naming, TEST, PREFIX_NAMING, CormNaming)

struct _Shop
{
  CormEntity parent_instance;
};

struct _ShopOwner
{
  CormEntity parent_instance;
};

struct _PrefixNaming
{
  CormNaming parent_instance;
};

G_DEFINE_FINAL_TYPE (Shop, shop, CORM_TYPE_ENTITY)
G_DEFINE_FINAL_TYPE (ShopOwner, shop_owner, CORM_TYPE_ENTITY)
G_DEFINE_FINAL_TYPE (PrefixNaming, prefix_naming, CORM_TYPE_NAMING)

static void
shop_class_init (ShopClass *klass)
{
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, "model:[sales, stock], schema:trade");
  corm_add_slot (type, "id", G_TYPE_INT64, "id, generator:sequence, visible:false");
  corm_add_slot (type, "shop-name", G_TYPE_STRING, "required, length:40");
  corm_annotate_property (type, "shop_name", "caption:'Name of shop', width:25");
  corm_add_slot (type, "rent", CORM_TYPE_DECIMAL, "precision:8, scale:2");
  corm_add_slot (type, "owner", shop_owner_get_type (), "lazy");
}

static void
shop_init (Shop *self)
{
}

static void
shop_owner_class_init (ShopOwnerClass *klass)
{
  corm_annotate_class (G_TYPE_FROM_CLASS (klass), "model:people");
  corm_add_slot (G_TYPE_FROM_CLASS (klass), "id", G_TYPE_INT64, "id");
}

static void
shop_owner_init (ShopOwner *self)
{
}

static char *
prefix_convert (CormNaming *self, const char *name)
{
  g_autofree char *plain = CORM_NAMING_CLASS (prefix_naming_parent_class)->convert (self, name);

  return g_strconcat ("f_", plain, NULL);
}

static char *
prefix_table_name (CormNaming *self, const char *class_name)
{
  return g_str_equal (class_name, "Nameless") ? NULL : g_strconcat ("tbl", class_name, NULL);
}

static char *
prefix_sequence_name (CormNaming *self, const char *table, const char *column)
{
  return g_strconcat (table, "Numbers", NULL);
}

static void
prefix_naming_class_init (PrefixNamingClass *klass)
{
  CORM_NAMING_CLASS (klass)->convert = prefix_convert;
  CORM_NAMING_CLASS (klass)->table_name = prefix_table_name;
  CORM_NAMING_CLASS (klass)->sequence_name = prefix_sequence_name;
}

static void
prefix_naming_init (PrefixNaming *self)
{
}

static CormModel *
get_model (const char *name)
{
  g_autoptr (GError) error = NULL;
  CormModel *model;

  corm_register_entity (shop_get_type ());
  model = corm_model_get (name, &error);
  g_assert_no_error (error);
  return model;
}

static void
test_named_models (void)
{
  g_autoptr (CormModel) sales = get_model ("sales");
  g_autoptr (CormModel) again = get_model ("sales");
  g_autoptr (CormModel) people = get_model ("people");
  g_autoptr (CormModel) fallback = get_model (NULL);
  g_autoptr (CormModel) added = declare_model ("class Late: model:sales;" ID);
  g_autoptr (CormModel) later = get_model ("sales");
  GError *error = NULL;

  g_assert_true (sales == again);
  g_assert_cmpstr (corm_model_get_name (sales), ==, "sales");
  g_assert_cmpstr (corm_model_get_name (fallback), ==, "default");
  g_assert_null (corm_model_get_name (added));
  g_assert_nonnull (corm_model_lookup (sales, shop_owner_get_type ()));
  g_assert_null (corm_model_lookup (fallback, shop_get_type ()));
  g_assert_null (corm_model_lookup_name (sales, "Late"));
  g_assert_nonnull (corm_model_lookup_name (later, "Late"));

  g_assert_null (corm_model_describe (people, shop_get_type (), &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "Shop is not an entity of this model");
  g_assert_null (corm_model_describe (people, G_TYPE_INT, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "gint is not a GObject class");
  g_assert_null (corm_model_get ("sails", &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "No registered entity is in the model 'sails'");
}

static void
test_mistakes_stay_in_their_model (void)
{
  GError *error = NULL;
  g_autoptr (CormModel) fallback = NULL;

  g_assert_null (declare_classes ("class Wrong: tabel:x, model:wrong;" ID, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "Wrong: unknown key");
  g_assert_null (corm_model_get ("wrong", &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "Wrong: unknown key");
  fallback = get_model (NULL);
  g_assert_null (
      corm_model_describe (fallback, corm_registry_find ("Wrong", G_TYPE_OBJECT, NULL), &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "Wrong: unknown key");
}

static gpointer
get_stock_model (gpointer data)
{
  return get_model ("stock");
}

static void
test_threads_share_a_model (void)
{
  GThread *threads[4];
  g_autoptr (CormModel) own = NULL;

  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new ("model", get_stock_model, NULL);
  own = get_model ("stock");
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    {
      g_autoptr (CormModel) model = g_thread_join (threads[i]);

      g_assert_true (model == own);
    }
}

static void
test_late_annotation (void)
{
  g_autoptr (CormModel) model = declare_model ("class Used: model:late;" ID);
  GError *error = NULL;

  corm_annotate_property (class_named (model, "Used")->type, "id", "name:nr");
  g_assert_null (corm_model_get ("late", &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "Used.id: declared too late");
}

static void
test_spelling (void)
{
  static const char *const cases[][2] = {
    { "InvoiceLine", "invoice_line" }, { "first-name", "first_name" },
    { "albumID", "album_id" },         { "HTTPServer", "http_server" },
    { "Mp3File", "mp3_file" },         { "Old_Name", "old_name" },
    { "CaféÉclair", "caféÉclair" },    { "X", "x" },
  };
  g_autoptr (CormNaming) snake = corm_naming_new ();
  g_autoptr (CormNaming) upper = corm_naming_new_upper_case ();

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    {
      g_autofree char *lower_name = corm_naming_convert (snake, cases[i][0]);
      g_autofree char *upper_name = corm_naming_convert (upper, cases[i][0]);
      g_autofree char *expected = g_ascii_strup (cases[i][1], -1);

      g_assert_cmpstr (lower_name, ==, cases[i][1]);
      g_assert_cmpstr (upper_name, ==, expected);
    }
}

static void
test_own_naming (void)
{
  g_autoptr (CormNaming) naming = g_object_new (prefix_naming_get_type (), NULL);
  GType type = shop_get_type ();
  g_autoptr (CormModel) model = corm_model_new_with_naming (&type, 1, naming, NULL);
  g_autoptr (CormModel) by_key = declare_model ("class Own: model:own, naming:PrefixNaming;" ID);
  GError *error = NULL;

  g_assert_cmpstr (class_named (model, "ShopOwner")->tables[0]->name, ==, "tblShopOwner");
  g_assert_cmpstr (member_named (model, "Shop.owner")->columns.at[0]->name, ==, "f_owner_id");
  g_assert_cmpstr (member_named (model, "Shop.id")->sequence->name, ==, "tblShopNumbers");
  g_assert_cmpstr (member_named (by_key, "Own.id")->columns.at[0]->name, ==, "f_id");
  g_assert_null (declare_classes ("class Nameless: model:own, naming:PrefixNaming;" ID, &error));
  assert_corm_error (error, CORM_ERROR_MAPPING, "Nameless: key 'naming': PrefixNaming gave a name");
}

static void
test_reading_a_class (void)
{
  g_autoptr (CormModel) model = get_model ("stock");
  g_autoptr (GPtrArray) classes = corm_model_list_classes (model);
  CormClassInfo *shop = classes->pdata[0];

  g_assert_cmpuint (classes->len, ==, 2);
  g_assert_cmpuint (corm_class_info_get_entity_type (shop), ==, shop_get_type ());
  g_assert_cmpstr (corm_class_info_get_name (shop), ==, "Shop");
  g_assert_cmpstr (corm_class_info_get_table (classes->pdata[1]), ==, "shop_owner");
  g_assert_cmpstr (corm_class_info_get_schema (shop), ==, "trade");
  g_assert_false (corm_class_info_is_virtual (shop));
  g_assert_null (corm_class_info_find_member (shop, "nothing"));
}

static void
test_reading_members (void)
{
  GType type = shop_get_type ();
  CormModel *model = corm_model_new (&type, 1, NULL);
  g_autoptr (CormClassInfo) shop = corm_model_describe (model, type, NULL);
  g_autoptr (GPtrArray) members = corm_class_info_list_members (shop);
  g_autoptr (CormMemberInfo) name = corm_class_info_find_member (shop, "shopName");
  CormMemberInfo *id = members->pdata[0];
  CormMemberInfo *rent = members->pdata[2];
  CormMemberInfo *owner = members->pdata[3];

  g_object_unref (model);
  g_assert_true (corm_member_info_is_id (id));
  g_assert_false (corm_member_info_is_visible (id) || corm_member_info_is_editable (id) ||
                  corm_member_info_is_required (id));
  g_assert_true (corm_member_info_is_visible (name) && corm_member_info_is_editable (name) &&
                 corm_member_info_is_required (name));
  g_assert_cmpstr (corm_member_info_get_name (name), ==, "shop-name");
  g_assert_cmpstr (corm_member_info_get_caption (name), ==, "Name of shop");
  g_assert_cmpuint (corm_member_info_get_width (name), ==, 25);
  g_assert_cmpuint (corm_member_info_get_length (name), ==, 40);
  g_assert_cmpuint (corm_member_info_get_target_type (name), ==, G_TYPE_NONE);
  g_assert_cmpstr (corm_member_info_get_caption (rent), ==, "rent");
  g_assert_cmpuint (corm_member_info_get_value_type (rent), ==, CORM_TYPE_DECIMAL);
  g_assert_cmpuint (corm_member_info_get_precision (rent), ==, 8);
  g_assert_cmpuint (corm_member_info_get_scale (rent), ==, 2);
  g_assert_cmpint (corm_member_info_get_kind (owner), ==, CORM_MEMBER_MANY_TO_ONE);
  g_assert_cmpuint (corm_member_info_get_target_type (owner), ==, shop_owner_get_type ());
  g_assert_cmpstrv (corm_member_info_get_columns (owner), ((const char *[]){ "owner_id", NULL }));
  g_assert_true (corm_member_info_is_lazy (owner));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/registration/threads-share-a-model", test_threads_share_a_model);
  g_test_add_func ("/registration/named-models", test_named_models);
  g_test_add_func ("/registration/mistakes-stay-in-their-model", test_mistakes_stay_in_their_model);
  g_test_add_func ("/registration/late-annotation", test_late_annotation);
  g_test_add_func ("/naming/spelling", test_spelling);
  g_test_add_func ("/naming/own-rule", test_own_naming);
  g_test_add_func ("/info/class", test_reading_a_class);
  g_test_add_func ("/info/members", test_reading_members);
  return g_test_run ();
}

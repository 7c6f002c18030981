/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/query/support.h"

#include "corm-glib/base/corm-converter.h"
#include "corm-glib/base/corm-time.h"
#include "corm-glib/base/corm-uuid.h"

/* A small model that has every kind of member. */

typedef struct
{
  const char *name;
  const char *parent;
  const char *annotation;
} Class;

typedef struct
{
  const char *class_name;
  const char *property;
  const char *type; /* a GType's name; NULL for a collection */
  const char *annotation;
} Member;

#define TEXT "gchararray"
#define ONE(target) "GObject", "lazy, target:" target
#define MANY(target) NULL, "lazy, target:" target

static const Class classes[] = {
  { "Item", NULL, "filter:{name:heavy, where:'{weight} >= :least'}" },
  { "Shelf", NULL, "delete:mark, mark-property:gone" },
  { "Tag", NULL,
    "delete:mark, mark-property:removed, where:\"{name} <> 'secret'\", "
    "filter:{name:named, where:'{name} = :name'}" },
  { "Note", NULL, "delete:move, move-to:OldNote, where:'{item.qty} IS NOT NULL'" },
  { "OldNote", NULL, "" },
  { "Slot", NULL, "" },
  { "Lid", NULL, "" },
  { "Box", NULL, "table:order" },
  { "Animal", NULL, "inheritance:single-table" },
  { "Dog", "Animal", "" },
  { "Puppy", "Dog", "where:'{legs} > 0'" },
  { "Vehicle", NULL, "inheritance:joined" },
  { "Car", "Vehicle", "" },
  { "Taxi", "Car", "" },
  { "CarView", "Car", "virtual" },
  { "DogView", "Dog", "virtual" },
};

/* Each root but Slot also has an "id". */
static const Member members[] = {
  { "Item", "name", TEXT, "length:40" },
  { "Item", "qty", "gint", "nullable" },
  { "Item", "big", "gint64", "nullable" },
  { "Item", "weight", "gdouble", "nullable" },
  { "Item", "price", "CormDecimal", "precision:18, scale:2" },
  { "Item", "sold", "gboolean", "nullable" },
  { "Item", "size", "ShopSize", "nullable, enum:string" },
  { "Item", "added", "GDateTime", "" },
  { "Item", "due", "GDate", "" },
  { "Item", "opens", "CormTime", "" },
  { "Item", "seen", "GDateTime", "date-format:utc-since-epoch" },
  { "Item", "odd", "GDateTime", "date-pattern:'%D/%M/%Y'" },
  { "Item", "code", "CormUuid", "" },
  { "Item", "data", "GBytes", "lazy" },
  { "Item", "version", "gint", "version, default:1" },
  { "Item", "shelf", ONE ("Shelf") },
  { "Item", "tags", MANY ("Tag, many-to-many") },
  { "Item", "shelf-name", TEXT, "lazy, target:Shelf, lookup:{key:shelf, value:name}" },

  { "Shelf", "name", TEXT, "required, length:40" },
  { "Shelf", "gone", "gboolean", "" },
  { "Shelf", "parent", ONE ("Shelf") },
  { "Shelf", "children", MANY ("Shelf, mapped-by:parent") },
  { "Shelf", "items", MANY ("Item, mapped-by:shelf, order-by:'shelf.name, price desc'") },
  { "Shelf", "cheap", MANY ("Item, where:'{price} < 9.5', lookup:{key:id, target-key:shelf}") },
  { "Shelf", "stock", "gint64",
    "lazy, nullable, target:Item, lookup:{key:id, target-key:shelf, value:'SUM({qty})'}" },

  { "Tag", "name", TEXT, "length:40" },
  { "Tag", "removed", "GDateTime", "" },
  { "Tag", "items", MANY ("Item, many-to-many, mapped-by:tags") },

  { "Note", "body", TEXT, "" },
  { "Note", "item", ONE ("Item") },
  { "OldNote", "body", TEXT, "" },
  { "OldNote", "moved", "GDateTime", "generator:timestamp" },

  { "Slot", "aisle", TEXT, "id, length:10" },
  { "Slot", "id", "gint", "id" },
  { "Slot", "boxes", MANY ("Box, mapped-by:slot") },
  { "Box", "label", TEXT, "name:'a \"b\" ?', length:20" },
  { "Box", "slot", ONE ("Slot, join-column:[aisle, place]") },
  { "Box", "lid", ONE ("Lid, one-to-one, mapped-by:box") },
  { "Lid", "box", ONE ("Box, one-to-one") },
  { "Lid", "width", "gint", "null-value:-1" },
  { "Lid", "serial", "guint64", "" },
  { "Lid", "maker", "GUri", "converter:uri" },
  { "Lid", "ratio", "gfloat", "" },

  { "Animal", "name", TEXT, "length:20" },
  { "Animal", "legs", "gint", "" },
  { "Dog", "breed", TEXT, "length:20" },

  { "Vehicle", "name", TEXT, "length:20" },
  { "Vehicle", "version", "gint", "version, default:1" },
  { "Car", "seats", "gint", "" },
  { "Car", "tows", ONE ("Car") },
  { "Taxi", "fare", "CormDecimal", "precision:6, scale:2" },
};

static const char rows[] =
    "INSERT INTO shelf (id, name, gone, parent_id) VALUES (1, 'top', FALSE, NULL), "
    "(2, 'low', FALSE, 1), (3, 'old', TRUE, 1), (4, 'bare', FALSE, 2);"
    "INSERT INTO item (id, name, qty, big, weight, price, sold, size, shelf_id, version) VALUES "
    "(1, 'apple', 10, 9007199254740993, 0.1, '9.00', TRUE, 'small', 1, 1), "
    "(2, 'Apple', 3, 9007199254740992, 2.5, '10.50', FALSE, 'large', 1, 1), "
    "(3, 'Émile', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1), "
    "(4, '50%_a*[b]?!', -7, -1, 1000, '100.10', FALSE, 'medium', 2, 1), "
    "(5, NULL, 0, 0, 7, '1234567890123456.78', TRUE, 'small', 3, 1);"
    "UPDATE item SET added = '2020-02-29 23:59:59.999999', due = '2020-02-29', "
    "opens = '08:30:15.000000', seen = 1000, odd = '02/01/2020', "
    "code = '00000000-0000-4000-8000-000000000001' WHERE id = 1;"
    "UPDATE item SET added = '2021-03-01 00:00:00.000000', due = '2021-03-01', "
    "opens = '17:00:00.000000', seen = 20000, odd = '01/02/2021' WHERE id = 2;"
    "INSERT INTO tag (id, name, removed) VALUES (1, 'red', NULL), (2, 'ripe', NULL), "
    "(3, 'stale', '2020-01-01 00:00:00.000000'), (4, 'secret', NULL);"
    "INSERT INTO item_tags (item_id, tag_id) VALUES (1, 1), (1, 2), (1, 3), (2, 1), (4, 3), (5, 4);"
    "INSERT INTO note (id, body, item_id) VALUES (1, 'one', 1), (2, 'two', 2), (3, 'three', 3);"
    "INSERT INTO slot (aisle, id) VALUES ('a', 1), ('a', 2), ('b', 1), ('b', 3);"
    "INSERT INTO \"order\" (id, aisle, place) VALUES (1, 'a', 1), (2, 'a', 2), (3, 'b', 1), "
    "(4, NULL, NULL), (5, 'a', 1);"
    "INSERT INTO lid (id, box_id, width, serial, ratio) VALUES "
    "(1, 2, NULL, '18446744073709551615', 0.5), (2, 3, 0, '9', 2);"
    "INSERT INTO animal (id, discriminator, name, legs, breed) VALUES (1, 'Animal', 'hen', 2, "
    "NULL), "
    "(2, 'Dog', 'rex', 4, 'pug'), (3, 'Puppy', 'bit', 4, 'pug'), (4, 'Puppy', 'toy', 0, NULL);"
    "INSERT INTO vehicle (id, name, version) VALUES (1, 'cart', 1), (2, 'mini', 1), (3, 'cab', 1);"
    "INSERT INTO car (id, seats, tows_id) VALUES (2, 4, NULL);"
    "INSERT INTO car (id, seats, tows_id) VALUES (3, 5, 2);"
    "INSERT INTO taxi (id, fare) VALUES (3, '2.50')";

G_DEFINE_ENUM_TYPE (ShopSize, shop_size, G_DEFINE_ENUM_VALUE (1, "small"),
                    G_DEFINE_ENUM_VALUE (2, "medium"), G_DEFINE_ENUM_VALUE (3, "large"))

static void
uri_to_stored (CormConverter *self, const GValue *value, CormConversion *result, GError **error)
{
  g_auto (GValue) text = G_VALUE_INIT;

  g_value_take_string (g_value_init (&text, G_TYPE_STRING),
                       g_uri_to_string (g_value_get_boxed (value)));
  corm_conversion_set_value (result, &text);
}

static void
uri_from_stored (CormConverter *self, const GValue *stored, CormConversion *result, GError **error)
{
  g_auto (GValue) uri = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&uri, G_TYPE_URI),
                      g_uri_parse (g_value_get_string (stored), 0, error));
  corm_conversion_set_value (result, &uri);
}

static void
converter_class_init (gpointer klass, gpointer data)
{
  CORM_CONVERTER_CLASS (klass)->to_stored = uri_to_stored;
  CORM_CONVERTER_CLASS (klass)->from_stored = uri_from_stored;
}

static void
register_converter (void)
{
  GType type = g_type_register_static_simple (CORM_TYPE_CONVERTER, "ShopUriConverter",
                                              sizeof (CormConverterClass), converter_class_init,
                                              sizeof (CormConverter), NULL, 0);
  g_autoptr (CormConverter) converter = g_object_new (type, NULL);

  g_type_ensure (G_TYPE_URI);
  g_assert_true (corm_converter_register (converter, "uri", G_TYPE_STRING, NULL));
}

static void
class_init (gpointer klass, gpointer data)
{
  const Class *cls = data;
  GType type = G_TYPE_FROM_CLASS (klass);
  g_autofree char *annotation =
      g_strdup_printf ("model:shop, class-name:%s, %s", cls->name, cls->annotation);

  corm_annotate_class (type, annotation);
  if (cls->parent == NULL && !g_str_equal (cls->name, "Slot"))
    corm_add_slot (type, "id", G_TYPE_INT64, "id");
  for (const Member *member = members; member < members + G_N_ELEMENTS (members); member++)
    if (!g_str_equal (member->class_name, cls->name))
      continue;
    else if (member->type != NULL)
      corm_add_slot (type, member->property, g_type_from_name (member->type), member->annotation);
    else
      corm_add_collection (type, member->property, G_TYPE_NONE, member->annotation);
}

static void
register_classes (void)
{
  const GType used[] = { shop_size_get_type (), CORM_TYPE_DECIMAL, CORM_TYPE_TIME, CORM_TYPE_UUID,
                         G_TYPE_DATE_TIME,      G_TYPE_DATE,       G_TYPE_BYTES };

  for (gsize i = 0; i < G_N_ELEMENTS (used); i++)
    g_type_ensure (used[i]);
  register_converter ();
  for (const Class *cls = classes; cls < classes + G_N_ELEMENTS (classes); cls++)
    {
      g_autofree char *name = g_strconcat ("Shop", cls->name, NULL);
      const GTypeInfo info = { .class_size = sizeof (CormEntityClass),
                               .class_init = class_init,
                               .class_data = cls,
                               .instance_size = sizeof (CormEntity) };

      g_type_class_ref (g_type_register_static (
          cls->parent != NULL ? shop_type (cls->parent) : CORM_TYPE_ENTITY, name, &info, 0));
    }
}

GType
shop_type (const char *class_name)
{
  g_autofree char *name = g_strconcat ("Shop", class_name, NULL);

  if (g_type_from_name ("ShopItem") == G_TYPE_INVALID)
    register_classes ();
  return g_type_from_name (name);
}

void
shop_open (TestDb *db)
{
  test_db_create (db, shop_type ("Item"), shop_type ("Note"), shop_type ("OldNote"),
                  shop_type ("Box"), shop_type ("Puppy"), shop_type ("Taxi"), shop_type ("CarView"),
                  shop_type ("DogView"), G_TYPE_INVALID);
  test_db_exec (db, rows);
  manager_open (db);
}

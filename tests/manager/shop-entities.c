/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

typedef struct
{
  const char *name;
  const char *type; /* a value's GType; "->" for a reference; "[]" for a collection */
  const char *annotation;
} Member;

typedef struct
{
  const char *name;
  const char *parent;
  const char *annotation;
  Member members[9];
} Class;

#define IDENTITY                             \
  {                                          \
    "id", "gint64", "id, generator:identity" \
  }
#define NAME(annotation)             \
  {                                  \
    "name", "gchararray", annotation \
  }

static const Class classes[] = {
  { "Country", NULL, "", { IDENTITY, NAME ("") } },
  { "Customer",
    NULL,
    "",
    { IDENTITY,
      NAME ("required, length:20"),
      { "city", "gchararray", "" },
      { "photo", "GBytes", "lazy" },
      { "country", "->", "target:Country, lazy, cascade:all-but-remove" },
      { "invoices", "[]", "target:Invoice, mapped-by:customer, lazy" } } },
  { "Invoice",
    NULL,
    "",
    { IDENTITY,
      NAME (""),
      { "customer", "->", "target:Customer, lazy, cascade:[save-update, merge]" },
      { "lines", "[]", "target:Line, mapped-by:invoice, lazy, cascade:all-remove-orphan" } } },
  { "Line",
    NULL,
    "",
    { IDENTITY,
      NAME ("unique, length:20"),
      { "invoice", "->", "target:Invoice, lazy" },
      { "bundle", "->", "target:Line, lazy" } } },
  { "Account",
    NULL,
    "inheritance:joined",
    { { "id", "gint64", "id, generator:sequence" },
      NAME ("unique, length:20"),
      { "balance", "gint64", "" },
      { "version", "gint", "version" } } },
  { "Savings", "Account", "", { { "rate", "gint", "" } } },
  { "Node", NULL, "", { IDENTITY, NAME (""), { "next", "->", "target:Node, lazy, cascade:all" } } },
  { "Hen",
    NULL,
    "",
    { IDENTITY, { "egg", "->", "target:Egg, required, lazy, cascade:save-update" } } },
  { "Egg",
    NULL,
    "",
    { IDENTITY, { "hen", "->", "target:Hen, required, lazy, cascade:save-update" } } },
  { "Post",
    NULL,
    "",
    { IDENTITY,
      NAME (""),
      { "tags", "[]", "target:Tag, many-to-many, lazy, cascade:[save-update, merge]" },
      { "notes", "[]",
        "target:Note, foreign-join-column:post_id, lazy, cascade:all-remove-orphan" } } },
  { "Tag",
    NULL,
    "",
    { IDENTITY, NAME (""), { "posts", "[]", "target:Post, many-to-many, mapped-by:tags, lazy" } } },
  { "Note", NULL, "", { IDENTITY, NAME ("") } },
  { "Shelf",
    NULL,
    "",
    { IDENTITY,
      { "jars", "[]", "target:Jar, foreign-join-column:shelf_id, cascade:remove-orphan" } } },
  { "Jar", NULL, "", { IDENTITY } },
  { "Party",
    NULL,
    "inheritance:joined",
    { { "id", "gint64", "id, generator:sequence" },
      { "thing", "gint", "" },
      { "version", "gint", "version" },
      { "value", "gint", "" },
      { "target", "->", "target:Party, lazy, cascade:save-update" },
      { "items", "[]",
        "target:Item, mapped-by:target, lazy, cascade:[save-update, remove, remove-orphan]" },
      { "links", "[]", "target:Label, many-to-many, lazy, cascade:save-update" } } },
  { "Company", "Party", "", { { "extra", "gint", "" } } },
  { "Item",
    NULL,
    "",
    { { "code", "gchararray", "id, length:9" },
      { "thing", "gint", "id" },
      { "version", "gint", "version" },
      { "value", "gint", "" },
      { "target", "->", "target:Party, lazy, cascade:save-update" } } },
  { "Label",
    NULL,
    "delete:mark, mark-property:gone",
    { IDENTITY,
      { "thing", "gint", "" },
      { "version", "gint", "version" },
      { "value", "gint", "" },
      { "gone", "gboolean", "" },
      { "links", "[]",
        "target:Party, many-to-many, mapped-by:links, lazy, cascade:save-update" } } },
  { "Book",
    NULL,
    "",
    { IDENTITY, { "pages", "[]", "target:Page, mapped-by:book, cascade:all-remove-orphan" } } },
  { "Page", NULL, "", { { "book", "->", "id, target:Book" }, { "number", "gint", "id" } } },
  { "Board",
    NULL,
    "",
    { IDENTITY, { "cards", "[]", "target:Card, mapped-by:board, cascade:all-remove-orphan" } } },
  { "Card",
    NULL,
    "delete:mark, mark-property:gone",
    { IDENTITY, { "gone", "gboolean", "" }, { "board", "->", "target:Board, required" } } },
  { "Tenanted",
    NULL,
    "abstract, filter:{name:tenant, where:\"{tenant} = :tenant\"}",
    { IDENTITY, { "tenant", "gint", "min:0" } } },
  { "Member",
    "Tenanted",
    "",
    { NAME ("required, min-length:2, length:5, caption:Name"),
      { "mail", "gchararray", "email" },
      { "code", "gchararray", "pattern:\"[A-Z]+\"" },
      { "age", "gint", "min:0, max:150" } } },
};

static void
member_validate (CormEntity *self, CormValidation *validation)
{
  if (get_int (self, "age") == 13)
    corm_validation_add (validation, NULL, "Unlucky");
}

static void
tenanted_inserting (CormEntity *self, CormEvent *event)
{
  if (get_int (self, "tenant") == 0)
    corm_entity_set_int (self, "tenant", 1);
}

static void
class_init (gpointer klass, gpointer data)
{
  const Class *spec = data;
  GType type = G_TYPE_FROM_CLASS (klass);

  corm_annotate_class (type, spec->annotation);
  for (const Member *member = spec->members; member->name != NULL; member++)
    {
      if (g_str_equal (member->type, "[]"))
        corm_add_collection (type, member->name, G_TYPE_NONE, member->annotation);
      else
        corm_add_slot (type, member->name,
                       g_str_equal (member->type, "->") ? G_TYPE_OBJECT
                                                        : g_type_from_name (member->type),
                       member->annotation);
    }
  if (g_str_equal (spec->name, "Tenanted"))
    CORM_ENTITY_CLASS (klass)->inserting = tenanted_inserting;
  if (g_str_equal (spec->name, "Member"))
    CORM_ENTITY_CLASS (klass)->validate = member_validate;
}

GType
shop_type (const char *name)
{
  g_type_ensure (G_TYPE_BYTES);
  for (gsize i = 0; i < G_N_ELEMENTS (classes) && g_type_from_name (classes[i].name) == 0; i++)
    {
      const Class *spec = &classes[i];
      GTypeInfo info = { .class_size = sizeof (CormEntityClass),
                         .class_init = class_init,
                         .class_data = spec,
                         .instance_size = sizeof (CormEntity) };

      g_type_class_ref (g_type_register_static (
          spec->parent != NULL ? g_type_from_name (spec->parent) : CORM_TYPE_ENTITY, spec->name,
          &info, 0));
    }
  g_assert_cmpuint (g_type_from_name (name), !=, 0);
  return g_type_from_name (name);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The shape of the model: its tables, keys, layouts and associations. */

#include "tests/mapping/classes.h"

static void
append_columns (GString *text, const CormColumns *columns, const gboolean *descending)
{
  g_string_append_c (text, '(');
  for (guint i = 0; i < columns->n; i++)
    g_string_append_printf (text, "%s%s%s", i > 0 ? " " : "", columns->at[i]->name,
                            descending != NULL && descending[i] ? "-" : "");
  g_string_append_c (text, ')');
}

/* "track: id! album_id key(id) index(album_id) (album_id)>album", where ! is NOT NULL. */
static void
append_table (GString *text, const CormTable *table)
{
  g_string_append_printf (text, "%s%s:", table->name, table->external ? " external" : "");
  for (guint i = 0; i < table->columns.n; i++)
    g_string_append_printf (text, " %s%s", table->columns.at[i]->name,
                            table->columns.at[i]->not_null ? "!" : "");
  append_columns (g_string_append (text, " key"), &table->primary_key, NULL);
  for (guint i = 0; i < table->indexes->len; i++)
    {
      const CormIndex *index = table->indexes->pdata[i];

      g_string_append (text, index->unique ? " unique" : " index");
      append_columns (text, &index->columns, index->descending);
    }
  for (guint i = 0; i < table->foreign_keys->len; i++)
    {
      const CormForeignKey *key = table->foreign_keys->pdata[i];

      append_columns (g_string_append_c (text, ' '), &key->columns, NULL);
      g_string_append_printf (text, ">%s", key->target->name);
    }
  g_string_append_c (text, '\n');
}

static void
assert_tables (CormModel *model, const char *expected)
{
  const GPtrArray *tables = corm_model_get_tables (model);
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint i = 0; i < tables->len; i++)
    append_table (text, tables->pdata[i]);
  g_assert_cmpstr (text->str, ==, expected);
}

static void
assert_columns (const CormColumns *columns, const char *expected)
{
  g_autoptr (GString) text = g_string_new (NULL);

  append_columns (text, columns, NULL);
  g_assert_cmpstr (text->str, ==, expected);
}

static void
test_columns (void)
{
  g_autoptr (CormModel) model = declare_model (
      "class InvoiceLine: unique-key:[n, s], index:[{name:unit_price, descending}, NOTE];"
      "int n;" ID "int m: nullable; int k: null-value:-1; string s; string r: required, unique;"
      "decimal unit-price: precision:5, scale:2, default:1.5; string note: name:NOTE, index;"
      "bytes scan: lazy; int t: transient; int v: virtual; int version: version");
  const CormClass *cls = class_named (model, "InvoiceLine");

  assert_tables (model, "invoice_line: id! n! m k s r! unit_price NOTE scan version! key(id) "
                        "unique(r) index(NOTE) unique(n s) index(unit_price- NOTE)\n");
  assert_columns (&cls->layout, "(id n m k s r unit_price NOTE version)");
  g_assert_cmpint (member_named (model, "InvoiceLine.scan")->columns.at[0]->position, ==, -1);
  g_assert_cmpint (cls->version->columns.at[0]->position, ==, 8);
  g_assert_true (cls->ids[0]->columns.at[0]->identity);
  g_assert_cmpstr (member_named (model, "InvoiceLine.unitPrice")->default_value.s, ==, "1.50");
  g_assert_null (corm_class_find_member (cls, "t"));
  g_assert_cmpint (member_named (model, "InvoiceLine.v")->kind, ==, CORM_MEMBER_VIRTUAL);
}

static void
test_associations (void)
{
  g_autoptr (CormModel) model = declare_model (
      "class Album;" ID "list hits: target:Track, mapped-by:album, where:'{id} < 3';"
      "list tracks: target:Track, mapped-by:album, order-by:[album.id, 'id desc'];"
      "list notes: target:Note, required; ref cover: target:Cover, mapped-by:album;"
      "class Track;" ID "Album album: required; list like: target:Track, many-to-many;"
      "list lists: target:Playlist, many-to-many, mapped-by:tracks;"
      "class Playlist;" ID "list tracks: target:Track, many-to-many;"
      "class Note;" ID "class Cover;" ID "Album album");
  const CormMember *tracks = member_named (model, "Album.tracks");
  const CormMember *lists = member_named (model, "Track.lists");
  const CormMember *shadow = member_named (model, "Album.notes")->inverse;

  assert_tables (model, "album: id! key(id)\n"
                        "track: id! album_id! key(id) index(album_id) (album_id)>album\n"
                        "playlist: id! key(id)\n"
                        "note: id! album_id! key(id) index(album_id) (album_id)>album\n"
                        "cover: id! album_id key(id) unique(album_id) (album_id)>album\n"
                        "track_like: track_id! like_id! key(track_id like_id) index(like_id) "
                        "(track_id)>track (like_id)>track\n"
                        "playlist_tracks: playlist_id! track_id! key(playlist_id track_id) "
                        "index(track_id) (playlist_id)>playlist (track_id)>track\n");
  g_assert_true (tracks->inverse->inverse == tracks);
  g_assert_cmpstr (tracks->order_by, ==, "album.id, id desc");
  assert_columns (&tracks->target_columns, "(album_id)");
  g_assert_false (lists->owns_link);
  g_assert_true (lists->inverse->owns_link);
  assert_columns (&lists->target_columns, "(track_id)");
  assert_columns (&lists->link_columns, "(playlist_id)");
  g_assert_null (shadow->property);
  g_assert_true (class_named (model, "Note")->members[shadow->index] == shadow);
}

static void
test_composite_ids (void)
{
  g_autoptr (CormModel) model =
      declare_model ("class Bill; ref visit: id, target:Visit, join-column:[d, l, f];"
                     "class Visit; date day: id; ref patient: id, lazy, target:Person;"
                     "class Person; string last: id; string first: id");

  assert_tables (model, "bill: d! l! f! key(d l f) (d l f)>visit\n"
                        "visit: day! patient_last! patient_first! key(day patient_last "
                        "patient_first) index(patient_last patient_first) "
                        "(patient_last patient_first)>person\n"
                        "person: last! first! key(last first)\n");
  g_assert_false (member_named (model, "Visit.patient")->lazy);
}

static void
test_single_table (void)
{
  g_autoptr (CormModel) model =
      declare_model ("class Media: inheritance:single-table;" ID "class Song < Media; int length;"
                     "class Live < Song; string hall: required; class Video < Media; int length;"
                     "class Shelf;" ID "list songs: target:Song; class View < Song: virtual");
  const CormClass *live = class_named (model, "Live");
  const CormClass *view = class_named (model, "View");

  assert_tables (model, "media: id! discriminator! length hall shelf_id key(id) index(shelf_id) "
                        "(shelf_id)>shelf\nshelf: id! key(id)\n");
  g_assert_cmpstr (live->discriminator_value.s, ==, "Live");
  g_assert_cmpuint (live->root->family->len, ==, 4);
  for (guint i = 0; i < live->n_members; i++)
    g_assert_cmpuint (live->members[i]->index, ==, i);
  g_assert_true (view->root == view && view->read_only);
  assert_columns (&view->layout, "(id discriminator length)");
  g_assert_cmpuint (view->discriminator_values->len, ==, 2);
}

static void
test_joined_tables (void)
{
  g_autoptr (CormModel) model = declare_model (
      "class Animal: inheritance:joined;" ID "class Bird < Animal: primary-join-column:animal_id;"
      "int span; class Flier < Bird: abstract; int speed; class Owl < Flier; class Fish < Animal;"
      "Bird enemy");

  assert_tables (model, "animal: id! key(id)\n"
                        "bird: animal_id! span! key(animal_id) (animal_id)>animal\n"
                        "owl: animal_id! speed! key(animal_id) (animal_id)>bird\n"
                        "fish: id! enemy_id key(id) index(enemy_id) (id)>animal (enemy_id)>bird\n");
  g_assert_cmpuint (class_named (model, "Owl")->n_tables, ==, 3);
  assert_columns (&class_named (model, "Owl")->layout,
                  "(id animal_id span animal_id speed id enemy_id)");
}

static void
test_abstract_entities (void)
{
  g_autoptr (CormModel) model = declare_model (
      "class Base: abstract, naming:upper-case, filter:{name:f, where:'{id} = :id'},"
      "  delete:mark, mark-property:gone; int64 id: id, generator:sequence; instant gone;"
      "class OrderLine < Base; again id: name:Nr, sequence:numbers; class Shop < Base");
  const CormClass *shop = class_named (model, "Shop");

  assert_tables (model, "ORDER_LINE: Nr! GONE key(Nr)\nSHOP: ID! GONE key(ID)\n");
  g_assert_null (shop->parent);
  g_assert_cmpuint (shop->filters->len, ==, 1);
  g_assert_cmpint (shop->mark_member->generate_on, ==, CORM_ON_DELETE);
  g_assert_cmpstr (shop->ids[0]->sequence->name, ==, "SEQ_SHOP");
  g_assert_cmpstr (member_named (model, "OrderLine.id")->sequence->name, ==, "numbers");
}

static void
test_automap (void)
{
  g_autoptr (CormModel) model = declare_model (
      "type Plain < GObject; plain int above;"
      "class A < Plain: automap; plain int id; plain string first-name; plain int x: transient;"
      "  plain int y: name:why;"
      "class B < Plain: automap:{inherited, except:x}; plain uuid id; plain int x; plain A a;"
      "class C < Plain: automap:[id, above]; plain string id; plain int x;"
      "class D < Plain; plain int id: id; plain int x");

  assert_tables (model, "a: id! first_name why! key(id)\n"
                        "b: id! above! a_id key(id) index(a_id) (a_id)>a\n"
                        "c: id! above! key(id)\n"
                        "d: id! key(id)\n");
  g_assert_cmpint (member_named (model, "A.id")->generator, ==, CORM_GENERATOR_IDENTITY);
  g_assert_cmpint (member_named (model, "B.id")->generator, ==, CORM_GENERATOR_GUID);
  g_assert_cmpint (member_named (model, "C.id")->generator, ==, CORM_GENERATOR_NONE);
}

static void
test_virtual_entities (void)
{
  g_autoptr (CormModel) model = declare_model (
      "class Links: virtual, table:a_as; int64 a-id; class Same: virtual, table:a;" ID
      "class Total: virtual; int n: id;"
      "class A;" ID "Total total; list as: target:A, many-to-many; class More < A: virtual; int n");

  assert_tables (model, "a: id! total_id key(id)\n"
                        "total external: n! key(n)\n"
                        "a_as: a_id! as_id! key(a_id as_id) index(as_id) (a_id)>a (as_id)>a\n");
  g_assert_cmpint (member_named (model, "More.n")->kind, ==, CORM_MEMBER_VIRTUAL);
  g_assert_true (member_named (model, "More.id")->owner == class_named (model, "More"));
}

static const char *
index_name (CormModel *model, const char *class_name, guint index)
{
  return ((const CormIndex *) class_named (model, class_name)->tables[0]->indexes->pdata[index])
      ->name;
}

/* The hashes are the start of what sha256sum gives for "TABLE\nCOLUMN". */
static void
test_generated_names (void)
{
  g_autoptr (CormModel) model = declare_model (
      "class AB: table:a_b;" ID "int c: index; class A;" ID "int b-c: index; int u: unique; AB p;"
      "class Long: table:xééééééééééééééééééééééééééééééé; int id: id, sequence;"
      "int a: index; int b: index");
  const CormForeignKey *key = class_named (model, "A")->tables[0]->foreign_keys->pdata[0];

  g_assert_cmpstr (index_name (model, "AB", 0), ==, "ix_a_b_c_e31f5a7a");
  g_assert_cmpstr (index_name (model, "A", 0), ==, "ix_a_b_c_e474ae6c");
  g_assert_cmpstr (index_name (model, "A", 1), ==, "uq_a_u_8ff2b897");
  g_assert_cmpstr (key->name, ==, "fk_a_p_id_c0cdd03a");
  g_assert_cmpstr (index_name (model, "Long", 0), !=, index_name (model, "Long", 1));
  g_assert_cmpuint (strlen (index_name (model, "Long", 0)), ==, 63);
  g_assert_cmpuint (strlen (member_named (model, "Long.id")->sequence->name), ==, 62);
  g_assert_true (g_utf8_validate (member_named (model, "Long.id")->sequence->name, -1, NULL));
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/model/columns", test_columns);
  g_test_add_func ("/model/associations", test_associations);
  g_test_add_func ("/model/composite-ids", test_composite_ids);
  g_test_add_func ("/model/single-table", test_single_table);
  g_test_add_func ("/model/joined-tables", test_joined_tables);
  g_test_add_func ("/model/abstract-entities", test_abstract_entities);
  g_test_add_func ("/model/automap", test_automap);
  g_test_add_func ("/model/virtual-entities", test_virtual_entities);
  g_test_add_func ("/model/generated-names", test_generated_names);
  return g_test_run ();
}

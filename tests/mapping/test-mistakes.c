/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each contradictory mapping is an error that names the class, the property, the key and the cause. */

#include "tests/mapping/classes.h"

#define A "class A;" ID
#define B "class B;" ID
#define PAIR "class Pair; int a: id; int b: id;"
#define SINGLE "class A: inheritance:single-table;" ID
#define JOINED "class A: inheritance:joined;" ID
#define MARKED(keys) "class A: delete:mark, " keys ";" ID

typedef struct
{
  const char *classes;
  const char *message;
} Mistake;

static const Mistake in_classes[] = {
  { "class A: tabel:a;" ID, "A: unknown key 'tabel'; did you mean 'table'?" },
  { "class A: required;" ID, "A: unknown key 'required'; it belongs on a property" },
  { "class A; string name", "A: it has no id" },
  { "class A: virtual;", "A: it maps no column" },
  { A "class A;" ID, "A: key 'class-name': the model has two classes of this name" },
  { A "class B: table:A;" ID, "B: key 'table': another entity of the model has the table 'A'" },
  { "class A: naming:camel;" ID, "A: key 'naming': 'camel' is not snake-case" },
  { "class A: automap:{except:nmae}; plain int id; plain string name",
    "A: key 'automap': A has no property 'nmae'; did you mean 'name'?" },
  { "class A: automap; plain int id; plain strv tags", "mark it transient" },
  { A "again idd: unique", "A.idd: the class has no such property; did you mean 'id'?" },
  { A "int id:", "A.id: the class already has" },
  { "class A: index:nmae;" ID "string name", "A: key 'index': A has no member 'nmae'; did you" },
  { "class A: index:{name:i};" ID, "A: key 'index': it needs 'fields'" },
  { "class A: index:{fields:{descending}};" ID, "A: key 'index': a field needs 'name'" },
  { "class A: unique-key:[id, id];" ID, "A: key 'unique-key': it names 'id' twice" },
  { "class A: index:{name:i, fields:id}, index:{name:I, fields:id};" ID,
    "A: key 'index': the table has an index 'I' already" },
  { "class A: index:v;" ID "int v: virtual", "'v' has no column in the table 'a'" },
  { "class A: where:'{activ} = 1';" ID "bool active",
    "A: key 'where': A has no member 'activ'; did you mean 'active'?" },
  { "class A: where:'{id = 1';" ID, "A: key 'where': a { is not closed" },
  { "class A: where:'{}';" ID, "A: key 'where': '' is not a member" },
  { "class A: filter:f;" ID, "A: key 'filter': it needs 'name' and 'where'" },
  { "class A: filter:{name:f, where:'{x} = :x'};" ID, "A: key 'filter': A has no member 'x'" },
  { NULL },
};

static const Mistake in_abstract_entities[] = {
  { "class A: abstract, table:a;" ID "class B < A",
    "A: key 'table' does not apply to an abstract" },
  { "class A: abstract, index:id;" ID "class B < A", "A: key 'index' does not apply" },
  { "class A: abstract, unique-key:id;" ID "class B < A", "A: key 'unique-key' does not apply" },
  { "class A: abstract, inheritance:joined;" ID "class B < A", "A: key 'inheritance' does not" },
  { "class A: abstract, discriminator-value:a;" ID "class B < A", "A: key 'discriminator-value'" },
  { "class A: abstract, table:a;" ID, "A: key 'table' does not apply to an abstract entity" },
  { "class A: abstract; int id: id, sequence:s; class B < A",
    "A.id: key 'sequence': an abstract entity cannot give this name" },
  { B "class A: abstract;" ID "B b: foreign-key:f; class C < A", "A.b: key 'foreign-key': an abs" },
  { "class A: abstract;" ID B "A a", "B.a: key 'target': A is an abstract entity" },
  { NULL },
};

static const Mistake in_values[] = {
  { A "string s: lenght:3", "A.s: unknown key 'lenght'; did you mean 'length'?" },
  { A "string s: transient, lenght:3", "A.s: unknown key 'lenght'" },
  { A "string s; string t: name:S", "A.t: key 'name': the column 'S' of 'a' is mapped by A.s" },
  { A "sex s: enum:character, enum-values:[M]", "A.s: key 'enum-values': 1 enum values are given" },
  { A "sex s: enum:integer, enum-values:[7, 8]", "A.s: key 'enum-values': it contradicts enum:" },
  { A "int n: length:3", "A.n: key 'length': a length is for text" },
  { A "int n: cascade:all", "A.n: key 'cascade' does not apply to a column" },
  { A "int n: virtual, unique", "A.n: key 'unique' does not apply to a virtual member" },
  { A "int n: required, nullable", "A.n: key 'nullable': it contradicts 'required'" },
  { A "plain int n: nullable", "A.n: key 'nullable': an ordinary property of type gint cannot" },
  { A "fixed int v: version", "A.v: key 'version': it cannot be on a construct-only property" },
  { A "fixed A a:", "A.a: a mapped property must be readable and writable, and only a value" },
  { A "plain bytes b: lazy", "A.b: key 'lazy': it needs a slot" },
  { A "int n: lazy", "A.n: key 'lazy': it needs a blob or a text" },
  { "class A; string s: id, lazy", "A.s: key 'lazy': it contradicts 'id'" },
  { A "int n: default:many", "A.n: key 'default': " },
  { A "string s: length:2, default:long", "A.s: key 'default': " },
  { A "string v: version", "A.v: key 'version': it needs an integer" },
  { A "int v: version, no-update", "A.v: key 'no-update': it contradicts 'version'" },
  { A "int v: version; int w: version", "A.w: key 'version': the class has the version 'v'" },
  { A "int n: min:3, max:2", "A.n: key 'min': it is greater than max" },
  { A "int n: max:x", "A.n: key 'max': " },
  { A "string s: min:a", "A.s: key 'min': it needs a number or a time" },
  { A "string s: min-length:4, length:3", "A.s: key 'min-length': it is greater than length" },
  { A "string s: pattern:'a)(b'", "A.s: key 'pattern': " },
  { A "int n: email", "A.n: key 'email': it needs a text" },
  { A "instant t: date-format:roman", "A.t: key 'date-format': unknown date format" },
  { A "string s: converter:none", "A.s: key 'converter': no converter" },
  { NULL },
};

static const Mistake in_generators[] = {
  { A "int n: generator:identity", "A.n: key 'generator': identity is for an id of one member" },
  { "class A; int a: id, generator:identity; int b: id", "A.a: key 'generator': identity is for" },
  { A "int n: generator:guid", "A.n: key 'generator': guid does not fit" },
  { A "string s: generator:guid, length:35", "A.s: key 'generator': guid does not fit" },
  { A "int n: generate:always", "A.n: key 'generate': it needs the key 'generator'" },
  { A "uuid u: generator:guid, sequence:s", "A.u: key 'sequence': it contradicts generator:guid" },
  { "class A; uuid u: id, generator:guid, generate-on:update", "only on insert" },
  { A "uuid u: generator:guid, generate-on:update, no-update", "update contradicts 'no-update'" },
  { A "int n: sequence:{scope:nn}", "A.n: key 'sequence': A has no member 'nn'" },
  { A "int n: sequence:{scope:n}", "A.n: key 'sequence': it names the member itself" },
  { "class A; int n: id, sequence:{scope:s}; int s", "it cannot be the whole id" },
  { A "int n: sequence:{start:9000000000}", "A.n: key 'sequence': its start does not fit" },
  { "class A; int id: id, sequence:{start:0}", "A.id: key 'sequence': an id starts at 1" },
  { A "int n: sequence:s; int m: sequence:{name:s, start:5}", "A.m: key 'sequence': another" },
  { NULL },
};

static const Mistake in_associations[] = {
  { A "ref b", "A.b: key 'target': it is needed" },
  { A "ref b: target:Nowhere", "A.b: key 'target': no registered entity is named 'Nowhere'" },
  { "type T;" A "T t", "is not an entity" },
  { B "class C;" ID A "B b: target:C", "A.b: key 'target': the property's type cannot hold C" },
  { B A "plain B b: lazy", "A.b: key 'lazy': it needs a slot" },
  { B A "B b: name:x", "A.b: key 'name' does not apply to a reference" },
  { B A "B b: cascade:all-remove-orphan", "A.b: key 'cascade': remove-orphan needs a one-to-many" },
  { B A "B b; int b-id", "A.b-id: key 'name': the column 'b_id' of 'a' is mapped by A.b already" },
  { B A "B b: foreign-key:f; B c: foreign-key:f", "two constraints named 'f'" },
  { PAIR A "Pair p: join-column:x",
    "A.p: key 'join-column': it names 1, but the key of Pair has 2 columns" },
  { B A "list bs: target:B, foreign-join-column:[x, y]",
    "A.bs: key 'foreign-join-column': it names 2, but the key of A has 1 column" },
  { PAIR A "list ps: target:Pair, many-to-many, inverse-join-column:x",
    "A.ps: key 'inverse-join-column': it names 1" },
  { A "list bs: target:B, mapped-by:ownr;" B "A owner",
    "A.bs: key 'mapped-by': B has no member 'ownr'; did you mean 'owner'?" },
  { A "list bs: target:B, mapped-by:id;" B, "A.bs: key 'mapped-by': B.id is not a reference" },
  { A "list bs: target:B, mapped-by:b;" B "B b", "B.b refers to B, not to this class" },
  { A "ref b: target:B, mapped-by:a;" B "A a: mapped-by:b", "has mapped-by too" },
  { A "list bs: target:B, mapped-by:a;" B "A a: one-to-one", "B.a is one-to-one" },
  { A "list bs: target:B, mapped-by:as;" B "list as: target:A, many-to-many",
    "needs that key too" },
  { A "list bs: target:B, mapped-by:a, foreign-join-column:x;" B "A a",
    "A.bs: key 'foreign-join-column' does not apply to a one-to-many collection with mapped-by" },
  { A "list bs: target:B;" B "A a", "if that is the other end, name it with mapped-by" },
  { A "list bs: target:B, join-table:t;" B "list as: target:A, join-table:t",
    "B.as: key 'join-table': the model has the table 't' already" },
  { A "list bs: target:B, order-by:'c.nmae desc';" B "ref c: target:C; class C;" ID "string name",
    "A.bs: key 'order-by': C has no member 'nmae'; did you mean 'name'?" },
  { A "list bs: target:B, order-by:'id down';" B, "expected asc or desc after 'id', not 'down'" },
  { A "list bs: target:B, order-by:t;" B "instant t: date-format:ncsa",
    "A.bs: key 'order-by': 't' is stored in a format that does not sort" },
  { A "list bs: target:B, order-by:id.x;" B, "in 'id.x', 'id' is not a reference" },
  { A "list bs: target:B, order-by:'id,';" B, "A.bs: key 'order-by': '' is not a member" },
  { A "list bs: target:B, where:'{x} > 1';" B, "A.bs: key 'where': B has no member 'x'" },
  { "class A; ref b: id, target:B; class B; A a: id",
    "B.a: key 'id': the id of A would be a part" },
  { NULL },
};

static const Mistake in_hierarchies[] = {
  { A "class B < A", "B: it derives from the entity A, which needs the key 'inheritance'" },
  { SINGLE "class B < A: table:b",
    "B: key 'table' does not apply to a subclass in a single table" },
  { SINGLE "class B < A: inheritance:joined", "B: key 'inheritance' does not apply" },
  { SINGLE "class B < A: discriminator-value:A", "B: key 'discriminator-value': A has the same" },
  { SINGLE "class B < A; int n: id", "B.n: key 'id': a subclass has the id of A" },
  { SINGLE "class B < A; again id: name:x", "B.id: the entity A maps it" },
  { SINGLE "class B < A; list cs: target:C, mapped-by:a, cascade:remove-orphan; class C;" ID "A a",
    "B.cs: key 'cascade': remove-orphan would also remove a C that leaves any other A" },
  { A "list all: target:C, mapped-by:a; list some: target:C, mapped-by:a, where:'{id} > 1',"
      "cascade:remove-orphan; class C;" ID "A a",
    "A.some: key 'cascade': 'all' has the same reference" },
  { A "list to: target:A, many-to-many; list from: target:A, many-to-many, mapped-by:to;"
      "list again: target:A, many-to-many, mapped-by:to",
    "A.again: key 'mapped-by': A.from is the other end of that many-to-many already" },
  { SINGLE "int discriminator", "A.discriminator: key 'name': the column 'discriminator'" },
  { SINGLE "class B < A; int n; class C < A; string n", "C.n: key 'name': the column 'n'" },
  { SINGLE "class B < A; int n; class C < A; int n; int m: name:n", "is mapped by C.n already" },
  { SINGLE "class B < A; int n; class C < A; int n; class D < C; int m: name:n",
    "D.m: key 'name': the column 'n' of 'a' is mapped by C.n already" },
  { SINGLE "class B < A; int n: unique; class C < A; int n", "is mapped by B.n already" },
  { SINGLE "class B < A; A a; class C < A; A a: one-to-one", "is mapped by B.a already" },
  { "class A: inheritance:single-table, discriminator:{type:integer};" ID,
    "A: key 'discriminator-value': an integer discriminator needs it" },
  { "class A: inheritance:single-table, discriminator:{length:1}, discriminator-value:ab;" ID,
    "A: key 'discriminator-value': " },
  { "class A: inheritance:joined, discriminator:d;" ID, "it needs inheritance:single-table" },
  { JOINED "class B < A: primary-join-column:[x, y]",
    "B: key 'primary-join-column': it names 2, but the key of A has 1 column" },
  { JOINED "int n; class B < A: index:n", "B: key 'index': 'n' has no column in the table 'b'" },
  { NULL },
};

static const Mistake in_delete_methods[] = {
  { "class A: delete:mark;" ID, "A: key 'delete': mark needs the key 'mark-property'" },
  { "class A: delete:move;" ID, "A: key 'delete': move needs the key 'move-to'" },
  { "class A: mark-property:b;" ID "bool b", "A: key 'mark-property': it needs delete:mark" },
  { MARKED ("mark-property:gon") "bool gone", "did you mean 'gone'?" },
  { MARKED ("mark-property:id"), "A: key 'mark-property': 'id' must be a column that is not id" },
  { MARKED ("mark-property:n") "int n", "A: key 'mark-value': it is needed" },
  { MARKED ("mark-property:n, mark-value:x") "int n", "A: key 'mark-value': " },
  { MARKED ("mark-property:b") "bool b: default:true", "it is the default of 'b'" },
  { MARKED ("mark-property:b, mark-value:false") "bool b", "so a new row would be deleted" },
  { MARKED ("mark-property:s, mark-value:male") "sex s", "so a new row would be deleted" },
  { MARKED ("mark-property:d, mark-value:1") "decimal d: required", "it needs a default" },
  { "class A: delete:move, move-to:A;" ID,
    "A: key 'move-to': A is virtual, or in this class's own" },
  { "class A: delete:move, move-to:B;" ID "int n;" B "string n", "B.n has another type" },
  { "class A: delete:move, move-to:B;" ID "sex e;" B "GFileType e", "B.e has another type" },
  { "class A: delete:move, move-to:B;" ID "A up;" B "B up",
    "a reference moves to a reference to the same" },
  { "class A: delete:move, move-to:B;" ID B "string s: required", "B.s is required" },
  { NULL },
};

static const Mistake in_lookups[] = {
  { B A "B b: lookup", "A.b: key 'lookup': it needs 'key'" },
  { B A "B b: lookup:bid", "A.b: key 'lookup': A has no member 'bid'" },
  { B A "B b: lookup:s; string s", "the columns 's' and 'id' are of different types" },
  { "class B; GFileType id: id;" A "B b: lookup:s; sex s", "are of different types" },
  { PAIR A "Pair p: lookup:id", "key has 1 column, but the target-key in Pair has 2" },
  { B A "string s: target:B, lookup:id", "A.s: key 'lookup': a lookup of a value needs 'value'" },
  { B A "string s: target:B, lookup:{key:id, value:x}", "A.s: key 'lookup': B has no member 'x'" },
  { B "sex s;" A "GFileType t: target:B, lookup:{key:id, value:s}", "A.t: key 'lookup': 's' has" },
  { B A "B b: lookup:{key:id, value:id}", "'value' does not apply to a lookup of entities" },
  { B A "B b: lookup:id, cascade:all", "A.b: key 'cascade' does not apply to a lookup" },
  { "class V: virtual;" ID "class B < V",
    "B: key 'virtual': it derives from the virtual entity V" },
  { "class V: virtual, index:id;" ID, "V: key 'index' does not apply to a virtual entity" },
  { "class V: virtual; int n;" A "V v", "A.v: key 'target': V has no id to refer to" },
  { "class V: virtual;" ID A "V v: cascade:all", "V is virtual, so only refresh and evict" },
  { B "class V: virtual;" ID "list bs: target:B", "V.bs: a virtual entity cannot write" },
  { JOINED "class B < A; class V < B: virtual, table:v", "it cannot replace the several tables" },
  { NULL },
};

static void
test_mistakes (gconstpointer data)
{
  for (const Mistake *mistake = data; mistake->classes != NULL; mistake++)
    {
      GError *error = NULL;
      g_autoptr (CormModel) model = declare_classes (mistake->classes, &error);

      if (model != NULL)
        g_error ("No mistake was found in: %s", mistake->classes);
      g_test_message ("%s", error->message);
      assert_corm_error (error, CORM_ERROR_MAPPING, mistake->message);
    }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_type_ensure (G_TYPE_FILE_TYPE);
  g_test_add_data_func ("/mistakes/classes", in_classes, test_mistakes);
  g_test_add_data_func ("/mistakes/abstract-entities", in_abstract_entities, test_mistakes);
  g_test_add_data_func ("/mistakes/values", in_values, test_mistakes);
  g_test_add_data_func ("/mistakes/generators", in_generators, test_mistakes);
  g_test_add_data_func ("/mistakes/associations", in_associations, test_mistakes);
  g_test_add_data_func ("/mistakes/hierarchies", in_hierarchies, test_mistakes);
  g_test_add_data_func ("/mistakes/delete-methods", in_delete_methods, test_mistakes);
  g_test_add_data_func ("/mistakes/lookups", in_lookups, test_mistakes);
  return g_test_run ();
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Lookups and virtual entities. */

#include "tests/mapping/scene.h"

#define PERSON \
  "class Person;" ID "string name; int age; sex sex: enum:character, enum-values:[M, F];"
#define PEOPLE \
  "INSERT INTO person VALUES (1, 'Ann', 30, 'F'), (2, 'Bob', 40, 'M'), (3, 'Cy', 30, 'M');"

static void
test_objects_lists_and_values (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      PERSON "class Account;" ID "int pid: nullable; int age; Person person: lookup:pid;"
             "list peers: target:Person, lookup:{key:age, target-key:age}, order-by:'name desc';"
             "string name: target:Person, lookup:{key:pid, value:name};"
             "sex sex: target:Person, lookup:{key:pid, value:sex};"
             "string label: target:Person, lookup:{key:pid, value:\"{name} || ' Age:' || {age}\"};"
             "int twice: target:Person, lookup:{key:pid, value:'{age} * 2'}");

  test_db_exec (db, PEOPLE "INSERT INTO account VALUES (1, 1, 30), (2, 9, 40), (3, NULL, 50)");
  assert_results (corm_query_order_by (query (s, "Account"), "id"),
                  "person.name peers.name name sex label twice",
                  "Ann|Cy,Ann|Ann|female|Ann Age:30|60\n"
                  "NULL|Bob|NULL|NULL|NULL|NULL\n"
                  "NULL||NULL|NULL|NULL|NULL");
  g_assert_false (corm_manager_has_changes (s->manager));
}

static void
test_values_by_path (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, PERSON "class Card;" ID "Person holder; instant issued: epoch:posix-s;"
                            "class Swipe;" ID "int cid;"
                            "instant issued: target:Card, lookup:{key:cid, value:'{ issued }'};"
                            "sex sex: target:Card, lookup:{key:cid, value:holder.sex};"
                            "sex same: target:Card, lookup:{key:cid, value:'{holder.sex}'};"
                            "int sum: target:Card, lookup:{key:cid, value:\"{id} /* it's {x} */ + "
                            "{holder.age} -- the holder's\"}");

  test_db_exec (db, PEOPLE "INSERT INTO card VALUES (1, 1, 60); INSERT INTO swipe VALUES (1, 1)");
  assert_shows (find (s, "Swipe", "1"), "issued sex same sum",
                "1970-01-01T00:01:00Z|female|female|31");
}

static void
test_several_keys (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, PERSON "class Search;" ID "int years; sex sex; plain Person found:"
                            "lookup:{key:[years, sex], target-key:[age, sex]}");

  test_db_exec (db, PEOPLE "INSERT INTO search VALUES (1, 30, 0), (2, 30, 1), (3, 40, 1)");
  assert_results (corm_query_order_by (query (s, "Search"), "id"), "found.name", "Cy\nAnn\nNULL");
}

static void
test_no_query_per_row (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, PERSON "class Account;" ID "int pid; Person person: lookup:pid;"
                            "list same: target:Person, lookup:pid;"
                            "plain string name: target:Person, lookup:{key:pid, value:name}");
  g_autofree char *text = NULL;

  test_db_exec (db, PEOPLE "INSERT INTO person SELECT a.id * 100 + b.id * 10 + c.id, 'x', 1, 'M' "
                           "FROM person a, person b, person c;"
                           "INSERT INTO account SELECT id, id FROM person");
  text = show_results (corm_query_order_by (query (s, "Account"), "id"), "person.id same.id name");
  g_assert_true (g_str_has_prefix (text, "1|1|Ann\n") && g_str_has_suffix (text, "\n333|333|x"));
  g_assert_cmpuint (test_db_count (db, "SELECT"), <=, 4);
}

static void
test_lazy_and_never_written (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, PERSON "class Account;" ID "int pid; Person person: lookup:pid, lazy, where:'{age} < 35';"
                 "string name: target:Person, lookup:{key:pid, value:name}, lazy");
  gpointer account;

  test_db_exec (db, PEOPLE "INSERT INTO account VALUES (1, 1), (2, 2)");
  account = find (s, "Account", "1");
  g_assert_false (corm_entity_is_loaded (account, "person"));
  g_assert_false (corm_entity_is_loaded (account, "name"));
  assert_shows (account, "person.name name", "Ann|Ann");
  assert_shows (find (s, "Account", "2"), "person.name name", "NULL|Bob");
  set (account, "name", "Other");
  flush (s);
  g_assert_cmpuint (test_db_count (db, "UPDATE"), ==, 0);

  set (account, "pid", "3");
  flush (s);
  g_assert_true (corm_manager_refresh (s->manager, account, NULL));
  assert_shows (account, "person.name name", "Cy|Cy");
}

static void
test_virtual_with_a_base (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      PERSON "class Account: delete:mark, mark-property:gone;" ID "int pid; bool gone;"
             "list cards: target:Card, mapped-by:account; list notes: target:Note;"
             "class Card;" ID "Account account; class Note;" ID
             "class AccountWithPerson < Account: virtual; Person person: lookup:pid; int extra");
  GError *error = NULL;
  gpointer view;

  test_db_exec (db, PEOPLE "INSERT INTO account VALUES (1, 2, false), (2, 1, true);"
                           "INSERT INTO card VALUES (5, 1); INSERT INTO note VALUES (6, 1)");
  assert_results (query (s, "AccountWithPerson"), "@ person.name cards.account.@ notes.id",
                  "AccountWithPerson|Bob|Account|6");
  assert_shows (find (s, "Account", "1"), "@ cards.id", "Account|5");

  view = find (s, "AccountWithPerson", "1");
  set (view, "pid", "3");
  flush (s);
  g_assert_false (corm_manager_remove (s->manager, view, &error));
  assert_corm_error (error, CORM_ERROR_READ_ONLY, "AccountWithPerson");
  assert_not_saved (s, make (s, "AccountWithPerson", NULL), CORM_ERROR_READ_ONLY, "");
  assert_rows (db, "SELECT pid, gone FROM account ORDER BY id", "2|0\n1|1");
  assert_rows (db, "SELECT account_id FROM note", "1");
}

static void
test_virtual_in_hierarchies (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Media: inheritance:single-table;" ID "class Song < Media; class Live < Song;"
          "class AnySong < Song: virtual; class AnyMedia < Media: virtual;"
          "class Animal: inheritance:joined;" ID "string name; class Bird < Animal; int span;"
          "class AnyBird < Bird: virtual");

  test_db_exec (
      db, "INSERT INTO media VALUES (1, 'Media'), (2, 'Song'), (3, 'Live');"
          "INSERT INTO animal VALUES (1, 'Cat'), (2, 'Owl'); INSERT INTO bird VALUES (2, 90)");
  assert_results (corm_query_order_by (query (s, "AnySong"), "id"), "@ id", "AnySong|2\nAnySong|3");
  assert_results (corm_query_order_by (query (s, "AnyMedia"), "id"), "id", "1\n2\n3");
  assert_results (query (s, "AnyBird"), "@ name span", "AnyBird|Owl|90");
}

static void
test_virtual_over_views (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, PERSON "class AgeGroup: virtual; int age: id; int64 size; Person first;"
                 "class Ages: virtual, table:person; int age;"
                 "class Elder < Person: virtual, table:elders; int years-left: name:rest");

  test_db_exec (db, PEOPLE "CREATE VIEW age_group AS SELECT age, count(*) AS size, "
                           "min(id) AS first_id FROM person GROUP BY age;"
                           "CREATE VIEW elders AS SELECT person.*, 65 - age AS rest FROM person "
                           "WHERE age > 35");
  assert_shows (find (s, "AgeGroup", "30"), "size first.name", "2|Ann");
  assert_results (corm_query_order_by (query (s, "Ages"), "age"), "age", "30\n30\n40");
  assert_results (query (s, "Elder"), "name years-left", "Bob|25");
}

static void
test_keys_change (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, PERSON "class Account;" ID "int pid; Person person: lookup:pid;"
                            "string name: target:Person, lookup:{key:pid, value:name}");
  gpointer account;

  test_db_exec (db, PEOPLE);
  account = save (s, make (s, "Account", "pid", "1", NULL));
  assert_shows (account, "person.name name", "Ann|Ann");
  set (account, "pid", "2");
  flush (s);
  assert_shows (account, "person.name name", "Bob|Bob");
}

static void
test_through_references_and_subclasses (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      "class Town;" ID "class Place: inheritance:joined;" ID "Town town;"
      "class Inn < Place; int beds; class Home < Place;"
      "list inns: target:Inn, lookup:{key:town, target-key:town};"
      "int most: target:Inn, lookup:{key:town, target-key:town, value:beds}, order-by:'beds desc'");

  test_db_exec (db, "INSERT INTO town VALUES (1); INSERT INTO place VALUES (1, 1), (2, 1), (3, 1);"
                    "INSERT INTO home VALUES (1); INSERT INTO inn VALUES (2, 5), (3, 8)");
  assert_shows (find (s, "Place", "1"), "inns.beds most", "5,8|8");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/lookups/objects-lists-and-values", test_objects_lists_and_values);
  test_db_add ("/lookups/values-by-path", test_values_by_path);
  test_db_add ("/lookups/several-keys", test_several_keys);
  test_db_add ("/lookups/no-query-per-row", test_no_query_per_row);
  test_db_add ("/lookups/lazy-and-never-written", test_lazy_and_never_written);
  test_db_add ("/lookups/virtual-with-a-base", test_virtual_with_a_base);
  test_db_add ("/lookups/virtual-in-hierarchies", test_virtual_in_hierarchies);
  test_db_add ("/lookups/virtual-over-views", test_virtual_over_views);
  test_db_add ("/lookups/keys-change", test_keys_change);
  test_db_add ("/lookups/through-references-and-subclasses",
               test_through_references_and_subclasses);
  return g_test_run ();
}

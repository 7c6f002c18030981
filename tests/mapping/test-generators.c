/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Ids and generated values. */

#include "tests/mapping/scene.h"

#define HEX "[0-9a-f]"
#define GUID "^" HEX "{8}(-" HEX "{4}){3}-" HEX "{12}$"

static void
test_identity_and_assigned_ids (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Auto;" ID "class Code; string code: id, length:5;"
                                       "class Number; int n: id");

  assert_shows (save (s, make (s, "Auto", NULL)), "id", "1");
  assert_shows (save (s, make (s, "Auto", NULL)), "id", "2");
  save (s, make (s, "Code", "code", "a", NULL));
  save (s, make (s, "Number", "n", "0", NULL));
  assert_not_saved (s, make (s, "Code", NULL), CORM_ERROR_NOT_NULL, "code");
  assert_rows (db, "SELECT code, n FROM code, number", "a|0");
  reopen (s);
  assert_shows (find (s, "Number", "0"), "n", "0");
  g_assert_null (find (s, "Code", "A"));
}

static void
test_sequences (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class A; int64 id: id, sequence:{name:SEQ_BOTH, start:100};"
                                       "class B; int64 id: id, sequence:{name:SEQ_BOTH, start:100};"
                                       "int ticket: generator:sequence");

  save (s, make (s, "A", NULL));
  assert_shows (save (s, make (s, "B", NULL)), "id ticket", "101|1");
  save (s, make (s, "B", "ticket", "50", NULL));
  reopen (s);
  save (s, make (s, "B", NULL));
  assert_rows (db, "SELECT id FROM a", "100");
  assert_rows (db, "SELECT id, ticket FROM b ORDER BY id", "101|1\n102|50\n103|51");
}

static void
test_counter_tables (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class A; int id: id, sequence:{name:ids, counter, start:7};"
                                       "int n: sequence:{name:ns, table:Counts}");

  save (s, make (s, "A", NULL));
  save (s, make (s, "A", NULL));
  assert_rows (db, "SELECT id, n FROM a ORDER BY id", "7|1\n8|2");
  assert_rows (db, "SELECT name, value FROM corm_counter", "ids|8");
  assert_rows (db, "SELECT name, value FROM \"Counts\"", "ns|2");
}

static void
test_scoped_counters (TestDb *db)
{
  static const char *const numbers[] = { "A", "B", "A", "a", "", NULL, "A", NULL };
  g_autoptr (Scene) s =
      scene_new (db, "class Contract;" ID "string number: length:50;"
                     "int edition: sequence:{scope:number, table:ContractVersions};"
                     "list lines: target:Line, mapped-by:contract, cascade:all;"
                     "class Line; Contract contract: id; int nr: id, sequence:{scope:contract}");

  for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++)
    {
      gpointer contract = make (s, "Contract", "number", numbers[i], NULL);

      for (gsize j = i; j < 2; j++)
        relate (contract, "lines", make (s, "Line", NULL));
      save (s, contract);
    }
  assert_rows (db, "SELECT number, edition FROM contract ORDER BY id",
               "A|1\nB|1\nA|2\na|1\n|1\nNULL|1\nA|3\nNULL|2");
  assert_rows (db, "SELECT contract_id, nr FROM line ORDER BY 1, 2", "1|1\n1|2\n2|1");
}

#define TICKETS \
  "class Ticket; int id: id, sequence:{counter}; int desk; int nr: sequence:{scope:desk}"
#define N_PROCESSES 3
#define N_TICKETS 12

static const char *program;

/* This is what the program does when it is run with --draw URI. */
static int
draw_tickets (const char *uri)
{
  g_autoptr (CormConnection) connection = corm_connection_open (uri, NULL);
  g_autoptr (CormModel) model = declare_model (TICKETS);
  g_autoptr (CormManager) manager = corm_manager_new_for_model (connection, model);

  for (int i = 0; i < N_TICKETS; i++)
    {
      g_autoptr (GObject) ticket =
          g_object_new (class_named (model, "Ticket")->type, "desk", i % 2, NULL);
      g_autoptr (GError) error = NULL;

      corm_manager_save (manager, ticket, &error);
      g_assert_no_error (error);
    }
  return !corm_manager_close (manager, NULL);
}

static void
test_concurrent_counters (TestDb *db)
{
  g_autoptr (GSubprocessLauncher) launcher = g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_NONE);
  g_autoptr (GPtrArray) processes = g_ptr_array_new_with_free_func (g_object_unref);

  scene_free (scene_new (db, TICKETS));
  if (db->backend == TEST_SQLITE_GDA)
    g_subprocess_launcher_setenv (launcher, "CORM_EXECUTOR", "gda", TRUE);
  for (guint i = 0; i < N_PROCESSES; i++)
    g_ptr_array_add (
        processes, g_subprocess_launcher_spawn (launcher, NULL, program, "--draw", db->uri, NULL));
  for (guint i = 0; i < N_PROCESSES; i++)
    g_assert_true (g_subprocess_wait_check (processes->pdata[i], NULL, NULL));
  assert_rows (
      db, "SELECT desk, count(*), count(DISTINCT nr), max(nr) FROM ticket GROUP BY 1 ORDER BY 1",
      "0|18|18|18\n1|18|18|18");
}

static void
assert_matches (TestDb *db, const char *sql, const char *pattern)
{
  g_autofree char *text = test_db_rows (db, sql);

  if (!g_regex_match_simple (pattern, text, 0, 0))
    g_assert_cmpstr (text, ==, pattern);
}

static void
test_guids (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class A; uuid id: id, generator:guid; string text: generator:guid;"
                     "class B; string id: id, length:40, generator:short-guid; A a");
  gpointer a = save (s, make (s, "A", NULL));
  g_autofree char *a_id = show (a, "id");
  g_autofree char *b_id = show (save (s, relate (make (s, "B", NULL), "a", a)), "id");

  assert_matches (db, "SELECT id FROM a", GUID);
  assert_matches (db, "SELECT text FROM a", GUID);
  assert_matches (db, "SELECT id FROM b", "^" HEX "{32}$");
  assert_rows (db, "SELECT a_id FROM b", a_id);
  reopen (s);
  assert_shows (find (s, "B", b_id), "a.id", a_id);
}

static void
test_sequential_guids (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class A; uuid id: id, generator:sequential-guid; int n");

  for (char n[] = "0"; *n <= '9'; (*n)++)
    save (s, make (s, "A", "n", n, NULL));
  assert_rows (db, "SELECT n FROM a ORDER BY id", "0\n1\n2\n3\n4\n5\n6\n7\n8\n9");
}

static void
test_modes_and_occasions (TestDb *db)
{
  g_autoptr (Scene) s =
      scene_new (db, "class A: delete:mark, mark-property:gone;" ID "bool gone; string text;"
                     "int kept: nullable, sequence;"
                     "int forced: nullable, sequence, generate:always;"
                     "int once: nullable, sequence, generate-on:update;"
                     "int edits: nullable, sequence, generate:always, generate-on:[insert, update];"
                     "int ending: nullable, sequence, generate-on:delete");
  const char *sql = "SELECT kept, forced, once, edits, ending FROM a";
  gpointer a = save (s, make (s, "A", "kept", "50", "forced", "50", NULL));

  flush (s);
  assert_rows (db, sql, "50|1|NULL|1|NULL");
  set (a, "text", "x");
  flush (s);
  set (a, "text", "y");
  flush (s);
  assert_rows (db, sql, "50|1|1|3|NULL");
  assert_shows (a, "kept forced once edits", "50|1|1|3");
  erase (s, a);
  assert_rows (db, sql, "50|1|1|3|1");
}

static void
test_timestamps (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class A;" ID "int n; instant created: required, generator:timestamp; instant changed:"
          "generator:timestamp, generate:always, generate-on:[insert, update]");
  gint64 start = g_get_real_time () / G_USEC_PER_SEC;
  gpointer a = save (s, make (s, "A", NULL));
  g_autoptr (GDateTime) created = corm_entity_dup_date_time (a, "created");
  g_autoptr (GDateTime) read = NULL;

  g_assert_cmpint (g_date_time_to_unix (created), >=, start);
  g_assert_cmpint (g_date_time_to_unix (created), <=, g_get_real_time () / G_USEC_PER_SEC);
  test_db_exec (db, "UPDATE a SET changed = NULL");
  set (a, "n", "1");
  flush (s);
  assert_rows (db, "SELECT count(*) FROM a WHERE changed > created", "1");
  reopen (s);
  read = corm_entity_dup_date_time (find (s, "A", "1"), "created");
  g_assert_true (g_date_time_equal (read, created));
}

static void
test_composite_ids (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Person; string last: id, length:20; string first: id, length:20;"
          "list visits: target:Appointment, mapped-by:patient, lazy;"
          "class Appointment; date day: id; Person patient: id, lazy, cascade:[merge, save-update],"
          "  join-column:[pl, pf]; string note; list bills: target:Bill, cascade:all;"
          "class Bill;" ID "Appointment follow-up: lazy");
  gpointer person = make (s, "Person", "last", "Doe", "first", "Jo", NULL);
  gpointer visit = relate (make (s, "Appointment", "day", "2021-03-04", NULL), "patient", person);
  gpointer bill = make (s, "Bill", NULL);

  save (s, relate (visit, "bills", relate (bill, "follow-up", visit)));
  assert_rows (db, "SELECT day, pl, pf FROM appointment", "2021-03-04|Doe|Jo");
  assert_rows (db, "SELECT appointment_day, appointment_pl, follow_up_pf FROM bill",
               "2021-03-04|Doe|Jo");

  reopen (s);
  visit = find (s, "Appointment", "2021-03-04|Doe|Jo");
  g_assert_true (corm_entity_is_loaded (visit, "patient"));
  assert_shows (visit, "patient.first patient.visits.day bills.follow-up.day",
                "Jo|2021-03-04|2021-03-04");
  g_assert_null (find (s, "Appointment", "2021-03-04|Jo|Doe"));
  set (visit, "note", "late");
  flush (s);
  assert_rows (db, "SELECT note FROM appointment", "late");
  erase (s, visit);
  assert_rows (db, "SELECT (SELECT count(*) FROM bill), count(*) FROM appointment", "0|0");
}

static void
test_ids_of_any_type (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db,
      "class Odd; instant at: id; decimal price: id, precision:5, scale:2; bytes tag: id, length:4;"
      "sex sex: id, enum:string; date day: id, date-pattern:'%D.%M.%Y'; bool flag: id;"
      "list fans: target:Fan, many-to-many, cascade:all;"
      "class Fan;" ID "Odd idol: lazy; list odds: target:Odd, many-to-many, mapped-by:fans");
  gpointer odd = make (s, "Odd", "at", "2020-01-01T02:00:00.5+02:00", "price", "1.5", "tag",
                       "AP8=", "sex", "female", "day", "2020-03-04", NULL);

  save (s, relate (odd, "fans", relate (make (s, "Fan", NULL), "idol", odd)));
  assert_rows (db, "SELECT idol_price, idol_sex, idol_day FROM fan", "1.50|female|04.03.2020");
  reopen (s);
  assert_shows (find (s, "Fan", "1"), "idol.price odds.fans.id", "1.50|1");
  erase (s, find (s, "Odd", "2020-01-01T00:00:00.5Z|1.50|AP8=|female|2020-03-04|false"));
  assert_rows (db, "SELECT (SELECT count(*) FROM fan), count(*) FROM odd", "0|0");
}

static void
test_id_that_is_a_reference (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Person;" ID "ref card: target:Card, mapped-by:person, cascade:all;"
          "class Card; Person person: id, one-to-one; list stamps: target:Stamp, cascade:all;"
          "class Stamp;" ID);
  gpointer card = relate (make (s, "Card", NULL), "stamps", make (s, "Stamp", NULL));

  save (s, make (s, "Person", NULL));
  save (s, relate (make (s, "Person", NULL), "card", card));
  assert_rows (db, "SELECT person_id, card_id FROM card, stamp", "2|2");
  reopen (s);
  assert_shows (find (s, "Card", "2"), "person.card.stamps.id", "1");
}

static void
test_batch_with_scopes (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (
      db, "class Line;" ID "string a; string b; int nr: sequence:{scope:[a, b], start:10}");
  g_autofree char *long_a = g_strnfill (400, 'x');
  GObject *lines[] = {
    make (s, "Line", "a", "x,y", "b", "z", NULL),
    make (s, "Line", "a", "x", "b", "y,z", NULL),
    make (s, "Line", "a", long_a, "b", "1", NULL),
    make (s, "Line", "a", long_a, "b", "2", NULL),
    make (s, "Line", "a", "x,y", "b", "z", NULL),
    make (s, "Line", "a", "NULL", NULL),
    make (s, "Line", NULL),
  };

  g_assert_true (corm_manager_save_all (s->manager, lines, G_N_ELEMENTS (lines), NULL));
  assert_rows (db, "SELECT nr FROM line ORDER BY id", "10\n10\n10\n10\n11\n10\n10");
}

static void
test_the_start_of_1970_is_kept (TestDb *db)
{
  g_autoptr (Scene) s = scene_new (db, "class Event;" ID "instant at: generator:timestamp");

  assert_shows (save (s, make (s, "Event", "at", "1970-01-01T00:00:00Z", NULL)), "at",
                "1970-01-01T00:00:00Z");
}

int
main (int argc, char **argv)
{
  if (argc == 3 && g_str_equal (argv[1], "--draw"))
    return draw_tickets (argv[2]);
  program = argv[0];
  test_init (&argc, &argv);
  test_db_add ("/generators/identity-and-assigned-ids", test_identity_and_assigned_ids);
  test_db_add ("/generators/sequences", test_sequences);
  test_db_add ("/generators/counter-tables", test_counter_tables);
  test_db_add ("/generators/scoped-counters", test_scoped_counters);
  test_db_add ("/generators/concurrent-counters", test_concurrent_counters);
  test_db_add ("/generators/guids", test_guids);
  test_db_add ("/generators/sequential-guids", test_sequential_guids);
  test_db_add ("/generators/modes-and-occasions", test_modes_and_occasions);
  test_db_add ("/generators/timestamps", test_timestamps);
  test_db_add ("/generators/composite-ids", test_composite_ids);
  test_db_add ("/generators/ids-of-any-type", test_ids_of_any_type);
  test_db_add ("/generators/id-that-is-a-reference", test_id_that_is_a_reference);
  test_db_add ("/generators/batch-with-scopes", test_batch_with_scopes);
  test_db_add ("/generators/the-start-of-1970-is-kept", test_the_start_of_1970_is_kept);
  return g_test_run ();
}

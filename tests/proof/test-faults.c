/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each operation is made to fail at each point in turn, until there is no point left. Each failure
 * must leave the rows and the entities as they were. The next try, which fails a point later, is the
 * retry. In the long mode each failure is instead retried at once, and the next starts afresh. */

#include "tests/manager/shop.h"
#include "tests/proof/faults.h"

#define SHOP_TYPES "Invoice Post Savings"
#define NAME_OF(table, column) "(SELECT o.name FROM " table " o WHERE o.id = t." column ")"

/* Ids differ with the number of failures, so rows are shown by name. Parents come last. */
static const struct
{
  const char *name;
  const char *columns;
} tables[] = {
  { "line", "name, " NAME_OF ("invoice", "invoice_id") ", " NAME_OF ("line", "bundle_id") },
  { "invoice", "name, " NAME_OF ("customer", "customer_id") },
  { "customer", "name, " NAME_OF ("country", "country_id") },
  { "country", "name" },
  { "note", "name, " NAME_OF ("post", "post_id") },
  { "post_tags", NAME_OF ("tag", "tag_id") },
  { "tag", "name" },
  { "post", "name" },
  { "savings", "rate" },
  { "account", "name, balance, version" },
};

#define SAVED(version)                                                                           \
  "line a|first|b b|first|a; invoice first|Ann; customer Ann|Peru; country Peru; note m|p n|p; " \
  "post_tags x y; tag x y; post p; savings 2; account s|1|" version "; "
#define EDITED(added_line, version)                                                         \
  "line a|first|NULL" added_line "; invoice first|Anna; customer Anna|Peru; country Peru; " \
  "note n|p; post_tags y; tag x y; post p; savings 3; account s|5|" version "; "
#define LINE_C " c|first|a"
#define REMOVED "customer Ann|Peru; country Peru; tag x y; "

typedef struct
{
  Shop *shop;
  guint first_object; /* of the shop's, the first that belongs to the scene */
  GObject *roots[3];
  gpointer invoice, customer, a, b, post, x, m, savings;
} Scene;

static void
build (Scene *s)
{
  Shop *shop = s->shop;

  s->customer = shop_new (shop, "Customer", "name", "Ann", "country",
                          shop_new (shop, "Country", "name", "Peru", NULL), NULL);
  s->roots[0] = s->invoice =
      shop_new (shop, "Invoice", "name", "first", "customer", s->customer, NULL);
  s->a = shop_new (shop, "Line", "name", "a", NULL);
  s->b = shop_new (shop, "Line", "name", "b", "bundle", s->a, NULL);
  corm_entity_set_reference (s->a, "bundle", s->b);
  shop_append (s->invoice, "lines", s->a);
  shop_append (s->invoice, "lines", s->b);

  s->roots[1] = s->post = shop_new (shop, "Post", "name", "p", NULL);
  s->x = shop_new (shop, "Tag", "name", "x", NULL);
  s->m = shop_new (shop, "Note", "name", "m", NULL);
  shop_append (s->post, "tags", s->x);
  shop_append (s->post, "tags", shop_new (shop, "Tag", "name", "y", NULL));
  shop_append (s->post, "notes", s->m);
  shop_append (s->post, "notes", shop_new (shop, "Note", "name", "n", NULL));

  s->roots[2] = s->savings =
      shop_new (shop, "Savings", "name", "s", "balance", (gint64) 1, "rate", 2, NULL);
}

static gboolean
save (Scene *s, GError **error)
{
  return corm_manager_save_all (s->shop->manager, s->roots, G_N_ELEMENTS (s->roots), error);
}

static gboolean
flush (Scene *s, GError **error)
{
  return corm_manager_flush (s->shop->manager, error);
}

static gboolean
remove_roots (Scene *s, GError **error)
{
  return corm_manager_remove_all (s->shop->manager, s->roots, G_N_ELEMENTS (s->roots), error);
}

static gboolean
apply (Scene *s, GError **error)
{
  return corm_manager_apply_updates (s->shop->manager, error);
}

static gboolean
undo (Scene *s, GError **error)
{
  return corm_history_undo (corm_manager_get_history (s->shop->manager), error);
}

static gboolean
redo (Scene *s, GError **error)
{
  return corm_history_redo (corm_manager_get_history (s->shop->manager), error);
}

static void
store (Scene *s)
{
  build (s);
  ok (save, s);
}

/* The roots alone are loaded, so that the operation has to read. */
static void
store_and_find (Scene *s)
{
  store (s);
  shop_reopen (s->shop);
  for (guint i = 0; i < G_N_ELEMENTS (s->roots); i++)
    s->roots[i] = shop_find (s->shop, G_OBJECT_TYPE_NAME (s->roots[i]),
                             get_int (CORM_ENTITY (s->roots[i]), "id"));
}

static void
edit (Scene *s)
{
  set_string (s->customer, "name", "Anna");
  corm_entity_set_reference (s->a, "bundle", NULL);
  shop_drop (s->invoice, "lines", s->b);
  shop_drop (s->post, "tags", s->x);
  shop_drop (s->post, "notes", s->m);
  g_object_set (s->savings, "balance", (gint64) 5, "rate", 3, NULL);
}

static void
store_and_edit (Scene *s)
{
  store (s);
  edit (s);
  shop_append (s->invoice, "lines", shop_new (s->shop, "Line", "name", "c", "bundle", s->a, NULL));
}

static void
queue_edits (Scene *s)
{
  store (s);
  g_object_set (s->shop->manager, "cached-updates", TRUE, NULL);
  edit (s);
  ok (flush, s);
}

static void
record_edits (Scene *s)
{
  store_and_edit (s);
  corm_manager_get_history (s->shop->manager);
  ok (flush, s);
}

static void
record_and_undo_edits (Scene *s)
{
  record_edits (s);
  ok (undo, s);
}

static void
store_and_record (Scene *s)
{
  store (s);
  corm_manager_get_history (s->shop->manager);
}

static void
record_removal (Scene *s)
{
  store_and_record (s);
  ok (remove_roots, s);
}

typedef struct
{
  const char *name;
  void (*prepare) (Scene *s);
  gboolean (*run) (Scene *s, GError **error);
  const char *expected;
} Operation;

static const Operation operations[] = {
  { "save", build, save, SAVED ("1") },
  { "flush", store_and_edit, flush, EDITED (LINE_C, "2") },
  { "remove", store_and_find, remove_roots, REMOVED },
  { "recorded remove", store_and_record, remove_roots, REMOVED },
  { "apply", queue_edits, apply, EDITED ("", "2") },
  { "undo of edits", record_edits, undo, SAVED ("3") },
  { "undo of a removal", record_removal, undo, SAVED ("1") },
  { "redo", record_and_undo_edits, redo, EDITED (LINE_C, "4") },
};

static char *
describe_rows (TestDb *db)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (tables); i++)
    {
      g_autofree char *sql =
          g_strdup_printf ("SELECT %s FROM %s t ORDER BY 1", tables[i].columns, tables[i].name);
      g_autofree char *rows = test_db_rows (db, sql);

      if (*rows != '\0')
        g_string_append_printf (text, "%s %s; ", tables[i].name, g_strdelimit (rows, "\n", ' '));
    }
  return g_string_free (text, FALSE);
}

static char *
describe_member (gpointer entity, GParamSpec *member)
{
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree char *text = NULL;

  g_object_get_property (entity, member->name, &value);
  text = member->value_type == CORM_TYPE_COLLECTION ? shop_names (entity, member->name)
                                                    : g_strdup_value_contents (&value);
  return g_strdup_printf ("%s.%s = %s", G_OBJECT_TYPE_NAME (entity), member->name, text);
}

/* With @record, notes the loaded members in @members. Otherwise asserts that those are unchanged:
 * an operation that fails may have loaded more. */
static void
compare_members (Scene *s, GHashTable *members, gboolean record)
{
  for (guint i = s->first_object; i < s->shop->objects->len; i++)
    {
      gpointer entity = s->shop->objects->pdata[i];
      g_autofree GParamSpec **specs =
          g_object_class_list_properties (G_OBJECT_GET_CLASS (entity), NULL);

      for (GParamSpec **spec = specs; *spec != NULL; spec++)
        {
          g_autofree char *key = g_strdup_printf ("%u %s", i, (*spec)->name);

          if (record && corm_entity_is_loaded (entity, (*spec)->name))
            g_hash_table_insert (members, g_steal_pointer (&key), describe_member (entity, *spec));
          else if (g_hash_table_contains (members, key))
            assert_text (describe_member (entity, *spec), g_hash_table_lookup (members, key));
        }
    }
}

static char *
describe_manager (Scene *s)
{
  CormManager *manager = s->shop->manager;
  GString *text = g_string_new (NULL);

  g_string_printf (text, "%u cached, attached/changed:", corm_manager_get_cached_count (manager));
  for (guint i = s->first_object; i < s->shop->objects->len; i++)
    g_string_append_printf (text, " %d/%d",
                            corm_manager_is_attached (manager, s->shop->objects->pdata[i]),
                            corm_manager_entity_has_changes (manager, s->shop->objects->pdata[i]));
  return g_string_free (text, FALSE);
}

static void
assert_entities_match_rows (Scene *s)
{
  g_autofree char *tags = NULL, *names = NULL;

  if (!corm_manager_is_attached (s->shop->manager, s->post))
    return;
  tags = shop_names (s->post, "tags");
  names = shop_names (s->invoice, "lines");
  assert_rows (s->shop->db, "SELECT name FROM tag JOIN post_tags ON tag_id = id ORDER BY id",
               g_strdelimit (tags, " ", '\n'));
  assert_rows (s->shop->db, "SELECT name FROM line ORDER BY id", g_strdelimit (names, " ", '\n'));
  assert_rows (s->shop->db, "SELECT name FROM customer", get_string (s->customer, "name"));
}

/* Undo reads loaded collections again after its commit, and reports a failure of that apart. */
static void
overlook_failed_load (void)
{
}

static void
start_afresh (Scene *s, const Operation *operation)
{
  shop_reopen (s->shop);
  g_signal_connect (s->shop->manager, "load-failed", overlook_failed_load, NULL);
  test_db_exec (s->shop->db, "UPDATE line SET bundle_id = NULL");
  for (guint i = 0; i < G_N_ELEMENTS (tables); i++)
    {
      g_autofree char *sql = g_strconcat ("DELETE FROM ", tables[i].name, NULL);

      test_db_exec (s->shop->db, sql);
    }
  s->first_object = s->shop->objects->len;
  operation->prepare (s);
}

/* Returns whether the operation succeeded. */
static gboolean
attempt (Scene *s, const Operation *operation, const Fault *fault, guint nth, gboolean *struck)
{
  g_autoptr (GHashTable) members = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autofree char *rows = describe_rows (s->shop->db);
  g_autofree char *manager = describe_manager (s);
  g_autoptr (GError) error = NULL;
  gboolean done;

  compare_members (s, members, TRUE);
  fault->arm (s->shop->db, nth);
  done = operation->run (s, &error);
  *struck = fault->disarm (s->shop->db, error);
  g_assert_cmpint (done, ==, error == NULL);
  if (done)
    return TRUE;

  if (g_test_verbose ())
    g_test_message ("%s, point %u: %s", operation->name, nth, error->message);
  g_assert_true (*struck);
  assert_text (describe_rows (s->shop->db), rows);
  assert_text (describe_manager (s), manager);
  compare_members (s, members, FALSE);
  if (g_test_slow ())
    ok (operation->run, s);
  return g_test_slow ();
}

static void
fail_at_each_point (Shop *shop, const Operation *operation, const Fault *fault, gboolean enclosed)
{
  g_autoptr (CormTransaction) transaction = NULL;
  Scene scene = { shop };
  gboolean struck = TRUE, done = TRUE;
  guint nth = 0;

  while (struck)
    {
      if (done)
        start_afresh (&scene, operation);
      if (enclosed && transaction == NULL)
        transaction = corm_connection_begin (shop->db->connection, NULL);
      done = attempt (&scene, operation, fault, ++nth, &struck);
      if (!done)
        continue;
      if (enclosed)
        ok (corm_transaction_commit, transaction);
      g_clear_object (&transaction);
      assert_text (describe_rows (shop->db), operation->expected);
      g_assert_false (corm_manager_has_changes (shop->manager));
      assert_entities_match_rows (&scene);
    }
  g_test_message ("%s: %u points", operation->name, nth - 1);
  g_assert_cmpuint (nth, >, 5);
}

static void
fail_each_operation (Shop *shop, const Fault *fault)
{
  for (guint i = 0; i < G_N_ELEMENTS (operations); i++)
    fail_at_each_point (shop, &operations[i], fault, FALSE);
}

static void
test_each_row (Shop *shop)
{
  for (guint i = 0; i < G_N_ELEMENTS (tables); i++)
    fault_watch_table (shop->db, tables[i].name);
  fail_each_operation (shop, &fault_of_row);

  /* In the application's transaction, where undo and redo cannot run. */
  for (guint i = 0; operations[i].run != undo; i++)
    fail_at_each_point (shop, &operations[i], &fault_of_row, TRUE);
}

static void
test_each_statement (Shop *shop)
{
  fail_each_operation (shop, &fault_of_statement);
}

static void
fail_each_page (Shop *shop)
{
  fail_each_operation (shop, &fault_of_disk);
}

static void
test_each_page (TestDb *db)
{
  shop_run (db, SHOP_TYPES, fail_each_page);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  faults_init ();
  shop_add ("/faults/each-row", SHOP_TYPES, test_each_row);
  shop_add ("/faults/each-statement", SHOP_TYPES, test_each_statement);
  test_db_add_sqlite ("/faults/each-page", test_each_page);
  return g_test_run ();
}

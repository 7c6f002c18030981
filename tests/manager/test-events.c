/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/manager/shop.h"

static void
log_event (CormManager *manager, CormEvent *event, Shop *shop)
{
  const char *signal = g_signal_name (g_signal_get_invocation_hint (manager)->signal_id);
  const char *const *properties = corm_event_get_properties (event);
  gpointer item = corm_event_get_item (event);

  g_string_append_printf (shop->log, "%s %s", signal,
                          get_string (corm_event_get_entity (event), "name"));
  for (guint i = 0; properties[i] != NULL; i++)
    {
      g_autofree char *before = corm_event_get_old_text (event, properties[i]);
      GValue *after = corm_event_get_new_value (event, properties[i]);

      if (item != NULL)
        g_string_append_printf (shop->log, ".%s %s", properties[i], get_string (item, "name"));
      else
        g_string_append_printf (shop->log, " %s:%s>%s", properties[i], before,
                                g_value_get_string (after));
    }
  g_string_append (shop->log, "; ");
}

static void
listen (Shop *shop, const char *signals, GCallback handler)
{
  g_auto (GStrv) names = g_strsplit (signals, " ", -1);

  for (guint i = 0; names[i] != NULL; i++)
    g_signal_connect (shop->manager, names[i], handler, shop);
}

#define ALL "inserting inserted updating updated deleting deleted item-added item-removed"

static void
test_each_event (Shop *shop)
{
  gpointer invoice;

  shop_fill (shop);
  listen (shop, ALL, G_CALLBACK (log_event));
  invoice = shop_find (shop, "Invoice", 1);
  set_string (invoice, "name", "i");
  shop_drop (invoice, "lines", shop_find (shop, "Line", 1));
  shop_append (invoice, "lines", shop_new (shop, "Line", "name", "c", NULL));
  ok (corm_manager_flush, shop->manager);
  g_assert_cmpstr (shop->log->str, ==,
                   "updating i name:first>i; deleting a; inserting c; "
                   "deleted a; item-removed i.lines a; updated i name:first>i; inserted c; "
                   "item-added i.lines c; ");
}

static void
test_link_events_wait_for_cached_updates (Shop *shop)
{
  gpointer post = shop_new (shop, "Post", "name", "p", NULL);
  gpointer tag = shop_new (shop, "Tag", "name", "t", NULL);

  ok (corm_manager_save, shop->manager, post);
  ok (corm_manager_save, shop->manager, tag);
  listen (shop, ALL, G_CALLBACK (log_event));
  g_object_set (shop->manager, "cached-updates", TRUE, NULL);
  shop_append (post, "tags", tag);
  ok (corm_manager_flush, shop->manager);
  g_assert_cmpstr (shop->log->str, ==, "");
  ok (corm_manager_apply_updates, shop->manager);
  g_assert_cmpstr (shop->log->str, ==, "item-added p.tags t; item-added t.posts p; ");
}

static void
change_or_veto (CormManager *manager, CormEvent *event, Shop *shop)
{
  gpointer entity = corm_event_get_entity (event);

  if (g_strcmp0 (get_string (entity, "name"), "b") == 0)
    corm_event_veto (event, "not b");
  else if (G_OBJECT_TYPE (entity) == shop_type ("Customer"))
    g_object_set (entity, "city", "Stamped", "country",
                  shop_new (shop, "Country", "name", "Made", NULL), NULL);
}

static void
test_handlers_change_and_veto (Shop *shop)
{
  shop_fill (shop);
  listen (shop, "inserting updating deleting", G_CALLBACK (change_or_veto));
  set_string (shop_find (shop, "Customer", 1), "name", "Anna");
  ok (corm_manager_flush, shop->manager);
  assert_rows (
      shop->db,
      "SELECT c.name, c.city, k.name FROM customer c JOIN country k ON k.id = c.country_id",
      "Anna|Stamped|Made");
  g_assert_false (corm_manager_has_changes (shop->manager));
  fails (VETOED, "Deleting Line 2 was vetoed: not b", corm_manager_remove, shop->manager,
         shop_find (shop, "Invoice", 1));
  assert_rows (shop->db, "SELECT COUNT(*) FROM line", "2");
}

static void
reject_bob (CormManager *manager, gpointer entity, CormValidation *validation, Shop *shop)
{
  if (g_strcmp0 (get_string (entity, "name"), "Bob") == 0)
    corm_validation_add (validation, "name", "Not Bob");
}

static void
test_validation (Shop *shop)
{
  gpointer member = shop_new (shop, "Member", "name", "A", "mail", "a@b", "code", "AB1", "age", 151,
                              "tenant", -1, NULL);
  g_autoptr (CormValidation) checked = NULL;
  g_autoptr (CormFailure) failure = NULL;
  g_autofree char *property = NULL;
  CormValidation *validation;

  fails (VALIDATION, "Member.age: age must be at most 150", corm_manager_save, shop->manager,
         member);
  validation = corm_manager_get_last_validation (shop->manager);
  g_assert_cmpuint (g_list_model_get_n_items (G_LIST_MODEL (validation)), ==, 5);
  g_assert_cmpstr (corm_validation_get_message (validation, "name"), ==,
                   "Name must have at least 2 characters");
  g_assert_cmpstr (corm_validation_get_message (validation, "mail"), ==,
                   "mail is not an e-mail address");
  failure = g_list_model_get_item (G_LIST_MODEL (validation), 0);
  g_object_get (failure, "property-name", &property, NULL);
  g_assert_cmpstr (property, ==, "tenant");
  g_assert_true (corm_failure_get_entity (failure) == member);
  g_assert_cmpstr (corm_failure_get_message (failure), ==, "tenant must be at least 0");

  listen (shop, "validate", G_CALLBACK (reject_bob));
  g_object_set (member, "name", "Bob", "mail", "a@b.org", "code", "AB", "age", 13, "tenant", 0,
                NULL);
  checked = corm_manager_validate (shop->manager, member, NULL);
  g_assert_cmpstr (corm_validation_get_message (checked, NULL), ==, "Unlucky");
  g_assert_cmpstr (corm_validation_get_message (checked, "name"), ==, "Not Bob");
  g_object_set (member, "name", "Bo", "age", 14, NULL);
  ok (corm_manager_save, shop->manager, member);
  g_assert_null (corm_manager_get_last_validation (shop->manager));
  set_string (member, "name", "Robert");
  fails (CONVERSION, "at most 5 characters", corm_manager_flush, shop->manager);
  set_string (member, "name", NULL);
  fails (NOT_NULL, "Name is required", corm_manager_flush, shop->manager);
  assert_rows (shop->db, "SELECT name, tenant FROM member", "Bo|1");
}

static void
test_all_bad_values_are_reported (Shop *shop)
{
  GObject *customers[] = { shop_new (shop, "Customer", NULL),
                           shop_new (shop, "Customer", "name", "A name that is far too long",
                                     NULL) };

  fails (VALIDATION, "is required; Customer.name", corm_manager_save_all, shop->manager, customers,
         2);
}

static void
test_global_filters (Shop *shop)
{
  const char *names[] = { "tenant", NULL };
  g_autoptr (CormQuery) query = corm_manager_query (shop->manager, shop_type ("Member"));
  GValue tenant = G_VALUE_INIT;

  ok (corm_manager_save, shop->manager, shop_new (shop, "Member", "name", "Al", "tenant", 1, NULL));
  ok (corm_manager_save, shop->manager, shop_new (shop, "Member", "name", "Bo", "tenant", 2, NULL));
  g_value_set_int (g_value_init (&tenant, G_TYPE_INT), 2);
  fails (QUERY, "tenant", corm_manager_enable_filter, shop->manager, "tenant", names, NULL, 0);
  ok (corm_manager_enable_filter, shop->manager, "tenant", names, &tenant, 1);
  g_assert_cmpint (corm_query_count (query, NULL), ==, 1);
  g_assert_null (shop_find (shop, "Member", 1));
  g_assert_nonnull (shop_find (shop, "Member", 2));
  corm_manager_disable_filter (shop->manager, "tenant");
  g_assert_nonnull (shop_find (shop, "Member", 1));
}

/* The manager is in the middle of an operation here. */
static void
meddle (Shop *shop)
{
  g_autoptr (CormQuery) lines = corm_manager_query (shop->manager, shop_type ("Line"));
  gpointer line = shop_find (shop, "Line", 2);
  GError *error = NULL;

  set_string (line, "name", "meddled");
  g_assert_cmpint (corm_query_delete (lines, &error), ==, -1);
  assert_corm_error (error, CORM_ERROR_INVALID_STATE, "middle of an operation");
  fails (INVALID_STATE, "middle of an operation", corm_manager_remove, shop->manager, line);
  fails (INVALID_STATE, "middle of an operation", corm_manager_flush, shop->manager);
  g_string_append_c (shop->log, '!');
}

static void
close_manager (Shop *shop)
{
  ok (corm_manager_close, shop->manager);
}

static void
save_audit (CormManager *manager, CormEvent *event, Shop *shop)
{
  ok (corm_manager_save, manager, shop_new (shop, "Country", "name", "audit", NULL));
}

static void
test_handlers_meddle (Shop *shop)
{
  gpointer line = shop_new (shop, "Line", "name", "c", NULL);
  gpointer invoice;

  shop_fill (shop);
  invoice = shop_find (shop, "Invoice", 1);
  g_signal_connect_swapped (corm_entity_get_collection (invoice, "lines"), "items-changed",
                            G_CALLBACK (meddle), shop);
  g_signal_connect_swapped (line, "notify::id", G_CALLBACK (meddle), shop);
  g_signal_connect_swapped (shop->manager, "inserting", G_CALLBACK (meddle), shop);
  ok (corm_entity_load, invoice, "lines");
  ok (corm_manager_save, shop->manager, line);
  g_assert_cmpstr (shop->log->str, ==, "!!!");
  g_signal_handlers_disconnect_by_data (corm_entity_get_collection (invoice, "lines"), shop);
  g_signal_handlers_disconnect_by_data (shop->manager, shop);

  listen (shop, "updated", G_CALLBACK (save_audit));
  ok (corm_manager_flush, shop->manager);
  assert_rows (shop->db,
               "SELECT name FROM line WHERE id = 2 UNION ALL SELECT name FROM country WHERE id = 2",
               "meddled\naudit");
}

static void
test_handlers_close (Shop *shop)
{
  gpointer line = shop_new (shop, "Line", "name", "c", NULL);
  gpointer invoice;

  shop_fill (shop);
  g_signal_connect_swapped (shop->manager, "inserting", G_CALLBACK (close_manager), shop);
  fails (CLOSED, "closed", corm_manager_save, shop->manager, line);
  fails (CLOSED, "closed", corm_manager_flush, shop->manager);

  shop_reopen (shop);
  g_signal_connect_swapped (line, "notify::id", G_CALLBACK (close_manager), shop);
  ok (corm_manager_save, shop->manager, line);
  g_assert_false (corm_manager_is_attached (shop->manager, line));
  assert_rows (shop->db, "SELECT COUNT(*) FROM line", "3");

  shop_reopen (shop);
  invoice = shop_find (shop, "Invoice", 1);
  g_signal_connect_swapped (corm_entity_get_collection (invoice, "lines"), "items-changed",
                            G_CALLBACK (close_manager), shop);
  fails (DETACHED, "not loaded", corm_collection_list,
         corm_entity_get_collection (invoice, "lines"));
}

static void
roll_back (CormTransaction *transaction)
{
  ok (corm_transaction_rollback, transaction);
}

static void
test_a_handler_rolls_back (Shop *shop)
{
  CormTransaction *transaction = shop_begin (shop);
  gpointer country = shop_new (shop, "Country", NULL);

  ok (corm_manager_save, shop->manager, country);
  g_signal_connect_swapped (shop->manager, "inserting", G_CALLBACK (roll_back), transaction);
  fails (INVALID_STATE, "rolled the transaction back", corm_manager_save, shop->manager,
         shop_new (shop, "Customer", "name", "A", "country", country, NULL));
  g_assert_false (corm_manager_is_attached (shop->manager, country));
  assert_rows (shop->db, "SELECT COUNT(*) FROM country", "0");
}

static void
log_failure (CormManager *manager, GObject *entity, const char *property, const GError *error,
             Shop *shop)
{
  g_assert_error (error, CORM_ERROR, CORM_ERROR_NOT_LOADED);
  g_string_append_printf (shop->log, "%s ", property);
}

static void
test_getters_report_failed_loads (Shop *shop)
{
  gpointer invoice;

  shop_fill (shop);
  g_object_set (shop->manager, "strict", TRUE, NULL);
  listen (shop, "load-failed", G_CALLBACK (log_failure));
  invoice = shop_find (shop, "Invoice", 1);
  g_assert_null (get_reference (invoice, "customer"));
  g_assert_cmpuint (
      g_list_model_get_n_items (G_LIST_MODEL (corm_entity_get_collection (invoice, "lines"))), ==,
      0);
  g_assert_cmpstr (shop->log->str, ==, "customer lines ");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  shop_add ("/events/each-event", "Invoice", test_each_event);
  shop_add ("/events/link-events-wait-for-cached-updates", "Post",
            test_link_events_wait_for_cached_updates);
  shop_add ("/events/handlers-change-and-veto", "Invoice", test_handlers_change_and_veto);
  shop_add ("/events/validation", "Member", test_validation);
  shop_add ("/events/all-bad-values-are-reported", "Invoice", test_all_bad_values_are_reported);
  shop_add ("/events/global-filters", "Member", test_global_filters);
  shop_add ("/events/handlers-meddle", "Invoice", test_handlers_meddle);
  shop_add ("/events/handlers-close", "Invoice", test_handlers_close);
  shop_add ("/events/a-handler-rolls-back", "Invoice", test_a_handler_rolls_back);
  shop_add ("/events/getters-report-failed-loads", "Invoice", test_getters_report_failed_loads);
  return g_test_run ();
}

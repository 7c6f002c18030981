/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The main job, on a database that Corm did not create, through the public API alone. */

#include "corm-glib/corm-glib.h"
#include "tests/support/test-chinook.h"

#define PATH corm_expr_path

static CormManager *
open_manager (TestDb *db)
{
  return chinook_open (db) ? corm_manager_new_for_model (db->connection, db->model) : NULL;
}

static CormEntity *
find (CormManager *manager, GType type, gint64 id)
{
  g_autoptr (GError) error = NULL;
  CormEntity *entity = corm_manager_find (manager, type, id, &error);

  g_assert_no_error (error);
  g_assert_nonnull (entity);
  return entity;
}

static GPtrArray *
list (CormManager *manager, GType type)
{
  g_autoptr (CormQuery) query = corm_manager_query (manager, type);
  g_autoptr (GError) error = NULL;
  GPtrArray *entities = corm_query_list (query, &error);

  g_assert_no_error (error);
  return entities;
}

static gint64
count (CormManager *manager, GType type, CormExpr *condition)
{
  g_autoptr (CormQuery) query = corm_manager_query (manager, type);
  g_autoptr (GError) error = NULL;
  gint64 found = corm_query_count (condition ? corm_query_where (query, condition) : query, &error);

  g_assert_no_error (error);
  return found;
}

static guint
count_tracks (CormEntity *artist)
{
  CormCollection *albums = corm_entity_get_collection (artist, "albums");
  guint n_tracks = 0;

  for (guint i = 0; i < corm_collection_get_size (albums); i++)
    {
      CormEntity *album = corm_collection_get (albums, i);

      g_assert_true (corm_entity_get_reference (album, "artist") == artist);
      n_tracks += corm_collection_get_size (corm_entity_get_collection (album, "tracks"));
    }
  return n_tracks;
}

static void
test_lazy_walk (TestDb *db)
{
  g_autoptr (CormManager) manager = open_manager (db);
  CormEntity *artist, *album, *track;

  if (manager == NULL)
    return;

  artist = find (manager, CHINOOK_TYPE_ARTIST, 1);
  g_assert_cmpstr (corm_entity_get_string (artist, "name"), ==, "AC/DC");
  g_assert_false (corm_entity_is_loaded (artist, "albums"));
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 1);

  album = g_object_ref (corm_collection_get (corm_entity_get_collection (artist, "albums"), 1));
  g_assert_cmpstr (corm_entity_get_string (album, "title"), ==, "Let There Be Rock");
  g_assert_false (corm_entity_is_loaded (album, "tracks"));
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 2);

  track = g_object_ref (corm_collection_get (corm_entity_get_collection (album, "tracks"), 0));
  g_assert_cmpstr (corm_entity_get_string (track, "name"), ==, "Go Down");
  g_assert_true (corm_entity_get_reference (track, "album") == album);
  g_assert_cmpuint (test_db_count (db, "SELECT"), ==, 3);

  g_assert_true (corm_manager_close (manager, NULL));
  g_assert_finalize_object (artist);
  g_assert_finalize_object (album);
  g_assert_finalize_object (track);
}

static void
test_tracks_by_artist (TestDb *db)
{
  g_autoptr (CormManager) manager = open_manager (db);
  g_autoptr (GPtrArray) artists = NULL;
  g_autoptr (GString) most = g_string_new (NULL);
  guint total = 0;

  if (manager == NULL)
    return;

  artists = list (manager, CHINOOK_TYPE_ARTIST);
  for (guint i = 0; i < artists->len; i++)
    {
      guint n_tracks = count_tracks (artists->pdata[i]);

      total += n_tracks;
      if (n_tracks >= 135)
        g_string_append_printf (most, "%s %u;", corm_entity_get_string (artists->pdata[i], "name"),
                                n_tracks);
    }
  g_assert_cmpuint (total, ==, 3503);
  g_assert_cmpstr (most->str, ==, "Iron Maiden 213;U2 135;");
}

static void
assert_sum (GPtrArray *invoices, const char *country, const char *expected)
{
  g_autoptr (CormDecimal) sum = corm_decimal_new (0, 2);
  g_autofree char *text = NULL;

  for (guint i = 0; i < invoices->len; i++)
    if (country == NULL ||
        g_str_equal (corm_entity_get_string (invoices->pdata[i], "billing-country"), country))
      {
        g_autoptr (CormDecimal) total = corm_entity_dup_decimal (invoices->pdata[i], "total");
        g_autoptr (CormDecimal) before = sum;

        sum = corm_decimal_add (before, total, NULL);
      }
  text = corm_decimal_to_string (sum);
  g_assert_cmpstr (text, ==, expected);
}

static void
test_known_answers (TestDb *db)
{
  g_autoptr (CormManager) manager = open_manager (db);
  g_autoptr (GPtrArray) invoices = NULL;
  g_autoptr (GPtrArray) playlists = NULL;
  GType track = CHINOOK_TYPE_TRACK;
  guint n_entries = 0;

  if (manager == NULL)
    return;

  g_assert_cmpint (count (manager, track, NULL), ==, 3503);
  g_assert_cmpint (count (manager, track, corm_expr_is_null (PATH ("composer"))), ==, 977);
  g_assert_cmpint (count (manager, track, corm_expr_contains (PATH ("name"), "\\")), ==, 4);

  invoices = list (manager, CHINOOK_TYPE_INVOICE);
  g_assert_cmpuint (invoices->len, ==, 412);
  assert_sum (invoices, NULL, "2328.60");
  assert_sum (invoices, "USA", "523.06");

  playlists = list (manager, CHINOOK_TYPE_PLAYLIST);
  for (guint i = 0; i < playlists->len; i++)
    n_entries +=
        corm_collection_get_size (corm_entity_get_collection (playlists->pdata[i], "tracks"));
  g_assert_cmpuint (n_entries, ==, 8715);
  g_assert_false (corm_manager_has_changes (manager));
}

static void
test_rename_track (TestDb *db)
{
  g_autoptr (CormManager) manager = open_manager (db);
  g_autoptr (CormEntity) track = NULL;
  g_autoptr (GError) error = NULL;
  guint n_writes = 0;

  if (manager == NULL)
    return;

  track = find (manager, CHINOOK_TYPE_TRACK, 2);
  corm_entity_set_string (track, "name", "Renamed");
  test_db_forget_statements (db);
  corm_manager_flush (manager, &error);
  g_assert_no_error (error);

  for (guint i = 0; i < db->statements->len; i++)
    n_writes += g_regex_match_simple ("^UPDATE .track. SET .name. = [^,]+ WHERE ",
                                      db->statements->pdata[i], G_REGEX_CASELESS, 0);
  g_assert_cmpuint (n_writes, ==, 1);
  g_assert_cmpuint (test_db_count (db, "UPDATE"), ==, 1);
  assert_chinook_rows (db, "SELECT \"TrackId\" FROM \"Track\" WHERE \"Name\" = 'Renamed'", "2");
}

static void
add_line (CormManager *manager, CormEntity *invoice, gint64 track_id, int quantity)
{
  g_autoptr (CormEntity) track = find (manager, CHINOOK_TYPE_TRACK, track_id);
  g_autoptr (CormDecimal) price = corm_entity_dup_decimal (track, "unit-price");
  g_autoptr (CormEntity) line = g_object_new (CHINOOK_TYPE_INVOICE_LINE, "track", track,
                                              "unit-price", price, "quantity", quantity, NULL);

  g_assert_true (
      corm_collection_append (corm_entity_get_collection (invoice, "lines"), line, NULL));
}

static void
test_new_invoice (TestDb *db)
{
  g_autoptr (CormManager) manager = open_manager (db);
  g_autoptr (GDateTime) date = g_date_time_new_utc (2024, 2, 29, 12, 30, 0);
  g_autoptr (CormDecimal) total = corm_decimal_new (297, 2);
  g_autoptr (CormEntity) customer = NULL;
  g_autoptr (CormEntity) invoice = NULL;
  g_autoptr (GError) error = NULL;

  if (manager == NULL)
    return;

  customer = find (manager, CHINOOK_TYPE_CUSTOMER, 7);
  invoice = g_object_new (CHINOOK_TYPE_INVOICE, "customer", customer, "invoice-date", date, "total",
                          total, NULL);
  add_line (manager, invoice, 10, 1);
  add_line (manager, invoice, 20, 2);
  corm_manager_save (manager, invoice, &error);
  g_assert_no_error (error);

  g_assert_cmpint (corm_entity_get_int (invoice, "id"), ==, 413);
  assert_chinook_rows (db,
                       "SELECT \"CustomerId\", SUBSTR(CAST(\"InvoiceDate\" AS CHAR(30)), 1, 19), "
                       "\"Total\" FROM \"Invoice\" WHERE \"InvoiceId\" = 413",
                       "7|2024-02-29 12:30:00|2.97");
  assert_chinook_rows (db,
                       "SELECT \"TrackId\", \"UnitPrice\", \"Quantity\" FROM \"InvoiceLine\" "
                       "WHERE \"InvoiceId\" = 413 ORDER BY 1",
                       "10|0.99|1\n20|0.99|2");
  g_assert_cmpuint (test_db_count (db, "CREATE") + test_db_count (db, "ALTER"), ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("/chinook/lazy-walk", test_lazy_walk);
  test_db_add ("/chinook/tracks-by-artist", test_tracks_by_artist);
  test_db_add ("/chinook/known-answers", test_known_answers);
  test_db_add ("/chinook/rename-track", test_rename_track);
  test_db_add ("/chinook/new-invoice", test_new_invoice);
  return g_test_run ();
}

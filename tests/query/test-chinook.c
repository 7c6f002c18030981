/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/query/support.h"
#include "tests/support/test-chinook.h"

/* Questions about Chinook, each asked as a query and in hand-written SQL. */

static TestDb *chinook;
static guint n_questions;

static CormQuery *
from (const char *class_name)
{
  return keep (corm_manager_query (manager, chinook_get_type (class_name)));
}

#define where(class_name, condition) corm_query_where (from (class_name), condition)

/* In the SQL, each CamelCase word is a name, which is quoted here. */
static void
ask (CormQuery *query, const char *sql)
{
  g_autoptr (GRegex) names = g_regex_new ("'[^']*'(*SKIP)(*F)|\\b[A-Z][a-z]\\w*", 0, 0, NULL);
  g_autofree char *quoted = g_regex_replace (names, sql, -1, 0, "\"\\0\"", 0, NULL);
  g_autofree char *expected = chinook_rows (chinook, quoted);
  g_autofree char *found = NULL;

  g_test_message ("%s", sql);
  found = run_query (query, "\n");
  g_assert_cmpstr (expected, !=, "");
  g_assert_cmpstr (found, ==, expected);
  n_questions++;
}

#define ask_tracks(condition, sql) \
  ask (where ("Track", condition), "SELECT TrackId FROM Track WHERE " sql " ORDER BY 1")

/* Whole cents, which every database sums exactly. */
static CormExpr *
cents (CormExpr *money)
{
  return corm_expr_mul (money, V (100));
}

#define CENTS(sql) "CAST(ROUND(" sql " * 100) AS INTEGER)"

static void
ask_comparisons (void)
{
  ask_tracks (CORM_GT ("milliseconds", 2000000), "Milliseconds > 2000000");
  ask_tracks (CORM_EQ ("unit_price", "1.99"), "UnitPrice = 1.99");
  ask_tracks (corm_expr_and (CORM_LT ("unitPrice", 1), CORM_LE ("bytes", 500000)),
              "UnitPrice < 1 AND Bytes <= 500000");
  ask_tracks (CORM_BETWEEN ("milliseconds", 200000, 201000),
              "Milliseconds BETWEEN 200000 AND 201000");
  ask_tracks (CORM_EQ ("composer", NULL), "Composer IS NULL");
  ask_tracks (corm_expr_in (P ("genre"), V (5), V (11), V (25), NULL), "GenreId IN (5, 11, 25)");
  ask_tracks (corm_expr_starts_with (P ("name"), "Love"), "SUBSTR(Name, 1, 4) = 'Love'");
  ask_tracks (corm_expr_contains (P ("name"), "%"), "REPLACE(Name, '%', '') <> Name");
  ask_tracks (corm_expr_ends_with (P ("name"), "(Live)"), "REPLACE(Name, '(Live)', '') <> Name "
                                                          "AND Name LIKE '%(Live)'");
  ask_tracks (corm_expr_ilike (P ("name"), "%r_ck%roll%"), "LOWER(Name) LIKE '%r_ck%roll%'");
  ask_tracks (corm_expr_not (corm_expr_or (CORM_LT ("id", 3490), CORM_EQ ("genre.id", 24))),
              "NOT (TrackId < 3490 OR GenreId = 24)");
  ask (where ("Invoice",
              CORM_BETWEEN ("invoice-date", "2021-01-02T00:00:00Z", "2021-01-11T00:00:00Z")),
       "SELECT InvoiceId FROM Invoice WHERE InvoiceDate >= '2021-01-02 00:00:00' "
       "AND InvoiceDate <= '2021-01-11 00:00:00' ORDER BY 1");
  ask (where ("Employee", CORM_EQ ("hire-date", "2003-10-17T02:00:00+02:00")),
       "SELECT EmployeeId FROM Employee WHERE HireDate = '2003-10-17 00:00:00' ORDER BY 1");
}

static void
ask_paths (void)
{
  ask_tracks (CORM_EQ ("album.artist.name", "Queen"),
              "AlbumId IN (SELECT AlbumId FROM Album JOIN Artist USING (ArtistId) "
              "WHERE Name = 'Queen')");
  ask (where ("Employee", corm_expr_or (CORM_EQ ("reports-to.last-name", "Mitchell"),
                                        CORM_EQ ("title", "General Manager"))),
       "SELECT e.EmployeeId FROM Employee e LEFT JOIN Employee b ON b.EmployeeId = e.ReportsTo "
       "WHERE b.LastName = 'Mitchell' OR e.Title = 'General Manager' ORDER BY 1");
  ask (where ("Artist", CORM_EQ ("albums.tracks.genre.name", "Jazz")),
       "SELECT DISTINCT ArtistId FROM Album JOIN Track USING (AlbumId) WHERE GenreId = 2 ORDER BY "
       "1");
  ask (where ("Playlist", CORM_EQ ("tracks.composer", "Miles Davis")),
       "SELECT DISTINCT PlaylistId FROM PlaylistTrack JOIN Track USING (TrackId) "
       "WHERE Composer = 'Miles Davis' ORDER BY 1");
  ask (where ("Artist", corm_expr_not (corm_expr_exists (P ("albums"), NULL))),
       "SELECT ArtistId FROM Artist WHERE ArtistId NOT IN (SELECT ArtistId FROM Album) ORDER BY 1");
  ask (where ("Customer", corm_expr_exists (P ("invoices"), CORM_GT ("total", 20))),
       "SELECT DISTINCT CustomerId FROM Invoice WHERE Total > 20 ORDER BY 1");
  ask (where ("Album", CORM_GT ("id", 0)), "SELECT AlbumId FROM Album ORDER BY 1");
  ask (corm_query_where (
           corm_query_join (corm_query_join (from ("Album"), "tracks", "a"), "tracks", "b"),
           corm_expr_and (CORM_EQ ("a.genre", 1), CORM_EQ ("b.genre", 3))),
       "SELECT AlbumId FROM Track WHERE GenreId = 1 INTERSECT "
       "SELECT AlbumId FROM Track WHERE GenreId = 3 ORDER BY 1");
  ask (corm_query_join_entity (from ("Customer"), CHINOOK_TYPE_EMPLOYEE, "e",
                               corm_expr_eq (P ("e.first-name"), P ("first-name"))),
       "SELECT CustomerId FROM Customer WHERE FirstName IN (SELECT FirstName FROM Employee) "
       "ORDER BY 1");
  ask (where ("Album", corm_expr_gt (corm_expr_size (P ("tracks")), V (24))),
       "SELECT AlbumId FROM Track GROUP BY AlbumId HAVING COUNT(*) > 24 ORDER BY 1");
}

static void
ask_subqueries (void)
{
  CormQuery *longest =
      corm_query_take (corm_query_order_by (from ("Track"), "milliseconds desc"), 9);
  CormQuery *siblings = where ("Track", corm_expr_eq (P ("album"), P ("t.album")));

  ask_tracks (corm_expr_in_query (P (""), select_all (where ("InvoiceLine", CORM_EQ ("invoice", 5)),
                                                      P ("track"), NULL)),
              "TrackId IN (SELECT TrackId FROM InvoiceLine WHERE InvoiceId = 5)");
  ask (where ("Album", corm_expr_in_query (P ("id"), select_all (longest, P ("album.id"), NULL))),
       "SELECT DISTINCT AlbumId FROM (SELECT AlbumId FROM Track ORDER BY Milliseconds DESC LIMIT "
       "9) x "
       "ORDER BY 1");
  ask (where ("Invoice", corm_expr_eq (P ("total"),
                                       corm_query_to_expr (select_all (
                                           from ("Invoice"), corm_expr_max (P ("total")), NULL)))),
       "SELECT InvoiceId FROM Invoice WHERE Total = (SELECT MAX(Total) FROM Invoice)");
  select_all (siblings, corm_expr_avg (P ("milliseconds")), NULL);
  ask (
      corm_query_alias (where ("Track", corm_expr_gt (corm_expr_div (P ("milliseconds"), V (3)),
                                                      corm_query_to_expr (siblings))),
                        "t"),
      "SELECT TrackId FROM Track t WHERE Milliseconds > 3 * (SELECT AVG(Milliseconds) FROM Track s "
      "WHERE s.AlbumId = t.AlbumId) ORDER BY 1");
  ask_tracks (corm_expr_sql ("{album.artist.id} + {genre} = ?", V (23), NULL),
              "GenreId + (SELECT ArtistId FROM Album a WHERE a.AlbumId = Track.AlbumId) = 23");
}

static void
ask_orders (void)
{
  ask (corm_query_take (corm_query_skip (corm_query_order_by (from ("Track"), "bytes desc"), 10),
                        15),
       "SELECT TrackId FROM Track ORDER BY Bytes DESC LIMIT 15 OFFSET 10");
  ask (corm_query_order_by (from ("Employee"), "reports-to.hire-date desc, birth-date"),
       "SELECT e.EmployeeId FROM Employee e LEFT JOIN Employee b ON b.EmployeeId = e.ReportsTo "
       "ORDER BY b.HireDate IS NULL, b.HireDate DESC, e.BirthDate");
  ask (corm_query_skip (corm_query_order_by (from ("Invoice"), "total"), 400),
       "SELECT InvoiceId FROM Invoice ORDER BY Total, InvoiceId LIMIT 99 OFFSET 400");
  ask (corm_query_take (
           corm_query_order_by_expr (from ("Customer"),
                                     corm_expr_desc (corm_expr_aggregate (
                                         P ("invoices"), corm_expr_sum (P ("total")), NULL))),
           8),
       "SELECT CustomerId FROM Invoice GROUP BY CustomerId ORDER BY " CENTS (
           "SUM(Total)") " DESC, 1 "
                         "LIMIT 8");
  ask (
      corm_query_take (
          corm_query_skip (where ("Album", CORM_GT ("tracks.milliseconds", 400000)), 3), 7),
      "SELECT DISTINCT AlbumId FROM Track WHERE Milliseconds > 400000 ORDER BY 1 LIMIT 7 OFFSET 3");
}

static CormQuery *
count_by (CormQuery *query, CormExpr *group)
{
  corm_query_select (query, group, "g");
  corm_query_select (query, corm_expr_count_all (), "n");
  return corm_query_group_by (query, P ("g"));
}

static void
ask_groups (void)
{
  CormExpr *long_or_short =
      corm_expr_choose (CORM_GT ("milliseconds", 300000), V ("long"), V ("short"));

  ask (corm_query_take (
           corm_query_order_by (count_by (from ("Track"), P ("album.artist.name")), "n desc"), 3),
       "SELECT a.Name, COUNT(*) FROM Track JOIN Album USING (AlbumId) JOIN Artist a USING "
       "(ArtistId) "
       "GROUP BY a.Name ORDER BY 2 DESC LIMIT 3");
  ask (corm_query_order_by (count_by (from ("Invoice"), corm_expr_year (P ("invoice-date"))), "g"),
       "SELECT SUBSTR(CAST(InvoiceDate AS CHAR(30)), 1, 4), COUNT(*) FROM Invoice GROUP BY 1 ORDER "
       "BY 1");
  ask (corm_query_order_by (count_by (from ("Track"), long_or_short), "g"),
       "SELECT CASE WHEN Milliseconds > 300000 THEN 'long' ELSE 'short' END, COUNT(*) FROM Track "
       "GROUP BY 1 ORDER BY 1");
  ask (corm_query_order_by (
           corm_query_having (count_by (from ("Track"), P ("genre")), CORM_GT ("n", 100)), "g"),
       "SELECT GenreId, COUNT(*) FROM Track GROUP BY GenreId HAVING COUNT(*) > 100 ORDER BY 1");
  ask (corm_query_order_by (count_by (from ("Album"), P ("tracks.media-type")), "g"),
       "SELECT MediaTypeId, COUNT(DISTINCT AlbumId) FROM Track GROUP BY MediaTypeId ORDER BY 1");
  ask (corm_query_order_by (
           corm_query_group_by (select_all (from ("Track"), P ("playlists"),
                                            corm_expr_sum (P ("milliseconds")), NULL),
                                P ("playlists")),
           "playlists"),
       "SELECT PlaylistId, SUM(Milliseconds) FROM PlaylistTrack JOIN Track USING (TrackId) "
       "GROUP BY PlaylistId ORDER BY 1");
  ask (corm_query_order_by (
           corm_query_distinct (select_all (from ("Customer"), P ("support-rep.last-name"), NULL)),
           "support-rep.last-name desc"),
       "SELECT DISTINCT e.LastName FROM Customer JOIN Employee e ON EmployeeId = SupportRepId "
       "ORDER BY 1 DESC");
}

static void
ask_values (void)
{
  ask (select_all (from ("Track"), corm_expr_count_all (), corm_expr_count (P ("composer")),
                   corm_expr_count_distinct (P ("album")), corm_expr_min (P ("bytes")),
                   corm_expr_max (P ("bytes")), corm_expr_sum (P ("bytes")), NULL),
       "SELECT COUNT(*), COUNT(Composer), COUNT(DISTINCT AlbumId), MIN(Bytes), MAX(Bytes), "
       "SUM(Bytes) FROM Track");
  ask (select_all (where ("InvoiceLine", CORM_EQ ("invoice.billing-country", "USA")),
                   cents (corm_expr_sum (corm_expr_mul (P ("unit-price"), P ("quantity")))), NULL),
       "SELECT " CENTS ("SUM(Total)") " FROM Invoice WHERE BillingCountry = 'USA'");
  ask (select_all (where ("Invoice", CORM_EQ ("lines.track.genre.name", "Rock")),
                   cents (corm_expr_sum (P ("total"))), NULL),
       "SELECT " CENTS (
           "SUM(Total)") " FROM Invoice WHERE InvoiceId IN (SELECT InvoiceId "
                         "FROM InvoiceLine JOIN Track USING (TrackId) WHERE GenreId = 1)");
  ask (corm_query_order_by (
           select_all (from ("Employee"), corm_expr_upper (P ("last-name")),
                       corm_expr_length (P ("title")), corm_expr_substring (P ("first-name"), 2, 3),
                       corm_expr_coalesce (P ("reports-to.first-name"), V ("nobody")), NULL),
           "id"),
       "SELECT UPPER(e.LastName), LENGTH(e.Title), SUBSTR(e.FirstName, 2, 3), "
       "COALESCE(b.FirstName, 'nobody') FROM Employee e LEFT JOIN Employee b "
       "ON b.EmployeeId = e.ReportsTo ORDER BY e.EmployeeId");
  ask (where ("Customer", corm_expr_eq (corm_expr_concat (P ("first-name"), P ("last-name")),
                                        V ("LuísGonçalves"))),
       "SELECT CustomerId FROM Customer WHERE LastName = 'Gonçalves'");
  ask_tracks (corm_expr_eq (corm_expr_mod (P ("milliseconds"), V (1000)), V (0)),
              "Milliseconds % 1000 = 0");
}

static void
check_known_answers (void)
{
  assert_query (
      select_all (from ("Invoice"), corm_expr_count_all (), corm_expr_sum (P ("total")), NULL),
      "412|2328.60");
  assert_query (select_all (where ("Invoice", CORM_EQ ("billing-country", "USA")),
                            corm_expr_sum (P ("total")), NULL),
                "523.06");
}

static guint
count_tracks (GPtrArray *artists)
{
  guint n_tracks = 0;

  for (guint i = 0; i < artists->len; i++)
    {
      CormCollection *albums = corm_entity_get_collection (artists->pdata[i], "albums");

      for (guint j = 0; j < corm_collection_get_size (albums); j++)
        n_tracks += corm_collection_get_size (
            corm_entity_get_collection (corm_collection_get (albums, j), "tracks"));
    }
  return n_tracks;
}

static void
check_statement_counts (TestDb *db, const char *fetch, guint most)
{
  g_autoptr (GPtrArray) artists = NULL;

  manager_open (db);
  g_object_set (manager, "strict", fetch != NULL, NULL);
  artists = corm_query_list (
      fetch != NULL ? corm_query_fetch (from ("Artist"), fetch) : from ("Artist"), NULL);
  g_assert_cmpuint (artists->len, ==, 275);
  g_assert_cmpuint (count_tracks (artists), ==, 3503);
  g_assert_cmpuint (test_db_count (db, "SELECT"), <=, most);
}

static void
test_questions (TestDb *db)
{
  if (!chinook_open (db))
    return;
  chinook = db;
  n_questions = 0;
  manager_open (db);
  ask_comparisons ();
  ask_paths ();
  ask_subqueries ();
  ask_orders ();
  ask_groups ();
  ask_values ();
  g_assert_cmpuint (n_questions, >=, 40);
  check_known_answers ();
  check_statement_counts (db, "albums.tracks", 3);
  check_statement_counts (db, NULL, 30);
  manager_close ();
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  test_db_add ("chinook/questions", test_questions);
  return g_test_run ();
}

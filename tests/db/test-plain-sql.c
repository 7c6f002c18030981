/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "corm-glib/base/corm-decimal.h"
#include "tests/db/fixture.h"

/* The application's own SQL, and with it each way in which libgda loses data when used plainly. */

static void
assert_query (TestDb *db, const char *sql, const GValue *values, guint n, const char *expected)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GVariant) rows = corm_connection_query (db->connection, sql, values, n, &error);
  g_autofree char *text = NULL;

  g_assert_no_error (error);
  text = g_variant_print (rows, FALSE);
  g_assert_cmpstr (text, ==, expected);
}

/* Stores the value in a column of the type, and reads it back by an equal value. Unsets it. */
static void
assert_round_trip (TestDb *db, const char *type, GValue *value, const char *expected)
{
  g_autofree char *create = g_strdup_printf ("CREATE TABLE t (x %s)", type);
  g_autoptr (GError) error = NULL;

  run (db->connection, create);
  corm_connection_execute (db->connection, "INSERT INTO t VALUES (?)", value, 1, &error);
  g_assert_no_error (error);
  assert_query (db, "SELECT x FROM t WHERE x = ?", value, 1, expected);
  run (db->connection, "DROP TABLE t");
  g_value_unset (value);
}

#define ROUND_TRIP(type, gtype, setter, content, expected) \
  G_STMT_START                                             \
  {                                                        \
    GValue value = G_VALUE_INIT;                           \
                                                           \
    setter (g_value_init (&value, gtype), content);        \
    assert_round_trip (db, type, &value, expected);        \
  }                                                        \
  G_STMT_END

static void
test_doubles (TestDb *db)
{
  ROUND_TRIP ("DOUBLE PRECISION", G_TYPE_DOUBLE, g_value_set_double, 0.1 + 0.2,
              "[[<0.30000000000000004>]]");
  ROUND_TRIP ("DOUBLE PRECISION", G_TYPE_DOUBLE, g_value_set_double, 1e-9,
              "[[<1.0000000000000001e-09>]]");
}

static void
test_integers (TestDb *db)
{
  ROUND_TRIP ("BIGINT", G_TYPE_INT64, g_value_set_int64, G_MININT64,
              "[[<int64 -9223372036854775808>]]");
  ROUND_TRIP ("BIGINT", G_TYPE_INT64, g_value_set_int64, G_MAXINT64,
              "[[<int64 9223372036854775807>]]");
  ROUND_TRIP ("BOOLEAN", G_TYPE_BOOLEAN, g_value_set_boolean, TRUE, "[[<int64 1>]]");
}

static void
test_text (TestDb *db)
{
  ROUND_TRIP ("TEXT", G_TYPE_STRING, g_value_set_string, "🎵", "[[<'🎵'>]]");
  ROUND_TRIP ("TEXT", G_TYPE_STRING, g_value_set_string, "", "[[<''>]]");
  ROUND_TRIP ("TEXT", G_TYPE_STRING, g_value_set_string, "NULL", "[[<'NULL'>]]");
  assert_query (db, "SELECT 'a' || 'b'", NULL, 0, "[[<'ab'>]]");
  ROUND_TRIP ("TEXT", G_TYPE_STRING, g_value_set_string, "\\", "[[<'\\\\'>]]");
  /* libgda's parser would take the backslash for an escape, and the rest for a parameter. */
  assert_query (
      db,
      pick (db, "SELECT '\\', '##a::int'", "SELECT '\\', '##a::int'", "SELECT '\\\\', '##a::int'"),
      NULL, 0, "[[<'\\\\'>, <'##a::int'>]]");
}

static void
test_blobs (TestDb *db)
{
  const char *type = pick (db, "BLOB", "bytea", "BLOB");

  ROUND_TRIP (type, G_TYPE_BYTES, g_value_take_boxed, g_bytes_new (NULL, 0), "[[<@ay []>]]");
  ROUND_TRIP (type, G_TYPE_BYTES, g_value_take_boxed, g_bytes_new ("\0\xff", 2),
              "[[<[byte 0x00, 0xff]>]]");
}

static void
test_microseconds (TestDb *db)
{
  ROUND_TRIP (pick (db, "TIMESTAMP", "timestamp", "DATETIME(6)"), G_TYPE_DATE_TIME,
              g_value_take_boxed,
              g_date_time_new_from_iso8601 ("2020-02-01T00:30:00.000451+01:00", NULL),
              "[[<'2020-01-31 23:30:00.000451'>]]");
  ROUND_TRIP ("DATE", G_TYPE_DATE, g_value_take_boxed, g_date_new_dmy (2, 1, 987),
              "[[<'0987-01-02'>]]");
}

static void
test_decimals (TestDb *db)
{
  ROUND_TRIP (pick (db, "DECIMAL_TEXT(38,4)", "DECIMAL(38,4)", "DECIMAL(38,4)"), CORM_TYPE_DECIMAL,
              g_value_take_boxed,
              corm_decimal_parse ("1234567890123456789012345678901234.5678", NULL),
              "[[<'1234567890123456789012345678901234.5678'>]]");
}

/* For a NULL, libgda would rewrite "name = ?" as "name IS NULL", wherever it stands. */
static void
test_null (TestDb *db)
{
  GValue null = G_VALUE_INIT;

  create_items (db);
  test_db_exec (db, "INSERT INTO item (name, amount) VALUES ('a', 1)");
  g_assert_cmpint (
      corm_connection_execute (db->connection, "UPDATE item SET amount = ?", &null, 1, NULL), ==,
      1);
  assert_query (db, "SELECT name, amount FROM item WHERE ? IS NULL", &null, 1,
                "[[<'a'>, nothing]]");
  assert_query (db, "SELECT name FROM item WHERE amount = ?", &null, 1, "[]");
}

static void
test_first_word (TestDb *db)
{
  create_items (db);
  assert_query (db, "WITH n AS (SELECT 1 AS i) SELECT i FROM n", NULL, 0, "[[<int64 1>]]");
  assert_query (db, " /* ? */ -- ;\n select 1; -- done", NULL, 0, "[[<int64 1>]]");
  g_assert_cmpint (corm_connection_execute (db->connection,
                                            "\n insert into item (name) values ('?'), (';');", NULL,
                                            0, NULL),
                   ==, 2);
}

/* MariaDB puts these values in a temporary table. */
static void
test_trailing_spaces (TestDb *db)
{
  GValue values[2] = { G_VALUE_INIT, G_VALUE_INIT };

  create_items (db);
  test_db_exec (db, "INSERT INTO item (name) VALUES ('a'), ('b')");
  g_value_set_static_string (g_value_init (&values[0], G_TYPE_STRING), "x ");
  g_value_set_static_string (g_value_init (&values[1], G_TYPE_STRING), "y  ");
  assert_query (db, "SELECT DISTINCT CASE WHEN id = 1 THEN ? ELSE ? END AS t FROM item ORDER BY t",
                values, 2, "[[<'x '>], [<'y  '>]]");
  assert_query (db, "SELECT ? AS t UNION ALL SELECT ? ORDER BY t", values, 2,
                "[[<'x '>], [<'y  '>]]");
}

static void
test_limit (TestDb *db)
{
  GValue values[2] = { G_VALUE_INIT, G_VALUE_INIT };

  create_items (db);
  test_db_exec (db, "INSERT INTO item (name) VALUES ('ab'), ('cd')");
  g_value_set_int64 (g_value_init (&values[0], G_TYPE_INT64), 2);
  g_value_set_int64 (g_value_init (&values[1], G_TYPE_INT64), 1);
  assert_query (db, "SELECT substr(name, ?) FROM item ORDER BY name LIMIT ?", values, 2,
                "[[<'b'>]]");
}

static void
assert_refused (TestDb *db, const char *sql, const GValue *value, CormError code, const char *part)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (corm_connection_query (db->connection, sql, value, value != NULL, &error));
  assert_corm_error (error, (int) code, part);
}

static void
test_mistakes (TestDb *db)
{
  g_auto (GValue) object = G_VALUE_INIT;
  GValue nan = G_VALUE_INIT;

  g_value_set_object (g_value_init (&object, G_TYPE_OBJECT), db->connection);
  g_value_set_double (g_value_init (&nan, G_TYPE_DOUBLE), g_ascii_strtod ("nan", NULL));
  assert_refused (db, " -- nothing", NULL, CORM_ERROR_QUERY, "no statement");
  assert_refused (db, "SELECT 1; SELECT 2", NULL, CORM_ERROR_QUERY, "several statements");
  assert_refused (db, "SELECT ?", NULL, CORM_ERROR_QUERY, "takes 1 values");
  assert_refused (db, "SELECT '\xff'", NULL, CORM_ERROR_QUERY, "UTF-8");
  assert_refused (db, "commit", NULL, CORM_ERROR_QUERY, "transaction");
  assert_refused (db, "DELETE FROM item RETURNING id", NULL, CORM_ERROR_QUERY, "must start with");
  assert_refused (db, "SELECT ?", &object, CORM_ERROR_CONVERSION, "GObject");
  assert_refused (db, "SELECT ?", &nan, CORM_ERROR_CONVERSION, "Value 1");
  g_assert_cmpuint (db->statements->len, ==, 0);
}

/* SQLite would take the named ones for NULL. */
static void
test_other_parameters (TestDb *db)
{
  GValue two = G_VALUE_INIT;

  create_items (db);
  test_db_exec (db, "INSERT INTO item (name, amount) VALUES ('a', 1)");
  g_value_set_int64 (g_value_init (&two, G_TYPE_INT64), 2);
  assert_fails (db->connection, "UPDATE item SET amount = :amount", CORM_ERROR_QUERY, "plain '?'");
  assert_refused (db, "SELECT $a, ?", &two, CORM_ERROR_QUERY, "plain '?'");
  assert_refused (db, "SELECT ?2", &two, CORM_ERROR_QUERY, "plain '?'");
  assert_rows (db, "SELECT amount FROM item", "1");
}

static void
test_query_that_writes (TestDb *db)
{
  g_autoptr (GError) error = NULL;

  create_items (db);
  add_item (db->connection, "a");
  g_assert_null (corm_connection_query (db->connection, "WITH n AS (SELECT 1) DELETE FROM item",
                                        NULL, 0, &error));
  assert_corm_error (error, (db->backend < TEST_POSTGRESQL ? CORM_ERROR_QUERY : CORM_ERROR_FAILED),
                     pick (db, "only read", "DELETE", "DELETE"));
  assert_names (db, "a");
}

static void
test_returning (TestDb *db)
{
  const char *sql = "INSERT INTO item (name) VALUES ('a'), ('b') RETURNING id";

  create_items (db);
  if (db->backend == TEST_SQLITE_GDA)
    assert_fails (db->connection, sql, CORM_ERROR_QUERY, "RETURNING");
  else
    g_assert_cmpint (corm_connection_execute (db->connection, sql, NULL, 0, NULL), ==, 2);
  assert_names (db, db->backend == TEST_SQLITE_GDA ? "" : "a\nb");
}

/* libgda would keep a list of the statements, and take ever longer to add to it. */
static void
test_transaction_is_not_listed (TestDb *db)
{
  g_autoptr (CormTransaction) transaction = begin (db->connection);

  g_assert_null (gda_connection_get_transaction_status (
      corm_connection_get_gda_connection (db->connection, NULL)));
  commit (transaction);
}

static void
test_mixed_types_in_a_column (TestDb *db)
{
  test_db_exec (db, "CREATE TABLE t (x); INSERT INTO t VALUES (1), (5000000000), (0.5), ('one'), "
                    "(x'01'), (NULL), (CAST(x'610062' AS TEXT))");
  assert_query (db, "SELECT x FROM t ORDER BY rowid DESC", NULL, 0,
                "[[<[byte 0x61, 0x00, 0x62]>], [nothing], [<[byte 0x01]>], [<'one'>], [<0.5>], "
                "[<int64 5000000000>], [<int64 1>]]");
}

static void
test_wide_rows (TestDb *db)
{
  g_autoptr (CormSql) sql = corm_sql_new (corm_db_get_dialect (db->connection, NULL), "SELECT 0");
  g_autoptr (CormRows) rows = NULL;

  for (int i = 1; i < 250; i++)
    corm_sql_append_printf (sql, ", %d AS n%d", i, i);
  sql->want_names = TRUE;
  rows = corm_db_query (db->connection, sql, NULL, NULL, NULL);
  g_assert_cmpuint (rows->n_columns, ==, 250);
  g_assert_cmpstr (rows->names[249], ==, "n249");
  for (int i = 0; i < 250; i++)
    g_assert_cmpint (rows->cells[i].i, ==, i);
}

static void
test_utf16_file (TestDb *db)
{
  g_autoptr (CormConnection) connection = corm_connection_open ("sqlite::memory:", NULL);
  g_autoptr (GVariant) rows = NULL;
  g_autofree char *text = NULL;

  run (connection, "PRAGMA encoding = 'UTF-16le'");
  rows = corm_connection_query (connection, "SELECT 'ü', 0.5, encoding FROM pragma_encoding", NULL,
                                0, NULL);
  text = g_variant_print (rows, FALSE);
  g_assert_cmpstr (text, ==, "[[<'ü'>, <0.5>, <'UTF-16le'>]]");
}

static void
test_sqlite_functions (TestDb *db)
{
  test_db_exec (db,
                "CREATE TABLE t (x); INSERT INTO t VALUES (0.1), ('0.20'), (10), ('9'), (NULL)");
  assert_rows (db, "SELECT corm_decimal_sum(x), corm_decimal_avg(x) FROM t", "19.30|4.825");
  assert_rows (db, "SELECT corm_decimal_sum(x), corm_decimal_avg(x) FROM t WHERE x IS NULL",
               "NULL|NULL");
  assert_rows (db,
               "SELECT corm_decimal_add(0.1, '0.2'), corm_decimal_sub(1, '0.01'), "
               "corm_decimal_mul('1.5', 3), corm_decimal_div(1, 8), corm_decimal_div(1, 0), "
               "corm_decimal_add(1, NULL)",
               "0.3|0.99|4.5|0.125|NULL|NULL");
  assert_rows (db, "SELECT '9' < '10' COLLATE corm_decimal, '1.0' = '1' COLLATE corm_decimal",
               "1|1");
  assert_rows (db, "SELECT corm_lower('ÄI'), corm_upper('äi'), corm_lower(NULL)", "äi|ÄI|NULL");
  assert_rows (db, "SELECT corm_instant('2020-01-01T01:00:00+01:00'), corm_time('09:30:00')",
               "2020-01-01 00:00:00.000000|09:30:00.000000");
  assert_refused (db, "SELECT corm_decimal_add(1, 'one')", NULL, CORM_ERROR_CONVERSION, "'one'");
  assert_refused (db, "SELECT corm_instant('soon')", NULL, CORM_ERROR_CONVERSION, "soon");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  /* An application may have done this before Corm does. */
  CORM_LEAKY_CALL (gda_init ());
  test_db_add ("/plain-sql/doubles", test_doubles);
  test_db_add ("/plain-sql/integers", test_integers);
  test_db_add ("/plain-sql/text", test_text);
  test_db_add ("/plain-sql/blobs", test_blobs);
  test_db_add ("/plain-sql/microseconds", test_microseconds);
  test_db_add ("/plain-sql/decimals", test_decimals);
  test_db_add ("/plain-sql/null", test_null);
  test_db_add ("/plain-sql/first-word", test_first_word);
  test_db_add ("/plain-sql/trailing-spaces", test_trailing_spaces);
  test_db_add ("/plain-sql/limit", test_limit);
  test_db_add ("/plain-sql/mistakes", test_mistakes);
  test_db_add_sqlite ("/plain-sql/other-parameters", test_other_parameters);
  test_db_add ("/plain-sql/query-that-writes", test_query_that_writes);
  test_db_add ("/plain-sql/returning", test_returning);
  test_db_add ("/plain-sql/transaction-is-not-listed", test_transaction_is_not_listed);
  test_db_add ("/plain-sql/wide-rows", test_wide_rows);
  test_db_add_sqlite ("/plain-sql/mixed-types-in-a-column", test_mixed_types_in_a_column);
  test_db_add_sqlite ("/plain-sql/utf16-file", test_utf16_file);
  test_db_add_sqlite ("/plain-sql/functions", test_sqlite_functions);
  return g_test_run ();
}

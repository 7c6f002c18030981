/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/formats/sample.h"

#include "corm-glib/base/corm-args.h"
#include "corm-glib/base/corm-enum.h"
#include "corm-glib/json/corm-json.h"

#define DAY "2018-05-20"
#define SECOND DAY "T13:04:05Z"
#define MILLI DAY "T13:04:05.067000Z"
#define LOCAL_SECOND DAY "T15:04:05+02:00"
#define LOCAL_MILLI DAY "T15:04:05.067000+02:00"
#define MICRO DAY "T13:04:05.067891Z"
#define UUID "0189d3c2-7b1e-4c5a-9f00-a1b2c3d4e5f6"

const Specimen specimens[] = {
  { "bool", "yes", "", "true" },
  { "gchar", "tiny", "", "-128" },
  { "int", "small", "", "-2147483648" },
  { "guint", "positive", "", "4294967295" },
  { "int64", "big", "", "-9223372036854775808" },
  { "guint64", "huge", "", "18446744073709551615" },
  { "gfloat", "single", "", "0.1" },
  { "double", "fraction", "", "0.30000000000000004" },
  { "decimal", "price", "precision:10, scale:2", "-12.50" },
  { "decimal", "exact", "", "1234567890123456789012345678901234.5678" },
  { "string", "words", "", "It's \"blue\" \\ 🎵" },
  { "string", "blank", "length:5", "" },
  { "bytes", "raw", "", "AP8Q" },
  { "uuid", "token", "", UUID },
  { "date", "day", "", DAY },
  { "CormTime", "clock", "", "13:04:05.067891" },
  { "instant", "native", "", MICRO },
  { "int", "minus", "null-value:-1", "4" },

  { "sex", "enum-integer", "", "female" },
  { "sex", "enum-character", "enum:character, enum-values:[M, F]", "female" },
  { "sex", "enum-nick", "enum:string", "female" },
  { "sex", "enum-text", "enum-values:[Man, Woman]", "female" },
  { "TestRights", "rights", "", "5" },

  { "instant", "iso8601", "date-format:iso8601", MICRO },
  { "instant", "utc", "date-format:utc", MILLI },
  { "instant", "local", "date-format:local", LOCAL_MILLI },
  { "instant", "rfc1123", "date-format:rfc1123", LOCAL_SECOND },
  { "instant", "ncsa", "date-format:ncsa", LOCAL_SECOND },
  { "instant", "utc-s", "date-format:utc-since-epoch", SECOND },
  { "instant", "local-s", "date-format:local-since-epoch", LOCAL_SECOND },
  { "instant", "utc-ms", "date-format:utc-since-epoch-ms", MILLI },
  { "instant", "local-ms", "date-format:local-since-epoch-ms", LOCAL_MILLI },
  { "instant", "posix-s", "epoch:posix-s", SECOND },
  { "instant", "posix-ms", "epoch:posix-ms", MILLI },
  { "instant", "posix-us", "epoch:posix-us", MICRO },
  { "instant", "posix-ns", "epoch:posix-ns", MICRO },
  { "instant", "nt-sys-time", "epoch:nt-sys-time", MILLI },
  { "instant", "nt-file-time", "epoch:nt-file-time", MICRO },
  { "instant", "os2", "epoch:os2", DAY "T13:04:05.060000Z" },
  { "instant", "apple", "epoch:apple", MILLI },
  { "instant", "android", "epoch:android", MILLI },
  { "instant", "local-epoch", "date-format:local-epoch, epoch:apple", LOCAL_MILLI },
  { "instant", "utc-pattern", "date-pattern:'%D.%M.%Y %H:%N:%S.%Z'", MILLI },
  { "instant", "local-pattern", "date-format:local-format, date-pattern:'%D1 %M1 %Y3 %H1:%N:%S %P'",
    LOCAL_SECOND },
  { "date", "day-count", "date-format:utc", DAY },
  { "date", "day-pattern", "date-pattern:'%Y%M%D'", DAY },
  { "CormTime", "clock-pattern", "date-pattern:'%H.%N'", "13:04:00" },
  { NULL },
};

/* Apart from the specimens, nothing here has a name of its own. */
static const char classes[] =
    "class Ticket; int64 id: id, generator:sequence; int serial: sequence:{start:1000};"
    "  int tally: sequence:{counter}; string series; int year;"
    "  int edition: sequence:{scope:[series, year]};"
    "  uuid guid: generator:guid; string guid-text: generator:guid;"
    "  bytes guid-bytes: generator:guid; string short-guid: generator:short-guid;"
    "  uuid sequential: generator:sequential-guid; instant made: generator:timestamp;"
    "  int version: version;"

    "class MusicAlbum: index:[title, release-year];" ID "string title: unique, length:40;"
    "  int release-year: default:1971; bytes cover: lazy;"
    "  list tracks: target:Track, mapped-by:album, cascade:all, order-by:id;"
    "  list notes: target:LinerNote, cascade:all, lazy;"
    "class Track;" ID "string name; MusicAlbum album;"
    "class LinerNote;" ID "string body;"
    "class Patient; string last-name: id, length:20; int number: id;"
    "class Playlist;" ID "Patient owner: one-to-one, lazy, cascade:all;"
    "  list tracks: target:Track, many-to-many, order-by:id;"
    "class TaxZone: naming:upper-case, schema:trade; int64 id: id, generator:sequence;"
    "  string long-name: index;"
    "class AClassWhoseNameIsSoLongThatTheNamesMadeFromItAreCutShort;"
    "  int64 id: id, generator:sequence; int another-long-name: unique, generator:sequence;"

    "class Payment: inheritance:single-table;" ID "class CardPayment < Payment; string digits;"
    "class Shape: inheritance:single-table, discriminator:{type:integer}, discriminator-value:1;" ID
    "class Circle < Shape: discriminator-value:2; double radius;"
    "class Animal: inheritance:joined;" ID "class Bird < Animal; int wings;"

    "class Coupon: delete:mark, mark-property:withdrawn;" ID "string code: unique, length:9;"
    "  bool withdrawn;";

void
sample_init (void)
{
  g_setenv ("TZ", "EET-2", TRUE);
  g_type_ensure (CORM_TYPE_TIME);
  corm_register_flags ("TestRights", CORM_NAMES ("read", "write", "run"), (guint[]){ 1, 2, 4 }, 3,
                       NULL);
}

Scene *
sample_open (TestDb *db)
{
  g_autoptr (GString) text = g_string_new ("class Specimen;" ID "string nothing;");
  Scene *scene = g_new0 (Scene, 1);

  for (const Specimen *each = specimens; each->name != NULL; each++)
    g_string_append_printf (text, "%s %s: %s;", each->type, each->name, each->annotation);
  db->model = declare_model (g_string_append (text, classes)->str);
  scene->db = db;
  scene->held = g_ptr_array_new_with_free_func (g_object_unref);
  reopen (scene);
  return scene;
}

CormSchema *
sample_schema (Scene *scene)
{
  CormSchema *schema = corm_schema_new_for_model (scene->db->connection, scene->db->model);

  corm_schema_add_sql_step (schema, 1, "Add a note", "INSERT INTO liner_note (body) VALUES ('1')");
  corm_schema_add_sql_step (schema, 7, "Add another", "INSERT INTO liner_note (body) VALUES ('7')");
  return schema;
}

static void
fill_music (Scene *s)
{
  gpointer album = make (s, "MusicAlbum", "title", "Blue", "cover", "UE5H", NULL);
  gpointer river = make (s, "Track", "name", "River", NULL);
  gpointer playlist = make (s, "Playlist", NULL);

  relate (album, "tracks", make (s, "Track", "name", "Carey", NULL));
  relate (album, "tracks", river);
  save (s, relate (album, "notes", make (s, "LinerNote", "body", "Recorded in 1971", NULL)));
  relate (playlist, "owner", make (s, "Patient", "last-name", "Ng", "number", "2", NULL));
  save (s, relate (playlist, "tracks", river));
}

void
sample_fill (Scene *s)
{
  static const char *const series[] = { "A", "A", "b|\\,c", NULL, LONG_SCOPE };
  gpointer specimen = make (s, "Specimen", NULL);

  for (const Specimen *each = specimens; each->name != NULL; each++)
    set (specimen, each->name, each->text);
  save (s, specimen);
  save (s, make (s, "Specimen", "minus", "-1", NULL));
  for (gsize i = 0; i < G_N_ELEMENTS (series); i++)
    save (s, make (s, "Ticket", "series", series[i], "year", "2018", NULL));
  fill_music (s);
  save (s, make (s, "TaxZone", "long-name", "North", NULL));
  save (s, make (s, "AClassWhoseNameIsSoLongThatTheNamesMadeFromItAreCutShort", NULL));
  save (s, make (s, "Payment", NULL));
  save (s, make (s, "CardPayment", "digits", "4242", NULL));
  save (s, make (s, "Circle", "radius", "2.5", NULL));
  save (s, make (s, "Bird", "wings", "2", NULL));
  erase (s, save (s, make (s, "Coupon", "code", "MAY", NULL)));
  save (s, make (s, "Coupon", "code", "MAY", NULL));
  flush (s);
  reopen (s);
}

char *
sample_to_json (Scene *s)
{
  g_autoptr (CormJson) json = corm_json_new (s->db->model);
  g_autoptr (GError) error = NULL;
  GObject *roots[] = {
    find (s, "Specimen", "1"), find (s, "Specimen", "2"), find (s, "Ticket", "1"),
    find (s, "Playlist", "1"), find (s, "Payment", "2"),  find (s, "Shape", "1"),
    find (s, "Animal", "1"),
  };
  gpointer album = find (s, "MusicAlbum", "1");
  char *text;

  /* An edit of a collection that is not loaded has a form of its own. */
  relate (album, "notes", make (s, "LinerNote", "body", "New", NULL));
  text = corm_json_write_all (json, roots, G_N_ELEMENTS (roots), &error);
  g_assert_no_error (error);
  return text;
}

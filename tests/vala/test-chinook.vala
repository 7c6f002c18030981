// SPDX-License-Identifier: LGPL-2.1-or-later

// The same classes map each database's Chinook, through a naming rule.

namespace Chinook {
    abstract class Keyed : Corm.Entity {
        [Description (blurb = "corm: id, generator:identity")]
        public int id { get; set; }

        static construct {
            Corm.annotate_class (typeof (Keyed), "abstract, model:chinook");
        }
    }

    class Artist : Keyed {
        public string? name { get; set; }

        [Description (blurb = "corm: mapped-by:artist, lazy")]
        public Corm.Collection<Album> albums {
            get { return get_collection<Album> ("albums"); }
        }

        static construct {
            Corm.annotate_class (typeof (Artist), "class-name:Artist, automap");
            Corm.add_collection (typeof (Artist), "albums", typeof (Album));
        }
    }

    class Album : Keyed {
        [Description (blurb = "corm: mapped-by:album, lazy")]
        public Corm.Collection<Track> tracks {
            get { return get_collection<Track> ("tracks"); }
        }

        static construct {
            Corm.annotate_class (typeof (Album), "class-name:Album");
            Corm.add_slot (typeof (Album), "artist", typeof (Artist), "lazy");
            Corm.add_collection (typeof (Album), "tracks", typeof (Track));
        }
    }

    class Track : Keyed {
        public string name { get; set; }
        public string? composer { get; set; }

        static construct {
            Corm.annotate_class (typeof (Track), "class-name:Track, automap");
            Corm.add_slot (typeof (Track), "album", typeof (Album), "lazy");
        }
    }

    class Invoice : Keyed {
        public int customer_id { get; set; }
        public DateTime invoice_date { get; set; }
        public string? billing_country { get; set; }

        [Description (blurb = "corm: precision:10, scale:2")]
        public Corm.Decimal total { get; set; }

        [Description (blurb = "corm: mapped-by:invoice, lazy, cascade:all")]
        public Corm.Collection<InvoiceLine> lines {
            get { return get_collection<InvoiceLine> ("lines"); }
        }

        static construct {
            Corm.annotate_class (typeof (Invoice), "class-name:Invoice, automap");
            Corm.add_collection (typeof (Invoice), "lines", typeof (InvoiceLine));
        }
    }

    class InvoiceLine : Keyed {
        public Track track { get; set; }
        public int quantity { get; set; default = 1; }

        [Description (blurb = "corm: precision:10, scale:2")]
        public Corm.Decimal unit_price { get; set; }

        static construct {
            Corm.annotate_class (typeof (InvoiceLine), "class-name:InvoiceLine, automap");
            Corm.add_slot (typeof (InvoiceLine), "invoice", typeof (Invoice), "lazy");
        }
    }

    // Names are snake_case on PostgreSQL, and CamelCase on the others.
    class Naming : Corm.Naming {
        bool camel_case;

        public Naming (Fixture db) {
            camel_case = db.backend != "postgresql";
        }

        public override string convert (string name) {
            var snake = base.convert (name);
            var camel = "";

            foreach (var word in snake.split ("_")) {
                camel += word.ascii_up (1) + word.substring (1);
            }
            return camel_case ? camel : snake;
        }

        public override string column_name (string class_name, string property) {
            return convert (property == "id" ? class_name + "_id" : property);
        }

        public override string join_column_name (string class_name, string role, string? key) {
            return convert (role + "_id");
        }
    }

    Corm.Manager open (Fixture db) throws Error {
        return db.manager (new Corm.Model.with_naming ({ typeof (Artist), typeof (Invoice) },
                                                       new Naming (db)));
    }

    void expect (Fixture db, string sql, string rows) throws Error {
        var naming = new Naming (db);

        db.expect (/(?<=")\w+(?=")/.replace_eval (sql, -1, 0, 0, (match, result) => {
            result.append (naming.convert (match.fetch (0)));
            return false;
        }), rows);
    }

    void test_walk (Fixture db) throws Error {
        int tracks = 0, anonymous = 0;
        var large = "";

        foreach (var artist in open (db).query<Artist> ().order_by ("name").list ()) {
            var before = tracks;

            foreach (var album in artist.albums) {
                foreach (var track in album.tracks) {
                    tracks++;
                    anonymous += track.composer == null ? 1 : 0;
                }
            }
            if (tracks - before >= 135) {
                large += "%s %d;".printf (artist.name, tracks - before);
            }
        }
        expect_text (@"$tracks $anonymous $large", "3503 977 Iron Maiden 213;U2 135;");
        assert_cmpint (db.take ("SELECT").length, CompareOperator.LE, 30);
        expect (db, """SELECT count(*), count(*) - count("Composer") FROM "Track" """, "3503|977");
    }

    void test_known_answers (Fixture db) throws Error {
        var manager = open (db);
        var invoices = manager.query<Invoice> ().list ();
        var total = new Corm.Decimal (0, 0);
        var country = Corm.path ("billing_country");
        var sum = Corm.path ("total").sum ();

        foreach (var invoice in invoices) {
            total = total.add (invoice.total);
        }
        expect_text (@"$(invoices.length) $total", "412 2328.60");

        var top = manager.query<Invoice> ().select (country).select (sum).group_by (country)
            .order_by_expr (sum.desc ()).rows ()[0];
        expect_text (top.get_text_at (0) + " " + top.get_text_at (1), "USA 523.06");
        if (db.backend.has_prefix ("sqlite")) {
            expect_int (manager.query<Track> ().where (Corm.path ("name").contains ("\\")).count (),
                        4);
        }
    }

    void test_rename (Fixture db) throws Error {
        var manager = open (db);

        manager.find<Track> (1).name = "Renamed";
        manager.flush ();

        var updates = db.take ("UPDATE");
        expect_int (updates.length, 1);
        assert_true (/SET .name. = [^,]* WHERE/i.match (updates[0]));
        expect (db, """SELECT "TrackId" FROM "Track" WHERE "Name" = 'Renamed'""", "1");
    }

    void test_new_invoice (Fixture db) throws Error {
        var manager = open (db);
        var invoice = new Invoice () {
            customer_id = 1,
            invoice_date = new DateTime.utc (2026, 1, 2, 3, 4, 5),
            total = Corm.Decimal.parse ("1.98")
        };

        for (var i = 2; i <= 3; i++) {
            invoice.lines.append (new InvoiceLine () {
                track = manager.find<Track> (i), unit_price = new Corm.Decimal (99, 2)
            });
        }
        manager.save (invoice);
        expect (db, """SELECT "Total", "TrackId", "UnitPrice" FROM "Invoice" JOIN "InvoiceLine"
                       USING ("InvoiceId") WHERE "InvoiceId" = 413 ORDER BY "TrackId" """,
                "1.98|2|0.99\n1.98|3|0.99");
    }
}

void add_chinook_cases () {
    Harness.add ("chinook/walk", Chinook.test_walk, true);
    Harness.add ("chinook/known-answers", Chinook.test_known_answers, true);
    Harness.add ("chinook/rename", Chinook.test_rename, true);
    Harness.add ("chinook/new-invoice", Chinook.test_new_invoice, true);
}

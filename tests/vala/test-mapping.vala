// SPDX-License-Identifier: LGPL-2.1-or-later

enum Mood {
    CALM,
    LOUD
}

class Point : Object {
    public int x;
}

class PointConverter : Corm.Converter {
    public override void to_stored (Value value, Corm.Conversion result) throws Error {
        var point = (Point) value;

        if (point.x < 0) {
            throw new Corm.Error.CONVERSION ("off the map");
        }
        result.set_value ("x=%d".printf (point.x));
    }

    public override void from_stored (Value stored, Corm.Conversion result) throws Error {
        result.set_value (new Point () { x = int.parse (((string) stored).substring (2)) });
    }
}

// No slots: an ordinary object, with a composite id and a collection.
class Shelf : Object {
    [Description (blurb = "corm: id, length:10")]
    public string room { get; set; }

    [Description (blurb = "corm: id")]
    public int number { get; set; }

    [Description (blurb = "corm: enum:string")]
    public Mood mood { get; set; }

    [Description (blurb = "corm: converter:point, length:20")]
    public Point? place { get; set; }

    [Description (blurb = "corm: many-to-many, target:Book, cascade:all")]
    public Corm.Collection<Book> books { get; private set; }

    static construct {
        Corm.annotate_class (typeof (Shelf), "model:library");
    }

    construct {
        books = Corm.Collection.create<Book> (this, "books");
    }
}

class Book : Corm.Entity {
    [Description (blurb = "corm: id, length:20")]
    public string isbn { get; set; }

    public Corm.Uuid? copy { get; set; }
    public Corm.Time? opens { get; set; }
    public Date? printed { get; set; }
    public uint64 pages { get; set; }

    public double? weight {
        owned get { return get_nullable_double ("weight"); }
        set { set_nullable_double ("weight", value); }
    }

    public bool? lent {
        owned get { return get_nullable_boolean ("lent"); }
        set { set_nullable_boolean ("lent", value); }
    }

    static construct {
        Corm.annotate_class (typeof (Book), "model:library, automap, inheritance:joined");
        Corm.add_slot (typeof (Book), "weight", typeof (double), "nullable");
        Corm.add_slot (typeof (Book), "lent", typeof (bool), "nullable");
    }
}

class Atlas : Book {
    [Description (blurb = "corm:")]
    public int maps { get; set; }

    static construct {
        Corm.annotate_class (typeof (Atlas));
    }
}

// Its reference keeps its own value, so a slot cannot stand behind it.
class Mistaken : Corm.Entity {
    [Description (blurb = "corm: id")]
    public int id { get; set; }

    public string? note { get; set; }

    static construct {
        Corm.annotate_class (typeof (Mistaken), "model:mistaken");
        Corm.add_slot (typeof (Mistaken), "note", typeof (string), "lazy");
    }
}

interface Signed : Object {
    [Description (blurb = "corm: length:10")]
    public abstract string reader { get; set; }
}

class Loan : Object, Signed {
    [Description (blurb = "corm: id, generator:identity")]
    public int id { get; protected set; }

    [Description (blurb = "corm:")]
    public Date due { get; set; }

    [Description (blurb = "corm:")]
    public Date? back { get; set; }

    public string reader { get; set; }

    static construct {
        Corm.annotate_class (typeof (Loan), "model:loans");
    }
}

class PrefixedNaming : Corm.Naming {
    public override string table_name (string class_name) {
        return "t_" + convert (class_name);
    }
}

Corm.Model create_library (Fixture db) throws Error {
    var model = new Corm.Model.with_naming ({ typeof (Shelf), typeof (Book), typeof (Atlas) },
                                            new PrefixedNaming ());

    new Corm.Schema.for_model (db.connection, model).create ();
    return model;
}

void test_library (Fixture db) throws Error {
    var model = create_library (db);
    var shelf = new Shelf () { room = "A", number = 2, mood = LOUD, place = new Point () { x = 5 } };
    var copy = new Corm.Uuid.random ();
    var printed = Date ();

    printed.set_dmy (29, 2, 2024);
    shelf.books.append (new Atlas () {
        isbn = "1", copy = copy, opens = Corm.Time.parse ("09:30:00"), pages = uint64.MAX,
        printed = printed, lent = false, maps = 12
    });
    db.manager (model).save (shelf);
    db.expect ("""SELECT "mood", "place" FROM "t_shelf" """, "loud|x=5");

    var manager = db.manager (model);
    shelf = manager.find_key<Shelf> ({ "A", 2 });
    var book = manager.find_string<Book> ("1");
    assert_true (shelf.mood == LOUD && shelf.place.x == 5 && shelf.books[0] == book);
    assert_true (book.copy.equal (copy) && book.opens.get_minute () == 30);
    assert_true (book.pages == uint64.MAX && book.weight == null && book.lent == false);
    expect_int (book.printed.compare (printed), 0);
    expect_int (((Atlas) book).maps, 12);

    book.weight = 0.5;
    book.lent = null;
    manager.flush ();
    db.expect ("""SELECT "weight", "lent" FROM "t_book" """, "0.5|NULL");
    shelf.place = new Point () { x = -1 };
    expect_error (new Corm.Error.CONVERSION ("off the map"), () => manager.flush ());
}

void test_interfaces_and_null_dates (Fixture db) throws Error {
    var model = new Corm.Model ({ typeof (Loan) });
    var day = Date ();

    new Corm.Schema.for_model (db.connection, model).create ();
    db.manager (model).save (new Loan () { reader = "Ann" });
    db.expect ("""SELECT "reader", "due", "back" FROM "loan" """, "Ann|NULL|NULL");

    var manager = db.manager (model);
    var loan = manager.find<Loan> (1);
    assert_true (!loan.due.valid () && loan.back == null);

    day.set_dmy (29, 2, 2024);
    loan.due = day;
    loan.back = day;
    manager.refresh (loan);
    assert_true (!loan.due.valid () && loan.back == null && !manager.has_changes ());
}

void add_mapping_cases () {
    try {
        new PointConverter ().register ("point", typeof (string));
    } catch (Error error) {
        assert_no_error (error);
    }
    Harness.add ("mapping/library", test_library);
    Harness.add ("mapping/interfaces-and-null-dates", test_interfaces_and_null_dates);
    Test.add_func ("/mapping/slot-behind-an-ordinary-property", () => {
        expect_error (new Corm.Error.MAPPING ("Mistaken.note"), () => {
            new Corm.Model ({ typeof (Mistaken) });
        });
    });
}

// SPDX-License-Identifier: LGPL-2.1-or-later

// The entities that most cases share.

class Album : Corm.Entity {
    public static int alive;

    [Description (blurb = "corm: id, generator:identity")]
    public int64 id { get; set; }

    [Description (blurb = "corm: required, unique, length:160")]
    public string title { get; set; }

    [Description (blurb = "corm: null-value:0, min:1900")]
    public int release_year { get; set; }

    [Description (blurb = "corm: version")]
    public int version { get; set; }

    [Description (blurb = "corm: mapped-by:album, lazy, cascade:all-remove-orphan, order-by:name")]
    public Corm.Collection<Track> tracks {
        get { return get_collection<Track> ("tracks"); }
    }

    static construct {
        Corm.annotate_class (typeof (Album),
                             "filter:{name:since, where:'{release_year} >= :year'}");
        Corm.add_collection (typeof (Album), "tracks", typeof (Track));
    }

    construct {
        alive++;
    }

    ~Album () {
        alive--;
    }

    public override void validate (Corm.Validation validation) {
        if (title == "Bad") {
            validation.add ("title", "is bad");
        }
    }
}

class Track : Corm.Entity {
    public static int alive;

    [Description (blurb = "corm: id, generator:identity")]
    public int64 id { get; set; }

    [Description (blurb = "corm: length:100")]
    public string? name { get; set; }

    [Description (blurb = "corm: precision:10, scale:2")]
    public Corm.Decimal? price { get; set; }

    [Description (blurb = "corm:")]
    public DateTime? added { get; set; }

    [CCode (notify = false)]
    [Description (blurb = "corm: lazy")]
    public Bytes? cover {
        get { return get_bytes ("cover"); }
        set { set_bytes ("cover", value); }
    }

    [CCode (notify = false)]
    [Description (blurb = "corm: lazy")]
    public Album? album {
        get { return get_reference<Album> ("album"); }
        set { set_reference ("album", value); }
    }

    public int64? size {
        owned get { return get_nullable_int ("size"); }
        set { set_nullable_int ("size", value); }
    }

    static construct {
        Corm.annotate_class (typeof (Track));
        Corm.add_slot (typeof (Track), "cover", typeof (Bytes));
        Corm.add_slot (typeof (Track), "album", typeof (Album));
        Corm.add_slot (typeof (Track), "size", typeof (int64), "nullable");
    }

    construct {
        alive++;
    }

    ~Track () {
        alive--;
    }

    public override void deleting (Corm.Event event) {
        if (name == "Forever") {
            event.veto ("it stays");
        }
    }
}

namespace Music {
    const string TITLES = """SELECT "title" FROM "album" ORDER BY "id" """;

    void register () {
        Corm.register_entity (typeof (Album));
        Corm.register_entity (typeof (Track));
    }

    Track track (string name, int64? size, int cents, int day) {
        return new Track () {
            name = name,
            size = size,
            price = new Corm.Decimal (cents, 2),
            added = new DateTime.utc (2020, 1, day, 0, 0, 0)
        };
    }

    string names (GenericArray<Track> tracks) {
        string[] found = {};

        foreach (var track in tracks) {
            found += track.name;
        }
        return string.joinv (" ", found);
    }

    // Album 1 with three tracks, and album 2 with one.
    void fill (Fixture db) throws Error {
        var manager = db.manager ();
        var blue = new Album () { title = "Blue", release_year = 1971 };
        var hejira = new Album () { title = "Hejira", release_year = 1976 };

        blue.tracks.append (track ("River", 400, 99, 1));
        blue.tracks.append (track ("Carey", 300, 129, 2));
        blue.tracks.append (track ("California", null, 89, 3));
        hejira.tracks.append (track ("Coyote", int64.MAX, 149, 4));
        manager.save_all ({ blue, hejira });
        manager.close ();
        db.take ("");
    }
}

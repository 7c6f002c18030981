// SPDX-License-Identifier: LGPL-2.1-or-later

// A small music library: declare entities, save, find, change, flush and query.

class Album : Corm.Entity {
    [Description (blurb = "corm: id, generator:identity")]
    public int64 id { get; set; }

    [Description (blurb = "corm: required, length:160")]
    public string title { get; set; }

    [Description (blurb = "corm: mapped-by:album, lazy, cascade:all-remove-orphan, order-by:name")]
    public Corm.Collection<Track> tracks {
        get { return get_collection<Track> ("tracks"); }
    }

    static construct {
        Corm.annotate_class (typeof (Album), "table:album");
        Corm.add_collection (typeof (Album), "tracks", typeof (Track));
    }
}

class Track : Corm.Entity {
    [Description (blurb = "corm: id, generator:identity")]
    public int64 id { get; set; }

    [Description (blurb = "corm: required, length:200")]
    public string name { get; set; }

    [Description (blurb = "corm: required, precision:10, scale:2")]
    public Corm.Decimal price { get; set; }

    [CCode (notify = false)]
    [Description (blurb = "corm: join-column:album_id, lazy")]
    public Album? album {
        get { return get_reference<Album> ("album"); }
        set { set_reference ("album", value); }
    }

    static construct {
        Corm.annotate_class (typeof (Track), "table:track");
        Corm.add_slot (typeof (Track), "album", typeof (Album));
    }

    public Track (string name, int cents) {
        Object (name: name, price: new Corm.Decimal (cents, 2));
    }
}

void print_track (Track track) {
    print ("%s", @"  $(track.name), $(track.price)\n");
}

// Saving the album saves its tracks too, and gives each an id.
int64 save_album (Corm.Connection connection) throws Error {
    var manager = new Corm.Manager (connection);
    var album = new Album () { title = "Blue" };

    album.tracks.append (new Track ("River", 99));
    album.tracks.append (new Track ("Carey", 129));
    album.tracks.append (new Track ("California", 89));
    manager.save (album);
    print ("%s", @"Saved album $(album.id)\n");
    manager.close ();
    return album.id;
}

// The manager notices the change, and the flush writes that one column.
void rename_album (Corm.Manager manager, int64 id) throws Error {
    var album = manager.find<Album> (id);

    album.title = "Blue (1971)";
    manager.flush ();
    print ("%s\n", album.title);
    foreach (var track in album.tracks) {
        print_track (track);
    }
}

void list_cheap_tracks (Corm.Manager manager) throws Error {
    var tracks = manager.query<Track> ()
        .where (Corm.path ("price").lt (1))
        .order_by ("price desc")
        .list ();

    print ("%u tracks cost less than 1\n", tracks.length);
    foreach (var track in tracks) {
        print_track (track);
    }
}

int main (string[] args) {
    try {
        var connection = Corm.Connection.open (args.length > 1 ? args[1] : "sqlite:music.db");

        Corm.register_entity (typeof (Album));
        Corm.register_entity (typeof (Track));
        new Corm.Schema (connection).update ();

        var id = save_album (connection);
        var manager = new Corm.Manager (connection);
        rename_album (manager, id);
        list_cheap_tracks (manager);
        manager.close ();
        return 0;
    } catch (Error error) {
        printerr ("%s\n", error.message);
        return 1;
    }
}

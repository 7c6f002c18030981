// SPDX-License-Identifier: LGPL-2.1-or-later

void test_slots (Fixture db) throws Error {
    Music.fill (db);
    var manager = db.manager ();
    var track = manager.query<Track> ().order_by ("name").first ();
    var notified = 0;

    assert_true (track.size == null && !track.is_loaded ("album") && !track.is_loaded ("cover"));
    expect_text (track.album.title, "Blue");
    assert_true (manager.find<Album> (1) == track.album);
    assert_null (manager.find<Album> (9));

    track.notify["album"].connect (() => notified++);
    track.set ("album", manager.find<Album> (2));
    track.album = track.album;
    track.size = 0;
    track.cover = new Bytes ({ 0, 255 });
    expect_int (notified, 1);
    assert_true (manager.find<Album> (2).tracks.contains (track));
    manager.flush ();
    db.expect ("""SELECT "size", "album_id" FROM "track" WHERE "name" = 'California'""", "0|2");
    expect_int (db.manager ().find<Track> (track.id).cover[1], 255);
}

void test_collections (Fixture db) throws Error {
    Music.fill (db);
    var manager = db.manager ();
    var tracks = manager.find<Album> (1).tracks;
    var seen = "";

    assert_false (tracks.is_loaded ());
    foreach (var track in tracks) {
        seen += track.name + ";";
    }
    expect_text (seen, "California;Carey;River;");
    tracks.remove (tracks[1]);
    tracks.insert (0, new Track () { name = "New" });
    expect_text (Music.names (tracks.list ()), "New California River");
    manager.flush ();
    db.expect ("""SELECT "name" FROM "track" WHERE "album_id" = 1 ORDER BY "name" """,
               "California\nNew\nRiver");
}

void test_detached (Fixture db) throws Error {
    Music.fill (db);
    var first = db.manager ();
    var album = first.find<Album> (1);

    first.close ();
    expect_error (new Corm.Error.DETACHED ("tracks"), () => album.tracks.load ());

    var manager = db.manager ();
    album.title = "Merged";
    var merged = manager.merge (album);
    assert_true (merged != album && merged.title == "Merged");
    assert_true (manager.is_cached<Album> ({ 1 }) && manager.find_cached<Album> ({ 1 }) == merged);
    manager.flush ();
    expect_text (manager.replicate (new Album () { id = 7, title = "Copy" }).title, "Copy");
    manager.flush ();
    db.expect (Music.TITLES, "Merged\nHejira\nCopy");

    db.expect ("""UPDATE "album" SET "version" = 9""", "");
    merged.title = "Late";
    expect_error (new Corm.Error.STALE_VERSION ("Album"), () => manager.flush ());
}

void test_transactions (Fixture db) throws Error {
    var manager = db.manager ();
    var attempts = 0;

    expect_error (new IOError.FAILED ("mine"), () => db.connection.transaction (() => {
        manager.save (new Album () { title = "lost" });
        throw new IOError.FAILED ("mine");
    }));
    db.connection.run_transaction (() => {
        db.connection.execute ("INSERT INTO album (title, version) VALUES (?, ?)",
                               { (++attempts).to_string (), 1 });
        if (attempts < 3) {
            throw new Corm.Error.RETRY ("again");
        }
    }, Corm.Isolation.SERIALIZABLE);
    db.expect (Music.TITLES, "3");
}

void test_events (Fixture db) throws Error {
    Music.fill (db);
    var manager = db.manager ();
    var album = manager.find<Album> (1);
    var seen = "";

    manager.updated.connect (event => {
        seen += "%s>%s".printf ((string) event.get_old_value ("title"),
                                (string) event.get_new_value ("title"));
    });
    manager.validating.connect ((entity, validation) => {
        if (entity is Album && ((Album) entity).release_year == 2000) {
            validation.add ("release-year", "is too round");
        }
    });
    album.title = "Green";
    manager.flush ();
    expect_text (seen, "Blue>Green");

    var validation = manager.validate (new Album () { title = "Bad", release_year = 2000 });
    expect_text (validation.get_message ("title"), "is bad");
    expect_text (validation.get_message ("release-year"), "is too round");
    seen = "";
    foreach (var failure in validation.list ()) {
        seen += failure.property_name + ";";
    }
    expect_text (seen, "title;release-year;");
    album.tracks[0].name = "Forever";
    expect_error (new Corm.Error.VETOED ("it stays"), () => manager.remove (album));

    manager.enable_filter ("since", { "year" }, { 1975 });
    expect_text (manager.query<Album> ().unique ().title, "Hejira");
}

async void yield_writes (Fixture db) throws Error {
    var connection = yield Corm.Connection.open_async (db.uri);
    yield new Corm.Schema (connection).update_async ();
    connection.close ();

    var manager = db.manager ();
    var album = yield manager.find_async<Album> (1);
    yield manager.load_async (album, "tracks");
    assert_true (album.tracks.is_loaded ());
    album.title = "Green";
    yield manager.flush_async ();
    yield manager.save_async (new Album () { title = "Third" });
    yield manager.remove_async (yield manager.find_key_async<Album> ({ 2 }));
    try {
        yield manager.save_async (new Album () { title = "Third" });
        assert_not_reached ();
    } catch (Corm.Error.UNIQUE error) {
        db.expect (Music.TITLES, "Green\nThird");
    }
}

void test_yield (Fixture db) throws Error {
    var waiter = new Waiter ();

    Music.fill (db);
    yield_writes.begin (db, waiter.done);
    yield_writes.end (waiter.wait ());
}

void test_json (Fixture db) throws Error {
    Music.fill (db);
    var json = new Corm.Json ();
    var text = json.write (db.manager ().query<Album> ().order_by ("id").fetch ("tracks").first ());
    var album = json.read<Album> (text);
    var manager = db.manager ();

    expect_text (Music.names (album.tracks.list ()), "California Carey River");
    assert_true (manager.proxy_load (json.describe (album.tracks[0], "album"))[0] is Album);
    album.tracks[2].name = "Stream";
    manager.merge (album);
    manager.flush ();
    var again = json.read_all<Album> (json.write_all ({ album }))[0];
    expect_text (again.title, "Blue");
    json.release (again);
    json.release (album);
    db.expect ("""SELECT "name" FROM "track" WHERE "size" = 400""", "Stream");
}

void add_steps (Corm.Schema schema, string title) {
    schema.add_step (1, "Adds an album", connection => {
        connection.execute ("INSERT INTO album (title, version) VALUES (?, 1)", { title });
    });
    schema.add_step (2, "Fails", connection => {
        connection.execute ("DELETE FROM album");
        throw new IOError.FAILED ("mine");
    });
}

void test_steps (Fixture db) throws Error {
    var schema = new Corm.Schema (db.connection);

    add_steps (schema, "Step");
    expect_error (new IOError.FAILED ("mine"), () => schema.update ());
    db.expect (Music.TITLES, "Step");
}

void test_editing_in_a_loop (Fixture db) throws Error {
    Music.fill (db);
    var manager = db.manager ();
    var blue = manager.find<Album> (1);
    var hejira = manager.find<Album> (2);
    var seen = "";

    foreach (var track in blue.tracks) {
        seen += track.name + ";";
        if (track.name == "California") {
            blue.tracks.remove (track);
            blue.tracks.append (new Track () { name = "Little Green" });
        } else {
            track.album = hejira;
        }
    }
    expect_text (seen, "California;Carey;River;");
    manager.flush ();
    db.expect ("""SELECT "name" FROM "track" WHERE "album_id" = 1""", "Little Green");
    foreach (var track in new Album ().tracks) {
        error ("A new album has %s", track.name);
    }

    var strict = db.manager ();
    strict.strict = true;
    expect_error (new Corm.Error.NOT_LOADED ("tracks"), () => {
        foreach (var track in strict.find<Album> (1).tracks) {
            error ("A strict manager loaded %s", track.name);
        }
    });
}

void use_everything (Corm.Manager manager) throws Error {
    foreach (var album in manager.query<Album> ().list ()) {
        foreach (var track in album.tracks) {
            assert_true (manager.find<Track> (track.id).album == manager.merge (album));
            assert_true (album.tracks.list ().find (track));
        }
        foreach (var track in album.tracks) {
            assert_nonnull (track);
            break;
        }
        // An expression that no query takes must let go of its entity too.
        Corm.path ("album").eq (album);
    }
    foreach (var track in manager.query<Track> ().cursor ()) {
        assert_nonnull (track.album);
    }
    assert_nonnull (manager.query<Track> ().first ());
}

void test_close_frees (Fixture db) throws Error {
    var before = Album.alive + Track.alive;
    var manager = db.manager ();

    Music.fill (db);
    use_everything (manager);
    expect_int (Album.alive + Track.alive, before + 6);
    manager.close ();
    expect_int (Album.alive + Track.alive, before);
}

void add_manager_cases () {
    Harness.add ("manager/slots", test_slots);
    Harness.add ("manager/collections", test_collections);
    Harness.add ("manager/editing-in-a-loop", test_editing_in_a_loop);
    Harness.add ("manager/detached", test_detached);
    Harness.add ("manager/transactions", test_transactions);
    Harness.add ("manager/events", test_events);
    Harness.add ("manager/yield", test_yield);
    Harness.add ("manager/json", test_json);
    Harness.add ("manager/steps", test_steps);
    Harness.add ("manager/close-frees-entities", test_close_frees);
}

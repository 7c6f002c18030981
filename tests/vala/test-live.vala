// SPDX-License-Identifier: LGPL-2.1-or-later

void test_undo (Fixture db) throws Error {
    Music.fill (db);
    var manager = db.manager ();
    var history = manager.get_history ();
    var album = manager.find<Album> (1);

    history.group ("Delete", () => manager.remove (album));
    db.expect (Music.TITLES, "Hejira");
    expect_text (history.undo_name, "Delete");
    expect_error (new IOError.FAILED ("mine"), () => history.group ("Fails", () => {
        throw new IOError.FAILED ("mine");
    }));
    history.undo ();
    db.expect (Music.TITLES, "Blue\nHejira");
    assert_true (history.can_redo && manager.find<Album> (1) == album && album.tracks.size == 3);
}

void test_live_list (Fixture db) throws Error {
    Music.fill (db);
    var list = db.manager ().query<Track> ().order_by ("name").live ();
    var context = MainContext.default ();
    uint position;

    while (list.loading) {
        context.iteration (true);
    }
    var item = list[3];
    while (item.entity == null) {
        context.iteration (true);
    }
    expect_text (item.entity.name, "River");

    db.manager ().save (new Track () { name = "Amelia" });
    while (list.n_items < 5) {
        context.iteration (true);
    }
    assert_true (list.find (item.entity, out position) && position == 4 && list[4] == item);

    list.query = list.query.copy ().where (Corm.path ("name").eq ("Amelia"));
    while (list.n_items != 1 || list[0].entity == null) {
        context.iteration (true);
    }
    expect_text (list[0].entity.name, "Amelia");
}

void add_live_cases () {
    Harness.add ("live/undo", test_undo);
    Harness.add ("live/list", test_live_list);
}

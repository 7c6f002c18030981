// SPDX-License-Identifier: LGPL-2.1-or-later

import Corm from 'gi://Corm?version=1.0';
import Gio from 'gi://Gio';
import GObject from 'gi://GObject';
import System from 'system';

import {equal, rejects, run, same, test, throws, until} from './harness.js';
import {Album, fill, names, Track} from './music.js';

const TITLES = 'SELECT "title" FROM "album" ORDER BY "id"';

test('identity-and-changes', db => {
    fill(db);
    const manager = db.manager();
    const album = manager.find(Album, 1);

    same(manager.find(Album, 1n), album);
    same(manager.findCached(Album, 1), album);
    equal([manager.find(Album, 9), manager.isCached(Album, 2), manager.isAttached(album)],
        [null, false, true]);
    album.releaseYear = null;
    manager.find(Album, 2).title = 'Later';
    manager.flush(album);
    equal([manager.hasChanges(album), manager.hasChanges(), album.version], [false, true, 2]);
    equal(db.sql('SELECT "title", "release_year" FROM "album" ORDER BY "id"'),
        'Blue|NULL\nHejira|1976');
});

test('collections', db => {
    fill(db);
    const manager = db.manager();
    const album = manager.find(Album, 1);
    const {tracks} = album;

    same(tracks.isLoaded(), false);
    equal([tracks.length, tracks.at(-1).name, tracks.at(3)], [3, 'River', undefined]);
    equal(names(tracks.filter(track => track.size > 0)), ['Carey', 'River']);
    same(tracks.get_item(0).album, album);

    const added = new Track({name: 'Blue'});
    album.tracks = [tracks.at(0), added];
    equal([tracks.includes(added), added.album.title], [true, 'Blue']);
    manager.flush();
    equal(db.sql('SELECT "name" FROM "track" ORDER BY "name"'), 'Blue\nCalifornia\nCoyote');
});

test('no-argument-is-dropped', async db => {
    fill(db);
    const manager = db.manager();
    const [blue, hejira] = manager.query(Album).orderBy('id');
    const [first, second] = blue.tracks;

    for (const call of [
        () => blue.tracks.removeAll([first]),
        () => blue.tracks.remove(first, second),
        () => manager.save(new Album({title: 'One'}), new Album({title: 'Two'})),
        () => manager.remove(first, second),
        () => manager.flush(blue, hejira),
        () => manager.find(Album, 1, 2),
        () => db.connection.execute('DELETE FROM track WHERE id = ?', 1, 2),
    ])
        throws(call, TypeError, /Too many arguments/);
    await rejects(manager.flushAsync(blue), TypeError, /flushAsync.*Gio.Cancellable/);
    await rejects(manager.removeAsync(first, null, () => {}), TypeError, /Too many arguments/);
    manager.flush();
    equal([blue.tracks.length, blue.tracks.includes(null)], [3, false]);
    equal(db.sql('SELECT count(*) FROM "track"'), '4');
});

test('editing-in-a-loop', db => {
    fill(db);
    const manager = db.manager();
    const [blue, hejira] = manager.query(Album).orderBy('id');

    for (const track of blue.tracks)
        track.album = hejira;
    equal([blue.tracks.length, hejira.tracks.length], [0, 4]);
    hejira.tracks.forEach(track => hejira.tracks.remove(track));
    same(hejira.tracks.length, 0);
});

test('detached-entities', db => {
    fill(db);
    const first = db.manager();
    const album = first.find(Album, 1);
    const [track] = first.query(Track).orderBy('name').take(1);

    first.close();
    throws(() => album.tracks.length, Corm.Error.DETACHED);
    throws(() => [...album.tracks], Corm.Error.DETACHED);
    throws(() => track.cover, Corm.Error.DETACHED);

    const manager = db.manager();
    album.title = 'Merged';
    const merged = manager.merge(album);
    equal([merged === album, merged.title], [false, 'Merged']);
    track.name = 'Updated';
    manager.update(track);
    manager.flush();
    merged.title = 'Forgotten';
    manager.refresh(merged);
    manager.evict(merged);
    equal([merged.title, manager.isAttached(merged)], ['Merged', false]);
    equal(db.sql(`SELECT "name", "album_id" FROM "track" WHERE "id" = ${track.id}`), 'Updated|1');
});

test('many-at-once', db => {
    const manager = db.manager({cachedUpdates: true});
    const albums = new Set(['a', 'b', 'c'].map(title => new Album({title})));

    manager.saveAll(albums);
    manager.removeAll([...albums].slice(1).values());
    equal([manager.cachedCount > 0, db.sql(TITLES)], [true, 'a\nb\nc']);
    manager.applyUpdates();
    equal(db.sql(TITLES), 'a');
});

test('errors', db => {
    fill(db);
    const manager = db.manager();
    const album = manager.find(Album, 1);

    throws(() => manager.save(new Album({title: 'Blue'})), Corm.Error.UNIQUE);
    throws(() => manager.find(Gio.Menu, 1), Corm.Error.MAPPING);
    throws(() => manager.find(Album, 1.5), Corm.Error.CONVERSION);
    db.sql('UPDATE "album" SET "version" = 7');
    album.title = 'Late';
    throws(() => manager.flush(), Corm.Error.STALE_VERSION);
    same(manager.getStaleEntity(), album);
    throws(() => db.manager({strict: true}).find(Album, 1).tracks.length, Corm.Error.NOT_LOADED);
});

test('transactions', db => {
    const {connection} = db;
    const manager = db.manager();
    const save = title => manager.save(new Album({title}));
    const fail = () => {
        save('lost');
        throw new RangeError('mine');
    };

    throws(() => connection.transaction(fail), RangeError, /mine/);
    throws(() => connection.runTransaction(fail), RangeError, /mine/);
    equal(connection.transaction(() => {
        save('kept');
        throws(() => connection.savepoint(fail), RangeError);
        return 'result';
    }, {isolation: Corm.Isolation.SERIALIZABLE}), 'result');
    equal([db.sql(TITLES), connection.inTransaction()], ['kept', false]);
});

test('transaction-that-was-lost', db => {
    const {connection} = db;
    const insert = () => connection.execute("INSERT INTO album (title, version) VALUES ('a', 1)");

    equal(connection.transaction(transaction => insert() + Number(transaction.rollback())), 2);
    throws(() => connection.transaction(() => {
        insert();
        connection.close();
    }), Corm.Error);
    equal(db.sql(TITLES), '');
});

test('refused-assignment-loses-nothing', db => {
    fill(db);
    const manager = db.manager();
    const album = manager.find(Album, 1);
    const foreign = manager.find(Album, 2).tracks.at(0);

    throws(() => (album.tracks = [foreign, album]), Corm.Error, /cannot hold/);
    throws(() => album.tracks.push(foreign, album), Corm.Error, /cannot hold/);
    throws(() => album.tracks.push(foreign, 'River'), Error);
    throws(() => (album.tracks = undefined), TypeError, /Album.tracks/);
    throws(() => new Track({album, size: 'large'}), Corm.Error.CONVERSION);
    manager.flush();
    equal(db.sql('SELECT count(*) FROM "track" WHERE "album_id" = 1'), '3');

    album.tracks = [...album.tracks].slice(1).reverse();
    equal(names(album.tracks), ['River', 'Carey']);
    manager.flush();
    equal(db.sql('SELECT "id" FROM "track" WHERE "album_id" = 1 ORDER BY "id"'), '1\n2');
});

test('stringify', db => {
    fill(db);
    const manager = db.manager();
    const plain = value => JSON.parse(JSON.stringify(value));
    const coyote = manager.find(Track, 4);
    const hejira = manager.find(Album, 2);
    const album = {id: 2, title: 'Hejira', releaseYear: 1976, version: 1};

    db.take('');
    equal([plain(hejira), plain([hejira.tracks]), 'cover' in plain(coyote)],
        [album, [null], false]);
    equal(db.take(''), []);

    const track = {
        id: 4, name: 'Coyote', size: '1152921504606846977', unitPrice: '1.49',
        addedAt: '2020-01-04T00:00:00.000Z', cover: 'AQI=', album: {id: 2},
    };
    hejira.load('tracks');
    coyote.load('album');
    coyote.cover = Uint8Array.of(1, 2);
    equal(plain([hejira, hejira.tracks]), [{...album, tracks: [{id: 4}]}, [track]]);
    equal(plain(manager.query(Track).where(Track.id.eq(4)).select('name', 'size').rows()),
        [{name: 'Coyote', size: track.size}]);
});

test('retry', db => {
    let attempts = 0;

    equal(db.connection.runTransaction(connection => {
        connection.execute('INSERT INTO album (title, version) VALUES (?, 1)', [`${++attempts}`]);
        if (attempts < 3)
            throw new Corm.Error({code: Corm.Error.RETRY, message: 'again'});
        return attempts;
    }), 3);
    equal(db.sql(TITLES), '3');
    throws(() => db.connection.runTransaction(async () => {}), TypeError, /asynchronous/);
});

test('filters', db => {
    fill(db);
    const manager = db.manager();

    manager.enableFilter('since', {year: 1975});
    equal(manager.query(Album).list().map(album => album.title), ['Hejira']);
    manager.disableFilter('since');
    equal(manager.query(Album).count(), 2);
});

test('events', db => {
    fill(db);
    const manager = db.manager();
    const track = manager.query(Track).where(Track.name.eq('Coyote')).unique();
    const seen = [];

    manager.connect('updated', (_, event) => seen.push(...event.getProperties().map(
        name => [name, event.getOldValue(name), event.getNewValue(name)])));
    manager.connect('deleting', () => {
        throw new Error('not today');
    });
    Object.assign(track, {size: null, addedAt: new Date(0)});
    manager.flush();
    equal(seen, [['size', 2n ** 60n + 1n, null], ['addedAt', new Date('2020-01-04'), new Date(0)]]);
    throws(() => manager.remove(track), Corm.Error.VETOED, /not today/);
    manager.connect('inserting', async () => {});
    throws(() => manager.save(new Track()), Corm.Error.VETOED, /cannot be asynchronous/);
    equal(db.sql('SELECT count(*) FROM "track"'), '4');
});

test('validation', db => {
    const manager = db.manager();

    manager.connect('validate', (_, album, validation) => {
        if (album.title === 'Bad')
            validation.add('title', 'is bad');
        else
            throw new Error('broken');
    });
    throws(() => manager.save(new Album({title: 'Bad', releaseYear: 5})), Corm.Error.VALIDATION);

    const validation = manager.getLastValidation();
    equal([...validation].map(failure => failure.getPropertyName()), ['releaseYear', 'title']);
    equal([validation.getMessage('title'), typeof validation.getMessage('releaseYear')],
        ['is bad', 'string']);
    throws(() => manager.save(new Album({title: 'Good'})), Corm.Error.VALIDATION, /broken/);
    equal(db.sql(TITLES), '');
});

test('promises', async db => {
    const connection = await Corm.Connection.openAsync(db.uri);
    const manager = db.manager();

    await Corm.Schema.new(connection).updateAsync();
    connection.close();
    await manager.saveAsync(new Album({title: 'a', tracks: [new Track({name: 'x'})]}));
    await manager.saveAllAsync(new Set([new Album({title: 'b'}), new Album({title: 'c'})]));

    const other = db.manager({strict: true});
    const album = await other.findAsync(Album, 1);
    await other.loadAsync(album, 'tracks');
    equal([names(album.tracks), await other.findAsync(Album, 9)], [['x'], null]);
    album.title = 'A';
    await other.flushAsync();
    await manager.removeAsync(await manager.findAsync(Album, 2));
    await manager.applyUpdatesAsync();
    await rejects(manager.saveAsync(new Album({title: 'c'})), Corm.Error.UNIQUE);

    const cancellable = new Gio.Cancellable();
    cancellable.cancel();
    await rejects(manager.saveAsync(new Album({title: 'd'}), cancellable), Gio.IOErrorEnum);
    await rejects(db.connection.transaction(async () => {
        await manager.saveAsync(new Album({title: 'e'}));
        throw new RangeError('mine');
    }), RangeError);
    await db.connection.transaction(() => manager.saveAsync(new Album({title: 'f'})));
    equal(db.sql(TITLES), 'A\nc\nf');
});

test('json', db => {
    fill(db);
    const json = Corm.Json.new();
    const manager = db.manager();
    const text = json.write(manager.query(Album).where(Album.id.eq(2)).fetch('tracks').unique());
    const album = json.read(Album, text);
    const [track] = album.tracks;

    equal([track.size, track.addedAt, track.unitPrice], [2n ** 60n + 1n, '2020-01-04T00:00:00.000Z',
        '1.49']);
    same(manager.proxyLoad(json.describe(track, 'album'))[0], manager.find(Album, 2));
    manager.find(Track, track.id).cover = Uint8Array.of(4);
    manager.flush();
    equal([...manager.blobLoad(json.describe(track, 'cover'))], [4]);

    track.name = 'Amelia';
    manager.merge(album);
    manager.flush();
    equal(db.sql('SELECT "name" FROM "track" WHERE "album_id" = 2'), 'Amelia');
    equal(json.readAll(Album, json.writeAll(new Set([album]))).length, 1);
    throws(() => json.read(Album, '{'), Corm.Error.JSON);
});

test('autosave', async db => {
    fill(db);
    const manager = db.manager({autosave: true, autosaveDelay: 1});

    manager.find(Album, 1).title = 'Typed';
    await until(() => db.sql(TITLES) === 'Typed\nHejira');
});

test('close-frees-entities', async db => {
    // A signal group has a weak reference to its target.
    const watch = target => new GObject.SignalGroup({targetType: Corm.Entity.$gtype, target});
    const use = () => {
        const manager = db.manager();
        const saved = new Album({title: 'New', tracks: [new Track({name: 'x'})]});

        manager.save(saved);
        const references = manager.query(Album).list()
            .flatMap(album => [album, ...album.tracks]).map(watch);
        equal(references.filter(reference => reference.dup_target() !== null).length, 8);
        manager.close();
        return references;
    };

    fill(db);
    const references = use();
    await until(() => {
        System.gc();
        return references.every(reference => reference.dup_target() === null);
    });
});

await run();

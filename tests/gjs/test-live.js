// SPDX-License-Identifier: LGPL-2.1-or-later

import Corm from 'gi://Corm?version=1.0';

import {equal, rejects, run, same, test, throws, until} from './harness.js';
import {Album, fill, Track} from './music.js';

test('undo', async db => {
    fill(db);
    const manager = db.manager();
    const history = manager.getHistory();
    const album = manager.find(Album, 1);
    const counts = () => db.sql('SELECT count(*), count("size") FROM "track"');

    history.group('Delete', () => manager.remove(album));
    equal([counts(), history.canUndo, history.undoName], ['1|1', true, 'Delete']);
    history.undo();
    equal([counts(), history.canRedo, album.tracks.length], ['4|3', true, 3]);
    same(manager.find(Album, 1), album);

    await history.group('Clear sizes', async () => {
        for (const track of album.tracks) {
            track.size = null;
            await manager.flushAsync();
        }
    });
    equal(counts(), '4|1');
    throws(() => history.group('Fails', () => JSON.parse('')), SyntaxError);
    history.undo();
    equal(counts(), '4|3');
});

test('list', async db => {
    fill(db);
    const manager = db.manager();
    const list = Corm.LiveList.new(manager.query(Track).orderBy('name'));

    await list.whenLoaded();
    const item = list.get_item(3);
    await until(() => item.entity !== null);
    equal([list.length, item.entity.name, list.indexOf(item.entity)], [4, 'River', 3]);

    const changes = [];
    list.connect('items-changed', (_, ...range) => changes.push(range));
    db.manager().save(new Track({name: 'Amelia'}));
    await until(() => list.length === 5);
    equal(changes, [[0, 0, 1]]);
    same(list.get_item(4), item);

    list.query = manager.query(Track).where(Track.name.startsWith('C'));
    await list.whenLoaded();
    equal([list.length, list.indexOf(manager.find(Track, 1))], [3, -1]);
    list.query = manager.query(Track).orderBy('nmae');
    await rejects(list.whenLoaded(), Corm.Error.QUERY);
});

await run();

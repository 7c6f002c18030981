// SPDX-License-Identifier: LGPL-2.1-or-later

import GLib from 'gi://GLib';
import System from 'system';
import Corm from 'gi://Corm?version=1.0';

import {equal, run, test} from './harness.js';
import {Album, fill} from './music.js';

function residentKilobytes() {
    const status = new TextDecoder().decode(GLib.file_get_contents('/proc/self/status')[1]);
    return Number(/VmRSS:\s+(\d+)/.exec(status)[1]);
}

// Each manager loads an album and its tracks, which refer to each other.
function live(connection, lifetimes) {
    for (let i = 1; i <= lifetimes; i++) {
        const manager = Corm.Manager.new(connection);

        equal(manager.find(Album, 1).tracks.every(track => track.album.id === 1), true);
        manager.close();
        if (i % 100 === 0)
            System.gc();
    }
}

test('memory-stays-flat', db => {
    const connection = Corm.Connection.open(db.uri);
    const lifetimes = db.backend === 'sqlite' ? 10000 : 300;

    fill(db);
    live(connection, lifetimes / 3);
    const before = residentKilobytes();
    live(connection, lifetimes);
    const growth = residentKilobytes() - before;

    connection.close();
    if (growth > 2048)
        throw new Error(`${lifetimes} managers left ${growth} kB behind`);
});

await run();

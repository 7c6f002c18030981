// SPDX-License-Identifier: LGPL-2.1-or-later

// A small music library: declare entities, save, find, change, flush and query.

import Corm from 'gi://Corm?version=1.0';
import System from 'system';

class Album extends Corm.Entity {
    static {
        Corm.entity(this, {table: 'album'}, {
            id: Corm.Column('int', {id: true, generator: 'identity'}),
            title: Corm.Column(String, {required: true, length: 160}),
            tracks: Corm.OneToMany(() => Track,
                {mappedBy: 'album', lazy: true, cascade: 'all-remove-orphan', orderBy: 'name'}),
        });
    }
}

class Track extends Corm.Entity {
    static {
        Corm.entity(this, {table: 'track'}, {
            id: Corm.Column('int', {id: true, generator: 'identity'}),
            name: Corm.Column(String, {required: true, length: 200}),
            price: Corm.Column(Corm.Decimal, {required: true, precision: 10, scale: 2}),
            album: Corm.ManyToOne(Album, {joinColumn: 'album_id', lazy: true}),
        });
    }
}

function printTracks(tracks) {
    for (const track of tracks)
        print(`  ${track.name}, ${track.price}`);
}

// Saving the album saves its tracks too, and gives each an id.
function saveAlbum(connection) {
    const manager = Corm.Manager.new(connection);
    const album = new Album({title: 'Blue'});

    album.tracks.push(
        new Track({name: 'River', price: '0.99'}),
        new Track({name: 'Carey', price: '1.29'}),
        new Track({name: 'California', price: '0.89'}));
    manager.save(album);
    print(`Saved album ${album.id}`);
    manager.close();
    return album.id;
}

// The manager notices the change, and the flush writes that one column.
function renameAlbum(manager, id) {
    const album = manager.find(Album, id);

    album.title = 'Blue (1971)';
    manager.flush();
    print(album.title);
    printTracks(album.tracks);
}

function listCheapTracks(manager) {
    const tracks = manager.query(Track).where(Track.price.lt(1)).orderBy('price desc').list();

    print(`${tracks.length} tracks cost less than 1`);
    printTracks(tracks);
}

const connection = Corm.Connection.open(System.programArgs[0] ?? 'sqlite:music.db');
Corm.Schema.new(connection).update();

const id = saveAlbum(connection);
const manager = Corm.Manager.new(connection);
renameAlbum(manager, id);
listCheapTracks(manager);
manager.close();

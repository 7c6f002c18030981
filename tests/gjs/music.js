// SPDX-License-Identifier: LGPL-2.1-or-later

// The entities that most cases share.

import Corm from 'gi://Corm?version=1.0';

export const ID = Corm.Column('int', {id: true, generator: 'identity'});

export class Album extends Corm.Entity {
    static {
        Corm.entity(this, {filter: {name: 'since', where: '{releaseYear} >= :year'}}, {
            id: ID,
            title: Corm.Column(String, {required: true, unique: true, length: 160}),
            releaseYear: Corm.Column('int', {nullable: true, min: 1900}),
            version: Corm.Column('int', {version: true}),
            tracks: Corm.OneToMany(() => Track, {
                mappedBy: 'album', lazy: true, cascade: 'all-remove-orphan', orderBy: 'name',
            }),
        });
    }
}

export class Track extends Corm.Entity {
    static {
        Corm.entity(this, {}, {
            id: ID,
            name: Corm.Column(String, {length: 100}),
            size: Corm.Column('int', {nullable: true}),
            unitPrice: Corm.Column(Corm.Decimal, {precision: 10, scale: 2}),
            addedAt: Corm.Column(Date),
            cover: Corm.Column(Uint8Array, {lazy: true}),
            album: Corm.ManyToOne(Album, {lazy: true}),
        });
    }
}

export const names = tracks => Array.from(tracks, track => track.name);

// Album 1 with three tracks, and album 2 with one.
export function fill(db) {
    const manager = db.manager();
    const track = (name, size, unitPrice, day) =>
        new Track({name, size, unitPrice, addedAt: new Date(Date.UTC(2020, 0, day))});

    manager.save(new Album({title: 'Blue', releaseYear: 1971, tracks: [
        track('River', 400, '0.99', 1), track('Carey', 300, '1.29', 2),
        track('California', null, '0.89', 3),
    ]}));
    manager.save(new Album({title: 'Hejira', releaseYear: 1976, tracks: [
        track('Coyote', 2n ** 60n + 1n, '1.49', 4),
    ]}));
    manager.close();
    db.take('');
}

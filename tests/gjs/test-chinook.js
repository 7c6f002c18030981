// SPDX-License-Identifier: LGPL-2.1-or-later

import Corm from 'gi://Corm?version=1.0';

import {equal, run, test} from './harness.js';

// Chinook's names are snake_case on PostgreSQL, and CamelCase on the others.
const snakeCase = name => name.replace(/\B[A-Z]/g, '_$&').toLowerCase();

function declare(model, spell) {
    const column = (type, name, options) => Corm.Column(type, {name: spell(name), ...options});
    const entity = (className, members) => Corm.entity(class extends Corm.Entity {},
        {className, model, table: spell(className)},
        {id: column('int', `${className}Id`, {id: true, generator: 'identity'}), ...members});
    const money = name => column(Corm.Decimal, name, {precision: 10, scale: 2});
    const parent = target => Corm.ManyToOne(target, {joinColumn: spell(`${target}Id`), lazy: true});
    const children = (target, mappedBy) =>
        Corm.OneToMany(target, {mappedBy, lazy: true, cascade: 'all'});

    return {
        spell,
        Artist: entity('Artist',
            {name: column(String, 'Name'), albums: children('Album', 'artist')}),
        Album: entity('Album', {artist: parent('Artist'), tracks: children('Track', 'album')}),
        Track: entity('Track', {
            name: column(String, 'Name'),
            composer: column(String, 'Composer'),
            unitPrice: money('UnitPrice'),
            album: parent('Album'),
        }),
        Playlist: entity('Playlist', {
            tracks: Corm.ManyToMany('Track', {
                lazy: true,
                joinTable: spell('PlaylistTrack'),
                joinColumn: spell('PlaylistId'),
                inverseJoinColumn: spell('TrackId'),
            }),
        }),
        Invoice: entity('Invoice', {
            customerId: column('int', 'CustomerId'),
            date: column(Date, 'InvoiceDate'),
            country: column(String, 'BillingCountry'),
            total: money('Total'),
            lines: children('InvoiceLine', 'invoice'),
        }),
        InvoiceLine: entity('InvoiceLine', {
            invoice: parent('Invoice'),
            track: parent('Track'),
            unitPrice: money('UnitPrice'),
            quantity: column('int', 'Quantity'),
        }),
    };
}

const MODELS = {camel: declare('camel', name => name), snake: declare('snake', snakeCase)};

function chinook(name, body) {
    test(name, db => {
        const modelName = db.backend === 'postgresql' ? 'snake' : 'camel';
        const model = MODELS[modelName];
        const sql = text => db.sql(text.replace(/"\w+"/g, word => model.spell(word)));

        return body(db.manager({modelName}), model, sql, db);
    });
}

chinook('walk', (manager, {Artist}, sql, db) => {
    const artists = manager.query(Artist).list();
    equal(artists[0].isLoaded('albums'), false);

    const tracks = artists.map(artist => [...artist.albums].flatMap(album => [...album.tracks]));
    const ranked = artists.map((artist, i) => [artist.name, tracks[i].length])
        .sort((a, b) => b[1] - a[1]);
    equal(ranked.slice(0, 2), [['Iron Maiden', 213], ['U2', 135]]);
    equal([tracks.flat().length, tracks.flat().filter(track => track.composer === null).length],
        [3503, 977]);
    equal(db.take('SELECT').length <= 30, true);
    equal(sql('SELECT count(*), count("Composer") FROM "Track"'), `3503|${3503 - 977}`);
});

chinook('known-answers', (manager, {Invoice, Playlist, Track}, sql, db) => {
    const invoices = manager.query(Invoice).list();
    const total = invoices.reduce((sum, invoice) => sum.add(invoice.total), Corm.Decimal.from(0));
    const top = manager.query(Invoice).select('country').select(Invoice.total.sum())
        .groupBy('country').orderBy(Invoice.total.sum().desc()).rows()[0];

    equal([invoices.length, total, [...top]], [412, '2328.60', ['USA', '523.06']]);
    equal(manager.query(Playlist).list().reduce((n, list) => n + list.tracks.length, 0), 8715);
    if (db.backend.startsWith('sqlite'))
        equal(manager.query(Track).where(Track.name.contains('\\')).count(), 4);
});

chinook('rename', (manager, {Track, spell}, sql, db) => {
    manager.find(Track, 1).name = 'Renamed';
    manager.flush();
    equal(db.take('UPDATE').map(update => /SET (.*) WHERE/.exec(update)[1].match(/\w+(?=. =)/g)),
        [[spell('Name')]]);
    equal(sql('SELECT "TrackId" FROM "Track" WHERE "Name" = \'Renamed\''), '1');
});

chinook('new-invoice', (manager, {Invoice, InvoiceLine, Track}, sql) => {
    const lines = [manager.find(Track, 2), manager.find(Track, 3)].map(track =>
        new InvoiceLine({track, unitPrice: track.unitPrice, quantity: 1}));
    const date = new Date('2026-01-02T03:04:05Z');

    manager.save(new Invoice({customerId: 1, date, total: '1.98', lines}));
    equal(sql('SELECT "Total", "TrackId", "UnitPrice" FROM "Invoice" JOIN "InvoiceLine" ' +
        'USING ("InvoiceId") WHERE "InvoiceId" = 413 ORDER BY "TrackId"'),
    '1.98|2|0.99\n1.98|3|0.99');
});

await run({chinook: true});

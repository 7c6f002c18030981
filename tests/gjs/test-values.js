// SPDX-License-Identifier: LGPL-2.1-or-later

import Corm from 'gi://Corm?version=1.0';
import Gio from 'gi://Gio';
import GLib from 'gi://GLib';

import {equal, run, same, test, testOnce, throws} from './harness.js';

const Mood = Corm.registerEnum('Mood', {CALM: 1, LOUD: 5});
const Days = Corm.registerFlags('Days', {MONDAY: 1, FRIDAY: 16});

class Point {
    constructor(x, y) {
        Object.assign(this, {x, y});
    }
}

Corm.registerConverter('point', String, {
    toStored(point) {
        if (!(point instanceof Point))
            throw new TypeError('not a point');
        return `${point.x};${point.y}`;
    },
    fromStored: text => new Point(...text.split(';').map(Number)),
});

Corm.registerConverter('hex', 'int', {
    toStored: text => Number.parseInt(text, 16),
    fromStored: number => number.toString(16),
});

const NULLABLE = {nullable: true};
const COLUMNS = {
    text: Corm.Column(String),
    flag: Corm.Column(Boolean, NULLABLE),
    real: Corm.Column(Number, NULLABLE),
    single: Corm.Column('float', NULLABLE),
    small: Corm.Column('int32', NULLABLE),
    whole: Corm.Column('int', NULLABLE),
    big: Corm.Column(BigInt, NULLABLE),
    huge: Corm.Column('uint64', NULLABLE),
    money: Corm.Column(Corm.Decimal, {precision: 38, scale: 2}),
    moment: Corm.Column(Date),
    precise: Corm.Column(GLib.DateTime),
    day: Corm.Column(GLib.Date),
    clock: Corm.Column(Corm.Time),
    uuid: Corm.Column(Corm.Uuid),
    bytes: Corm.Column(Uint8Array),
    mood: Corm.Column(Mood, {enum: 'string', nullable: true}),
    days: Corm.Column(Days, NULLABLE),
    fileType: Corm.Column(Gio.FileType, NULLABLE),
    place: Corm.Column(Object, {converter: 'point', length: 40}),
    colour: Corm.Column(String, {converter: 'hex'}),
};

class Sample extends Corm.Entity {
    static {
        Corm.entity(this, {}, {id: Corm.Column(BigInt, {id: true}), ...COLUMNS});
    }
}

function roundTrip(db, values) {
    db.manager().save(new Sample(values));
    return db.manager().find(Sample, values.id);
}

test('null', db => {
    const nulls = Object.keys(COLUMNS).map(name => [name, null]);
    const sample = roundTrip(db, {id: 1, ...Object.fromEntries(nulls)});

    equal(Object.keys(COLUMNS).map(name => [name, sample[name]]), nulls);
    equal(db.sql('SELECT "whole", "text", "flag" FROM "sample"'), 'NULL|NULL|NULL');
});

test('zero-is-not-null', db => {
    const sample = roundTrip(db,
        {id: 0, text: '', flag: false, real: 0, whole: 0, big: 0, bytes: new Uint8Array()});

    equal([sample.text, sample.flag, sample.real, sample.whole, sample.big, sample.bytes.length],
        ['', false, 0, 0, 0n, 0]);
});

test('numbers', db => {
    const values = {
        id: 2n ** 63n - 1n, real: Number.MIN_VALUE, single: 0.5, small: -(2 ** 31),
        whole: Number.MAX_SAFE_INTEGER, big: -(2n ** 63n), huge: 2n ** 64n - 1n,
    };
    const sample = roundTrip(db, values);

    equal(Object.keys(values).map(name => sample[name]), Object.values(values));
    equal(db.sql('SELECT "id", "big", "huge" FROM "sample"'),
        '9223372036854775807|-9223372036854775808|18446744073709551615');
    equal(roundTrip(db, {id: 1, whole: 2n ** 53n + 1n}).whole, 2n ** 53n + 1n);
    equal(db.manager().query(Sample).where(Sample.whole.eq(2n ** 53n)).count(), 0);
    equal(db.manager().query(Sample).where(Sample.huge.eq(values.huge)).count(), 1);
});

test('text-bytes-and-decimals', db => {
    const text = 'Zoë \'says\' "\\" 🎵';
    const money = '123456789012345678901234567890123456.78';
    const sample = roundTrip(db, {id: 1, text, money, bytes: Uint8Array.of(0, 255, 39)});

    equal([sample.text, `${sample.money}`, [...sample.bytes]], [text, money, [0, 255, 39]]);
    same(sample.bytes.constructor, Uint8Array);
    equal(db.sql('SELECT "money" FROM "sample"'), money);
    equal(roundTrip(db, {id: 2, money: 0.1}).money.add('0.2'), '0.30');
    same(Corm.Decimal.from('9') < Corm.Decimal.from('10'), true);
});

test('times', db => {
    const moment = new Date('1969-12-31T23:59:59.999+05:30');
    const uuid = Corm.Uuid.newRandom();
    const sample = roundTrip(db, {
        id: 1, moment, precise: '2020-02-29T01:02:03.000456Z', day: '2024-02-29', clock: '23:59:01',
        uuid,
    });

    same(sample.moment.getTime(), moment.getTime());
    equal([sample.precise.get_microsecond(), sample.day.get_day(), sample.clock.getMinute()],
        [456, 29, 59]);
    equal(sample.uuid, `${uuid}`);
    same(db.manager().query(Sample).select('moment').scalar().getTime(), moment.getTime());
});

test('enums-and-converters', db => {
    const sample = roundTrip(db, {
        id: 1, mood: Mood.LOUD, days: Days.MONDAY | Days.FRIDAY, fileType: Gio.FileType.DIRECTORY,
        place: new Point(3, 4), colour: 'ff',
    });

    equal([sample.mood, sample.days, sample.fileType, sample.place], [5, 17, 2, {x: 3, y: 4}]);
    same(sample.place.constructor, Point);
    equal([sample.colour, db.sql('SELECT "colour" FROM "sample"')], ['ff', '255']);
    equal(db.sql('SELECT "mood", "days", "file_type", "place" FROM "sample"'), 'LOUD|17|2|3;4');
    equal(db.manager().query(Sample)
        .where(Sample.mood.eq(Mood.LOUD), Sample.place.eq(new Point(3, 4))).count(), 1);
});

test('blob-streams', db => {
    const sample = new Sample({id: 1});

    sample.writeBlob('bytes', Gio.MemoryInputStream.new_from_bytes(Uint8Array.of(1, 0, 2)));
    db.manager().save(sample);
    equal([...db.manager().find(Sample, 1).readBlob('bytes').read_bytes(9, null).toArray()],
        [1, 0, 2]);
});

test('plain-sql', db => {
    equal(db.connection.execute('INSERT INTO sample (id, whole, bytes) VALUES (?, ?, ?)',
        [2n ** 62n + 1n, null, Uint8Array.of(7)]), 1);

    const [[id, whole, bytes]] = db.connection.query('SELECT id, whole, bytes FROM sample');
    equal([id, whole, [...bytes]], [2n ** 62n + 1n, null, [7]]);
});

testOnce('refused-values', () => {
    const sample = new Sample({text: 'kept', whole: 1, small: 2, mood: Mood.CALM});
    const refused = [
        ['text', 'a\0b'], ['text', '\ud800'], ['text', 5], ['whole', 1.5], ['whole', 2n ** 63n],
        ['whole', 2n ** 64n], ['whole', 'one'], ['whole', {}], ['small', 2 ** 31], ['huge', -1],
        ['moment', new Date(NaN)], ['moment', new Date(8e15)], ['money', '1,5'], ['mood', 2],
    ];

    for (const [name, value] of refused)
        throws(() => (sample[name] = value), Corm.Error.CONVERSION, RegExp(`^Sample.${name}: `));
    throws(() => (sample.text = undefined), TypeError, /Sample.text/);
    throws(() => (sample.place = [1]), GLib.Error, /not a point/);
    equal([sample.text, sample.whole, sample.small, sample.mood], ['kept', 1, 2, Mood.CALM]);
});

testOnce('bytes-are-copied', () => {
    const bytes = Uint8Array.of(1);
    const sample = new Sample({bytes});

    bytes[0] = 2;
    sample.bytes[0] = 3;
    equal([...sample.bytes], [1]);
});

await run();

// SPDX-License-Identifier: LGPL-2.1-or-later
// Usage: gjs -m bench.js URI ROWS

import Corm from 'gi://Corm?version=1.0';
import GLib from 'gi://GLib';
import System from 'system';

class Person extends Corm.Entity {
    static {
        Corm.entity(this, {table: 'person'}, {
            id: Corm.Column('int', {id: true, generator: 'identity'}),
            name: Corm.Column(String),
            city: Corm.Column(String),
            note: Corm.Column(String),
            age: Corm.Column('int'),
            score: Corm.Column('int'),
            visits: Corm.Column('int'),
            rate: Corm.Column(Number),
        });
    }
}

const CITIES = ['Lima', 'Oslo', 'Nairobi', 'Osaka'];
const rows = Number(System.programArgs[1]);
const connection = Corm.Connection.open(System.programArgs[0]);
let manager = Corm.Manager.new(connection);

function renew() {
    manager.close();
    manager = Corm.Manager.new(connection);
}

function timed(step, count, work) {
    const started = GLib.get_monotonic_time();
    const result = work();
    print(`time ${step} ${(GLib.get_monotonic_time() - started) / count}`);
    return result;
}

function check(step, people) {
    const sum = people.reduce((total, p) => total + p.id + p.name.length + p.city.length +
        (p.note ?? '').length + p.age + p.score + p.visits + p.rate * 4, 0);
    print(`check ${step} ${sum}`);
}

function makePerson(i) {
    return new Person({
        name: `Person ${String(i).padStart(7, '0')}`,
        city: CITIES[i % 4],
        note: i % 2 === 0 ? 'a short note' : null,
        age: i % 90,
        score: i,
        visits: i % 1000,
        rate: i / 4,
    });
}

Corm.Schema.new(connection).create();
check('insert', timed('insert', rows, () => {
    const made = Array.from({length: rows}, (_, i) => makePerson(i));
    manager.saveAll(made);
    return made;
}));

renew();
check('find', timed('find', rows / 10,
    () => Array.from({length: rows / 10}, (_, i) => manager.find(Person, i * 7919 % rows + 1))));

renew();
let people = timed('load', rows, () => manager.query(Person).list());
timed('read', rows, () => check('load', people));
timed('update', rows, () => {
    for (const person of people)
        person.score = -1;
    manager.flush();
});

renew();
people = manager.query(Person).list();
check('update', people);
timed('remove', rows, () => manager.removeAll(people));
check('remove', manager.query(Person).list());

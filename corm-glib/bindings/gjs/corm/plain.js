// SPDX-License-Identifier: LGPL-2.1-or-later

// What JSON.stringify() makes of entities, collections and rows.

'use strict';

/* exported install, addClass */

const {Corm, GLib, GObject} = imports.gi;
const {define} = imports.corm.methods;
const {membersOf} = imports.corm.registry;
const {fromValue} = imports.corm.values;

// On a class's prototype: the options of its members by name, with those that it inherits.
const OPTIONS = Symbol('Corm options');

const pad = (number, width) => String(number).padStart(width, '0');

// Another entity is its id alone, so that no graph can make a loop.
function toPlain(value) {
    if (typeof value === 'bigint')
        return String(value);
    if (value instanceof Corm.Collection)
        return value.is_loaded() ? value.list().map(toPlain) : undefined;
    if (value instanceof GObject.Object)
        return fieldsOf(value, options => options.id);
    if (value instanceof Uint8Array || value instanceof GLib.Bytes)
        return GLib.base64_encode(fromValue(value));
    if (value instanceof GLib.DateTime)
        return value.format_iso8601();
    if (value instanceof GLib.Date) {
        return [pad(value.get_year(), 4), pad(value.get_month(), 2), pad(value.get_day(), 2)]
            .join('-');
    }
    return value;
}

function fieldsOf(entity, isWanted) {
    const isLoaded = name => !membersOf(entity).get(name) || entity.isLoaded(name);

    return Object.fromEntries([...entity[OPTIONS] ?? []]
        .filter(([name, options]) => isWanted(options) && name in entity && isLoaded(name))
        .map(([name]) => [name, toPlain(entity[name])]));
}

function toJSON() {
    return fieldsOf(this, options => !options.transient);
}

// Takes pairs of a member's name and its options.
function addClass(cls, members) {
    const all = new Map(cls.prototype[OPTIONS]);

    members.forEach(([name, options]) => all.set(name, {...all.get(name), ...options}));
    define(cls.prototype, {[OPTIONS]: all});
    if (!('toJSON' in cls.prototype))
        define(cls.prototype, {toJSON});
}

function install() {
    define(Corm.Collection.prototype, {
        toJSON() {
            return this.is_loaded() ? this.list() : undefined;
        },
    });
    define(Corm.Row.prototype, {
        toJSON() {
            return Object.fromEntries(
                Object.entries(this.toObject()).map(([name, value]) => [name, toPlain(value)]));
        },
    });
}

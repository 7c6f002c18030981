// SPDX-License-Identifier: LGPL-2.1-or-later

// A collection as an iterable with some of the methods of an array.

'use strict';

/* exported install, appendAll */

const {Corm, GObject} = imports.gi;
const {define} = imports.corm.methods;

function appendAll(collection, items) {
    const itemType = collection.get_item_type();
    const fits = item => item instanceof GObject.Object &&
        GObject.type_is_a(item.constructor.$gtype, itemType);

    // The library refuses a stranger, before any other item has left its present owner.
    items.filter(item => !fits(item)).forEach(item => collection.append(item));
    items.forEach(item => collection.append(item));
}

function install() {
    define(Corm.Collection.prototype, {
        [Symbol.iterator]() {
            return this.list().values();
        },
        // GListModel's own count cannot throw when the items fail to load.
        get length() {
            return this.is_loaded() ? this.get_size() : this.list().length;
        },
        at(index) {
            const {length} = this;
            const position = index < 0 ? index + length : index;
            return position >= 0 && position < length ? this.get(position) : undefined;
        },
        push(...items) {
            appendAll(this, items);
        },
        includes(item) {
            return this.length > 0 && item instanceof GObject.Object && this.contains(item);
        },
    });

    for (const name of ['every', 'filter', 'find', 'forEach', 'map', 'reduce', 'some']) {
        define(Corm.Collection.prototype, {
            [name](...args) {
                return this.list()[name](...args);
            },
        });
    }
}

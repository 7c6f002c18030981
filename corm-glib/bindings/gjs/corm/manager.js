// SPDX-License-Identifier: LGPL-2.1-or-later

// The manager's calls with classes, ids of any type, and iterables.

'use strict';

/* exported install */

const {Corm, GObject} = imports.gi;
const {guard} = imports.corm.events;
const {fromTemplate} = imports.corm.expr;
const {adapt, define} = imports.corm.methods;
const {toPath} = imports.corm.names;
const {settleBefore, typeOf} = imports.corm.registry;
const {toValues} = imports.corm.values;

const toArray = items => Array.isArray(items) ? items : [...items];

function atMostOne(name, entities) {
    if (entities.length > 1)
        throw new TypeError(`Too many arguments to ${name}(), which takes one entity or none`);
    return entities[0];
}

function install() {
    const prototype = Corm.Manager.prototype;
    const {find, findKeyAsync, flush} = prototype;
    const {connect, connect_after: connectAfter} = GObject.Object.prototype;

    adapt(prototype, {
        findCached: [typeOf, toValues],
        isCached: [typeOf, toValues],
        query: [typeOf],
        load: [null, toPath],
        loadAsync: [null, toPath],
        saveAll: [toArray],
        saveAllAsync: [toArray],
        removeAll: [toArray],
    });
    define(prototype, {
        find(cls, id, ...others) {
            if (others.length > 0)
                throw new TypeError('Too many arguments to find(): a composite id is an array');
            return Number.isSafeInteger(id)
                ? find.call(this, typeOf(cls), id) : this.find_key(typeOf(cls), toValues(id));
        },
        async findAsync(cls, id, ...others) {
            return await findKeyAsync.call(this, typeOf(cls), toValues(id), ...others);
        },
        flush(...args) {
            const entity = atMostOne('flush', args);
            return entity === undefined ? flush.call(this) : this.flush_entity(entity);
        },
        hasChanges(...args) {
            const entity = atMostOne('hasChanges', args);
            return entity === undefined ? this.has_changes() : this.entity_has_changes(entity);
        },
        enableFilter(filter, parameters = {}) {
            const values = toValues(Object.values(parameters));
            return this.enable_filter(filter, Object.keys(parameters), values);
        },
        querySql(cls, sql, ...parameters) {
            return this.query_sqlv(typeOf(cls), ...fromTemplate(sql, parameters));
        },
        connect(signal, handler) {
            return connect.call(this, signal, guard(signal, handler));
        },
        connect_after(signal, handler) {
            return connectAfter.call(this, signal, guard(signal, handler));
        },
    });

    // An entity that is no Corm.Entity can come here with nothing settled.
    settleBefore(prototype, ['getModel', 'merge', 'replicate', 'save', 'saveAll', 'saveAllAsync',
        'saveAsync', 'saveOrUpdate', 'update', 'validate', 'enableFilter', 'proxyLoad',
        'blobLoad']);
}

// SPDX-License-Identifier: LGPL-2.1-or-later

// Queries, their rows and their cursors.

'use strict';

/* exported install */

const {Corm} = imports.gi;
const {toExpr, toOperand} = imports.corm.expr;
const {adapt, define} = imports.corm.methods;
const {toCamel, toPath} = imports.corm.names;
const {typeOf} = imports.corm.registry;
const {checkText, exactly, fromValue, mayBeRounded} = imports.corm.values;

// How many items a loop takes from a cursor at a time.
const CHUNK = 256;

function installQuery() {
    const prototype = Corm.Query.prototype;
    const {scalar, scalarAsync, select, update, where} = prototype;

    adapt(prototype, {
        alias: [toPath],
        join: [toPath, toPath],
        leftJoin: [toPath, toPath],
        joinEntity: [typeOf, toPath],
        fetch: [toPath],
        set: [toPath, toExpr],
    });
    define(prototype, {
        where(...conditions) {
            conditions.forEach(condition => where.call(this, condition));
            return this;
        },
        orderBy(...orders) {
            for (const order of orders) {
                if (typeof order === 'string')
                    this.order_by(toPath(checkText(order, 'An ordering')));
                else
                    this.order_by_expr(order);
            }
            return this;
        },
        groupBy(...values) {
            values.forEach(value => this.group_by(toOperand(value)));
            return this;
        },
        // Takes a value and perhaps its name, or an object of values by name.
        select(value, name) {
            if (Object.getPrototypeOf(value) !== Object.prototype)
                return select.call(this, toOperand(value), name ? toPath(name) : null);
            Object.entries(value).forEach(([key, item]) => this.select(item, key));
            return this;
        },
        // Writes the values given here and to set().
        update(values = {}) {
            const query = this.copy();
            Object.entries(values).forEach(([member, value]) => query.set(member, value));
            return update.call(query);
        },
        scalar() {
            return exactly(scalar.call(this), () => this.rows()[0].get_text_at(0));
        },
        async scalarAsync(cancellable) {
            const query = this.copy();
            const value = await scalarAsync.call(query, cancellable);
            return mayBeRounded(value)
                ? (await query.rowsAsync(cancellable))[0].at(0) : fromValue(value);
        },
        [Symbol.iterator]() {
            return this.list().values();
        },
    });
}

function installRow() {
    const {get} = Corm.Row.prototype;

    define(Corm.Row.prototype, {
        get length() {
            return this.get_n_columns();
        },
        at(index) {
            const position = index < 0 ? index + this.length : index;
            return exactly(this.get_at(position), () => this.get_text_at(position));
        },
        get(column) {
            if (typeof column === 'number')
                return this.at(column);
            const name = toPath(column);
            return exactly(get.call(this, name), () => this.get_text(name));
        },
        *[Symbol.iterator]() {
            for (let i = 0, n = this.length; i < n; i++)
                yield this.at(i);
        },
        toObject() {
            return Object.fromEntries([...this].map((v, i) => [toCamel(this.get_name(i)), v]));
        },
    });
}

function installCursor() {
    define(Corm.Cursor.prototype, {
        *[Symbol.iterator]() {
            try {
                for (let items; (items = this.read(CHUNK)).length > 0;)
                    yield* items;
            } finally {
                this.close();
            }
        },
        async *[Symbol.asyncIterator]() {
            try {
                for (let items; (items = await this.readAsync(CHUNK)).length > 0;)
                    yield* items;
            } finally {
                this.close();
            }
        },
    });
}

function install() {
    installQuery();
    installRow();
    installCursor();
}

// SPDX-License-Identifier: LGPL-2.1-or-later

// Transactions around a callback, and plain SQL with JavaScript's values.

'use strict';

/* exported install, keepingException */

const {Corm} = imports.gi;
const {define} = imports.corm.methods;
const {checkText, toInteger, toValues} = imports.corm.values;

// Calls "run" with a C callback for "work". If the work throws, its own exception comes out of the
// call, in place of the GError that GJS makes of it.
function keepingException(work, run) {
    let thrown = null;

    try {
        return run((...args) => {
            thrown = null;
            try {
                if (work(...args) instanceof Promise)
                    throw new TypeError('This callback cannot be asynchronous');
            } catch (error) {
                thrown = {error};
                throw error;
            }
            return true;
        });
    } catch (error) {
        throw thrown === null ? error : thrown.error;
    }
}

// Only an end that the work asked for excuses the commit, so that lost work is reported.
const ended = new WeakSet();

// Ends a transaction as the work ends: at once, or when the promise that it returns settles.
function within(transaction, work) {
    const commit = result => {
        if (!ended.has(transaction))
            transaction.commit();
        return result;
    };
    const rollBack = error => {
        try {
            transaction.rollback();
        } catch {
            // It has ended already, or the connection is lost. The first error tells the cause.
        }
        throw error;
    };
    let result;

    try {
        result = work(transaction);
    } catch (error) {
        rollBack(error);
    }
    return result instanceof Promise ? result.then(commit, rollBack) : commit(result);
}

function fromVariant(maybe) {
    const value = maybe.get_maybe()?.get_variant();

    if (value === undefined)
        return null;
    return value.get_type_string() === 'x' ? toInteger(value.print(false)) : value.deepUnpack();
}

function toStatement(sql, values = [], ...others) {
    if (others.length > 0)
        throw new TypeError('Too many arguments: the values for plain SQL are one array');
    return [checkText(sql, 'The SQL'), toValues(values)];
}

function install() {
    const {execute, query, savepoint} = Corm.Connection.prototype;

    for (const name of ['commit', 'rollback']) {
        const end = Corm.Transaction.prototype[name];
        define(Corm.Transaction.prototype, {
            [name]() {
                ended.add(this);
                return end.call(this);
            },
        });
    }
    define(Corm.Connection.prototype, {
        transaction(work, {isolation = Corm.Isolation.DEFAULT} = {}) {
            return within(this.begin_isolated(isolation), work);
        },
        savepoint(work) {
            return work === undefined ? savepoint.call(this) : within(savepoint.call(this), work);
        },
        runTransaction(work, {isolation = Corm.Isolation.DEFAULT, maxAttempts = 10} = {}) {
            let result;
            keepingException(connection => (result = work(connection)),
                callback => this.run_transaction(isolation, maxAttempts, callback));
            return result;
        },
        execute(...args) {
            return execute.apply(this, toStatement(...args));
        },
        query(...args) {
            const rows = query.apply(this, toStatement(...args));
            return rows.unpack().map(row => row.unpack().map(fromVariant));
        },
        queryRows(...args) {
            return this.query_rows(...toStatement(...args));
        },
    });
}

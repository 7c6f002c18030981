// SPDX-License-Identifier: LGPL-2.1-or-later

// What every function of the namespace gets: a camelCase name, and a promise if it is asynchronous.

'use strict';

/* exported install, define, adapt, adaptResult */

const {Corm, Gio, GObject} = imports.gi;
const {toCamel} = imports.corm.names;

// Adds methods and accessors as a class body would.
function define(target, members) {
    for (const key of Reflect.ownKeys(members)) {
        const descriptor = Object.getOwnPropertyDescriptor(members, key);

        // GJS's own functions can be assigned to, but not redefined.
        if (Object.getOwnPropertyDescriptor(target, key)?.configurable === false)
            target[key] = descriptor.value;
        else
            Object.defineProperty(target, key, {...descriptor, enumerable: false});
    }
}

// Replaces functions by ones that convert their arguments, each by the converter in its place.
function adapt(target, converters) {
    for (const [name, convert] of Object.entries(converters)) {
        const original = target[name];
        define(target, {
            [name](...args) {
                convert.forEach((converter, i) => {
                    if (converter)
                        args[i] = converter(args[i]);
                });
                return original.apply(this, args);
            },
        });
    }
}

function adaptResult(target, converters) {
    for (const [name, convert] of Object.entries(converters)) {
        const original = target[name];
        define(target, {
            [name](...args) {
                return convert(original.apply(this, args));
            },
        });
    }
}

function checkArguments(name, args, most) {
    if (args.length > most)
        throw new TypeError(`Too many arguments to ${name}(), which takes ${most}`);
}

// GJS would only log an extra argument. query.delete(condition) would then delete every row, and
// collection.removeAll(items) remove every item.
function refuseExtraArguments(target) {
    for (const name of Object.getOwnPropertyNames(target)) {
        const {value: original} = Object.getOwnPropertyDescriptor(target, name);
        if (typeof original !== 'function' || /^constructor$|^_|^vfunc_|Async$/.test(name))
            continue;

        const {length} = original;
        define(target, {
            [name](...args) {
                checkArguments(name, args, length);
                return original.apply(this, args);
            },
        });
    }
}

function promisify(name, start, finish) {
    // The last two parameters are the cancellable, which a caller may leave out, and the callback.
    const length = start.length - 1;

    return function (...args) {
        return new Promise((resolve, reject) => {
            checkArguments(name, args, length);
            const cancellable = args[length - 1] ?? null;
            if (cancellable !== null && !(cancellable instanceof Gio.Cancellable))
                throw new TypeError(`Argument ${length} of ${name}() must be a Gio.Cancellable`);
            start.call(this, ...Array.from({length}, (_, i) => args[i] ?? null), (_, result) => {
                try {
                    resolve(finish.call(this, result));
                } catch (error) {
                    reject(error);
                }
            });
        });
    };
}

function addCamelNames(target) {
    for (const name of Object.getOwnPropertyNames(target)) {
        const alias = toCamel(name);
        if (!/^[a-z][a-z0-9]*_[a-z]/.test(name) || /^vfunc_|_finish$/.test(name) || alias in target)
            continue;

        const {value} = Object.getOwnPropertyDescriptor(target, name);
        if (typeof value !== 'function')
            continue;
        const finish = name.endsWith('_async') && target[name.replace(/async$/, 'finish')];
        define(target, {[alias]: finish ? promisify(alias, value, finish) : value});
    }
}

function install() {
    addCamelNames(Corm);
    for (const name of Object.getOwnPropertyNames(Corm)) {
        const cls = /^[A-Z][a-z]/.test(name) && !name.endsWith('Class') ? Corm[name] : null;
        if (typeof cls !== 'function')
            continue;
        addCamelNames(cls);
        if (!(cls.prototype instanceof GObject.Object))
            continue;
        addCamelNames(cls.prototype);
        // Each read of a member is a call of an entity's method, which the check would slow.
        if (cls !== Corm.Entity)
            refuseExtraArguments(cls.prototype);
    }
}

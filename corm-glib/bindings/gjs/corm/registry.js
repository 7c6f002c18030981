// SPDX-License-Identifier: LGPL-2.1-or-later

// The entity classes of the program, and the references to classes that are not declared yet.

'use strict';

/* exported add, nameOf, tryTarget, defer, settle, typeOf */

const {Corm} = imports.gi;

// A class's own "name" may be one of its columns.
const names = new WeakMap();
let pending = [];

function add(cls, name) {
    names.set(cls, name);
}

function nameOf(cls) {
    return names.get(cls) ?? cls.$gtype?.name ?? cls.name;
}

// A target is a class, or a function that gives one. This gives null until the class is declared.
function tryTarget(target) {
    if (target.prototype !== undefined && target.$gtype !== undefined)
        return target;
    try {
        return target() ?? null;
    } catch (error) {
        if (error instanceof ReferenceError)
            return null;
        throw error;
    }
}

function defer(cls, property, target) {
    pending.push({cls, property, target});
}

// Annotations are final once a class has an instance or a model, so this runs before either.
function settle() {
    if (pending.length === 0)
        return;
    pending = pending.filter(({cls, property, target}) => {
        const found = tryTarget(target);
        if (found !== null)
            Corm.annotate_property(cls, property, imports.corm.annotation.format({target: found}));
        return found === null;
    });
}

function typeOf(cls) {
    settle();
    return cls?.$gtype ?? cls;
}

// SPDX-License-Identifier: LGPL-2.1-or-later

// Models and schemas.

'use strict';

/* exported install */

const {Corm} = imports.gi;
const {keepingException} = imports.corm.connection;
const {adapt, adaptResult, define} = imports.corm.methods;
const {toCamel, toPath} = imports.corm.names;
const {settleBefore, typeOf} = imports.corm.registry;

function installModel() {
    const toTypes = classes => Array.from(classes, typeOf);

    adapt(Corm.Model, {get: [name => name ?? null], new: [toTypes], newWithNaming: [toTypes]});
    settleBefore(Corm.Model, ['get']);
    adapt(Corm.ClassInfo.prototype, {findMember: [toPath]});
    adaptResult(Corm.MemberInfo.prototype, {getName: toCamel});
}

function install() {
    const prototype = Corm.Schema.prototype;

    installModel();
    settleBefore(prototype, ['create', 'drop', 'update', 'updateAsync', 'validate']);

    adapt(prototype, {backup: [null, cancellable => cancellable ?? null]});
    adaptResult(prototype, {
        inspect: variant => variant.recursiveUnpack(),
        readVersion: ([, version]) => version,
    });
    define(prototype, {
        // A step is SQL or a function.
        addStep(number, description, step) {
            if (typeof step === 'string')
                return this.add_sql_step(number, description, step);
            return this.add_step(number, description,
                connection => keepingException(step, callback => callback(connection)));
        },
    });
}

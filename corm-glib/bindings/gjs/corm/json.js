// SPDX-License-Identifier: LGPL-2.1-or-later

// Graphs of entities as JSON.

'use strict';

/* exported install */

const {Corm} = imports.gi;
const {adapt, adaptResult} = imports.corm.methods;
const {toPath} = imports.corm.names;
const {typeOf} = imports.corm.registry;
const {checkText, fromValue} = imports.corm.values;

const toDocument = text => checkText(text, 'The JSON');

function install() {
    adapt(Corm.Json, {new: [model => model ?? null]});
    adapt(Corm.Json.prototype, {
        writeAll: [entities => [...entities]],
        read: [typeOf, toDocument],
        readAll: [typeOf, toDocument],
        readBytes: [typeOf],
        describe: [null, toPath],
    });
    adaptResult(Corm.Manager.prototype, {blobLoad: fromValue});
}

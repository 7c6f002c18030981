// SPDX-License-Identifier: LGPL-2.1-or-later

// Usage: load.js MODULE URI. Reads a database through generated JavaScript: see test-generate.py.

import Corm from 'gi://Corm?version=1.0';
import GLib from 'gi://GLib';

const FEW_ROWS = 30;

function follow(value) {
    return value instanceof Corm.Collection ? value.length : Number(value instanceof Corm.Entity);
}

const module = await import(GLib.filename_to_uri(ARGV[0], null));
const connection = Corm.Connection.open(ARGV[1]);
const plan = Corm.Schema.new(connection).validate();
plan.getActions().forEach(line => print(`action ${line}`));
plan.getErrors().forEach(line => print(`error ${line}`));
plan.getWarnings().forEach(line => print(`warning ${line}`));

const manager = Corm.Manager.new(connection);
for (const info of Corm.Model.get(null).listClasses()) {
    const cls = module[info.getName()];
    const table = GLib.uri_escape_string(info.getTable(), null, false);
    const rows = manager.query(cls).list();
    const names = Object.getOwnPropertyNames(cls.prototype);
    let related = 0;

    for (const row of rows.length <= FEW_ROWS ? rows : [])
        related += names.reduce((sum, name) => sum + follow(row[name]), 0);
    print(`class ${table} ${rows.length} ${related}`);
}
manager.close();

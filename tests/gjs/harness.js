// SPDX-License-Identifier: LGPL-2.1-or-later

// Runs cases on each back end, and prints TAP.

import Corm from 'gi://Corm?version=1.0';
import Gio from 'gi://Gio';
import GLib from 'gi://GLib';
import System from 'system';

const BACKENDS = ['sqlite', 'sqlite-gda', 'postgresql', 'mariadb'];
const DATABASE = Gio.File.new_for_uri(import.meta.url).resolve_relative_path('../../database');
const cases = [];

class Skip extends Error {}

function database(...args) {
    const child = Gio.Subprocess.new([DATABASE.get_path(), ...args],
        Gio.SubprocessFlags.STDOUT_PIPE | Gio.SubprocessFlags.STDERR_PIPE);
    const [, output, errors] = child.communicate_utf8(null, null);

    if (child.get_exit_status() !== 0)
        throw child.get_exit_status() === 77 ? new Skip(errors.trim()) : new Error(errors);
    return output.replace(/\n$/, '');
}

// A connection of one case, with its managers and the statements that it has run.
class Fixture {
    #managers = [];

    constructor(backend, uri, folder) {
        Object.assign(this, {backend, uri, folder, statements: []});
        this.connection = Corm.Connection.open(uri);
        this.connection.connect('statement', (_, sql) => this.statements.push(sql));
    }

    manager(properties = {}) {
        const manager = new Corm.Manager({connection: this.connection, ...properties});
        this.#managers.push(manager);
        return manager;
    }

    // The rows that the database's own client reads, as "1|Blue|NULL".
    sql(text) {
        return database('sql', this.uri, text);
    }

    // The statements that start with a verb, since the last call.
    take(verb) {
        return this.statements.splice(0).filter(sql => sql.startsWith(verb));
    }

    close() {
        this.#managers.forEach(manager => manager.close());
        this.connection.close();
    }
}

function show(value) {
    return JSON.stringify(value, (_, item) => {
        if (typeof item === 'bigint')
            return `${item}n`;
        return item === undefined || Object.is(item, NaN) ? `<${item}>` : item;
    });
}

export function equal(actual, expected) {
    if (show(actual) !== show(expected))
        throw new Error(`expected ${show(expected)}, not ${show(actual)}`);
}

export function same(actual, expected) {
    if (actual !== expected)
        throw new Error(`expected ${expected}, not ${actual}`);
}

function checkError(error, expected, pattern) {
    const matches = typeof expected === 'number'
        ? error.matches?.(Corm.Error, expected) : error instanceof expected;

    if (!matches || !pattern.test(error.message))
        throw new Error(`the wrong error: ${error}\n${error.stack}`);
}

// "expected" is a code of Corm.Error, or a class.
export function throws(work, expected, pattern = /./) {
    try {
        work();
    } catch (error) {
        checkError(error, expected, pattern);
        return;
    }
    throw new Error('nothing was thrown');
}

export async function rejects(promise, expected, pattern = /./) {
    const error = await promise.then(() => new Error('nothing was thrown'), thrown => thrown);
    checkError(error, expected, pattern);
}

export async function until(condition) {
    for (const end = Date.now() + 20000; !condition();) {
        if (Date.now() > end)
            throw new Error(`timed out: ${condition}`);
        await new Promise(resolve => setTimeout(resolve, 2));
    }
}

// A case that runs on each back end, and takes a Fixture.
export function test(name, body) {
    cases.push({name, body});
}

// A case that needs no database.
export function testOnce(name, body) {
    cases.push({name, body, once: true});
}

let count = 0;
let failed = false;

async function report(name, work) {
    try {
        await work();
        print(`ok ${++count} ${name}`);
    } catch (error) {
        failed ||= !(error instanceof Skip);
        print(error instanceof Skip
            ? `ok ${++count} ${name} # SKIP ${error.message}`
            : `not ok ${++count} ${name}\n${`${error}\n${error.stack}`.replace(/^/gm, '# ')}`);
    }
}

async function runOn(backend, folder, {chinook = false, createSchema = !chinook}) {
    let uri = null;

    GLib.setenv('CORM_EXECUTOR', backend === 'sqlite-gda' ? 'gda' : '', true);
    for (const {name, body} of cases.filter(({once}) => !once)) {
        await report(`/${backend}/${name}`, async () => {
            if (uri === null)
                uri = database(chinook ? 'chinook' : 'create', backend.split('-')[0], folder);
            else if (!chinook)
                database('clear', uri);

            const fixture = new Fixture(backend, uri, folder);
            try {
                if (createSchema)
                    Corm.Schema.new(fixture.connection).create();
                fixture.take('');
                await body(fixture);
            } finally {
                fixture.close();
            }
        });
    }
    if (uri !== null)
        database('drop', uri);
}

// The program's arguments choose back ends. Cases on Chinook share one copy.
export async function run(options = {}) {
    const folder = GLib.dir_make_tmp('corm-gjs-XXXXXX');

    for (const {name, body} of cases.filter(({once}) => once))
        await report(`/${name}`, body);
    for (const backend of System.programArgs.length > 0 ? System.programArgs : BACKENDS)
        await runOn(backend, folder, options);
    Gio.Subprocess.new(['rm', '-r', folder], Gio.SubprocessFlags.NONE).wait(null);
    print(`1..${count}`);
    System.exit(failed ? 1 : 0);
}

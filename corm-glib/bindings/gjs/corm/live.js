// SPDX-License-Identifier: LGPL-2.1-or-later

// Undo groups around a callback, and live lists.

'use strict';

/* exported install */

const {Corm} = imports.gi;
const {define} = imports.corm.methods;

function installHistory() {
    define(Corm.History.prototype, {
        // The group ends as the work ends: at once, or when the promise that it returns settles.
        group(name, work) {
            let result;

            this.begin_group(name);
            try {
                result = work();
            } finally {
                if (!(result instanceof Promise))
                    this.end_group();
            }
            return result instanceof Promise ? result.finally(() => this.end_group()) : result;
        },
    });
}

function installList() {
    define(Corm.LiveList.prototype, {
        get length() {
            return this.get_n_items();
        },
        indexOf(entity) {
            const [found, position] = this.find(entity);
            return found ? position : -1;
        },
        async whenLoaded() {
            while (this.loading) {
                await new Promise(resolve => {
                    const handler = this.connect('notify::loading', () => {
                        this.disconnect(handler);
                        resolve();
                    });
                });
            }
            const error = this.get_error();
            if (error !== null)
                throw error;
        },
    });
}

function install() {
    installHistory();
    installList();
}

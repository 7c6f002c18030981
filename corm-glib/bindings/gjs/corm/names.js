// SPDX-License-Identifier: LGPL-2.1-or-later

// Members are camelCase in JavaScript, and have underscores or hyphens in the library.

'use strict';

/* exported toCamel, toPath, toTemplate */

function toCamel(name) {
    return name.replace(/[-_]([a-z0-9])/g, (_, letter) => letter.toUpperCase());
}

// Converts each name in a member, a path or an ordering. "DESC" and "UnitPrice" stay as they are.
function toPath(text) {
    if (typeof text !== 'string')
        throw new TypeError("A member is named by a string here, such as 'album.title'");
    return text.replace(/\b[a-z]\w*/g,
        name => name.replace(/[A-Z]+/g, capitals => `_${capitals.toLowerCase()}`));
}

// Converts each {member.path} in SQL, outside its strings and quoted names.
function toTemplate(sql) {
    return sql.replace(/'[^']*'|"[^"]*"|\{[\w.]+\}/g,
        token => token.startsWith('{') ? toPath(token) : token);
}

// SPDX-License-Identifier: LGPL-2.1-or-later

// Expressions that take JavaScript's values as operands.

'use strict';

/* exported install, toExpr, toOperand, fromTemplate */

const {Corm, GObject} = imports.gi;
const {adapt, define} = imports.corm.methods;
const {toPath, toTemplate} = imports.corm.names;
const {typeOf} = imports.corm.registry;
const {checkText, toValue, toValues} = imports.corm.values;

const {Expr} = Corm;
const literal = Expr.value;

// A string is a literal here.
function toExpr(value) {
    if (value instanceof Expr)
        return value;
    if (value instanceof Corm.Query)
        return value.to_expr();
    if (value === null)
        return Expr.null();
    if (Array.isArray(value))
        return Expr.key(value);
    return value instanceof GObject.Object ? Expr.entity(value) : literal(toValue(value));
}

// A string is a path here.
function toOperand(value) {
    return typeof value === 'string' ? Expr.path(value) : toExpr(value);
}

// The SQL and the parameters of sql('a = ?', 1), or of the tagged template sql`a = ${1}`.
function fromTemplate(sql, parameters) {
    return [toTemplate(Array.isArray(sql) ? sql.join('?') : sql), parameters.map(toExpr)];
}

function among(expr, items) {
    if (items instanceof Corm.Query)
        return expr.in_query(items);

    const list = [...items];
    if (list.some(item => item === null || item instanceof Expr || Array.isArray(item)))
        return expr.inv(list.map(toExpr));
    return expr.in_values(toValues(list));
}

const optional = value => value ?? null;

function adaptOperators() {
    const withOperand = ['eq', 'ne', 'lt', 'le', 'gt', 'ge', 'add', 'sub', 'mul', 'div', 'mod',
        'concat', 'coalesce', 'and', 'or'];
    const withText = ['like', 'ilike', 'startsWith', 'endsWith', 'contains', 'icontains',
        'position'];

    adapt(Expr.prototype, {
        ...Object.fromEntries(withOperand.map(name => [name, [toExpr]])),
        ...Object.fromEntries(withText.map(name => [name, [checkText]])),
        between: [toExpr, toExpr],
        choose: [toExpr, toExpr],
        replace: [checkText, checkText],
        exists: [optional],
        aggregate: [null, optional],
        isA: [typeOf],
        typed: [type => imports.corm.slots.typeOfColumn(type).gtype],
    });
}

function install() {
    adaptOperators();
    adapt(Expr, {path: [toPath], key: [toValues], idEq: [toValues]});
    define(Expr, {
        value: toExpr,
        all: (...conditions) => Expr.allv(conditions),
        any: (...conditions) => Expr.anyv(conditions),
        sql: (sql, ...parameters) => Expr.sqlv(...fromTemplate(sql, parameters)),
    });
    define(Expr.prototype, {
        in(items) {
            return among(this, items);
        },
        // Otherwise "Track.price < 1" would quietly be false.
        [Symbol.toPrimitive](hint) {
            if (hint !== 'string')
                throw new TypeError('An expression has methods, such as lt(), and no operators');
            return this.toString();
        },
    });
}

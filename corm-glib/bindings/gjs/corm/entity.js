// SPDX-License-Identifier: LGPL-2.1-or-later

// Declaring entity classes, and constructing their instances.

'use strict';

/* exported install */

const {Corm, GObject} = imports.gi;
const {annotation, events, plain, registry, slots} = imports.corm;
const {adapt, define} = imports.corm.methods;
const {toPath} = imports.corm.names;
const {membersOf} = registry;

class Column {
    constructor(type, options) {
        this.type = slots.typeOfColumn(type, Boolean(options.converter));
        this.options = options;
    }

    addSlot(cls, property, place) {
        const text = annotation.format(this.options);
        const slot = Corm.add_slot(cls, property, this.type.gtype, text);
        return slot < 0 ? null : slots.valueAccessors(this.type, slot, place);
    }
}

class Association {
    constructor(target, options, isCollection) {
        if (typeof target !== 'function' && typeof target !== 'string')
            throw new TypeError('The target is a class, its name, or a function that gives it');
        Object.assign(this, {target, options, isCollection});
    }

    addSlot(cls, property, place) {
        const target = typeof this.target === 'string' ? this.target : undefined;
        const gtype = target === undefined ? registry.tryTarget(this.target)?.$gtype : undefined;
        const text = annotation.format({target, ...this.options});
        const slot = this.isCollection
            ? Corm.add_collection(cls, property, gtype ?? GObject.TYPE_NONE, text)
            : Corm.add_slot(cls, property, gtype ?? GObject.TYPE_OBJECT, text);

        if (slot < 0)
            return null;
        if (gtype === undefined && target === undefined)
            registry.defer(cls, property, this.target);
        return this.isCollection
            ? slots.collectionAccessors(slot, place) : slots.referenceAccessors(slot, place);
    }
}

const isSlot = member => member instanceof Column || member instanceof Association;

// The expression of a path. That of a reference has the members of its target as longer paths.
function pathTo(cls, path, member) {
    const expr = Corm.Expr.member(cls, path);

    if (member instanceof Association && !member.isCollection)
        definePaths(cls, expr, registry.membersOfTarget(member.target), `${path}.`);
    return expr;
}

function definePaths(cls, target, members, prefix = '') {
    for (const [name, member] of members) {
        let expr;
        Object.defineProperty(target, name, {
            configurable: true,
            get: () => (expr ??= pathTo(cls, prefix + name, member)),
        });
    }
}

// A name that the library or GJS relies on cannot be a member's.
function checkName(name, place) {
    if (name === 'prototype' || name in Corm.Entity.prototype)
        throw new TypeError(`${place}: every entity has a '${name}'; choose another name`);
}

function addMember(cls, name, member, place) {
    const property = toPath(name);

    if (!isSlot(member)) {
        Corm.annotate_property(cls, property, annotation.formatOverride(member));
        if (!membersOf(cls.prototype).has(name))
            membersOf(cls.prototype).set(name, null);
        return;
    }

    // Without accessors the library has kept the reason, and gives it when a model is built.
    const accessors = member.addSlot(cls, property, place);
    if (accessors !== null)
        Object.defineProperty(cls.prototype, name, {...accessors, configurable: true});
    membersOf(cls.prototype).set(name, member);
}

function entity(cls, options = {}, members = {}) {
    const entries = Object.entries(options);
    const isForGObject = ([key]) => /^[A-Z]/.test(key);
    const mapping = Object.fromEntries(entries.filter(entry => !isForGObject(entry)));
    const className = mapping.className ?? cls.name;

    Object.keys(members).forEach(name => checkName(name, `${className}.${name}`));
    if (!Object.hasOwn(cls, '$gtype')) {
        events.guardVirtualFunctions(cls.prototype);
        GObject.registerClass(Object.fromEntries(entries.filter(isForGObject)), cls);
    }
    registry.add(cls, className);
    for (const [name, member] of Object.entries(members))
        addMember(cls, name, member, `${className}.${name}`);
    Corm.annotate_class(cls, annotation.format({...mapping, className}, membersOf(cls.prototype)));
    definePaths(cls, cls, membersOf(cls.prototype));
    plain.addClass(cls, Object.entries(members).map(
        ([name, member]) => [name, isSlot(member) ? member.options : member]));
    return cls;
}

// Slots are set through their accessors, which take null, Date, BigInt and the like.
function construct(properties) {
    const init = GObject.Object.prototype._init;

    registry.settle();
    if (properties === undefined)
        return init.call(this);

    const members = membersOf(this);
    const names = Object.keys(properties);
    const slotNames = names.filter(name => members?.get(name));
    let others;

    if (slotNames.length < names.length) {
        others = {...properties};
        slotNames.forEach(name => delete others[name]);
    }
    init.call(this, others);
    // Associations come last, so that a bad value leaves nothing in another's collection.
    const links = [];
    for (const name of slotNames) {
        if (members.get(name) instanceof Association)
            links.push(name);
        else
            this[name] = properties[name];
    }
    for (const name of links)
        this[name] = properties[name];
    return this;
}

function install() {
    define(Corm, {
        entity,
        Column: (type, options = {}) => new Column(type, options),
        ManyToOne: (target, options = {}) => new Association(target, options, false),
        OneToOne: (target, options) => new Association(target, {oneToOne: true, ...options}, false),
        OneToMany: (target, options = {}) => new Association(target, options, true),
        ManyToMany:
            (target, options) => new Association(target, {manyToMany: true, ...options}, true),
    });

    const prototype = Corm.Entity.prototype;
    define(prototype, {_init: construct});
    adapt(prototype, {
        isLoaded: [toPath],
        load: [toPath],
        readBlob: [toPath],
        writeBlob: [toPath, null, cancellable => cancellable ?? null],
    });
    events.install();
    plain.install();
}

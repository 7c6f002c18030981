# SPDX-License-Identifier: LGPL-2.1-or-later
"""An owner with one association of each kind, declared in any of several ways."""

import itertools
from typing import Any, NamedTuple

from support import Corm, GObject

MEMBERS: dict[str, dict[str, tuple[Any, str, dict[str, Any]]]] = {
    "Owner": {
        "items": (Corm.OneToMany, "Item", {"mapped_by": "owner"}),
        "notes": (Corm.OneToMany, "Note", {"foreign_join_column": "owner_id"}),
        "tags": (Corm.ManyToMany, "Tag", {"join_table": {"name": "link"}, "join_column": "owner_id",
                                          "inverse_join_column": "tag_id"}),
        "card": (Corm.OneToOne, "Card", {"mapped_by": "owner"}),
    },
    "Item": {"owner": (Corm.ManyToOne, "Owner", {"join_column": "owner_id"})},
    "Note": {},
    "Card": {"owner": (Corm.OneToOne, "Owner", {"join_column": "owner_id"})},
    "Tag": {"owners": (Corm.ManyToMany, "Owner", {"mapped_by": "tags"})},
}

serials = itertools.count()


class Style(NamedTuple):
    ordinary: bool  # properties of a plain GObject, instead of slots
    lazy: bool
    orphans: bool  # the one-to-manys have remove-orphan
    cascade: bool  # each association has save-update
    generator: str | None


def association(style: Style, kind: Any, target: str, keys: dict[str, Any]) -> Any:
    many = kind in (Corm.OneToMany, Corm.ManyToMany)
    cascade = ["save-update"] * style.cascade
    cascade += ["remove-orphan"] * (style.orphans and kind is Corm.OneToMany)
    keys = keys | ({"cascade": cascade} if cascade else {})
    if style.lazy and (many or not style.ordinary):
        keys["lazy"] = True
    if not style.ordinary:
        return kind(target, **keys)
    if kind in (Corm.ManyToMany, Corm.OneToOne):
        keys["many_to_many" if many else "one_to_one"] = True
    return GObject.Property(type=Corm.Collection if many else GObject.Object,
                            blurb=Corm.blurb(target=target, **keys))


def column(style: Style, **keys: Any) -> Any:
    if style.ordinary:
        return GObject.Property(type=GObject.TYPE_INT64, blurb=Corm.blurb(**keys))
    return Corm.Column(int, **keys)


def make_collections(self: Any, **values: Any) -> None:
    GObject.Object.__init__(self, **values)
    for pspec in self.list_properties():
        if pspec.value_type == Corm.Collection.__gtype__:
            self.set_property(pspec.name, Corm.Collection.new(self, pspec.name))


def declare(style: Style) -> dict[str, Any]:
    """New classes by their kind. Each has an id, a number that names it, and a value."""
    prefix = f"Graph{next(serials)}"
    base: Any = GObject.Object if style.ordinary else Corm.Entity
    generated = {"generator": style.generator} if style.generator else {}
    classes = {}
    for name, members in MEMBERS.items():
        body = {"__gtype_name__": prefix + name, "id": column(style, id=True, **generated),
                "number": column(style), "value": column(style)}
        for member, (kind, target, keys) in members.items():
            body[member] = association(style, kind, prefix + target, keys)
        if style.ordinary:
            body["__init__"] = make_collections
        classes[name] = Corm.entity(table=name.lower())(type(base)(prefix + name, (base,), body))
    return classes

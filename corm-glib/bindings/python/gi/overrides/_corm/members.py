# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a class body declares. The entity decorator turns each into a slot."""

import enum
from types import GenericAlias
from typing import Any, Optional, Union

from gi.repository import GObject

from .annotation import annotation
from .kinds import Kind, gtype_of, is_numbered, kind_of
from .library import raw

Target = Union[type, str]


class Member:
    kind: Optional[Kind] = None  # of a value
    target: Optional[Target] = None  # of an association
    many = False

    __class_getitem__: Any = classmethod(GenericAlias)

    def __init__(self, gtype: Any, keys: dict[str, Any]) -> None:
        self.gtype = gtype
        self.keys = keys

    def add_slot(self, cls: type, name: str) -> int:
        add = raw.add_collection if self.many else raw.add_slot
        return add(cls, name, self.gtype, annotation(self.keys))

    def __get__(self, instance: object, owner: Any = None) -> Any:
        if instance is None:
            return self
        raise TypeError(f"{type(instance).__name__} needs the decorator @Corm.entity")

    def __set__(self, instance: object, value: object) -> None:
        self.__get__(instance)


class Column(Member):
    """A value in a column. The keyword arguments are annotation keys."""

    def __init__(self, value_type: Any, /, **keys: Any) -> None:
        super().__init__(gtype_of(value_type), keys)
        if not isinstance(value_type, type):
            return
        self.kind = kind_of(value_type)
        if (issubclass(value_type, enum.Enum) and not issubclass(value_type, enum.Flag)
                and not is_numbered(value_type)):
            keys.setdefault("enum", "string")
        if self.gtype == GObject.TYPE_PYOBJECT and not (keys.get("converter")
                                                        or keys.get("transient")):
            raise TypeError(f"Corm cannot store a {value_type.__name__}: "
                            "call Corm.register_converter() for it first")


class Association(Member):
    implied: dict[str, Any] = {}

    def __init__(self, target: Target, /, **keys: Any) -> None:
        super().__init__(None, {**self.implied, **keys})
        self.aim(target)

    def aim(self, target: Target) -> None:
        self.target = target
        if isinstance(target, str):
            self.gtype = GObject.TYPE_NONE if self.many else GObject.TYPE_OBJECT
            self.keys["target"] = target
        elif isinstance(target, type) and issubclass(target, GObject.Object):
            self.gtype = getattr(target, "__gtype__")
        else:
            raise TypeError(f"A target is an entity class or its name, not {target!r}")


class ManyToOne(Association):
    """A reference to another entity."""


class OneToOne(Association):
    """A reference to an entity that no other row refers to."""

    implied = {"one_to_one": True}


class OneToMany(Association):
    """A collection of the entities that refer to this one."""

    many = True


class ManyToMany(Association):
    """A collection that is stored in a link table."""

    implied = {"many_to_many": True}
    many = True


class Lookup(Association):
    """A read-only member that is filled from another entity.

    It holds that entity; all that match with many=True; or, with value= and type=, one value.
    """

    def __init__(self, target: Target, /, *, key: Any, target_key: Any = None,
                 value: Optional[str] = None, type: Any = None, many: bool = False,
                 **keys: Any) -> None:
        if (value is None) != (type is None) or (many and value is not None):
            raise TypeError("A lookup takes value= together with type=, or many=True, or neither")
        self.many = many
        super().__init__(target, lookup={"key": key, "target_key": target_key, "value": value},
                         **keys)
        if type is not None:
            column = Column(type, **self.keys)
            self.gtype, self.kind, self.target = column.gtype, column.kind, None
            self.keys = {**column.keys, "target": target}

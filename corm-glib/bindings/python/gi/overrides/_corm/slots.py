# SPDX-License-Identifier: LGPL-2.1-or-later
"""The descriptors that read and write an entity's slots."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from gi.repository import GLib, GObject

from .kinds import from_c, kind_of, to_c
from .library import check_text, conversion_error, error, peek, raw, speedups
from .members import Member
from .paths import member_path

_set = raw.Entity.set_slot
_get_text = raw.Entity.get_slot_text
_set_text = raw.Entity.set_slot_text
_get_property = GObject.Object.get_property

# Without the extension, text is the quickest way to read these too.
_PLAIN = {GObject.TYPE_BOOLEAN: "true".__eq__, GObject.TYPE_INT64: int, GObject.TYPE_DOUBLE: float,
          GObject.TYPE_STRING: str}


class Slot:
    """For what PyGObject reads as it should be: references and GObject's own types."""

    def __init__(self, owner: type, name: str, member: Member, number: int) -> None:
        self.owner = owner
        self.name = name
        self.member = member
        self.number = number
        self.links = member.target is not None
        self._paths: dict[type, Any] = {}

    def path(self, cls: type) -> Any:
        """The expression for this member of the owner, or of a subclass."""
        if cls not in self._paths:
            self._paths[cls] = member_path(cls, self, "")
        return self._paths[cls]

    def __get__(self, entity: Any, owner: Any = None) -> Any:
        if entity is None:
            return self.path(owner)
        return self.read(entity)

    def read(self, entity: Any) -> Any:
        return peek(raw.Entity.peek_slot, entity, self.number)

    def __set__(self, entity: Any, value: Any) -> None:
        cls = type(value)
        if (cls is float or value is None or (cls is int and -0x80000000 <= value <= 0x7fffffff)
                or (cls is str and value.isascii() and "\0" not in value)):
            _set(entity, self.number, value)
        else:
            self.convert_and_set(entity, value)

    def __delete__(self, entity: Any) -> None:
        raise AttributeError(f"{self} cannot be deleted; set it to None")

    def __str__(self) -> str:
        return f"{self.owner.__name__}.{self.name}"

    def convert_and_set(self, entity: Any, value: Any) -> None:
        kind = kind_of(type(value))
        # Text is the quickest way in, and keeps an instant's offset.
        as_text = (kind is not None and kind is self.member.kind
                   and "converter" not in self.member.keys
                   and (kind.parse is not None or kind.gtype == GObject.TYPE_INT64))
        try:
            converted = kind.format(value) if kind is not None and as_text else to_c(value)
        except GLib.Error as failure:
            raise conversion_error(f"{self}: {failure.message}") from None
        (_set_text if as_text else _set)(entity, self.number, converted)


class TextSlot(Slot):
    """For numbers, text, decimals, times, UUIDs and enums."""

    @cached_property
    def parse(self) -> Any:
        return _PLAIN.get(self.member.gtype) or (self.member.kind and self.member.kind.parse)

    def __get__(self, entity: Any, owner: Any = None) -> Any:
        if entity is None:
            return self.path(owner)
        text = _get_text(entity, self.number)
        return None if text is None else self.parse(text)


class NumberSlot(TextSlot):
    """For integers and doubles, which are quicker to read as properties than to format and parse.

    A property gives 0 for NULL, so only the text can tell those two apart.
    """

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.property_name = self.name.replace("_", "-")

    def __get__(self, entity: Any, owner: Any = None) -> Any:
        if entity is None:
            return self.path(owner)
        return _get_property(entity, self.property_name) or super().__get__(entity)


class ConvertedSlot(Slot):
    """For bytes, flags and users' own types."""

    def __get__(self, entity: Any, owner: Any = None) -> Any:
        if entity is None:
            return self.path(owner)
        return from_c(self.read(entity), self.member.kind)


class ObjectSlot(Slot):
    """For any Python object, which a Corm.Converter stores."""

    def __set__(self, entity: Any, value: Any) -> None:
        _set(entity, self.number,
             None if value is None else GObject.Value(GObject.TYPE_PYOBJECT, value))


class CollectionSlot(Slot):
    def read(self, entity: Any) -> Any:
        return raw.Entity.get_collection(entity, self.name)

    def __set__(self, entity: Any, items: Iterable[Any]) -> None:
        self.read(entity).replace(items)


class RefusedSlot(Slot):
    """For a member that the library did not take. Building the model tells why."""

    def __get__(self, entity: Any, owner: Any = None) -> Any:
        if entity is None:
            return self.path(owner)
        raw.Model.new([self.owner])
        raise error(raw.Error.MAPPING, f"{self} is not mapped")

    def __set__(self, entity: Any, value: Any) -> None:
        self.__get__(entity)


def _choose(cls: Any, member: Member) -> type[Slot]:
    kind = member.kind
    if member.many:
        return CollectionSlot
    if kind is None:
        return ObjectSlot if member.gtype == GObject.TYPE_PYOBJECT else Slot
    if kind.from_stored is not None or "converter" in member.keys:
        return ConvertedSlot
    # A property cannot raise a failed load, and that of a type of PyGObject's is served by Python.
    if (member.gtype in (GObject.TYPE_INT64, GObject.TYPE_DOUBLE) and cls.__corm_plain_type__
            and "lookup" not in member.keys):
        return NumberSlot
    return TextSlot if kind.parse is not None or kind.gtype in _PLAIN else ConvertedSlot


def add_slot(cls: type, name: str, member: Member) -> Slot:
    number = member.add_slot(cls, check_text(name))
    slot = (_choose(cls, member) if number >= 0 else RefusedSlot)(cls, name, member, number)
    descriptor = slot
    if speedups is not None and type(slot) in (Slot, TextSlot, NumberSlot):
        may_load = slot.links or bool(member.keys.get("lazy") or member.keys.get("lookup"))
        descriptor = speedups.Slot(slot, cls, number, member.kind and member.kind.parse, may_load)
    setattr(cls, name, descriptor)
    return slot

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The class decorator that makes an entity."""

from collections.abc import Container, Mapping
from typing import Any, Optional

from gi.repository import GObject

from .annotation import annotation
from .entity import Entity
from .gtypes import adopt_instances
from .library import raw
from .members import Member
from .paths import remember_class
from .slots import Slot, add_slot


def _attributes(cls: type) -> dict[str, Any]:
    """Those of the class, of its mixins and of its ancestors, oldest first."""
    attributes: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        attributes.update(vars(base))
    return attributes


def _check_attributes(cls: type) -> None:
    """These slips would leave an ordinary attribute, whose values are never stored."""
    for name, value in _attributes(cls).items():
        if isinstance(value, tuple) and len(value) == 1 and isinstance(value[0], Member):
            raise TypeError(f"{cls.__name__}.{name}: a comma after the member makes it a tuple")
        if name in getattr(cls, "__corm_slots__", ()) and not hasattr(value, "__set__"):
            raise TypeError(f"{cls.__name__}.{name} hides an inherited member; to give it a "
                            f"default, use members={{'{name}': {{'default': ...}}}}")


def _add_members(cls: type, annotated: Container[str]) -> dict[str, Slot]:
    """Adds the slots, and names the mapped ordinary properties in their places among them.

    PyGObject forgets the order of the class body, which is that of a composite id.
    """
    added = {}
    for name, value in _attributes(cls).items():
        if isinstance(value, Member):
            added[name] = add_slot(cls, name, value)
        elif (isinstance(value, GObject.Property) and name in vars(cls)
              and (name in annotated or (value.blurb or "").startswith("corm:"))):
            raw.annotate_property(cls, name, "")
    return added


def _serve_props(cls: Any) -> None:
    """For its own types, PyGObject asks do_get_property() for any property of the class."""
    own = vars(cls).get("do_get_property")

    def do_get_property(self: Any, pspec: Any) -> Any:
        slot = self.__corm_slots__.get(pspec.name.replace("-", "_"))
        if slot is not None:
            return slot.read(self)
        return own(self, pspec) if own is not None else super(cls, self).do_get_property(pspec)

    cls.do_get_property = do_get_property


def _declare(cls: Any, members: Mapping[str, Mapping[str, Any]], keys: dict[str, Any]) -> Any:
    if not (isinstance(cls, type) and issubclass(cls, GObject.Object)):
        raise TypeError(f"An entity derives from Corm.Entity or GObject.Object; {cls!r} does not")
    declared = [name for name, value in _attributes(cls).items() if isinstance(value, Member)]
    if declared and not issubclass(cls, Entity):
        raise TypeError(f"{cls.__name__}.{declared[0]}: only a class that derives from "
                        "Corm.Entity has slots; use GObject.Property(blurb=Corm.blurb(...))")
    _check_attributes(cls)

    name = keys.get("class_name") or cls.__name__
    raw.annotate_class(cls, annotation({**keys, "class_name": name}))
    setattr(cls, "__corm_name__", name)
    remember_class(name, cls)
    added = _add_members(cls, members)
    if issubclass(cls, Entity):
        cls.__corm_slots__ = {**cls.__corm_slots__, **added}
        cls.__corm_values__ |= {name for name, slot in added.items() if not slot.links}
        if not cls.__corm_plain_type__:
            _serve_props(cls)
    elif not cls.__module__.startswith("gi."):
        adopt_instances(cls)
    for member_name, member_keys in members.items():
        raw.annotate_property(cls, member_name, annotation(member_keys))
        if member_keys.get("lazy") and member_name in getattr(cls, "__corm_slots__", ()):
            # The extension's descriptor would hold Python's lock while the member loads.
            setattr(cls, member_name, getattr(cls, "__corm_slots__")[member_name])
    return cls


def entity(cls: Optional[type] = None, /, *,
           members: Optional[Mapping[str, Mapping[str, Any]]] = None, **keys: Any) -> Any:
    """Declares an entity. The keyword arguments are the annotation keys of the class.

    members gives keys to properties by name: ordinary ones, or those of an abstract ancestor.
    """
    if cls is None:
        return lambda cls: _declare(cls, members or {}, keys)
    return _declare(cls, members or {}, keys)

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Expressions for members: Track.name, and Track.album.title through a reference."""

from typing import Any, Callable, Optional

from .expr import Expr
from .kinds import Kind
from .library import check_text, raw

_classes: dict[str, list[type]] = {}


def remember_class(name: str, cls: type) -> None:
    _classes.setdefault(name, []).append(cls)


def _resolve(target: Any, origin: type) -> Optional[type]:
    """A name means the newest class so called, and rather one from the module that uses it."""
    if not isinstance(target, str):
        return target
    named = _classes.get(target, [])
    near = [cls for cls in named if cls.__module__ == origin.__module__] or named
    return near[-1] if near else None


def kind_at(cls: Optional[type], text: str) -> Optional[Kind]:
    """The kind of the member at a dotted path from a class."""
    kind = None
    for name in text.replace("-", "_").split("."):
        slot = getattr(cls, "__corm_slots__", {}).get(name)
        if slot is None:
            return None
        kind, cls = slot.member.kind, _resolve(slot.member.target, slot.owner)
    return kind


class Path(Expr):
    """An expression whose attributes are the members of the entity that it leads to."""

    _target: Any = None
    _origin: type = object
    _start: Optional[type] = None
    # A member may have the name of a method, such as "size". Calling it then calls the method.
    _hidden: Optional[Callable[..., Expr]] = None

    def __getattribute__(self, name: str) -> Any:
        if name.startswith("_") or self._target is None:
            return super().__getattribute__(name)
        target = _resolve(self._target, self._origin)
        slot = getattr(target, "__corm_slots__", {}).get(name)
        if slot is None:
            return super().__getattribute__(name)
        step = member_path(self._start, slot, f"{self._path}.")
        if hasattr(Expr, name):
            step._hidden = super().__getattribute__(name)
        return step

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or self._target is None:
            raise AttributeError(f"The expression '{self._path}' has no attribute '{name}'")
        target = _resolve(self._target, self._origin)
        if target is not None and name not in dir(getattr(target, "props")):
            raise AttributeError(f"{target.__name__} has no member '{name}'")
        return _path_from(self._start, f"{self._path}.{name}")

    def __call__(self, *args: Any) -> Expr:
        if self._hidden is None:
            raise TypeError(f"The member '{self._path}' is not callable")
        return self._hidden(*args)

    def __repr__(self) -> str:
        return f"<Corm.Expr {self._path}>"


def _path_from(start: Optional[type], text: str) -> Path:
    expr = raw.Expr.path(text) if start is None else raw.Expr.member(start, text)
    expr.__class__ = Path
    expr._path = text
    expr._start = start
    return expr


def path(text: str) -> Path:
    """The member at a dotted path from the queried entity."""
    return _path_from(None, check_text(text))


def member_path(start: Optional[type], slot: Any, prefix: str) -> Path:
    expr = _path_from(start, prefix + slot.name)
    expr._kind = slot.member.kind
    expr._target = slot.member.target
    expr._origin = slot.owner
    return expr


def alias(cls: type, name: str) -> Path:
    """The entity that a query calls by this name. Its attributes are its members."""
    expr = path(name)
    expr._target = cls
    return expr

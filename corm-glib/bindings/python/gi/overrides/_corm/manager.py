# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manager, with native keys and filter values."""

from collections.abc import Iterable
from typing import Any, Callable

from .events import REFUSALS, Guard
from .expr import member_name, operand
from .kinds import from_c, key_to_c, to_c
from .library import check_entities, check_text, override, raw
from .tasks import awaitable, with_awaitables

_C = raw.Manager


def _guarded(signal: str, handler: Callable[..., Any]) -> Callable[..., Any]:
    if signal not in REFUSALS or not callable(handler):
        return handler
    return Guard(signal, handler, 2 if signal == "validate" else 1)


@override
@with_awaitables
class Manager(raw.Manager):
    def __enter__(self) -> "Manager":
        return self

    def __exit__(self, *exception: Any) -> None:
        self.close()

    def connect(self, signal: str, handler: Callable[..., Any], *args: Any) -> int:
        return _C.connect(self, signal, _guarded(signal, handler), *args)

    def connect_after(self, signal: str, handler: Callable[..., Any], *args: Any) -> int:
        return _C.connect_after(self, signal, _guarded(signal, handler), *args)

    def find(self, cls: type, key: Any) -> Any:
        """The entity with this id, or None. A composite id is a tuple."""
        if type(key) is int and -2**63 <= key < 2**63:
            return _C.find(self, cls, key)
        return _C.find_key(self, cls, key_to_c(key))

    def find_cached(self, cls: type, key: Any) -> Any:
        return _C.find_cached(self, cls, key_to_c(key))

    def is_cached(self, cls: type, key: Any) -> bool:
        return _C.is_cached(self, cls, key_to_c(key))

    def load(self, entity: Any, member: Any) -> None:
        _C.load(self, entity, member_name(entity, member))

    def save_all(self, entities: Iterable[Any]) -> None:
        _C.save_all(self, check_entities(entities))

    def remove_all(self, entities: Iterable[Any]) -> None:
        _C.remove_all(self, check_entities(entities))

    def has_changes(self, entity: Any = None) -> bool:
        return _C.has_changes(self) if entity is None else _C.entity_has_changes(self, entity)

    def flush(self, entity: Any = None) -> None:
        if entity is None:
            _C.flush(self)
        else:
            _C.flush_entity(self, entity)

    def enable_filter(self, name: str, /, **parameters: Any) -> None:
        _C.enable_filter(self, name, list(parameters), list(map(to_c, parameters.values())))

    def blob_load(self, descriptor: str) -> Any:
        return from_c(_C.blob_load(self, check_text(descriptor)))

    def query_sql(self, cls: type, sql: str, *parameters: Any) -> Any:
        return _C.query_sqlv(self, cls, check_text(sql), list(map(operand, parameters)))

    find_key = find_string = find
    find_finish = _C.find_key_finish
    find_async = find_key_async = awaitable(_C.find_key_async, _C.find_key_finish,
                                            lambda self, cls, key: (self, cls, key_to_c(key)))
    load_async = awaitable(_C.load_async, _C.load_finish,
                           lambda self, entity, member: (self, entity, member_name(entity, member)))
    save_all_async = awaitable(_C.save_all_async, _C.save_all_finish,
                               lambda self, entities: (self, check_entities(entities)))

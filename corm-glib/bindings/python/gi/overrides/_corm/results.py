# SPDX-License-Identifier: LGPL-2.1-or-later
"""Result rows and cursors."""

from collections import deque
from collections.abc import Iterator
from functools import cached_property
from types import GenericAlias
from typing import Any, Optional, Union

from .kinds import Kind, from_c
from .library import error, override, peek, raw
from .tasks import awaitable, with_awaitables

# The columns that hold users' own types, by position.
Kinds = dict[int, Kind]

_ASYNC_BATCH = 256


def with_kinds(rows: list[Any], kinds: Kinds) -> list[Any]:
    if kinds:
        for row in rows:
            row._kinds = kinds
    return rows


@override
class Row(raw.Row):
    _kinds: Kinds = {}

    def keys(self) -> list[str]:
        return [self.get_name(index) for index in range(len(self))]

    def get_at(self, index: int) -> Any:
        return from_c(peek(raw.Row.peek_at, self, index), self._kinds.get(index))

    def get(self, name: str) -> Any:
        names = self.keys()
        # The library's error for an unknown name suggests the nearest.
        return self.get_at(names.index(name)) if name in names else raw.Row.get(self, name)

    def __len__(self) -> int:
        return self.get_n_columns()

    def __iter__(self) -> Iterator[Any]:
        return map(self.get_at, range(len(self)))

    def __getitem__(self, key: Union[int, slice, str]) -> Any:
        if isinstance(key, slice):
            return tuple(self)[key]
        if not isinstance(key, str):
            return self.get_at(range(len(self))[key])
        if key not in self.keys():
            raise KeyError(key)
        return self.get(key)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self.keys():
            raise AttributeError(f"The row has no column '{name}'")
        return self.get(name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Row, tuple)) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" if name else repr(value)
                  for name, value in zip(self.keys(), self))
        return f"<Corm.Row {' '.join(fields)}>"


@override
@with_awaitables
class Cursor(raw.Cursor):
    _kinds: Kinds = {}

    __class_getitem__: Any = classmethod(GenericAlias)

    def __enter__(self) -> "Cursor":
        return self

    def __exit__(self, *exception: Any) -> None:
        self.close()

    def __iter__(self) -> "Cursor":
        return self

    def __next__(self) -> Any:
        item = self.next()
        if item is None:
            raise StopIteration
        return item

    @cached_property
    def _ahead(self) -> deque[Any]:
        """What an async loop has read and not handed out, which is left if it ends early."""
        return deque()

    def __aiter__(self) -> "Cursor":
        return self

    async def __anext__(self) -> Any:
        if not self._ahead:
            self._ahead.extend(await self.read_async(_ASYNC_BATCH))
        if not self._ahead:
            raise StopAsyncIteration
        return self._ahead.popleft()

    def close(self) -> None:
        self._ahead.clear()
        raw.Cursor.close(self)

    def next(self) -> Optional[Any]:
        if self._ahead:
            return self._ahead.popleft()
        item = raw.Cursor.next(self)
        if self._kinds and item is not None:
            item._kinds = self._kinds
        return item

    def read(self, max_items: int) -> list[Any]:
        if self._ahead and max_items > 0:
            return [self._ahead.popleft() for _ in range(min(max_items, len(self._ahead)))]
        return with_kinds(raw.Cursor.read(self, max_items), self._kinds)

    def read_finish(self, result: Any) -> list[Any]:
        return with_kinds(raw.Cursor.read_finish(self, result), self._kinds)

    def _for_read_async(self, max_items: int) -> tuple[Any, ...]:
        if self._ahead:
            raise error(raw.Error.INVALID_STATE, "An async for has read ahead on this cursor: "
                                                 "go on with a loop, next() or read()")
        return self, max_items

    read_async = awaitable(raw.Cursor.read_async, read_finish, _for_read_async)

# SPDX-License-Identifier: LGPL-2.1-or-later
"""A collection as a Python sequence."""

from collections.abc import Iterable, Iterator, Sequence
from types import GenericAlias
from typing import Any, Union

from gi.repository import GObject

from .library import override, raw

_C = raw.Collection


@override
class Collection(raw.Collection):
    __class_getitem__: Any = classmethod(GenericAlias)

    def __len__(self) -> int:
        if not _C.is_loaded(self):
            _C.list(self)  # a lazy load, which unlike load() a strict manager refuses
        return _C.get_size(self)

    def __iter__(self) -> Iterator[Any]:
        """Goes over a snapshot, so the loop may edit the collection."""
        return iter(_C.list(self))

    def __reversed__(self) -> Iterator[Any]:
        return reversed(_C.list(self))

    def __contains__(self, item: object) -> bool:
        return len(self) > 0 and isinstance(item, GObject.Object) and _C.contains(self, item)

    def __getitem__(self, index: Union[int, slice]) -> Any:
        if isinstance(index, slice):
            return _C.list(self)[index]
        try:
            return _C.get(self, range(len(self))[index])
        except IndexError:
            raise IndexError("collection index out of range") from None

    def __setitem__(self, index: Any, value: Any) -> None:
        """An item that is there already trades places, so a swap or a shuffle loses none."""
        items = _C.list(self)
        if not isinstance(index, slice) and value in self:
            items[items.index(value)] = items[index]
        items[index] = value
        self.replace(items)

    def __delitem__(self, index: Union[int, slice]) -> None:
        for item in self[index] if isinstance(index, slice) else [self[index]]:
            _C.remove(self, item)

    def __iadd__(self, items: Iterable[Any]) -> "Collection":
        self.extend(items)
        return self

    def __eq__(self, other: object) -> bool:
        return [*self] == other if isinstance(other, list) else self is other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _C.__hash__

    def __repr__(self) -> str:
        return f"<Corm.Collection {_C.list(self) if self.is_loaded() else 'not loaded'}>"

    def index(self, item: Any) -> int:
        return _C.list(self).index(item)

    def count(self, item: Any) -> int:
        return int(item in self)

    def insert(self, index: int, item: Any) -> None:
        _C.insert(self, slice(index).indices(len(self))[1], item)

    def extend(self, items: Iterable[Any]) -> None:
        added = [*items]
        item_type = _C.get_item_type(self)
        # The library refuses a stranger, before any other item has left its present owner.
        for item in added:
            if not (isinstance(item, GObject.Object) and item.__gtype__.is_a(item_type)):
                _C.append(self, item)
        for item in added:
            _C.append(self, item)

    def remove(self, item: Any) -> None:
        if item not in self:
            raise ValueError(f"{item!r} is not in the collection")
        _C.remove(self, item)

    def pop(self, index: int = -1) -> Any:
        item = self[index]
        _C.remove(self, item)
        return item

    def clear(self) -> None:
        _C.remove_all(self)

    def replace(self, items: Iterable[Any]) -> None:
        """Makes these the items, in this order. Assigning to the member does the same."""
        if items is self:
            return
        wanted = [*items]
        # Adding comes first, since that is what can be refused.
        self.extend(item for item in wanted if item not in self)
        present = _C.list(self)
        kept = set(map(id, wanted))
        for item in present:
            if id(item) not in kept:
                _C.remove(self, item)
        for position, item in enumerate({id(item): item for item in wanted}.values()):
            if _C.get(self, position) is not item:
                _C.remove(self, item)
                _C.insert(self, position, item)


Sequence.register(Collection)

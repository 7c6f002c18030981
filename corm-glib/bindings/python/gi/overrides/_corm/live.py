# SPDX-License-Identifier: LGPL-2.1-or-later
"""Live lists that can be awaited, and undo groups as with blocks."""

import contextlib
from collections.abc import Iterator
from types import GenericAlias
from typing import Any, Optional

from .library import override, raw
from .tasks import Operation, cancellation


@override
class History(raw.History):
    @contextlib.contextmanager
    def group(self, name: Optional[str] = None) -> Iterator[None]:
        """Makes the block's changes one step. It flushes at both ends, also after an exception."""
        self.begin_group(name)
        try:
            yield
        finally:
            self.end_group()


@override
class LiveItem(raw.LiveItem):
    __class_getitem__: Any = classmethod(GenericAlias)

    entity = property(raw.LiveItem.get_entity)

    def __repr__(self) -> str:
        entity = self.entity
        return f"<Corm.LiveItem {'not loaded' if entity is None else repr(entity)}>"


@override
class LiveList(raw.LiveList):
    __class_getitem__: Any = classmethod(GenericAlias)

    def find(self, entity: Any) -> Optional[int]:
        """The position of the entity's row, or None."""
        found, position = raw.LiveList.find(self, entity)
        return position if found else None

    def loaded(self) -> Operation:
        """Ends when the list is current and the items asked for are read, or with its error."""
        def end(failure: Optional[BaseException]) -> None:
            if not operation.done():
                self.disconnect(handler)
                operation._finish(None, failure)

        def check(*args: Any) -> None:
            if not self.get_loading():
                end(self.get_error())

        operation = Operation(lambda: end(cancellation()))
        handler = self.connect("notify::loading", check)
        check()
        return operation

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Schemas, with migration steps that are Python functions."""

import contextlib
from collections.abc import Iterator
from typing import Any, Callable, Optional, Union

from gi.repository import GLib

from .library import call_now, check_text, override, raw
from .tasks import with_awaitables

_C = raw.Schema
Step = Callable[[Any], object]


@override
@with_awaitables
class Schema(raw.Schema):
    def add_step(self, number: int, description: str, step: Union[str, Step]) -> None:
        """Adds SQL, or a function of the connection. Its exception rolls the step back."""
        if isinstance(step, str):
            _C.add_sql_step(self, number, description, check_text(step))
            return
        function: Step = step
        # The schema holds this closure in C, so the closure must not hold the schema.
        failures = self._failures()

        def run(connection: Any) -> bool:
            try:
                call_now(function, connection)
            except BaseException as failure:
                failures.append(failure)
                return False
            return True

        _C.add_step(self, number, description, run)

    def step(self, number: int, description: Optional[str] = None) -> Callable[[Step], Step]:
        """A decorator for add_step(). The description defaults to the function's name."""
        def add(function: Step) -> Step:
            self.add_step(number, description or function.__name__, function)
            return function
        return add

    def _failures(self) -> list[BaseException]:
        return self.__dict__.setdefault("_step_failures", [])

    @contextlib.contextmanager
    def _raising_for_steps(self) -> Iterator[None]:
        try:
            yield
        except GLib.Error as failure:
            if self._failures():
                raise self._failures().pop() from failure
            raise

    def update(self) -> None:
        with self._raising_for_steps():
            _C.update(self)

    def update_finish(self, result: Any) -> None:
        with self._raising_for_steps():
            _C.update_finish(self, result)

    def read_version(self) -> int:
        return _C.read_version(self).version

    def inspect(self) -> Any:
        """The database's tables, as dicts and lists."""
        return _C.inspect(self).unpack()

    def backup(self, path: Any, cancellable: Any = None) -> None:
        _C.backup(self, str(path), cancellable)

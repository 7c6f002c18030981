# SPDX-License-Identifier: LGPL-2.1-or-later
"""JSON from str or bytes, for any iterable of entities."""

from collections.abc import Iterable
from typing import Any, Union

from gi.repository import GLib

from .expr import member_name
from .library import check_entities, check_text, error, override, raw

_C = raw.Json


def _text(document: Union[str, bytes]) -> str:
    try:
        return check_text(document if isinstance(document, str) else document.decode())
    except UnicodeDecodeError:
        raise error(raw.Error.JSON, "The document is not UTF-8") from None
    except GLib.Error as failure:
        raise error(raw.Error.JSON, failure.message) from None


@override
class Json(raw.Json):
    @classmethod
    def new(cls, model: Any = None) -> "Json":
        return _C.new(model)

    def write_all(self, entities: Iterable[Any]) -> str:
        return _C.write_all(self, check_entities(entities))

    def read(self, cls: type, document: Union[str, bytes]) -> Any:
        return _C.read(self, cls, _text(document))

    def read_all(self, cls: type, document: Union[str, bytes]) -> list[Any]:
        return _C.read_all(self, cls, _text(document))

    def describe(self, entity: Any, member: Any) -> str:
        return _C.describe(self, entity, member_name(entity, member))

# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Python types that Corm stores, each with its GType, its text form and its C form."""

import base64
import datetime as dt
import enum
import uuid
from decimal import Decimal
from typing import Any, Callable, NamedTuple, Optional

from gi.repository import GLib, GObject

from .gtypes import unused_type_name
from .library import check_text, conversion_error, raw

Convert = Callable[[Any], Any]


class Kind(NamedTuple):
    gtype: Any
    format: Convert  # to the library's text form
    box: Convert  # to what PyGObject passes as a GValue without loss
    parse: Optional[Convert] = None  # from the text form, where that is the quickest way to read
    unbox: Optional[Convert] = None  # from what PyGObject makes of a GValue
    from_stored: Optional[Convert] = None  # the last step of reading, for a user's own type


_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc)
_INT32 = range(-2**31, 2**31)


def same(value: Any) -> Any:
    return value


def _box_int(value: int) -> Any:
    if -2**63 <= value < 2**64:
        return GObject.Value(GObject.TYPE_INT64 if value < 2**63 else GObject.TYPE_UINT64, value)
    return raw.Decimal.parse(str(Decimal(value)))


def _aware(value: dt.datetime) -> dt.datetime:
    """A naive datetime is local time, as it is everywhere in Python."""
    try:
        offset = value.utcoffset()
        if offset is None:
            return _aware(value.astimezone())
        return value.astimezone(dt.timezone.utc) if offset % dt.timedelta(minutes=1) else value
    except (OverflowError, ValueError):
        raise conversion_error(f"{value} is outside the years 1 to 9999 in UTC") from None


def _box_instant(value: dt.datetime) -> Any:
    microseconds = (_aware(value) - _EPOCH) // dt.timedelta(microseconds=1)
    instant = GLib.DateTime.new_from_unix_utc(0).add(microseconds)
    if instant is None:
        raise conversion_error(f"{value} is outside the years 1 to 9999 in UTC")
    return instant


def _parse_instant(text: str) -> dt.datetime:
    return dt.datetime.fromisoformat(text.replace("Z", "+00:00"))


def _unbox_instant(value: Any) -> dt.datetime:
    zone = dt.timezone(dt.timedelta(microseconds=value.get_utc_offset()))
    year, month, day = value.get_ymd()
    return dt.datetime(year, month, day, value.get_hour(), value.get_minute(), value.get_second(),
                       value.get_microsecond(), zone)


def _format_time(value: dt.time) -> str:
    if value.tzinfo is not None:
        raise conversion_error(f"{value} has a zone, which a time of day cannot keep")
    return value.isoformat()


def _text_kind(boxed: Any, write: Convert, parse: Convert) -> Kind:
    return Kind(boxed.__gtype__, write, lambda value: boxed.parse(write(value)), parse,
                lambda value: parse(value.to_string()))


_BYTES = Kind(GLib.Bytes.__gtype__, lambda value: base64.b64encode(value).decode(),
              lambda value: GLib.Bytes.new(bytes(value)),
              unbox=lambda value: value.get_data() or b"")

_kinds: dict[type, Kind] = {
    bool: Kind(GObject.TYPE_BOOLEAN, lambda value: "true" if value else "false", same),
    int: Kind(GObject.TYPE_INT64, lambda value: str(Decimal(value)), _box_int),
    float: Kind(GObject.TYPE_DOUBLE, float.__repr__, float),
    str: Kind(GObject.TYPE_STRING, check_text, lambda value: check_text(str.__str__(value))),
    bytes: _BYTES,
    bytearray: _BYTES,
    memoryview: _BYTES,
    dt.datetime: Kind(GLib.DateTime.__gtype__, lambda value: _aware(value).isoformat(),
                      _box_instant, _parse_instant, _unbox_instant),
    dt.date: Kind(GLib.Date.__gtype__, dt.date.isoformat,
                  lambda value: GLib.Date.new_julian(value.toordinal()), dt.date.fromisoformat,
                  lambda value: dt.date.fromordinal(value.get_julian())),
    dt.time: _text_kind(raw.Time, _format_time, dt.time.fromisoformat),
    Decimal: _text_kind(raw.Decimal, str, Decimal),
    uuid.UUID: _text_kind(raw.Uuid, str, uuid.UUID),
}

_unboxers: dict[Any, Convert] = {
    kind.gtype: kind.unbox for kind in _kinds.values() if kind.unbox is not None
}


def is_numbered(cls: type[enum.Enum]) -> bool:
    """Whether the members' own values can be the values of a GEnum."""
    return all(type(member.value) is int and member.value in _INT32 for member in cls)


def _enum_kind(cls: type[enum.Enum]) -> Kind:
    textual = all(isinstance(member.value, str) and member.value for member in cls)
    numbered = is_numbered(cls)
    members: list[enum.Enum] = list(cls)
    nicks = {member: member.value if textual else member.name for member in members}
    numbers = {member: member.value if numbered else i for i, member in enumerate(members)}
    by_number = {number: member for member, number in numbers.items()}
    gtype = raw.register_enum(unused_type_name(cls), list(nicks.values()), list(by_number))
    return Kind(gtype, nicks.__getitem__, lambda member: GObject.Value(gtype, numbers[member]),
                {nick: member for member, nick in nicks.items()}.__getitem__,
                lambda number: by_number[int(number)])


def _flags_kind(cls: type[enum.Flag]) -> Kind:
    bits = {name: member.value for name, member in cls.__members__.items()}
    gtype = raw.register_flags(unused_type_name(cls), list(bits), list(bits.values()))
    return Kind(gtype, lambda flags: str(flags.value),
                lambda flags: GObject.Value(gtype, flags.value),
                unbox=lambda number: cls(int(number)))


def kind_of(cls: type) -> Optional[Kind]:
    """The kind of a Python type. GObject's own types and unknown ones have none."""
    kind = _kinds.get(cls)
    if kind is not None or hasattr(cls, "__gtype__"):
        return kind
    if issubclass(cls, enum.Enum):
        kind = _kinds[cls] = _flags_kind(cls) if issubclass(cls, enum.Flag) else _enum_kind(cls)
        _unboxers[kind.gtype] = kind.unbox or same
        return kind
    return next((_kinds[base] for base in cls.__mro__ if base in _kinds), None)


def gtype_of(cls: Any) -> Any:
    """The GType that holds values of a Python type, of a wrapper class or of a GType."""
    if isinstance(cls, GObject.GType):
        return cls
    if not isinstance(cls, type):
        raise TypeError(f"{cls!r} is not a type")
    kind = kind_of(cls)
    return kind.gtype if kind is not None else getattr(cls, "__gtype__", GObject.TYPE_PYOBJECT)


def register_converter(cls: type, stored_type: type, to_stored: Convert,
                       from_stored: Convert) -> None:
    """Lets columns, keys and operands be of a type of your own. Neither function sees None."""
    stored = kind_of(stored_type)
    if stored is None or stored.from_stored is not None:
        raise TypeError(f"Corm does not store {stored_type.__name__} itself")
    if cls in _kinds:
        raise TypeError(f"Corm knows already how to store {cls.__name__}")
    write, box = stored.format, stored.box
    _kinds[cls] = stored._replace(format=lambda value: write(to_stored(value)),
                                  box=lambda value: box(to_stored(value)),
                                  from_stored=from_stored)


# None itself, in an array of GValue, crashes PyGObject.
_NULL = GObject.Value(GObject.TYPE_POINTER)


def to_c(value: Any) -> Any:
    if value is None:
        return _NULL
    kind = kind_of(type(value))
    if kind is not None:
        return kind.box(value)
    return value if hasattr(value, "__gtype__") else GObject.Value(GObject.TYPE_PYOBJECT, value)


def from_c(value: Any, kind: Optional[Kind] = None) -> Any:
    """The native form of a GValue's content, and then the user's own if the kind has one."""
    unbox = _unboxers.get(getattr(value, "__gtype__", None))
    if unbox is not None:
        value = unbox(value)
    if value is None or kind is None or kind.from_stored is None:
        return value
    return kind.from_stored(value)


def is_key_type(cls: type) -> bool:
    """A named tuple that has a converter is one value."""
    return cls is tuple or (issubclass(cls, tuple) and kind_of(cls) is None)


def key_to_c(key: Any) -> list[Any]:
    return [to_c(part) for part in key] if is_key_type(type(key)) else [to_c(key)]

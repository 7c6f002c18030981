# SPDX-License-Identifier: LGPL-2.1-or-later
"""Native values in slots, keys, operands, rows and converters."""

import enum
import json
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple
from uuid import UUID

from support import Corm, DatabaseTest, GLib, GObject, Gio, Test


class Level(enum.IntEnum):
    LOW = -1
    HIGH = 7


class Colour(enum.Enum):
    RED = "red"
    DARK_BLUE = "dark blue"


class Planet(enum.Enum):
    EARTH = (5.97, 6378)
    MARS = (0.64, 3396)


class Access(enum.Flag):
    READ = 1
    WRITE = 4


class Point:
    def __init__(self, x: int, y: int) -> None:
        self.x, self.y = x, y

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Point) and (self.x, self.y) == (other.x, other.y)


class Release(NamedTuple):
    major: int
    minor: int


class PointConverter(Corm.Converter):
    def do_to_stored(self, point: Point, result: Any) -> None:
        result.set_value(Decimal(f"{point.x}.{point.y}"))

    def do_from_stored(self, number: Decimal, result: Any) -> None:
        result.set_value(Point(int(number), int(number % 1 * 10)))


PointConverter().register("point", Decimal)
Corm.register_converter(Path, str, str, Path)
Corm.register_converter(Release, int, lambda release: release.major * 100 + release.minor,
                        lambda number: Release(*divmod(number, 100)))
Corm.register_converter(dict, str, json.dumps, json.loads)
Corm.register_converter(timedelta, int, lambda span: span // timedelta(microseconds=1),
                        lambda count: timedelta(microseconds=count))


@Corm.entity
class Sample(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    truth = Corm.Column(bool, nullable=True)
    whole = Corm.Column(int, nullable=True)
    real = Corm.Column(float, nullable=True)
    text = Corm.Column(str)
    blob = Corm.Column(bytes)
    exact = Corm.Column(Decimal, precision=38, scale=6)
    instant = Corm.Column(datetime)
    day = Corm.Column(date)
    clock = Corm.Column(time)
    guid = Corm.Column(UUID)
    level = Corm.Column(Level, nullable=True)
    colour = Corm.Column(Colour, nullable=True)
    planet = Corm.Column(Planet, nullable=True)
    access = Corm.Column(Access, nullable=True)
    file = Corm.Column(Path)
    settings = Corm.Column(dict)
    span = Corm.Column(timedelta, nullable=True)
    point = Corm.Column(Point, converter="point", precision=5, scale=1)
    issue = Corm.Column(Release, nullable=True)
    small = Corm.Column(GObject.TYPE_INT, nullable=True)
    unsigned = Corm.Column(GObject.TYPE_UINT64, nullable=True)
    file_type = Corm.Column(Gio.FileType, nullable=True)


@Corm.entity
class Keyed(Corm.Entity):
    guid = Corm.Column(UUID, id=True)
    day = Corm.Column(date, id=True)
    colour = Corm.Column(Colour, id=True, length=20)
    number = Corm.Column(int, id=True)
    instant = Corm.Column(datetime, id=True)
    price = Corm.Column(Decimal, id=True, precision=6, scale=2)


@Corm.entity
class Defaults(Corm.Entity):
    id = Corm.Column(UUID, id=True, generator="guid")
    truth = Corm.Column(bool, default=True)
    text = Corm.Column(str, default='a "b", \\ {c}', length=20)
    blob = Corm.Column(bytes, default=b"\0\xff", length=4)
    day = Corm.Column(date, default=date(2020, 2, 29))
    colour = Corm.Column(Colour, default=Colour.DARK_BLUE, enum="character", enum_values=["r", "b"])
    rank = Corm.Column(int, null_value=-1)
    stamp = Corm.Column(datetime, date_format="utc-since-epoch")


GUID = UUID("12345678-9abc-def0-1234-56789abcdef0")
INDIA = timezone(timedelta(hours=5, minutes=30))
VALUES: dict[str, list[Any]] = {
    "truth": [True, False],
    "whole": [-2**63, 2**63 - 1, 2**31, 0],
    "real": [0.0, 0.1, -1.7976931348623157e308, 5e-324],
    "text": ["", "a\\'\"%_ é😀"],
    "blob": [b"", bytes(range(256))],
    "exact": [Decimal("-12345678901234567890123456789012.345678"), Decimal("1E+3")],
    "instant": [datetime(2020, 2, 29, 23, 59, 59, 999999, INDIA),
                datetime(1969, 7, 20, 20, 17, 40, 1, timezone.utc)],
    "day": [date(1066, 10, 14), date(9999, 12, 31)],
    "clock": [time(0), time(23, 59, 59, 450)],
    "guid": [GUID],
    "level": list(Level),
    "colour": list(Colour),
    "planet": list(Planet),
    "access": [Access.READ | Access.WRITE, Access(0)],
    "file": [Path("/a b/c")],
    "settings": [{"a": [1, None]}],
    "span": [timedelta(days=4000, microseconds=1)],
    "point": [Point(3, 4)],
    "issue": [Release(2, 14)],
    "small": [-2**31],
    "unsigned": [2**64 - 1],
    "file_type": [Gio.FileType.DIRECTORY],
}
CASES = [(name, value) for name, values in VALUES.items() for value in values]


class Stored(DatabaseTest):
    entities = [Sample, Keyed, Defaults]

    def assertSame(self, actual: Any, expected: Any) -> None:
        self.assertEqual((type(actual), actual), (type(expected), expected))

    def test_each_value_survives_in_slots_operands_and_rows(self) -> None:
        samples = [Sample(**{name: value}) for name, value in CASES]
        self.manager.save_all(samples)
        other = self.new_manager()
        for (name, value), saved in zip(CASES, samples):
            with self.subTest(name=name, value=value):
                column = getattr(Sample, name)
                self.assertSame(getattr(saved, name), value)
                found = other.query(Sample).where(column == value).unique()
                self.assertEqual(found.id, saved.id)
                self.assertSame(getattr(found, name), value)
                query = other.query(Sample).where(column.in_([value])).select(column)
                self.assertSame(query.scalar(), value)
                self.assertSame(query.rows()[0][name], value)
        self.assertFalse(other.has_changes())

    def test_own_type_survives_however_it_is_selected(self) -> None:
        self.manager.save(Sample(file=Path("a")))
        query = self.manager.query(Sample)
        values: list[Any] = ["file", Corm.path("file"), query.copy().select(Sample.file.max()),
                             (Sample.id > 0).choose(Sample.file, None),
                             (Sample.id > 0).choose("a", Sample.file)]
        for value in values:
            self.assertSame(query.copy().select(value).scalar(), Path("a"))

    def test_none_is_null(self) -> None:
        sample = Sample(**dict(CASES))
        self.manager.save(sample)
        for name in VALUES:
            setattr(sample, name, None)
        self.manager.flush()
        columns = ", ".join(f'"{name}"' for name in VALUES)
        self.assertEqual(self.sql(f"SELECT {columns} FROM sample"),
                         "|".join(["NULL"] * len(VALUES)))
        query = self.new_manager().query(Sample).where(Sample.whole == None)  # noqa: E711
        found = query.unique()
        self.assertEqual({getattr(found, name) for name in VALUES}, {None})
        self.assertEqual(set(query.select(*VALUES).rows()[0]), {None})

    def test_stored_forms(self) -> None:
        self.manager.save(Sample(level=Level.HIGH, colour=Colour.DARK_BLUE, planet=Planet.MARS,
                                 access=Access.WRITE, file=Path("a/b"), span=timedelta(seconds=1),
                                 point=Point(3, 4)))
        self.assertEqual(
            self.sql('SELECT "level", colour, planet, "access", "file", span, "point" FROM sample'),
            "7|dark blue|MARS|4|a/b|1000000|3.4")

    def test_composite_key_of_native_values(self) -> None:
        key = (GUID, date(2020, 1, 2), Colour.RED, 2**40, VALUES["instant"][0], Decimal("1.50"))
        self.manager.save(Keyed(**dict(zip("guid day colour number instant price".split(), key))))
        other = self.new_manager()
        self.assertFalse(other.is_cached(Keyed, key))
        found = other.find(Keyed, key)
        self.assertEqual(found.number, 2**40)
        self.assertIs(other.find_cached(Keyed, key), found)
        self.assertIs(other.query(Keyed).where(Corm.Expr.id_eq(key)).unique(), found)
        self.assertIsNone(other.find(Keyed, (*key[:-1], Decimal(2))))
        with self.assertRaises(GLib.Error):
            other.find(Keyed, (None, *key[1:]))

    def test_defaults_and_formats(self) -> None:
        stamp = datetime(2001, 9, 9, 1, 46, 40, tzinfo=timezone.utc)
        saved = Defaults(rank=-1, stamp=stamp)
        self.manager.save(saved)
        found = self.new_manager().find(Defaults, saved.id)
        self.assertIsInstance(found.id, UUID)
        self.assertEqual(
            (found.truth, found.text, found.blob, found.day, found.colour, found.rank, found.stamp),
            (True, 'a "b", \\ {c}', b"\0\xff", date(2020, 2, 29), Colour.DARK_BLUE, -1, stamp))
        self.assertEqual(self.sql('SELECT colour, "rank", stamp FROM defaults'),
                         "b|NULL|1000000000")

    def test_zero_is_told_from_null(self) -> None:
        for value in 0, None:
            sample = Sample(whole=value, real=value)
            self.assertEqual((sample.whole, sample.real), (value, value))

    def test_plain_sql(self) -> None:
        self.assertEqual(self.connection.execute(
            "INSERT INTO sample (whole, text, guid, span) VALUES (?, ?, ?, ?)",
            2**40, None, GUID, timedelta(microseconds=3)), 1)
        self.assertEqual(
            self.connection.query("SELECT whole, text, span FROM sample WHERE guid = ?", GUID),
            [(2**40, None, 3)])
        self.manager.save(Sample(blob=b"\0a", whole=1))
        quote = "`" if self.uri.startswith("mysql") else '"'
        self.assertEqual(
            self.connection.query(f"SELECT {quote}blob{quote} FROM sample WHERE whole = ?", [1]),
            [(b"\0a",)])

    def test_unknown_enum_value_is_an_error(self) -> None:
        self.sql("INSERT INTO sample (colour) VALUES ('mauve')")
        with self.assertFails(Corm.Error.CONVERSION, "colour", "mauve"):
            self.manager.query(Sample).list()

    def test_text_is_never_cut_at_a_nul(self) -> None:
        for make in (lambda text: Sample.text == text, Sample.text.contains,
                     lambda text: Sample.text.in_([text]), Corm.path,
                     lambda text: self.manager.find(Defaults, text), self.connection.execute,
                     self.manager.query(Sample).order_by):
            with self.assertFails(Corm.Error.CONVERSION, "NUL"):
                make("a\0b")


@Corm.entity(model="gauges")
class Gauge(GObject.Object):
    id = GObject.Property(type=int, blurb=Corm.blurb(id=True))
    level = GObject.Property(type=float, default=1, minimum=0.7, maximum=99.9, blurb=Corm.blurb())
    peak = GObject.Property(type=float, blurb=Corm.blurb())


class Ranges(DatabaseTest):
    entities = [Gauge]

    def test_doubles_at_their_limits_are_loaded(self) -> None:
        self.manager.save_all([Gauge(id=1, level=0.7, peak=1e300), Gauge(id=2, level=99.9)])
        gauges = self.new_manager().query(Gauge).order_by("id").list()
        self.assertEqual([(each.level, each.peak) for each in gauges], [(0.7, 1e300), (99.9, 0)])
        self.connection.execute("UPDATE gauge SET level = 100")
        with self.assertFails(Corm.Error.CONVERSION, "range"):
            self.new_manager().find(Gauge, 1)


class InMemory(Test):
    def test_bad_values_change_nothing(self) -> None:
        sample = Sample(**dict(CASES))
        for name, bad in [("whole", 2**63), ("whole", 1.5), ("whole", 10**5000), ("whole", []),
                          ("text", "a\0b"), ("text", "\ud800"), ("text", 5), ("small", 2**31),
                          ("exact", Decimal("NaN")), ("clock", time(1, tzinfo=INDIA)),
                          ("level", Colour.RED), ("level", 3), ("guid", "x"), ("day", GUID),
                          ("instant", datetime(1, 1, 1, tzinfo=INDIA)), ("point", "x")]:
            with self.subTest(name=name):
                before = getattr(sample, name)
                with self.assertFails(Corm.Error.CONVERSION, f"Sample.{name}"):
                    setattr(sample, name, bad)
                self.assertEqual(getattr(sample, name), before)

    def test_instant_keeps_its_offset_until_it_is_stored(self) -> None:
        instant = datetime(2020, 1, 1, tzinfo=INDIA)
        self.assertEqual(Sample(instant=instant).instant.utcoffset(), instant.utcoffset())

    def test_naive_instant_is_local_time(self) -> None:
        naive = datetime(2020, 7, 1, 12)
        self.assertEqual(Sample(instant=naive).instant, naive.astimezone())

    def test_near_types_convert(self) -> None:
        sample = Sample(real=3, exact=2, blob=bytearray(b"ab"), level=7, guid=str(GUID))
        self.assertEqual((sample.real, sample.exact, sample.blob, sample.level, sample.guid),
                         (3.0, Decimal(2), b"ab", Level.HIGH, GUID))

    def test_blob_streams(self) -> None:
        sample = Sample()
        sample.write_blob("blob", Gio.MemoryInputStream.new_from_bytes(GLib.Bytes(b"ab")), None)
        self.assertEqual(sample.blob, b"ab")
        self.assertEqual(sample.read_blob("blob").read_bytes(9, None).get_data(), b"ab")

    def test_unknown_type_names_the_remedy(self) -> None:
        with self.assertRaisesRegex(TypeError, "complex.*register_converter"):
            Corm.Column(complex)

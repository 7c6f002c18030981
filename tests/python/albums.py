# SPDX-License-Identifier: LGPL-2.1-or-later
"""The entities that most tests share."""

import enum
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from support import Corm, DatabaseTest


class Genre(enum.Enum):
    FOLK = 1
    JAZZ = 5


@Corm.entity(table="album")
class Album(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    title = Corm.Column(str, required=True, unique=True, length=160)
    year = Corm.Column(int, nullable=True)
    version = Corm.Column(int, version=True)
    tracks = Corm.OneToMany("Track", mapped_by="album", cascade="all-remove-orphan",
                            order_by="name", lazy=True)


@Corm.entity(table="track", filter={"name": "since", "where": "{added} >= :day"})
class Track(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    name = Corm.Column(str, length=40, min_length=2)
    size = Corm.Column(int, nullable=True)
    price = Corm.Column(Decimal, precision=10, scale=2, min=Decimal("0"))
    added = Corm.Column(datetime)
    genre = Corm.Column(Genre, default=Genre.FOLK)
    cover = Corm.Column(bytes, lazy=True)
    album = Corm.ManyToOne(Album, join_column="album_id", lazy=True, cascade="all-but-remove")


def day(number: int) -> datetime:
    return datetime.fromisoformat(f"2020-01-{number:02}T12:00:00.000123+00:00")


def names(tracks: Iterable[Track]) -> list[str]:
    return [track.name for track in tracks]


class MusicTest(DatabaseTest):
    """Starts with two albums and five tracks in the database, and none in the manager."""

    entities = [Album, Track]

    def setUp(self) -> None:
        super().setUp()
        with self.new_manager() as manager:
            manager.save(Album(title="Blue", year=1971, tracks=[
                Track(name="River", size=2**40, price=Decimal("0.99"), added=day(1), cover=b"\0r"),
                Track(name="Carey", size=20, price=Decimal("1.29"), added=day(2)),
                Track(name="California", price=Decimal("0.89"), added=day(3)),
            ]))
            manager.save(Album(title="Mingus", year=1979, tracks=[
                Track(name="Goodbye", size=40, price=Decimal("2.00"), genre=Genre.JAZZ),
            ]))
            manager.save(Track(name="Single"))

    def track(self, name: str) -> Track:
        return self.manager.query(Track).where(Track.name == name).unique()

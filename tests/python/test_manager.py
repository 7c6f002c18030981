# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manager's verbs, transactions, collections and repr."""

import itertools
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from albums import Album, MusicTest, Track, day, names
from support import Corm, GLib, Gio, Test


class Verbs(MusicTest):
    def test_find_change_flush_remove(self) -> None:
        album = self.manager.find(Album, 1)
        self.assertIs(self.manager.find(Album, 1), album)
        self.assertIsNone(self.manager.find(Album, 99))
        other = self.manager.find(Album, 2)
        album.title, other.year = "Azure", None
        self.manager.flush(album)
        self.assertEqual([self.manager.has_changes(each) for each in (album, other, None)],
                         [False, True, True])
        self.manager.flush()
        self.assertEqual(self.sql("SELECT title, year, version FROM album ORDER BY id"),
                         "Azure|1971|2\nMingus|NULL|2")
        self.manager.remove_all(each for each in (album, other))
        self.assertEqual(self.sql("SELECT name FROM track"), "Single")
        with self.assertRaises(TypeError):
            self.manager.save_all([Track(), None])

    def test_detached_entities(self) -> None:
        with self.new_manager() as closed:
            album = closed.find(Album, 1)
        with self.assertFails(Corm.Error.DETACHED):
            len(album.tracks)
        album.year = 1972
        merged = self.manager.merge(album)
        self.assertEqual((merged is album, merged.year), (False, 1972))
        self.manager.refresh(merged)
        self.assertEqual(merged.year, 1971)
        self.manager.evict(merged)
        self.manager.update(album)
        self.assertTrue(self.manager.is_attached(album))
        self.manager.save_or_update(Album(title="Hejira"))
        self.manager.replicate(Album(id=50, title="Clouds"))
        self.manager.flush()
        self.assertEqual(self.sql("SELECT title, year FROM album WHERE id <> 2 ORDER BY id"),
                         "Blue|1972\nHejira|NULL\nClouds|NULL")

    def test_lazy_members(self) -> None:
        river = self.track("River")
        self.assertEqual(repr(river), (
            f"<Track id={river.id} name='River' size=1099511627776 price=Decimal('0.99') "
            f"added={day(1)!r} genre=<Genre.FOLK: 1> cover=<not loaded> album=<not loaded>>"))
        self.assertFalse(river.is_loaded(Track.cover))
        self.assertEqual((river.cover, river.album.title), (b"\0r", "Blue"))
        self.assertIn("album=<Album id=1>", repr(river))
        self.assertEqual(repr(river.album.tracks), "<Corm.Collection not loaded>")
        self.manager.load(river.album, Album.tracks)
        self.assertIn("tracks=<3 items>", repr(river.album))

    def test_strict_mode_raises(self) -> None:
        river = self.new_manager(strict=True).query(Track).where(Track.name == "River").unique()
        with self.assertFails(Corm.Error.NOT_LOADED):
            river.album
        river.load(Track.album)
        with self.assertFails(Corm.Error.NOT_LOADED):
            river.album.tracks[0]

    def test_stale_version(self) -> None:
        album = self.manager.find(Album, 1)
        self.sql("UPDATE album SET version = 9")
        album.year = 1
        with self.assertFails(Corm.Error.STALE_VERSION):
            self.manager.flush()
        self.assertIs(self.manager.get_stale_entity(), album)

    def test_cached_updates(self) -> None:
        manager = self.new_manager(cached_updates=True, batch_size=10)
        manager.remove(manager.query(Track).where(Track.name == "Single").unique())
        self.assertEqual((manager.props.cached_count, self.sql("SELECT count(*) FROM track")),
                         (1, "5"))
        manager.apply_updates()
        self.assertEqual(self.sql("SELECT count(*) FROM track"), "4")

    def test_filter_with_a_native_value(self) -> None:
        self.manager.enable_filter("since", day=day(2))
        self.assertEqual(names(self.manager.find(Album, 1).tracks), ["California", "Carey"])
        self.manager.disable_filter("since")
        self.assertEqual(self.manager.query(Track).count(), 5)

    def test_loop_may_edit_its_collection(self) -> None:
        blue, mingus = self.manager.query(Album).order_by("id")
        for track in blue.tracks:
            track.album = mingus
        seen = []
        for track in reversed(mingus.tracks):
            seen.append(track.name)
            del mingus.tracks[0]
        self.assertEqual(seen, ["River", "Carey", "California", "Goodbye"])

    def test_swapping_and_shuffling_lose_no_item(self) -> None:
        tracks = self.manager.find(Album, 1).tracks
        california, carey, river = tracks
        tracks[0], tracks[-1] = tracks[-1], tracks[0]
        self.assertTrue(tracks == [river, carey, california] and tracks != [])
        for order in itertools.permutations([*tracks]):
            tracks[0], tracks[1], tracks[2] = order
            self.assertEqual(tracks, [*order])
        self.manager.flush()
        self.assertEqual(self.sql("SELECT count(*) FROM track WHERE album_id = 1"), "3")

    def test_collection_edits_reach_the_database(self) -> None:
        blue, mingus = self.manager.query(Album).order_by("id")
        mingus.tracks.append(blue.tracks[0])
        blue.tracks = [blue.tracks[-1], Track(name="New")]
        self.manager.flush()
        self.assertEqual(self.sql("SELECT name, album_id FROM track ORDER BY name"),
                         "California|2\nGoodbye|2\nNew|1\nRiver|1\nSingle|NULL")


class Transactions(MusicTest):
    def titles(self) -> str:
        return self.sql("SELECT title FROM album WHERE id > 2 ORDER BY title")

    def test_blocks_commit_and_roll_back(self) -> None:
        lost = Album(title="Lost")
        with self.connection.transaction(Corm.Isolation.SERIALIZABLE):
            self.manager.save(Album(title="Kept"))
            with self.assertRaises(KeyError), self.connection.savepoint():
                self.manager.save(lost)
                raise KeyError
        with self.connection.transaction() as transaction:
            self.manager.save(Album(title="Undone"))
            transaction.rollback()
        self.assertEqual((self.titles(), lost.id), ("Kept", 0))
        self.assertFalse(self.connection.in_transaction())

    def test_retry(self) -> None:
        attempts: list[Album] = []

        def work() -> str:
            attempts.append(Album(title=f"Try {len(attempts)}"))
            self.manager.save(attempts[-1])
            if len(attempts) < 3:
                raise GLib.Error.new_literal(Corm.error_quark(), "Conflict", Corm.Error.RETRY)
            return "done"

        with self.assertFails(Corm.Error.RETRY):
            self.connection.run_transaction(work, max_attempts=1)
        self.assertEqual(self.connection.run_transaction(work), "done")
        self.assertEqual(self.titles(), "Try 2")
        with self.assertFails(Corm.Error.UNIQUE):
            self.connection.run_transaction(lambda: self.manager.save(Album(title="Blue")))

    def test_connection_closes_after_its_block(self) -> None:
        with Corm.Connection.open(self.uri) as connection:
            self.assertTrue(connection.is_open())
        self.assertFalse(connection.is_open())


class Collections(Test):
    def setUp(self) -> None:
        self.album = Album(tracks=[Track(name=name) for name in "abcd"])
        self.tracks: Any = self.album.tracks

    def test_reading(self) -> None:
        tracks = self.tracks
        self.assertIsInstance(tracks, Sequence)
        self.assertIsInstance(tracks, Gio.ListModel)
        self.assertEqual((len(tracks), tracks[-1].name, names(tracks[1:3])), (4, "d", ["b", "c"]))
        self.assertEqual(names(reversed(tracks)), list("dcba"))
        self.assertEqual((tracks.index(tracks[2]), tracks.count(tracks[2])), (2, 1))
        self.assertEqual([item in tracks for item in (tracks[0], Track(), None, "a")],
                         [True, False, False, False])
        self.assertEqual((bool(tracks), bool(Album().tracks)), (True, False))
        with self.assertRaises(IndexError):
            tracks[4]

    def test_editing_keeps_both_sides_in_step(self) -> None:
        tracks = self.tracks
        popped = tracks.pop()
        self.assertIsNone(popped.album)
        del tracks[0]
        tracks.insert(-1, popped)
        tracks[0] = Track(name="x")
        self.album.tracks += [Track(name="y")]
        Track(name="z", album=self.album)
        self.assertEqual(names(tracks), list("xdcyz"))
        self.album.tracks = sorted(tracks, key=lambda track: track.name)
        del tracks[-2:]
        self.assertEqual(names(tracks), list("cdx"))
        self.assertEqual({track.album for track in tracks}, {self.album})
        for track in tracks:
            tracks.remove(track)
        self.assertEqual(len(tracks), 0)
        with self.assertRaises(ValueError):
            tracks.remove(popped)

    def test_refusals_lose_nothing(self) -> None:
        with self.assertFails(Corm.Error.CONVERSION):
            self.album.tracks = [Album()]
        with self.assertFails(Corm.Error.CONVERSION):
            Track(album=self.album, price=Decimal("NaN"))
        self.assertEqual(names(self.tracks), list("abcd"))

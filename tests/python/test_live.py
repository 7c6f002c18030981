# SPDX-License-Identifier: LGPL-2.1-or-later
"""Live lists, and undo."""

from decimal import Decimal
from typing import Any

from albums import Album, MusicTest, Track, names
from support import Corm, DatabaseTest, GLib


class Undo(MusicTest):
    def test_group_is_one_step(self) -> None:
        history = self.manager.get_history()
        river, mingus = self.track("River"), self.manager.find(Album, 2)
        with history.group("Tidy up"):
            river.price = Decimal("5.00")
            self.manager.remove(mingus)
        self.assertEqual((history.props.undo_name, self.sql("SELECT count(*) FROM track")),
                         ("Tidy up", "4"))
        history.undo()
        self.assertEqual((river.price, history.props.can_undo), (Decimal("0.99"), False))
        self.assertIs(self.manager.find(Album, 2), mingus)
        self.assertEqual(names(mingus.tracks), ["Goodbye"])
        history.redo()
        self.assertEqual(self.sql("SELECT name FROM track WHERE price > 2"), "River")

    def test_exception_ends_the_group(self) -> None:
        history = self.manager.get_history()
        with self.assertRaises(KeyError), history.group():
            self.track("River").name = "Sea"
            raise KeyError
        history.undo()
        self.assertEqual(self.sql("SELECT name FROM track WHERE size > 99"), "River")


async def shown(live: Any) -> list[str]:
    await live.loaded()
    items = list(live)
    await live.loaded()
    return names(item.entity for item in items)


class Live(MusicTest):
    def test_list_follows_commits_and_a_new_query(self) -> None:
        live = Corm.LiveList.new(self.manager.query(Track).where(Track.price < 1).order_by("name"))
        self.assertEqual(Corm.run(shown(live)), ["California", "River"])
        blue = Track(name="Blue", price=Decimal("0.50"))
        self.assertIsNone(live.find(self.track("Single")))
        self.manager.save(blue)
        self.assertEqual(Corm.run(shown(live)), ["Blue", "California", "River"])
        self.assertEqual((len(live), live.find(blue), live[0].entity), (3, 0, blue))
        self.assertIn("name='River'", repr(live[-1]))
        live.set_query(self.manager.query(Track).where(Track.price > 1).order_by("price desc"))
        self.assertEqual(Corm.run(shown(live)), ["Goodbye", "Carey"])

    def test_waiting_fails_and_is_cancelled(self) -> None:
        live = Corm.LiveList.new(self.manager.query(Track).order_by("nmae"))
        with self.assertFails(Corm.Error.QUERY, "nmae"):
            Corm.run(live.loaded())
        live.set_query(self.manager.query(Track))
        waiting = live.loaded()
        waiting.cancel()
        with self.assertRaisesRegex(GLib.Error, "cancelled"):
            waiting.result()
        Corm.run(live.loaded())
        self.assertEqual(len(live), 5)


@Corm.entity(table="rack", model="racks")
class Rack(Corm.Entity):
    id = Corm.Column(int, id=True)
    label = Corm.Column(str)
    load = Corm.Lookup("Crate", key="id", target_key="place", value="sum({id})", type=int)


@Corm.entity(table="crate", model="racks")
class Crate(Corm.Entity):
    id = Corm.Column(int, id=True)
    place = Corm.Column(int)
    rack = Corm.Lookup(Rack, key="place")
    label = Corm.Lookup(Rack, key="place", value="label", type=str)


class Lookups(DatabaseTest):
    entities = [Rack, Crate]

    def setUp(self) -> None:
        super().setUp()
        self.crate = Crate(id=1, place=1)
        self.manager.save_all([Rack(id=1, label="a"), Rack(id=2, label="b"), self.crate])
        self.assertEqual(self.seen(), (1, "a", 1))

    def seen(self) -> Any:
        self.assertFalse(self.manager.has_changes())
        return self.crate.rack.id, self.crate.label, self.crate.rack.load

    def test_bulk_update_and_rollback(self) -> None:
        first = self.crate.rack
        with self.assertRaises(KeyError), self.connection.transaction():
            self.manager.query(Crate).update(place=2)
            self.manager.query(Rack).update(label="c")
            self.assertEqual((self.seen(), first.load), ((2, "c", 1), None))
            raise KeyError
        self.assertEqual(self.seen(), (1, "a", 1))

    def test_undo(self) -> None:
        history = self.manager.get_history()
        with history.group():
            self.crate.rack.label = "c"
        self.manager.refresh(self.crate)
        history.undo()
        self.assertEqual(self.seen(), (1, "a", 1))

    def test_live_list(self) -> None:
        live = Corm.LiveList.new(self.manager.query(Crate))
        Corm.run(live.loaded())
        item = live[0]
        for sql, expected in [("UPDATE rack SET label = 'c'", (1, "c", 1)),
                              ("UPDATE crate SET place = 2", (2, "c", 1))]:
            self.connection.execute(sql)
            Corm.run(live.loaded())
            self.assertEqual((item.entity, self.seen()), (self.crate, expected))

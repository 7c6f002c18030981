# SPDX-License-Identifier: LGPL-2.1-or-later
"""Live lists, and undo."""

from decimal import Decimal
from typing import Any

from albums import Album, MusicTest, Track, names
from support import Corm, GLib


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

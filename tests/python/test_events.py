# SPDX-License-Identifier: LGPL-2.1-or-later
"""Events and validation, as methods of an entity and as signals of the manager."""

from decimal import Decimal
from typing import Any

from albums import Album, Genre, MusicTest, Track, day
from support import Corm, DatabaseTest

calls: list[str] = []


class Audited:
    def do_deleted(self, event: Any) -> None:
        calls.append("deleted")


@Corm.entity(abstract=True)
class Document(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    slug = Corm.Column(str)

    def do_inserting(self, event: Any) -> None:
        super().do_inserting(event)
        self.slug = self.slug.lower()


@Corm.entity
class Page(Audited, Document):
    def do_inserting(self, event: Any) -> None:
        super().do_inserting(event)
        calls.append("inserting")

    def do_updating(self, event: Any) -> None:
        if "slug" in event.properties:
            event.veto(f"{event.get_old_value(Page.slug)} is published")

    def do_validate(self, validation: Any) -> None:
        if self.slug == "admin":
            validation.add("slug", "That name is reserved")
        if self.slug == "crash":
            raise ZeroDivisionError("in the hook")


class Methods(DatabaseTest):
    entities = [Page]

    def test_hooks_edit_veto_and_chain_up(self) -> None:
        calls.clear()
        page = Page(slug="Home")
        self.manager.save(page)
        self.assertEqual(self.sql("SELECT slug FROM page"), "home")
        page.slug = "start"
        with self.assertFails(Corm.Error.VETOED, "home is published"):
            self.manager.flush()
        self.manager.remove(page)
        self.assertEqual(calls, ["inserting", "deleted"])

    def test_refusals_and_exceptions_stop_the_write(self) -> None:
        with self.assertFails(Corm.Error.VALIDATION, "reserved"):
            self.manager.save(Page(slug="admin"))
        with self.assertFails(Corm.Error.VALIDATION, "ZeroDivisionError: in the hook"):
            self.manager.save(Page(slug="crash"))
        with self.assertFails(Corm.Error.VETOED, "AttributeError"):
            self.manager.save(Page(slug=None))
        self.assertEqual(self.sql("SELECT count(*) FROM page"), "0")


class Signals(MusicTest):
    def test_old_and_new_values_are_native(self) -> None:
        seen = {}

        def updated(manager: Any, event: Any) -> None:
            for name in event.properties:
                seen[name] = event.get_old_value(name), event.get_new_value(name)

        self.manager.connect("updated", updated)
        river = self.track("River")
        river.price, river.added, river.genre, river.size = Decimal(3), day(9), Genre.JAZZ, None
        self.manager.flush()
        self.assertEqual(seen, {"price": (Decimal("0.99"), Decimal(3)), "added": (day(1), day(9)),
                                "genre": (Genre.FOLK, Genre.JAZZ), "size": (2**40, None)})

    def test_item_added(self) -> None:
        seen = []
        self.manager.connect("item-added", lambda _, event: seen.append((event.entity, event.item)))
        album, track = self.manager.find(Album, 1), Track(name="New")
        album.tracks.append(track)
        self.manager.flush()
        self.assertEqual(seen, [(album, track)])

    def test_exception_in_a_handler_vetoes(self) -> None:
        def protect(manager: Any, event: Any, why: str) -> None:
            raise PermissionError(why)

        self.manager.connect("deleting", protect, "keep it")
        with self.assertFails(Corm.Error.VETOED, "PermissionError: keep it"):
            self.manager.remove(self.track("Single"))
        self.manager.disconnect_by_func(protect)
        self.manager.remove(self.track("Single"))
        self.assertEqual(self.sql("SELECT count(*) FROM track"), "4")

    def test_validation_lists_every_failure(self) -> None:
        self.manager.connect("validate", lambda _, track, found: found.add("size", "Too quiet"))
        validation = self.manager.validate(Track(name="x", price=Decimal(-1)))
        self.assertEqual([failure.get_property_name() for failure in validation],
                         ["name", "price", "size"])
        self.assertEqual((validation.is_valid(), validation.get_message("size")),
                         (False, "Too quiet"))

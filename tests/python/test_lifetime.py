# SPDX-License-Identifier: LGPL-2.1-or-later
"""Closing a manager leaves no entity alive, also those that Python never saw."""

import ctypes
import gc
import os
from typing import Any

from albums import MusicTest, Track
from support import Corm, DatabaseTest, GObject

LIFETIMES = 10_000 if os.environ["CORM_TEST_BACKEND"] == "sqlite" else 500

created: list[Any] = []


def watch(entity: Any) -> None:
    created.append(entity.weak_ref())


@Corm.entity
class Shelf(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    books = Corm.OneToMany("Book", mapped_by="shelf", cascade="all")

    def do_adopted(self) -> None:
        watch(self)


@Corm.entity
class Author(GObject.Object):
    id = GObject.Property(type=int, blurb=Corm.blurb(id=True, generator="identity"))

    def __init__(self) -> None:
        super().__init__()
        watch(self)


@Corm.entity(inheritance="single-table")
class Book(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    shelf = Corm.ManyToOne(Shelf)
    author = Corm.ManyToOne(Author, cascade="all")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self.bookmarks: list[int] = []
        watch(self)


@Corm.entity
class Atlas(Book):
    maps = GObject.Property(type=int, blurb="corm:")


def alive() -> int:
    return sum(reference() is not None for reference in created)


class MallocInfo(ctypes.Structure):
    _fields_ = [("before", ctypes.c_size_t * 7), ("in_use", ctypes.c_size_t),
                ("after", ctypes.c_size_t * 2)]


def allocated_bytes() -> int:
    """What C has allocated. The resident size hides a leak that fills freed memory."""
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = MallocInfo
    gc.collect()
    return mallinfo().in_use


class Lifetime(DatabaseTest):
    entities = [Shelf, Book, Atlas, Author]

    def setUp(self) -> None:
        super().setUp()
        gc.disable()
        self.addCleanup(gc.enable)
        created.clear()
        self.manager.save(Shelf(books=[cls(author=Author()) for cls in (Book, Atlas) * 5]))

    def test_saved_graph(self) -> None:
        self.assertEqual(alive(), 20)
        self.manager.close()
        self.assertEqual(alive(), 0)

    def test_loaded_graph(self) -> None:
        self.manager.close()
        for load in (lambda manager: manager.find(Shelf, 1),
                     lambda manager: manager.query(Book).list(),
                     lambda manager: Corm.run(manager.query(Shelf).list_async())):
            created.clear()
            with self.new_manager() as manager:
                load(manager)
                self.assertEqual(len(created), 21)
            self.assertEqual(alive(), 0)

    def test_attributes_last_as_long_as_the_manager_holds_the_entity(self) -> None:
        manager = self.new_manager()
        manager.find(Shelf, 1).owner = "Ann"
        manager.find(Shelf, 1).books[0].bookmarks.append(7)
        gc.collect()
        shelf = manager.find(Shelf, 1)
        self.assertEqual((shelf.owner, shelf.books[0].bookmarks), ("Ann", [7]))

    def test_graph_that_was_read_from_python(self) -> None:
        with self.manager:
            for book in self.manager.find(Shelf, 1).books:
                self.assertIs(book.props.shelf, book.shelf)
                self.assertIsInstance(book.author, Author)
            del book
        self.assertEqual(alive(), 0)


class Memory(MusicTest):
    def test_memory_stays_flat(self) -> None:
        def use(times: int) -> int:
            for _ in range(times):
                with Corm.Manager.new_for_model(self.connection, self.model) as manager:
                    query = manager.query(Track).where(Track.name == "River")
                    river = query.unique()
                    river.name, river.size, river.price, river.cover, river.album.tracks
                    query.select(Track.name).scalar()
            return allocated_bytes()

        before = use(500)
        # The least that can leak is a block of 32 bytes.
        self.assertLess(use(LIFETIMES) - before, 16 * LIFETIMES)

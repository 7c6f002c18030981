# SPDX-License-Identifier: LGPL-2.1-or-later
"""Chinook, with its schema untouched and one set of classes for every database."""

import re
from datetime import datetime, timezone
from decimal import Decimal
from typing import Any

from support import BACKEND, Corm, DatabaseTest, shared_database


def spell(name: str) -> str:
    """Chinook's names are snake_case on PostgreSQL, and CamelCase elsewhere."""
    return name if BACKEND == "postgresql" else name.title().replace("_", "")


class ChinookNaming(Corm.Naming):
    def do_convert(self, name: str) -> str:
        return spell(re.sub(r"(?<=[a-z])(?=[A-Z])|-", "_", name).lower())


entity = Corm.entity(model="chinook", naming=ChinookNaming)


@entity
class Artist(Corm.Entity):
    artist_id = Corm.Column(int, id=True)
    name = Corm.Column(str)
    albums = Corm.OneToMany("Album", mapped_by="artist", lazy=True)


@entity
class Album(Corm.Entity):
    album_id = Corm.Column(int, id=True)
    title = Corm.Column(str)
    artist = Corm.ManyToOne(Artist, join_column=spell("artist_id"), lazy=True)
    tracks = Corm.OneToMany("Track", mapped_by="album", lazy=True)


@entity
class Track(Corm.Entity):
    track_id = Corm.Column(int, id=True)
    name = Corm.Column(str)
    composer = Corm.Column(str)
    unit_price = Corm.Column(Decimal, precision=10, scale=2)
    album = Corm.ManyToOne(Album, join_column=spell("album_id"), lazy=True)


@entity
class Playlist(Corm.Entity):
    playlist_id = Corm.Column(int, id=True)
    tracks = Corm.ManyToMany(Track, join_table=spell("playlist_track"), lazy=True,
                             join_column=spell("playlist_id"),
                             inverse_join_column=spell("track_id"))


@entity
class Invoice(Corm.Entity):
    invoice_id = Corm.Column(int, id=True, generator="identity")
    customer_id = Corm.Column(int)
    invoice_date = Corm.Column(datetime)
    billing_country = Corm.Column(str)
    total = Corm.Column(Decimal, precision=10, scale=2)
    lines = Corm.OneToMany("InvoiceLine", mapped_by="invoice", cascade="all", lazy=True)


@entity
class InvoiceLine(Corm.Entity):
    invoice_line_id = Corm.Column(int, id=True, generator="identity")
    invoice = Corm.ManyToOne(Invoice, join_column=spell("invoice_id"), lazy=True)
    track = Corm.ManyToOne(Track, join_column=spell("track_id"), lazy=True)
    unit_price = Corm.Column(Decimal, precision=10, scale=2)
    quantity = Corm.Column(int)


def spelt(sql: str) -> str:
    return re.sub(r"\b[a-z_]+\b", lambda name: f'"{spell(name[0])}"', sql)


class Chinook(DatabaseTest):
    def open_database(self) -> str:
        return shared_database("chinook")

    def make_model(self) -> Any:
        return Corm.Model.get("chinook")

    def test_lazy_walk(self) -> None:
        with self.statements() as seen:
            tracks = {artist.name: [track for album in artist.albums for track in album.tracks]
                      for artist in self.manager.query(Artist)}
        self.assertLessEqual(len(seen), 30)
        everything = [track for own in tracks.values() for track in own]
        self.assertEqual(len(everything), 3503)
        self.assertEqual(sum(track.composer is None for track in everything), 977)
        self.assertEqual(sorted((len(own), name) for name, own in tracks.items())[-2:],
                         [(135, "U2"), (213, "Iron Maiden")])

    def test_known_answers(self) -> None:
        query = self.manager.query
        totals = [invoice.total for invoice in query(Invoice)]
        self.assertEqual((len(totals), sum(totals)), (412, Decimal("2328.60")))
        self.assertEqual(sum(len(playlist.tracks) for playlist in query(Playlist)), 8715)
        best = (query(Invoice).select(Invoice.billing_country, Invoice.total.sum())
                .group_by(Invoice.billing_country).order_by(Invoice.total.sum().desc())[0])
        self.assertEqual(tuple(best), ("USA", Decimal("523.06")))
        self.assertEqual(str(query(Track).where(Track.name.contains("\\")).count()),
                         self.sql(spelt("SELECT COUNT(*) FROM track "
                                        "WHERE REPLACE(name, '\\', '') <> name")))

    def test_rename_is_one_update_of_one_column(self) -> None:
        self.manager.find(Track, 1).name = "Renamed"
        with self.statements() as seen:
            self.manager.flush()
        (update,) = seen
        self.assertRegex(update, "^" + spelt("UPDATE track SET name = ") + "[^,=]+ WHERE ")
        self.assertEqual(self.sql(spelt("SELECT name FROM track WHERE track_id = 1")), "Renamed")

    def test_new_invoice(self) -> None:
        invoice = Invoice(customer_id=1, total=Decimal("1.98"),
                          invoice_date=datetime(2024, 5, 6, tzinfo=timezone.utc))
        for number in (1, 2):
            track = self.manager.find(Track, number)
            invoice.lines.append(InvoiceLine(track=track, unit_price=track.unit_price, quantity=1))
        self.manager.save(invoice)
        self.addCleanup(self.manager.remove, invoice)
        self.assertEqual(self.sql(spelt(
            "SELECT total, track_id, unit_price FROM invoice JOIN invoice_line USING (invoice_id) "
            "WHERE invoice_id = 413 ORDER BY track_id")), "1.98|1|0.99\n1.98|2|0.99")

# SPDX-License-Identifier: LGPL-2.1-or-later
# mypy: ignore-errors
"""The workload's steps on SQLite with peewee, which has no type hints."""

from typing import Any

import peewee
from playhouse.sqlite_ext import AutoIncrementField

database = peewee.SqliteDatabase(None, pragmas={"journal_mode": "wal", "synchronous": "full"})


class Person(peewee.Model):
    id = AutoIncrementField()
    name = peewee.TextField(null=True)
    city = peewee.TextField(null=True)
    note = peewee.TextField(null=True)
    age = peewee.BigIntegerField()
    score = peewee.BigIntegerField()
    visits = peewee.BigIntegerField()
    rate = peewee.DoubleField()

    class Meta:
        database = database


class Store:
    def __init__(self, uri: str) -> None:
        database.init(uri.removeprefix("sqlite:"))
        database.create_tables([Person])

    def renew(self) -> None:
        """There is no identity map to empty."""

    def insert(self, people: list[Person]) -> None:
        with database.atomic():
            Person.bulk_create(people, batch_size=100)

    def find(self, key: int) -> Any:
        return Person.get_by_id(key)

    def load(self) -> Any:
        return list(Person.select())

    def update(self, people: list[Person]) -> None:
        with database.atomic():
            Person.bulk_update(people, [Person.score], batch_size=100)

    def remove(self, people: list[Person]) -> None:
        with database.atomic():
            for batch in peewee.chunked(people, 500):
                Person.delete().where(Person.id.in_([person.id for person in batch])).execute()

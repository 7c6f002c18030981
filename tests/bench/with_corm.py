# SPDX-License-Identifier: LGPL-2.1-or-later
"""The workload's steps with Corm."""

from typing import Any

import gi
gi.require_version("Corm", "1.0")
from gi.repository import Corm  # noqa: E402


@Corm.entity(table="person")
class Person(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    name = Corm.Column(str)
    city = Corm.Column(str)
    note = Corm.Column(str)
    age = Corm.Column(int)
    score = Corm.Column(int)
    visits = Corm.Column(int)
    rate = Corm.Column(float)


class Store:
    def __init__(self, uri: str) -> None:
        self.connection = Corm.Connection.open(uri)
        Corm.Schema.new(self.connection).create()
        self.manager = Corm.Manager.new(self.connection)

    def renew(self) -> None:
        self.manager.close()
        self.manager = Corm.Manager.new(self.connection)

    def insert(self, people: list[Person]) -> None:
        self.manager.save_all(people)

    def find(self, key: int) -> Any:
        return self.manager.find(Person, key)

    def load(self) -> Any:
        return self.manager.query(Person).list()

    def update(self, people: list[Person]) -> None:
        self.manager.flush()

    def remove(self, people: list[Person]) -> None:
        self.manager.remove_all(people)

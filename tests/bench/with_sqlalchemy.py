# SPDX-License-Identifier: LGPL-2.1-or-later
# mypy: ignore-errors
"""The workload's steps with SQLAlchemy's ORM, which has no type hints in Debian 12."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import orm

Base = orm.declarative_base()


class Person(Base):
    __tablename__ = "person"
    __table_args__ = {"sqlite_autoincrement": True}
    id = sa.Column(sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True)
    name = sa.Column(sa.Text)
    city = sa.Column(sa.Text)
    note = sa.Column(sa.Text)
    age = sa.Column(sa.BigInteger, nullable=False)
    score = sa.Column(sa.BigInteger, nullable=False)
    visits = sa.Column(sa.BigInteger, nullable=False)
    rate = sa.Column(sa.Float(53), nullable=False)


def connect(uri: str) -> Any:
    if uri.startswith("postgresql:"):
        return sa.create_engine(uri.replace("socket=", "host="),
                                executemany_mode="values_plus_batch").connect()
    if uri.startswith("mysql:"):
        uri = uri.replace("mysql:", "mysql+pymysql:").replace("socket=", "unix_socket=")
        return sa.create_engine(uri).connect()
    connection = sa.create_engine(uri.replace("sqlite:", "sqlite:///")).connect()
    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    connection.exec_driver_sql("PRAGMA synchronous = FULL")
    return connection


class Store:
    def __init__(self, uri: str) -> None:
        self.connection = connect(uri)
        Base.metadata.create_all(self.connection)
        self.session = orm.Session(self.connection, expire_on_commit=False)

    def renew(self) -> None:
        self.session.close()

    def insert(self, people: list[Person]) -> None:
        self.session.add_all(people)
        self.session.commit()

    def find(self, key: int) -> Any:
        return self.session.get(Person, key)

    def load(self) -> Any:
        return self.session.query(Person).all()

    def update(self, people: list[Person]) -> None:
        self.session.commit()

    def remove(self, people: list[Person]) -> None:
        for person in people:
            self.session.delete(person)
        self.session.commit()

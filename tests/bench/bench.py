# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: bench.py corm|sqlalchemy|peewee URI ROWS. Runs the workload with one Python mapper."""

import importlib
import sys
import time
from typing import Any, Callable, TypeVar

T = TypeVar("T")
CITIES = ["Lima", "Oslo", "Nairobi", "Osaka"]


def timed(step: str, count: int, work: Callable[[], T]) -> T:
    started = time.perf_counter()
    result = work()
    print("time", step, (time.perf_counter() - started) * 1e6 / count)
    return result


def check(step: str, people: list[Any]) -> None:
    print("check", step, sum(p.id + len(p.name) + len(p.city) + len(p.note or "") + p.age + p.score
                             + p.visits + int(p.rate * 4) for p in people))


def main(name: str, uri: str, rows: int) -> None:
    module = importlib.import_module(f"with_{name}")
    store = module.Store(uri)
    person = module.Person

    def insert() -> None:
        store.insert([person(name=f"Person {i:07}", city=CITIES[i % 4],
                             note=None if i % 2 else "a short note",
                             age=i % 90, score=i, visits=i % 1000, rate=i / 4)
                      for i in range(rows)])

    def update() -> None:
        for each in people:
            each.score = -1
        store.update(people)

    timed("insert", rows, insert)
    store.renew()
    check("find", timed("find", rows // 10,
                        lambda: [store.find(i * 7919 % rows + 1) for i in range(rows // 10)]))
    store.renew()
    people = timed("load", rows, store.load)
    timed("read", rows, lambda: check("load", people))
    timed("update", rows, update)
    people = []
    store.renew()
    people = store.load()
    check("update", people)
    timed("remove", rows, lambda: store.remove(people))
    check("remove", store.load())


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))

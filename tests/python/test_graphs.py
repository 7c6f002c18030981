# SPDX-License-Identifier: LGPL-2.1-or-later
"""Random edits of associations, which the entities and the rows must both show."""

import os
import random

from graphs import MEMBERS, Style, declare
from support import BACKEND, Corm, DatabaseTest, GLib

SEQUENCES = int(os.environ.get("CORM_TEST_SEQUENCES", 24 if BACKEND == "sqlite" else 6))
FETCHES = {"Owner": ["items", "notes", "tags", "card", "tags.owners"], "Note": [],
           "Item": ["owner", "owner.items"], "Card": ["owner", "owner.card"], "Tag": ["owners"]}
VERBS = {"edit": 2, "refer": 6, "clear": 2, "add": 8, "drop": 4, "link": 6, "read": 8, "flush": 4,
         "flush_one": 2, "flush_async": 2, "check": 2, "remove": 1, "query": 4, "refresh": 2,
         "reopen": 3, "evict": 2, "move_evicted": 2, "edit_detached": 2, "begin": 3, "commit": 1,
         "rollback": 3, "retry_new": 2, "cancel": 2, "merge": 2}


class DoesNotApply(Exception):
    pass


def require(condition):
    if not condition:
        raise DoesNotApply


class World:
    """A manager, and beside it what the edits so far should give. A thing is known by a number."""

    def __init__(self, test, seed):
        self.test, self.style, self.classes = test, test.style, test.classes
        self.random = random.Random(seed)
        self.options = {"cached_updates": self.random.random() < 0.4,
                        "owns_objects": self.random.random() < 0.75}
        self.log = [f"seed {seed}, {self.options}"]
        self.kinds, self.ids, self.values, self.owners, self.stored_owners = {}, {}, {}, {}, {}
        self.live, self.links, self.transactions = set(), set(), []
        self.open()

    def open(self):
        self.manager = self.test.new_manager(**self.options)
        self.objects = {}

    def __getitem__(self, thing):
        if thing not in self.objects:
            cls = self.classes[self.kinds[thing]]
            self.objects[thing] = self.manager.find(cls, self.ids[thing])
        return self.objects[thing]

    def all(self, *kinds):
        return [thing for thing in sorted(self.live) if not kinds or self.kinds[thing] in kinds]

    def pick(self, *kinds):
        require(self.all(*kinds))
        thing = self.random.choice(self.all(*kinds))
        self.log[-1] += f" {self.kinds[thing]} {thing}"
        return thing

    def held(self, owner, kind):
        return [thing for thing in self.all(kind) if self.owners[thing] == owner]

    def collection(self, owner, thing):
        return getattr(self[owner], self.kinds[thing].lower() + "s")

    def note_owner(self, thing, owner):
        for displaced in self.held(owner, "Card") if self.kinds[thing] == "Card" else []:
            self.owners[displaced] = None
        self.owners[thing] = owner

    def note_written(self, thing):
        if (self.style.orphans and self.kinds[thing] != "Card" and self.owners[thing] is None
                and self.stored_owners[thing] is not None):
            self.live.remove(thing)
        self.stored_owners[thing] = self.owners[thing]

    def make(self, kind):
        thing = len(self.kinds)
        assigned = {} if self.style.generator else {"id": thing + 1}
        self.objects[thing] = self.classes[kind](number=thing, **assigned)
        self.kinds[thing], self.values[thing] = kind, 0
        self.owners[thing] = self.stored_owners[thing] = None
        self.live.add(thing)
        return thing

    def create(self, kind):
        thing = self.make(kind)
        if kind == "Item":
            self.owners[thing] = self.stored_owners[thing] = self.pick("Owner")
            self[thing].owner = self[self.owners[thing]]
        self.manager.save(self[thing])
        self.ids[thing] = self[thing].id

    def retry_new(self):
        """A cascade inserts an entity, and does so again after a rollback."""
        require(self.style.cascade and self.all("Owner") and not self.transactions)
        self.flush()
        thing = self.make(self.random.choice(["Item", "Note", "Card"]))
        self.add(thing)
        transaction = self.test.connection.transaction()
        self.manager.flush()
        transaction.rollback()
        self.flush()
        self.ids[thing] = self[thing].id

    def edit(self):
        thing = self.pick()
        self[thing].value = self.values[thing] = self.random.randrange(3)

    def refer(self):
        thing, owner = self.pick("Item", "Card"), self.pick("Owner")
        if self.kinds[thing] == "Card":
            self[owner].card  # Only a loaded partner makes way.
        self[thing].owner = self[owner]
        self.note_owner(thing, owner)

    def clear(self):
        thing = self.pick("Item", "Card")
        self[thing].owner = self.owners[thing] = None

    def add(self, thing=None):
        thing = self.pick("Item", "Note", "Card") if thing is None else thing
        owner = self.pick("Owner")
        if self.kinds[thing] == "Card":
            self[owner].card = self[thing]
        else:
            self.collection(owner, thing).append(self[thing])
        self.note_owner(thing, owner)

    def drop(self, thing=None):
        thing = self.pick("Item", "Note", "Card") if thing is None else thing
        owner = self.owners[thing]
        require(owner in self.live)
        if self.kinds[thing] == "Card":
            self[owner].card = None
        else:
            self.collection(owner, thing).remove(self[thing])
        self.owners[thing] = None

    def link(self):
        owner, tag = pair = self.pick("Owner"), self.pick("Tag")
        sides = [(self[owner].tags, self[tag]), (self[tag].owners, self[owner])]
        collection, item = self.random.choice(sides)
        (collection.remove if pair in self.links else collection.append)(item)
        self.links ^= {pair}

    def expected(self, thing, member):
        if member == "owner":
            return [] if self.owners[thing] is None else [self.owners[thing]]
        if member == "tags":
            return [tag for tag in self.all("Tag") if (thing, tag) in self.links]
        if member == "owners":
            return [owner for owner in self.all("Owner") if (owner, thing) in self.links]
        return self.held(thing, member.removesuffix("s").title())

    def compare(self, thing, member):
        value = getattr(self[thing], member)
        entities = list(value) if member.endswith("s") else [value] * (value is not None)
        self.test.assertEqual(sorted(entity.number for entity in entities),
                              self.expected(thing, member), f"{member} of {thing}")
        for entity in entities:
            self.test.assertIs(entity, self[entity.number])

    def read(self):
        thing = self.pick("Owner", "Item", "Card", "Tag")
        self.compare(thing, self.random.choice(list(MEMBERS[self.kinds[thing]])))

    def read_all(self):
        for thing in self.all():
            self.test.assertEqual(self[thing].value, self.values[thing])
            for member in MEMBERS[self.kinds[thing]]:
                self.compare(thing, member)

    def flush(self):
        self.manager.flush()
        for thing in self.all():
            self.note_written(thing)
        self.test.assertFalse(self.manager.has_changes())

    def flush_one(self, thing=None):
        thing = self.pick("Item", "Note") if thing is None else thing
        self.manager.flush(self[thing])
        self.note_written(thing)

    def flush_async(self):
        require(not self.style.orphans)  # Whether the flush saw one would depend on timing.
        operation = self.manager.flush_async()
        for _ in range(self.random.randrange(3)):
            GLib.MainContext.default().iteration(False)
        self.take(self.random.choice(["edit", "refer", "clear", "add", "drop", "link"]))

        async def finish():
            await operation

        Corm.run(finish())
        self.flush()

    def check(self):
        self.flush()
        self.manager.apply_updates()
        query = self.test.connection.query
        for kind in MEMBERS:
            owner = "NULL" if kind in ("Owner", "Tag") else "t.owner_id"
            rows = query(f"SELECT t.number, t.value, o.number FROM {kind.lower()} t "
                         f"LEFT JOIN owner o ON o.id = {owner} ORDER BY 1")
            self.test.assertEqual(rows, [(thing, self.values[thing], self.owners[thing])
                                         for thing in self.all(kind)])
        rows = query("SELECT o.number, t.number FROM link JOIN owner o ON o.id = owner_id "
                     "JOIN tag t ON t.id = tag_id ORDER BY 1, 2")
        self.test.assertEqual(rows, sorted(pair for pair in self.links if set(pair) <= self.live))

    def remove(self):
        thing = self.pick()
        require(all(self.owners[other] != thing for other in self.live))
        # Writing a card that has left, and not the one whose place it took, could break the key.
        if any(self.stored_owners[card] == thing for card in self.all("Card")):
            self.flush()
        self.manager.remove(self[thing])
        self.live.remove(thing)
        for other in self.all():
            if self.stored_owners[other] == thing:
                self.note_written(other)

    def query(self):
        kind = self.kinds[self.pick()]
        query = self.manager.query(self.classes[kind])
        path = self.random.choice(FETCHES[kind] + [None])
        for entity in query.fetch(path) if path else query:
            self.test.assertIn(entity.number, self.live)
            self.test.assertIs(self.objects.setdefault(entity.number, entity), entity)

    def refresh(self):
        self.check()
        self.manager.refresh(self[self.pick()])

    def reopen(self):
        require(not self.transactions)
        self.check()
        self.manager.close()
        self.open()

    def evict(self):
        require(not self.transactions)
        self.flush()
        thing = self.pick()
        entity = self[thing]
        # Only a loaded collection can tell the updated note whose orphan it would be.
        if self.kinds[thing] == "Note" and self.style.orphans and self.owners[thing] is not None:
            self.compare(self.owners[thing], "notes")
        self.manager.evict(entity)
        self.flush()
        self.test.assertFalse(self.manager.is_attached(entity))
        self.manager.update(entity)

    def move_evicted(self):
        require(not self.transactions)
        self.check()
        self.read_all()
        thing = self.pick("Item", "Note")
        owners = [self.owners[thing]]
        self.manager.evict(self[thing])
        self.take("drop", thing)
        if self.random.random() < 0.5:
            self.take("add", thing)
        self.manager.update(self[thing])
        for owner in [self.owners[thing]] + owners:
            if owner is not None:
                self.manager.update(self[owner])

    def detach_and_edit(self):
        """Returns the entities in any order."""
        self.read_all()
        for thing in self.all():
            self.manager.evict(self[thing])
        self.manager.close()
        # Detached ordinary references tell nobody, and neither does an item with none.
        for thing in self.all("Item", "Note", *["Card"] * (not self.style.ordinary)):
            for verb in self.random.choice([[], ["drop"], ["drop", "add"]]):
                self.take(verb, thing)
        self.take("link")
        return {thing: self[thing] for thing in self.random.sample(self.all(), len(self.live))}

    def edit_detached(self):
        require(not self.transactions)
        self.check()
        detached = self.detach_and_edit()
        self.open()
        self.objects = detached
        for entity in detached.values():
            self.manager.update(entity)
        self.flush()

    def merge(self):
        self.check()
        manager, objects = self.manager, self.objects
        self.open()
        detached = self.detach_and_edit()
        self.manager, self.objects = manager, objects
        for thing, entity in detached.items():
            self.test.assertIs(manager.merge(entity), self[thing])

    def cancel(self):
        require(self.options["cached_updates"])
        self.check()
        before = set(self.live), dict(self.stored_owners)
        for verb in self.random.choices(["add", "drop", "link", "refer", "flush", "read"], k=8):
            self.take(verb)
        self.manager.cancel_updates()
        self.live, self.stored_owners = before

    def begin(self):
        connection = self.test.connection
        begun = connection.savepoint() if self.transactions else connection.transaction()
        self.transactions.append((begun, set(self.live), dict(self.stored_owners)))

    def commit(self):
        require(self.transactions)
        self.transactions.pop()[0].commit()

    def rollback(self):
        # A card that came back could find its place taken.
        require(self.transactions and all(self.kinds[thing] != "Card"
                                          for thing in self.transactions[-1][1] - self.live))
        transaction, self.live, self.stored_owners = self.transactions.pop()
        transaction.rollback()

    def take(self, verb, *arguments):
        self.log.append(" ".join(map(str, [verb, *arguments])))
        try:
            getattr(self, verb)(*arguments)
        except DoesNotApply:
            self.log[-1] += " (no)"

    def play(self):
        """Few things and an uneven mix of verbs, so that the same cases meet again and again."""
        kinds = self.random.sample(["Item", "Note", "Card", "Tag"], 2)
        for kind in ["Owner"] * self.random.randint(1, 3) + self.random.choices(kinds, k=4):
            self.take("create", kind)
        weights = [weight * self.random.choice([0.01, 1, 1, 3]) for weight in VERBS.values()]
        for verb in self.random.choices(list(VERBS), weights, k=60):
            self.take(verb)
        while self.transactions:
            self.commit()
        self.check()
        self.read_all()
        self.manager.close()


class Slots(DatabaseTest):
    style = Style(ordinary=False, lazy=True, orphans=False, cascade=False, generator="identity")

    def setUp(self):
        self.classes = declare(self.style)
        self.entities = list(self.classes.values())
        super().setUp()

    def test_random_sequences(self):
        for seed in range(SEQUENCES):
            world = World(self, f"{self.style} {seed}")
            try:
                world.play()
            except (AssertionError, GLib.Error) as error:
                raise AssertionError("; ".join(world.log)) from error
            with self.connection.transaction():
                for table in ("link", "item", "note", "card", "tag", "owner"):
                    self.connection.execute(f"DELETE FROM {table}")


class SlotsWithOrphans(Slots):
    style = Style(ordinary=False, lazy=True, orphans=True, cascade=True, generator="sequence")


class EagerSlots(Slots):
    style = Style(ordinary=False, lazy=False, orphans=True, cascade=False, generator=None)


class Ordinary(Slots):
    style = Style(ordinary=True, lazy=True, orphans=False, cascade=True, generator="identity")


class OrdinaryWithOrphans(Slots):
    style = Style(ordinary=True, lazy=True, orphans=True, cascade=False, generator=None)

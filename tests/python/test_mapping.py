# SPDX-License-Identifier: LGPL-2.1-or-later
"""Declaring entities: associations, inheritance, lookups and classes that are not Corm.Entity."""

from decimal import Decimal
from typing import Any

from support import Corm, DatabaseTest, GObject, Test


@Corm.entity
class Person(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    name = Corm.Column(str, length=20)
    country_code = Corm.Column(str, length=2)
    boss = Corm.ManyToOne("Person", lazy=True)
    passport = Corm.OneToOne("Passport", cascade="all")
    clubs = Corm.ManyToMany("Club", join_table={"name": "membership"}, cascade=["save-update"],
                            order_by="name", lazy=True)
    phones = Corm.OneToMany("Phone", foreign_join_column="owner_id", cascade="all-remove-orphan")
    country = Corm.Lookup("Country", key="country_code")
    tax = Corm.Lookup("Country", key="country_code", value="tax", type=Decimal)


@Corm.entity
class Passport(Corm.Entity):
    number = Corm.Column(str, id=True, length=10)
    holder = Corm.OneToOne(Person, mapped_by="passport")


@Corm.entity
class Club(Corm.Entity):
    name = Corm.Column(str, id=True, length=10)
    members = Corm.ManyToMany(Person, mapped_by="clubs", lazy=True)


@Corm.entity
class Phone(Corm.Entity):
    number = Corm.Column(int, id=True)


@Corm.entity
class Country(Corm.Entity):
    code = Corm.Column(str, id=True, length=2)
    tax = Corm.Column(Decimal, precision=4, scale=2)
    people = Corm.Lookup(Person, key="code", target_key="country_code", many=True, lazy=True)


class Associations(DatabaseTest):
    entities = [Person, Passport, Club, Phone, Country]

    def test_each_kind_of_association(self) -> None:
        boss = Person(name="Ann")
        bob = Person(name="Bob", boss=boss, passport=Passport(number="X1"),
                     clubs=[Club(name="go"), Club(name="chess")], phones=[Phone(number=5)])
        self.assertIs(bob.passport.holder, bob)
        self.assertEqual(list(bob.clubs[0].members), [bob])
        self.manager.save_all([boss, bob])
        self.assertEqual(self.sql("SELECT count(*) FROM membership"), "2")
        self.assertEqual(self.sql("SELECT owner_id FROM phone"), str(bob.id))

        found = self.new_manager().find(Passport, "X1").holder
        self.assertEqual((found.name, found.boss.name, found.boss.boss), ("Bob", "Ann", None))
        self.assertEqual([club.name for club in found.clubs], ["chess", "go"])
        self.assertEqual([phone.number for phone in found.phones], [5])

    def test_reference_refuses_another_class(self) -> None:
        with self.assertFails(Corm.Error.CONVERSION, "Person.boss"):
            Person().boss = Phone()

    def test_lookups(self) -> None:
        self.manager.save_all([Country(code="NZ", tax=Decimal("0.15")),
                               Person(name="Ann", country_code="NZ"), Person(name="Bob")])
        ann, bob = self.new_manager().query(Person).order_by("name")
        self.assertEqual((ann.country.code, ann.tax), ("NZ", Decimal("0.15")))
        self.assertEqual((bob.country, bob.tax), (None, None))
        self.assertEqual(list(ann.country.people), [ann])


class Named:
    name = Corm.Column(str, length=20)


@Corm.entity(abstract=True, delete="mark", mark_property="gone")
class Record(Corm.Entity):
    id = Corm.Column(int, id=True, generator="identity")
    gone = Corm.Column(bool)


@Corm.entity(inheritance="single-table", discriminator={"name": "kind", "type": "integer"},
             discriminator_value=1, members={"gone": {"name": "dead"}})
class Animal(Named, Record):
    pass


@Corm.entity(discriminator_value=2)
class Dog(Animal):
    tricks = Corm.Column(int)


@Corm.entity(inheritance="joined")
class Vehicle(Named, Corm.Entity):
    id = Corm.Column(int, id=True, sequence={"name": "vehicle_ids", "start": 100})


@Corm.entity(primary_join_column="vehicle_id")
class Truck(Vehicle):
    wheels = Corm.Column(int)


@Corm.entity(virtual=True, table="vehicle")
class VehicleName(Named, Corm.Entity):
    id = Corm.Column(int, id=True)


class Inheritance(DatabaseTest):
    entities = [Animal, Dog, Vehicle, Truck, VehicleName]

    def test_single_table_under_an_abstract_entity(self) -> None:
        cat = Animal(name="Cat")
        self.manager.save_all([cat, Dog(name="Rex", tricks=3)])
        self.manager.remove(cat)
        self.assertEqual(self.sql("SELECT kind, name FROM animal WHERE dead"), "1|Cat")
        other = self.new_manager()
        (rex,) = other.query(Animal)
        self.assertEqual((type(rex), rex.name, rex.tricks), (Dog, "Rex", 3))
        everyone = other.query(Animal).include_deleted()
        self.assertEqual(everyone.count(), 2)
        self.assertEqual(everyone.where(Corm.path("").is_a(Dog)).list(), [rex])

    def test_joined_tables_and_a_virtual_entity(self) -> None:
        self.manager.save(Truck(name="Big", wheels=18))
        self.assertEqual(self.sql("SELECT vehicle_id, wheels FROM truck"), "100|18")
        other = self.new_manager()
        self.assertEqual(repr(other.find(Vehicle, 100)), "<Truck name='Big' id=100 wheels=18>")
        self.assertEqual(other.find(VehicleName, 100).name, "Big")
        with self.assertFails(Corm.Error.READ_ONLY):
            other.save(VehicleName(id=1))


@Corm.entity(automap={"except_": ["scratch"]}, members={"title": {"length": 30}})
class Folder(GObject.Object):
    id = GObject.Property(type=GObject.TYPE_INT64, blurb=Corm.blurb(id=True, generator="identity"))
    title = GObject.Property(type=str)
    scratch = GObject.Property(type=str)
    notes = GObject.Property(type=Corm.Collection, blurb=Corm.blurb(
        target="Note", mapped_by="folder", cascade="all", lazy=True))

    def __init__(self, **properties: Any) -> None:
        super().__init__(**properties)
        self.notes = Corm.Collection.new(self, "notes")


@Corm.entity
class Note(Corm.Entity):
    """Slots beside an ordinary property, a signal and an __init__."""

    __gsignals__ = {"opened": (GObject.SignalFlags.RUN_LAST, None, ())}

    id = Corm.Column(int, id=True, generator="identity")
    folder = Corm.ManyToOne(Folder)
    text = GObject.Property(type=str, blurb=Corm.blurb(name="body"))

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self.history: list[str] = []


@Corm.entity
class Tag(Corm.Entity):
    word = Corm.Column(str, id=True, length=10)

    def __init__(self, word: str) -> None:
        super().__init__(word=word.lower())

    def do_adopted(self) -> None:
        self.from_database = True


@Corm.entity(inheritance="joined")
class Seat(Corm.Entity):
    row = GObject.Property(type=int, blurb=Corm.blurb(id=True))
    hall = Corm.Column(int, id=True)
    number = GObject.Property(type=int, blurb=Corm.blurb(id=True))


@Corm.entity
class Sofa(Seat):
    width = Corm.Column(int)


class Shouting(Corm.Naming):
    def do_table_name(self, class_name: str) -> str:
        return f"T_{class_name.upper()}"


@Corm.entity(naming=Shouting, model="other")
class Loud(Corm.Entity):
    id = Corm.Column(int, id=True, caption="Number", visible=False)


class OrdinaryClasses(DatabaseTest):
    entities = [Folder, Note, Tag, Seat, Sofa]

    def test_composite_id_has_the_order_of_the_class_body(self) -> None:
        self.manager.save(Sofa(row=1, hall=2, number=3, width=4))
        self.assertEqual(self.sql("SELECT * FROM sofa"), "1|2|3|4")
        self.assertIsInstance(self.new_manager().find(Seat, (1, 2, 3)), Sofa)

    def test_plain_gobject_and_mixed_entity(self) -> None:
        folder = Folder(title="Inbox", scratch="x")
        folder.notes.append(Note(text="Hello"))
        self.manager.save(folder)
        other = self.new_manager()
        found = other.query(Folder).where(Corm.path("title") == "Inbox").unique()
        (note,) = found.notes
        self.assertEqual((found.scratch, note.text, note.history), ("", "Hello", []))
        self.assertEqual((note.props.folder, note.props.text), (found, "Hello"))
        found.title, note.text = "Done", "Bye"
        other.flush()
        self.assertEqual(self.sql("SELECT title, body FROM folder, note"), "Done|Bye")
        self.assertIs(other.query(Note).where(Note.folder.title == "Done").unique(), note)

    def test_refused_item_adds_no_other(self) -> None:
        first, second, note = Folder(), Folder(), Note()
        first.notes.append(note)
        with self.assertFails(Corm.Error.CONVERSION, "cannot hold"):
            second.notes.replace([note, first])
        with self.assertRaises(TypeError):
            second.notes.extend([note, "text"])
        self.assertEqual((first.notes, second.notes), ([note], []))
        first.notes.clear()

    def test_init_with_arguments_is_not_called_on_load(self) -> None:
        tag = Tag("Loud")
        self.manager.save(tag)
        self.assertFalse(hasattr(tag, "from_database"))
        self.assertTrue(self.new_manager().find(Tag, "loud").from_database)


class Declarations(Test):
    def test_annotation_text(self) -> None:
        self.assertEqual(
            Corm.blurb(required=True, visible=False, name=None, default=False, sequence=False,
                       pattern='\\d"', target=Person,
                       index=[{"fields": ("a", "b"), "unique": True}]),
            'corm:required, visible:"false", default:"false", pattern:"\\\\d\\"", '
            'target:"Person", index:[{fields:["a", "b"], unique}]')

    def test_named_model_with_a_naming_rule_and_hints(self) -> None:
        model = Corm.Model.get("other")
        self.assertEqual(model.describe(Loud).get_table(), "T_LOUD")
        member = model.describe(Loud).find_member("id")
        self.assertEqual((member.get_caption(), member.is_visible()), ("Number", False))

    def test_mistake_names_the_class_the_member_and_the_key(self) -> None:
        @Corm.entity(model="mistakes")
        class Wrong(Corm.Entity):
            id = Corm.Column(int, id=True)
            name = Corm.Column(str, lenght=3)

        with self.assertFails(Corm.Error.MAPPING, "Wrong.name", "did you mean 'length'"):
            Corm.Model.new([Wrong])

    def test_name_that_cannot_be_a_property(self) -> None:
        @Corm.entity(model="mistakes")
        class Größe(Corm.Entity):
            id = Corm.Column(int, id=True)
            höhe = Corm.Column(int)

        with self.assertFails(Corm.Error.MAPPING, "ASCII"):
            Größe(höhe=1)

    def test_misuse(self) -> None:
        class Bare(Corm.Entity):
            id = Corm.Column(int, id=True)

        class Plain(GObject.Object):
            id = Corm.Column(int, id=True)

        with self.assertRaisesRegex(TypeError, "Bare needs the decorator"):
            Bare().id
        with self.assertRaisesRegex(TypeError, "Plain.id"):
            Corm.entity(Plain)
        with self.assertRaisesRegex(TypeError, "nmae"):
            Person(nmae="Ann")
        with self.assertRaises(TypeError):
            Person("Ann")
        with self.assertRaisesRegex(AttributeError, "Person.name"):
            del Person().name
        with self.assertRaises((RuntimeError, TypeError)):
            Person.__new__(Person).name
        with self.assertRaisesRegex(AttributeError, "nmae"):
            Person().is_loaded("nmae")

    def test_attribute_that_would_not_be_stored(self) -> None:
        class Comma(Corm.Entity):
            id = Corm.Column(int, id=True),

        with self.assertRaisesRegex(TypeError, "Comma.id: a comma"):
            Corm.entity(Comma)
        with self.assertRaisesRegex(TypeError, "Wide.width hides an inherited member"):
            Corm.entity(type("Wide", (Sofa,), {"width": 3}))

    def test_slots_are_properties(self) -> None:
        source, copy = Person(name="Ann"), GObject.new(Person, name="?")
        seen = []
        source.connect("notify::name", lambda person, pspec: seen.append(person.props.name))
        source.bind_property("name", copy, "name")
        source.name = "Bob"
        source.name = "Bob"
        source.set_property("name", "Cy")
        self.assertEqual((seen, copy.name), (["Bob", "Cy"], "Cy"))

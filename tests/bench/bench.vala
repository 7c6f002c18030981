/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Usage: bench-vala URI ROWS */

class Person : Object {
    [Description (blurb = "corm: id, generator:identity")]
    public int64 id { get; set; }
    public string name { get; set; }
    public string city { get; set; }
    public string? note { get; set; }
    public int64 age { get; set; }
    public int64 score { get; set; }
    public int64 visits { get; set; }
    public double rate { get; set; }

    static construct {
        Corm.annotate_class (typeof (Person), "table:person, automap");
    }
}

const string[] CITIES = { "Lima", "Oslo", "Nairobi", "Osaka" };
int64 started;

void stop (string step, int n_rows) {
    print ("time %s %f\n", step, (double) (get_monotonic_time () - started) / n_rows);
}

void check (string step, GenericArray<Person> people) {
    int64 sum = 0;
    foreach (var p in people) {
        sum += p.id + p.name.length + p.city.length + (p.note ?? "").length + p.age + p.score
            + p.visits + (int64) (p.rate * 4);
    }
    print ("check %s %s\n", step, sum.to_string ());
}

Corm.Manager start (Corm.Connection connection, Corm.Manager? last) throws Error {
    if (last != null) {
        last.close ();
    }
    started = get_monotonic_time ();
    return new Corm.Manager (connection);
}

void run (string uri, int n_rows) throws Error {
    var connection = Corm.Connection.open (uri);
    Corm.register_entity (typeof (Person));
    new Corm.Schema (connection).create ();

    var manager = start (connection, null);
    var people = new GenericArray<Person> ();
    for (int i = 0; i < n_rows; i++) {
        people.add (new Person () {
            name = "Person %07d".printf (i), city = CITIES[i % 4],
            note = i % 2 == 0 ? "a short note" : null,
            age = i % 90, score = i, visits = i % 1000, rate = i / 4.0
        });
    }
    manager.save_all (people.data);
    stop ("insert", n_rows);
    check ("insert", people);

    people = new GenericArray<Person> ();
    manager = start (connection, manager);
    for (int64 i = 0; i < n_rows / 10; i++) {
        people.add (manager.find<Person> (i * 7919 % n_rows + 1));
    }
    stop ("find", n_rows / 10);
    check ("find", people);

    manager = start (connection, manager);
    people = manager.query<Person> ().list ();
    stop ("load", n_rows);
    check ("load", people);

    started = get_monotonic_time ();
    foreach (var person in people) {
        person.score = -1;
    }
    manager.flush ();
    stop ("update", n_rows);
    manager = start (connection, manager);
    people = manager.query<Person> ().list ();
    check ("update", people);

    started = get_monotonic_time ();
    manager.remove_all (people.data);
    stop ("remove", n_rows);
    check ("remove", manager.query<Person> ().list ());
}

int main (string[] args) {
    try {
        run (args[1], int.parse (args[2]));
        return 0;
    } catch (Error error) {
        printerr ("%s\n", error.message);
        return 1;
    }
}

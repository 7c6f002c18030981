# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs each contender in turn, checks its results, and prints the tables in Markdown."""

import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

HERE = Path(__file__).resolve().parent
STEPS = ["insert", "load", "find", "update", "remove"]
CITIES = ["Lima", "Oslo", "Nairobi", "Osaka"]
PROGRAMS = {
    "floor, slots": "{build}/tests/bench/bench floor slots",
    "floor, ordinary": "{build}/tests/bench/bench floor plain",
    "Gom": "{build}/tests/bench/bench gom plain",
    "Corm C, slots": "{build}/tests/bench/bench corm slots",
    "Corm C, ordinary": "{build}/tests/bench/bench corm plain",
    "Corm Vala": "{build}/tests/bench/bench-vala",
    "Corm GJS": "gjs -m {here}/bench.js",
    "Corm Python": "{python} {here}/bench.py corm",
    "SQLAlchemy": "{python} {here}/bench.py sqlalchemy",
    "peewee": "{python} {here}/bench.py peewee",
}
CORM = [name for name in PROGRAMS if name.startswith("Corm")]
CONTENDERS = {
    "sqlite": list(PROGRAMS),
    "sqlite-gda": CORM,
    "postgresql": ["floor, slots", "floor, ordinary", *CORM, "SQLAlchemy"],
    "mariadb": [*CORM, "SQLAlchemy"],
}

# Each is the first contender's figure over the second's, with the target for it.
RATIOS = [
    ("sqlite", "Gom", "sqlite", "Corm C, slots", "6 or more; load 4"),
    ("sqlite", "Gom", "sqlite", "Corm C, ordinary", "6 or more; load 4"),
    ("sqlite", "Corm C, slots", "sqlite", "floor, slots", "2 at most; bytes 1.5"),
    ("sqlite", "Corm C, ordinary", "sqlite", "floor, ordinary", "2 at most; bytes 1.5"),
    ("sqlite", "SQLAlchemy", "sqlite", "Corm Python", "3 or more"),
    ("sqlite", "peewee", "sqlite", "Corm Python", "over 1"),
    ("sqlite", "Gom", "sqlite-gda", "Corm C, slots", "1 or more"),
    ("postgresql", "SQLAlchemy", "postgresql", "Corm Python", "3 or more, but find"),
    ("postgresql", "Corm C, slots", "postgresql", "floor, slots", "2 at most, but find"),
]

Figures = dict[str, float]
Results = dict[tuple[str, str], Figures]


def expected_checks(rows: int) -> dict[str, int]:
    def row(i: int) -> int:
        return i + 1 + 14 + len(CITIES[i % 4]) + (0 if i % 2 else 12) + i % 90 + i + i % 1000 + i

    total = sum(map(row, range(rows)))
    return {"insert": total, "load": total, "update": total - sum(range(rows)) - rows, "remove": 0,
            "find": sum(row(i * 7919 % rows) for i in range(rows // 10))}


def database(*arguments: str) -> str:
    return subprocess.check_output([HERE.parent / "database", *arguments], text=True).strip()


def run_once(build: Path, backend: str, name: str, rows: int) -> Figures:
    command = [word.format(build=build, here=HERE, python=sys.executable)
               for word in PROGRAMS[name].split()]
    env = dict(os.environ, G_SLICE="always-malloc")
    if backend == "sqlite-gda":
        env["CORM_EXECUTOR"] = "gda"
    with tempfile.TemporaryDirectory(dir=build) as folder:
        on_file = backend.startswith("sqlite")
        uri = f"sqlite:{folder}/bench.db" if on_file else database("create", backend, folder)
        process = subprocess.Popen([*command, uri, str(rows)], stdout=subprocess.PIPE, env=env)
        lines = [line.decode().split() for line in process.stdout or []]
        _, status, usage = os.wait4(process.pid, 0)
        if not on_file:
            database("drop", uri)

    checks = {step: int(value) for kind, step, value in lines if kind == "check"}
    if status != 0 or "remove" not in checks or checks.items() - expected_checks(rows).items():
        sys.exit(f"{name} on {backend} failed, or gave wrong results: {checks}")
    figures = {step: float(value) for kind, step, value in lines if kind != "check"}
    if "read" in figures:
        figures["read"] += figures["load"]
    return {**figures, "peak": usage.ru_maxrss / 1024}


def measure(options: argparse.Namespace) -> dict[int, Results]:
    """Contenders and sizes take turns, so that a slow spell of the machine meets them all."""
    runs: dict[tuple[str, str, int], list[Figures]] = {
        (backend, name, rows): [] for backend, names in CONTENDERS.items() for name in names
        for rows in options.rows if re.search(options.only, f"{backend} {name}")}
    spent = dict.fromkeys(runs, 0.0)
    for _ in range(options.repeats):
        for key, figures in runs.items():
            if spent[key] < options.seconds:
                started = time.monotonic()
                figures.append(run_once(options.build, *key))
                spent[key] += time.monotonic() - started

    results: dict[int, Results] = defaultdict(dict)
    for (backend, name, rows), figures in runs.items():
        results[rows][backend, name] = {step: statistics.median(run[step] for run in figures)
                                        for step in figures[0]}
    return results


def print_table(title: str, headings: list[str], rows: list[tuple[list[str], Figures]],
                columns: list[str]) -> None:
    def cell(value: float | None) -> str:
        return "" if value is None else f"{value:.{0 if value >= 100 else 1 if value >= 2 else 2}f}"

    print(f"\n### {title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for labels, figures in rows:
        print(f"| {' | '.join(labels + [cell(figures.get(column)) for column in columns])} |")
    sys.stdout.flush()


def divide(first: Figures, second: Figures) -> Figures:
    return {step: first[step] / second[step] for step in first.keys() & second.keys()}


def report(rows: int, results: Results) -> None:
    columns = [*STEPS, "read", "held"]
    headings = [*STEPS, "load and read", "bytes held"]
    print_table(f"Microseconds a row, {rows:,} rows", ["Database", "With", *headings, "peak MB"],
                [(list(key), figures) for key, figures in results.items()], [*columns, "peak"])
    print_table(f"Ratios, {rows:,} rows", ["Ratio", "Target", *headings],
                [([f"{a} / {b} ({b_on})", target], divide(results[a_on, a], results[b_on, b]))
                 for a_on, a, b_on, b, target in RATIOS
                 if (a_on, a) in results and (b_on, b) in results], columns)


def report_growth(sizes: dict[int, Results]) -> None:
    few, many = min(sizes), max(sizes)
    table = []
    for key, figures in sizes[many].items():
        if key[1] in ("floor, slots", "Corm C, slots"):
            growth = divide(figures, sizes[few][key])
            if "one-of-all" in figures:
                growth["flush"] = figures["one-of-all"] / figures["one-of-200"]
            table.append((list(key), growth))
    print_table(f"The time a row at {many:,} rows over that at {few:,}",
                ["Database", "With", *STEPS, "one change among all / among 200"], table,
                [*STEPS, "flush"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--rows", type=int, nargs="+", default=[20_000, 200_000])
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of")
    parser.add_argument("--seconds", type=float, default=12,
                        help="stop repeating a case that has taken this long")
    parser.add_argument("--only", default="", help='a regular expression for "DATABASE CONTENDER"')
    sizes = measure(parser.parse_args())
    if not sizes:
        parser.error("--only matches no contender")

    for rows, results in sizes.items():
        report(rows, results)
    report_growth(sizes)


if __name__ == "__main__":
    main()

# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whole programs, each in a process of its own."""

import os

from support import BACKEND, ROOT, DatabaseTest, Test, run_python

HERE = ROOT / "tests/python"


class Programs(DatabaseTest):
    def test_tour(self) -> None:
        """The program that fixes the names and calls of the Python API."""
        tour = (HERE / "tour.txt").read_text()
        if BACKEND == "sqlite":
            self.assertEqual(run_python("-c", tour + "print(album.title)"), "Blue (1971)\n")
        run_python("-c", tour.replace("sqlite:music.db", self.uri))
        self.assertEqual(self.sql("SELECT title, version, name, price FROM album, track"),
                         "Blue (1971)|2|River|0.99")

    def test_example(self) -> None:
        self.assertEqual(run_python(ROOT / "examples/python/music.py", self.uri),
                         (ROOT / "examples/music.txt").read_text())


class Mode(Test):
    def test_the_extension_is_used_unless_it_is_switched_off(self) -> None:
        from albums import Track

        self.assertEqual(type(vars(Track)["name"]).__module__ == "gi.overrides._corm_speedups",
                         os.environ["CORM_PYTHON"] == "native")

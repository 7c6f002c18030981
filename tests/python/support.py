# SPDX-License-Identifier: LGPL-2.1-or-later
"""A test case with a real database. run.py chooses the back end."""

import contextlib
import functools
import os
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gi

gi.require_version("Corm", "1.0")
from gi.repository import Corm, GLib, GObject, Gio  # noqa: E402

__all__ = ["Corm", "GLib", "GObject", "Gio", "DatabaseTest", "Test", "ROOT"]

ROOT = Path(__file__).resolve().parents[2]
BACKEND = os.environ.get("CORM_TEST_BACKEND", "sqlite").removesuffix("-gda")

cleanups = contextlib.ExitStack()
folder = cleanups.enter_context(tempfile.TemporaryDirectory(prefix="corm-python-"))


def database(*arguments: str) -> str:
    done = subprocess.run([ROOT / "tests/database", *arguments], capture_output=True, text=True)
    if done.returncode == 77:
        raise unittest.SkipTest(done.stderr.strip())
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout.removesuffix("\n")


@functools.cache
def shared_database(command: str) -> str:
    uri = database(command, BACKEND, folder)
    cleanups.callback(database, "drop", uri)
    return uri


def run_python(*arguments: Any) -> str:
    """Runs a program in an empty folder. It must succeed without a warning."""
    with tempfile.TemporaryDirectory(dir=folder) as empty:
        done = subprocess.run([sys.executable, "-W", "error::RuntimeWarning", *arguments],
                              cwd=empty, capture_output=True, text=True)
    if done.returncode != 0 or done.stderr:
        raise AssertionError(f"Exit status {done.returncode}: {done.stdout}{done.stderr}")
    return done.stdout


class Test(unittest.TestCase):
    @contextlib.contextmanager
    def assertFails(self, code: Any, *fragments: str) -> Iterator[None]:
        with self.assertRaises(GLib.Error) as caught:
            yield
        error = caught.exception
        self.assertTrue(error.matches(Corm.error_quark(), code), f"{error} is not {code}")
        for fragment in fragments:
            self.assertIn(fragment, error.message)


class DatabaseTest(Test):
    """Each test starts with empty tables for the class's entities, and a manager."""

    entities: list[type] = []

    def open_database(self) -> str:
        uri = shared_database("create")
        database("clear", uri)
        return uri

    def make_model(self) -> Any:
        return Corm.Model.new(self.entities) if self.entities else None

    def setUp(self) -> None:
        self.uri = self.open_database()
        self.connection = Corm.Connection.open(self.uri)
        self.addCleanup(self.connection.close)
        self.model = self.make_model()
        if self.entities:
            Corm.Schema.new_for_model(self.connection, self.model).create()
        if self.model is not None:
            self.manager = self.new_manager()

    def new_manager(self, **properties: Any) -> Any:
        manager = Corm.Manager(connection=self.connection, model=self.model, **properties)
        self.addCleanup(manager.close)
        return manager

    def sql(self, text: str) -> str:
        """The rows, as the database's own client prints them."""
        return database("sql", self.uri, text)

    @contextlib.contextmanager
    def statements(self) -> Iterator[list[str]]:
        """Collects what is run, apart from the statements that control transactions."""
        seen: list[str] = []

        def note(connection: Any, sql: str, *rest: Any) -> None:
            if sql.split()[0] in ("SELECT", "INSERT", "UPDATE", "DELETE", "WITH"):
                seen.append(sql.replace("`", '"'))

        handler = self.connection.connect("statement", note)
        yield seen
        self.connection.disconnect(handler)

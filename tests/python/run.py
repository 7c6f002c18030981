# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the tests and prints TAP: run.py BACKEND native|pure [MODULE[.CLASS[.TEST]]...]"""

import faulthandler
import os
import sys
import traceback
import unittest
from pathlib import Path
from typing import Any


class TapResult(unittest.TestResult):
    def startTest(self, test: unittest.TestCase) -> None:
        super().startTest(test)
        self.before = len(self.failures), len(self.errors), len(self.skipped)
        self.printed: list[str] = []
        # PyGObject prints what a callback raises, and goes on.
        sys.excepthook = lambda *info: self.printed.extend(traceback.format_exception(*info))

    def stopTest(self, test: unittest.TestCase) -> None:
        failures, errors, skipped = self.before
        problems = [text for _, text in self.failures[failures:] + self.errors[errors:]]
        problems += self.printed
        skip = "".join(f" # SKIP {why}" for _, why in self.skipped[skipped:])
        print(f"{'not ok' if problems else 'ok'} {self.testsRun} {test.id()}{skip}")
        for line in "".join(problems).splitlines():
            print("#", line)
        sys.stdout.flush()


def main(backend: str, mode: str, *names: str) -> int:
    faulthandler.enable()
    os.environ.update(CORM_TEST_BACKEND=backend, CORM_PYTHON=mode, G_DEBUG="fatal-warnings")
    os.environ.pop("CORM_EXECUTOR", None)
    if backend.endswith("-gda"):
        os.environ["CORM_EXECUTOR"] = "gda"
    import support

    support.GLib.log_set_always_fatal(support.GLib.LogLevelFlags.LEVEL_WARNING
                                      | support.GLib.LogLevelFlags.LEVEL_CRITICAL)
    modules = names or sorted(path.stem for path in Path(__file__).parent.glob("test_*.py"))
    suite: Any = unittest.defaultTestLoader.loadTestsFromNames(modules)
    result = TapResult()
    with support.cleanups:
        print(f"1..{suite.countTestCases()}")
        suite.run(result)
    return 0 if result.wasSuccessful() else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of the project as a whole share."""

import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXIT_SKIPPED = 77


class Failure(Exception):
    pass


class Skip(Exception):
    pass


def run(*command: str | Path, cwd: Path, env: Mapping[str, str] | None = None) -> str:
    """Returns the output of a command, which must succeed."""
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    if result.returncode == EXIT_SKIPPED:
        raise Skip(result.stderr.strip())
    if result.returncode != 0:
        raise Failure(f"{command[0]} ended with {result.returncode}\n"
                      f"{result.stdout}{result.stderr}")
    return result.stdout


def expect(found: object, expected: object) -> None:
    if found != expected:
        raise Failure(f"expected:\n{expected}\nfound:\n{found}")


def main(cases: Mapping[str, Callable[[Path], None]]) -> None:
    """Calls each case with an empty folder, and reports in TAP."""
    failed = not cases
    print(f"1..{len(cases)}")
    for number, (name, case) in enumerate(cases.items(), 1):
        try:
            with tempfile.TemporaryDirectory(prefix="corm-test-") as folder:
                case(Path(folder))
            print(f"ok {number} {name}", flush=True)
        except Skip as reason:
            print(f"ok {number} {name} # SKIP {reason}", flush=True)
        except Failure as failure:
            print(f"not ok {number} {name}\n{textwrap.indent(str(failure), '# ')}", flush=True)
            failed = True
    sys.exit(failed)

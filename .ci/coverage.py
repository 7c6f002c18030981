# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: coverage.py BUILD PERCENT. Fails if the tests ran less of the C under corm-glib/."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "corm-glib"


def measure(build: Path) -> dict[Path, dict[int, bool]]:
    """For each file, whether each of its lines of code was run."""
    notes = sorted((build / "corm-glib").rglob("*.gcno"))
    output = subprocess.run(["gcov", "--json-format", "--stdout", *notes], cwd=build, check=True,
                            capture_output=True, text=True).stdout
    files: dict[Path, dict[int, bool]] = defaultdict(lambda: defaultdict(bool))
    for report in map(json.loads, output.splitlines()):
        for file in report["files"]:
            path = (build / file["file"]).resolve()
            if path.is_relative_to(SOURCE) and path.exists():
                for line in file["lines"]:
                    files[path][line["line_number"]] |= line["count"] != 0
    return files


def main(build: Path, least: float) -> bool:
    files = measure(build)
    with open(build / "uncovered.txt", "w", encoding="utf-8") as uncovered:
        for path, lines in sorted(files.items()):
            missed = [str(number) for number, run in sorted(lines.items()) if not run]
            name = path.relative_to(SOURCE)
            print(name, *missed, file=uncovered)
            if 100 * len(missed) > (100 - least) * len(lines):
                print(f"{name}: {len(missed)} of {len(lines)} lines were not run")

    every = [run for lines in files.values() for run in lines.values()]
    percent = 100 * sum(every) / len(every)
    print(f"The tests ran {percent:.1f}% of {len(every)} lines, and {least:g}% is the least.")
    print(f"The others are listed in {build / 'uncovered.txt'}.")
    return percent >= least


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1]).resolve(), float(sys.argv[2])) else 1)

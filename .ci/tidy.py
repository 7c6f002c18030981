# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: tidy.py BUILD. Runs clang-tidy once on each hand-written C file of a build."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CONFIG = Path(__file__).resolve().parent.parent / ".clang-tidy"


def check(path: Path, database: Path) -> bool:
    # Left to find the file itself, clang-tidy would overlook a mistake in it.
    command = ["clang-tidy", "--quiet", f"--config-file={CONFIG}", f"-p={database}", str(path)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def main(build: Path) -> bool:
    # A file that several programs share has a command for each, and clang-tidy would run them all.
    commands = {(build / command["file"]).resolve(): command
                for command in json.loads((build / "compile_commands.json").read_text())}
    paths = [path for path in commands if path.suffix == ".c" and not path.is_relative_to(build)]
    # Clang cannot read GCC's precompiled header. Doing without also finds missing includes.
    for command in commands.values():
        command["command"] = re.sub(r"-fpch-preprocess|-include \S+", "", command["command"])
    database = build / "tidy"
    database.mkdir(exist_ok=True)
    (database / "compile_commands.json").write_text(json.dumps([commands[p] for p in paths]))

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda path: check(path, database), paths))
    print(f"{sum(results)} of {len(results)} files are clean")
    return bool(results) and all(results)


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1]).resolve()) else 1)

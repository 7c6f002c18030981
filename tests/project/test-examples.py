# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: test-examples.py LANGUAGE [BACKEND...]. Runs the music library on each back end."""

import os
import sys
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import programs
import tap

SOURCES = {"c": "c/music.c", "vala": "vala/music.vala", "python": "python/music.py",
           "js": "gjs/music.js"}
BACKENDS = {"sqlite": "sqlite", "sqlite-gda": "sqlite", "postgresql": "postgresql",
            "mariadb": "mariadb"}
DATABASE = tap.ROOT / "tests/database"
ROWS = "SELECT title, name, price FROM track JOIN album ON album.id = album_id ORDER BY name"


@cache
def build(language: str, home: Path) -> list[str]:
    source = (tap.ROOT / "examples" / SOURCES[language]).read_text(encoding="utf-8")
    return programs.build(language, source, home)


def test_music(language: str, home: Path, backend: str, folder: Path) -> None:
    uri = tap.run(DATABASE, "create", BACKENDS[backend], folder, cwd=folder).strip()
    env = os.environ | ({"CORM_EXECUTOR": "gda"} if backend == "sqlite-gda" else {})

    tap.expect(tap.run(*build(language, home), uri, cwd=home, env=env),
               (tap.ROOT / "examples/music.txt").read_text(encoding="utf-8"))
    tap.expect(tap.run(DATABASE, "sql", uri, ROWS, cwd=folder).splitlines(),
               ["Blue (1971)|California|0.89", "Blue (1971)|Carey|1.29", "Blue (1971)|River|0.99"])


def main(language: str, *backends: str) -> None:
    with TemporaryDirectory(prefix="corm-test-") as home:
        tap.main({f"/{backend}/examples/{language}":
                  partial(test_music, language, Path(home), backend)
                  for backend in backends or BACKENDS})


if __name__ == "__main__":
    main(*sys.argv[1:])

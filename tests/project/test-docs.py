# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: test-docs.py LANGUAGE. Runs each page's blocks in that language, joined as one program."""

import re
import sys
from functools import partial
from pathlib import Path

import programs
import tap

BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
NOT_RUN = {"text", "sh", "sql", "xml", "json", "meson"}


def code_of(page: Path, language: str) -> str:
    """The code is on the lines that it has on the page, so that errors point there."""
    text = page.read_text(encoding="utf-8")
    code = ""
    for block in BLOCK.finditer(text):
        if block[2] not in NOT_RUN and block[2] not in programs.SUFFIXES:
            sys.exit(f"{page.name} has a block marked '{block[2]}', which would never be run")
        if block[2] == language:
            code += "\n" * (text.count("\n", 0, block.start(3)) - code.count("\n"))
            code += re.sub(f"(?m)^{block[1]}", "", block[3])
    return code


def test_page(language: str, code: str, folder: Path) -> None:
    tap.run(*programs.build(language, code, folder), cwd=folder)


def main(language: str) -> None:
    pages = [tap.ROOT / "README.md", *sorted(tap.ROOT.glob("doc/*.md"))]
    tap.main({f"/docs/{language}/{page.name}": partial(test_page, language, code)
              for page in pages if (code := code_of(page, language))})


if __name__ == "__main__":
    main(sys.argv[1])

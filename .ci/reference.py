# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: reference.py FOLDER. Checks that the reference that gtk-doc built there is complete."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

DOC = Path(__file__).resolve().parent.parent / "doc"


def faults(folder: Path) -> Iterator[str]:
    # A summary comes first, then the symbols and sections that lack a comment or a part of one.
    summary, _, lacking = (folder / "corm-undocumented.txt").read_text().partition("\n\n")
    print(summary)
    yield from (f"not documented: {line}" for line in lacking.splitlines() if line)
    for report in ("undeclared", "unused"):
        for line in (folder / f"corm-{report}.txt").read_text().split():
            yield f"{report}: {line}"

    pages = {path.name: path.read_text() for path in (folder / "html").glob("*.html")}
    chapters = (folder / "chapters.xml").read_text()
    for guide in DOC.glob("*.md"):
        if f"guide-{guide.stem}.html" not in pages:
            yield f"not in the book: {guide.name}"
    for section in re.findall("<FILE>(.*)</FILE>", (folder / "corm-sections.txt").read_text()):
        if f"xml/{section}.xml" not in chapters:
            yield f"in no chapter: {section}"
    for target in set(re.findall('linkend="(guide-[^"]*)"', chapters)):
        if f' id="{target}"' not in chapters:
            yield f"a guide links to nothing: {target}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)

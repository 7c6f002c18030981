# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: chapters.py FILE... Prints the DocBook for Markdown guides and public headers.

gtk-doc's own Markdown has neither tables nor fenced code, so the guides are converted here.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

TOPICS = {
    "Entities and mapping": ["entity", "mapping"],
    "Connections": ["db"],
    "The manager": ["manager"],
    "Queries": ["query", "sql"],
    "Schemas": ["schema"],
    "List models and undo": ["live"],
    "JSON": ["json"],
    "Values and errors": ["base"],
}

# What goes around the children of each kind of node.
WRAPPERS = {
    "inline": "{}",
    "paragraph": "<para>{}</para>\n",
    "em": "<emphasis>{}</emphasis>",
    "strong": '<emphasis role="strong">{}</emphasis>',
    "blockquote": "<note>{}</note>\n",
    "bullet_list": "<itemizedlist>{}</itemizedlist>\n",
    "ordered_list": "<orderedlist>{}</orderedlist>\n",
    "list_item": "<listitem>{}</listitem>\n",
    "thead": "<thead>{}</thead>\n",
    "tbody": "<tbody>{}</tbody>\n",
    "tr": "<row>{}</row>\n",
    "th": "<entry>{}</entry>",
    "td": "<entry>{}</entry>",
    "softbreak": "\n",
    "hardbreak": "\n",
    "image": "",
}


def identifier(page: str, heading: str = "") -> str:
    """The id of a page, or of a heading on it, given as its text or as a link's fragment."""
    return "-".join(["guide", page, *re.findall(r"[a-z0-9]+", heading.lower().replace("'", ""))])


class Guide:
    def __init__(self, path: Path, symbols: set[str]) -> None:
        self.path = path
        self.symbols = symbols

    def children(self, node: SyntaxTreeNode) -> str:
        return "".join(map(self.convert, node.children))

    def convert(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "text":
                return escape(node.content)
            case "code_inline":
                return self.code(node.content)
            case "fence" | "code_block":
                return f"<programlisting>{escape(node.content.rstrip())}</programlisting>\n"
            case "link":
                return self.link(str(node.attrs["href"]), self.children(node))
            case "table":
                columns = len(node.children[0].children[0].children)
                return (f'<informaltable><tgroup cols="{columns}" align="left">'
                        f"{self.children(node)}</tgroup></informaltable>\n")
        return WRAPPERS[node.type].format(self.children(node))

    def code(self, text: str) -> str:
        literal = f"<literal>{escape(text)}</literal>"
        name = text.partition("(")[0].strip()
        if name in self.symbols:
            return f'<link linkend="{name.replace("_", "-")}">{literal}</link>'
        return literal

    def link(self, target: str, text: str) -> str:
        if "://" in target:
            return f"<ulink url={quoteattr(target)}>{text}</ulink>"
        file, _, fragment = target.partition("#")
        if "/" in file or not (file or ".md").endswith(".md"):
            return text
        page = Path(file).stem or self.path.stem
        return f'<link linkend="{identifier(page, fragment)}">{text}</link>'

    def chapter(self) -> Iterator[str]:
        parser = MarkdownIt("commonmark", {"html": False}).enable("table")
        open_tags: list[str] = []
        for node in SyntaxTreeNode(parser.parse(self.path.read_text(encoding="utf-8"))).children:
            if node.type != "heading":
                yield self.convert(node)
                continue
            while len(open_tags) >= int(node.tag[1]):
                yield f"</{open_tags.pop()}>"
            heading = node.children[0].content if open_tags else ""
            open_tags.append("section" if open_tags else "chapter")
            yield f'<{open_tags[-1]} id="{identifier(self.path.stem, heading)}">'
            yield f"<?dbhtml stop-chunking?><title>{self.children(node)}</title>"
        yield from (f"</{tag}>" for tag in reversed(open_tags))


def api_chapters(headers: list[Path]) -> Iterator[str]:
    for title, folders in TOPICS.items():
        pages = [f'<xi:include href="xml/{header.stem}.xml"/>' for folder in folders
                 for header in headers if folder in header.parts[-3:-1]]
        if pages:
            yield f'<chapter id="api-{folders[0]}"><title>{title}</title>'
            yield from pages
            yield "</chapter>"


def book(paths: list[Path]) -> Iterator[str]:
    headers = [path for path in paths if path.suffix == ".h"]
    declarations = "".join(header.read_text(encoding="utf-8") for header in headers)
    symbols = set(re.findall(r"\bcorm_\w+(?= \([^)])", declarations))

    yield '<book xmlns:xi="http://www.w3.org/2003/XInclude">'
    yield '<part id="guides"><title>Guides</title>'
    for path in paths:
        if path.suffix == ".md":
            yield from Guide(path, symbols).chapter()
    yield '</part><part id="api"><title>API reference</title>'
    yield from api_chapters(headers)
    yield "</part></book>"


if __name__ == "__main__":
    sys.stdout.buffer.write("\n".join(book([Path(name) for name in sys.argv[1:]])).encode())

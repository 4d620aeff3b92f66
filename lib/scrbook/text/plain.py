"""The author's text where there is no pandoc: its headings, pictures and captions, and the rest as it was typed."""

import re

from scrbook.text.markup import attribute

_HEADING = re.compile(r"^(#{1,6}) +(.*)$|^(.+)\n(=+|-+) *$", re.MULTILINE)
_PICTURE = re.compile(r"!\[(.+)\]\(<?([^()<>]+)>?\)(?:\{(?:#([\w:-]+))?[^{}]*\})?", re.DOTALL)
_TABLE = re.compile(r"^(?:[Tt]able)?: +(.+)(?:\n(?=\n.*\|))?((?:\n.*\|.*)*)", re.MULTILINE)


def html_of(source: str) -> str:
    """In the form that pandoc gives, so that the outline and the references to tables and figures still hold."""
    done: list[str] = []

    def set_apart(markup: str) -> str:
        done.append(markup)
        return f"\n\n\0{len(done) - 1}\n\n"

    def heading(found: re.Match[str]) -> str:
        level = len(found[1]) if found[1] else 1 + ("-" in found[4])
        return set_apart(f"<h{level}>{attribute(found[2] or found[3] or '')}</h{level}>")

    def table(found: re.Match[str]) -> str:
        lines = (line.strip().strip("|") for line in found[2].split("\n") if line.strip("|-: "))
        rows = ("".join(f"<td>{attribute(cell.strip())}</td>" for cell in line.split("|")) for line in lines)
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return set_apart(f"<table><caption>{attribute(found[1])}</caption>{body}</table>")

    def block(text: str) -> str:
        if text.startswith("\0"):
            return done[int(text[1:])]
        if found := _PICTURE.fullmatch(text):
            caption, path, name = (attribute(each or "") for each in found.groups())
            return f'<figure id="{name}"><img src="{path}"><figcaption>{caption}</figcaption></figure>'
        return "<p>" + re.sub(r"\n(?=\s*(?:[-*+|]|[0-9]+\.) )", "<br>\n", attribute(text)) + "</p>"

    marked = _TABLE.sub(table, _HEADING.sub(heading, source.replace("\0", "")))
    return "".join(block(each.strip()) for each in re.split(r"\n\s*\n", marked) if each.strip())

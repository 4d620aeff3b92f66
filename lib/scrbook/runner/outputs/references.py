"""The list of references: the author's, and the report's sources that the text cites, in alphabetical order."""

import re
from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any

from scrbook.confidential.names import words
from scrbook.runner.outputs.sections import is_kind
from scrbook.text.elements import HEADINGS, Element, insert, parse, words_of
from scrbook.text.markup import with_italics

# What any report may cite.
_COMMON = {
    "Mohn (1999)": "Mohn, R. 1999. The retrospective problem in sequential population analysis: an investigation "
    "using cod fishery and simulated data. ICES J. Mar. Sci. 56: 473–488."
}
_AUTHOR_AND_YEAR = re.compile(r"\W*([\w'’-]+).*?\b([0-9]{4}[a-z]?)\b")
_SAME_AUTHOR = re.compile(r"[-–—_]{2,}|[—⸺⸻]")
_COAUTHORS = r"(?: et al\.?|(?:, [\w'’-]+)*,? (?:and|&|et|y|og) [\w'’-]+)?(?:['’]s)?"


def add(body: Element, about: Mapping[str, Any], citing: Iterable[Element]) -> None:
    """To the references of `body`, the works of a report.toml that are named in `citing`."""
    heading = heading_of_references(body)
    blocks = (
        [] if heading is None else list(takewhile(lambda b: b.tag not in HEADINGS, heading.itersiblings()))
    )
    entries = [entry for block in blocks for entry in _entries(block)]
    shown = ".//text()[not(ancestor::*[contains(@class, 'scr-screen')])]"
    text = " ".join("".join(each for part in citing for each in part.xpath(shown)).split())
    works = {about.get("reference", ""): about.get("reference", "")} | about.get("references", {}) | _COMMON
    for citation, reference in works.items():
        listed = [_identity(each) for each in _in_full(entries)]
        if (work := _identity(citation)) and work not in listed and _is_cited(*work, text):
            entries += parse(f"<p>{with_italics(reference)}</p>")
    if not entries:
        return
    if heading is None:
        appendices = [each for each in body.findall("h2") if is_kind(words_of(each), "appendix")]
        (heading,) = insert("<h2>References</h2>", body, next(iter(appendices), None))
    heading.classes.add("scr-references")
    (bibliography,) = insert('<div class="scr-bibliography"></div>', body, heading.getnext())
    groups: list[list[Element]] = []
    for entry in entries:
        if groups and _SAME_AUTHOR.match(words_of(entry)):
            groups[-1].append(entry)
        else:
            groups.append([entry])
    bibliography.extend(
        each for group in sorted(groups, key=lambda g: words(words_of(g[0]))) for each in group
    )
    for numbered in (each for each in blocks if each.tag == "ol"):
        bibliography.addprevious(numbered)
    for emptied in (each for each in blocks if each.tag == "ul"):
        emptied.drop_tree()


def heading_of_references(body: Element) -> Element | None:
    headings = list(body.iterchildren(*HEADINGS))
    marked = [each for each in headings if "scr-references" in each.classes]
    named = [each for each in headings if each.tag == "h2" and is_kind(words_of(each), "references")]
    return next(iter(marked + named), None)


def _entries(block: Element) -> list[Element]:
    """A numbered list keeps its order, since the text may cite by number."""
    if block.tag != "ul":
        return [block] if block.tag == "p" else []
    for item in (items := list(block)):
        item.tag = "div" if item.find("p") is not None else "p"
    return items


def _in_full(entries: list[Element]) -> list[str]:
    """With the author of the work above, where dashes stand for that name."""
    full: list[str] = []
    for entry in map(words_of, entries):
        above = _identity(full[-1]) if full and _SAME_AUTHOR.match(entry) else None
        full.append(f"{above[0]} {entry.lstrip('_')}" if above else entry)
    return full


def _identity(reference: str) -> tuple[str, str] | None:
    found = _AUTHOR_AND_YEAR.match(reference)
    return (found[1].casefold(), found[2]) if found else None


def _is_cited(surname: str, year: str, text: str) -> bool:
    pattern = rf"\b{re.escape(surname)}{_COAUTHORS},? \(?(?:[0-9]{{4}}[a-z]?, )*{year}\b"
    return bool(re.search(pattern, text, re.IGNORECASE))

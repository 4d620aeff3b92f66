"""A page as a tree: its parts by class, and its sections by heading."""

from itertools import takewhile

from lxml import html
from lxml.html import HtmlElement as Element

from scrbook.manuscript import section_name

_LEVELS = {"h2": 2, "h3": 3}


def parse(markup: str) -> Element:
    """An element that holds all of `markup`."""
    # A table's CSV is one attribute, and can pass the parser's usual limit.
    page = html.document_fromstring(f"<html><body>{markup}", html.HTMLParser(huge_tree=True))
    return page.body


def inner_html(element: Element) -> str:
    whole = html.tostring(element, encoding="unicode", with_tail=False)
    return whole[whole.index(">") + 1 : whole.rindex("<")]


def with_class(element: Element, name: str) -> list[Element]:
    """`element` and those within it that have the class scr-<name>."""
    return element.find_class(f"scr-{name}") if isinstance(element.tag, str) else []


def heading_of(body: Element, title: str) -> Element | None:
    """A section comes before a subsection of the same name."""
    headings = [*body.findall("h2"), *body.findall("h3")]
    return next((each for each in headings if section_name(each.text_content()) == section_name(title)), None)


def under(heading: Element) -> list[Element]:
    level = _LEVELS[heading.tag]
    return list(takewhile(lambda each: _LEVELS.get(each.tag, level + 1) > level, heading.itersiblings()))


def insert(markup: str, body: Element, before: Element | None) -> None:
    """At the end, if there is nothing to come `before`."""
    position = len(body) if before is None else body.index(before)
    body[position:position] = list(parse(markup))

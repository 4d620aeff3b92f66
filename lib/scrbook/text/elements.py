"""A page as a tree: its parts by class, and its sections by heading."""

from itertools import takewhile

from lxml import html
from lxml.html import HtmlElement as Element

from scrbook.text.manuscript import section_name

__all__ = ["Element"]

HEADINGS = ("h2", "h3", "h4", "h5", "h6")
# The classes of what a printed document leaves out.
SCREEN_ONLY = ("download", "screen", "rows", "fold")


def parse(markup: str) -> Element:
    """An element that holds all of `markup`."""
    # A table's CSV is one attribute, and can pass the parser's usual limit.
    parser = html.HTMLParser(huge_tree=True, remove_comments=True, remove_pis=True)
    return html.document_fromstring(f"<html><body>{markup}", parser).body


def inner_html(element: Element) -> str:
    whole = html.tostring(element, encoding="unicode", with_tail=False)
    return whole[whole.index(">") + 1 : whole.rindex("<")]


def words_of(element: Element) -> str:
    return " ".join(element.text_content().split())


def with_class(element: Element, *names: str) -> list[Element]:
    """`element` and those within it that have the class scr-<name>, for each name in turn."""
    return [each for name in names for each in element.find_class(f"scr-{name}")]


def drop(element: Element, *names: str) -> None:
    for each in with_class(element, *names):
        each.drop_tree()


def put(blocks: list[Element], body: Element, before: Element | None = None) -> list[Element]:
    """At the end, if there is nothing to come `before`."""
    for each in blocks:
        if before is None:
            body.append(each)
        else:
            before.addprevious(each)
    return blocks


def insert(markup: str, body: Element, before: Element | None = None) -> list[Element]:
    return put(list(parse(markup)), body, before)


def wrap(element: Element, tag: str, attributes: dict[str, str]) -> Element:
    element.addprevious(wrapper := element.makeelement(tag, attributes))
    wrapper.tail, element.tail = element.tail, None
    wrapper.append(element)
    return wrapper


def heading_of(body: Element, title: str) -> Element | None:
    """A section comes before a subsection of the same name."""
    headings = [*body.findall("h2"), *body.findall("h3")]
    return next((each for each in headings if section_name(each.text_content()) == section_name(title)), None)


def under(heading: Element) -> list[Element]:
    """All that follows, as far as the next heading of its level or above."""
    return list(takewhile(lambda each: not "h2" <= each.tag <= heading.tag, heading.itersiblings()))


def content(blocks: list[Element]) -> list[Element]:
    return [each for each in blocks if each.tag not in HEADINGS]


def drop_empty_sections(body: Element) -> None:
    for heading in list(body.iterchildren(*HEADINGS)):
        if not content(under(heading)):
            heading.drop_tree()


def anchor_of(block: Element) -> str:
    """Such as table_index, if the block is a numbered table or figure."""
    return next((each.get("id") for each in with_class(block, "number")), "")

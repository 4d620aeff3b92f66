"""The order of a research document: front, abstract, text, references, tables and figures; and its supplement."""

import re
from copy import deepcopy
from itertools import groupby, takewhile

from scrbook.runner.outputs.arrangement import Arrangement
from scrbook.runner.outputs.references import heading_of_references
from scrbook.runner.outputs.sections import is_kind
from scrbook.runner.outputs.word.source import NEW_PAGE, drop_screen_parts, styled
from scrbook.text.elements import (
    HEADINGS,
    Element,
    anchor_of,
    content,
    drop,
    drop_empty_sections,
    heading_of,
    inner_html,
    insert,
    parse,
    put,
    under,
    with_class,
    words_of,
    wrap,
)
from scrbook.text.markup import escape, in_one_bracket, reference
from scrbook.text.phrases import in_sentence

_KINDS = ("Table", "Figure")


def research_document(arranged: Arrangement) -> Element:
    front, main = arranged.front, arranged.main
    for part in (front, main):
        drop_screen_parts(part)
    if (
        (title := front.find(".//h1")) is not None
        and with_class(front, "subtitle")
        and not with_class(front, "masthead")
    ):
        insert('<p class="scr-masthead">Research document</p>', title.getparent(), title.getparent()[0])
    # If the caveats are left out, the reader is still told that there are some.
    for count in with_class(front, "tally"):
        if not len(arranged.checks) and with_class(count, "warn", "fail"):
            insert(styled("Small Print", f"Checks of the data and the fit: {escape(words_of(count))}"), front)
        count.drop_tree()
    if arranged.outlined:
        drop(front, "subtitle", "lead")
    _abstract(front, main)
    _move_items_to_the_end(main, headed=not arranged.outlined)
    front.extend(list(main))
    return front


def supplement(arranged: Arrangement) -> Element | None:
    """Its tables and figures stand in their sections."""
    body = parse("")
    body.extend([*map(deepcopy, arranged.checks), *arranged.supplement])
    drop_screen_parts(body)
    drop_empty_sections(body)
    if not len(body):
        return None
    _join_check_tables(body)
    kept = with_class(arranged.front, "document-number") + arranged.front.xpath(".//h1")[:1]
    kept += with_class(arranged.front, "authors", "banner")
    body[:0] = [*parse('<p class="scr-masthead">Supplement</p>'), *map(deepcopy, kept)]
    return body


def _join_check_tables(body: Element) -> None:
    for checks in with_class(body, "checks"):
        first, *others = checks.findall(".//table") or [None]
        for other in others:
            first.find("tbody").extend(other.find("tbody"))
            other.drop_tree()


def _abstract(front: Element, main: Element) -> None:
    """The summary is the abstract, unless the author has written one. It then opens the results."""
    before = takewhile(lambda each: is_kind(words_of(each), "abstract"), main.findall("h2"))
    own, leads = list(before), with_class(front, "lead")
    for lead in leads:
        for strong in lead.findall("strong"):
            strong.drop_tag()
        if not own:
            insert(styled("Abstract Title", "Abstract"), lead.getparent(), lead)
            wrap(lead, "div", {"custom-style": "Abstract"})
        elif words_of(lead) in words_of(main):
            lead.drop_tree()
        elif (results := heading_of(main, "Results")) is not None:
            results.addnext(lead)
        else:
            main.insert(main.index([own[-1], *under(own[-1])][-1]) + 1, lead)
            insert("<h2>Result</h2>", main, lead)
    for heading, blocks in [(heading, under(heading)) for heading in own]:
        for each in (each for each in blocks if each.tag == "p"):
            wrap(each, "div", {"custom-style": "Abstract"})
        insert(styled("Abstract Title", inner_html(heading)), main, heading)
        heading.drop_tree()


def _move_items_to_the_end(main: Element, headed: bool) -> None:
    """They follow the references. Those of an appendix stay in it."""
    references = heading_of_references(main)
    after = [] if references is None else list(references.itersiblings("h2"))
    appendices = [each for each in main.findall("h2") if each in after or is_kind(words_of(each), "appendix")]
    appendix = next(iter(appendices), None)
    text = list(takewhile(lambda each: each is not appendix, main))
    items = [each for each in text if anchor_of(each) and not _fills_its_section(each)]
    _cite(main, items)
    for each in items:
        main.remove(each)
    _join_findings(main)
    drop_empty_sections(main)
    appendix = next((each for each in appendices if each.getparent() is main), None)
    for position, (kind, group) in enumerate(groupby(sorted(items, key=_rank), lambda each: _rank(each)[0])):
        if not position:
            insert(styled("Page Heading", f"{_KINDS[kind]}s" if headed else NEW_PAGE), main, appendix)
        elif headed:
            insert(f"<h2>{_KINDS[kind]}s</h2>", main, appendix)
        put(list(group), main, appendix)
    if items and appendix is not None:
        insert(styled("Page Heading", NEW_PAGE), main, appendix)


def _fills_its_section(item: Element) -> bool:
    """The author's heading over nothing but a map would be lost without it."""
    heading = next(item.itersiblings(*HEADINGS, preceding=True), None)
    return "scr-own" in item.classes and heading is not None and all(map(anchor_of, content(under(heading))))


def _rank(item: Element) -> tuple[int, int, str]:
    kind, number = with_class(item, "number")[0].text.split()
    return _KINDS.index(kind), int(re.sub(r"\D", "", number)), number


def _cite(main: Element, items: list[Element]) -> None:
    """Each of the report's tables and figures is cited where it stood: with its namesake, or by its caption."""
    cited = {each[1:] for each in main.xpath("section[@role='doc-endnotes']//a/@href")}
    for item in list(main):
        for each in with_class(item, "ref"):
            cited.update(each.get("data-parts", each.get("href")[1:]).split())
        if item not in items or (anchor := anchor_of(item)) in cited or "scr-own" in item.classes:
            continue
        kind, _, name = anchor.partition("_")
        link = reference(with_class(item, "number")[0].text.removesuffix("."), anchor)
        namesake = f"{'figure' if kind == 'table' else 'table'}_{name}"
        if findings := main.xpath("div/p[@data-of = $at]", at=namesake):
            findings[0][-1].tail = "; "
            insert(f"{link}).", findings[0])
            continue
        words = re.split(r"(?<!\bal)\. (?=[A-Z])|[:;] ", words_of(with_class(item, "words")[0]))[
            0
        ].removesuffix(".")
        sentence = f"{link} {'gives' if kind == 'table' else 'shows'} {escape(in_sentence(words))}."
        insert(f'<div class="scr"><p class="scr-finding">{sentence}</p></div>', main, item)


def _join_findings(main: Element) -> None:
    """With the tables gone from between them, a paragraph and the findings after it make one."""
    for finding in main.xpath("div/p[@class='scr-finding']"):
        block = finding.getparent()
        before = "preceding-sibling::*[1]"
        earlier = block.xpath(
            f"{before}[self::p and not(@class)] | {before}[@class='scr' and count(*) = 1]/p"
        )
        sentences = " ".join(inner_html(each) for each in [*earlier, finding])
        insert(f"<p>{in_one_bracket(sentences)}</p>", main, block)
        for each in [*earlier, block]:
            each.drop_tree()

"""The notebook's outputs as a document: the user's text in its places, sections left out, and numbers that follow."""

import json
import re
from collections.abc import Collection, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any

from scrbook import markup
from scrbook.bundled import REPORTS
from scrbook.errors import InputError
from scrbook.manuscript import (
    CLOSING_SECTIONS,
    OPENING_SECTIONS,
    Passage,
    by_section,
    document_values,
    find_section,
)
from scrbook.results import statuses
from scrbook.runner.outputs.elements import Element, heading_of, insert, parse, under, with_class
from scrbook.runner.outputs.preflight import possible_sections
from scrbook.runner.run import Run


def arrange(page: str, run: Run, record: dict[str, Any]) -> Element:
    """The captions in `record` are given their final numbers."""
    body, document = parse(page), document_values(run.values)
    for each in with_class(body, "own-text"):
        each.getparent().drop_tree()
    for heading in body.xpath("div[@class='scr' and count(*) = 1]/*[self::h2 or self::h3]"):
        heading.getparent().drop_tag()
    if not record.get("draft"):
        sections = [*possible_sections(run), *(each.text_content() for each in body.xpath("h2 | h3"))]
        passages = [Passage(**each) for each in record.get("own_text", ())]
        if "text" in document and "own_text" not in record:
            raise InputError(f"{run.notebook.name} cannot take a text. End it with report.provenance().")
        prose = by_section(passages, sections, Path(document.get("text", "")).name)
        known = [*sections, *OPENING_SECTIONS, *CLOSING_SECTIONS]
        omitted = [find_section(title, known, "omit_sections") for title in document.get("omit_sections", ())]
        _omit(body, omitted, prose)
        if "References" not in omitted:
            prose |= _references(prose.get("References", ""), record["report"])
        _place(
            body, {title: text for title, text in prose.items() if title not in omitted or title in sections}
        )
    _lead_with_figure(body, record)
    _drop_empty_sections(body)
    _renumber(body, record)
    _open_with_result(body, statuses(record))
    return body


def _omit(body: Element, titles: Collection[str], prose: Collection[str]) -> None:
    """A section for which the user has words keeps its heading, so that those take the place of ours."""
    for title in titles:
        if (heading := heading_of(body, title)) is not None:
            for each in under(heading) if title in prose else [heading, *under(heading)]:
                body.remove(each)


def _references(own: str, report: str) -> dict[str, str]:
    """The user's, and that of the paper that the report follows unless they have it."""
    reference = REPORTS.get(report, {}).get("reference", "")
    cited = re.match(r"(\w+).*?([0-9]{4})", reference)
    if not cited or re.search(rf"{cited[1]}.*{cited[2]}", own.replace("\n", " ").replace("</", "\n")):
        return {}
    return {
        "References": own + "<p>" + re.sub(r"\*(.+?)\*", r"<em>\1</em>", markup.escape(reference)) + "</p>"
    }


def _place(body: Element, prose: Mapping[str, str]) -> None:
    first, last = body.find("h2"), heading_of(body, "Provenance")
    ours = [title for title in prose if title not in (*OPENING_SECTIONS, *CLOSING_SECTIONS)]
    for title in filter(prose.get, [*OPENING_SECTIONS, *ours, *CLOSING_SECTIONS]):
        text = f'<div class="scr-prose">{prose[title]}</div>'
        if (heading := heading_of(body, title)) is not None:
            insert(text, body, heading.getnext())
        else:  # words for a section that this run lacks are not lost
            section = f"<h2>{markup.escape(title)}</h2>{text}"
            insert(section, body, first if title in OPENING_SECTIONS else last)


def _lead_with_figure(body: Element, record: dict[str, Any]) -> None:
    name = record.get("lead_figure")
    for figure in body.xpath(f"div[.//*[@id='figure_{name}']]"):
        with_class(body, "lead")[0].getparent().addnext(figure)
        figure.find("figure").set("data-hover", json.dumps(record["hover"]))
        record["figures"] = {name: record["figures"][name]} | record["figures"]


def _drop_empty_sections(body: Element) -> None:
    """As those are whose cells a draft has skipped."""
    for heading in reversed(body.xpath("h2 | h3")):
        if not any(len(each) or each.text_content().strip() for each in under(heading)):
            heading.drop_tree()


def _renumber(body: Element, record: dict[str, Any]) -> None:
    labels: dict[str, str] = {}
    for kind in ("table", "figure"):
        numbers = [each for each in with_class(body, "number") if each.get("id").startswith(kind)]
        for position, anchor in enumerate(dict.fromkeys(each.get("id") for each in numbers), 1):
            labels[anchor] = f"{kind.capitalize()} {position}"
        for each in numbers:
            each.text = f"{labels[each.get('id')]}."
    for link in with_class(body, "ref"):
        if (anchor := link.get("href")[1:]) not in labels:
            raise InputError(
                f"The text refers to {{{{{anchor.replace('_', ':', 1)}}}}}, which is in a section that is left out. "
                "Take out the reference, or change omit_sections."
            )
        link.text = labels[anchor]
    # A table that is left out of the page is still saved, since scripts read it.
    record["tables"] = {
        name: re.sub(
            r"^Table [0-9]+\. ", f"{label}. " if (label := labels.get(f"table_{name}")) else "", caption
        )
        for name, caption in record["tables"].items()
    }


def _open_with_result(body: Element, statuses: list[str]) -> None:
    """The summary and the count of warnings, beside the first figure."""
    opening = list(takewhile(lambda each: each.tag != "h2", body))
    lead = next((each for each in opening if with_class(each, "lead")), None)
    # The heading was written before the checks, and may not have been told of them all.
    counts = parse(markup.tally(statuses))
    for early in with_class(body, "tally"):
        early.drop_tree()
    if (checks := heading_of(body, "Checks")) is not None and len(counts):
        checks.set("id", "checks")
        insert('<a class="scr-screen" href="#checks">See the checks</a>', counts[0], None)
        counts[0][-2].tail += " "
    if lead is None:
        lead = body.makeelement("div", {"class": "scr"})
        body.insert(len(opening), lead)
    # A case opens with its result against the base.
    next(iter(with_class(body, "opening")), lead)[:0] = list(counts)
    if (figure := lead.getnext()) is not None and figure.find("figure") is not None:
        insert('<div class="result"></div>', body, lead)
        lead.getprevious().extend([lead, figure])

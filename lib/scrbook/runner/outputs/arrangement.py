"""The notebook's outputs as a document: its front, its main text in the author's outline, and its supplement."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError
from scrbook.runner.outputs import numbering, references
from scrbook.runner.outputs.outline import SUPPLEMENT, Outline
from scrbook.runner.outputs.sections import CAVEATS, is_kind, possible_sections, present_title
from scrbook.runner.run import Run
from scrbook.text import markup
from scrbook.text.elements import (
    HEADINGS,
    Element,
    anchor_of,
    content,
    drop_empty_sections,
    heading_of,
    insert,
    parse,
    put,
    under,
    with_class,
)
from scrbook.text.manuscript import document_values, find_section, read_captions, section_name

Record = dict[str, Any]

_ALWAYS_MAIN, _ALWAYS_SUPPLEMENT = ("data", "method", "results"), ("what changed", "provenance")


@dataclass(frozen=True)
class Arrangement:
    """Each part holds a flat list of headings and blocks."""

    front: Element  # the title, notices and summary
    checks: Element
    main: Element
    supplement: Element
    lead_figure: str  # the anchor of the one that stands beside the summary
    outlined: bool  # whether the author's text is the whole outline


def arrange(page: str, run: Run, record: Record) -> Arrangement:
    """The captions in `record` are given their final numbers."""
    body, document = _blocks(page), document_values(run.values)
    written = _gathered([each.getparent() for each in with_class(body, "own-text")])
    if {"text", "captions"} & set(document) and not len(written) and not record.get("draft"):
        raise InputError(f"{run.notebook.name} cannot take a text or captions. End it with report.finish().")
    front, checks, lead_figure = _take_opening(body, record, has_text="text" in document)
    _recaption(body, written, document.get("captions", {}), record)
    items = {anchor: block for block in body if (anchor := anchor_of(block))}
    if len(checks) and not record.get("draft"):
        _add_caveats(body, record["checks"], record.get("caveats", {}))
    _mark_supplement(body)

    about, omit = REPORTS.get(record["report"], {}), document.get("omit_sections", ())
    text = next(iter(with_class(written, "text")), parse(""))
    known = [*possible_sections(run), *body.xpath("h2/text() | h3/text()")] if omit or len(text) else []
    former = about.get("former_sections", {})
    for title in omit if not record.get("draft") else ():
        find_section(title, [*known, *former, *text.xpath("*[self::h2 or self::h3]/text()")], "omit_sections")
    record["own_pictures"] = text.find(".//img") is not None
    outline = Outline(text, body, known, former)
    omitted = {section_name(present_title(title, body, former)) for title in omit}
    if section_name(CAVEATS) in omitted:
        checks.clear()
    _omit(body, omitted, keep=items.get(lead_figure))
    main, notes = outline.merged(omitted)
    supplement = _take_supplement(main)
    record["moved"] = outline.moved

    numbering.number(main, notes, supplement, items)
    parts = [checks, main, notes, supplement]
    record["tables"] = numbering.refer(parts, record["tables"])
    drop_empty_sections(supplement)
    if not record.get("draft") and not any(is_kind(title, "references") for title in omitted):
        references.add(main, about, [main, notes] if outline.is_whole else [front, main, notes])
        references.add(supplement, about, [supplement])
    drop_empty_sections(main)
    main.extend(notes)
    return Arrangement(front, checks, main, supplement, lead_figure, outline.is_whole)


def _blocks(page: str) -> Element:
    body = parse(page)
    for block in body.xpath("div[@class='scr' or @class='scr scr-supplement']"):
        if not len(block):
            block.drop_tree()
        elif len(block) == 1 and block[0].tag in HEADINGS:
            block.drop_tag()
    return body


def _gathered(blocks: list[Element]) -> Element:
    taken = parse("")
    taken.extend(blocks)
    return taken


def _take_opening(body: Element, record: Record, has_text: bool) -> tuple[Element, Element, str]:
    """The front, the checks, and the anchor of the result's figure."""
    opening = list(takewhile(lambda each: each.tag != "h2", body))
    ours = [
        i for i, each in enumerate(opening, 1) if with_class(each, "subtitle", "banner", "opening", "lead")
    ]
    ours += [i for i, each in enumerate(opening, 1) if each.tag == "h1" or each.find("h1") is not None][:1]
    front = _gathered(opening[: max(ours, default=0)])
    lead_figure = f"figure_{record['lead_figure']}" if "lead_figure" in record else ""
    results = heading_of(body, "Results")
    # A notebook that does not call finish() shows that figure straight after its summary.
    if (
        with_class(front, "lead")
        and len(body)
        and anchor_of(body[0]).startswith("figure")
        and not lead_figure
    ):
        lead_figure = anchor_of(body[0])
        if results is not None:
            results.addnext(body[0])
    checks = _gathered([])
    for block in [each for each in body if with_class(each, "checks")][:1]:
        heading = heading_of(body, "Checks")
        section = [heading, *under(heading)] if heading is not None else []
        checks.extend(section[: section.index(block) + 1] if block in section else [block])
    if checks.find("h2") is None and len(checks):
        for heading in checks.findall("h3"):
            heading.drop_tree()
        insert("<h2>Checks</h2>", checks, checks[0])
    # What has no heading would seem to belong to the checks, or to the author's introduction.
    if (loose := list(takewhile(lambda each: each.tag != "h2", body))) and (len(checks) or has_text):
        if results is None:
            insert("<h2>Results</h2>", body, loose[0])
        else:
            put(loose, body, results.getnext())
    return front, checks, lead_figure


def _recaption(body: Element, written: Element, given: Mapping[str, str], record: Record) -> None:
    made = {"table": record["tables"], "figure": record["figures"]}
    # A built-in report's names were checked before it ran, and this run may lack some.
    known = {} if record.get("draft") or record["report"] in REPORTS else made
    left_out = [anchor for anchor, words in read_captions(given, known).items() if words is None]
    for block in list(body):
        if {anchor_of(block), *block.xpath("p/@data-of")} & set(left_out):
            block.drop_tree()
        for caption in written.xpath(".//p[@data-caption = $at]", at=anchor_of(block)):
            words = with_class(block, "words")[0]
            words.text, words[:] = caption.text, deepcopy(caption)


def _add_caveats(body: Element, checks: list[Record], reworded: Mapping[str, str]) -> None:
    """The warnings as readers get them: without their remedies."""
    caveats = [f'<h2 class="scr-word-only">{CAVEATS}</h2>']
    for check in sorted(
        (each for each in checks if each["status"] != "pass"), key=lambda each: each["status"]
    ):
        lead = f"{check['name']} (failed)." if check["status"] == "fail" else f"{check['name']}."
        finding = markup.escape(reworded.get(check["name"]) or check["finding"])
        finding += markup.place_to_cite(check.get("see", ""))
        if reason := check.get("accepted"):
            finding += f" The authors accept this: {markup.escape(reason.removesuffix('.'))}."
        caveats.append(f'<p class="scr-word-only"><em>{markup.escape(lead)}</em> {finding}</p>')
    insert("".join(caveats), body)


def _mark_supplement(body: Element) -> None:
    """A section that shows nothing of the main text goes to the supplement whole, with its prose."""
    for block in body.xpath("div[.//*[@id='table_parameters'] and contains(@class, 'supplement')]"):
        if heading_of(body, "Provenance") is None:
            insert("<h2>Provenance</h2>", body, block)
    for heading in body.iterchildren("h2", "h3"):
        name, blocks = section_name(heading.text_content()), content(under(heading))
        apart = [each for each in blocks if SUPPLEMENT in each.classes]
        shown = [each for each in blocks if each not in apart and each.xpath(".//table | .//img | .//svg")]
        if name in _ALWAYS_SUPPLEMENT or (apart and not shown and name not in _ALWAYS_MAIN):
            for each in blocks:
                each.classes.add(SUPPLEMENT)


def _omit(body: Element, omitted: Collection[str], keep: Element | None) -> None:
    """The headings stay for now, since the author may have words for them. The result's figure stays for good."""
    for heading in body.xpath("h2 | h3"):
        if section_name(heading.text_content()) in omitted and (blocks := under(heading)):
            following = blocks[-1].getnext()
            _gathered(content(blocks))
            if keep is not None and keep in blocks:
                put([*parse(f"<{heading.tag}>Result</{heading.tag}>"), keep], body, following)


def _take_supplement(main: Element) -> Element:
    """With a copy of every heading."""
    blocks = [deepcopy(each) if each.tag in HEADINGS else each for each in main]
    return _gathered([each for each in blocks if each.tag in HEADINGS or SUPPLEMENT in each.classes])

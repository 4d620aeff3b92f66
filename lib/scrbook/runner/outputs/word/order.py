"""The page in the order of a research document: front, text, references, tables, figures and appendix."""

import base64
from dataclasses import dataclass, field
from itertools import groupby

from scrbook.phrases import listed
from scrbook.runner.outputs.elements import Element, heading_of, inner_html, insert, parse, under, with_class

# Paragraphs that stand for what pandoc cannot set, or would take seconds to.
FIGURE, LANDSCAPE, PORTRAIT = "\ue000figure", "\ue000landscape", "\ue000portrait"

_STYLES = {
    "masthead": "Masthead",
    "document-number": "Document Number",
    "authors": "Author",
    "affiliation": "Affiliation",
    "subtitle": "Affiliation",
    "banner": "Notice",
    "continued": "Table Caption",
    "aside": "Small Print",
}
_STATUS = {"fail": "Failure", "warn": "Warning"}


@dataclass
class Draft:
    html: str = ""
    figures: list[tuple[bytes, str]] = field(default_factory=list)  # each PNG in order, with its alt text


def in_order(body: Element) -> Draft:
    _drop_screen_parts(body)
    _abstract(body)
    appendix = _appendix(body)
    _flagged_checks(body)
    displays = _gathered(body)
    for title in ("Tables", "Figures"):
        if displays[title]:
            insert(_styled("Page Heading", title), body, None)
            body.extend(displays[title])
    body.extend(appendix)
    _turn_wide_tables(body)
    draft = Draft(figures=[_set_aside(figure) for figure in body.xpath(".//figure[img/@data-file]")])
    _name_styles(body)
    draft.html = inner_html(body).replace("<col data-width=", "<col width=")
    return draft


def _styled(style: str, markup: str) -> str:
    return f'<div custom-style="{style}"><p>{markup}</p></div>'


def _restyle(element: Element, style: str) -> None:
    insert(f'<div custom-style="{style}"></div>', element.getparent(), element)
    element.getprevious().append(element)


def _drop_screen_parts(body: Element) -> None:
    classes = ("download", "screen", "rows", "fold")
    for each in [
        *body.iter("style", "script"),
        *(part for name in classes for part in with_class(body, name)),
    ]:
        each.drop_tree()
    for each in body.xpath("div[@class='scr' and not(*) and not(normalize-space())]"):
        each.drop_tree()
    for each in body.find_class("result"):
        each.drop_tag()
    for text in body.xpath("div[@class='scr']//text()[contains(., 'he download')]"):
        setattr(
            text.getparent(), "tail" if text.is_tail else "text", text.replace("he download", "he CSV file")
        )
    if (
        (title := body.find(".//h1")) is not None
        and with_class(body, "subtitle")
        and not with_class(body, "masthead")
    ):
        insert('<p class="scr-masthead">Research document</p>', title.getparent(), title.getparent()[0])


def _abstract(body: Element) -> None:
    """The summary is the abstract, unless the user has written one. It then opens the results."""
    if not (leads := with_class(body, "lead")):
        return
    lead, own = leads[0].getparent(), heading_of(body, "Abstract")
    for strong in leads[0].findall("strong"):
        strong.drop_tag()
    counts, following = with_class(body, "tally"), lead.getnext()
    result = [lead, following] if following is not None and following.find("figure") is not None else [lead]
    if own is None:
        insert(_styled("Abstract Title", "Abstract"), body, lead)
        _restyle(leads[0], "Abstract")
        lead.extend(counts)
    else:
        insert(_styled("Abstract Title", "Abstract"), body, own)
        abstract = own.getnext()
        abstract.set("custom-style", "Abstract")
        own.drop_tree()
        for each in counts:
            abstract.addnext(each)
        if (results := heading_of(body, "Results")) is None:
            insert("<h2>Result</h2>", body, body.find("h2"))
            results = body.find("h2")
        for each in reversed(result):
            results.addnext(each)
    for each in counts:
        each.text = "Checks of the data and the fit: " + each.text_content().replace("No w", "no w")
        each[:] = []
        each.classes.add("scr-aside")


def _appendix(body: Element) -> list[Element]:
    parts: list[Element] = []
    for passed in with_class(body, "passed"):
        passed.getparent().remove(passed)
        parts += [*parse("<h3>Checks that pass</h3>"), passed]
    if (heading := heading_of(body, "Provenance")) is not None:
        provenance = [heading, *under(heading)]
        for each in provenance:
            body.remove(each)
        heading.tag, parts = "h3", parts + provenance
    return [*parse(_styled("Page Heading", "Appendix")), *parts] if parts else []


def _flagged_checks(body: Element) -> None:
    """Warnings read as paragraphs, since the text has no tables."""
    for table in body.xpath(".//div[table//td/strong[contains(@class, 'scr-status')]]"):
        for status, name, finding in table.iterfind(".//tbody/tr"):
            lead = f"{_STATUS.get(status.text_content(), 'Check')}: {inner_html(name)}."
            insert(f"<p><strong>{lead}</strong> {inner_html(finding)}</p>", table.getparent(), table)
        table.drop_tree()


def _gathered(body: Element) -> dict[str, list[Element]]:
    """Take the numbered tables and figures out of the text, and leave references to them."""
    displays: dict[str, list[Element]] = {"Tables": [], "Figures": []}
    for numbered, run in groupby(list(body), lambda each: bool(with_class(each, "number"))):
        if numbered:
            items = list(run)
            numbers = [with_class(each, "number")[0] for each in items]
            links = [f'<a href="#{each.get("id")}">{each.text[:-1]}</a>' for each in numbers]
            insert(f"<p>See {listed(links, len(links))}.</p>", body, items[0])
            for item, number in zip(items, numbers, strict=True):
                body.remove(item)
                displays[f"{number.text.split()[0]}s"].append(item)
    return displays


def _turn_wide_tables(body: Element) -> None:
    for wide, run in groupby(list(body), lambda each: bool(with_class(each, "wide"))):
        if wide:
            first, *_ = items = list(run)
            # A heading turns with its table.
            before = first.getprevious()
            headed = before is not None and (
                before.tag in ("h2", "h3") or before.get("custom-style") == "Page Heading"
            )
            insert(f"<p>{LANDSCAPE}</p>", body, before if headed else first)
            insert(f"<p>{PORTRAIT}</p>", body, items[-1].getnext())


def _set_aside(figure: Element) -> tuple[bytes, str]:
    image, caption = figure.find("img"), figure.find("figcaption")
    words = _styled("Image Caption", inner_html(caption)) if caption is not None else ""
    insert(_styled("Captioned Figure", FIGURE) + words, figure.getparent(), figure)
    figure.drop_tree()
    return base64.b64decode(image.get("src").partition(",")[2]), image.get("alt", "")


def _name_styles(body: Element) -> None:
    if (references := heading_of(body, "References")) is not None and (
        entries := references.getnext()
    ) is not None:
        for each in list(entries.iter("ul")):
            for item in each.findall("li"):
                item.tag = "div" if item.find("p") is not None else "p"
            each.drop_tag()
        entries.set("custom-style", "Bibliography")
    for each in with_class(body, "continued"):
        number = with_class(each.getparent(), "number")
        each.text = f"{number[0].text[:-1]}, continued." if number else each.text
    for name, style in _STYLES.items():
        for each in with_class(body, name):
            if each.tag == "p":
                _restyle(each, style)
    for each in with_class(body, "number"):
        each.tag = "span"  # pandoc makes it a bookmark
    if (title := body.find(".//h1")) is not None:
        title.tag = "p"
        _restyle(title, "Title")
    for heading in body.iter("h2", "h3", "h4"):
        heading.tag = f"h{int(heading.tag[1]) - 1}"
        heading.attrib.pop("id", None)

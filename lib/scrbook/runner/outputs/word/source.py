"""A page as pandoc must get it, to give each part its style in Word."""

import base64
import re
from dataclasses import dataclass
from itertools import groupby

from scrbook.text.elements import HEADINGS, SCREEN_ONLY, Element, drop, inner_html, insert, with_class, wrap

# Paragraphs that stand for what pandoc cannot set, or would take seconds to.
FIGURE, LANDSCAPE, PORTRAIT, NEW_PAGE = (
    f"\ue000{each}" for each in ("figure", "landscape", "portrait", "page")
)

_STYLES = {
    "masthead": "Masthead",
    "document-number": "Document Number",
    "authors": "Author",
    "affiliation": "Affiliation",
    "subtitle": "Affiliation",
    "banner": "Notice",
    "continued": "Table Caption",
    "aside": "Small Print",
    "bibliography": "Bibliography",
}


@dataclass(frozen=True)
class Picture:
    content: bytes
    alt: str
    share: float | None  # of the page's width, where the author gave one


def styled(style: str, markup: str) -> str:
    return f'<div custom-style="{style}"><p>{markup}</p></div>'


def drop_screen_parts(body: Element) -> None:
    drop(body, *SCREEN_ONLY)
    for each in list(body.iter("style", "script")):
        each.drop_tree()
    for each in body.xpath("div[not(*) and not(normalize-space())]"):
        each.drop_tree()
    # Earlier releases' notebooks speak of the download.
    for text in body.xpath(".//*[@class='scr-words']/text()[contains(., 'he download')]"):
        words = text.replace("he download", "he saved table")
        setattr(text.getparent(), "tail" if text.is_tail else "text", words)


def for_pandoc(body: Element) -> tuple[str, list[Picture]]:
    """The HTML, and the figures that are left out of it, in order."""
    drop_screen_parts(body)
    _turn_wide_tables(body)
    figures = [_set_aside(each) for each in body.xpath(".//figure[starts-with(img/@src, 'data:image/')]")]
    _name_styles(body)
    # LibreOffice closes up a formula's spaces, unless they are text.
    for space in body.xpath(".//mspace[@width = '1em' or @width = '2em']"):
        space.tag, space.text = "mtext", "\u00a0" * 4 * int(space.attrib.pop("width")[0])
    anchors = {f"#{each}" for each in body.xpath(".//@id")}
    for link in with_class(body, "ref"):
        if link.get("href") not in anchors:  # it is in the other file
            link.drop_tag()
    return inner_html(body).replace("<col data-width=", "<col width="), list(filter(None, figures))


def _turn_wide_tables(body: Element) -> None:
    for wide, run in groupby(list(body), lambda each: bool(with_class(each, "wide"))):
        if wide:
            first, *_ = items = list(run)
            # A heading or a sentence turns with its table.
            while (before := first.getprevious()) is not None and (
                before.tag in HEADINGS
                or before.get("custom-style") == "Page Heading"
                or before.xpath("p[@data-of]")
            ):
                first = before
            insert(f"<p>{LANDSCAPE}</p>", body, first)
            insert(f"<p>{PORTRAIT}</p>", body, items[-1].getnext())


def _set_aside(figure: Element) -> Picture | None:
    image, caption = figure.find("img"), figure.find("figcaption")
    form, _, data = image.get("src").partition(",")
    if form not in ("data:image/png;base64", "data:image/jpeg;base64"):
        return None
    words = styled("Image Caption", inner_html(caption)) if caption is not None else ""
    insert(styled("Captioned Figure", FIGURE) + words, figure.getparent(), figure)
    figure.drop_tree()
    width = re.fullmatch(r"width:([0-9]+)[0-9.]*%", image.get("style", ""))
    return Picture(base64.b64decode(data), image.get("alt", ""), int(width[1]) / 100 if width else None)


def _name_styles(body: Element) -> None:
    for each in with_class(body, "continued"):
        number = with_class(each.getparent(), "number")
        each.text = f"{number[0].text[:-1]}, continued." if number else each.text
    for name, style in _STYLES.items():
        for each in with_class(body, name):
            if each.tag in ("p", "div"):
                wrap(each, "div", {"custom-style": style})
    for each in with_class(body, "number"):
        each.tag = "span"  # pandoc makes it a bookmark
    if (title := body.find(".//h1")) is not None:
        title.tag = "p"
        wrap(title, "div", {"custom-style": "Title"})
    for heading in list(body.iter(*HEADINGS)):
        heading.tag = f"h{int(heading.tag[1]) - 1}"
        heading.attrib.clear()

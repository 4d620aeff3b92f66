"""Tables and figures numbered in the order in which the main text first cites or shows them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from string import ascii_lowercase

from scrbook.errors import InputError
from scrbook.runner.outputs.outline import SUPPLEMENT
from scrbook.text.elements import Element, anchor_of, insert, with_class, words_of
from scrbook.text.markup import reference


def number(main: Element, notes: Element, supplement: Element, ours: Mapping[str, Element]) -> None:
    """One of `ours` that the author cites is moved to its first citation, from wherever it was."""
    items = {anchor: block for block in main if (anchor := anchor_of(block))} | dict(ours)
    joined = [each.split() for part in (main, notes) for each in part.xpath(".//a/@data-parts")]
    groups = {anchor: parts for parts in reversed(joined) for anchor in parts}
    counts, labels = Counter[str](), dict[str, str]()
    position = 0
    while position < len(main):
        block = last = main[position]
        for anchor in filter(None, [anchor_of(block), *_cited(block, notes)]):
            parts = [each for each in groups.get(anchor, [anchor]) if each not in labels]
            for letter, each in zip(ascii_lowercase, parts, strict=False):
                if each not in items:
                    raise InputError(
                        f"The text cites {{{{{each.replace('_', ':', 1)}}}}}, which is left out. "
                        "Take out the citation, or change captions or omit_sections."
                    )
                kind = _kind(each)
                if letter == "a":
                    counts[kind] += 1
                labels[each] = f"{kind} {counts[kind]}{letter if len(parts) > 1 else ''}"
                if each in ours and items[each] is not block:
                    items[each].classes.discard(SUPPLEMENT)
                    last.addnext(last := items[each])
        position += 1
    counts.clear()
    for anchor in dict.fromkeys(filter(None, map(anchor_of, supplement))):
        counts[_kind(anchor)] += 1
        labels.setdefault(anchor, f"{_kind(anchor)} S{counts[_kind(anchor)]}")
    for each in [*with_class(main, "number"), *with_class(supplement, "number")]:
        each.text = f"{labels[each.get('id')]}."


def _kind(anchor: str) -> str:
    return anchor.partition("_")[0].capitalize()


def _cited(block: Element, notes: Element) -> Iterator[str]:
    """By the author, in a block or in its footnotes."""
    for link in block.iter("a") if "scr-prose" in block.classes else ():
        if "scr-ref" in link.classes:
            yield link.get("href")[1:]
        elif link.get("role") == "doc-noteref":
            links = notes.xpath(".//li[@id = $note]//a[@class='scr-ref']/@href", note=link.get("href")[1:])
            yield from (each[1:] for each in links)


def refer(parts: list[Element], saved: Mapping[str, str]) -> dict[str, str]:
    """Give each reference its number. Gives the captions of the `saved` tables as the document has them."""
    numbers = {each.get("id"): each for part in parts for each in with_class(part, "number")}
    for place in [each for part in parts for each in with_class(part, "see")]:
        anchors = [at for kind in ("figure", "table") if (at := f"{kind}_{place.get('data-see')}") in numbers]
        if anchors:
            _cite_before_stop(place, anchors)
    for link in [each for part in parts for each in with_class(part, "ref")]:
        if (anchor := link.get("href")[1:]) not in numbers:
            raise InputError(
                f"A caption cites {{{{{anchor.replace('_', ':', 1)}}}}}, which is left out. Take out the citation."
            )
        label = numbers[anchor].text.removesuffix(".")
        link.text = label.rstrip(ascii_lowercase) if link.get("data-parts") else label
    # A table that is left out of the document is still saved, since scripts read it.
    return {
        name: words_of(numbers[f"table_{name}"].getparent())
        if f"table_{name}" in numbers
        else re.sub(r"^Table S?[0-9]+\. ", "", caption)
        for name, caption in saved.items()
    }


def _cite_before_stop(place: Element, anchors: list[str]) -> None:
    before = place.getprevious()
    holder, part = (place.getparent(), "text") if before is None else (before, "tail")
    setattr(holder, part, (getattr(holder, part) or "").removesuffix("."))
    place.text = " ("
    insert("; ".join(reference("", anchor) for anchor in anchors) + ").", place)

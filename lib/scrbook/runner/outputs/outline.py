"""The author's text and the report's sections as one document.

A text with a section of its own between the introduction and the discussion is the whole outline, and brings
in what it wants of the report. Any other text stands around the report's sections, and adds words to them.
"""

from collections.abc import Collection, Iterable, Mapping
from copy import deepcopy
from itertools import takewhile

from scrbook.runner.outputs.sections import CAVEATS, is_kind, present_title
from scrbook.text.elements import (
    HEADINGS,
    Element,
    content,
    heading_of,
    insert,
    parse,
    put,
    under,
    with_class,
    words_of,
)
from scrbook.text.manuscript import find_section, section_name

SUPPLEMENT = "scr-supplement"
_OPENING, _CLOSING = ("abstract", "introduction"), ("discussion", "references", "appendix")


class Outline:
    def __init__(
        self, text: Element, report: Element, known: Iterable[str], former: Mapping[str, str]
    ) -> None:
        """`known` are the headings that the report can have, and `former` those that it once had."""
        self._text, self._report, self._former, self._known = text, report, former, [*known, *former]
        self._notes = parse("")
        self._notes.extend(text.xpath("section[@role='doc-endnotes']"))
        for block in content(list(text)):
            block.classes.add("scr-prose")
        self._names = {section_name(each) for each in self._known if not is_kind(each, *_OPENING, *_CLOSING)}
        tops = text.findall("h2")
        before_end = list(takewhile(lambda each: not is_kind(words_of(each), *_CLOSING), tops))
        start = max(
            (i for i, each in enumerate(before_end, 1) if self._opens(each, "introduction")), default=0
        )
        self._opening = [each for each in tops if self._opens(each, *_OPENING) or each in tops[:start]]
        self._opening = [each for each in self._opening if not self._is_ours(each)]
        own = [each for each in before_end if each not in self._opening and not self._is_ours(each)]
        self.is_whole = bool(own or with_class(text, "include"))
        self.moved: list[str] = []  # the report's main sections that a whole outline has no place for

    @staticmethod
    def _opens(heading: Element, *kinds: str) -> bool:
        """A summary that follows other sections closes the text."""
        first = not heading.xpath("preceding-sibling::h2")
        return is_kind(words_of(heading), *kinds) and (first or section_name(words_of(heading)) != "summary")

    def _is_ours(self, heading: Element) -> bool:
        return section_name(words_of(heading)) in self._names

    def _ours(self, title: str) -> Element | None:
        return heading_of(self._report, present_title(title, self._report, self._former))

    def merged(self, omitted: Collection[str]) -> tuple[Element, Element]:
        """The whole document, with the supplement's blocks marked; and the footnotes."""
        for heading in self._text.xpath("h2 | h3"):
            if section_name(words_of(heading)) in omitted and not self._is_ours(heading):
                put([heading, *under(heading)], parse(""))
        if self.is_whole:
            self._bring_in()
        else:
            self._add_words()
        return self._report, self._notes

    def _add_words(self) -> None:
        report, text = self._report, self._text
        first, caveats = next(iter(report.findall("h2")), None), heading_of(report, CAVEATS)
        opening = [each for each in self._opening if each.getparent() is text]
        for heading in sorted(opening, key=lambda each: is_kind(words_of(each), "introduction")):
            put([heading, *under(heading)], report, first)
        for top in [each for each in text.findall("h2") if self._is_ours(each)]:
            lower = [each for each in under(top) if each.tag in HEADINGS and self._is_ours(each)]
            passages: dict[Element, list[Element]] = {top: []}
            for block in under(top):
                if block in lower:
                    passages[block] = []
                else:
                    passages[next(reversed(passages))].append(block)
            for heading, words in passages.items():
                self._add_passage(heading, words, caveats)
        report.extend(list(text))

    def _add_passage(self, heading: Element, words: list[Element], caveats: Element | None) -> None:
        if (
            ours := self._ours(words_of(heading))
        ) is None:  # words for a section that this run lacks are not lost
            heading.tag = "h2"
            put([heading, *words], self._report, caveats)
            return
        heading.drop_tree()
        if content(words):
            _into_main_text(ours)
            for each in words:
                each.tag = "h4" if each.tag == "h3" else each.tag
            earlier = takewhile(lambda each: "scr-prose" in each.classes, ours.itersiblings())
            put(words, self._report, [ours, *earlier][-1].getnext())

    def _bring_in(self) -> None:
        report, text = self._report, self._text
        for heading in list(text.iterchildren(*HEADINGS)):
            if self._is_ours(heading) and not under(heading):
                (place,) = insert('<p><span class="scr-include"></span></p>', text, heading.getnext())
                place[0].text = words_of(heading)
        wanted = [(each.getparent(), words_of(each)) for each in with_class(text, "include")]
        # A subsection that is named by itself is not also brought in with its section.
        for place, title in sorted(wanted, key=lambda each: getattr(self._ours(each[1]), "tag", "") == "h2"):
            find_section(title, self._known, "{{section:" + title + "}}")
            above = next(place.itersiblings(*HEADINGS, preceding=True), None)
            if above is not None and is_kind(title, "references"):
                above.classes.add("scr-references")
            elif above is not None and (ours := self._ours(title)) is not None:
                _into_main_text(ours)
                blocks = [
                    _lowered(each, ours, above) for each in under(ours) if SUPPLEMENT not in each.classes
                ]
                put(blocks, text, place)
            place.drop_tree()
        # Warnings are not left to the supplement.
        if (caveats := heading_of(report, CAVEATS)) is not None:
            ends = [each for each in text.findall("h2") if _closes(each)]
            put([caveats, *under(caveats)], text, next(iter(ends), None))
        for heading in report.findall("h2"):
            if any(SUPPLEMENT not in each.classes for each in content(under(heading))):
                self.moved.append(words_of(heading))
        for block in content(list(report)):
            block.classes.add(SUPPLEMENT)
        report[:0] = list(text)


def _closes(heading: Element) -> bool:
    return is_kind(words_of(heading), *_CLOSING) or "scr-references" in heading.classes


def _into_main_text(heading: Element) -> None:
    """A section of the supplement that the author asks for comes whole."""
    blocks = content(under(heading))
    whole = all(SUPPLEMENT in each.classes for each in blocks)
    for each in [heading, *blocks]:
        each.classes.discard("scr-word-only")
        if whole:
            each.classes.discard(SUPPLEMENT)


def _lowered(block: Element, ours: Element, above: Element) -> Element:
    """A heading is copied, since the supplement may need it too, at its level under the author's."""
    if block.tag in HEADINGS:
        block = deepcopy(block)
        block.tag = f"h{min(int(block.tag[1]) - int(ours.tag[1]) + int(above.tag[1]), 6)}"
    return block

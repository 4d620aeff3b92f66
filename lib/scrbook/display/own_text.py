"""The author's text and captions with this run's values. The page gives them their places and numbers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from scrbook.display import front
from scrbook.display.session import drafting
from scrbook.errors import InputError
from scrbook.parameters import describe
from scrbook.text import pandoc, prose
from scrbook.text.elements import Element, inner_html, parse, words_of
from scrbook.text.manuscript import KINDS, Manuscript, Placeholder, read_captions
from scrbook.text.markup import attribute, escape, paragraph, reference, with_italics
from scrbook.text.omissions import omissions
from scrbook.text.phrases import listed

_NOT_IN_DRAFT = "[not in a draft]"


@dataclass(frozen=True)
class Results:
    """What the author's words can quote."""

    values: Mapping[str, Any]  # None for one that has no value in this run
    numbers: Mapping[str, str]  # such as "Table S2", by anchor
    findings: Mapping[str, str]  # sentences as HTML, by anchor
    masked: Callable[[str], str]  # hides the names of a confidential report
    successors: Mapping[str, str]  # by anchor, what is shown in place of a table of an earlier version

    def shown(self, text: Manuscript | None, captions: Mapping[str, str]) -> tuple[str, list[str]]:
        """As one block of HTML; and what to tell the author of any words that did not arrive as typed."""
        body = prose.read(text) if text else parse("")
        notes = omissions(text, body) if text else []
        own = {f"{kind}_{name}": at for kind in KINDS for name, at in prose.own_items(body, kind).items()}
        parts = ["<h2>The authors' text</h2>"]
        if text:
            prose.load_pictures(text, body, prose.working_folder())
            parts.append(f'<div class="scr-text">{self._filled(text, body, own)}</div>')
        if given := {anchor: words for anchor, words in read_captions(captions, {}).items() if words}:
            source = Manuscript.of_captions(given.values())
            if (words := prose.read(source)).xpath("section | .//img"):
                raise InputError(
                    "captions: a caption cannot have a footnote or a picture. Put that in the text."
                )
            notes += omissions(source, words)
            for anchor, caption in zip(given, parse(self._filled(source, words, own)), strict=True):
                parts.append(f'<p data-caption="{attribute(anchor)}">{inner_html(caption)}</p>')
        if not pandoc.program():
            notes = [
                "Your text and captions are shown as they were typed, since only pandoc can set their Markdown."
            ]
        # The page takes only the text and the captions, so these are seen in the notebook alone.
        parts += [paragraph(each, "scr-aside") for each in notes]
        return f'<div class="scr-own-text">{"".join(parts)}</div>', notes

    def _filled(self, text: Manuscript, body: Element, own: Mapping[str, str]) -> str:
        if not drafting():
            self._check(text, own)
        fills = [self._fill(each, text, own) for each in text.placeholders()]
        for link in body.xpath(".//a"):
            address = prose.MARKS.sub(
                lambda mark: quote(words_of(parse(fills[int(mark[1])]))), link.get("href")
            )
            link.set("href", address)
        for number in body.xpath(".//*[@data-name]"):
            del number.attrib["data-name"]  # a picture's file may be named for a vessel
        body = parse(prose.MARKS.sub(lambda mark: fills[int(mark[1])], self.masked(inner_html(body))))
        for image in body.iter("img"):
            caption = image.getparent().find("figcaption")
            image.set("alt", "A picture" if caption is None else words_of(caption).removeprefix("Figure. "))
        return inner_html(body)

    def _check(self, text: Manuscript, own: Mapping[str, str]) -> None:
        anchors = [each.split("_", 1) for each in (*self.numbers, *self.successors, *own)]
        known = {kind: [name for its, name in anchors if its == kind] for kind in KINDS}
        known["finding"] = [*self.findings, *(each.partition("_")[2] for each in self.findings)]
        unset = [name for name, value in self.values.items() if value is None or value == []]
        text.check({"": self.values, **known}, unset, "this run")

    def _fill(self, each: Placeholder, text: Manuscript, own: Mapping[str, str]) -> str:
        if each.kind == "section":
            return f'<span class="scr-include">{escape(each.name)}</span>'
        if each.kind == "finding":
            found = [said for at, said in self.findings.items() if each.name in (at, at.partition("_")[2])]
            return found[0] if found else _NOT_IN_DRAFT
        if each.kind:
            anchors = [f"{each.kind}_{name}" for name in each.parts]
            anchors = [at if at in own else self.successors.get(at, at) for at in anchors]
            if set(anchors) & set(own) & set(self.numbers):
                raise InputError(
                    f"{text.place(each.line)}: {each} could be yours or the report's. Name yours with {{#name}}."
                )
            if set(anchors) - {*own, *self.numbers}:
                return _NOT_IN_DRAFT
            label = self.numbers.get(anchors[0], each.kind.capitalize())
            return reference(label, *(own.get(anchor, anchor) for anchor in anchors))
        if (value := self.values.get(each.name)) is None:
            return _NOT_IN_DRAFT
        if each.name in ("species", "authors"):
            return with_italics(front.authors(value) if isinstance(value, list) else str(value))
        return escape(
            listed(map(describe, value), len(value)) if isinstance(value, list) else describe(value)
        )

"""The head of a report: what it is about, who wrote it, and whether it can be used."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scrbook.bundled import PACKAGE
from scrbook.checks import Check
from scrbook.results import DATA_KINDS
from scrbook.text.markup import escape, paragraph, tally, with_italics, without_italics
from scrbook.text.phrases import counted, in_sentence, listed


def subject(document: Mapping[str, Any], short: bool = False) -> str:
    """The species in its area. The `short` form is plain text, without a Latin name in brackets."""
    species = document.get("species", "").strip()
    if short:
        species = without_italics(re.sub(r"(?<=\S)\s*\(.*\)$", "", species))
    return " in ".join(filter(None, [species, document.get("area", "").strip()]))


def title_with_subject(title: str, document: Mapping[str, Any], as_given: bool) -> str:
    return f"{title}: {about}" if (about := subject(document)) and not as_given else title


def with_subject(sentence: str, about: str) -> str:
    if about.casefold() in sentence.casefold():
        return sentence
    return f"For {about}, {in_sentence(sentence)}"


def authors(names: Sequence[str]) -> str:
    """As a byline. A list that was typed as "Surname, I." has been cut at its commas, and is joined again."""
    typed_whole = any(re.search(r"\.$|,| and | & ", name) for name in names)
    return ", ".join(names) if typed_whole else listed(names, most=len(names))


def banner(style: str, lead: str, text: str) -> str:
    return f'<p class="scr-banner scr-{style}"><strong>{escape(lead)}.</strong> {escape(text)}</p>'


def data_notice(kind: str, files: Sequence[str], citation: str) -> str:
    """The user's own data need none."""
    notices = {
        "simulated": f"These results come from a simulated stand-in ({listed(files)}). They show the method at "
        "work, and say nothing about any real stock.",
        "published": f"The input is as printed in {citation or 'its source'}.",
    }
    return banner(kind, DATA_KINDS[kind], notices[kind]) if kind in notices else ""


def heading_html(
    title: str, document: Mapping[str, Any], facts: Iterable[str], notice: str, checks: Sequence[Check]
) -> str:
    def line(text: str | None, style: str) -> str:
        return paragraph(text, f"scr-{style}") if text else ""

    style = (PACKAGE / "display" / "components.css").read_text(encoding="utf-8")
    failed = [each for each in checks if each.status == "fail"]
    findings = " ".join(f"{each.name}: {each.finding}" for each in failed)
    unfit = banner("fail", f"Not fit for advice: {counted(len(failed), 'check')} failed", findings)
    parts = [
        f"<style>{style}</style>",
        line(document.get("masthead"), "masthead"),
        line(document.get("document_number"), "document-number"),
        f"<h1>{with_italics(title)}</h1>",
        line(authors(document.get("authors", ())), "authors"),
        line(document.get("affiliation"), "affiliation"),
        line(" ".join(filter(None, facts)), "subtitle"),
        notice,
        unfit if failed else "",
        tally(["accepted" if each.accepted else each.status for each in checks]),
    ]
    return "".join(parts)

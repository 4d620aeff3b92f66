"""The user's own text: a Markdown file of sections, with placeholders for the run's values, tables and figures."""

import codecs
import html
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from textwrap import wrap
from typing import Any, Self

from scrbook.bundled import REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.markup import escape

OPENING_SECTIONS = ("Abstract", "Introduction")
CLOSING_SECTIONS = ("Discussion", "Acknowledgements", "References")
COMMON_VALUES = {
    "first_year": "the first year of data used",
    "last_year": "the last year of data",
    "subject": "the species in its area",
    "headline": "the first sentence of the result",
    "summary": "all its sentences",
}
# What a Report itself may show, by kind.
KINDS = {
    "table": (
        *("input_files", "records", "parameters", "against_the_paper"),
        *("revisions", "changed_settings", "revised_data", "revised_values"),
    ),
    "figure": ("revisions",),
}
# They change how a report reads, never a number in it.
DOCUMENT_PARAMETERS = (
    *("species", "area", "authors", "affiliation", "masthead", "document_number"),
    *("text", "omit_sections", "reference_docx", "captions", "accepted"),
)

_PLACEHOLDER = re.compile(r"\{\{\s*(?:(\w+)\s*:\s*)?(\w+)\s*\}\}")
_NOTE = re.compile(r"^\[//\]: #.*$", re.MULTILINE)
# Stands for a placeholder while the Markdown is read, so that no value is read as Markdown.
_MARK = "\ue000"


def document_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are set. In a notebook without document_number, `area` or `text` may mean something else."""
    names = DOCUMENT_PARAMETERS if "document_number" in values else ()
    return {name: values[name] for name in names if values.get(name)}


@dataclass(frozen=True)
class Placeholder:
    kind: str  # "table", "figure", or "" for a value
    name: str
    line: int

    def __str__(self) -> str:
        return "{{" + (f"{self.kind}:{self.name}" if self.kind else self.name) + "}}"


@dataclass(frozen=True)
class Passage:
    """A heading, and the HTML under it as far as the next."""

    level: int
    title: str
    body: str


@dataclass(frozen=True)
class Manuscript:
    file: str
    source: str

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            raw = path.read_bytes()
            utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            source = raw.decode("utf-16" if utf16 else "utf-8-sig")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Give text the path of a Markdown file.") from None
        except UnicodeDecodeError:
            raise InputError(f"{path.name} is not UTF-8 text. Save it as plain text, in UTF-8.") from None
        return cls(path.name, _NOTE.sub("", re.sub(r"\r\n?", "\n", source).replace(_MARK, "")))

    def placeholders(self) -> list[Placeholder]:
        found = []
        for number, line in enumerate(self.source.split("\n"), 1):
            found += [Placeholder(kind.lower(), name, number) for kind, name in _PLACEHOLDER.findall(line)]
            if "{{" in _PLACEHOLDER.sub("", line):
                raise InputError(
                    f"{self.file}, line {number}: a placeholder is not well formed. "
                    "Write it like {{last_year}}, {{table:name}} or {{figure:name}}."
                )
        return found

    def check(self, known: Mapping[str, Collection[str] | None], unset: Collection[str], of: str) -> None:
        """`known` has the names of each kind, perhaps with a * in them, or None where they are not yet known."""
        for each in self.placeholders():
            where = f"{self.file}, line {each.line}: {each}"
            if each.kind not in known:
                raise InputError(f"{where} is no placeholder. {did_you_mean(each.kind, KINDS)}")
            if not each.kind and each.name in unset:
                remedy = "Set species or area" if each.name == "subject" else "Check the settings"
                remedy = f"Set the parameter {each.name}" if each.name in DOCUMENT_PARAMETERS else remedy
                raise InputError(f"{where} has no value in this run. {remedy}, or take it out of the text.")
            names = known[each.kind]
            if names is not None and not any(fnmatchcase(each.name, name) for name in names):
                other = [kind for kind in KINDS if each.name in (known[kind] or ())]
                remedy = did_you_mean(each.name, names) if names else "Leave it out."
                remedy = f"Did you mean {Placeholder(other[0], each.name, 0)}?" if other else remedy
                raise InputError(f"{where} names no {each.kind or 'value'} of {of}. {remedy}")

    def passages(self, fill: Callable[[Placeholder], str] = str) -> list[Passage]:
        """`fill` gives each placeholder's HTML."""
        filled = [fill(each) for each in self.placeholders()]
        count = iter(range(len(filled)))
        body = _html(_PLACEHOLDER.sub(lambda _: f"{_MARK}{next(count)}{_MARK}", self.source))
        body = re.sub(f"{_MARK}([0-9]+){_MARK}", lambda mark: filled[int(mark[1])], body)
        before, *parts = re.split(r"^<h([1-6])>(.*?)</h\1>$", body, flags=re.MULTILINE | re.DOTALL)
        if before.strip():
            raise InputError(f'{self.file} begins without a heading. Put one, such as "# Abstract", first.')
        return [
            Passage(int(level), html.unescape(re.sub("<[^>]+>", "", title)), under.strip())
            for level, title, under in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        ]


def _html(markdown: str) -> str:
    import mistune

    class Renderer(mistune.HTMLRenderer):
        """Raw HTML stays text, and nothing is loaded: an image is shown as it was typed."""

        def text(self, text: str) -> str:
            return escape(html.unescape(text))

        def image(self, text: str, url: str, title: str | None = None) -> str:
            return f"![{text}]({escape(url)})"

        def link(self, text: str, url: str, title: str | None = None) -> str:
            return super().link(text, url) if re.match(r"https?://|mailto:", url) else text

    renderer = Renderer(escape=True)
    return str(
        mistune.create_markdown(renderer=renderer, plugins=["table", "subscript", "superscript"])(markdown)
    )


def section_name(title: str) -> str:
    """A heading as it is matched: "What changed since 2023" is the same section every year."""
    name = " ".join(title.casefold().split()).rstrip(".:?").replace("acknowledgments", "acknowledgements")
    return re.sub(r"^what changed since .*", "what changed", name)


def find_section(title: str, known: Iterable[str], where: str) -> str:
    titles = {section_name(each): each for each in known}
    if section_name(title) not in titles:
        raise InputError(f'{where}: there is no section "{title}". {did_you_mean(title, titles.values())}')
    return titles[section_name(title)]


def by_section(passages: list[Passage], sections: Collection[str], file: str) -> dict[str, str]:
    """The HTML for each section. A lower heading is the user's own, unless it is that of one of `sections`."""
    own, top = (*OPENING_SECTIONS, *CLOSING_SECTIONS), min((each.level for each in passages), default=1)
    theirs, prose, section = set(map(section_name, sections)), dict[str, str](), ""
    for each in passages:
        if each.level == top or not section or (section not in own and section_name(each.title) in theirs):
            section, body = find_section(each.title, [*own, *sections], file), each.body
        else:
            body = f"<h4>{escape(each.title)}</h4>{each.body}"
        prose[section] = prose.get(section, "") + body
    return {section: body for section, body in prose.items() if body}


def declared_names(report: str, parameters: Iterable[str]) -> dict[str, Collection[str] | None]:
    """The names that a report's folder declares. Those of a user's own notebook are known only once it has run."""
    about: dict[str, Any] = REPORTS.get(report, {})
    values = [*COMMON_VALUES, *about.get("values", ()), *parameters] if about else None
    shown = {
        kind: [*about[f"{kind}s"], *common] if f"{kind}s" in about else None for kind, common in KINDS.items()
    }
    return {"": values, **shown}


def starter_text(report: str) -> str:
    about = REPORTS[report]
    values = COMMON_VALUES | about.get("values", {})
    notes = [
        "Your own words for the report, in Markdown. A line that starts like this one is not shown.",
        "A heading is one of those below, or that of any section of the report. An empty section is left out.",
        "Placeholders are filled in at each run. Any parameter is one, such as {{species}}, and so are these:",
        *(f"  {{{{{name}}}}}: {meaning}" for name, meaning in values.items()),
        "Refer to a table or figure by the name of its file: {{table:name}} or {{figure:name}}.",
        *(
            line
            for kind in KINDS
            for line in wrap(
                f"{kind.capitalize()}s: {', '.join(about.get(f'{kind}s', ()))}", 100, subsequent_indent="  "
            )
        ),
    ]
    shown = "".join(
        f" The result is shown in {{{{figure:{name}}}}}." for name in about.get("figures", [])[:1]
    )
    abstract = f"This document uses data from {{{{first_year}}}} to {{{{last_year}}}}. {{{{summary}}}}{shown}"
    empty = [f"# {title}" for title in (*OPENING_SECTIONS[1:], *CLOSING_SECTIONS)]
    return (
        "\n\n".join(["\n".join(f"[//]: # {note}" for note in notes), "# Abstract", abstract, *empty]) + "\n"
    )

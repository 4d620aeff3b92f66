"""The author's text: a Markdown file with placeholders for the run's values, sentences, tables and figures."""

import codecs
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from textwrap import wrap
from typing import Any, Self

from scrbook.bundled import REPORTS
from scrbook.errors import InputError, did_you_mean
from scrbook.text.as_typed import as_typed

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
        *("advice_change", "revisions", "changed_settings", "revised_data", "revised_values"),
    ),
    "figure": ("revisions",),
}
# They change how a report reads, never a number in it.
DOCUMENT_PARAMETERS = (
    *("species", "area", "authors", "affiliation", "masthead", "document_number"),
    *("text", "omit_sections", "reference_docx", "captions", "accepted"),
)

_CAPTIONS = Path("captions")
_PLACEHOLDER = re.compile(r"\{\{ *(?:(\w+) *: *)?([^{}\s][^{}\n]*?) *\}\}")
_FORMULA = re.compile(r"\$\$.+?\$\$|\$\S(?:[^$\n]*\S)?\$(?![0-9])", re.DOTALL)
_NOTE = re.compile(r"^\[//\]: #.*$", re.MULTILINE)
_HEADING = re.compile(r"^ *#{1,6} +(.+?) *$|^(.+)\n *(?:=+|-+) *$", re.MULTILINE)


def document_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are set. In a notebook without document_number, `area` or `text` may mean something else."""
    names = DOCUMENT_PARAMETERS if "document_number" in values else ()
    return {name: values[name] for name in names if values.get(name)}


@dataclass(frozen=True)
class Placeholder:
    kind: str  # "table", "figure", "finding", "section", or "" for a value
    name: str
    line: int

    @property
    def parts(self) -> list[str]:
        """Tables or figures that are joined by + share a number."""
        return [each.strip() for each in self.name.split("+")] if self.kind in KINDS else [self.name]

    def __str__(self) -> str:
        return "{{" + (f"{self.kind}:{self.name}" if self.kind else self.name) + "}}"


@dataclass(frozen=True)
class Manuscript:
    path: Path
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
        source = _NOTE.sub("", re.sub(r"\r\n?", "\n", source))
        if source.strip() and not _HEADING.match(source.lstrip()):
            raise InputError(f'{path.name} begins without a heading. Put one, such as "# Abstract", first.')
        as_typed(source, path.name)  # refuses what is nested too deeply, before the analysis runs
        return cls(path, source)

    @classmethod
    def of_captions(cls, captions: Iterable[str]) -> Self:
        """Each as a heading, so that none is read as a list or as several paragraphs."""
        return cls(_CAPTIONS, "\n".join(f"# {' '.join(each.split())}" for each in captions))

    @property
    def headings(self) -> list[str]:
        return [marked or underlined for marked, underlined in _HEADING.findall(self.source)]

    def place(self, line: int) -> str:
        return "captions" if self.path == _CAPTIONS else f"{self.path.name}, line {line}"

    def placeholders(self) -> list[Placeholder]:
        # Two braces may also open a part of a formula.
        prose = _FORMULA.sub(
            lambda formula: "\n" * formula[0].count("\n"), _PLACEHOLDER.sub("x", self.source)
        )
        if "{{" in prose:
            line = prose.partition("{{")[0].count("\n") + 1
            raise InputError(
                f"{self.place(line)}: a placeholder is not well formed. "
                "Write it like {{last_year}}, {{table:name}} or {{figure:name}}."
            )
        found = []
        for number, text in enumerate(self.source.split("\n"), 1):
            for kind, name in _PLACEHOLDER.findall(text):
                found.append(each := Placeholder(kind.lower(), name, number))
                if each.kind == "section" and not _PLACEHOLDER.fullmatch(text.strip()):
                    raise InputError(
                        f"{self.place(number)}: {each} shares its line with other text. Give it a line of its own."
                    )
        return found

    def with_marks(self, mark: Callable[[Placeholder], str]) -> str:
        """The source, with a `mark` for each placeholder."""
        marks = map(mark, self.placeholders())
        return _PLACEHOLDER.sub(lambda _: next(marks), self.source)

    def check(self, known: Mapping[str, Collection[str] | None], unset: Collection[str], of: str) -> None:
        """`known` has the names of each kind, perhaps with a * in them, or None where they are not yet known."""
        for each in self.placeholders():
            where = f"{self.place(each.line)}: {each}"
            if each.kind not in (kinds := (*KINDS, "finding", "section")) and each.kind:
                raise InputError(f"{where} is not a placeholder. {did_you_mean(each.kind, kinds)}")
            if not each.kind and each.name in unset:
                remedy = "Set species or area" if each.name == "subject" else "Check the settings"
                remedy = f"Set the parameter {each.name}" if each.name in DOCUMENT_PARAMETERS else remedy
                raise InputError(f"{where} has no value in this run. {remedy}, or take it out of the text.")
            if (names := known.get(each.kind)) is None:
                continue
            for part in (part for part in each.parts if not is_among(part, names)):
                other = [kind for kind in KINDS if kind != each.kind and part in (known.get(kind) or ())]
                remedy = did_you_mean(part, names) if names else "Leave it out."
                remedy = f"Did you mean {Placeholder(other[0], part, 0)}?" if other else remedy
                raise InputError(f"{where} names no {each.kind or 'value'} of {of}. {remedy}")


def is_among(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, each) for each in patterns)


def read_captions(
    given: Mapping[str, str], known: Mapping[str, Collection[str] | None]
) -> dict[str, str | None]:
    """The parameter `captions` by anchor, such as table_index, with None for one that is left out."""
    captions = {}
    for item, words in given.items():
        kind, _, name = (each.strip() for each in item.lower().partition(":"))
        if kind not in KINDS or not name:
            raise InputError(
                f'captions: "{item}" names no table or figure. Write it like table:name or figure:name.'
            )
        if (names := known.get(kind)) is not None and not is_among(name, names):
            raise InputError(f'captions: there is no {kind} "{name}". {did_you_mean(name, names)}')
        if not (words := str(words).strip()):
            raise InputError(f"captions: {item} has no words. Give its caption, or none to leave it out.")
        captions[f"{kind}_{name}"] = None if words.lower() == "none" else words
    return captions


def section_name(title: str) -> str:
    """A heading as it is matched: "What changed since 2023" is the same section every year."""
    name = " ".join(title.casefold().split()).rstrip(".:?").replace("acknowledgments", "acknowledgements")
    return re.sub(r"^what changed since .*", "what changed", name)


def find_section(title: str, known: Iterable[str], where: str) -> None:
    if section_name(title) not in (titles := {section_name(each): each for each in known}):
        raise InputError(f'{where}: there is no section "{title}". {did_you_mean(title, titles.values())}')


def declared_names(report: str, parameters: Iterable[str]) -> dict[str, Collection[str] | None]:
    """The names that a report's folder declares. Those of a user's own notebook are known only once it has run."""
    about: dict[str, Any] = REPORTS.get(report, {})
    values = [*COMMON_VALUES, *about.get("values", ()), *parameters] if about else None
    shown = {
        kind: [*about[f"{kind}s"], *common] if f"{kind}s" in about else None for kind, common in KINDS.items()
    }
    items = [f"{lead}{name}" for kind in KINDS for name in shown[kind] or () for lead in ("", f"{kind}_")]
    return {"": values, **shown, "finding": items if all(shown.values()) else None}


def starter_text(report: str) -> str:
    about = REPORTS[report]
    values = COMMON_VALUES | about.get("values", {})
    notes = [
        "Your own words for the report, in Markdown. A line that starts like this one is not shown.",
        "The report's own sections follow the Introduction. An empty section is left out.",
        "With a heading of your own before the Discussion, your text is the whole outline. A line such as",
        "{{section:Method}} then brings in one of the report's sections, and {{finding:name}} one sentence.",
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
    abstract = "This document uses data from {{first_year}} to {{last_year}}. {{summary}}"
    empty = ["# Introduction", "# Discussion", "# Acknowledgements", "# References"]
    return (
        "\n\n".join(["\n".join(f"[//]: # {note}" for note in notes), "# Abstract", abstract, *empty]) + "\n"
    )

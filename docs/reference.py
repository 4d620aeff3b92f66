"""Make the pages in docs/reference/ from the code. With --missing, list the checks and entries that lack each other."""

import argparse
import inspect
import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import scrbook
from check_entries import entries, faults
from scrbook import cli, inputs, limits
from scrbook.analysis.base import Analysis
from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.inputs.arguments import _SHARED
from scrbook.parameters import Parameter, describe, parse_cell
from scrbook.text.manuscript import COMMON_VALUES, KINDS

FOLDER = Path(__file__).with_name("reference")
MADE = "This page is made from the code by `make reference`. To change it, change {}."
# The groups of checks.md, each with the folders of lib/scrbook that make its checks. The longest match decides.
GROUPS = {
    "Reading the files": ["inputs"],
    "Any report": [""],
    "Catch rates": ["methods/catch_rates"],
    "Year classes": ["methods/year_classes"],
    "Length model": ["methods/length"],
    "Stratified survey": ["methods/survey", "inputs/survey"],
    "Production model": ["methods/production"],
    "Advice": ["advice"],
    "Confidential results": ["confidential"],
    "Copies of earlier notebooks": ["compat"],
}


def plain(words: str) -> str:
    """With the signs that Markdown would act on escaped, except in code."""
    return re.sub(r"(`[^`]*`)|([*<$~\\])", lambda found: found[1] or "\\" + found[2], " ".join(words.split()))


def table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [heads := list(heads), ["---"] * len(heads), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def contents(headings: Iterable[str]) -> str:
    return " · ".join(f"[{each}](#{each.lower().replace(' ', '-')})" for each in headings)


def declared(report: str) -> dict[str, Parameter]:
    notebook = json.loads((NOTEBOOKS / f"{report}.ipynb").read_text(encoding="utf-8"))
    (cell,) = (each for each in notebook["cells"] if "parameters" in each["metadata"].get("tags", ()))
    return parse_cell("".join(cell["source"]))


def parameter_row(each: Parameter) -> tuple[str, ...]:
    held = {"list": "list of ", "dict": "pairs of name="}.get(each.container, "")
    return f"`{each.name}`", held + each.kind.lower(), f"`{describe(each.default)}`", plain(each.meaning)


def placeholders(values: dict[str, str]) -> str:
    return table(
        ["Placeholder", "Gives"], (("`{{" + name + "}}`", plain(its)) for name, its in values.items())
    )


def parameters_page() -> Iterator[str]:
    cells = {report: declared(report) for report in REPORTS}
    heads = ["Parameter", "Type", "Default", "Meaning"]
    in_all = set.intersection(*map(set, cells.values()))
    rows = Counter(parameter_row(cell[name]) for cell in cells.values() for name in cell if name in in_all)
    shared = [row for row, count in rows.items() if count > len(cells) / 2]
    yield "# Parameters and placeholders"
    yield MADE.format("a notebook's parameters cell, or the report's `report.toml`")
    yield (
        "Set a parameter in `scrbook.toml`, or with `-p NAME VALUE`. `scrbook list REPORT` prints one report's "
        "parameters. A placeholder puts a result into your own text, and any parameter also serves as one."
    )
    yield contents(["Every report", *REPORTS])
    yield "## Every report"
    yield "A report lists one of these again only if its default or its description differs there."
    yield table(heads, shared)
    yield placeholders(COMMON_VALUES)
    yield "Your text cites a table as `{{table:name}}`, and a figure as `{{figure:name}}`. In a name, `*` varies."
    yield from (f"{kind.capitalize()}s: {code(names)}." for kind, names in KINDS.items())
    for report, about in REPORTS.items():
        yield from (f"## {report}", f"{about['summary']}.")
        own = [each for each in cells[report].values() if parameter_row(each) not in shared]
        for group, members in groupby(own, lambda each: each.group):
            yield from (f"### {group}", table(heads, map(parameter_row, members)))
        yield "### Columns that can be mapped"
        yield table(
            ["Input", "Names for `columns`"], ((f"`{k}`", code(v)) for k, v in about["inputs"].items())
        )
        yield from ("### Placeholders", placeholders(about["values"]))
        yield from (f"{kind.capitalize()}s: {code(about[f'{kind}s'])}." for kind in KINDS)


def group_of(file: str) -> str:
    return max((len(each), group) for group in GROUPS for each in GROUPS[group] if file.startswith(each))[1]


def checks_page() -> Iterator[str]:
    found = {group: [each for each in entries() if group_of(each.file) == group] for group in GROUPS}
    yield "# Checks"
    yield MADE.format('the "Checks:" section of the docstring where the check is made')
    yield (
        "A check that *warns* must be read before the result is used. If a check *fails*, do not use the result. "
        "A pass does not prove an assumption. To answer a warning, give its name and your reason in `accepted`."
    )
    yield (
        "Search this page for the name that you see. A word in angle brackets varies. Where a report has several "
        'inputs, series or stocks, it adds the one concerned in parentheses, as in "Units (catch_totals)".'
    )
    yield contents(filter(found.get, GROUPS))
    for group in filter(found.get, GROUPS):
        yield f"## {group}"
        if given := [
            name for name, about in REPORTS.items() if f"methods/{about['folder']}" in GROUPS[group]
        ]:
            yield f"Given by {code(given)}."
        for name, alike in groupby(sorted(found[group], key=lambda e: e.name.casefold()), lambda e: e.name):
            yield f"### {plain(name)}"
            yield from (plain(each.words).replace(" Remedy: ", "\n**Remedy:** ") for each in alike)
            if others := [each for each in found if each != group and name in (e.name for e in found[each])]:
                yield f"This name also has an entry under {contents(others)}."


def call(name: str, value: Any) -> str:
    """Its signature as it would be typed, without the types."""
    taken = inspect.signature(value).parameters.values()
    shown = [each.replace(annotation=each.empty) for each in taken if not re.match(r"_|self$", each.name)]
    return f"{name}{inspect.Signature(shown)}"


def arguments(meanings: dict[str, str]) -> str:
    return "\n".join(f"- {code(names.split(', '))}: {plain(words)}" for names, words in meanings.items())


def explained(value: Any) -> Iterator[str]:
    """A docstring as Markdown, without its checks or the arguments that all readers share."""
    for part in re.split(r"\n\n(?=\S)", inspect.getdoc(value) or ""):
        head, _, body = part.partition(":\n    ")
        body = body.replace("\n    ", "\n")
        if head == "Example":
            yield "```python\n" + re.sub(r"(?m)^(>>>|\.\.\.) ", "", body) + "\n```"
        elif head in ("Args", "Attributes"):
            items = (each.partition(":") for each in re.split(r"\n(?=\S)", body))
            yield arguments(
                {names: words for names, _, words in items if words.strip() != _SHARED.get(names)}
            )
        elif not body:
            yield plain(part)
        elif head != "Checks":
            items = (each.partition(": ") for each in re.split(r"\n(?=\S)", body))
            yield f"{head}:\n\n" + "\n".join(
                f"- **{plain(name)}.** {plain(words)}" for name, _, words in items
            )


def members(kind: type, apart_from: type = object) -> Iterator[str]:
    """Its public results and methods, but for those that say no more than `apart_from` does."""
    own = {
        name: each
        for name, each in inspect.getmembers(kind)
        if name[0] != "_"
        and not (
            hasattr(apart_from, name)
            and inspect.getdoc(each) in (None, inspect.getdoc(getattr(apart_from, name)))
        )
    }
    results = {name: each for name, each in own.items() if isinstance(each, property | cached_property)}
    if results:
        yield table(["Attribute", "Gives"], ((f"`{k}`", " ".join(explained(v))) for k, v in results.items()))
    for name, each in own.items():
        if inspect.isfunction(each):
            yield f"### {'' if kind is Analysis else kind.__name__ + '.'}{name}"
            if each.__name__ in own.keys() - {name}:
                yield f"An earlier name for `{each.__name__}`."
            else:
                yield from (f"`{call(name, each)}`", *explained(each))


def names_page() -> Iterator[str]:
    door = {name: getattr(scrbook, name) for name in scrbook.__all__ if name != "__version__"}
    yield "# Public names"
    yield MADE.format("the docstrings")
    yield "Import each with `from scrbook import`."
    yield "What [every analysis](#every-analysis) and [every reader](#every-reader) has in common is given once."
    yield table(["Name", "What it is"], ((contents([k]), next(explained(v))) for k, v in door.items()))
    yield from ("## Every analysis", plain(inspect.getdoc(Analysis)), *members(Analysis))
    yield from ("## Every reader", *list(explained(inputs))[1:], "The readers share these arguments:")
    yield arguments(_SHARED)
    for heading, stage in {
        "File formats": inputs.forms,
        "Layouts": inputs.layouts,
        "Values": inputs.cells,
    }.items():
        yield from (f"### {heading}", *list(explained(stage))[1:])
    yield from (
        "### Limits",
        table(["Of", "At most"], ((what, f"{most:,}") for what, most in limits.LIMITS.items())),
    )
    yield from list(explained(limits))[1:]
    for name, value in door.items():
        yield f"## {name}"
        if value is not scrbook.InputError:
            yield f"`{call(name, value)}`"
        yield from explained(value)
        if inspect.isclass(value):
            yield from members(value, Analysis if issubclass(value, Analysis) else object)


def commands_page() -> Iterator[str]:
    parser = cli._parser()
    (commands,) = (each for each in parser._actions if isinstance(each, argparse._SubParsersAction))
    yield "# Commands"
    yield MADE.format("the help in `lib/scrbook/cli.py`")
    yield from (plain(parser.description), plain(parser.epilog), "`scrbook --version` prints the version.")
    for name, command in commands.choices.items():
        taken = [each for each in command._actions if each.dest != "help"]
        taken.sort(key=lambda each: bool(each.option_strings))
        yield from (f"## scrbook {name}", plain(sentence(command.description)))
        if taken:
            yield table(["Argument", "Meaning"], ((f"`{typed(e)}`", plain(sentence(e.help))) for e in taken))
        if command.epilog:
            yield plain(command.epilog)


def typed(argument: argparse.Action) -> str:
    """Such as "--out DIR". argparse's own usage line differs between versions of Python."""
    values = argument.metavar if isinstance(argument.metavar, tuple) else [argument.metavar or ""]
    form = {"?": "[{}]", "*": "[{} ...]", "+": "{} ..."}.get(argument.nargs, "{}")
    return " ".join([*argument.option_strings, form.format(" ".join(values))]).strip()


def sentence(words: str | None) -> str:
    return f"{words[0].upper()}{words[1:].removesuffix('.')}." if words else ""


def pages() -> dict[str, str]:
    """The text of each page, by the name of its file."""
    makers = {
        "parameters": parameters_page,
        "checks": checks_page,
        "names": names_page,
        "commands": commands_page,
    }
    return {f"{name}.md": "\n\n".join(filter(None, make())) + "\n" for name, make in makers.items()}


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--missing", action="store_true", help="write nothing")
    if not options.parse_args().missing:
        FOLDER.mkdir(exist_ok=True)
        for file, text in pages().items():
            (FOLDER / file).write_text(text, encoding="utf-8", newline="\n")
    if found := faults():
        print(*found, sep="\n")
        sys.exit(1)

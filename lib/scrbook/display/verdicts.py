"""Checks, and comparisons with a paper, arranged for reading."""

import re
from collections.abc import Sequence

import pandas as pd

from scrbook.checks import Check
from scrbook.display.tables import Column, grid_html
from scrbook.text.markup import escape, paragraph, place_to_cite
from scrbook.text.phrases import counted

_SAMPLES = 2


def checks_html(checks: Sequence[Check]) -> str:
    """Failures and warnings, then the checks that pass, folded."""
    flagged = sorted(
        (each for each in checks if each.status != "pass"),
        key=lambda each: (bool(each.accepted), each.status),
    )
    passed = [each for each in checks if each.status == "pass"]
    shown = _grid(flagged) if flagged else paragraph("No check gives a warning.")
    label = counted(len(passed), "check that passes", "checks that pass")
    folded = f'<details class="scr-fold"><summary>{label}</summary></details>{_grid(passed)}'
    if passed:
        shown += f'<div class="scr-passed">{folded}</div>'
    return f'<div class="scr-checks">{shown}</div>'


def _grid(checks: Sequence[Check]) -> str:
    statuses = ["accepted" if each.accepted else each.status for each in checks]
    badges = [f'<strong class="scr-status scr-{status}">{status}</strong>' for status in statuses]
    return grid_html(
        [
            Column("Status", statuses, markup=badges),
            Column("Check", [each.name for each in checks]),
            Column("Finding", [each.finding for each in checks], markup=[*map(_finding, checks)]),
        ]
    )


def _finding(check: Check) -> str:
    """The remedy is for the assessor, and so for the screen only."""
    finding = escape(check.finding) + place_to_cite(check.see)
    if check.accepted:
        return f"{finding} <em>Accepted: {escape(check.accepted)}</em>"
    return f'{finding} <em class="scr-screen">{escape(check.advice)}</em>' if check.advice else finding


def caveat(check: Check, files: Sequence[str]) -> str:
    """The finding for a reader of the document, to whom a file's name and its lines mean nothing."""
    file = "|".join(map(re.escape, sorted(files, key=len, reverse=True))) or "(?!)"
    lines = r"\blines? [0-9]+(?:(?:, | and )[0-9][0-9,]*(?<!,)(?: more)?)*"
    place = rf"(?:(?:{file})(?:(?:, | and )(?:{file}))*(?:, {lines})?|{lines})"
    if not re.search(place, check.finding):
        return check.finding
    finding = check.public_finding or check.finding
    for cited, words in {
        rf"^{place}: ": "",
        rf" The first is at {place}\.": "",
        rf",? (?:first at|such as(?: the \w+ in)?|beside|at) {place}": "",
        rf"(?:(?:{file}), )?\bline [0-9]+": "one row",
        lines: "some rows",
        place: "the data",
    }.items():
        finding = re.sub(cited, words, finding)
    return finding[:1].upper() + finding[1:]


def by_item(comparison: pd.DataFrame) -> pd.DataFrame:
    """One row for each item and verdict of a comparison, with its first few values."""

    def sample(values: pd.Series) -> str:
        shown = [value for value in values if value]
        return ", ".join([*shown[:_SAMPLES], "…"] if len(shown) > _SAMPLES else shown)

    groups = comparison.groupby(["item", "verdict", "reason"], sort=False)
    table = groups.agg(values=("printed", "size"), printed=("printed", sample), ours=("ours", sample))
    return table.reset_index()[["item", "values", "printed", "ours", "verdict", "reason"]]

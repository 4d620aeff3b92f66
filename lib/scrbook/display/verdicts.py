"""Checks, and comparisons with a paper, arranged for reading."""

from collections.abc import Sequence

import pandas as pd

from scrbook.checks import Check
from scrbook.display.tables import Column, grid_html
from scrbook.markup import escape

_SEVERITY = {"fail": 0, "warn": 1, "pass": 2}
_SAMPLES = 2


def checks_html(checks: Sequence[Check]) -> str:
    checks = sorted(checks, key=lambda each: _SEVERITY[each.status])
    badges = [f'<strong class="scr-status scr-{each.status}">{each.status}</strong>' for each in checks]
    findings = [
        escape(each.finding) + f" <em>{escape(each.advice)}</em>" * bool(each.advice) for each in checks
    ]
    return grid_html(
        [
            Column("Status", [each.status for each in checks], markup=badges),
            Column("Check", [each.name for each in checks]),
            Column(
                "Finding and advice", [f"{each.finding} {each.advice}" for each in checks], markup=findings
            ),
        ]
    )


def by_item(comparison: pd.DataFrame) -> pd.DataFrame:
    """One row for each item and verdict of a comparison, with its first few values."""

    def sample(values: pd.Series) -> str:
        shown = [value for value in values if value]
        return ", ".join([*shown[:_SAMPLES], *["…"] * (len(shown) > _SAMPLES)])

    groups = comparison.groupby(["item", "verdict", "reason"], sort=False)
    table = groups.agg(values=("printed", "size"), printed=("printed", sample), ours=("ours", sample))
    return table.reset_index()[["item", "values", "printed", "ours", "verdict", "reason"]]

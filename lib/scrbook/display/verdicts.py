"""Checks, and comparisons with a paper, arranged for reading."""

from collections.abc import Sequence

import pandas as pd

from scrbook.checks import Check
from scrbook.markup import escape

_SEVERITY = {"fail": 0, "warn": 1, "pass": 2}
_SAMPLES = 2


def checks_html(checks: Sequence[Check]) -> str:
    rows = "".join(
        f'<tr><td align="left"><strong class="scr-status scr-{each.status}">{each.status}</strong></td>'
        f'<td align="left">{escape(each.name)}</td><td align="left">{escape(each.finding)}'
        + f" <em>{escape(each.advice)}</em>" * bool(each.advice)
        + "</td></tr>"
        for each in sorted(checks, key=lambda each: _SEVERITY[each.status])
    )
    head = "".join(
        f'<th scope="col" align="left">{name}</th>' for name in ("Status", "Check", "Finding and advice")
    )
    return f'<div class="scr-table scr-checks"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'


def by_item(comparison: pd.DataFrame) -> pd.DataFrame:
    """One row for each item and verdict of a comparison, with its first few values."""

    def sample(values: pd.Series) -> str:
        shown = [value for value in values if value]
        return ", ".join([*shown[:_SAMPLES], *["…"] * (len(shown) > _SAMPLES)])

    groups = comparison.groupby(["item", "verdict", "reason"], sort=False)
    table = groups.agg(values=("printed", "size"), printed=("printed", sample), ours=("ours", sample))
    return table.reset_index()[["item", "values", "printed", "ours", "verdict", "reason"]]

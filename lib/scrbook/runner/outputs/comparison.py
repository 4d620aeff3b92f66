"""The page of scrbook compare."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from scrbook import markup
from scrbook.comparing import records
from scrbook.comparing.stored import Comparison, compared
from scrbook.display.tables import Column, grid_html, table_html
from scrbook.phrases import listed
from scrbook.results import DATA_KINDS
from scrbook.runner.outputs.templating import render

Record = dict[str, Any]


def comparison_page(
    results: Mapping[str, Record], hidden: Collection[str], warning: str
) -> tuple[str, list[str]]:
    """The page and its findings. Of the `hidden` results, only the series are shown."""
    comparison = compared(results)
    shown = {label: record for label, record in results.items() if label not in hidden}
    tables = {
        title: _grid(title.removesuffix("s"), list(shown), rows)
        for title, rows in records.tables(list(shown.values())).items()
    }
    caption = f"The series, and each one's difference from {comparison.first}."
    page = render(
        "comparison.html",
        title=f"{comparison.first} against {listed(list(results)[1:])}",
        results=results,
        hidden=hidden,
        warning=warning,
        kinds=DATA_KINDS,
        overrides=records.overrides,
        findings=comparison.findings(),
        figure=comparison.figure("comparison", caption, with_differences=True),
        tables=tables if len(shown) > 1 else {},
        values=[_values(comparison, name) for name in comparison.panels],
    )
    return page, comparison.findings()


def _grid(kind: str, labels: list[str], rows: Mapping[str, list[str]]) -> str:
    if not rows:
        return ""
    columns = map(Column, labels, map(list, zip(*rows.values(), strict=True)))
    return grid_html([Column(kind, list(rows)), *columns])


def _values(comparison: Comparison, name: str) -> str:
    tables = comparison.panels[name]
    columns = {"first": next(iter(tables.values()))["base"]}
    headings, forms = {"first": comparison.first}, {comparison.by: ".0f"}
    for place, (label, table) in enumerate(tables.items()):
        columns |= {f"value {place}": table["value"], f"difference {place}": table["difference"]}
        headings |= {f"value {place}": label, f"difference {place}": "Difference"}
        forms[f"difference {place}"] = "change"
    frame = pd.DataFrame(columns).sort_index().rename_axis(comparison.by).reset_index()
    caption = f"Simulated data. {name}" if comparison.simulated else name
    if comparison.rescaled:
        caption += f", on the scale of {comparison.first}. The download has each as it was reported"
    caption += "."
    return table_html(frame, markup.escape(caption), headings, forms)

"""The page of scrbook compare."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from scrbook.comparing import records
from scrbook.comparing.advice import advice_of
from scrbook.display.tables import Column, grid_html, table_html
from scrbook.results import DATA_KINDS, Result, statuses
from scrbook.runner.outputs.side_by_side import Comparison, compared
from scrbook.runner.outputs.templating import render
from scrbook.text import markup
from scrbook.text.numbers import three_figures
from scrbook.text.phrases import listed

Record = dict[str, Any]


def comparison_page(
    stored: Mapping[str, Result], hidden: Collection[str], cautions: Collection[str], warning: str
) -> tuple[str, list[str]]:
    """The page and its findings. Of the `hidden` results, only the series are shown."""
    results = {
        label: each.record | {"advice": None if label in hidden else advice_of(each)}
        for label, each in stored.items()
    }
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
        cautions=cautions,
        warning=warning,
        kinds=DATA_KINDS,
        overrides=records.overrides,
        findings=comparison.findings(),
        figure=comparison.figure("comparison", caption, with_differences=True),
        options=_catch_options({label: stored[label] for label in shown}),
        tables=tables if len(shown) > 1 else {},
        values=[_values(comparison, name) for name in comparison.panels],
    )
    return page, comparison.findings()


def _catch_options(stored: Mapping[str, Result]) -> str:
    """Each option's catch and the SSB that it leaves, under each result that gives options."""
    tables = {label: each.table("catch_options") for label, each in stored.items()}
    wanted = ["scenario", "year", "catch", "ssb_next"]
    tables = {label: table[wanted] for label, table in tables.items() if set(wanted) <= set(table)}
    if len(tables) < 2:
        return ""
    options = list(dict.fromkeys(name for table in tables.values() for name in table["scenario"]))
    columns, withheld = [Column("Option", options)], []
    for name, title, later in (("catch", "Catch", 0), ("ssb_next", "SSB", 1)):
        for label, table in tables.items():
            if "fail" in statuses(stored[label].record) or table["year"].isna().all():
                withheld.append(label)
                continue
            values = table.drop_duplicates("scenario").set_index("scenario")[name].reindex(options)
            heading = f"{title} in {int(table['year'].max()) + later} (t), {label}"
            columns.append(Column(heading, list(map(three_figures, values)), numeric=True))
    caption = "The catch under each option, and the SSB that it leaves."
    if any(stored[label].record["data_kind"] == "simulated" for label in tables):
        caption = f"Simulated data. {caption}"
    if withheld:
        caption += f" None are given for {listed(dict.fromkeys(withheld))}, where a check fails."
    return grid_html(columns, markup.escape(caption))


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
        caption += f", on the scale of {comparison.first}. The download has each series before rescaling"
    caption += "."
    return table_html(frame, markup.escape(caption), headings, forms)

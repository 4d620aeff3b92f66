"""The tables and figures of a catch-rate report, with their captions.

`series` names the catch, such as "large", in a report by size. An item takes the report and the analysis.
"""

from collections.abc import Iterator

import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, Standardization
from scrbook.methods.catch_rates.summaries import FOLD
from scrbook.methods.catch_rates.text import SIZES, UNNAMED, Units

_MOST_RECORDS = 25
_LISTS = {
    "implausible_records": f"Catch rates that differ over {FOLD}-fold from their year's median. "
    "That alone does not remove them.",
    "outliers": "The outliers that were left out, with their residuals in the first fit.",
    "influential_records": "The most influential records, and about how much leaving each out "
    "would change its year's index.",
}


def each_series(rates: CatchRates) -> Iterator[tuple[str, Standardization]]:
    """With the word that ends its tables' names, which is none unless the analysis is by size."""
    return ((size if rates.by_size else "", result) for size, result in rates.results.items())


def named(name: str, caption: str, series: str) -> tuple[str, str]:
    return (f"{name}_{series}", f"{SIZES[series]}. {caption}") if series else (name, caption)


def file_part(name: str, position: int) -> str:
    """A column's name, if it can be part of a file's."""
    return name if name.isascii() and name.islower() else f"term{position}"


def listed_records(
    report: Report, table: pd.DataFrame, name: str, series: str = "", units: Units = UNNAMED
) -> None:
    """One of _LISTS, if it has any records."""
    if table.empty:
        return
    if report.confidential:
        report.text(
            named("", f"The list of {name.replace('_', ' ')} is withheld.", series)[1], supplement=True
        )
        return
    shown = table.head(_MOST_RECORDS)
    cut = f" The first {len(shown)} of {len(table):,} are shown." if len(table) > len(shown) else ""
    if "file" in table and table["file"].nunique() == 1:
        shown, cut = shown.drop(columns="file"), f" Lines are those of {table['file'].iloc[0]}.{cut}"
    forms = {"residual": ".2f", "times_median": "ices", "change": "change"}
    report.table(
        table,
        *named(name, _LISTS[name] + cut, series),
        supplement=True,
        show=shown,
        headings=units.headings,
        forms=forms,
    )

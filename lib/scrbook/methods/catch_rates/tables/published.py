"""A paper's printed indices, beside those from its stand-in."""

from collections.abc import Mapping

import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.catch_rates import (
    figures,
)
from scrbook.methods.catch_rates.tables.indices import by_month
from scrbook.text.phrases import counted


def published_index(
    report: Report, published: Mapping[str, pd.DataFrame], stand_ins: Mapping[str, pd.DataFrame] | None
) -> None:
    """The paper's indices; and, for those from its stand-in, how near they come to what was simulated."""
    report.figure(
        figures.index_figure(published, "Published index"),
        "published_index",
        "The published index, computed from the printed estimates and standard errors, with 95% limits.",
        alt="The published index by year, with error bars.",
        printed=True,
        supplement=True,
    )
    if not stand_ins:
        return
    tables = {}
    for title, index in stand_ins.items():
        truth = index["year"].map(published[title].set_index("year")["index"])
        tables[title] = index.assign(simulated_from=truth / truth[index["se"].idxmin()])
    every = pd.concat(tables.values()).query("se > 0")
    inside = int(every["simulated_from"].between(every["lower"], every["upper"]).sum())
    report.text(
        "The stand-in was simulated from that index, so it can test our method but cannot reproduce the published fit. "
        f"Of the {counted(len(every), 'value')} that it was simulated from, {inside} lie within our 95% limits. "
        "The years share the reference year's error, so they tend to miss together."
    )
    report.figure(
        figures.index_figure(tables, "Index", beside="simulated_from"),
        "stand_in_recovery",
        "The index estimated from the stand-in, beside the values that it was simulated from.",
        alt=f"Estimates with error bars and the true values, {inside} of {len(every)} within the bars.",
        supplement=True,
    )


def published_months(report: Report, published: Mapping[str, pd.DataFrame]) -> None:
    report.figure(
        figures.season_figure({"": by_month(published)}, "Month", "Published monthly index"),
        "published_monthly_index",
        "The published monthly index, computed from the printed estimates.",
        alt="A line of the published index by month for each catch.",
        printed=True,
        supplement=True,
    )

"""The paper's tables and figures, from a log-linear model."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from scrbook.display import Report, cpue, plots
from scrbook.display.glossary import SERIES, term_name
from scrbook.display.numbers import change
from scrbook.models.cpue import LogLinearModel
from scrbook.models.retrospective import on_scale_of
from scrbook.models.stacking import stacked
from scrbook.phrases import counted, listed
from scrbook.reports.greenland_cpue.figures import residual_figure, season_figure, titled

_PAPER_PART = {"vessel": "a", "area": "b", "month": "c"}
_MOST_ROWS = 100


def summary(model: LogLinearModel) -> list[str]:
    total = model.results["total"]
    if "large" not in model.results:
        return cpue.summary(total)
    sentences = cpue.summary(model.results["large"], "The standardized catch rate of the large sizes")
    if len(sentences) > 1 and len(total.years) > 1:
        before, last = total.years[-2:]
        moved = change(total.ratio(last, before)[0])
        also = f", and the rate for the total catch in {last} is {moved} that of {before}."
        sentences[1] = sentences[1].removesuffix(".") + also
    return sentences


def index_label(model: LogLinearModel) -> str:
    years = {name: result.relative_to for name, result in model.results.items()}
    if len(set(years.values())) == 1:
        return f"CPUE relative to {years['total']}"
    return f"CPUE relative to {listed(f'{year} ({name})' for name, year in years.items())}"


def method(model: LogLinearModel) -> str:
    sorting = f", or with {100 * model.max_unsorted:g}% or more of the catch unsorted," * (
        "catch_unsorted" in model.cells
    )
    rule = "No outliers are removed."
    if model.outlier_limit is not None:
        rule = f"Cells whose absolute studentized residual is {model.outlier_limit:g} or more are then removed, once."
    sizes = " The data give no catch of a large size category, so only the total is analysed." * (
        "large" not in model.results
    )
    return (
        f"This run fits {listed(map(term_name, model.terms))} to {counted(len(model.cells), 'cell')}. Cells with "
        f"effort of {model.min_effort:g} or less{sorting} are left out. {rule}{sizes}"
    )


def margins(report: Report, model: LogLinearModel) -> None:
    """Effort, then cells, by year and each other factor."""
    factors = [name for name in _PAPER_PART if name in model.cells]
    for number, (measure, how) in enumerate({"effort": "sum", "cells": "size"}.items(), 1):
        for factor in factors:
            long = model.cells.groupby([factor, "year"], observed=True)["effort"].agg(how).rename(measure)
            wide = long.unstack("year").sort_index(axis="columns").rename(index=str)
            totals, cut = wide.sum().to_frame("All").T, ""
            if len(wide) > _MOST_ROWS:
                cut = f" The {_MOST_ROWS} largest of {len(wide):,} are shown; the download has them all."
                wide = wide.loc[wide.sum(axis="columns").nlargest(_MOST_ROWS).index]
            report.table(
                long.reset_index(),
                f"{measure}_by_{factor}",
                f"{'Effort, in the units of the input,' if how == 'sum' else 'Cells'} by {factor} and year.{cut}",
                show=pd.concat([wide, totals]).rename_axis(factor).reset_index(),
                forms={"*": ",.0f"},
                paper=f"Table {number}{_PAPER_PART[factor]}",
            )


def fitted_model(report: Report, model: LogLinearModel, series: str) -> None:
    fit, catch = model.results[series].fit, f"{SERIES[series]}."
    table, figure = ("Table 3", "Fig. 2") if series == "large" else ("Table 4", "Fig. 3")
    mean, error = fit.response.mean(), np.sqrt(fit.dispersion)
    report.table(
        fit.overall_test(),
        f"overall_test_{series}",
        f"{catch} Analysis of variance of ln(CPUE): mean {mean:.4f}, root mean square error {error:.4f}.",
        paper=table,
    )
    report.table(
        fit.anova(),
        f"anova_{series}",
        f"{catch} Each term after those above it (Type I), and after all the others (Type III).",
        show=fit.anova().iloc[:-1][
            ["term", "df_type1", "ss_type1", "f_type1", "p_type1", "df", "ss_type3", "f", "p"]
        ],
        headings={"df": "Type III df", "f": "Type III F", "p": "Type III p"},
        paper=table,
    )
    estimates = fit.coefficients()
    caption = f"{catch} Estimates on the log scale, as differences from each term's reference level."
    report.table(estimates, f"estimates_{series}", caption, show=estimates.drop(columns="df"), paper=table)
    alt = "A histogram, a box plot and a normal quantile plot of the residuals."
    report.figure(
        residual_figure(fit),
        f"residuals_{series}",
        f"{catch} Residuals of the final fit.",
        alt=alt,
        paper=figure,
    )
    cpue.outliers_removed(report, model.results[series], series)


def alternatives(
    report: Report, model: LogLinearModel, months_left_out: Sequence[int], min_effort: float
) -> None:
    runs = {name: model.alternatives(name, months_left_out, min_effort) for name in model.results}
    lines = {
        name: {
            case.capitalize(): on_scale_of(cases["base"].series, run.series) for case, run in cases.items()
        }
        for name, cases in runs.items()
    }
    rows = [
        (name, case, len(run.fit.data), run.fit.r_squared, (line / cases["base"].series - 1).abs().max())
        for name, cases in runs.items()
        for (case, run), line in zip(cases.items(), lines[name].values(), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["series", "run", "cells", "r_squared", "largest_change"])
    caption = "The model refitted to fewer cells. A run that leaves too few to fit is not listed."
    report.table(table, "alternatives", caption, forms={"largest_change": "percent"})
    report.figure(
        plots.series_panels(titled(lines), "Year", "Index"),
        "alternatives",
        "The index from each of those runs, on the scale of the base run.",
        alt="A line for each run's index by year.",
    )


def seasonality(report: Report, model: LogLinearModel) -> None:
    if "month" not in model.cells:
        report.text("The data have no month, so there are no seasons to show.")
        return
    for season, by, paper in (("quarter", "area", "Fig. 4"), ("month", "year", "Fig. 5")):
        if by not in model.cells:
            continue
        means = {}
        for name, result in model.results.items():
            cells = result.fit.data.assign(quarter=lambda cells: (cells["month"] + 2) // 3)
            means[name] = (
                cells.groupby([season, by], observed=True)["cpue"]
                .mean()
                .unstack(by)
                .sort_index(axis="columns")
            )
        report.figure(
            season_figure(
                titled(means), season.capitalize(), "Mean CPUE of the cells", "Area" * (by == "area")
            ),
            f"seasonality_by_{by}",
            f"The mean catch rate by {season} in each {by}, in units of catch per effort. It is not standardized.",
            alt=f"A line for each {by}, showing the catch rate by {season}.",
            paper=paper,
        )


def monthly_index(report: Report, model: LogLinearModel) -> None:
    if "month" not in model.terms:
        return
    table = stacked({name: result.level_index("month") for name, result in model.results.items()}, "series")
    reference = table.loc[table["se"] == 0, "month"].iloc[0]
    caption = f"The monthly index: the antilog of each month's effect, relative to month {reference}."
    wide = pd.DataFrame(titled(dict(table.pivot(index="month", columns="series", values="index").items())))
    alt = "A line of the index by month for each catch."
    report.figure(
        season_figure({"": wide}, "Month", "Monthly index"), "monthly_index", caption, alt=alt, paper="Fig. 6"
    )
    report.table(table, "monthly_index", caption, show=wide.reset_index(), forms={"*": ".3f"})


def published_months(report: Report, published: Mapping[str, pd.DataFrame]) -> None:
    wide = pd.DataFrame(
        {name: table.set_index("month")["index"] for name, table in titled(published).items()}
    )
    report.figure(
        season_figure({"": wide}, "Month", "Published monthly index"),
        "published_monthly_index",
        "The paper's monthly index, computed from its printed estimates.",
        alt="A line of the published index by month for each catch.",
        printed=True,
    )

"""The tables and figures of the reference points and the catch options."""

import pandas as pd

from scrbook.advice import items
from scrbook.advice.assumptions import most
from scrbook.advice.text import despite
from scrbook.display.report import Report
from scrbook.methods.length import tables
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.methods.length.assumptions import OPEN_CHOICE
from scrbook.methods.length.figures import advice as figures
from scrbook.methods.length.tables import STYLE, in_three_figures, with_intervals
from scrbook.methods.length.text import advice as text
from scrbook.methods.length.text import results


def yield_per_recruit(report: Report, assessment: LengthAssessment) -> None:
    advice = assessment.advice
    caption = f"Yield and spawning biomass per recruit, followed to age {advice.outlook.oldest_age}."
    figure = figures.yield_per_recruit(advice)
    report.figure(figure, "yield_per_recruit", caption, finding=text.yield_finding(advice))


def reference_points(report: Report, assessment: LengthAssessment, finding: str = "") -> None:
    advice, shared = assessment.advice, assessment.advice._shared
    table, finding = advice.reference_points, finding or text.points_finding(advice)
    units = "per year; SSB in tonnes" if advice.points("ssb") else "per year"
    caption = (
        f"Reference points, and the last year's Fbar (Fsq), {units}. {tables.intervals(assessment.fitted)}"
    )
    shown = with_intervals(table.head(len(table) - len(shared.points)), {"value": "ices"})
    shown = pd.concat([shown, items.points_shown(shared)]) if shared.points else shown
    report.table(table, "reference_points", caption, show=shown, finding=finding)


def catch_options(report: Report, assessment: LengthAssessment) -> None:
    advice = assessment.advice
    report.text(*text.projection(advice))
    items.catch_options(report, advice._shared, text.catches(advice))


def forecast(report: Report, assessment: LengthAssessment) -> None:
    if not assessment.fitted.failures:
        figure = figures.forecast(assessment.fitted, assessment.advice)
        caption = "The last years and the forecast, with 95% intervals."
        report.figure(figure, "forecast", caption, finding=text.forecast_finding(assessment.advice))


def assumptions(report: Report, assessment: LengthAssessment) -> None:
    items.assumptions(report, assessment.advice._shared, assessment.assumptions, minor=OPEN_CHOICE)


def hindcast(report: Report, assessment: LengthAssessment) -> None:
    remedy = (
        "The usual cause is a rising natural mortality: if you have evidence of one, give M by year in "
        "natural_mortality_data. Unreported catch and a rising catchability look the same. Until the cause is in the "
        "model, prefer the lower catch."
    )
    items.hindcast(report, assessment.hindcast, remedy)


def summary(assessment: LengthAssessment) -> list[str]:
    """A draft has made no refits, and says nothing of them."""
    made, advice = vars(assessment), assessment.advice
    doubts = [despite("", made.get("hindcast")).strip()]
    if len(made.get("assumptions", ())):
        doubts.append(most(advice._shared, assessment.assumptions))
    return results.summary(assessment.fitted, advice, doubts)


def catch_options_by_m(report: Report, assessment: LengthAssessment, shown: bool = True) -> None:
    table = assessment.fitted.options_by_m(assessment.outlook)
    if shown:
        report.text(*text.under_each_m(table, assessment.outlook, assessment.advice._shared.option))
    caption = f"The catch in {assessment.advice.option_year} under each option and each M, in tonnes."
    report.table(
        table,
        "catch_options_by_m",
        caption,
        show=catches_by_m(table) if shown else [],
        supplement=True,
        **STYLE,
    )


def catches_by_m(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each option and a column for each M, to three figures."""
    catches = in_three_figures(table, "catch")
    wide = catches.pivot(index="scenario", columns="m", values="catch").reindex(table["scenario"].unique())
    return wide.set_axis([f"M = {m:.3g}" for m in wide], axis="columns").reset_index()

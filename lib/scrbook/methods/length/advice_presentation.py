"""The tables and figures of the reference points and the catch options."""

import pandas as pd

from scrbook.display.report import Report
from scrbook.display.tables import rounded_alike
from scrbook.methods.length import Advice, tables
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.methods.length.figures import advice as figures
from scrbook.methods.length.tables import STYLE, in_three_figures, values_and_ranges, with_intervals
from scrbook.methods.length.text import advice as text
from scrbook.text.numbers import MISSING, probability


def yield_per_recruit(report: Report, assessment: LengthAssessment) -> None:
    advice = assessment.advice
    caption = f"Yield and spawning biomass per recruit, followed to age {advice.outlook.oldest_age}."
    figure = figures.yield_per_recruit(advice)
    report.figure(figure, "yield_per_recruit", caption, finding=text.yield_finding(advice))


def reference_points(report: Report, assessment: LengthAssessment, finding: str = "") -> None:
    table, finding = assessment.advice.reference_points, finding or text.points_finding(assessment.advice)
    units = "per year; SSB in tonnes" if assessment.outlook.points("ssb") else "per year"
    caption = (
        f"Reference points, and the last year's Fbar (Fsq), {units}. {tables.intervals(assessment.fitted)}"
    )
    report.table(table, "reference_points", caption, show=points_shown(table), finding=finding)


def catch_options(report: Report, assessment: LengthAssessment) -> None:
    advice, intervals = assessment.advice, tables.intervals(assessment.fitted)
    report.text(*text.forecast_basis(advice))
    options, caption = advice.catch_options, f"Catch options for {advice.option_year}. {intervals}"
    report.table(
        options,
        "catch_options",
        caption,
        show=options_shown(options, advice),
        finding=text.catches(advice),
        **STYLE,
    )
    caption = f"Each option, year by year. SSB is on 1 January. {intervals}"
    shown = options_shown(advice.forecast, advice)
    report.table(advice.forecast, "forecast", caption, show=shown, supplement=True, **STYLE)


def forecast(report: Report, assessment: LengthAssessment) -> None:
    if not assessment.fitted.failures:
        figure = figures.forecast(assessment.fitted, assessment.advice)
        caption = "The last years and the forecast, with 95% intervals."
        report.figure(figure, "forecast", caption, finding=text.forecast_finding(assessment.advice))


def catch_options_by_m(report: Report, assessment: LengthAssessment) -> None:
    table = assessment.fitted.options_by_m(assessment.outlook)
    report.text(*text.under_each_m(table, assessment.outlook))
    caption = f"The catch in {assessment.advice.option_year} under each option and each M, in tonnes."
    report.table(table, "catch_options_by_m", caption, show=catches_by_m(table), supplement=True, **STYLE)


def points_shown(table: pd.DataFrame) -> pd.DataFrame:
    """Estimated reference points in ICES rounding, and the user's as they were given."""
    shown = with_intervals(table, {"value": "ices"})
    return shown.assign(
        value=shown["value"].where(table["note"] != "given", table["value"].map("{:,.10g}".format))
    )


def options_shown(table: pd.DataFrame, advice: Advice) -> pd.DataFrame:
    """Catch options or the forecast in narrow columns. Fbar's limits are left to the download."""
    if not advice.with_intervals:
        return table[["scenario", "note"]].drop_duplicates("scenario")
    shown = table[["scenario", "year", "fbar"]].assign(scenario=table["scenario"].str.replace(" x ", " × "))
    ssb = "ssb" if "ssb" in table else "ssb_next"
    title = "SSB (t)" if ssb == "ssb" else f"SSB in {advice.option_year + 1} (t)"
    for name, heading, limits in (("catch", "Catch (t)", "Catch, 95%"), (ssb, title, "SSB, 95%")):
        shown[heading], shown[limits] = rounded_alike(table, name)[0][name], values_and_ranges(table, name)[1]
    if "p_below_blim" in table and ssb == "ssb_next":
        shown["P(SSB < Blim)"] = table["p_below_blim"].map(probability)
    shown = shown.assign(note=table["note"]).drop(columns=["year"] if ssb == "ssb_next" else [])
    return shown.loc[:, ~shown.isin(["", MISSING]).all() & shown.notna().any()]


def catches_by_m(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each option and a column for each M, to three figures."""
    catches = in_three_figures(table, "catch")
    wide = catches.pivot(index="scenario", columns="m", values="catch").reindex(table["scenario"].unique())
    return wide.set_axis([f"M = {m:.3g}" for m in wide], axis="columns").reset_index()

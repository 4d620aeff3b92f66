"""What the length model found, in words."""

import numpy as np
import pandas as pd

from scrbook.display.numbers import amount, change, ices, percent
from scrbook.models.length import Advice, LengthModel
from scrbook.phrases import counted, listed, spans
from scrbook.reports.skagerrak_length_model.layouts import unit, with_intervals

_SCALES = {"natural": "numbers", "sqrt": "square roots of the numbers", "log": "logarithms of the numbers"}
_CORRELATIONS = {
    "none": "independent",
    "equal": "equally correlated within a year",
    "neighbour": "correlated between neighbouring length classes",
}


def summary(model: LengthModel, advice: Advice) -> list[str]:
    series, fished = model.fit.series, model.data.last_catch_year
    last = series.index[-1]
    if model.failures:
        return [
            "This fit failed its checks, and gives no basis for advice.",
            f"Its estimates, an SSB of {amount(series['ssb'][last])} t in {last} and an Fbar of "
            f"{ices(series['fbar'][fished])} in {fished}, are shown only to help find the cause.",
            "All intervals are withheld.",
        ]
    shown = with_intervals(model.summary).set_index("year")
    f01 = advice.f01
    against = "" if np.isnan(f01) else f", {change(series['fbar'][fished] / f01)} F0.1 ({ices(f01)})"
    catches = with_intervals(advice.forecast[advice.forecast["year"] == advice.option_year]).set_index(
        "scenario"
    )
    options = [
        f"{_tonnes(catches['catch'][name])} at {name}" for name in ("status quo", "F0.1")[: 1 + bool(against)]
    ]
    return [
        f"SSB on 1 January {last} is {_tonnes(shown['ssb'][last])}, "
        f"{change(series['ssb'][last] / series['ssb'].mean())} its mean for {spans(series.index)}.",
        f"Fbar in {fished} is {shown['fbar'][fished]}{against}.",
        f"The catch in {advice.option_year} would be {listed(options)}.",
        f"Ranges are 95% intervals, which take M, maturity and the form of the model as known{_doubts(model)}.",
    ]


def _doubts(model: LengthModel) -> str:
    warned = [check.name for check in model.checks() if check.status == "warn"]
    if any(name.startswith("Residual") for name in warned):
        return "; the residuals show that this form does not hold, so the intervals are too narrow"
    return f"; see the {counted(len(warned), 'warning')} on the fit below" if warned else ""


def _tonnes(cell: str) -> str:
    value, *limits = cell.split(" ", 1)
    return " ".join([value, "t", *limits])


def method(model: LengthModel) -> list[str]:
    data, stock, choices = model.data, model.stock, model.choices
    totals, mature = data.years[data.fitted_totals], stock.mature(stock.age_range)
    return [
        f"This run fits catch lengths for {spans(data.years[data.catch.sampled])}"
        + f", total catches for {spans(totals)}" * bool(len(totals))
        + f", and survey lengths for {spans(data.years[data.survey.sampled])},"
        + f" with {counted(len(model.fit.model.names), 'parameter')}.",
        f"Ages run from {stock.ages[0]} to {stock.ages[-1]}{'+' * choices.plus_group}, M is "
        f"{stock.natural_mortality:g} a year, and length grows from {stock.length_zero:g} towards "
        f"{stock.length_infinity:g} mm.",
        f"An animal of length L mm weighs {stock.weight_a:g} L^{stock.weight_b:g} g, and the catch is counted in "
        f"{unit(stock)}.",
        f"The proportions mature at these ages are {listed((f'{share:g}' for share in mature), len(mature))}; they "
        "do not enter the fit, but SSB rests on them.",
        f"Errors are normal in the {_SCALES[choices.error_scale]}: {_CORRELATIONS[choices.catch_correlation]} in "
        f"the catch, and {_CORRELATIONS[choices.survey_correlation]} in the survey.",
        f"The data say too little about recruitment in {spans(model.unseen_recruits)} for it to be given."
        * bool(len(model.unseen_recruits)),
    ]


def forecast_basis(advice: Advice) -> list[str]:
    stock, fished = advice.fit.model.stock, advice.fit.model.data.last_catch_year
    return [
        f"The forecast starts from the survivors of {fished}, whose Fbar is the status quo (Fsq).",
        f"Each year adds {amount(advice.recruits)} ({unit(stock)}) at age {stock.ages[0]}, the median of "
        f"{spans(advice.recruitment_years)}.",
        f"Every option fishes {advice.years[0]} at the status quo." * advice.outlook.interim_year,
        f"The fixed catch is {amount(advice.fixed_catch)} t.",
        "Intervals hold the errors of the fit, and new year classes as variable as those of the past."
        if advice.with_intervals
        else "The fit failed its checks, so these figures have no intervals and are not advice.",
    ]


def sensitivity(table: pd.DataFrame) -> str:
    """The range over the choices that gave a proper optimum."""
    sound = table[table["note"] == ""]
    if len(sound) < 2:
        return "Too few of the other choices gave a proper optimum for a comparison."
    ssb, fbar = (
        f"{ices(sound[name].min())} to {ices(sound[name].max())}"
        for name in ("last_ssb_ratio", "last_fbar_ratio")
    )
    return (
        f"Over the choices that reach a proper optimum, the last SSB runs from {ssb} times this run's, and the "
        f"last Fbar from {fbar} times. The intervals elsewhere in this report leave that range out."
    )


def recovered(recovery: pd.DataFrame) -> str:
    """`recovery` sets each estimate beside the value that it was simulated from."""
    rows = recovery[recovery["quantity"] != "recruitment"]
    error = rows.groupby("quantity")["error"].median()
    return (
        "The stand-in was simulated from a stock that follows Table 1, so agreement with that table tests the "
        f"code and reproduces nothing. In the median year, SSB is {change(1 + error['ssb'])} the value it was "
        f"simulated from, and Fbar {change(1 + error['fbar'])} its own. The intervals hold "
        f"{percent(rows['covered'].mean())} of those values."
    )

"""One sentence for each table and figure of the main text."""

import numpy as np
import pandas as pd

from scrbook.methods.length import Advice, LengthModel
from scrbook.text.numbers import change, ices, percent
from scrbook.text.phrases import listed, spans


def findings(model: LengthModel, advice: Advice) -> dict[str, str]:
    """By the name of the table or figure."""
    fit, data, stock = model.fit, model.data, model.stock
    means = {
        name: np.average(source.middles, weights=np.nansum(source.numbers, axis=0))
        for name, source in data.sources.items()
    }
    ssb, k, age = fit.series["ssb"], fit.state["k"], stock.ages[-1]
    found = {
        "observed_lengths": f"The mean length is {ices(means['catch'])} mm in the catch, and "
        f"{ices(means['survey'])} mm in the survey.",
        "growth": f"The growth rate is {ices(float(k))} a year, which gives a mean length of "
        f"{ices(float(stock.length_at(age, k)))} mm at age {age}.",
        "abundance": _abundance(model),
        "stock": f"SSB was highest in {ssb.idxmax()} and lowest in {ssb.idxmin()}, and in {ssb.index[-1]} it is "
        f"{change(ssb.iloc[-1] / ssb.mean(), fit.log_se('ssb')[-1])} its mean.",
        "summary": _recruitment(model),
        "yield_per_recruit": _yield(advice),
        "reference_points": _fishing(advice),
        "forecast": _forecast(advice),
    }
    for name in data.sources:
        explained = percent(max(fit.r_squared(name), 0))
        found[f"{name}_fit"] = (
            f"The fit explains {explained} of the variance in the {name}'s numbers at length."
        )
    return found


def _abundance(model: LengthModel) -> str:
    table = model.fit.indices
    errors = (
        np.log(table["observed"] / table["predicted"]).abs().groupby(table["index_name"], sort=False).median()
    )
    gaps = [f"{np.expm1(error):.0%}" for error in errors]
    if len(gaps) == 1:
        return f"In the median year, the observed and the fitted biomass differ by {gaps[0]}."
    each = listed((f"{gap} for {name}" for name, gap in zip(errors.index, gaps, strict=True)), len(gaps))
    return f"In the median year, observed and fitted differ by {each}."


def _recruitment(model: LengthModel) -> str:
    seen = model.summary.set_index("year")["recruitment"].dropna()
    if len(seen) < 6:
        return "The data say little of recruitment."
    logs = np.log(seen)
    ratio = np.exp(logs.tail(3).mean() - logs.mean())
    return (
        f"Recruitment in {spans(seen.index[-3:])} was {change(ratio, 0.1)} its geometric mean over all years."
    )


def _yield(advice: Advice) -> str:
    points = advice.reference_points.set_index("name")["value"]
    if points["Fmax"] > 0:
        return f"Yield per recruit is greatest at an Fbar of {ices(points['Fmax'])}."
    return f"Yield per recruit is still rising at an Fbar of {advice.outlook.largest_f:g}."


def _fishing(advice: Advice) -> str:
    points = advice.reference_points.set_index("name")["value"]
    f01 = f"F0.1 is {ices(points['F0.1'])}" if points["F0.1"] > 0 else "F0.1 is not defined"
    return f"{f01}, and Fbar in {advice.years[0] - 1} was {ices(points['Fsq'])}."


def _forecast(advice: Advice) -> str:
    name = advice.quoted[-1]
    rows = advice.forecast[advice.forecast["scenario"] == name]
    ratio = rows["ssb_next"].iloc[-1] / rows["ssb"].iloc[0]
    return (
        f"By {advice.years[-1] + 1}, fishing {under(name)} would leave SSB {change(ratio, 0.1)} that of "
        f"{advice.years[0]}."
    )


def against_other(model: LengthModel, other: pd.DataFrame) -> str:
    """Nothing, unless the other assessment has an SSB for some of the same years."""
    ratios = (model.fit.series["ssb"] / other.set_index("year").get("ssb", np.nan)).dropna()
    if ratios.empty:
        return ""
    return f"In the median year, SSB is {change(ratios.median(), 0.05)} that of the other assessment."


def under(option: str) -> str:
    """The words for a catch option, to follow a catch."""
    if option == "MSY rule":
        return "under the MSY rule"
    return f"at the {option}" if option.startswith("F of ") else f"at {option}"

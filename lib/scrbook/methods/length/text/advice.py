"""The reference points and the catch options, in words."""

import numpy as np
import pandas as pd

from scrbook.methods.length import Advice, Outlook, Stock
from scrbook.text.numbers import amount, change, ices, with_limits
from scrbook.text.phrases import listed, spans


def under(option: str) -> str:
    """The words for a catch option, to follow a catch."""
    if option == "MSY rule":
        return "under the MSY rule"
    return f"at the {option}" if option.startswith("F of ") else f"at {option}"


def yield_finding(advice: Advice) -> str:
    points = advice.reference_points.set_index("name")["value"]
    if points["Fmax"] > 0:
        return f"Yield per recruit is greatest at an Fbar of {ices(points['Fmax'])}."
    return f"Yield per recruit is still rising at an Fbar of {advice.outlook.largest_f:g}."


def points_finding(advice: Advice) -> str:
    points = advice.reference_points.set_index("name")["value"]
    f01 = f"F0.1 is {ices(points['F0.1'])}" if points["F0.1"] > 0 else "F0.1 is not defined"
    return f"{f01}, and Fbar in {advice.years[0] - 1} was {ices(points['Fsq'])}."


def forecast_finding(advice: Advice) -> str:
    name = advice.quoted[-1]
    rows = advice.forecast[advice.forecast["scenario"] == name]
    ratio = rows["ssb_next"].iloc[-1] / rows["ssb"].iloc[0]
    return (
        f"By {advice.years[-1] + 1}, fishing {under(name)} would leave SSB {change(ratio, 0.1)} that of "
        f"{advice.years[0]}."
    )


def catches(advice: Advice) -> str:
    if not advice.with_intervals:
        return "No catch option can be given."
    rows = advice.catch_options.set_index("scenario")
    options = [f"{ranged(rows.loc[name], 'catch', ' t')} {under(name)}" for name in advice.quoted]
    return f"The catch in {advice.option_year} would be {listed(options)}."


def against_blim(advice: Advice) -> str:
    """Where the quoted options leave SSB, if Blim bears on them."""
    left, year = advice.catch_options.set_index("scenario")["ssb_next"], advice.option_year + 1
    ratios = left / advice.outlook.point("Blim")
    if ratios["no fishing"] < 1:
        return f"Even with no fishing, SSB would be under Blim in {year}."
    words = []
    if below := [under(name) for name in advice.quoted if ratios[name] < 1 - 1e-6]:
        words.append(f"Fishing {' or '.join(below)} would leave SSB under Blim in {year}.")
    if abs(ratios.get("MSY rule", np.nan) - 1) < 1e-6:
        words.append(f"The rule's catch is cut to what leaves SSB at Blim in {year}.")
    return " ".join(words)


def forecast_basis(advice: Advice) -> list[str]:
    model, first = advice.fit.model, advice.years[0]
    age = model.stock.ages[0]
    usual = "geometric mean" if model.choices.revised else "median"
    words = [f"The forecast starts from the survivors of {first - 1}, whose Fbar is the status quo (Fsq)."]
    if advice.reopening:
        words.append(
            f"The options for a reopening are based on {model.last_fished}, the last year with a fishery."
        )
    if advice.keeps_newest:
        words.append(
            f"It keeps the estimate of {_animals(advice.newest, model.stock)} at age {age} in {first}."
        )
    words.append(
        f"Each {'later year' if advice.keeps_newest else 'year'} adds {_animals(advice.recruits, model.stock)} at age "
        f"{age}, the {usual} of {spans(advice.recruitment_years)}."
    )
    if advice.outlook.interim_year:
        words.append(f"Every option fishes {first} at the status quo.")
    words.append(f"The fixed catch is {amount(advice.fixed_catch)} t.")
    if "MSY rule" in set(advice.forecast["scenario"]):
        words.append("The MSY rule fishes at Fmsy, lowered in proportion while SSB is under Btrigger.")
        if advice.outlook.point("Blim") > 0:
            words.append(
                "It takes no more than leaves SSB at Blim, and nothing if SSB would be under Blim anyway."
            )
    if not advice.with_intervals:
        return [
            *words,
            "The fit failed its checks, so its options are withheld, and its projection is not advice.",
        ]
    if "p_below_blim" in advice.forecast:
        words.append(
            "The probability of an SSB under Blim is for the option's catch in tonnes, taken whatever the stock "
            "turns out to be; the intervals are for its Fbar, unless the catch is fixed."
        )
    return [
        *words,
        "Intervals hold the errors of the fit, and new year classes as variable as those of the past.",
    ]


def _animals(number: float, stock: Stock) -> str:
    animals = number * stock.number_unit
    return f"{_rough(animals / 1e6)} million" if animals >= 1e6 else _rough(animals)


def _rough(value: float) -> str:
    return amount(float(f"{value:.3g}"))


def under_each_m(table: pd.DataFrame, outlook: Outlook) -> list[str]:
    """`table` has the catch options at each M."""
    catches = table[table["scenario"] == "F0.1"].dropna(subset="catch")
    lost = table[table["scenario"] == "status quo"].query("note != ''")
    ends = [f"{_rough(row.catch)} t at M = {row.m:.3g}" for row in catches.itertuples()]
    words = []
    if len(ends) > 1:
        words.append(f"The level of the stock rests on M: the catch at F0.1 is {ends[0]}, and {ends[-1]}.")
    if outlook.reference_points:
        words.append("The given reference points are held as they are, though they too would change with M.")
    for note, rows in lost.groupby("note", sort=False):
        words.append(f"There are no options at M = {listed(f'{m:.3g}' for m in rows['m'])} ({note}).")
    return words


def limits(row: pd.Series, name: str) -> tuple[str, str, str]:
    estimate = row[[name, f"{name}_lower", f"{name}_upper"]].astype(float).tolist()
    return with_limits(*estimate)


def ranged(row: pd.Series, name: str, after: str = "") -> str:
    value, lower, upper = limits(row, name)
    return f"{value}{after} ({lower}–{upper})" if row[f"{name}_lower"] > 0 else f"{value}{after}"

"""The reference points and the catch options, in words."""

from collections.abc import Sequence

import pandas as pd

from scrbook.methods.length import Advice, Outlook, Stock
from scrbook.text.numbers import change, ices, stated, three_figures, with_limits
from scrbook.text.phrases import listed, spans, under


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


def catches(advice: Advice, names: Sequence[str] = ()) -> str:
    """Under the options of these `names`; by default, those that are quoted."""
    if not advice.with_intervals:
        return "No catch option can be given."
    rows = advice.catch_options.set_index("scenario")
    options = [f"{ranged(rows.loc[name], 'catch', ' t')} {under(name)}" for name in names or advice.quoted]
    return f"The catch in {advice.option_year} would be {listed(options)}."


def projection(advice: Advice) -> list[str]:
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
    words += [unseen(advice), _mortality(advice)]
    words.append(f'The option "fixed catch" takes {stated(advice.fixed_catch)} t a year.')
    if not advice.with_intervals:
        return [
            *filter(None, words),
            "The fit failed its checks, so its options are withheld, and its projection is not advice.",
        ]
    errors = "the errors of the fit and of M" if model.stock.natural_mortality_sd else "the errors of the fit"
    return [
        *filter(None, words),
        f"Intervals include {errors}, and let future recruitment vary as much as past recruitment did.",
    ]


def unseen(advice: Advice, least: float = 0.005) -> str:
    """On any recruitment that the forecast uses though it is withheld, if its share is at `least` this."""
    years, catch, ssb = advice._unseen if advice.with_intervals else ([], 0, 0)
    if max(catch, ssb) < least:
        return ""
    return (
        f"Recruitment in {spans(years)} is too uncertain to be given, yet the forecast uses the fit's guess at it, "
        f"which makes up {catch:.0%} of the catch in {advice.option_year} and {ssb:.0%} of the SSB that is left."
    )


def _mortality(advice: Advice) -> str:
    stock, first = advice.fit.model.stock, advice.years[0]
    if (table := stock._multiples) is None:
        return ""
    year = f" of {min(first, table.index[-1])}" if len(table) > 1 else ""
    return f"The forecast and the reference points take the M{year}, which is {by_age(advice.mortality)}."


def by_age(m: pd.Series) -> str:
    if m.round(9).nunique() == 1:
        return ices(m.iloc[0])
    settled = m.index[m.round(9) != round(m.iloc[-1], 9)][-1] + 1
    return f"{ices(m.iloc[0])} at age {m.index[0]} and {ices(m.iloc[-1])} from age {settled}"


def _animals(number: float, stock: Stock) -> str:
    animals = number * stock.number_unit
    return f"{three_figures(animals / 1e6)} million" if animals >= 1e6 else three_figures(animals)


def under_each_m(table: pd.DataFrame, outlook: Outlook, option: str = "F0.1") -> list[str]:
    """`table` has the catch options at each M, and `option` is the one to quote."""
    catches = table[table["scenario"] == option].dropna(subset="catch")
    lost = table[table["scenario"] == "status quo"].query("note != ''")
    ends = [f"{three_figures(row.catch)} t at M = {row.m:.3g}" for row in catches.itertuples()]
    words = []
    if len(ends) > 1:
        words.append(
            f"The level of the stock rests on M: the catch {under(option)} is {ends[0]}, and {ends[-1]}."
        )
    if given := [*outlook.points("ssb"), *outlook.points("fbar")]:
        words.append(
            f"The reference points given as numbers ({listed(given)}) are held fixed, though they too would "
            "change with M."
        )
    if len(given) < len(outlook.reference_points):
        words.append("The reference points given as rules are recalculated at each M.")
    for note, rows in lost.groupby("note", sort=False):
        words.append(f"There are no options at M = {listed(f'{m:.3g}' for m in rows['m'])} ({note}).")
    return words


def limits(row: pd.Series, name: str) -> tuple[str, str, str]:
    value, lower, upper = row[[name, f"{name}_lower", f"{name}_upper"]].astype(float)
    return with_limits(value, lower, upper, form=ices if name == "fbar" else three_figures)


def ranged(row: pd.Series, name: str, after: str = "") -> str:
    value, lower, upper = limits(row, name)
    return f"{value}{after} ({lower}–{upper})" if row[f"{name}_lower"] > 0 else f"{value}{after}"

"""What the length model found, in words."""

import numpy as np
import pandas as pd

from scrbook.methods.length import Advice, LengthModel, Outlook, Stock
from scrbook.reports.skagerrak_length_model.findings import under
from scrbook.reports.skagerrak_length_model.method_text import method as method
from scrbook.text.numbers import amount, change, ices, percent, with_limits
from scrbook.text.phrases import counted, listed, spans


def summary(model: LengthModel, advice: Advice) -> list[str]:
    if model.failures:
        return [
            "This fit failed its checks, and gives no basis for advice.",
            "Its intervals and catch options are withheld, and its estimates are shown only to help find the cause.",
            # The checks run from the optimum to the data, so the last to fail is nearest to the cause.
            model.failures[-1].finding,
        ]
    return [
        _ssb(model, advice.outlook),
        _fbar(model, advice),
        catches(advice),
        _against_blim(advice),
        f"Ranges are 95% intervals, which take M, maturity and the form of the model as known{_doubts(model)}.",
    ]


def catches(advice: Advice) -> str:
    if not advice.with_intervals:
        return "No catch option can be given."
    rows = advice.catch_options.set_index("scenario")
    options = [f"{_ranged(rows.loc[name], 'catch', ' t')} {under(name)}" for name in advice.quoted]
    return f"The catch in {advice.option_year} would be {listed(options)}."


def _ssb(model: LengthModel, outlook: Outlook) -> str:
    rows, se = model.summary.set_index("year"), model.fit.log_se("ssb")[-1]
    given = outlook.points("ssb")
    # Blim comes first, and Btrigger next, in whatever order they were given.
    rank = {outlook.point("Btrigger"): 1, outlook.point("Blim"): 0}
    levels = sorted(given.items(), key=lambda point: rank.get(point[1], 2))[:2]
    levels = levels or [(f"its mean for {spans(rows.index)}", rows["ssb"].mean())]
    against = listed(f"{change(rows['ssb'].iloc[-1] / tonnes, se)} {name}" for name, tonnes in levels)
    return f"SSB on 1 January {rows.index[-1]} is {_ranged(rows.iloc[-1], 'ssb', ' t')}, {against}."


def _fbar(model: LengthModel, advice: Advice) -> str:
    data, rows = model.data, model.summary.set_index("year")
    fished = data.last_catch_year
    if advice.reopening:
        idle = data.fished_years > model.fit.model.last_fished
        state = "closed" if data.closed[: len(idle)][idle].all() else "all but closed"
        return f"The fishery was {state} in {spans(data.fished_years[idle])}."
    targets = advice.catch_options.dropna(subset="fbar").set_index("scenario")["fbar"]
    against = ""
    if names := [name for wanted in ("fmsy", "f0.1") for name in targets.index if name.lower() == wanted]:
        limit = targets[names[0]]
        against = f", {change(rows['fbar'][fished] / limit, model.fit.log_se('fbar')[-1])} {names[0]} ({ices(limit)})"
    return f"Fbar in {fished} is {_ranged(rows.loc[fished], 'fbar')}{against}."


def _against_blim(advice: Advice) -> str:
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


def values(model: LengthModel, advice: Advice) -> dict[str, str]:
    """For the placeholders in the user's text. What a failed fit withholds reads "withheld"."""
    rows, catches = model.summary.set_index("year"), advice.catch_options.set_index("scenario")
    last, fished = rows.index[-1], model.data.last_catch_year
    found = {"ssb_year": str(last), "fbar_year": str(fished), "option_year": str(advice.option_year)}
    for name, row in (("ssb", rows.loc[last]), ("fbar", rows.loc[fished])):
        found |= zip((name, f"{name}_lower", f"{name}_upper"), _limits(row, name), strict=True)
    found |= {"f01": ices(advice.f01), "catch_status_quo": _limits(catches.loc["status quo"], "catch")[0]}
    found["catch_f01"] = _limits(catches.loc["F0.1"], "catch")[0]
    withheld = [name for name in found if name.startswith("catch") or name.endswith(("_lower", "_upper"))]
    return found | dict.fromkeys(withheld if model.failures else [], "withheld")


def _limits(row: pd.Series, name: str) -> tuple[str, str, str]:
    estimate = row[[name, f"{name}_lower", f"{name}_upper"]].astype(float).tolist()
    return with_limits(*estimate)


def _ranged(row: pd.Series, name: str, after: str = "") -> str:
    value, lower, upper = _limits(row, name)
    return f"{value}{after} ({lower}–{upper})" if row[f"{name}_lower"] > 0 else f"{value}{after}"


def _doubts(model: LengthModel) -> str:
    warned = [check.name for check in model.fit_checks() if check.status == "warn"]
    if any(name.startswith("Residual") for name in warned):
        return "; the residuals show that this form does not fully hold, so they are too narrow"
    return f"; the fit has {counted(len(warned), 'warning')}" if warned else ""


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


def with_older_ages(table: pd.DataFrame) -> str:
    """`table` has this run's fit, and one with a later last age."""
    ours, older = table["last_age"].iloc[0], table.iloc[-1]
    if older["note"]:
        return f"With a last age of {older['last_age']} the fit has no proper optimum: {older['note']}."
    return (
        f"It rests on the last age too. With {older['last_age']} in place of {ours}, SSB is "
        f"{ices(older['ssb_ratio'])} times as large in the median year, "
        f"and {ices(older['last_ssb_ratio'])} in the last."
    )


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


def recovered(recovery: pd.DataFrame, follows_table1: bool = True) -> str:
    """`recovery` sets each estimate beside the value that it was simulated from."""
    rows = recovery[recovery["quantity"] != "recruitment"]
    error = rows.groupby("quantity")["error"].median()
    origin = (
        "The stand-in was simulated from a stock that follows Table 1, so agreement with that table tests the "
        "code and reproduces nothing."
        if follows_table1
        else "The stand-in was simulated from a made-up stock whose gear selects by length."
    )
    return (
        f"{origin} In the median year, SSB is {change(1 + error['ssb'])} the value it was "
        f"simulated from, and Fbar {change(1 + error['fbar'])} its own. The intervals hold "
        f"{percent(rows['covered'].mean())} of those values."
    )

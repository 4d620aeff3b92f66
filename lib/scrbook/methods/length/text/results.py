"""What the length model found, in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from scrbook.advice import text as shared_text
from scrbook.methods.length import Advice, LengthModel
from scrbook.methods.length.advice import TAKEN_AS_KNOWN
from scrbook.methods.length.text.advice import catches, limits, ranged, unseen
from scrbook.text.numbers import change, ices, percent, stated
from scrbook.text.phrases import counted, listed, spans, under

_NOTABLE_SHARE = 0.1


def summary(model: LengthModel, advice: Advice, doubts: Sequence[str] = ()) -> list[str]:
    """`doubts` are what the refits have found of the advice."""
    if model.failures:
        return [
            "This fit failed its checks, and gives no basis for advice.",
            "Its intervals and catch options are withheld, and its estimates are shown only to help find the cause.",
            # The checks run from the optimum to the data, so the last to fail is nearest to the cause.
            model.failures[-1].finding,
        ]
    shared = advice._shared
    stock = [_ssb(model, advice), _fbar(model, advice)]
    known = [unseen(advice, _NOTABLE_SHARE), _ranges(model, advice)]
    headline, *at_limit = shared_text.summary(shared)
    if shared.rule:
        return [headline, *doubts, *at_limit, *stock, catches(advice, [shared.status_quo]), *known]
    risks = shared_text.risks(shared)
    risks = risks and f"The catch {under(shared.option)} carries {risks}."
    return [*stock, catches(advice), risks, *at_limit, *doubts, *known]


def _ranges(model: LengthModel, advice: Advice) -> str:
    stock = model.stock
    if sd := stock.natural_mortality_sd:
        of_m = f"allow for a prior on M with a log SD of {sd:g}, and"
    else:
        of_m = f"are conditional on {f'an M of {stock.natural_mortality:g}' if stock._multiples is None else 'M'}, and"
    return f"Ranges are 95% intervals, which {of_m} take {listed(TAKEN_AS_KNOWN)} as known{_doubts(model)}."


def _ssb(model: LengthModel, advice: Advice) -> str:
    rows, se = model.summary.set_index("year"), model.fit.log_se("ssb")[-1]
    # Blim comes first, and Btrigger next, in whatever order they were given.
    rank = {advice._shared.points.name(name): place for place, name in enumerate(["Blim", "Btrigger"])}
    levels = sorted(advice.points("ssb").items(), key=lambda point: rank.get(point[0], 2))[:2]
    levels = levels or [(f"its mean for {spans(rows.index)}", rows["ssb"].mean())]
    against = listed(f"{change(rows['ssb'].iloc[-1] / tonnes, se)} {name}" for name, tonnes in levels)
    share = model.stock.ssb_share
    whose = "both sexes" if share == 1 else f"{stated(100 * share)}% of that of both sexes"
    return f"SSB ({whose}) on 1 January {rows.index[-1]} is {ranged(rows.iloc[-1], 'ssb', ' t')}, {against}."


def _fbar(model: LengthModel, advice: Advice) -> str:
    data, rows = model.data, model.summary.set_index("year")
    fished = data.last_catch_year
    if advice.reopening:
        idle = data.fished_years > model.fit.model.last_fished
        state = "closed" if data.closed[: len(idle)][idle].all() else "all but closed"
        return f"The fishery was {state} in {spans(data.fished_years[idle])}."
    targets = advice.catch_options.dropna(subset="fbar").set_index("scenario")["fbar"]
    against = ""
    points = advice._shared.points
    wanted = [points.target if points.framework else "", *map(points.name, ("Ftarget", "Fmsy", "RR")), "F0.1"]
    if names := [name for name in wanted if name in targets.index]:
        limit = targets[names[0]]
        against = f", {change(rows['fbar'][fished] / limit, model.fit.log_se('fbar')[-1])} {names[0]} ({ices(limit)})"
    return f"Fbar in {fished} is {ranged(rows.loc[fished], 'fbar')}{against}."


def values(model: LengthModel, advice: Advice) -> dict[str, str]:
    """For the placeholders in the user's text. What a failed fit withholds reads "withheld"."""
    rows, catches = model.summary.set_index("year"), advice.catch_options.set_index("scenario")
    last, fished = rows.index[-1], model.data.last_catch_year
    found = {"ssb_year": str(last), "fbar_year": str(fished), "option_year": str(advice.option_year)}
    for name, row in (("ssb", rows.loc[last]), ("fbar", rows.loc[fished])):
        found |= zip((name, f"{name}_lower", f"{name}_upper"), limits(row, name), strict=True)
    found |= {"f01": ices(advice.f01), "catch_status_quo": limits(catches.loc["status quo"], "catch")[0]}
    found["catch_f01"] = limits(catches.loc["F0.1"], "catch")[0]
    withheld = [name for name in found if name.startswith("catch") or name.endswith(("_lower", "_upper"))]
    return (
        found
        | dict.fromkeys(withheld if model.failures else [], "withheld")
        | shared_text.values(advice._shared)
    )


def _doubts(model: LengthModel) -> str:
    warned = [check.name for check in model.fit_checks() if check.status == "warn"]
    if any(name.startswith("Residual") for name in warned):
        return "; the residuals show that the model does not fully hold, so the intervals are too narrow"
    return f"; the fit has {counted(len(warned), 'warning')}" if warned else ""


def with_older_ages(table: pd.DataFrame) -> str:
    """`table` has this run's fit, and one with a later last age."""
    ours, older = table["last_age"].iloc[0], table.iloc[-1]
    if older["note"]:
        return f"With a last age of {older['last_age']} the fit has no proper optimum: {older['note']}."
    return (
        f"The level of the stock rests on the last age too. With {older['last_age']} in place of {ours}, SSB is "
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


def mean_lengths(model: LengthModel) -> str:
    catch, survey = (ices(each.mean) for each in model.data.sources.values())
    return f"The mean length is {catch} mm in the catch, and {survey} mm in the survey."


def growth(model: LengthModel) -> str:
    k, age = float(model.fit.state["k"]), model.stock.ages[-1]
    length = ices(model.stock.length_at(age, k))
    return f"The growth rate is {ices(k)} a year, which gives a mean length of {length} mm at age {age}."


def explained(model: LengthModel, source: str) -> str:
    share = percent(max(model.fit.r_squared(source), 0))
    return f"The fit explains {share} of the variance in the {source}'s numbers at length."


def stock(model: LengthModel) -> str:
    ssb = model.fit.series["ssb"]
    return (
        f"SSB was highest in {ssb.idxmax()} and lowest in {ssb.idxmin()}, and in {ssb.index[-1]} it is "
        f"{change(ssb.iloc[-1] / ssb.mean(), model.fit.log_se('ssb')[-1])} its mean."
    )


def abundance(model: LengthModel) -> str:
    table = model.fit.indices
    errors = (
        np.log(table["observed"] / table["predicted"]).abs().groupby(table["index_name"], sort=False).median()
    )
    gaps = [f"{np.expm1(error):.0%}" for error in errors]
    if len(gaps) == 1:
        return f"In the median year, the observed and the fitted biomass differ by {gaps[0]}."
    each = listed((f"{gap} for {name}" for name, gap in zip(errors.index, gaps, strict=True)), len(gaps))
    return f"In the median year, observed and fitted differ by {each}."


def recruitment(model: LengthModel) -> str:
    seen = model.summary.set_index("year")["recruitment"].dropna()
    if len(seen) < 6:
        return "The data say little of recruitment."
    logs = np.log(seen)
    ratio = np.exp(logs.tail(3).mean() - logs.mean())
    return (
        f"Recruitment in {spans(seen.index[-3:])} was {change(ratio, 0.1)} its geometric mean over all years."
    )


def against_other(model: LengthModel, other: pd.DataFrame) -> str:
    """Nothing, unless the other assessment has an SSB or a biomass for some of the same years."""
    name, words = ("ssb", "that") if "ssb" in other else ("biomass", "the exploitable biomass")
    ratios = (model.fit.series["ssb"] / other.set_index("year").get(name, np.nan)).dropna()
    if ratios.empty:
        return ""
    return f"In the median year, SSB is {change(ratios.median(), 0.05)} {words} of the other assessment."


def against_earlier_method(model: LengthModel, other: LengthModel) -> list[str]:
    ours, theirs = model.fit.series, other.fit.series
    ratio, fished = theirs["ssb"] / ours["ssb"], model.data.last_catch_year
    also = {
        "takes maturity by age": other.stock.maturity_l50 != model.stock.maturity_l50,
        "has no plus group": model.choices.plus_group and not other.choices.plus_group,
    }
    failed = listed(f'"{check.name}"' for check in other.failures)
    return [
        f"The earlier method, of Nielsen et al. (2015), gives an SSB "
        f"{change(ratio.median(), 0.05)} this one in the median year and "
        f"{change(ratio.iloc[-1], 0.05)} it in {ratio.index[-1]}, and an Fbar in {fished} of "
        f"{ices(theirs['fbar'][fished])} against {ices(ours['fbar'][fished])}.",
        "They differ because its selectivity is by age, so that it cannot catch the larger animals of an age "
        "first, and because it fits numbers at length, where a change in the shape of the catch can outweigh the "
        "survey's trend.",
        f"It also {listed(words for words, true in also.items() if true)}." if any(also.values()) else "",
        f"Its fit fails the checks {failed}, so its series is no basis for advice." if failed else "",
    ]

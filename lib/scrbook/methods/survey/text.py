"""The survey's result, and what each of its figures shows, in words."""

import numpy as np
import pandas as pd

from scrbook.advice import text as advised
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.methods.survey.checks import when, wider_limits
from scrbook.text.numbers import amount, change, ices, percent, probability, three_figures, with_limits


def values(survey: SurveyIndex) -> dict[str, object]:
    """For the author's text. What this run does not have is absent."""
    index, status = survey.index, survey.status.set_index("year")
    year, last = index.index[-1], index.iloc[-1]
    found: dict[str, object] = {"index_year": year, "index": amount(last["index"])}
    if last["index_se"] > 0:
        limits = with_limits(*last[["index", "index_lower", "index_upper"]])
        found |= zip(("index", "index_lower", "index_upper"), limits, strict=True)
    if len(index) > 1 and (before := index.iloc[-2])["index"] > 0 and not survey._cut_short:
        ratio = last["index"] / before["index"]
        se = np.hypot(last["index_se"], ratio * before["index_se"]) / before["index"]
        found |= {"change": change(ratio, se), "previous_year": index.index[-2]}
    if pd.notna(blim := status.loc[year, "blim"]):
        found["limit"] = amount(blim) if survey.settings["blim"] else three_figures(blim)
        found["relative_to_blim"] = ices(status.loc[year, "relative_to_blim"])
    if pd.notna(below := status.loc[year, "p_below_blim"]):
        found["p_below_blim"] = probability(below)
    if len(ratios := status["exploitation"].dropna()):
        found |= {"exploitation": ices(ratios.iloc[-1]), "exploitation_year": ratios.index[-1]}
    if not (advice := survey._advice):
        return found
    said = advised.values(advice)
    return found | said | ({"limit": said["blim"]} if "blim" in said else {})


def unit(survey: SurveyIndex) -> str:
    return survey.unit.removesuffix("s")


def headline(survey: SurveyIndex) -> str:
    said = values(survey)
    filled = survey._filling.query(f"year == {said['index_year']}") if survey.has_tows else ()
    how = ", with the strata that were missed filled in," if len(filled) else ""
    how = ", on only a part of the area," if survey._cut_short else how
    sentence = f"The survey {survey.quantity} in {said['index_year']}{how} is {said['index']} {unit(survey)}"
    if "index_lower" in said:
        sentence += f" (95% limits {said['index_lower']} to {said['index_upper']})"
    if "change" in said:
        sentence += f", {said['change']} that of {said['previous_year']}"
    if (patchy := survey._patchiness) and patchy.matters and "index_lower" in said:
        sentence += (
            f". The catches are so patchy that such limits cover the true total only about {patchy.coverage:.0%} "
            "of the time"
        )
        return f"{sentence}. {wider_limits(patchy, survey.index, unit(survey))}".strip()
    return f"{sentence}."


def limit_name(survey: SurveyIndex) -> str:
    name = survey._points.name("Blim")
    return "the LRP" if name == "LRP" else name


def status(survey: SurveyIndex, with_bias: bool = True) -> str:
    if "limit" not in (said := values(survey)):
        return ""
    if survey._cut_short:
        return f"No status is given for {said['index_year']}, since the strata that were missed cannot be filled in."
    name = limit_name(survey)
    sentence = f"The index for {said['index_year']} is {said['relative_to_blim']} times {name}"
    sentence += f" ({said['limit']} {unit(survey)})"
    if "p_below_blim" in said:
        sentence += f", and the probability that it is under {name} is {said['p_below_blim']}"
    return f"{sentence}. {advised.biases(survey._standing) if with_bias else ''}".strip()


def exploitation(survey: SurveyIndex) -> str:
    if (ratios := survey.status.set_index("year")["exploitation"].dropna()).empty:
        return ""
    last, mean = ices(ratios.iloc[-1]), ices(ratios.mean())
    return f"The exploitation index for {ratios.index[-1]} is {last}, against a mean of {mean}."


def _beyond_chance(survey: SurveyIndex) -> str:
    last = survey.index.tail(2)
    if len(last) < 2 or survey._cut_short or not (last["index_se"] > 0).all():
        return ""
    apart = abs(np.diff(np.log(last["index"]))[0]) / np.hypot(*last["index_se"] / last["index"])
    if apart > 1.96 and survey._patchiness and survey._patchiness.matters:
        return ""  # the standard errors cannot be trusted so far
    return f"The change in the index is {'more than' if apart > 1.96 else 'within'} what sampling error can explain."


def summary(survey: SurveyIndex) -> list[str]:
    """Any advice, the last index, its change and the stock's status."""
    advice = survey._advice
    standing = status(survey, with_bias=not (advice and advice.zone))  # or else the advice has said it
    said = [headline(survey), _beyond_chance(survey), standing, exploitation(survey)]
    if not advice:
        return said
    first, basis = advised.summary(advice)
    if advice.no_catch:
        return [first, *said] if advice.zone or advice.withheld else said
    filled = survey.has_tows and advice.biomass_year in survey._filling["year"].to_numpy()
    return [
        " ".join([first, basis, *(["That index is filled in for strata that were missed."] * filled)]),
        *said,
    ]


def _last(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["year"] == table["year"].max()]


def sampling(survey: SurveyIndex) -> str:
    table = survey.coverage
    least = table.loc[[table["area_fished"].idxmin()]]
    share = least["area_fished"].iloc[0]
    if share == 1:
        return "All of the area was fished in every survey."
    return f"Coverage was lowest in {when(least, table)}, at {percent(share)} of the area."


def index(survey: SurveyIndex) -> str:
    values = survey.index["index"]
    if len(values) == 1:
        return f"There is one year of surveys, {values.index[0]}."
    return (
        f"The {survey.quantity} in {values.index[-1]} is {change(values.iloc[-1] / values.mean())} the mean "
        f"since {values.index[0]}; it was highest in {values.idxmax()} and lowest in {values.idxmin()}."
    )


def distribution(survey: SurveyIndex) -> str:
    strata = _last(survey.by_stratum)
    held, year = strata.groupby("stratum")[[survey.measure, "area"]].mean(), strata["year"].iloc[0]
    if not held[survey.measure].sum() > 0:
        return f"No stratum has a catch in {year}."
    top = held[survey.measure].idxmax()
    share, area = held.loc[top] / held.sum()
    return (
        f"In {year}, stratum {top} held the largest share of the {survey.quantity}: {percent(share)}, "
        f"in {percent(area)} of the area fished."
    )


def lengths(survey: SurveyIndex) -> str:
    table = survey.at_length
    middles = table["length"] + (survey.lengths.width / 2 if survey.lengths else 0)
    means = (table["number"] * middles).groupby(table["year"]).sum() / table.groupby("year")["number"].sum()
    sentence = f"The mean length in {means.index[-1]} was {amount(means.iloc[-1])} mm"
    return (
        f"{sentence}, against {amount(means.iloc[:-1].mean())} mm in earlier years."
        if len(means) > 1
        else f"{sentence}."
    )


def ages(survey: SurveyIndex) -> str:
    table = _last(survey.at_age)
    numbers, year = table.groupby("age")["index"].sum(), table["year"].iloc[0]
    age, share = numbers.idxmax(), percent(numbers.max() / numbers.sum())
    return (
        f"In {year} the commonest age was {age}, the year class of {year - age}, with {share} of the animals."
    )

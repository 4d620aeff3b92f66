"""The survey's result in words."""

import numpy as np
import pandas as pd

from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.text.numbers import amount, change, ices, supported, with_limits
from scrbook.text.phrases import listed

_SEXES = {"f": "females", "female": "females", "m": "males", "male": "males"}


def quantity(survey: SurveyIndex) -> str:
    """Such as "biomass of females under 17 mm"."""
    settings, words = survey.settings, ["biomass" if survey.measure == "biomass" else "abundance"]
    if settings["sexes"]:
        named = (_SEXES.get(sex.casefold(), f"sex {sex}") for sex in settings["sexes"])
        words.append(f"of {listed(named)}")
    if settings["min_length"] is not None:
        words.append(f"of {settings['min_length']:g} mm or more")
    if settings["max_length"] is not None:
        words.append(f"under {settings['max_length']:g} mm")
    return " ".join(words)


def chance(probability: float) -> str:
    if probability < 0.01:
        return "less than 1%"
    return "more than 99%" if probability > 0.99 else f"{probability:.0%}"


def values(survey: SurveyIndex) -> dict[str, object]:
    """For the author's text. What this run does not have is absent."""
    index, status = survey.index, survey.status.set_index("year")
    year, last = index.index[-1], index.iloc[-1]
    found: dict[str, object] = {"index_year": year, "index": amount(last["index"])}
    if last["index_se"] > 0:
        limits = with_limits(*last[["index", "index_lower", "index_upper"]])
        found |= zip(("index", "index_lower", "index_upper"), limits, strict=True)
    if len(index) > 1 and (before := index.iloc[-2])["index"] > 0:
        ratio = last["index"] / before["index"]
        se = np.hypot(last["index_se"], ratio * before["index_se"]) / before["index"]
        found |= {"change": change(ratio, se), "previous_year": index.index[-2]}
    if pd.notna(blim := status.loc[year, "blim"]):
        found["limit"] = amount(blim) if survey.settings["blim"] else supported(blim, blim / 30)
        found["relative_to_blim"] = ices(status.loc[year, "relative_to_blim"])
    if pd.notna(probability := status.loc[year, "p_below_blim"]):
        found["p_below_blim"] = chance(probability)
    if len(ratios := status["exploitation"].dropna()):
        found |= {"exploitation": ices(ratios.iloc[-1]), "exploitation_year": ratios.index[-1]}
    return found


def unit(survey: SurveyIndex) -> str:
    return survey.unit.removesuffix("s")


def headline(survey: SurveyIndex) -> str:
    said = values(survey)
    sentence = f"The survey {quantity(survey)} in {said['index_year']} is {said['index']} {unit(survey)}"
    if "index_lower" in said:
        sentence += f" (95% limits {said['index_lower']} to {said['index_upper']})"
    if "change" in said:
        sentence += f", {said['change']} that of {said['previous_year']}"
    return f"{sentence}."


def status(survey: SurveyIndex) -> str:
    if "limit" not in (said := values(survey)):
        return ""
    sentence = f"The index for {said['index_year']} is {said['relative_to_blim']} times Blim"
    sentence += f" ({said['limit']} {unit(survey)})"
    if "p_below_blim" in said:
        sentence += f", and the probability that it is under Blim is {said['p_below_blim']}"
    return f"{sentence}."


def exploitation(survey: SurveyIndex) -> str:
    if (ratios := survey.status.set_index("year")["exploitation"].dropna()).empty:
        return ""
    last, mean = ices(ratios.iloc[-1]), ices(ratios.mean())
    return f"The exploitation index for {ratios.index[-1]} is {last}, against a mean of {mean}."


def _beyond_chance(survey: SurveyIndex) -> str:
    last = survey.index.tail(2)
    if len(last) < 2 or not (last["index_se"] > 0).all():
        return ""
    apart = abs(np.diff(np.log(last["index"]))[0]) / np.hypot(*last["index_se"] / last["index"])
    return f"The difference is {'more than' if apart > 1.96 else 'within'} what sampling error can explain."


def summary(survey: SurveyIndex) -> list[str]:
    """The last index, its change and the stock's status."""
    return [headline(survey), _beyond_chance(survey), status(survey), exploitation(survey)]

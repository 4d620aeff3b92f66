"""The assumptions that the data cannot test, each changed by a plausible amount."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from scrbook.advice import assumptions
from scrbook.errors import InputError
from scrbook.methods.length.advice import Advice
from scrbook.methods.length.checks.fit import unsound
from scrbook.methods.length.checks.level import least_last_age
from scrbook.methods.length.fit import LengthFit, fit_lengths
from scrbook.methods.length.mortality import RISE_WORDS
from scrbook.methods.length.options import Outlook
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.settings import MOST_AGES, Recommended
from scrbook.text.numbers import ices, three_figures

USUAL_M_SD = 0.3  # for a run with no prior on M
LENGTH_CHANGE, DOME, MORE_AGES = 0.05, 0.5, 2
SEASONS = {"January to April": (1, 4), "September to December": (9, 12)}
OPEN_CHOICE = "the form of the model"


def rests_on(advice: Advice, risen: LengthFit, by_choice: dict[str, LengthFit]) -> pd.DataFrame:
    """`risen` is the fit with a rising M, and `by_choice` has those with each open choice changed."""
    fit = advice.fit
    cases = [_case("the trend in natural mortality", f"an M that {RISE_WORDS}", risen, advice.outlook)]
    for assumption, change, changed in _changes(fit.model):
        try:
            cases.append(_case(assumption, change, fit_lengths(changed(), near=fit), advice.outlook))
        except InputError as error:
            cases.append(assumptions.Case(assumption, change, str(error).partition(". ")[0]))
    cases += [_case(OPEN_CHOICE, label, other, advice.outlook) for label, other in by_choice.items()]
    return assumptions.rests_on(advice._shared, cases, fit.catch_weights["predicted"].median())


def _case(assumption: str, change: str, fit: LengthFit, outlook: Outlook) -> assumptions.Case:
    outlook = replace(outlook, oldest_age=max(outlook.oldest_age, fit.model.stock.ages[-1]))
    return assumptions.Case(assumption, change, unsound(fit) or Advice(fit, outlook)._without_errors)


def _changes(model: Model) -> Iterator[tuple[str, str, Any]]:
    """Each model is made later, since a changed value may be refused."""
    stock, form = model.stock, model.choices

    def changed(part: str, **values: Any) -> Model:
        return replace(model, **{part: replace(getattr(model, part), **values)})

    biology, choices = (partial(partial, changed, part) for part in ("stock", "choices"))
    for sign in (-1, 1):
        m = stock.natural_mortality * math.exp(sign * (stock.natural_mortality_sd or USUAL_M_SD))
        mean = "" if stock._multiples is None else "mean "
        yield "the level of natural mortality", f"{mean}M = {ices(m)}", biology(natural_mortality=m)
    for sign in (-1, 1):
        length = stock.length_infinity * (1 + sign * LENGTH_CHANGE)
        yield "the asymptotic length", f"L∞ = {three_figures(length)} mm", biology(length_infinity=length)
    first, last = stock.ages[0], stock.ages[-1]
    if (older := min(max(last + MORE_AGES, least_last_age(stock)), first + MOST_AGES - 1)) > last:
        yield "the last age", f"a last age of {older}", biology(ages=(first, older))
    if not isinstance(form, Recommended):
        free = choices(selectivity_flat_from=last, catchability_flat_from=last)
        yield "flat selectivity", "a dome allowed, up to the last age", free
        return
    yield "flat selectivity", f"a dome that misses {DOME:.0%} of the largest animals", biology(_dome=DOME)
    for words, months in SEASONS.items() if not form.fishing_months else ():
        yield "the fishing season", f"fishing only from {words}", choices(fishing_months=months)
    for sign in (-1, 1) if form.survey_l50 else ():
        l50, sd = form.survey_l50
        prior = choices(survey_l50=(l50 + sign * sd, sd))
        yield "the prior on the survey's L50", f"a mean of {l50 + sign * sd:g} mm", prior
    for name, (median, sd) in form.priors.items():
        for moved in (median * math.exp(-sd), median * math.exp(sd)):
            priors = choices(index_catchability={**form.index_catchability, name: moved})
            yield f"the prior on the catchability of {name}", f"a median of {ices(moved)}", priors

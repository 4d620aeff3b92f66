"""What the level of the stock, and its last years, rest on."""

import math

import numpy as np

from scrbook.checks import Check, caveat, check
from scrbook.methods.length.fit import LengthFit
from scrbook.methods.length.indices import SURVEY
from scrbook.methods.length.settings import MOST_AGES, Stock
from scrbook.text.phrases import listed, spans

LIFESPAN = 3  # over M: the age that one animal in twenty reaches without fishing
PENALTY_EFFECT = 1.25  # the factor by which a penalty of twice the SD may move the last SSB
YEARS_UNSURVEYED = 2
# A mode is unfitted if it holds this share of the survey, and this many times what the fit gives it.
MODE_SHARE, MODE_EXCESS = 0.01, 2.0
# A tail is no mode. Where each animal keeps its own growth, the longest few are always more than the fit has.
TAIL_SHARE = 0.05
PRIOR_CONFLICT = 3  # SDs of the prior
ABSOLUTE_CATCHABILITY = (0.05, 5.0)


def level_checks(fit: LengthFit) -> list[Check]:
    found = [_last_survey(fit), _last_age(fit.model.stock), _unfitted_mode(fit), *_catchability(fit)]
    if (ceiling := fit.model.survey_ceiling) is not None:
        found.append(_survey_curve(fit, ceiling))
    if fit.model.by_length and fit.model.choices.penalty_sd and not fit.undetermined:
        found.append(_penalty(fit))
    return found


def least_last_age(stock: Stock) -> int:
    """The least last age that suits M."""
    return min(math.ceil(LIFESPAN / stock.natural_mortality - 1e-9), stock.ages[0] + MOST_AGES - 1)


def _last_age(stock: Stock) -> Check:
    """
    Checks:
        Last age: Warns if the last age is under {LIFESPAN}/M. Animals grow no further in the model, so the level of
            the stock may be wrong. The table of assumptions shows the effect of a later one.
            Remedy: Raise the last of `ages`, and check that `fbar_ages` still suits.
    """
    last, m = stock.ages[-1], stock.natural_mortality
    finding = f"With an M of {m:g}, {math.exp(-m * last):.0%} of unfished animals reach the last age, {last}."
    if last < least_last_age(stock):
        finding += " They grow no further in the model, so the level of the stock may be wrong."
    advice = f"Set ages to {stock.ages[0]},{least_last_age(stock)}, and check that fbar_ages still suits."
    passed = last >= least_last_age(stock)
    return check(
        "Last age", passed, finding, advice, size=math.exp(-m * last), see="" if passed else "assumptions"
    )


def _last_survey(fit: LengthFit) -> Check:
    """
    Checks:
        Recent surveys: Warns if there was no survey in the last {YEARS_UNSURVEYED} years or more; a catch rate does
            not count as one. The last SSB then rests on the fishery's data, and on the assumption that F and
            recruitment change slowly.
            Remedy: Give a later survey or index. Otherwise rely on the lower limit, or on the SSB of the last year
            surveyed.
    """
    data = fit.model.data
    surveys = [
        data.years[data.survey.sampled],
        *(each.years for each in data.indices if each.follows != "fleet"),
    ]
    last = max(years[-1] for years in surveys)
    since = data.years[data.years > last]
    finding = f"The last survey is of {last}."
    if len(since) >= YEARS_UNSURVEYED:
        finding = (
            f"There was no survey in {spans(since)}, so the last SSB rests on the fishery's data, and on the "
            "assumption that F and recruitment change slowly."
        )
    advice = f"Give a later survey or index if there is one. Otherwise rely on the lower limit, or on {last}'s SSB."
    return check("Recent surveys", len(since) < YEARS_UNSURVEYED, finding, advice, size=len(since) or None)


def _penalty(fit: LengthFit) -> Check:
    """One Newton step shows where the optimum would go if the penalty had a quarter of its weight.

    Checks:
        Penalty on year classes: Under the recommended method, warns if doubling `penalty_sd` would change the last
            SSB by a factor of {PENALTY_EFFECT}. The last SSB then rests on the assumed variability of recruitment
            as much as on the data.
            Remedy: Show the result with twice the `penalty_sd` too. If `model_form` is original, set it to revised.
    """
    slopes, errors = fit.slopes["recruits"], fit.state["recruits_errors"]
    step = np.linalg.lstsq(fit.hessian - 0.75 * slopes.T @ slopes, 0.75 * slopes.T @ errors)[0]
    change = float(np.clip(fit.log_results["ssb"][1][-1] @ step, -5, 5))
    choices = fit.model.choices
    finding = (
        f"If year classes were free to vary twice as much, the last SSB would be about {math.exp(change):.2f} times "
        "as large."
    )
    advice = (
        f"Show the result with penalty_sd {2 * choices.penalty_sd:g} too."
        if choices.revised
        else 'The penalty pulls the last year classes towards the mean. Set model_form to "revised".'
    )
    passed = abs(change) < math.log(PENALTY_EFFECT)
    meaning = "So the last SSB rests on the penalty as much as on the data."
    return caveat(
        "Penalty on year classes", passed, finding, meaning, advice, size=abs(change), see="assumptions"
    )


def _unfitted_mode(fit: LengthFit) -> Check:
    """
    Checks:
        Modes in the survey: Warns if a run of length classes holds {MODE_SHARE:.0%} of the survey's numbers, and
            over {MODE_EXCESS:g} times what the fit gives it. A tail with no mode counts only from {TAIL_SHARE:.0%}.
            Ages may be matched to the wrong lengths.
            Remedy: Check the first of `ages`, `length_zero`, `length_infinity` and the survey's timing, or leave
            those lengths out with `survey_lengths`.
    """
    survey = fit.model.data.survey
    observed, fitted = (
        np.mean(numbers / numbers.sum(axis=1, keepdims=True), axis=0)
        for each in (survey.numbers, fit.predicted("survey"))
        for numbers in [np.where(survey.seen, each, 0)[survey.sampled]]
    )
    # Each run of classes in which the survey, over all its years, has far more than the fit.
    over = np.r_[False, observed > MODE_EXCESS * fitted, False]
    runs = [slice(*ends) for ends in np.flatnonzero(np.diff(over)).reshape(-1, 2)]
    beside = np.r_[0, observed, 0]
    peaks = (observed > beside[:-2]) & (observed >= beside[2:]) & (observed > observed.max() / 100)
    runs = [each for each in runs if peaks[each].any() or observed[each].sum() >= TAIL_SHARE]
    run = max(runs, key=lambda each: observed[each].sum(), default=slice(0, 0))
    share = observed[run].sum()
    finding = "The fit follows every mode of the survey's lengths."
    if share >= MODE_SHARE:
        finding = (
            f"Animals of {survey.edges[run.start]:g} to {survey.edges[run.stop]:g} mm make up {share:.1%} of the "
            f"survey, and only {fitted[run].sum():.1%} of the fit, so ages may be matched to the wrong lengths."
        )
    advice = (
        "Check the first of the ages, length_zero, length_infinity and the survey's timing. If the model cannot "
        "have such animals, leave them out with survey_lengths."
    )
    return check(
        "Modes in the survey", share < MODE_SHARE, finding, advice, size=share or None, see="survey_fit"
    )


def _survey_curve(fit: LengthFit, ceiling: np.ndarray) -> Check:
    """
    Checks:
        Survey selectivity: Made when the survey's catchability has a prior and `survey_l50` is unset. Warns if the
            L50 is held at its limit, the length that halves the survey's biomass. The level of the stock may then
            be too high. Such an optimum is chosen only if it beats every other by more than chance.
            Remedy: Give the gear's L50 and its SD in `survey_l50`.
    """
    l50 = fit.survey_l50
    worst = np.argmax(l50 / ceiling)
    return caveat(
        "Survey selectivity",
        not fit.held,
        f"The survey's L50 is {l50[worst]:.3g} mm, and half its biomass is of animals under {ceiling[worst]:.3g} mm.",
        "The fit would put the L50 higher still, where the prior on catchability would anchor nothing. So it was held "
        "there, and the level of the stock may be too high.",
        "Give the gear's L50 and its SD in survey_l50. If the survey has changed, set catchability_breaks too.",
        see="selectivity",
    )


def _catchability(fit: LengthFit) -> list[Check]:
    """For each index that has a prior, or whose size suggests that it is in tonnes.

    Checks:
        Catchability (<index>): Warns if an index's catchability is {PRIOR_CONFLICT} SDs from its prior. With no
            prior, it warns outside {ABSOLUTE_CATCHABILITY[0]:g} to {ABSOLUTE_CATCHABILITY[1]:g}, for a survey index
            whose size suggests tonnes. The level of the stock is then in doubt.
            Remedy: Check the index's unit, M and the ages, or give a prior in `index_catchability`. If the index
            has no unit, accept the warning.
    """
    model, values = fit.model, fit.model.split(np.exp(fit.point.x))
    pairs = [(name, q) for (name, _), q in zip(model.index_catchabilities, values["index_q"], strict=True)]
    if model.by_length and model.survey_counts:
        pairs += [(SURVEY, q) for q in values["catchability"][2::3]]
    usual_catch = fit.catch_weights["predicted"].quantile(0.75)
    in_tonnes = [
        each.name
        for each in model.data.indices
        if each.follows != "fleet"
        and not each.in_numbers
        and 0.2 < each.table["index"].median() / usual_catch < 100
    ]
    found = []
    for name in dict.fromkeys(name for name, _ in pairs if name in in_tonnes or name in model.choices.priors):
        estimates = np.array([q for other, q in pairs if other == name])
        finding = f"The catchability of {name} is {listed(f'{q:.2g}' for q in estimates)}"
        if name in model.choices.priors:
            median, sd = model.choices.priors[name]
            low, high = median * np.exp(PRIOR_CONFLICT * sd * np.array([-1, 1]))
            finding += f", where its prior has a median of {median:g}."
            advice = "The data conflict with the prior. Check that the index is in tonnes, and check M and the ages."
        else:
            low, high = ABSOLUTE_CATCHABILITY
            finding += ", as a share of the biomass that it measures."
            advice = (
                "If the index is in tonnes, the level of the stock is not credible. Give a prior, as in "
                f"index_catchability {name}=1. If it has no unit, accept this warning."
            )
        beyond = max(low / estimates.min(), estimates.max() / high)
        meaning, title = "The level of the stock is in doubt.", f"Catchability ({name})"
        found.append(caveat(title, beyond < 1, finding, meaning, advice, size=beyond, see="estimates"))
    return found

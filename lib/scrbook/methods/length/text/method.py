"""The method of this run, in equations and words."""

from calendar import month_name

import pandas as pd

from scrbook.methods.length import Choices, LengthModel
from scrbook.methods.length.terms import EXTRA_SD, FREE_EXTRA_SD, LEAST_INDEX_SD
from scrbook.methods.length.text.advice import by_age
from scrbook.text.numbers import stated
from scrbook.text.phrases import counted, listed, spans

_SCALES = {"natural": "numbers", "sqrt": "square roots of the numbers", "log": "logarithms of the numbers"}
_CORRELATIONS = {
    "none": "independent",
    "equal": "equally correlated within a year",
    "neighbour": "correlated between neighbouring length classes",
}
_GROWTH = r"""Length at age $t$ is normal, with standard deviation $\sigma_L$ about
$L_\infty - (L_\infty - L_0) e^{-kt}$.
Let $P_l(t)$ be its share in length class $l$."""
_BY_AGE = r"""The model is structured by age, and fitted to lengths. Fishing mortality at age $a$ in year $y$ is
a selectivity times that year's level, and each year class declines with it and with natural mortality $M$:

$$F_{a,y} = s_a \bar{F}_y, \qquad Z_{a,y} = F_{a,y} + M, \qquad N_{a+1,y+1} = N_{a,y} e^{-Z_{a,y}}.$$

GROWTH A survey at time $\tau$ with catchability $Q_a$ expects

$$\hat{I}_{l,y} = \sum_a P_l(a + \tau) Q_a N_{a,y} e^{-Z_{a,y} \tau}.$$

The animals grow while they are fished, so the catch is summed over ten steps of $\Delta = 0.1$ years:

$$\hat{C}_{l,y} = \sum_{i=0}^{9} \sum_a P_l(a + i \Delta + \Delta / 2)
\frac{F_{a,y}}{Z_{a,y}} (1 - e^{-Z_{a,y} \Delta}) N_{a,y} e^{-Z_{a,y} i \Delta}.$$

Year classes, $\bar{F}_y$, $s_a$, $Q_a$, $k$, $\sigma_L$ and the error variances are estimated by maximum likelihood.
Intervals come from the delta method on the log scale."""
_BY_LENGTH = r"""The model is structured by age, and its selectivity is by length. It keeps
the population and growth of Nielsen et al. (2015), and changes the selectivity and the weighting of the data.

GROWTH The fleet and the survey each have a logistic selectivity, $s_l$ and $u_l$, of the form

$$s_l = \frac{1}{1 + 19^{-(l - L_{50}) / (L_{95} - L_{50})}}.$$

The animals grow while they are fished, so a year has steps of $\Delta = STEP$. At the age $t$ in
the middle of a step,

$$F_{t,y} = c \bar{F}_y \sum_l P_l(t) s_l, \qquad Z_{t,y} = F_{t,y} + M,$$

where $c$ makes $\bar{F}_y$ the mean over the steps and the ages of Fbar. The $N_{t,y}$ animals that begin
the step decline by $e^{-Z_{t,y} \Delta}$.
The catch, and a survey with catchability $q$ at time $\tau$, are expected to be

$$\hat{C}_{l,y} = c \bar{F}_y s_l \sum_t P_l(t) N_{t,y} \frac{1 - e^{-Z_{t,y} \Delta}}{Z_{t,y}},
\qquad \hat{I}_{l,y} = q u_l \sum_a P_l(a + \tau) N_{a + \tau,y}.$$

Each is fitted in two parts: its total weight, and its length composition, or shares at length.
Year classes, $\bar{F}_y$, both selectivity curves, $q$, $k$,
$\sigma_L$ and the error variances are estimated by maximum likelihood.
Intervals come from the delta method on the log scale,
with a sandwich covariance that takes the errors of the shares and of the survey biomass from the residuals."""
_INDICES = r"""An index $i$ is lognormal about $q_i B_{i,y}$, where $B_{i,y}$ is the biomass or number that it follows,
at its time of year. Its log has a variance of $\ln(1 + \mathrm{CV}^2) + \omega_i^2$, and $q_i$ and the extra standard
deviation $\omega_i$ are estimated."""
_FOLLOWED = {
    "survey": "the stock under the survey's selectivity",
    "fleet": "the stock under the fleet's selectivity",
    "mature": "the mature stock",
}


def equations(model: LengthModel) -> str:
    """As Markdown."""
    text = _BY_AGE if isinstance(model.choices, Choices) else _BY_LENGTH
    text = text.replace("GROWTH", _GROWTH).replace("STEP", f"{1 / model.fit.model.steps:g}")
    return f"{text}\n\n{_INDICES}" if model.data.indices else text


def paragraphs(model: LengthModel) -> list[list[str]]:
    """What was fitted, what was taken as known, and how the data were weighed."""
    stock, last = model.stock, f"{model.stock.ages[-1]}{'+' if model.choices.plus_group else ''}"
    share = "" if stock.ssb_share == 1 else f"{stated(100 * stock.ssb_share)}% of "
    biology = [
        f"Ages run from {stock.ages[0]} to {last}, and length grows from "
        f"{stock.length_zero:g} towards {stock.length_infinity:g} mm.",
        f"Weight in grams is {stated(stock.weight_a)} times the length in mm to the power "
        f"{stock.weight_b:g}, and the catch is counted in {stock.unit}.",
        f"{_maturity(model)}.",
        f"SSB is {share}the mature biomass of both sexes.",
        *_mortality(model),
    ]
    return [[*_fitted(model), *_indices(model)], biology, [*_errors(model), *_penalties(model)]]


def _fitted(model: LengthModel) -> list[str]:
    data, form = model.data, model.fit.model
    parts = []
    for name, source in data.sources.items():
        span = f"{source.edges[0]:g}–{source.edges[-2]:g}{'+' if source.plus_group else ''} mm"
        parts.append(f"the {name}'s length classes of {span} for {spans(data.years[source.sampled])}")
    if form.fitted_totals.any():
        parts.append(f"total catches for {spans(data.years[form.fitted_totals])}")
    words = [f"The model has {counted(len(form.names), 'parameter')}, and is fitted to {'; '.join(parts)}."]
    for name, source in data.sources.items():
        if (shares := source.sampled & ~data.counted(name)).any():
            when = f" in {spans(data.years[shares])}" if data.counted(name).any() else ""
            words.append(f"The {name}'s lengths give only shares{when}.")
    months = getattr(model.choices, "fishing_months", ())
    if months and (months[1] + 1 - months[0]) % 12:
        words.append(
            f"The fleet fishes from {month_name[months[0]]} to {month_name[months[1]]}, and F is zero in other months."
        )
    elif form.by_length:
        words.append("The fleet is taken to fish evenly through the year.")
    if data.closed.any():
        words.append(f"The fishery was closed in {spans(data.years[data.closed])}, so F is zero then.")
    for name, starts in form.period_starts.items():
        if starts[1:]:
            words.append(f"The {name} is allowed to change in {listed(starts[1:])}.")
    if len(model.unseen_recruits):
        words.append(
            f"The data say too little about recruitment in {spans(model.unseen_recruits)} for it to be given."
        )
    return words


def _indices(model: LengthModel) -> list[str]:
    words = []
    for each in model.data.indices:
        unit = ", in numbers" if each.in_numbers else ", by weight"
        without = "" if each.has_cvs else f"; it has no CVs, so they are taken as {LEAST_INDEX_SD:g}"
        words.append(
            f"The index {each.name}, for {spans(each.years)}, follows {_FOLLOWED[each.follows]}{unit}{without}."
        )
    for name, (median, sd) in model.choices.priors.items():
        words.append(
            f"The catchability of {name} has a lognormal prior, with a median of {median:g} and an SD of {sd:g}."
        )
    return words


def _mortality(model: LengthModel) -> list[str]:
    stock, years = model.stock, model.data.fished_years
    first, last = (by_age(pd.Series(each, stock.age_range)) for each in stock._mortality(years[[0, -1]]))
    words = f"M is {stock.natural_mortality:g} a year."
    if stock._multiples is not None:
        words = f"M was given by age: {first}."
        if len(stock._multiples) > 1:
            words = f"M was given by year. In {years[0]} it is {first}, and in {years[-1]} it is {last}."
    if not (sd := stock.natural_mortality_sd):
        return [words, "All intervals and risks are conditional on M."]
    prior = (
        f"Its level has a lognormal prior with a log SD of {sd:g}. The fit is made at the prior's median. Refits "
        "at one SD below and above it carry that error into each side of every interval and risk."
    )
    return [words, prior]


def _maturity(model: LengthModel) -> str:
    stock = model.stock
    mature = stock.mature(stock.age_range)
    if stock.maturity_l50 is None:
        return f"The proportions mature at these ages are {listed((f'{share:g}' for share in mature), len(mature))}"
    return (
        f"From age {stock.age_range[mature > 0][0]}, the proportion mature is logistic in length, with an L50 of "
        f"{stock.maturity_l50:g} mm and a slope of {stock.maturity_slope:g} per mm"
    )


def _errors(model: LengthModel) -> list[str]:
    choices = model.choices
    catch, survey = (_CORRELATIONS[choices.correlation(source)] for source in model.data.sources)
    links = (
        f"{catch} in both sources" if catch == survey else f"{catch} in the catch, and {survey} in the survey"
    )
    weight = f"Errors in the catch's weight are lognormal, with an SD of {choices.catch_total_sd:g}."
    if isinstance(choices, Choices):
        words = [f"Errors are normal in the {_SCALES[choices.error_scale]}: {links}."]
        return [*words, weight] if model.fit.model.fitted_totals.any() else words
    words = [f"Errors are normal in the square roots of the shares, and {links}.", weight]
    if model.fit.model.survey_counts:
        words.append("Those in the survey's biomass are lognormal too, with an SD that is estimated.")
    if indices := model.data.indices:
        wider = "" if all(each.has_cvs for each in indices) else f", or {FREE_EXTRA_SD:g} for one without CVs"
        words.append(f"An index's extra SD has a half-normal prior with a scale of {EXTRA_SD:g}{wider}.")
    return [*words, f"Intervals use Student's t with {model.fit.degrees_of_freedom:.0f} degrees of freedom."]


def _penalties(model: LengthModel) -> list[str]:
    choices, by_age, words = model.choices, isinstance(model.choices, Choices), []
    if choices.f_walk_sd:
        widened = ", widened by the change in log catch" if model.fit.model.follows_catch.any() else ""
        words.append(f"Log Fbar is penalized as a random walk with an SD of {choices.f_walk_sd:g}{widened}.")
    if choices.penalty_sd and choices.revised:
        words.append(f"Log year classes are penalized as a random walk with an SD of {choices.penalty_sd:g}.")
    elif choices.penalty_sd:
        patterns = ", and log selectivity and catchability to those of the next age" if by_age else ""
        words.append(
            f"Penalties with an SD of {choices.penalty_sd:g} hold log year classes to their mean{patterns}."
        )
    if not by_age:
        words.append("Weak priors hold the survey's selectivity curve within the lengths that the stock has.")
    if prior := getattr(choices, "survey_l50", ()):
        words.append(f"Its L50 has a normal prior with a mean of {prior[0]:g} mm and an SD of {prior[1]:g}.")
    return words

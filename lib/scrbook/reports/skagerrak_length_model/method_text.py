"""The method of this run, in equations and words."""

from scrbook.models.length import Choices, LengthModel
from scrbook.phrases import counted, listed, spans
from scrbook.reports.skagerrak_length_model.layouts import unit

_SCALES = {"natural": "numbers", "sqrt": "square roots of the numbers", "log": "logarithms of the numbers"}
_CORRELATIONS = {
    "none": "independent",
    "equal": "equally correlated within a year",
    "neighbour": "correlated between neighbouring length classes",
}
_GROWTH = r"""Length at age $t$ is normal, with standard deviation $\sigma_L$ about
$L_\infty - (L_\infty - L_0) e^{-kt}$.
Let $P_l(t)$ be its share in length class $l$."""
_BY_AGE = r"""The stock is followed by age, and seen by length. Fishing mortality at age $a$ in year $y$ is
a selectivity times that year's level, and each year class declines with it and with natural mortality $M$:

$$F_{a,y} = s_a \bar{F}_y, \qquad Z_{a,y} = F_{a,y} + M, \qquad N_{a+1,y+1} = N_{a,y} e^{-Z_{a,y}}.$$

GROWTH A survey at time $\tau$ with catchability $Q_a$ expects

$$\hat{I}_{l,y} = \sum_a P_l(a + \tau) Q_a N_{a,y} e^{-Z_{a,y} \tau}.$$

The animals grow while they are fished, so the catch is summed over ten steps of $\Delta = 0.1$ years:

$$\hat{C}_{l,y} = \sum_{i=0}^{9} \sum_a P_l(a + i \Delta + \Delta / 2)
\frac{F_{a,y}}{Z_{a,y}} (1 - e^{-Z_{a,y} \Delta}) N_{a,y} e^{-Z_{a,y} i \Delta}.$$

Year classes, $\bar{F}_y$, $s_a$, $Q_a$, $k$, $\sigma_L$ and the errors' spread are estimated by maximum likelihood.
Intervals come from the delta method on the log scale."""
_BY_LENGTH = r"""The stock is followed by age, and both fished and surveyed by length. This keeps
the paper's population and growth, and changes what is selected and how the data are weighed.

GROWTH The fleet and the survey each select by a logistic curve, $s_l$ and $u_l$, of the form

$$s_l = \frac{1}{1 + 19^{-(l - L_{50}) / (L_{95} - L_{50})}}.$$

The animals grow while they are fished, so a year has ten steps of $\Delta = 0.1$. At the age $t$ in
the middle of a step,

$$F_{t,y} = c \bar{F}_y \sum_l P_l(t) s_l, \qquad Z_{t,y} = F_{t,y} + M,$$

where $c$ makes $\bar{F}_y$ the mean over the steps and the ages of Fbar. The $N_{t,y}$ animals that begin
the step decline by $e^{-Z_{t,y} \Delta}$.
The catch, and a survey with catchability $q$ at time $\tau$, are expected to be

$$\hat{C}_{l,y} = c \bar{F}_y s_l \sum_t P_l(t) N_{t,y} \frac{1 - e^{-Z_{t,y} \Delta}}{Z_{t,y}},
\qquad \hat{I}_{l,y} = q u_l \sum_a P_l(a + \tau) N_{a + \tau,y}.$$

Each is fitted in two parts: its weight, and its shares at length. Year classes, $\bar{F}_y$, both curves, $q$, $k$,
$\sigma_L$ and the errors' spread are estimated by maximum likelihood.
Intervals come from the delta method on the log scale,
with a sandwich covariance that takes the errors of the shares and of the survey biomass from the residuals."""


def equations(model: LengthModel) -> str:
    """As Markdown."""
    return (_BY_AGE if isinstance(model.choices, Choices) else _BY_LENGTH).replace("GROWTH", _GROWTH)


def method(model: LengthModel) -> list[str]:
    data, stock, choices = model.data, model.stock, model.choices
    totals, periods = data.years[model.fit.model.fitted_totals], model.fit.model.period_starts
    return [
        f"This run fits catch lengths for {spans(data.years[data.catch.sampled])}"
        + f", total catches for {spans(totals)}" * bool(len(totals))
        + f", and survey lengths for {spans(data.years[data.survey.sampled])},"
        + f" with {counted(len(model.fit.model.names), 'parameter')}.",
        f"Ages run from {stock.ages[0]} to {stock.ages[-1]}{'+' * choices.plus_group}, M is "
        f"{stock.natural_mortality:g} a year, and length grows from {stock.length_zero:g} towards "
        f"{stock.length_infinity:g} mm.",
        f"An animal of length L mm weighs {stock.weight_a:g} L^{stock.weight_b:g} g, and the catch is counted in "
        f"{unit(stock)}.",
        f"{_maturity(model)}; maturity does not enter the fit, but SSB rests on it.",
        *(f"A new {name} begins in {listed(starts[1:])}." for name, starts in periods.items() if starts[1:]),
        *_errors(model),
        *_penalties(model),
        f"The data say too little about recruitment in {spans(model.unseen_recruits)} for it to be given."
        * bool(len(model.unseen_recruits)),
    ]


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
        totals = bool(model.data.fitted_totals.any())
        return [f"Errors are normal in the {_SCALES[choices.error_scale]}: {links}.", weight * totals]
    return [
        f"Errors are normal in the square roots of the shares, and {links}.",
        weight,
        "Those in the survey's biomass are lognormal too, with an SD that is estimated.",
        f"Intervals use Student's t with {model.fit.degrees_of_freedom:.0f} degrees of freedom.",
    ]


def _penalties(model: LengthModel) -> list[str]:
    choices, by_age = model.choices, isinstance(model.choices, Choices)
    patterns = ", and log selectivity and catchability to those of the next age" * by_age
    return [
        f"Log Fbar is penalized as a random walk with an SD of {choices.f_walk_sd:g}."
        * bool(choices.f_walk_sd),
        f"Penalties with an SD of {choices.penalty_sd:g} hold log year classes to their mean{patterns}."
        * bool(choices.penalty_sd),
        "Weak priors hold the survey's curve within the lengths that the stock has." * (not by_age),
    ]

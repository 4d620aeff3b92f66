"""spict's acceptance checks, and those for the ways in which a production model is known to mislead."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from scrbook.advice import Forecast
from scrbook.advice.assumptions import result
from scrbook.checks import Check, caveat, check
from scrbook.inputs.screening.indices import says_numbers
from scrbook.methods.production import residuals
from scrbook.methods.production.fit import Fit
from scrbook.methods.production.priors import ON_THE_STOCK, meaning
from scrbook.methods.production.sensitivity import OPTIMUM, PRIOR
from scrbook.text.numbers import ices, three_figures
from scrbook.text.phrases import capitalized, counted, listed, spans

_GUIDE = (
    "Fix n at 2, and give priors on r, bkfrac, sdb, sdi and sdc, as the config that scrbook init writes does."
)
IF_POOR = "Do not count on the growth that is forecast. Compare a run from a later first_year."
_ANCHOR = (
    "prior on catchability would settle it: add to priors a median and an SD for q.{}, from what is known of "
    "the gear."
)
# Upper limits over lower. spict's guidelines accept 10, but in benchmarks/production_acceptance.py the advice was
# no more often wrong up to 100. Beyond that, for the status or for K, about half of it was wrong by over twofold.
_WIDE, _TOO_WIDE = 10, 100
_FASTEST = 2  # the Fmsy at which the formulas for the stochastic reference points fail
_RESIDUAL_ALARMS = 0.02  # the chance that any test of any series warns of a sound model
_POOR_SCORE = -2.5
_CONFLICT = 2.33  # a right prior is so far out once in fifty times
_TOKEN = 0.02  # of the median of the earlier catches
# What the headline says of each warning, by the check's name.
_DOUBTS = {
    "Precision of the status": "the limits of the status span a factor of {size:.0f}",
    "Priors": "the fit is fragile",
    "Prior against the data": "a prior disagrees with the data",
    "Catchability": "a survey's catchability is implausible",
    "Recent production": "recent production has been poor",
    "One-step residuals": "the residuals have not passed their tests",
    "Retrospective pattern": "the retrospective has not passed its test",
    "Token catches": "token catches were fitted as real ones",
    "Index of numbers": "an index of numbers was fitted as biomass",
}


def caution(found: Iterable[Check], assumptions: pd.DataFrame) -> str:
    """The sentence that qualifies the headline, or nothing."""
    turning = assumptions.query("matters")["assumption"].unique()
    priors = [each.removeprefix(PRIOR) for each in turning if each != OPTIMUM]
    turns = [f"the prior{'s' * (len(priors) > 1)} on {listed(priors)}"] if priors else []
    turns += [OPTIMUM] if OPTIMUM in turning else []
    doubts = [f"it depends on {' and on '.join(turns)}"] if turns else []
    warned = {each.name.partition(" (")[0]: each.size for each in found if each.status != "pass"}
    doubts += [words.format(size=warned[name]) for name, words in _DOUBTS.items() if name in warned]
    return f"Treat this result with caution: {'; '.join(doubts)}." if doubts else ""


def acceptance(fits: list[Fit], year: int) -> list[Check]:
    """Those whose failure withholds the advice. `fits` has one for each search, with the chosen one first.

    spict's checks of the residuals and the retrospective only warn: sound stocks fail them by chance, and the advice
    of most simulated stocks that failed them was still usable.

    Checks:
        Convergence: Fails if no search ends at an optimum with finite standard errors. The data and the priors then
            leave a parameter undetermined, most often the scale of the stock.
            Remedy: Fix n at 2, and give `priors` on r, bkfrac, sdb, sdi and sdc, as `scrbook init` does. For the
            scale, give a prior on a catchability q.
    """
    fit = fits[0]
    if not fit.converged:
        finding = (
            "No search ended at an optimum with finite standard errors. The data and the priors leave the scale of "
            "the stock, or another parameter, undetermined."
        )
        remedy = "" if "r" in fit.likelihood.priors else f"{_GUIDE} "
        remedy += f"If the scale is at fault, a {_ANCHOR.format(fit.data.names[0])}"
        return [Check("Convergence", "fail", finding, remedy)]
    searches = f"{fits.count(fit)} of {len(fits)} searches" if len(fits) > 1 else "The search"
    found = f"{searches} ended at this optimum, where every standard error is finite."
    return [Check("Convergence", "pass", found), _scale(fit), _precision(fit, year), _shape(fit)]


def _scale(fit: Fit) -> Check:
    """
    Checks:
        Scale of the stock: Fails if the 95% limits of the carrying capacity K span more than a factor of
            {_TOO_WIDE}. The indices do not clearly respond to the catches, so the biomass in tonnes is unknown.
            Remedy: Give a prior on a survey's catchability q, from what is known of the gear.
    """
    _, lower, upper = fit.points.loc["K"]
    passed = bool(upper / lower <= _TOO_WIDE)
    finding = f"The 95% limits of K span a factor of {_factor(upper / lower)}."
    if not passed:
        finding += " The data leave the scale of the stock undetermined, since the indices do not clearly respond to "
        finding += "the catches." if fit.data.fished.all() else "the catches or to the closure."
    return check(
        "Scale of the stock",
        passed,
        finding,
        f"A {_ANCHOR.format(fit.data.names[0])}",
        "fail",
        see="estimates",
    )


def _factor(ratio: float) -> str:
    return ices(ratio) if ratio < 1000 else "over 1,000"


def _precision(fit: Fit, year: int) -> Check:
    """
    Checks:
        Precision of the status: Warns if the last 95% limits of B/Bmsy or F/Fmsy span more than a factor of
            {_WIDE}, which is what spict's guidelines accept. It fails above {_TOO_WIDE}, where the advice for
            simulated stocks was often wrong by more than twofold.
            Remedy: Add an index, earlier years with more contrast, or a prior on catchability.
    """
    last = fit.summary.T[year]
    named = {"B/Bmsy": "b_bmsy", "F/Fmsy": "f_fmsy"}
    factors = {k: last[f"{v}_upper"] / last[f"{v}_lower"] for k, v in named.items() if last[v] > 0}
    said = listed(f"{_factor(factor)} for {name}" for name, factor in factors.items())
    finding, widest = f"In {last.name}, the 95% limits span a factor of {said}.", max(factors.values())
    if widest > _WIDE:
        finding += f" spict's guidelines accept about {_WIDE}."
    remedy = "Add an index, or earlier years with more contrast, or a prior on an index's catchability q."
    remedy += "" if "r" in fit.likelihood.priors else f" Or guide the fit. {_GUIDE}"
    remedy += " Give token catches as 0." if len(_tokens(fit)) else ""
    status: Any = "fail" if widest > _TOO_WIDE else "warn"
    return check(
        "Precision of the status",
        widest <= _WIDE,
        finding,
        remedy,
        status,
        size=widest,
        see="summary",
        about=(),
    )


def _shape(fit: Fit) -> Check:
    """
    Checks:
        Shape of the production curve: Fails if production peaks outside 0.1 to 0.9 of K, or if Fmsy is over
            {_FASTEST}, which yearly data cannot follow.
            Remedy: Fix n at 2 in `priors`, and give a prior on r.
    """
    n = math.exp(fit.point.theta[2])
    share, fmsy = n ** (1 / (1 - n)), fit.points["estimate"]["Fmsy"]
    finding = f"Production peaks at {ices(share)} of K, and spict's guidelines accept 0.1 to 0.9."
    if fmsy > _FASTEST:
        finding += f" Fmsy is {ices(fmsy)}, and yearly data cannot follow a stock that renews itself so fast."
    passed = 0.1 <= share <= 0.9 and fmsy <= _FASTEST
    remedy = "Fix n at 2 in priors, and give a prior on r."
    return check("Shape of the production curve", passed, finding, remedy, "fail", see="production")


def one_step(tests: pd.DataFrame) -> Iterator[Check]:
    """
    Checks:
        One-step residuals: Warns if the one-step-ahead residuals of any series show bias (t test), autocorrelation
            (Ljung-Box) or non-normality (Shapiro-Wilk), at the {_RESIDUAL_ALARMS:.0%} level for all the tests
            together; or if no series has 8 residuals. The limits may be too narrow.
            Remedy: Look in the figure for an outlier or a change of gear. Split an index at such a change, by
            giving its parts two names.
    """
    if tests.empty:
        yield Check("One-step residuals", "warn", "No series is long enough for its residuals to be tested.")
        return
    p = pd.Series(tests.set_index("series").stack())
    low = p[p < _RESIDUAL_ALARMS / len(p)]
    faults = listed(f"{test.replace('_', '-')} for {name}" for name, test in low.index)
    finding = (
        f"In {len(p)} tests, the residuals show {faults or 'no bias, autocorrelation or non-normality'}."
    )
    remedy = (
        "Look in the figure for an outlier, or for a change of gear. Split an index at such a change, by giving "
        "its parts two names."
    )
    meaning = "The limits may be too narrow."
    size = -math.log10(max(p.min(), 1e-12))
    yield caveat("One-step residuals", low.empty, finding, meaning, remedy, size=size, see="residuals")


def production(fit: Fit) -> Iterator[Check]:
    """
    Checks:
        Recent production: Warns if the process errors of biomass over the last 3 to 10 years have a score of
            {_POOR_SCORE} standard errors or lower. If productivity has fallen, the reference points are out of date
            and the forecast is too high. Unlike the hindcast, this needs no refit, so a draft has it too.
            Remedy: Do not count on the growth that is forecast, and compare a run from a later `first_year`.
    """
    if len(runs := residuals.recent_production(fit)):
        first, z = runs.loc[runs["z"].idxmin()]
        passed = bool(z > _POOR_SCORE)
        finding = "No run of recent years has produced less than chance allows."
        if not passed:
            finding = (
                f"Since {first:.0f}, the stock has produced less than its production curve predicts, by {-z:.1f} "
                "standard errors."
            )
        meaning = (
            "If productivity has fallen, the reference points are out of date and the forecast is too high."
        )
        yield caveat("Recent production", passed, finding, meaning, IF_POOR, size=abs(z), see="production")


def catchability(fit: Fit, swept: Iterable[str], stated: bool) -> Iterator[Check]:
    """An index that is only thought to be a swept-area biomass may be in other units, so a low q is let pass.

    Checks:
        Catchability (<index>): Warns if the catchability of a swept-area index is over 2, or over 1 with a
            probability of 90%; or under 0.02, if `swept_area` names the index. The model's stock is then probably
            too small, or too large.
            Remedy: Check the units, and give a prior on that q. If the index is not a biomass in tonnes, leave it
            out of `swept_area`.
    """
    for name in swept:
        q, lower, upper, sd = fit.estimates.loc[f"q.{name}"]
        high, low = q > 2 or math.log(q) > 1.28 * sd, stated and q < 0.02  # 1.28: over 1 with a chance of 90%
        limits = f" ({ices(lower)}–{ices(upper)})" if sd > 0 else ""
        finding = f"The catchability of {name} is {ices(q)}{limits}."
        found, size_of_stock = ("more than there is", "small") if high else ("almost nothing", "large")
        meaning = (
            f"If that index is a swept-area biomass in tonnes, the survey catches {found}, so the model's stock is "
            f"probably too {size_of_stock}."
        )
        remedy = f"Check the units, and give a prior on q.{name}. If it is no such biomass, leave it out of swept_area."
        size = abs(math.log(q))
        yield caveat(
            f"Catchability ({name})", not (high or low), finding, meaning, remedy, size=size, see="estimates"
        )


def _tokens(fit: Fit) -> pd.Index:
    catch = fit.data.catch[fit.data.catch > 0]
    return catch.index[catch < _TOKEN * catch.expanding().median().shift()]


def token_catches(fit: Fit) -> Iterator[Check]:
    """
    Checks:
        Token catches: Warns if a catch is under {_TOKEN:.0%} of the median of the earlier ones. It is fitted as
            given, which inflates the SD of the random walk in F and widens the limits.
            Remedy: If the fishery was closed then, give those totals as 0.
    """
    if len(years := _tokens(fit)):
        finding = (
            f"The catch is under {_TOKEN:.0%} of the usual in {spans(years)}. To follow it, the random walk in ln "
            f"F takes an SD of {ices(math.exp(fit.point.theta[4]))} a year, which widens the limits of F and of "
            "the forecast."
        )
        remedy = "If the fishery was closed then, give those totals as 0."
        yield Check("Token catches", "warn", finding, remedy, size=len(years), see="fit")


def numbers(indices: Iterable[str]) -> Iterator[Check]:
    """
    Checks:
        Index of numbers: Warns if an index's name says that it counts animals. The model takes every index as a
            biomass index, and numbers rise with a good year class long before biomass does.
            Remedy: Give the index by weight, or leave it out with `exclude`. If it is a biomass, rename it.
    """
    if named := [f'"{name}"' for name in indices if says_numbers(name)]:
        finding = (
            f"To judge by the name, {listed(named)} is an index of numbers, but the model takes it as one of biomass. "
            "Numbers rise with a good year class long before the biomass does."
        )
        remedy = "Give the index by weight, or leave it out with exclude. If it is a biomass, rename it."
        yield Check("Index of numbers", "warn", finding, remedy, see="fit")


def assumptions(advice: Forecast, table: pd.DataFrame) -> Iterator[Check]:
    """One check for each assumption that the zone or the advice turns on, so that each is answered by itself.

    Checks:
        Prior on <parameter>: Warns if moving or removing that prior changes the zone, or changes the advised catch
            by a quarter. The headline then names the prior.
            Remedy: State the evidence for the prior, and show the meeting both results.
        Choice of optimum: Warns if another local optimum, within 5 in log likelihood, gives another zone, or an
            advised catch that differs by a quarter.
            Remedy: Give a prior on a catchability q, or on r, which may decide between them.
        Priors: Made if no prior or other optimum changes the result. Warns if fewer than half of the refits with
            other priors found an optimum, so that the fit is fragile.
            Remedy: Fix n at 2, and give `priors` on r, bkfrac, sdb, sdi and sdc, as `scrbook init` does.
    """
    base, *cases = table.itertuples()
    turning = table.query("matters").sort_values("catch_shift", ascending=False).drop_duplicates("assumption")
    for row in turning.itertuples():
        subject = name = str(row.assumption)
        remedy = (
            "The data cannot choose between these optima. A prior on an index's catchability q, or on r, may."
        )
        if name != OPTIMUM:
            subject += f", {meaning(name.removeprefix(PRIOR))}"
            remedy = "State the evidence for that prior, and show the meeting both results."
        finding = (
            f"The {'advice' if row.zone == base.zone else 'zone'} depends on {subject}. With {row.change}, the catch "
            f"is {result(advice, row)}. As run, it is {result(advice, base)}."
        )
        size = turning["catch_shift"][row.Index] or None
        yield Check(
            capitalized(name.removeprefix("the ")), "warn", finding, remedy, size=size, see="assumptions"
        )
    if turning.empty and cases:
        fitted = int(table["status"].count()) - 1
        finding = (
            f"Of {counted(len(cases), 'refit')} with other priors or from other starts, {fitted} found an optimum. "
            "None changed the zone, or changed the catch by a quarter."
        )
        remedy = f"The fit is fragile. {_GUIDE}"
        yield check("Priors", fitted >= len(cases) / 2, finding, remedy, see="assumptions")


def conflicts(fit: Fit) -> Iterator[Check]:
    """The data's own estimate is what, with the prior, would give the fit's.

    Checks:
        Prior against the data (<parameter>): Warns if a prior on r, K, q or the first B/K is more than {_CONFLICT}
            standard errors from what the data say. The result is then a compromise between them.
            Remedy: Check the prior's source and units. Widen or remove it, if it is not well founded.
    """
    for name, prior in fit.likelihood.priors.items():
        estimate, _, _, sd = fit.estimates.loc[name]
        if name.partition(".")[0] in ON_THE_STOCK and prior.sd:
            # Where the data add almost nothing, the difference of the variances is mostly error.
            score = math.log(estimate / prior.median) / math.sqrt(max(prior.sd**2 - sd**2, prior.sd**2 / 5))
            if abs(score) > _CONFLICT:
                finding = (
                    f"The data pull {meaning(name)} to {three_figures(estimate)}, from its prior's median of "
                    f"{prior.median:,g}. The two disagree by {abs(score):.1f} standard errors, and the result is a "
                    "compromise between them."
                )
                remedy = "Check that prior's source and units. Widen or remove it, if it is not well founded."
                yield Check(
                    f"Prior against the data ({name})", "warn", finding, remedy, size=abs(score), see="priors"
                )

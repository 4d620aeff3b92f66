"""spict's acceptance checks, and those for the ways in which a production model is known to mislead."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from scrbook.checks import Check, caveat, check
from scrbook.methods.production import residuals
from scrbook.methods.production.fit import Fit
from scrbook.methods.production.priors import ON_THE_STOCK, meaning
from scrbook.text.numbers import ices, three_figures
from scrbook.text.phrases import counted, listed, spans

_GUIDE = (
    "Fix n at 2, and give priors on r, bkfrac, sdb, sdi and sdc, as the config that scrbook init writes does."
)
_ANCHOR = (
    "prior on catchability would settle it: add to priors a median and an SD for q.{}, from what is known of "
    "the gear."
)
# spict's guidelines allow a factor of 10. Its handbook advises on the albacore, whose limits span 18, so the
# limit for withholding advice was put above that. It is our own choice, and was not tested by simulation.
_WIDE, _TOO_WIDE = 10, 10**1.5
_NO_SCALE = 100  # the upper limit of K over its lower
_RESIDUAL_ALARMS = 0.02  # the chance that any test of any series warns of a sound model
_POOR_SCORE = -2.5
_CONFLICT = 2.33  # a right prior is so far out once in fifty times
_RIVAL = 5  # an optimum whose objective is worse by more is no rival
_TOKEN = 0.02  # of the median of the earlier catches


def acceptance(fit: Fit, year: int) -> list[Check]:
    """Those whose failure withholds the advice."""
    if not fit.converged:
        finding = (
            "No search ended at an optimum with finite standard errors. The data and the priors leave the scale of "
            "the stock, or another parameter, undetermined."
        )
        remedy = "" if "r" in fit.likelihood.priors else f"{_GUIDE} "
        remedy += f"If the scale is at fault, a {_ANCHOR.format(fit.data.names[0])}"
        return [Check("Convergence", "fail", finding, remedy, see="starts")]
    found = "The search ended at an optimum, where every standard error is finite."
    return [
        Check("Convergence", "pass", found, see="starts"),
        _scale(fit),
        _precision(fit, year),
        _shape(fit),
    ]


def _scale(fit: Fit) -> Check:
    _, lower, upper = fit.points.loc["K"]
    passed = bool(upper / lower <= _NO_SCALE)
    finding = f"The 95% limits of K span a factor of {_factor(upper / lower)}."
    if not passed:
        finding += (
            " The data leave the scale of the stock undetermined, since the indices do not clearly answer to "
        )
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
    share = math.exp(-fit.point.theta[2] / math.expm1(fit.point.theta[2]))
    finding = f"Production peaks at {ices(share)} of K. spict's guidelines accept 0.1 to 0.9."
    remedy = "Fix n at 2 in priors, or give it a narrower prior."
    return check(
        "Shape of the production curve", 0.1 <= share <= 0.9, finding, remedy, "fail", see="production"
    )


def one_step(tests: pd.DataFrame) -> Iterator[Check]:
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
        "Look in the figure for a wrong value, or for a change of gear. Split an index at such a change, by giving "
        "its parts two names."
    )
    meaning = "The limits may be too narrow."
    size = -math.log10(max(p.min(), 1e-12))
    yield caveat("One-step residuals", low.empty, finding, meaning, remedy, size=size, see="residuals")


def production(fit: Fit) -> Iterator[Check]:
    if len(runs := residuals.recent_production(fit)):
        first, z = runs.loc[runs["z"].idxmin()]
        passed = bool(z > _POOR_SCORE)
        finding = "No run of recent years has produced less than chance allows."
        if not passed:
            finding = (
                f"Since {first:.0f}, the stock has produced less than its curve, by {-z:.1f} standard errors."
            )
        meaning = "If productivity has fallen, the reference points are out of date and the forecast is too hopeful."
        remedy = "Do not count on the growth that is forecast. Compare a run from a later first_year."
        yield caveat("Recent production", passed, finding, meaning, remedy, size=abs(z), see="production")


def catchability(fit: Fit, swept: Iterable[str], stated: bool) -> Iterator[Check]:
    """An index that is only thought to be a swept-area biomass may be in other units, so a low q is let pass."""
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
    if len(years := _tokens(fit)):
        finding = (
            f"The catch is under {_TOKEN:.0%} of the usual in {spans(years)}. To follow it, the walk in ln F takes "
            f"an SD of {ices(math.exp(fit.point.theta[4]))} a year, which widens the limits of F and of the forecast."
        )
        remedy = "If the fishery was closed then, give those totals as 0."
        yield Check("Token catches", "warn", finding, remedy, size=len(years), see="fit")


def _result(row: Mapping[Any, Any]) -> str:
    catch = (
        "" if math.isnan(row["catch"]) else f"{three_figures(row['catch'])} t" if row["catch"] else "no catch"
    )
    return f"{catch + ' at ' if catch else ''}a B/Bmsy of {ices(row['b_bmsy'])} ({row['zone']})"


def priors(table: pd.DataFrame) -> Iterator[Check]:
    """One check for each prior that the zone or the advice turns on, so that each is answered by itself."""
    base, *moved = table.to_dict("records")
    turning = table[table["turns"]].sort_values("catch_shift", ascending=False).drop_duplicates("prior")
    for row in turning.to_dict("records"):
        name = row["prior"]
        change = row["change"] + ("" if math.isnan(row["median"]) else f" to {three_figures(row['median'])}")
        finding = (
            f"The {'advice' if row['zone'] == base['zone'] else 'zone'} turns on the prior on {name}, {meaning(name)}. "
            f"With that prior {change}, the result is {_result(row)}, in place of {_result(base)}."
        )
        remedy = "State the evidence for that prior, and show the meeting both results."
        yield Check(
            f"Prior on {name}",
            "warn",
            finding,
            remedy,
            size=row["catch_shift"] or None,
            see="prior_sensitivity",
        )
    if turning.empty and moved:
        fitted = int(table["b_bmsy"].count()) - 1
        finding = (
            f"Of {counted(len(moved), 'refit')} with a prior moved or removed, {fitted} found an optimum. None changed "
            "the zone, or the catch by a quarter."
        )
        remedy = f"The fit is fragile. {_GUIDE}"
        yield check("Priors", fitted >= len(moved) / 2, finding, remedy, see="prior_sensitivity")


def conflicts(fit: Fit) -> Iterator[Check]:
    """The data's own estimate is what, with the prior, would give the fit's."""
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


def rivals(optima: pd.DataFrame) -> pd.DataFrame:
    return optima[optima["turns"] & (optima["nll_change"] < _RIVAL)]


def optima(table: pd.DataFrame) -> Iterator[Check]:
    if (total := int(table["starts"].sum())) > 1:
        others = rivals(table).to_dict("records")
        best = table.to_dict("records")[0]
        finding = f"Of {total} searches, {best['starts']} ended at this optimum."
        if others:
            finding += (
                f" A second optimum, whose negative log likelihood differs by only "
                f"{ices(abs(others[0]['nll_change']))}, gives {_result(others[0])}, in place of {_result(best)}."
            )
        remedy = "The data cannot choose between them. A prior on an index's catchability q, or on r, may."
        yield check("Other optima", not others, finding, remedy, see="starts")

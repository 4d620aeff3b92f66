"""What the advice would be under other priors, and at other optima."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from scrbook.advice import Plan
from scrbook.errors import InputError
from scrbook.methods.production.fit import Fit
from scrbook.methods.production.forecast import advise, first_forecast_year
from scrbook.methods.production.priors import ON_THE_STOCK, Prior

_LEAST_MOVE = 0.25  # on the log scale, so that a fixed value is tried too
_TRAWL = Prior(1 / 3, 0.5)  # its 95% limits end just under a catchability of 1
_TURNS = 0.25
_COLUMNS = ["b_bmsy", "f_fmsy", "msy", "zone", "catch", "catch_shift", "turns"]


def outcome(fit: Fit, plan: Plan, base: dict[str, Any] | None = None) -> dict[str, Any]:
    """The status and the advice; and whether they differ from the `base`'s by enough to matter."""
    status = fit.series.T[first_forecast_year(fit.data, plan)]
    found = {**status[_COLUMNS[:2]], "msy": math.exp(fit.log_points(fit.point.theta)[2])}
    try:
        advice = advise(fit, plan)
        found |= {"zone": advice.zone, "catch": advice.catch}
    except InputError:  # this stock cannot give the interim catch, or puts the reference points out of order
        found |= {"zone": None, "catch": math.nan}
    base = base or found
    # Beside a closure any catch is an infinite change, so a small one is judged against a part of the MSY.
    shift = abs(found["catch"] - base["catch"]) / max(found["catch"], base["catch"], base["msy"] / 4)
    # A stock that sits on a boundary would cross it for any reason.
    crosses = found["zone"] not in (None, base["zone"]) and abs(found["b_bmsy"] / base["b_bmsy"] - 1) > 0.05
    return found | {"catch_shift": shift, "turns": bool(shift > _TURNS or crosses)}


def _moves(fit: Fit, swept: Sequence[str]) -> Iterator[tuple[str, str, dict[str, Prior | None]]]:
    """The name of a prior, what is done to it, and the priors that this changes."""
    priors = fit.likelihood.priors
    groups = {name: [name] for name in priors}
    # Several catchabilities' priors hold the scale together, so that no one of them seems to.
    if len(catchabilities := [name for name in priors if name.startswith("q.")]) > 1:
        groups["q"] = catchabilities
    for group, names in groups.items():
        for change, sign in (("lowered", -1), ("raised", 1)):
            factors = {name: math.exp(sign * max(priors[name].sd, _LEAST_MOVE)) for name in names}
            yield (
                group,
                change,
                {n: Prior(priors[n].median * factor, priors[n].sd) for n, factor in factors.items()},
            )
        if group.partition(".")[0] in ON_THE_STOCK:
            yield group, "removed", dict.fromkeys(names)
    # To have no prior is a choice too, if it lets a survey catch more than there is.
    if not catchabilities and any(fit.estimates["estimate"][f"q.{name}"] > 1 for name in swept):
        yield "q", "set", {f"q.{name}": _TRAWL for name in swept}


def by_prior(fit: Fit, plan: Plan, swept: Sequence[str]) -> pd.DataFrame:
    """A row for the fit as it is, and for each change to a prior. `swept` names the swept-area indices."""
    base = outcome(fit, plan)
    rows = [{"prior": "", "change": "as given", "note": "", **base}]
    for name, change, moved in _moves(fit, swept):
        other = fit.refit(fit.data, {k: v for k, v in {**fit.likelihood.priors, **moved}.items() if v})
        found = outcome(other, plan, base) if other and other.converged else {"note": "no proper optimum"}
        medians = {each.median for each in moved.values() if each}
        median = medians.pop() if len(medians) == 1 else math.nan
        rows.append({"prior": name, "change": change, "median": median, "turns": False, "note": ""} | found)
    return pd.DataFrame(rows, columns=["prior", "change", "median", *_COLUMNS, "note"])


def by_start(fits: list[Fit], plan: Plan) -> pd.DataFrame:
    """A row for each place at which a search ended, with the chosen one first."""
    base, rows = outcome(fits[0], plan), []
    for fit, count in Counter(fits).items():
        row = {
            "starts": count,
            "nll_change": fit.point.value - fits[0].point.value,
            "converged": fit.converged,
        }
        rows.append(row | (outcome(fit, plan, base) if fit.stationary else {"turns": False}))
    return pd.DataFrame(rows, columns=["starts", "nll_change", "converged", *_COLUMNS])

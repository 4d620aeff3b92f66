"""The cases of the table of assumptions: other priors, and other optima."""

import math
from collections.abc import Iterator, Sequence

from scrbook.advice import Plan
from scrbook.advice.assumptions import Case
from scrbook.methods.production.fit import Fit
from scrbook.methods.production.forecast import advise
from scrbook.methods.production.priors import ON_THE_STOCK, Prior, Priors
from scrbook.text.numbers import ices, three_figures

PRIOR, OPTIMUM = "the prior on ", "the choice of optimum"
_LEAST_MOVE = 0.25  # on the log scale, so that a fixed value is tried too
_TRAWL = Prior(1 / 3, 0.5)  # its 95% limits end just under a catchability of 1
_RIVAL = 5  # an optimum whose objective is worse by more is no rival


def cases(fits: list[Fit], plan: Plan, swept: Sequence[str]) -> Iterator[Case]:
    """`fits` has the chosen optimum first, and `swept` names the swept-area indices."""
    best, *others = dict.fromkeys(fits)
    for name, change, priors in _other_priors(best, swept):
        fit = best.refit(best.data, priors)
        yield Case(PRIOR + name, change, advise(fit, plan) if fit and fit.converged else "no proper optimum")
    for fit in others:
        if fit.stationary and (worse := fit.point.value - best.point.value) < _RIVAL:
            change = f"another optimum, whose negative log likelihood differs by {ices(abs(worse))}"
            yield Case(OPTIMUM, change, advise(fit, plan))


def _other_priors(fit: Fit, swept: Sequence[str]) -> Iterator[tuple[str, str, Priors]]:
    """The name of a prior, what it is changed to, and all the priors after that."""
    priors = dict(fit.likelihood.priors)
    groups = {name: [name] for name in priors}
    # Several catchabilities' priors hold the scale together, so that no one of them seems to.
    if len(catchabilities := [name for name in priors if name.startswith("q.")]) > 1:
        groups["q"] = catchabilities
    for group, names in groups.items():
        for sign in (-1, 1):
            moved = {name: _moved(priors[name], sign) for name in names}
            yield group, _described(moved), priors | moved
        if group.partition(".")[0] in ON_THE_STOCK:
            yield group, "no such prior", {name: each for name, each in priors.items() if name not in names}
    # To have no prior is a choice too, if it lets a survey catch more than there is.
    if not catchabilities and any(fit.estimates["estimate"][f"q.{name}"] > 1 for name in swept):
        added = {f"q.{name}": _TRAWL for name in swept}
        yield "q", f"{_described(added)} in place of no prior", priors | added


def _moved(prior: Prior, sign: int) -> Prior:
    return Prior(prior.median * math.exp(sign * max(prior.sd, _LEAST_MOVE)), prior.sd)


def _described(priors: Priors) -> str:
    kind = "a median" if any(each.sd for each in priors.values()) else "a fixed value"
    return f"{kind} of {' or '.join(dict.fromkeys(three_figures(each.median) for each in priors.values()))}"

"""The variances, dispersion and powers: where their search starts, its bounds, and the table of what it found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg, sparse, special

from scrbook.stats.mixed.equations import Equations
from scrbook.stats.mixed.laplace import EXACT, ROUGH, Laplace, Mode, Point, find_mode
from scrbook.stats.mixed.likelihood import Likelihood, Records
from scrbook.stats.mixed.search import Minimum, minimize, unmeasured

_FAMILY = ["dispersion", "weight power", "Tweedie power"]
_LOWER, _UPPER = [-25, -1, 1.01], [15, 3, 1.99]
_LARGEST_SD = 10
_ZERO = 1e-6  # a variance, as a share of a level's sampling variance
_SPANNED = 1e-5  # of a level: what is left to a random term that the fixed ones already span
_FIRST_VARIANCE = 0.05
_MOST_OUTER = 300  # effects for which a dense Hessian, which makes the search surer, is still quick
_Z_95 = special.ndtri(0.975)


@dataclass(frozen=True)
class Parameters:
    """Var(y) = dispersion × mean^power / effort^weight_power."""

    dispersion: float
    weight_power: float
    power: float
    variances: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Search:
    laplace: Laplace
    random: Sequence[str]
    minimum: Minimum
    notes: list[str]  # for each parameter that was not searched, why

    @property
    def names(self) -> list[str]:
        return [*_FAMILY, *(f"sd {name}" for name in self.random)]

    @property
    def parameters(self) -> Parameters:
        x = self.minimum.point.x
        variances = dict(zip(self.random, self.laplace.variances(x), strict=True))
        return Parameters(float(np.exp(x[0] + _units(self.laplace.records, x))), x[1], x[2], variances)

    @property
    def problem(self) -> str:
        if (flat := self.minimum.flat) is not None:
            name = self.names[flat] if flat < len(self.names) else "fixed effects"
            return f"the data do not determine the {name}"
        return "" if self.minimum.converged else "the search did not reach a maximum of the likelihood"

    def table(self) -> pd.DataFrame:
        """Wald's 95% limits, on the scale of the search."""
        records, minimum, count = self.laplace.records, self.minimum, len(self.names)
        rows = np.eye(count)
        rows[0, 1:3] = records.centre, -np.log(records.scale)
        se = np.sqrt(np.diag(rows @ minimum.covariance[:count, :count] @ rows.T))
        se[~(minimum.interior[:count] & minimum.converged)] = np.nan
        values = minimum.point.x[:count, None] + np.outer(se, [0, -_Z_95, _Z_95])
        values[:, 0] = minimum.point.x[:count]
        with np.errstate(over="ignore"):
            values[0] = np.exp(values[0] + _units(records, minimum.point.x))
            variances = np.exp(values[3:]) - self.laplace.noise[:, None]
        at_zero = variances < 2 * _ZERO * self.laplace.noise[:, None]
        values[2], values[3:] = values[2].clip(1, 2), np.sqrt(np.where(at_zero, 0, variances))
        ends = np.where(minimum.converged & ~minimum.interior[:count], "at a bound", "").astype(object)
        ends[3:][at_zero[:, 0]] = "at zero"
        table = pd.DataFrame(values, columns=["estimate", "lower", "upper"])
        table.insert(0, "parameter", self.names)
        table["note"] = [given or end for given, end in zip(self.notes, ends, strict=True)]
        table.loc[table["note"] == "not estimable", "estimate"] = np.nan
        shown = {"binomial": [], "gamma": [0, 1], "tweedie": [0, 2, 1]}[records.family]
        return table.iloc[[*range(3, count), *shown]].reset_index(drop=True)


def _units(records: Records, x: Sequence[float] | np.ndarray) -> float:
    """The log dispersion in the data's units, less that of the scaled records."""
    return x[1] * records.centre + (2 - x[2]) * np.log(records.scale)


def search(
    laplace: Laplace,
    random: Sequence[str],
    weight_power: float | None,
    start: Parameters | None,
    link: np.ndarray | None,
    hold: bool,
    errors: bool,
) -> Search:
    """`start` and `link`, the cells' linear predictor, come from a like fit. `hold` keeps the parameters at `start`."""
    records, family = laplace.records, laplace.records.family
    notes = ["given" if hold else ""] * (3 + len(random))
    if family == "binomial":
        notes[:3] = ["given"] * 3
    x = np.array([0, 0.5, 1.5 if family == "tweedie" else 2])
    if start:
        x[1:] = start.weight_power, start.power
    if family != "tweedie":
        notes[2] = "given"
    if weight_power is not None:
        x[1], notes[1] = weight_power, "given"
    elif np.ptp(records.log_effort) < 1e-9:
        x[1], notes[1] = 1, "not estimable"
    if start:
        x[0] = np.log(start.dispersion) - _units(records, x)
    variances = np.array([(start.variances if start else {}).get(name, _FIRST_VARIANCE) for name in random])
    mode = _first_mode(laplace, x, variances, link)
    if not start and family != "binomial":
        x[0] = np.log(max(Likelihood(records, x).mean_deviance(mode.link), np.exp(_LOWER[0])))

    information = Likelihood(records, x).at(mode.link).information
    totals = laplace.layout.totals(information)
    noise = np.array([1 / np.median(totals[span][totals[span] > 0]) for span in laplace.random])
    laplace = replace(laplace, noise=noise)
    zero = np.log(noise * (1 + _ZERO))
    x = np.concatenate([x, np.maximum(np.log(variances + noise), zero), mode.effects[laplace.outer]])
    if hold and not len(laplace.outer):
        point = laplace.at(x, mode.effects, EXACT, slopes=False)
        return Search(laplace, random, unmeasured(point, point.mode.converged), notes)

    unbounded = np.full(len(laplace.outer), np.inf)
    lower = np.concatenate([_LOWER, zero, -unbounded])
    upper = np.concatenate([_UPPER, np.log(_LARGEST_SD**2 + noise), unbounded])
    held = np.flatnonzero(notes)
    lower[held] = upper[held] = x[held]
    point = laplace.at(x.clip(lower, upper), mode.effects, ROUGH)
    for i in np.flatnonzero(point.levels < _SPANNED):
        lower[3 + i], upper[3 + i], notes[3 + i] = zero[i], zero[i], "not estimable"
    if not point.mode.converged:
        return Search(laplace, random, unmeasured(point, converged=False), notes)
    reach = np.concatenate([[1, 0.5, 0.15], np.full(len(x) - 3, 1.5)])
    if (point.x > upper).any():
        point = laplace.at(point.x.clip(lower, upper), mode.effects, ROUGH)
    return Search(
        laplace,
        random,
        minimize(laplace, point, lower, upper, reach, _first_hessian(laplace, point, errors), errors),
        notes,
    )


def _first_mode(laplace: Laplace, x: np.ndarray, variances: np.ndarray, link: np.ndarray | None) -> Mode:
    """From the effects that come closest to `link`, or else to the cells' own means."""
    layout, likelihood = laplace.layout, Likelihood(laplace.records, x)
    precision, free = laplace.prior(variances)
    catch, weights = likelihood.catch, likelihood.weight
    if link is not None:
        weights = likelihood.at(link).information
    elif likelihood.family == "binomial":
        weights, link = weights / 5, special.logit((catch + 0.5) / (weights + 1))
    else:
        link = np.log(0.1 + np.divide(catch, weights, out=np.ones_like(weights), where=weights > 0))
    equations = Equations(layout, weights, precision, free)
    effects = equations.solve(layout.totals(weights * link))
    # This is only a start; but outer effects are free nowhere else, and must show here if they drift.
    return find_mode(
        layout, likelihood, precision, free, effects, equations, EXACT if len(laplace.outer) else 10 * ROUGH
    )


def _first_hessian(laplace: Laplace, point: Point, errors: bool) -> np.ndarray:
    """About what normal errors would give."""
    count, spread = len(laplace.records.y), max(laplace.records.log_effort.var(), 1e-6)
    hessian = np.diag([count / 2, count / 2 * spread, count * 4, *np.maximum(point.levels / 2, 1)])
    if not len(laplace.outer) or (not errors and len(laplace.outer) > _MOST_OUTER):
        return hessian
    rows = sparse.eye_array(laplace.layout.width, format="csr")[laplace.outer]
    return linalg.block_diag(hessian, np.linalg.inv(laplace.equations_at(point).covariance_of(rows)))

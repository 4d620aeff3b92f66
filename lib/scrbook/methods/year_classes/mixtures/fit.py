"""A mixture fitted to all the years of one survey and season, by Fisher scoring."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy import linalg

from scrbook.errors import InputError
from scrbook.methods.year_classes.mixtures.likelihood import Form, Likelihood, Modes
from scrbook.methods.year_classes.mixtures.samples import Samples

_MOST_STEPS = 300
_ROUGH, _FINE, _EXACT = 0.05, 1e-3, 1e-9  # gains in log likelihood that end a search
_RIDGE = 1e-8
_USUAL_RATIO = 0.75
_YEARS_TO_ESTIMATE = 5
_MEAN_CVS = (0.02, 0.08)  # any freer, and a mode could take its neighbour's place
_FIRST_QUANTILES = (0.005, 0.03, 0.1, 0.25)
_LAST_QUANTILES = (0.85, 0.95, 0.99)
_GROWTH_RATIOS = (0.6, 0.8, 1.0)
_ROUNDS = 40
_KEPT = 3


@dataclass(frozen=True, eq=False)
class Mixture:
    """Arrays are by year, then mode, then length class."""

    likelihood: Likelihood
    limits: np.ndarray  # the least and the greatest mean
    x: np.ndarray
    sizes: np.ndarray  # effective sample sizes
    converged: bool = False

    @property
    def samples(self) -> Samples:
        return self.likelihood.samples

    @property
    def shares(self) -> np.ndarray:
        return self.likelihood.unpack(self.x)[0]

    @property
    def means(self) -> np.ndarray:
        return self.likelihood.unpack(self.x)[1]

    @property
    def sds(self) -> np.ndarray:
        return self.likelihood.form.sd(*self.likelihood.unpack(self.x)[1:])

    @property
    def usual(self) -> Modes:
        return Modes(self.means.mean(axis=0), self.sds.mean(axis=0))

    @property
    def components(self) -> np.ndarray:
        """Each mode's fitted share of the year's animals, class by class."""
        return self.likelihood.expected(self.x)[1][0]

    @property
    def deviances(self) -> np.ndarray:
        """At the sample sizes given or assumed."""
        return self.samples.nominal_sizes * self.likelihood.deviances(self.x)

    @property
    def value(self) -> float:
        return self.likelihood.value(self.x, self.sizes)

    @cached_property
    def _box(self) -> np.ndarray:
        """The least and greatest value of each parameter."""
        samples, form = self.samples, self.likelihood.form
        span = np.ptp(samples.middles)
        narrowest = samples.widths.min() / 4
        spread = (narrowest, span) if form.spread == "sd" else (narrowest / samples.middles[-1], 1)
        shares = np.repeat([[-30], [30]], self.likelihood.cells.size, axis=1)
        return np.column_stack(
            [shares, self.limits.reshape(2, -1), *[np.log(spread)] * form.spreads, (0.1, 1)]
        )

    @cached_property
    def _covariance(self) -> np.ndarray:
        free = self._box[0] < self._box[1]
        information = self.likelihood.slopes(self.x, self.sizes)[1][np.ix_(free, free)]
        covariance = np.zeros((len(free), len(free)))
        covariance[np.ix_(free, free)] = np.linalg.inv(information + _RIDGE * np.eye(free.sum()))
        return covariance

    @cached_property
    def errors(self) -> tuple[np.ndarray, np.ndarray]:
        """Standard errors of the log shares, and of the means. A mean that is fixed has none."""
        cells, covariance = self.likelihood.cells, self._covariance
        contrast = np.eye(cells.shape[1]) - self.shares[:, None]
        of_shares = np.einsum(
            "yki,yij,ykj->yk", contrast, covariance[cells[..., None], cells[:, None]], contrast
        )
        of_means = np.diag(covariance)[cells + cells.size]
        return np.sqrt(np.abs(of_shares)), np.sqrt(np.where(of_means > 0, of_means, np.nan))

    def maximized(self, tolerance: float) -> "Mixture":
        """With Levenberg's damping, and parameters held at a limit for as long as they press on it."""
        (least, most), likelihood = self._box, self.likelihood
        x = self.x.clip(least, most)
        value, damping = likelihood.value(x, self.sizes), 1.0
        units = np.ones(len(x))
        units[likelihood.cells + likelihood.cells.size] = (10 / likelihood.scale) ** 2
        for _ in range(_MOST_STEPS):
            gradient, information = likelihood.slopes(x, self.sizes)
            held = ((x <= least) & (gradient >= 0)) | ((x >= most) & (gradient <= 0))
            gradient[held] = information[held] = information[:, held] = 0
            diagonal = information.diagonal().copy()
            while True:
                np.fill_diagonal(information, diagonal + damping * units)
                factor = linalg.cho_factor(information.T, lower=True, check_finite=False)
                step = -linalg.cho_solve(factor, gradient, check_finite=False)
                if -gradient @ step < tolerance:
                    return replace(self, x=x, converged=True)
                trial = (x + step).clip(least, most)
                if (gain := value - likelihood.value(trial, self.sizes)) > 0:
                    break
                damping *= 8
            # A step that gains far less than it promised has overshot.
            damping = max(damping / 4, _RIDGE * 100) if gain > -gradient @ step / 8 else damping * 4
            x, value = trial, value - gain
        return replace(self, x=x, converged=False)

    def reweighted(self) -> "Mixture":
        """With the sample sizes lowered to what the residuals support. They are never raised.

        The means' variation between years is estimated too, by MacKay's fixed point.
        """
        samples, form = self.samples, self.likelihood.form
        # Classes that are all but empty add little to the deviance, so they count for less than one.
        classes = np.minimum(self.likelihood.expected(self.x)[0] * self.sizes[:, None] * 2, 1).sum()
        df = classes - len(samples.years) * (form.parameters - form.spreads + 1) - form.spreads
        dispersion = self.deviances.sum() / max(df, len(samples.years))
        likelihood, cells = self.likelihood, self.likelihood.cells
        if len(samples.years) >= _YEARS_TO_ESTIMATE and not likelihood.guide:
            at = slice(cells.size, 2 * cells.size)
            precision = likelihood.penalty[0][at, at]
            informed = cells.size - form.modes - np.sum(precision * self._covariance[at, at])
            ratio = max(self.x[at] @ precision @ self.x[at], 0) / max(informed, 1)
            likelihood = replace(likelihood, mean_cv=np.clip(likelihood.mean_cv * np.sqrt(ratio), *_MEAN_CVS))
        return replace(self, likelihood=likelihood, sizes=samples.nominal_sizes / max(dispersion, 1))

    def finished(self) -> "Mixture":
        tolerance = _EXACT if len(self.sizes) == 1 else _FINE
        return self.reweighted().maximized(_ROUGH).reweighted().maximized(tolerance)

    def only(self, kept: np.ndarray) -> "Mixture":
        """Refitted to some of the years, starting from this fit."""
        cells = self.likelihood.cells
        x = np.r_[self.x[cells[kept]].ravel(), self.means[kept].ravel(), self.x[2 * cells.size :]]
        likelihood = replace(self.likelihood, samples=self.samples.only(kept))
        return Mixture(likelihood, self.limits[:, kept], x, self.sizes[kept]).finished()


def no_limits(samples: Samples, form: Form) -> np.ndarray:
    """Means lie among the lengths measured."""
    ends = [max(samples.lower[0], samples.middles[0] / 2), samples.lower[-1] + samples.widths[-1]]
    return np.tile(np.reshape(ends, (2, 1, 1)), (1, len(samples.years), form.modes))


def fit_mixture(
    samples: Samples, form: Form, limits: np.ndarray | None = None, guide: Modes | None = None
) -> Mixture:
    """The best fit from automatic starts, or from the modes that `guide` expects."""
    classes = int(samples.numbers.any(axis=0).sum())
    if classes <= form.parameters + 1:
        raise InputError(
            f"{samples.name} has animals in {classes} length classes, too few for {form.modes} modes, which "
            f"need {form.parameters + 2}. Lower modes, or give the lengths in finer classes."
        )
    limits = no_limits(samples, form) if limits is None else limits
    beginnings = [guide] if guide else _starts(samples, form, limits)
    tried = [_begun(samples, form, limits, start, guide) for start in beginnings]

    def rank(fit: Mixture) -> tuple[bool, float]:
        # Over several years, modes spaced as ages are come before others, unless they fit far worse.
        odd = fit.usual.speeds_up and len(samples.years) > 1
        return bool((np.diff(fit.usual.mean) <= 0).any()), fit.value * (1.5 if odd else 1)

    return min(tried, key=rank).finished()


def _begun(
    samples: Samples, form: Form, limits: np.ndarray, start: Modes, guide: Modes | None = None
) -> Mixture:
    likelihood = Likelihood(samples, form, start.mean, guide)
    nearest = np.abs(samples.middles[:, None] - start.mean).argmin(axis=1)
    shares = np.log(samples.shares @ np.eye(form.modes)[nearest] + 0.01)
    shares -= shares.mean(axis=1, keepdims=True)
    x = np.r_[shares.ravel(), np.tile(start.mean, len(shares)), likelihood.log_spreads(start), _USUAL_RATIO]
    # Small samples at first, so that no year's means stray before the shares have settled.
    sizes = samples.nominal_sizes * min(200 / np.median(samples.nominal_sizes), 1)
    return Mixture(likelihood, limits, x, sizes).maximized(_ROUGH)


def _starts(samples: Samples, form: Form, limits: np.ndarray) -> list[Modes]:
    """The best few that differ, of many rough fits in which every year has the same means."""
    shares, length = samples.shares, samples.middles
    below = np.cumsum(shares.mean(axis=0))
    grid = []
    for first, last, ratio in product(_FIRST_QUANTILES, _LAST_QUANTILES, _GROWTH_RATIOS):
        grown = np.r_[0, np.cumsum(ratio ** np.arange(form.modes - 1))]
        low, high = np.interp([first, last], below, samples.lower + samples.widths)
        grid.append(low + (high - low) * grown / grown[-1])
    least, most = np.median(limits, axis=1)[..., None]
    mean = np.array(grid)[..., None].clip(least, most)  # start × mode × 1
    narrowest = samples.widths.min() / 2
    sd = np.ones_like(mean) * np.maximum(np.ptp(mean, axis=1, keepdims=True) / form.modes / 2.5, narrowest)
    weights = np.full((len(grid), len(shares), form.modes), 1 / form.modes)

    # Expectation-maximization, on the classes' middles. One spread keeps a mode from swallowing its neighbours.
    for _ in range(_ROUNDS):
        density = np.exp(-(((length - mean) / sd) ** 2) / 2) * samples.widths / sd
        expected = weights @ density + 1e-5
        ratios = shares / expected
        members = (weights.transpose(0, 2, 1) @ ratios) * density + 1e-12
        weights = weights * (ratios @ density.transpose(0, 2, 1)) + 1e-6
        mean = ((members @ length) / members.sum(axis=2))[..., None].clip(least, most)
        unit = mean if form.spread == "cv" else np.ones_like(mean)
        squares = (members * ((length - mean) / unit) ** 2).sum(axis=(1, 2), keepdims=True)
        sd = np.maximum(unit * np.sqrt(squares / len(shares)), narrowest)

    kept: list[Modes] = []
    for best in np.argsort(-(shares * np.log(expected)).sum(axis=(1, 2))):
        found = Modes(mean[best, :, 0], sd[best, :, 0])
        if all((np.abs(found.mean - other.mean) > found.sd / 2).any() for other in kept):
            kept.append(found)
    return kept[:_KEPT]

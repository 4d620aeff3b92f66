"""One optimum of the model, with its errors by the delta method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.methods.production import equations, search
from scrbook.methods.production.equations import DT, OWN
from scrbook.methods.production.likelihood import Likelihood, Point
from scrbook.methods.production.observations import STEPS, Observations
from scrbook.methods.production.priors import Priors, contrast
from scrbook.stats.factor.threads import one_thread

Z95 = 1.959964
_SAME_OPTIMUM = 1e-3  # in the objective


@dataclass(frozen=True, eq=False)
class Fit:
    likelihood: Likelihood
    point: Point
    rough: bool = False  # errors to three digits, in half the time

    @property
    def data(self) -> Observations:
        return self.likelihood.data

    @cached_property
    @one_thread
    def curvature(self) -> np.ndarray:
        return search.hessian(self.likelihood, self.point, self.rough)

    @cached_property
    def stationary(self) -> bool:
        """Whether the search ended where the objective is level."""
        slope = np.abs(self.point.gradient[self.likelihood.free]).max(initial=0)
        return bool(slope < 0.02 and self.point.theta[0] < np.log(search.LARGEST_R))

    @cached_property
    def converged(self) -> bool:
        """Whether that is a proper minimum, so that there are errors."""
        return (
            self.stationary
            and bool(np.isfinite(self.curvature).all())
            and bool((np.linalg.eigvalsh(self.curvature) > 1e-4).all())
        )

    @cached_property
    def covariance(self) -> np.ndarray:
        """Of the log parameters. It is 0 for one that is fixed."""
        free = self.likelihood.free
        found = np.zeros((len(free), len(free)))
        found[np.ix_(free, free)] = np.linalg.inv(self.curvature) if self.converged else np.nan
        return found

    def sd(self, slopes: np.ndarray, given_theta: np.ndarray | float = 0.0) -> np.ndarray:
        """Of quantities with these total derivatives in the parameters, and this variance if those were known."""
        return np.sqrt(given_theta + ((slopes @ self.covariance) * slopes).sum(axis=-1))

    @cached_property
    def stochastic(self) -> bool:
        """Whether the stochastic reference points exist. Their formulas fail as Fmsy nears 0 or 2."""
        theta = self.point.theta
        return bool(
            theta[0] - theta[2] < np.log(2) and (np.abs(equations.noise_factors(theta) - 1) < 1).all()
        )

    def log_points(self, theta: np.ndarray) -> np.ndarray:
        """The logs of Bmsy, Fmsy, MSY and K."""
        return np.r_[equations.log_points(theta, self.stochastic), theta[1]]

    @cached_property
    def points(self) -> pd.DataFrame:
        """Bmsy, Fmsy, MSY and K, with 95% limits."""
        theta = self.point.theta
        table = limits(self.log_points(theta), self.sd(jacobian(self.log_points, theta)))
        return table.set_axis(["Bmsy", "Fmsy", "MSY", "K"])

    @cached_property
    def series(self) -> pd.DataFrame:
        """At the start of each year, and of the year after the last. These need no Hessian."""
        (bmsy, fmsy, *_), states = np.exp(self.log_points(self.point.theta)), np.exp(self.point.states)
        biomass, f = states[::OWN], states[1::OWN] * np.r_[self.data.fished, self.data.fished[-1]]
        years = pd.RangeIndex(self.data.years[0], self.data.years[-1] + 2, name="year")
        return pd.DataFrame({"biomass": biomass, "f": f, "b_bmsy": biomass / bmsy, "f_fmsy": f / fmsy}, years)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The `series` with 95% limits."""
        point, columns = self.point, dict[str, pd.Series]()
        of_points = jacobian(self.log_points, point.theta)
        for position, (name, values) in enumerate(self.series.items()):
            at = slice(position % 2, None, OWN)
            slopes = point.response[at] - (of_points[position % 2] if position > 1 else 0)
            factor = np.exp(np.minimum(Z95 * self.sd(slopes, point.variances[at]), 300))
            columns |= {str(name): values, f"{name}_lower": values / factor, f"{name}_upper": values * factor}
        return pd.DataFrame(columns)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Each parameter, the first B/K and any ratio that has a prior: with 95% limits, and the SD of its log."""
        point, names = self.point, self.likelihood.names
        shown = list(dict.fromkeys([*names, "bkfrac", *self.likelihood.priors]))
        slopes, first = np.array([contrast(name, names) for name in shown]), np.array(shown) == "bkfrac"
        logs = slopes @ point.theta + first * (point.states[0] - point.theta[1])
        slopes[first] = point.response[0] - contrast("K", names)
        sd = self.sd(slopes, first * point.variances[0])
        return limits(logs, sd).assign(log_sd=sd).set_axis(pd.Index(shown, name="parameter"))

    @cached_property
    def steps(self) -> pd.DataFrame:
        """At each point of the grid but the last: `year`, `biomass`, `f`, and the `shock` to ln B that follows."""
        b, f = self.point.states[::2], np.exp(self.point.states[1:-2:2]) * self.data.fished.repeat(STEPS)
        shock = np.diff(b) - (equations.growth(b[:-1], self.point.theta) - f) * DT
        year = self.data.years.repeat(STEPS)
        return pd.DataFrame({"year": year, "biomass": np.exp(b[:-1]), "f": f, "shock": shock})

    @cached_property
    def carried(self) -> np.ndarray:
        """At each step, the derivative of the next ln B in this one."""
        r, capacity, n = np.exp(self.point.theta[:3])
        return np.asarray(1 - r * (self.steps["biomass"] / capacity) ** (n - 1) * DT)

    def shocks_since(self, year: int) -> tuple[float, np.ndarray, np.ndarray]:
        """Their sum, and its derivatives in the states and in the log parameters."""
        point, within = self.point, (self.steps["year"] >= year).to_numpy()
        in_states = np.zeros(len(point.states))
        in_states[2::2] += within
        in_states[:-2:2] -= within * self.carried
        in_states[1:-2:2] += within * self.steps["f"].to_numpy() * DT
        in_theta = jacobian(lambda theta: within @ equations.growth(point.states[:-2:2], theta), point.theta)
        return float(within @ self.steps["shock"].to_numpy()), in_states, -DT * in_theta

    @cached_property
    def fitted(self) -> pd.DataFrame:
        """`series`, `year`, `observed` and `fitted`, for the catch and each index."""
        data, steps = self.data, self.steps
        caught = (steps["biomass"] * steps["f"] * DT).groupby(steps["year"]).sum()
        catch = pd.DataFrame(
            {"series": "catch", "year": data.years, "observed": data.catch, "fitted": caught}
        )
        errors, _ = self.likelihood.direct_errors(self.point.theta, self.point.states)
        indices = data.indices.rename(columns={"index_name": "series", "index": "observed"})
        indices["fitted"] = indices["observed"] * np.exp(errors[2:])
        return pd.concat([catch, indices[list(catch)]], ignore_index=True)

    @one_thread
    def refit(self, data: Observations, priors: Priors) -> "Fit | None":
        """From this optimum, for data that begin in the same year and end no later. None if it finds no other."""
        if data.years[0] != self.data.years[0] or data.years[-1] > self.data.years[-1]:
            return None
        likelihood = Likelihood(data, priors)
        names, free = pd.Index(self.likelihood.names), pd.Index(self.likelihood.names)[self.likelihood.free]
        kept = free.get_indexer(pd.Index(likelihood.names)[likelihood.free])
        curvature = self.curvature[np.ix_(kept, kept)] if self.converged and (kept >= 0).all() else None
        theta = self.point.theta[names.get_indexer(pd.Index(likelihood.names))]
        point = search.minimize(likelihood, theta, self.point.states[: likelihood.size], curvature)
        return fit if point and (fit := Fit(likelihood, point, rough=True)).stationary else None


@one_thread
def fit_from_starts(data: Observations, priors: Priors, starts: int) -> list[Fit]:
    """Where each search ended, with the best proper optimum first. Searches that ended together share a Fit."""
    likelihood, fits = Likelihood(data, priors), list[Fit]()
    for start in search.STARTS[:starts]:
        if point := search.minimize(likelihood, *search.guess(likelihood, start)):
            fit = Fit(likelihood, point)
            same = (f for f in fits if f.stationary and abs(f.point.value - point.value) < _SAME_OPTIMUM)
            fits.append(next(same, fit))
    if not fits:
        raise InputError(
            "The model could not be started on these data. Look for a catch or an index in the wrong unit, "
            "and for a fixed value in priors that the catches rule out."
        )
    return sorted(fits, key=lambda fit: (not fit.converged, fit.point.value))


def jacobian(function: Callable[[np.ndarray], np.ndarray], at: np.ndarray, step: float = 1e-5) -> np.ndarray:
    return np.array(
        [(function(at + each) - function(at - each)) / (2 * step) for each in step * np.eye(len(at))]
    ).T


def limits(logs: np.ndarray, sd: np.ndarray) -> pd.DataFrame:
    reach = np.minimum(Z95 * sd, 300)
    return pd.DataFrame(
        np.exp(np.c_[logs, logs - reach, logs + reach]), columns=["estimate", "lower", "upper"]
    )

"""The fitted stock as the shared advice needs it: how it answers to fishing, and how unsure that is."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import block_diag

from scrbook.advice import MSY_FRAMEWORKS, Estimates, Forecast, Logs, Model, Plan, Points, State, Terms
from scrbook.methods.production.equations import DT, OWN
from scrbook.methods.production.fit import Fit
from scrbook.methods.production.observations import STEPS, Observations
from scrbook.methods.production.priors import meaning

TERMS = Terms("biomass", "F", "biomass", "f")
_ESTIMATED = ("Bmsy", "Fmsy", "MSY", "K")
_OVERFLOW = 50  # an exponent that only a failed fit reaches


@dataclass(frozen=True, eq=False)
class Year:
    """The stock at the start of a forecast year."""

    log_biomass: float
    curve: tuple[float, float, float]  # r, ln K and n - 1
    drifts: tuple[float, ...]  # of ln B in this year and each later one, apart from growth and fishing
    _fished: dict[float, tuple[float, float]] = field(default_factory=dict)

    @property
    def biomass(self) -> float:
        return math.exp(self.log_biomass)

    def catch(self, rate: float) -> float:
        return self._through(rate)[0]

    def after(self, rate: float) -> "Year":
        return Year(self._through(rate)[1], self.curve, self.drifts[1:])

    def _through(self, rate: float) -> tuple[float, float]:
        """`equations.growth` in plain floats, which is ten times faster for the advice's many projections."""
        if rate not in self._fished:
            (r, log_k, shape), b, total, drift = self.curve, self.log_biomass, 0.0, self.drifts[0] - rate
            for _ in range(STEPS):
                total += math.exp(b)
                b += (drift - r * math.expm1(min(shape * (b - log_k), _OVERFLOW)) / shape) * DT
                b = min(b, log_k + _OVERFLOW)
            self._fished[rate] = float(rate * total * DT), b
        return self._fished[rate]


def points_for(plan: Plan) -> Points:
    return Points(plan.reference_points, MSY_FRAMEWORKS.get(plan.framework), ("Bmsy", "Fmsy", "K"))


def first_forecast_year(data: Observations, plan: Plan) -> int:
    """A survey's year that has no catch yet is forecast, unless it is to be fished at the status quo.

    The fit has then done so already.
    """
    as_fitted = not data.ends_with_survey or (plan.interim_year and plan.interim_catch is None)
    return int(data.years[-1]) + as_fitted


def advise(fit: Fit, plan: Plan, withheld: str = "") -> Forecast:
    data, points, first_year = fit.data, points_for(plan), first_forecast_year(fit.data, plan)
    plan = replace(plan, interim_year=False) if data.ends_with_survey else plan
    fished = fit.steps[fit.steps["f"] > 0]
    last_fished = None if data.fished[-1] else int(fished["year"].iloc[-1])
    last_rate = float(fished["f"].iloc[-STEPS:].mean())

    def state(logs: Logs) -> State:
        theta, (log_biomass, log_f) = logs["theta"], logs["start"].tolist()
        curve = math.exp(theta[0]), float(theta[1]), math.expm1(theta[2])
        first = Year(log_biomass, curve, tuple((logs["shocks"] - np.exp(2 * theta[3]) / 2).tolist()))
        estimates = dict(zip(_ESTIMATED, np.exp(fit.log_points(theta)).tolist(), strict=True))
        # As in spict, a chosen F is a multiple of the last, and so shares its error. A closure has none.
        error = 0 if last_fished else log_f - known.logs["start"][1]
        return State(
            first,
            0.0 if last_fished else math.exp(log_f),
            estimates.__getitem__,
            last_rate if last_fished else None,
            np.exp(error + logs["walk"]).tolist(),
        )

    known = _estimates(fit, plan, first_year)
    years = fit.series.index.tolist()
    model = Model(known, state, first_year, {"biomass": years, "rate": years[:-1]}, last_fished=last_fished)
    assumed = ["the completeness of the catches", "constant productivity", "constant catchability"]
    assumed += [meaning(name) for name in fit.likelihood.fixed]
    return Forecast(model, plan, points, terms=TERMS, withheld=withheld, takes_as_known=assumed)


def _estimates(fit: Fit, plan: Plan, first_year: int) -> Estimates:
    point, count, ahead = fit.point, len(fit.series), plan.forecast_years
    start = OWN * (first_year - fit.data.years[0])
    shock, shock_in_states, shock_in_theta = fit.shocks_since(first_year)  # 0, unless a survey saw that year
    with np.errstate(divide="ignore"):
        logs = {
            "theta": point.theta[:4],
            "start": point.states[start : start + 2],
            "past_biomass": np.log(fit.series["biomass"].to_numpy()),
            "past_rate": np.log(fit.series["f"].to_numpy()[:-1]),
            "shocks": shock * np.eye(1, ahead)[0],
            "walk": np.zeros(ahead),
        }
    if not fit.converged:
        return Estimates(logs, None)
    places = np.r_[start, start + 1, OWN * np.arange(count), OWN * np.arange(count - 1) + 1]
    in_states = np.zeros((4 + len(places) + 1, len(point.states)))
    in_states[4 + np.arange(len(places)), places], in_states[-1] = 1, shock_in_states
    total = in_states @ point.response
    total[:4, :4] = np.eye(4)
    total[-1] += shock_in_theta
    covariance = total @ fit.covariance @ total.T + in_states @ point.solve(in_states.T)

    sdb, sdf = np.exp(point.theta[3:5])
    covariance[-1, -1] += sdb**2 * (first_year > fit.data.years[-1])
    # The covariance of the walk's yearly means. A stated interim catch pins F, so the walk starts after it.
    times = np.maximum(np.arange(ahead * STEPS) * DT - (plan.interim_catch is not None), 0)
    walk = np.minimum.outer(times, times).reshape(ahead, STEPS, ahead, STEPS).mean(axis=(1, 3))
    return Estimates(logs, block_diag(covariance, sdb**2 * np.eye(ahead - 1), sdf**2 * walk))

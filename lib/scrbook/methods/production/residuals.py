"""One-step residuals, and the test for a run of poor production."""

import numpy as np
import pandas as pd

from scrbook.methods.production.equations import DT
from scrbook.methods.production.fit import Fit
from scrbook.methods.production.observations import STEPS

_RUNS = range(3, 11)  # the lengths in years


def one_step(fit: Fit) -> pd.DataFrame:
    """Each observation against its prediction from all the earlier ones, in SDs: `series`, `year`, `residual`.

    A Kalman filter runs on the model made linear about the fitted states. It follows the departures from them
    of ln B, ln F and the year's ln catch. A series' first value only sets its level, and has no residual.
    """
    data, point, steps = fit.data, fit.point, fit.steps
    sdb, sdf, sdc = np.exp(point.theta[3:6])
    errors, sds = fit.likelihood.direct_errors(point.theta, point.states)
    rates = (steps["biomass"] * steps["f"]).to_numpy().reshape(-1, STEPS)
    catches = rates.sum(axis=1) * DT
    moves = np.tile(np.eye(3), (len(steps), 1, 1))
    moves[:, 0, 0], moves[:, 0, 1] = fit.carried, -steps["f"] * DT
    moves[:, 2, :2] = (rates * DT / np.where(data.fished, catches, 1)[:, None]).reshape(-1, 1)
    moves[::STEPS, 2, 2] = 0
    shifts = np.c_[steps["shock"], np.diff(point.states[1::2]), np.zeros(len(steps))]

    due: dict[int, list[tuple[str, int, int, float, float]]] = {}
    for position in np.flatnonzero(data.catch > 0).tolist():
        departure = np.log(data.catch.iloc[position] / catches[position])
        due[(position + 1) * STEPS] = [("catch", data.years[position], 2, departure, sdc)]
    for step, name, year, error, sd in zip(
        data.index_steps, data.indices["index_name"], data.indices["year"], errors[2:], sds[2:], strict=True
    ):
        due.setdefault(step, []).append((name, year, 0, -error, sd))

    mean, variance = np.r_[-errors[:2], 0], np.diag(np.r_[sds[:2] ** 2, 0])
    noise, rows = np.diag([sdb**2 * DT, sdf**2 * DT, 0]), []
    for step in range(len(steps) + 1):
        for name, year, state, departure, sd in due.get(step, ()):
            surprise, spread = departure - mean[state], variance[state, state] + sd**2
            rows.append((name, year, surprise / np.sqrt(spread)))
            gain = variance[state] / spread
            mean, variance = mean + gain * surprise, variance - np.outer(gain, gain) * spread
        if step < len(steps):
            mean, variance = moves[step] @ mean - shifts[step], moves[step] @ variance @ moves[step].T + noise
    table = pd.DataFrame(rows, columns=["series", "year", "residual"])
    return table[table.duplicated("series")].reset_index(drop=True)


def residual_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """For each series that is long enough, the p-values of the t, Ljung-Box (to lag 4) and Shapiro-Wilk tests."""
    from scipy import stats

    rows = []
    for name, series in residuals.groupby("series", sort=False)["residual"]:
        values, count = series.to_numpy(), len(series)
        if count < 8 or not np.ptp(values) > 0:
            continue
        centred, lags = values - values.mean(), np.arange(1, 5)
        correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
        box = count * (count + 2) * (correlations**2 / (count - lags)).sum()
        found = (
            stats.ttest_1samp(values, 0).pvalue,
            stats.chi2.sf(box, len(lags)),
            stats.shapiro(values).pvalue,
        )
        rows.append((name, *found))
    return pd.DataFrame(rows, columns=["series", "bias", "autocorrelation", "non_normality"])


def recent_production(fit: Fit) -> pd.DataFrame:
    """For each run of years up to the last: its `first_year`, and the score `z` of its shocks to biomass.

    The score is that for a lasting change in growth from that year. Its variance is what the shocks would have
    had, less what the data leave unknown, and less what r, K, n and the catchabilities can absorb.
    """
    point, years, free = fit.point, fit.data.years, fit.likelihood.free
    absorbing = np.array([not name.startswith("sd") for name in fit.likelihood.names]) & free
    covariance = np.linalg.inv(fit.curvature[np.ix_(absorbing[free], absorbing[free])])
    rows = []
    for length in (each for each in _RUNS if each <= len(years) / 2):
        shocks, in_states, in_theta = fit.shocks_since(years[-length])
        total = (in_states @ point.response + in_theta)[absorbing]
        unknown = in_states @ point.solve(in_states) + total @ covariance @ total
        variance = length * np.exp(2 * point.theta[3]) - unknown
        rows.append((years[-length], shocks / np.sqrt(variance) if variance > 0 else 0.0))
    return pd.DataFrame(rows, columns=["first_year", "z"])

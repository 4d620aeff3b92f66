"""Whether the fit follows the size of the survey and of the catch, year by year."""

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, check
from scrbook.models.length.fit import LengthFit
from scrbook.phrases import spans

# Factors between fitted and observed, at which a check warns and fails. One year may stray further than several.
SURVEY_LEVEL, SURVEY_RUN, SURVEY_YEAR = (1.25, 1.5), (1.5, 2.0), (2.0, 3.0)
CATCH_LEVEL, CATCH_YEAR = (1.1, 1.25), (1.25, 2.0)
LAST_YEARS, STRETCH, DRIFT_ALPHA = 3, 5, 0.05


def survey_checks(fit: LengthFit) -> list[Check]:
    table = fit.survey_biomass.set_index("year")
    logs = _logs(table["predicted"] / table["observed"])
    # The ratio of the sums notices peaks that are missed, and the mean log ratio notices troughs.
    level = max(np.log(np.average(np.exp(logs), weights=table["observed"])), logs.mean(), key=abs)
    stretches = logs.rolling(STRETCH).mean()
    stretch = logs.loc[: stretches.abs().idxmax()].tail(STRETCH)
    drift, p = _drift(logs)
    last = logs.tail(LAST_YEARS)
    if fit.model.by_length:
        advice = "If the survey changed, set catchability_breaks. Otherwise check the catches and natural_mortality."
    else:
        advice = 'This method can let the survey go. Try method "recommended", or set catchability_breaks.'
    return [
        _graded(
            "Survey level",
            [(level, SURVEY_LEVEL)],
            f"Over all years, the fitted survey biomass is {_times(level)} the observed.",
            advice,
        ),
        _graded(
            "Survey trend",
            [(drift if p < DRIFT_ALPHA else 0, SURVEY_RUN), (stretch.mean(), SURVEY_RUN)],
            f"The ratio of fitted to observed biomass drifts by a factor of {np.exp(drift):.2f} over the series "
            f"({'p < 0.001' if p < 0.001 else f'p = {p:.3f}'}). Its furthest over {STRETCH} surveys is "
            f"{np.exp(stretch.mean()):.2f}, in {spans(stretch.index)}.",
            advice,
        ),
        _graded(
            "Survey in the last years",
            [(last.mean(), SURVEY_RUN), (logs.iloc[-1], SURVEY_YEAR)],
            f"The fitted biomass is {_times(last.mean())} the observed in {spans(last.index)}, and "
            f"{_times(logs.iloc[-1])} in {logs.index[-1]}.",
            f"Any advice would rest on the last years. {advice}",
        ),
    ]


def catch_check(fit: LengthFit) -> Check:
    logs = _logs(fit.catch_ratios)
    worst, level = logs.abs().idxmax(), max(logs.mean(), logs.tail(LAST_YEARS).mean(), key=abs)
    remedy = (
        "lower catch_total_sd" if fit.model.by_length else 'try method "recommended", which fits the weight'
    )
    return _graded(
        "Fit to the catch weight",
        [(level, CATCH_LEVEL), (logs[worst], CATCH_YEAR)],
        f"The fitted weight is {_times(logs.mean())} the observed over all years, and "
        f"{_times(logs.tail(LAST_YEARS).mean())} in the last {LAST_YEARS}. The furthest year is {worst}, at "
        f"{_times(logs[worst])}.",
        f"The size of the stock and of the catch options follow from it. Check those catches, or {remedy}.",
    )


def _logs(ratios: pd.Series) -> pd.Series:
    # A fit that has gone astray can predict no animals at all.
    return np.log(ratios.fillna(0).clip(1e-9, 1e9))


def _drift(logs: pd.Series) -> tuple[float, float]:
    """The change along a straight line from the first year to the last, and its two-sided p."""
    years = logs.index.to_numpy(float)
    (slope, _), covariance = np.polyfit(years - years.mean(), logs.to_numpy(), 1, cov=True)
    t = abs(slope) / max(np.sqrt(covariance[0, 0]), 1e-300)
    return slope * np.ptp(years), 2 * special.stdtr(len(logs) - 2, -t)


def _times(log_ratio: float) -> str:
    ratio = np.exp(log_ratio)
    return f"{ratio:,.2f} times" if ratio >= 0.1 else f"{ratio:.2g} times"


def _graded(name: str, gaps: list[tuple[float, tuple[float, float]]], finding: str, advice: str) -> Check:
    good, usable = (all(abs(gap) < np.log(limits[grade]) for gap, limits in gaps) for grade in (0, 1))
    return check(name, good, finding, advice, "warn" if usable else "fail")

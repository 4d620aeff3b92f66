"""Whether the fit follows the size of the survey and of the catch, year by year."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, check
from scrbook.methods.length.fit import LengthFit
from scrbook.methods.length.indices import SURVEY
from scrbook.text.phrases import spans

# Factors between fitted and observed, at which a check warns and fails. One year may stray further than several.
SURVEY_LEVEL, SURVEY_RUN, SURVEY_YEAR = (1.25, 1.5), (1.5, 2.0), (2.0, 3.0)
CATCH_LEVEL, CATCH_YEAR = (1.1, 1.25), (1.25, 2.0)
LAST_YEARS, STRETCH, DRIFT_ALPHA = 3, 5, 0.05
_OTHER_MODEL = (
    "If that does not mend it, the lengths contradict this trend, as they do when growth or M has changed. Give M by "
    "year in natural_mortality_data, or use the production model, which needs no lengths."
)


def survey_checks(fit: LengthFit) -> list[Check]:
    """Three checks for each series of abundance. Where they conflict, one that is followed is enough for advice.

    Checks:
        Survey level: Warns if the fitted survey biomass differs from the observed by a factor of
            {SURVEY_LEVEL[0]:g}, in the sum over the years or in the mean log ratio, and fails at
            {SURVEY_LEVEL[1]:g}. The size of the stock is then in doubt. No check of a survey or an index fails if
            the fit follows another current index.
            Remedy: If the survey changed, set `catchability_breaks`. Otherwise check the catches,
            `natural_mortality` and any prior in `index_catchability`.
        Survey trend: Warns if the fitted and observed survey biomass differ by a factor of {SURVEY_RUN[0]:g} over
            {STRETCH} consecutive surveys, or if their ratio drifts by that factor over the series with p <
            {DRIFT_ALPHA}. It fails at {SURVEY_RUN[1]:g}.
            Remedy: If the survey changed, set `catchability_breaks`. If M has changed, give it by year in
            `natural_mortality_data`, or use `production_model`, which needs no lengths.
        Survey in the last years: Warns if the fitted and observed survey biomass differ by a factor of
            {SURVEY_RUN[0]:g} over the last {LAST_YEARS} surveys, or of {SURVEY_YEAR[0]:g} in the last one. It fails
            at {SURVEY_RUN[1]:g} and {SURVEY_YEAR[1]:g}. The advice rests most on these years.
            Remedy: Check the last surveys and catches, and set `catchability_breaks` if the survey changed.
        Index level (<index>): The test of "Survey level", for an index in `indices` that has at least {LAST_YEARS}
            values.
            Remedy: Check `index_follows`, and any prior in `index_catchability`.
        Index trend (<index>): The test of "Survey trend", for an index in `indices`.
            Remedy: If its catchability changed, give the later years another `index_name`. Otherwise check
            `index_follows`, and whether M has changed.
        Index in the last years (<index>): The test of "Survey in the last years", for an index that has a value in
            the last {STRETCH} years.
            Remedy: Check its last values. If its catchability changed, give the later years another `index_name`.
    """
    series = {
        str(name): table.set_index("year") for name, table in fit.indices.groupby("index_name", sort=False)
    }
    found = {name: _series_checks(fit, name, table) for name, table in series.items()}
    current = [name for name, table in series.items() if _is_current(fit, table)] or list(series)
    checks = [each for own in found.values() for each in own]
    if any(found[name] and all(each.status != "fail" for each in found[name]) for name in current):
        return [replace(each, status="warn") if each.status == "fail" else each for each in checks]
    if not fit.model.by_length:
        return checks
    return [
        replace(each, advice=f"{each.advice} {_OTHER_MODEL}") if each.status == "fail" else each
        for each in checks
    ]


def _is_current(fit: LengthFit, table: pd.DataFrame) -> bool:
    return bool(table.index[-1] > fit.model.data.years[-1] - STRETCH)


def _series_checks(fit: LengthFit, name: str, table: pd.DataFrame) -> list[Check]:
    if len(table) < LAST_YEARS:
        return []  # its catchability takes up nearly all that it says
    own = name == SURVEY and fit.model.survey_counts
    title, what = ("Survey {}", "survey biomass") if own else (f"Index {{}} ({name})", f"index {name}")
    see = "indices" if fit.model.data.indices else "survey_biomass"
    if not fit.model.by_length:
        advice = 'This method can lose the trend of the survey. Try method "recommended", or set catchability_breaks.'
    elif name in fit.model.choices.priors:
        advice = (
            "Check its prior in index_catchability, the catches, and whether its catchability has changed."
        )
    elif table["follows"].iloc[0] == SURVEY:
        advice = "If the survey changed, set catchability_breaks. Otherwise check the catches and natural_mortality."
    else:
        advice = "If its catchability changed, give the later years another index_name. Otherwise check index_follows."
    logs = _logs(table["predicted"] / table["observed"])
    # The ratio of the sums notices peaks that are missed, and the mean log ratio notices troughs.
    level = max(np.log(np.average(np.exp(logs), weights=table["observed"])), logs.mean(), key=abs)
    finding = f"Over all years, the fitted {what} is {_times(level)} the observed."
    found = [_graded(title.replace("{}", "level", 1), [(level, SURVEY_LEVEL)], finding, advice, see)]
    if len(logs) >= STRETCH:
        stretch = logs.loc[: logs.rolling(STRETCH).mean().abs().idxmax()].tail(STRETCH)
        drift, p = _drift(logs)
        finding = (
            f"The ratio of the fitted {what} to the observed drifts by a factor of {np.exp(drift):.2f} over the "
            f"series ({'p < 0.001' if p < 0.001 else f'p = {p:.3f}'}). Over {STRETCH} consecutive values, the "
            f"ratio is furthest from 1 at {np.exp(stretch.mean()):.2f}, in {spans(stretch.index)}."
        )
        gaps = [(drift if p < DRIFT_ALPHA else 0, SURVEY_RUN), (stretch.mean(), SURVEY_RUN)]
        found.append(_graded(title.replace("{}", "trend", 1), gaps, finding, advice, see))
    if own or _is_current(fit, table):
        last = logs.tail(LAST_YEARS)
        finding = (
            f"The fitted {what} is {_times(last.mean())} the observed in {spans(last.index)}, and "
            f"{_times(logs.iloc[-1])} in {logs.index[-1]}."
        )
        gaps = [(last.mean(), SURVEY_RUN), (logs.iloc[-1], SURVEY_YEAR)]
        advice = f"Any advice would rest on the last years. {advice}"
        found.append(_graded(title.replace("{}", "in the last years", 1), gaps, finding, advice, see))
    return found


def catch_check(fit: LengthFit) -> Check:
    """
    Checks:
        Fit to the catch weight: Warns if the fitted weight of the catch differs from the observed by a factor of
            {CATCH_LEVEL[0]:g} over all years or over the last {LAST_YEARS}, or of {CATCH_YEAR[0]:g} in one year. It
            fails at {CATCH_LEVEL[1]:g} and {CATCH_YEAR[1]:g}. SSB and the catch options scale with the fitted
            catch.
            Remedy: Check those catches. Lower `catch_total_sd`, or change from the paper's method to the
            recommended one.
    """
    logs = _logs(fit.catch_ratios)
    worst, level = logs.abs().idxmax(), max(logs.mean(), logs.tail(LAST_YEARS).mean(), key=abs)
    remedy = (
        "lower catch_total_sd" if fit.model.by_length else 'try method "recommended", which fits the weight'
    )
    return _graded(
        "Fit to the catch weight",
        [(level, CATCH_LEVEL), (logs[worst], CATCH_YEAR)],
        f"The fitted weight of the catch is {_times(logs.mean())} the observed over all years, and "
        f"{_times(logs.tail(LAST_YEARS).mean())} in the last {LAST_YEARS}. The worst year is {worst}, at "
        f"{_times(logs[worst])}.",
        f"SSB and the catch options scale with the fitted catch. Check those catches, or {remedy}.",
        "catch_weight",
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


def _graded(
    name: str, gaps: list[tuple[float, tuple[float, float]]], finding: str, advice: str, see: str
) -> Check:
    good, usable = (all(abs(gap) < np.log(limits[grade]) for gap, limits in gaps) for grade in (0, 1))
    if not good:
        finding += " The fit does not follow these data, so the size of the stock is in doubt."
    size = max(abs(gap) / np.log(limits[0]) for gap, limits in gaps)
    return check(name, good, finding, advice, "warn" if usable else "fail", size=size, see=see)

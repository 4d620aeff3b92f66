"""Checks on a standardized catch rate, and the records that deserve a second look."""

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.diagnostics import residual_checks
from scrbook.phrases import counted, listed, spans

# A rate is implausible beyond both a fold of its year's median and a number of robust standard deviations.
FOLD, _DEVIATIONS = 8, 4
_MOST_OUTLIERS = 0.05
_FEWEST_RECORDS = 5
_IDENTITY = ["file", "line", "year", "month", "country", "vessel", "gear", "area", "catch", "effort", "cpue"]


def implausible(records: pd.DataFrame) -> pd.DataFrame:
    """Catch rates far from their year's median, the furthest first.

    The raw rates are screened, since a vessel's effect would absorb a wrong unit in all its records.
    """
    log_rate = np.log(records["cpue"])
    distance = log_rate - log_rate.groupby(records["year"]).transform("median")
    far = distance[distance.abs() > max(np.log(FOLD), _DEVIATIONS * 1.4826 * distance.abs().median())]
    return identified(records.loc[far.index], times_median=np.exp(far)).loc[
        far.abs().sort_values(ascending=False).index
    ]


def outliers(result: Standardization) -> pd.DataFrame:
    residuals = result.judged_residuals(result.first_fit)[result.is_outlier]
    table = identified(result.records[result.is_outlier], residual=residuals)
    return table.sort_values("residual", key=abs, ascending=False)


def identified(records: pd.DataFrame, **more: object) -> pd.DataFrame:
    return records[[name for name in _IDENTITY if name in records]].assign(**more)


def series_checks(result: Standardization, last_data_year: int, unit: str) -> list[Check]:
    """`unit` is what a row of the fit is called, such as "record" or "cell"."""
    removed, converged = int(result.is_outlier.sum()), result.first_fit.converged and result.fit.converged
    share = removed / len(result.records)
    too_many = (
        "That is more than stray errors. The deviance residual grows with effort, so the limit may not suit these data."
        if result.family == "gamma"
        else "That is more than stray errors."
    )
    convergence = check(
        "Convergence",
        converged,
        "The Gamma fit converged." if converged else "The Gamma fit stopped at its iteration limit.",
        "Do not use the index. Look for extreme catch rates.",
        otherwise="fail",
    )
    return [
        *[convergence] * (result.family == "gamma"),
        _comparable_years(result),
        _coverage(result, last_data_year, unit),
        _aliasing(result),
        _plausibility(result.records, unit),
        check(
            "Outliers",
            share <= _MOST_OUTLIERS,
            f"{counted(removed, unit)} ({share:.1%}) left out as outliers.",
            f"{too_many} Compare with a higher outlier_limit, or none.",
        ),
        *residual_checks(result.fit),
    ]


def _comparable_years(result: Standardization) -> Check:
    name, (linked, *apart) = "Comparable years", result.year_groups
    if not apart:
        return Check(name, "pass", f"Every year can be compared with {result.relative_to}.")
    finding = (
        f"The years fall into groups that cannot be compared: {'; '.join(map(spans, result.year_groups))}. "
        f"Only {spans(linked)} can be set against {result.relative_to}, and the rest have no index."
    )
    advice = (
        "No vessel, gear or other level links the groups, so a change in the stock cannot be told from a "
        "change in the fleet. Add records that span them, drop the term that separates them, or run each group alone."
    )
    lost = [year for group in apart for year in group]
    return Check(name, "fail" if len(lost) > 1 or max(lost) > max(linked) else "warn", finding, advice)


def _coverage(result: Standardization, last_data_year: int, unit: str) -> Check:
    counts = result.index.set_index("year")["records"]
    counts = counts.reindex(range(counts.index[0], max(last_data_year, counts.index[-1]) + 1), fill_value=0)
    empty, thin = counts.index[counts == 0], counts.index[counts.between(1, _FEWEST_RECORDS - 1)]
    findings = [f"No {unit} is left for {spans(empty)}, so there is no index then."] * bool(len(empty))
    findings += [f"Fewer than {_FEWEST_RECORDS} {unit}s stand behind {spans(thin)}."] * bool(len(thin))
    finding = " ".join(findings) or f"Every year has {counted(int(counts.min()), unit)} or more."
    return check(f"{unit.capitalize()}s by year", not findings, finding, "See what was left out, under Data.")


def _aliasing(result: Standardization) -> Check:
    table = result.fit.coefficients()
    aliased = table[table["note"] == "aliased"]
    constant = [name for name, factor in result.fit.design.factors.items() if len(factor.levels) == 1]
    findings = [f"Aliased with other terms: {listed(aliased['term'] + ' ' + aliased['level'], 20)}."] * bool(
        len(aliased)
    )
    findings += [
        f"Only one level of {listed(constant)} occurs, so there is no such effect to remove."
    ] * bool(constant)
    advice = "These effects, and any tied to them, are left empty. An index that is shown is not affected."
    return check(
        "Estimable effects",
        aliased.empty,
        " ".join(findings) or "Every level has an effect of its own.",
        advice,
    )


def _plausibility(records: pd.DataFrame, unit: str) -> Check:
    odd = implausible(records)
    if odd.empty:
        return Check(
            "Plausible catch rates", "pass", f"No {unit} lies implausibly far from its year's median."
        )
    by = ["vessel", "year"] if "vessel" in odd else ["year"]
    groups = odd.groupby(by, observed=True).size().sort_values(ascending=False, kind="stable").reset_index()
    where = [f"{' in '.join(map(str, row[:-1]))} ({row[-1]:,})" for row in groups.to_numpy()]
    finding = (
        f"{counted(len(odd), unit)} over {FOLD} times from the year's median catch rate: {listed(where, 4)}."
    )
    advice = "They are listed under Data. Look for a wrong unit of effort or catch, and mend or exclude them."
    return Check("Plausible catch rates", "warn", finding, advice)

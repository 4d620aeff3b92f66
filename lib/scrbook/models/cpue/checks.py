"""Checks on a standardized catch rate."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.models.cpue.cells import Cells
from scrbook.models.cpue.selection import PAPER_EXCLUSION
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.cpue.summaries import FOLD, implausible
from scrbook.models.diagnostics import any_of, residual_checks, separate_groups
from scrbook.phrases import counted, listed, spans

_MOST_OUTLIERS = 0.05
_FEWEST_RECORDS = 5


def record_checks(logbooks: Dataset, records: Dataset, result: Standardization) -> list[Check]:
    checks = _series_checks(result, int(logbooks.frame["year"].max()), "record")
    if count := records.dropped.get(f"excluded by {PAPER_EXCLUSION}"):
        finding = f"The paper's rule, {PAPER_EXCLUSION}, left out {counted(count, 'record')}."
        checks.append(
            Check("Exclusions", "warn", finding, "If it is not meant for these data, set exclude to none.")
        )
    return checks


def cell_checks(logbooks: Dataset, cells: Cells, results: Mapping[str, Standardization]) -> list[Check]:
    last_year = int(logbooks.frame["year"].max())
    found = {name: _series_checks(result, last_year, "cell") for name, result in results.items()}
    checks = [*_size_categories(cells.frame), _zero_effort(cells, results["total"])]
    for same in zip(*found.values(), strict=True):
        named = [replace(each, name=f"{each.name} ({name})") for name, each in zip(found, same, strict=True)]
        checks += same[:1] if same[0] == same[-1] else named
    return checks


def _size_categories(cells: pd.DataFrame) -> list[Check]:
    if "catch_large" not in cells or not (cells["catch_large"] > 0).any():
        return []
    excess = int((cells["catch_large"] > cells["catch"] * (1 + 1e-9)).sum())
    finding = (
        f"The catch of large sizes exceeds the total in {counted(excess, 'cell') if excess else 'no cell'}."
    )
    return [check("Size categories", not excess, finding, "Check the units of catch_large and catch.")]


def _zero_effort(cells: Cells, total: Standardization) -> Check:
    name, hauls = "Catch without effort", cells.records.frame
    if not (count := int(((hauls["effort"] <= 0) & (hauls["catch"] > 0)).sum())):
        return Check(name, "pass", "Every catch in the cells has its effort.")
    finding = f"Catch with zero effort, in {counted(count, 'record')}, inflates the rates of its cells."
    with suppress(InputError):
        without = total.refit(replace(cells, zero_effort="drop").rates["total"]).series
        moved = without / without.get(total.relative_to, float("nan")) / total.series - 1
        finding += f" Leaving it out moves the index by up to {moved.abs().max():.1%}." * bool(moved.count())
    return Check(
        name, "warn", finding, "If zero means that effort was not reported, set zero_effort to drop."
    )


def _series_checks(result: Standardization, last_data_year: int, unit: str) -> list[Check]:
    """`unit` is what a row of the fit is called, such as "record" or "cell"."""
    removed, converged = result.removed, result.first_fit.converged and result.fit.converged
    share = removed / len(result.records)
    too_many = (
        "That is more than stray errors. The deviance residual grows with effort, so the limit may not suit these data."
        if result.model.family == "gamma"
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
        *[convergence] * (result.model.family == "gamma"),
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
        f"{separate_groups('years', result.year_groups)} "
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
    findings = {
        f"No {unit} is left for {spans(empty)}, so there is no index then.": len(empty),
        f"Fewer than {_FEWEST_RECORDS} {unit}s stand behind {spans(thin)}.": len(thin),
    }
    fine = f"Every year has {counted(int(counts.min()), unit)} or more."
    return any_of(f"{unit.capitalize()}s by year", findings, fine, "See what was left out, under Data.")


def _aliasing(result: Standardization) -> Check:
    table = result.fit.coefficients()
    aliased = table[table["note"] == "aliased"]
    constant = [name for name, factor in result.fit.design.factors.items() if len(factor.levels) == 1]
    findings = {
        f"Aliased with other terms: {listed(aliased['term'] + ' ' + aliased['level'], 20)}.": len(aliased),
        f"Only one level of {listed(constant)} occurs, so there is no such effect to remove.": constant,
    }
    advice = "These effects, and any tied to them, are left empty. An index that is shown is not affected."
    found = any_of("Estimable effects", findings, "Every level has an effect of its own.", advice)
    return Check(found.name, "pass", found.finding) if aliased.empty else found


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

"""The checks of a catch-rate report, and those on whether its years have an index."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.models.cpue import assumptions, losses
from scrbook.models.cpue.cells import Cells
from scrbook.models.cpue.hauls import Hauls
from scrbook.models.cpue.standardization import Standardization, standardize
from scrbook.models.cpue.summaries import FOLD, implausible
from scrbook.models.diagnostics import any_of, separate_groups
from scrbook.phrases import counted, listed, spans
from scrbook.retired import retired_names

_FEWEST_RECORDS = 5


def size_checks(
    logbooks: Dataset, selection: Cells | Hauls, results: Mapping[str, Standardization]
) -> list[Check]:
    """For a series of each size. A check that finds the same in both is given once."""
    last_year, unit = int(logbooks.frame["year"].max()), selection.unit
    found = {
        name: _series_checks(each, selection.with_zeros[name], last_year, unit)
        for name, each in results.items()
    }
    checks = losses.selection_checks(logbooks, selection.hauls, selection.usable)
    checks += _size_categories(selection, unit)
    if isinstance(selection, Cells):
        checks.append(_zero_effort(selection, results["total"]))
    for series, its in found.items():
        for each in its:
            if not all(each in others for others in found.values()):
                checks.append(replace(each, name=f"{each.name} ({series})"))
            elif each not in checks:
                checks.append(each)
    return checks


def _size_categories(selection: Cells | Hauls, unit: str) -> list[Check]:
    if "large" not in selection.with_zeros:
        return []
    frame, (large, total) = selection.frame, map(len, selection.with_zeros.values())
    excess = int((frame["catch_large"] > frame["catch"] * (1 + 1e-9)).sum())
    findings = {
        f"The catch of large sizes exceeds the total in {counted(excess, unit)}.": excess,
        f"Sizes are missing or unsorted in {1 - large / total:.0%} of the {unit}s.": large
        < (1 - losses.MOST_RECORDS) * total,
    }
    fine = f"The catch of large sizes exceeds the total in no {unit}."
    return [
        any_of("Size categories", findings, fine, "Check catch_large and catch_unsorted, and their units.")
    ]


def _zero_effort(cells: Cells, total: Standardization) -> Check:
    name, hauls = "Catch without effort", cells.records.frame
    if not (count := int(((hauls["effort"] <= 0) & (hauls["catch"] > 0)).sum())):
        return Check(name, "pass", "Every catch in the cells has its effort.")
    finding = f"Catch with zero effort, in {counted(count, 'record')}, inflates the rates of its cells."
    with suppress(InputError):
        model, rates = total.model.with_terms(total.model.terms), replace(cells, zero_effort="drop").rates
        without = standardize(model, rates["total"], total.outlier_rule).series
        moved = without / without.get(total.relative_to, np.nan) / total.series - 1
        if moved.count():
            finding += f" Leaving it out moves the index by up to {moved.abs().max():.1%}."
    return Check(
        name, "warn", finding, "If zero means that effort was not reported, set zero_effort to drop."
    )


def _series_checks(
    result: Standardization, offered: pd.DataFrame, last_data_year: int, unit: str
) -> list[Check]:
    """`offered` is the records with their zeros, and `unit` what one is called."""
    empty = losses.years_of_zeros(offered)
    return [
        *_convergence(result),
        _comparable_years(result),
        _coverage(result, empty, last_data_year, unit),
        _aliasing(result),
        _plausibility(result.records, unit),
        *losses.zero_checks(result, offered, unit),
        *losses.outlier_checks(result, unit),
        *(assumptions.fit_checks(result) if result.converged else ()),
    ]


def _convergence(result: Standardization) -> list[Check]:
    if result.model.family == "normal":
        return []
    why = getattr(result.fit, "problem", "") or getattr(result.first_fit, "problem", "")
    finding = (
        f"The fit did not converge ({why or 'it reached its limit of iterations'}), so there is no index."
    )
    advice = "Look for extreme catch rates, or use fewer terms."
    return [
        check(
            "Convergence",
            result.converged,
            "The fit converged." if result.converged else finding,
            advice,
            "fail",
        )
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


def _coverage(result: Standardization, only_zeros: list[int], last_data_year: int, unit: str) -> Check:
    counts = result.index.set_index("year")["records"]
    counts = counts.reindex(range(counts.index[0], max(last_data_year, counts.index[-1]) + 1), fill_value=0)
    counts = counts.drop(only_zeros, errors="ignore")
    empty, thin = counts.index[counts == 0], counts.index[counts.between(1, _FEWEST_RECORDS - 1)]
    findings = {
        f"No {unit} is left for {spans(empty)}, so there is no index then.": len(empty),
        f"Fewer than {_FEWEST_RECORDS} {unit}s stand behind {spans(thin)}.": len(thin),
    }
    fine = f"Every year has {counted(int(counts.min()), unit)} or more."
    return any_of(f"{unit.capitalize()}s by year", findings, fine, "See what was left out, under Data.")


def _aliasing(result: Standardization) -> Check:
    table = result.fit.coefficients()
    aliased = table.loc[table["note"] == "aliased", ["term", "level"]].drop_duplicates()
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


__getattr__ = retired_names(__name__)

"""The checks of a catch-rate report, and those on whether its years have an index."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.analysis.difference import against
from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.checks import assumptions, losses
from scrbook.methods.catch_rates.selection import Cells, Hauls
from scrbook.methods.catch_rates.standardization import Standardization
from scrbook.methods.catch_rates.summaries import FOLD, implausible
from scrbook.text.phrases import counted, listed, separate_groups, spans

_FEWEST_RECORDS = 5
_LEAST_CHANGE = 0.05  # in the index, that is worth a warning
_MOST_INFLATION = 1.5  # of a year's plain mean
_MOST_ESTIMATED, _MOST_EXCESS = 0.5, 0.01  # of a year's records with a catch, and of all the records


def size_checks(
    logbooks: Dataset, selection: Cells | Hauls, results: Mapping[str, Standardization]
) -> list[Check]:
    """For a series of each size. A check that finds the same in both is given once."""
    last_year, unit = int(logbooks.frame["year"].max()), selection.unit
    unread = list(dict.fromkeys(name for source in logbooks.sources for name in source.unread))
    found = {
        name: _series_checks(each, selection.with_zeros[name], last_year, unit, unread)
        for name, each in results.items()
    }
    checks = losses.selection_checks(logbooks, selection)
    checks += _size_categories(selection, unit)
    if isinstance(selection, Cells):
        checks.append(_zero_effort(selection, results["total"]))
    for series, its in found.items():
        for each in its:
            # Each series has its own tables, but for the one figure of what was sampled.
            see = (
                f"{each.see}_{series}" if selection.by_size and each.see not in ("", "sampling") else each.see
            )
            if not all(repr(each) in map(repr, others) for others in found.values()):
                checks.append(replace(each, name=f"{each.name} ({series})", see=see))
            elif series == "total":
                checks.append(replace(each, see=see))
    return checks


def _size_categories(selection: Cells | Hauls, unit: str) -> list[Check]:
    """
    Checks:
        Size categories: In `greenland_cpue`, warns if the catch of large sizes exceeds the total in over
            {_MOST_EXCESS:.0%} of the records; or if sizes are estimated for over {_MOST_ESTIMATED:.0%} of a year's
            catches, or dropped for over a quarter. The limits do not allow for that.
            Remedy: Check `catch_large` and `catch_unsorted`, and their units. The recommended method can estimate
            missing sizes, with `unsorted`.
    """
    if "large" not in selection.with_zeros:
        return []
    total, large = selection.with_zeros["total"], selection.with_zeros["large"]
    unknown = selection.lacks_sizes(total) if isinstance(selection, Hauls) else total["catch_large"].isna()
    # A year with no sizes at all has no index, which another check says.
    compared = (total["catch"] > 0) & total["year"].isin(large["year"])
    shares = unknown[compared].groupby(total["year"]).mean()
    lacking = f"Sizes are missing or unsorted in {shares.max():.0%} of the {unit}s with a catch in {shares.idxmax()}"
    advice = "Check catch_large and catch_unsorted, and their units."
    if isinstance(selection, Hauls) and selection.unsorted == "estimate":
        lacking += ". They are estimated from the sorted ones, and the limits do not allow for that."
        too_many = shares.max() > _MOST_ESTIMATED
        advice += " If the sorted hauls are like the others, the index stands."
    else:
        lacking += ", and those are left out of the large sizes."
        too_many = shares.max() > losses.MOST_RECORDS
        advice += " The recommended method can estimate them, with unsorted set to estimate."
    excess = total["catch_large"] > total["catch"] * (1 + 1e-9)
    said = [lacking] if shares.max() else []
    if excess.any():
        said.append(f"The catch of large sizes exceeds the total in {counted(int(excess.sum()), unit)}.")
    passed = not too_many and excess.mean() <= _MOST_EXCESS
    finding = " ".join(said) or f"Every {unit} that is used has its sizes."
    return [check("Size categories", passed, finding, advice, size=shares.max() + excess.mean())]


def _zero_effort(cells: Cells, total: Standardization) -> Check:
    """
    Checks:
        Catch without effort: Under the paper's method of `greenland_cpue`, hauls with a catch and zero effort are
            summed into their cells, and inflate the rates. Warns if leaving them out moves a year's index by over
            {_LEAST_CHANGE:.0%}.
            Remedy: If zero means that effort was not reported, set `zero_effort` to drop.
    """
    name, hauls = "Catch without effort", cells.records.frame
    if not (count := int(((hauls["effort"] <= 0) & (hauls["catch"] > 0)).sum())):
        return Check(name, "pass", "Every catch in the cells has its effort.")
    finding = f"Catch with zero effort, in {counted(count, 'record')}, inflates the rates of its cells."
    moved = np.nan
    with suppress(InputError):
        without = total.refit(replace(cells, zero_effort="drop").rates["total"]).series
        moved = (without / without.get(total.relative_to, np.nan) / total.series - 1).abs().max()
    if not np.isnan(moved):
        finding += f" Leaving it out moves the index by up to {moved:.1%}."
    advice = "If zero means that effort was not reported, set zero_effort to drop."
    return check(name, moved <= _LEAST_CHANGE, finding, advice, size=moved)


def _series_checks(
    result: Standardization, offered: pd.DataFrame, last_data_year: int, unit: str, unread: Sequence[str]
) -> list[Check]:
    """`offered` is the records with their zeros, and `unit` what one is called."""
    checks = [
        *_convergence(result),
        _comparable_years(result),
        _coverage(result, losses.years_of_zeros(offered), last_data_year, unit),
        *losses.zero_checks(result, offered, unit),
        *losses.outlier_checks(result, unit),
        *_disclosure(result),
    ]
    if result.converged:
        checks += [*assumptions.sampling_check(result, offered), _plausibility(result, unit)]
        checks += assumptions.fit_checks(result, unread)
    return checks


def _convergence(result: Standardization) -> list[Check]:
    """
    Checks:
        Convergence: Fails if the catch-rate model did not converge. Every row of the index is then empty.
            Remedy: Look for extreme catch rates, or use fewer terms.
    """
    if result.model.family == "normal":
        return []
    if result.converged:
        return [Check("Convergence", "pass", "The fit converged.")]
    why = getattr(result.fit, "problem", "") or getattr(result.first_fit, "problem", "")
    finding = (
        f"The fit did not converge ({why or 'it reached its limit of iterations'}), so there is no index."
    )
    return [Check("Convergence", "fail", finding, "Look for extreme catch rates, or use fewer terms.")]


def _comparable_years(result: Standardization) -> Check:
    """
    Checks:
        Comparable years: Fails if no vessel or other level links the last year, or more than one year, to the
            reference year, as after a complete change of fleet. Such years have no index.
            Remedy: Add records that span the groups of years, drop the term that separates them, or run each group
            alone.
    """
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
    # One earlier year that is cut off is only a gap.
    return check(name, len(lost) == 1 and lost[0] < max(linked), finding, advice, "fail")


def _coverage(result: Standardization, only_zeros: list[int], last_data_year: int, unit: str) -> Check:
    """
    Checks:
        Records by year: Warns if the last year has fewer than {_FEWEST_RECORDS} records after selection. An earlier
            gap or thin year is only reported.
            Remedy: See what was left out. If the last year's records are not all in, set `last_year` to the year
            before.
        Cells by year: The test of "Records by year", under the paper's method of `greenland_cpue`, which fits
            cells.
            Remedy: As for "Records by year".
    """
    counts = result.index.set_index("year")["records"]
    counts = counts.reindex(range(counts.index[0], max(last_data_year, counts.index[-1]) + 1), fill_value=0)
    counts = counts.drop(only_zeros, errors="ignore")
    empty, thin = counts.index[counts == 0], counts.index[counts.between(1, _FEWEST_RECORDS - 1)]
    said = []
    if len(empty):
        said.append(f"No {unit} is left for {spans(empty)}, so there is no index then.")
    if len(thin):
        said.append(f"Fewer than {_FEWEST_RECORDS} {unit}s stand behind {spans(thin)}.")
    finding = " ".join(said) or f"Every year has {counted(int(counts.min()), unit)} or more."
    # An earlier gap cannot move the last year's index, and a thin year has wide limits.
    passed = counts.get(last_data_year, _FEWEST_RECORDS) >= _FEWEST_RECORDS
    advice = (
        "See what was left out. If the last year's records are not all in, set last_year to the year before."
    )
    return check(f"{unit.capitalize()}s by year", passed, finding, advice)


def _plausibility(result: Standardization, unit: str) -> Check:
    """A lone poor catch is common. A wrong unit shows as a very high rate, or in most of a vessel's year.

    Checks:
        Plausible catch rates: A rate is suspect if it is over {FOLD} times, and 4 robust SDs, from its year's
            median. A low one counts only if half of that vessel's year is suspect. Warns if leaving them out moves
            a year's index by over {_LEAST_CHANGE:.0%} and over its standard error, or if they raise a year's mean
            rate {_MOST_INFLATION} times.
            Remedy: Look for a wrong unit of effort or catch in those records, and correct or exclude them.
    """
    name, records = "Plausible catch rates", result.records
    odd, by = implausible(records), ["vessel", "year"] if "vessel" in records else ["year"]
    if len(odd):
        caught = records.loc[records["cpue"] > 0, by]
        shares = (
            caught.assign(odd=caught.index.isin(odd.index))
            .groupby(by, observed=True)["odd"]
            .transform("mean")
        )
        odd = odd[(odd["times_median"] > 1) | (shares[odd.index] >= 0.5)]
    if odd.empty:
        return Check(name, "pass", "No catch rate looks like an error of entry, or like one in another unit.")
    moved, errors = pd.Series(dtype=float), result.canonical.set_index("year")["se"]
    with suppress(InputError):
        without = result.of(~records.index.isin(odd.index), quick=True).series
        moved = against(result.series, without, rescale=True)["difference"].abs().dropna()
    undue = moved[moved > errors[moved.index].clip(lower=_LEAST_CHANGE)]
    groups = odd.groupby(by, observed=True).size().sort_values(ascending=False, kind="stable").reset_index()
    where = [f"{' in '.join(map(str, row[:-1]))} ({row[-1]:,})" for row in groups.to_numpy()]
    found = f"The catch rate differs from its year's median by a factor of over {FOLD} in {counted(len(odd), unit)}"
    if len(moved):
        worst = (undue if len(undue) else moved).idxmax()
        effect = f"Without them, the index for {worst} moves by {moved[worst]:.0%}."
    else:
        effect = "There is no index without them."
    # A vessel's effect can absorb a wrong unit, but the plain rates are printed too.
    means, sound = (each.groupby("year")["cpue"].mean() for each in (records, records.drop(odd.index)))
    inflated = (means / sound)[lambda ratio: ratio > _MOST_INFLATION]
    if len(inflated):
        effect += f" They make the mean rate of {inflated.idxmax()} {inflated.max():.1f} times as high."
    return check(
        name,
        undue.empty and inflated.empty and len(moved) > 0,
        f"{found}: {listed(where, 4)}. {effect}",
        "Look for a wrong unit of effort or catch in those records, and correct or exclude them.",
        size=len(odd),
        see="implausible_records",
        about=[each.rpartition(" (")[0] for each in where],
        public_finding=f"{found}.",
    )


def _disclosure(result: Standardization) -> list[Check]:
    """With no vessel's effect taken out, the index of a year of few vessels is about their own rate.

    Checks:
        Few vessels: In a confidential report, warns if a year has under three vessels and the model has no vessel
            term. That year's index then gives their catch rate away.
            Remedy: Add vessel to `terms`, or exclude that year.
    """
    years = [year for year in result.withheld_years if year in result.years]
    if not years or len(years) == len(result.years) or "vessel" in (*result.terms, *result.fit.random):
        return []
    finding = f"The index for {spans(years)} rests on too few vessels, and gives their catch rate away."
    advice = f"Add vessel to terms, or exclude year={','.join(map(str, years))}."
    return [Check("Few vessels", "warn", finding, advice)]

"""Checks on what a catch-rate model assumes of its errors, and of the areas that were not fished."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.analysis.sampling import Sampling
from scrbook.checks import Check, check
from scrbook.methods.catch_rates.delta import parts_of
from scrbook.methods.catch_rates.index import has_year_by_area, is_summed, shared_errors
from scrbook.methods.catch_rates.residuals import (
    area_weights,
    areas_sampled,
    influential,
    unfished_areas,
    usual_shares,
)
from scrbook.methods.catch_rates.standardization import Standardization
from scrbook.methods.catch_rates.variation import (
    ALPHA,
    is_one_record_each,
    untreated_variation,
    yearly_variation,
)

_AREA_SD = 0.1
# One record must move its year by both, the second in standard errors.
_MOST_INFLUENCE, _MOST_ERRORS = 0.1, 1.5
_TAIL, _TAIL_SHARE = 3, 0.02  # a normal distribution puts 0.27% beyond
_LEAST_CHANGE = 0.1  # in the last year's index, unless its standard error is larger
_MOST_LEFT = 0.1  # of the area
_FEWEST_MISSED = 10  # records that an area would have had, for its gap to be no chance
_GROUPS = ("trip|voyage|cruise|landing", "vessel|boat|ship|skipper|captain|licen|permit", "week", "date|day")


def fit_checks(result: Standardization, unread: Sequence[str]) -> list[Check]:
    """`unread` are the headings of the files' other columns."""
    checks = _independence(result, unread)
    if result.is_mixed:
        # Trips that share an error would pass for the areas' own trends.
        checks += _area_trends(result) if all(each.status == "pass" for each in checks) else []
        checks.append(_one_record(result))
    if result.model.family == "normal":
        return [*checks, _tails(result.fit.studentized_residuals, "studentized")]
    return [*checks, _tails(result.fit.quantile_residuals(), "quantile")]


def _independence(result: Standardization, unread: Sequence[str]) -> list[Check]:
    """
    Checks:
        Independent records: Warns if the residuals show an interaction of year with vessel, month or another factor
            (p < {ALPHA}) that the model lacks, and that would widen the limits 1.2 times. It also warns if no
            random term is shared within years and no vessels can be compared. The limits are then too narrow.
            Remedy: Use the recommended method, and add the term that the report names to `random`, such as
            month:year or trip:year.
    """
    name, fit = "Independent records", parts_of(result.fit)[0]
    measured = untreated_variation(fit)
    if lacking := {term: each for term, each in measured.items() if each.matters}:
        finding = " ".join(
            f"Each {term.partition(':')[0]} has good and bad years of its own (an interaction with year, with an "
            f"SD of {each.sd:.2f} on the log scale), which the model leaves out. The limits should be about "
            f"{each.widening:.1f} times as wide."
            for term, each in lacking.items()
        )
        random = ",".join([*fit.random, *lacking])
        advice = f"Set {'random' if result.is_mixed else 'method to recommended, and random'} to {random}."
        found = Check(name, "warn", finding, advice, size=max(each.widening for each in lacking.values()))
    else:
        found = Check(name, "pass", "Single vessels show no good or bad years that would widen the limits.")
    if "vessel:year" in measured and (lacking or not shared_errors(fit)):
        return [found]
    several = "vessel" in fit.data and fit.data["vessel"].nunique() > 1
    if shared_errors(fit) or (several and is_one_record_each(fit.data)):
        return [found] if lacking else []
    # With no vessels to compare, a trip's error would pass for its month's.
    term = _grouping(fit.data, unread)
    finding = (
        "The records are taken as independent, since no vessels can be compared within years. Records of one trip "
        "or season seldom are, so the limits are likely to be too narrow."
    )
    if not term:
        advice = "Add a column that names each record's vessel or trip, and list it in random, as trip:year."
    elif result.is_mixed:
        advice = f"Add {term} to random."
    else:
        advice = f"Set method to recommended, and random to {term}."
    return [Check(name, "warn", finding, advice)]


def _grouping(records: pd.DataFrame, unread: Sequence[str]) -> str:
    """A random term that the file can supply, for records that may share an error."""
    for words in _GROUPS:
        for heading in unread:
            if re.fullmatch(rf"\w*({words})(_?(id|no|nr|number|name|code))?", heading, re.IGNORECASE):
                return f"{heading.lower()}:year"
    months = records.groupby(["month", "year"]).size() if "month" in records else ()
    return "month:year" if 2 * records["year"].nunique() <= len(months) <= len(records) / 1.5 else ""


def _area_trends(result: Standardization) -> list[Check]:
    """
    Checks:
        Area-by-year variation: Under the recommended method, warns if the model lacks area:year and the areas'
            trends differ by an SD over {_AREA_SD} on the log scale, with p < {ALPHA}. The index then depends on how
            the areas are weighted.
            Remedy: Add area:year to `random`, and give `area_sizes` if you have them.
    """
    terms = [*result.model.terms, *result.fit.random]
    if "area" not in result.fit.data or has_year_by_area(terms):
        return []
    sd, p, _ = yearly_variation(parts_of(result.fit)[0], "area")
    if np.isnan(p):
        return []
    passed = p >= ALPHA or sd <= _AREA_SD
    finding = (
        f"The areas' trends differ (SD {sd:.2f} on the log scale), so the index depends on how the areas are "
        "weighted. Here each counts by its records."
    )
    if passed:
        finding = "The areas' trends differ too little for their weights to matter."
    advice = "Add area:year to random, so that the index sums over the areas, and give area_sizes if you have them."
    return [check("Area-by-year variation", passed, finding, advice, size=sd, see="implied_index_by_area")]


def _one_record(result: Standardization) -> Check:
    """
    Checks:
        Influential records: Under the recommended method, warns if leaving out one record would move its year's
            index by over {_MOST_INFLUENCE:.0%}, and by over {_MOST_ERRORS} standard errors.
            Remedy: Check the table of influential records, and correct or exclude any that is wrong.
    """
    top, errors = influential(result), result.canonical.set_index("year")["se"]
    change, year = top["change"].abs(), top["year"]
    undue = (change > _MOST_INFLUENCE) & (np.log1p(top["change"]).abs() > _MOST_ERRORS * year.map(errors))
    worst = change[undue].idxmax() if undue.any() else change.idxmax()
    return check(
        "Influential records",
        not undue.any(),
        f"Leaving out one record would move the index for {year[worst]} by {change[worst]:.0%}.",
        "Check the most influential records, and correct or exclude any that is wrong.",
        size=float(change[worst]),
        see="influential_records",
        public_finding="One record moves the index unduly."
        if undue.any()
        else "No one record moves the index unduly.",
    )


def _tails(residuals: np.ndarray, kind: str) -> Check:
    """
    Checks:
        Residual tails: Warns if over {_TAIL_SHARE:.0%} of the quantile residuals, or for least squares the
            studentized ones, lie beyond ±{_TAIL}. Outliers then count for more than the model supposes.
            Remedy: Look at the residual plots, and compare with an `outlier_limit` of 3 or 4.
    """
    beyond = int((np.abs(residuals) > _TAIL).sum())
    passed = beyond <= max(1, _TAIL_SHARE * len(residuals))
    finding = f"{beyond:,} of {len(residuals):,} {kind} residuals lie beyond ±{_TAIL}"
    finding += "." if passed else ", so outliers count for more than the model supposes."
    advice = "Look at the residual plots and at those records, and compare with an outlier_limit of 3 or 4."
    return check("Residual tails", passed, finding, advice, size=beyond / len(residuals))


def _share_left(result: Standardization, sampling: Sampling) -> float:
    """Of the area: that which has had no records lately, when chance alone would have given it some."""
    counts, size = sampling.records, area_weights(result, sampling)
    lately = counts.iloc[:, ::-1].cumsum(axis="columns") == 0
    missed = usual_shares(sampling) * (lately.astype(int) @ counts.sum())
    return size[missed > _FEWEST_MISSED].sum() / size.sum()


def sampling_check(result: Standardization, offered: pd.DataFrame) -> list[Check]:
    """A model fills in an area with no records from the others, which hides serial depletion.

    Checks:
        What was sampled: For catch rates, warns if the fleet has left over {_MOST_LEFT:.0%} of the area; or if
            holding each unfished area at its last estimate moves the last index by over {_LEAST_CHANGE:.0%}, and by
            over its standard error. The index may then hide serial depletion (hyperstability).
            Remedy: Report the table `unfished_areas` beside the index, or `include` only the areas that were always
            fished.
    """
    if (sampling := areas_sampled(result, offered)) is None:
        return []
    last, how = result.years[-1], "With each such area held at its last estimate (Walters 2003)"
    has_gaps = sampling.gaps.any(axis=None)
    table = unfished_areas(result, sampling).set_index("year") if has_gaps else pd.DataFrame()
    if has_gaps and (share := table.at[last, "share_unfished"]) >= 0.005:
        how = f"In {last} that is {share:.0%} of the {'area' if is_summed(result.fit) else 'usual grounds'}. {how}"
    advice = "These records cannot tell what became of those areas. Report the table unfished_areas beside the index"
    if common := sampling.common():
        advice += (
            f", or let it stand only for those always fished, with include area={','.join(map(str, common))}"
        )
    limit = max(_LEAST_CHANGE, result.canonical.set_index("year").at[last, "se"])
    found = sampling.check(
        result.series,
        lambda: table["index_if_held"],
        how,
        f"{advice}.",
        limit=limit,
        quantity="the index for",
    )
    # Grounds that the fleet has left may have fallen far below their last estimate.
    if has_gaps and (left := _share_left(result, sampling)) > _MOST_LEFT:
        return [replace(found, status="warn", advice=f"{advice}.", size=max(left, found.size or 0))]
    return [found]

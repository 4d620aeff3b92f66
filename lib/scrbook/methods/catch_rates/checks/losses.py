"""Checks on what a catch-rate analysis leaves out: little effort, vessels, zeros and outliers."""

from typing import Any

import pandas as pd
from scipy import special

from scrbook.checks import Check, Status, check
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates.selection import PAPER_EXCLUSION, REASONS, Cells, Hauls
from scrbook.methods.catch_rates.standardization import Standardization
from scrbook.methods.catch_rates.summaries import catch_kept, zeros_by_year
from scrbook.text.phrases import counted, spans

MOST_RECORDS, _MOST_CATCH = 0.25, 0.1  # the shares that the limits on effort and sorting may take unremarked
_LEAST_KEPT = 0.5  # of the catch by those limits, and of any year's by a core fleet
_MANY_OUTLIERS, _TOO_MANY_OUTLIERS = 0.05, 0.2
# Leaving zeros out divides each year's index by its share of catches. These are the tolerable ratios between years.
_ZEROS_MATTER, _ZEROS_MISLEAD = 1.1, 1.5
_ALPHA = 0.01
_ENOUGH_RECORDS = 20  # for a year's share of zeros to say something


def selection_checks(logbooks: Dataset, selection: Cells | Hauls) -> list[Check]:
    """
    Checks:
        Records left out: Warns if the rules for records, such as `min_effort`, leave out over {MOST_RECORDS:.0%} of
            the records or {_MOST_CATCH:.0%} of the catch. It fails if the usual rules alone keep under
            {_LEAST_KEPT:.0%} of the catch that has effort. The index may not stand for the whole fishery.
            Remedy: Check that `min_effort` suits your unit of effort. For single hauls or days, give 0.
        Core fleet: Warns if the core fleet has under {_LEAST_KEPT:.0%} of any year's catch.
            Remedy: Lower `core_years` or `core_records`.
        Exclusions: Warns if the default `exclude` of `flemish_cap_cpue`, "{PAPER_EXCLUSION}", removes any of your
            records. That rule was made for the paper's own data.
            Remedy: Set `exclude` to none.
    """
    fleet, usable = selection.hauls, selection.usable
    own = any(rule not in REASONS for rule in selection.where)
    catch = fleet.frame["catch"]
    records, caught = 1 - usable.mean(), catch[~usable].sum() / catch.sum()
    cause = "Effort that is zero or too small"
    if "catch_unsorted" in fleet.frame:
        cause += ", or too much unsorted,"
    cause = "The choice of records" if own else cause
    public = f"{cause} leaves out {records:.1%} of the records"
    passed = records <= MOST_RECORDS and caught <= _MOST_CATCH
    meaning = "." if passed else ", so the index may not stand for the whole fishery."
    advice = "See what was left out, and check " + ("the rules." if own else "min_effort's unit.")
    # No limit could have kept a record without effort.
    too_much = catch[usable].sum() < _LEAST_KEPT * catch[fleet.frame["effort"] > 0].sum()
    checks = [
        check(
            "Records left out",
            passed,
            f"{public} and {caught:.1%} of the catch{meaning}",
            advice,
            "fail" if too_much and not own else "warn",
            size=records,
            see="records",
            public_finding=public + meaning,
        )
    ]
    if fleet is not logbooks:
        kept = catch_kept(logbooks.frame, fleet.frame).set_index("year")["share_of_catch"]
        passed = kept.min() >= _LEAST_KEPT
        checks.append(
            check(
                "Core fleet",
                passed,
                f"The core fleet's share of the catch is least in {kept.idxmin()}, at {kept.min():.0%}.",
                "Lower core_years or core_records.",
                size=float((kept < _LEAST_KEPT).sum()),
                see="core_fleet",
                public_finding=f"The core fleet {'always has' if passed else 'does not always have'} half the catch.",
            )
        )
    if count := logbooks.dropped.get(f"excluded by {PAPER_EXCLUSION}"):
        finding = (
            f"A rule that was made for Flemish Cap, {PAPER_EXCLUSION}, left out {counted(count, 'record')}."
        )
        advice = "If it is not meant for these data, set exclude to none."
        checks.append(Check("Exclusions", "warn", finding, advice, size=count))
    return checks


def years_of_zeros(offered: pd.DataFrame) -> list[int]:
    return zeros_by_year(offered).query("zeros == records")["year"].tolist()


def zero_checks(result: Standardization, offered: pd.DataFrame, unit: str) -> list[Check]:
    """
    Checks:
        Years with only zeros: Warns if nothing was caught in a year, which then has no index, and fails if that is
            the last year. The empty cell may hide a collapse.
            Remedy: Check that the zeros are real, and report them.
        Zeros left out: A Gamma or lognormal model leaves out zero catches. Warns if the share of records with a
            catch differs by a factor of {_ZEROS_MATTER} between years of {_ENOUGH_RECORDS} records or more, with p
            < {_ALPHA}, and fails at {_ZEROS_MISLEAD}. The trend is biased by that factor.
            Remedy: Use the recommended method, with `family` tweedie.
    """
    empty = years_of_zeros(offered)
    years = check(
        "Years with only zeros",
        not empty,
        f"Nothing was caught in {spans(empty)}, so there is no index then."
        if empty
        else "Every year has a catch.",
        "An empty cell is no sign that the stock held up. Check that these zeros are real, and report them.",
        "fail" if offered["year"].max() in empty else "warn",
    )
    if result.model.family in ("tweedie", "delta"):
        return [years]
    table = zeros_by_year(offered).set_index("year")
    if not (zeros := int(table["zeros"].sum())):
        return [years]
    finding = public = (
        f"The model leaves out {counted(zeros, unit)} with no catch, {zeros / len(offered):.1%} of all."
    )
    table = table.query("records >= @_ENOUGH_RECORDS and zeros < records")
    yearly, bias = table["share_of_zeros"], 1.0
    if _shares_differ(table["zeros"], table["records"]):
        bias = (1 - yearly.min()) / (1 - yearly.max())
    if bias > _ZEROS_MATTER:
        public += " Their share differs between years, which biases the index."
        finding += (
            f" Their share goes from {yearly.iloc[0]:.0%} in {yearly.index[0]} to {yearly.iloc[-1]:.0%} in "
            f"{yearly.index[-1]}. Without them, the index for {yearly.idxmax()} is about {bias:.2f} times too "
            f"high relative to {yearly.idxmin()}."
        )
    advice = f"Set {'family to tweedie' if result.is_mixed else 'method to recommended'}, which fits the zeros too."
    status: Status = "fail" if bias > _ZEROS_MISLEAD else "warn"
    details: dict[str, Any] = {"size": bias - 1, "see": "zeros", "about": (), "public_finding": public}
    return [years, check("Zeros left out", bias <= _ZEROS_MATTER, finding, advice, status, **details)]


def _shares_differ(zeros: pd.Series, records: pd.Series) -> bool:
    """By Pearson's test."""
    if len(zeros) < 2 or not zeros.any():
        return False
    share = zeros.sum() / records.sum()
    chi_square = ((zeros - share * records) ** 2 / (records * share * (1 - share))).sum()
    return bool(special.chdtrc(len(zeros) - 1, chi_square) < _ALPHA)


def outlier_checks(result: Standardization, unit: str) -> list[Check]:
    """
    Checks:
        Outliers: Warns if the rule for outliers removes over {_MANY_OUTLIERS:.0%} of the records, and fails over
            {_TOO_MANY_OUTLIERS:.0%}. That is more than stray errors, and makes the limits too narrow.
            Remedy: Compare with a higher `outlier_limit`, or none. The deviance residual grows with effort, so its
            limit depends on the unit of effort.
    """
    paper, share = not result.is_mixed, result.removed / len(result.records)
    if not paper and not result.removed:
        return []
    finding = f"The rule for outliers leaves out {counted(result.removed, unit)}, or {share:.1%}."
    if share > _MANY_OUTLIERS:
        finding += " That is more than stray errors, and makes the limits too narrow."
    advice = (
        f"Compare with a higher outlier_limit, or none{'; or set method to recommended' if paper else ''}."
    )
    if result.family == "gamma" and getattr(result.model, "weights", None) == "effort":
        advice += " The deviance residual grows with effort, so the limit depends on its unit."
    status: Status = "fail" if share > _TOO_MANY_OUTLIERS else "warn"
    return [check("Outliers", share <= _MANY_OUTLIERS, finding, advice, status, size=share, see="outliers")]

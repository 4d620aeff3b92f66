"""Checks on what a catch-rate analysis leaves out: little effort, vessels, zeros and outliers."""

import pandas as pd

from scrbook.checks import Check, Status, check
from scrbook.inputs import Dataset
from scrbook.models.cpue.model import RateModel
from scrbook.models.cpue.recommended import MOST_ZEROS
from scrbook.models.cpue.selection import PAPER_EXCLUSION
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.cpue.summaries import catch_kept, zeros_by_year
from scrbook.phrases import counted, spans

MOST_RECORDS, _MOST_CATCH = 0.25, 0.1  # the shares that the limits on effort and sorting may take unremarked
_LEAST_KEPT = 0.5  # of the catch by those limits, and of any year's by a core fleet
_MANY_OUTLIERS, _TOO_MANY_OUTLIERS = 0.05, 0.2
# Leaving zeros out divides each year's index by its share of catches. These are the tolerable ratios between years.
_ZEROS_MATTER, _ZEROS_MISLEAD = 1.1, 1.5
_ENOUGH_RECORDS = 20  # for a year's share of zeros to say something


def selection_checks(logbooks: Dataset, fleet: Dataset, usable: pd.Series) -> list[Check]:
    """`usable` marks the records of `fleet` that pass the limits on effort and sorting."""
    catch = fleet.frame["catch"]
    records, caught = 1 - usable.mean(), catch[~usable].sum() / catch.sum()
    cause = "Effort that is zero or too small"
    if "catch_unsorted" in fleet.frame:
        cause += ", or too much unsorted,"
    finding = f"{cause} leaves out {records:.1%} of the records and {caught:.1%} of the catch."
    advice = "The index may not stand for the whole fishery. See the counts under Data, and check min_effort's unit."
    # No limit could have kept a record without effort.
    too_much = catch[usable].sum() < _LEAST_KEPT * catch[fleet.frame["effort"] > 0].sum()
    passed = records <= MOST_RECORDS and caught <= _MOST_CATCH
    checks = [check("Records left out", passed, finding, advice, "fail" if too_much else "warn")]
    if fleet is not logbooks:
        kept = catch_kept(logbooks.frame, fleet.frame).set_index("year")["share_of_catch"]
        finding = f"The core fleet's share of the catch is least in {kept.idxmin()}, at {kept.min():.0%}."
        checks.append(
            check("Core fleet", kept.min() >= _LEAST_KEPT, finding, "Lower core_years or core_records.")
        )
    if count := logbooks.dropped.get(f"excluded by {PAPER_EXCLUSION}"):
        finding = f"The paper's rule, {PAPER_EXCLUSION}, left out {counted(count, 'record')}."
        checks.append(
            Check("Exclusions", "warn", finding, "If it is not meant for these data, set exclude to none.")
        )
    return checks


def years_of_zeros(offered: pd.DataFrame) -> list[int]:
    return zeros_by_year(offered).query("zeros == records")["year"].tolist()


def zero_checks(result: Standardization, offered: pd.DataFrame, unit: str) -> list[Check]:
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
        return [years, Check("Zero catches", "pass", f"No {unit} has a catch of zero.")]
    share, finding = (
        zeros / len(offered),
        f"{counted(zeros, unit)} with no catch ({zeros / len(offered):.1%}) left out.",
    )
    yearly = table.query("records >= @_ENOUGH_RECORDS and zeros < records")["share_of_zeros"]
    bias = (1 - yearly.min()) / (1 - yearly.max()) if len(yearly) > 1 else 1
    passed = share <= MOST_ZEROS and bias <= _ZEROS_MATTER
    if bias > 1 and not passed:
        finding += (
            f" Their share goes from {yearly.iloc[0]:.0%} in {yearly.index[0]} to {yearly.iloc[-1]:.0%} in "
            f"{yearly.index[-1]}. Without them {yearly.idxmax()} stands about {bias:.2f} times too high against "
            f"{yearly.idxmin()}."
        )
    remedy = (
        "Set method to recommended"
        if isinstance(result.model, RateModel)
        else "Set family to tweedie or delta"
    )
    status: Status = "fail" if bias > _ZEROS_MISLEAD else "warn"
    return [years, check("Zero catches", passed, finding, f"{remedy}, which fits the zeros too.", status)]


def outlier_checks(result: Standardization, unit: str) -> list[Check]:
    paper, share = isinstance(result.model, RateModel), result.removed / len(result.records)
    if not paper and not result.removed:
        return []
    advice = "That is more than stray errors, and makes the limits too narrow."
    if paper and result.model.family == "gamma":
        advice += " The deviance residual grows with effort, so the limit depends on its unit."
    advice += " Compare with a higher outlier_limit, or none"
    advice += "; or set method to recommended." if paper else "."
    finding = f"{counted(result.removed, unit)} ({share:.1%}) left out as outliers."
    status: Status = "fail" if share > _TOO_MANY_OUTLIERS else "warn"
    return [check("Outliers", share <= _MANY_OUTLIERS, finding, advice, status)]

"""Numbers that are shares of each year's total, and so say nothing of abundance.

Checks:
    Same total: Warns if a survey's numbers at length or age add up to the same total in every year, or to 1, 100 or
        1,000 in some. Such shares say nothing of abundance, and a strong year class makes its neighbours look weak.
        Remedy: Give the numbers themselves. Or add a column of each year's total, and name it in `columns`, as in
        multiply_by = "total / 100".
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.request import Schema
from scrbook.text.phrases import listed, spans


def find_shares(data: Dataset, schema: Schema) -> Dataset:
    """A survey's are warned of. Other lengths may get their scale from a total, which only the model knows."""
    frame, found = data.frame, {}
    for survey, records in frame.groupby("survey") if "survey" in frame else [("", frame)]:
        if records[schema.across].nunique() > 1 and (years := share_years(records, schema.value)):
            found[survey] = years
    data = replace(data, share_years=tuple(sorted({year for years in found.values() for year in years})))
    if not found or "survey" not in frame:
        return data
    which = listed(f"{quoted(survey)} in {spans(years)}" for survey, years in found.items())
    finding = (
        f"The numbers at {schema.across} of {which} add up to a fixed total, as percentages do. "
        "They then say nothing of abundance, and a strong year class makes its neighbours look weak."
    )
    advice = (
        "Give the numbers themselves; or add a column of each year's total number, and name it in columns, "
        'as multiply_by = "total / 100".'
    )
    return data.with_checks([Check("Same total", "warn", finding, advice, size=len(data.share_years))])


def share_years(records: pd.DataFrame, value: str) -> list[int]:
    """The years in which `value` adds up to a fixed total."""
    totals = records.groupby("year")[value].sum()
    totals = totals[totals > 0]
    # Whole percentages add up to 100 only roughly.
    if len(totals) >= 3 and np.log(totals).std() < (0.025 if len(totals) >= 5 else 0.005):
        return totals.index.tolist()
    years = []
    for whole in (1, 100, 1000):
        distance = np.abs(np.log(totals / whole))
        near = distance < 0.005
        # Real totals come that near now and then, but not in a run, not exactly, and not far from all others.
        if (
            near.rolling(3).sum().max() == 3
            or (distance < 1e-6).sum() >= 3
            or (distance[~near] > np.log(3)).all()
        ):
            years += totals.index[near].tolist()
    return years

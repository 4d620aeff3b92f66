"""Which of the records that were read the model uses, with the others counted by reason."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from scrbook.analysis import rules
from scrbook.inputs import Dataset
from scrbook.methods.length.observations import Observations

SOURCES = ("catch", "survey")


def keep_samples(
    inputs: dict[str, Dataset], where: Iterable[rules.Rule], settings: Mapping[str, Any]
) -> dict[str, Dataset]:
    """Without each sample that fails a rule. Rules judge whole samples, since an absent class is read as zero."""
    kept = dict(inputs)
    for rule in where:
        frames = {name: kept[name].frame for name in SOURCES if name in kept}
        by_sample = pd.concat(frames, names=["source"]).groupby(["source", "year"])["number"]
        samples = by_sample.agg(number="sum", classes=lambda numbers: (numbers > 0).sum()).reset_index()
        samples["source"] = pd.Categorical(samples["source"], SOURCES)
        failed = samples[~rules.holds(rule, samples, settings)]
        for name, frame in frames.items():
            unwanted = frame["year"].isin(failed.loc[failed["source"] == name, "year"])
            kept[name] = kept[name].drop(unwanted, f"sample fails the rule {rules.wording(rule)}")
    return kept


def within_years(data: Observations, name: str, records: Dataset) -> Dataset:
    """The records of an input that lie in the model's years."""
    records = records.drop(records.frame["year"] < data.years[0], "before the first lengths")
    if name in ("catch", "totals"):
        return records.drop(records.frame["year"] > data.last_catch_year, "after the last year of catch")
    return records.drop(records.frame["year"] > data.years[-1], "more than a year after the last catch")


def fitted_records(data: Observations, name: str, records: Dataset) -> Dataset:
    """Those that are fitted, with the others counted by reason."""
    records = within_years(data, name, records)
    if name not in SOURCES:
        return records
    source = data.sources[name]
    lowest, highest = source.edges[[0, -2]]
    outside = ~records.frame["length"].between(lowest - 1e-6, highest + 1e-6)
    records = records.drop(outside, f"length class outside {lowest:g}–{highest:g}")
    empty = ~records.frame["year"].isin(data.years[source.sampled])
    return records.drop(empty, "year in which every number is zero")

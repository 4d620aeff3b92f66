"""Which of the records that were read the model uses, with the others counted by reason."""

from scrbook.inputs import Dataset
from scrbook.methods.length.observations import Observations


def records_used(
    data: Observations,
    catch: Dataset,
    survey: Dataset,
    totals: Dataset | None = None,
    indices: Dataset | None = None,
) -> list[tuple[Dataset, Dataset]]:
    """For each input, its records in the model's years, and those of them that are fitted."""
    caught = (data.last_catch_year, "after the last year of catch")
    surveyed = (int(data.years[-1]), "more than a year after the last catch")
    pairs = []
    for read, source, end in ((catch, data.catch, caught), (survey, data.survey, surveyed)):
        used = read = _within(read, data, *end)
        lowest, highest = source.edges[[0, -2]]
        outside = ~used.frame["length"].between(lowest - 1e-6, highest + 1e-6)
        used = used.drop(outside, f"length class outside {lowest:g}–{highest:g}")
        empty = ~used.frame["year"].isin(data.years[source.sampled])
        pairs.append((read, used.drop(empty, "year in which every number is zero")))
    for records, end in ((totals, caught), (indices, surveyed)):
        if records is not None:
            read = _within(records, data, *end)
            pairs.append((read, read))
    return pairs


def _within(records: Dataset, data: Observations, last_year: int, reason: str) -> Dataset:
    records = records.drop(records.frame["year"] < data.years[0], "before the first lengths")
    return records.drop(records.frame["year"] > last_year, reason)

"""Which logbook records enter a model."""

from collections.abc import Sequence
from dataclasses import replace

from scrbook.errors import InputError
from scrbook.inputs import Dataset

# The Flemish Cap paper's rule, and so a default: data that it does not bear on are no error.
# It has no =, since papermill cannot read a default that has one.
PAPER_EXCLUSION = "country NOR before 1999"


def select_records(data: Dataset, min_effort: float, keep_zeros: bool = False) -> Dataset:
    """Those with more than `min_effort`, and their cpue. The others are counted by reason."""
    data = data.drop(data.frame["effort"] <= 0, "no effort")
    data = data if keep_zeros else data.drop(data.frame["catch"] <= 0, "no catch")
    data = data.drop(data.frame["effort"] <= min_effort, f"effort of {min_effort:g} or less")
    return replace(data, frame=data.frame.assign(cpue=data.frame["catch"] / data.frame["effort"]))


def core_fleet(data: Dataset, years: int | None, records: int | None) -> Dataset:
    """The vessels that have at least `records` records with effort in each of at least `years` years."""
    if years is None and records is None:
        return data
    if min(years := 1 if years is None else years, records := 1 if records is None else records) < 1:
        raise InputError("core_years and core_records count years and records. Give 1 or more.")
    if "vessel" not in data.frame:
        raise InputError(
            "A core fleet is made of vessels, and the data name none. Map the column vessel in columns."
        )
    counts = data.frame[data.frame["effort"] > 0].groupby(["vessel", "year"], observed=True).size()
    seasons = (counts >= records).groupby("vessel", observed=True).sum()
    return data.drop(~data.frame["vessel"].isin(seasons.index[seasons >= years]), "outside the core fleet")


def with_columns(data: Dataset, factors: Sequence[str], covariates: Sequence[str]) -> Dataset:
    """The files are read again if a model needs a column that was not read, or that some records lack."""
    frame = data.frame
    if data.reading is None or all(
        name in frame and not frame[name].hasnans for name in (*factors, *covariates)
    ):
        return data
    return data.read_again(factors=factors, covariates=covariates)

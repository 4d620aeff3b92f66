"""Tables arranged as the paper has them."""

from collections.abc import Mapping

import pandas as pd


def year_by_age(indices: pd.DataFrame) -> pd.DataFrame:
    """A row for each year, and a column for each survey and age."""
    table = indices.astype({"survey": str}).pivot(index="year", columns=["survey", "age"], values="index")
    table = table.sort_index(axis="columns")
    several = indices["survey"].nunique() > 1
    table.columns = [f"{survey}, age {age}" if several else f"Age {age}" for survey, age in table.columns]
    return table.reset_index()


def side_by_side(both: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The series from all ages, and that without the oldest."""
    full, younger = both.values()
    table = pd.DataFrame({"all_ages": full, "without_oldest_age": younger})
    return table.assign(relative_difference=younger / full - 1).reset_index()


def mean_lengths(modes: pd.DataFrame) -> pd.DataFrame:
    """A row for each survey and year, and a column for each age, with the last mode apart."""
    age = ("Age " + modes["age"].astype(str).str.rjust(2)).mask(modes["plus_group"], "Older")
    table = modes.assign(age=age).pivot(index=["survey", "year"], columns="age", values="mean_length")
    return table.rename_axis(columns=None).reset_index().sort_values(["year", "survey"])


def by_modes(series: Mapping[int, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame({f"with_{modes}_modes": series[modes] for modes in sorted(series)}).reset_index()

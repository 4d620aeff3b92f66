"""Tables arranged as the paper has them."""

from collections.abc import Mapping

import pandas as pd


def year_by_age(indices: pd.DataFrame) -> pd.DataFrame:
    """A row for each year, and a column for each survey and age."""
    table = indices.astype({"survey": str}).pivot(index="year", columns=["survey", "age"], values="index")
    table = table.sort_index(axis="columns")
    table.columns = [f"{survey}, age {age}" for survey, age in table.columns]
    return table.reset_index()


def side_by_side(both: Mapping[str, pd.Series]) -> pd.DataFrame:
    """The series from all ages, and that without the oldest."""
    full, younger = both.values()
    table = pd.DataFrame({"all_ages": full, "without_oldest_age": younger})
    return table.assign(relative_difference=younger / full - 1).reset_index()

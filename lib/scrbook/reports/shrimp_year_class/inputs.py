"""Which files a run has, and the series in them."""

from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook.display.settings import adopt_settings
from scrbook.errors import InputError
from scrbook.inputs import Dataset, read_series

# Each optional file, and the parameters that mean nothing without it.
NEEDS = {
    "length_data": "modes first_age first_ages distribution spread growth_curve mean_lengths",
    "recruitment": "recruitment_age taper min_se shrink hindcast_years",
    "later_series": "later_column lag",
}


def refuse_conflicts(namespace: MutableMapping[str, Any]) -> None:
    """`namespace` is the notebook's globals()."""
    settings = adopt_settings(namespace)
    changed = [name for name in settings.values if not settings.is_default(name)]
    if "data" in changed and "length_data" in changed:
        raise InputError(
            "Both data and length_data are given. Give indices at age as data, or survey lengths as length_data."
        )
    for file, names in NEEDS.items():
        if file not in changed and (idle := [name for name in names.split() if name in changed]):
            raise InputError(
                f"{idle[0]} is set, but applies only with {file}. Give {file}, or leave {idle[0]} out."
            )


def read_recruitment(paths: Sequence[Path], age: int | None, **reading: Any) -> Dataset:
    """By year class; or by year, if the `age` of the recruits is given."""
    by = "year_class" if age is None else "year"
    try:
        return read_series(paths, name="recruitment", by=by, required=["recruitment"], **reading)
    except InputError as error:
        if age is None and '"year_class"' in str(error) and "no column" in str(error):
            raise InputError(
                f"{error} If the file is by year, set recruitment_age to the recruits' age."
            ) from None
        raise


def by_year_class(recruitment: Dataset, age: int | None) -> pd.Series:
    frame = recruitment.frame
    classes = frame["year_class"] if age is None else frame["year"] - age
    return frame["recruitment"].set_axis(classes.rename("year_class")).sort_index()


def read_later(
    paths: Sequence[Path], column: str, *, columns: Mapping[str, str], last_year: int | None
) -> Dataset:
    """Year and value, which is the file's `column`."""
    columns = {"later_series.value": column, **columns}
    return read_series(paths, name="later_series", required=["value"], columns=columns, last_year=last_year)


def exclusions(survey: Dataset) -> list[str]:
    """The rules that the panel offers: each survey, and the last years."""
    names, years = sorted(set(survey.frame["survey"])), sorted(set(survey.frame["year"]))
    return [f"survey={name}" for name in names if len(names) > 1] + [f"year={year}" for year in years[-3:]]

"""Which files a run has, and the series in them."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs import Dataset, read_series
from scrbook.methods.year_classes.checks import require_ages

# Each optional file, and the parameters that mean nothing without it.
NEEDS = {
    "length_data": "modes first_age first_ages distribution spread growth_curve mean_lengths known_lengths growth",
    "recruitment": "recruitment_age taper min_se shrink hindcast_years",
    "later_series": "later_column lag",
}


def reject_unused_parameters(changed: Collection[str]) -> None:
    """Refuse parameters, among those `changed` from their defaults, that cannot apply together."""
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
    require_ages("recruitment_age", [age or 0])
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
    """The recruitment as a series. `age` is that of the recruits, if the file is by year."""
    frame = recruitment.frame
    classes = frame["year_class"] if age is None else frame["year"] - age
    return frame["recruitment"].set_axis(classes.rename("year_class")).sort_index()


def read_later(
    paths: Sequence[Path],
    column: str,
    *,
    columns: Mapping[str, str],
    last_year: int | None,
    include: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Year and value, which is the file's `column`."""
    columns = {"later_series.value": column, **columns}
    return read_series(
        paths,
        name="later_series",
        required=["value"],
        columns=columns,
        last_year=last_year,
        include=include,
        strict=strict,
    )

"""One reader for each kind of table that the reports take."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from scrbook.errors import InputError
from scrbook.inputs.assemble import assemble
from scrbook.inputs.choice import Choice
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.forms.files import Paths, list_files
from scrbook.inputs.forms.geojson import read_rings
from scrbook.inputs.layouts.precision import MEASURES
from scrbook.inputs.request import WHOLE, Schema, parse_columns
from scrbook.inputs.screening.indices import screen_indices

Columns = Mapping[str, str] | None

_SURVEYS = Schema(("survey", "year", "age", "index"), (), ("survey",), ("survey", "year", "age"), "age")
_STRATUM_CATCHES = Schema(
    required=("year", "stratum", "age", "mean_per_tow"),
    optional=("stock", "tow", "distance"),
    labels=("stock", "stratum", "tow"),
    keys=("stock", "year", "stratum", "age"),
    across="age",
)
_STRATA = Schema(("stratum", "area"), ("stock",), ("stock", "stratum"), ("stock", "stratum"))
_LENGTHS = Schema(("year", "length", "number"), ("timing",), (), ("year", "length"), "length")
_SURVEY_LENGTHS = Schema(
    required=("survey", "year", "length", "number"),
    optional=("timing", "sample_size"),
    labels=("survey",),
    keys=("survey", "year", "length"),
    across="length",
)
_CATCH_TOTALS = Schema(("year", "catch_t"), keys=("year",))
_INDICES = Schema(
    required=("index_name", "year", "index"),
    optional=(*MEASURES, "timing"),
    labels=("index_name",),
    keys=("index_name", "year"),
)


def read_survey_indices(
    paths: Paths,
    *,
    name: str = "data",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Survey, year, age and index, from a long table, a matrix or a Lowestoft file."""
    return assemble(
        paths, name, _SURVEYS, columns, sheet, (first_year, last_year), Choice(include, exclude, strict)
    )


def read_logbooks(
    paths: Paths,
    *,
    name: str = "data",
    factors: Sequence[str] = ("month", "vessel"),
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
    optional_rules: Sequence[str] = (),
    covariates: Sequence[str] = (),
    fishing_year_start: int = 1,
) -> Dataset:
    """Year, `factors`, numeric `covariates`, catch and effort, from hauls, monthly sums or STATLANT 21B."""
    sizes = ("catch_large", "catch_unsorted")
    if taken := {*factors, *covariates} & {"catch", "effort", *sizes, "file", "line", "source"}:
        raise InputError(f'"{min(taken)}" cannot be a factor, as the name is in use. Rename it in columns.')
    if fishing_year_start not in range(1, 13):
        raise InputError(f"fishing_year_start cannot be {fishing_year_start!r}. Give a month, from 1 to 12.")
    required = tuple(dict.fromkeys(["year", *factors, *covariates, "catch", "effort"]))
    fleet = ("vessel", "gear", "country", "area")
    labels = tuple(factor for factor in (*factors, *fleet) if factor not in (*WHOLE, *covariates))
    schema = Schema(required, ("month", *fleet, *sizes), labels, covariates=tuple(covariates))
    schema = schema._replace(fishing_year_start=int(fishing_year_start))
    choice = Choice(include, exclude, strict, optional_rules)
    return assemble(paths, name, schema, columns, sheet, (first_year, last_year), choice)


def read_stratum_catches(
    paths: Paths,
    *,
    name: str = "data",
    standard_distance: float = 1.75,
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Year, stratum, age, mean_per_tow and any stock, from stratum means or from one row a tow."""
    if not 0 < standard_distance < math.inf:
        raise InputError(f"standard_distance cannot be {standard_distance}. Give nautical miles, as 1.75.")
    schema = _STRATUM_CATCHES._replace(standard_distance=standard_distance)
    return assemble(
        paths, name, schema, columns, sheet, (first_year, last_year), Choice(include, exclude, strict)
    )


def read_strata(
    paths: Paths,
    *,
    name: str = "strata",
    columns: Columns = None,
    sheet: str | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Stratum, area and any stock."""
    return assemble(paths, name, _STRATA, columns, sheet, (None, None), Choice(include, exclude, strict))


def read_lengths(
    paths: Paths,
    *,
    name: str = "catch_data",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Year, length, number and any timing, from a long table or a matrix."""
    return assemble(
        paths, name, _LENGTHS, columns, sheet, (first_year, last_year), Choice(include, exclude, strict)
    )


def read_survey_lengths(
    paths: Paths,
    *,
    name: str = "length_data",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Survey, year, length, number and any timing and sample_size, from a long table or a matrix."""
    return assemble(
        paths,
        name,
        _SURVEY_LENGTHS,
        columns,
        sheet,
        (first_year, last_year),
        Choice(include, exclude, strict),
    )


def read_catch_totals(
    paths: Paths,
    *,
    name: str = "catch_totals",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Year and catch_t, in tonnes."""
    return assemble(
        paths, name, _CATCH_TOTALS, columns, sheet, (first_year, last_year), Choice(include, exclude, strict)
    )


def read_indices(
    paths: Paths,
    *,
    name: str = "indices",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """Index_name, year, index, cv and timing."""
    choice = Choice(include, exclude, strict)
    return assemble(paths, name, _INDICES, columns, sheet, (first_year, last_year), choice, screen_indices)


def read_series(
    paths: Paths,
    *,
    name: str,
    by: str = "year",
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    labels: Sequence[str] = (),
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
) -> Dataset:
    """A table with one record for each `by` and `labels`. A label is optional unless it is also required."""
    keys = tuple(dict.fromkeys([*labels, by]))
    schema = Schema((by, *required), (*optional, *labels), tuple(labels), keys, series=True)
    return assemble(
        paths, name, schema, columns, sheet, (first_year, last_year), Choice(include, exclude, strict)
    )


def read_outlines(
    path: str | Path, label: str, *, name: str = "outlines", columns: Columns = None
) -> Dataset:
    """The outer ring of each polygon as label, ring, longitude and latitude; `line` counts the features."""
    rules, notation, *_ = parse_columns(name, Schema((label,), labels=(label,), series=True), columns)
    names = [*(rule.column for rule in rules.values()), label]
    frame, source = read_rings(list_files([path], name)[0], names, notation.encoding)
    return Dataset(name, frame, (source,))

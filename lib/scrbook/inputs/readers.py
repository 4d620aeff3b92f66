"""One reader for each kind of table that the reports take."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack

from scrbook.errors import InputError
from scrbook.inputs.arguments import Options, Undated, with_shared_arguments
from scrbook.inputs.assemble import assemble
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.forms.files import Paths, list_files
from scrbook.inputs.forms.geojson import read_rings
from scrbook.inputs.layouts.precision import MEASURES
from scrbook.inputs.request import WHOLE, Schema, parse_columns
from scrbook.inputs.screening.indices import screen_indices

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


@with_shared_arguments
def read_survey_indices(paths: Paths, *, name: str = "data", **options: Unpack[Options]) -> Dataset:
    """Read survey, year, age and index, from a long table, a matrix or a Lowestoft file.

    Args:
        {shared}

    Example:
        >>> read_survey_indices(["spring.csv", "autumn.xlsx"], exclude=["age=0"])
    """
    return assemble(paths, name, _SURVEYS, **options)


@with_shared_arguments
def read_logbooks(
    paths: Paths,
    *,
    name: str = "data",
    factors: Sequence[str] = ("month", "vessel"),
    optional_rules: Sequence[str] = (),
    covariates: Sequence[str] = (),
    fishing_year_start: int = 1,
    **options: Unpack[Options],
) -> Dataset:
    """Read year, catch (kg), effort (hours) and the factors, from hauls, monthly sums or STATLANT 21B.

    Args:
        {shared}
        factors: The columns of labels that each record must have. A date gives the month.
        optional_rules: Those of the rules that need not match any record.
        covariates: The columns of numbers that each record must have, such as depth.
        fishing_year_start: The first month of the year, 1 to 12. With 11, November 2011 to October 2012 is
            2011. Years written 2011/12, or headed fishing_year, are taken as they are.

    Example:
        >>> read_logbooks("hauls.csv", factors=["month", "vessel"], columns={"effort": "minutes / 60"})
    """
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
    return assemble(paths, name, schema, optional_rules=optional_rules, **options)


@with_shared_arguments
def read_stratum_catches(
    paths: Paths, *, name: str = "data", standard_distance: float = 1.75, **options: Unpack[Options]
) -> Dataset:
    """Read year, stratum, age, mean_per_tow and any stock, from stratum means or from one row a tow.

    Args:
        {shared}
        standard_distance: The nautical miles to which each tow's catch is scaled, if the file has distances.

    Example:
        >>> read_stratum_catches("tows.csv", standard_distance=1.5, exclude=["HaulVal=I"])
    """
    if not 0 < standard_distance < math.inf:
        raise InputError(f"standard_distance cannot be {standard_distance}. Give nautical miles, as 1.75.")
    schema = _STRATUM_CATCHES._replace(standard_distance=standard_distance)
    return assemble(paths, name, schema, **options)


@with_shared_arguments
def read_strata(paths: Paths, *, name: str = "strata", **options: Unpack[Undated]) -> Dataset:
    """Read stratum, area (in any one unit) and any stock. Each stratum has one area.

    Args:
        {shared}

    Example:
        >>> read_strata("strata.csv", include=["design_year=2020"])
    """
    return assemble(paths, name, _STRATA, **options)


@with_shared_arguments
def read_lengths(paths: Paths, *, name: str = "catch_data", **options: Unpack[Options]) -> Dataset:
    """Read year, length (lower edge, mm), number and any timing, from a long table or a matrix.

    The sexes may stand side by side, and the last class may be a plus group, such as "24+".

    Args:
        {shared}

    Example:
        >>> read_lengths("catch.csv", columns={"number": "thousands / 1000"}).length_edges
    """
    return assemble(paths, name, _LENGTHS, **options)


@with_shared_arguments
def read_survey_lengths(paths: Paths, *, name: str = "length_data", **options: Unpack[Options]) -> Dataset:
    """Read survey, year, length (lower edge, mm), number and any timing and sample_size.

    As `read_lengths`, but for one or more surveys, whose numbers must show abundance. A file without a survey
    column is named for its survey; files that differ only in their years are one.

    Args:
        {shared}

    Example:
        >>> read_survey_lengths(["lengths_2010_2023.csv", "lengths_2024.csv"])
    """
    return assemble(paths, name, _SURVEY_LENGTHS, **options)


@with_shared_arguments
def read_catch_totals(paths: Paths, *, name: str = "catch_totals", **options: Unpack[Options]) -> Dataset:
    """Read year and catch_t, in tonnes. A total of 0 is a closed fishery, and an empty cell is unknown.

    Args:
        {shared}

    Example:
        >>> read_catch_totals("landings.csv", columns={"catch_t": "kg / 1000"})
    """
    return assemble(paths, name, _CATCH_TOTALS, **options)


@with_shared_arguments
def read_indices(paths: Paths, *, name: str = "indices", **options: Unpack[Options]) -> Dataset:
    """Read indices of abundance as index_name, year, index, cv and timing (a fraction of the year).

    Only year and index are needed: the name is otherwise the file's, and cv and timing are NaN. The CV may come
    from a standard error, so a catch-rate report's index.csv and a survey's totals.csv serve as they are.

    Args:
        {shared}

    Example:
        >>> read_indices(["totals.csv", "index.csv"], exclude=["index_name=cpue_large"])
    """
    return assemble(paths, name, _INDICES, screen_indices, **options)


@with_shared_arguments
def read_natural_mortality(
    paths: Paths, *, name: str = "natural_mortality_data", **options: Unpack[Options]
) -> Dataset:
    """Read m, per year, with year, age or both, from a long table or a matrix of years by ages.

    Args:
        {shared}

    Example:
        >>> read_natural_mortality("predation.csv", columns={"m": "M_total"})
    """
    absent = []
    for keys in (("year", "age"), ("year",), ("age",)):
        schema = Schema((*keys, "m"), keys=keys, across="age" if len(keys) > 1 else "", series=True)
        try:
            return assemble(paths, name, schema, **options)
        except InputError as error:
            if "no column" not in str(error):
                raise
            absent.append(error)
    raise InputError(f"{name} needs m, with year, age or both. {absent[1]}")


@with_shared_arguments
def read_series(
    paths: Paths,
    *,
    name: str,
    by: str = "year",
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    labels: Sequence[str] = (),
    **options: Unpack[Options],
) -> Dataset:
    """Read any table with one record for each year, or other key. Its numbers may be negative.

    Args:
        {shared}
        by: The key, such as "year" or "year_class".
        required: The columns that each record must have.
        optional: The columns that are read if they are there.
        labels: The columns of text, which are keys too. One is optional unless it is also required.

    Example:
        >>> read_series("spa.csv", name="spa", by="year_class", required=["recruitment"])
    """
    keys = tuple(dict.fromkeys([*labels, by]))
    schema = Schema((by, *required), (*optional, *labels), tuple(labels), keys, series=True)
    return assemble(paths, name, schema, **options)


@with_shared_arguments
def read_outlines(
    path: str | Path, label: str, *, name: str = "outlines", columns: Mapping[str, str] | None = None
) -> Dataset:
    """Read the outer ring of each GeoJSON polygon, as its label, ring, longitude and latitude.

    Args:
        {shared}
        path: The GeoJSON file, in degrees.
        label: The property that names a polygon, such as "stratum".

    Example:
        >>> read_outlines("strata.geojson", "stratum")
    """
    rules, notation, *_ = parse_columns(name, Schema((label,), labels=(label,), series=True), columns)
    names = [*(rule.column for rule in rules.values()), label]
    frame, source = read_rings(list_files([path], name)[0], names, notation.encoding)
    return Dataset(name, frame, (source,))

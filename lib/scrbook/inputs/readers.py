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

    In a Lowestoft survey.dat, each fleet is a survey, and the index is the value divided by the effort. Negative
    values and NA are missing, and a biomass fleet (age -1) is left out. Extra columns and trailing comments are
    ignored.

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

    The columns month, vessel, gear, country, area, catch_large and catch_unsorted are read if they are there.

    STATLANT 21B, with the column names of any decade:
        Catch: Species 632 and 639 (Pandalus) where the main species is 72, converted to kg. For another stock, give
            NAFO's codes as species and main_species in `columns`. Catch of an unknown month is left out, and its
            tonnage is noted.
        Effort: Hours, or days with effort = "days" in `columns`. It is 0 where none was reported.
        Vessel: The country and tonnage class, such as ISL_TC6.
        Country and gear: Letter codes for the shrimp fleets. Any other code appears like code192.
        Area: NAFO's division code, such as 33. All divisions are read, so choose yours with `include`, by code or
            by name, such as area=3M.
        Rows with the same key: They are summed. Rows that differ in the Effort flag stay apart, so that catch
            without reported effort does not raise a catch rate.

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

    A table of tows has year, stratum, any stock, tow and distance, and a column for each age. Each catch is
    multiplied by `standard_distance` over the tow's distance, and the tows of a stratum are averaged. A tow without
    a distance counts as standard. Records that are left out are counted once for each tow and age.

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

    What a file may have:
        A plus group: It is written 24+, 24plus or >=24, and has no upper edge. If it differs by year, all years are
            pooled to the lowest.
        Classes such as 10-11: The first number is the lower edge.
        Classes that widen towards the ends: Each runs to the next lower edge. Any other gap is a class without a
            row.
        Classes whose width changes over the years: All years are pooled to the edges that they share, with a
            warning. It is an error if they share too few.
        The sexes side by side: Headings such as f22 and m22, or columns females, males and unsexed, are added. For
            a column sex, give sum_over in `columns`.
        Centimetres: A heading "Length (cm)" or length_cm, or classes headed like "10 cm", are converted to mm. Give
            the biology in mm.
        Percentages or shares: The length model then needs a total or an index for their scale, and
            `read_survey_lengths` warns.
        Errors: A length far beyond the others and over twice the next, a length between the edges of the others,
            and years in another unit are refused, with the line.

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

    The name may be headed series or survey, and the index biomass or cpue. A survey's filled_in, which allows for
    strata that were missed, is preferred to its biomass. A catch-rate report's index is named cpue, or cpue_large
    and cpue_total. A year with an empty index is left out; so is one with a zero, with a warning.

    The CV, by the column that gives the precision:
        cv: As given, as a fraction.
        se_log: √(exp(se²) − 1).
        index_se or biomass_se: The standard error divided by the index.
        se: Either of those two, as the columns lower and upper or its size show. In doubt it is se_log, with a
            warning.
        Zero or empty in some years, as in a reference year: The median CV of that index's other years.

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
        path: The GeoJSON file, in degrees. Holes in its polygons are ignored.
        label: The property that names a polygon, such as "stratum".

    Example:
        >>> read_outlines("strata.geojson", "stratum")
    """
    rules, notation, *_ = parse_columns(name, Schema((label,), labels=(label,), series=True), columns)
    names = [*(rule.column for rule in rules.values()), label]
    frame, source = read_rings(list_files([path], name)[0], names, notation.encoding)
    return Dataset(name, frame, (source,))

"""One reader for each kind of table that the reports take."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset, Source

Paths = str | Path | Sequence[str | Path]
Columns = Mapping[str, str] | None
INTEGERS = ("year", "month", "age", "year_class")


def _read(
    paths: Paths,
    name: str,
    required: Sequence[str],
    optional: Sequence[str],
    labels: Sequence[str],
    keys: Sequence[str],
    columns: Columns,
    first_year: int | None = None,
    last_year: int | None = None,
) -> Dataset:
    frames, sources, simulated = [], [], False
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        if not path.is_file():
            raise InputError(f"{path}: no such file. Check the path given as {name}.")
        raw = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        simulated |= "origin" in raw and bool((raw["origin"] == "simulated").any())
        theirs = {ours: (columns or {}).get(ours, ours) for ours in dict.fromkeys([*required, *optional])}
        theirs = {ours: their for ours, their in theirs.items() if their in raw}
        if absent := [ours for ours in required if ours not in theirs]:
            raise InputError(f"{path.name}: no column {absent[0]}. Name yours in columns.")
        frame = pd.DataFrame(
            {
                ours: raw[their] if ours in labels else raw[their].astype(float)
                for ours, their in theirs.items()
            }
        )
        frames.append(frame.assign(file=path.name, line=frame.index + 2))
        sources.append(Source(path, hashlib.sha256(path.read_bytes()).hexdigest(), "CSV", theirs))
    frame = pd.concat(frames, ignore_index=True)
    data = Dataset(
        name, frame, tuple(sources), tuple(key for key in keys if key in frame), simulated=simulated
    )
    if first_year is not None:
        data = data.drop(data.frame["year"] < first_year, f"before {first_year}")
    if last_year is not None:
        data = data.drop(data.frame["year"] > last_year, f"after {last_year}")
    for column in required:
        data = data.drop(data.frame[column].isna(), f"{column} missing")
    types = {column: "category" for column in [*labels, "file"] if column in frame}
    types |= {column: "int64" for column in INTEGERS if column in frame and data.frame[column].notna().all()}
    return replace(data, frame=data.frame.astype(types))


def read_survey_indices(
    paths: Paths,
    *,
    name: str = "data",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> Dataset:
    """Survey, year, age and index."""
    return _read(
        paths,
        name,
        ["survey", "year", "age", "index"],
        [],
        ["survey"],
        ["survey", "year", "age"],
        columns,
        first_year,
        last_year,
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
) -> Dataset:
    """Catch and effort."""
    labels = [f for f in [*factors, "vessel", "gear", "country", "area"] if f not in INTEGERS]
    return _read(
        paths,
        name,
        ["year", *factors, "catch", "effort"],
        ["month", *labels, "catch_large", "catch_unsorted"],
        labels,
        [],
        columns,
        first_year,
        last_year,
    )


def read_stratum_catches(
    paths: Paths,
    *,
    name: str = "data",
    standard_distance: float = 1.75,
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> Dataset:
    """Mean catch per tow."""
    return _read(
        paths,
        name,
        ["year", "stratum", "age", "mean_per_tow"],
        ["stock"],
        ["stock", "stratum"],
        ["stock", "year", "stratum", "age"],
        columns,
        first_year,
        last_year,
    )


def read_strata(
    paths: Paths,
    *,
    name: str = "strata",
    columns: Columns = None,
    sheet: str | None = None,
) -> Dataset:
    """Stratum areas."""
    return _read(
        paths, name, ["stratum", "area"], ["stock"], ["stock", "stratum"], ["stock", "stratum"], columns
    )


def read_lengths(
    paths: Paths,
    *,
    name: str = "catch_data",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> Dataset:
    """Numbers at length."""
    return _read(
        paths,
        name,
        ["year", "length", "number"],
        ["timing"],
        [],
        ["year", "length"],
        columns,
        first_year,
        last_year,
    )


def read_catch_totals(
    paths: Paths,
    *,
    name: str = "catch_totals",
    columns: Columns = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
) -> Dataset:
    """Yearly catch in tonnes."""
    return _read(paths, name, ["year", "catch_t"], [], [], ["year"], columns, first_year, last_year)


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
) -> Dataset:
    """A small keyed table."""
    return _read(
        paths,
        name,
        [by, *required],
        [*optional, *labels],
        labels,
        [*labels, by],
        columns,
        first_year,
        last_year,
    )


def read_outlines(path: str | Path, *, label: str, name: str = "outlines") -> Dataset:
    """The vertices of GeoJSON polygons."""
    path = Path(path)
    rings = []
    for feature in json.loads(path.read_bytes())["features"]:
        properties, geometry = feature["properties"], feature["geometry"]
        text = str(properties.get(label, next(iter(properties.values()))))
        polygons = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
        rings += [(text, polygon[0]) for polygon in polygons]
    rows = [(text, i, *point[:2]) for i, (text, ring) in enumerate(rings) for point in ring]
    frame = pd.DataFrame(rows, columns=["label", "ring", "longitude", "latitude"]).assign(
        file=path.name, line=1
    )
    source = Source(path, hashlib.sha256(path.read_bytes()).hexdigest(), "GeoJSON", {})
    return Dataset(name, frame.astype({"label": "category", "file": "category"}), (source,))

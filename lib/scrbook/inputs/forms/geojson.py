"""Outlines of strata or areas, from GeoJSON."""

import json
from typing import Any

import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Source
from scrbook.inputs.findings import damaged, quoted
from scrbook.inputs.forms.files import File, read_bytes
from scrbook.inputs.forms.grid import clean, spelling
from scrbook.inputs.forms.text import decode
from scrbook.text.phrases import listed


def read_rings(file: File, names: list[str], encoding: str | None) -> tuple[pd.DataFrame, Source]:
    """`names` are the properties that may hold the label, the last of them ours."""
    content, _, sha256 = read_bytes(file)
    with damaged(file.name, "GeoJSON", "Export the outlines again as a GeoJSON feature collection."):
        document = json.loads(decode(file.name, content, encoding)[0])
        features = [document] if document["type"] == "Feature" else document["features"]
        rings = [
            (number, feature["properties"] or {}, polygon[0])
            for number, feature in enumerate(features, 1)
            for polygon in _polygons(feature["geometry"])
        ]
        if not rings:
            raise InputError(
                f"{file.name}: no polygons. Export the outlines as such, not as lines or points."
            )
        key = _property(file.name, names, list(dict.fromkeys(key for _, own, _ in rings for key in own)))
        rows = [
            (_label(file.name, number, key, own), ring, float(x), float(y), file.name, number)
            for ring, (number, own, points) in enumerate(rings)
            for x, y, *_ in points
        ]
    frame = pd.DataFrame(rows, columns=["label", "ring", "longitude", "latitude", "file", "line"])
    if len(far := frame["line"][~(frame[["longitude", "latitude"]].abs() <= [360, 90]).all(axis=1)]):
        raise InputError(
            f"{file.name}, feature {far.iloc[0]}: the coordinates are not longitude and latitude. "
            "Export the outlines in degrees (WGS 84)."
        )
    source = Source(file.path, sha256, "GeoJSON", {"label": key})
    return frame.astype({"label": "category", "file": "category"}), source


def _polygons(geometry: dict[str, Any] | None) -> list[Any]:
    match geometry:
        case {"type": "Polygon", "coordinates": rings}:
            return [rings] if rings else []
        case {"type": "MultiPolygon", "coordinates": polygons}:
            return [rings for rings in polygons if rings]
        case {"type": "GeometryCollection", "geometries": parts}:
            return [polygon for part in parts for polygon in _polygons(part)]
    return []


def _property(file: str, names: list[str], keys: list[str]) -> str:
    found = [key for name in names for key in keys if spelling(key) == spelling(name)]
    if found or len(keys) == 1:
        return (found or keys)[0]
    raise InputError(
        f"{file}: no property {quoted(names[0])}; the features have {listed(map(quoted, keys)) or 'none'}. "
        f'Name the one that holds the {names[-1]} in columns, as "outlines.{names[-1]}".'
    )


def _label(file: str, number: int, key: str, properties: dict[str, Any]) -> str:
    if (value := properties.get(key)) is None:
        raise InputError(f"{file}, feature {number}: no {quoted(key)}. Give each outline its label.")
    return clean(str(int(value) if isinstance(value, float) and value.is_integer() else value))

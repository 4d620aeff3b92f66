"""Outlines of strata or areas, from GeoJSON."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset, Source
from scrbook.inputs.files import list_files, read_bytes
from scrbook.inputs.findings import damaged, quoted
from scrbook.inputs.grid import clean
from scrbook.inputs.header import spelling
from scrbook.inputs.request import Schema, make_request
from scrbook.inputs.text import decode
from scrbook.phrases import listed


def read_outlines(
    path: str | Path, label: str, *, name: str = "outlines", columns: Mapping[str, str] | None = None
) -> Dataset:
    """The outer ring of each polygon as label, ring, longitude and latitude; `line` counts the features."""
    file = list_files([path], name)[0]
    request = make_request(name, Schema((label,), labels=(label,), series=True), columns)
    content, _, sha256 = read_bytes(file)
    text, _ = decode(file.name, content, request.settings.get("encoding"))
    with damaged(file.name, "GeoJSON", "Export the outlines again as a GeoJSON feature collection."):
        document = json.loads(text)
        features = [document] if document["type"] == "Feature" else document["features"]
        polygons = {number: _polygons(feature["geometry"]) for number, feature in enumerate(features, 1)}
        drawn = {number: features[number - 1]["properties"] or {} for number in polygons if polygons[number]}
        if not drawn:
            raise InputError(
                f"{file.name}: no polygons. Export the outlines as polygons, not lines or points."
            )
        names = [rule.column for rule in request.rules.values()] + [label]
        key = _property(
            file.name, names, list(dict.fromkeys(key for own in drawn.values() for key in own)), label
        )
        rings = [
            (
                _label(file.name, number, key, drawn[number]),
                number,
                np.array([p[:2] for p in polygon[0]], dtype=float),
            )
            for number in drawn
            for polygon in polygons[number]
        ]
        for _, number, points in rings:
            if not (np.abs(points) <= (360, 90)).all():
                raise InputError(
                    f"{file.name}, feature {number}: the coordinates are not longitude and latitude. "
                    "Export the outlines in degrees (WGS 84)."
                )
    rows = [
        (text, ring, *point, file.name, n) for ring, (text, n, points) in enumerate(rings) for point in points
    ]
    frame = pd.DataFrame(rows, columns=["label", "ring", "longitude", "latitude", "file", "line"])
    source = Source(file.path, sha256, "GeoJSON", {"label": key})
    return Dataset(name, frame.astype({"label": "category", "file": "category"}), (source,))


def _polygons(geometry: dict[str, Any] | None) -> list[Any]:
    match geometry:
        case {"type": "Polygon", "coordinates": rings}:
            return [rings] if rings else []
        case {"type": "MultiPolygon", "coordinates": polygons}:
            return [rings for rings in polygons if rings]
        case {"type": "GeometryCollection", "geometries": parts}:
            return [polygon for part in parts for polygon in _polygons(part)]
    return []


def _property(file: str, names: list[str], keys: list[str], label: str) -> str:
    found = [key for name in names for key in keys if spelling(key) == spelling(name)]
    if found or len(keys) == 1:
        return (found or keys)[0]
    raise InputError(
        f"{file}: no property {quoted(names[0])}; the features have {listed(map(quoted, keys)) or 'none'}. "
        f'Name the one that holds the {label} in columns, as "outlines.{label}".'
    )


def _label(file: str, number: int, key: str, properties: dict[str, Any]) -> str:
    value = properties.get(key)
    if value is None:
        raise InputError(f"{file}, feature {number}: no {quoted(key)}. Give each outline its label.")
    return clean(str(int(value) if isinstance(value, float) and value.is_integer() else value))

"""Tables that programs store with their types: Parquet, SAS and SPSS."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scrbook.errors import InputError
from scrbook.inputs.findings import damaged
from scrbook.inputs.forms.grid import TYPED, Grid
from scrbook.inputs.forms.text import GUESSED
from scrbook.inputs.limits import enforce, enforce_shape

_READERS = {"SAS sas7bdat": "read_sas7bdat", "SAS xpt": "read_xport", "SPSS sav": "read_sav"}
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_parquet(file: str, content: bytes) -> Grid:
    from pyarrow import parquet

    with damaged(file, "Parquet"):
        source = parquet.ParquetFile(pa.BufferReader(content))
        about = source.metadata
        enforce_shape(file, about.num_rows, about.num_columns)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        enforce(file, "bytes when unpacked", size)
        table = source.read()
        return _grid("Parquet", table.column_names, table.columns)


def read_statistical(file: str, content: bytes, form: str, encoding: str | None) -> Grid:
    """Lettered and declared missing values come back as missing."""
    # Not pandas' reader, which loses the date formats and a column's name in files that R's haven wrote.
    import pyreadstat

    def read(**options: bool) -> Any:
        stated = {"encoding": encoding} if form.startswith("SAS xpt") else {}  # the others state their own
        return getattr(pyreadstat, _READERS[form.partition(" (")[0]])(
            io.BytesIO(content), **stated, **options
        )

    if form == "SAS xpt" and content.count(b"HEADER RECORD*******MEMB") > 1:
        raise InputError(f"{file}: holds several tables. Save each in a transport file of its own.")
    with damaged(file, form):
        try:
            about = read(metadataonly=True)[1]
            enforce_shape(file, about.number_rows or 0, about.number_columns or 0)
            frame = read()[0]
        except UnicodeDecodeError:
            form, encoding = f"{form} ({GUESSED})", "cp1252"
            frame, about = read()
        formats = about.original_variable_types
        # As a time of day, a duration would lose its whole days.
        if timed := [name for name in frame if re.match(r"D?TIME|HHMM|HOUR|MMSS", formats.get(name) or "")]:
            seconds = read(disable_datetime_conversion=True)[0]
            frame = frame.assign(**{name: with_unit(seconds[name].to_numpy(float), "secs") for name in timed})
        return frame_grid(file, form, frame)


def with_unit(lengths: np.ndarray, unit: str) -> Any:
    """Durations, which as bare numbers would be in an unknown unit."""
    return (pd.Series(lengths).astype("str") + f" {unit}").array


def frame_grid(file: str, form: str, frame: pd.DataFrame) -> Grid:
    enforce_shape(file, *frame.shape)
    columns = []
    for _, values in frame.items():
        try:
            array = pa.array(values, from_pandas=True)
        except pa.ArrowException:
            array = pa.array(values.map(str), pa.string())
        columns.append(array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array]))
    return _grid(form, [str(name) for name in frame.columns], columns)


def _grid(form: str, names: Sequence[str], columns: Sequence[pa.ChunkedArray]) -> Grid:
    """The names become row 0, so that the line of a record is its row number as R and SAS show it."""
    count = len(columns[0]) + 1 if columns else 0
    cells = [
        pa.chunked_array([pa.array([name]), *_texts(column).chunks], pa.string())
        for name, column in zip(names, columns, strict=True)
    ]
    return Grid(form, cells, np.arange(count), np.full(count, len(cells)))


def _texts(column: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = getattr(column.type, "value_type", column.type)
    if pa.types.is_duration(column.type):
        seconds = column.cast(pa.int64()).to_numpy() / _PER_SECOND[column.type.unit]
        column = pa.chunked_array([pa.array(list(with_unit(seconds, "secs")), pa.string(), from_pandas=True)])
    try:
        texts = column.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # such as a list: a fault only if the column is used
        return pa.chunked_array([["" if v is None else str(v) for v in column.to_pylist()]], pa.string())
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return pc.if_else(
            pc.match_substring(texts, "."), pc.binary_join_element_wise(TYPED, texts, ""), texts
        )
    return texts

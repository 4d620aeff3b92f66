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
_TEXT_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_parquet(file: str, content: bytes) -> Grid:
    from pyarrow import parquet

    with damaged(file, "Parquet"):
        source = parquet.ParquetFile(pa.BufferReader(content))
        about = source.metadata
        enforce_shape(file, about.num_rows, about.num_columns)
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        chunks = [
            (group.column(i), about.schema.column(i)) for group in groups for i in range(about.num_columns)
        ]
        enforce(file, "bytes when unpacked", sum(group.total_byte_size for group in groups))
        # The sizes that the file states count a repeated value once, however often it is to be written out.
        enforce(file, "bytes when unpacked", sum(c.num_values * max(kind.length, 8) for c, kind in chunks))
        texts = [chunk for chunk, _ in chunks if chunk.physical_type == "BYTE_ARRAY"]
        deltas = {chunk.path_in_schema for chunk in texts if any("DELTA" in way for way in chunk.encodings)}
        size = 0
        for batch in source.iter_batches(256, columns=list(deltas)) if deltas else ():
            enforce(file, "bytes when unpacked", size := size + batch.nbytes)
        once_each = list({chunk.path_in_schema for chunk in texts} - deltas)
        table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=once_each).read()
        return _grid(file, "Parquet", table.column_names, table.columns)


def _written_size(array: pa.Array) -> int:
    """The bytes that an array takes once each of its repeated texts is written out."""
    if pa.types.is_dictionary(array.type) and array.dictionary.type in _TEXT_TYPES:
        return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0
    if pa.types.is_struct(array.type):
        return sum(map(_written_size, array.flatten()))
    return _written_size(array.values) if pa.types.is_nested(array.type) else array.nbytes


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
            if content.startswith(b"$FL3"):  # SPSS's zipped form
                width = sum(about.variable_storage_width.values())
                enforce(file, "bytes when unpacked", width * (about.number_rows or 0))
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
    return _grid(file, form, [str(name) for name in frame.columns], columns)


def _grid(file: str, form: str, names: Sequence[str], columns: Sequence[pa.ChunkedArray]) -> Grid:
    """The names become row 0, so that the line of a record is its row number as R and SAS show it."""
    enforce(file, "bytes when unpacked", sum(_written_size(a) for column in columns for a in column.chunks))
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

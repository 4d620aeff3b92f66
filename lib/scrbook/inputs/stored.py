"""Tables that programs store with their types: Parquet, SAS and R."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scrbook.errors import InputError
from scrbook.inputs.findings import damaged
from scrbook.inputs.grid import Grid
from scrbook.inputs.limits import enforce, enforce_shape
from scrbook.inputs.text import GUESSED, decode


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


def read_sas(file: str, content: bytes, encoding: str | None) -> Grid:
    form = "SAS sas7bdat"
    with damaged(file, form), pd.read_sas(io.BytesIO(content), format="sas7bdat", iterator=True) as source:
        enforce_shape(file, source.row_count, source.column_count)
        frame = source.read()
        declared = encoding or source.inferred_encoding
        encodings = set()

        def text(value: object) -> object:
            if not isinstance(value, bytes):
                return value
            decoded, used = decode(file, value, None if declared.startswith(("unknown", "utf")) else declared)
            encodings.add(used)
            return decoded

        for name in frame.columns[frame.dtypes == "object"]:
            frame[name] = frame[name].map({value: text(value) for value in frame[name].dropna().unique()})
        frame.columns = [text(name) for name in frame.columns]
        return _from_frame(f"{form} ({GUESSED})" if GUESSED in encodings else form, frame)


def read_rds(file: str, content: bytes, encoding: str | None) -> Grid:
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _r_date, "POSIXct": _r_time}
    with damaged(file, "R's rds"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a tibble is announced as unknown, then read as a data frame
        parsed = rdata.parser.parse_data(content, extension=".rds")
        frame = rdata.conversion.convert(parsed, classes, default_encoding=encoding or "utf-8")
        if getattr(frame, "ndim", 0) == 2 and hasattr(frame, "to_pandas"):  # a matrix with dimnames
            frame = frame.to_pandas()
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"{file}: holds no data frame. Save one with saveRDS(as.data.frame(x), file).")
        enforce_shape(file, *frame.shape)
        if not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.rename_axis("").reset_index()
        return _from_frame("R rds", frame)


def _r_date(days: Any, attributes: Any) -> Any:
    return pd.to_datetime(pd.array(days, dtype="Float64").to_numpy(float, na_value=np.nan), unit="D")


def _r_time(seconds: Any, attributes: Any) -> Any:
    # Midnight on the first of a month in Oslo is still the month before in UTC.
    zone = str(attributes.get("tzone", [""])[0]) or "UTC"
    return pd.to_datetime(np.asarray(seconds, float), unit="s", utc=True).tz_convert(zone).tz_localize(None)


def _from_frame(form: str, frame: pd.DataFrame) -> Grid:
    columns = []
    for _, values in frame.items():
        try:
            columns.append(pa.chunked_array([pa.array(values, from_pandas=True)]))
        except pa.ArrowException:
            columns.append(pa.chunked_array([pa.array(values.map(str), pa.string())]))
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
    try:
        if pa.types.is_duration(column.type):  # would pass for a number, in an unknown unit
            return pc.binary_join_element_wise(column.cast(pa.string()), column.type.unit, " ").fill_null("")
        return column.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # such as a list: a fault only if the column is used
        return pa.chunked_array(
            [["" if value is None else str(value) for value in column.to_pylist()]], pa.string()
        )

"""Tables that programs store with their types: Parquet, SAS and R."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scrbook.errors import InputError
from scrbook.inputs.findings import damaged
from scrbook.inputs.forms.grid import Grid
from scrbook.inputs.limits import enforce, enforce_shape

NO_ZONE = "times in UTC, assumed"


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


def read_sas(file: str, content: bytes) -> Grid:
    # Not pandas' reader, which loses the date formats and a column's name in files that R's haven wrote.
    import pyreadstat

    with damaged(file, "SAS sas7bdat"):
        _, about = pyreadstat.read_sas7bdat(io.BytesIO(content), metadataonly=True)
        enforce_shape(file, about.number_rows or 0, about.number_columns or 0)
        return _from_frame("SAS sas7bdat", pyreadstat.read_sas7bdat(io.BytesIO(content))[0])


def read_rds(file: str, content: bytes, encoding: str | None) -> Grid:
    import rdata

    zones = []

    def local_time(seconds: Any, attributes: Any) -> Any:
        # Midnight on the first of a month in Oslo is still the month before in UTC.
        zones.append(str(attributes.get("tzone", [""])[0]))
        return _since_1970(seconds, "s").tz_localize("UTC").tz_convert(zones[-1] or "UTC").tz_localize(None)

    classes = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    classes |= {"Date": lambda days, _: _since_1970(days, "D"), "POSIXct": local_time}
    classes |= {"integer64": _integer64, "difftime": _duration}
    with damaged(file, "R's rds"):
        parsed = rdata.parser.parse_data(content, extension=".rds")
        frame = rdata.conversion.convert(parsed, classes, default_encoding=encoding or "utf-8")
        if getattr(frame, "ndim", 0) == 2 and hasattr(frame, "to_pandas"):  # a matrix with dimnames
            frame = frame.to_pandas()
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"{file}: holds no data frame. Save one with saveRDS(as.data.frame(x), file).")
        enforce_shape(file, *frame.shape)
        if not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.rename_axis("").reset_index()
        return _from_frame("R rds" if all(zones) else f"R rds ({NO_ZONE})", frame)


def _since_1970(counts: Any, unit: str) -> pd.DatetimeIndex:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(counts).astype(float), np.nan), unit=unit)


def _integer64(doubles: Any, attributes: Any) -> Any:
    """R's database drivers keep large integers in the bits of doubles, with the smallest as NA."""
    integers = np.ascontiguousarray(np.ma.getdata(doubles), dtype=float).view(np.int64)
    return pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min)


def _duration(lengths: Any, attributes: Any) -> Any:
    """R picks the unit of a difference of times by itself, so any but hours is kept beside the number."""
    unit = str(attributes["units"][0])
    return lengths if unit == "hours" else np.array([f"{length} {unit}" for length in lengths])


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
        return pa.chunked_array([["" if v is None else str(v) for v in column.to_pylist()]], pa.string())

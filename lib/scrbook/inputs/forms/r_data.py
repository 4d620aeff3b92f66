"""R's rds and RData files."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.findings import damaged, quoted
from scrbook.inputs.forms.grid import HEAD, Grid, HeaderSearch
from scrbook.inputs.forms.stored import frame_grid, with_unit
from scrbook.inputs.forms.workbook import choose
from scrbook.inputs.limits import FIRST_YEAR, LAST_YEAR, enforce


def read_r(file: str, content: bytes, encoding: str | None, wanted: str | None, search: HeaderSearch) -> Grid:
    import rdata

    workspace = content.startswith(b"RD")
    with damaged(file, "R's RData" if workspace else "R's rds", "Save the one table with saveRDS()."):
        parsed = rdata.parser.parse_data(
            content,
            extension=".rda" if workspace else ".rds",
            altrep_constructor_dict=_bounded(file, rdata.parser.DEFAULT_ALTREP_MAP),
        )
        classes = dict(rdata.conversion.DEFAULT_CLASS_MAP) | _CLASSES
        # A workspace may also hold functions and models, which rdata cannot always convert.
        objects = _pairs(parsed.object) if workspace else {"": parsed.object}
        converted = {
            name: rdata.conversion.convert(each, classes, default_encoding=encoding or "utf-8")
            for name, each in objects.items()
            if _pairs(each.attributes).keys() & {"row.names", "dimnames"}
        }
        frames = {name: frame for name, each in converted.items() if (frame := _frame(each)) is not None}
        if not frames:
            raise InputError(f"{file}: holds no data frame. Save one with saveRDS(as.data.frame(x), file).")
        if not workspace:
            return frame_grid(file, "R rds", frames[""])
        names = list(frames)
        name = names[
            choose(
                file, "object", names, wanted, lambda i: frame_grid(file, "", frames[names[i]][:HEAD]), search
            )
        ]
        return replace(frame_grid(file, f"RData, object {quoted(name)}", frames[name]), sheet=name)


def _bounded(file: str, constructors: Mapping[bytes, Any]) -> dict[bytes, Any]:
    """R saves a sequence such as 1:2e9 as three numbers, which the parser would write out."""
    lengths = []

    def expand(constructor: Any, state: Any) -> Any:
        lengths.append(int(state.value[0]))
        enforce(file, "rows", lengths[-1])
        enforce(file, "bytes when unpacked", 8 * sum(lengths))
        return constructor(state)

    return {
        k: partial(expand, each) if k.startswith(b"compact") else each for k, each in constructors.items()
    }


def _pairs(node: Any) -> dict[str, Any]:
    """The items of one of R's linked lists, unconverted."""
    items = {}
    while node is not None and node.tag is not None:
        symbol = node.tag.referenced_object or node.tag
        items[symbol.value.value.decode(errors="replace")], node = node.value
    return items


def _frame(saved: Any) -> pd.DataFrame | None:
    if getattr(saved, "ndim", 0) == 2 and hasattr(saved, "to_pandas"):  # a matrix with dimnames
        saved = saved.to_pandas()
    if not isinstance(saved, pd.DataFrame):
        return None
    names = saved.index
    # Whole numbers are what is left of the row numbers, unless they are years, or ages from 0.
    if isinstance(names, pd.RangeIndex) or (
        pd.api.types.is_integer_dtype(names)
        and 0 not in names
        and not FIRST_YEAR <= names.min() <= names.max() <= LAST_YEAR
    ):
        return saved
    return saved.rename_axis("").reset_index()


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(getattr(values, "values", values)).astype(float), np.nan)


def _factor(numbers: Any, attributes: Any) -> Any:
    """rdata's own would write out the level of every row."""
    codes, levels = pd.factorize(pd.Series(list(attributes["levels"]), dtype="str"))
    positions = np.nan_to_num(_floats(numbers)).astype(int) - 1
    return pd.Categorical.from_codes(np.append(codes, -1)[positions], levels)


def _posixct(seconds: Any, attributes: Any) -> Any:
    """In its own zone, or else marked as UTC: the zone of the machine that saved it is not known."""
    zone = str(attributes.get("tzone", [""])[0]) or "UTC"
    times = pd.to_datetime(_floats(seconds), unit="s", utc=True).tz_convert(zone).tz_localize(None)
    return (times.astype("str") + "Z").where(times.notna()).array if zone in ("UTC", "GMT") else times


def _posixlt(fields: Any, attributes: Any) -> Any:
    parts = {"year": _floats(fields["year"]) + 1900, "month": _floats(fields["mon"]) + 1}
    return pd.to_datetime(pd.DataFrame(parts | {"day": _floats(fields["mday"])}), errors="coerce").array


def _chron(days: Any, attributes: Any) -> Any:
    month, day, year = _floats(attributes.get("origin", [1, 1, 1970])).astype(int)
    return pd.to_datetime(np.floor(_floats(days)), unit="D", origin=pd.Timestamp(year, month, day))


def _integer64(doubles: Any, attributes: Any) -> Any:
    """R's database drivers keep large integers in the bits of doubles, with the smallest as NA."""
    integers = np.ascontiguousarray(np.ma.getdata(doubles), dtype=float).view(np.int64)
    return pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min)


def _period(seconds: Any, slots: Any) -> Any:
    """lubridate keeps only the seconds as the value, and the rest beside it."""
    rest = (_floats(slots[name]) * size for name, size in (("minute", 60), ("hour", 3600), ("day", 86_400)))
    return with_unit(_floats(seconds) + sum(rest), "secs")


def _spss(values: Any, attributes: Any) -> Any:
    """haven keeps the values that SPSS declares as missing, and lists them."""
    column = pd.Series(values)
    missing = column.isin(attributes.get("na_values", []))
    if "na_range" in attributes:
        missing |= column.between(*attributes["na_range"])
    return column.mask(missing).array


_CLASSES: dict[str | bytes, Any] = {
    "Date": lambda days, _: pd.to_datetime(_floats(days), unit="D"),
    "dates": _chron,
    "chron": _chron,
    "factor": _factor,
    "ordered": _factor,
    "POSIXct": _posixct,
    "POSIXlt": _posixlt,
    "integer64": _integer64,
    "difftime": lambda lengths, attributes: with_unit(_floats(lengths), str(attributes["units"][0])),
    "Duration": lambda seconds, _: with_unit(_floats(seconds), "secs"),
    "ITime": lambda seconds, _: with_unit(_floats(seconds), "secs"),
    "times": lambda days, _: with_unit(_floats(days), "days"),
    "Period": _period,
    "haven_labelled_spss": _spss,
}

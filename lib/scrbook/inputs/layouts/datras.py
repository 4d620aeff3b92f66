"""The blocks of a DATRAS exchange file as a survey's tows, catches, lengths or ages."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from scrbook.errors import InputError
from scrbook.inputs.findings import Findings
from scrbook.inputs.forms.grid import Grid, spelling
from scrbook.inputs.request import Rule, Rules, Schema

UNITS = {".": 1, "0": 1, "1": 10, "2": 10, "5": 10}  # the mm in a unit of LngtClass, by LngtCode
_HAUL = ["country", "ship", "gear", "stno", "haulno"]
_KEY = ["survey", "year", "tow"]
_RENAMED = {"lngtclas": "lngtclass", "age": "agerings", "noatalk": "canoatlngt"}
_RENAMED |= dict.fromkeys(["validaphia", "aphiaid"], "validaphiaid")
_NEEDED = {
    "HH": ["Year", "HaulNo", "HaulDur", "DataType"],
    "HL": ["Year", "HaulNo", "SpecCode", "LngtCode", "LngtClass", "HLNoAtLngt", "SubFactor"],
    "CA": ["Year", "HaulNo", "SpecCode", "LngtCode", "LngtClass", "AgeRings", "CANoAtLngt"],
}
_MISWEIGHED = 10  # times the weight that the lengths imply; some countries have sent kg for grams


def exchange_table(grid: Grid, schema: Schema, rules: Rules, findings: Findings) -> tuple[Grid, Rules]:
    """The table that `schema` asks for, and the mapping to it. The file's own columns follow, for the rules."""
    tables = {
        ("year", "tow", "stratum"): _tows,
        ("tow",): _catches,
        ("tow", "length"): _lengths,
        ("length", "age"): _ages,
    }
    if schema.required not in tables:
        raise InputError(
            f"{findings.file}: a DATRAS exchange file holds hauls, lengths and ages, and not this table. "
            "Give it as tows to the survey's report."
        )
    table = tables[schema.required](grid, findings.file).sort_index()
    own = {name: rule for name, rule in rules.items() if name in ("stratum", "station")}
    if rules.keys() - own.keys():
        findings.note("Its names and units are fixed, so columns was used only for any stratum or station.")
    own |= {name: Rule(f"{name}_km", f"{name}_km") for name in ("distance", "width") if f"{name}_km" in table}
    cells = [
        pa.chunked_array([[name], pa.array(column, from_pandas=True).cast(pa.string()).fill_null("")])
        for name, column in table.items()
    ]
    lines = np.append(0, table.index)
    return replace(grid, cells=cells, lines=lines, widths=np.full(len(lines), len(cells)), blocks=()), own


def _block(grid: Grid, kind: str, file: str) -> pd.DataFrame:
    """By line, as text, with what names each haul."""
    frames = []
    for block in (block for name, block in grid.blocks if name == kind):
        names = [_RENAMED.get(name, name) for name in map(spelling, block.rows([0])[0])]
        cells = {
            name: pd.Series(each[1:], dtype="str").str.strip()
            for name, each in zip(names, block.cells, strict=False)
        }
        frames.append(pd.DataFrame(cells).set_axis(block.lines[1:]))
    if not frames:
        raise InputError(f"{file}: it has no {kind} records. Download it with them.")
    if lacking := [name for name in _NEEDED[kind] if any(name.lower() not in each for each in frames)]:
        raise InputError(
            f"{file}: its {kind} records have no {lacking[0]}. Give the file as it was downloaded."
        )
    rows = pd.concat(frames).loc[lambda each: each["recordtype"] != ""]
    rows = rows.mask(rows.isin(["", "-9", "NA"]))
    first, *rest = (rows[name].fillna("") for name in _HAUL if name in rows)
    quarter = "Q" + _text(rows, "quarter").fillna("")
    survey = (_text(rows, "survey").fillna("") + " " + quarter).str.strip()
    rows = rows.assign(survey=survey, tow=first.str.cat(rest, sep=":") if rest else first)
    return rows if kind == "HH" else rows.assign(species=_text(rows, "validaphiaid").fillna(rows["speccode"]))


def _text(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows[name] if name in rows else pd.Series(index=rows.index, dtype="str")


def _number(rows: pd.DataFrame, name: str) -> pd.Series:
    return pd.to_numeric(_text(rows, name), errors="coerce").astype(float)


def _positive(rows: pd.DataFrame, name: str) -> pd.Series:
    return _number(rows, name).where(lambda values: values > 0)


def _millimetres(rows: pd.DataFrame) -> pd.Series:
    return _positive(rows, "lngtclass") * rows["lngtcode"].map(UNITS).astype(float)


def _tows(grid: Grid, file: str) -> pd.DataFrame:
    hauls = _block(grid, "HH", file)
    gear = _text(hauls, "gear").fillna("")

    def usual(values: pd.Series) -> pd.Series:
        # That year's first, so that a new year revises no old one.
        of_year = values.groupby([gear, hauls["year"]]).transform("median")
        return of_year.fillna(values.groupby(gear).transform("median"))

    minutes, metres, spread = (_positive(hauls, name) for name in ("hauldur", "distance", "wingspread"))
    distance = metres.fillna(minutes * _positive(hauls, "groundspeed") * 1852 / 60)
    speed = distance / minutes
    distance = distance.fillna(minutes * usual(speed).fillna(speed.median()))
    distance = distance.fillna(usual(distance).where(minutes.isna()))  # a station without oxygen is not towed
    renamed = {"shootlat": "latitude", "shootlong": "longitude", "statrec": "rectangle", "ship": "vessel"}
    return hauls.assign(
        **{ours: _text(hauls, theirs) for theirs, ours in renamed.items()},
        stratum=_text(hauls, "stratum"),
        depth=_positive(hauls, "depth"),
        distance_km=distance / 1000,
        width_km=spread.fillna(usual(spread)) / 1000,
        swept_area_filled=np.where(metres.isna() | spread.isna(), "yes", "no"),
    ).rename(columns={"distance": "distance_m"})


def _measured(grid: Grid, file: str) -> pd.DataFrame:
    rows, hauls = _block(grid, "HL", file), _block(grid, "HH", file).drop_duplicates(_KEY)
    # With the data type C, the numbers and the weights are per hour.
    hours = (_number(hauls, "hauldur") / 60).where(hauls["datatype"] == "C", 1.0)
    hours = rows[_KEY].merge(hauls[_KEY].assign(hours=hours), "left")["hours"].fillna(1).to_numpy()
    return rows.assign(
        hours=hours,
        length=_millimetres(rows),
        number=_positive(rows, "hlnoatlngt") * hours,
        raising_factor=_positive(rows, "subfactor").fillna(1),
    )


def _lengths(grid: Grid, file: str) -> pd.DataFrame:
    return _measured(grid, file).dropna(subset=["length", "number"])


def _catches(grid: Grid, file: str) -> pd.DataFrame:
    """A row for each haul and species. A category's weight and total are repeated on each of its rows."""
    rows = _measured(grid, file)
    catch = rows.groupby([*_KEY, "species"], dropna=False).ngroup()
    kinds = [catch, _text(rows, "catidentifier").fillna(""), _text(rows, "sex").fillna("")]
    category = rows.groupby(kinds).ngroup()
    raised = rows["number"] * rows["raising_factor"]
    counted = raised.notna().groupby(category).transform("any")
    totals = (_positive(rows, "totalno") * rows["hours"]).mask(counted | category.duplicated())
    number = raised.fillna(totals).groupby(catch).transform("sum", min_count=1)

    kilograms = _positive(rows, "catcatchwgt") * rows["hours"] / 1000
    # One weight may stand for both sexes, or for all the categories.
    once = kilograms.mask(pd.concat([catch, kilograms], axis="columns").duplicated())
    weight = once.groupby(catch).transform("sum").where(kilograms.notna().groupby(catch).transform("all"))
    cubes = (raised * rows["length"] ** 3).groupby(catch).transform("sum", min_count=1)
    first = ~catch.duplicated()
    implied = cubes * (weight / cubes).where(first).groupby(rows["species"]).transform("median")
    replaced = implied.notna() & ~(weight / implied).between(1 / _MISWEIGHED, _MISWEIGHED)
    valid = ~(_text(rows, "specval") == "0").groupby(catch).transform("all")
    kept = [*_KEY, *_HAUL, "quarter", "species", "speccode", "validaphiaid"]
    return rows.filter(kept).assign(
        weight=weight.mask(replaced, implied).where(valid),
        number=number.where(valid),
        weight_filled=np.where(replaced, "yes", "no"),
    )[first]


def _ages(grid: Grid, file: str) -> pd.DataFrame:
    rows = _block(grid, "CA", file)
    return rows.assign(
        length=_millimetres(rows), age=rows["agerings"], number=_positive(rows, "canoatlngt").fillna(1)
    )

"""The summary of an assessment made with other software, such as SAM or Stock Synthesis, as a stock's page needs it."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from scrbook.advice.frameworks import FRAMEWORKS
from scrbook.advice.points import Points
from scrbook.errors import InputError
from scrbook.inputs.forms.files import File, list_files, read_bytes, read_grids
from scrbook.inputs.forms.grid import HeaderMatch, spelling
from scrbook.results import Result
from scrbook.runner.config import Stock
from scrbook.text.numbers import three_figures, with_range

# Our columns, by the spellings of SAM's summary, of ICES's standard graphs and of our own summary.csv.
_NAMES = {
    "year": r"year|yr|",
    "ssb": r"ssbt?|spawnbio|stocksize",
    "fbar": r"f|fbar[0-9]*|fishingpressure",
    "recruitment": r"r|rage[0-9]+|recr?|recruits|recruitment",
    "catch": r"catch|catcht|catches",
}
_SIDES = {"lower": "low|lower|lo", "upper": "high|upper|hi"}
_SYNTHESIS = {"SSB": "ssb", "SPB": "ssb", "F": "fbar", "Recr": "recruitment", "TotCatch": "catch"}
_QUANTITY = re.compile(
    r'^[ "]*([A-Za-z]+)_([0-9]{4})"?(?:,"\w+")?[ \t,]+([^\s,]+)[ \t,]+([^\s,]+)', re.MULTILINE
)
_EMPTY = ("", "NA", "NaN", "nan", "-nan", "-", "_")
_FORM = (
    "Give columns year and ssb, and any of fbar, recruitment and catch; or SAM's summary; or ss_summary.sso."
)


@dataclass(frozen=True)
class Summary(Result):
    """It has one table, and no report."""

    summary: pd.DataFrame

    def table(self, name: str) -> pd.DataFrame:
        return self.summary.copy() if name == "summary" else pd.DataFrame()


def read_summary(stock: Stock) -> Summary:
    (file,) = list_files([str(stock.summary)], "summary")
    content, _, checksum = read_bytes(file)
    text = content.decode("utf-8-sig", errors="replace")
    synthesis = any(_SYNTHESIS.get(name) == "ssb" for name, *_ in _QUANTITY.findall(text))
    table = _of_stock_synthesis(file, text) if synthesis else _of_columns(file)
    if not len(known := table.dropna(subset="ssb")):
        raise InputError(f"{file.name} has no value of SSB. {_FORM}")
    year, *ssb = known.reindex(columns=["year", "ssb", "ssb_lower", "ssb_upper"]).iloc[-1]
    points = Points(stock.reference_points, FRAMEWORKS.get(stock.framework))
    points.require("biomass")
    values = points.worked(lambda name: _level(points, name, table), lambda _: math.nan)
    points.check(values)
    zones = points.zones(values)
    zone = next((name for name, bound in reversed(zones) if ssb[0] >= bound), None)
    place = (
        f"in {points.framework.agency}'s {zone} zone" if points.framework and points.framework.zones else zone
    )
    shown = dict(zip(("ssb", "ssb_lower", "ssb_upper"), map(three_figures, ssb), strict=True))
    value, _, limits = with_range(shown["ssb"], *ssb[1:]).partition(" ")
    record = {
        "headline": f"SSB in {year:.0f} is {value} t {limits}".strip() + (f", {place}." if zone else "."),
        "last_data_year": int(year),
        "data_kind": "simulated" if re.search(r",simulated\s*$", text, re.MULTILINE) else "own",
        "report": "",
        "checks": [],
        "series": {},
        "files": {"tables/summary.csv": checksum},
        "advice": {"points": values, "zones": zones, "zone": zone, "framework": stock.framework or None},
        "values": {"ssb": value, "ssb_year": f"{year:.0f}"} | ({"zone": zone} if zone else {}),
        "labels": {"fbar": "Relative F" if re.search(r"#_F Basis.*/", text) else "F"},
    }
    return Summary(Path(file.path), record, table)


def _level(points: Points, name: str, table: pd.DataFrame) -> float:
    by_year = table.set_index("year").reindex(columns=["ssb", "fbar"])
    history = {"biomass": by_year["ssb"], "rate": by_year["fbar"]}
    return float(history[points[name].kind][points[name].years(history)].mean())


def _of_stock_synthesis(file: File, text: str) -> pd.DataFrame:
    """From lines such as "SSB_2020 12345 678". The forecast is left out, but for the SSB at its start."""
    found = _QUANTITY.findall(text)
    forecast = min((int(year) for name, year, *_ in found if name in ("ForeCatch", "ForeRecr")), default=9999)
    rows: dict[int, dict[str, float]] = {}
    for name, year, *cells in found:
        if (ours := _SYNTHESIS.get(name)) and int(year) < forecast + (ours == "ssb"):
            value, se = (_number(cell, f"{file.name}, {name}_{year}") for cell in cells)
            limits = max(value - 1.96 * se, 0), value + 1.96 * se
            if ours == "recruitment" and value > 0:
                limits = tuple(
                    value * np.exp(np.array([-1.96, 1.96]) * math.sqrt(math.log1p((se / value) ** 2)))
                )
            row = rows.setdefault(int(year), {})
            row |= {ours: value} | (
                dict(zip((f"{ours}_lower", f"{ours}_upper"), limits, strict=True)) if se else {}
            )
    return pd.DataFrame.from_dict(rows, orient="index").sort_index().rename_axis("year").reset_index()


def _of_columns(file: File) -> pd.DataFrame:
    grid, *_ = next(read_grids(file, None, _header))
    if not (match := _header(grid.head)).whole:
        raise InputError(f"{file.name} has no column of SSB. {_FORM}")
    header, *rows = grid.rows(np.arange(match.row, len(grid.lines)))
    # R writes the years as row names, which may have no heading at all.
    names = _our_names([""] * (bool(rows) and len(rows[0]) > len(header)) + header)
    records = [
        {
            name: _number(
                cell.replace(",", ".") if grid.separator == ";" else cell, f"{file.name}, line {line}"
            )
            for name, cell in zip(names, row, strict=False)
            if name
        }
        for line, row in zip(grid.lines[match.row + 1 :], rows, strict=True)
        if any(row)
    ]
    table = pd.DataFrame(records, columns=list(dict.fromkeys(["year", *filter(None, names)])))
    if not table["year"].isin(range(1800, 2200)).all() or table["year"].duplicated().any():
        raise InputError(
            f"{file.name} must have one row for each year, with the year in a column of that name."
        )
    return table.astype(float).astype({"year": int}).sort_values("year")


def _header(rows: list[list[str]]) -> HeaderMatch:
    named = ((place, _our_names(row)) for place, row in enumerate(rows))
    matches = (
        HeaderMatch("ssb" in names, sum(map(bool, names)), len(names), place) for place, names in named
    )
    return max(matches, key=lambda each: each[:3], default=HeaderMatch(False, 0, 0, 0))


def _our_names(header: list[str]) -> list[str]:
    """SAM heads each limit only Low or High, after its quantity. The name is empty for a column that is not read."""
    names, last = [], ""
    for word in map(spelling, header):
        name = next((ours for ours, theirs in _NAMES.items() if re.fullmatch(theirs, word)), "")
        for side, marks in _SIDES.items():
            if re.fullmatch(f"(?:{marks})[0-9]?", word):
                name = last and f"{last}_{side}"
                break
            for ours, theirs in list(_NAMES.items())[1:]:
                if re.fullmatch(f"(?:{marks})(?:{theirs})|(?:{theirs})(?:{marks})", word):
                    name = f"{ours}_{side}"
        else:
            last = name if name in _NAMES else ""
        names.append(name)
    # A column named year is better than row names, which may only count the rows.
    years = [place for place, word in enumerate(header) if spelling(word) in ("year", "yr")] or [0]
    names = [name if name != "year" or place == years[0] else "" for place, name in enumerate(names)]
    return [name if name not in names[:place] else "" for place, name in enumerate(names)]


def _number(cell: str, where: str) -> float:
    try:
        number = math.nan if cell in _EMPTY else float(cell.lstrip("\ufeff"))
    except ValueError:
        number = -1
    if number < 0 or number == math.inf:
        raise InputError(
            f'{where}: "{cell}" is not a number of zero or more. Mend it, or leave the cell empty.'
        )
    return number

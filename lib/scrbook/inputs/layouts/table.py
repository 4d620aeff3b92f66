"""A grid to tidy records, whatever its layout."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import PLUS, SPLIT_YEAR, read_dates, read_whole
from scrbook.inputs.cells.labels import combined, one_label, read_labels
from scrbook.inputs.cells.numbers import PLUS_LENGTH, in_hours, lower_edges, read_numbers
from scrbook.inputs.dataset import Source
from scrbook.inputs.findings import Findings, place
from scrbook.inputs.forms.datras import EXCHANGE
from scrbook.inputs.forms.files import File, read_grids
from scrbook.inputs.forms.grid import Column, Grid, spelling
from scrbook.inputs.forms.lowestoft import LOWESTOFT
from scrbook.inputs.forms.text import GUESSED
from scrbook.inputs.layouts import conventions, datras, marks, matrix, precision, statlant
from scrbook.inputs.layouts.header import SEXES, STATLANT, Header, find_header, refusal
from scrbook.inputs.layouts.rows import record_rows
from scrbook.inputs.request import SCALES, WHOLE, Fishery, Notation, Rule, Rules, Schema

_DATES_COMPARED = 2_000
_WHOLE_DATE = r"[0-9]{1,4}([-/.])\w{1,3}\1[0-9]{2,4}(?:[ T].*)?"


class Table(NamedTuple):
    """The records of one file. Numbers are still floats, and missing values still there."""

    frame: pd.DataFrame
    source: Source
    findings: Findings
    grid: Grid
    header: Header
    simulated: bool
    decimal: str | None  # as the columns that were read show it

    @property
    def header_place(self) -> str:
        return place(self.findings.file, self.grid.lines[self.header.row])

    @property
    def record_columns(self) -> dict[int, str]:
        """The columns that have one value for each record, by position."""
        if self.grid.format.startswith(LOWESTOFT):
            return {}
        summed = statlant.SUMMED if self.header.layout == STATLANT else ()
        spread = {
            *self.header.classes,
            *(at for ours, (at, _) in self.header.found.items() if ours in summed),
        }
        return {i: name for i, name in enumerate(self.header.names) if name and i not in spread}

    @property
    def other_columns(self) -> dict[int, str]:
        """The columns that say more than the records do, as a date does."""
        if self.header.layout == STATLANT:
            return {}
        names = [*self.header.names, *[""] * len(self.grid.cells)][: len(self.grid.cells)]
        used = self.header.used - {self.header.date}
        return {i: name for i, name in enumerate(names) if i not in used}

    @property
    def unread(self) -> list[str]:
        return [name for i, name in self.other_columns.items() if name and i != self.header.date]


def read_tables(
    file: File, schema: Schema, rules: Rules, notation: Notation, fishery: Fishery, ignore: Sequence[str]
) -> Iterator[Table]:
    """A file holds one table, but an archive may hold several."""
    for form_read, findings, sha256 in read_grids(
        file, notation.encoding, lambda r: find_header(r, schema, rules).fit
    ):
        grid, own = form_read, rules
        if grid.blocks:
            grid, own = datras.exchange_table(grid, schema, rules, findings)
        if grid.format.startswith(LOWESTOFT):  # its columns are ours already, so only a conversion applies
            own = {ours: rule._replace(column=ours) for ours, rule in rules.items() if ours == "index"}
        header = _header(grid, schema, own, findings)
        header.dates_ignored = header.date is not None and spelling(header.names[header.date]) in map(
            spelling, ignore
        )
        frame, origins, simulated, decimal = _records(grid, header, schema, own, notation, findings)
        if header.layout == STATLANT:
            effort = own.get("effort", Rule("hours", "hours"))
            frame, made = statlant.monthly_records(frame, schema, effort, fishery, findings)
            origins |= made
        for name, rule in own.items():
            if rule.constant is not None and name not in frame:
                frame[name], origins[name] = one_label(rule.constant, len(frame)), rule.text
        if "index_name" in schema.names:
            frame = precision.with_cv(frame, header, findings)
        if GUESSED in grid.format:
            conventions.warn_of_encoding(frame, findings)
        form = grid.format if header.layout == "long table" else f"{grid.format}, {header.layout}"
        source = Source(file.path, sha256, form, origins, tuple(findings.notes))
        table = Table(frame, source, findings, grid, header, simulated, decimal)
        yield table if header.classes else table._replace(source=replace(source, unread=tuple(table.unread)))


def _header(grid: Grid, schema: Schema, rules: Rules, findings: Findings) -> Header:
    header = find_header(grid.head, schema, rules)
    if not header.names:
        raise InputError(f"{findings.file}: the file is empty. Check the export.")
    line = int(grid.lines[header.row])
    if header.absent:
        raise refusal(place(findings.file, line), header, schema, rules)
    parts: list[str] = [name for name in ("year", "month") if name in schema.names]
    unwanted = []
    if "year" in header.found and "date" not in schema.names:
        at = header.found["year"][0]
        cells = [row[at] for row in grid.head[header.row + 1 :][:20] if any(row[at : at + 1])]
        if cells and all(re.fullmatch(_WHOLE_DATE, cell) for cell in cells):
            header.found["date"] = header.found["year"]
            unwanted += [part for part in parts if part in header.found and header.found[part][0] == at]
    if "swept_area" in schema.names and "stratum" in header.found and not grid.format.startswith(EXCHANGE):
        unwanted += ["depth", "rectangle"]  # they serve only to find a tow's stratum
    if "date" in header.found and "date" not in schema.names:
        header.date, dates = header.found["date"][0], ("date", header.found["date"][1].column.casefold())
        unwanted += [part for part in parts if part in rules and rules[part].column.casefold() in dates]
        if not set(parts) & set(unwanted) and all(part in header.found for part in parts):
            unwanted.append("date")
    # Stratum means are already per standard tow.
    unwanted += ["tow", "distance"] if schema.across and not header.classes else []
    for name in unwanted:
        header.found.pop(name, None)
    header.unmapped = [name for name in header.unmapped if name not in unwanted]
    for position, _ in header.found.values():
        if (name := header.names[position]) in header.twice:
            findings.fault(line, name, "two columns have this name", "Rename or remove one of them.")
    findings.raise_faults()
    if any(any(row) for row in grid.head[: header.row]):
        findings.note(f"The header is on line {line}.")
    return header


def _records(
    grid: Grid, header: Header, schema: Schema, rules: Rules, notation: Notation, findings: Findings
) -> tuple[pd.DataFrame, dict[str, str], bool, str | None]:
    """The records, where their columns came from, whether they are simulated, and their decimal mark."""
    is_statlant = header.layout == STATLANT
    labels, body = statlant.LABELS if is_statlant else schema.labels, slice(header.row + 1, None)
    columns = {ours: grid.column(i, header.names[i], body) for ours, (i, _) in header.found.items()}
    cells = {i: grid.column(i, header.names[i], body) for i in header.classes}
    origin = None if "origin" in schema.names else columns.pop("origin", None)
    for name in {"effort", "divide_by"} & columns.keys():
        columns[name] = in_hours(columns[name], header.found[name][1].conversion, findings)
    amounts = [
        n for n in (statlant.VALUES if is_statlant else (*schema.measures, *SCALES, *SEXES)) if n in columns
    ]
    keys = {name: column for name, column in columns.items() if name not in amounts}
    rows = record_rows(grid, header, keys, [*(columns[name] for name in amounts), *cells.values()], findings)
    columns = {name: column.take(rows) for name, column in columns.items()}
    cells = {i: column.take(rows) for i, column in cells.items()}
    rows = rows + body.start

    data = _workbook(grid, header, schema, columns, cells, findings)
    written = [header.names[i] for i in header.classes if header.across == "length"]
    if cells:
        blocks = matrix.find_blocks(
            grid, header, "survey" in schema.names and "survey" not in columns, findings
        )
        present = matrix.without_remarks(blocks, cells, findings)
    if "length" in schema.required and "length" in columns:
        written = [columns["length"].name, *columns["length"].texts]
        if schema.across:
            data["_plus"] = columns["length"].words(PLUS_LENGTH)[columns["length"].codes].astype(float)
        conventions.warn_of_length_unit(header, findings)
        columns["length"] = lower_edges(columns["length"])
    numeric = [name for name in columns if name not in (*labels, *WHOLE, "date")]
    signed = [name in schema.signed for name in numeric] + [False] * len(cells)
    wanted = [*(columns[name] for name in numeric), *cells.values()]
    numbers, decimal = read_numbers(wanted, grid.separator, notation.decimal, findings, signed)
    data |= _keys(grid, header, columns, rows, schema._replace(labels=labels), notation, findings)
    for name, values in zip(numeric, numbers, strict=False):
        data[name] = header.found[name][1].applied(values)
    if "timing" in numeric and (schema.across or "index_name" in schema.names):
        late = np.bincount(columns["timing"].codes, data["timing"] > 1) > 0
        columns["timing"].reject(findings, late, "is not a fraction of the year", "Give timing from 0 to 1.")
    findings.raise_faults()

    frame = pd.DataFrame(data | {"line": grid.lines[rows]}, copy=False)
    origins = {ours: header.heading(ours) + rule.conversion for ours, (_, rule) in header.found.items()}
    if schema.across and (sexes := [sex for sex in SEXES if sex in frame]):
        # Few files give a number of unsexed animals where there were none.
        frame["number"] = frame[sexes].fillna({"unsexed": 0}).sum(axis=1, skipna=False)
        origins["number"] = " + ".join(origins[sex] for sex in sexes)
    origins = {n: origins.get(n, origins.get("date", "")) for n in (*schema.names, *SCALES) if n in frame}
    if cells:
        rule = rules.get(schema.value, Rule(""))
        filled = zip(cells, numbers[len(numeric) :], strict=True)
        by_row = {i: pd.Series(rule.applied(values), np.flatnonzero(present[i])) for i, values in filled}
        frame = matrix.melt(frame, header, blocks, by_row, schema.value)
        origins |= {header.across: "the column headings", schema.value: f"the cells{rule.conversion}"}
        origins |= {"survey": "the upper header"} if blocks[0][0] else {}
        if schema.value != "index":  # an index is blank at an age that a survey did not report
            matrix.warn_of_blanks(cells, findings)
    if "length" in schema.required:
        frame["length"] = conventions.lower_edges_of(frame["length"], written, notation.lengths, findings)
    if "multiply_by" in frame or "divide_by" in frame:
        factors = frame.get("multiply_by", 1) / frame.get("divide_by", 1)
        for name in (name for name in schema.amounts if name in frame):
            frame[name] *= factors.where(factors.between(0, np.inf, inclusive="neither"))
    return frame, origins, origin is not None and bool(origin.words("simulated").any()), decimal


def _workbook(
    grid: Grid,
    header: Header,
    schema: Schema,
    columns: dict[str, Column],
    cells: dict[int, Column],
    findings: Findings,
) -> dict[str, np.ndarray | pd.Categorical]:
    """For logbooks, which merged cell each amount is in."""
    if grid.marks is None:
        return {}
    at = {name: header.found[name][0] for name in columns}
    marks.check_formulas(grid.marks, {at[name]: columns[name] for name in columns} | cells, findings)
    logbook = not schema.keys and header.layout != STATLANT
    amounts = [name for name in (*schema.amounts, "effort", *statlant.VALUES) if name in columns]
    marks.refuse_merged(
        grid.marks, {at[name]: columns[name] for name in amounts} | cells, not logbook, findings
    )
    return {f"_merged_{n}": marks.merged_tops(grid.marks, at[n], columns[n]) for n in amounts if logbook}


def _keys(
    grid: Grid,
    header: Header,
    columns: dict[str, Column],
    rows: np.ndarray,
    schema: Schema,
    notation: Notation,
    findings: Findings,
) -> dict[str, np.ndarray | pd.Categorical]:
    data: dict[str, np.ndarray | pd.Categorical] = {
        name: (read_labels if name in schema.labels else read_whole)(column, name, findings)
        for name, column in columns.items()
        if name in (*schema.labels, *WHOLE)
    }
    for name, positions in header.joined.items():
        more = [read_labels(grid.column(i, header.names[i], rows), name, findings) for i in positions]
        data[name] = combined([data[name], *more])
    if "age" in columns and schema.across:
        data["_plus"] = columns["age"].words(PLUS)[columns["age"].codes].astype(float)
    header.split_years = "year" in columns and bool(columns["year"].words(SPLIT_YEAR).any())
    parts: list[str] = [part for part in ("year", "month") if part in schema.names]
    if header.date is not None and not header.dates_ignored:
        some = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _DATES_COMPARED)).astype(int))
        dates = grid.column(header.date, header.names[header.date], rows[some])
        if "year" in data and schema.fishing_year_start > 1 and not header.split_years:
            years = np.asarray(data["year"])[some]
            header.split_years = conventions.are_fishing_years(
                years, dates, notation, schema.fishing_year_start
            )
        for part in (part for part in parts if part in data and not (part == "year" and header.split_years)):
            conventions.compare_with_date(part, np.asarray(data[part])[some], dates, notation, findings)
    if (wanted := [part for part in parts if part not in data]) and "date" in columns:
        spared = header.dates_ignored and not set(wanted) & set(schema.required)
        faults = Findings(findings.file) if spared else findings
        dated = read_dates(columns["date"], wanted, notation.date_order, notation.time_zone, faults)
        data |= {} if spared and faults.faults else dated
    return data

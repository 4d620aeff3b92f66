"""A grid to tidy records, whatever its layout."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import read_dates, read_whole
from scrbook.inputs.cells.labels import one_label, read_labels
from scrbook.inputs.cells.numbers import lower_edges, read_numbers
from scrbook.inputs.dataset import Source
from scrbook.inputs.findings import Findings, place, quoted
from scrbook.inputs.forms.files import File, read_grid
from scrbook.inputs.forms.grid import Grid
from scrbook.inputs.forms.lowestoft import LOWESTOFT
from scrbook.inputs.forms.stored import NO_ZONE
from scrbook.inputs.forms.text import GUESSED
from scrbook.inputs.layouts import matrix
from scrbook.inputs.layouts.header import Header, find_header, refusal
from scrbook.inputs.layouts.rows import record_rows
from scrbook.inputs.layouts.statlant import STATLANT_LABELS, STATLANT_VALUES, monthly_records
from scrbook.inputs.request import WHOLE, Fishery, Notation, Rule, Rules, Schema
from scrbook.phrases import listed


class Table(NamedTuple):
    """The records of one file. Numbers are still floats, and missing values still there."""

    frame: pd.DataFrame
    source: Source
    findings: Findings
    header: Header
    header_place: str
    simulated: bool
    other_cells: list[pa.ChunkedArray]  # the columns that we do not read, which may tell two hauls apart


def read_table(file: File, schema: Schema, rules: Rules, notation: Notation, fishery: Fishery) -> Table:
    grid, sha256 = read_grid(file, notation.encoding, lambda rows: find_header(rows, schema, rules).fit)
    if grid.format.startswith(LOWESTOFT):  # its columns are ours already, so only a conversion applies
        rules = {ours: rule._replace(column=ours) for ours, rule in rules.items() if ours == "index"}
    findings = Findings(file.name)
    header = _header(grid, schema, rules, findings)
    statlant = header.layout == "STATLANT 21B"
    labels = STATLANT_LABELS if statlant else schema.labels
    start = header.row + 1
    columns = {ours: grid.column(i, header.names[i], start) for ours, (i, _) in header.found.items()}
    cells = {i: grid.column(i, header.names[i], start) for i in header.classes}
    origin = None if "origin" in schema.names else columns.pop("origin", None)
    amounts = [name for name in (STATLANT_VALUES if statlant else schema.measures) if name in columns]
    keys = {name: column for name, column in columns.items() if name not in amounts}
    rows = record_rows(grid, header, keys, [*(columns[name] for name in amounts), *cells.values()], findings)
    columns = {name: column.take(rows) for name, column in columns.items()}
    cells = {i: column.take(rows) for i, column in cells.items()}

    if cells:
        by_survey = "survey" in schema.names and "survey" not in columns
        blocks = matrix.find_blocks(grid, header, by_survey, findings)
        present = matrix.without_remarks(blocks, cells, findings)
    if schema.across == "length" and "length" in columns:
        columns["length"] = lower_edges(columns["length"])
    numeric = [name for name in columns if name not in (*labels, *WHOLE, "date")]
    wanted = [*(columns[name] for name in numeric), *cells.values()]
    numbers = read_numbers(wanted, grid.separator, notation.decimal, findings, schema.series)
    data: dict[str, np.ndarray | pd.Categorical] = {
        name: (read_labels if name in labels else read_whole)(column, name, findings)
        for name, column in columns.items()
        if name in (*labels, *WHOLE)
    }
    parts: list[str] = [part for part in ("year", "month") if part in schema.names and part not in data]
    if parts and "date" in columns:
        data |= read_dates(columns["date"], parts, notation.date_order, findings)
    data["line"] = grid.lines[rows + start]
    for name, values in zip(numeric, numbers, strict=False):
        data[name] = _converted(values, header.found[name][1])
    if "timing" in data and "timing" not in labels and not schema.series:
        late = np.bincount(columns["timing"].codes, data["timing"] > 1) > 0
        columns["timing"].reject(findings, late, "is not a fraction of the year", "Give timing from 0 to 1.")
    findings.raise_faults()

    frame = pd.DataFrame(data, copy=False)
    origins = {ours: header.names[i] + rule.conversion for ours, (i, rule) in header.found.items()}
    origins = {ours: origins.get(ours, origins.get("date", "")) for ours in schema.names if ours in frame}
    if statlant:
        frame, made = monthly_records(
            frame, schema, rules.get("effort", Rule("hours", "hours")), fishery, findings
        )
        origins |= made
    elif cells:
        rule = rules.get(schema.value, Rule(""))
        filled = zip(cells, numbers[len(numeric) :], strict=True)
        by_row = {i: pd.Series(_converted(v, rule), np.flatnonzero(present[i])) for i, v in filled}
        frame = matrix.melt(frame, header, blocks, by_row, schema.value)
        origins |= {header.across: "the column headings", schema.value: f"the cells{rule.conversion}"}
        origins |= {"survey": "the upper header"} if blocks[0][0] else {}
        if "survey" not in schema.names:  # an index is blank at an age that a survey did not report
            matrix.warn_of_blanks(cells, findings)
    for name, rule in rules.items():
        if rule.constant is not None and name not in frame:
            frame[name], origins[name] = one_label(rule.constant, len(frame)), rule.text
    if "survey" in schema.required and "survey" not in frame:
        frame["survey"] = one_label(grid.sheet or re.sub(r"(\.\w+)+$", "", file.path.name), len(frame))
        origins["survey"] = f"the name of the {'sheet' if grid.sheet else 'file'}"
    if GUESSED in grid.format:
        _warn_of_encoding(frame, findings)
    if NO_ZONE in grid.format and "date" in columns:
        finding = "the times have no zone and were read in UTC, which may move a record to another month."
        findings.warn("Time zone", finding, "In R, turn the column into dates with as.Date(format(x)).")

    form = grid.format if header.layout == "long table" else f"{grid.format}, {header.layout}"
    used = {position for position, _ in header.found.values()}
    others = [] if statlant or schema.keys else [c for i, c in enumerate(grid.cells) if i not in used]
    source = Source(file.path, sha256, form, origins, tuple(findings.notes))
    simulated = origin is not None and bool(origin.words("simulated").any())
    where = place(file.name, grid.lines[header.row])
    return Table(frame, source, findings, header, where, simulated, [c.take(rows + start) for c in others])


def _header(grid: Grid, schema: Schema, rules: Rules, findings: Findings) -> Header:
    header = find_header(grid.head, schema, rules)
    if not header.names:
        raise InputError(f"{findings.file}: the file is empty. Check the export.")
    line = int(grid.lines[header.row])
    if header.absent:
        raise refusal(place(findings.file, line), header, schema, rules)
    timed = all(name in header.found for name in ("year", "month") if name in schema.names)
    unwanted = ["date"] if timed and "date" not in schema.names else []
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


def _converted(values: np.ndarray, rule: Rule) -> np.ndarray:
    return values * rule.times / rule.over


def _warn_of_encoding(frame: pd.DataFrame, findings: Findings) -> None:
    labels = [label for name in frame.select_dtypes("category") for label in frame[name].cat.categories]
    if accented := [quoted(label) for label in labels if not label.isascii()]:
        findings.warn(
            "Encoding",
            f"the text is not UTF-8, and was read as Western European: {listed(accented, 3)}.",
            'If these names are right, add encoding = "cp1252" to columns. '
            "If not, give the true encoding there.",
        )

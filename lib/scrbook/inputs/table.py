"""One file to tidy records, whatever its layout."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from scrbook.errors import InputError
from scrbook.inputs import matrix
from scrbook.inputs.dataset import Source
from scrbook.inputs.dates import read_dates, read_whole
from scrbook.inputs.files import File, read_grid
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.grid import Column, Grid
from scrbook.inputs.header import Header, find_header, refusal
from scrbook.inputs.labels import one_label, read_labels
from scrbook.inputs.lowestoft import LOWESTOFT
from scrbook.inputs.numbers import lower_edges, read_numbers
from scrbook.inputs.request import WHOLE, Request, Rule
from scrbook.inputs.rows import record_rows
from scrbook.inputs.statlant import STATLANT_LABELS, STATLANT_VALUES, monthly_records
from scrbook.inputs.stored import NO_ZONE
from scrbook.inputs.text import GUESSED
from scrbook.phrases import listed


@dataclass(frozen=True, eq=False)
class Table:
    """The records of one file. Numbers are still floats, and missing values still there."""

    frame: pd.DataFrame
    source: Source
    findings: Findings
    header: Header
    header_line: int
    simulated: bool
    other_cells: list[pa.ChunkedArray]  # the columns that we do not read, which may tell two hauls apart
    named_by_file: bool = False


def read_table(file: File, request: Request) -> Table:
    grid, sha256 = read_grid(file, request)
    if grid.format.startswith(LOWESTOFT):  # its columns are ours already, so only a conversion applies
        index = request.rules.get("index")
        request = replace(request, rules={"index": replace(index, column="index")} if index else {})
    findings, schema = Findings(file.name), request.schema
    header = _header(grid, request, findings)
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

    blocks = []
    if cells:
        blocks = matrix.find_blocks(
            grid, header, "survey" in schema.names and "survey" not in columns, findings
        )
        present = matrix.without_remarks(blocks, cells, findings)
    if schema.across == "length" and "length" in columns:
        columns["length"] = lower_edges(columns["length"])
    numeric = [name for name in columns if name not in (*labels, *WHOLE, "date")]
    wanted = [*(columns[name] for name in numeric), *cells.values()]
    numbers = read_numbers(wanted, grid.separator, request.settings.get("decimal"), findings, schema.series)
    data = _keys(columns, labels, request, findings) | {"line": grid.lines[rows + start]}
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
        frame, made = monthly_records(frame, request, findings)
        origins |= made
    elif cells:
        rule = request.rules.get(schema.value, Rule(""))
        filled = zip(cells, numbers[len(numeric) :], strict=True)
        by_row = {i: pd.Series(_converted(v, rule), np.flatnonzero(present[i])) for i, v in filled}
        frame = matrix.melt(frame, header, blocks, by_row, schema.value)
        origins |= {header.across: "the column headings", schema.value: f"the cells{rule.conversion}"}
        origins |= {"survey": "the upper header"} if blocks[0][0] else {}
        if "survey" not in schema.names:  # an index is blank at an age that a survey did not report
            matrix.warn_of_blanks(cells, findings)
    origins |= _add_constants(frame, request)
    if named_by_file := "survey" in schema.required and "survey" not in frame:
        frame["survey"] = one_label(grid.sheet or re.sub(r"(\.\w+)+$", "", file.path.name), len(frame))
        origins["survey"] = f"the name of the {'sheet' if grid.sheet else 'file'}"
    if GUESSED in grid.format:
        _warn_of_encoding(frame, findings)
    if NO_ZONE in grid.format and "date" in columns:
        finding = (
            "the times have no time zone and were read in UTC, which may move a record to another month."
        )
        findings.warn("Time zone", finding, "In R, turn the column into dates with as.Date(format(x)).")

    form = grid.format if header.layout == "long table" else f"{grid.format}, {header.layout}"
    used = {position for position, _ in header.found.values()}
    others = [] if statlant or schema.keys else [c for i, c in enumerate(grid.cells) if i not in used]
    return Table(
        frame,
        Source(file.path, sha256, form, origins, tuple(findings.notes)),
        findings,
        header,
        int(grid.lines[header.row]),
        origin is not None and bool(origin.words("simulated").any()),
        [column.take(rows + start) for column in others],
        named_by_file,
    )


def _header(grid: Grid, request: Request, findings: Findings) -> Header:
    header = find_header(grid.head, request)
    if not header.names:
        raise InputError(f"{findings.file}: the file is empty. Check the export.")
    line = int(grid.lines[header.row])
    if header.absent:
        raise refusal(findings.file, line, header, request)
    timed = [name for name in ("year", "month") if name in request.schema.names]
    unwanted = (
        ["date"] if all(name in header.found for name in timed) and "date" not in request.schema.names else []
    )
    # Stratum means are already per standard tow.
    unwanted += ["tow", "distance"] if request.schema.across and not header.classes else []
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


def _keys(
    columns: dict[str, Column], labels: tuple[str, ...], request: Request, findings: Findings
) -> dict[str, np.ndarray | pd.Categorical]:
    data: dict[str, np.ndarray | pd.Categorical] = {}
    for name, column in columns.items():
        if name in labels:
            data[name] = read_labels(column, name, findings)
        elif name in WHOLE:
            data[name] = read_whole(column, name, findings)
    wanted: list[str] = [
        part for part in ("year", "month") if part in request.schema.names and part not in data
    ]
    if wanted and "date" in columns:
        data |= read_dates(columns["date"], wanted, request.settings.get("date_order"), findings)
    return data


def _converted(values: np.ndarray, rule: Rule) -> np.ndarray:
    return values * rule.times / rule.over


def _add_constants(frame: pd.DataFrame, request: Request) -> dict[str, str]:
    added = {}
    for name, rule in request.rules.items():
        if rule.constant is not None and name not in frame:
            frame[name] = one_label(rule.constant, len(frame))
            added[name] = rule.text
    return added


def _warn_of_encoding(frame: pd.DataFrame, findings: Findings) -> None:
    labels = [label for name in frame.select_dtypes("category") for label in frame[name].cat.categories]
    if accented := [quoted(label) for label in labels if not label.isascii()]:
        findings.warn(
            "Encoding",
            f"the text is not UTF-8, and was read as Western European: {listed(accented, 3)}.",
            'If these names are right, add encoding = "cp1252" to columns. '
            "If not, give the true encoding there.",
        )

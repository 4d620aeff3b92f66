"""The files of one input, joined into one dataset with its unusable records counted out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.dataset import LOCATION, Dataset
from scrbook.inputs.files import Paths, list_files
from scrbook.inputs.findings import quoted
from scrbook.inputs.header import refusal
from scrbook.inputs.labels import join_labels, one_label, spelling_check
from scrbook.inputs.limits import enforce
from scrbook.inputs.repeats import settle_keyed, settle_logbooks
from scrbook.inputs.request import WHOLE, Request
from scrbook.inputs.screening import last_year_check, unit_check
from scrbook.inputs.table import Table, read_table
from scrbook.inputs.tows import stratum_means
from scrbook.phrases import listed, spans

_MUCH_MISSING = 0.1


def assemble(
    paths: Paths,
    request: Request,
    sheet: str | None,
    first_year: int | None = None,
    last_year: int | None = None,
    standard_distance: float | None = None,
) -> Dataset:
    schema = request.schema
    tables = [read_table(file, request) for file in list_files(paths, request.name, sheet)]
    _check_mapping(tables, request)
    frame, joined = _join(tables, request)
    if schema.measures and not any(name in frame for name in schema.measures):
        files = listed(table.findings.file for table in tables)
        raise InputError(f"{files}: no column of {', '.join(schema.measures)}. Name one of yours in columns.")
    dropped: dict[str, int] = {}
    for table in tables:
        dropped |= {
            why: dropped.get(why, 0) + count for why, count in table.findings.dropped.items() if count
        }
    keys = tuple(key for key in schema.keys if key in frame)
    sources = tuple(table.source for table in tables)
    data = Dataset(request.name, frame, sources, keys, dropped, simulated=any(t.simulated for t in tables))
    data = _within_years(data, first_year, last_year)
    data, checks = _complete(data, [*schema.required, *keys])

    if not keys:
        data, repeats = settle_logbooks(data, [table.other_cells for table in tables])
    elif standard_distance is not None:
        data, repeats = stratum_means(
            data, [bool(table.header.classes) for table in tables], standard_distance
        )
    else:
        data, repeats = settle_keyed(
            data, keys, [name for name in schema.names if name in frame and name not in keys]
        )
    names = [name for name in (*schema.names, *LOCATION) if name in data.frame]
    frame = data.frame[names]
    frame = frame.assign(
        **{n: frame[n].cat.remove_unused_categories() for n in frame.select_dtypes("category")}
    )

    checks = [*(check for table in tables for check in table.findings.checks), *checks, *repeats]
    if joined := {name: groups for name, groups in joined.items() if name in frame}:
        checks.append(spelling_check(frame, joined))
    if "year" in frame and not schema.series:
        checks += [*unit_check(frame, schema.value), *last_year_check(frame, schema.value)]
    return replace(data, frame=frame, checks=tuple(checks))


def _check_mapping(tables: list[Table], request: Request) -> None:
    """Last year's file may have our names while this year's has the database's, but a slip must not pass."""
    schema = request.schema
    for table in tables:
        for ours in table.header.unmapped:
            nowhere = all(ours in other.header.unmapped for other in tables)
            if nowhere and ours in schema.measures and ours in schema.required:
                raise refusal(
                    table.findings.file, table.header_line, replace(table.header, absent=[ours]), request
                )
        unmapped = [ours for ours in table.header.unmapped if ours in schema.names]
        outcomes = [
            f"{quoted(request.rules[ours].column)}, so {ours} was "
            + (
                f"read from {quoted(table.source.columns[ours])} as it is"
                if ours in table.frame
                else "not read"
            )
            for ours in unmapped
        ]
        if outcomes:
            advice = (
                "Correct the entry in columns, or put the name of the input that it is for before its key."
            )
            table.findings.warn("Column mapping", f"no column {'; and none '.join(outcomes)}.", advice)
        if table.named_by_file and len(tables) > 1:
            finding = f"{table.source.columns['survey']} was taken as the name of a survey of its own."
            advice = "If the files hold one survey, add survey = \"'its name'\" to columns."
            table.findings.warn("Survey names", finding, advice)


def _join(tables: list[Table], request: Request) -> tuple[pd.DataFrame, dict[str, list[list[str]]]]:
    schema, frames = request.schema, [table.frame for table in tables]
    sizes = [len(frame) for frame in frames]
    enforce(request.name, "rows", sum(sizes))
    if not sum(sizes):
        raise InputError(f"{listed(table.findings.file for table in tables)}: no values. Check the export.")
    columns, joined = {}, {}
    for name in schema.names:
        has = [name in frame and (name in schema.required or frame[name].notna().any()) for frame in frames]
        if not any(has):
            continue
        if not all(has) and name not in ("tow", "distance"):
            lacking = tables[has.index(False)].findings
            if name in schema.keys:
                raise InputError(f"{lacking.file}: no {name}, though another file has one. Add the column.")
            lacking.warn(
                f"No {name}", f"no {name}, though another file has it.", "Add the column if it is used."
            )
        if name in schema.labels:
            parts = [f[name].array if name in f else one_label("", len(f)).set_categories([]) for f in frames]
            columns[name], joined[name] = join_labels([_as_text(part) for part in parts])
        else:
            columns[name] = np.concatenate(
                [f[name] if name in f else np.full(len(f), np.nan) for f in frames]
            )
    source = np.repeat(np.arange(len(tables), dtype=np.int32), sizes)
    files = pd.Categorical([table.findings.file for table in tables]).take(source)
    place = {"file": files, "line": np.concatenate([frame["line"] for frame in frames]), "source": source}
    row = np.concatenate([np.arange(size, dtype=np.int32) for size in sizes])
    return pd.DataFrame(columns | place | {"row": row}, copy=False), joined


def _as_text(labels: pd.Categorical) -> pd.Categorical:
    return pd.Categorical.from_codes(labels.codes, labels.categories.astype("str"))


def _within_years(data: Dataset, first: int | None, last: int | None) -> Dataset:
    if "year" not in data.frame or data.frame["year"].isna().all():
        return data
    years, files = data.frame["year"], listed(data.frame["file"].cat.categories)
    if not years.between(-np.inf if first is None else first, np.inf if last is None else last).any():
        asked = " ".join(
            f"{word} {year}" for word, year in (("from", first), ("up to", last)) if year is not None
        )
        raise InputError(
            f"{files}: no record {asked}; the years are {spans(years.dropna().unique())}. "
            "Check first_year and last_year."
        )
    if first is not None:
        data = data.drop(data.frame["year"] < first, f"before {first}")
    if last is not None:
        data = data.drop(data.frame["year"] > last, f"after {last}")
    least, most = int(data.frame["year"].min()), int(data.frame["year"].max())
    remedy = f"Look for a slip in the years {least} and {most}, or set first_year and last_year."
    enforce(files, "years from first to last", most - least, remedy)
    return data


def _complete(data: Dataset, needed: list[str]) -> tuple[Dataset, list[Check]]:
    """Drop the records with a missing value, and warn if that is much of the data."""
    before, first = data.frame, None
    for name in dict.fromkeys(needed):
        missing = data.frame[name].isna()
        if missing.all():
            files = listed(data.frame["file"].cat.categories)
            raise InputError(
                f"{files}: no record has a value for {name}. Check the export and the column mapping."
            )
        if first is None and missing.any():
            first = name, data.frame[missing].iloc[0]
        data = data.drop(missing, f"{name} missing")
    frame = data.frame.astype({n: "int64" for n in WHOLE if n in before and data.frame[n].notna().all()})
    lost = len(before) - len(frame)
    checks = []
    if first and lost > _MUCH_MISSING * len(before):
        name, record = first
        checks.append(
            Check(
                "Missing values",
                "warn",
                f"{lost:,} of {len(before):,} records were left out for a missing value, "
                f"such as the {name} in {record['file']}, line {record['line']}.",
                "If a blank cell means zero, or the same as above, fill it in.",
            )
        )
    return replace(data, frame=frame), checks

"""The files of one input, taken through the stages and joined into one dataset."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs.cells.labels import join_labels, one_label, spelling_check
from scrbook.inputs.dataset import LOCATION, Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.files import Paths, list_files
from scrbook.inputs.layouts.header import refusal
from scrbook.inputs.layouts.table import Table, read_table
from scrbook.inputs.limits import enforce
from scrbook.inputs.request import WHOLE, Rules, Schema, parse_columns
from scrbook.inputs.screening.repeats import place_of, settle_keyed, settle_logbooks
from scrbook.inputs.screening.series import last_year_check, unit_check
from scrbook.inputs.screening.tows import stratum_means
from scrbook.phrases import listed, spans

_MUCH_MISSING = 0.1
Years = tuple[int | None, int | None]


def assemble(
    paths: Paths, name: str, schema: Schema, columns: object, sheet: str | None, years: Years = (None, None)
) -> Dataset:
    rules, notation, fishery = parse_columns(name, schema, columns)
    tables = [read_table(file, schema, rules, notation, fishery) for file in list_files(paths, name, sheet)]
    _check_mapping(tables, schema, rules)
    enforce(name, "rows", sum(len(table.frame) for table in tables))
    frame, joined = _join(tables, schema)
    dropped = sum((table.findings.dropped for table in tables), Counter[str]())
    keys = tuple(key for key in schema.keys if key in frame)
    sources = tuple(table.source for table in tables)
    data = Dataset(name, frame, sources, keys, dict(dropped), simulated=any(t.simulated for t in tables))
    data, checks = _complete(_within_years(data, *years), [*schema.required, *keys])

    if not keys:
        data, repeats = settle_logbooks(data, [table.other_cells for table in tables])
    elif schema.standard_distance:
        data, repeats = stratum_means(
            data, [bool(t.header.classes) for t in tables], schema.standard_distance
        )
    else:
        data, repeats = settle_keyed(data, keys, [n for n in schema.names if n in frame and n not in keys])
    frame = data.frame[[name for name in (*schema.names, *LOCATION) if name in data.frame]]
    for label in frame.select_dtypes("category"):
        frame[label] = frame[label].cat.remove_unused_categories()

    checks = [*(check for table in tables for check in table.findings.checks), *checks, *repeats]
    if joined := {name: groups for name, groups in joined.items() if name in frame}:
        checks.append(spelling_check(frame, joined))
    if "year" in frame and not schema.series:
        checks += [*unit_check(frame, schema.value), *last_year_check(frame, schema.value)]
    return replace(data, frame=frame, checks=tuple(checks))


def _check_mapping(tables: list[Table], schema: Schema, rules: Rules) -> None:
    """Last year's file may have our names while this year's has the database's, but a slip must not pass."""
    for table in tables:
        outcomes = []
        for ours in (name for name in table.header.unmapped if name in schema.names):
            nowhere = all(ours in other.header.unmapped for other in tables)
            if nowhere and ours in schema.measures and ours in schema.required:
                raise refusal(table.header_place, replace(table.header, absent=[ours]), schema, rules)
            read = f"read from {quoted(table.source.columns[ours])} as it is" if ours in table.frame else ""
            outcomes.append(f"{quoted(rules[ours].column)}, so {ours} was {read or 'not read'}")
        if outcomes:
            advice = "Correct the entry in columns, or put the name of its input before the key."
            table.findings.warn("Column mapping", f"no column {'; and none '.join(outcomes)}.", advice)
        if table.source.columns.get("survey", "").startswith("the name of the") and len(tables) > 1:
            finding = f"{table.source.columns['survey']} was taken as the name of a survey of its own."
            advice = "If the files hold one survey, add survey = \"'its name'\" to columns."
            table.findings.warn("Survey names", finding, advice)


def _join(tables: list[Table], schema: Schema) -> tuple[pd.DataFrame, dict[str, list[list[str]]]]:
    frames, files = [table.frame for table in tables], [table.findings.file for table in tables]
    if not any(sizes := [len(frame) for frame in frames]):
        raise InputError(f"{listed(files)}: no values. Check the export.")
    columns, joined = {}, {}
    for name in schema.names:
        has = [name in frame and (name in schema.required or frame[name].notna().any()) for frame in frames]
        if not any(has):
            continue
        if not all(has) and name not in ("tow", "distance"):
            lacking = tables[has.index(False)].findings
            if name in schema.keys:
                raise InputError(f"{lacking.file}: no {name}, though another file has one. Add the column.")
            lacking.warn(f"No {name}", f"no {name}, though another file has it.", "Add it, if it is used.")
        if name in schema.labels:
            parts = [f[name].array if name in f else one_label("", len(f)).set_categories([]) for f in frames]
            columns[name], joined[name] = join_labels(parts)
        else:
            columns[name] = np.concatenate([f.get(name, np.full(len(f), np.nan)) for f in frames])
    if schema.measures and not any(name in columns for name in schema.measures):
        wanted = ", ".join(schema.measures)
        raise InputError(f"{listed(files)}: no column of {wanted}. Name one of yours in columns.")
    source = np.repeat(np.arange(len(tables), dtype=np.int32), sizes)
    place = {"file": pd.Categorical(files).take(source), "line": np.concatenate([f["line"] for f in frames])}
    row = np.concatenate([np.arange(size, dtype=np.int32) for size in sizes])
    return pd.DataFrame(columns | place | {"source": source, "row": row}, copy=False), joined


def _within_years(data: Dataset, first: int | None, last: int | None) -> Dataset:
    if "year" not in data.frame or data.frame["year"].isna().all():
        return data
    years, files = data.frame["year"], listed(data.frame["file"].cat.categories)
    if not years.between(-np.inf if first is None else first, np.inf if last is None else last).any():
        asked = " ".join(f"{word} {year}" for word, year in (("from", first), ("up to", last)) if year)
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
    before, example = data.frame, ""
    for name in dict.fromkeys(needed):
        if (missing := data.frame[name].isna()).all():
            files = listed(data.frame["file"].cat.categories)
            raise InputError(f"{files}: no record has a value for {name}. Check the export and columns.")
        if missing.any() and not example:
            example = f"the {name} in {place_of(data.frame[missing].iloc[0])}"
        data = data.drop(missing, f"{name} missing")
    frame = data.frame.astype({n: "int64" for n in WHOLE if n in before and data.frame[n].notna().all()})
    lost = len(before) - len(frame)
    finding = f"{lost:,} of {len(before):,} records were left out for a missing value, such as {example}."
    advice = "If a blank cell means zero, or the same as above, fill it in."
    much = lost > _MUCH_MISSING * len(before)
    return replace(data, frame=frame), [Check("Missing values", "warn", finding, advice)] if much else []

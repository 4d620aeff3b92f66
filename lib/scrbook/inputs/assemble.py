"""The files of one input, taken through the stages and joined into one dataset.

Checks:
    Column mapping: Warns if a file lacks a column that `columns` names. The column with scrbook's own name is then
        read, with no conversion of its unit; if there is none, that quantity is not read.
        Remedy: Correct the entry. If it is meant for one input only, write its key like "survey_data.number".
    No <column>: Warns if one file of an input lacks an optional column that another file has. That file's records
        get missing values there.
        Remedy: Add the column to that file, if the analysis uses it.
"""

from calendar import month_name
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.cells.labels import join_labels, one_label, spelling_check
from scrbook.inputs.choice import Choice, RuleMatches, apply_rules, match_rules
from scrbook.inputs.dataset import LOCATION, Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.fishing_year import in_fishing_years, season_check
from scrbook.inputs.forms.files import Paths, list_files
from scrbook.inputs.layouts.header import refusal
from scrbook.inputs.layouts.names import name_series
from scrbook.inputs.layouts.table import Table, read_tables
from scrbook.inputs.length_classes import common_classes
from scrbook.inputs.limits import enforce
from scrbook.inputs.public import with_public_finding
from scrbook.inputs.request import SCALES, Meaning, Rules, Schema, parse_columns
from scrbook.inputs.screening import gaps, parts, series
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.plus_groups import find_plus_groups
from scrbook.inputs.screening.repeats import drop_repeated_hauls, drop_repeats
from scrbook.inputs.screening.shares import find_shares
from scrbook.inputs.screening.tows import stratum_means
from scrbook.inputs.screening.unread import screen_unread
from scrbook.inputs.screening.zeros import zeros_check
from scrbook.text.phrases import listed


def assemble(
    paths: Paths,
    name: str,
    schema: Schema,
    screen: Callable[[Dataset, pd.DataFrame, FileColumns, Schema, Meaning], Dataset] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    strict: bool = True,
    optional_rules: Sequence[str] = (),
    adjust: Callable[[Dataset, RuleMatches, FileColumns], tuple[Dataset, RuleMatches]] | None = None,
) -> Dataset:
    """`screen` takes the place of the usual steps from the chosen rows to the records.

    `adjust` may change what the rules do to the rows, before any is left out.
    """
    rules, notation, fishery, meaning = parse_columns(name, schema, columns)
    tables: list[Table] = []
    for file in list_files(paths, name, sheet):
        for table in read_tables(file, schema, rules, notation, fishery, meaning.ignore):
            tables.append(in_fishing_years(table, schema.fishing_year_start))
            enforce(name, "rows", sum(len(table.frame) for table in tables))
    for label in {"survey", "index_name"} & {*schema.required}:
        tables = name_series(tables, label, name)
    _check_mapping(tables, schema, rules)
    read, joined = _join(name, tables, schema)
    others = FileColumns(tables, read.frame, schema, notation.decimal, meaning.ignore)

    data, inside = gaps.within_years(read, first_year, last_year)
    choice = Choice(include, exclude, strict, optional_rules)
    matched = match_rules(read, choice, others.lookup, others.names, inside)
    if adjust and matched.unwanted:
        read, matched = adjust(read, matched, others)
        data, _ = gaps.within_years(read, first_year, last_year)
    data = apply_rules(data, matched, choice.strict, inside)
    for label in {"survey", "index_name"} & {*schema.required}:
        remedy = f"Check that the column read as {label} names the series, or choose among them with include."
        enforce(name, "indices or surveys", data.frame[label].nunique(), remedy)
    data = (screen or _screen)(data, read.frame, others, schema, meaning)

    frame = data.frame[[name for name in (*schema.names, *LOCATION) if name in data.frame]]
    levels = {"year": read.frame["year"].drop_duplicates()} if "year" in frame else {}
    for label in frame.select_dtypes("category"):
        levels[label] = pd.Series(frame[label].cat.categories)
        frame[label] = frame[label].cat.remove_unused_categories()
    if "" in data.length_edges:  # for code that is given only the frame
        frame.attrs["length_edges"] = tuple(data.length_edges[""].tolist())
    if joined := {
        name: groups for name, groups in joined.items() if name in frame and name not in ("tow", "station")
    }:
        data = data.with_checks([spelling_check(frame, joined)])
    checks = [*data.checks, *series.screen(frame, schema, data.share_years)]
    if not schema.keys:  # only logbooks are confidential
        checks = [with_public_finding(check) for check in checks]
    return replace(data, frame=frame, levels_read=data.levels_read | levels, checks=tuple(checks))


def _screen(
    data: Dataset, read: pd.DataFrame, others: FileColumns, schema: Schema, meaning: Meaning
) -> Dataset:
    """From the chosen rows to one record each of what the analysis takes."""
    data = parts.join_merged(data, others, schema, bool(meaning.sum_over))
    data = parts.add_up(data, others, schema, meaning.sum_over)
    data = gaps.absent_rows(data, read, others, schema, meaning.absent_rows)
    data = gaps.complete(data, schema)
    if schema.across == "age":
        data = find_plus_groups(data, others)
    data = data.with_checks(screen_unread(data, others, schema))
    if not data.keys:
        data = replace(
            drop_repeated_hauls(data, others), fishing_year_start=(start := schema.fishing_year_start)
        )
        if start > 1:
            data = data.with_note(
                f"Each year starts in {month_name[start]}, and is named by that month's year."
            )
        return data.with_checks([*season_check(data.frame, others.tables, start), *zeros_check(data.frame)])
    if schema.standard_distance:
        return stratum_means(data, others, schema.standard_distance)
    values = [name for name in schema.names if name in data.frame and name not in data.keys]
    data = drop_repeats(data, data.keys, values, others)
    if schema.across == "length":
        data = common_classes(data)
    return find_shares(data, schema) if schema.across else data


def _check_mapping(tables: list[Table], schema: Schema, rules: Rules) -> None:
    """Last year's file may have our names while this year's has the database's, but a slip must not pass."""
    for table in tables:
        outcomes, theirs = [], table.source.columns
        for ours in (name for name in table.header.unmapped if name in (*schema.names, *SCALES)):
            nowhere = all(ours in other.header.unmapped for other in tables)
            if nowhere and ours in schema.measures and ours in schema.required:
                raise refusal(table.header_place, replace(table.header, absent=[ours]), schema, rules)
            read = f"read from {quoted(theirs[ours])} as it is" if ours in theirs else "not read"
            outcomes.append(f"{quoted(rules[ours].column)}, so {ours} was {read}")
        if outcomes:
            advice = "Correct the entry in columns, or put the name of its input before the key."
            table.findings.warn("Column mapping", f"no column {'; and none '.join(outcomes)}.", advice)


def _join(dataset: str, tables: list[Table], schema: Schema) -> tuple[Dataset, dict[str, list[list[str]]]]:
    """Until it is screened, the frame also has its file's number and the tables' own working columns."""
    frames, files = [table.frame for table in tables], [table.findings.file for table in tables]
    if not any(sizes := [len(frame) for frame in frames]):
        raise InputError(f"{listed(files)}: no values. Check the export.")
    columns, joined = {}, {}
    working = {name for frame in frames for name in frame if name.startswith("_")} - {*schema.names}
    for name in (*schema.names, *sorted(working), "line"):
        has = [name in frame and (name in schema.required or frame[name].notna().any()) for frame in frames]
        if not any(has):
            continue
        if (
            not all(has)
            and name not in ("tow", "distance", "station", *working)
            and "index_name" not in schema.names
        ):
            lacking = tables[has.index(False)].findings
            if name in schema.keys:
                raise InputError(f"{lacking.file}: no {name}, though another file has one. Add the column.")
            lacking.warn(f"No {name}", f"no {name}, though another file has it.", "Add it, if it is used.")
        if name in schema.labels:
            labels = [
                f[name].array if name in f else one_label("", len(f)).set_categories([]) for f in frames
            ]
            columns[name], joined[name] = join_labels(labels)
        else:
            columns[name] = np.concatenate([f.get(name, np.full(len(f), np.nan)) for f in frames])
    if schema.measures and not any(name in columns for name in schema.measures):
        wanted = ", ".join(schema.measures)
        raise InputError(f"{listed(files)}: no column of {wanted}. Name one of yours in columns.")
    source = np.repeat(np.arange(len(tables), dtype=np.int32), sizes)
    data = Dataset(
        dataset,
        pd.DataFrame(columns | {"file": pd.Categorical(files).take(source), "source": source}, copy=False),
        tuple(table.source for table in tables),
        tuple(key for key in schema.keys if key in columns),
        dict(sum((table.findings.dropped for table in tables), Counter[str]())),
        tuple(check for table in tables for check in table.findings.checks),
        any(table.simulated for table in tables),
    )
    return data, joined

"""The name of a survey or an index whose file has no column for it.

Checks:
    Survey names: Warns if a file with no survey column became a separate survey, with its own catchability, though
        it may continue or revise another file. Its years overlap with no other survey's, or its name differs from
        another file's only in the years.
        Remedy: If the files hold one survey, add survey = "'Autumn'", with its name, to `columns`. If not, give
        each file a survey column.
    Index names: Warns if a file with no index_name column became a separate index, with its own catchability,
        though it may continue or revise another file. The signs are those of "Survey names".
        Remedy: If the files hold one index, add "indices.index_name" = "'acoustic'", with its name, to `columns`.
        If not, give each file an index_name column.
"""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePath

from scrbook.inputs.cells.labels import one_label
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.layouts.table import Table
from scrbook.inputs.request import setting

_YEARS = r"(?:(?:from|to|until)[ _-]?)?(?<![0-9])(?:19|20)[0-9]{2}(?:[_–-][0-9]{2})?(?![0-9])"


def name_series(tables: list[Table], label: str, dataset: str) -> list[Table]:
    """Files whose years do not overlap, and whose names differ only in their years, hold one series."""
    named, groups = list(tables), defaultdict(list)
    for i, table in enumerate(tables):
        if label not in table.frame:
            groups[_without_years(table).casefold()].append(i)
        elif label == "index_name" and {"series", "nominal"} <= _headings(table):
            sizes = table.frame[label].cat.rename_categories("cpue_{}".format)
            named[i] = table._replace(frame=table.frame.assign(index_name=sizes))
    for members in groups.values():
        group = [tables[i] for i in members]
        names = [_name(table) for table in group]
        if len(group) > 1 and not _overlap(group):
            names = [_without_years(group[0]) or label] * len(group)
            note = (
                f"It continues {group[0].findings.file}. To keep it apart, give the files a column {label}."
            )
            for i, table in enumerate(group[1:], 1):
                group[i] = table._replace(source=replace(table.source, notes=(*table.source.notes, note)))
        elif label == "index_name" and len(set(names)) < len(names):  # each report calls its own index.csv
            folders = [PurePath(table.findings.file).parts[0] for table in group]
            names = [f"{name} {folder}" for name, folder in zip(names, folders, strict=True)]
        for i, table, name in zip(members, group, names, strict=True):
            origin = f"the name of the {'sheet' if table.grid.sheet else 'file'}"
            named[i] = table._replace(
                frame=table.frame.assign(**{label: one_label(name, len(table.frame))}),
                source=replace(table.source, columns=table.source.columns | {label: origin}),
            )
    for members in groups.values():
        for i in members:
            _warn_if_continued(named[i], named, label, dataset, [named[j] for j in members])
    return named


def _name(table: Table) -> str:
    if _stem(table) == "index" and "nominal" in _headings(table):  # a catch-rate report's
        return "cpue"
    return table.grid.sheet or _stem(table)


def _headings(table: Table) -> set[str]:
    return {spelling(name) for name in table.header.names}


def _stem(table: Table) -> str:
    return re.sub(r"(\.\w+)+$", "", (table.grid.member or table.source.path.name).rpartition("/")[2])


def _years(table: Table) -> set[int]:
    return {int(year) for year in table.frame["year"].dropna().unique()}


def _without_years(table: Table) -> str:
    name, short = re.sub(_YEARS, "", _name(table), flags=re.IGNORECASE), {y % 100 for y in _years(table)}
    name = re.sub("(?<![0-9])[0-9]{2}(?![0-9])", lambda two: "" if int(two[0]) in short else two[0], name)
    return re.sub(r"([ _.–-])[ _.–-]+", r"\1", name).strip(" _.–-")


def _overlap(tables: list[Table]) -> bool:
    years = [_years(table) for table in tables]
    return sum(map(len, years)) > len(set().union(*years))


def _warn_if_continued(
    table: Table, tables: list[Table], label: str, dataset: str, alike: list[Table]
) -> None:
    """Series that run side by side under unlike names are surely two. Any others may be one."""
    name = table.frame[label].iloc[0]
    others = [other for other in tables if name not in other.frame[label].cat.categories]
    revised = any(
        _name(each) != _name(table) and name not in each.frame[label].cat.categories for each in alike
    )
    if revised or (others and not any(_overlap([table, other]) for other in others)):
        kind = "survey" if label == "survey" else "index"
        whole = next(iter(others[0].frame[label].cat.categories), "its name")
        table.findings.warn(
            f"{kind.title()} names",
            f"it was taken as a separate {kind}, {quoted(name)}, with its own catchability.",
            f"If the files hold one {kind}, add {setting(dataset, label, repr(whole))} to columns. "
            f"If not, give each a column {label}.",
        )

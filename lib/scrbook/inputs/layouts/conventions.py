"""Doubts about what one file's values stand for: its years, its lengths and its names.

Checks:
    Year and date: Warns if the column of years disagrees with the column of dates in over {_STRADDLING[year]:.1%}
        of the rows. The column of years is used.
        Remedy: Add year = "date" to `columns` to use the dates, or ignore = "date" to keep the years.
    Month and date: Warns if the column of months disagrees with the column of dates in over
        {_STRADDLING[month]:.0%} of the rows. The column of months is used.
        Remedy: Add month = "date" to `columns` to use the dates, or ignore = "date" to keep the months.
    Length midpoints: Warns if the lengths lie halfway between round numbers, or their heading calls them midpoints,
        and half a class is at least {_SLIGHT:.0%} of the median length. They are read as lower edges, which makes
        each animal half a class too long. It also warns if lengths = "middles" meets round numbers.
        Remedy: Add lengths = "middles" or lengths = "edges" to `columns`, for each input that needs it.
    Length unit: Warns if you name a column of lengths in `columns` whose heading says cm, and give no conversion.
        The lengths are then read as mm.
        Remedy: End the entry with "* 10". To work in cm throughout, with every setting in cm too, end it with "*
        1".
    Encoding: Warns if a file is not Unicode and has labels with accents. It is read as Windows-1252 (Western
        European), so those names may be wrong.
        Remedy: If the names in the finding are right, add encoding = "cp1252" to `columns`. Otherwise give the true
        encoding there.
"""

import re

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import read_dates
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import Column
from scrbook.inputs.layouts.header import Header, conversion
from scrbook.inputs.request import Notation
from scrbook.text.phrases import listed

# The share of records that may differ from their date by chance, as when a haul runs past midnight.
_STRADDLING = {"year": 0.005, "month": 0.05}
_SLIGHT = 0.01  # of a length, which is 3% of a weight


def compare_with_date(
    part: str, values: np.ndarray, dates: Column, notation: Notation, findings: Findings
) -> None:
    aside = Findings(findings.file)  # the dates are not used, so their faults are none of ours
    dated = read_dates(dates, [part], notation.date_order, notation.time_zone, aside)[part]
    differs = np.abs(values - dated) > 0
    if differs.mean() > _STRADDLING[part] and not (part == "month" and aside.faults):
        findings.warn(
            f"{part.title()} and date",
            f"the {part} is not that of {quoted(dates.name)} in {differs.mean():.1%} of the rows, such as line "
            f"{dates.lines[differs][0]}. The column {part} was used, not the date.",
            f'Add {part} = "date" to columns to use the date, or ignore = "{dates.name}" to keep the {part}.',
            size=differs.mean(),
        )


def are_fishing_years(years: np.ndarray, dates: Column, notation: Notation, start: int) -> bool:
    """Whether the years turn in the month `start`, be they named by their start or by their end."""
    dated = read_dates(dates, ["year", "month"], notation.date_order, notation.time_zone, Findings(""))
    offsets = pd.Series(years - dated["year"] + (dated["month"] < start)).dropna()
    return any((offsets == offset).mean() >= 1 - _STRADDLING["year"] for offset in (0, 1)) and bool(
        (np.abs(years - dated["year"]) > 0).any()
    )


def lower_edges_of(
    lengths: pd.Series, written: list[str], stated: str | None, findings: Findings
) -> pd.Series:
    """`written` holds the heading of the lengths, and their texts."""
    classes = np.unique(lengths.dropna().round(6))
    if (
        stated == "edges"
        or len(classes) < 2
        or any(re.search("[0-9] ?[-–] ?[0-9]", text) for text in written)
    ):
        return lengths
    width = float(np.diff(classes).min().round(6))
    offsets = (classes / width).round(4) % 1
    named = re.search("mid|cent(?:er|re)", written[0], re.IGNORECASE)
    if stated:
        if np.ptp(offsets) > 0.01:
            raise InputError(f"{findings.file}: the length classes differ in width. Give their lower edges.")
        findings.note(f"The lengths are middles, so {width / 2:g} mm was taken off.")
        if not offsets.any() and not named:
            finding = f"the lengths are round numbers, so as middles their classes start at {classes[0] - width / 2:g}."
            advice = (
                'If lengths = "middles" is meant for another input, write its key like "survey_data.lengths".'
            )
            findings.warn("Length midpoints", finding, advice)
        return (lengths - width / 2).round(6)
    # Classes of 2 mm may well start at an odd number.
    halfway = (offsets == 0.5).all() and (width >= 10 or (classes % 1 > 0).any())
    if (halfway or named) and width / 2 < _SLIGHT * np.median(classes):
        findings.note(
            f"The lengths were taken as lower edges. As middles they would be {width / 2:g} mm less."
        )
    elif halfway or named:
        findings.warn(
            "Length midpoints",
            f"the lengths {classes[0]:g}, {classes[1]:g}, … look like the middles of {width:g} mm classes, but "
            f"were taken as lower edges. That makes each animal {width / 2:g} mm longer.",
            'Add lengths = "middles" to columns, or lengths = "edges" if they are the lower edges.',
        )
    return lengths


def warn_of_length_unit(header: Header, findings: Findings) -> None:
    heading, rule = header.heading("length"), header.found["length"][1]
    if (step := conversion("length", heading)) and rule.text == rule.column and not rule.conversion:
        findings.warn(
            "Length unit",
            f"the lengths of {quoted(heading)} were taken as millimetres.",
            f'Write length = "{heading}{step}" in columns. To keep cm, with all settings in cm, use "* 1".',
        )


def warn_of_encoding(frame: pd.DataFrame, findings: Findings) -> None:
    labels = [label for name in frame.select_dtypes("category") for label in frame[name].cat.categories]
    if accented := [quoted(label) for label in labels if not label.isascii()]:
        findings.warn(
            "Encoding",
            f"the text is not UTF-8, and was read as Western European: {listed(accented, 3)}.",
            'If these names are right, add encoding = "cp1252" to columns. If not, give the true encoding there.',
        )

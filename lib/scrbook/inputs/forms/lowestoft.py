"""The Lowestoft survey file, as the XSA and SAM assessments read it."""

import re
from collections.abc import Iterator
from itertools import islice

from scrbook.errors import InputError
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import PLAIN_NUMBER, Grid, clean, grid_of
from scrbook.inputs.limits import FIRST_YEAR, LAST_YEAR, OLDEST_AGE

LOWESTOFT = "Lowestoft survey file"
COLUMNS = ["survey", "year", "age", "index"]
Line = tuple[int, str]
_YEARS = "Make the fleet's first and last year agree with its rows."


def _lines(text: str) -> Iterator[Line]:
    """Lines after the title, which may itself be blank."""
    for number, line in enumerate(text.split("\n")[1:], 2):
        line = clean(line).strip(",; ")
        if line and not line.startswith("#"):
            yield number, line


def _numbers(line: str) -> list[float]:
    """The numbers before any comment. Commas separate cells only in a line that has no other separator."""
    line = line.partition("#")[0].strip()
    words = re.split("[ ;]+" if re.match(r"[^ ;]*[^ ;,][ ;]", line) and ", " not in line else " ?, ?", line)
    numbers = []
    for word in words:
        if word.upper() in ("NA", "NAN", ".", ""):
            numbers.append(float("nan"))
        elif re.fullmatch(PLAIN_NUMBER, word):
            numbers.append(float(word))
        else:
            break
    return numbers


def _range(line: str, least: int, most: int) -> range:
    ends = _numbers(line)[:2]
    whole = len(ends) == 2 and all(end.is_integer() and least <= end <= most for end in ends)
    return range(int(ends[0]), int(ends[1]) + 1) if whole else range(0)


def _years(line: str) -> range:
    return _range(line, FIRST_YEAR, LAST_YEAR) or _range(line, 0, 99)


def is_lowestoft(text: str) -> bool:
    lines = [line for _, line in islice(_lines(text[:10_000]), 4)]
    return (
        len(lines) == 4 and [len(_numbers(line)) for line in lines[::2]] == [1, 2] and bool(_years(lines[2]))
    )


def read_lowestoft(file: str, text: str, encoding: str) -> Grid:
    """A long table of value / effort. The count of fleets is often wrong, and is not used."""
    findings = Findings(file)
    lines = list(_lines(text))[1:]
    rows: list[tuple[int, list[str]]] = [(1, COLUMNS)]
    while any(len(_numbers(line)) > 1 for _, line in lines):
        number, name = lines[0]
        if len(_numbers(name)) > 1:
            raise InputError(f"{file}, line {number}: {quoted(name)} is not the name of a fleet. {_YEARS}")
        years, ages = _extent(file, lines[:4])
        body, lines = lines[4 : 4 + len(years)], lines[4 + len(years) :]
        if sum(bool(_numbers(line)) for _, line in body) < len(years):
            raise InputError(f"{file}, line {number}: {quoted(name)} has fewer rows than years. {_YEARS}")
        for year, (number, line) in zip(years, body, strict=True):
            effort, *values = _numbers(line)
            if len(values) < len(ages) or (effort == year and len(values) > len(ages)):
                problem = f"{quoted(line)} is not an effort and {len(ages)} values"
                findings.fault(number, None, problem, "Give the effort, then a value or -1 for each age.")
            for age, value in zip(ages, values, strict=False):
                # A biomass index has the age -1, and no year class.
                index = repr(value / effort) if effort > 0 and value >= 0 else ""
                rows.append((number, [name.strip('"'), str(year), str(age) if age >= 0 else "", index]))
    findings.raise_faults()
    return grid_of(file, f"{LOWESTOFT} ({encoding})", rows)


def _extent(file: str, lines: list[Line]) -> tuple[range, range]:
    if len(lines) == 4:
        years, ages = _years(lines[1][1]), _range(lines[3][1], -1, OLDEST_AGE)
        if years and ages and len(_numbers(lines[2][1])) >= 4:
            return years, ages
    raise InputError(
        f"{file}, line {lines[0][0]}: the fleet {quoted(lines[0][1])} lacks its heading. "
        "After its name give the first and last year; two flags and the timing; "
        "and the first and last age, each on its own line."
    )

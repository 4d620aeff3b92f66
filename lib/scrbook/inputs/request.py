"""What a reader asks of a file, and the parameter `columns` parsed into typed settings."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from scrbook import bundled
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import PLAIN_NUMBER, clean

WHOLE = ("year", "year_class", "month", "age")
SCALES = ("multiply_by", "divide_by")  # columns of the file that the amounts are scaled by
SHARED = (*SCALES, "index_name", "cv", "se", "se_log")  # known to every reader, if only to be passed over
_CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "lengths": ("edges", "middles"),
    "absent_rows": ("zero", "missing"),
}


class Schema(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    across: str = ""  # what a matrix has as columns; its cells are the last required column
    series: bool = False  # a table of the caller's own columns
    covariates: tuple[str, ...] = ()
    standard_distance: float = 0  # of a tow, where the rows may be tows
    fishing_year_start: int = 1

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.required, *self.optional]))

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(name for name in self.names if name not in (*self.labels, *self.keys, *WHOLE))

    @property
    def value(self) -> str:
        return self.required[-1]

    @property
    def amounts(self) -> tuple[str, ...]:
        """What adds up over the parts of a record."""
        if self.series:
            return self.measures
        return (self.value,) if self.keys else ("catch", "catch_large", "catch_unsorted")

    @property
    def signed(self) -> tuple[str, ...]:
        if "index_name" in self.names:
            return ("lower",)
        return self.names if self.series else self.covariates


class Rule(NamedTuple):
    """An entry of `columns`: a column's name with any conversion, or one value for all records."""

    text: str
    column: str = ""
    times: float = 1.0
    over: float = 1.0
    constant: str | None = None

    @property
    def conversion(self) -> str:
        steps = (("*", self.times), ("/", self.over))
        return "".join(f" {sign} {number:.12g}" for sign, number in steps if number != 1)

    def applied(self, values: np.ndarray) -> np.ndarray:
        return values * self.times / self.over


Rules = Mapping[str, Rule]  # the column mapping, by our name


class Notation(NamedTuple):
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    time_zone: str | None = None
    lengths: str | None = None


class Fishery(NamedTuple):
    species: str = "632, 639"  # NAFO's codes for northern shrimp
    main_species: str = "72"


class Meaning(NamedTuple):
    """What the user knows of the rows, and the file does not say."""

    sum_over: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    absent_rows: str = ""
    unsexed: tuple[str, ...] = ()


def setting(dataset: str, key: str, value: str) -> str:
    """An entry of `columns`, as a message advises it."""
    return f'{key} = "{value}"' if dataset == "data" else f'"{dataset}.{key}" = "{value}"'


def parse_columns(name: str, schema: Schema, columns: object) -> tuple[Rules, Notation, Fishery, Meaning]:
    """One mapping serves all of a notebook's readers, so a key may be any that a report.toml lists."""
    if not isinstance(columns := columns or {}, Mapping):
        raise InputError('columns must be a table of our names and yours, such as {effort = "minutes / 60"}.')
    inputs = [each for report in bundled.REPORTS.values() for each in report.get("inputs", {}).items()]
    datasets = [name, *(dataset for dataset, _ in inputs)]
    scales = SCALES if "year" in schema.names and not schema.series else ()
    own = {ours.casefold(): ours for ours in (*schema.names, "date", "origin", *scales)}
    stated = Notation()._asdict() | Fishery()._asdict() | Meaning()._asdict()
    known, rules = [*own, *(key.casefold() for _, keys in inputs for key in keys), *stated, *SHARED], {}
    # A key that names the dataset comes last, and so wins.
    for dataset, key, text in sorted(_entries(columns, own), key=lambda entry: entry[0]):
        # A series cannot know which factors the logbooks were asked for; their reader checks the keys.
        if dataset not in ("", name):
            if dataset not in datasets and not schema.series:
                remedy = did_you_mean(dataset, datasets)
                raise InputError(f"columns: no input is called {quoted(dataset)}. {remedy}")
        elif key in own:
            rules[own[key]] = _rule(key, text, own[key] in schema.labels)
        elif key in stated:
            stated[key] = _setting(key, text)
        elif key not in known and (dataset or not schema.series):
            remedy = (
                f"Write {text} = {quoted(key)}." if text.casefold() in known else did_you_mean(key, known)
            )
            raise InputError(
                f"columns: {quoted(key)} is not a column or setting that scrbook knows. {remedy}"
            )
    notation, fishery = (
        Notation(*map(stated.pop, Notation._fields)),
        Fishery(*map(stated.pop, Fishery._fields)),
    )
    return rules, notation, fishery, Meaning(**stated)


def _entries(columns: Mapping[str, object], own: Mapping[str, str]) -> Iterator[tuple[str, str, str]]:
    for key, value in columns.items():
        key = clean(str(key)).casefold()
        if isinstance(value, Mapping):  # TOML reads an unquoted survey_data.number as a table
            yield from ((key, inner, text) for _, inner, text in _entries(value, own))
        elif isinstance(value, str | int) and str(value).strip():
            dataset, _, ours = ("", "", key) if key in own else key.rpartition(".")
            yield dataset, ours, clean(str(value))
        else:
            raise InputError(f"columns: {quoted(key)} is {value!r}. Give the name of a column, as text.")


def _rule(key: str, text: str, is_label: bool) -> Rule:
    if constant := re.fullmatch(r"'(.+)'", text):
        if is_label:
            return Rule(text, constant=constant[1])
        raise InputError(
            f"columns: {key} = {quoted(text)} gives one label to all records, but {key} is not a label. "
            "Name a column, without the single quotes."
        )
    column, factors = text, {"*": 1.0, "/": 1.0}
    if not is_label and key not in (*WHOLE, "date"):
        if first := re.fullmatch(rf"({PLAIN_NUMBER}) ?\* ?(.+)", column):
            factors["*"], column = float(first[1]), first[2]
        while step := re.fullmatch(rf"(.*\S) ?([*/]) ?({PLAIN_NUMBER})", column):
            column = step[1]
            factors[step[2]] *= float(step[3])
    if not all(0 < factor < math.inf for factor in factors.values()):
        raise InputError(f"columns: {key} = {quoted(text)} cannot convert a unit. Use a number above zero.")
    return Rule(text, column, factors["*"], factors["/"])


def _setting(key: str, text: str) -> Any:
    if key in ("sum_over", "ignore", "unsexed"):
        return tuple(filter(None, re.split(" ?[+,] ?", text)))
    if key == "time_zone":
        try:
            return ZoneInfo(text).key
        except (KeyError, ValueError, OSError):
            raise InputError(
                f'columns: {quoted(text)} is not a time zone. Give one such as "Europe/Oslo".'
            ) from None
    if key in _CHOICES and text.lower() not in _CHOICES[key]:
        choices = " or ".join(map(quoted, _CHOICES[key]))
        raise InputError(f"columns: {key} cannot be {quoted(text)}. Give {choices}.")
    try:
        "a".encode(text if key == "encoding" else "ascii")
    except (LookupError, ValueError):
        raise InputError(f'columns: {quoted(text)} is not an encoding. Give one such as "cp1257".') from None
    return text.lower()

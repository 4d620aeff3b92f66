"""What a reader asks of a file: our columns, and the user's names and units for them."""

import codecs
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.findings import quoted
from scrbook.inputs.grid import PLAIN_NUMBER, clean

WHOLE = ("year", "year_class", "month", "age")

# One mapping serves all the readers of a notebook, so each must know the others' keys.
_DATASETS = (
    "data",
    "strata",
    "catch_data",
    "survey_data",
    "catch_totals",
    "comparison",
    "outlines",
    "spa",
    "catches",
)
_COLUMNS = (
    *WHOLE,
    *("date", "survey", "index", "vessel", "gear", "country", "area", "catch", "effort"),
    *("catch_large", "catch_unsorted", "stock", "stratum", "mean_per_tow", "tow", "distance"),
    *("length", "number", "timing", "catch_t", "recruitment", "earlier_recruitment", "ssb", "fbar", "origin"),
)
_SETTINGS = ("decimal", "date_order", "encoding", "species", "main_species")
_CHOICES = {"decimal": (".", ","), "date_order": ("dmy", "mdy", "ymd")}


@dataclass(frozen=True)
class Schema:
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    across: str = ""  # what a matrix has as columns; its cells are the last required column
    series: bool = False  # a table of the caller's own columns, which may be negative

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.required, *self.optional]))

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(name for name in self.names if name not in (*self.labels, *self.keys, *WHOLE))

    @property
    def value(self) -> str:
        return self.required[-1]


@dataclass(frozen=True)
class Rule:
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


@dataclass(frozen=True)
class Request:
    name: str
    schema: Schema
    rules: dict[str, Rule] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)


def make_request(name: str, schema: Schema, columns: Mapping[str, str] | None) -> Request:
    if not isinstance(columns or {}, Mapping):
        raise InputError('columns must be a table of our names and yours, such as {effort = "minutes / 60"}.')
    own = {ours.casefold(): ours for ours in (*schema.names, "date", "origin")}
    known = list(dict.fromkeys([*own, *_COLUMNS, *_SETTINGS]))
    rules, settings = {}, {}
    # A key that names the dataset comes last, and so wins.
    for dataset, key, text in sorted(_entries(columns or {}, own), key=lambda entry: entry[0]):
        # A series cannot know which factors the logbooks were asked for; their reader checks the keys.
        if dataset not in ("", name):
            if dataset not in _DATASETS and not schema.series:
                remedy = did_you_mean(dataset, dict.fromkeys([name, *_DATASETS]))
                raise InputError(f"columns: no input is called {quoted(dataset)}. {remedy}")
        elif key in own:
            rules[own[key]] = _rule(key, text, own[key] in schema.labels)
        elif key in _SETTINGS:
            settings[key] = _setting(key, text)
        elif key not in known and (dataset or not schema.series):
            if text.casefold() in known:
                raise InputError(
                    f"columns: {quoted(key)} is not one of our names. Write {text} = {quoted(key)}."
                )
            raise InputError(f"columns: {quoted(key)} is not one of our names. {did_you_mean(key, known)}")
    return Request(name, schema, rules, settings)


def _entries(columns: Mapping[str, object], own: Mapping[str, str]) -> list[tuple[str, str, str]]:
    entries = []
    for key, value in columns.items():
        key = clean(str(key)).casefold()
        if isinstance(value, Mapping):  # TOML reads an unquoted survey_data.number as a table
            entries += [(key, inner, text) for _, inner, text in _entries(value, own)]
        elif isinstance(value, str | int) and str(value).strip():
            dataset, _, ours = ("", "", key) if key in own else key.rpartition(".")
            entries.append((dataset, ours, clean(str(value))))
        else:
            raise InputError(f"columns: {quoted(key)} is {value!r}. Give the name of a column, as text.")
    return entries


def _rule(key: str, text: str, is_label: bool) -> Rule:
    if constant := re.fullmatch(r"'(.+)'", text):
        if not is_label:
            raise InputError(
                f"columns: {key} = {quoted(text)} gives a label, but {key} is none. Name a column."
            )
        return Rule(text, constant=constant[1])
    column = text
    factors = {"*": 1.0, "/": 1.0}
    if not is_label and key not in (*WHOLE, "date"):
        if first := re.fullmatch(rf"({PLAIN_NUMBER}) ?\* ?(.+)", column):
            factors["*"], column = float(first[1]), first[2]
        while step := re.fullmatch(rf"(.*\S) ?([*/]) ?({PLAIN_NUMBER})", column):
            column = step[1]
            factors[step[2]] *= float(step[3])
    if not all(0 < factor < math.inf for factor in factors.values()):
        raise InputError(f"columns: {key} = {quoted(text)} cannot convert a unit. Use a number above zero.")
    return Rule(text, column, factors["*"], factors["/"])


def _setting(key: str, text: str) -> str:
    if key in _CHOICES and text.lower() not in _CHOICES[key]:
        choices = " or ".join(map(quoted, _CHOICES[key]))
        raise InputError(f"columns: {key} cannot be {quoted(text)}. Give {choices}.")
    if key == "encoding":
        try:
            "a".encode(codecs.lookup(text).name)
        except (LookupError, ValueError):
            raise InputError(
                f'columns: {quoted(text)} is not an encoding. Give one such as "cp1257".'
            ) from None
    return text.lower()

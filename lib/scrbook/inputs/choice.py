"""The rules of `include` and `exclude`. They are parsed, never evaluated.

Checks:
    Choice of records: Warns if a rule of `include` or `exclude` matches no record in the chosen years, or lists a
        value that no record has. It also warns if some files lack the column of an `include` rule, since all their
        records are then kept.
        Remedy: Correct or remove the rule, or add the column to those files.
"""

import math
import operator
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.cells.numbers import MISSING
from scrbook.inputs.dataset import Dataset, Outcome
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import PLAIN_NUMBER, clean, matches, spelling
from scrbook.inputs.request import WHOLE
from scrbook.text.phrases import listed

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_WHEN = {
    "before": np.less,
    "after": np.greater,
    "from": np.greater_equal,
    "until": np.less_equal,
    "in": np.equal,
}
_YEARS = re.compile(rf"(.*?)(?: ({'|'.join(_WHEN)}) ([0-9]{{4}}))?", re.IGNORECASE)
_SIGNED = re.compile(r"([^<>=!]+?) ?(<=|>=|!=|==?|<|>) ?([^<>=]*)")
# A space may stand for =, since papermill cannot read a default that has one.
_SPACED = re.compile(r"([\w.]+)( )([^<>=]+)")
_SPAN = re.compile(rf"({PLAIN_NUMBER}) ?[-–] ?({PLAIN_NUMBER})")

# For a column's name, and whether numbers are wanted: its readings, best first, and the records that have it.
Lookup = Callable[[str, bool], tuple[list[pd.Series], np.ndarray]]


class Choice(NamedTuple):
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    strict: bool = True  # else a rule may be for another input, and check_rules judges it
    optional: Collection[str] = ()  # a report's defaults, which need not bear on the data


class Rule(NamedTuple):
    text: str
    column: str
    sign: str
    value: str
    when: str
    year: int


class RuleMatches(NamedTuple):
    """What the rules make of each record."""

    unwanted: dict[str, np.ndarray]  # by the reason for leaving them out
    outcomes: dict[str, Outcome]
    checks: list[Check]
    columns: dict[str, str]  # that each reason is about


def parse_rules(items: Sequence[str], is_column: Callable[[str], bool]) -> list[Rule]:
    texts: list[str] = []
    for item in [items] if isinstance(items, str) else map(str, items or ()):
        head = _year_limit(item)[0]
        spaced = _SPACED.fullmatch(head)
        # A command line cuts area=4R,4S at its comma.
        if texts and not re.search("[<>=]", head) and not (spaced and is_column(spaced[1])):
            texts[-1] += f",{item}"
        else:
            texts.append(item)
    return [_rule(text) for text in texts]


def _year_limit(text: str) -> tuple[str, str, int]:
    match = _YEARS.fullmatch(clean(text))
    assert match
    return match[1], (match[2] or "").lower(), int(match[3] or 0)


def _rule(text: str) -> Rule:
    head, when, year = _year_limit(text)
    match = _SIGNED.fullmatch(head) or _SPACED.fullmatch(head)
    if (
        not match
        or (match[2] in _COMPARISONS and not re.fullmatch(PLAIN_NUMBER, match[3]))
        or re.search(rf" ({'|'.join(_WHEN)}) [0-9]{{4}},", head, re.IGNORECASE)
    ):
        raise InputError(
            f"{quoted(text)} is not a rule. Write it like area=4R,4S or month=1-4 or depth>=200.5, "
            "and end it with any limit such as before 1999 (or after, from, until, in)."
        )
    return Rule(text, match[1], match[2].strip() or "=", match[3], when, year)


def rule_columns(rules: Sequence[str]) -> list[str]:
    return [rule.column.lower() for rule in parse_rules(rules, lambda _: True)]


def _plain(level: object) -> str:
    text = f"{level:.15g}" if isinstance(level, float) else str(level)
    return re.sub(r"^(-?[0-9]+)\.0+$", r"\1", text.strip().casefold())


def _matches(rule: Rule, readings: list[pd.Series], count: int) -> tuple[np.ndarray, dict[str, bool]]:
    """The records with any of the rule's values, and for each value whether a record has it."""
    marked, found = np.zeros(count, dtype=bool), dict[str, bool]()
    for reading in readings:
        if rule.sign in _COMPARISONS:
            hits = _COMPARISONS[rule.sign](_numbers(reading), float(rule.value))
            return hits, {rule.value: bool(hits.any())}
        codes, levels = pd.factorize(reading)
        texts = np.array([*map(_plain, levels), ""], dtype=object)  # the code of a blank is -1
        whole = _plain(rule.value) in texts  # a name may hold a comma
        for value in [rule.value] if whole else [value.strip() for value in rule.value.split(",")]:
            same = texts == _plain(value.strip("\"'"))
            if not value:
                same = matches(pd.Series(texts, dtype="str"), f"{MISSING}|-9+")
            elif not same.any() and (span := _SPAN.fullmatch(value)):
                numbers = _numbers(pd.Series(texts))
                same = (float(span[1]) <= numbers) & (numbers <= float(span[2]))
            if not found.get(value):
                found[value] = bool(same[codes].any())
                marked |= same[codes]
    return marked, found


def _numbers(values: pd.Series) -> np.ndarray:
    return pd.to_numeric(values, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def match_rules(
    data: Dataset, choice: Choice, lookup: Lookup, names: Sequence[str], inside: np.ndarray
) -> RuleMatches:
    """`names` are the columns that `lookup` has, and `inside` marks the records of the chosen years."""
    known = {spelling(name) for name in names}
    applied = {spelling(outcome.column) for outcome in data.rules.values()}
    matched, count = RuleMatches({}, {}, [], {}), len(data.frame)
    kept: dict[tuple[str, str], tuple[list[str], np.ndarray]] = {}
    for kind, items in (("include", choice.include), ("exclude", choice.exclude)):
        for rule in parse_rules(
            items, lambda word: spelling(word.removeprefix(f"{data.name}.")) in known | applied
        ):
            key, column = f"{kind} {quoted(rule.text, 200)}", rule.column.removeprefix(f"{data.name}.")
            if key in data.rules:
                continue
            if spelling(column) not in known:
                remedy = f"The data have no column {quoted(column)}. {did_you_mean(column, names)}"
                matched.outcomes[key] = Outcome("no column", column, remedy, rule.text in choice.optional)
                continue
            readings, has = lookup(column, rule.sign in _COMPARISONS)
            marked, outcome = _apply(rule, readings, has, data, inside)
            matched.outcomes[key] = outcome._replace(column=column, optional=rule.text in choice.optional)
            if kind == "exclude":
                matched.unwanted[f"excluded by {rule.text}"] = marked
                matched.columns[f"excluded by {rule.text}"] = column
                continue
            if not choice.strict and outcome.status == "no match" and _is_amount(rule, data):
                continue  # area=4T is meant for the tows, not for the strata's square miles
            if not has.all():
                files = listed(data.frame["file"][~has].unique())
                finding = f"{files}: no column {quoted(column)}, so {key} kept every record there."
                advice = "Check that these records are all wanted, or add the column."
                matched.checks.append(
                    Check("Choice of records", "warn", finding, advice, size=int((~has).sum()))
                )
            # Values of one column are alternatives; all other rules must hold together.
            group = spelling(column), "" if rule.sign in ("=", "==") else rule.text
            texts, before = kept.get(group, ([], np.zeros(count, dtype=bool)))
            kept[group] = [*texts, rule.text], before | marked | ~has
    included = {}
    for (column, _), (texts, wanted) in kept.items():
        reason = f"not included by {' or '.join(texts)}"
        included[reason], matched.columns[reason] = ~wanted, column
    return matched._replace(unwanted=included | matched.unwanted)


def _is_amount(rule: Rule, data: Dataset) -> bool:
    """Whether a rule asks for one value of a column that this input has as an amount."""
    name = rule.column.lower()
    of_numbers = name in data.frame and pd.api.types.is_float_dtype(data.frame[name])
    return rule.sign in ("=", "==") and of_numbers and name not in (*data.keys, *WHOLE)


def _apply(
    rule: Rule, readings: list[pd.Series], has: np.ndarray, data: Dataset, inside: np.ndarray
) -> tuple[np.ndarray, Outcome]:
    marked, found = _matches(rule, readings, len(has))
    if (earlier := data.levels_read.get(rule.column.lower())) is not None and not all(found.values()):
        once = _matches(rule, [earlier], len(earlier))[1]  # such as in a year that the reader left out
        found = {value: here or once.get(value, False) for value, here in found.items()}
    marked = (~marked if rule.sign == "!=" else marked) & has
    if rule.when:
        years = data.frame["year"] if "year" in data.frame else np.full(len(has), np.nan)
        marked &= _WHEN[rule.when](np.asarray(years), rule.year)
    absent, remedy = tuple(value for value, here in found.items() if not here), ""
    if absent and rule.sign in _COMPARISONS:
        numbers = pd.Series(_numbers(readings[0])).dropna()
        remedy = "Check the number and its unit." if len(numbers) else "Only numbers can be compared."
    elif absent:
        remedy = did_you_mean(
            absent[0],
            [str(level).removesuffix(".0") for r in readings for level in r.dropna().unique()[:5000]],
        )
    # A value with a space may be a rule whose column is misspelt.
    if len(absent) == len(found) or any(" " in value for value in absent):
        return marked, Outcome("no match", "", remedy)
    return marked, Outcome("matched" if (marked & inside).any() else "other years", "", remedy, absent=absent)


def apply_rules(data: Dataset, matched: RuleMatches, strict: bool, inside: np.ndarray) -> Dataset:
    """`data` holds the records that `inside` marks among those judged."""
    checks = _check_outcomes([matched.outcomes]) if strict else []
    remaining = inside.copy()
    for reason, unwanted in matched.unwanted.items():
        if not strict and not (remaining & ~unwanted).any():
            raise InputError(
                f"{data.name}: no record is left; the last were {reason}. If the rule is for another "
                "input, put that input's name before it, as in survey_data.year=2004."
            )
        data = data.drop(unwanted[remaining], reason)
        remaining &= ~unwanted
    return replace(data, rules=data.rules | matched.outcomes, checks=(*data.checks, *matched.checks, *checks))


def choose(
    data: Dataset,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    optional_rules: Collection[str] = (),
    strict: bool = True,
) -> Dataset:
    """Apply rules to the columns of a dataset. Those that its reader has applied are passed over."""
    if not include and not exclude:
        return data
    names = {spelling(name): name for name in data.values}
    every = np.ones(len(data.frame), dtype=bool)

    def lookup(name: str, _: bool) -> tuple[list[pd.Series], np.ndarray]:
        return [data.frame[names[spelling(name)]]], every

    choice = Choice(include, exclude, optional=optional_rules)
    return apply_rules(data, match_rules(data, choice, lookup, list(names.values()), every), strict, every)


def rechosen(inputs: Mapping[str, Dataset], **reading: Any) -> dict[str, Dataset]:
    """The inputs as if they had been read with another `exclude` or `last_year`.

    The files are read again only to bring records back, or for a column that was not read.
    """
    rules, year = reading.get("exclude") or (), reading.get("last_year")
    rules = [rules] if isinstance(rules, str) else rules

    def needs_files(data: Dataset) -> bool:
        before = data.reading.options if data.reading else {}
        later = (
            before.get("last_year") and "last_year" in reading and (year or math.inf) > before["last_year"]
        )
        return bool(later) or ("exclude" in reading and not set(before.get("exclude", ())) <= set(rules))

    def narrowed(data: Dataset) -> Dataset:
        data = choose(data, exclude=rules, strict=len(inputs) == 1 and not data.reading)
        return (
            data.drop(data.frame["year"] > year, f"after {year}") if year and "year" in data.frame else data
        )

    def read_again(data: Dataset) -> Dataset:
        return data.read_again(**reading) if data.reading else narrowed(data)

    found = {name: (read_again if needs_files(data) else narrowed)(data) for name, data in inputs.items()}
    new = {key for name, data in found.items() for key in data.rules if key not in inputs[name].rules}
    if any(
        all(key not in data.rules or data.rules[key].status == "no column" for data in found.values())
        for key in new
    ):
        found = {name: read_again(data) for name, data in inputs.items()}
    _check_outcomes([{key: data.rules[key] for key in new & data.rules.keys()} for data in found.values()])
    return found


def check_rules(*datasets: Dataset | None) -> list[Check]:
    """Refuse a rule of include or exclude that matches nothing in any input, and warn of an idle one.

    Args:
        datasets: The inputs, each read with the same rules and `strict=False`. None is passed over.

    Example:
        >>> check_rules(catch, survey)
    """
    return _check_outcomes([data.rules for data in datasets if data is not None])


def _check_outcomes(inputs: list[dict[str, Outcome]]) -> list[Check]:
    order, findings = ["no column", "no match", "other years", "matched"], []
    for key in dict.fromkeys(key for outcomes in inputs for key in outcomes):
        tried = [outcomes[key] for outcomes in inputs if key in outcomes]
        best = max(tried, key=lambda outcome: (order.index(outcome.status), -len(outcome.absent)))
        if best.optional:
            continue
        if best.status in order[:2]:
            raise InputError(f"The rule {key} matches no record. {best.remedy}")
        if best.status == "other years":
            findings.append(f"The rule {key} matches no record of the chosen years.")
        if best.absent:
            findings.append(f"No record has {listed(map(quoted, best.absent))}, of {key}. {best.remedy}")
    advice = "Correct the rule, or remove what is not needed."
    return [Check("Choice of records", "warn", " ".join(findings), advice)] if findings else []

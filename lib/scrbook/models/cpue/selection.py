"""Which logbook records enter a model. Exclusions are parsed, never evaluated."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset

# The Flemish Cap paper's rule, and so a default: data that it does not bear on are no error.
# The = of a rule is optional, since papermill cannot read a default that has one.
PAPER_EXCLUSION = "country NOR before 1999"

_RULE = re.compile(
    r"\s*(\w+)(?:\s*=\s*|\s+)(.+?)(?:\s+(before|after|from|until|in)\s+([0-9]{4}))?\s*", re.IGNORECASE
)
_WHEN = {
    "before": np.less,
    "after": np.greater,
    "from": np.greater_equal,
    "until": np.less_equal,
    "in": np.equal,
}
_MEASURES = ("catch", "effort", "cpue", "catch_large", "catch_unsorted")


@dataclass(frozen=True)
class _Rule:
    text: str
    column: str
    label: str
    when: str
    year: int

    def matches(self, frame: pd.DataFrame) -> np.ndarray:
        found = (
            self._has_label(frame[self.column]) if self.column in frame else np.zeros(len(frame), dtype=bool)
        )
        if not found.any() and self.text != PAPER_EXCLUSION:
            known = [str(level) for level in frame.get(self.column, pd.Series()).dropna().unique()]
            remedy = did_you_mean(self.label, known) if known else f'The data have no column "{self.column}".'
            raise InputError(f'The exclusion "{self.text}" matches no record. {remedy}')
        return found & _WHEN[self.when](frame["year"].to_numpy(), self.year) if self.when else found

    def _has_label(self, values: pd.Series) -> np.ndarray:
        span = re.fullmatch(r"([0-9]+)\s*-\s*([0-9]+)", self.label)
        if span and pd.api.types.is_numeric_dtype(values):
            return values.between(int(span[1]), int(span[2])).to_numpy(bool, na_value=False)
        same = [v for v in values.dropna().unique() if _plain(v).casefold() == self.label.casefold()]
        return values.isin(same).to_numpy()


def _plain(level: object) -> str:
    return f"{level:g}" if isinstance(level, float) else str(level)


def _parse(text: str) -> _Rule:
    if not (match := _RULE.fullmatch(text)) or match[1].lower() in _MEASURES:
        raise InputError(
            f'"{text}" is not an exclusion. Write it like vessel=V12, month=1-4 or country=NOR before 1999 '
            "(or after, from, until, in)."
        )
    column, label, when, year = match.groups()
    return _Rule(text, column.lower(), label, (when or "").lower(), int(year or 0))


def apply_exclusions(data: Dataset, rules: Sequence[str]) -> Dataset:
    # Matched against all the records, so that one rule's matches are not a reason to refuse the next.
    remaining = np.ones(len(data.frame), dtype=bool)
    for rule, unwanted in [(text, _parse(text).matches(data.frame)) for text in rules]:
        data = data.drop(unwanted[remaining], f"excluded by {rule}")
        remaining &= ~unwanted
    return data


def select_records(data: Dataset, min_effort: float) -> Dataset:
    """Those with a catch and more than `min_effort`, and their cpue. The others are counted by reason."""
    data = data.drop(data.frame["effort"] <= 0, "no effort")
    data = data.drop(data.frame["catch"] <= 0, "no catch")
    data = data.drop(data.frame["effort"] <= min_effort, f"effort of {min_effort:g} or less")
    return replace(data, frame=data.frame.assign(cpue=data.frame["catch"] / data.frame["effort"]))


def factors_of(terms: Sequence[str]) -> list[str]:
    """The factors besides year, of terms that can give a yearly index."""
    parts = [[name.strip() for name in term.split(":")] for term in terms]
    if ["year"] not in parts:
        raise InputError('terms must include "year", whose effects are the index.')
    for term, names in zip(terms, parts, strict=True):
        if not all(re.fullmatch(r"\w+", name) for name in names) or set(names) & set(_MEASURES):
            raise InputError(
                f'"{term}" cannot be a term. Name a factor, such as gear, or two, such as area:month.'
            )
        if len(names) > 1 and "year" in names:
            raise InputError(
                f'With "{term}" there is no single effect of a year, and so no index. Leave it out.'
            )
    return list(dict.fromkeys(name for names in parts for name in names if name != "year"))


def columns_needed(terms: Sequence[str], exclude: Sequence[str] = ()) -> list[str]:
    """The factors to ask read_logbooks for."""
    named = [_parse(rule).column for rule in exclude if rule != PAPER_EXCLUSION]
    return [name for name in dict.fromkeys([*factors_of(terms), *named]) if name != "year"]

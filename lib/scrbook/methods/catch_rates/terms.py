"""The terms that can give a yearly index, and the columns that they need."""

import re
from collections.abc import Sequence

from scrbook.errors import InputError
from scrbook.stats.factor.formula import SPLINE, variables

_MEASURES = {"catch", "effort", "cpue", "catch_large", "catch_unsorted"}


def factors_of(terms: Sequence[str], random: Sequence[str] = ()) -> list[str]:
    """The factors besides year."""
    if ["year"] not in map(variables, terms):
        raise InputError('terms must include "year", whose effects are the index.')
    for term in (*terms, *random):
        names = variables(term)
        if not all(re.fullmatch(r"\w+", name) for name in names) or set(names) & _MEASURES:
            raise InputError(
                f'"{term}" cannot be a term. Name a factor, such as gear, or two, such as area:month.'
            )
        if term in terms and with_year(term) and sorted(names) != ["area", "year"]:
            raise InputError(
                f'With "{term}" there is no single effect of a year, and so no index. Leave it out, or set '
                "method to recommended and list it in random."
            )
    factors = [name for term in (*terms, *random) if not _is_smooth(term) for name in variables(term)]
    if both := {*factors} & {*covariates_of(terms)}:
        raise InputError(f'"{min(both)}" is both a factor and a smooth term. Choose one.')
    return [name for name in dict.fromkeys(factors) if name != "year"]


def covariates_of(terms: Sequence[str]) -> list[str]:
    """The numeric columns of the smooth terms."""
    return [variables(term)[0] for term in terms if _is_smooth(term)]


def with_year(term: str) -> bool:
    """Whether the term is an interaction with year."""
    return "year" in (names := variables(term)) and len(names) > 1


def plain(terms: Sequence[str]) -> list[str]:
    """Those that the papers' method can fit."""
    return [term for term in terms if not _is_smooth(term) and not with_year(term)]


def require_plain(terms: Sequence[str]) -> None:
    for term in terms:
        if term not in plain(terms):
            why = "is a smooth term" if _is_smooth(term) else "leaves no single effect of a year"
            raise InputError(
                f'"{term}" {why}, which the paper\'s method cannot fit. Leave it out, or set method to recommended.'
            )


def _is_smooth(term: str) -> bool:
    return bool(SPLINE.fullmatch(term.strip()))

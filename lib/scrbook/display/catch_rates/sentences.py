"""What a standardized index says, in words."""

import pandas as pd

from scrbook.display.glossary import term_name
from scrbook.display.numbers import change, ices, percent
from scrbook.models.cpue import Standardization
from scrbook.phrases import counted, listed, spans


def summary(result: Standardization, subject: str = "The standardized catch rate") -> list[str]:
    apart = [year for group in result.year_groups[1:] for year in group]
    caveat = f"; {spans(apart)} cannot be compared with these years" if apart else ""
    if len(result.years) < 2:
        return [f"There is no index: no other year can be compared with {result.relative_to}."]
    before, last = result.years[-2:]
    ratio, lower, upper = result.ratio(last, before)
    level = result.canonical.set_index("year").loc[last, "index"]
    return [
        f"{subject} in {last} is {change(ratio)} that of {before} "
        f"(a ratio of {ices(ratio)}, with 95% limits of {ices(lower)} to {ices(upper)}){caveat}.",
        f"It is {change(level)} the geometric mean of {spans(result.years)}.",
        why_it_moved(result.influence.last_change),
    ]


def fitted_terms(result: Standardization, unit: str) -> str:
    return (
        f"This run fits {listed(map(term_name, result.model.terms))} to {counted(len(result.records), unit)}"
    )


def outlier_rule(units: str, residual: str, limit: float | None) -> str:
    if limit is None:
        return "No outliers are removed."
    return f"{units} whose absolute {residual} residual is {limit:g} or more are removed, once."


def cause(term: str) -> str:
    return " and ".join("season" if name == "month" else term_name(name) for name in term.split(" and "))


def why_it_moved(parts: pd.Series) -> str:
    if parts.empty:
        return ""
    moved = {name: percent(factor - 1, signed=True) for name, factor in parts.items()}
    mix = [f"{moved[name]} from {cause(name)}" for name in parts.index[:-3]]
    remains = percent(parts["index"] * parts["other"] - 1, signed=True)
    apart = f" (the standardized index moved by {moved['index']})" * (moved["index"] != remains)
    opening = f"The nominal rate moved by {moved['nominal']}"
    if not mix:
        return f"{opening}, and the model has no other term to account for it."
    return f"{opening}: {listed(mix)}, which leaves {remains}{apart}."

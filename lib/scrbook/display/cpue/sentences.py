"""What a standardized index says, in words."""

from scrbook.display.glossary import term_name
from scrbook.display.numbers import change, ices, percent
from scrbook.models.cpue import Standardization
from scrbook.models.cpue.influence import Influence
from scrbook.phrases import listed, spans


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
        why_it_moved(result.influence),
    ]


def cause(term: str) -> str:
    return " and ".join("season" if name == "month" else term_name(name) for name in term.split(" and "))


def why_it_moved(influence: Influence) -> str:
    parts = influence.last_change
    if parts.empty:
        return ""
    moved = {name: percent(factor - 1, signed=True) for name, factor in parts.items()}
    mix = [f"{moved[name]} from {cause(name)}" for name in influence.table]
    remains = percent(parts["index"] * parts["other"] - 1, signed=True)
    apart = f" (the standardized index moved by {moved['index']})" * (moved["index"] != remains)
    opening = f"The nominal rate moved by {moved['nominal']}"
    if not mix:
        return f"{opening}, and the model has no other term to account for it."
    return f"{opening}: {listed(mix)}, which leaves {remains}{apart}."

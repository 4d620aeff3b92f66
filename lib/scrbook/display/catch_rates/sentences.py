"""What a standardized index says, in words."""

import pandas as pd

from scrbook.display.glossary import term_name
from scrbook.display.numbers import change, with_limits
from scrbook.models.cpue import RateModel, Standardization
from scrbook.models.factor.formula import variables
from scrbook.phrases import counted, listed, spans


def summary(result: Standardization, subject: str = "The standardized catch rate") -> list[str]:
    if not result.converged:
        return ["There is no index: the fit did not converge."]
    if len(result.years) < 2:
        return [f"There is no index: no other year can be compared with {result.relative_to}."]
    apart = [year for group in result.year_groups[1:] for year in group]
    caveat = f"; {spans(apart)} cannot be compared with these years" if apart else ""
    if len(later := result.index.query("year > @result.years[-1] and note == 'only zeros'")):
        caveat += f"; nothing was caught in {spans(later['year'])}"
    said = values(result)
    return [
        f"{subject} in {said['index_year']} is {said['change']} that of {result.years[-2]} "
        f"(a ratio of {said['ratio']}, with 95% limits of {said['ratio_lower']} to {said['ratio_upper']}){caveat}.",
        f"It is {said['against_mean']} the geometric mean of {spans(result.years)}.",
        why_it_moved(result.influence.last_change),
    ]


def values(result: Standardization, prefix: str = "") -> dict[str, str]:
    """The last year's result, to the precision that its errors support."""
    if len(result.years) < 2:
        return {}
    before, last = result.years[-2:]
    index, ratio, level = (result.effects.relative(to).loc[last] for to in (result.relative_to, before, None))
    said = {
        "index_year": str(last),
        "reference": str(result.relative_to),
        "records": f"{len(result.fit.data):,}",
    }
    for name, row in (("index", index), ("ratio", ratio)):
        limits = with_limits(row["index"], row["lower"], row["upper"])
        said |= dict(zip((name, f"{name}_lower", f"{name}_upper"), limits, strict=True))
    for name, row in (("change", ratio), ("against_mean", level)):
        said[name] = change(row["index"], row["index"] * row["se"])
    return {prefix + name: text for name, text in said.items()}


def fitted_terms(result: Standardization, unit: str) -> str:
    random = listed(map(term_name, getattr(result.fit, "random", ())))
    terms = listed(map(term_name, result.model.terms)) + f", with {random} as random," * bool(random)
    return f"This run fits {terms} to {counted(len(result.records), unit)}"


def kind_of_residual(result: Standardization) -> str:
    if isinstance(result.model, RateModel):
        return "deviance" if result.model.family == "gamma" else "studentized"
    return "quantile"


def outlier_rule(units: str, residual: str, limit: float | None) -> str:
    if limit is None:
        return "No outliers are removed."
    return f"{units} whose absolute {residual} residual is {limit:g} or more are removed, once."


def cause(term: str) -> str:
    """Such as "vessel and season", for terms that share an influence."""
    names = [name if ":" in name else variables(name)[0] for name in term.split(" and ")]
    return listed("season" if name == "month" else term_name(name) for name in names)


def _rounded(factor: float) -> str:
    return f"{factor - 1:+,.0%}".replace("-", "−") if round(100 * factor) != 100 else "0%"


def why_it_moved(parts: pd.Series) -> str:
    if parts.empty:
        return ""
    moved = {name: _rounded(factor) for name, factor in parts.items()}
    mix = [f"{moved[name]} from {cause(name)}" for name in parts.index[:-3]]
    remains = _rounded(parts["index"] * parts["other"])
    apart = f" (the standardized index moved by {moved['index']})" * (moved["index"] != remains)
    opening = f"The nominal rate moved by {moved['nominal']}"
    if not mix:
        return f"{opening}, and the model has no other term to account for it."
    return f"{opening}: {listed(mix)}, which leaves {remains}{apart}."

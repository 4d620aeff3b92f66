"""What the stratified model found, in words."""

import numpy as np

from scrbook.display.numbers import change, ices
from scrbook.models.stratified import StratifiedModel
from scrbook.phrases import counted, listed, spans
from scrbook.reports.cod_year_class.stocks import Models


def summary(models: Models) -> list[str]:
    by_stock = [_clauses(model, again=len(models) > 1) for model in models.values()]
    return [f"{text[0].upper()}{text[1:]}." for text in map("; ".join, zip(*by_stock, strict=True))]


def _clauses(model: StratifiedModel, again: bool) -> list[str]:
    """`again` names the stock in each clause, and not only the first."""
    where = f"in {model.stock.name} "
    effects = model.effects.dropna()
    year, (effect, se), ranked = effects.index[-1], effects.iloc[-1], effects["effect"].sort_values().index
    surveys = model.strength.set_index("year_class").loc[year, "surveys"]
    low, high = ices(np.exp(effect - se)), ices(np.exp(effect + se))
    return [
        f"{where}the {year} class is {change(np.exp(effect))} the geometric mean of {spans(effects.index)}",
        f"{where * again}it rests on {counted(surveys, 'survey')}, and ±1 SE spans {low} to {high} times that mean",
        f"{where * again}the strongest class is {ranked[-1]} and the weakest {ranked[0]}",
    ]


def unweighted_only(model: StratifiedModel) -> str:
    if any(", weighted" in column for column in model.formulations):
        return ""
    why = "no stratum areas were given" if model.strata is None else "some strata have no area"
    return f"{model.stock.name}: {why}, so there is no weighted fit to compare."


def method(model: StratifiedModel) -> str:
    records, standard = model.records, model.standard
    periods = f"in the periods {listed(model.periods)}" if len(model.periods) > 1 else "as one period"
    return (
        f"{model.stock.name}: {counted(len(records), 'stratum mean')} from {spans(records['year'])}, {periods}, "
        f"for ages {spans(records['age'])} in {counted(records['stratum'].nunique(), 'stratum', 'strata')}, "
        f"{'weighted' if model.stock.weighted else 'not weighted'} by stratum area, with c = {model.constant:g}. "
        f"Standard predictions are for age {standard['age']} in stratum {standard['stratum']}, {standard['period']}."
    )

"""Starting values, taken from the data so that any stock and any units will do."""

from typing import Any

import numpy as np

from scrbook.methods.length.lengths import Lengths
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.scales import root_shares, scale_for
from scrbook.methods.length.settings import Choices

GROWTH_TRIALS = 25


def first_start(likelihood: Likelihood) -> np.ndarray:
    middling = growth_rates(likelihood.model, 3)[1]
    return with_best_growth(likelihood, first_guess(likelihood, middling))


def growth_rates(model: Model, count: int) -> np.ndarray:
    """From a stock whose oldest age reaches 40% of its final length, to one that is full-grown halfway there."""
    if given := model.stock.growth_rate_bounds:
        return np.geomspace(given[0], given[1], count)
    return np.geomspace(0.5, 8, count) / (model.stock.ages[-1] + 1)


def with_best_growth(likelihood: Likelihood, x: np.ndarray) -> np.ndarray:
    """`x` with the k that suits its other values best.

    Each way of matching ages to the modes in the lengths is a local optimum, which no gradient leads out of.
    """
    model = likelihood.model
    starts = [x]
    if model.by_length:
        # A curve that selects the wrong lengths makes the wrong k look best, so the data's own L50s are tried too.
        starts.append(x.copy())
        for block, first in _first_selection(model).items():
            l50s = slice(None, None, len(first) // len(model.period_starts[block]))
            starts[-1][model.blocks[block]][l50s] = first[l50s]
    rates = np.r_[x[model.blocks["k"]], np.log(growth_rates(model, GROWTH_TRIALS))]
    trials = np.repeat(starts, len(rates), axis=0)
    trials[:, model.blocks["k"]] = np.tile(rates, len(starts))[:, None]
    values = [likelihood.value(trial) for trial in trials]
    return trials[np.argmin(np.nan_to_num(values, nan=np.inf))]


@np.errstate(divide="ignore", invalid="ignore")  # a guess that predicts no animals is dropped by the search
def first_guess(likelihood: Likelihood, k: float) -> np.ndarray:
    model = likelihood.model
    stock, data = model.stock, model.data
    m = stock.natural_mortality
    decline = -1.5 * m * np.arange(1, len(stock.age_range) - 1)
    values: dict[str, Any] = {
        "recruits": 0.0,
        "initial": decline,
        "fbar": np.log(m / 2 * model.f_scale),
        **_first_selection(model),
        "k": np.log(k),
        "spread": np.log(stock.length_infinity / 20),
        "catch_sd": 0.0,
        "survey_sd": 0.0,
        "biomass_sd": np.log(0.4),
        "index_q": 0.0,
        "index_sd": 0.2,
        "catch_correlation": 0.0,
        "survey_correlation": 0.0,
    }
    state = likelihood.evaluate(model.join(values))
    level = {}
    for name, source in data.sources.items():
        observed, predicted = source.numbers[source.seen], state[name][source.seen]
        ratio = observed.sum() / predicted.sum()
        level[name] = np.log(ratio)
        if isinstance(model.choices, Choices):
            scale = scale_for(model.choices.error_scale, source)
            errors = scale.forward(observed) - scale.forward(ratio * predicted)
        else:
            errors = (root_shares(source.numbers) - root_shares(state[name]))[source.seen]
        values[f"{name}_sd"] = np.log(np.mean(errors**2)) / 2
    if model.by_length and (reported := data.totals > 0).any():
        level["catch"] = np.log(data.totals[reported].sum() / state["catch_weight"][reported].sum())
    values["recruits"] = level["catch"]
    values["initial"] = level["catch"] + decline
    if model.survey_counts:
        # By length, each period has a curve of two parameters and then its catchability.
        own = slice(2, None, 3) if model.by_length else slice(None)
        values["catchability"][own] = level["survey"] - level["catch"]
    if data.indices:
        observed = np.concatenate([each.table["index"] for each in data.indices])
        names = np.concatenate([[each.name] * len(each.years) for each in data.indices])
        logs = np.log(observed / state["index"]) - level["catch"]
        values["index_q"] = [logs[names == name].mean() for name, _ in model.index_catchabilities]
    return model.join(values)


def _first_selection(model: Model) -> dict[str, np.ndarray]:
    if model.by_length:
        # A curve that rises where a quarter of the animals caught have been counted.
        fleet, survey = (
            np.log([_quartile(source), model.stock.length_infinity / 6])
            for source in model.data.sources.values()
        )
        first = {"selectivity": fleet, "catchability": np.r_[survey, 0] if model.survey_counts else survey}
    else:
        ages = {
            block: len(model.labels[block]) // len(starts) for block, starts in model.period_starts.items()
        }
        below_top = np.linspace(1, 0, ages["selectivity"], endpoint=False)
        first = {"selectivity": -4 * below_top**2, "catchability": np.zeros(ages["catchability"])}
    return {block: np.tile(first[block], len(starts)) for block, starts in model.period_starts.items()}


def _quartile(source: Lengths) -> float:
    counted = np.nansum(source.numbers, axis=0).cumsum()
    return float(source.middles[np.searchsorted(counted, counted[-1] / 4)])

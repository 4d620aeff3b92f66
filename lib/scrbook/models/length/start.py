"""Starting values, taken from the data so that any stock and any units will do."""

import numpy as np

from scrbook.models.length.likelihood import Likelihood
from scrbook.models.length.parameters import Model
from scrbook.models.length.scales import scale_for

GROWTH_TRIALS = 25


def first_start(likelihood: Likelihood) -> np.ndarray:
    middling = growth_rates(likelihood.model, 3)[1]
    return with_best_growth(likelihood, first_guess(likelihood, middling))


def growth_rates(model: Model, count: int) -> np.ndarray:
    """From a stock whose oldest age reaches 40% of its final length, to one that is full-grown halfway there."""
    return np.geomspace(0.5, 8, count) / (model.stock.ages[-1] + 1)


def with_best_growth(likelihood: Likelihood, x: np.ndarray) -> np.ndarray:
    """`x` with the k that suits its other values best.

    Each way of matching ages to the modes in the lengths is a local optimum, which no gradient leads out of.
    """
    model = likelihood.model
    trials = np.tile(x, (GROWTH_TRIALS + 1, 1))
    trials[1:, model.blocks["k"]] = np.log(growth_rates(model, GROWTH_TRIALS))[:, None]
    values = [likelihood.value_and_gradient(trial)[0] for trial in trials]
    return trials[np.argmin(np.nan_to_num(values, nan=np.inf))]


def first_guess(likelihood: Likelihood, k: float) -> np.ndarray:
    model = likelihood.model
    stock, data = model.stock, model.data
    m = stock.natural_mortality
    decline = -1.5 * m * np.arange(1, len(stock.age_range) - 1)
    periods = len(model.period_starts["selectivity"])
    below_top = np.linspace(1, 0, len(model.labels["selectivity"]) // periods, endpoint=False)
    values = {
        "recruits": 0.0,
        "initial": decline,
        "fbar": np.log(m / 2),
        "selectivity": np.tile(-4 * below_top**2, periods),
        "catchability": 0.0,
        "k": np.log(k),
        "spread": np.log(stock.length_infinity / 20),
        "catch_sd": 0.0,
        "survey_sd": 0.0,
        "catch_correlation": 0.0,
        "survey_correlation": 0.0,
    }
    state = likelihood.evaluate(model.join(values))
    level = {}
    for name, source in data.sources.items():
        observed, predicted = source.numbers[source.seen], state[name][source.seen]
        ratio = observed.sum() / predicted.sum()
        level[name] = np.log(ratio)
        scale = scale_for(model.choices.error_scale, source)
        errors = scale.forward(observed) - scale.forward(ratio * predicted)
        values[f"{name}_sd"] = np.log(np.mean(errors**2)) / 2
    values["recruits"] = level["catch"]
    values["initial"] = level["catch"] + decline
    values["catchability"] = level["survey"] - level["catch"]
    return model.join(values)

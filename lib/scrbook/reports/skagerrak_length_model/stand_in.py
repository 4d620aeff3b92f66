"""Catch and survey at length, drawn from a stock whose F and SSB follow Table 1 of SCR 15/056."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from scrbook.bundled import SIMULATED
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.observations import Lengths, Observations
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.scales import scale_for
from scrbook.methods.length.settings import Choices, Stock
from scrbook.reports.skagerrak_length_model.paper import table1
from scrbook.reports.skagerrak_length_model.recommended_stand_in import SEED, autoregressive
from scrbook.reports.stand_ins import save

# The paper's design. It gives neither the last length class nor the survey's dates, which are the real ones.
FIRST_CLASS = {"catch": 8, "survey": 7}
LAST_CLASS = 30
NO_SURVEY = 2003
TIMING_FROM = {1988: 0.8, 2004: 0.4, 2006: 0.08}

# The paper prints none of these. They are round figures near our own fits to the real stock.
K, SPREAD = 0.47, 1.5
SELECTIVITY = (0.002, 0.08, 0.6)  # relative to the oldest ages
CATCHABILITY = (0.05, 0.3, 0.6, 1.5)
ERROR_SD = {"catch": 1.5, "survey": 4.0}  # of square roots of millions
NEIGHBOUR_CORRELATION = {"catch": 0.0, "survey": 0.8}
# SSB is a moving sum of year classes, so following it exactly would take a saw-tooth of recruits.
RECRUIT_SHRINKAGE = 0.05


@cache
def simulated_stock() -> tuple[Observations, dict[str, np.ndarray]]:
    """The design, and the state of the stock that has Table 1's F and comes closest to its SSB."""
    from scipy.optimize import least_squares  # slow to import, and a draft does not come here

    printed = table1()
    years, fished = printed["year"].to_numpy(), printed["fbar"].notna().to_numpy()
    design = {}
    for name, sampled in (("catch", fished), ("survey", years != NO_SURVEY)):
        edges = np.arange(FIRST_CLASS[name], LAST_CLASS + 2.0)
        design[name] = Lengths(edges, np.outer(np.where(sampled, 1, np.nan), np.ones(len(edges) - 1)))
    timing = pd.Series(TIMING_FROM).reindex(years).ffill().to_numpy()
    data = Observations(years, design["catch"], design["survey"], timing, np.full(len(years), np.nan))
    model = Model(data, Stock(), Choices())
    likelihood = Likelihood(model)
    known = dict.fromkeys(model.labels, 1.0) | {
        "fbar": printed["fbar"].dropna(),
        "selectivity": SELECTIVITY,
        "catchability": CATCHABILITY,
        "k": K,
        "spread": SPREAD,
    }
    x = np.log(model.join(known))
    # The year classes in order of birth, and the deaths that those of the first year have behind them.
    initial = np.arange(len(x))[model.blocks["initial"]]
    cohorts = np.r_[initial[::-1], np.arange(len(x))[model.blocks["recruits"]]]
    deaths = np.cumsum(likelihood.evaluate(x)["f"][0, : len(initial)] + model.stock.natural_mortality)

    def state(log_recruits: np.ndarray) -> dict[str, np.ndarray]:
        x[cohorts] = log_recruits
        x[initial] -= deaths
        return likelihood.evaluate(x)

    def misfit(log_recruits: np.ndarray) -> np.ndarray:
        ssb = np.log(state(log_recruits)["ssb"] / printed["ssb"].to_numpy())
        return np.r_[ssb, RECRUIT_SHRINKAGE * (log_recruits - log_recruits.mean())]

    return data, state(least_squares(misfit, np.full(len(cohorts), 10.0), xtol=1e-12, ftol=1e-12).x)


def truth() -> pd.DataFrame:
    """Year, SSB in tonnes, Fbar and recruitment in millions of the simulated stock."""
    (data, state), stock = simulated_stock(), Stock()
    return pd.DataFrame(
        {
            "year": data.years,
            "ssb": state["ssb"],
            "fbar": np.where(data.has_catch, state["f"] @ stock.fbar_weights, np.nan),
            "recruitment": state["numbers"][:, stock.recruitment_age],
        }
    )


def simulate(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """The catch and the survey, by file name. An error that would take a number below zero leaves zero."""
    data, state = simulated_stock()
    random, tables = np.random.default_rng(seed), {}
    for name, source in data.sources.items():
        expected = state[name][source.sampled]
        scale = scale_for("sqrt", replace(source, numbers=expected))
        errors = autoregressive(random, NEIGHBOUR_CORRELATION[name], *expected.shape)
        year, length = np.nonzero(source.seen)
        table = pd.DataFrame({"year": data.years[year], "length": source.edges[length].astype(int)})
        table["number"] = scale.back(scale.forward(expected) + ERROR_SD[name] * errors).ravel().round(2)
        if name == "survey":
            table["timing"] = data.timing[year]
        tables[f"{name}_at_length"] = table.assign(origin="simulated")
    return tables


def recovery(summary: pd.DataFrame, simulated: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each estimate of a summary beside the value simulated. An interval that was withheld covers nothing."""
    true = (
        (truth() if simulated is None else simulated)
        .melt("year", var_name="quantity", value_name="true")
        .dropna()
    )
    parts = [
        summary[["year", name, f"{name}_lower", f"{name}_upper"]]
        .set_axis(["year", "estimate", "lower", "upper"], axis="columns")
        .assign(quantity=name)
        for name in true["quantity"].unique()
    ]
    table = true.merge(pd.concat(parts))
    covered = table["true"].between(table["lower"], table["upper"])
    return table.assign(error=table["estimate"] / table["true"] - 1, covered=covered)


if __name__ == "__main__":
    for file, frame in simulate().items():
        save(frame, SIMULATED / "skagerrak_length_model" / f"{file}.csv")

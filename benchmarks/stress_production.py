"""The production model's rows of the stress benchmark. The last value is B/Bmsy at the start of the advice year.

The stock is a Schaefer one that steps monthly for 30 years, with a mid-year survey. Its r, first B/K and SDs
vary between stocks, and the fit has the priors that `scrbook init` writes. The sound row makes every refit that
the report does. The others make only those that could name their cause.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from stress import Row, Trial

from scrbook import ProductionModel, read_catch_totals, read_indices
from scrbook.methods.production import checks

CAPACITY, CATCHABILITY = 50_000, 0.5
GUIDED = {"n": 2, "alpha": "none", "beta": "none"} | {
    name: [median, 0.5]
    for name, median in {"r": 0.6, "bkfrac": 0.5, "sdb": 0.15, "sdi": 0.2, "sdc": 0.05}.items()
}
# F/Fmsy at evenly spaced times.
CONTRAST, LEVEL, DECLINE = (0.4, 1.2, 1.9, 0.5, 0.6, 1.0), (0.8, 0.8), (0.3, 1.8)


def simulate(
    seed: int,
    fishing: tuple[float, ...] = CONTRAST,
    closed: range = range(0),
    last_k: float = 1,
    years: int = 30,
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, float]]:
    """The catches, the index, and the true status and advice. K falls to `last_k` of itself in the last ten years."""
    random = np.random.default_rng([seed, 31])
    r, depletion, sdb, sdi = random.lognormal(np.log([0.6, 0.65, 0.12, 0.2]), 0.25)
    wanted = np.interp(np.linspace(0, 1, years), np.linspace(0, 1, len(fishing)), fishing)
    rates = r / 2 * wanted * random.lognormal(0, 0.1, years) * ~np.isin(range(years), closed)
    capacities = CAPACITY * np.interp(range(years), [years - 11, years - 1], [1, last_k])
    biomass, rows = depletion * CAPACITY, []
    for rate, capacity in zip(rates, capacities, strict=True):
        months = []
        for shock in random.normal(0, sdb / 12**0.5, 12):
            months.append(biomass)
            biomass *= np.exp((r * (1 - biomass / capacity) - rate - sdb**2 / 2) / 12 + shock)
        rows.append((rate * np.mean(months), CATCHABILITY * months[6]))
    seen = pd.DataFrame(rows * random.lognormal(0, [0.05, sdi], (years, 2)), columns=["catch_t", "index"])
    seen["year"] = range(2025 - years, 2025)
    # Schaefer's stochastic reference points (Bordet and Rivest 2014).
    fmsy, noise = r / 2, sdb**2 / (2 - r / 2) ** 2
    bmsy, fmsy = capacity / 2 * (1 - noise / fmsy), fmsy - noise * (1 - fmsy)
    truth = {"b_bmsy": biomass / bmsy, "f_fmsy": rate / fmsy, "msy": bmsy * fmsy, "catch": 0.0}
    rate = fmsy * min(1, biomass / (0.5 * bmsy)) * (biomass >= 0.3 * bmsy)  # ICES's rule
    for _ in range(12):
        truth["catch"] += rate * biomass / 12
        biomass *= np.exp((r * (1 - biomass / capacity) - rate) / 12)
    return seen[["year", "catch_t"]], seen[["year", "index"]].assign(index_name="survey", timing=0.5), truth


def model_of(totals: pd.DataFrame, indices: pd.DataFrame) -> ProductionModel:
    with tempfile.TemporaryDirectory() as folder:
        totals.to_csv(catch_file := Path(folder, "catch.csv"), index=False)
        indices.to_csv(index_file := Path(folder, "indices.csv"), index=False)
        return ProductionModel(read_indices(index_file), read_catch_totals(catch_file))


def trial(seed: int, causes: tuple[str, ...], priors: dict | None = None, **scenario: object) -> Trial:
    totals, indices, truth = simulate(seed, **scenario)
    stock = model_of(totals, indices).model(priors=GUIDED | (priors or {}))
    last, fit, found = stock.summary.iloc[-1], stock._fit, []
    if not causes or causes == POOR:
        found += [each.check(f"Retrospective pattern ({name})") for name, each in stock.peeled.items()]
        found += [stock.hindcast.check("")] if stock.hindcast else []
    if causes == POOR:
        found += [*stock._acceptance, *(checks.production(fit) if fit.converged else ())]
    else:
        found += stock.checks()
    return Trial(bool(last["b_bmsy_lower"] <= truth["b_bmsy"] <= last["b_bmsy_upper"]), found)


def row(case: str, *causes: str, **options: object) -> Row:
    return Row("production_model", case, partial(trial, causes=causes, **options), causes)


POOR = ("Recent production", "Hindcast")
UNINFORMED = ("Prior", "Scale", "Precision", "Convergence", "Choice of optimum")
ROWS = [
    row("Sound, with contrast"),
    row("No contrast", *UNINFORMED, fishing=LEVEL),
    row("A one-way decline", *UNINFORMED, fishing=DECLINE),
    row("A closure of five years", *UNINFORMED, closed=range(15, 20)),
    row("K falls by 70% in the last ten years", *POOR, last_k=0.3),
    row(
        "The prior on q is a third of the truth",
        "Prior on q",
        "Prior against the data (q",
        priors={"q": [CATCHABILITY / 3, 0.3]},
    ),
]

"""Bias and coverage of the paper's length model, over data sets drawn from the stand-in's stock.

python benchmarks/length_simulation.py [DATA SETS]
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd
from length_real import every_check

from scrbook.methods.length import LengthModel, Stock, observe
from scrbook.methods.length.per_recruit import Fishery
from scrbook.reports.skagerrak_length_model.stand_in import SPREAD, K, recovery, simulate, simulated_stock


def scores(results: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(results)
    last = table[table["year"] == table.groupby("quantity")["year"].transform("max")]
    by_year = table.groupby(["quantity", "year"]).agg(bias=("error", "median"), coverage=("covered", "mean"))
    return pd.DataFrame(
        {
            "median bias": table.groupby("quantity")["error"].median(),
            "coverage": table.groupby("quantity")["covered"].mean(),
            "last year's bias": last.groupby("quantity")["error"].median(),
            "last year's coverage": last.groupby("quantity")["covered"].mean(),
            "worst year's bias": by_year["bias"].groupby("quantity").agg(lambda bias: max(bias, key=abs)),
            "worst year's coverage": by_year["coverage"].groupby("quantity").min(),
        }
    ).round(3)


def advice_recovery(model: LengthModel) -> pd.DataFrame:
    """F0.1, and the first forecast year at F0.1, beside what the simulated stock would give."""
    state, advice = simulated_stock()[1], model.advice()
    to_20, fishery = (
        Fishery(Stock(), state["selectivity"][0], K, SPREAD, age, m=Stock().natural_mortality)
        for age in (20, 4)
    )
    f01, numbers = to_20.f01(), state["numbers"][-1]
    left = numbers * np.exp(-fishery.mortality(f01))
    true = {
        "fbar": f01,
        "catch": fishery.catch(numbers, f01),
        "ssb_next": left[:-1] @ fishery.spawning_weight[1:],
    }
    row = advice.forecast.query("scenario == 'F0.1'").iloc[0]
    return pd.DataFrame(
        {
            "quantity": f"{name} at F0.1",
            "year": row["year"],
            "error": row[name] / value - 1,
            "covered": row[f"{name}_lower"] <= value <= row[f"{name}_upper"],
        }
        for name, value in true.items()
    )


def main(count: int) -> None:
    sets = [observe(*simulate(seed).values()) for seed in range(1, count + 1)]
    results, raised = [], Counter()
    for data in sets:
        model = LengthModel(data)
        results += [recovery(model.summary), advice_recovery(model)]
        raised.update(
            f"{check.status}: {check.name}" for check in every_check(model) if check.status != "pass"
        )
    print(f"The whole assessment, on {count} data sets\n{scores(results).to_string()}")
    print(f"Checks that did not pass: {dict(raised)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)

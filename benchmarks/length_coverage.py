"""Bias and coverage of the recommended length model, in every year, with constant and with drifting growth.

python benchmarks/length_coverage.py [DATA SETS]
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd
from length_simulation import scores

from scrbook.checks import Check
from scrbook.methods.length import choices_for, observe, stock_for
from scrbook.methods.length.checks import fit as tests
from scrbook.methods.length.checks.level import level_checks
from scrbook.methods.length.fit import LengthFit, fit_lengths
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.refits import fits_by_m, peel, peeler, profile_m
from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
from scrbook.reports.skagerrak_length_model.stand_in import recovery

STOCKS = {
    "As assumed": {},
    "k falls by 20%": {"growth_drift": -0.2},
}


def fitted(stock: SimulatedStock) -> LengthFit:
    catch, totals, survey = stock.sample().values()
    data = observe(catch, survey, totals, catch_lengths=None, survey_lengths=None)
    return fit_lengths(Model(data, stock_for("recommended"), choices_for("recommended")))


def raised(fit: LengthFit) -> list[Check]:
    found = [
        *tests.optimum_checks(fit),
        *tests.result_checks(fit),
        *tests.residual_checks(fit),
        *level_checks(fit),
    ]
    found += [
        each.check(f"Retrospective {name}")
        for name, each in peel(fit, 5, peeler(fit, fit.model.data.peeled)).items()
    ]
    found.append(
        tests.profile_check(profile_m(fit, fits_by_m(fit, [0.8, 1.2])), 0.75, tests.critical_difference(fit))
    )
    return [check for check in found if check.status != "pass"]


def covered_by_hessian(fit: LengthFit, truth: pd.DataFrame) -> dict[str, float]:
    """What the usual intervals would give: 1.96 errors from the inverse Hessian."""
    shares = {}
    for name in ("ssb", "fbar"):
        logs, slopes = fit.log_results[name]
        se = np.sqrt(((slopes @ fit.inverse_hessian) * slopes).sum(axis=1))
        shares[name] = (np.abs(logs - np.log(truth[name].dropna())) < 1.96 * se).mean()
    return shares


def study(label: str, count: int) -> None:
    results, plain, found = [], [], Counter()
    for seed in range(1, count + 1):
        stock = SimulatedStock(seed, **STOCKS[label])
        fit = fitted(stock)
        results.append(recovery(fit.summary, stock.truth()))
        plain.append(covered_by_hessian(fit, stock.truth()))
        doubts = raised(fit)
        found.update([f"{each.status}: {each.name}" for each in doubts])
        found.update({f"any {each.status}" for each in doubts})
    print(f"\n{label}: one search on each of {count} data sets\n{scores(results).to_string()}")
    print(f"Coverage from the inverse Hessian alone: {pd.DataFrame(plain).mean().round(3).to_dict()}")
    print(f"Checks that did not pass: {dict(found)}", flush=True)


if __name__ == "__main__":
    for name in STOCKS:
        study(name, int(sys.argv[1]) if len(sys.argv) > 1 else 20)

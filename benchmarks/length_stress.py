"""The recommended length model on simulated stocks in trouble: its bias, its coverage and its warnings.

    python benchmarks/length_stress.py [STOCKS [FIRST SEED]]

Seeds from 0 are for reporting, and those from 1000 for tuning. A steady stock gets every search, refit and check of
the full report. The others get the first search alone, and the checks that need no other.
"""

import sys
from collections import Counter

import pandas as pd
from length_real import every_check
from length_stocks import STEADY, STOCKS, Stock, draw

from scrbook.checks import Check
from scrbook.methods.length import Advice, LengthModel, Outlook, choices_for, observe, stock_for
from scrbook.methods.length.checks import fit as checks
from scrbook.methods.length.checks.data import data_checks
from scrbook.methods.length.checks.level import level_checks
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.parameters import Model


def trial(stock: Stock, seed: int, **form: object) -> tuple[dict[str, float], list[Check]]:
    drawn = draw(stock, seed)
    data = observe(drawn.catch, drawn.survey, drawn.totals, catch_lengths=None, survey_lengths=None)
    given = data, stock_for("recommended", **stock.biology), choices_for("recommended", **form)
    if stock == STEADY:
        model = LengthModel(*given)
        fit, found = model.fit, every_check(model)
    else:
        fit = fit_lengths(Model(*given))
        kinds = checks.optimum_checks, checks.result_checks, checks.residual_checks, data_checks, level_checks
        found = [each for kind in kinds for each in kind(fit)]
    outlook = Outlook(reference_points={"Fusual": stock.fbar}, f_multipliers=[], forecast_years=1)
    option = Advice(fit, outlook).catch_options.set_index("scenario").loc["Fusual"]
    last, ssb, catch = fit.summary.iloc[-1], drawn.ssb.iloc[-1], drawn.next_catch
    return {
        "SSB": last["ssb"] / ssb,
        "catch": option["catch"] / catch,
        "SSB covered": last["ssb_lower"] < ssb < last["ssb_upper"],
        "catch covered": option["catch_lower"] < catch < option["catch_upper"],
        "warned": any(each.status != "pass" for each in found),
        "failed": any(each.status == "fail" for each in found),
    }, [each for each in found if each.status != "pass"]


def main(count: int = 100, first_seed: int = 0) -> None:
    for name, stock in STOCKS.items():
        results = [trial(stock, seed) for seed in range(first_seed, first_seed + count)]
        table = pd.DataFrame(row for row, _ in results)
        ratios = ", ".join(f"{what} {ratio:.3f}" for what, ratio in table[["SSB", "catch"]].median().items())
        counts = ", ".join(f"{what} {number}" for what, number in table.iloc[:, 2:].sum().items())
        raised = Counter(each.name for _, found in results for each in found)
        print(
            f"{name}: median over the truth: {ratios}. Of {count}: {counts}.\n    {dict(raised)}", flush=True
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

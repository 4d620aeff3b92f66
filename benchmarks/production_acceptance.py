"""How wrong the production model's advice is, among the fits that fail each of spict's acceptance checks.

The stocks are the stress benchmark's with contrast, without, and in decline, each under spict's priors and the guided
ones. The advice is taken as if nothing were withheld, and set against ICES's rule on the true stock. It is wrong if
the two differ more than twofold, or if the fit gives no catch at all.

python benchmarks/production_acceptance.py [FILE.csv, to keep each fit's figures]
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from stress_production import CONTRAST, DECLINE, GUIDED, LEVEL, model_of, simulate

from scrbook.methods.production import checks, forecast, residuals

SEEDS = range(1000, 1100)
HISTORIES = {"contrast": CONTRAST, "level": LEVEL, "decline": DECLINE}
SPANS = [1, 3, 10, 30, 100, 1000, np.inf]


def fitted(seed: int, history: str, guided: bool) -> dict:
    totals, indices, truth = simulate(seed, HISTORIES[history])
    stock = model_of(totals, indices).model(priors=GUIDED if guided else {}, starts=2)
    row = {"seed": seed, "history": history, "guided": guided}
    if not stock._fit.converged:
        return row
    last, (_, lower, upper) = stock.summary.iloc[-1], stock._fit.points.loc["K"]
    row |= {name: last[f"{name}_upper"] / last[f"{name}_lower"] for name in ("b_bmsy", "f_fmsy")}
    # Two catches that are both under a tenth of MSY are the same advice.
    ours, true = np.maximum(
        [forecast.advise(stock._fit, stock._plan).catch, truth["catch"]], truth["msy"] / 10
    )
    tests = checks.one_step(residuals.residual_tests(stock.residuals))
    return row | {
        "ratio": ours / true,
        "scale": upper / lower,
        "shape": stock._acceptance[-1].status != "pass",
        "residuals": next(tests).status != "pass",
        "retrospective": any(each.check().status != "pass" for each in stock.peeled.values()),
    }


def wrong_by(fits: pd.DataFrame, groups: object) -> pd.DataFrame:
    ratio = fits["ratio"]
    shares = pd.DataFrame({"too high": ratio > 2, "too low": ratio < 0.5, "wrong": ~ratio.between(0.5, 2)})
    grouped = shares.groupby(groups, observed=True)
    return grouped.mean().round(2).assign(fits=grouped.size())


if __name__ == "__main__":
    fits = pd.DataFrame(fitted(*each) for each in product(SEEDS, HISTORIES, (False, True)))
    if sys.argv[1:]:
        fits.to_csv(sys.argv[1], index=False)
    fits = fits.dropna(subset="scale")
    span = fits[["b_bmsy", "f_fmsy"]].max(axis=1).rename("span of the status")
    print(wrong_by(fits, pd.cut(span, SPANS)), wrong_by(fits, pd.cut(fits["scale"], SPANS)), sep="\n\n")
    for name in ("shape", "residuals", "retrospective"):
        print(f"\n{wrong_by(fits[span <= 100], fits[name])}")

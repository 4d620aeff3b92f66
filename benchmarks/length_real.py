"""The paper's length model on the real Skagerrak data: its checks, its agreement with others, and the open choices.

SCRBOOK_SHARED=FOLDER python benchmarks/length_real.py
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs import read_catch_totals, read_lengths
from scrbook.methods.length import Choices, LengthModel, Observations, Stock, observe
from scrbook.methods.length.fit import LengthFit, fit_lengths
from scrbook.methods.length.refits import JITTER_SD, SAME_OPTIMUM, peel, peeler, shift
from scrbook.methods.length.start import with_best_growth
from scrbook.reports.skagerrak_length_model.paper import table1

# The catch samples changed in 2006, and the survey changed season in 2004 and 2006.
BREAKS = {"selectivity_breaks": [2006], "catchability_breaks": [2004, 2006]}
SETTINGS = {
    "defaults": Choices(),
    "breaks": Choices(**BREAKS),
    "breaks and correlated catch errors": Choices(**BREAKS, catch_correlation="neighbour"),
}


def real_file(name: str) -> Path:
    return Path(os.environ["SCRBOOK_SHARED"]) / "real" / f"skagerrak_{name}.csv"


def real_observations(
    first: int | None = 1988, last: int | None = 2015, last_catch: int | None = 2014, **lengths: None
) -> Observations | None:
    """By default, the paper's years. None without the data."""
    if not os.environ.get("SCRBOOK_SHARED"):
        return None
    years = {"first_year": first, "last_year": last}
    catch, survey = (read_lengths(real_file(f"{name}_at_length"), **years) for name in ("catch", "survey"))
    totals = read_catch_totals(real_file("catch_totals"), **years)
    return observe(catch.frame, survey.frame, totals.frame, last_catch_year=last_catch, **lengths)


def agreement(ours: pd.DataFrame) -> pd.DataFrame:
    others = {"Table 1": table1(), "ICES 2015": pd.read_csv(real_file("ices_2015"))}
    rows = []
    for source, table in others.items():
        for name in ("ssb", "fbar"):
            both = pd.DataFrame({"ours": ours[name], "theirs": table.set_index("year")[name]}).dropna()
            ratio = both["ours"] / both["theirs"]
            correlation = np.log(both).corr().iloc[0, 1]
            rows.append((source, name, ratio.median(), ratio.min(), ratio.max(), correlation, *both.iloc[-1]))
    columns = ["beside", "series", "median ratio", "least", "most", "r of logs", "our last", "their last"]
    return pd.DataFrame(rows, columns=columns)


def returning_starts(fit: LengthFit, sd: float, scan: bool) -> int:
    """How many of 100 jittered starts come back, with and without the scan over k."""
    starts = fit.point.x + np.random.default_rng(1).normal(0, sd, (100, len(fit.point.x)))
    ends = (fit.restarted(with_best_growth(fit.likelihood, x) if scan else x) for x in starts)
    return sum(abs(end.nll - fit.nll) < SAME_OPTIMUM for end in ends)


def every_check(model: LengthModel) -> list[Check]:
    """Those of a whole report: of the fit, of five peels and of the profile over M."""
    peeled = peel(model.fit, 5, peeler(model.fit, model.data.peeled))
    found = [
        each.check(f"Retrospective pattern ({name})")
        for name, each in zip(("SSB", "Fbar"), peeled.values(), strict=True)
    ]
    return [*model.fit_checks(), *found, *model.profile_checks()]


def main(data: Observations) -> None:
    for label, choices in SETTINGS.items():
        model = LengthModel(data, choices=choices)
        print(f"\n== {label}: k = {model.fit.state['k']:.3f}")
        for check in every_check(model):
            print(f"{check.status}: {check.name}. {check.finding}")
        mature = fit_lengths(replace(model.fit.model, stock=Stock(maturity=(0, 0, 1))))
        knife_edge = pd.DataFrame(
            [{"choice": "maturity = 0,0,1", **shift(mature, model.fit), "note": mature.fault}]
        )
        for table in (agreement(model.fit.series), pd.concat([model.sensitivity, knife_edge]), model.profile):
            print(table.round(2).to_string(index=False))
    fit = LengthModel(data).fit
    for sd in (JITTER_SD, 2 * JITTER_SD):
        counts = [returning_starts(fit, sd, scan) for scan in (True, False)]
        print(f"Jitter of SD {sd}: {counts[0]} of 100 return; {counts[1]} without the scan over k")


if __name__ == "__main__":
    main(real_observations() or sys.exit("Set SCRBOOK_SHARED to the folder that holds real/."))

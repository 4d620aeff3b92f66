"""The paper's length model on the real Skagerrak data: its checks, and its agreement with others.

SCRBOOK_SHARED=FOLDER python benchmarks/length_real.py
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs import read_catch_totals, read_lengths
from scrbook.methods.length import Choices, LengthModel, Observations, observe
from scrbook.methods.length.advice import hindcast_of
from scrbook.methods.length.refits import peel, peeler
from scrbook.reports.skagerrak_length_model.paper import table1

# The catch samples changed in 2006, and the survey changed season in 2004 and 2006.
BREAKS = {"selectivity_breaks": [2006], "catchability_breaks": [2004, 2006]}
SETTINGS = {"defaults": Choices(), "breaks": Choices(**BREAKS)}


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


def every_check(model: LengthModel) -> list[Check]:
    """Those of a whole report: of the fit, of the profile over M, and of five peels and their forecasts."""
    earlier = peeler(model.fit, model.data.peeled)
    found = [*model.fit_checks(), *model.profile_checks()]
    found += [
        each.check(f"Retrospective pattern ({name})") for name, each in peel(model.fit, 5, earlier).items()
    ]
    return found if model.failures else [*found, hindcast_of(model.advice(), earlier, 5).check("")]


def show(checks: list[Check]) -> None:
    """The warnings and failures, and what the checks of the last years found."""
    for check in checks:
        if check.status != "pass" or check.name.startswith(("Retrospective", "Hindcast", "Rising")):
            print(f"    {check.status}: {check.name}. {check.finding}", flush=True)


def main(data: Observations) -> None:
    for label, choices in SETTINGS.items():
        model = LengthModel(data, choices=choices)
        print(f"{label}:\n{agreement(model.fit.series).round(2).to_string(index=False)}")
        show(every_check(model))


if __name__ == "__main__":
    main(real_observations() or sys.exit("Set SCRBOOK_SHARED to the folder that holds real/."))

"""The recommended length model on five further real stocks, beside their accepted assessments.

SCRBOOK_SHARED=FOLDER python benchmarks/length_other_stocks.py
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from length_real import show
from stress_length import every_check

from scrbook import LengthAssessment, read_catch_totals, read_indices, read_lengths

_BIOLOGY = (
    "natural_mortality", "length_infinity", "length_zero", "weight_a", "weight_b", "maturity_l50", "maturity_slope",
    "maturity_from_age", "ages", "fbar_ages", "recruitment_age",
)  # fmt: skip
_ACCEPTED_SSB = ("ssb_1jan_both_sexes", "ssb_1jan", "ssb", "ssb_t")  # the nearest to ours comes first
_SHRIMP_SURVEYS = ("survey_to_2003", "survey_from_2004")
# The biology, the data's form and the model's settings, from each stock's own notes. The Anticosti shrimp's ages
# and maturity, and the SD of its prior, are guesses.
STOCKS = {
    "aleutian_cod": (
        (0.417, 1234, 5, 3.4431e-06, 3.19601, 554.3, 0.0155, 1, [1, 13], [8, 10], 1),
        {"catch_lengths": [45, 1425], "survey_lengths": [85, 1155]},
        {},
    ),
    "chile_anchoveta_north": (
        (1.3, 187.5, 41, 5.493e-06, 3.0339, 120, 0.292, 0, [0, 3], [2, 3], 0),
        {"catch_lengths": [52.5, 187.5], "survey_lengths": [47.5, 182.5]},
        {"index_catchability": {"survey": 0.65}, "index_catchability_sd": {"survey": 0.2}},
    ),
    "chile_nylon_shrimp": (
        (0.36, 44.5, 1.6, 0.00040527, 2.9882, 24.36, 0.779, 1, [1, 6], [1, 6], 1),
        {"catch_lengths": [10, 39], "survey_lengths": [10, 39]},
        {
            "index_catchability": dict.fromkeys(_SHRIMP_SURVEYS, 1.0),
            "index_catchability_sd": dict.fromkeys(_SHRIMP_SURVEYS, 0.1),
        },
    ),
    "chile_sardina_austral": (
        (0.83, 177, 19, 7.2501e-06, 2.9883, 135.24, 0.1918, 0, [0, 4], [2, 4], 0),
        {"as_shares": ["catch", "survey"]},
        {
            "selectivity_breaks": [2010, 2013],
            "index_catchability": {"survey": 0.65},
            "index_catchability_sd": {"survey": 0.15},
        },
    ),
    "gulf_shrimp_anticosti": (
        (0.8, 25.99, 0, 0.000735, 2.92, 21, 0.8, 1, [1, 7], [3, 5], 1),
        {"survey_timing": 0.625},
        {"index_catchability": {"survey": 0.8}, "index_catchability_sd": {"survey": 0.1}},
    ),
}


def folder(name: str) -> Path:
    return Path(os.environ["SCRBOOK_SHARED"]) / "real" / "lengths" / name


def biology(name: str) -> dict:
    return dict(zip(_BIOLOGY, STOCKS[name][0], strict=True))


def assess(name: str) -> LengthAssessment:
    files, (_, lengths, priors) = folder(name), STOCKS[name]
    catch, survey = (read_lengths(files / f"{each}.csv", name=f"{each}_data") for each in ("catch", "survey"))
    totals, indices = read_catch_totals(files / "totals.csv"), read_indices(files / "indices.csv")
    assessment = LengthAssessment(catch, survey, totals, indices, method="recommended")
    return assessment.select(**lengths).biology(**biology(name)).model(**priors)


def beside_accepted(name: str, summary: pd.DataFrame) -> dict[str, float]:
    accepted, ours = pd.read_csv(folder(name) / "accepted.csv", index_col="year"), summary.set_index("year")
    ssb = next(accepted[name] for name in _ACCEPTED_SSB if name in accepted).reindex(ours.index)
    return {
        "SSB ratio": (ours["ssb"] / ssb).median(),
        "r of logs": np.log(ours["ssb"]).corr(np.log(ssb)),
        "r": ours["ssb"].corr(ssb),
        "last SSB ratio": (ours["ssb"] / ssb).dropna().iloc[-1],
        "inside the interval": ssb.between(ours["ssb_lower"], ours["ssb_upper"]).mean(),
        "F ratio": (ours["fbar"] / accepted.get("fbar", accepted.get("f", np.nan))).median(),
    }


def report(name: str, assessment: LengthAssessment) -> None:
    figures = ", ".join(
        f"{what} {value:.2f}" for what, value in beside_accepted(name, assessment.summary).items()
    )
    print(f"\n{name}, {assessment.data.years[0]}-{assessment.last_year}: {figures}")
    show(every_check(assessment))


if __name__ == "__main__":
    for stock in STOCKS:
        report(stock, assess(stock))

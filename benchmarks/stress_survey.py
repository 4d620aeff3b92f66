"""The survey report's rows of the stress benchmark, on the simulated shrimp. The last value is the last biomass."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from stress import Row, Trial

from scrbook import SurveyIndex, read_survey_records
from scrbook.reports.stratified_survey.stand_in import YEARS, SimulatedShrimp

Tables = dict[str, pd.DataFrame]
Fault = Callable[[Tables, np.random.Generator], None]
LAST = YEARS[-1]


def trial(seed: int, fault: Fault | None = None, females: bool = False, **design: float) -> Trial:
    stock = SimulatedShrimp(seed, **design)
    drawn = stock.survey()
    tables = {"tows": drawn["tows"].assign(vessel="Old"), "strata": drawn["strata"]}
    if females:
        tables |= {"length_data": drawn["lengths"], "age_data": drawn["ages"]}
    if fault:
        fault(tables, np.random.default_rng([seed, 9]))
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.to_csv(Path(folder, name + ".csv"), index=False)
        read = {name: read_survey_records(Path(folder, name + ".csv"), name=name) for name in tables}
    survey = SurveyIndex(
        read["tows"], read["strata"], read.get("catches"), conversions=read.get("conversions")
    )
    if females:
        survey = (
            survey.with_lengths(read["length_data"], weight_b=2.7532)
            .with_ages(read["age_data"])
            .subset(sexes=["F"])
        )
    last, truth = (
        survey.index.iloc[-1],
        stock.truth().loc[LAST, "female_biomass" if females else "survey_biomass"],
    )
    checks = [*(check for data in read.values() for check in data.checks), *survey.checks()]
    return Trial(bool(last["index_lower"] <= truth <= last["index_upper"]), checks)


def in_last(tables: Tables) -> pd.Series:
    return tables["tows"]["year"] == LAST


def strata_missed(count: int, tables: Tables, rng: np.random.Generator) -> None:
    missed = rng.choice(tables["strata"]["stratum"], count, replace=False)
    tables["tows"] = tables["tows"][~(in_last(tables) & tables["tows"]["stratum"].isin(missed))]


def one_tow_strata(tables: Tables, rng: np.random.Generator) -> None:
    tows, short = tables["tows"], rng.choice(tables["strata"]["stratum"], 6, replace=False)
    tables["tows"] = tows[
        ~(in_last(tables) & tows["stratum"].isin(short) & tows.duplicated(["year", "stratum"]))
    ]


def new_vessel(converted: bool, tables: Tables, _: np.random.Generator) -> None:
    new = tables["tows"]["year"] >= LAST - 2
    tables["tows"].loc[new, "vessel"] = "New"
    tables["tows"].loc[new, "weight"] *= 1.6
    if converted:
        tables["conversions"] = pd.DataFrame({"vessel": ["New"], "factor": [1 / 1.6]})


def catches_apart(lost: float, tables: Tables, rng: np.random.Generator) -> None:
    """A file of catches with no row for an empty tow. A share of the last year's have the wrong number."""
    catches = tables["tows"].query("weight > 0")[["year", "tow", "weight"]]
    catches.loc[(catches["year"] == LAST) & (rng.random(len(catches)) < lost), "tow"] += 1000
    tables |= {"catches": catches, "tows": tables["tows"].drop(columns=["weight", "sample_weight"])}


def square_miles(tables: Tables, _: np.random.Generator) -> None:
    tables["tows"].loc[in_last(tables), "swept_area"] /= 1.852**2


def slip_in_a_catch(tables: Tables, rng: np.random.Generator) -> None:
    tables["tows"].loc[rng.choice(tables["tows"].index[in_last(tables)]), "weight"] *= 1000


def lognormal_patches(sd: float, tables: Tables, rng: np.random.Generator) -> None:
    tables["tows"]["weight"] *= rng.lognormal(-(sd**2) / 2, sd, len(tables["tows"]))


def rare_patches(tables: Tables, rng: np.random.Generator) -> None:
    """Three tows in a hundred meet 30 times the density of the rest."""
    tables["tows"]["weight"] *= np.where(rng.random(len(tables["tows"])) < 0.03, 30, 1) / (0.97 + 0.03 * 30)


def unmeasured(tables: Tables, _: np.random.Generator) -> None:
    """No lengths from the two deeper zones, where the females are."""
    deep = tables["tows"].loc[in_last(tables) & (tables["tows"]["stratum"] > 200), "tow"]
    lengths = tables["length_data"]
    tables["length_data"] = lengths[(lengths["year"] < LAST) | ~lengths["tow"].isin(deep)]


def row(case: str, *causes: str, **options: object) -> Row:
    return Row("stratified_survey", case, partial(trial, **options), causes)


PATCHY = ("Patchy catches", "Largest tow")
ROWS = [
    row("Sound, 36 tows a year", tows=3),
    row("Sound, 60 tows a year"),
    row("Sound, 240 tows a year", tows=20),
    row("Sound, female biomass, with lengths and ages", females=True),
    row("Sound, no catch rows for empty tows", fault=partial(catches_apart, 0)),
    row("Sound, a new vessel with its factor", fault=partial(new_vessel, True)),
    row("Very patchy catches (CV 2 within strata)", *PATCHY, patchiness=2.0),
    row("Patchier still (CV 3)", *PATCHY, patchiness=3.0),
    row("Lognormal catches, SD 1.5", *PATCHY, fault=partial(lognormal_patches, 1.5), patchiness=0.1),
    row("Lognormal catches, SD 2", *PATCHY, fault=partial(lognormal_patches, 2), patchiness=0.1),
    row("3% of tows meet 30 times the density", *PATCHY, fault=rare_patches),
    row("One stratum of 12 missed", "What was sampled", fault=partial(strata_missed, 1)),
    row("Four strata missed", "What was sampled", fault=partial(strata_missed, 4)),
    row("Half the strata have one tow", "Strata with one tow", fault=one_tow_strata),
    row("A new vessel with no factor", "Change of vessel", fault=partial(new_vessel, False)),
    row("A fifth of the catches match no tow", "Records without a tow", fault=partial(catches_apart, 0.2)),
    row("Last year's swept areas in square miles", "Swept area", fault=square_miles),
    row("One catch in grams", "Largest tow", fault=slip_in_a_catch),
    row(
        "No lengths from two thirds of the strata", "Catches without lengths", fault=unmeasured, females=True
    ),
]

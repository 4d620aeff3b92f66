"""The catch-rate reports' rows of the stress benchmark, on simulated logbooks.

The last value is the last year over the geometric mean of the years; by size, that of the large sizes.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from stress import Row, Trial

from scrbook import CatchRates, read_logbooks

Rng = np.random.Generator
FIRST_YEAR = 2010


def design(rng: Rng, records: int = 1500, vessels: int = 10, years: int = 10, areas: int = 4) -> pd.DataFrame:
    """Hauls, with the `density` where each was made and the `power` of its vessel and month."""
    sizes = {"year": years, "vessel": vessels, "month": 12, "area": areas}
    hauls = pd.DataFrame({name: rng.integers(size, size=records) for name, size in sizes.items()})
    effect = {name: np.exp(rng.normal(0, 0.25, size))[hauls[name]] for name, size in sizes.items()}
    return hauls.assign(
        effort=np.round(11 + rng.gamma(3, 8, records), 1),
        density=effect["year"] * effect["area"],
        stock=effect["year"],
        power=effect["vessel"] * effect["month"],
    )


def shared(rng: Rng, hauls: pd.DataFrame, by: list[str], sd: float) -> np.ndarray:
    level = hauls.groupby(by).ngroup().to_numpy()
    return rng.lognormal(-(sd**2) / 2, sd, level.max() + 1)[level]


def fished(rng: Rng, hauls: pd.DataFrame, vessel_years: float = 0.15, zeros: bool = False) -> pd.DataFrame:
    """Gamma catches with a CV near 0.4; or Tweedie ones, of which about a quarter are zeros."""
    mean = hauls["density"] * hauls["power"] * shared(rng, hauls, ["vessel", "year"], vessel_years)
    shape = hauls["effort"] / 25 * np.sqrt(mean) if zeros else hauls["effort"] / 5
    noise = rng.gamma(rng.poisson(shape) if zeros else shape, 1 / shape)
    catch = 200 * mean * noise * hauls["effort"]
    return hauls.assign(catch=catch.round(1), catch_large=(catch * rng.beta(8, 8, len(hauls))).round(1))


def sound(rng: Rng, vessel_years: float = 0.15, zeros: bool = False, **size: int) -> pd.DataFrame:
    return fished(rng, design(rng, **size), vessel_years, zeros)


def a_year_missing(rng: Rng) -> pd.DataFrame:
    return sound(rng).query("year != 3")


def by_area(hauls: pd.DataFrame, density: np.ndarray) -> pd.DataFrame:
    """`density` has a row for each year and a column for each area. The areas are of one size."""
    return hauls.assign(
        density=density[hauls["year"], hauls["area"]], stock=density.sum(axis=1)[hauls["year"]]
    )


def abandoned_areas(rng: Rng) -> pd.DataFrame:
    """Two to four of six areas lose a third a year, from some year on, and are left when under 40%."""
    starts = np.where(np.arange(6) < rng.integers(2, 5), rng.integers(1, 6, 6), 99)
    left = (2 / 3) ** np.maximum(np.arange(10)[:, None] - starts, 0)
    density = np.maximum(left, 0.2) * rng.lognormal(0, 0.15, (10, 1)) * rng.lognormal(0, 0.25, 6)
    hauls = by_area(design(rng, areas=6), density)
    return fished(rng, hauls[left[hauls["year"], hauls["area"]] >= 0.4])


def trends_differ(rng: Rng) -> pd.DataFrame:
    """Each area walks its own way, and one gets half of the hauls."""
    hauls = design(rng).assign(area=lambda rows: rng.choice(4, len(rows), p=[0.5, 0.25, 0.15, 0.1]))
    return fished(rng, by_area(hauls, np.exp(rng.normal(0, 0.15, (10, 4)).cumsum(axis=0))))


def levels_come_and_go(rng: Rng, factor: str = "month", sd: float = 0.25, **size: int) -> pd.DataFrame:
    """Each year fishes a run of 4 of the 12 levels, which starts anywhere. Each level of each year has its own rate."""
    hauls = design(rng, **size)
    starts = rng.integers(9, size=hauls["year"].max() + 1)
    hauls[factor] = starts[hauls["year"]] + rng.integers(4, size=len(hauls))
    vessels = rng.lognormal(0, 0.25, hauls["vessel"].max() + 1)[hauls["vessel"]]
    own = shared(rng, hauls, [factor, "year"], sd)
    hauls["power"] = vessels * rng.lognormal(0, 0.25, 12)[hauls[factor]] * own
    return fished(rng, hauls)


def all_months_differ(rng: Rng) -> pd.DataFrame:
    """The truth is the mean over the year's months."""
    hauls = design(rng)
    own = rng.lognormal(0, 0.25, (10, 12))
    return fished(
        rng,
        hauls.assign(
            density=hauls["density"] * own[hauls["year"], hauls["month"]],
            stock=hauls["stock"] * own.mean(axis=1)[hauls["year"]],
        ),
    )


def trips_and_no_vessel(rng: Rng) -> pd.DataFrame:
    trips = design(rng, 80, vessels=1)
    hauls = trips.loc[trips.index.repeat(12)].reset_index(names="trip")
    hauls = hauls.assign(effort=rng.permutation(design(rng, len(hauls))["effort"]))
    hauls["power"] *= shared(rng, hauls, ["trip"], 0.3)
    return fished(rng, hauls, 0).drop(columns="vessel")


def _zeroed(hauls: pd.DataFrame, marked: pd.Series) -> pd.DataFrame:
    return hauls.assign(
        catch=hauls["catch"].mask(marked, 0), catch_large=hauls["catch_large"].mask(marked, 0)
    )


def more_zeros_each_year(rng: Rng) -> pd.DataFrame:
    hauls = sound(rng, 0)
    chance = 0.95 - 0.04 * hauls["year"]
    return _zeroed(hauls, rng.random(len(hauls)) > chance).assign(stock=hauls["stock"] * chance)


def false_zeros(rng: Rng) -> pd.DataFrame:
    hauls = sound(rng)
    return _zeroed(hauls, (hauls["year"] >= 7) & (rng.random(len(hauls)) < 0.3))


def an_area_all_zeros(rng: Rng) -> pd.DataFrame:
    hauls = sound(rng, zeros=True)
    return _zeroed(hauls, (hauls["year"] == 9) & (hauls["area"] == 0))


def effort_in_minutes(rng: Rng) -> pd.DataFrame:
    hauls = sound(rng)
    return hauls.assign(
        effort=hauls["effort"].mask((hauls["year"] == 9) & (hauls["vessel"] == 0), hauls["effort"] * 60)
    )


def winter_season(rng: Rng) -> pd.DataFrame:
    """From November to March, with calendar years."""
    hauls = sound(rng).query("month >= 10 or month < 3")
    return hauls.assign(season=hauls["year"], year=hauls["year"] + np.where(hauls["month"] < 3, 1, 0))


def unsorted_hauls(rng: Rng, share: float) -> pd.DataFrame:
    """In the last year, that share of the hauls with a catch."""
    hauls = sound(rng, zeros=True, records=1000, years=8)
    unsorted = (hauls["year"] == 7) & (rng.random(len(hauls)) < share)
    return hauls.assign(
        catch_unsorted=hauls["catch"].where(unsorted, 0), catch_large=hauls["catch_large"].mask(unsorted, 0)
    )


def trial(simulate: Callable[[Rng], pd.DataFrame], method: str, by_size: bool, seed: int) -> Trial:
    hauls = simulate(np.random.default_rng(seed))
    truth = hauls.groupby("season" if "season" in hauls else "year")["stock"].first()
    hauls = hauls.drop(columns=["density", "stock", "power", "season"], errors="ignore")
    hauls = hauls.assign(year=hauls["year"] + FIRST_YEAR, month=hauls["month"] + 1, area=hauls["area"] + 1)
    terms = [name for name in ("year", "vessel", "month", "gear", "area") if name in hauls]
    with tempfile.TemporaryDirectory() as folder:
        hauls.to_parquet(file := Path(folder, "logbooks.parquet"))
        logbooks = read_logbooks(file, **CatchRates.columns_for(terms))
    rates = CatchRates(logbooks, method, by_size=by_size).model(terms).without_outliers()
    last = next(iter(rates.results.values())).canonical.iloc[-1]
    covered = last["lower"] <= truth.iloc[-1] / np.exp(np.log(truth).mean()) <= last["upper"]
    peels = [each.check() for each in rates.retrospective().values()]
    return Trial(bool(covered), [*rates.records.checks, *rates.checks(), *peels])


def flemish(
    case: str, simulate: Callable[[Rng], pd.DataFrame], *causes: str, method: str = "recommended"
) -> Row:
    return Row("flemish_cap_cpue", case, partial(trial, simulate, method, False), causes)


def greenland(
    case: str, simulate: Callable[[Rng], pd.DataFrame], *causes: str, method: str = "recommended"
) -> Row:
    return Row("greenland_cpue", case, partial(trial, simulate, method, True), causes)


SMALL = {"records": 300, "vessels": 3, "years": 5}
UNMODELLED = "Independent records"
ROWS = [
    flemish("Sound: 300 records, 3 vessels, 5 years", partial(sound, **SMALL)),
    flemish("Sound: 1,500 records, a year missing", a_year_missing),
    flemish("Sound: 6,000 records, 30 vessels", partial(sound, records=6000, vessels=30)),
    flemish("Sound: 500 records in 15 areas", partial(sound, records=500, areas=15)),
    flemish("Sound: 600 records, a quarter zeros", partial(sound, zeros=True, records=600)),
    flemish("Sound, `paper`: independent records", partial(sound, vessel_years=0), method="paper"),
    flemish("Depleted areas are abandoned", abandoned_areas, "What was sampled"),
    flemish("The areas' trends differ", trends_differ, "Area-by-year"),
    flemish("The season moves, and months are alike in all years", partial(levels_come_and_go, sd=0)),
    flemish("The season moves, and months differ by year", levels_come_and_go, UNMODELLED),
    flemish("The same, with an SD of 0.1", partial(levels_come_and_go, sd=0.1), UNMODELLED),
    flemish("The same, in 300 records", partial(levels_come_and_go, **SMALL), UNMODELLED),
    flemish(
        "All months are fished, and differ by year",
        all_months_differ,
        UNMODELLED,
    ),
    flemish(
        "Gears come and go, and differ by year",
        partial(levels_come_and_go, factor="gear"),
        UNMODELLED,
    ),
    flemish(
        "Areas come and go, and differ by year",
        partial(levels_come_and_go, factor="area"),
        "Area-by-year",
        "What was sampled",
    ),
    flemish("An area is suddenly all zeros", an_area_all_zeros, "What was sampled"),
    flemish("Trips, and no vessel column", trips_and_no_vessel, UNMODELLED),
    flemish("One vessel's last effort is in minutes", effort_in_minutes, "Plausible catch rates"),
    flemish("False zeros begin abruptly", false_zeros, "Sudden zeros"),
    flemish("New Year splits the season", winter_season, "Fishing year"),
    flemish("`paper`: vessels have good and bad years", sound, UNMODELLED, method="paper"),
    flemish(
        "`paper`: the season moves, and months differ by year",
        levels_come_and_go,
        UNMODELLED,
        method="paper",
    ),
    flemish("`paper`: more zeros each year", more_zeros_each_year, "Zeros left out", method="paper"),
    greenland("Sound: 300 records, 3 vessels, 5 years", partial(sound, **SMALL)),
    greenland("Sound: 1,000 records, a quarter zeros", partial(unsorted_hauls, share=0)),
    greenland("Sound: 5,000 records, 20 vessels", partial(sound, records=5000, vessels=20)),
    greenland("Sound, `paper`: independent records", partial(sound, vessel_years=0), method="paper"),
    greenland(
        "40% of the last year's hauls are unsorted", partial(unsorted_hauls, share=0.4), "Size categories"
    ),
    greenland(
        "70% of the last year's hauls are unsorted", partial(unsorted_hauls, share=0.7), "Size categories"
    ),
    greenland("Depleted areas are abandoned", abandoned_areas, "What was sampled"),
    greenland("The season moves, and months differ by year", levels_come_and_go, UNMODELLED),
    greenland("Trips, and no vessel column", trips_and_no_vessel, UNMODELLED),
    greenland("`paper`: vessels have good and bad years", sound, UNMODELLED, method="paper"),
]

"""Logbooks simulated from Table 5's model, with Table 2's records. data/simulated/README.md lists what is assumed."""

import numpy as np
import pandas as pd

from scrbook.reports.flemish_cap_cpue.paper import DATA, FOLDER
from scrbook.reports.stand_ins import save

SEED = 2003  # the paper's year
VESSELS = 147  # what the paper's degrees of freedom imply
_VESSEL_SD, _TENURE = 0.25, 2.0
_OUTLIERS, _OUTLIER_SHARE = 35, 0.25
_MONTH_WEIGHTS = np.array([1, 1, 2, 5, 8, 10, 10, 8, 7, 5, 4, 2])


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    counts = pd.read_csv(FOLDER / "table2_records.csv").melt("year", var_name="country", value_name="records")
    records = counts.loc[counts.index.repeat(counts["records"]), ["year", "country"]].reset_index(drop=True)
    size = len(records)
    records["month"] = rng.choice(np.arange(1, 13), size, p=_MONTH_WEIGHTS / _MONTH_WEIGHTS.sum())
    records["vessel"] = _vessels(records, rng)
    twin = rng.random(size) < np.clip((records["year"] - 1994) / 10, 0, 0.8)
    records["gear"] = 1 + twin + (twin & (records["year"] >= 2002) & (rng.random(size) < 0.05))
    effort = np.round(11 + rng.gamma(2, 85, size))

    effects = pd.read_csv(FOLDER / "table5_coefficients.csv").set_index("term")
    log_mean = effects.loc["intercept", "estimate"] + sum(
        records[term].map(effects.loc[term].set_index("level")["estimate"]).fillna(0)
        for term in ("year", "month", "gear")
    )
    # Vessel effects are not printed. They are what lies between the other effects and Table 1's yearly means.
    yearly = pd.read_csv(FOLDER / "table1_cpue.csv").set_index("year")["mean"]
    gap = np.log(yearly / np.exp(log_mean).groupby(records["year"]).mean()) - _VESSEL_SD**2 / 2
    vessel = records["year"].map(gap).groupby(records["vessel"]).mean() + rng.normal(0, _VESSEL_SD, VESSELS)
    shape = effort / pd.read_csv(FOLDER / "table4_5_fits.csv")["dispersion"].iloc[-1]
    cpue = rng.gamma(shape, np.exp(log_mean + records["vessel"].map(vessel)) / shape)
    # The paper removed 35 records, and its worst residuals were negative.
    cpue[rng.choice(np.flatnonzero(effort > np.median(effort)), _OUTLIERS, replace=False)] *= _OUTLIER_SHARE
    records = records.assign(catch=np.ceil(cpue * effort).astype(int), effort=effort.astype(int))
    order = ["year", "month", "vessel", "country", "gear", "catch", "effort"]
    return records[order].sort_values(order, ignore_index=True)


def _vessels(records: pd.DataFrame, rng: np.random.Generator) -> pd.Series:
    """Each country's share of the vessels, each of which fishes mostly in the years around one of its records."""
    ends = np.round(records.groupby("country").size().cumsum() * VESSELS / len(records)).astype(int)
    names = []
    for (country, rows), count in zip(records.groupby("country"), np.diff(ends, prepend=0), strict=True):
        years = rows["year"].to_numpy()
        own = np.linspace(0, len(rows) - 1, count).astype(int)
        closeness = -0.5 * ((years[:, None] - years[own]) / _TENURE) ** 2
        chosen = (closeness + rng.gumbel(size=closeness.shape)).argmax(axis=1)
        chosen[own] = np.arange(count)
        names.append(pd.Series([f"{country}{number + 1:02d}" for number in chosen], rows.index))
    return pd.concat(names)


if __name__ == "__main__":
    save(simulate(np.random.default_rng(SEED)), DATA)

"""Stratum means simulated from the year classes of Tables 3 and 5. See data/simulated/README.md."""

import numpy as np
import pandas as pd

from scrbook.methods.year_classes.stratified.selection import Stock
from scrbook.reports.cod_year_class.paper import DATA, FOLDER, STOCKS, STRATA, published
from scrbook.reports.stand_ins import save

SEED = 9266  # the document's number
_YEARS = range(1971, 1992)
_TABLES = {"4TVn": "Table 2", "4VsW": "Table 4"}
_UNFISHED = {"4TVn": (0, 2, 3, 3), "4VsW": (0, 0, 0)}  # strata missed in each period, from the total df
_MEAN_AREA, _AREA_SD, _PEAK_AGE = 1000, 0.5, 4


def simulate(stock: Stock, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stratum means, and the stratum areas."""
    strata, ages = list(stock.keep_strata or ()), np.array(stock.ages)
    area = np.round(_MEAN_AREA * rng.lognormal(-(_AREA_SD**2) / 2, _AREA_SD, len(strata)))
    levels = {"year": _YEARS, "stratum": range(len(strata)), "age": range(len(ages))}
    year, stratum, age = (grid.ravel() for grid in np.meshgrid(*levels.values(), indexing="ij"))
    period = np.searchsorted(stock.periods, year, side="right") - 1
    weight = area[stratum] if stock.weighted else np.ones(len(year))
    anova = pd.read_csv(FOLDER / "table1_2_4_anova.csv").set_index(["table", "term"]).loc[_TABLES[stock.name]]
    variance = anova.loc["error", "ss"] / anova.loc["error", "df"]

    def sized(term: str, shape: np.ndarray) -> np.ndarray:
        """Only the year classes are printed. The other effects get the size that their sums of squares imply."""
        return shape * np.sqrt(
            (anova.loc[term, "ss"] - anova.loc[term, "df"] * variance) / (weight @ shape**2)
        )

    richness, depth = rng.normal(size=(2, len(strata)))
    if stock.standard_stratum:
        # The paper's standard stratum is rich, and young.
        at = strata.index(stock.standard_stratum)
        richness[at], depth[at] = richness.max(), depth.min()
    older, later = _centred(ages), _centred(np.arange(len(stock.periods)))
    effects = (
        sized("stratum", _centred(richness)[stratum])
        + sized("age", _centred(-((ages - _PEAK_AGE) ** 2))[age])
        + sized("stratum:age", _centred(depth)[stratum] * older[age])
        + sized("age:period", later[period] * older[age])
    )
    if stock.standard_stratum:
        effects -= effects[(stratum == at) & (ages[age] == stock.standard_age) & (period == period.max())][0]
    log_mean = published()[stock.name]["log_estimate"][year - ages[age]].to_numpy() + effects
    catch = np.maximum(np.exp(rng.normal(log_mean, np.sqrt(variance / weight))) - 0.5, 0).round(3)
    visit = year * len(strata) + stratum
    missed = [
        rng.choice(np.unique(visit[period == p]), n, replace=False)
        for p, n in enumerate(_UNFISHED[stock.name])
    ]
    columns = {"year": year, "stratum": np.array(strata)[stratum], "age": ages[age], "mean_per_tow": catch}
    means = pd.DataFrame({"stock": stock.name, **columns})[~np.isin(visit, np.concatenate(missed))]
    return means, pd.DataFrame({"stratum": strata, "area": area.astype(int)})


def _centred(values: np.ndarray) -> np.ndarray:
    return values - values.mean()


if __name__ == "__main__":
    generator = np.random.default_rng(SEED)
    both = [simulate(stock, generator) for stock in STOCKS.values()]
    for tables, path in zip(zip(*both, strict=True), (DATA, STRATA), strict=True):
        save(pd.concat(tables), path)

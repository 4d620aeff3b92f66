"""Hauls simulated from Tables 3 and 4, in the margins of Tables 1 and 2. See data/simulated/README.md."""

import numpy as np
import pandas as pd

from scrbook.reports.greenland_cpue.paper import DATA, FOLDER
from scrbook.reports.stand_ins import save

SEED = 9157  # the document's number
_FACTORS = ["month", "vessel", "area"]
_LEAST_HOURS, _HAUL_HOURS = 11, 5
_CORRELATION = 0.9  # of the residuals for large and total catch


def simulate_cells(rng: np.random.Generator) -> pd.DataFrame:
    counts, hours = (
        pd.read_csv(FOLDER / f"{name}.csv", dtype={"level": str}).set_index(["factor", "level"]).fillna(0)
        for name in ("table2_cells", "table1_effort")
    )
    years = [
        _with_effort(_layout(counts[year].astype(int), rng), hours[year], rng).assign(year=year)
        for year in counts
    ]
    cells = pd.concat(years, ignore_index=True)
    estimates = pd.read_csv(FOLDER / "table3_4_estimates.csv", dtype={"level": str})
    effects = {
        key: rows.set_index("level")["estimate"] for key, rows in estimates.groupby(["series", "term"])
    }
    fits = pd.read_csv(FOLDER / "table3_4_fits.csv").set_index("series")
    errors = rng.multivariate_normal(
        [0, 0], [[1, _CORRELATION], [_CORRELATION, 1]], len(cells), method="cholesky"
    )
    for (series, column), error in zip(
        {"total": "catch", "large": "catch_large"}.items(), errors.T, strict=True
    ):
        log_rate = sum(cells[term].map(effects[series, term]) for term in ["year", *_FACTORS])
        log_rate += effects[series, "intercept"].iloc[0]
        spread = np.sqrt(fits.loc[series, "error_ss"] / fits.loc[series, "error_df"])
        cells[column] = np.exp(log_rate + spread * error) * cells["effort"]
    # The two fitted models know nothing of each other, and can put the part above the whole.
    cells["catch_large"] = np.minimum(cells["catch_large"], cells["catch"])
    return cells.astype({"year": int, "month": int}).sort_values(["year", *_FACTORS], ignore_index=True)


def _layout(counts: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """One year's cells, all different, with the printed count for each month, vessel and area."""
    cells = np.column_stack(
        [rng.permutation(np.repeat(counts[name].index, counts[name])) for name in _FACTORS]
    )
    while (repeated := pd.Index(["|".join(cell) for cell in cells]).duplicated()).any():
        pair, column = [repeated.argmax(), rng.integers(len(cells))], rng.integers(len(_FACTORS))
        cells[pair, column] = cells[pair[::-1], column]
    return pd.DataFrame(cells, columns=_FACTORS)


def _with_effort(cells: pd.DataFrame, hours: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Hours above the least, raked to the printed sums."""
    extra = pd.Series(rng.gamma(2, size=len(cells)))
    for name in _FACTORS * 20:
        wanted = hours[name] - _LEAST_HOURS * cells[name].value_counts()
        extra *= cells[name].map(wanted / extra.groupby(cells[name]).sum())
    return cells.assign(effort=_LEAST_HOURS + extra)


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    cells = simulate_cells(rng)
    hauls = cells.loc[cells.index.repeat(np.ceil(cells["effort"] / _HAUL_HOURS).astype(int))]
    duration = rng.gamma(20, size=len(hauls))
    shares = pd.DataFrame(
        {"effort": duration, "catch": duration * rng.gamma(3, size=len(hauls))}, hauls.index
    )
    shares /= shares.groupby(level=0).transform("sum")
    catch, large = ((hauls[name] * shares["catch"]).round().astype(int) for name in ("catch", "catch_large"))
    unsorted = ((catch - large) * rng.uniform(0, 0.08, len(hauls))).astype(int)
    effort = (hauls["effort"] * shares["effort"]).round(2)
    return hauls[["year", *_FACTORS]].assign(
        catch=catch, effort=effort, catch_large=large, catch_unsorted=unsorted
    )


if __name__ == "__main__":
    save(simulate(np.random.default_rng(SEED)), DATA)

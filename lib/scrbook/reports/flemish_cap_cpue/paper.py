"""Gudmundsdottir and Nicolajsen (2003): what follows from the printed tables. The logbooks are not printed."""

import numpy as np
import pandas as pd

from scrbook.bundled import PUBLISHED, SIMULATED, citation_of
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates
from scrbook.methods.catch_rates.index import with_limits
from scrbook.methods.catch_rates.tables import indices
from scrbook.reports import comparison
from scrbook.reports.comparison import follows, needs_data, read_printed
from scrbook.stats.regression import fit_line

CITATION = citation_of("flemish_cap_cpue")
FOLDER = PUBLISHED / "flemish_cap_cpue"
DATA = SIMULATED / "flemish_cap_cpue" / "logbooks.csv"
UNITS = ("kg", "hours")  # the paper's, and so the stand-in's


def published_index() -> pd.DataFrame:
    years = pd.read_csv(FOLDER / "table5_coefficients.csv").query("term == 'year'")
    index = with_limits([0, *years["estimate"]], [0, *years["se"]])
    return index.assign(year=pd.read_csv(FOLDER / "table1_cpue.csv")["year"])


def show_against_paper(report: Report, rates: CatchRates) -> None:
    """Add to `report`, if it is wanted there, the published results; and how near `rates` comes, on the stand-in."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(compare())
        stand_in = {"": rates.index} if rates.logbooks.sources[0].path == DATA else None
        indices.published_index(report, {"": published_index()}, stand_in)


def compare() -> pd.DataFrame:
    yearly, fleets = read_printed(FOLDER / "table1_cpue.csv"), pd.read_csv(FOLDER / "table2_records.csv")
    regression = read_printed(FOLDER / "table3_regression.csv")
    fits = read_printed(FOLDER / "table4_5_fits.csv")
    tables = {number: read_printed(FOLDER / f"table{number}_coefficients.csv") for number in (4, 5)}
    years = tables[5].query("term == 'year'")
    index = read_printed(FOLDER / "table6_index.csv").set_index("year").loc[years["level"]]
    by_country = fleets.set_index("year").sum(axis="columns")
    logbooks = "The logbooks are not printed."
    return comparison.table(
        comparison.compare("Table 1, records, from Table 2", yearly["records"], by_country, yearly["year"]),
        needs_data("Table 1, mean CPUE", yearly["mean"], logbooks, yearly["year"]),
        follows(
            "Table 3, from Table 1",
            regression["value"],
            _regression,
            yearly["mean"],
            yearly["sd"],
            labels=regression["name"],
        ),
        comparison.compare("Table 4, null df, from Table 2", fits["null_df"][0], by_country.sum() - 1),
        *(
            part
            for number, table in tables.items()
            for labels in [table["term"] + " " + table["level"]]
            for part in (
                needs_data(f"Table {number}, coefficients", table["estimate"], logbooks, labels),
                follows(
                    f"Table {number}, t", table["t"], np.divide, table["estimate"], table["se"], labels=labels
                ),
            )
        ),
        needs_data("Tables 4 and 5, dispersion", fits["dispersion"], logbooks, fits["table"]),
        *(_index_column(name, index[name], years) for name in ("index", "lower", "upper")),
    )


def _index_column(name: str, printed: pd.Series, years: pd.DataFrame) -> pd.DataFrame:
    def ours(effect: np.ndarray, se: np.ndarray) -> pd.Series:
        return with_limits(effect, se)[name]

    item = f"Table 6, {name}{'' if name == 'index' else ' limit'}, from Table 5"
    return follows(item, printed, ours, years["estimate"], years["se"], labels=printed.index)


def _regression(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    line = fit_line(pd.Series(mean), pd.Series(sd))
    fit, coefficients = line.results, line.coefficients()[["estimate", "se", "t"]].to_numpy().ravel()
    return np.r_[coefficients, np.sqrt(fit.scale), fit.rsquared, fit.fvalue, fit.f_pvalue]

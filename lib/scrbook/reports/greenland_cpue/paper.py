"""Carlsson and Lassen (1991): what follows from the printed tables. The logbooks are not printed."""

import numpy as np
import pandas as pd
from scipy import special

from scrbook.bundled import PUBLISHED, SIMULATED, citation_of
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates
from scrbook.methods.catch_rates.index import with_limits
from scrbook.methods.catch_rates.tables import indices
from scrbook.methods.catch_rates.text import titled
from scrbook.reports import comparison
from scrbook.reports.comparison import agrees, follows, needs_data, read_printed

CITATION = citation_of("greenland_cpue")
FOLDER = PUBLISHED / "greenland_cpue"
DATA = SIMULATED / "greenland_cpue" / "hauls.csv"
UNITS = ("kg", "hours")  # the paper's, and so the stand-in's

_TABLES = {"large": "Table 3", "total": "Table 4"}
_LOGBOOKS = "The logbooks are not printed."
_LIKELY_MEAN = 5.3138915  # Table 3 has 5.3136915
_CELLS_IN_TEXT = "749"
_EFFORT_TOTALS = ["15948", "31430", "16694", "15507"]


def published_index(term: str = "year") -> dict[str, pd.DataFrame]:
    """For each series, the index by year or by month."""
    estimates = pd.read_csv(FOLDER / "table3_4_estimates.csv").fillna({"se": 0})
    return {
        str(series): with_limits(rows["estimate"], rows["se"]).assign(
            **{term: rows["level"].astype(int).to_numpy()}
        )
        for series, rows in estimates[estimates["term"] == term].groupby("series")
    }


def show_against_paper(report: Report, rates: CatchRates) -> None:
    """Add to `report`, if it is wanted there, the published results; and how near `rates` comes, on the stand-in."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(compare())
        indices.published_months(report, published_index("month"))
        ours = titled({size: result.index for size, result in rates.results.items()})
        stand_in = ours if rates.logbooks.sources[0].path == DATA else None
        indices.published_index(report, titled(published_index()), stand_in)


def compare() -> pd.DataFrame:
    effort, cells = (
        pd.read_csv(FOLDER / f"{name}.csv").drop(columns="level")
        for name in ("table1_effort", "table2_cells")
    )
    fits = read_printed(FOLDER / "table3_4_fits.csv").set_index("series")
    counted = cells.query("factor == 'vessel'").drop(columns="factor").sum().sum()
    fitted = fits["model_df"].astype(int) + fits["error_df"].astype(int) + 1
    return comparison.table(
        *(
            comparison.compare(
                f"Table 1, yearly effort, from that by {factor}", _EFFORT_TOTALS, sums, sums.index
            )
            for factor, sums in effort.groupby("factor", sort=False).sum().iterrows()
        ),
        comparison.compare(
            "Cells, in the text, from Table 2",
            _CELLS_IN_TEXT,
            counted,
            reason=f"The text gives Table 4's count. Tables 2 and 3 have {counted:.0f} cells.",
            reason_holds=fitted["total"] == int(_CELLS_IN_TEXT) and fitted["large"] == counted,
        ),
        *(
            part
            for series in _TABLES
            for part in (*_analysis(series, fits.loc[series]), *_estimates(series, fits))
        ),
        *_interactions(fits),
    )


def _analysis(series: str, fit: pd.Series) -> list[pd.DataFrame]:
    table, tests = _TABLES[series], read_printed(FOLDER / "table3_4_tests.csv").query("series == @series")
    df, model_df, error_df = tests["df"].astype(int).to_numpy(), int(fit["model_df"]), int(fit["error_df"])
    root_mse = np.sqrt(float(fit["error_ss"]) / error_df)

    def f(squares: np.ndarray, error: np.ndarray) -> np.ndarray:
        return squares / df / (error / error_df)

    def overall(model: np.ndarray, error: np.ndarray) -> np.ndarray:
        return np.r_[model + error, model / model_df / (error / error_df), model / (model + error)]

    names = ["total_ss", "f", "r_squared"]
    return [
        needs_data(f"{table}, sums of squares", tests["ss_type3"], _LOGBOOKS, tests["term"]),
        follows(f"{table}, model sum of squares, from Type I", fit["model_ss"], np.sum, tests["ss_type1"]),
        follows(
            f"{table}, total, F and R²", fit[names], overall, fit["model_ss"], fit["error_ss"], labels=names
        ),
        comparison.compare(
            f"{table}, CV",
            fit["cv"],
            100 * root_mse / float(fit["mean"]),
            reason=f"It follows if the scan has one digit of the mean wrong, and that is {_LIKELY_MEAN}.",
            reason_holds=agrees(fit["cv"], 100 * root_mse / _LIKELY_MEAN),
        ),
        follows(
            f"{table}, root MSE",
            fit["root_mse"],
            lambda error: np.sqrt(error / error_df),
            fit["error_ss"],
            reason="One digit is misprinted or misread in the scan: the printed CV follows from our value.",
            reason_holds=agrees(fit["cv"], 100 * root_mse / float(fit["mean"])),
        ),
        follows(
            f"{table}, Type I F",
            tests["f_type1"],
            f,
            tests["ss_type1"],
            fit["error_ss"],
            labels=tests["term"],
        ),
        follows(
            f"{table}, Type III F", tests["f"], f, tests["ss_type3"], fit["error_ss"], labels=tests["term"]
        ),
    ]


def _estimates(series: str, fits: pd.DataFrame) -> list[pd.DataFrame]:
    rows = read_printed(FOLDER / "table3_4_estimates.csv").query("series == @series and se != ''")
    table, labels, df = _TABLES[series], rows["term"] + " " + rows["level"], int(fits.loc[series, "error_df"])
    errata = read_printed(FOLDER / "errata.csv").query("series == @series")
    listed = {
        name: labels.isin(each["term"] + " " + each["level"]) for name, each in errata.groupby("column")
    }

    # SAS prints 0.0001, or 0.0, for any smaller p. Taken to one decimal, 0.0 would pass any p under 0.05.
    four_decimals = rows["p"].replace("0.0", "0.0000")
    smallest = np.where(rows["p"] == "0.0", 0, 0.0001)

    def p(t: np.ndarray) -> np.ndarray:
        return np.maximum(2 * special.stdtr(df, -np.abs(t)), smallest)

    reason = "The printed row is at odds with itself: a misprint, or a misreading in the scan."
    return [
        needs_data(f"{table}, estimates", rows["estimate"], _LOGBOOKS, labels),
        follows(
            f"{table}, t",
            rows["t"],
            np.divide,
            rows["estimate"],
            rows["se"],
            labels=labels,
            reason=reason,
            reason_holds=listed.get("t", False),
        ),
        follows(
            f"{table}, p, from t",
            four_decimals,
            p,
            rows["t"],
            labels=labels,
            reason=reason,
            reason_holds=listed.get("p", False),
        ).assign(printed=rows["p"].to_numpy()),
    ]


def _interactions(fits: pd.DataFrame) -> list[pd.DataFrame]:
    printed = read_printed(FOLDER / "interactions.csv").set_index("series")
    added = printed.drop(columns="none").stack()
    impossible = added.astype(float) < printed["none"].astype(float).reindex(added.index, level=0)
    reasons = {False: _LOGBOOKS, True: "It cannot be right as printed: a further term cannot lower R²."}
    return [
        comparison.compare(
            "R² without interactions, in the text",
            printed["none"],
            fits["r_squared"].astype(float),
            printed.index,
        ),
        *(
            needs_data(
                "R² with a year interaction", values, reasons[bool(wrong)], map(" ".join, values.index)
            )
            for wrong, values in added.groupby(impossible)
        ),
    ]

"""Sinclair and Chouinard (1992): its two stocks, and what follows from its printed tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from scrbook.bundled import PUBLISHED, SIMULATED, citation_of
from scrbook.display import canvas, plots
from scrbook.display.canvas import ORANGE, Plot
from scrbook.display.report import Report
from scrbook.methods.year_classes.stratified.figures import EFFECT, regression_figure
from scrbook.methods.year_classes.stratified.model import Models, adjusted_index
from scrbook.methods.year_classes.stratified.selection import Stock
from scrbook.reports import comparison
from scrbook.reports.comparison import agrees, follows, needs_data, read_printed, recomputed
from scrbook.stats.regression import fit_line

CITATION = citation_of("cod_year_class")
FOLDER = PUBLISHED / "cod_year_class"
DATA = SIMULATED / "cod_year_class" / "stratum_means.csv"
STRATA = SIMULATED / "cod_year_class" / "strata.csv"
SPA = FOLDER / "spa.csv"

_AGES, _PERIODS = range(2, 8), (1971, 1976, 1981, 1986)
STOCKS = {
    "4TVn": Stock(
        "4TVn",
        # There is no stratum 430.
        keep_strata=[str(number) for number in range(416, 439) if number not in (425, 430)],
        ages=_AGES,
        periods=_PERIODS,
        standard_age=3,
        standard_stratum="422",
        shown_strata=["416", "422", "426", "428", "436", "438"],
    ),
    "4VsW": Stock(
        "4VsW",
        keep_strata=[str(number) for number in range(443, 466) if number not in (453, 460, 461)],
        ages=_AGES,
        periods=_PERIODS[:3],
        blocks=_PERIODS,
        weighted=True,
        standard_age=3,
        predictor="lsmean",
    ),
}
_SURVEYS = "The survey catches are not printed."


def stocks(name: str, **settings: Any) -> list[Stock]:
    """The paper's settings for "both" or either stock, defaults for any other; then each setting that is not None."""
    chosen = [stock for stock in STOCKS.values() if name.casefold() in ("both", stock.name.casefold())]
    presets = [replace(stock, preset=("keep_strata", "ages", "periods")) for stock in chosen]
    return [stock.with_settings(**settings) for stock in presets or [Stock(name)]]


def published() -> dict[str, pd.DataFrame]:
    """For each stock, by year class: the log estimate, what the SPA was regressed on, and the SPA."""
    spa = pd.read_csv(SPA).set_index(["stock", "year_class"])["recruitment"]
    columns = {"4TVn": ("table3", "log_predicted", "index"), "4VsW": ("table5", "lsmean", "antilog")}
    return {
        stock: pd.read_csv(FOLDER / f"{file}_year_classes.csv", index_col="year_class")[names]
        .set_axis(["log_estimate", "predictor"], axis="columns")
        .assign(recruitment=spa[stock])
        for stock, (file, *names) in columns.items()
    }


def compare() -> pd.DataFrame:
    anova = read_printed(FOLDER / "table1_2_4_anova.csv").set_index(["table", "term"])
    gulf, shelf = (
        read_printed(FOLDER / f"table{n}_year_classes.csv").set_index("year_class") for n in (3, 5)
    )
    text = read_printed(FOLDER / "text.csv").set_index("name")["value"]
    error = anova.loc[("Table 2", "error")]

    def se_predicted(se_mean: np.ndarray, squares: np.ndarray) -> np.ndarray:
        return np.sqrt(se_mean**2 + squares / int(error["df"]))

    inputs = (gulf[name] for name in ("log_predicted", "se_mean", "se_predicted"))
    return comparison.table(
        *(
            part
            for name, table in anova.groupby("table")
            for part in _analysis(str(name), table.droplevel("table"))
        ),
        *_design(anova, text),
        needs_data("Table 3, log predictions", gulf["log_predicted"], _SURVEYS, gulf.index),
        follows(
            "Table 3, SE of prediction",
            gulf["se_predicted"],
            se_predicted,
            gulf["se_mean"],
            error["ss"],
            labels=gulf.index,
        ),
        follows("Table 3, adjusted index", gulf["index"], adjusted_index, *inputs, labels=gulf.index),
        needs_data("Table 5, least-squares means", shelf["lsmean"], _SURVEYS, shelf.index),
        follows("Table 5, antilogs", shelf["antilog"], np.exp, shelf["lsmean"], labels=shelf.index),
        *_regression("4TVn", "Table 3", gulf, "index", text["4TVn r squared"], 2),
        *_regression("4VsW", "Table 5", shelf, "antilog", text["4VsW r"], 1),
        _two_stocks(text["both r squared"]),
    )


def _analysis(name: str, table: pd.DataFrame) -> list[pd.DataFrame]:
    tested, error, model = table[table["f"] != ""], table.loc["error"], table.loc["model"]

    def f(squares: np.ndarray, residual: np.ndarray) -> np.ndarray:
        return squares / tested["df"].astype(int).to_numpy() / (residual / int(error["df"]))

    item, _, period = name.partition(", ")
    labels = f"{period} " + tested.index
    parts = [
        needs_data(f"{item}, sums of squares", tested["ss"], _SURVEYS, labels),
        follows(f"{item}, F", tested["f"], f, tested["ss"], error["ss"], labels=labels),
    ]
    if model["r_squared"]:
        parts.append(
            follows(f"{item}, R²", model["r_squared"], _r_squared, model["ss"], error["ss"], labels=[period])
        )
    return parts


def _r_squared(model: np.ndarray, error: np.ndarray) -> np.ndarray:
    return model / (model + error)


def _design(anova: pd.DataFrame, text: pd.Series) -> list[pd.DataFrame]:
    parts = []
    for table, stock in (("Table 2", STOCKS["4TVn"]), ("Table 4", STOCKS["4VsW"])):
        printed, period_df = anova.loc[(table, "age:period"), "df"], len(stock.periods) - 1
        ours = period_df * (len(_AGES) - 1)
        reason = "The table tests period and age × period together. The annex fits them apart, and so do we."
        parts.append(
            comparison.compare(
                f"{table}, df of age × period",
                printed,
                ours,
                reason=reason,
                reason_holds=ours + period_df == int(printed),
            )
        )
    shelf = anova.loc["Table 4"]
    r_squared = recomputed(_r_squared, shelf.loc["model", "ss"], shelf.loc["error", "ss"])[0]
    strata = int(shelf.loc["stratum", "df"]) + 1
    return [
        *parts,
        comparison.compare(
            "4VsW, R² in the text, from Table 4",
            text["4VsW r squared"],
            r_squared,
            reason="The text disagrees with Table 4, whose own R² is ours. It also cites Table 3 for Table 4.",
            reason_holds=agrees(shelf.loc["model", "r_squared"], r_squared),
        ),
        comparison.compare(
            "4VsW, strata in the text, from Table 4",
            text["4VsW strata"],
            strata,
            reason="The text's range starts at stratum 442. Table 4's degrees of freedom need it to start at 443.",
            reason_holds=strata == len(STOCKS["4VsW"].keep_strata or ()),
        ),
    ]


def _regression(
    stock: str, name: str, table: pd.DataFrame, column: str, r: str, power: int
) -> list[pd.DataFrame]:
    spa = read_printed(SPA).set_index(["stock", "year_class"]).loc[stock, "recruitment"]
    printed = table.loc[table["predicted"] != "", "predicted"]

    def predicted(index: np.ndarray, recruitment: np.ndarray) -> np.ndarray:
        # Not fit_line: this is called for the rounding of each printed value, and needs no limits.
        line = np.polyfit(index[table.index.get_indexer(spa.index)], recruitment, 1)
        return np.polyval(line, index[table.index.get_indexer(printed.index)])

    predictions = follows(
        f"{name}, predicted recruitment", printed, predicted, table[column], spa, labels=printed.index
    )
    correlation = comparison.compare(
        f"{stock}, {'R²' if power == 2 else 'r'} with the SPA in the text, from {name}",
        r,
        table[column].astype(float).corr(spa.astype(float)) ** power,
        reason=f"The text disagrees with {name}, whose predictions do follow from the same columns.",
        reason_holds=comparison.unexplained(predictions).empty,
    )
    return [predictions, correlation]


def _two_stocks(printed: str) -> pd.DataFrame:
    gulf, shelf = (table["log_estimate"] for table in published().values())
    return comparison.compare(
        "R² between the stocks in the text, from Tables 3 and 5",
        printed,
        gulf.corr(shelf) ** 2,
        reason=f"The printed value is reached without the {gulf.index[0]} class.",
        reason_holds=agrees(printed, gulf.iloc[1:].corr(shelf) ** 2),
    )


def show_against_paper(report: Report, stand_ins: Models | None) -> None:
    """In the default report or on request, the paper's printed values beside ours, and the `stand_ins`' recovery."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(compare())
        published_results(report, published(), stand_ins)


def published_results(
    report: Report, published: Mapping[str, pd.DataFrame], stand_ins: Models | None
) -> None:
    """Each table has log_estimate, predictor and recruitment by year class."""
    truth = {name: table["log_estimate"] - table["log_estimate"].mean() for name, table in published.items()}
    report.figure(
        plots.series(truth, "Year class", EFFECT, from_zero=False),
        "published_year_classes",
        "The paper's year classes, from its Tables 3 and 5.",
        alt="A line of the published year-class effects for each stock.",
        paper="Fig. 17",
        printed=True,
        supplement=True,
    )
    lines = {name: fit_line(table["predictor"], table["recruitment"]) for name, table in published.items()}
    report.figure(
        regression_figure(lines, "Published survey index", "SPA at age 3"),
        "published_regressions",
        "The paper's regressions, recomputed from its Tables 3 and 5. 4TVn is in millions and 4VsW in thousands.",
        alt="A scatter plot with its line for each stock.",
        paper="Figs. 9 and 16",
        printed=True,
        supplement=True,
    )
    if not stand_ins:
        return
    centred = {
        name: truth[name] - truth[name].reindex(m.effects.dropna().index).mean()
        for name, m in stand_ins.items()
    }
    limits = pd.concat(m.relative.assign(truth=np.exp(centred[name])) for name, m in stand_ins.items())
    count = limits["truth"].between(limits["relative_lower"], limits["relative_upper"]).sum()
    inside = f"Of the {len(limits)} values that it was simulated from, {count} lie within our 95% limits."
    report.text(
        "The stand-in was simulated from those year classes, so it can test our method but cannot reproduce the paper.",
        inside,
        "A catch cannot fall below zero, which draws the weak classes a little towards the mean.",
    )
    caption = "The year classes estimated from the stand-in, beside the values that it was simulated from."
    report.figure(
        recovery_figure(stand_ins, centred),
        "stand_in_recovery",
        caption,
        alt=f"Estimates and true values. {inside}",
        supplement=True,
    )


def recovery_figure(models: Models, truth: Mapping[str, pd.Series]) -> Plot:
    figure, panels = canvas.new_panels(len(models), "Year class", EFFECT, columns=1, height=2.1)
    for axes, (name, model) in zip(panels, models.items(), strict=True):
        logs = np.log(model.relative[["relative", "relative_lower", "relative_upper"]])
        value, lower, upper = (logs[column] for column in logs)
        plots.draw_interval(axes, value, lower, upper, label="Estimated, with 95% limits", from_zero=False)
        axes.plot(truth[name], "s--", color=ORANGE, linewidth=1, label="Simulated from")
        axes.set_title(name, loc="left")
    canvas.legend_above(panels[0])
    return figure

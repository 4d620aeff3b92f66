"""This run beside the paper's Table 1, and beside the stock that the stand-in was simulated from."""

import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.length import LengthModel
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.methods.length.tables import STYLE, in_three_figures
from scrbook.reports.skagerrak_length_model import paper
from scrbook.text.numbers import change, percent


def show_against_paper(report: Report, assessment: LengthAssessment, stand_in: bool) -> None:
    """The estimates beside the paper's, if it is shown; and beside the truth, if the data are the `stand_in`."""
    from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
    from scrbook.reports.skagerrak_length_model.stand_in import recovery

    if stand_in and assessment.method == "recommended":
        report.section("Against the simulated stock")
        errors = recovery(assessment.summary, SimulatedStock().truth())
        report.text(recovered(errors, follows_table1=False), supplement=True)
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(paper.compare())
        if stand_in and assessment.method == "paper":
            report.text(recovered(recovery(assessment.summary)))
        caption = (
            "The paper's Table 1, read as thousand tonnes, beside this run. The two rest on different data."
        )
        table = beside_table1(assessment.fitted, paper.table1())
        shown = in_three_figures(table, "ssb")
        report.table(table, "beside_table1", caption, show=shown, supplement=True, **STYLE)


def beside_table1(model: LengthModel, table1: pd.DataFrame) -> pd.DataFrame:
    table = table1.rename(columns={"ssb": "printed_ssb", "fbar": "printed_fbar"}).merge(
        model.summary, how="left"
    )
    return table[["year", "printed_fbar", "fbar", "printed_ssb", "ssb"]]


def recovered(recovery: pd.DataFrame, follows_table1: bool = True) -> str:
    """`recovery` sets each estimate beside the value that it was simulated from."""
    rows = recovery[recovery["quantity"] != "recruitment"]
    error = rows.groupby("quantity")["error"].median()
    origin = (
        "The stand-in was simulated from a stock that follows Table 1, so agreement with that table tests the "
        "code and reproduces nothing."
        if follows_table1
        else "The stand-in was simulated from a made-up stock whose gear selects by length."
    )
    return (
        f"{origin} In the median year, SSB is {change(1 + error['ssb'])} the value it was "
        f"simulated from, and Fbar {change(1 + error['fbar'])} its own. The intervals hold "
        f"{percent(rows['covered'].mean())} of those values."
    )

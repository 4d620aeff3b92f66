"""What earlier versions' length-model notebooks call to show their results."""

import pandas as pd

from scrbook.advice import items
from scrbook.advice.text import basis
from scrbook.display.canvas import Plot
from scrbook.display.report import Report
from scrbook.inputs import Dataset
from scrbook.methods.length import Advice, LengthModel, Stock, tables
from scrbook.methods.length.analysis import LengthAssessment
from scrbook.methods.length.figures.stock import abundance
from scrbook.methods.length.text import advice as advice_text
from scrbook.methods.length.text import results
from scrbook.methods.length.text.method import paragraphs
from scrbook.reports.skagerrak_length_model.paper import Files, input_files, table1


def or_stand_in(catch_data: Files, survey_data: Files) -> tuple[Files, Files]:
    return input_files("paper", catch_data, survey_data, [])[:2]


def unit(stock: Stock) -> str:
    return stock.unit


def catch_options(advice: Advice) -> pd.DataFrame:
    return advice.catch_options


def forecast_basis(advice: Advice) -> list[str]:
    return [*advice_text.projection(advice), *basis(advice._shared)]


def options_shown(table: pd.DataFrame, advice: Advice) -> pd.DataFrame:
    shared = advice._shared
    return items.options_shown(table, shared) if "advised" in table else items.forecast_shown(shared)


def points_shown(table: pd.DataFrame) -> pd.DataFrame:
    shown = tables.with_intervals(table, {"value": "ices"})
    return shown.assign(
        value=shown["value"].where(table["note"] != "given", table["value"].map("{:,.10g}".format))
    )


def method(model: LengthModel) -> list[str]:
    return [sentence for paragraph in paragraphs(model) for sentence in paragraph]


def survey_biomass(table: pd.DataFrame) -> Plot:
    return abundance(table.assign(index_name="survey", sd=float("nan")))


def findings(model: LengthModel, advice: Advice) -> dict[str, str]:
    return {
        "observed_lengths": results.mean_lengths(model),
        "growth": results.growth(model),
        "abundance": results.abundance(model),
        "stock": results.stock(model),
        "summary": results.recruitment(model),
        "yield_per_recruit": advice_text.yield_finding(advice),
        "reference_points": advice_text.points_finding(advice),
        "forecast": advice_text.forecast_finding(advice),
        **{f"{source}_fit": results.explained(model, source) for source in model.data.sources},
    }


def show_stock(report: Report, assessment: LengthAssessment, finding: str = "") -> None:
    stock, table = assessment.stock, assessment.summary
    caption = (
        f"SSB on 1 January, Fbar per year, and recruitment at age {stock.recruitment_age} in {stock.unit}. "
        f"A last year with only a survey has no Fbar. {tables.intervals(assessment.fitted)}"
    )
    shown = tables.with_intervals(table)
    report.table(table, "summary", caption, show=shown, paper="Table 1", finding=finding, **tables.STYLE)


def show_series(report: Report, assessment: LengthAssessment, other: Dataset | None = None) -> None:
    report.show(assessment.beside(other, table1() if report.shows_paper else None), "series", "methods")

"""What a report can show of a production model, by name."""

import pandas as pd

from scrbook.advice import items
from scrbook.display.items import Presentation
from scrbook.display.report import Report
from scrbook.display.tables import ranged_column
from scrbook.methods.production import checks, figures, text
from scrbook.methods.production.analysis import ProductionModel
from scrbook.methods.production.residuals import residual_tests
from scrbook.text.numbers import ices, three_figures, with_range

_HEADINGS = {"biomass": "Biomass (t)", "f": "F", "b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}


def method(report: Report, stock: ProductionModel) -> None:
    report.markdown(text.EQUATIONS)
    for paragraph in text.method(stock):
        report.text(*paragraph)


def summary(report: Report, stock: ProductionModel) -> None:
    table = stock.summary
    shown = {_HEADINGS["biomass"]: ranged_column(table, "biomass")}
    shown |= {_HEADINGS[name]: ranged_column(table, name, ices) for name in ("f", "b_bmsy", "f_fmsy")}
    caption = "Exploitable biomass and fishing mortality at the start of each year, with 95% limits."
    report.table(table, "summary", caption, show=table[["year"]].assign(**shown))


def fit(report: Report, stock: ProductionModel) -> None:
    caption = "The catch and each index, as observed and as fitted."
    report.figure(figures.fitted(stock.fitted), "fit", caption)
    report.table(stock.fitted, "fit", caption, supplement=True)


def production(report: Report, stock: ProductionModel) -> None:
    caption = (
        "The production curve, and each year's surplus production: its catch plus the change in biomass."
    )
    report.figure(figures.production(stock._fit), "production", caption, finding=text.msy(stock))


def estimates(report: Report, stock: ProductionModel) -> None:
    table = stock.estimates
    if len(with_priors := table[table["prior_sd"] > 0]):
        caption = (
            "Each prior beside its estimate, with 95% limits, on a logarithmic scale. Where the two are alike, "
            "the data have said little."
        )
        report.figure(figures.priors(with_priors), "priors", caption)
    shown = table[["parameter"]].assign(
        meaning=table["parameter"].map(text.described),
        estimate=ranged_column(
            table.rename(columns={"lower": "estimate_lower", "upper": "estimate_upper"}), "estimate"
        ),
        prior=[
            "none" if pd.isna(sd) else f"{median:,g}, {f'log SD {sd:g}' if sd else 'fixed'}"
            for median, sd in table[["prior_median", "prior_sd"]].to_numpy()
        ],
    )
    report.table(table, "estimates", "The parameters, with 95% limits, and their priors.", show=shown)


def reference_points(report: Report, stock: ProductionModel) -> None:
    table = stock.reference_points
    shown = table.assign(
        value=[
            with_range((ices if name.startswith(("F", "RR")) else three_figures)(value), lower, upper)
            for name, value, lower, upper in table.drop(columns="note").to_numpy()
        ],
        note=table["note"].str.replace("*", "×"),
    )
    caption = "Reference points, with 95% limits. MSY and each biomass are in tonnes, and each F is per year."
    report.table(
        table, "reference_points", caption, show=shown[["name", "value", "note"]], finding=text.points(stock)
    )


def residuals(report: Report, stock: ProductionModel) -> None:
    report.section("Residuals", 3)
    caption = (
        "One-step-ahead residuals: each observation against its prediction from all the earlier ones, in "
        "standard deviations."
    )
    report.figure(figures.residuals(stock.residuals), "residuals", caption, supplement=True)
    report.table(stock.residuals, "residuals", caption, show=[], supplement=True)
    if len(tests := residual_tests(stock.residuals)):
        caption = "P-values for the residuals, by the t test, the Ljung-Box test to lag 4, and the Shapiro-Wilk test."
        headings = {"non_normality": "Non-normality"}
        report.table(tests, "residual_tests", caption, forms={"*": "p"}, headings=headings, supplement=True)


def assumptions(report: Report, stock: ProductionModel) -> None:
    items.assumptions(report, stock._advice, stock.assumptions)


def hindcast(report: Report, stock: ProductionModel) -> None:
    items.hindcast(report, stock.hindcast, f"Productivity may have fallen. {checks.IF_POOR}")


_OWN = (method, summary, fit, production, estimates, reference_points, residuals, assumptions, hindcast)
PRESENTATION = Presentation(
    items=items.shared(lambda stock: stock._advice) | {each.__name__: each for each in _OWN},
    findings={"status": text.status},
    summary=text.summary,
    values=text.values,
)

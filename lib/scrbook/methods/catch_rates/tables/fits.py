"""The fitted models: their coefficients, tests and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from scrbook.display import plots
from scrbook.display.glossary import heading, term_name
from scrbook.display.report import Report
from scrbook.methods.catch_rates import CatchRates, figures, summaries
from scrbook.methods.catch_rates.index import AnyFit
from scrbook.methods.catch_rates.standardization import BEYOND_LIMIT
from scrbook.methods.catch_rates.tables import each_series, file_part, listed_records, named
from scrbook.methods.catch_rates.text import SIZES, UNNAMED, Units, findings
from scrbook.methods.catch_rates.text.findings import explained, of_series, scale_of, variances
from scrbook.stats.factor import FactorFit
from scrbook.text.phrases import counted


def fits(report: Report, rates: CatchRates) -> None:
    units = Units(*rates.units)
    for series, result in each_series(rates):
        if not rates.by_size:
            _first_and_final(report, rates, units)
        elif result.family == "normal":
            analysis_of_variance(report, result.fit, series, units)
        else:
            report.text(explained(result.fit, series if len(rates.results) > 1 else ""))
            estimates(report, result.fit, series, units)
        if rates.by_size and not result.is_mixed:
            residuals_in_time(report, result.fit, series)
        if aliased := findings.aliased_effects(result):
            report.text(named("", aliased, series)[1])
        listed_records(report, summaries.removed_records(result), "outliers", series, units)
        if result.is_mixed:
            variance_components(report, summaries.variance_components(result.fit), series)
            smooths(report, result.influence.smooths, series)


def _first_and_final(report: Report, rates: CatchRates, units: Units) -> None:
    result, where = rates.results["total"], rates._outlier_rules
    if where:
        report.text(
            f"The rule for outliers removed {counted(result.removed, 'record')} of {len(result.records):,}."
        )
    limit = rates._chosen.outlier_limit if BEYOND_LIMIT in where else None
    fitted_model(report, result.first_fit, "first_fit", limit, units, shown=bool(result.removed))
    fitted_model(report, result.fit, "final_fit", units=units)


def fitted_model(
    report: Report,
    fit: AnyFit,
    name: str,
    limit: float | None = None,
    units: Units = UNNAMED,
    shown: bool = True,
) -> None:
    """`name` is "first_fit", to all the records, or "final_fit". One that is not `shown` is only saved."""
    which = "the final fit" if name == "final_fit" else "the fit before any outlier is removed"
    caption = f"Coefficients of {which}, {scale_of(fit)}. The rate is in {units.rate}."
    statistics = summaries.fit_statistics(fit), f"{name}_statistics", f"Statistics of {which}."
    if not shown:
        report.table(summaries.coefficients(fit), f"{name}_coefficients", caption, show=[])
        report.table(*statistics, show=[])
        return
    options = {"finding": explained(fit, "")} if name == "final_fit" else {"supplement": True}
    _coefficients(report, fit, f"{name}_coefficients", caption, **options)
    report.table(*statistics, supplement=True, forms={"value": ",.6g"})
    if isinstance(fit, FactorFit):
        report.figure(
            figures.diagnostic_figure(fit, limit, units),
            f"{name}_residuals",
            f"Diagnostics of {which}.{' Dashed lines mark the outlier limit.' if limit else ''}",
            alt="Residuals, their size, observed against fitted catch rates, and normal quantiles.",
            supplement=True,
        )


def estimates(report: Report, fit: AnyFit, series: str, units: Units) -> None:
    caption = (
        f"Estimates {scale_of(fit)}, as differences from the reference levels. The rate is in {units.rate}."
    )
    _coefficients(report, fit, *named("estimates", caption, series), supplement=True)


def _coefficients(report: Report, fit: AnyFit, name: str, caption: str, **options: Any) -> None:
    """`options` are those of Report.table."""
    table = summaries.coefficients(fit)
    vessels = table["term"].str.contains("vessel")
    if vessels.any():
        caption += " Those of the vessels are not listed."
    shown = table[~vessels].drop(columns=["df", "p"])
    forms = {"estimate": ".3f", "se": ".3f", "t": ".1f"}
    report.table(
        table, name, caption, show=shown.assign(term=shown["term"].map(term_name)), forms=forms, **options
    )


def analysis_of_variance(report: Report, fit: FactorFit, series: str, units: Units = UNNAMED) -> None:
    anova, table = fit.anova(), fit.coefficients()
    mean, error = np.average(fit.response, weights=fit.weights), np.sqrt(fit.dispersion)
    caption = f"Analysis of variance of ln(CPUE, in {units.rate}): mean {mean:.4f}, root mean square error {error:.4f}."
    report.table(fit.overall_test(), *named("overall_test", caption, series), supplement=True)
    caption = "Tests of each term after those above it (Type I) and after all the others (Type III)"
    report.table(
        anova,
        f"anova_{series}",
        of_series(caption, series),
        finding=explained(fit, series),
        show=anova.iloc[:-1][
            ["term", "df_type1", "ss_type1", "f_type1", "p_type1", "df", "ss_type3", "f", "p"]
        ],
        headings={"df": "Type III df", "f": "Type III F", "p": "Type III p"},
        forms=dict.fromkeys(["ss_type1", "f_type1", "ss_type3", "f"], ",.1f"),
    )
    caption = "Estimates on the log scale, as differences from each term's reference level."
    report.table(table, *named("estimates", caption, series), supplement=True, show=table.drop(columns="df"))
    label = named("residuals", "Residuals of the final fit.", series)
    alt = "A histogram, a box plot and a normal quantile plot of the residuals."
    report.figure(figures.residual_figure(fit), *label, alt=alt, supplement=True)


def residuals_in_time(report: Report, fit: FactorFit, series: str) -> None:
    frame = fit.data.assign(fitted=fit.linear_predictor, residual=fit.studentized_residuals)
    against = [name for name in ("year", "month", "fitted") if name in frame and frame[name].notna().all()]
    report.figure(
        plots.residual_panels(frame, against, "Studentized residual"),
        f"residuals_in_time_{series}",
        f"{SIZES[series]}. Residuals against time and fitted value. Dark dashes mark means.",
        alt=f"Residuals against {', '.join(against)} and normal quantiles.",
        supplement=True,
    )


def variance_components(report: Report, table: pd.DataFrame, series: str = "") -> None:
    words = table["parameter"].str.replace(r"^sd ", "SD of ", regex=True).map(term_name).map(heading)
    caption = (
        "The random terms' standard deviations (SD) on the scale of the link, and other variance parameters"
    )
    shown = table.assign(parameter=words)
    report.table(
        table,
        named("variance_components", "", series)[0],
        of_series(caption, series),
        finding=variances(table, series),
        show=shown,
        forms=dict.fromkeys(["estimate", "lower", "upper"], ".3f"),
    )


def smooths(report: Report, curves: Mapping[str, pd.DataFrame], series: str = "") -> None:
    for position, curve in enumerate(curves.values(), 1):
        name = str(curve.index.name)
        caption = f"The smooth effect of {term_name(name)} on the catch rate, relative to its mean, with 95% limits."
        label = named(f"smooth_{file_part(name, position)}", caption, series)
        report.figure(
            figures.smooth_figure(curve),
            *label,
            alt=f"A curve against {term_name(name)}, in a band.",
            supplement=True,
        )


def term_tests(report: Report, rates: CatchRates, supplement: bool = False) -> None:
    if (table := rates.term_tests).empty:
        return
    each = table.groupby("series", sort=False) if len(rates.results) > 1 else [("", table)]
    report.table(
        table,
        "term_tests",
        "The model without each term in turn, fitted by maximum likelihood. A rise in AIC favours keeping the term.",
        finding=" ".join(findings.strongest_term(tests, str(size)) for size, tests in each),
        supplement=supplement
        or (rates.by_size and rates.fit.family == "normal"),  # its anova is in the main text
        show=table.drop(columns="aic").assign(term=table["term"].map(term_name)),
        headings={"aic_change": "Change in AIC", "chi_square": "χ²"},
        forms={"aic_change": "+,.1f", "chi_square": ",.1f"},
    )

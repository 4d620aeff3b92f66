"""The paper's tables, from a Gamma model."""

from scrbook.display import Report
from scrbook.display.glossary import term_name
from scrbook.display.numbers import ices
from scrbook.models.cpue import GammaModel
from scrbook.models.cpue.gamma import fit_statistics
from scrbook.phrases import counted, listed
from scrbook.reports.flemish_cap_cpue.figures import diagnostic_figure, spread_figure


def method(model: GammaModel) -> str:
    rule = "No outliers are removed."
    if model.outlier_limit is not None:
        rule = (
            f"Records whose absolute deviance residual is {model.outlier_limit:g} or more are removed once."
        )
    return (
        f"This run fits {listed(map(term_name, model.terms))} to {counted(len(model.records.frame), 'record')} with "
        f"a catch, and with effort over {model.min_effort:g}. {rule} "
        f"The index is relative to {model.result.relative_to}."
    )


def records_by_fleet(report: Report, model: GammaModel) -> None:
    records = model.records.frame
    by = next((name for name in ("country", "gear") if name in records), None)
    if by is None:
        report.text("The data name neither country nor gear, so the records are not counted by fleet.")
        return
    fleet = records[by].cat.add_categories("(not given)").fillna("(not given)")
    counts = records.groupby(["year", fleet], observed=True).size().rename("records")
    wide = counts.unstack(fill_value=0)
    wide = wide.set_axis([f" {name}" for name in wide.columns], axis="columns")
    report.table(
        counts.reset_index(),
        "records_by_fleet",
        f"Records by year and {by}." + " The data name no country." * (by != "country"),
        show=wide.reset_index(),
        paper="Table 2",
    )


def spread(report: Report, model: GammaModel) -> None:
    """Whether the standard deviation grows with the mean, as the Gamma model assumes."""
    if (line := model.spread) is None:
        report.text("There are too few years to regress the standard deviation on the mean.")
        return
    table, cv = line.coefficients(), model.by_year["cv"]
    verdict = (
        "differs from zero, so the CV is only roughly constant"
        if table["p"][0] < 0.05
        else "is consistent with zero"
    )
    report.text(
        f"The yearly CV runs from {ices(cv.min())} to {ices(cv.max())}. The line's intercept {verdict}."
    )
    caption = "The yearly standard deviation of CPUE against the yearly mean"
    report.table(table, "sd_on_mean", f"{caption}: R² = {line.r_squared:.3f}.", paper="Table 3")
    alt = "A point for each year, and the fitted line."
    report.figure(
        spread_figure(line),
        "sd_on_mean",
        f"{caption}, in units of catch per effort.",
        alt=alt,
        paper="Fig. 1",
    )


def fitted_model(report: Report, model: GammaModel, *, final: bool) -> None:
    """The first fit, or the `final` one without the outliers."""
    result = model.result
    if final and not result.is_outlier.any():
        report.text("No record was removed, so this fit is the same as the first.")
    fit, name = (result.fit, "final_fit") if final else (result.first_fit, "first_fit")
    which = "without outliers" if final else "to all records"
    table, figure = ("Table 5", "Fig. 3") if final else ("Table 4", "Fig. 2")
    coefficients = fit.coefficients()
    vessels = coefficients["term"].str.contains("vessel")
    report.table(
        coefficients,
        f"{name}_coefficients",
        f"Coefficients of the fit {which}, on the log scale."
        + " The vessels' are in the download." * bool(vessels.any()),
        show=coefficients[~vessels].drop(columns=["df", "p"]),
        paper=table,
    )
    statistics = fit_statistics(fit)
    report.table(
        statistics,
        f"{name}_statistics",
        f"The fit {which}.",
        forms={"value": ",.6g"},
        paper=table,
    )
    limit = None if final else result.outlier_limit
    report.figure(
        diagnostic_figure(fit, limit),
        f"{name}_residuals",
        f"Diagnostics of the fit {which}." + " Dashed lines mark the outlier limit." * bool(limit),
        alt="Deviance residuals, their size, observed against fitted catch rates, and normal quantiles.",
        paper=figure,
    )

"""Stansbury (2006): Tables 2 and 3, recomputed from Table 1."""

import pandas as pd
from scipy import special

from scrbook.bundled import PUBLISHED, citation_of
from scrbook.display.report import Report
from scrbook.inputs import read_survey_indices
from scrbook.methods.year_classes.model import YearClassModel
from scrbook.reports import comparison
from scrbook.reports.comparison import agrees, read_printed

CITATION = citation_of("shrimp_year_class")
_FOLDER = PUBLISHED / "shrimp_year_class"
DATA = _FOLDER / "table1_surveys.csv"

_NAMES = {"estimate": "estimates", "lsmean": "estimates", "se": "standard errors", "df": "df", "f": "F"}


def show_against_paper(report: Report) -> None:
    """In the default report or on request, the paper's printed values beside ours."""
    if report.shows_paper:
        report.section("Against the paper")
        report.against_paper(compare())


def compare() -> pd.DataFrame:
    model = YearClassModel(read_survey_indices(DATA))
    anova = model.fit.anova().assign(df_error=model.fit.df_residual)
    return comparison.table(
        *_variance_tests(model),
        *_fit_statistics(model),
        *_by_column("fixed effects", "table3_fixed_effects.csv", model.fit.coefficients(), ["term", "level"]),
        *_by_column("Type 3 tests", "table3_type3.csv", anova, ["term"]),
        *_by_column("least-squares means", "table3_ls_means.csv", model.strength, ["year_class"]),
    )


def _variance_tests(model: YearClassModel) -> list[pd.DataFrame]:
    printed = read_printed(_FOLDER / "table2_variance_tests.csv").set_index("variance")
    tests = model.variance_models.set_index("variance").astype({"df": float})
    ours = tests.loc[printed.index]
    common, fuller = round(tests.loc["common", "minus_2_reml"], 1), ours["minus_2_reml"].round(1)
    from_rounded = {
        "statistic": common - fuller,
        "df": ours["df"],
        "p": special.chdtrc(ours["df"], common - fuller),
    }
    reason = (
        f"The printed value follows from likelihoods rounded to one decimal ({common} − {fuller['survey']}). "
        "The conclusion is the same."
    )
    return [
        comparison.compare(
            f"Table 2, {name}",
            printed[name],
            ours[name],
            printed.index,
            reason=reason,
            reason_holds=agrees(printed[name], values),
        )
        for name, values in from_rounded.items()
    ]


def _fit_statistics(model: YearClassModel) -> list[pd.DataFrame]:
    printed = read_printed(_FOLDER / "table3_fit.csv").set_index("name")["value"]
    ours = {
        "observations": len(model.records.frame),
        "columns in X": model.fit.design.width,
        "minus_2_reml": model.reml.minus_2_reml,
        **model.reml.variances.iloc[0],
        **model.reml.statistics().set_index("criterion")["value"],
    }
    groups = {
        "observations and columns": ["observations", "columns in X"],
        "−2 REML log likelihood": ["minus_2_reml"],
        "variance and its limits": ["variance", "lower", "upper"],
        "AIC, AICC and BIC": ["AIC", "AICC", "BIC"],
    }
    return [
        comparison.compare(f"Table 3, {item}", printed[names], [ours[name] for name in names], names)
        for item, names in groups.items()
    ]


def _by_column(part: str, file: str, ours: pd.DataFrame, keys: list[str]) -> list[pd.DataFrame]:
    printed = read_printed(_FOLDER / file).set_index(keys)
    ours = ours.astype(dict.fromkeys(keys, str)).set_index(keys)
    parts = []
    for name, values in printed.items():
        given = values[values != ""]
        labels = given.index.to_frame().agg(" ".join, axis="columns").str.strip()
        item = f"Table 3, {part}: {_NAMES.get(name, name.replace('_', ' for '))}"
        parts.append(comparison.compare(item, given, ours.loc[given.index, name].astype(float), labels))
    return parts

"""An edited notebook, and the estimate that it works."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from scrbook.methods.year_classes import model
from scrbook.reports.shrimp_year_class import DATA
from support import edited_notebook, prose, record, table, worked_checks

MODEL = 'classes.model("log(index) ~ survey_age + year_class"'


def with_formula(folder, formula):
    return edited_notebook("shrimp_year_class", folder, (MODEL, f'classes.model("{formula}"'))


def test_an_edited_formula_reaches_the_method_the_retrospective_and_the_record(run_report, tmp_path):
    formula = "log(index) ~ survey + age + year_class"
    folder = run_report(with_formula(tmp_path, formula), peels=1, show_paper=False)
    assert record(folder)["specification"]["formula"] == formula
    assert "adapted from" in prose(folder)
    assert "is the effect of survey," in prose(folder)
    assert "its own catchability" not in prose(folder)

    def effects(year):
        """By statsmodels."""
        rows = pd.read_csv(DATA).query(f"year <= {year}").eval("born = year - age")
        rows = rows[rows.groupby("born")["index"].transform("size") >= 3]
        found = (
            smf.ols("np.log(index) ~ 0 + C(born) + survey + C(age)", rows).fit().params.filter(like="born")
        )
        return found.set_axis(sorted(set(rows["born"])))

    change = (effects(2005) - effects(2006)).dropna()
    expected = np.expm1(change.iloc[-1] - change.mean())
    assert table(folder, "retrospective")["relative_difference"][0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "variance"),
    [
        ("log(index + 1) ~ survey + age + survey:age + year_class", "survey_age"),
        ("log(index) ~ survey + survey_age + year_class", "survey"),
        ("log(index) ~ survey + spline(age, 2) + year_class", "common"),
    ],
)
def test_the_worked_estimate_follows_the_formula_and_the_variances(tmp_path, formula, variance):
    assert [each.status for each in worked_checks(with_formula(tmp_path, formula), variance=variance)] == [
        "pass"
    ]


def test_the_worked_estimate_catches_a_wrong_fit(tmp_path, monkeypatch):
    def wrong(*arguments):
        found = fit_reml(*arguments)
        return replace(found, fit=replace(found.fit, solution=found.fit.solution * 1.001))

    fit_reml = model.fit_reml
    monkeypatch.setattr(model, "fit_reml", wrong)
    assert [each.status for each in worked_checks(edited_notebook("shrimp_year_class", tmp_path))] == ["fail"]

"""The notebook's own steps: an edit reaches everything, and the worked estimates check the library."""

import numpy as np
import pytest

from scrbook.bundled import NOTEBOOKS
from scrbook.methods.length import equations, per_recruit
from support import edited_notebook, prose, record, table, worked_checks

NAME = "skagerrak_length_model"
QUICK = {"first_year": 2005, "jitters": 0}


def verdicts(**parameters):
    return [each.status for each in worked_checks(NOTEBOOKS / f"{NAME}.ipynb", **QUICK | parameters)]


def test_an_edited_rule_reaches_the_method_the_retrospective_and_the_record(run_report, tmp_path):
    """The oracle is the unedited notebook, on files from which the reader has left out that survey."""
    rule = "source == 'catch' or year != 2013"
    quick = QUICK | {"peels": 1, "m_multiples": "none", "compare_choices": False}
    edited = run_report(edited_notebook(NAME, tmp_path, ("where=[]", f"where=[{rule!r}]")), **quick)
    found, text, stored = table(edited, "retrospective_ssb"), prose(edited), record(edited)
    assert f"met the rule {rule}" in text
    assert "for 2005–2012 and 2014–2015" in text
    assert stored["specification"]["rules"] == rule
    expected = table(run_report(NAME, exclude="survey_data.year=2013", **quick), "retrospective_ssb")
    np.testing.assert_allclose(found.filter(like="_value"), expected.filter(like="_value"), rtol=1e-6)


@pytest.mark.parametrize(
    "parameters",
    [
        {"plus_group": True, "selectivity_breaks": [2010], "ages": [0, 5], "length_zero": 2.0},
        {"method": "recommended", "selectivity_breaks": [2010], "ages": [0, 8], "catch_lengths": [10, 26]},
    ],
)
def test_the_worked_estimates_agree_under_other_settings(parameters):
    assert verdicts(**parameters) == ["pass"] * 3


def test_the_worked_estimates_agree_with_a_season_and_m_by_year_and_age(tmp_path):
    (file := tmp_path / "m.csv").write_text(
        "year,0,1,2\n2014,1.1,0.9,0.7\n2015,1.2,1,0.8\n", encoding="utf-8"
    )
    given = {"natural_mortality": 0.75, "natural_mortality_data": [file], "fishing_months": [11, 3]}
    assert verdicts(method="recommended", **given) == ["pass"] * 3


def test_a_fault_in_the_catch_equation_is_caught(monkeypatch):
    by_step = equations._catch_by_step
    monkeypatch.setattr(equations, "_catch_by_step", lambda numbers, f, z: by_step(numbers, f, 1.001 * z))
    assert verdicts() == ["fail", "pass", "pass"]


def test_a_fault_in_yield_per_recruit_is_caught(monkeypatch):
    monkeypatch.setattr(per_recruit, "CATCH_TIME", 0.34)
    assert verdicts() == ["pass", "fail", "fail"]

"""The notebook's own steps: editing them, and its working of the total on surveys of every shape."""

import pandas as pd
import pytest

from scrbook.bundled import NOTEBOOKS, SIMULATED
from scrbook.methods.survey.design import Design
from support import edited_notebook, prose, record, table, worked_checks

NOTEBOOK, FOLDER = NOTEBOOKS / "stratified_survey.ipynb", SIMULATED / "stratified_survey"
FILES = {"tows": [FOLDER / "tows.csv"], "strata": [FOLDER / "strata.csv"], "last_year": 2008}
TOWS = pd.read_csv(FOLDER / "tows.csv").query("year <= 2008")
STRATA = pd.read_csv(FOLDER / "strata.csv")
GIVEN = pd.DataFrame({"year": [2001, 2003], "biomass": [9000, 12000], "biomass_se": [900, 1500]})


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr("scrbook.display.document.render", lambda *_, **__: (b"", b""))


def test_an_edited_rule_reaches_the_method_the_refits_and_the_record(run_report, tmp_path):
    rule = "stratum != '102'"
    notebook = edited_notebook("stratified_survey", tmp_path, ("where=[]", f'where=["{rule}"]'))
    folder = run_report(notebook, tows=FILES["tows"][0], strata=FILES["strata"][0], last_year=2008)
    assert f"only if they met the rule {rule}" in prose(folder).replace("’", "'").replace("‘", "'")
    assert record(folder)["specification"]["rules"] == rule
    assert set(table(folder, "leave_one_out")["level"]) == set(STRATA["stratum"]) - {102}
    assert table(folder, "totals")["tows"].sum() == (TOWS["stratum"] != 102).sum()


@pytest.mark.parametrize("error", [(1.0001, 1), (1, 1.0001)], ids=["total", "variance"])
def test_the_worked_total_catches_a_fault_in_the_library(monkeypatch, undrawn, error):
    sound = Design.by_stratum
    monkeypatch.setattr(
        Design, "by_stratum", lambda *given: [x * by for x, by in zip(sound(*given), error, strict=True)]
    )
    assert [each.status for each in worked_checks(NOTEBOOK, **FILES)] == ["fail"]


SHAPES = {
    "one tow in each stratum": {"tows": TOWS.drop_duplicates(["year", "stratum"])},
    "two surveys a year": {"tows": TOWS.assign(survey=TOWS["tow"].mod(2).map({0: "spring", 1: "autumn"}))},
    "changing strata": {
        "strata": pd.concat([STRATA, STRATA.assign(area=STRATA["area"] * 2, first_year=2008)]),
        "tows": TOWS.query("year != 2007 or stratum != 101"),
    },
    "numbers alone": {"tows": TOWS.assign(number=TOWS["weight"].round()).drop(columns="weight")},
    "a year of empty tows": {"tows": TOWS.assign(weight=TOWS["weight"].where(TOWS["year"] != 2007, 0))},
    "factors and given totals": {
        "conversions": pd.DataFrame({"year": [2007], "factor": 1.3}),
        "totals": GIVEN,
    },
    "large females": {"length_data": [FOLDER / "lengths.csv"], "sexes": ["F"], "min_length": 22.0},
    "given totals alone": {"tows": [], "strata": [], "totals": GIVEN},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_worked_total_agrees_on_a_survey_of_any_shape(tmp_path, undrawn, shape):
    parameters = FILES | SHAPES[shape]
    for name, frame in parameters.items():
        if isinstance(frame, pd.DataFrame):
            frame.to_csv(tmp_path / f"{name}.csv", index=False)
            parameters[name] = [tmp_path / f"{name}.csv"]
    statuses = [each.status for each in worked_checks(NOTEBOOK, **parameters)]
    assert statuses == (["pass"] if parameters["tows"] else [])

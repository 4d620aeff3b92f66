"""An edited step reaches the whole report, and the worked estimate can catch the library out."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from methods.catch_rates.test_cpue import TERMS, fleet
from scrbook.bundled import NOTEBOOKS
from scrbook.methods.catch_rates import model, worked
from support import edited_notebook, prose, record, saved, table, worked_checks

both_notebooks = pytest.mark.parametrize("name", ["flemish_cap_cpue", "greenland_cpue"])


def assert_peel_is(folder, name, yearly):
    """With year alone the index is the yearly mean, so the last peel is its value on the scale of the full fit."""
    index = table(folder, "index").set_index("year")["index"]
    assert_allclose(index / yearly, (index / yearly).iloc[0])
    assert table(folder, name)["peel_value"].tolist() == pytest.approx([index[2005]])
    assert {each["status"] for each in record(folder)["checks"] if "Worked" in each["name"]} == {"pass"}


def test_flemish_cap_with_another_rule_family_and_weights(run_report, tmp_path):
    edits = [
        ('"effort > min_effort"', '"month > 3"'),
        ('family or "gamma", weights="effort"', '"lognormal", weights=None'),
        ("abs(residual) >= outlier_limit", "cpue > 400"),
    ]
    notebook = edited_notebook("flemish_cap_cpue", tmp_path, *edits)
    folder = run_report(notebook, data=saved(fleet(), tmp_path / "l.csv"), terms="year", peels=1)
    kept = fleet().eval("cpue = catch / effort").query("month > 3 and cpue <= 400")
    assert_peel_is(folder, "retrospective", np.exp(np.log(kept["cpue"]).groupby(kept["year"]).mean()))
    method = prose(folder).partition("Following Gudmundsdottir")[2].partition("The records' mean")[0]
    assert [each for each in ("least squares", "month > 3", "cpue > 400") if each not in method] == []
    assert [each for each in ("Gamma", "effort of 10", "or more are removed") if each in method] == []
    expected = {
        "formula": "log(cpue) ~ year",
        "weights": "none",
        "rules": "month > 3",
        "outliers": "cpue > 400",
    }
    assert expected.items() <= record(folder)["specification"].items()


def test_greenland_with_another_rule_family_and_weights(run_report, tmp_path):
    edits = [
        ('"share_unsorted < max_unsorted"', '"month > 3"'),
        ('family or "lognormal", weights=None', '"gamma", weights="effort"'),
    ]
    notebook = edited_notebook("greenland_cpue", tmp_path, *edits)
    data = saved(fleet(), tmp_path / "l.csv")
    folder = run_report(notebook, data=data, terms="year", peels=1, outlier_limit="none")
    sums = fleet().query("month > 3").groupby("year")[["catch", "effort"]].sum()
    assert_peel_is(folder, "retrospective_total", sums["catch"] / sums["effort"])
    method = prose(folder).partition("Following Carlsson")[2].partition("The analysis rests")[0]
    assert [each for each in ("Gamma", "more effort", "month > 3") if each not in method] == []
    assert "least squares" not in method
    expected = {"formula": "cpue ~ year", "weights": "effort", "rules": "effort > min_effort; month > 3"}
    assert expected.items() <= record(folder)["specification"].items()


def statuses(name, frame, folder, **parameters):
    parameters = {"data": [saved(frame, folder / "l.csv")], "terms": TERMS} | parameters
    return [each.status for each in worked_checks(NOTEBOOKS / f"{name}.ipynb", **parameters)]


@both_notebooks
def test_the_worked_estimate_catches_a_wrong_index(name, monkeypatch, tmp_path):
    def wrong(*arguments, right=model.year_effects):
        effects = right(*arguments)
        return replace(effects, values=effects.values * 1.001)

    monkeypatch.setattr(model, "year_effects", wrong)
    assert statuses(name, fleet(), tmp_path) == ["fail"]


@both_notebooks
def test_it_agrees_on_a_part_with_gaps_aliased_levels_and_a_year_cut_off(name, monkeypatch, tmp_path):
    monkeypatch.setattr(worked, "_MOST_RECORDS", 300)
    frame = fleet().query("year != 2004")
    frame["vessel"] += np.where(frame["year"] == 2001, "old", "")
    frame = pd.concat([frame, frame[:20].assign(catch=0.0)]).assign(gear=lambda rows: rows["vessel"].str[:2])
    assert statuses(name, frame, tmp_path, terms=[*TERMS, "gear", "area:month"]) == ["pass"]

"""An edited notebook, and the estimate that it works."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from scrbook.display import document
from scrbook.methods.year_classes.stratified import model
from scrbook.reports.cod_year_class import DATA
from support import edited_notebook, prose, record, run_in_process, saved, table, worked_checks

TERMS = '["year_class", "stratum", "age", "period", "stratum:age", "age:period"]'
MEANS = pd.read_csv(DATA).query("stock == '4TVn' and stratum < 420 and year > 1980")


@pytest.fixture
def small(tmp_path):
    return {
        "stock": "4TVn",
        "data": saved(MEANS, tmp_path / "means.csv"),
        "standard_stratum": "416",
        "peels": 1,
    }


def with_terms(folder, terms):
    return edited_notebook("cod_year_class", folder, (TERMS, str(terms.split())))


def test_edited_terms_reach_the_method_the_retrospective_and_the_record(run_report, tmp_path, small):
    folder = run_report(with_terms(tmp_path, "year_class stratum age"), **small)
    assert record(folder)["specification"]["formula"].endswith("~ year_class + stratum + age")
    assert "adapted from" in prose(folder)
    assert [words for words in ("stratum × age", "Stratum × age", "× period") if words in prose(folder)] == []

    def effects(year):
        """By statsmodels."""
        rows = MEANS.query(f"year <= {year}").eval("born = year - age")
        fit = smf.ols("np.log(mean_per_tow + 0.5) ~ 0 + C(born) + C(stratum) + C(age)", rows).fit()
        return fit.params.filter(like="born").set_axis(sorted(set(rows["born"])))

    change = (effects(1990) - effects(1991)).dropna()
    expected = np.expm1(change.iloc[-1] - change.mean())
    assert table(folder, "retrospective")["relative_difference"][0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("terms", ["year_class age period age:period", "year_class stratum spline(age,3)"])
def test_terms_that_lack_a_factor_run_through_the_whole_report(tmp_path, small, monkeypatch, terms):
    monkeypatch.setattr(document, "render", lambda *_, **__: (b"", b""))  # drawing takes most of the time
    report = run_in_process(with_terms(tmp_path, terms), "report.finish(", **small)["report"]
    assert [each.status for name, each in report._further_checks.items() if "Worked" in name] == ["pass"] * 2


def test_the_worked_estimate_catches_a_wrong_adjustment(tmp_path, small, monkeypatch):
    monkeypatch.setattr(
        model, "adjusted_index", lambda logs, _, se_predicted: np.exp(logs + se_predicted**2 / 2)
    )
    checks = worked_checks(edited_notebook("cod_year_class", tmp_path), **small)
    assert [each.status for each in checks] == ["pass", "fail"]

"""Our numbers against those printed in the papers."""

import importlib
import shutil

import numpy as np
import pandas as pd
import pytest

from scrbook.cli import main
from scrbook.reports import comparison
from scrbook.reports.cod_year_class import paper as cod_year_class
from scrbook.reports.flemish_cap_cpue import paper as flemish_cap_cpue
from scrbook.reports.greenland_cpue import paper as greenland_cpue
from scrbook.reports.shrimp_year_class import paper as shrimp_year_class


def differences(paper):
    table = paper.compare()
    assert comparison.unexplained(table).empty
    return table.loc[table["verdict"] == "differs", "printed"].tolist()


def test_only_the_known_printed_values_differ():
    assert differences(shrimp_year_class) == ["1.0", "0.3173"]
    assert differences(flemish_cap_cpue) == []
    assert differences(greenland_cpue) == ["749", "9.0634", "0.30958785", "2.17", "8.97", "0.0116"]
    assert differences(cod_year_class) == ["18", "12", "0.72", "21", "0.850", "0.49"]


def test_verify_passes_and_then_fails_on_a_wrong_input(tmp_path, monkeypatch, capsys):
    assert main(["verify"]) == 0
    assert capsys.readouterr().out.count("\n\n") == 5
    wrong = shutil.copy(shrimp_year_class.DATA, tmp_path / "wrong.csv")
    wrong.write_text(wrong.read_text().replace(",9090", ",9190"))
    monkeypatch.setattr(shrimp_year_class, "DATA", wrong)
    assert main(["verify"]) == 1
    assert "UNEXPLAINED" in capsys.readouterr().out


def test_a_p_printed_as_zero_does_not_pass_one_that_shows_in_four_decimals(tmp_path, monkeypatch):
    folder = shutil.copytree(greenland_cpue.FOLDER, tmp_path / "tables")
    file = folder / "table3_4_estimates.csv"
    file.write_text(file.read_text().replace(",3.02,0.0026,", ",3.02,0.0,"))
    monkeypatch.setattr(greenland_cpue, "FOLDER", folder)
    assert comparison.unexplained(greenland_cpue.compare())["printed"].tolist() == ["0.0"]


def test_agreement_is_to_the_printed_digits():
    printed, ours = ["1.0", "1.00", "<.0001", "<.0001", "5"], [1.04, 1.04, 9e-5, 2e-4, np.nan]
    assert comparison.agrees(printed, ours).tolist() == [True, False, True, False, False]


def test_slack_is_what_the_rounding_of_inputs_allows():
    # 2.0 × 3.00 can be off by 0.05 × 3 + 2 × 0.005.
    assert comparison.recomputed(np.multiply, "2.0", "3.00")[1] == pytest.approx(0.16)


def test_a_reason_excuses_a_difference_only_where_it_holds():
    table = comparison.compare("x", ["1.0", "1.0"], [2, 3], reason="why", reason_holds=[True, False])
    assert comparison.unexplained(table)["ours"].tolist() == ["3.0"]


@pytest.mark.parametrize("name", ["flemish_cap_cpue", "greenland_cpue"])
def test_a_stand_in_is_what_its_simulator_gives(name):
    simulator = importlib.import_module(f"scrbook.reports.{name}.stand_in")
    fresh, saved = simulator.simulate(np.random.default_rng(simulator.SEED)), pd.read_csv(simulator.DATA)
    assert set(saved["origin"]) == {"simulated"}
    np.testing.assert_allclose(fresh[["year", "catch", "effort"]], saved[["year", "catch", "effort"]])


def test_the_stand_ins_keep_their_papers_margins():
    logbooks = pd.read_csv(flemish_cap_cpue.DATA)
    printed = pd.read_csv(flemish_cap_cpue.FOLDER / "table2_records.csv", index_col="year")
    assert (pd.crosstab(logbooks["year"], logbooks["country"])[printed.columns] == printed).all(axis=None)
    cells = pd.read_csv(greenland_cpue.DATA).groupby(["year", "month", "vessel", "area"])["effort"].sum()
    assert cells.groupby("year").size().tolist() == [127, 263, 178, 184]  # Table 2
    np.testing.assert_allclose(cells.groupby("year").sum(), [15948, 31430, 16694, 15507], atol=1)  # Table 1

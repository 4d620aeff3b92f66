"""Loading a named run into a notebook, and the panel, without a browser."""

import tomllib

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook import InputError, Report, execution, load_run
from scrbook.bundled import REPORTS
from scrbook.display import panel as panels
from scrbook.display.panel import Panel, explore
from scrbook.runner.config import read_config
from scrbook.runner.run import Run

CONFIG = """
runs.base = { report = "shrimp_year_class", parameters = { data = "s*.csv", ages = [1, 2] } }
runs.other = { report = "cod_year_class" }
"""


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """The globals of the shrimp notebook after its parameters cell, opened in a working folder."""
    (tmp_path / "scrbook.toml").write_text(CONFIG)
    (tmp_path / "s1.csv").touch()
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    (cell,) = (each for each in Run("n", "shrimp_year_class", tmp_path).cells if "parameters" in each.tags)
    namespace = {"In": [cell.source]}
    exec(f"from pathlib import Path\nfrom typing import Optional\n{cell.source}", namespace)
    return namespace


def test_a_named_run_is_loaded_with_its_paths_from_the_configs_folder(notebook, tmp_path):
    load_run(None, notebook)
    assert notebook["data"] == []
    load_run("base", notebook)
    assert (notebook["ages"], notebook["data"]) == ([1, 2], [str(tmp_path / "s1.csv")])


@pytest.mark.parametrize(
    ("name", "message"), [("bass", 'Did you mean "base"'), ("other", "cod_year_class.ipynb")]
)
def test_an_unknown_run_or_another_reports_is_refused(notebook, name, message):
    with pytest.raises(InputError, match=message):
        load_run(name, notebook)
    assert notebook["data"] == []


def test_a_name_left_in_the_notebook_overrides_neither_papermill_nor_the_runner(notebook, monkeypatch):
    notebook["In"].append("# Parameters\nages = [3]")
    notebook["ages"] = [3]
    with monkeypatch.context() as patch:
        patch.setattr(execution, "current", execution.Execution("out"))
        load_run("base", notebook)
        assert notebook["data"] == []
    load_run("base", notebook)
    assert (notebook["ages"], len(notebook["data"])) == ([3], 1)


def edit_parameters(notebook, old, new):
    source = notebook["In"][0].replace(old, new)
    assert source != notebook["In"][0]
    notebook["In"].append(source)
    exec(source, notebook)


def test_an_edit_wins_over_the_named_run_and_that_is_said(notebook, capsys):
    edit_parameters(notebook, "ages: Optional[list[int]] = None", "ages: Optional[list[int]] = [2, 3]")
    notebook["variance"] = "survey"  # as from a cell of the user's; the run does not set it
    for _ in range(2):
        Report("shrimp_year_class", notebook, run="base")
        assert (notebook["ages"], notebook["variance"], len(notebook["data"])) == ([2, 3], "survey", 1)
        assert "Loaded base: data. You have edited ages and variance," in capsys.readouterr().out


def test_what_one_run_loaded_is_not_taken_for_an_edit(notebook, tmp_path):
    (tmp_path / "scrbook.toml").write_text(CONFIG + 'runs.plain = { report = "shrimp_year_class" }')
    Report("shrimp_year_class", notebook, run="base")
    Report("shrimp_year_class", notebook, run="plain")
    assert (notebook["ages"], notebook["data"]) == (None, [])


def headline(ages, variance, min_observations):
    return pd.Series({2001: 1.0, 2002: sum(ages or [1])})


def toml_of(panel):
    return panel.words.value.partition("<pre>")[2].partition("</pre>")[0].replace("&quot;", '"')


def test_the_panel_refits_and_its_toml_keeps_the_case(notebook, tmp_path):
    load_run("base", notebook)
    panel = Panel(headline, notebook, "Index", False, {"ages": [1, 2, 3]})
    before = panel.picture.value
    panel.controls["ages"].inputs[2].value = True
    panel.controls["variance"].inputs[0].value = "survey"
    assert "this case is 100% above the base for 2002" in panel.words.value
    assert panel.picture.value != before
    first = toml_of(panel)
    panel.controls["variance"].inputs[0].value = "survey_age"
    (tmp_path / "scrbook.toml").write_text(f"{CONFIG}{first}\n{toml_of(panel)}")
    base, _, *cases = read_config(tmp_path / "scrbook.toml").runs.values()
    assert [each.values for each in cases] == [
        base.values | {"ages": [1, 2, 3], "variance": variance} for variance in ("survey", "survey_age")
    ]


def test_the_panel_says_when_the_data_choose_another_family(notebook):
    def index(ages):
        series = pd.Series({2001: 1.0, 2002: 2.0})
        series.attrs["family"] = "tweedie" if ages else "gamma"
        return series

    panel = Panel(index, notebook, "Index", False, {"ages": [1]})
    assert "family" not in panel.words.value
    panel.controls["ages"].inputs[0].value = True
    assert "Index: the family is now tweedie, in place of gamma." in panel.words.value


def test_a_case_that_cannot_be_fitted_takes_the_last_answer_away(notebook):
    panel = Panel(headline, notebook, "Index", False, {"ages": [1]})
    assert 'report = "' in toml_of(panel)
    panel.controls["min_observations"].inputs[0].value = "few"
    assert "Give a whole number" in panel.words.value
    assert (toml_of(panel), panel.picture.layout.visibility) == ("", "hidden")


def test_with_nobody_at_the_notebook_the_panel_fits_nothing(notebook):
    explore(lambda ages: pytest.fail("It fitted."), notebook, "Index")


@pytest.fixture
def run_cells(tmp_path, monkeypatch):
    """Runs a report's cells as a draft would, with someone at the notebook. Gives its globals and its panel."""
    monkeypatch.chdir(tmp_path)
    opened = []
    monkeypatch.setattr(panels, "attended", lambda: True)
    monkeypatch.setattr(Panel, "_drawn", lambda self, tables: opened.append(self) or b"")
    monkeypatch.setattr(execution, "current", execution.Execution("out", draft=True))

    def run(name, edit=str, skipped=("refits", "details")):
        namespace = {"In": []}
        for cell in Run("n", name, tmp_path).cells:
            if cell.kind == "code" and not set(skipped) & set(cell.tags):
                namespace["In"].append(edit(cell.source))
                exec(edit(cell.source), namespace)
        return namespace, opened[-1]

    return run


@pytest.mark.parametrize("name", REPORTS)
def test_each_reports_panel_opens_and_answers(name, run_cells):
    _, panel = run_cells(name)
    assert "does not differ" in panel.words.value
    inputs = [each for control in panel.controls.values() for each in control.inputs]
    box = next((each for each in inputs if each.value is False), None)
    (box or inputs[0]).value = True if box else "n=3" if "priors" in panel.controls else "0.5"
    assert "largest difference" in panel.words.value
    (case,) = tomllib.loads(toml_of(panel))["runs"].values()
    assert case["parameters"]


def test_an_edited_cell_reaches_the_retrospective_the_panel_and_the_provenance(run_cells, monkeypatch):
    """With year as the only term and no outliers removed, the index is each year's catch over its effort."""
    tables = {}
    monkeypatch.setattr(Report, "table", lambda self, frame, name, *_, **__: tables.update({name: frame}))

    def edit(source):
        source = source.replace("rates.model(terms,", 'rates.model(["year"],')
        return source.replace("rates.without_outliers(outlier_limit,", "rates.without_outliers(None,")

    def nominal(records):
        sums = records.groupby("year")[["catch", "effort"]].sum()
        rate = sums["catch"] / sums["effort"]
        return rate / rate.iloc[0]

    namespace, panel = run_cells("flemish_cap_cpue", edit, skipped=["details"])
    records = namespace["rates"].records.frame
    peels = tables["retrospective"].set_index("compared_at")["peel_value"]
    assert_allclose(peels, nominal(records)[peels.index], rtol=1e-6)

    drawn = []
    monkeypatch.setattr(Panel, "_drawn", lambda self, lines: drawn.append(lines["CPUE index"]) or b"")
    assert [box.description for box in panel.controls["terms"].inputs if box.value] == ["year"]
    next(box for box in panel.controls["exclude"].inputs if box.description == "country=ICE").value = True
    assert_allclose(drawn[-1]["base"], nominal(records), rtol=1e-6)
    assert_allclose(drawn[-1]["reported"], nominal(records[records["country"] != "ICE"]), rtol=1e-6)

    namespace["report"].provenance()
    assert tables["parameters"].set_index("parameter").loc["terms", "value"] == "year"

"""The notebooks under papermill and nbconvert alone."""

import json
import subprocess
import sys

import pytest

from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.runner.run import Run


def tool(folder, *arguments):
    return subprocess.run(
        [sys.executable, "-m", *map(str, arguments)], cwd=folder, capture_output=True, text=True
    )


def test_papermill_then_nbconvert(tmp_path):
    options = ["-p", "ages", "1,2,3", "-p", "show_paper", "false", "-p", "last_year", "2004"]
    assert (
        tool(tmp_path, "papermill", NOTEBOOKS / "shrimp_year_class.ipynb", "out.ipynb", *options).returncode
        == 0
    )
    assert tool(tmp_path, "nbconvert", "--to", "html", "--no-input", "out.ipynb").returncode == 0
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "at ages 1–3" in page
    assert "Against the paper" not in page
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.html", "out.ipynb"]


def test_a_misspelt_parameter_stops_plain_papermill(tmp_path):
    done = tool(
        tmp_path, "papermill", NOTEBOOKS / "shrimp_year_class.ipynb", "out.ipynb", "-p", "last_yaer", "2004"
    )
    assert done.returncode != 0
    assert 'Did you mean "last_year"?' in done.stderr


def test_the_tutorial_runs_and_its_controls_draw(tmp_path):
    assert tool(tmp_path, "papermill", NOTEBOOKS / "tutorial.ipynb", "out.ipynb").returncode == 0
    widgets = json.dumps(
        json.loads((tmp_path / "out.ipynb").read_text(encoding="utf-8"))["metadata"]["widgets"]
    )
    assert "image/png" in widgets
    assert "traceback" not in widgets


@pytest.mark.parametrize("name", REPORTS)
def test_papermill_sees_the_parameters_that_we_do_and_each_is_explained(name):
    import papermill

    ours = Run(name, name, NOTEBOOKS).declared
    assert list(papermill.inspect_notebook(str(NOTEBOOKS / f"{name}.ipynb"))) == list(ours)
    assert all(parameter.meaning for parameter in ours.values())
    assert {"first_year", "last_year", "title"} <= set(ours)

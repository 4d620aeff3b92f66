"""A report is one folder and one notebook, and no other file knows of it."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from scrbook.bundled import REPORTS
from support import ROOT, newest, table, write_notebook

FOLDER = {
    "__init__.py": "",
    "report.toml": 'summary = "Mean weight of a toy fish"\ncitation = "A toy paper"\n',
    "weights.csv": "year,grams,origin\n2001,10,simulated\n2002,14,simulated\n",
    "paper.py": """
from pathlib import Path
import pandas as pd
from scrbook.reports import comparison

CITATION = "A toy paper"
DATA = Path(__file__).with_name("weights.csv")

def compare():
    return comparison.compare("The mean", "12.0", pd.read_csv(DATA)["grams"].mean())
""",
}
READ = """
from scrbook import Report
from scrbook.inputs import read_series
from scrbook.reports.toy_weights import paper

report = Report("toy_weights", globals(), paper.CITATION)
weights = read_series(data or paper.DATA, name="data", required=["grams"], columns=columns)
report.register(weights)
"""
SHOW = """
report.heading("Toy weights")
report.table(weights.values[["grams"]].mean().to_frame().T, "mean", "The mean weight.")
"""


@pytest.fixture
def scrbook(tmp_path):
    """The command, from a copy of the checkout that has the sixth report."""
    for part in ("lib", "notebooks", "data"):
        shutil.copytree(ROOT / part, tmp_path / "copy" / part)
    (folder := tmp_path / "copy/lib/scrbook/reports/toy_weights").mkdir()
    for name, text in FOLDER.items():
        (folder / name).write_text(text)
    parameters = "from pathlib import Path\ndata: list[Path] = []\ncolumns: dict[str, str] = {}"
    notebook = write_notebook(tmp_path / "copy/notebooks/toy_weights.ipynb", parameters, READ, SHOW)
    notebook.write_text(notebook.read_text().replace('"tags": []', '"tags": ["inputs"]', 1))

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "copy/lib")}
        command = [sys.executable, "-m", "scrbook", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_every_command_serves_it(scrbook, tmp_path):
    assert re.search(r"toy_weights +Mean weight of a toy fish\n$", scrbook("list"))
    assert "2 read" in scrbook("check", "toy_weights")
    assert "toy_weights: A toy paper\n  reproduced: The mean" in scrbook("verify")
    assert "wrote data/toy_weights/weights.csv" in scrbook("init", ".")
    (tmp_path / "mine.csv").write_text("year,kg\n2001,0.02\n2002,0.04\n")
    scrbook("run", "toy_weights", "-p", "data", "mine.csv", "-p", "columns", "grams=kg * 1000")
    assert table(newest(tmp_path / "reports/toy_weights"), "mean")["grams"].tolist() == [30]


def without_docstrings(path):
    """The reference is made from those, and may say which report a check belongs to."""
    return re.sub(r'(?s)(?:\A|:\n) *""".*?"""', "", path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", REPORTS)
def test_outside_its_folder_only_the_compatibility_module_names_a_report(name):
    files = [path for path in (ROOT / "lib").rglob("*.*") if path.suffix != ".pyc" and name not in path.parts]
    # Several reports may take the worked stock's simulated data, which lie in the survey's folder.
    naming = [path for path in files if re.search(f'(?<!SIMULATED / "){name}', without_docstrings(path))]
    assert {path.parent.name for path in naming} <= {"compat", "paths"}

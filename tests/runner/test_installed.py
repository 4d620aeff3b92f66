"""scrbook from its wheel, away from the checkout."""

import os
import site
import subprocess
import sys
import venv
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from support import ROOT, contents, prose, table


@pytest.fixture
def scrbook(tmp_path):
    """Runs the installed command. The dependencies are borrowed from this environment, so nothing is downloaded."""
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        tmp_path / "env",
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
    ]
    subprocess.run([*pip, *tmp_path.glob("dist/*.whl")], check=True)
    (package,) = (path.parents[1] for path in (tmp_path / "env").glob("[Ll]ib/**/scrbook/cli.py"))
    (package / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    def run(*arguments, folder):
        done = subprocess.run([scripts / "scrbook", *arguments], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    where = subprocess.run(
        [scripts / "python", "-c", "import scrbook; print(scrbook.__file__)"], capture_output=True, text=True
    )
    assert Path(where.stdout.strip()).is_relative_to(package)
    return run


def test_two_years_in_a_working_folder(scrbook, tmp_path):
    work = tmp_path / "my stock"
    scrbook("init", work, folder=tmp_path)
    file = work / "data/shrimp_year_class/surveys.csv"
    surveys = pd.read_csv(file)
    surveys.query("year < 2006").to_csv(file, index=False)
    scrbook("run", "shrimp_year_class", folder=work)
    results = work / "reports/shrimp_year_class"
    last_year = contents(results / "2005")
    assert "unchanged" in scrbook("run", "shrimp_year_class", folder=work)

    surveys.query("year == 2006").to_csv(file.with_name("surveys_2006.csv"), index=False)
    file.write_text(file.read_text().replace("autumn,2001,2,9090", "autumn,2001,2,19090"))
    config = work / "scrbook.toml"
    config.write_text(config.read_text().replace("ages = [1, 2, 3, 4]", 'zeros = "half_minimum"'))
    scrbook("run", "shrimp_year_class", folder=work)

    assert contents(results / "2005") == last_year
    text = prose(results / "2006")
    assert "What changed since 2005" in text
    assert "Old data were revised for 2001." in text
    assert "survey autumn, year 2001, age 2 index 9,090 19,090" in text
    assert table(results / "2006", "changed_settings").to_numpy().tolist() == [
        ["zeros", "drop", "half_minimum"]
    ]
    revisions = table(results / "2006", "revisions").dropna().set_index("year_class")
    assert revisions["from_the_rest"].abs().idxmax() == 1999  # age 2 in 2001
    assert revisions["from_new_data"].abs().idxmax() == 2003  # the newest class then
    assert_allclose(revisions["from_new_data"] + revisions["from_the_rest"], revisions["revision"])
    assert "shrimp_year_class/2005/report.html" in (work / "reports/index.html").read_text(encoding="utf-8")

"""scrbook from its wheel, away from the checkout."""

import os
import site
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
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


def strength(surveys):
    """The classes of 1993 to 2003 over their geometric mean, by statsmodels."""
    cohorts = (
        surveys.assign(cohort=surveys["year"] - surveys["age"])
        .groupby("cohort")
        .filter(lambda rows: len(rows) >= 3)
    )
    effects = smf.ols("np.log(index) ~ 0 + C(cohort) + survey * C(age)", cohorts).fit().params.to_numpy()[:11]
    return np.exp(effects - effects.mean())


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
    config = work / "samples.toml"
    heading = "[runs.shrimp_year_class.parameters]\n"
    config.write_text(config.read_text().replace(heading, f'{heading}zeros = "half_minimum"\n'))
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
    revised = surveys.replace({"index": {9090: 19090}})
    then, refitted, now = map(strength, (surveys.query("year < 2006"), revised.query("year < 2006"), revised))
    assert_allclose(revisions["from_new_data"], (now - refitted) / then, atol=1e-10)
    assert_allclose(revisions["from_the_rest"], refitted / then - 1, atol=1e-10)
    assert "shrimp_year_class/2005/report.html" in (work / "reports/index.html").read_text(encoding="utf-8")

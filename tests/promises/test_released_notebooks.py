"""Each release's notebooks, unchanged, and the tables that they gave. Never renew these.

release_1 is version 1.0 (commit 1b295de), release_2 is 1.1 (c60b223), and release_3 is 1.2 (181abd4).
"""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

from support import newest, table

HERE = Path(__file__).parent
REPORTS = sorted(path.stem for path in HERE.glob("release_1/*.ipynb"))
# What gives release 2's form of each recommended method. The manual has each as an upgrade step.
AS_IN_RELEASE_2 = {
    "flemish_cap_cpue": {"limits": "normal"},
    "greenland_cpue": {"limits": "normal", "unsorted": "drop"},
    "skagerrak_length_model": {"model_form": "original"},
}
IN_RELEASE_3 = [f"paper/{name}" for name in (*REPORTS, "stratified_survey")]
IN_RELEASE_3 += [f"recommended/{name}" for name in AS_IN_RELEASE_2]


def assert_tables_as_released(release, stored, folder, but=()):
    with zipfile.ZipFile(HERE / release / "tables.zip") as archive:
        files = [file for file in zipfile.Path(archive, f"{stored}/").iterdir() if file.stem not in but]
        assert len(files) >= 10
        for file in files:
            then = pd.read_csv(file.open("rb"))
            now = table(folder, file.stem)[then.columns]
            pd.testing.assert_frame_equal(now, then, rtol=1e-5, atol=1e-7, check_dtype=False, obj=file.stem)


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.parametrize(("release", "method"), [("release_1", ""), ("release_2", "paper/")])
def test_a_released_notebook_gives_the_same_tables(run_report, release, method, name):
    assert_tables_as_released(release, method + name, run_report(HERE / release / f"{name}.ipynb"))


@pytest.mark.parametrize("name", ["flemish_cap_cpue", "greenland_cpue"])
def test_and_so_it_does_under_the_recommended_method(run_report, name):
    folder = run_report(HERE / "release_2" / f"{name}.ipynb", method="recommended")
    assert_tables_as_released("release_2", f"recommended/{name}", folder)


@pytest.mark.parametrize("stored", IN_RELEASE_3)
def test_a_notebook_of_version_1_2_gives_the_same_tables(run_report, stored):
    method, name = stored.split("/")
    given = {} if method == "paper" else {"method": method}
    assert_tables_as_released("release_3", stored, run_report(HERE / "release_3" / f"{name}.ipynb", **given))


def test_a_copy_of_the_length_model_gets_the_corrected_method_and_keeps_its_tables(run_report):
    quick = {"first_year": 2004, "peels": 1, "jitters": 1, "m_multiples": 0.8, "compare_choices": False}
    folder = run_report(HERE / "release_2/skagerrak_length_model.ipynb", method="recommended", **quick)
    with zipfile.ZipFile(HERE / "release_2/tables.zip") as archive:
        for name in (
            "summary",
            "catch_options",
            "forecast",
            "reference_points",
            "estimates",
            "fit",
            "at_age",
        ):
            then = pd.read_csv(archive.open(f"recommended/skagerrak_length_model/{name}.csv"))
            assert set(then) <= set(table(folder, name))


@pytest.mark.parametrize("name", REPORTS)
def test_todays_default_report_gives_them_too(pack, name):
    assert_tables_as_released("release_1", name, newest(pack / name), but=["parameters"])
    assert_tables_as_released("release_2", f"paper/{name}", newest(pack / name), but=["parameters"])


@pytest.mark.parametrize("name", [*REPORTS, "stratified_survey"])
def test_and_those_of_version_1_2(pack, name):
    assert_tables_as_released("release_3", f"paper/{name}", newest(pack / name), but=["parameters"])


@pytest.mark.parametrize("name", AS_IN_RELEASE_2)
def test_the_released_form_of_a_recommended_method_is_within_reach(run_report, name):
    folder = run_report(name, method="recommended", **AS_IN_RELEASE_2[name])
    assert_tables_as_released("release_2", f"recommended/{name}", folder, but=["parameters"])

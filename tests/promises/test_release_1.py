"""Release 1's notebooks, unchanged, and the tables that they gave at commit 1b295de. Never renew these."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

from support import newest, table

STORED = Path(__file__).with_name("release_1")
every_report = pytest.mark.parametrize("name", sorted(path.stem for path in STORED.glob("*.ipynb")))


def assert_tables_as_released(name, folder, but=()):
    with zipfile.ZipFile(STORED / "tables.zip") as archive:
        files = [file for file in zipfile.Path(archive, f"{name}/").iterdir() if file.stem not in but]
        assert len(files) > 10
        for file in files:
            then = pd.read_csv(file.open("rb"))
            now = table(folder, file.stem)[then.columns]
            pd.testing.assert_frame_equal(now, then, rtol=1e-5, atol=1e-7, check_dtype=False, obj=file.stem)


@every_report
def test_a_released_notebook_gives_the_same_tables(run_report, name):
    assert_tables_as_released(name, run_report(STORED / f"{name}.ipynb"))


@every_report
def test_todays_default_report_gives_them_too(pack, name):
    assert_tables_as_released(name, newest(pack / name), but=["parameters"])

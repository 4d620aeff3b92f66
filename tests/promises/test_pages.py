"""What each release stored opens on every page, as this year's result and as last year's."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
from lxml import html

from scrbook.cli import main
from scrbook.results import read_result
from scrbook.runner.stock.members import Member
from scrbook.runner.stock.quantities import panels

HERE = Path(__file__).parent


@pytest.mark.parametrize("stored", ["format_1", "folder_2", "folder_3"])
def test_a_stored_release_shows_on_the_index_a_stocks_page_and_a_comparison(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / stored, tmp_path / "work"))
    results = [read_result(path) for path in Path("results").glob("*/*")]
    names = [each.folder.parent.name for each in results]
    with Path("scrbook.toml").open("a") as config:
        config.write(f"\n[stocks.all]\nruns = {json.dumps(names)}\n")
    for result in results:
        earlier = shutil.copytree(result.folder, result.folder.with_name(str(result.year - 1)))
        (earlier / "run.json").write_text(json.dumps(result.record | {"last_data_year": result.year - 1}))
    for name, result in zip(names, results, strict=True):
        assert main(["compare", name, f"{name}/{result.year - 1}"]) == 0
    for page in ("index.html", "_stocks/all.html"):
        words = html.parse(f"results/{page}").getroot().text_content()
        assert all(
            each.record["headline"] in words for each in results if each.table("year_class_strength").empty
        )
        assert "out of date" in words.lower()
    assert len(list(Path("results/_comparisons").iterdir())) == len(names)


def test_last_years_year_classes_may_be_of_version_1_0(tmp_path):
    old = read_result(shutil.copytree(HERE / "format_1/results/shrimp/2005", tmp_path / "2005"))
    (old.folder / "tables").mkdir()
    with zipfile.ZipFile(HERE / "release_1/tables.zip") as tables:
        table = tables.read("shrimp_year_class/year_class_strength.csv")
    (old.folder / "tables/year_class_strength.csv").write_bytes(table)
    new = read_result(HERE / "folder_3/results/recruits/2014")
    for result in (old, new):
        (panel,) = panels([Member("a", "a", None, result, old)])
        assert list(panel.earlier.index) == list(range(1993, 2004))

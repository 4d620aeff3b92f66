"""What makes a run count as changed."""

import json
import os
import sys

import pytest

from scrbook.runner import folders, freshness
from scrbook.runner.run import Run
from scrbook.runner.state import States
from support import write_notebook

FILES = {
    "data/2001/a.csv": "1",
    "helper.py": "import stock.models",
    "stock/models/growth.py": "k = 1",
    "package/__init__.py": "",
    "package/limits.json": "{}",
    "site/openpyxl-3.1.0.dist-info/METADATA": "",
    "unused/script.py": "",
    "data/.DS_Store": "",
    "data/reports/index.html": "",
}


@pytest.fixture
def fingerprint(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    write_notebook(tmp_path / "n.ipynb", 'folder: Path = "data"', "import helper, package")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "site")])
    monkeypatch.setattr(freshness, "installation", freshness.installation.__wrapped__)
    return lambda: freshness.fingerprint(Run("n", "n.ipynb", tmp_path), tmp_path / "data/reports")


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("data/2001/a.csv", True),
        ("data/2002.csv", True),
        ("stock/models/growth.py", True),
        ("package/limits.json", True),
        ("unused/script.py", False),
        ("data/.DS_Store", False),
        ("data/reports/index.html", False),
    ],
)
def test_files_in_a_named_folder_and_helper_packages_count(fingerprint, tmp_path, name, counts):
    before = fingerprint()
    os.utime(tmp_path / "data/2001/a.csv", (0, 0))
    (tmp_path / name).write_text("changed")
    assert (fingerprint() != before) == counts


@pytest.mark.parametrize(
    ("old", "new"),
    [("site/openpyxl-3.1.0.dist-info", "site/openpyxl-3.2.0.dist-info"), ("data/2001", "data/2002")],
)
def test_so_do_a_readers_version_and_a_folders_name(fingerprint, tmp_path, old, new):
    before = fingerprint()
    (tmp_path / old).rename(tmp_path / new)
    assert fingerprint() != before


@pytest.mark.parametrize("left", [b"", b"Wo"])
def test_a_damaged_file_is_written_again(tmp_path, left):
    write_notebook(tmp_path / "n.ipynb", "n = 1")
    run, files = Run("run", "n.ipynb", tmp_path), {"report.docx": b"Word"}
    record = {"format_version": 1, "last_data_year": 2000, "files": folders.checksums(files)}
    record |= {
        key: freshness.fingerprint(run, tmp_path, key == "analysis") for key in ("fingerprint", "analysis")
    }
    files["run.json"] = json.dumps(record).encode()
    folder = folders.publish(tmp_path, "run", 2000, files)
    assert States(tmp_path).of(run).unchanged
    (folder / "report.docx").write_bytes(left)
    assert not States(tmp_path).of(run).unchanged
    folders.publish(tmp_path, "run", 2000, files)
    assert States(tmp_path).of(run).unchanged
    assert [path.read_bytes() for path in folder.glob("*.edited-*")] == [left] * bool(left)


@pytest.mark.parametrize("given", ["a#1.zip", "a#1.zip#book.xlsx#Haul #2"])
def test_a_path_may_go_on_into_its_file(tmp_path, given):
    (tmp_path / "a#1.zip").touch()
    write_notebook(tmp_path / "n.ipynb", f"data: Path = {given!r}")
    assert Run("n", "n.ipynb", tmp_path).files() == [tmp_path / "a#1.zip"]

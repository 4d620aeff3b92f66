"""A computer on which the bundled pandoc cannot run, as on Apple Silicon without Rosetta."""

import os
import shutil
from pathlib import Path

import pytest
from PIL import Image

from scrbook.cli import main
from scrbook.runner.freshness import installation
from scrbook.text import pandoc, prose
from scrbook.text.elements import words_of
from scrbook.text.manuscript import Manuscript
from support import contents, write_notebook

NOTEBOOK = """
import pandas as pd
from scrbook import Report
report = Report("mine", globals())
report.heading("Mine")
report.table(pd.DataFrame({"year": [2001], "hours": [5]}), "hours", "Hours.")
"""


def restart():
    pandoc.program.cache_clear()
    installation.cache_clear()


@pytest.fixture
def working(tmp_path, monkeypatch):
    """The path of a pandoc that runs, and that nothing yet points to."""
    path = pandoc.program()
    (foreign := tmp_path / "foreign.exe").write_bytes(
        b"\xcf\xfa\xed\xfe" + bytes(100)
    )  # Mach-O's first bytes
    foreign.chmod(0o755)
    monkeypatch.setattr(pandoc, "_bundled", lambda: [str(foreign)])
    monkeypatch.delenv("PYPANDOC_PANDOC", raising=False)
    monkeypatch.setenv(
        "PATH", os.pathsep.join(each for each in os.get_exec_path() if not shutil.which("pandoc", path=each))
    )
    restart()
    yield path
    restart()


@pytest.mark.parametrize("variable", ["PYPANDOC_PANDOC", "PATH"])
def test_another_pandoc_is_used(working, monkeypatch, variable):
    monkeypatch.setenv(variable, str(Path(working).parent) if variable == "PATH" else working)
    assert pandoc.convert("*a*", "--to=html").strip() == b"<p><em>a</em></p>"


def test_with_none_the_rest_is_written_and_the_remedy_works(working, tmp_path, monkeypatch, capsys):
    write_notebook(tmp_path / "mine.ipynb", "last_year: int = 2001", NOTEBOOK)
    config = (
        'format_version = 1\nout = "out"\n[stocks.st]\nruns = ["mine"]\n[runs.mine]\nreport = "mine.ipynb"\n'
    )
    (tmp_path / "scrbook.toml").write_text(config)
    monkeypatch.chdir(tmp_path)
    assert main(["run", "st"]) == 0
    without = contents(tmp_path / "out")
    assert {"mine/2001/report.html", "mine/2001/tables.xlsx", "_stocks/st.html"} <= without.keys()
    assert [
        name
        for name, content in without.items()
        if ".docx" in name or (".html" in name and b'.docx"' in content)
    ] == []
    assert "PYPANDOC_PANDOC" in "".join(capsys.readouterr())

    monkeypatch.setenv("PYPANDOC_PANDOC", working)
    restart()
    assert main(["run", "st"]) == 0
    assert {"mine/2001/report.docx", "_stocks/st.docx"} <= contents(tmp_path / "out").keys()


def test_with_none_the_text_keeps_its_outline_its_words_and_its_names(working, tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "a.png")
    source = "# One\n<b>B~lim~</b>\n## Two\n![A map.](a.png){#map}\n\nTable: Quotas. {#tac}\n\n|a|b|\n|-|-|\n|1|2|\n"
    body = prose.read(text := Manuscript(tmp_path / "text.md", source))
    assert [(each.tag, words_of(each)) for each in body[:3]] == [
        ("h2", "One"),
        ("p", "<b>B~lim~</b>"),
        ("h3", "Two"),
    ]
    assert [list(prose.own_items(body, kind)) for kind in ("figure", "table")] == [["map"], ["tac"]]
    assert body.xpath(".//td/text()") == ["a", "b", "1", "2"]
    assert list(prose.pictures(text, body, tmp_path).values()) == [(tmp_path / "a.png").resolve()]

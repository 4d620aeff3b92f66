"""The manual's examples, run as they are printed."""

import re

import nbformat
import pandas as pd

from scrbook.cli import main
from scrbook.reports.flemish_cap_cpue.paper import DATA
from support import ROOT, newest, record, table


def examples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_library_page_as_a_notebook_of_ones_own(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    logbooks = pd.read_csv(DATA)
    logbooks.to_csv("logbooks.csv", index=False)
    cells = [
        nbformat.v4.new_code_cell(source, metadata={"tags": re.findall(r'cell tagged "(\w+)"', source)})
        for source in examples("library.md", "python")
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "mine.ipynb")
    assert main(["check", "mine.ipynb"]) == 0
    assert f"{len(logbooks):,} read" in capsys.readouterr().out
    assert main(["run", "mine.ipynb"]) == 0
    effort = table(newest(tmp_path / "reports/mine"), "effort")["effort"]
    pd.testing.assert_series_equal(
        effort, logbooks.groupby("year", as_index=False)["effort"].sum()["effort"], check_dtype=False
    )


def test_the_config_and_the_meeting_of_the_yearly_routine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scrbook.toml").write_text(examples("yearly_routine.md", "toml")[0], encoding="utf-8")
    (tmp_path / "data").mkdir()
    logbooks = pd.read_csv(DATA)
    logbooks.assign(tonnes=logbooks["catch"] / 1000).drop(columns="catch").to_csv(
        "data/logbooks_1.csv", index=False
    )
    text = (ROOT / "docs/yearly_routine.md").read_text(encoding="utf-8")
    draft, _, compare = (
        line.split()[1:] for line in re.findall(r"^scrbook \w+ shrimp_3m.*", text, re.MULTILINE)
    )
    assert main(draft) == main(["run", "shrimp_3m_no_iceland", "--draft"]) == 0
    for case, country in {"no_faroes": "FRO", "shrimp_3m_no_iceland": "ICE"}.items():
        dropped = record(newest(tmp_path / "reports/_drafts" / case))["inputs"]["data"]["dropped"]
        assert dropped[f"excluded by country={country}"] == (logbooks["country"] == country).sum()
    # The drafts stand in for the finished runs, which would take a minute.
    assert main([compare[0], *(f"_drafts/{name}" for name in compare[1:])]) == 0

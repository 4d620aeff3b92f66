"""The manual's examples, run as they are printed."""

import re
import shlex
from pathlib import Path

import docx
import nbformat
import pandas as pd
import pytest

from scrbook.bundled import SIMULATED
from scrbook.cli import main
from scrbook.reports.flemish_cap_cpue.paper import DATA
from scrbook.runner.config import read_config
from support import ROOT, contents, newest, prose, record, saved, table


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def examples(page, language, part=None):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    if part:
        text = text.split(f"\n## {part}\n")[1].split("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def configure(part):
    """Add a part's settings to the config: at its end, or under the heading that their first line names."""
    path = Path("scrbook.toml")
    config = path.read_text(encoding="utf-8") if path.exists() else ""
    for block in examples("guide.md", "toml", part):
        if under := re.match(r"# Under (\[.*?\])(?:, in place of its (\w+))?", block):
            config = re.sub(rf"(?m)^{under[2]} = .*\n", "", config) if under[2] else config
            assert under[1] in config
            config = config.replace(f"\n{under[1]}\n", f"\n{under[1]}\n{block}")
        else:
            config += f"\n{block}"
    path.write_text(config, encoding="utf-8")


def commands(part):
    return [shlex.split(line) for block in examples("guide.md", "sh", part) for line in block.splitlines()]


def follow(part):
    configure(part)
    for program, *arguments in commands(part):
        assert program == "scrbook"
        assert main(arguments) == 0, arguments


def shrimp(name):
    return pd.read_csv(SIMULATED / "stratified_survey" / f"{name}.csv")


def export_surveys(label, years):
    """With the headings and units that the guide's `columns` is written for."""
    tows, lengths = (each[each["year"].isin(years)] for each in map(shrimp, ("tows", "lengths")))
    tows = tows.assign(hectares=tows["swept_area"] * 100).drop(columns="swept_area")
    saved(tows.rename(columns={"tow": "haul", "weight": "catch_kg"}), f"data/tows_{label}.csv")
    saved(lengths.rename(columns={"tow": "haul"}), f"data/lengths_{label}.csv")


def swept_area_biomass(year, without=None):
    """In tonnes, by the stratified mean (Cochran 1977)."""
    tows = shrimp("tows").query("year == @year and stratum != @without")
    density = (tows["weight"] / tows["swept_area"]).groupby(tows["stratum"]).mean()
    return (density * shrimp("strata").set_index("stratum")["area"]).sum() / 1000


def draft(name):
    return newest(Path("reports/_drafts", name))


def test_the_guides_first_stock(monkeypatch, capsys):
    init, (_, folder), run = commands("A first stock")
    assert main(init[1:]) == 0
    monkeypatch.chdir(folder)
    # Drafts stand in for the finished runs, which would take a minute.
    assert main([*run[1:], "--draft"]) == 0
    assert record(draft("assessment"))["advice"]["year"] == record(draft("production"))["advice"]["year"]
    assert len(list(Path("reports/_drafts").glob("*/*/report.html"))) == 5
    assert 'href="_stocks/north.html"' in Path("reports/index.html").read_text(encoding="utf-8")
    follow("Which report suits your data")
    assert "interim_catch" in capsys.readouterr().out


def test_the_guide_from_ones_own_files_to_the_document():
    Path("data").mkdir()
    export_surveys("old", range(2025))
    saved(shrimp("strata"), "data/strata.csv")
    saved(shrimp("logbooks"), "data/logbooks_old.csv")
    saved(shrimp("catch_totals").query("year < 2024"), "data/landings.csv")
    follow("Your own files")
    first, second = Path("reports/survey/2024"), Path("reports/survey/2025")
    assert table(first, "totals")["biomass"].iloc[-1] == pytest.approx(swept_area_biomass(2024))
    assert Path("reports/_stocks/shrimp.docx").exists()

    last_year = contents(first)
    export_surveys("2025", [2025])
    # The season that closed early, whose warning the guide accepts.
    for name, file, column in [
        ("catch_totals", "landings", "catch_t"),
        ("catch_at_length", "catch_at_length", "number"),
    ]:
        catch = shrimp(name)
        catch[column] = catch[column].where(catch["year"] < 2024, catch[column] / 3)
        saved(catch, f"data/{file}.csv")
    # The text comes early, so that one build serves both this part and the last.
    Path("text").mkdir()
    Path("text/survey.md").write_text(*examples("guide.md", "markdown"), encoding="utf-8")
    configure("The document")
    follow("Next year")
    assert contents(first) == last_year
    assert "What changed since 2024" in prose(second)
    assert [each["status"] for each in record(second)["checks"] if each.get("accepted")] == ["warn"]

    follow("The meeting")
    without = table(draft("no_101"), "totals")["biomass"].iloc[-1]
    assert without == pytest.approx(swept_area_biomass(2025, without=101))

    follow("The advice")
    advice = [record(draft(name))["advice"] for name in ("assessment", "no_101_assessment", "production")]
    assert [each["year"] for each in advice] == [2026] * 3
    assert all(each["catch"] > 0 for each in advice)
    assert advice[0]["catch"] != advice[1]["catch"]
    checks = record(draft("assessment"))["checks"]
    assert {each["status"] for each in checks if each["name"].startswith("Biology:")} == {"pass"}

    ((_, *run),) = commands("The document")
    assert main(run) == 0
    words = " ".join(each.text for each in docx.Document(second / "report.docx").paragraphs)
    assert f"The biomass in 2025 was {round(swept_area_biomass(2025), -2):,.0f} t" in words
    assert "The season closed early" in words


def test_the_config_pages_examples_are_a_config():
    runs, *stocks = examples("config.md", "toml")
    Path("samples.toml").write_text('runs.survey.inherits = "rates"\nruns.assessment.inherits = "rates"')
    for stock in stocks:
        Path("scrbook.toml").write_text(runs + stock, encoding="utf-8")
        config = read_config(Path("scrbook.toml"))
        assert config.runs["no_winter"].parent.name in config.stocks["north"].runs


def test_the_library_page_as_a_notebook_of_ones_own(tmp_path, capsys):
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

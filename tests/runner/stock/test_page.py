"""A stock's page, from stored results that are written here by hand."""

import io
import json
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from lxml import html

from scrbook.cli import main
from scrbook.runner import folders, freshness
from scrbook.runner.config import read_config
from scrbook.runner.outputs.index import write_index
from scrbook.runner.stock import quantities
from support import write_notebook

YEARS = np.arange(2011, 2021)
CONFIG = """
runs.survey.report = "n.ipynb"
runs.rates.report = "n.ipynb"
runs.model.report = "n.ipynb"
stocks.north = { title = "Shrimp <north>", runs = ["survey", "rates", "model"], advice = "At most 900 t." }
"""
FALLING = pd.Series(1000 * 0.75 ** np.arange(10), YEARS)
RESULTS = {
    "survey": {
        "series": {"Survey biomass": FALLING},
        "tables": {
            "totals": {"year": YEARS, "biomass": FALLING},
            "status": {
                "year": YEARS,
                "index": FALLING,
                "blim": 150,
                "catch_t": 40,
                "exploitation": 40 / FALLING,
            },
        },
    },
    "rates": {"series": {"CPUE index": FALLING**0}, "relative": True},
    "model": {
        "series": {"SSB (t)": 2 * FALLING},
        "tables": {
            "summary": {"year": YEARS, "ssb": 2000, "ssb_lower": 1500, "ssb_upper": 2700, "fbar": 0.4},
            "reference_points": {"name": ["F0.1", "Blim"], "value": [0.3, 800], "note": ["", "given"]},
            "catch_options": {"scenario": ["status quo"], "year": 2021, "catch": 1230, "ssb_next": 1900},
        },
    },
}


def store(name, status="pass", year=2020, **changes):
    about, run = RESULTS[name], read_config(Path("scrbook.toml")).runs[name]
    files = {
        f"tables/{n}.csv": pd.DataFrame(t).to_csv(index=False).encode()
        for n, t in about.get("tables", {}).items()
    }
    files["report.html"] = b""
    record = {
        **{
            "format_version": 1,
            "run": name,
            "base": None,
            "report": "n",
            "title": name,
            "last_data_year": year,
        },
        **{"data_kind": "own", "created": "2021-01-01T00:00:00", "parameters": {}, "figures": {}},
        "headline": f"The {name} says so.",
        "analysis": freshness.fingerprint(run, Path("reports"), analysis_only=True),
        "fingerprint": freshness.fingerprint(run, Path("reports")),
        "earlier_fingerprint": freshness.earlier_fingerprint(Path("reports", name), year),
        "checks": [
            {"name": "Doors", "status": status, "finding": f"Those of {name} changed.", "advice": "Mend."}
        ],
        "series": {key: {str(at): v for at, v in values.items()} for key, values in about["series"].items()},
        "series_form": {"by": "year", "relative": about.get("relative", False)},
        "files": folders.checksums(files),
    }
    folders.publish(Path("reports"), name, year, files | {"run.json": json.dumps(record | changes).encode()})


def page():
    _, warnings = write_index(Path("reports").absolute(), read_config(Path("scrbook.toml")))
    main = html.parse("reports/_stocks/north.html").find(".//main")
    main.words, main.warnings = " ".join(main.text_content().split()), warnings
    return main


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_notebook(tmp_path / "n.ipynb", "note: str = ''")
    Path("scrbook.toml").write_text(CONFIG)
    Path("reports").mkdir()


def test_the_page_has_the_status_the_options_and_the_warnings_each_with_its_link():
    store("survey", "warn")
    store("rates")
    store("model", year=2019)
    store("model")
    shown = page()
    assert shown.words.startswith("Shrimp <north> The model says so.")
    for words in (
        "At most 900 t.",
        "2,000 (1,500–2,700)",
        "Blim 800",
        "1,230",
        "Those of survey changed.",
        "Dashed",
    ):
        assert words in shown.words
    assert "The indices disagree. By their trends over 2016–2020, Survey biomass fell by 68%" in shown.words
    assert shown.xpath("//a[. = '1,230']/@href") == ["../model/2020/report.html"]
    assert all(Path("reports/_stocks", link.partition("#")[0]).exists() for link in shown.xpath("//a/@href"))
    assert html.parse("reports/index.html").xpath("//a/@href")[0] == "_stocks/north.html"
    word = docx.Document(io.BytesIO(Path("reports/_stocks/north.docx").read_bytes()))
    assert (len(word.tables), len(word.inline_shapes)) == (2, 2)


def test_it_is_written_again_only_when_something_changes_and_an_edited_word_copy_is_kept():
    store("rates")
    page()
    Path("reports/_stocks/north.docx").write_text("Mine")
    page()
    assert Path("reports/_stocks/north.docx").read_text() == "Mine"
    store("rates", "warn")
    assert "Those of rates changed." in page().words
    assert [path.read_text() for path in Path("reports/_stocks").glob("*edited*")] == ["Mine"]


def test_a_missing_stale_failed_or_simulated_result_shows_as_that():
    assert "No analysis has a result" in page().words
    store("survey", data_kind="simulated", analysis="other")
    store("model", "fail")
    words = page().words
    for said in (
        "“rates” has not been built",
        "“survey” is out of date",
        "“model” fails a check",
        "Simulated data.",
    ):
        assert said in words
    # The survey takes the place of the model that fails, which gives no option.
    assert words.index("The survey says so") < words.index("The model says so")
    assert "Blim 150" in words
    assert [number for number in ("1,230", "2,000") if number in words] == []
    Path("reports/.scrbook/survey.failed").write_text("Bad tows.")
    assert "“survey” failed when it was last run, so its results here are older. Bad tows." in page().words


def test_beside_confidential_results_it_names_no_vessel():
    Path("scrbook.key").write_text(
        '{"id": "1", "ordinary_words": [], "aliases": {"vessel": {"kittiwake": "V-KTMB"}}}'
    )
    Path("scrbook.toml").write_text('title = "Kittiwake"' + CONFIG.replace("900 t", "900 t for Kittiwake"))
    store("survey", confidential=True)
    store("rates", headline="Kittiwake did well.")
    assert "900 t for V-KTMB" in (words := page().words)
    assert "“rates” is not confidential" in words
    assert "Kittiwake" not in words + Path("reports/index.html").read_text(encoding="utf-8")


def test_indices_that_share_a_trend_are_seldom_said_to_disagree():
    random, trend = np.random.default_rng(0), FALLING.to_numpy()[:, None]
    frames = (pd.DataFrame(trend * random.lognormal(0, [0.2, 0.08], (10, 2)), YEARS) for _ in range(200))
    assert np.mean([quantities.recent_trends(frame)[1] for frame in frames]) < 0.1


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('runs = ["surve"]', 'Did you mean "survey"'),
        ("runs = []", "has no runs"),
        ('run = ["survey"]', '"runs"'),
    ],
)
def test_a_slip_in_a_stock_is_refused(entry, message, capsys):
    Path("scrbook.toml").write_text(f"{CONFIG}stocks.south = {{ {entry} }}")
    assert main(["run"]) == 2
    assert message in capsys.readouterr().err


def test_compare_sets_catch_options_side_by_side_and_takes_a_draft_by_its_name():
    store("model", draft=True, run="idea")
    Path("reports/_drafts").mkdir()
    Path("reports/model").rename("reports/_drafts/idea")
    Path("reports/_drafts/idea/2020/tables/catch_options.csv").write_text(
        "scenario,year,catch,ssb_next\nstatus quo,2021,700,1000"
    )
    store("model")
    assert main(["compare", "model", "idea"]) == 0
    (file,) = Path("reports/_comparisons").iterdir()
    cells = html.parse(file).xpath("//tr[td = 'status quo']/td/text()")
    assert cells == ["status quo", "1,230", "700", "1,900", "1,000"]

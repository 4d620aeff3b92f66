"""Runs that feed each other. A stand-in takes the notebook's place: it adds its own number to those that it reads."""

import json
import shutil
import threading
from pathlib import Path

import pytest

from scrbook import InputError, execution, load_run
from scrbook.cli import main
from scrbook.runner import build, folders, freshness
from support import contents, newest, prose, record, table, write_notebook

CELL = """
data: list[Path] = []
add: int = 0
status: str = "pass"
title: str = "Sum"
confidential: bool = False
hide_columns: list[str] = []
"""
CONFIG = """
runs.advice = { report = "n.ipynb", parameters = { data = ["run:model/sum", "run:survey/sum"] } }
runs.model = { report = "n.ipynb", parameters = { data = ["run:survey/sum", "run:rates/sum"] } }
runs.survey = { report = "n.ipynb", parameters = { data = "tows.csv" } }
runs.rates = { report = "n.ipynb", parameters = { add = 10 } }
"""


def executed(run, out, base, progress, stop):
    values = run.resolved(run.values)
    if values["status"] == "crash":
        raise InputError("Bad tows.")
    total = values["add"] + sum(int(Path(path).read_text()) for path in values["data"])
    result = {
        **{
            "format_version": 1,
            "run": run.name,
            "base": run.base,
            "report": "n",
            "title": run.name,
            "headline": "",
        },
        **{"created": "2020-01-02T03:04:05+00:00", "data_kind": "own", "last_data_year": 2003},
        **{"inputs": {}, "figures": {}, "settings": {}, "tables": {"sum": ""}},
        **{key: getattr(run, key) for key in ("draft", "ad_hoc", "confidential")},
        "parameters": freshness.portable_values(run),
        "checks": [
            {"name": "Doors", "status": values["status"], "finding": "Aurora's changed.", "advice": ""}
        ],
    }
    build._record_sources(run, result)
    files = {"report.html": b"", "tables/sum.csv": str(total).encode()}
    return result, lambda: (
        files | {"run.json": json.dumps(result | {"files": folders.checksums(files)}).encode()},
        [],
    )


@pytest.fixture
def built(tmp_path, monkeypatch):
    """Runs the command, and gives the names of the runs whose notebooks it executed."""
    monkeypatch.chdir(tmp_path)
    write_notebook(tmp_path / "n.ipynb", CELL)
    Path("scrbook.toml").write_text(CONFIG)
    Path("tows.csv").write_text("1")
    names = []
    monkeypatch.setattr(build, "_execute", lambda run, *rest: names.append(run.name) or executed(run, *rest))

    def run(words="", status=0):
        names.clear()
        assert main(["run", *words.split()]) == status
        return set(names)

    return run


def total(name):
    return int(Path(f"reports/{name}/2003/tables/sum.csv").read_text())


def configure(old, new):
    Path("scrbook.toml").write_text(Path("scrbook.toml").read_text().replace(old, new, 1))


def test_sources_are_built_first_and_only_what_a_change_reaches_is_built_again(built):
    assert built("advice") == {"survey", "rates", "model", "advice"}
    assert (total("model"), total("advice")) == (11, 12)
    assert record(Path("reports/model/2003"))["parameters"]["data"] == ["run:survey/sum", "run:rates/sum"]
    assert built() == set()
    Path("tows.csv").write_text("2")
    assert built() == {"survey", "model", "advice"}
    assert total("advice") == 14
    configure("add = 10", 'add = 10, title = "Other"')
    assert built() == {"rates"}
    assert built("advice --force") == {"advice"}


def test_runs_that_do_not_rest_on_each_other_are_built_side_by_side(built, monkeypatch):
    both = threading.Barrier(2, timeout=60)

    def meeting(run, *rest):
        if not run.sources:
            both.wait()
        return executed(run, *rest)

    monkeypatch.setattr(build, "_execute", meeting)
    built("--jobs 2")


def test_a_finished_run_rests_on_no_draft_no_override_and_no_edited_table(built):
    assert built("model --draft") == {"survey", "rates", "model"}
    assert not Path("reports/survey").exists()
    assert built("model") == {"survey", "rates", "model"}
    assert built("model --draft") == {"model"}
    built("survey -p add 5")
    assert "It rests on survey, which must be built again" in Path("reports/index.html").read_text(
        encoding="utf-8"
    )
    assert built("model") == {"survey"}
    Path("reports/survey/2003/tables/sum.csv").write_text("500")
    built("model --force")
    assert total("model") == 11


@pytest.mark.parametrize("status", ["warn", "fail"])
def test_a_sources_warning_or_failure_is_carried_on_once_and_by_name_alone(built, status):
    configure('data = "tows.csv"', f'data = "tows.csv", status = "{status}"')
    built()
    _, carried = record(Path("reports/advice/2003"))["checks"]
    assert (carried["name"], carried["status"]) == ("Source run survey", status)
    assert carried["finding"].endswith(": Doors.")


def test_what_rests_on_a_failed_run_fails_and_keeps_its_result(built, capsys):
    built()
    before = contents(Path("reports/advice"))
    configure('data = "tows.csv"', 'data = "tows.csv", status = "crash"')
    assert built(status=2) == {"survey"}
    assert "model failed: It rests on survey, which failed." in capsys.readouterr().err
    assert built("advice --draft", status=2) == {"survey"}
    assert contents(Path("reports/advice")) == before


@pytest.mark.parametrize(("draft", "place"), [("", ""), ("--draft", "_drafts/")])
def test_a_what_if_is_followed_through_and_changes_no_base(built, draft, place, capsys):
    built()
    before = {name: contents(Path("reports", name)) for name in ("survey", "model", "advice")}
    built(f"survey -p add 100 --as more {draft}")
    assert "Add --follow to carry this through to advice and model" in capsys.readouterr().out
    assert built(f"survey -p add 100 --as more --follow {draft}") >= {"more_model", "more_advice"}
    assert (total(f"{place}more_model"), total(f"{place}more_advice")) == (111, 212)
    assert record(Path(f"reports/{place}more_advice/2003"))["base"] == "advice"
    assert {name: contents(Path("reports", name)) for name in before} == before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('data = "tows.csv"', 'data = "run:advice/sum"', "circle (advice → model → survey → advice)"),
        ('data = "tows.csv"', 'data = "run:survey/sum"', "circle"),
        ("run:rates/sum", "run:rate/sum", 'Did you mean "rates"?'),
        ('"n.ipynb", parameters = { add = 10 }', '"flemish_cap_cpue"', 'rates has no table "sum"'),
        (
            'data = ["run:survey/sum", "run:rates',
            'confidential = true, data = ["run:survey/sum", "run:rates',
            "may name",
        ),
    ],
)
def test_a_circle_or_an_unknown_run_or_table_changes_nothing(built, old, new, message, tmp_path, capsys):
    configure(old, new)
    before = contents(tmp_path)
    assert built(status=2) == set()
    assert message in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("reference", "message"), [("run:rates/sums", 'Did you mean "sum"'), ("run:rates", "NAME/TABLE")]
)
def test_a_table_that_was_not_written_or_not_named_fails_that_run(built, reference, message, capsys):
    configure("run:rates/sum", reference)
    built("model", status=2)
    assert message in capsys.readouterr().err
    assert not Path("reports/model").exists()


def test_what_rests_on_a_confidential_run_is_confidential(built):
    configure("add = 10", "add = 10, confidential = true")
    configure('data = "tows.csv"', 'data = "tows.csv", confidential = true')
    built()
    assert record(Path("reports/advice/2003"))["confidential"]


def test_a_notebook_finds_the_table_but_not_a_stale_one(built, monkeypatch):
    monkeypatch.setattr(execution, "current", execution.Execution())
    built()

    def opened(name, **given):
        namespace = {"In": [CELL], "data": [], **given}
        load_run(name, namespace)
        return [int(Path(path).read_text()) for path in namespace["data"]]

    assert opened("model") == [1, 10]
    assert opened(None, data="run:advice/sum") == [12]
    Path("tows.csv").write_text("2")
    with pytest.raises(InputError, match="Build it: scrbook run advice"):
        opened(None, data="run:advice/sum")


def test_a_real_report_names_its_source_and_shows_its_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    from scrbook.reports.shrimp_year_class.paper import DATA

    shutil.copy(DATA, "surveys.csv")
    write_notebook(
        tmp_path / "source.ipynb",
        "peels: int = 0",
        'import pandas as pd\nfrom scrbook import Check, Report\nreport = Report("source", globals())\n'
        'report.heading("Source")\nreport.table(pd.read_csv("surveys.csv"), "at_age", "Indices.")\n'
        'report.checks([Check("Doors", "warn", "They changed.")])',
    )
    Path("scrbook.toml").write_text(
        'runs.survey.report = "source.ipynb"\n'
        'runs.recruits = { report = "shrimp_year_class", parameters = { data = "run:survey/at_age", peels = 0 } }'
    )
    assert main(["run", "recruits"]) == 0
    folder = newest(Path("reports/recruits"))
    assert table(folder, "parameters").set_index("parameter").loc["data", "value"] == "run:survey/at_age"
    assert 'the analysis "survey", which has 1 warning: Doors.' in prose(folder)
    assert not any(str(tmp_path).encode() in content for content in contents(folder).values())

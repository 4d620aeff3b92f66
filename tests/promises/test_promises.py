"""What was released keeps working, and what was stored keeps opening."""

import json
import shutil
from pathlib import Path

import pytest

from promises import surface
from scrbook.cli import main
from support import contents, prose, record, table


def test_no_released_name_argument_parameter_or_column_is_lost(pack):
    now = surface.current(pack)
    lost = {
        name: (then, now.get(name))
        for name, then in surface.released().items()
        if name not in now or not surface.keeps(name, then, now[name])
    }
    assert lost == {}


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        (["a!", "b", "d", "*", "e", "c"], True),
        (["a", "b", "c"], True),
        (["b", "a!", "*", "c"], False),
        (["a!", "*", "b", "c"], False),
        (["a!", "b!", "*", "c"], False),
        (["a!", "b", "*", "c", "d!"], False),
        (["a!", "b"], False),
    ],
)
def test_the_list_notices_an_argument_that_moves_goes_or_becomes_needed(now, kept):
    assert surface.keeps("scrbook.f", ["a!", "b", "*", "c"], now) == kept


def working_folder(tmp_path, stored="format_1"):
    """As a release wrote it, less its pages and pictures. Never renew these: add a folder for each release."""
    return shutil.copytree(Path(__file__).with_name(stored), tmp_path / "work")


def test_a_working_folder_of_release_2_serves_for_another_year(tmp_path):
    work = working_folder(tmp_path, "folder_2")
    before, key = contents(work / "results/rates/2001"), (work / "scrbook.key").read_bytes()
    assert main(["run", "--config", str(work / "scrbook.toml")]) == 0
    assert (contents(work / "results/rates/2001"), (work / "scrbook.key").read_bytes()) == (before, key)
    folder, aliases = work / "results/rates/2002", json.loads(key)["aliases"]["vessel"]
    assert table(folder, "revisions")["from_the_rest"].abs().max() < 1e-9
    text = prose(folder)
    for words in (
        "Logbooks from 1997 to 2002 were analysed.",
        f"{aliases['blue petrel']} has fished since the start",
        "It costs $5 to $6 <b>a day</b>.",
        "Records with no more than 10 hours were left out.",
        "Vessels matter most.",
        "Changes in the fleet",
        "Last year's report.",
        "Mohn's rho",
        "have not been revised",
    ):
        assert words in text.replace("’", "'")
    assert [words for words in ("Term by term", "Step plot", "A note that", "Petrel") if words in text] == []
    assert f"vessel={aliases['grey skua']}" in prose(work / "results/rates_winter/2002")
    assert main(["compare", "rates/2001", "rates", "--config", str(work / "scrbook.toml")]) == 0


def test_a_stock_of_version_1_2_serves_for_another_year(tmp_path):
    work = working_folder(tmp_path, "folder_3")
    results = work / "results"
    before = {run: contents(results / run / "2014") for run in ("survey", "recruits", "assessment")}
    assert main(["run", "north", "--config", str(work / "scrbook.toml")]) == 0
    for run, stored in before.items():
        assert contents(results / run / "2014") == stored
        assert "What changed since 2014" in prose(results / run / "2015")
        changed = set(table(results / run / "2015", "changed_settings")["setting"])
        assert (changed == {"scrbook version"}) == (run != "survey")
    # The MSY rule's catch in the stored catch_options.csv.
    advice, assessed = record(results / "assessment/2015")["advice"], results / "assessment/2015"
    assert advice["last_advice"] == pytest.approx(9151.87)
    assert table(assessed, "catch_options")["advice_change"].notna().any()
    parts = table(assessed, "advice_change").set_index("cause")["change"]
    assert [parts.sum(), parts["settings"]] == pytest.approx([advice["catch"] - 9151.87, 0], abs=1)
    # Only the year that missed strata is revised, and the report names the cause.
    revised = table(results / "survey/2015", "revisions").query("abs(from_the_rest) > 1e-9")
    assert set(revised["year"]) == {2010}
    changed = table(results / "survey/2015", "changed_settings").set_index("setting")
    assert changed.loc["missed strata", ["earlier", "now"]].tolist() == ["left out", "filled in"]
    assert "Surveys from 2006 to 2015 were analysed." in prose(results / "survey/2015")
    answers = [
        each["accepted"] for each in record(results / "survey/2015")["checks"] if each["status"] != "pass"
    ]
    assert answers == ["Ice closed these strata in 2010."]
    (page,) = results.glob("_stocks/north.html")
    assert "Catches should not rise." in page.read_text(encoding="utf-8")


def test_a_config_and_a_result_of_format_1_still_serve(tmp_path):
    work = working_folder(tmp_path)
    before = contents(work / "results/shrimp/2005")
    assert main(["run", "--config", str(work / "scrbook.toml")]) == 0
    assert "have not been revised" in prose(work / "results/shrimp/2006")
    assert table(work / "results/shrimp/2006", "revisions")["from_the_rest"].abs().max() < 1e-9
    assert contents(work / "results/shrimp/2005") == before
    assert "Sensitivity case of shrimp, with ages: 1, 2, 3" in (work / "results/index.html").read_text(
        encoding="utf-8"
    )


def test_a_result_of_a_later_format_is_neither_misread_nor_replaced(tmp_path, capsys):
    work = working_folder(tmp_path)
    file = work / "results/shrimp/2005/run.json"
    file.write_text(json.dumps({"format_version": 2}))
    assert main(["run", "shrimp", "--config", str(work / "scrbook.toml"), "-p", "last_year", "2005"]) == 2
    assert "Upgrade scrbook" in capsys.readouterr().err
    assert json.loads(file.read_text()) == {"format_version": 2}

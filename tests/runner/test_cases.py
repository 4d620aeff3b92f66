"""Cases, drafts and comparisons of a real report, and of release 1's stored result."""

import html
import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from scrbook.cli import main
from scrbook.reports.shrimp_year_class.paper import DATA
from support import ROOT, contents, prose, record, table, write_notebook

RELEASE_1 = ROOT / "tests/promises/format_1/results/shrimp/2005"
CONFIG = """
runs.base = { report = "shrimp_year_class", parameters = { peels = 1 } }
runs.young = { inherits = "base", parameters = { ages = [1, 2, 3] } }
"""


@pytest.fixture
def out(once, tmp_path, monkeypatch):
    """A configured case whose base was never built, and a draft of the same case made with --as."""

    def make(folder):
        folder.mkdir()
        (folder / "scrbook.toml").write_text(CONFIG)
        config = ["--config", str(folder / "scrbook.toml")]
        assert main(["run", "young", *config]) == 0
        assert main(["run", "base", "-p", "ages", "1,2,3", "--as", "quick", "--draft", *config]) == 0

    monkeypatch.chdir(shutil.copytree(once("cases", make), tmp_path / "work"))
    return Path("reports")


def log_strength(ages):
    """By statsmodels."""
    surveys = pd.read_csv(DATA).query("age in @ages").eval("cohort = year - age")
    cohorts = surveys.groupby("cohort").filter(lambda rows: len(rows) >= 3)
    effects = smf.ols("np.log(index) ~ 0 + C(cohort) + survey * C(age)", cohorts).fit().params
    years = sorted(set(cohorts["cohort"]))
    return pd.Series(effects.to_numpy()[: len(years)], years)


def test_a_case_says_what_it_is_and_opens_against_its_base(out):
    logs = (log_strength([1, 2, 3]) - log_strength([1, 2, 3, 4])).dropna()
    for name, folder in {"young": out / "young/2006", "quick": out / "_drafts/quick/2006"}.items():
        found = table(folder, "against_base").set_index("year_class")["difference"].dropna()
        assert_allclose(found, np.exp(logs - logs.mean()) - 1, atol=1e-9)
        text = prose(folder)
        assert f"{name}, a case of base: ages 1, 2, 3" in record(folder)["title"]
        assert (
            f"{name} is a sensitivity case of base. What differs: ages: 1, 2, 3 (in place of 1, 2, 3, 4)."
            in text
        )
        assert text.index("Against the base") < text.index(record(folder)["headline"])
        assert "Only the base has 1993" in text
    word = zipfile.ZipFile(out / "young/2006/report.docx").read("word/document.xml").decode()
    assert "is a sensitivity case of base" in word
    assert "Against the base" in word
    assert (out / "index.html").read_text(encoding="utf-8").count("Sensitivity case of base, with ages") == 2
    assert not (out / "base").exists()


def test_a_draft_has_the_full_runs_result_and_no_more(out):
    draft, full = out / "_drafts/quick/2006", out / "young/2006"
    assert record(draft)["series"] == record(full)["series"]
    assert record(draft)["checks"]
    assert "Draft. It has only the result" in prose(draft)
    assert {path.name for path in draft.iterdir() if path.is_file()} == {"report.html", "run.json"}
    assert "retrospective" in record(full)["tables"].keys() - record(draft)["tables"].keys()


def test_a_draft_is_not_last_years_result(out):
    from scrbook.comparing.earlier import find as find_earlier

    with pytest.raises(ValueError, match="holds a draft"):
        find_earlier(str(out / "_drafts/quick/2006"), record(out / "young/2006"))


def test_ones_own_notebook_is_labelled_and_its_refits_are_skipped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_notebook(tmp_path / "n.ipynb", "last_year = 2020\nn = 1", "1 / 0", "%precision 2\nn / 3")
    notebook = json.loads(path.read_text())
    notebook["cells"][1]["metadata"]["tags"] = ["refits"]
    path.write_text(json.dumps(notebook))
    assert main(["run", "n.ipynb", "-p", "n", "2", "--draft"]) == 0
    text = prose(tmp_path / "reports/_drafts/n/2020")
    assert "Changed on the command line. -p overrides n: 2." in text
    assert "0.67" in text


def compared(capsys, *names):
    assert main(["compare", *map(str, names)]) == 0
    page = Path(capsys.readouterr().out.rpartition("Open ")[2].strip()).read_text(encoding="utf-8")
    assert not re.search(r"(?:src|href)=\"(?!data:|#)", page)
    assert str(Path.cwd()) not in page
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", page, flags=re.DOTALL)).split())


def stored(name, **changes):
    """Release 1's result, with some of its record changed."""
    Path(name).mkdir()
    Path(name, "run.json").write_text(json.dumps(record(RELEASE_1) | {"run": name} | changes))
    return name


def test_a_run_is_compared_with_a_result_of_release_1(out, capsys):
    text = compared(capsys, "young", RELEASE_1)
    assert "young 2006 against shrimp 2005" in text
    assert "ages 1, 2, 3 1, 2, 3, 4" in text
    assert "data: years 1995–2006 1995–2005" in text
    assert "min_observations" not in text.partition("Settings that differ")[2]
    assert "_comparisons/young_2006_vs_shrimp_2005.html" in (out / "index.html").read_text(encoding="utf-8")


def test_the_two_catch_rate_reports_stand_side_by_side_on_one_scale(out, capsys):
    gamma = stored("gamma", report="flemish_cap_cpue", series={"CPUE index": {"1": 1, "2": 2, "3": 4}})
    cells = stored("cells", report="greenland_cpue", series={"Total catch": {"1": 10, "2": 20, "3": 320}})
    assert "cells, Total catch is 300% above gamma for 3" in compared(capsys, gamma, cells)


def test_beside_a_confidential_result_only_the_series_of_another_is_shown(out, capsys):
    secret = stored("secret", report="flemish_cap_cpue", confidential=True)
    named = {"settings": {"exclude": "vessel=Aurora"}, "headline": "Aurora", "title": "Aurora"}
    text = compared(capsys, secret, stored("Aurora", report="flemish_cap_cpue", **named))
    assert "Not confidential: result" in text
    assert b"Aurora" not in b"".join(name.encode() + each for name, each in contents(out).items())


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("yung", 'Did you mean "young"'),
        ("young/2006", "two or more"),
        ({"report": "flemish_cap_cpue", "series": {"CPUE index": {"2000": 1}}}, "no series in common"),
        ({"series": {"Year-class strength": {"1950": 1}}}, "no year in common"),
        ({"series": {}}, "no series to compare"),
        ({"format_version": 2}, "Upgrade scrbook"),
        ({"inputs": {"data": {}}}, "damaged"),
    ],
)
def test_what_cannot_be_compared_is_refused_and_changes_nothing(out, other, message, capsys):
    before = contents(out)
    assert main(["compare", "young", other if isinstance(other, str) else stored("other", **other)]) == 2
    assert message in capsys.readouterr().err
    assert contents(out) == before


def test_a_case_says_when_its_data_choose_another_family(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(1)
    hauls = pd.DataFrame({"year": np.tile([2001, 2002, 2003], 80), "area": np.repeat(["A", "B"], 120)})
    hauls = hauls.assign(catch=rng.gamma(5, 20, 240), effort=rng.uniform(20, 40, 240))
    hauls.loc[:3, "catch"] = 0  # under 2% of all, and over 2% of area A's
    hauls.to_csv("hauls.csv", index=False)
    Path("scrbook.toml").write_text(
        'runs.base = { report = "flemish_cap_cpue", '
        'parameters = { data = "hauls.csv", terms = ["year"], method = "recommended" } }'
    )
    assert main(["run", "base", "-p", "exclude", "area=B", "--as", "a", "--draft"]) == 0
    notice = "came out as tweedie here but as gamma in the base"
    assert notice in capsys.readouterr().out
    assert notice in prose(Path("reports/_drafts/a/2003"))


def test_a_case_is_set_against_the_advice_that_its_base_last_gave(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scrbook.toml").write_text(
        'runs.base = { report = "stratified_survey", parameters.harvest_rate = 0.2 }'
    )
    case = ["run", "base", "-p", "harvest_rate", "0.3", "--as", "more", "--draft"]
    assert main(case) == 0
    assert record(folder := Path("reports/_drafts/more/2025"))["advice"]["last_advice"] is None
    # Last year's result arrives only now, as a copy of a draft with an advice of its own.
    earlier = shutil.copytree("reports/_drafts/base/2025", "reports/base/2024")
    then = record(Path(earlier))
    then |= {"draft": False, "last_data_year": 2024}
    then["advice"] |= {"year": then["advice"]["year"] - 1, "catch": 1234.0}
    Path(earlier, "run.json").write_text(json.dumps(then | {"fingerprint": "", "analysis": ""}))
    assert main(case) == 0
    assert record(folder)["advice"]["last_advice"] == 1234
    assert "Advice change" in prose(folder)

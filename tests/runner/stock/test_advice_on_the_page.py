"""The advice on a stock's page, from stored results that are written here. Expected figures are worked by hand."""

from pathlib import Path

import numpy as np
import pytest

from runner.stock.test_page import CONFIG, FALLING, RESULTS, YEARS, page, store, work  # noqa: F401
from scrbook.cli import main
from scrbook.runner import build
from scrbook.runner.config import Stock
from scrbook.runner.stock.accepted_model import read_summary

ZONES = [["Critical", 0], ["Cautious", 800], ["Healthy", 2500]]
ADVICE = {
    **{
        "framework": "nafo",
        "year": 2021,
        "catch": 1230,
        "zone": "Cautious",
        "zones": ZONES,
        "last_tac": 1500,
    },
    **{"points": {"Blim": 800, "Btrigger": 2500, "Flim": 0.5}, "takes_as_known": ["natural mortality"]},
}
OPTIONS = {
    **{"scenario": ["TAC of 9,755 t", "NAFO rule"], "year": 2021, "fbar": [2, 0.3], "catch": [9755, 1230]},
    **{
        "ssb_next": [100, 1900],
        "tac_change": [550.3, -18],
        "p_below_blim": [1, 0.37],
        "advised": [False, True],
    },
}
SAM = """"","R(age 1)","Low","High","SSB","Low","High","Fbar(2-4)","Low","High"
"2019",500,400,600,13000,9000,19000,0.5,0.4,0.6
"2020",600,300,900,12100,7600,19200,0.45,0.3,0.7
"""
SYNTHESIS = """#_Derived_Quantities
SSB_Virgin 50000 100
SSB_2019 13000 900
SSB_2020 12100 1000
SSB_2021 99999 1000
Recr_2019 500 50
F_2019 0.45 0.05
F_2020 9 1
ForeCatch_2020 100 10
TotCatch_2019 4000 0.0
"""


def configure(more):
    Path("scrbook.toml").write_text(CONFIG.replace('advice = "At most 900 t."', more))


@pytest.fixture
def advised(monkeypatch):
    monkeypatch.setitem(RESULTS["model"]["tables"], "catch_options", OPTIONS)
    store("survey", values={"biomass": "75"})
    store("model", advice=ADVICE, values={"advised_catch": "1,230"})


def test_zones_tacs_options_and_what_is_taken_as_known(advised):
    configure("tacs = { 2019 = 1700 }")
    shown = page()
    rows = [[cell.text_content() for cell in row] for row in shown.xpath("//section//tr")]
    assert rows == [
        ["Option", "Catch (t)", "Fbar", "SSB in 2022 (t)", "TAC change", "Risk below Blim"],
        ["NAFO rule (advised)", "1,230", "0.30", "1,900", "−18.0%", "37%"],
        ["TAC of 9,755 t", "9,755", "2.0", "100", "+550%", ">99%"],
    ]
    for said in (
        "Critical; Cautious; Healthy",
        "take natural mortality",
        "Btrigger 2,500",
        "Flim 0.5",
    ):
        assert said in shown.words
    hover = shown.xpath("//figure/@data-hover")[0]
    assert all(said in hover for said in ("TAC: 1,700", "TAC: 1,500", "Advised: 1,230"))


def test_the_authors_words_quote_the_results_and_a_slip_is_shown(advised):
    configure(
        'advice = "Take {{advised_catch}} t of {{survey.biomass}} in {{last_year}}, not {{advised_cach}}."'
    )
    shown = page()
    assert "Take 1,230 t of 75 in 2020, not [no value for advised_cach]." in shown.words
    assert 'Did you mean "advised_catch"' in shown.warnings[0]


@pytest.mark.parametrize(
    ("status", "key", "leader"),
    [("pass", "", "rates"), ("fail", "", "model"), ("pass", 'lead = "model"', "model")],
)
def test_of_two_assessments_one_leads_and_the_page_says_whether_they_agree(
    advised, monkeypatch, status, key, leader
):
    summary = {"year": YEARS, "biomass": 4 * FALLING, "f": 0.2, "b_bmsy": FALLING / 250, "f_fmsy": 2.0}
    monkeypatch.setitem(RESULTS, "rates", {"series": {}, "tables": {"summary": summary}})
    configure(key or 'status = ""')
    store(
        "rates",
        status,
        advice=ADVICE | {"zone": "Critical", "catch": 1200, "points": {"Blim": 300, "Flim": 0.1}},
    )
    words = page().words
    assert f"The {leader} says so. (From" in words
    assert (
        "The assessments disagree on the recent trend and the zone, but agree on the catch (to within 25%)."
        in words
    )
    # Bmsy is 1,000 t, and Fmsy 0.1.
    assert all((said in words) == (leader == "rates") for said in ("Blim 0.3", "F/Fmsy", "Flim 1"))
    assert ("NAFO rule" in words) == (leader == "model")


def test_a_summary_file_leads_with_our_indices_beside_it(advised):
    Path("sam.csv").write_text(SAM)
    configure(
        'summary = "sam.csv", summary_name = "SAM", framework = "dfo", '
        'reference_points = { LRP = 8000, USR = "2 * LRP" }'
    )
    words = page().words
    assert (
        "SSB in 2020 is 12,100 t (7,600–19,200), in DFO's Cautious zone. (From the SAM assessment.)" in words
    )
    assert "From the SAM assessment and the analysis “survey”" in words.partition("The indices")[2]
    Path("sam.csv").write_text(SAM.replace("12100", "12k"))
    assert 'The SAM assessment cannot be read. sam.csv, line 3: "12k" is not a number' in page().words
    assert main(["check", "north"]) == 2


def test_a_bad_summary_file_is_bad_input_to_the_runs_of_its_stock(advised, monkeypatch, capsys):
    monkeypatch.setattr(build, "build_all", lambda *_: [build.Outcome(0, "")])
    configure('summary = "sam.csv"')
    Path("sam.csv").write_text(SAM)
    assert main(["run"]) == 0
    Path("sam.csv").write_text(SAM.replace("12100", "12k"))
    assert [main(["run", *names]) for names in ([], ["north"], ["survey"], ["cod_year_class"])] == [
        2,
        2,
        2,
        0,
    ]
    assert '"12k" is not a number' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "lower"),
    [
        (SAM, 7600),
        (SAM.replace(",", ";").replace(".", ","), 7600),
        (SAM.replace('"",', "").replace(",", " "), 7600),
        (
            '"","Year","Low_SSB","SSB","High_SSB","F"\n"1",2019,1,13000,NA,0.45\n"2",2020,7600,12100,19200,NA\n',
            7600,
        ),
        (SYNTHESIS, 12100 - 1960),
    ],
)
def test_the_forms_of_a_summary(text, lower):
    Path("file.txt").write_text(text)
    table = read_summary(Stock("a", "a", (), summary=Path("file.txt"))).summary
    assert table["year"].tolist() == [2019, 2020]
    np.testing.assert_allclose(table.iloc[-1][["ssb", "ssb_lower"]], [12100, lower])
    assert table["fbar"].dropna().iloc[-1] == 0.45


def test_a_year_class_is_worded_one_way(monkeypatch):
    table = {
        "year_class": [2018, 2019],
        "relative": [1 / 1.4, 1.4],
        "relative_lower": 0.5,
        "relative_upper": 2,
    }
    monkeypatch.setitem(RESULTS, "rates", {"series": {}, "tables": {"year_class_strength": table}})
    store("rates", headline="The 2019 year class is 32% above the mean.")
    words = page().words
    assert "is 1.40 (0.50–2.00) times the geometric mean" in words
    assert "32%" not in words
    store("rates", headline="The 2019 year class is strong.", values={"age_caveat": "the ages are unproven"})
    assert "classes, but the ages are unproven." in page().words


@pytest.mark.parametrize(
    "slip", ['lead = "mode"', "tacs = { last = 5 }", 'tacs = { 2020 = "5" }', 'framework = "nafo"']
)
def test_a_slip_in_these_keys_is_refused(slip, capsys):
    configure(slip)
    assert main(["run"]) == 2
    assert slip.split()[0] in capsys.readouterr().err

"""From a stock's page to its reports and back, in a browser. The notebook is a toy, but it is really run."""

import shutil

import pytest
from playwright.sync_api import expect

from scrbook.cli import main
from support import prose, write_notebook

PARAMETERS = """
from pathlib import Path
from typing import Optional
data: Optional[Path] = None
scale: float = 1
last_year = 2020
"""
NOTEBOOK = """
import numpy as np, pandas as pd
from scrbook import Check, Report
from scrbook.display import canvas
report = Report("toy", globals())
ssb = scale * (pd.read_csv(data)["ssb"] if data else np.linspace(1000, 2000, 30))
table = pd.DataFrame({"year": range(1991, 2021), "ssb": ssb, "ssb_lower": 0.8 * ssb, "ssb_upper": 1.25 * ssb})
report.heading("A toy")
report.offer(ssb=f"{table.ssb.iloc[-1]:,.0f}")
report.summary(["The stock has doubled."])
report.checks([Check("Doors", "warn", "They changed in 2011.")])
report.section("Results")
figure, axes = canvas.new_plot(height=10)
axes.plot(table["year"], table["ssb"])
report.figure(figure, "tall", "A tall figure.")
report.text(*["Words that take up room."] * 60)
report.table(table, "summary", "The stock by year.", supplement=True)
report.text(*["More words."] * 60, supplement=True)
report.changes({"SSB": table.set_index("year")["ssb"]}, None)
"""
CONFIG = """
runs.survey.report = "n.ipynb"
runs.model = { report = "n.ipynb", parameters.data = "run:survey/summary" }
stocks.north = { runs = ["model"], status = "SSB is {{ssb}} t.", advice = "Take care." }
"""


@pytest.fixture(scope="module")
def out(once):
    def make(folder):
        folder.mkdir()
        write_notebook(folder / "n.ipynb", PARAMETERS, NOTEBOOK)
        (folder / "scrbook.toml").write_text(CONFIG)
        config = ["--config", str(folder / "scrbook.toml")]
        assert main(["run", *config]) == 0
        assert (
            main(["run", "survey", "-p", "scale", "2", "--as", "twice", "--follow", "--draft", *config]) == 0
        )

    return once("toy stock", make) / "reports"


def test_a_number_opens_its_table_unfolded_and_the_report_leads_back(page, out):
    page.goto((out / "_stocks/north.html").as_uri())
    page.get_by_role("link", name="2,000 (1,600–2,500)").click()
    expect(page.locator("#table_summary")).to_be_in_viewport()
    expect(page.get_by_role("cell", name="2005", exact=True)).to_be_visible()
    page.get_by_role("link", name="The stock's page").click()
    expect(page).to_have_url((out / "_stocks/north.html").as_uri())
    page.goto((out / "_drafts/twice_model/2020/report.html").as_uri())
    page.get_by_role("link", name="All results").click()
    expect(page.locator("[data-run=twice_model]")).to_contain_text("with scale: 2 (in survey)")
    expect(page.locator("[data-run=twice_model]")).to_have_attribute("data-state", "draft")


def test_a_report_that_is_mailed_alone_has_no_dead_link(page, out, tmp_path):
    page.goto(shutil.copy(out / "model/2020/report.html", tmp_path / "report.html").as_uri())
    assert page.get_by_role("link", name="All results").count() == 0


def test_a_followed_case_says_what_the_what_if_was(out):
    assert "What differs: scale: 2 (in survey)." in prose(out / "_drafts/twice_model/2020")


def test_the_stocks_slides_have_the_authors_words_and_the_warnings(page, out):
    page.goto((out / "_stocks/north.html").as_uri())
    page.keyboard.press("p")
    slides = []
    for _ in range(5):
        slides.append(page.locator(".slide").inner_text())
        page.keyboard.press("ArrowRight")
    assert any("SSB is 2,000 t." in each and "Take care." in each for each in slides)
    assert any("They changed in 2011." in each for each in slides)


def test_hover_gives_the_limits(page, out):
    page.goto((out / "_stocks/north.html").as_uri())
    box = page.locator("#figure_overview img").bounding_box()
    page.mouse.move(box["x"] + 0.975 * box["width"], box["y"] + box["height"] / 2)
    expect(page.locator(".hover-values")).to_contain_text("2,000 (1,600 to 2,500)")


@pytest.mark.parametrize("how", ["touch", "Escape"])
def test_a_tall_figure_fills_its_slide_and_any_way_out_ends_at_the_last_slide(page, out, how):
    page.goto((out / "model/2020/report.html").as_uri())
    page.get_by_role("button", name="Present").tap()
    while not page.locator(".slide img").count():
        page.keyboard.press("ArrowRight")
    assert page.locator(".slide img").bounding_box()["height"] > 0.95 * page.viewport_size["height"]
    page.keyboard.press("End")
    page.get_by_role("button", name="End the presentation").tap() if how == "touch" else page.keyboard.press(
        how
    )
    expect(page.locator(".slide")).to_be_hidden()
    expect(page.locator("main #table_summary")).to_be_in_viewport()

"""The pack in headless Chromium, after being zipped and unpacked elsewhere."""

import base64
import re
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

from scrbook.bundled import REPORTS
from support import newest, record, table


@pytest.fixture(scope="module")
def mailed(pack, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mailed")
    shutil.unpack_archive(shutil.make_archive(folder / "pack", "zip", pack), folder / "på møtet")
    return folder / "på møtet"


def each(page, selector, expression):
    return page.eval_on_selector_all(selector, f"found => found.map(it => {expression})")


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_is_whole_without_the_network(page, mailed, name):
    folder, requests = newest(mailed / name), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((folder / "report.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert min(each(page, "math", "it.getBoundingClientRect().width")) > 0
    assert min(each(page, "img", "it.naturalWidth")) > 500
    assert min(each(page, "img", "it.alt.length")) > 20
    assert all(each(page, "nav a", "document.getElementById(it.hash.slice(1)) !== null"))

    for file, address in each(page, "a[data-file]", "[it.dataset.file, it.href]"):
        assert base64.b64decode(address.partition(",")[2]) == (folder / file).read_bytes()
    saved = sorted(path.name for path in folder.glob("*/*"))
    assert sorted(each(page, "a[download]", "it.download")) == saved
    for suffix in ("png", "svg", "csv"):
        with page.expect_download() as download:
            page.locator(f"a[download$='.{suffix}']").first.click()
        assert (
            download.value.path().read_bytes()
            == next(folder.glob(f"*/{download.value.suggested_filename}")).read_bytes()
        )

    # What a browser leaves of a laptop's 1366 by 768.
    page.set_viewport_size({"width": 1366, "height": 650})
    page.evaluate("scrollTo(0, 0)")
    for part in (".scr-lead", ".scr-tally", "img"):
        assert 0 < each(page, part, "it.getBoundingClientRect().bottom")[0] <= 650, part
    assert not any(each(page, ".scr-table", "it.scrollWidth > it.clientWidth"))
    assert not any(each(page, ".scr-passed tr", "it.checkVisibility()"))

    for width in (360, 1920):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") == width
    # The text of an A4 page is 673 pixels wide, or 1001 in landscape, and a printed table cannot scroll.
    page.emulate_media(media="print")
    assert all(each(page, "tr", "it.checkVisibility()"))
    for width, tables in {673: ".scr-table:not(.scr-wide) table", 1001: "table"}.items():
        page.set_viewport_size({"width": width, "height": 900})
        assert max(each(page, tables, "it.offsetWidth")) <= width


def test_every_link_of_the_index_leads_somewhere(page, mailed):
    page.goto((mailed / "index.html").as_uri())
    assert min(each(page, "img", "it.naturalWidth")) > 500
    links = set(each(page, "a", "it.href"))
    assert len(links) == 5 * len(REPORTS)
    for link in links:
        path = Path(url2pathname(urlparse(link).path))
        assert path.is_file()
        assert path.is_relative_to(mailed)
        if path.suffix == ".html":
            page.goto(link)
            assert page.locator("h1").count() == 1


def test_a_report_is_presented_one_figure_or_table_at_a_time(page, mailed):
    folder, requests = newest(mailed / "flemish_cap_cpue"), []
    page.set_viewport_size({"width": 1280, "height": 720})
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: pytest.fail(str(error)))
    page.goto((folder / "report.html").as_uri())
    page.get_by_role("button", name="Present").click()
    slide = page.locator(".slide")
    expect(slide.locator("h2")).to_have_text(record(folder)["headline"])
    expect(slide).to_contain_text("Simulated data")
    assert slide.locator("img").bounding_box()["height"] > 430

    seen = []
    for _ in range(int(re.search(r"1 / ([0-9]+)", slide.inner_text())[1])):
        assert slide.locator("img, table").count() == 1
        assert each(
            page, ".slide-body", "it.scrollHeight <= it.clientHeight + 1 && it.scrollWidth <= it.clientWidth"
        )[0]
        seen.append(
            (
                slide.locator(".slide-foot").inner_text(),
                each(page, ".slide table", "parseFloat(it.style.fontSize)"),
            )
        )
        page.keyboard.press("ArrowRight")
    assert len({foot for foot, _ in seen}) == len(seen) > 20
    assert min(size for foot, sizes in seen for size in sizes if re.search(r"^Table [0-9]", foot)) >= 20
    page.keyboard.press("ArrowLeft")
    assert slide.locator(".slide-foot").inner_text() == seen[-2][0]
    page.keyboard.press("Escape")
    expect(slide).to_be_hidden()
    assert [url for url in requests if not url.startswith("data:")] == [page.url]


@pytest.mark.parametrize("presented", [False, True])
def test_the_headline_figure_gives_the_tables_values_on_hover(page, mailed, presented):
    folder = newest(mailed / "flemish_cap_cpue")
    page.goto((folder / "report.html").as_uri())
    if presented:
        page.keyboard.press("p")
    box = page.locator(".slide img" if presented else "figure[data-hover] img").first.bounding_box()
    said = {}
    for step in range(60):
        page.mouse.move(box["x"] + box["width"] * step / 60, box["y"] + box["height"] / 2)
        if (tip := page.locator(".hover-values")).is_visible():
            year, _, words = tip.inner_text().partition("\n")
            said[int(year)] = words
    index = table(folder, "index").set_index("year")
    assert list(said) == index.index.tolist()
    assert all(f"{index.loc[year, 'index']:#.3g}" in words for year, words in said.items())


def test_a_report_reads_whole_without_its_script(page, mailed):
    address = (newest(mailed / "shrimp_year_class") / "report.html").as_uri()
    plain = page.context.browser.new_context(java_script_enabled=False).new_page()
    page.goto(address)
    plain.goto(address)
    assert plain.locator("main").inner_text() == page.locator("main").inner_text()
    assert plain.locator("button").count() == 0

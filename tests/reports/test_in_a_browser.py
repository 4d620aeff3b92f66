"""The pack in headless Chromium, after being zipped and unpacked elsewhere."""

import base64
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from scrbook.bundled import REPORTS
from support import newest


@pytest.fixture(scope="module")
def mailed(pack, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mailed")
    shutil.unpack_archive(shutil.make_archive(folder / "pack", "zip", pack), folder / "på møtet")
    return folder / "på møtet"


@pytest.fixture
def page():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path).new_page()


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
    assert len(links) == 4 * len(REPORTS)
    for link in links:
        path = Path(url2pathname(urlparse(link).path))
        assert path.is_file()
        assert path.is_relative_to(mailed)
        if path.suffix == ".html":
            page.goto(link)
            assert page.locator("h1").count() == 1

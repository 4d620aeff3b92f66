import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from scrbook.cli import main
from support import newest, options

# jsonschema, under nbformat, would spend three seconds on a grammar that no notebook needs.
sys.modules.setdefault("rfc3987_syntax", None)


# What make quick leaves out: tests that build whole reports, read the real data, or make many fits.
SLOW_FIXTURES = {"once", "run_report", "shared", "scrbook"}
SLOW_FILES = re.compile(
    r"tests/(promises|reports)/|test_(in_jupyterlab|running|exploring|nothing_lost|command|folders|manual|round_trip"
    r"|meaning|length_classes|faults_by_command|assessment|agreement|indices|cpue)\.py|length/test_faults|real_report"
)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow tests")


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        slow = [
            each for each in items if SLOW_FIXTURES & set(each.fixturenames) or SLOW_FILES.search(each.nodeid)
        ]
        items[:] = [each for each in items if each not in slow]


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and R's answers, which are not ours to distribute."""
    folder = os.environ.get("SCRBOOK_SHARED")
    if not folder:
        pytest.skip("SCRBOOK_SHARED does not name the folder of real data and R's answers")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """once(name, make) gives a folder that make(folder) has filled, once for all the test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def get(name, make):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                make(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return get


@pytest.fixture(scope="session")
def pack(once):
    """The output folder of all five default reports."""

    def make(out):
        assert main(["run", "--out", str(out)]) == 0

    return once("pack", make)


@pytest.fixture
def page():
    """A page of headless Chromium."""
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path).new_page(has_touch=True)


@pytest.fixture
def run_report(tmp_path):
    """Run a report through the command, and give its newest result folder."""

    def run(name, **parameters):
        assert main(["run", str(name), "--out", str(tmp_path / "out"), *options(**parameters)]) == 0
        return newest(tmp_path / "out" / Path(name).stem)

    return run

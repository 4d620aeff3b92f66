"""A report's panel, in JupyterLab on this machine's loopback address, driven by a real browser."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from scrbook.bundled import NOTEBOOKS

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
PATIENCE = 600_000  # milliseconds; it only keeps a broken page from hanging the suite
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # or cells off the screen are not in the page
    "apputils-extension/notification": {"fetchNews": "false"},
}


@contextmanager
def jupyterlab(folder):
    """Gives open(notebook), which runs all its cells and returns the page."""
    private = {f"JUPYTER_{kind}_DIR": str(folder / ".jupyter") for kind in ("CONFIG", "RUNTIME", "DATA")}
    for name, content in SETTINGS.items():
        file = folder / f".jupyter/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(content))
    token = secrets.token_hex()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        *("--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen(command, cwd=folder, env=os.environ | private | {"JUPYTER_TOKEN": token})
    try:
        while not (
            started := [each for each in folder.glob(".jupyter/jpserver-*.json") if each.stat().st_size]
        ):
            assert server.poll() is None
            time.sleep(0.1)
        address = json.loads(started[0].read_text())["url"]
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM)
            page = browser.new_page(viewport={"width": 1366, "height": 900})
            page.set_default_timeout(PATIENCE)

            def run_all(notebook):
                page.goto(f"{address}doc/tree/{notebook}?token={token}")
                page.wait_for_function(
                    "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
                )
                page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
                page.locator(
                    ".scr-panel pre, [data-mime-type$='stderr'], [data-mime-type$='error']"
                ).first.wait_for()
                return page

            yield run_all
    finally:
        server.terminate()
        server.wait()


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_named_run_is_loaded_and_its_panel_redraws(tmp_path):
    notebook = json.loads((NOTEBOOKS / "shrimp_year_class.ipynb").read_text(encoding="utf-8"))
    # The report's slower cells would only take time.
    slow = {"refits", "details"}
    notebook["cells"] = [
        cell for cell in notebook["cells"] if not slow & set(cell["metadata"].get("tags", ()))
    ]
    (tmp_path / "n.ipynb").write_text(json.dumps(notebook).replace("run=None", "run='young'"))
    (tmp_path / "scrbook.toml").write_text(
        'runs.young = { report = "shrimp_year_class", parameters = { ages = [1, 2, 3] } }'
    )
    with jupyterlab(tmp_path) as run_all:
        page = run_all("n.ipynb")
        first_output = page.locator(".jp-Cell-outputArea:has(.scr)").first
        expect(first_output.locator(".scr-lead")).to_contain_text("year class")
        panel = page.locator(".scr-panel")
        expect(panel).to_contain_text("this case does not differ from the base")
        before = panel.locator("img").get_attribute("src")
        panel.get_by_label("4", exact=True).check()
        expect(panel.locator("pre")).to_contain_text("ages = [1, 2, 3, 4]", timeout=PATIENCE)
        expect(panel.locator("pre")).to_contain_text('inherits = "young"')
        expect(panel).to_contain_text("Only this case has 1993")
        expect(panel.locator("img")).not_to_have_attribute("src", before)
        expect(panel.locator("img")).to_be_visible()

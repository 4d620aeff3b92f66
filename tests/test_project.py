"""The files that must stay in step, and the direction of imports."""

import json
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from scrbook import compat
from scrbook.bundled import PACKAGE
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
LAYERS = ["inputs", "models", "display", "reports", "runner"]


def test_the_conda_environment_has_the_dependencies_of_the_package():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    expected = {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", "--editable ."}
    assert {*conda, *pip["pip"]} == expected


def test_each_dependency_is_pinned_to_a_version_that_it_allows():
    pins = re.findall(
        r"^([\w.-]+)==(\S+)", (ROOT / "constraints.txt").read_text(encoding="utf-8"), re.MULTILINE
    )
    for wanted in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_flow_one_way(layer):
    for path in (ROOT / "lib/scrbook" / layer).rglob("*.py"):
        imported = set(re.findall(r"from scrbook\.(\w+)", path.read_text(encoding="utf-8")))
        assert not imported & {*LAYERS[LAYERS.index(layer) + 1 :], "cli"}, path


def test_only_released_programs_use_the_released_paths():
    paths = {name: PACKAGE / name.replace(".", "/") for name in compat.MOVED}
    gone = [
        name
        for name, path in paths.items()
        if not (path.with_suffix(".py").exists() or any(path.glob("*.py")))
    ]
    old = re.compile(rf"scrbook\.({'|'.join(map(re.escape, gone))}|compat)\b")
    files = [
        *(path for path in PACKAGE.glob("*/**/*.py") if path.parent.name != "compat"),
        *ROOT.glob("notebooks/*.ipynb"),
        *ROOT.glob("benchmarks/*.py"),
    ]
    assert [path for path in files if old.search(path.read_text(encoding="utf-8"))] == []


def test_no_notebook_is_saved_with_its_outputs():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        assert not any(
            cell.get("outputs") for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        ), path


def test_the_links_of_the_docs_lead_to_files():
    for page in [
        ROOT / "README.md",
        ROOT / "reports/README.md",
        *ROOT.glob("docs/*.md"),
        *ROOT.glob("data/**/*.md"),
    ]:
        text = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
            target = page.parent / (file or page.name)
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]

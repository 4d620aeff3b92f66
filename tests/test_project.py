"""The files that must stay in step, and the direction of imports."""

import ast
import json
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from scrbook import compat
from scrbook.bundled import PACKAGE
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# Each may import only itself and those after it.
LAYERS = [
    "__init__",
    "__main__",
    "cli",
    "compat",
    "runner",
    "reports",
    "methods",
    "advice",
    "display",
    "comparing",
    "analysis",
    "stats",
    "confidential",
    "inputs",
    "parameters",
    "text",
    "results",
    "bundled",
    "execution",
    "checks",
    "limits",
    "errors",
    "version",
]


def test_the_conda_environment_has_the_dependencies_of_the_package():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    expected = {*PROJECT["dependencies"], f"python{PROJECT['requires-python']}", "pip", "--editable ."}
    assert {each.replace("_", "-") for each in (*conda, *pip["pip"])} == expected | {"pandoc>=3"}


@pytest.mark.parametrize(("folders", "extras"), [(["lib", "notebooks"], []), (["tests"], ["test"])])
def test_all_that_is_imported_is_declared(folders, extras):
    wanted = PROJECT["dependencies"] + [
        each for extra in extras for each in PROJECT["optional-dependencies"][extra]
    ]
    declared = {canonicalize_name(Requirement(each).name) for each in wanted}
    sources = [path.read_text(encoding="utf-8") for each in folders for path in (ROOT / each).rglob("*.py")]
    for path in (path for each in folders for path in (ROOT / each).glob("*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        sources += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    imported = {name.partition(".")[0] for source in sources for name in imports_in(source)}
    ours = {"scrbook", *(path.stem for path in [*(ROOT / "tests").iterdir(), *ROOT.glob("docs/*.py")])}
    homes = packages_distributions()
    others = imported - ours - sys.stdlib_module_names
    assert "numpy" in others
    assert {
        name for name in others if declared.isdisjoint(map(canonicalize_name, homes.get(name, ())))
    } == set()


def imports_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def test_each_dependency_is_pinned_to_a_version_that_it_allows():
    pins = re.findall(
        r"^([\w.-]+)==(\S+)", (ROOT / "constraints.txt").read_text(encoding="utf-8"), re.MULTILINE
    )
    for wanted in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions)


def imported_by(path):
    """Every name under scrbook that a file imports: at its top, in a function, for types alone, or by a string."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, path
            found |= {f"{node.module}.{each.name}" for each in node.names}
        elif isinstance(node, ast.Import):
            found |= {each.name for each in node.names}
        elif isinstance(node, ast.Constant) and re.fullmatch(r"scrbook(\.\w+)+\.?", str(node.value)):
            found |= {node.value} - {"scrbook.toml", "scrbook.key"}
    return {name for name in found if name.split(".")[0] == "scrbook"}


def test_imports_flow_down_the_layers():
    assert {path.stem for path in PACKAGE.iterdir()} - {"__pycache__", "py"} == set(LAYERS)
    upward = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in PACKAGE.rglob("*.py")
        for below in [LAYERS[LAYERS.index(Path(path.relative_to(PACKAGE).parts[0]).stem) :]]
        for name in imported_by(path)
        if name.partition(".")[2].partition(".")[0] not in below
    ]
    assert upward == []


@pytest.mark.parametrize("layer", ["methods", "reports"])
def test_no_method_or_report_imports_another(layer):
    folders = {path.parent.name for path in PACKAGE.glob(f"{layer}/*/__init__.py")}
    for path in PACKAGE.glob(f"{layer}/*/**/*.py"):
        others = folders - {path.relative_to(PACKAGE).parts[1]}
        assert not {name.split(".")[2] for name in imported_by(path) if f".{layer}." in name} & others, path


def test_a_methods_mathematics_loads_no_plotting_and_nothing_retired():
    code = (
        "import sys; from scrbook import CatchRates, LengthAssessment, StratifiedYearClasses, SurveyIndex, YearClasses;"
        "from scrbook import ProductionModel;"
        "print(*(name for name in sys.modules if name.startswith(('matplotlib', 'scrbook.compat.'))))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_only_released_programs_use_the_released_paths():
    def is_gone(module):
        path = PACKAGE.parent / module.replace(".", "/")
        return not (path.with_suffix(".py").exists() or (path / "__init__.py").exists())

    old = {"scrbook.compat", *filter(is_gone, compat.released())}
    old |= {
        f"{module}.{name.partition('=')[0]}"
        for module, homes in compat.released().items()
        for home, names in homes.items()
        for name in names.split()
        if f"scrbook.{home}" != module and name not in vars(import_module(module))
    }
    files = [*PACKAGE.glob("*/**/*.py"), *ROOT.glob("benchmarks/*.py"), *ROOT.glob("tests/*/**/*.py")]
    used = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in files
        if not {"compat", "promises"} & set(path.relative_to(ROOT).parts)
        for name in imported_by(path)
        if any(f"{name}.".startswith(f"{each}.") for each in old)
    ]
    assert used == []


def test_no_notebook_is_saved_with_its_outputs():
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        assert not any(
            cell.get("outputs") for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
        ), path


def test_the_links_of_the_docs_lead_to_files():
    for page in [
        ROOT / "README.md",
        ROOT / "reports/README.md",
        *ROOT.glob("docs/**/*.md"),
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


def test_each_picture_of_the_gallery_has_an_alt_text():
    pages = [ROOT / "README.md", *ROOT.glob("reports/gallery/*.md")]
    alts = [alt for page in pages for alt in re.findall(r"!\[(.*?)\]\(", page.read_text(encoding="utf-8"))]
    assert len(alts) > len(pages)
    assert [alt for alt in alts if len(alt.split()) < 4] == []

"""The pattern that every report's notebook follows. Each method's own tests edit its steps and break its estimate."""

import ast
import re
import sys

import pytest

from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.display import document
from scrbook.display.items import Items
from scrbook.display.report import Report
from scrbook.methods.length.optimizer import minimize
from scrbook.methods.production import search
from scrbook.methods.year_classes.mixtures.fit import fit_mixture
from scrbook.parameters import presentation
from scrbook.runner.run import Run, read_cells
from scrbook.stats.factor.estimation import solve
from scrbook.stats.mixed.estimation import Model
from scrbook.stats.regression import fit_line
from support import newest, record, run_in_process


def cells_of(name, kind):
    cells = read_cells(NOTEBOOKS / f"{name}.ipynb")
    return [cell for cell in cells if cell.kind == kind and "parameters" not in cell.tags]


def code_of(name):
    return "\n".join(cell.source for cell in cells_of(name, "code"))


@pytest.mark.parametrize("name", [*REPORTS, "tutorial"])
def test_it_imports_only_the_front_door_and_its_paper_and_uses_nothing_private(name):
    code = code_of(name)
    assert set(re.findall(r"^ *(?:from|import) (scrbook\S*)", code, re.MULTILINE)) <= {
        "scrbook",
        "scrbook.reports",
    }
    assert re.findall(r"\._[a-z]\w*", code) == []
    assert set(re.findall(r"paper\.(?:show|plot)_\w+", code)) <= {"paper.show_against_paper"}
    assert code.count("globals()") <= 1


@pytest.mark.parametrize("name", REPORTS)
def test_it_states_equations_draws_its_main_figure_and_leaves_the_working_out_of_a_draft(name):
    assert any("$$" in cell.source for cell in cells_of(name, "markdown"))
    assert "plt.subplots(" in code_of(name)
    slow = [
        cell
        for cell in cells_of(name, "code")
        if re.search(r"statsmodels|cross_check\(|diagnose\(", cell.source)
    ]
    assert slow
    assert all({"details", "refits"} & set(cell.tags) for cell in slow)


@pytest.mark.parametrize("name", REPORTS)
def test_no_parameter_acts_unseen(name):
    """One that can change a result is passed on in a cell. The prose says where each of the others acts."""
    declared = Run(name, name, NOTEBOOKS).declared
    in_code = {node.id for node in ast.walk(ast.parse(code_of(name))) if isinstance(node, ast.Name)}
    in_prose = set(re.findall(r"`(\w+)`", " ".join(cell.source for cell in cells_of(name, "markdown"))))
    assert (
        set(declared) - in_code - (in_prose & {*presentation(declared), "confidential", "hide_columns"})
        == set()
    )


@pytest.mark.parametrize("name", REPORTS)
def test_no_cell_changes_a_parameter(name):
    """`Report(run=...)` would take that for the user's edit, when its cell is run again."""
    nodes = (node for node in ast.walk(ast.parse(code_of(name))) if isinstance(node, ast.Name))
    assert {node.id for node in nodes if isinstance(node.ctx, ast.Store)} & set(
        Run(name, name, NOTEBOOKS).declared
    ) == set()


@pytest.mark.parametrize("name", REPORTS)
def test_the_worked_estimate_agrees_in_the_default_report(pack, name):
    checks = record(newest(pack / name))["checks"]
    assert {each["status"] for each in checks if each["name"].startswith("Worked estimate")} == {"pass"}


@pytest.fixture
def fits_while_showing(monkeypatch):
    """The names of the items during whose showing a model was fitted."""
    showing, found = [], []

    def watched(function):
        def fit(*arguments, **options):
            found.extend(showing[-1:])
            return function(*arguments, **options)

        return fit

    for function in (solve, minimize, search.minimize, fit_mixture, fit_line):
        for module in [each for name, each in sys.modules.items() if name.startswith("scrbook.")]:
            if vars(module).get(function.__name__) is function:
                monkeypatch.setattr(module, function.__name__, watched(function))
    monkeypatch.setattr(Model, "__init__", watched(Model.__init__))

    def one_by_one(method):
        def show(report, analysis, *names):
            for name in names:
                showing.append(name)
                said = method(report, analysis, name)
                showing.pop()
            return said

        return show

    monkeypatch.setattr(Report, "show", one_by_one(Items.show))
    monkeypatch.setattr(Report, "finding", one_by_one(Items.finding))
    monkeypatch.setattr(document, "render", lambda *_, **__: (b"", b""))  # drawing takes most of the time
    return found


QUICK = {
    "production_model": {"starts": 1, "peels": 1},
    "flemish_cap_cpue": {"method": "recommended", "last_year": 1998, "peels": 1},
    "greenland_cpue": {"peels": 1},
    "cod_year_class": {"stock": "4TVn", "peels": 1, "hindcast_years": 2},
    "skagerrak_length_model": {"method": "recommended", "first_year": 2004, "peels": 1, "jitters": 1},
}


@pytest.mark.parametrize("name", REPORTS)
def test_showing_never_fits(name, fits_while_showing):
    run_in_process(NOTEBOOKS / f"{name}.ipynb", "report.show(", **QUICK.get(name, {}))
    assert sorted(set(fits_while_showing)) == []

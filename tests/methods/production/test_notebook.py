"""The notebook is the analysis: an edit reaches every refit, and a fault in the library fails its working."""

from scrbook.bundled import NOTEBOOKS
from scrbook.methods.production import equations
from scrbook.methods.production.fit import Fit
from support import edited_notebook, named, run_in_process, worked_checks

NOTEBOOK = NOTEBOOKS / "production_model.ipynb"


def test_an_edited_rule_reaches_the_retrospective_and_the_record(tmp_path, guided):
    edited = edited_notebook(
        "production_model", tmp_path, ("where=[]", """where=["index_name == 'survey'"]""")
    )
    stock = run_in_process(edited, "stock.summary", starts=1, priors=guided())["stock"]
    assert set(stock.up_to(2023).fitted["series"]) == {"catch", "survey"}
    assert stock.specification["rules"] == "index_name == 'survey'"


def test_the_worked_estimate_fails_if_the_library_has_another_growth_curve(monkeypatch, guided):
    growth, steps = equations.growth, Fit.steps.func

    def steps_of_a_faster_stock(fit):
        with monkeypatch.context() as patch:
            patch.setattr(equations, "growth", lambda *arguments: 1.01 * growth(*arguments))
            return steps(fit)

    monkeypatch.setattr(Fit, "steps", property(steps_of_a_faster_stock))
    checks = named(worked_checks(NOTEBOOK, starts=1, priors=guided()))
    assert checks["Worked estimate (Biomass at the end of the year)"].status == "fail"

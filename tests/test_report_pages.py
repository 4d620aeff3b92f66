"""Each report's page of the manual has the same parts, and an example that its notebook accepts."""

import re

import pytest

from scrbook.bundled import REPORTS
from scrbook.runner.config import read_config
from support import ROOT


def page(report):
    return (ROOT / "docs/reports" / f"{report}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("report", REPORTS)
def test_the_headings_are_in_one_order(report):
    headings = re.findall(r"^## (.*)", page(report), re.MULTILINE)
    assert headings == ["Example", "Input", "Method", "Tables", "Limits"]


@pytest.mark.parametrize("report", REPORTS)
def test_the_example_is_a_config_of_that_report(report, tmp_path):
    (example,) = re.findall(r"```toml\n(.*?)```", page(report), re.DOTALL)
    (tmp_path / "scrbook.toml").write_text(example, encoding="utf-8")
    (run,) = read_config(tmp_path / "scrbook.toml").runs.values()
    assert run.report == report
    # Converting the values refuses a parameter that the notebook lacks, a wrong type and a wrong choice.
    assert {given.name for given in run.given} == set(run.overrides) != set()

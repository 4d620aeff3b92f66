"""Expected values are worked by hand."""

import pytest

from scrbook.comparing.advice import advice_of, causes, difference, is_advised
from scrbook.results import read_result
from support import ROOT


def record(biomass, year=2025, target=0.2, **others):
    """Under a rule that rises from nothing at 4,000 t to its target at 8,000 t."""
    rate = target * min(max((biomass - 4000) / 4000, 0), 1)
    zone = "Healthy" if biomass >= 8000 else "Cautious" if rate else "Critical"
    return {
        "framework": "nafo", "option": "NAFO rule", "year": year, "biomass_year": year, "withheld": "", "zone": zone,
        "biomass": biomass, "rate": rate, "catch": rate * biomass, "rule": [[4000, 0], [8000, target]],
    } | others  # fmt: skip


def test_a_what_if_gives_both_catches_the_change_and_the_zones():
    said = difference(record(6000), record(10_000), "this case", "the base")
    assert all(fact in said for fact in ("600 t", "2,000 t", "fall of 70%", "Cautious", "Healthy"))


@pytest.mark.parametrize(("ours", "theirs"), [(None, 2000), (2000, None), (None, None), (0, 2000), (2000, 0)])
def test_a_catch_that_is_withheld_or_zero_is_compared(ours, theirs):
    both = [
        record(9000, catch=catch, withheld="the fit failed" * (catch is None)) for catch in (ours, theirs)
    ]
    said = difference(*both, "this case", "the base")
    assert ("2,000 t" in said, "the fit failed" in said) == (2000 in (ours, theirs), None in (ours, theirs))


def test_a_change_is_split_into_the_stock_its_revision_and_the_settings():
    # The target rose from 0.1 to 0.2. The 10,000 t of 2025 are now put at 6,000, and have grown to 7,000.
    now = record(7000, 2026, biomasses={"2025": 6000, "2026": 7000})
    parts = causes(record(10_000, target=0.1), record(10_000), now)
    assert parts == pytest.approx({"settings": 1000, "revision": 600 - 2000, "stock": 1050 - 600})


def test_a_result_of_version_1_2_gives_the_catch_of_its_msy_rule():
    advice = advice_of(read_result(ROOT / "tests/promises/folder_3/results/assessment/2014"))
    assert is_advised(advice)
    assert (advice["year"], advice["catch"]) == (2014, pytest.approx(9151.87))

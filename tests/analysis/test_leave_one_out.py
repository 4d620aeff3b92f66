import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from numpy.testing import assert_allclose

from scrbook.analysis.leave_one_out import leave_one_out
from scrbook.display.document import Document
from scrbook.display.leave_one_out import show_leave_one_out
from scrbook.errors import InputError

FULL = pd.Series([1.0, 2.0, 4.0], index=pd.Index([2001, 2002, 2003], name="year"))


def refit(factor, level):
    if level == "lost":
        raise InputError("The years are not connected. Add a term.")
    return {"unit": FULL * 10, "last": FULL * [1, 1, 8], "short": FULL.iloc[:2]}.get(level, FULL)


def said(left_out):
    InteractiveShell.instance()
    try:
        with capture_output() as captured:
            show_leave_one_out(Document(), left_out, "Index")
    finally:
        InteractiveShell.clear_instance()
    return " ".join(each.data["text/plain"] for each in captured.outputs)


def test_a_change_of_unit_is_no_change_and_a_lost_year_is_no_number():
    left_out = leave_one_out(FULL, {"fleet": ["unit", "lost", "short", "last"]}, refit, rescale=True)
    table = left_out.table.set_index("level")
    # Eight times one of three values doubles the geometric mean, so the last is 4 times and the rest half.
    assert_allclose(table["last_change"], [3, 0, np.nan, np.nan], atol=1e-12)
    assert table["note"].to_dict() == {
        "last": "",
        "unit": "",
        "lost": "The years are not connected",
        "short": "no value for 2003 without it",
    }
    assert left_out.check().status == "warn"
    text = said(left_out)
    assert "depends most on fleet last, and moves by +300% without it" in text
    assert "no value for 2003 without fleet lost or fleet short" in text


def test_a_series_with_a_unit_is_not_rescaled():
    left_out = leave_one_out(FULL, {"survey": ["unit", "other"]}, refit)
    assert left_out.table["last_change"].tolist() == pytest.approx([9, 0])


def test_the_factors_take_turns_with_their_largest_levels_until_the_cap():
    records = pd.DataFrame({"area": list("abbcccdddd"), "gear": list("xxxxxxxyyy"), "fleet": "only"})
    tried = []
    left_out = leave_one_out(FULL, records, lambda *pair: tried.append(pair) or FULL, most=3)
    assert tried == [("area", "d"), ("gear", "x"), ("area", "c")]
    assert left_out.check().status == "pass"
    assert "2 levels of area and 1 level of gear" in said(left_out)


@pytest.mark.parametrize(
    ("levels", "words"),
    [(["only"], "no part that can be left out"), (["lost", "short"], "no value for 2003")],
)
def test_with_nothing_to_compare_it_says_so(levels, words):
    left_out = leave_one_out(FULL, {"survey": levels}, refit)
    assert words in said(left_out)
    assert left_out.check().status == "warn"

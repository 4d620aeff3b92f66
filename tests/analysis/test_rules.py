"""Rules and users' own functions, on a table small enough to judge by eye."""

import pandas as pd
import pytest

from scrbook import InputError
from scrbook.analysis import rules
from support import dataset

DATA = dataset(pd.DataFrame({"year": [1, 2, 3, 4], "vessel": list("AABC"), "effort": [0.0, 5, 20, 30]}))
LIMIT = 10


def kept(*where, **settings):
    return rules.keep(DATA, rules.as_rules(where), {"effort > least": "under {least}"}, settings)


def test_rules_apply_in_turn_and_a_usual_one_is_known_however_it_is_spaced():
    found = kept("effort>least", "vessel != 'C' or year < 4", least=5)
    assert found.frame["year"].tolist() == [3]
    assert found.dropped == {"under 5": 2, "fails the rule vessel != 'C' or year < 4": 1}


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("efort > 0", 'Did you mean "effort"'),
        (lambda r: r["efort"] > 0, 'Did you mean "effort"'),
        ("vessel in ['A', 'b']", 'Did you mean "B"'),
        ("effort + 1", "true or false"),
        ("effort >", "not a rule"),
        ("effort > 'x'", "cannot be worked out"),
        (DATA.frame["effort"] > 0, "not a rule"),
    ],
)
def test_a_faulty_rule_is_refused(rule, said):
    with pytest.raises(InputError, match=said):
        kept(rule)


def test_a_function_keeps_the_values_that_it_was_given_with_and_is_quoted(monkeypatch):
    first, second = rules.as_rules([lambda r: r["year"] > 1, lambda r: r["effort"] > LIMIT])
    monkeypatch.setitem(globals(), "LIMIT", 25)
    assert rules.holds(second, DATA.frame, {}).tolist() == [False, False, True, True]
    assert [rules.wording(first), rules.wording(second)] == [
        "r['year'] > 1",
        "r['effort'] > LIMIT (LIMIT = 10)",
    ]


def test_a_function_may_sort_filter_and_add_labels():
    def large(records):
        return records[records["effort"] > 0].sort_values("effort", ascending=False).assign(fleet="new")

    found, rows = rules.transformed(DATA, large)
    assert (rows.tolist(), found.frame["year"].tolist()) == ([1, 2, 3], [2, 3, 4])
    assert (found.dropped, found.frame["fleet"].dtype) == ({"left out by large": 1}, "category")


@pytest.mark.parametrize(
    "function",
    [
        lambda r: r["effort"],
        lambda r: r[["year", "effort"]],
        lambda r: pd.concat([r, r]),
        lambda r: r.assign(effort=1 / r["effort"]),
        lambda r: r.assign(effort=r["effort"] - 1),
        lambda r: r.assign(effort="long"),
        lambda r: r[r["effort"] > 99],
    ],
)
def test_a_function_that_spoils_the_records_is_refused(function):
    with pytest.raises(InputError):
        rules.transformed(DATA, function)

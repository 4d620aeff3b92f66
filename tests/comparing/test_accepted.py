"""A warning is answered once, until it grows worse."""

from dataclasses import asdict

import pytest

from scrbook import Check
from scrbook.comparing.accepted import accept
from scrbook.results import statuses

REASONS = {"doors": "The new doors were calibrated."}


def doors(size, status="warn"):
    return Check("Doors", status, f"The doors spread {size} m more.", "Add a factor.", size=size)


def years(*checks, reasons=REASONS, stored=None):
    """How each year's check stands, as each year's run follows the one before."""
    found, stored = [], stored or {}
    for check in checks:
        (judged,), answers = accept([check], reasons, stored)
        stored = {"checks": [asdict(judged)], "accepted": answers}
        found += statuses(stored)
    return found, stored


def test_it_stands_until_the_finding_is_a_quarter_worse_than_when_it_was_accepted():
    found, stored = years(*map(doors, [10, 11, 12, 13, 13, 9]))
    assert found == ["accepted"] * 3 + ["warn"] * 2 + ["accepted"]
    assert (stored["checks"][0]["status"], stored["checks"][0]["accepted"]) == ("warn", REASONS["doors"])


def test_a_year_in_which_it_passes_does_not_reset_it():
    assert years(doors(10), doors(1, "pass"), doors(30))[0] == ["accepted", "pass", "warn"]


def test_the_answer_is_to_the_warning_that_was_read_and_not_to_new_data():
    _, read = years(doors(10), reasons={})
    assert years(doors(30), stored=read)[0] == ["warn"]


def test_the_remedy_of_rewording_the_reason_works():
    _, stored = years(doors(10), doors(30))
    assert "reword the reason" in stored["checks"][0]["advice"]
    assert years(doors(30), reasons={"Doors": "Calibrated again."}, stored=stored)[0] == ["accepted"]


def test_a_warning_with_no_size_is_open_again_once_it_says_something_else():
    first, second = (Check("Doors", "warn", words) for words in ("New in 2019.", "New in 2019 and 2024."))
    assert years(first, first, second)[0] == ["accepted", "accepted", "warn"]


@pytest.mark.parametrize(
    ("status", "name", "advice"), [("fail", "Doors", "cannot be accepted"), ("warn", "Dors", 'named "Dors"')]
)
def test_a_failure_or_a_misspelt_name_accepts_nothing_and_says_so(status, name, advice):
    found, stored = years(doors(10, status), reasons={name: "Known."})
    assert found == [status]
    assert advice in stored["checks"][0]["advice"]

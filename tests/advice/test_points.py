import pytest

from scrbook.advice import FRAMEWORKS, Points
from scrbook.errors import InputError


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("6300", 6300),
        ("lowest", 4000),
        ("Lowest 2023–2030", 6000),
        ("highest 2021 to 2024", 8000),
        ("mean 2020-2022", 6000),
        ("mean 2021", 5000),
        ("30% of highest", 2700),
        ("0.5 mean 2020:2021", 3500),
        ("1.4 * Bloss", 5600),
        ("b_loss * 2", 8000),
        ("Bloss / 2", 2000),
        ("0.3 x Bmsy", 3000),
    ],
)
def test_a_rule_gives_the_value_worked_by_hand(pond, rule, value):
    assert pond(reference_points={"Bx": rule, "Bloss": "lowest"}).values["Bx"] == pytest.approx(value)


def test_a_rule_on_rates_and_the_limits_of_a_point(pond):
    table = pond(reference_points={"Fpa": "mean 2020-2021", "Blim": "lowest", "Bpa": 9000}).reference_points
    assert table["value"].tolist() == pytest.approx([0.15, 4000, 9000])
    # The SD of one year's log is the root of 0.15² + 0.1².
    assert table["value_upper"].tolist()[1:] == pytest.approx([5695.2, float("nan")], rel=1e-4, nan_ok=True)
    assert "2022" in table["note"][1]


def test_a_framework_uses_its_own_names():
    assert list(Points({"Blim": 1, "Btrigger": "2 * Blim"}, FRAMEWORKS["dfo"])) == ["LRP", "USR"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"Blim": "0.5 * Bpa", "Bpa": "2 * Blim"}, "Blim needs Bpa needs Blim"),
        ({"Blim": 1, "Bpa": "1.4 * Blin"}, 'Did you mean "Blim"'),
        ({"Blim": "0.3 * Bmsy"}, "neither given nor estimated"),
        ({"Blim": "F0.1"}, "Blim is a biomass"),
        ({"Fmsy": "F140%"}, "between 0 and 100"),
        ({"Blim": "lowest 2020-1990"}, "earlier year first"),
        ({"Blim": "6 300"}, "Give a number, or a rule"),
        ({"Blim": "nan"}, "above zero"),
        ({"Blim": 1, "LRP": 2}, "once"),
        ({"RR": 20}, "0.2 for 20%"),
        ({"limit": 5}, "Begin its name"),
    ],
)
def test_a_bad_rule_is_refused_before_any_fit(given, words):
    with pytest.raises(InputError, match=words):
        Points(given, estimated=("F0.1", "F40%"))

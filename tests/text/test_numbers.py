import re

import pandas as pd
import pytest

from scrbook.display import plots
from scrbook.display.tables import ranged_column, table_csv, table_html
from scrbook.text.numbers import change, formatted, ices, stated, with_limits
from scrbook.text.phrases import listed, spans


@pytest.mark.parametrize(
    ("value", "text"),
    # The first three are ICES's own examples; the rest follow from its rule.
    [
        (0.35776, "0.36"),
        (0.202, "0.20"),
        (0.12665, "0.127"),
        (0.1, "0.100"),
        (-0.245, "−0.25"),
        (99.6, "100"),
        (0, "0"),
    ],
)
def test_ices_rounding(value, text):
    assert ices(value) == text


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (-0.0001, ".2f", "0.00"),
        (float("nan"), ".2f", "–"),
        (5e-5, "p", "<0.0001"),
        (0.123, "change", "+12.3%"),
        (1e-16, "change", "0%"),
    ],
)
def test_a_number_in_a_table(value, form, text):
    assert formatted(value, form) == text


def test_a_long_table_is_shown_whole_and_years_have_no_comma():
    page = table_html(pd.DataFrame({"year": range(1500, 2000), "catch": 1234.0}))
    assert page.count("<tr>") == 501
    assert ">1999</td>" in page
    assert ">1,234</td>" in page


def test_a_table_too_wide_for_a_page_is_cut_into_parts_that_each_name_their_rows():
    page = table_html(
        pd.DataFrame({"vessel": ["V1"], **{year: [10_000 + year] for year in range(1990, 2020)}})
    )
    assert page.count("<table>") == page.count(">V1<") == 3
    assert all(page.count(f">{10_000 + year:,}<") == 1 for year in range(1990, 2020))


def test_a_csv_keeps_every_digit_and_runs_no_formula():
    frame = pd.DataFrame({"label": ["=A1", "-5", "-A1", None], "value": [0.1 + 0.2, -1, None, 2]})
    assert table_csv(frame) == b"label,value\n'=A1,0.30000000000000004\n-5,-1.0\n'-A1,\n,2.0\n"


def test_lists_and_years_in_a_sentence():
    assert spans([2005, 2001, 2002, 2003]) == "2001–2003 and 2005"
    assert listed("abcde", most=2) == "a, b and 3 more"


@pytest.mark.parametrize(
    ("numbers", "texts"),
    # Worked from the rule: three figures, and limits with the value's decimals.
    [
        ((12_345, 7_612, 19_021), ("12,300", "7,610", "19,000")),
        ((1.2345, 0.8512, 1.4412), ("1.23", "0.85", "1.44")),
        ((0.301, 0.1712, 0.5312, ices), ("0.30", "0.17", "0.53")),
        ((12.34, 0.0123, 245.67), ("12.3", "0.01", "246")),
        ((99.96, 50.4, 200), ("100", "50", "200")),
        ((9.4904e-7, 5e-7, 2e-6), ("9.49 × 10⁻⁷", "5.00 × 10⁻⁷", "2.00 × 10⁻⁶")),
        ((1234.5, float("nan"), float("nan")), ("1,230", "–", "–")),
    ],
)
def test_a_value_reads_the_same_with_its_limits_as_without(numbers, texts):
    assert with_limits(*numbers) == texts


def test_a_table_rounds_each_row_as_a_sentence_would_and_a_fixed_value_has_no_range():
    table = pd.DataFrame({"x": [12_100, 9750, 43.21], "x_lower": [7600, 9750 - 1e-6, 20.04]})
    table["x_upper"] = [19_234, 9750 + 1e-6, 91.0]
    assert ranged_column(table, "x").tolist() == ["12,100 (7,600–19,200)", "9,750", "43.2 (20.0–91.0)"]
    assert [stated(9.4904e-7), stated(0.0016), stated(9755.0)] == ["9.4904 × 10⁻⁷", "0.0016", "9,755"]


@pytest.mark.parametrize(
    ("ratio", "se", "text"),
    [
        (1.234, 0.05, "23% above"),
        (1.234, 0.3, "about 25% above"),
        (1.02, 0.3, "about level with"),
        (0.04, 0.3, "96% below"),
    ],
)
def test_so_has_a_change(ratio, se, text):
    assert change(ratio, se) == text


def test_a_number_with_its_limits_is_never_wrapped():
    columns = {"ssb": "1,200 (900–1,500)", "limits": "900–1,500", "code": "CAN-N", "words": "one (two) " * 3}
    page = table_html(pd.DataFrame([columns, {"ssb": "–"}]))
    assert '<td align="right">1,200 (900–1,500)' in page
    assert '<td align="right">900–1,500' in page
    assert '<td align="left" class="scr-label">CAN-N' in page
    assert '<td align="left">one (two)' in page


def test_a_label_that_begins_with_an_underscore_is_in_the_legend():
    line = pd.Series({2001: 1.0, 2002: 2.0})
    (legend,) = plots.series({"_spring": line, "autumn": line}, "Year", "Index").legends
    assert [text.get_text() for text in legend.get_texts()] == ["_spring", "autumn"]


def test_a_column_of_mixed_sizes_shows_only_the_digits_that_mean_something():
    frame = pd.DataFrame({"then": [8651.313, 0.9981, 0.5], "relative_difference": [0.1, -0.005, 0]})
    assert re.findall(r"<tr><td[^>]*>(.*?)<", table_html(frame)) == ["8,651", "0.9981", "0.5000"]

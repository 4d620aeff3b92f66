from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrbook.cli import main
from scrbook.errors import InputError
from scrbook.parameters import convert, describe, parse_cell
from support import write_notebook

DECLARED = parse_cell(
    """
flag: bool = True
year: Optional[int] = None
limit: float = 1
label: str = ""
# Which. One of: common, survey.
variance: str = "common"
ages: list[int] = []
labels: list[str] = []
files: list[Path] = []
columns: dict[str, str] = {}
plain = 3
anything = None
"""
)


def converted(name, value, folder=Path()):
    return convert(DECLARED[name], value, folder)


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("flag", "false", False),
        ("flag", "No", False),
        ("year", "none", None),
        ("year", "2003", 2003),
        ("limit", "1e1", 10.0),
        ("label", "056", "056"),
        ("label", "NO", "NO"),
        ("label", "none", "none"),
        ("label", 422, "422"),
        ("ages", "1,2", [1, 2]),
        ("ages", "[1, 2]", [1, 2]),
        ("ages", 3, [3]),
        ("ages", "[]", []),
        ("labels", "007, NO", ["007", "NO"]),
        ("labels", """["a, b", 'c']""", ["a, b", "c"]),
        ("labels", "vessel=O'Neil,vessel=D'Or", ["vessel=O'Neil", "vessel=D'Or"]),
        ("labels", "none", []),
        ("columns", "effort=minutes / 60,catch=kg", {"effort": "minutes / 60", "catch": "kg"}),
        ("columns", '{"effort": "Time: h"}', {"effort": "Time: h"}),
        ("columns", "survey='Autumn'", {"survey": "'Autumn'"}),
        ("columns", {"survey_data": {"number": "n"}}, {"survey_data.number": "n"}),
        ("plain", "4", 4),
        ("anything", "[1]", [1]),
        ("anything", "exit()", "exit()"),
    ],
)
def test_a_value_takes_its_declared_type(name, given, expected):
    assert repr(converted(name, given)) == repr(expected)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("flag", "maybe", "true or false"),
        ("year", "2003.5", "a whole number, or none"),
        ("year", True, "a whole number"),
        ("limit", "1,5", "a point for decimals"),
        ("limit", "nan", "a number"),
        ("limit", "none", "a number"),
        ("ages", "1,two", "a whole number for each item"),
        ("variance", "surveys", 'Did you mean "survey"'),
        ("columns", "effort", "name=value"),
        ("files", "nothing*.csv", "No file matches"),
    ],
)
def test_an_ill_typed_value_is_refused(name, given, message):
    with pytest.raises(InputError, match=message):
        converted(name, given)


def test_paths_start_from_their_folder_and_may_be_patterns(tmp_path):
    folder = tmp_path / "odd [1]"
    folder.mkdir()
    for name in ("y9.csv", "y10.csv", "a,b.csv"):
        (folder / name).touch()
    assert converted("files", "y*.csv", folder) == [str(folder / "y9.csv"), str(folder / "y10.csv")]
    assert converted("files", "a,b.csv", folder) == [str(folder / "a,b.csv")]


@settings(derandomize=True, max_examples=50, database=None)
@given(st.lists(st.integers(-9999, 9999)))
def test_a_list_reads_back_as_it_is_described(ages):
    assert converted("ages", describe(ages)) == ages


def test_a_computed_default_is_refused():
    with pytest.raises(InputError, match='"end" is computed'):
        parse_cell("start = 1\nend = start + 5")


def test_headings_group_the_parameters_and_are_no_part_of_their_help(tmp_path, capsys):
    cell = "# --- Data ---\n# The file.\nb = 1\na = 2\n\n# --- The model ---\n# Its order.\nc = 3"
    assert [(p.group, p.meaning) for p in parse_cell(cell).values()] == [
        ("Data", "The file."),
        ("Data", ""),
        ("The model", "Its order."),
    ]
    assert main(["list", str(write_notebook(tmp_path / "n.ipynb", cell))]) == 0
    starts = [line[:8] for line in capsys.readouterr().out.splitlines() if line[:1].strip()]
    assert starts[:5] == ["--- Data", "b (int; ", "a (int; ", "--- The ", "c (int; "]


def test_an_optional_parameter_takes_one_of_its_choices_or_none():
    zeros = parse_cell("# One of: drop, keep.\nzeros: Optional[str] = None")["zeros"]
    assert [convert(zeros, value, Path()) for value in (None, "none", "keep")] == [None, None, "keep"]
    with pytest.raises(InputError, match='Did you mean "drop"'):
        convert(zeros, "drops", Path())
    # Where none is itself a choice, it is not the same as leaving the parameter unset.
    errors = parse_cell("# One of: none, neighbour.\nerrors: Optional[str] = None")["errors"]
    assert [convert(errors, value, Path()) for value in (None, "null", "none")] == [None, None, "none"]


def test_auto_passes_only_where_it_is_the_default():
    limit = parse_cell('limit: Optional[float] = "auto"')["limit"]
    assert [convert(limit, value, Path()) for value in ("auto", "none", "3")] == ["auto", None, 3.0]
    with pytest.raises(InputError, match="or none, or auto"):
        convert(limit, "automatic", Path())
    with pytest.raises(InputError, match="a number"):
        converted("limit", "auto")

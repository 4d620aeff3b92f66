"""Aliases, suppression and the last sweep, on a small notebook."""

import json
import re
import shutil

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from scrbook import execution
from scrbook.confidential import Key
from scrbook.confidential.suppression import safe_sums
from scrbook.display import canvas, plots
from scrbook.errors import InputError
from scrbook.runner.outputs.preflight import preflight
from scrbook.runner.run import Given, Run

NAMES = ["Havfruen", "Þórunn Sveins", "Zulu, the second", "4711", "Index"]
READ = """
read = read_logbooks(data, columns=columns, include=include, exclude=exclude)
logbooks = report.conceal(read)
report.register(logbooks)
report.heading(title)
"""
REPORT = f"""{READ}
report.checks([])
report.changes({{}}, None)
report.data()
report.table(logbooks.frame.groupby("vessel").size().rename("records").reset_index(), "fleet", "Vessels.")
report.table(logbooks.frame, "hauls", "Every record.")
report.table(logbooks.frame.groupby("year")[["catch"]].sum(), "catch", "Summed here.")
report.table(report.sums(logbooks.frame, "area", "effort"), "effort", "Summed safely.")
report.provenance()
"""


@pytest.fixture
def run(build, tmp_path):
    rows = [
        (year, 1, name, f"CALL{i}X", "Norge", "A", 1000 + i + year, 10 + i)
        for year in (2001, 2002)
        for i, name in enumerate(NAMES)
    ]
    rows += [(2003, 1, "HAVFRUEN", "CALL0X", "Norge", "A", 987.654, 12.345)]
    names = ["year", "month", "Ship", "sign", "country", "area", "catch", "effort"]
    pd.DataFrame(rows, columns=names).to_csv(tmp_path / "havfruen_2003.csv", index=False)
    usual = {"data": "havfruen_2003.csv", "columns": {"vessel": "Ship"}, "confidential": True}
    return lambda source=REPORT, **parameters: build(source, **usual | parameters)


def aliases(folder, column="vessel"):
    return json.loads((folder / "scrbook.key").read_text(encoding="utf-8"))["aliases"][column]


def test_no_name_code_record_or_total_is_left(run, tmp_path):
    (tmp_path / "text.md").write_text("# Abstract\nHavfruen and vessel 4711 are in the index.")
    built = run(
        exclude=["ship=zulu, the second", "sign=CALL1X in 2001"],
        reference_levels={"vessel": "4711"},
        hide_columns=["country"],
        title="Without 4711",
        text="text.md",
    )
    assert not re.findall(r"havfr|sveins|zulu|\b4711\b|CALL\d|norge|987\.6|12\.345", built.everything, re.I)
    alias = aliases(tmp_path)
    assert f"{alias['havfruen']} and vessel {alias['4711']} are in the index" in built.prose
    assert f"excluded by ship={alias['zulu, the second']}" in built.prose
    assert built.record["parameters"]["reference_levels"] == {"vessel": alias["4711"]}
    assert set(built.record["tables"]) == {"input_files", "records", "fleet", "effort", "parameters"}
    years = built.record["inputs"]["data"]["years"]
    assert not any(year["totals"] for year in years.values())
    assert [year["checksum"] == "withheld" for year in years.values()] == [False, False, True]


def test_a_respelt_name_is_hidden_in_the_text_and_captions_and_a_picture_is_pointed_out(run, tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "havfruen.png")
    text = "# Abstract\nThe *Thorunn* Sveins.[^1]\n\n![Hav&shy;früen](havfruen.png)\n\n[^1]: Zulu the Second."
    (tmp_path / "text.md").write_text(text, encoding="utf-8")
    built = run(text="text.md", captions={"table:fleet": "All but Hav-fruen"})
    assert not re.findall(r"hav.?fr|sveins|zulu", built.everything, re.I)
    assert f"All but {aliases(tmp_path)['havfruen']}" in built.prose
    assert "cannot be searched" in built.notes[-1]


def test_a_class_of_vessels_may_be_named_for_a_country_that_is_shown(run, tmp_path):
    path = tmp_path / "havfruen_2003.csv"
    path.write_text(path.read_text(encoding="utf-8").replace("Index", "Norge 5"), encoding="utf-8")
    assert "All from Norge." in run(READ + "report.text('All from Norge.')").prose


def test_a_report_that_reads_no_logbooks_still_shows_its_total_catches(build, tmp_path):
    (tmp_path / "totals.csv").write_text("year,catch_t\n2001,5\n2002,6\n")
    source = """
from scrbook.inputs import read_catch_totals
totals = report.read(read_catch_totals, data)
report.heading(title)
report.table(totals.frame[["year"]].assign(catch=totals.frame["catch_t"]), "catches", "Catches.")
"""
    built = build(source, data="totals.csv", confidential=True)
    assert "tables/catches.csv" in built.files
    assert "withheld" not in built.prose


def test_aliases_last_follow_no_order_of_the_names_and_depend_on_the_key(run, tmp_path):
    first, alias = run().files["tables/fleet.csv"].decode(), aliases(tmp_path)
    assert re.findall("V-[A-Z]+", first) == sorted(alias.values())
    without = run(exclude=[f"vessel={alias['havfruen']}"]).files["tables/fleet.csv"].decode()
    assert re.findall("V-[A-Z]+", without) == sorted(set(alias.values()) - {alias["havfruen"]})
    (tmp_path / "scrbook.key").unlink()
    assert run().files["tables/fleet.csv"].decode() != first


def test_an_earlier_result_that_was_not_confidential_is_quoted_with_aliases(run, tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old/run.json").write_bytes(
        run(confidential=False, exclude=["vessel=4711"]).files["run.json"]
    )
    built = run(earlier_results="old")
    assert f"vessel={aliases(tmp_path)['4711']}" in built.prose
    assert not re.findall(r"\b4711\b|total (catch|effort)", built.everything)


def test_two_results_never_show_sums_that_could_be_subtracted(run, tmp_path, monkeypatch):
    def shown(**parameters):
        built = run(**parameters)
        return built, re.findall(r"A,(\d+),(\d+)", built.files["tables/effort.csv"].decode())

    monkeypatch.setattr(execution, "current", execution.Execution(str(tmp_path / "out")))
    base, sums = shown()
    assert sums == [("2001", "60"), ("2002", "60")]  # 10 + 11 + 12 + 13 + 14
    (tmp_path / "out/base").mkdir(parents=True)
    (tmp_path / "out/base/run.json").write_bytes(base.files["run.json"])
    assert shown(exclude=["vessel=4711 in 2002"])[1] == [("2001", "60")]
    shutil.rmtree(tmp_path / "out/base")
    monkeypatch.setattr(execution, "current", execution.Execution(str(tmp_path / "out"), case=True))
    assert shown()[1] == []


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from([*"ABCD", None]), st.integers(0, 5), st.integers(0, 9)), min_size=1)
)
def test_neither_a_cell_nor_the_rest_of_its_year_rests_on_fewer_than_three_vessels(rows):
    frame = pd.DataFrame(rows, columns=["area", "vessel", "effort"]).assign(year=2001)
    shown = safe_sums(frame, "area", "effort", []).dropna(subset="effort")
    fished = frame[frame["effort"] > 0]
    for cell in shown.itertuples():
        assert cell.effort == fished.loc[fished["area"] == cell.area, "effort"].sum()
        assert fished.loc[fished["area"] == cell.area, "vessel"].nunique() >= 3
    rest = fished.loc[~fished["area"].isin(shown["area"]), "vessel"].nunique()
    assert rest not in (1, 2) or shown.empty


def test_a_scatter_of_records_keeps_no_point_that_stands_alone():
    figure, axes = canvas.new_plot()
    plots.draw_points(axes, [1.01, 1.02, 1.03, 9.77], [1.01, 1.02, 1.03, 8.88])
    assert plots.blur_records(figure, 3)
    assert not axes.lines
    assert axes.images[0].get_array().count() == 1
    assert 9.77 not in axes.get_xlim()


@pytest.mark.parametrize(
    ("source", "parameters", "message"),
    [
        (READ + "report.text(read.frame['vessel'][0])", {}, "report.html would name Havfruen"),
        (
            READ + "report.table(read.frame[['vessel']], 'x', 'x', show=logbooks.frame[['year']])",
            {},
            "x.csv would",
        ),
        (READ.replace("register(logbooks)", "register(read)"), {}, "still has its names"),
        ("", {}, "cannot be made confidential"),
        (READ, {"hide_columns": ["contry"]}, 'Did you mean "country"'),
        (READ, {"hide_columns": ["catch"]}, "holds numbers"),
        (READ, {"hide_columns": ["country"], "confidential": False}, "hides nothing"),
    ],
)
def test_what_would_let_a_name_through_is_refused(run, source, parameters, message):
    with pytest.raises(InputError, match=message):
        run(source, **parameters)


def test_neither_the_key_nor_a_name_may_be_among_the_results(run, tmp_path):
    run(READ)
    secret = (Given("confidential", True, tmp_path),)
    with pytest.raises(InputError, match="within the output folder"):
        preflight(Run("base", "mine.ipynb", tmp_path, secret), tmp_path)
    for name in ("no_havfruen", "No-Þórunn_Sveins", "no_4711"):
        with pytest.raises(InputError, match="in its name"):
            preflight(Run(name, "mine.ipynb", tmp_path, secret), tmp_path / "out")
    preflight(Run("index_2024", "mine.ipynb", tmp_path, secret), tmp_path / "out")


def test_a_damaged_key_is_not_replaced(tmp_path):
    (tmp_path / "scrbook.key").write_text("{")
    with pytest.raises(InputError, match="Restore it"):
        Key.at(tmp_path)

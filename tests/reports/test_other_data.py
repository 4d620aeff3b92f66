"""Reports on data and settings unlike the papers'."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd

from scrbook.reports.cod_year_class import paper as cod_year_class
from scrbook.reports.flemish_cap_cpue import paper as flemish_cap_cpue
from scrbook.reports.greenland_cpue import paper as greenland_cpue
from scrbook.reports.shrimp_year_class import paper as shrimp_year_class
from support import prose, record, table

AWKWARD = [
    "<script>alert(1)</script>",
    "$5 or $\\frac",
    "=1+1",
    "**b** | _i_ [x](y)",
    "{{ 7 * 7 }}",
    "Þórður ø & Co",
    "_hidden",
]


def saved(frame, path):
    frame.drop(columns="origin", errors="ignore").to_csv(path, index=False)
    return path


def test_last_year_gives_the_report_as_it_then_stood(run_report, tmp_path):
    folder = run_report("shrimp_year_class", last_year=2003)
    assert folder.name == "2003"
    text = re.sub(r"Stansbury \(2006\)|Stansbury, D\. E\. 2006", "", prose(folder))
    assert not re.search(r"200[4-9]", text.partition("Made with")[0])
    tables = {
        name: table(folder, name) for name in ("year_class_strength", "variance_models", "retrospective")
    }
    then = run_report(
        "shrimp_year_class",
        data=saved(pd.read_csv(shrimp_year_class.DATA).query("year <= 2003"), tmp_path / "s.csv"),
    )
    for name, expected in tables.items():
        pd.testing.assert_frame_equal(table(then, name), expected)


def test_the_users_text_stays_text_everywhere(run_report, tmp_path):
    hauls = pd.read_csv(greenland_cpue.DATA).drop(columns=["catch_large", "catch_unsorted"])
    hauls["vessel"] = hauls["vessel"].replace(dict(zip(hauls["vessel"].unique(), AWKWARD, strict=False)))
    hauls["area"] = hauls["area"].map({4: "$a^", 5: "b$ $c", 6: "_d"})
    title = '<b>"$x$" & {y}</b>'
    folder = run_report("greenland_cpue", data=saved(hauls, tmp_path / "{a} $b$.csv"), title=title)
    assert "<script" not in (folder / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in (folder.parents[1] / "index.html").read_text(encoding="utf-8")
    word = zipfile.ZipFile(folder / "report.docx").read("word/document.xml").decode()
    word = (
        re.sub(r"<[^>]+>", "", word)
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", '"')
        .replace("&amp;", "&")
    )
    for text in [*AWKWARD, title]:
        assert text in prose(folder)
        assert text in word
    assert ">$5 or $\\frac<" in (folder / "figures/cdi_vessel_total.svg").read_text(encoding="utf-8")
    assert "'=1+1" in set(table(folder, "effort_by_vessel")["vessel"])
    book = openpyxl.load_workbook(folder / "tables.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}


def test_a_replaced_fleet_is_announced_at_the_top(run_report, tmp_path):
    logbooks = pd.read_csv(flemish_cap_cpue.DATA).drop(columns="country").assign(gear="OTB")
    logbooks["vessel"] += np.where(logbooks["year"] >= 2000, "b", "a")
    folder = run_report("flemish_cap_cpue", data=saved(logbooks, tmp_path / "l.csv"))
    assert "Not fit for advice" in prose(folder).partition("Figure 1")[0]
    assert table(folder, "index").dropna(subset="index")["year"].max() == 1999


def test_two_years_and_year_alone_are_enough(run_report):
    folder = run_report("flemish_cap_cpue", terms="year", first_year=2002, outlier_limit="none")
    totals = pd.read_csv(flemish_cap_cpue.DATA).groupby("year")[["catch", "effort"]].sum()
    rate = totals["catch"] / totals["effort"]
    np.testing.assert_allclose(table(folder, "index")["index"], [1, rate[2003] / rate[2002]])


def test_ones_own_stock_with_an_empty_cell_and_catches_by_area(run_report, tmp_path):
    means = pd.read_csv(cod_year_class.DATA).query(
        "stock == '4TVn' and stratum < 422 and not (stratum == 418 and age == 7)"
    )
    catches = pd.DataFrame(
        {"year": [1990, 1990, 1991, 1991], "area": ["4T", "4Vn"] * 2, "catch": [30, 10, 10, 10]}
    )
    files = {
        "data": saved(means.drop(columns="stock"), tmp_path / "m.csv"),
        "catches": saved(catches, tmp_path / "c.csv"),
    }
    folder = run_report("cod_year_class", stock="Bay haddock", **files)
    assert table(folder, "year_class_strength")["lsmean"].isna().all()
    assert "not estimable: no data for stratum 418 × age 7" in prose(folder)
    assert table(folder, "catch_by_area")["share"].tolist() == [0.75, 0.25, 0.5, 0.5]
    assert "Bay haddock" in record(folder)["headline"]
    assert "4TVn" not in prose(folder)

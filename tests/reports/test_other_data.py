"""Reports on data and settings unlike the papers'."""

import re
import zipfile

import openpyxl
import pandas as pd

from scrbook.reports.greenland_cpue import paper as greenland_cpue
from scrbook.reports.shrimp_year_class import paper as shrimp_year_class
from support import prose, saved, table

AWKWARD = [
    "<script>alert(1)</script>",
    "$5 or $\\frac",
    "=1+1",
    "**b** | _i_ [x](y)",
    "{{ 7 * 7 }}",
    "Þórður ø & Co",
    "_hidden",
]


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
    assert "<script" not in (folder / "report.html").read_text(encoding="utf-8").partition("<body")[2]
    assert "<b>" not in (folder.parents[1] / "index.html").read_text(encoding="utf-8")
    # The tables by vessel are in the supplement.
    word = "".join(zipfile.ZipFile(file).read("word/document.xml").decode() for file in folder.glob("*.docx"))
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

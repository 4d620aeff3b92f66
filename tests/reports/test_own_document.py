"""The shrimp report with an author's text, through the command."""

import re

import docx

from scrbook.cli import main
from support import ROOT, options, prose, table

FAULTS = ROOT / "tests/display/faults"


def test_the_manuals_text_gives_the_outline_of_its_source_and_each_years_numbers(run_report):
    """The headings, and the three tables and three figures, are those of NAFO SCR Doc. 06/80."""
    for year in (2005, 2006):
        folder = run_report("shrimp_year_class", text=ROOT / "docs/shrimp_text.md", last_year=year, peels=0)
        paragraphs = docx.Document(folder / "report.docx").paragraphs
        lines = [(each.style.name, "".join(each._p.xpath(".//w:t/text()"))) for each in paragraphs]
        assert [
            text for style, text in lines if style in ("Abstract Title", "Heading 1") and text != "Caveats"
        ] == [
            *("Abstract", "Introduction", "Input Data"),
            *("Estimates of relative year-class strength from survey data", "Conclusion", "References"),
        ]
        assert [text.partition(".")[0] for style, text in lines if "Caption" in style and text] == [
            *(f"Table {number}" for number in ("1", "2", "3a", "3b", "3c", "3d", "3e")),
            *(f"Figure {number}" for number in (1, 2, 3)),
        ]
        strength = table(folder, "year_class_strength").set_index("year_class")["index"]
        text = " ".join(text for _, text in lines)
        assert f"from 1995 to {year} were" in text
        assert f"The {strength.index[-1]} year class is" in text
        assert f"so far is that of {strength.idxmax()}." in text


def test_a_draft_has_the_authors_headings_too(tmp_path):
    given = options(data=FAULTS / "survey.csv", text=FAULTS / "methods.md")
    assert main(["run", "shrimp_year_class", "--draft", "--out", str(tmp_path), *given]) == 0
    (page,) = tmp_path.rglob("report.html")
    assert re.search(
        "Material and methods Two surveys were made. Conclusions Recruitment", prose(page.parent)
    )

"""The Word file as a research document."""

import re

import docx
import pytest
from docx.enum.section import WD_ORIENT
from docx.shared import Inches, Pt

from scrbook.errors import InputError

REPORT = """
checks = [Check("Fit", "pass", "It converged."), Check("Gaps", "warn", "2002 is missing.", "Add it.")]
report.heading(title, checks)
report.summary(["Effort fell."])
report.figure(plots.series({"": pd.Series({2001: 1, 2002: 2})}, "Year", "Hours"), "line", "A line.", alt="It rises.")
report.section("Checks")
report.checks(checks)
report.section("Results")
report.table(pd.DataFrame({"year": range(1900, 2000), "hours": 5}), "long", "Long. The download has it all.")
report.table(pd.DataFrame({"area": ["A"], **{year: 10_000 for year in range(2000, 2013)}}), "wide", "Wide.")
report.section("Provenance")
report.provenance()
"""


def test_its_parts_come_in_the_order_of_a_research_document(build, tmp_path):
    (tmp_path / "text.md").write_text("# References\n- A book.")
    built = build(REPORT, masthead="A series", document_number="26/1", authors=["A", "B"], text="text.md")
    assert [each for each in built.paragraphs if each[1] and each[0] != "Small Print"] == [
        ("Masthead", "A series"),
        ("Document Number", "26/1"),
        ("Title", "Effort"),
        ("Author", "A and B"),
        ("Abstract Title", "Abstract"),
        ("Abstract", "Effort fell."),
        ("Body Text", "See Figure 1."),
        ("Heading 1", "Checks"),
        ("First Paragraph", "Warning: Gaps. 2002 is missing. Add it."),
        ("Heading 1", "Results"),
        ("First Paragraph", "See Table 1 and Table 2."),
        ("Heading 1", "References"),
        ("Bibliography", "A book."),
        ("Page Heading", "Tables"),
        ("Table Caption", "Table 1. Long. The CSV file has it all."),
        ("Table Caption", "Table 2. Wide."),
        ("Page Heading", "Figures"),
        ("Image Caption", "Figure 1. A line."),
        ("Page Heading", "Appendix"),
        ("Heading 2", "Checks that pass"),
        ("Heading 2", "Provenance"),
        ("Table Caption", "Table 3. The parameters of this run."),
    ]
    word, xml = built.word, built.part("word/document.xml")
    assert not re.search("download|Your own data", xml, re.IGNORECASE)
    assert re.findall(r"REF (\w+)", xml) == ["figure_line", "table_long", "table_wide"]
    assert set(re.findall(r"REF (\w+)", xml)) <= set(re.findall(r'bookmarkStart [^>]*w:name="(\w+)"', xml))
    assert xml.count("<w:tblHeader") == len(word.tables)
    assert xml.count("<w:cantSplit") == sum(len(table.rows) for table in word.tables)
    assert [each.orientation == WD_ORIENT.LANDSCAPE for each in word.sections] == [False, True, False]
    assert word.sections[1].page_width > word.sections[1].page_height
    assert all("PAGE" in each.footer._element.xml for each in word.sections)


def test_an_institutes_file_supplies_the_styles_page_and_header(build, tmp_path):
    reference = docx.Document()
    reference.styles["Heading 1"].font.size = Pt(23)
    reference.styles["Heading 1"].style_id = "Overskrift1"  # as a Norwegian Word has it
    reference.sections[0].left_margin = reference.sections[0].right_margin = Inches(2)
    reference.sections[0].header.paragraphs[0].text = "The institute"
    reference.add_paragraph("Its sample text")
    reference.save(tmp_path / "house.docx")
    built = build(REPORT, reference_docx="house.docx")
    word = built.word
    assert word.styles["Heading 1"].font.size == Pt(23)
    assert {("Heading 1", "Results"), ("Table Caption", "Table 2. Wide.")} <= set(built.paragraphs)
    assert word.styles["Page Heading"].base_style.name == "Heading 1"
    assert all(each.header.paragraphs[0].text == "The institute" for each in word.sections)
    assert all("PAGE" in each.footer._element.xml for each in word.sections)
    assert word.inline_shapes[0].width == Inches(4.5)
    assert "sample text" not in built.part("word/document.xml")


def test_a_reference_that_is_no_word_file_is_refused(build, tmp_path):
    (tmp_path / "house.docx").write_text("words")
    with pytest.raises(InputError, match="not a Word file"):
        build(REPORT, reference_docx="house.docx")

"""The Word file as a research document."""

import io
import re
import zipfile

import docx
import pytest
from docx.enum.section import WD_ORIENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt

from scrbook.checks import Check
from scrbook.display import verdicts
from scrbook.errors import InputError
from scrbook.runner.outputs.word import simple_docx

REPORT = """
checks = [Check("Fit", "pass", "It converged."), Check("Gaps", "warn", "2002 is missing.", "Add it.", see="gaps")]
report.heading(title, checks)
report.summary(["Effort fell."])
report.figure(plots.series({"": pd.Series({2001: 1, 2002: 2})}, "Year", "Hours"), "line", "A line.", alt="It rises.")
report.section("Checks")
report.checks(checks)
report.section("Results")
report.table(pd.DataFrame({"year": range(1900, 2000), "hours": 5}), "long", "Hours. The download has it all.")
wide = pd.DataFrame({"area": ["A"], **{year: 10_000 for year in range(2000, 2013)}})
report.table(wide, "wide", "Wide.", finding="It is level.")
report.section("Gaps", 3)
report.table(pd.DataFrame({"year": [2002]}), "gaps", "Years without data.", supplement=True)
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
        ("Heading 1", "Results"),
        ("First Paragraph", "Figure 1 shows a line. Table 1 gives hours. It is level (Table 2)."),
        ("Heading 1", "Caveats"),
        ("First Paragraph", "Gaps. 2002 is missing (Table S1)."),
        ("Heading 1", "References"),
        ("Bibliography", "A book."),
        ("Page Heading", "Tables"),
        ("Table Caption", "Table 1. Hours. The saved table has it all."),
        ("Table Caption", "Table 2. Wide."),
        ("Heading 1", "Figures"),
        ("Image Caption", "Figure 1. A line."),
    ]
    assert [text for style, text in built.supplement.paragraphs if re.match("Head|Table", style)] == [
        *("Checks", "Results", "Gaps", "Table S1. Years without data."),
        *("Provenance", "Table S2. The parameters of this run."),
    ]
    # The remedy is for the assessor, and the page opens what the warning points to.
    assert "Add it" in built.prose
    assert "Add it" not in built.part("word/document.xml") + built.supplement.part("word/document.xml")
    assert built.page.xpath("//details[@open]/summary/h3/text()") == ["Gaps"]
    assert built.page.xpath("//details[not(@open)]/summary/h3/text()") == ["Provenance"]
    assert 'w:name="compatibilityMode"' in built.part("word/settings.xml")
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


def test_an_institutes_file_passes_on_no_path_and_no_tracked_change(build, tmp_path):
    reference, template = docx.Document(), "file:///C:/Users/someone/house.dotx"
    settings = reference.part.part_related_by(RELATIONSHIP_TYPE.SETTINGS)
    link = settings.relate_to(
        template, f"{RELATIONSHIP_TYPE.SETTINGS[:-8]}attachedTemplate", is_external=True
    )
    namespaces = nsdecls("w", "r")
    settings.element.insert(1, parse_xml(f'<w:attachedTemplate {namespaces} r:id="{link}"/>'))
    settings.element.insert(2, parse_xml(f"<w:trackRevisions {namespaces}/>"))
    for change in (
        '<w:ins {} w:id="1" w:author="someone"><w:r><w:t>The institute</w:t></w:r></w:ins>',
        '<w:del {} w:id="2" w:author="someone"><w:r><w:delText>A secret</w:delText></w:r></w:del>',
        r'<w:fldSimple {} w:instr="FILENAME \p"><w:r><w:t>C:\Users\someone\a.docx</w:t></w:r></w:fldSimple>',
    ):
        reference.sections[0].header.paragraphs[0]._p.append(parse_xml(change.format(namespaces)))
    reference.core_properties.last_modified_by = "someone"
    reference.save(tmp_path / "house.docx")
    built = build(REPORT, reference_docx="house.docx")
    for content in built.word_files.values():
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = b"".join(map(archive.read, archive.namelist()))
        assert not re.findall(rb"someone|secret|attachedTemplate|trackRevisions|<w:ins ", parts)
    assert built.word.sections[0].header.paragraphs[0].text == "The institute"


def test_a_caveat_names_no_file(build, tmp_path):
    (tmp_path / "log.csv").write_text("year,month,vessel,catch,effort\n2001,1,a,5,2\n2002,1,a,6,2\n")
    source = """
report.read(read_logbooks, data)
report.heading(title)
report.checks([Check("Odd", "warn", "log.csv, line 2 is odd.", public_finding="One record is odd.")])
"""
    built = build(source, data="log.csv")
    assert "log.csv, line 2 is odd." in built.prose
    assert "Odd. One record is odd." in [text for _, text in built.paragraphs]


def test_a_simple_page_keeps_its_order():
    page = (
        "<h1>Stock</h1><h2>State</h2><table><tr><td>1</td></tr></table><p class='scr-screen'>x</p><p>Low.</p>"
    )
    word = docx.Document(io.BytesIO(simple_docx(page, "Stock")))
    assert [(each.style.name, each.text) for each in word.paragraphs][:2] == [
        ("Title", "Stock"),
        ("Heading 1", "State"),
    ]
    assert [type(each).__name__ for each in word.iter_inner_content()][2:] == ["Table", "Paragraph"]


def test_a_reference_that_is_no_word_file_is_refused(build, tmp_path):
    (tmp_path / "house.docx").write_text("words")
    with pytest.raises(InputError, match="not a Word file"):
        build(REPORT, reference_docx="house.docx")


@pytest.mark.parametrize(
    ("finding", "caveat"),
    [
        ("Left out 3 exact repeats, first at a.csv, line 2.", "Left out 3 exact repeats."),
        (
            "a.csv: blank cells on lines 2, 3 and 1,200 more were missing.",
            "Blank cells on some rows were missing.",
        ),
        ("1903 is far from the rest. The first is at a.csv, line 9.", "1903 is far from the rest."),
        ("3 were left out, such as the weight in a.csv, line 4. So on.", "3 were left out. So on."),
        ("The trend line falls by 3.", "The trend line falls by 3."),
    ],
)
def test_a_caveat_with_no_wording_of_its_own_cites_no_line(finding, caveat):
    assert verdicts.caveat(Check("Odd", "warn", finding), ["a.csv"]) == caveat


def test_footnotes_run_on_after_a_landscape_table(build, tmp_path):
    (tmp_path / "text.md").write_text("# Introduction\nA.^[First.]\n# Appendix A\nB.^[Second.]")
    word = build(REPORT, text="text.md").word
    assert WD_ORIENT.LANDSCAPE in [each.orientation for each in word.sections]
    assert len(word.element.xpath("//w:footnoteReference")) == 2
    assert not word.element.xpath("//w:numRestart")

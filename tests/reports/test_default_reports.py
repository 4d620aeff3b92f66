"""The five reports as they run out of the box."""

import re
import zipfile
from fnmatch import fnmatchcase

import docx
import openpyxl
import pytest
from lxml import html
from PIL import Image

from check_entries import alike, entries
from scrbook.bundled import REPORTS
from scrbook.text.elements import drop, with_class, words_of
from scrbook.text.manuscript import declared_names
from support import ROOT, clipped_figures, newest, prose, record, table

# Users' scripts read these, so none may be renamed or dropped.
PROMISED = {
    "shrimp_year_class": {
        "year_class_strength": "year_class lsmean se index",
        "variance_models": "variance minus_2_reml statistic df p",
    },
    "flemish_cap_cpue": {"index": "year index lower upper"},
    "greenland_cpue": {"index": "series year index lower upper"},
    "cod_year_class": {
        "year_class_strength": "stock year_class lsmean se log_predicted se_mean index",
        "anova": "stock term df ss_type3 f p",
    },
}
FOLLOWS = {
    "shrimp_year_class": ("1 2 3", "1 2 3"),
    "flemish_cap_cpue": ("1 2 3 4 5 6", "1 2 3 4"),
    "greenland_cpue": ("1a 1b 1c 2a 2b 2c 3 4", "2 3 4 5 6 7"),
    "cod_year_class": ("1 2 3 4 5", " ".join(map(str, range(2, 18)))),
}
every_report = pytest.mark.parametrize("name", REPORTS)


@pytest.mark.parametrize("name", PROMISED)
def test_the_promised_tables_have_their_columns(pack, name):
    for file, columns in PROMISED[name].items():
        assert list(table(newest(pack / name), file))[: len(columns.split())] == columns.split()


@pytest.mark.parametrize("name", FOLLOWS)
def test_each_table_and_figure_of_the_paper_that_needs_no_extra_file_is_there(pack, name):
    followed = re.findall(r"After (Table|Fig)s?\.? (.+?) of [A-Z]", prose(newest(pack / name)))
    for kind, wanted in zip(("Table", "Fig"), FOLLOWS[name], strict=True):
        assert {
            n for found, text in followed if found == kind for n in re.findall(r"\d+[abc]?", text)
        } >= set(wanted.split())


@every_report
def test_a_report_has_its_sections_in_order_and_no_loose_ends(pack, name):
    folder = newest(pack / name)
    sections = html.parse(folder / "report.html", html.HTMLParser(huge_tree=True)).xpath("//main//h2/text()")
    assert sections[:4] == ["Checks", "Data", "Method", "Results"]
    assert sections[-2:] == ["References", "Supplement"]
    assert not re.findall(r"\bnan\b|\bNaN\b|\bNone\b(?! of)|np\.|\$|\{\w+\}", prose(folder))
    assert "fail" not in {check["status"] for check in record(folder)["checks"]}
    names = [check["name"] for check in record(folder)["checks"]]
    assert [each for each in names if not any(alike(entry.name, each) for entry in entries())] == []
    for file in ("report.html", "run.json", "notebook.ipynb"):
        assert str(ROOT) not in (folder / file).read_text(encoding="utf-8"), file


@pytest.mark.parametrize("name", list(REPORTS)[1:])
def test_all_that_is_made_from_a_stand_in_says_so(pack, name):
    folder = newest(pack / name)
    assert "Simulated data. These results come from a simulated stand-in" in prose(folder)
    marked = {
        path.stem: "SIMULATED DATA" in path.read_text(encoding="utf-8")
        for path in folder.glob("figures/*.svg")
    }
    assert all(mark or figure.startswith("published") for figure, mark in marked.items())
    unmarked = {file for file in record(folder)["tables"] if "origin" not in table(folder, file)}
    assert unmarked <= {"input_files", "parameters", "against_the_paper", "departures"}


def test_printed_data_are_not_called_simulated(pack):
    text = re.sub(
        r"Mohn, R\. 1999\..*? ICES", "", prose(newest(pack / "shrimp_year_class"))
    )  # its title has the word
    assert "simulated" not in text.lower()


def paragraphs(path):
    """Each one's style and text, that of its fields included."""
    return [
        (each.style.name, "".join(each._p.xpath(".//w:t/text()"))) for each in docx.Document(path).paragraphs
    ]


def captions(path):
    return [
        text
        for style, text in paragraphs(path)
        if re.match(r"(Table|Figure) S?\d+\.", text) and "Caption" in style
    ]


@every_report
def test_the_word_file_reads_as_a_short_paper(pack, name):
    path = newest(pack / name) / "report.docx"
    lines, document = paragraphs(path), zipfile.ZipFile(path).read("word/document.xml").decode()
    assert len(captions(path)) <= (20 if name == "cod_year_class" else 14)
    assert document.count("SEQ ") == len(captions(path))
    assert '"Heading2"' in document
    assert "<m:oMath>" in document
    text = " ".join(text for style, text in lines if style != "Notice")
    parameters = [each for each in record(path.parent)["parameters"] if "_" in each]
    assert not re.findall("|".join(["download", "the paper", "csv", r"\bSee Table", *parameters]), text, re.I)
    prose_only = " ".join(text for style, text in lines if "Caption" not in style)
    for kind in ("Table", "Figure"):
        cited = dict.fromkeys(re.findall(rf"{kind} \d+", prose_only))
        assert list(cited) == [each.partition(".")[0] for each in captions(path) if each.startswith(kind)]
    references = [text for style, text in lines if style == "Bibliography"]
    for surname, year in re.findall(r"([A-Z][\w-]+)(?: and \w+| et al\.)? \((\d{4})\)", prose_only):
        assert any(surname in each and year in each for each in references), surname


@every_report
def test_each_table_and_figure_has_one_number_in_the_page_and_in_word(pack, name):
    folder = newest(pack / name)
    page = html.parse(folder / "report.html", html.HTMLParser(huge_tree=True)).getroot()
    drop(page, "screen")
    in_word = [*captions(folder / "report.docx"), *captions(folder / "supplement.docx")]
    in_page = [
        words_of(each.getparent()).replace("he download", "he saved table")
        for each in with_class(page, "number")
    ]
    assert sorted(in_word) == sorted(in_page)


@every_report
def test_the_word_files_show_each_figure_in_its_place_and_shape(pack, name):
    folder, shown = newest(pack / name), []
    for word in map(docx.Document, (folder / "report.docx", folder / "supplement.docx")):
        figures = re.findall(r'bookmarkStart [^>]*w:name="figure_(\w+)"', word.element.xml)
        for shape, figure in zip(word.inline_shapes, figures, strict=True):
            path = folder / "figures" / f"{figure}.png"
            assert word.part.related_parts[shape._inline.xpath(".//@r:embed")[0]].blob == path.read_bytes()
            with Image.open(path) as image:
                assert shape.width / shape.height == pytest.approx(image.width / image.height, rel=0.01)
        shown += figures
    assert sorted(shown) == sorted(record(folder)["figures"])


@every_report
def test_the_workbook_has_every_table_as_numbers(pack, name):
    folder = newest(pack / name)
    _, *sheets = openpyxl.load_workbook(folder / "tables.xlsx").worksheets
    for sheet, file in zip(sheets, record(folder)["tables"], strict=True):
        saved = table(folder, file)
        assert [cell.value for cell in sheet[1]] == list(saved)
        for position, (_, values) in enumerate(saved.items(), 1):
            # Printed values stay text, with their printed digits.
            if file != "against_the_paper" and values.dtype == float and values.notna().all():
                assert sheet.cell(2, position).value == pytest.approx(values[0], rel=1e-12)


def test_a_second_run_gives_the_same_tables_to_the_byte(pack, run_report):
    first, second = newest(pack / "flemish_cap_cpue"), run_report("flemish_cap_cpue")
    for path in first.glob("tables/*"):
        assert path.read_bytes() == (second / "tables" / path.name).read_bytes(), path.name


@every_report
def test_the_users_text_can_refer_to_every_table_and_figure(pack, name):
    for kind in ("table", "figure"):
        known = [*declared_names(name, ())[kind], *REPORTS[name].get(f"saved_{kind}s", ())]
        made = record(newest(pack / name))[f"{kind}s"]
        assert [each for each in made if not any(fnmatchcase(each, pattern) for pattern in known)] == []


@every_report
def test_nothing_runs_off_the_edge_of_a_figure(pack, name):
    assert clipped_figures(newest(pack / name)) == []

"""The pages: their size and numbers, figures that fit them, and tables that break only where they should."""

import io
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from docx.document import Document
from docx.enum.section import WD_ORIENT, WD_SECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.section import Section
from docx.shared import Cm, Emu, Length, Mm
from docx.text.paragraph import Paragraph

from scrbook.runner.outputs.word.fields import elements, field
from scrbook.runner.outputs.word.source import FIGURE, LANDSCAPE, NEW_PAGE, PORTRAIT, Picture

_A4, _MARGIN = (Mm(210), Mm(297)), Cm(2)
_CAPTION_ROOM, _ROW = Cm(3.5), Cm(0.43)


def set_up(word: Document, ours: bool, running_head: str) -> None:
    """An institute's page, header and footer are kept, and given only what they lack."""
    section = word.sections[-1]
    if ours or not section.page_width or not section.page_height:
        section.page_width, section.page_height = _A4
    for side in ("left_margin", "right_margin", "top_margin", "bottom_margin"):
        if ours or getattr(section, side) is None:
            setattr(section, side, _MARGIN)
    for name, default in {"header_distance": Cm(1), "footer_distance": Cm(1), "gutter": 0}.items():
        if getattr(section, name) is None:
            setattr(section, name, default)
    # Pandoc's page restarts the footnotes in each section, and a landscape table is a section.
    for restart in section._sectPr.xpath("w:footnotePr/w:numRestart[@w:val='eachSect']"):
        restart.getparent().remove(restart)
    present = [part for part in (section.header, section.footer) if not part.is_linked_to_previous]
    instructions = "//w:instrText/text() | //w:fldSimple/@w:instr"
    if not any("PAGE" in each.split() for part in present for each in part._element.xpath(instructions)):
        last = section.footer.paragraphs[-1:]
        line = last[0] if last and not len(last[0].runs) else section.footer.add_paragraph()
        line.style, line.alignment = word.styles["Small Print"], WD_ALIGN_PARAGRAPH.CENTER
        line.add_run(f"{running_head}  ·  " if running_head else "")
        line._p.extend(elements(field("PAGE", "1")))


def _text_area(section: Section, turned: bool = False) -> tuple[int, int]:
    sides: Any = section.page_width, section.page_height
    width, height = sorted(sides, reverse=True) if turned else sides
    across, down = (section.left_margin, section.right_margin), (section.top_margin, section.bottom_margin)
    return width - sum(filter(None, across)), height - sum(filter(None, down))


def place_figures(word: Document, figures: Sequence[Picture]) -> None:
    width, height = _text_area(word.sections[-1])
    places = [Paragraph(each, word) for each in word.element.body.xpath(f".//w:p[w:r/w:t = '{FIGURE}']")]
    for place, figure in zip(places, figures, strict=True):
        shape = place.clear().add_run().add_picture(io.BytesIO(figure.content))
        wanted = figure.share * width / shape.width if figure.share else 1
        scale = min(width / shape.width, (height - _CAPTION_ROOM) / shape.height, wanted)
        shape.width, shape.height = Emu(round(scale * shape.width)), Emu(round(scale * shape.height))
        shape._inline.docPr.set("descr", figure.alt)
    for mark in word.element.body.xpath(f"w:p[w:r/w:t = '{NEW_PAGE}']"):
        Paragraph(mark.xpath("following::w:p[1]")[0], word).paragraph_format.page_break_before = True
        mark.getparent().remove(mark)


def lay_out_tables(word: Document) -> None:
    body, turned, section = word.element.body, False, word.sections[-1]
    for prose in (Paragraph(each, word) for each in body.xpath("w:tbl/following-sibling::*[1][self::w:p]")):
        if prose.style and prose.style.name in ("Body Text", "First Paragraph"):
            prose.paragraph_format.space_before = Cm(0.4)
    for each in list(body):
        if each.tag == qn("w:tbl"):
            _lay_out(each, *_text_area(section, turned), turned)
        elif each.tag == qn("w:p") and each.text in (LANDSCAPE, PORTRAIT):
            # Word describes a section at its end.
            ended = Section(deepcopy(section._sectPr), word.part)
            if turned:
                ended.orientation = WD_ORIENT.LANDSCAPE
                ended.page_height, ended.page_width = sorted(
                    filter(None, [ended.page_width, ended.page_height])
                )
            turned = not turned
            (mark,) = elements(
                '<w:p><w:pPr><w:spacing w:after="0" w:line="20" w:lineRule="exact"/></w:pPr></w:p>'
            )
            mark.set_sectPr(ended._sectPr)
            body.replace(each, mark)
            # A first page of its own, and a number to start from, belong to the first section only.
            section.different_first_page_header_footer, section.start_type = False, WD_SECTION.NEW_PAGE
            for numbering in section._sectPr.findall(qn("w:pgNumType")):
                numbering.attrib.pop(qn("w:start"), None)


def _lay_out(table: Any, width: int, height: int, turned: bool) -> None:
    """Pandoc has marked the header row to be repeated. A table that fits on a page stays on one."""
    rows = table.findall(qn("w:tr"))
    columns = table.tblGrid.gridCol_lst
    for size in table.xpath("w:tblPr/w:tblW[@w:type='pct']"):
        scale = width * float(size.get(qn("w:w"))) / 5000 / sum(column.w for column in columns)
        for column in columns:
            column.w = Length(round(scale * column.w))
    lines = sum(1 + len(_text(row)) // (170 if turned else 110) for row in rows)
    # Of a longer one, no lone row is left on either page.
    together = rows[:-1] if lines * _ROW < height - _CAPTION_ROOM else [*rows[:3], *rows[-3:-1]]
    for row in rows:
        row.get_or_add_trPr().insert(0, row.makeelement(qn("w:cantSplit")))
        # Pandoc gives cells the style of lists.
        for style in row.iter(qn("w:pStyle")):
            style.set(qn("w:val"), "TableTextKept" if row in together else "TableText")


def _text(row: Any) -> str:
    return "".join(each.text or "" for each in row.iter(qn("w:t")))

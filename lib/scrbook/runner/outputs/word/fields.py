"""Numbers as Word's fields, so that they follow when the author moves or deletes a table."""

import re
from typing import Any

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.oxml import serialize_part_xml
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

_LABEL = re.compile(r"(?P<lead>(?P<kind>Table|Figure) S?)(?P<number>[0-9]+)(?P<letter>[a-z]?)\.?")


def text_run(text: str, bold: bool = False) -> str:
    return f'<w:r>{"<w:rPr><w:b/></w:rPr>" if bold else ""}<w:t xml:space="preserve">{text}</w:t></w:r>'


def field(instruction: str, shown: str, bold: bool = False) -> str:
    return f'<w:fldSimple w:instr=" {instruction} ">{text_run(shown, bold)}</w:fldSimple>'


def elements(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def number_captions(word: Document) -> None:
    body, anchors = word.element.body, set()
    for start in body.xpath(".//w:p/w:bookmarkStart"):
        run = start.getnext()
        if run is not None and run.tag == qn("w:r") and (label := _LABEL.fullmatch(run.text)):
            repeat = r" \c" if label["letter"] > "a" else ""
            number = field(rf"SEQ {label['kind']}{repeat} \* ARABIC", label["number"], bold=True)
            # The letter and the stop stay outside the bookmark, and so out of the references to it.
            run.getnext().addnext(*elements(text_run(f"{label['letter']}.", bold=True)))
            _replace(run, text_run(label["lead"], bold=True) + number)
            anchors.add(start.get(qn("w:name")))
    _refer(body, anchors)
    notes: Any = word.part.part_related_by(RELATIONSHIP_TYPE.FOOTNOTES)
    _refer(root := parse_xml(notes.blob), anchors)
    notes._blob = serialize_part_xml(root)


def _refer(root: Any, anchors: set[str]) -> None:
    for link in list(root.iter(qn("w:hyperlink"))):
        if (anchor := link.get(qn("w:anchor"))) in anchors and (label := _LABEL.fullmatch(link.text)):
            number = field(rf"REF {anchor} \h \* MERGEFORMAT", label["lead"] + label["number"])
            _replace(link, number + text_run(label["letter"]) if label["letter"] else number)


def _replace(old: Any, xml: str) -> None:
    position = old.getparent().index(old)
    old.getparent()[position : position + 1] = elements(xml)

"""Numbers as Word's fields, so that they follow when the author moves or deletes a table."""

import re
from typing import Any

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

_LABEL = re.compile(r"(Table|Figure) ([0-9]+)\.?")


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
            number = field(rf"SEQ {label[1]} \* ARABIC", label[2], bold=True)
            # The stop stays outside the bookmark, and so out of the references to it.
            run.getnext().addnext(*elements(text_run(".", bold=True)))
            _replace(run, text_run(f"{label[1]} ", bold=True) + number)
            anchors.add(start.get(qn("w:name")))
    for link in body.xpath(".//w:hyperlink[@w:anchor]"):
        if (anchor := link.get(qn("w:anchor"))) in anchors and _LABEL.fullmatch(link.text):
            _replace(link, field(rf"REF {anchor} \h \* MERGEFORMAT", link.text))


def _replace(old: Any, xml: str) -> None:
    position = old.getparent().index(old)
    old.getparent()[position : position + 1] = elements(xml)

"""Our styles, for a document that has no reference file and for whatever an institute's file lacks."""

import zipfile
from pathlib import Path

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import qn

from scrbook.runner.outputs.templating import TEMPLATES

_ID, _VALUE = qn("w:styleId"), qn("w:val")


def apply(word: Document, reference: Path | None) -> None:
    styles, ours = word.styles.element, parse_xml((TEMPLATES / "word_styles.xml").read_bytes())
    theirs = set()
    if reference:
        with zipfile.ZipFile(reference) as archive:
            given = parse_xml(archive.read("word/styles.xml"))
        theirs = {name.lower() for name in given.xpath("w:style/w:name/@w:val")}
    else:
        styles.replace(styles.find(qn("w:docDefaults")), ours.find(qn("w:docDefaults")))
    present = {each.name_val.lower(): each for each in styles.style_lst if each.name_val}
    # Word in another language has the same names for its styles, but other identifiers.
    named = {each.get(_ID): each.name_val.lower() for each in ours.style_lst}
    identifiers = {key: present[name].get(_ID) if name in present else key for key, name in named.items()}
    for style in ours.style_lst:
        name = style.name_val.lower()
        if name in theirs:
            continue
        style.set(_ID, identifiers[style.get(_ID)])
        for link in style.xpath("w:basedOn | w:next"):
            link.set(_VALUE, identifiers[link.get(_VALUE)])
        if name in present:
            styles.remove(present[name])
        styles.append(style)

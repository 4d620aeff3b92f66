"""What a Word file must not take from pandoc's reference file, or from an institute's."""

import re
from typing import Any

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import XmlPart
from docx.oxml.ns import qn

from scrbook.runner.outputs.word.fields import elements

# Of the settings, only those that shape the page. Others name a template, a data source or a reviewer.
_SETTINGS = {"zoom", "mirrorMargins", "defaultTabStop", "autoHyphenation", "evenAndOddHeaders"}
# Without this, Word opens the file in Compatibility Mode.
_CURRENT_WORD = (
    '<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" '
    'w:val="15"/></w:compat>'
)
_REVISIONS = re.compile(r"del|moveFrom|\w+Change|move\w+Range\w+|comment\w+|cell(Ins|Del|Merge)")
_LOCAL_PATH = re.compile(r"file:/.*|(?<![\w/])(?:[A-Za-z]:[\\/]|\\\\\w|/(?:Users|home|Volumes)/).*")


def clean(word: Document) -> None:
    settings = word.settings.element
    settings[:] = [*(each for each in settings if _name(each) in _SETTINGS), *elements(_CURRENT_WORD)]
    word.part.part_related_by(RELATIONSHIP_TYPE.SETTINGS).rels.clear()
    package = word.part.package
    for holder in (package, word.part):
        for key, link in list(holder.rels.items()):
            if link.reltype.endswith(
                ("/custom-properties", "/customXml", "/webSettings", "/thumbnail", "/people")
            ):
                del holder.rels[key]
    _clean(word.element.body.sectPr)
    for part in package.iter_parts():
        if isinstance(part, XmlPart) and part is not word.part:
            _clean(part.element)
            for link in part.rels.values():
                if link.is_external and not re.match("https?:|mailto:", link.target_ref):
                    link._target = "withheld"


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _clean(root: Any) -> None:
    """Accept any tracked changes, and drop the paths by which Word describes a picture or names a file."""
    for each in list(root.iter("{*}*"))[1:] if root is not None else ():
        parent = each.getparent()
        if _name(each) in ("ins", "moveTo"):
            parent[parent.index(each) : parent.index(each) + 1] = list(each)
        elif _REVISIONS.fullmatch(_name(each)):
            parent.remove(each)
        for name, value in each.items():
            if _LOCAL_PATH.search(value):
                each.set(name, _LOCAL_PATH.sub("", value))
        if each.tag in (qn("w:t"), qn("w:instrText")) and each.text:
            each.text = _LOCAL_PATH.sub("", each.text)

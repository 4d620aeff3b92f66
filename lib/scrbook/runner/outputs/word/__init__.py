"""A report as a Word document, in the form of a research document."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import docx

from scrbook.errors import InputError, RunError
from scrbook.runner.outputs.arrangement import Arrangement
from scrbook.runner.outputs.word import fields, inherited, order, pages, styles
from scrbook.runner.outputs.word.source import for_pandoc
from scrbook.text import pandoc
from scrbook.text.elements import Element, parse


def word_files(
    arranged: Arrangement, record: Mapping[str, Any], document: Mapping[str, Any]
) -> dict[str, bytes]:
    """`document` holds the parameters of the document. `arranged` is taken apart."""
    supplement = order.supplement(arranged)
    files = {"report.docx": _docx(order.research_document(arranged), record["title"], document)}
    if supplement is not None:
        files["supplement.docx"] = _docx(supplement, f"{record['title']}: supplement", document)
    return files


def simple_docx(html: str, title: str) -> bytes:
    """Headings, paragraphs, tables and figures, in their order and in the reports' styles.

    An h1 is the title. A figure's img may give its share of the page's width, as style="width:80%".
    """
    return _docx(parse(html), title, {})


def _docx(body: Element, title: str, document: Mapping[str, Any]) -> bytes:
    reference = Path(document["reference_docx"]) if "reference_docx" in document else None
    page, figures = for_pandoc(body)
    word = docx.Document(io.BytesIO(_converted(page, reference)))
    inherited.clean(word)
    styles.apply(word, reference)
    pages.set_up(word, ours=reference is None, running_head=document.get("document_number", ""))
    pages.place_figures(word, figures)
    pages.lay_out_tables(word)
    fields.number_captions(word)
    # Pandoc gives a formula's plain text a style as well, which the schema forbids.
    for style in word.element.xpath("//m:rPr[m:nor]/m:sty"):
        style.getparent().remove(style)
    properties = word.core_properties
    properties.title, properties.author = title[:255], "; ".join(document.get("authors", ()))[:255]
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _converted(page: str, reference: Path | None) -> bytes:
    options = ["--from=html-auto_identifiers", "--to=docx", "--metadata=lang:en-GB"]
    if not reference:
        return pandoc.convert(page, *options)
    try:
        return pandoc.convert(page, *options, f"--reference-doc={reference}")
    except RunError as error:
        raise InputError(
            f"{reference} cannot supply the styles ({error}). Open it in Word, and save it as .docx."
        ) from None

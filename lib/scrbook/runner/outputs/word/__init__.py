"""A report as a Word document, in the form of a research document."""

import io
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import docx
import pypandoc

from scrbook.errors import InputError, RunError
from scrbook.runner.outputs.elements import Element
from scrbook.runner.outputs.word import fields, pages, styles
from scrbook.runner.outputs.word.order import in_order


def make_docx(body: Element, title: str, document: Mapping[str, Any]) -> bytes:
    """`document` holds the parameters of the document. `body` is taken apart."""
    reference = Path(document["reference_docx"]) if "reference_docx" in document else None
    draft = in_order(body)
    word = docx.Document(io.BytesIO(_converted(draft.html, reference)))
    styles.apply(word, reference)
    pages.set_up(word, ours=reference is None, running_head=document.get("document_number", ""))
    pages.place_figures(word, draft.figures)
    pages.lay_out_tables(word)
    fields.number_captions(word)
    properties = word.core_properties
    properties.title, properties.author = title[:255], "; ".join(document.get("authors", ()))[:255]
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _converted(page: str, reference: Path | None) -> bytes:
    # The sandbox keeps pandoc from fetching anything that a user's own cell links to.
    command = [pypandoc.get_pandoc_path(), "--sandbox", "--from=html-auto_identifiers", "--to=docx"]
    command += ["--output=-", "--metadata=lang:en-GB"]
    if reference:
        command.append(f"--reference-doc={reference}")
    done = subprocess.run(command, input=page.encode(), capture_output=True, check=False)
    said = done.stderr.decode(errors="replace")
    if done.returncode and reference:
        raise InputError(
            f"{reference} cannot supply the styles: {said} Open it in Word, and save it as .docx."
        )
    if done.returncode:
        raise RunError(f"pandoc could not write the Word file: {said}")
    return done.stdout

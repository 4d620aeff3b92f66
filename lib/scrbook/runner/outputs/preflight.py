"""What can be refused before the analysis runs: slips in the user's text, and a key or a name in the wrong place."""

import re
import zipfile
from pathlib import Path

from scrbook.bundled import FOLDERS, PACKAGE, REPORTS
from scrbook.confidential import Key
from scrbook.errors import InputError
from scrbook.manuscript import (
    CLOSING_SECTIONS,
    DOCUMENT_PARAMETERS,
    OPENING_SECTIONS,
    Manuscript,
    by_section,
    declared_names,
    document_values,
    find_section,
)
from scrbook.runner.run import Run

_HEADING = re.compile(r"^ *#{2,3} +(.+?) *$", re.MULTILINE)
_CALL = re.compile(r'\.section\(\s*"([^"]+)"')


def preflight(run: Run, out: Path) -> None:
    document = document_values(run.values)
    # A user's own notebook may make any section.
    sections = possible_sections(run) if run.report in REPORTS else None
    if "text" in document:
        text = Manuscript.read(Path(document["text"]))
        unset = [name for name in DOCUMENT_PARAMETERS if name not in document]
        unset += ["subject"] if {"species", "area"} <= set(unset) else []
        text.check(declared_names(run.report, run.declared), unset, "this report")
        if sections:
            by_section(text.passages(), sections, text.file)
    for title in document.get("omit_sections", ()) if sections else ():
        find_section(title, [*(sections or ()), *OPENING_SECTIONS, *CLOSING_SECTIONS], "omit_sections")
    if "reference_docx" in document:
        _check_reference(Path(document["reference_docx"]))
    if run.values.get("confidential") is True and "hide_columns" in run.declared:
        key = Key.at(run.folder)
        if key.path.resolve().is_relative_to(out.resolve()):
            raise InputError(
                f"The key to the aliases, {key.path}, would lie within the output folder. "
                "Give the results a folder of their own, with out or --out."
            )
        key.of(["vessel", *run.values["hide_columns"]]).refuse_in_name(run.name, run.base)


def possible_sections(run: Run) -> list[str]:
    """The headings that the notebook and its report's code can write, with whatever settings."""
    cells = [cell for cell in run.cells if "notebook-only" not in cell.tags]
    modules = [*(FOLDERS / Path(run.report).stem).glob("*.py"), *(PACKAGE / "display").rglob("*.py")]
    code = [*(cell.source for cell in cells), *(path.read_text(encoding="utf-8") for path in modules)]
    titles = [title for source in code for pattern in (_HEADING, _CALL) for title in pattern.findall(source)]
    return list(dict.fromkeys([*titles, "What changed"]))


def _check_reference(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            archive.getinfo("word/styles.xml"), archive.getinfo("word/document.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        raise InputError(f"{path} is not a Word file. Open it in Word, and save it as .docx.") from None

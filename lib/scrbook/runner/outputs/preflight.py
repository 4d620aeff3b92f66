"""What can be refused before the analysis runs: slips in the author's text, and a key or a name in the wrong place."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.confidential import Key
from scrbook.errors import InputError
from scrbook.runner.outputs.sections import possible_sections
from scrbook.runner.run import Run
from scrbook.text.manuscript import (
    DOCUMENT_PARAMETERS,
    KINDS,
    Manuscript,
    declared_names,
    document_values,
    find_section,
    read_captions,
)


def preflight(run: Run, out: Path) -> None:
    _check_words(run, document_values(run.values))
    check_surroundings(run, out)


def check_surroundings(run: Run, out: Path) -> None:
    """The files that are needed once the notebook has run: Word's styles, and the key."""
    document = document_values(run.values)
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


def pictures(run: Run) -> list[Path]:
    """The files that the author's text shows."""
    path = document_values(run.values).get("text")
    if not path or "![" not in (text := Manuscript.read(Path(path))).source:
        return []
    from scrbook.text import prose

    return list(prose.pictures(text, prose.read(text), run.folder).values())


def _check_words(run: Run, document: Mapping[str, Any]) -> None:
    known = declared_names(run.report, run.declared)
    captions = read_captions(document.get("captions", {}), known)
    text = Manuscript.read(Path(document["text"])) if "text" in document else Manuscript.of_captions(())
    if "![" in text.source or "{#" in text.source:
        from scrbook.text import prose

        prose.load_pictures(text, body := prose.read(text), run.folder)
        for kind in KINDS:
            if (names := known[kind]) is not None:
                known[kind] = [*names, *prose.own_items(body, kind)]
    unset = [name for name in DOCUMENT_PARAMETERS if name not in document]
    if {"species", "area"} <= set(unset):
        unset.append("subject")
    for words in (text, Manuscript.of_captions(filter(None, captions.values()))):
        words.check(known, unset, "this report")
        for each in words.placeholders():
            if any(captions.get(f"{each.kind}_{name}", "") is None for name in each.parts):
                raise InputError(
                    f"{words.place(each.line)}: {each} is left out by captions. Take out one or the other."
                )
    wanted = [(each.name, text.place(each.line)) for each in text.placeholders() if each.kind == "section"]
    omitted = document.get("omit_sections", ())
    # A user's own notebook may make any section.
    if run.report in REPORTS and (wanted or omitted):
        sections = [*possible_sections(run), *REPORTS[run.report].get("former_sections", ())]
        for title, where in wanted:
            find_section(title, sections, where)
        for title in omitted:
            find_section(title, [*sections, *text.headings], "omit_sections")


def _check_reference(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path}: no such file. Check the path given as reference_docx.")
    try:
        with zipfile.ZipFile(path) as archive:
            archive.getinfo("word/styles.xml"), archive.getinfo("word/document.xml")
    except (OSError, KeyError, zipfile.BadZipFile):
        raise InputError(f"{path} is not a Word file. Open it in Word, and save it as .docx.") from None

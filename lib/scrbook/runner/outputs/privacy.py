"""What must not leave the author's machine: its paths, and in a confidential run the vessels' names."""

import html
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from nbformat.v4 import new_output

from scrbook.bundled import DATA, PACKAGE
from scrbook.confidential import Key
from scrbook.confidential.names import BREAK, without_tags
from scrbook.errors import InputError
from scrbook.results import OUTPUT_KEY
from scrbook.runner.run import Run
from scrbook.text.manuscript import Manuscript, document_values
from scrbook.text.markup import paragraph
from scrbook.text.phrases import listed

_UNREAD = re.compile(
    r"<style.*?</style>|<script.*?</script>|<w:(?:font|lsdException) [^<>]*>|;base64,[^\"]*", re.DOTALL
)
# The attributes that can hold someone's words. The rest name styles, fonts and the like.
_ATTRIBUTE = re.compile(
    r'[\s:](?:alt|title|href|src|download|data-hover|descr|name|Target|author|instr|tooltip|val|display)="([^"]*)"'
)
_DECIMAL = re.compile(r"(?<![\w.])-?[0-9]+\.[0-9]+(?:e[-+][0-9]+)?")
_BYLINE = ("species", "area", "authors", "affiliation", "masthead", "document_number")


def withhold_bare_outputs(notebook: Any) -> list[str]:
    """Only a Report knows what may be shown: any other output could hold records. Gives those that were for readers."""
    withheld = []
    for number, cell in enumerate(notebook.cells, 1):
        bare = [each for each in cell.get("outputs", ()) if OUTPUT_KEY not in each.get("metadata", ())]
        if bare:
            cell.outputs = [each for each in cell.outputs if OUTPUT_KEY in each.get("metadata", ())]
        if "notebook-only" not in cell.metadata.get("tags", ()) and any(
            each.get("name") != "stderr" for each in bare
        ):
            withheld.append(f"the output of cell {number}")
            said = (
                f"The output of cell {number} is withheld, since it could show single records. "
                "Show it with report.table or report.figure, which screen it."
            )
            data = {
                "text/html": f'<div class="scr">{paragraph(said, "scr-screen")}</div>',
                "text/plain": said,
            }
            cell.outputs.append(new_output("display_data", data, metadata={OUTPUT_KEY: {}}))
    return withheld


def clean(notebook: Any, run: Run, record: dict[str, Any]) -> None:
    """Give the notebook the parameters of run.json, and take from its outputs what is not for readers."""
    carried = [
        each.get("metadata", {}).get(OUTPUT_KEY, {})
        for cell in notebook.cells
        for each in cell.get("outputs", ())
    ]
    local = _local_folders(
        run, [each["local"]["folder"] for each in carried if "folder" in each.get("local", ())]
    )
    # A user's own notebook may take a path as plain text.
    for part in ("parameters", "settings"):
        record[part] = json.loads(_without(local, json.dumps(record[part], ensure_ascii=False)))
    given = {name: record["parameters"][name] for name in run.overrides}
    if "papermill" in notebook.metadata:
        notebook.metadata["papermill"] |= {"parameters": given, "output_path": None}
    if record["confidential"]:
        notebook.metadata.pop("widgets", None)
    for each in carried:
        each.pop("ordinary_labels", None)
        if "local" in each:
            each["local"] = {"values": given}
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell.source = "# Parameters\n" + "".join(f"{name} = {value!r}\n" for name, value in given.items())
        for output in cell.get("outputs", ()):
            for holder in (output, output.get("data", {})):
                for name in [name for name in holder if name.startswith("text")]:
                    holder[name] = _without(local, holder[name])


def _local_folders(run: Run, others: list[str]) -> list[str]:
    """Each as it is printed and as it is quoted, the deepest first."""
    files = run.files(missing_ok=True)
    folders = {
        *(path.parent for path in files),
        *map(Path, others),
        run.folder,
        run.notebook.parent,
        DATA,
        PACKAGE,
    }
    folders |= {
        Path(value) for value in [run.values.get("earlier_results"), sys.prefix, sys.base_prefix] if value
    }
    with suppress(RuntimeError):
        folders.add(Path.home())
    paths = {
        each for folder in folders for each in (folder.absolute(), folder.resolve()) if each != each.parent
    }
    forms = {form for path in paths for form in (str(path), path.as_posix(), repr(str(path))[1:-1])}
    return sorted(forms, key=len, reverse=True)


def _without(folders: list[str], text: str) -> str:
    for folder in folders:
        if folder in text:
            # Not within a word, a tag, a web address or an embedded file.
            text = re.sub(rf"(?<![\w/+<]){re.escape(folder)}(?![\w-])", "…", text)
    return text


def refuse_names(files: Mapping[str, bytes], run: Run, record: Mapping[str, Any]) -> None:
    """Refuse a confidential result in which a name is still found. Each embedded file is among `files`."""
    if "hidden_columns" not in record:
        return
    key = Key.at(run.folder).of(record["hidden_columns"])
    key = replace(key, ordinary_words=[*key.ordinary_words, *record.get("ordinary_labels", ())])
    texts = {name: _distinct([name, *_words(name, content)]) for name, content in files.items()}
    for name, found in _named(texts, run, key):
        raise InputError(
            f"{name} would name {listed(found, 3)}, so this confidential result was not written. If that is "
            "the label of another column too, add the column to hide_columns. If it is an ordinary word, "
            f"list it under ordinary_words in {key.path}."
        )


def refuse_names_in_words(run: Run, hidden_columns: Iterable[str]) -> None:
    """Before the fit, refuse what `refuse_names` would find in the author's own words."""
    key, document = Key.at(run.folder).of(hidden_columns), document_values(run.values)
    words = {name: run.values.get(name) for name in ("title", "accepted", "captions")}
    texts = {f"The parameter {name}": _distinct(_strings(value)) for name, value in words.items()}
    if "text" in document:
        texts[Path(document["text"]).name] = _distinct([Manuscript.read(Path(document["text"])).source])
    for place, found in _named(texts, run, key):
        raise InputError(
            f"{place} names {listed(found, 3)}, but {run.name} rests on confidential logbooks. Write "
            f"{listed((key.masked(name, 'data') for name in found), 3)} in its place, or leave the name out. "
            f"If it is an ordinary word, list it under ordinary_words in {key.path}."
        )


def _named(texts: Mapping[str, str], run: Run, key: Key) -> Iterator[tuple[str, list[str]]]:
    """Each of `texts` that holds names, with those names."""
    key.refuse_in_name(run.name, run.base)
    # An author or an area may share a name with a vessel.
    byline = [value for name, value in document_values(run.values).items() if name in _BYLINE]
    phrases = [each for value in byline for each in (value if isinstance(value, list) else [value])]
    parts = filter(None, (part.strip() for each in phrases for part in re.split(r"[*()]", each)))
    theirs = re.compile("|".join(map(re.escape, sorted(parts, key=len, reverse=True))) or "^$", re.IGNORECASE)
    if key.found_in(theirs.sub(BREAK, _distinct(texts.values())), "data"):
        for name, text in texts.items():
            if found := key.found_in(theirs.sub(BREAK, text), "data"):
                yield name, found


def _distinct(texts: Iterable[str]) -> str:
    """Each passage once, and without its decimal numbers, which leaves little to search."""
    return BREAK.join(dict.fromkeys(_DECIMAL.sub(BREAK, BREAK.join(texts)).split(BREAK)))


def _words(name: str, content: bytes) -> Iterator[str]:
    """All the text of a file, and of each of its parts. The pixels of our figures show what their SVG does."""
    if name.endswith((".docx", ".xlsx")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for part in archive.namelist():
                yield from [part, *_words(part, archive.read(part))]
    elif name.endswith((".json", ".ipynb")):
        yield from _untagged(BREAK.join(_strings(json.loads(content))))
    elif name.endswith((".xml", ".rels", ".html", ".svg")):
        yield from _untagged(content.decode(errors="replace"))
    elif name.endswith(".csv"):
        yield content.decode()
    else:
        # What a picture says of itself comes before its pixels.
        head = re.split(rb"IDAT|\xff\xda", content, maxsplit=1)[0].replace(b"\0", b"")
        yield from re.findall(r"[\w '’.-]{6,}", head.decode(errors="replace"))


def _untagged(markup: str) -> Iterator[str]:
    markup = _UNREAD.sub("", markup)
    yield from (unquote(html.unescape(each)) for each in set(_ATTRIBUTE.findall(markup)))
    yield html.unescape(without_tags(markup))


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        for name, item in value.items():
            if name == "image/png":
                continue
            # A notebook keeps a text as a list of its lines.
            parts = list(_strings(item))
            yield from [name, *(["".join(parts)] if name.startswith(("text", "source")) else parts)]
    elif isinstance(value, list):
        for item in value:
            yield from _strings(item)

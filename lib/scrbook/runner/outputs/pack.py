"""The files of a result folder, made from an executed notebook."""

import json
from datetime import UTC, datetime
from typing import Any

from scrbook.errors import InputError
from scrbook.results import FORMAT_VERSION, OUTPUT_KEY, RECORD
from scrbook.runner.folders import checksums
from scrbook.runner.freshness import portable_values
from scrbook.runner.outputs import privacy
from scrbook.runner.outputs.arrangement import arrange
from scrbook.runner.outputs.page import page_body, page_html
from scrbook.runner.run import Run
from scrbook.text import pandoc
from scrbook.text.manuscript import document_values
from scrbook.text.markup import embedded_files
from scrbook.text.phrases import listed
from scrbook.version import __version__

# Each output adds to these, and replaces any other key.
_GATHERED = ("tables", "figures", "labels", "sums", "withheld")
_NOT_STORED = ("labels", "hover", "caveats", "moved", "own_pictures", "ordinary_labels", "text_notes")


def recorded(notebook: Any) -> dict[str, Any]:
    """The parts of the record that the notebook's outputs carry."""
    record: dict[str, Any] = {}
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        for key, value in output.get("metadata", {}).get(OUTPUT_KEY, {}).items():
            record[key] = record.get(key, {}) | value if key in _GATHERED else value
    return record


def notes(record: dict[str, Any]) -> list[str]:
    """What to tell whoever made the result, once its files are made."""
    said = [*record.get("text_notes", ())]
    if (said or not record.get("draft")) and not pandoc.program():
        said.append(f"No Word file was written. {pandoc.REMEDY}")
    if record.get("withheld"):
        said.append(
            f"Withheld, since the report is confidential: {listed(record['withheld'])}. The report says why."
        )
    if record.get("own_pictures") and record["confidential"]:
        said.append(
            "The pictures in your text cannot be searched for names or records. Look at them yourself."
        )
    if moved := record.get("moved"):
        said.append(
            f"Your text has headings of its own, so it sets the document's outline, and the supplement has the "
            f"rest of {listed(moved)}. "
            f"A line such as {{{{section:{moved[0]}}}}} brings a section into your text."
        )
    return said


def collect_record(run: Run, notebook: Any) -> dict[str, Any]:
    """What the notebook's outputs say of the run. The defaults serve a notebook that makes no Report."""
    now = datetime.now(UTC)
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "run": run.name,
        "base": run.base,
        "report": run.notebook.stem,
        "version": __version__,
        "created": now.isoformat(timespec="seconds"),
        "title": run.name,
        "headline": "",
        "data_kind": "own",
        "last_data_year": None,
        "confidential": False,
        "parameters": portable_values(run),
        "checks": [],
        **{key: {} for key in ("settings", "inputs", "series", "tables", "figures", "labels", "packages")},
    }
    record |= recorded(notebook)
    record.pop("local", None)
    if run.values.get("confidential") is True and not record["confidential"]:
        raise InputError(
            f"{run.notebook.name} cannot be made confidential, since it never calls report.heading(). "
            "Show its results through a Report."
        )
    record["parameters"] |= record.pop("masked_parameters", {})
    if record["confidential"]:
        record["withheld"] = [*record.get("withheld", ()), *privacy.withhold_bare_outputs(notebook)]
    given = run.values.get("last_year")
    record["last_data_year"] = record["last_data_year"] or (given if isinstance(given, int) else now.year)
    return record


def make_files(run: Run, notebook: Any, record: dict[str, Any]) -> dict[str, bytes]:
    """`record` gains what only the document tells."""
    document = document_values(run.values)
    privacy.clean(notebook, run, record)
    whole = page_body(notebook, str(run.notebook.parent))
    files = dict(embedded_files(whole))
    arranged = arrange(whole, run, record)
    if lead := arranged.lead_figure.removeprefix("figure_"):
        record["figures"] = {lead: record["figures"][lead]} | record["figures"]
    files["report.html"] = page_html(arranged, record).encode()
    if not record.get("draft"):
        # A draft has no time for these imports.
        from nbformat.v4 import writes

        from scrbook.runner.outputs.word import word_files
        from scrbook.runner.outputs.workbook import make_workbook

        tables = {name: files[path] for name in record["tables"] if (path := f"tables/{name}.csv") in files}
        files |= word_files(arranged, record, document) if pandoc.program() else {}
        files["tables.xlsx"] = make_workbook(tables, record["tables"], record["labels"])
        files["notebook.ipynb"] = writes(notebook).encode()
    stored = {key: value for key, value in record.items() if key not in _NOT_STORED}
    text = json.dumps(stored | {"files": checksums(files)}, indent=1, ensure_ascii=False, allow_nan=False)
    files[RECORD] = f"{text}\n".encode()
    privacy.refuse_names(files, run, record)
    return files
